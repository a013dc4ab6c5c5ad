package manifold

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/periodic"
)

// maxOrbit bounds the steps of an orbit that ends at a saddle.
const maxOrbit = 1 << 13

// vec is a point or a vector of the plane.
type vec [2]float64

// plus returns a + t·b.
func (a vec) plus(t float64, b vec) vec { return vec{a[0] + t*b[0], a[1] + t*b[1]} }
func (a vec) times(t float64) vec       { return vec{t * a[0], t * a[1]} }
func (a vec) dot(b vec) float64         { return a[0]*b[0] + a[1]*b[1] }
func (a vec) norm() float64             { return math.Sqrt(a.dot(a)) }
func (a vec) normal() vec               { return vec{-a[1], a[0]} }

// longest returns the position of the longest vector.
func longest(vectors []vec) int {
	return slices.Index(vectors, slices.MaxFunc(vectors, func(a, b vec) int { return cmp.Compare(a.norm(), b.norm()) }))
}

func asRows(points []vec) *mat.Dense {
	rows := mat.NewDense(len(points), 2, nil)
	for i, p := range points {
		rows.SetRow(i, p[:])
	}
	return rows
}

func fromRows(rows *mat.Dense) []vec {
	points := make([]vec, rows.RawMatrix().Rows)
	for i := range points {
		points[i] = vec(rows.RawRowView(i))
	}
	return points
}

func newPlanarRule(ctx context.Context, m dyn.Map) (rule, error) {
	r, err := newRule(ctx, m)
	if err == nil && m.Dim != 2 {
		err = fmt.Errorf("manifold: Map.Dim is %d; stable manifolds need a map of the plane", m.Dim)
	}
	return r, err
}

// wrapped returns x, reduced to the map's torus.
func (r *rule) wrapped(x vec) vec {
	if r.Moduli != nil {
		copy(r.scratch, x[:])
		r.Wrap(r.scratch)
		return vec(r.scratch)
	}
	return x
}

// minus is gap in the plane.
func (r *rule) minus(a, b vec) vec {
	if r.Moduli != nil {
		r.Displacement(r.scratch, a[:], b[:])
		return vec(r.scratch)
	}
	return a.plus(-1, b)
}

// next returns the image of x.
func (r *rule) next(x vec) vec {
	x = r.wrapped(x)
	r.advance(x[:], 1)
	return x
}

// saddle is a cycle of a planar map with one multiplier outside the unit circle
// and one inside. The unit eigenvectors are those at its first point.
type saddle struct {
	cycle                  periodic.Cycle
	points                 []vec
	unstable, stable       vec
	expansion, contraction float64
}

// saddle finds the saddle that b names. Its unstable eigenvector points to b's side.
func (r rule) saddle(ctx context.Context, b Branch) (saddle, error) {
	cycle, err := r.cycle(ctx, b)
	if err != nil {
		return saddle{}, err
	}
	if mu := cycle.Multipliers; !(cmplx.Abs(mu[0]) > 1 && cmplx.Abs(mu[1]) < 1) {
		return saddle{}, &SaddleError{cycle}
	}
	s := saddle{cycle: cycle, points: fromRows(cycle.Points), expansion: real(cycle.Multipliers[0]), contraction: real(cycle.Multipliers[1])}
	for i := range 2 {
		s.unstable[i], s.stable[i] = real(cycle.Eigenvectors[0].At(i, 0)), real(cycle.Eigenvectors[0].At(i, 1))
	}
	if b.Direction != nil && s.unstable.dot(vec(b.Direction)) < 0 {
		s.unstable = s.unstable.times(-1)
	}
	return s, nil
}

// SaddleError reports a cycle that is not a saddle.
type SaddleError struct{ Cycle periodic.Cycle }

func (e *SaddleError) Error() string {
	return fmt.Sprintf("manifold: the cycle is not a saddle, as its multipliers are %.6g; one must be outside the unit circle "+
		"and one inside, so change Branch.Point or the parameters", e.Cycle.Multipliers)
}

// trackSaddle finds the saddle that was s at nearby parameter values, and keeps the
// sense of its eigenvectors.
func (r rule) trackSaddle(ctx context.Context, s saddle) (saddle, error) {
	moved, err := r.saddle(ctx, s.branch())
	moved.stable = moved.stable.times(math.Copysign(1, moved.stable.dot(s.stable)))
	return moved, err
}

func (s saddle) branch() Branch {
	return Branch{Point: slices.Clone(s.points[0][:]), Period: len(s.points), Direction: s.unstable[:]}
}

func (s saddle) multipliers() vec { return vec{s.expansion, s.contraction} }

// size is the unit of distances from the saddle.
func (s saddle) size() float64 { return max(1, s.points[0].norm()) }

// at returns point k of an orbit that ends at the saddle's first point, and then
// stays on the cycle.
func (s saddle) at(orbit []vec, k int) vec {
	if k < len(orbit) {
		return orbit[k]
	}
	return s.points[(k-len(orbit)+1)%len(s.points)]
}

// extend continues an orbit along the stable eigenvector, by whole returns, until
// it ends within that distance of the saddle or is longer than maxOrbit.
func (r *rule) extend(orbit []vec, s saddle, distance float64) []vec {
	for len(orbit) <= maxOrbit {
		last := r.minus(orbit[len(orbit)-1], s.points[0])
		if !(last.norm() > distance) {
			break
		}
		for range len(s.points) - 1 {
			orbit = append(orbit, r.next(orbit[len(orbit)-1]))
		}
		orbit = append(orbit, s.points[0].plus(s.contraction*last.dot(s.stable), s.stable))
	}
	return orbit
}
