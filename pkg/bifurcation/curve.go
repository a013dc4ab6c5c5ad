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

// CurveSettings controls [FollowCurve].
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
	// Closed says that the curve is a loop, whose last orbit is its first.
	Closed bool
	// Warnings name each end that is not on a bound.
	Warnings []string
}

// FollowCurve continues a fold, flip or Neimark-Sacker point in two parameters
// of its map, both ways, until it leaves their range or closes. A
// Neimark-Sacker curve also ends where its pair of multipliers turns real, and
// a fold curve where its orbit merges with one of half the period.
//
// The method is pseudo-arclength continuation of a minimally extended system.
// It keeps hold of the critical eigenvector, and so stays on its own curve
// where that of another multiplier crosses or touches it.
//
// If the curve cannot be followed to its end, FollowCurve returns the part that
// it has along with the error.
func FollowCurve(ctx context.Context, start Point, xParam, yParam string, s CurveSettings) (Curve, error) {
	if start.Kind != Fold && start.Kind != Flip && start.Kind != NeimarkSacker {
		return Curve{}, fmt.Errorf("bifurcation: the start is a %v; FollowCurve needs a Fold, Flip or NeimarkSacker, from Locate or Follow", start.Kind)
	}
	c, x, err := start.condition(ctx, s.Tolerance, xParam, yParam)
	if err := cmp.Or(err, check.Vector("Lower", s.Lower, 2), check.Vector("Upper", s.Upper, 2), checkSteps(s.MaxStep, s.MaxPoints)); err != nil {
		return Curve{}, prefixed(ctx, err)
	}
	xBound, xErr := c.bound(x, 0, s.Lower[0], s.Upper[0])
	yBound, yErr := c.bound(x, 1, s.Lower[1], s.Upper[1])
	maxPoints, tooMany := c.pointLimit(s.MaxPoints)
	if err := cmp.Or(xErr, yErr, tooMany); err != nil {
		return Curve{}, prefixed(ctx, err)
	}
	trace := c.trace(s.MaxStep, maxPoints, s.Upper[0]-s.Lower[0], s.Upper[1]-s.Lower[1])
	trace.Bounds, trace.Direction = []solve.Bound{xBound, yBound}, make([]float64, len(x))
	trace.Direction[yBound.Index] = 1
	if c.rule.Jacobian == nil { // the root of the error in the multipliers
		trace.Resolution = 1e-4
	}
	if c.kind == NeimarkSacker {
		angle := x[len(x)-1]
		trace.Scale = append(trace.Scale, math.Pi)
		trace.Bounds = append(trace.Bounds, solve.Bound{Index: len(x) - 1, Lower: min(minAngle, angle), Upper: max(math.Pi-minAngle, angle)})
	}

	row, column := c.row, c.column
	whole, err := bothWays(trace, s.Progress, func(trace solve.TraceSettings, stepped func()) (path, error) {
		c.row, c.column = row, column
		return c.follow(ctx, x, trace, stepped)
	})
	curve := Curve{XParam: xParam, YParam: yParam, Points: whole.Points, Closed: whole.End == solve.Closed, Warnings: whole.Warnings}
	for _, p := range curve.Points {
		curve.X, curve.Y = append(curve.X, p.Value), append(curve.Y, p.Map.Params[c.Free[1]].Value)
	}
	for i, mu := range start.Cycle.Multipliers {
		if i != start.Critical && cmplx.Abs(mu-c.multiplier(x)) < 1e-9 {
			curve.Warnings = append(curve.Warnings, "the critical multiplier is double at the start, so this may be either of two curves; start elsewhere")
			break
		}
	}
	return curve, prefixed(ctx, err)
}

// follow goes one way along the curve.
func (c *condition) follow(ctx context.Context, start []float64, trace solve.TraceSettings, stepped func()) (l path, err error) {
	var last []float64
	trace.Accept = func(x []float64) bool {
		// Where two curves meet, the eigenvector is any in a plane. A step must
		// pass over such a point, unless it is the last.
		ends := slices.ContainsFunc(trace.Bounds, func(b solve.Bound) bool { return x[b.Index] == b.Lower || x[b.Index] == b.Upper })
		return !c.collapses(last, x) && (ends || (c.solveRight(x, c.multiplier(x)) && alignment(c.vector(c.v, 0), c.row) >= minAlignment))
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
		} else if c.kind == Fold && c.Period%2 == 0 && c.Gap(x, x, c.Period/2, math.Inf(1)) < min(1e-3*c.size, c.Gap(start, start, c.Period/2, math.Inf(1))/10) {
			l.Warnings = append(l.Warnings, fmt.Sprintf("the curve ends near %s = %.8g, where the orbit merges with one of half its period", p.Param, p.Value))
			return solve.ErrStop
		}
		return nil
	}
	if l.End, err = solve.Trace(ctx, c.evaluate, start, trace); l.End == solve.AtBound && c.kind == NeimarkSacker {
		if p := l.Points[len(l.Points)-1]; math.Sin(p.Angle) < 1.001*minAngle {
			l.Warnings = append(l.Warnings, fmt.Sprintf("the curve ends at %s = %.8g, where its multipliers meet at %.0f", p.Param, p.Value, math.Cos(p.Angle)))
		}
	}
	return l, err
}
