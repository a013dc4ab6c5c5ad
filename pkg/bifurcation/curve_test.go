package bifurcation_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/bifurcation"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/periodic"
)

func box(xLower, xUpper, yLower, yUpper float64) bifurcation.CurveSettings {
	return bifurcation.CurveSettings{Lower: []float64{xLower, yLower}, Upper: []float64{xUpper, yUpper}}
}

// checkCurve compares a curve with x(y), and its ends with the given y.
func checkCurve(t *testing.T, c bifurcation.Curve, first, last float64, x func(y float64) float64) {
	t.Helper()
	near(t, "the first y", c.Y[0], first, 1e-5)
	near(t, "the last y", c.Y[len(c.Y)-1], last, 1e-5)
	for i, y := range c.Y {
		near(t, "x", c.X[i], x(y), 1e-8)
	}
}

// At b = −1 each curve passes a double multiplier with one eigenvector.
func TestHenonCurves(t *testing.T) {
	withAndWithoutJacobian(t, models.Henon(1.4, 0.3), func(t *testing.T, m dyn.Map) {
		one, two := bifurcation.Point{Map: m, Cycle: find(t, m, 1, 0.6, 0.2)}, bifurcation.Point{Map: m, Cycle: find(t, m, 2, 1, -0.1)}
		curve := func(from bifurcation.Point, kind bifurcation.Kind) bifurcation.Curve {
			return followCurve(t, locate(t, from, kind, "a", bifurcation.Settings{}), "a", "b", box(-3, 7, -1.5, 0.5))
		}
		checkCurve(t, curve(one, bifurcation.Fold), -1.5, 0.5, func(b float64) float64 { return -(1 - b) * (1 - b) / 4 })
		checkCurve(t, curve(one, bifurcation.Flip), -1.5, 0.5, func(b float64) float64 { return 3 * (1 - b) * (1 - b) / 4 })
		checkCurve(t, curve(two, bifurcation.Flip), -1.5, 0.5, func(b float64) float64 { return (5*b*b - 6*b + 5) / 4 })
	})
}

func TestNeimarkSackerCurve(t *testing.T) {
	m := delayedLogistic(1.5)
	start := locate(t, bifurcation.Point{Map: m, Cycle: find(t, m, 1, 0.3, 0.3)}, bifurcation.NeimarkSacker, "p", bifurcation.Settings{})
	c := followCurve(t, start, "p", "q", box(1, 8, -1, 1))
	checkCurve(t, c, -1, 0.75, func(q float64) float64 { return 1 + 1/(1-q) })
	for i, p := range c.Points {
		near(t, "the trace", 2*math.Cos(p.Angle), 1-c.Y[i]*(c.X[i]-1), 1e-8)
	}
	if len(c.Warnings) != 1 || !strings.Contains(c.Warnings[0], "meet at -1") {
		t.Errorf("warnings %q", c.Warnings)
	}

	// This one is level, and ends in a resonance each way.
	withAndWithoutJacobian(t, models.Henon(3.5, -0.99), func(t *testing.T, m dyn.Map) {
		start := locate(t, bifurcation.Point{Map: m, Cycle: find(t, m, 2, 0.5, -0.07)}, bifurcation.NeimarkSacker, "b", bifurcation.Settings{})
		c := followCurve(t, start, "a", "b", box(0, 5, -2, 0))
		near(t, "the least a", slices.Min(c.X), 3, 1e-5)
		near(t, "the greatest a", slices.Max(c.X), 4, 1e-5)
		near(t, "the least b", slices.Min(c.Y), -1, 1e-9)
		near(t, "the greatest b", slices.Max(c.Y), -1, 1e-9)
	})
}

func TestFoldCurvesInOneDimension(t *testing.T) {
	fold := func(m dyn.Map, guess float64) bifurcation.Point {
		return locate(t, bifurcation.Point{Map: m, Cycle: find(t, m, 1, guess)}, bifurcation.Fold, "p", bifurcation.Settings{})
	}
	tongue := followCurve(t, fold(circleMap(0.01, 0.5), 0.5), "p", "q", box(-1, 1, 0.01, 1))
	checkCurve(t, tongue, 0.01, 1, func(q float64) float64 { return q / (2 * math.Pi) })

	cusp := followCurve(t, fold(userMap(1, 0, 1, func(dst, x []float64, p, q float64) { dst[0] = x[0] + (p+q*x[0]-x[0]*x[0]*x[0])/4 }), 1), "p", "q", box(-1, 1, -1, 1.5))
	for i, p := range cusp.X {
		q := cusp.Y[i]
		near(t, "27p² − 4q³", 27*p*p-4*q*q*q, 0, 1e-8)
	}
	near(t, "the sum of the ends", cusp.X[0]+cusp.X[len(cusp.X)-1], 0, 1e-8)

	ring := followCurve(t, fold(userMap(1, 0.1, 0.6, func(dst, x []float64, p, q float64) { dst[0] = x[0] + (1-p*p-q*q-x[0]*x[0])/2 }), 1), "p", "q", box(-2, 2, -2, 2))
	for i, p := range ring.X {
		near(t, "the radius", math.Hypot(p, ring.Y[i]), 1, 1e-10)
	}
	if !ring.Closed || slices.Min(ring.X) > -0.99 {
		t.Errorf("the ring reaches p = %v, and closed is %v", slices.Min(ring.X), ring.Closed)
	}
}

func TestFlipOnATorus(t *testing.T) {
	m := circleMap(0.2, 2.2)
	flip := locate(t, bifurcation.Point{Map: m, Cycle: find(t, m, 1, 0.6)}, bifurcation.Flip, "p", bifurcation.Settings{})
	c := followCurve(t, flip, "q", "p", box(0, 9, -1, 1))
	checkCurve(t, c, -1, 1, func(p float64) float64 { return math.Hypot(2, 2*math.Pi*p) })

	// This doubled orbit lies across the seam.
	m = circleMap(0, -1.5)
	flip = locate(t, bifurcation.Point{Map: m, Cycle: find(t, m, 1, 0.99)}, bifurcation.Flip, "q", bifurcation.Settings{})
	doubled := must(bifurcation.Double(t.Context(), flip, bifurcation.DoubleSettings{}))(t)
	x := min(doubled.Cycle.Point(0)[0], doubled.Cycle.Point(1)[0])
	near(t, "the sum of the points", doubled.Cycle.Point(0)[0]+doubled.Cycle.Point(1)[0], 1, 1e-9)
	near(t, "q", doubled.Value, -4*math.Pi*x/math.Sin(2*math.Pi*x), 1e-9)
}

// The orbit ±x has p = 1 − q·x² + x⁴, and folds where x² = q/2.
func TestFoldCurveEndsAtADegenerateFlip(t *testing.T) {
	m := userMap(1, 0.9, 1, func(dst, x []float64, p, q float64) { dst[0] = -x[0] * (p + q*x[0]*x[0] - math.Pow(x[0], 4)) })
	start := locate(t, bifurcation.Point{Map: m, Cycle: find(t, m, 2, 0.33)}, bifurcation.Fold, "p", bifurcation.Settings{})
	c := followCurve(t, start, "p", "q", box(0, 2, -1, 1.2))
	checkCurve(t, c, 0, 1.2, func(q float64) float64 { return 1 - q*q/4 })
	if len(c.Warnings) != 1 {
		t.Errorf("warnings %q", c.Warnings)
	}
}

func TestProgressRunsToItsTotal(t *testing.T) {
	var calls [][2]int
	progress := func(done, total int) { calls = append(calls, [2]int{done, total}) }
	check := func(steps int) {
		t.Helper()
		if len(calls) != steps+1 || calls[0] != [2]int{1, 4000} || calls[steps] != [2]int{steps, steps} {
			t.Errorf("%d steps gave the calls %v", steps, calls)
		}
		calls = nil
	}
	m := models.Henon(1, 0.3)
	b := must(bifurcation.Follow(t.Context(), m, find(t, m, 1, 0.6, 0.2), "a", bifurcation.FollowSettings{Upper: 2, Progress: progress}))(t)
	check(len(b.Points) - len(b.Bifurcations) + 1) // the start counts each way
	s := box(0, 1, 0, 0.5)
	s.Progress = progress
	check(len(followCurve(t, b.Bifurcations[0], "a", "b", s).Points) + 1)
}

func TestBadInput(t *testing.T) {
	m := models.Henon(1.4, 0.3)
	cycle := find(t, m, 1, 0.6, 0.2)
	flip := locate(t, bifurcation.Point{Map: m, Cycle: cycle}, bifurcation.Flip, "a", bifurcation.Settings{})
	moved, renamed := flip, flip
	moved.Map, renamed.Critical = m, 2
	twice := periodic.Cycle{Points: mat.NewDense(2, 2, slices.Repeat(cycle.Point(0), 2))}
	nan, ctx := math.NaN(), t.Context()

	follow := func(c periodic.Cycle, param string, s bifurcation.FollowSettings) error {
		_, err := bifurcation.Follow(ctx, m, c, param, s)
		return err
	}
	locate := func(m dyn.Map, kind bifurcation.Kind, s bifurcation.Settings) error {
		_, err := bifurcation.Locate(ctx, m, cycle, kind, "a", s)
		return err
	}
	double := func(p bifurcation.Point, s bifurcation.DoubleSettings) error {
		_, err := bifurcation.Double(ctx, p, s)
		return err
	}
	curve := func(p bifurcation.Point, y string, s bifurcation.CurveSettings) error {
		_, err := bifurcation.FollowCurve(ctx, p, "a", y, s)
		return err
	}
	_, diagram := bifurcation.Branch{Points: []bifurcation.Point{flip}}.Diagram(2)
	for _, c := range []struct {
		want string
		err  error
	}{
		{"Cycle.Points", follow(periodic.Cycle{}, "a", bifurcation.FollowSettings{Upper: 2})},
		{"least period", follow(twice, "a", bifurcation.FollowSettings{Upper: 2})},
		{`"c"`, follow(cycle, "c", bifurcation.FollowSettings{Upper: 2})},
		{"Lower", follow(cycle, "a", bifurcation.FollowSettings{})},
		{"Lower", follow(cycle, "a", bifurcation.FollowSettings{Upper: nan})},
		{"outside", follow(cycle, "a", bifurcation.FollowSettings{Upper: 1})},
		{"MaxStep", follow(cycle, "a", bifurcation.FollowSettings{Upper: 2, MaxStep: nan})},
		{"MaxPoints", follow(cycle, "a", bifurcation.FollowSettings{Upper: 2, MaxPoints: -1})},
		{"keep", follow(periodic.Cycle{Points: mat.NewDense(100, 2, nil)}, "a", bifurcation.FollowSettings{Upper: 2, MaxPoints: 1e6})},
		{"Func", locate(dyn.Map{}, bifurcation.Flip, bifurcation.Settings{})},
		{"must have 1", locate(models.Logistic(3), bifurcation.Flip, bifurcation.Settings{})},
		{"regular", locate(m, 0, bifurcation.Settings{})},
		{"cannot locate a cusp", locate(m, bifurcation.Cusp, bifurcation.Settings{})},
		{"Kind(99)", locate(m, 99, bifurcation.Settings{})},
		{"Tolerance", locate(m, bifurcation.Flip, bifurcation.Settings{Tolerance: nan})},
		{"Multiplier", locate(m, bifurcation.Flip, bifurcation.Settings{Multiplier: complex(nan, 0)})},
		{"Direction", locate(m, bifurcation.Flip, bifurcation.Settings{Direction: []float64{1}})},
		{"Direction", locate(m, bifurcation.Flip, bifurcation.Settings{Direction: []float64{0, 0}})},
		{"not both", locate(m, bifurcation.Flip, bifurcation.Settings{Direction: []float64{1, 0}, Multiplier: 1})},
		{"needs a Flip", double(bifurcation.Point{}, bifurcation.DoubleSettings{})},
		{"Func", double(bifurcation.Point{Kind: bifurcation.Flip}, bifurcation.DoubleSettings{})},
		{"no flip", double(moved, bifurcation.DoubleSettings{})},
		{"Critical", double(renamed, bifurcation.DoubleSettings{})},
		{"Amplitude", double(flip, bifurcation.DoubleSettings{Amplitude: nan})},
		{"needs a Fold", curve(bifurcation.Point{}, "b", box(0, 1, 0, 1))},
		{"different", curve(flip, "a", box(0, 1, 0, 1))},
		{"Lower", curve(flip, "b", bifurcation.CurveSettings{})},
		{`"b" starts`, curve(flip, "b", box(0, 1, 0.5, 1))},
		{"coordinate", diagram},
	} {
		if c.err == nil || !strings.HasPrefix(c.err.Error(), "bifurcation: ") || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want an error about %s", c.err, c.want)
		}
	}

	var cancel context.CancelFunc
	ctx, cancel = context.WithCancel(ctx)
	cancel()
	for i, err := range []error{
		follow(cycle, "a", bifurcation.FollowSettings{Upper: 2}), locate(m, bifurcation.Flip, bifurcation.Settings{}),
		double(flip, bifurcation.DoubleSettings{}), curve(flip, "b", box(0, 1, 0, 1)),
	} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d, cancelled: got %v", i, err)
		}
	}
}
