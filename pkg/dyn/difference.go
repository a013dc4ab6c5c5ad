package dyn

import (
	"math"
	"slices"
)

const (
	// differenceStep, near the cube root of the machine epsilon, balances the
	// truncation and rounding errors of a central difference.
	differenceStep = 0x1p-18
	// A central difference is trusted if its two halves agree to this fraction.
	// If they do not, the step is divided by refinement, at most maxRefinements
	// times, until two steps agree to refinedTolerance.
	sidesTolerance, refinedTolerance = 1e-3, 1e-5
	refinement, maxRefinements       = 8, 10
	// A step below this fraction of the coordinate is mostly rounding.
	finestStep = 0x1p-40
	// Beyond this coordinate the step is no longer small beside 1.
	farCoordinate = 0x1p12
	// valueRounding bounds the relative error of a function's value.
	valueRounding = 0x1p-50
)

// slopes holds the finite differences of one output with one step.
type slopes struct {
	backward, central, forward float64
	rounding                   float64 // a bound on their rounding errors
}

func (s slopes) gap() float64 { return math.Abs(s.forward - s.backward) }

// smooth reports whether the two sides agree, relative to their size or to scale.
func (s slopes) smooth(scale float64) bool {
	return s.gap() <= sidesTolerance*(math.Abs(s.forward)+math.Abs(s.backward)+scale)
}

// confirmedBy reports whether a finer step shows s.central to be the derivative.
// Curvature leaves a gap that shrinks with the step, and a corner one that does not.
func (s slopes) confirmedBy(fine slopes, scale float64) bool {
	return (s.smooth(scale) || fine.gap() <= s.gap()/4) &&
		math.Abs(s.central-fine.central) <= refinedTolerance*max(math.Abs(s.central), s.gap(), scale)+fine.rounding
}

// differencer takes finite differences of a map. It is not gonum's fd.Jacobian,
// which can neither scale its step to each coordinate, nor take differences across
// the seam of a torus, nor notice a jump.
type differencer struct {
	f      func(dst, x, p []float64)
	moduli []float64
	// x and p are the point, and image is f there.
	x, p, image, above, below []float64
	slopes                    []slopes
	// doubt is the largest disagreement between the sides of a slope that could
	// not be resolved, since the last call of moveTo.
	doubt float64
}

func newDifferencer(m *Map, params int) *differencer {
	n := m.Dim
	work := make([]float64, 4*n+params)
	return &differencer{
		f: m.Func, moduli: m.Moduli, slopes: make([]slopes, n),
		x: work[:n:n], image: work[n : 2*n : 2*n], above: work[2*n : 3*n : 3*n], below: work[3*n : 4*n : 4*n], p: work[4*n:],
	}
}

func (d *differencer) moveTo(x, p []float64) {
	copy(d.x, x)
	copy(d.p, p)
	d.f(d.image, d.x, d.p)
	d.doubt = 0
}

// jacobian sets dst to the derivatives with respect to varied, which is d.x or d.p.
func (d *differencer) jacobian(dst, varied []float64) {
	for j := range varied {
		for i, s := range d.partials(varied, j) {
			dst[i*len(varied)+j] = s.central
		}
	}
}

// partials returns the derivatives with respect to varied[j], as the central slopes.
func (d *differencer) partials(varied []float64, j int) []slopes {
	at := varied[j]
	h := float64(differenceStep * max(1, math.Abs(at)))
	// Far from the origin the step may pass over whole features, even symmetric ones.
	far := math.Abs(at) > farCoordinate
	if d.alongAxis(varied, j, h); d.trusted(0) && !far {
		return d.slopes
	}
	levels, unresolved := d.refine(func(h float64) { d.alongAxis(varied, j, h) }, h, finestStep*math.Abs(at), 0, far)
	for _, i := range unresolved {
		d.takeOneSide(levels, i, at)
	}
	return d.slopes
}

// directional sets dst to the Jacobian times v, which is not zero. It reports
// whether that can be trusted, which it cannot at a jump or a corner.
func (d *differencer) directional(dst, x, v []float64) bool {
	reach := 0.0
	for j, component := range v {
		reach = max(reach, math.Abs(component)/max(1, math.Abs(x[j])))
	}
	sample := func(h float64) {
		for j, component := range v {
			d.x[j] = x[j] + float64(h*component)
		}
		d.f(d.above, d.x, d.p)
		for j, component := range v {
			d.x[j] = x[j] - float64(h*component)
		}
		d.f(d.below, d.x, d.p)
		copy(d.x, x)
		d.divide(h, h, 2*h)
	}
	h, scale := differenceStep/reach, 0.0
	sample(h)
	for _, s := range d.slopes { // an error counts against the whole vector
		scale = max(scale, min(math.Abs(s.forward), math.Abs(s.backward)))
	}
	if !d.trusted(scale) {
		if _, unresolved := d.refine(sample, h, finestStep/reach, scale, false); len(unresolved) > 0 {
			return false
		}
	}
	for i, s := range d.slopes {
		dst[i] = s.central
	}
	return true
}

// alongAxis sets the slopes for a step of h in varied[j].
func (d *differencer) alongAxis(varied []float64, j int, h float64) {
	at := varied[j]
	varied[j] = at + h
	d.f(d.above, d.x, d.p)
	varied[j] = at - h
	d.f(d.below, d.x, d.p)
	varied[j] = at
	d.divide((at+h)-at, at-(at-h), (at+h)-(at-h))
}

// divide sets the slopes from images that lie up and down from the point, and width apart.
func (d *differencer) divide(up, down, width float64) {
	up, down = 1/up, 1/down
	for i, centre := range d.image {
		rises := [3]float64{centre - d.below[i], d.above[i] - d.below[i], d.above[i] - centre}
		if d.moduli != nil && d.moduli[i] != 0 {
			for k, rise := range rises {
				if math.Abs(rise) > d.moduli[i]/2 {
					rises[k] = math.Remainder(rise, d.moduli[i])
				}
			}
		}
		d.slopes[i] = slopes{rises[0] * down, rises[1] / width, rises[2] * up, valueRounding * math.Abs(centre) * up}
	}
}

func (s slopes) trusted(scale float64) bool { return s.smooth(scale) || s.gap() <= s.rounding }

func (d *differencer) trusted(scale float64) bool {
	for _, s := range d.slopes {
		if !s.trusted(scale) {
			return false
		}
	}
	return true
}

// refine tests all of the central slopes at step h, or those that are not trusted,
// against finer steps down to floor, which sample takes, and keeps the first that
// is confirmed. It returns the slopes of every
// step tried, and the outputs that it had to leave as they were.
func (d *differencer) refine(sample func(h float64), h, floor, scale float64, all bool) (levels [][]slopes, unresolved []int) {
	first, refined := slices.Clone(d.slopes), slices.Clone(d.slopes)
	for i, s := range first {
		if all || !s.trusted(scale) {
			unresolved = append(unresolved, i)
		}
	}
	levels = append(make([][]slopes, 0, maxRefinements+1), first)
	for h /= refinement; h >= floor && len(levels) <= maxRefinements && len(unresolved) > 0; h /= refinement {
		sample(h)
		coarse := levels[len(levels)-1]
		unresolved = slices.DeleteFunc(unresolved, func(i int) bool {
			// A rounded function, as one in single precision, is flat at fine steps only.
			rounded := coarse[i].forward == 0 && coarse[i].backward == 0 && first[i].forward != 0 && first[i].backward != 0
			if rounded || !coarse[i].confirmedBy(d.slopes[i], scale) {
				return false
			}
			refined[i] = coarse[i]
			return true
		})
		levels = append(levels, slices.Clone(d.slopes))
	}
	copy(d.slopes, refined)
	return levels, unresolved
}

// takeOneSide serves an output that has a jump or a corner nearer than any step:
// it takes the slope of a side on which the map is smooth. At a corner both are,
// and only if the coordinate is nearly zero does its sign tell which one holds.
func (d *differencer) takeOneSide(levels [][]slopes, i int, at float64) {
	if len(levels) < 3 { // the point is not finite
		return
	}
	a, b, c := levels[0][i], levels[1][i], levels[2][i]
	forward, forwardOK := extrapolate(a.forward, b.forward, c.forward, c.rounding)
	backward, backwardOK := extrapolate(a.backward, b.backward, c.backward, c.rounding)
	if forwardOK && (!backwardOK || !math.Signbit(at)) {
		d.slopes[i].central = forward
	} else if backwardOK {
		d.slopes[i].central = backward
	}
	if forwardOK == backwardOK && (!forwardOK || math.Abs(at) > finestStep) {
		d.doubt = max(d.doubt, a.gap())
	}
}

// extrapolate returns the limit of one-sided slopes at three steps, by Richardson's
// rule, and whether they have one.
func extrapolate(a, b, c, rounding float64) (limit float64, ok bool) {
	limit, next := b+(b-a)/(refinement-1), c+(c-b)/(refinement-1)
	return limit, math.Abs(limit-next) <= refinedTolerance*max(math.Abs(limit), math.Abs(b-a))+rounding
}
