package bifurcation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
)

const (
	// minAngle is how near to 0 or π a Neimark-Sacker curve is followed. The
	// parameters are then about its square from the resonance.
	minAngle = 1e-3
	// minAlignment is the cosine of the most that the eigenvector turns in a step.
	minAlignment = 0.95
)

// CurveSettings controls [FollowCurve], [CurvesFrom] and [Tongue].
type CurveSettings struct {
	// Lower and Upper bound the two parameters, in the order in which they are
	// named, and hold their values at the start.
	Lower, Upper []float64
	// MaxStep, MaxPoints, Tolerance and Progress are as in [FollowSettings].
	MaxStep   float64
	MaxPoints int
	Tolerance float64
	Progress  func(done, total int)
}

// Curve is a bifurcation followed in two parameters.
type Curve struct {
	// X and Y hold the first and second parameter from one end to the other,
	// so that Y increases through the start.
	X, Y []float64
	// XParam and YParam name those two parameters.
	XParam, YParam string
	// Points holds the bifurcation at each.
	Points []Point
	// Special holds the points of codimension 2, in the same order. They lie
	// between Points, or just past an end.
	Special []Point
	// Closed says that the curve is a loop, whose last orbit is its first.
	Closed bool
	// Warnings name each end that is not on a bound, and each special point
	// that could not be located.
	Warnings []string
}

// FollowCurve continues a fold, flip or Neimark-Sacker point in two parameters
// of its map, both ways, until it leaves their range or closes. A
// Neimark-Sacker curve also ends where its pair of multipliers turns real, and
// a fold curve where its orbit merges with one of half the period.
//
// The method is pseudo-arclength continuation of a minimally extended system.
// It keeps hold of the critical eigenvector, and so stays on its own curve
// where that of another multiplier crosses or touches it. Each point of
// codimension 2 is the zero of a test function. Two of one kind within one step
// are missed: lower MaxStep to look closer.
//
// If the curve cannot be followed to its end, FollowCurve returns the part that
// it has along with the error.
func FollowCurve(ctx context.Context, start Point, xParam, yParam string, s CurveSettings) (Curve, error) {
	if start.Kind != Fold && start.Kind != Flip && start.Kind != NeimarkSacker {
		return Curve{}, fmt.Errorf("bifurcation: the start is a %v; FollowCurve needs a Fold, Flip or NeimarkSacker, from Locate or Follow", start.Kind)
	}
	c, x, err := start.condition(ctx, s.Tolerance, xParam, yParam)
	if err != nil {
		return Curve{}, prefixed(ctx, err)
	}
	curve, err := c.curve(x, s)
	for i, mu := range start.Cycle.Multipliers {
		if len(curve.Points) > 0 && i != start.Critical && cmplx.Abs(mu-c.multiplier(x)) < 1e-9 {
			curve.Warnings = append(curve.Warnings, "the critical multiplier is double at the start, so this may be either of two curves; start elsewhere")
			break
		}
	}
	return curve, prefixed(ctx, err)
}

// curveTrace checks s, and returns the settings for a curve through the orbit in x.
func (f *family) curveTrace(x []float64, s CurveSettings) (solve.TraceSettings, error) {
	if err := cmp.Or(check.Vector("Lower", s.Lower, 2), check.Vector("Upper", s.Upper, 2), checkSteps(s.MaxStep, s.MaxPoints)); err != nil {
		return solve.TraceSettings{}, err
	}
	xBound, xErr := f.bound(x, 0, s.Lower[0], s.Upper[0])
	yBound, yErr := f.bound(x, 1, s.Lower[1], s.Upper[1])
	maxPoints, tooMany := f.pointLimit(s.MaxPoints)
	trace := f.trace(s.MaxStep, maxPoints, s.Upper[0]-s.Lower[0], s.Upper[1]-s.Lower[1])
	trace.Bounds, trace.Direction = []solve.Bound{xBound, yBound}, make([]float64, len(x))
	trace.Direction[yBound.Index] = 1
	if f.rule.Jacobian == nil { // the root of the error in the multipliers
		trace.Resolution = 1e-4
	}
	if len(x) > f.Size()+2 {
		angle := x[len(x)-1]
		trace.Scale = append(trace.Scale, math.Pi)
		trace.Bounds = append(trace.Bounds, solve.Bound{Index: len(x) - 1, Lower: min(minAngle, angle), Upper: max(math.Pi-minAngle, angle)})
	}
	return trace, cmp.Or(xErr, yErr, tooMany)
}

// curve follows the condition both ways from x.
func (c *condition) curve(x []float64, s CurveSettings) (Curve, error) {
	trace, err := c.curveTrace(x, s)
	if err != nil {
		return Curve{}, err
	}
	least := min(1e-3*c.size, solve.MaxNorm(c.splitting(x, 2))/10)
	end := merger{2, func(gap float64) bool { return c.kind == Fold && gap < least }}
	row, column := c.row, c.column
	whole, err := runLegs(trace, 2, s.Progress, func(trace solve.TraceSettings, stepped func()) (path, error) {
		c.row, c.column = row, column
		return c.follow(x, trace, end, stepped)
	})
	return c.newCurve(whole, trace.Scale), err
}

// newCurve returns the curve along a path, with its special points.
func (c *condition) newCurve(l path, scale []float64) Curve {
	curve := Curve{XParam: c.rule.Params[c.Free[0]].Name, YParam: c.rule.Params[c.Free[1]].Name, Closed: l.End == solve.Closed}
	for _, p := range l.Points {
		curve.Points = append(curve.Points, p.Point)
		curve.X, curve.Y = append(curve.X, p.Value), append(curve.Y, p.Map.Params[c.Free[1]].Value)
	}
	finder := c.newFinder(scale)
	curve.Special = finder.find(l.Points, curve.Closed)
	curve.Warnings = slices.Concat(l.Warnings, finder.warnings)
	return curve
}

// merger ends a curve where that many laps of its orbit become one.
type merger struct {
	laps    int
	reached func(gap float64) bool // given the gap between the laps after each step
}

// follow goes one way along the curve.
func (c *condition) follow(start []float64, trace solve.TraceSettings, end merger, stepped func()) (l path, err error) {
	var last []float64
	trace.Accept = func(x []float64) bool {
		// Where two curves meet, the eigenvector is any in a plane. A step must
		// pass over such a point, unless it is the last.
		ends := slices.ContainsFunc(trace.Bounds, func(b solve.Bound) bool { return x[b.Index] == b.Lower || x[b.Index] == b.Upper })
		return !c.collapses(last, x, end.laps) && (ends || (c.solveRight(x, c.multiplier(x)) && alignment(c.vector(c.v, 0), c.row) >= minAlignment))
	}
	trace.Visit = func(x, tangent []float64) error {
		c.align(x, c.multiplier(x))
		p, err := c.bifurcation(x)
		if err != nil {
			return err
		}
		stepped()
		if l.Points, last = append(l.Points, p), x; l.Direction == nil {
			l.Direction = tangent
		} else if end.reached(solve.MaxNorm(c.splitting(x, end.laps))) {
			shorter := "half its period"
			if end.laps > 2 {
				shorter = fmt.Sprint("period ", c.Period/end.laps)
			}
			l.Warnings = append(l.Warnings, fmt.Sprintf("the curve ends near %s = %.8g, where the orbit merges with one of %s", p.Param, p.Value, shorter))
			return solve.ErrStop
		}
		return nil
	}
	if l.End, err = solve.Trace(c.Context, c.evaluate, start, trace); l.End == solve.AtBound {
		if p := l.Points[len(l.Points)-1]; p.turnsReal() {
			l.Warnings = append(l.Warnings, fmt.Sprintf("the curve ends at %s = %.8g, where its multipliers meet at %.0f", p.Param, p.Value, math.Cos(p.Angle)))
		}
	}
	return l, err
}

// turnsReal reports whether p is where a Neimark-Sacker curve ends in a resonance.
func (p Point) turnsReal() bool { return p.Kind == NeimarkSacker && math.Sin(p.Angle) < 1.001*minAngle }
