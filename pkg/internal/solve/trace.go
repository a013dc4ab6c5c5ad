package solve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// maxTurn is the largest angle, in radians, between two successive
	// tangents, and between a tangent and its step.
	maxTurn = 0.25
	// closureGap is the scaled distance within which a curve meets its start.
	closureGap = 1e-7
)

// End says why [Trace] stopped.
type End int

// The ends of a curve.
const (
	Failed    End = iota // see the error
	AtBound              // its last point lies on a Bound
	Closed               // its last point is its first
	Exhausted            // it has MaxPoints points
	Stopped              // Visit returned ErrStop
)

// ErrStop ends a curve without an error, when Visit returns it.
var ErrStop = errors.New("stop")

// Bound confines one unknown. Either limit may be infinite.
type Bound struct {
	Index        int
	Lower, Upper float64
}

// TraceSettings controls [Trace].
type TraceSettings struct {
	// Newton controls the corrector. MaxIterations 0 means 10 here, and
	// MinDamping 0 means 1, since a shorter step is the better remedy.
	Newton Settings
	// Scale holds, for each unknown, the change that counts as one unit of
	// arclength. nil means the larger of 1 and its size at the start.
	Scale []float64
	// Direction chooses the way to go: the first tangent has a positive scaled
	// product with it. nil means that the last unknown increases.
	Direction []float64
	// Step, MinStep and MaxStep are the first, least and greatest step, in
	// arclength. 0 means MaxStep/8, 1e-10 and 0.05.
	Step, MinStep, MaxStep float64
	// MaxPoints limits the points. 0 means 10000.
	MaxPoints int
	// Bounds end the curve. The start must be within them.
	Bounds []Bound
	// Displacement sets dst to a-b in the test of closure, where some
	// unknowns wrap around or can be renumbered. nil means subtraction.
	Displacement func(dst, a, b []float64)
	// Accept, if set, may refuse the next point, which halves the step. Steps
	// below 1000·MinStep are taken whatever it says.
	Accept func(x []float64) bool
	// Resolution is the arclength within which two curves are taken to cross.
	// If they pass farther apart, Trace keeps to its own. 0 means 1e-6.
	Resolution float64
	// BranchPoint, if set, receives each point where another curve crosses,
	// before Visit receives the end of that step.
	BranchPoint func(x []float64)
	// Visit receives each point, the start first, and its tangent, of one
	// unit of arclength. It may keep both, and must change neither. It may
	// change the equations in any way that leaves their roots alone.
	Visit func(x, tangent []float64) error
}

// Curve finds points on the curve of roots of a system that has one equation
// fewer than it has unknowns.
type Curve struct {
	System System
	Newton Settings
	Scale  []float64 // as in TraceSettings, but not nil
	solver Solver
}

// Cut returns the point of the curve on the hyperplane through guess whose
// normal, in the scaled metric, is given.
func (c *Curve) Cut(ctx context.Context, guess, normal []float64) (Root, error) {
	return c.solver.Newton(ctx, c.bordered(guess, normal), guess, c.Newton)
}

func (c *Curve) bordered(origin, normal []float64) System {
	last := len(origin) - 1
	weights := make([]float64, len(origin))
	for j := range weights {
		weights[j] = normal[j] / (c.Scale[j] * c.Scale[j])
	}
	floats.Scale(1/MaxNorm(weights), weights)
	return func(f []float64, jac *Matrix, x []float64) {
		c.System(f[:last], jac, x)
		f[last] = 0
		for j, weight := range weights {
			f[last] += weight * (x[j] - origin[j])
		}
		if jac != nil {
			jac.AddBlock(last, 0, len(weights), weights)
		}
	}
}

// Tangent returns the unit tangent at x that agrees with direction, or nil if there is none.
func (c *Curve) Tangent(ctx context.Context, x, direction []float64) []float64 {
	return c.orient(ctx, x, direction).tangent
}

// orient finds the tangent at x that agrees with direction. It is nil if there is none.
func (c *Curve) orient(ctx context.Context, x, direction []float64) orientedPoint {
	w := &c.solver
	w.begin(c.bordered(x, direction), x, c.Newton.Scale)
	w.jacobian.Reset(len(x))
	w.sys(w.f, &w.jacobian, w.x)
	if !w.factors.Factor(ctx, &w.jacobian, w.scale) {
		return orientedPoint{x: x}
	}
	tangent := make([]float64, len(x))
	w.factors.Solve(tangent, axis(len(x), len(x)-1))
	length := c.norm(tangent)
	if !(length > 0) || math.IsInf(length, 0) {
		return orientedPoint{x: x}
	}
	floats.Scale(1/length, tangent)
	logSize, sign := w.factors.logDet()
	return orientedPoint{x, tangent, sign, logSize + math.Log(length)}
}

func (c *Curve) dot(a, b []float64) float64 {
	sum := 0.0
	for j, scale := range c.Scale {
		sum += (a[j] / scale) * (b[j] / scale)
	}
	return sum
}

func (c *Curve) norm(a []float64) float64 { return math.Sqrt(c.dot(a, a)) }

// Distance returns the scaled distance between two points.
func (c *Curve) Distance(a, b []float64) float64 {
	return c.norm(floats.SubTo(make([]float64, len(a)), a, b))
}

func axis(n, index int) []float64 {
	v := make([]float64, n)
	v[index] = 1
	return v
}

// Trace follows the curve of roots of sys, which has one equation fewer than it
// has unknowns, from a point on or near it, in one direction. The method is
// Keller's pseudo-arclength continuation; see Allgower and Georg, Numerical
// Continuation Methods (1990). The curve is closed when it returns to its start
// in every unknown, so strands that are close in some of them do not mislead it.
// Nor does it step across to a curve that passes close by: see orientedPoint.
//
// The error is the context's, Visit's or a [*ConvergenceError].
func Trace(ctx context.Context, sys System, start []float64, s TraceSettings) (End, error) {
	t := newTracer(sys, start, s)
	if err := t.begin(ctx, start); err != nil {
		return Failed, err
	}
	end := Exhausted
	for points := 1; ; points++ {
		if err := s.Visit(t.x, t.tangent); errors.Is(err, ErrStop) {
			return Stopped, nil
		} else if err != nil {
			return Failed, err
		}
		if end != Exhausted || points >= cmp.Or(s.MaxPoints, 10000) {
			return end, nil
		}
		if t.exitsBound() {
			return AtBound, nil
		}
		var err error
		if end, err = t.advance(ctx); err != nil {
			return Failed, err
		}
	}
}

type tracer struct {
	curve Curve
	TraceSettings
	first, firstTangent []float64 // the start, and the tangent there
	orientedPoint                 // the last one
	decay               float64   // the relative rate at which its determinant was falling
}

func newTracer(sys System, start []float64, s TraceSettings) *tracer {
	s.MaxStep, s.MinStep = cmp.Or(s.MaxStep, 0.05), cmp.Or(s.MinStep, 1e-10)
	s.Step = cmp.Or(s.Step, s.MaxStep/8)
	if s.Direction == nil {
		s.Direction = axis(len(start), len(start)-1)
	}
	if s.Displacement == nil {
		s.Displacement = func(dst, a, b []float64) { floats.SubTo(dst, a, b) }
	}
	t := &tracer{curve: Curve{System: sys, Newton: s.Newton, Scale: make([]float64, len(start))}, TraceSettings: s, decay: math.Inf(1)}
	setScale(t.curve.Scale, s.Scale, start)
	return t
}

func (t *tracer) begin(ctx context.Context, start []float64) error {
	if t.orientedPoint = t.curve.orient(ctx, start, t.Direction); t.tangent == nil {
		return cmp.Or(ctx.Err(), t.curve.solver.failure("the curve has no tangent at its start", 0))
	}
	root, err := t.curve.Cut(ctx, start, t.tangent)
	if err != nil {
		return err
	}
	// A start that is already a root keeps its digits, and its place on a bound.
	if t.x = root.X; root.Iterations <= 1 && root.Step <= cmp.Or(t.Newton.Tolerance, 1e-10) {
		t.x = slices.Clone(start)
	} else if p := t.curve.orient(ctx, t.x, t.tangent); p.tangent != nil {
		t.orientedPoint = p
	}
	t.first, t.firstTangent = t.x, t.tangent
	t.curve.Newton.MaxIterations, t.curve.Newton.MinDamping = cmp.Or(t.Newton.MaxIterations, 10), cmp.Or(t.Newton.MinDamping, 1)
	return nil
}

// exitsBound reports whether the curve is on a bound and heads out through it.
func (t *tracer) exitsBound() bool {
	return slices.ContainsFunc(t.Bounds, func(b Bound) bool {
		x, rate := t.x[b.Index], t.tangent[b.Index]/t.curve.Scale[b.Index]
		return (x >= b.Upper && rate > 1e-9) || (x <= b.Lower && rate < -1e-9)
	})
}

// advance takes one step. It returns Exhausted if the curve goes on.
func (t *tracer) advance(ctx context.Context) (End, error) {
	for ; t.Step >= t.MinStep; t.Step /= 2 {
		root, end, err := t.next(ctx)
		if ctx.Err() != nil {
			return Failed, ctx.Err()
		}
		if err != nil {
			continue
		}
		chord := floats.SubTo(make([]float64, len(t.x)), root.X, t.x)
		length := t.curve.norm(chord)
		if length > 2*t.Step || (length > 1000*t.MinStep && t.curve.dot(chord, t.tangent) < math.Cos(maxTurn)*length) {
			continue
		}
		to, turn := t.curve.orient(ctx, root.X, t.tangent), math.Pi
		if to.tangent != nil {
			turn = math.Acos(min(1, t.curve.dot(to.tangent, t.tangent)))
		}
		if turn > maxTurn {
			if end != AtBound {
				continue
			}
			to = orientedPoint{x: root.X, tangent: t.tangent} // a curve may well end where it is singular
		}
		if t.Accept != nil && t.Step > 1000*t.MinStep && !t.Accept(root.X) {
			continue
		}
		if !t.staysOnCurve(ctx, to, length) {
			continue
		}
		t.orientedPoint, t.decay = to, math.Expm1(t.logSize-to.logSize)/length
		// Where rounding blurs the curve, a corrector that asked for more would stall.
		t.curve.Newton.Tolerance = max(cmp.Or(t.Newton.Tolerance, 1e-10), min(root.Uncertainty, closureGap))
		if turn < maxTurn/2 && root.Iterations <= 5 {
			t.Step = min(t.MaxStep, 1.5*t.Step)
		}
		return end, nil
	}
	f := make([]float64, len(t.x)-1)
	t.curve.System(f, nil, t.x)
	return Failed, &ConvergenceError{"the curve cannot be followed further, even by the shortest step", slices.Clone(t.x), MaxNorm(f), 0}
}

// next returns the point one step on, or the end of the curve if that is nearer.
func (t *tracer) next(ctx context.Context) (Root, End, error) {
	root := Root{X: floats.AddScaledTo(make([]float64, len(t.x)), t.x, t.Step, t.tangent)}
	if closing, ok := t.closure(ctx); ok {
		return closing, Closed, nil
	}
	// The bounds come first, since the equations may not hold beyond them.
	guess, index := t.clip(root.X)
	if index < 0 {
		var err error
		if root, err = t.curve.Cut(ctx, root.X, t.tangent); err != nil {
			return root, Failed, err
		}
		if guess, index = t.clip(root.X); index < 0 {
			return root, Exhausted, nil
		}
	}
	root, err := t.curve.Cut(ctx, guess, axis(len(guess), index))
	if err != nil {
		return root, Failed, err
	}
	root.X[index] = guess[index]
	if _, other := t.clip(root.X); other >= 0 {
		return root, Failed, errors.New("the step passes a corner of the bounds")
	}
	return root, AtBound, nil
}

// clip returns the point where the segment from t.x to target first leaves the
// bounds, and the unknown that does so, or -1. A curve that runs along a bound
// does not leave it by a rounding error.
func (t *tracer) clip(target []float64) (point []float64, index int) {
	index = -1
	var fraction, limit float64
	for _, b := range t.Bounds {
		from, to := t.x[b.Index], target[b.Index]
		edge := min(max(to, b.Lower), b.Upper)
		if math.Abs(to-edge) <= 1e-12*t.curve.Scale[b.Index] {
			continue
		}
		if part := (edge - from) / (to - from); index < 0 || part < fraction {
			index, fraction, limit = b.Index, part, edge
		}
	}
	if index < 0 {
		return nil, -1
	}
	point = Between(t.x, target, fraction)
	point[index] = limit
	return point, index
}

// closure returns the curve's first point, if it lies on the coming step.
func (t *tracer) closure(ctx context.Context) (Root, bool) {
	gap := make([]float64, len(t.x))
	t.Displacement(gap, t.first, t.x)
	along := t.curve.dot(gap, t.tangent)
	if along <= 0 || along > 1.2*t.Step || along < math.Cos(maxTurn)*t.curve.norm(gap) {
		return Root{}, false
	}
	root, err := t.curve.Cut(ctx, floats.AddScaledTo(make([]float64, len(gap)), t.x, along, t.tangent), t.tangent)
	if err != nil {
		return Root{}, false
	}
	t.Displacement(gap, t.first, root.X)
	if t.curve.norm(gap) > closureGap {
		return Root{}, false
	}
	// Under a symmetry a curve may also come back the way that it went.
	t.Displacement(gap, floats.AddScaledTo(make([]float64, len(gap)), t.first, 10*closureGap, t.firstTangent), root.X)
	return root, t.curve.dot(gap, t.tangent) > 0
}

// Path is a curve, or the part of one that lies one way from its start.
type Path[P any] struct {
	Points    []P
	Direction []float64 // in which it left its start
	End       End
	Warnings  []string
}

// BothWays calls trace with s and, unless the curve closes, again in the opposite
// direction. It joins the parts, each of which begins with the start.
func BothWays[P any](s TraceSettings, trace func(TraceSettings) (Path[P], error)) (Path[P], error) {
	whole, err := trace(s)
	if len(whole.Points) == 0 || whole.End == Closed {
		return whole, err
	}
	s.Direction = Opposite(whole.Direction)
	back, backErr := trace(s)
	slices.Reverse(back.Points)
	whole.Points = append(back.Points[:max(len(back.Points)-1, 0)], whole.Points...)
	whole.Warnings = append(back.Warnings, whole.Warnings...)
	return whole, errors.Join(err, backErr)
}

// Opposite returns -v.
func Opposite(v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), -1, v) }
