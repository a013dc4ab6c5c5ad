package manifold

import (
	"math"
	"slices"
)

// pullback moves along a stable manifold. A point of the manifold is held with its
// whole orbit, up to the saddle's eigenvector. Such orbits form a smooth curve even
// where the map has no inverse, and strands that are close in the plane are far
// apart as orbits.
type pullback struct {
	rule
	saddle         saddle
	spacing, angle float64

	jacobians      [][4]float64 // work space for linearize
	normals, drops []vec
	heights        []float64
}

const (
	// arrival is the relative distance from the saddle at which an orbit ends. The
	// eigenvector's error there is about its square.
	arrival = 1e-7
	// laterWeight is the weight, in a step's length, of all but an orbit's first point.
	laterWeight = 0.2
)

// orbitPoint is a point of the curve of orbits.
type orbitPoint struct {
	orbit, tangent []vec
	// sense is 1 or −1: the way in which the curve is run through.
	sense float64
}

// linearize returns the shortest Newton correction of an orbit, the tangent of the
// curve of orbits, and the largest defect.
//
// The normal of the manifold is pulled back by the transposed Jacobians, and with it
// the height of each point above the manifold. The motion along the manifold is then
// pushed forward. Both sweeps are stable, and neither inverts a Jacobian.
func (p *pullback) linearize(orbit []vec, sense float64) (correction, tangent []vec, defect float64) {
	n, s := len(orbit)-1, p.saddle
	p.jacobians, p.heights = slices.Grow(p.jacobians[:0], n)[:n], slices.Grow(p.heights[:0], n+1)[:n+1]
	p.normals, p.drops = slices.Grow(p.normals[:0], n+1)[:n+1], slices.Grow(p.drops[:0], n)[:n]
	if s.expansion < 0 && n/len(s.points)%2 == 1 {
		sense = -sense // each return reverses the normal
	}
	p.normals[n] = s.stable.normal().times(sense)
	p.heights[n] = p.normals[n].dot(p.minus(orbit[n], s.points[0]))
	defect = math.Abs(p.heights[n])
	for k := n - 1; k >= 0; k-- {
		x, j, w := p.wrapped(orbit[k]), &p.jacobians[k], p.normals[k+1]
		p.Jacobian(j[:], x[:], p.values)
		p.drops[k] = p.minus(p.next(x), orbit[k+1])
		pulled := vec{j[0]*w[0] + j[2]*w[1], j[1]*w[0] + j[3]*w[1]}
		p.normals[k], p.heights[k] = pulled.times(1/pulled.norm()), (p.heights[k+1]+w.dot(p.drops[k]))/pulled.norm()
		defect = max(defect, p.drops[k].norm())
	}
	correction, tangent = make([]vec, n+1), make([]vec, n+1)
	correction[0], tangent[0] = p.normals[0].times(-p.heights[0]), p.normals[0].normal()
	for k := range n {
		j, along := &p.jacobians[k], p.normals[k+1].normal()
		pulled := vec{j[0]*along[0] + j[2]*along[1], j[1]*along[0] + j[3]*along[1]}
		correction[k+1] = along.times(pulled.dot(correction[k])+along.dot(p.drops[k])).plus(-p.heights[k+1], p.normals[k+1])
		tangent[k+1] = along.times(pulled.dot(tangent[k]))
	}
	excess, length := dotOrbits(correction, tangent)/dotOrbits(tangent, tangent), stepLength(tangent)
	for k := range tangent {
		correction[k], tangent[k] = correction[k].plus(-excess, tangent[k]), tangent[k].times(1/length)
	}
	return correction, tangent, defect
}

func dotOrbits(a, b []vec) (sum float64) {
	for k := range min(len(a), len(b)) {
		sum += a[k].dot(b[k])
	}
	return sum
}

func cosine(a, b []vec) float64 { return dotOrbits(a, b) / math.Sqrt(dotOrbits(a, a)*dotOrbits(b, b)) }

func stepLength(step []vec) float64 {
	length := step[0].norm()
	for _, v := range step[1:] {
		length = max(length, laterWeight*v.norm())
	}
	return length
}

// chord returns a−b.
func (p *pullback) chord(a, b []vec) []vec {
	chord := make([]vec, max(len(a), len(b)))
	for k := range chord {
		chord[k] = p.minus(p.saddle.at(a, k), p.saddle.at(b, k))
	}
	return chord
}

// moved returns orbit + t·step.
func (p *pullback) moved(orbit []vec, t float64, step []vec) []vec {
	moved := make([]vec, max(len(orbit), len(step)))
	for k := range moved {
		if moved[k] = p.saddle.at(orbit, k); k < len(step) {
			moved[k] = moved[k].plus(t, step[k])
		}
	}
	return moved
}

// fit adds or drops returns, so that the orbit ends just as it arrives.
func (p *pullback) fit(orbit []vec) []vec {
	s := p.saddle
	for n := len(orbit) - len(s.points); n > 0 && p.minus(orbit[n-1], s.points[0]).norm() < arrival*s.size()/2; n -= len(s.points) {
		orbit = orbit[:n]
	}
	return p.extend(orbit, s, arrival*s.size())
}

// correct takes a guess to the curve by Newton's method, whose steps must be
// shorter than reach and must shrink.
func (p *pullback) correct(orbit []vec, sense, reach float64) (orbitPoint, bool) {
	for range 10 {
		orbit = p.fit(orbit)
		correction, tangent, defect := p.linearize(orbit, sense)
		length, size := stepLength(correction), max(p.saddle.size(), orbit[0].norm())
		switch {
		case math.IsNaN(length) || len(orbit) > maxOrbit:
			return orbitPoint{}, false
		case defect <= 0x1p-50*size:
			return orbitPoint{orbit, tangent, sense}, true
		case length <= 1e-11*size && defect <= 1e-8*size:
			return orbitPoint{p.moved(orbit, 1, correction), tangent, sense}, true
		case length > reach:
			return orbitPoint{}, false
		}
		orbit, reach = p.moved(orbit, 1, correction), length/2
	}
	return orbitPoint{}, false
}

// step goes that far along the tangent, and back to the curve. It refuses a step
// that is longer than the spacing, or turns by more than the angle.
func (p *pullback) step(from orbitPoint, length float64) (orbitPoint, bool) {
	to, ok := p.correct(p.moved(from.orbit, length, from.tangent), from.sense, length/2)
	if !ok {
		return to, false
	}
	chord, least := p.chord(to.orbit, from.orbit), math.Cos(min(p.angle, maxTurn))
	return to, stepLength(chord) <= p.spacing && cosine(from.tangent, to.tangent) >= least && cosine(from.tangent, chord) >= least &&
		(chord[0].norm() < p.spacing/100 || cosine(from.tangent[:1], to.tangent[:1]) >= least)
}

// slidesTo reports whether the curve through a guess passes an orbit that is close by.
// Distance alone cannot tell, as the two sides of a hairpin may be closer than a chord
// is to either.
func (p *pullback) slidesTo(guess, target []vec) bool {
	for range 4 {
		on, ok := p.correct(guess, 1, p.spacing)
		if !ok {
			break
		}
		gap := p.chord(target, on.orbit)[:min(len(target), len(on.orbit))]
		if stepLength(gap) <= 1e-6*p.spacing+1e-10*p.saddle.size() {
			return true
		}
		guess = p.moved(on.orbit, dotOrbits(gap, on.tangent)/dotOrbits(on.tangent, on.tangent), on.tangent)
	}
	return false
}

// maxTurn is the largest angle that keeps a step on its own strand.
const maxTurn = 0.3

// advance takes the longest step, up to length, that is accepted, and returns the
// length to try next.
func (p *pullback) advance(from orbitPoint, length float64) (to orbitPoint, next float64, ok bool) {
	shortest := 1e-4 * p.spacing
	for ; length >= shortest; length /= 2 {
		if to, ok = p.step(from, length); ok {
			return to, min(1.5*length, 0.95*p.spacing), true
		}
	}
	// Ahead lies a corner of a piecewise smooth map, which needs the tangent from beyond
	// it, or a crossing with another piece, which reverses the sense.
	for length = 8 * shortest; length < p.spacing; length *= 8 {
		turned := from
		_, turned.tangent, _ = p.linearize(p.fit(p.moved(from.orbit, length, from.tangent)), from.sense)
		for _, beyond := range [...]orbitPoint{turned, {from.orbit, from.tangent, -from.sense}} {
			if to, ok = p.step(beyond, length); ok {
				return to, length, true
			}
		}
	}
	return from, 0, false
}
