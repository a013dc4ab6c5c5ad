package bifurcation

import (
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/internal/solve"
)

// finder locates the points of codimension 2 on a curve that has been followed.
type finder struct {
	*condition
	curve    solve.Curve
	warnings []string
}

func (c *condition) newFinder(scale []float64) *finder {
	return &finder{condition: c, curve: solve.Curve{System: c.evaluate, Newton: c.newton, Scale: scale}}
}

// find returns the special points along the samples, in order.
func (f *finder) find(samples []sample, closed bool) (special []Point) {
	if len(samples) < 2 {
		return nil
	}
	if closed {
		samples = f.moveSeam(samples)
	}
	fine := samples[:1:1]
	for i, s := range samples[1:] {
		fine = f.bisect(fine, samples[i], s, 0)
	}
	special = f.resonanceAtEnd(special, samples[0])
	signed := map[Kind]sample{} // the last at which each test had a sign
	for _, s := range fine {
		for _, kind := range slices.Sorted(maps.Keys(s.tests)) {
			if s.tests[kind].sign()*signed[kind].tests[kind].sign() < 0 {
				special = f.locate(special, kind, signed[kind], s)
			}
			if s.tests[kind].sign() != 0 {
				signed[kind] = s
			}
		}
	}
	return f.resonanceAtEnd(special, samples[len(samples)-1])
}

// moveSeam makes a loop begin and end a little further on, since its start may
// well be a special point.
func (f *finder) moveSeam(loop []sample) []sample {
	a, b, y, z := loop[0], loop[1], loop[len(loop)-2], loop[len(loop)-1]
	firstStep, lastStep := f.curve.Distance(a.x, b.x), f.curve.Distance(y.x, z.x)
	shift := min(firstStep, lastStep) / 100
	start, started := f.between(a, b, shift/firstStep)
	end, ended := f.between(y, z, 1+shift/lastStep)
	if !started || !ended {
		return loop
	}
	return slices.Concat([]sample{start}, loop[1:], []sample{end})
}

// bisect appends the samples after a, up to b, so close that the multipliers move
// little. It closes in on each change of sign, since a coefficient has poles at other
// special points, which could hide its zero.
func (f *finder) bisect(fine []sample, a, b sample, depth int) []sample {
	changes := false
	for kind, test := range a.tests {
		changes = changes || test.sign()*b.tests[kind].sign() < 0
	}
	if (changes && depth < 10) || (depth < 30 && multiplierShift(a.Cycle.Multipliers, b.Cycle.Multipliers) > maxMultiplierShift) {
		if middle, ok := f.between(a, b, 0.5); ok {
			return f.bisect(f.bisect(fine, a, middle, depth+1), middle, b, depth+1)
		}
	}
	return append(fine, b)
}

// between returns the point of the curve that fraction of the way from a to b.
func (f *finder) between(a, b sample, fraction float64) (sample, bool) {
	f.row, f.column = a.row, a.column
	x := solve.Between(a.x, b.x, fraction)
	root, err := f.curve.Cut(f.Context, x, floats.SubTo(make([]float64, len(x)), b.x, a.x))
	if err == nil && f.curve.Distance(root.X, x) <= f.curve.Distance(a.x, b.x) {
		x = root.X
	} else if f.Residual(x) > 1e-9*f.size { // where curves cross, Newton's method is singular, and the chord must do
		return sample{}, false
	}
	s, err := f.bifurcation(x)
	return s, err == nil && cmplx.Abs(s.Cycle.Multipliers[s.Critical]-f.multiplier(x)) < 1e-3
}

// locate appends the zero of a test function whose signs at a and b are opposite.
func (f *finder) locate(special []Point, kind Kind, a, b sample) []Point {
	size := func(s sample) float64 { return math.Abs(s.tests[kind].value) }
	least, most := min(size(a), size(b)), max(size(a), size(b))
	best := slices.MinFunc([]sample{a, b}, func(a, b sample) int { return int(math.Copysign(1, size(a)-size(b))) })
	// This is the Illinois form of the rule of false position.
	low, high, atLow, atHigh := 0.0, 1.0, a.tests[kind].value, b.tests[kind].value
	for range 40 {
		t := (low*atHigh - high*atLow) / (atHigh - atLow)
		s, ok := f.between(a, b, t)
		if !ok {
			break
		}
		if kind <= Chenciner && !(size(s) <= 2*most) {
			return special // a pole
		}
		if size(s) < size(best) {
			best = s
		}
		if size(s) == 0 || math.Abs(t-high)*f.curve.Distance(a.x, b.x) < 1e-14 {
			break
		}
		if atLow /= 2; s.tests[kind].value*atHigh < 0 {
			low, atLow = high, atHigh
		}
		high, atHigh = t, s.tests[kind].value
	}
	if kind == DoubleNeimarkSacker || (kind >= FoldNeimarkSacker && f.kind != NeimarkSacker) {
		if _, upper := pairTest(best.otherMultipliers()); upper < 0 {
			return special // a neutral saddle
		}
	}
	if !(size(best) < least && size(best) <= best.tests[kind].err+1e-3*least) {
		f.warn(kind, best.Point, "its test function changes sign, but a corner of the map or rounding keeps it from 0")
		return special
	}
	if (kind == Resonance1To1 || kind == Resonance1To2) && !f.isJordanBlock(best) {
		return special // two curves of one kind cross
	}
	p := best.Point
	p.Kind, p.foundOn, p.Coefficient, p.CoefficientErr = kind, f.kind, 0, 0
	return append(special, p)
}

// isJordanBlock reports whether a double multiplier has only one eigenvector, so
// that the left one is at right angles to it.
func (c *condition) isJordanBlock(s sample) bool {
	c.row, c.column = s.row, s.column
	c.align(s.x, c.multiplier(s.x))
	return alignment(c.row, c.column) < 1e-3
}

func (f *finder) warn(kind Kind, near Point, why string) {
	f.warnings = append(f.warnings, fmt.Sprintf("there may be a %v near %s = %.8g: %s", kind, near.Param, near.Value, why))
}

// resonanceAtEnd appends the resonance, if any, in which a Neimark-Sacker curve
// ends. That curve is singular there, so it is sought on the fold or flip curve.
func (f *finder) resonanceAtEnd(special []Point, end sample) []Point {
	if !end.turnsReal() {
		return special
	}
	kind, resonance := Fold, Resonance1To1
	if end.Angle > math.Pi/2 {
		kind, resonance = Flip, Resonance1To2
	}
	c, x := newCondition(f.family, end.x[:f.Size()+2], kind, kind.nearest(0), eigenvector(end.Cycle, end.Critical))
	if kind == Fold && c.isBranchPoint(x) {
		f.warn(resonance, end.Point, "it lies on a curve of branch points, which cannot be followed")
		return special
	}
	other := c.newFinder(f.curve.Scale[:len(x)])
	tangent := other.tangent(x)
	aside := func(distance float64) (s sample) {
		if root, err := other.curve.Cut(f.Context, floats.AddScaledTo(make([]float64, len(x)), x, distance, tangent), tangent); err == nil {
			s, _ = c.bifurcation(root.X) // a failure has no test functions
		}
		return s
	}
	for reach := 1e-8; reach < 0.1 && tangent != nil; reach *= 4 {
		if a, b := aside(-reach), aside(reach); a.tests[resonance].sign()*b.tests[resonance].sign() < 0 {
			for _, p := range other.locate(nil, resonance, a, b) {
				p.foundOn = NeimarkSacker
				return append(special, p)
			}
			break
		}
	}
	// The multipliers also meet at 1 where the orbit merges with one of half its period.
	if splitting := f.splitting(end.x, 2); kind == Flip || splitting == nil || solve.MaxNorm(splitting) > 10*minAngle*f.size {
		f.warn(resonance, end.Point, fmt.Sprintf("no %v curve of this period has one there, so a symmetry may give the double multiplier two eigenvectors", kind))
	}
	return special
}

// tangent returns the curve's at x, either way, or nil.
func (f *finder) tangent(x []float64) []float64 {
	direction := make([]float64, len(x))
	direction[f.Size()], direction[f.Size()+1] = f.curve.Scale[f.Size()], math.Phi*f.curve.Scale[f.Size()+1]
	return f.curve.Tangent(f.Context, x, direction)
}

// isBranchPoint reports whether no free parameter pushes the orbit along the
// eigenvector of its multiplier of 1, as one does at a fold.
func (c *condition) isBranchPoint(x []float64) bool {
	if !c.solveRight(x, 1) {
		return false
	}
	c.solveLeft()
	count := len(c.Params)
	slopes, push, scale := make([]float64, c.Dim*count), make([]float64, len(c.Free)), make([]float64, len(c.Free))
	for k := range c.Period {
		c.ParamJacobian(slopes, c.Wrapped(c.Point(x, k)), c.Params)
		left := c.Point(c.left[0], k)
		for i, w := range left {
			for j, index := range c.Free {
				push[j] += w * slopes[i*count+index]
				scale[j] += solve.MaxNorm(left) * math.Abs(slopes[i*count+index])
			}
		}
	}
	return math.Abs(push[0]) <= 1e-7*scale[0] && math.Abs(push[1]) <= 1e-7*scale[1]
}
