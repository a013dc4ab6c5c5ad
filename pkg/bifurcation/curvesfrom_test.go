package bifurcation_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/bifurcation"
	"example.org/itinera/pkg/dyn"
)

// leaving is a curve on which a function of p and q is 0.
type leaving struct {
	kind   bifurcation.Kind
	period int
	zero   func(p, q float64) float64
}

func checkLeaving(t *testing.T, curves []bifurcation.Curve, want ...leaving) {
	t.Helper()
	if len(curves) != len(want) {
		t.Fatalf("got %d curves, want %d", len(curves), len(want))
	}
	for i, c := range curves {
		if p := c.Points[1]; p.Kind != want[i].kind || p.Cycle.Period != want[i].period || strings.Contains(strings.Join(c.Warnings, ""), "may be") {
			t.Fatalf("curve %d is a %v of period %d, with the warnings %q", i, p.Kind, p.Cycle.Period, c.Warnings)
		}
		if length := math.Hypot(slices.Max(c.X)-slices.Min(c.X), slices.Max(c.Y)-slices.Min(c.Y)); length < 0.05 {
			t.Errorf("curve %d spans only %v", i, length)
		}
		for k, p := range c.X {
			near(t, fmt.Sprintf("the function of curve %d at (%v, %v)", i, p, c.Y[k]), want[i].zero(p, c.Y[k]), 0, 1e-7)
		}
	}
}

func specialOf(t *testing.T, c bifurcation.Curve, kind bifurcation.Kind) bifurcation.Point {
	t.Helper()
	i := slices.Index(kinds(c.Special), kind)
	if i < 0 {
		t.Fatalf("no %v is among %v", kind, kinds(c.Special))
	}
	return c.Special[i]
}

// resonant is z' = exp(2πi/n)·(z + βz + A·z|z|² + z̄ⁿ⁻¹), with β = p + iq, for n = 4 or 5.
func resonant(n int, a complex128) string {
	power := map[int]string{4: "x^3 - 3*x*y^2; g = y^3 - 3*x^2*y", 5: "x^4 - 6*x^2*y^2 + y^4; g = 4*x*y^3 - 4*x^3*y"}[n]
	return fmt.Sprintf(`x' = u*cos(t) - v*sin(t); y' = u*sin(t) + v*cos(t); t = 2*pi/%d
		u = r*x - s*y + f; v = r*y + s*x + g; f = %s
		r = 1 + p + (%v)*(x^2 + y^2); s = q + (%v)*(x^2 + y^2); p = -0.05, q = 0.02`, n, power, real(a), imag(a))
}

func TestCurvesFromAgainstClosedForms(t *testing.T) {
	const fold, flip, torus = bifurcation.Fold, bifurcation.Flip, bifurcation.NeimarkSacker
	rotorTurns := leaving{torus, 1, func(p, q float64) float64 { return q + p/4 }}
	from := func(text string, kind bifurcation.Kind, box bifurcation.CurveSettings, guess ...float64) specialCase {
		return specialCase{text: text, kind: kind, guess: guess, box: box}
	}
	const oneToTwo = "x' = y - x; y' = p*x + (q - 1)*y - x^3 - x^2*y; p = -0.05, q = 0.1"
	const foldFlip = "x' = p + x + x^2 + b*y^2; y' = (x - 1 - q)*y; p = -0.01, q = -0.2, b = "
	doubledOneToTwo := leaving{torus, 2, func(p, q float64) float64 { return q - 3*p }}
	// An edge of the 1:4 tongue is a tangent from 0 to the circle of radius 1 round −A.
	edge := leaving{fold, 4, func(p, q float64) float64 { return math.Abs(0.5*p-2*q) - math.Hypot(p, q) }}
	for name, c := range map[string]struct {
		specialCase
		at   bifurcation.Kind
		want []leaving
	}{
		"generalised flip": {
			from("x' = -x*(1 + p + q*x^2 - x^4); p = -0.1, q = 0.3", flip, box(-1, 1, -1, 1), 0), bifurcation.GeneralizedFlip,
			[]leaving{{fold, 2, func(p, q float64) float64 { return p + q*math.Abs(q)/4 }}},
		},
		"1:1 from the fold": {
			from(quadratic+".1", fold, box(-3, 3, -3, 3), 0.2, 0.14), bifurcation.Resonance1To1,
			[]leaving{{torus, 1, func(p, q float64) float64 { return q - (2*p-3)/4 }}},
		},
		"1:1 from the end": {
			from(strings.Replace(quadratic, "q = 0", "q = -0.5", 1), torus, box(-3, 3, -3, 3), -0.4, -0.3), bifurcation.Resonance1To1,
			[]leaving{{fold, 1, func(p, q float64) float64 { return q - (1-p)*(1-p)/4 }}},
		},
		"1:2 from the flip": {
			from(oneToTwo, flip, box(-0.3, 0.3, -0.4, 0.4), 0, 0), bifurcation.Resonance1To2,
			[]leaving{{torus, 1, func(p, q float64) float64 { return p + q }}, doubledOneToTwo},
		},
		"1:2 from the end": {
			from(oneToTwo, torus, box(-0.3, 0.3, -0.4, 0.4), 0, 0), bifurcation.Resonance1To2,
			[]leaving{{flip, 1, func(p, _ float64) float64 { return p }}, doubledOneToTwo},
		},
		"1:3":           {specialCases["predator and prey"], bifurcation.Resonance1To3, nil},
		"1:4":           {from(resonant(4, -2-0.5i), torus, box(-0.1, 0.1, -0.1, 0.1), 0, 0), bifurcation.Resonance1To4, []leaving{edge, edge}},
		"1:4, no edges": {from(resonant(4, -0.5-0.3i), torus, box(-0.1, 0.1, -0.1, 0.1), 0, 0), bifurcation.Resonance1To4, nil},
		"fold-flip": {
			from(foldFlip+"1", fold, box(-0.3, 0.3, -0.3, 0.3), -0.1, 0), bifurcation.FoldFlip,
			[]leaving{{flip, 1, func(p, q float64) float64 { return p + q*q }}, {torus, 2, func(p, q float64) float64 { return q - p - q*q }}},
		},
		"fold-flip with a neutral saddle": {
			from(foldFlip+"-1", flip, box(-0.3, 0.3, -0.3, 0.3), -0.1, 0), bifurcation.FoldFlip,
			[]leaving{{fold, 1, func(p, _ float64) float64 { return p }}},
		},
		"fold and rotor": {specialCases["fold and rotor"], bifurcation.FoldNeimarkSacker, []leaving{rotorTurns}},
		"flip and rotor": {
			specialCases["flip and rotor"], bifurcation.FlipNeimarkSacker,
			[]leaving{rotorTurns, {torus, 2, func(p, q float64) float64 { return q + p/4 + p }}},
		},
		"two rotors": {specialCases["two rotors"], bifurcation.DoubleNeimarkSacker, []leaving{rotorTurns}},
	} {
		t.Run(name, func(t *testing.T) {
			typedAndInGo(t, must(dyn.Parse(c.text))(t), func(t *testing.T, m dyn.Map) {
				checkLeaving(t, must(bifurcation.CurvesFrom(t.Context(), specialOf(t, c.curve(t, m), c.at), "p", "q", c.box))(t), c.want...)
			})
		})
	}
}

// With s = |z|², the orbits of period 5 have (p − s)² + q² = s³, and the edges are its envelope.
func TestTongueAgainstAClosedForm(t *testing.T) {
	edge := leaving{bifurcation.Fold, 5, func(p, q float64) float64 {
		s := max(0, (1-math.Sqrt(1-6*p))/3)
		return math.Abs(q) - math.Sqrt(s*s*s*(1-2.25*s))
	}}
	typedAndInGo(t, must(dyn.Parse(resonant(5, -1)))(t), func(t *testing.T, m dyn.Map) {
		s := box(-0.1, 0.1, -0.1, 0.1)
		c := followCurve(t, first(t, m, bifurcation.NeimarkSacker, "p", 1, 0, 0), "p", "q", s)
		edges := must(bifurcation.Tongue(t.Context(), c, 1, 5, s))(t)
		checkLeaving(t, edges, edge, edge)
		near(t, "the sum of the ends", edges[0].Y[len(edges[0].Y)-1]+edges[1].Y[len(edges[1].Y)-1], 0, 1e-7)
		near(t, "the tip", math.Hypot(edges[0].X[0], edges[0].Y[0]), 0, 1e-9)
	})
}

// traceAndDeterminant multiplies out the Jacobians of a planar cycle.
func traceAndDeterminant(p bifurcation.Point) (trace, determinant float64) {
	product, j := mat.NewDense(2, 2, []float64{1, 0, 0, 1}), mat.NewDense(2, 2, nil)
	for k := range p.Cycle.Period {
		p.Map.Jacobian(j.RawMatrix().Data, p.Cycle.Point(k), p.Map.ParamValues())
		product.Mul(j, mat.DenseCopyOf(product))
	}
	return product.Trace(), mat.Det(product)
}

// Between its edges, and only there, plain iteration finds the tongue's period.
func TestTonguesOfTheQuadraticMap(t *testing.T) {
	m, s := must(dyn.Parse(quadratic))(t), box(-3, 3, -3, 3)
	c := followCurve(t, first(t, m, bifurcation.NeimarkSacker, "q", 1, 0, 0), "p", "q", s)
	for _, rotation := range [][2]int{{1, 5}, {1, 6}, {2, 9}} {
		period := rotation[1]
		depth := (4*math.Cos(2*math.Pi*float64(rotation[0])/float64(period))-3)/4 - 0.12
		var ends []float64
		for _, edge := range must(bifurcation.Tongue(t.Context(), c, rotation[0], period, box(-3, 3, depth, 3)))(t) {
			ends = append(ends, edge.X[len(edge.X)-1])
		}
		for _, fraction := range []float64{-0.02, 0.02, 0.98, 1.02} {
			params := []float64{ends[0] + fraction*(ends[1]-ends[0]), depth}
			x, y := []float64{-0.45, 0}, make([]float64, 2)
			x[1] = x[0] * (1 - params[0])
			for range 50_000 {
				m.Func(y, x, params)
				x, y = y, x
			}
			iterate(m, period).Func(y, x, params)
			if gap := math.Hypot(y[0]-x[0], y[1]-x[1]); math.IsNaN(gap) || (gap < 1e-9) != (fraction > 0 && fraction < 1) {
				t.Errorf("%v: at %v of the way across, the orbit misses by %g", rotation, fraction, gap)
			}
		}
	}
	count := 0
	for _, edge := range must(bifurcation.Tongue(t.Context(), c, 3, 11, s))(t) {
		for _, p := range edge.Special {
			trace, determinant := traceAndDeterminant(p)
			near(t, "the polynomial at 1", 1-trace+determinant, 0, 1e-8)
			if want, ok := map[bifurcation.Kind]float64{bifurcation.Resonance1To1: 1, bifurcation.FoldFlip: -1}[p.Kind]; ok {
				count++
				near(t, "the determinant at a "+p.Kind.String(), determinant, want, 1e-8)
			}
		}
	}
	if count == 0 {
		t.Error("the edges have no special point")
	}
}

// For this A the orbits of period 4 are born unstable at one edge.
func TestNeimarkSackerCurveFromAOneToFourResonance(t *testing.T) {
	m, s := must(dyn.Parse(resonant(4, -0.3-2i)))(t), box(-0.1, 0.1, -0.1, 0.1)
	c := followCurve(t, first(t, m, bifurcation.NeimarkSacker, "p", 1, 0, 0), "p", "q", s)
	curves := must(bifurcation.CurvesFrom(t.Context(), specialOf(t, c, bifurcation.Resonance1To4), "p", "q", s))(t)
	if len(curves) != 3 {
		t.Fatalf("got %d curves", len(curves))
	}
	for _, p := range curves[2].Points[1:] {
		trace, determinant := traceAndDeterminant(p)
		near(t, "the determinant", determinant, 1, 1e-9)
		near(t, "the trace", trace, 2*real(cmplx.Rect(1, p.Angle)), 1e-9)
	}
}

func TestBadInputToSwitching(t *testing.T) {
	ctx, c := t.Context(), specialCases["predator and prey"]
	m := must(dyn.Parse(c.text))(t)
	curve, crossing := c.curve(t, m), first(t, m, bifurcation.BranchPoint, "p", 1, 0, 0)
	resonance := specialOf(t, curve, bifurcation.Resonance1To4)
	moved, renamed := resonance, resonance
	moved.Map, renamed.Kind = m, bifurcation.Resonance1To2
	symmetric := must(dyn.Parse("x' = -(1 + p)*x + x^3; y' = (1 + q)*y - y^3; p = -0.1, q = -0.5"))(t)
	pitchfork := followCurve(t, first(t, symmetric, bifurcation.Flip, "p", 1, 0, 0), "p", "q", box(-1, 1, -1, 1)).Special[0]

	switchAt := func(p bifurcation.Point, step float64) error {
		_, err := bifurcation.Switch(ctx, p, bifurcation.SwitchSettings{Step: step})
		return err
	}
	from := func(p bifurcation.Point, y string, s bifurcation.CurveSettings) error {
		_, err := bifurcation.CurvesFrom(ctx, p, "p", y, s)
		return err
	}
	tongue := func(c bifurcation.Curve, p, q int, s bifurcation.CurveSettings) error {
		_, err := bifurcation.Tongue(ctx, c, p, q, s)
		return err
	}
	for _, c := range []struct {
		want string
		err  error
	}{
		{"needs a BranchPoint", switchAt(resonance, 0)},
		{"Func", switchAt(bifurcation.Point{Kind: bifurcation.BranchPoint}, 0)},
		{"which branch", switchAt(bifurcation.Point{Kind: crossing.Kind, Param: "p", Map: crossing.Map, Cycle: crossing.Cycle}, 0)},
		{"Step", switchAt(crossing, math.NaN())},
		{"Special", from(crossing, "q", c.box)},
		{"Special", from(bifurcation.Point{Kind: bifurcation.Cusp}, "q", c.box)},
		{`"r"`, from(resonance, "r", c.box)},
		{"Lower", from(resonance, "q", bifurcation.CurveSettings{})},
		{"outside", from(resonance, "q", box(0, 1, 0, 1))},
		{"widen", from(resonance, "q", box(2, 12, 2, 2.5))},
		{"is no", from(moved, "q", c.box)},
		{"is no", from(renamed, "q", c.box)},
		{"branch point", from(pitchfork, "q", box(-1, 1, -1, 1))},
		{"lowest terms", tongue(curve, 2, 10, c.box)},
		{"lowest terms", tongue(curve, 3, 5, c.box)},
		{"lowest terms", tongue(curve, 1, 0, c.box)},
		{"needs a Neimark-Sacker curve", tongue(bifurcation.Curve{}, 1, 5, c.box)},
		{"do not pass 1/90", tongue(curve, 1, 90, c.box)},
		{"Lower", tongue(curve, 1, 5, bifurcation.CurveSettings{})},
	} {
		if c.err == nil || !strings.HasPrefix(c.err.Error(), "bifurcation: ") || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want an error about %s", c.err, c.want)
		}
	}
	var cancel context.CancelFunc
	ctx, cancel = context.WithCancel(ctx)
	cancel()
	for i, err := range []error{switchAt(crossing, 0), from(resonance, "q", c.box), tongue(curve, 1, 5, c.box)} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d, cancelled: got %v", i, err)
		}
	}
}

// Where curves meet, each finds the point by a test function of its own. The
// neurons are steep, and their cycle of period 5 has many such points.
func TestCurvesAgreeOnWhereTheyMeet(t *testing.T) {
	m := must(dyn.Parse(`x' = 0.7*x - f(x) + p*f(y) + q; y' = 0.7*y - f(y) + p*f(x) + q
		f(u) = sigmoid(u/0.02); p = -0.18, q = 0.11`))(t)
	s := box(-0.7, -0.05, 0.05, 0.4)
	flips := followCurve(t, first(t, m, bifurcation.Flip, "p", 5, -0.317019, -0.096865), "p", "q", s)
	gap := func(p bifurcation.Point, x, y float64) float64 { return math.Hypot(p.Value-x, p.Map.Params[1].Value-y) }
	for _, kind := range []bifurcation.Kind{bifurcation.FoldFlip, bifurcation.Resonance1To2} {
		p := specialOf(t, flips, kind)
		other := must(bifurcation.CurvesFrom(t.Context(), p, "p", "q", s))(t)[0]
		if !slices.ContainsFunc(other.Special, func(q bifurcation.Point) bool {
			return q.Kind == kind && gap(p, q.Value, q.Map.Params[1].Value) < 1e-10
		}) {
			t.Errorf("the other curve misses the %v", kind)
		}
	}
	// This fold runs from one generalised flip to another.
	i := slices.IndexFunc(flips.Special, func(p bifurcation.Point) bool { return gap(p, -0.1775, 0.1172) < 1e-3 })
	fold := must(bifurcation.CurvesFrom(t.Context(), flips.Special[i], "p", "q", s))(t)[0]
	last := len(fold.X) - 1
	j := slices.IndexFunc(flips.Special, func(p bifurcation.Point) bool { return gap(p, fold.X[last], fold.Y[last]) < 1e-4 })
	if j < 0 || j == i || flips.Special[j].Kind != bifurcation.GeneralizedFlip {
		t.Errorf("the fold ends at (%v, %v), with %q", fold.X[last], fold.Y[last], fold.Warnings)
	}
}
