package bifurcation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/internal/solve"
	"example.org/itinera/pkg/periodic"
)

const (
	// maxMultiplierShift keeps a multiplier from crossing the unit circle twice in a step.
	maxMultiplierShift = 0.15
	// bisections is how often a step is halved to part the crossings in it.
	bisections = 16
	// almostReal allows for the rounding of a double multiplier.
	almostReal = 1e-6
)

// sample is a point of a branch or a curve, with its unknowns.
type sample struct {
	Point
	x      []float64
	length float64 // the arclength from the start
	rate   float64 // the scaled derivative of the parameter by arclength

	// A point of a curve also has the borders of its condition, and its test functions.
	row, column []complex128
	tests       map[Kind]estimate
}

// continuation goes one way along a branch of orbits, and finds the bifurcations
// between its steps.
type continuation struct {
	*family
	curve        solve.Curve
	bounds       []solve.Bound
	last, next   sample
	firstTangent []float64
	reversal     []float64 // where the coming step reverses the orientation, or nil
	retried      bool      // the coming step was refused once for ending on a multiplier of 1
	warnings     []string
}

// run yields each point in turn, bifurcations among them, while yield is true.
func (w *continuation) run(ctx context.Context, start []float64, s solve.TraceSettings, yield func(sample) bool) (solve.End, error) {
	w.curve = solve.Curve{System: w.Evaluate, Newton: w.newton, Scale: s.Scale}
	w.bounds = s.Bounds
	if w.rule.Jacobian == nil {
		s.Resolution = 1e-5
	}
	s.Accept, s.BranchPoint = w.accept, func(x []float64) { w.reversal = x }
	s.Visit = func(x, tangent []float64) error {
		samples, ends, err := w.visit(ctx, x, tangent)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(samples, func(s sample) bool { return !yield(s) }) || ends {
			return solve.ErrStop
		}
		return nil
	}
	return solve.Trace(ctx, w.Evaluate, start, s)
}

func (w *continuation) sample(x []float64) (sample, error) {
	if slices.Equal(x, w.next.x) {
		return w.next, nil
	}
	p, err := w.point(x)
	s := sample{Point: p, x: x}
	if w.last.x != nil {
		s.length = w.last.length + w.curve.Distance(x, w.last.x)
	}
	return s, err
}

// accept refuses a step that could hide a bifurcation.
func (w *continuation) accept(x []float64) bool {
	if w.collapses(w.last.x, x, 2) {
		return false
	}
	next, err := w.sample(x)
	if err != nil {
		return false
	}
	w.next = next
	// A step that ends on a multiplier of 1 cannot tell which side it is on.
	if math.Abs(excess(next.Cycle)) < 2*w.rounding() && !w.retried {
		w.retried = true
		return false
	}
	return multiplierShift(w.last.Cycle.Multipliers, next.Cycle.Multipliers) <= maxMultiplierShift
}

// visit returns the points since the last step, and whether the branch ends.
func (w *continuation) visit(ctx context.Context, x, tangent []float64) (samples []sample, ends bool, err error) {
	next, err := w.sample(x)
	if err != nil {
		return nil, false, err
	}
	next.rate = tangent[w.Size()] / w.curve.Scale[w.Size()]
	if w.last.x == nil {
		w.last, w.firstTangent = next, tangent
		if least := w.LeastPeriod(x, 1e-12*solve.MaxNorm(x[:w.Size()])); least < w.Period {
			return nil, false, fmt.Errorf("the cycle has %d points, but its least period is %d; pass one from package periodic", w.Period, least)
		}
		return []sample{next}, false, nil
	}
	samples = append(w.withBranchPoint(w.crossings(ctx, w.last, next, next, bisections)), next)
	for i := range samples {
		if samples[i].Kind == BranchPoint {
			samples[i].arrival = floats.SubTo(make([]float64, len(x)), x, w.last.x)
		}
	}
	if solve.MaxNorm(w.splitting(x, 2)) < solve.MaxNorm(w.splitting(w.last.x, 2)) {
		var flip Point
		if flip, ends = w.periodHalving(ctx, next); ends {
			samples = append(samples, sample{Point: flip, length: next.length})
		}
	}
	w.last, w.retried = next, false
	return samples, ends, ctx.Err()
}

// withBranchPoint adds to a step's bifurcations the branch point that reversed
// its orientation, unless that is among them. On the curved branch of a pitchfork
// the multiplier only touches 1, so no change of stability shows it.
func (w *continuation) withBranchPoint(found []sample) []sample {
	x := w.reversal
	if w.reversal = nil; x == nil {
		return found
	}
	s, err := w.sample(x)
	coincides := func(other sample) bool {
		return (other.Kind == Fold || other.Kind == BranchPoint) && w.curve.Distance(other.x, x) < 1e-3
	}
	// At the start itself, the orientation may be only rounding.
	if err != nil || s.length < 1e-5 || slices.ContainsFunc(found, func(other sample) bool { return coincides(other) && other.Kind == BranchPoint }) {
		return found
	}
	multipliers := s.Cycle.Multipliers
	s.mark(BranchPoint, 1, eigenvector(s.Cycle, nearestMultiplier(multipliers, 1)))
	if cmplx.Abs(multipliers[s.Critical]-1) > 1e-2 {
		w.warnings = append(w.warnings, fmt.Sprintf("another branch is too close to tell apart near %s = %.10g; rescale the map, or narrow the range", s.Param, s.Value))
		return found
	}
	found = append(slices.DeleteFunc(found, coincides), s)
	slices.SortStableFunc(found, byLength)
	return found
}

func byLength(a, b sample) int { return cmp.Compare(a.length, b.length) }

// periodHalving returns the flip at which the orbit merges with one of half its
// period, if s has all but reached one.
func (w *continuation) periodHalving(ctx context.Context, s sample) (Point, bool) {
	const near = 0.01
	splitting := w.splitting(s.x, 2)
	gap := solve.MaxNorm(splitting)
	if gap > near*w.size || !slices.ContainsFunc(s.Cycle.Multipliers, func(mu complex128) bool { return cmplx.Abs(mu-1) < near }) {
		return Point{}, false
	}
	half := w.withPeriod(w.Period / 2)
	mean := append(floats.AddScaledTo(make([]float64, half.Size()), s.x[:half.Size()], -0.5, splitting), s.Value)
	v := make([]complex128, w.Dim)
	for i := range v {
		v[i] = complex(splitting[i]/floats.Norm(splitting[:len(v)], 2), 0)
	}
	c, x := newCondition(half, mean, Flip, -1, v)
	if !c.solveRight(x, -1) || !(math.Abs(c.v[len(c.v)-1]) < 2*near) {
		return Point{}, false
	}
	x, err := c.polish(ctx, x)
	if err != nil || half.Gap(x, mean, 0, gap) > gap || !w.inBounds(x[half.Size()]) {
		return Point{}, false
	}
	flip, err := c.bifurcation(x)
	return flip.Point, err == nil
}

// inBounds reports whether the parameter may take that value, give or take rounding.
func (w *continuation) inBounds(value float64) bool {
	return !slices.ContainsFunc(w.bounds, func(b solve.Bound) bool {
		return max(b.Lower-value, value-b.Upper) > 1e-9*(b.Upper-b.Lower)
	})
}

// excess returns μ − 1 for a real multiplier μ that is alone near 1, or else NaN.
func excess(c periodic.Cycle) float64 {
	nearOne := func(mu complex128) bool { return math.Abs(real(mu)-1)+math.Abs(imag(mu)) < 1e-3 }
	i := slices.IndexFunc(c.Multipliers, nearOne)
	if i < 0 || slices.ContainsFunc(c.Multipliers[i+1:], nearOne) {
		return math.NaN()
	}
	return real(c.Multipliers[i]) - 1
}

// unstable is Cycle.Unstable without its margin at a lone multiplier of 1, so that
// the count changes in the very step in which the branch folds.
func (w *continuation) unstable(c periodic.Cycle) int {
	n := c.Unstable()
	if e := excess(c); e > w.rounding() && n < len(c.Multipliers) && real(c.Multipliers[n])-1 == e {
		n++
	}
	return n
}

// stability changes when a multiplier crosses the unit circle, even if another
// of a different kind crosses back, and not when two meet off it.
func (w *continuation) stability(c periodic.Cycle) [2]int {
	unstable, reversing := w.unstable(c), 0
	for _, mu := range c.Multipliers[:unstable] {
		if real(mu) < 0 {
			reversing++
		}
	}
	return [2]int{unstable, reversing % 2}
}

// crossings returns the bifurcations between a and b, in order. They are part
// of the step from w.last to end.
func (w *continuation) crossings(ctx context.Context, a, b, end sample, depth int) []sample {
	if w.stability(a.Cycle) == w.stability(b.Cycle) {
		return nil
	}
	if depth > 0 {
		chord := floats.SubTo(make([]float64, len(a.x)), end.x, w.last.x)
		if root, err := w.curve.Cut(ctx, solve.Between(a.x, b.x, 0.5), chord); err == nil && w.curve.Distance(root.X, a.x) < w.curve.Distance(b.x, a.x) {
			if middle, err := w.sample(root.X); err == nil {
				return append(w.crossings(ctx, a, middle, end, depth-1), w.crossings(ctx, middle, b, end, depth-1)...)
			}
		}
	}
	if w.unstable(a.Cycle) > w.unstable(b.Cycle) {
		a, b = b, a
	}
	var found []sample
	missed := w.unstable(a.Cycle) == w.unstable(b.Cycle)
	for i := w.unstable(a.Cycle); i < w.unstable(b.Cycle); i++ {
		if imag(b.Cycle.Multipliers[i]) < -almostReal {
			continue // its conjugate stands for the pair
		}
		if s, ok := w.crossing(ctx, a, b, end, i); !ok {
			missed = true
		} else if w.inBounds(s.Value) {
			found = append(found, s)
		}
	}
	if missed {
		w.warnings = append(w.warnings, fmt.Sprintf("the type changes between %s and %s near %s = %.10g, but no multiplier was found on the unit circle; the map may have a corner there",
			a.Cycle.Type(), b.Cycle.Type(), b.Param, b.Value))
	}
	slices.SortStableFunc(found, byLength)
	return found
}

// crossing locates the bifurcation of multiplier i, which is inside the unit
// circle at one sample and outside at the other.
func (w *continuation) crossing(ctx context.Context, inside, outside, end sample, i int) (sample, bool) {
	mu, v := outside.Cycle.Multipliers[i], eigenvector(outside.Cycle, i)
	kind := BranchPoint
	switch {
	case imag(mu) > almostReal:
		kind = NeimarkSacker
	case real(mu) < 0:
		kind = Flip
	case w.last.rate*end.rate <= 0 || min(math.Abs(w.last.rate), math.Abs(end.rate)) < 1e-12:
		kind = Fold
	}
	// At a branch point Newton's method is singular, and interpolation must do.
	from, to := cmplx.Abs(inside.Cycle.Multipliers[i]), cmplx.Abs(mu)
	x, target := solve.Between(inside.x, outside.x, (1-from)/(to-from)), kind.nearest(mu)
	var c *condition
	if kind != BranchPoint {
		var guess []float64
		c, guess = newCondition(w.family, outside.x, kind, mu, v)
		if root, err := c.polish(ctx, guess); err == nil && w.curve.Distance(root[:len(x)], outside.x) <= end.length-w.last.length {
			x, target = root[:len(x)], c.multiplier(root)
		}
	}
	s, err := w.sample(x)
	if err != nil {
		return s, false
	}
	if s.mark(kind, target, v); c != nil {
		c.normalForm(&s.Point, x, target)
	}
	return s, cmplx.Abs(s.Cycle.Multipliers[s.Critical]-target) < 1e-3 && s.Cycle.Residual <= 1e-8*w.size
}
