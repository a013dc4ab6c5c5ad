package bifurcation_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/bifurcation"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/models"
)

// typedAndInGo runs a test on a typed map, and on the same as a bare Go function.
func typedAndInGo(t *testing.T, m dyn.Map, test func(*testing.T, dyn.Map)) {
	t.Run("typed", func(t *testing.T) { test(t, m) })
	t.Run("Go", func(t *testing.T) { test(t, iterate(m, 1)) })
}

// iterate returns that power of m, with no derivatives.
func iterate(m dyn.Map, times int) dyn.Map {
	return dyn.Map{Dim: m.Dim, Params: m.Params, Moduli: m.Moduli, Func: func(dst, x, p []float64) {
		for range times {
			m.Func(dst, x, p)
			x = slices.Clone(dst)
		}
	}}
}

func first(t testing.TB, m dyn.Map, kind bifurcation.Kind, param string, period int, guess ...float64) bifurcation.Point {
	t.Helper()
	return locate(t, bifurcation.Point{Map: m, Cycle: find(t, m, period, guess...)}, kind, param, bifurcation.Settings{})
}

func TestCoefficientsAgainstClosedForms(t *testing.T) {
	const turning = "; s = 1 + p + c*(x^2 + y^2); x' = s*(x*cos(1) - y*sin(1)); y' = s*(x*sin(1) + y*cos(1)); p = -0.1"
	for _, c := range []struct {
		text        string
		kind        bifurcation.Kind
		guess       []float64
		want        float64
		criticality string
	}{
		{"x' = p*x*(1 - x); p = 2.9", bifurcation.Flip, []float64{0.6}, 9, "supercritical"},
		{"x' = -p*x + x^2 - 3*x^3; p = 0.9", bifurcation.Flip, []float64{0}, -2, "subcritical"},
		{"x' = -p*x + x^2 - x^3; p = 0.9", bifurcation.Flip, []float64{0}, 0, "degenerate"},
		{"x' = -p*tanh(200*x)/200; p = 0.9", bifurcation.Flip, []float64{0}, 40000.0 / 3, "supercritical"},
		{"x' = x - p*sin(x) mod 2*pi; p = 1.9", bifurcation.Flip, []float64{0}, 1.0 / 3, "supercritical"},
		{"x' = p*exp(x); p = 0.3", bifurcation.Fold, []float64{0.5}, 0.5, ""},
		// The eigenvectors are (1, 0.3) and (1, 1).
		{"x' = 1 - p*x^2 + y; y' = 0.3*x; p = -0.1", bifurcation.Fold, []float64{2, 0.6}, 0.1225 / 1.3 / math.Sqrt(1.09), ""},
		// With a unit eigenvector, |z|² is half of x² + y².
		{"c = -0.7" + turning, bifurcation.NeimarkSacker, []float64{0, 0}, -1.4, "supercritical"},
		{"c = 0.2" + turning, bifurcation.NeimarkSacker, []float64{0, 0}, 0.4, "subcritical"},
		// Kuznetsov, example 4.2, has −2 for an eigenvector of length √2.
		{"x' = p*x*(1 - y); y' = x; p = 1.9", bifurcation.NeimarkSacker, []float64{0.5, 0.5}, -1, "supercritical"},
	} {
		typedAndInGo(t, must(dyn.Parse(c.text))(t), func(t *testing.T, m dyn.Map) {
			p, bound := first(t, m, c.kind, "p", 1, c.guess...), 1e-11
			if m.Jacobian == nil {
				bound = 1e-4
			}
			near(t, c.text, p.Coefficient, c.want, p.CoefficientErr)
			near(t, "the error of "+c.text, p.CoefficientErr, 0, bound*max(1, math.Abs(c.want)))
			if p.Criticality() != c.criticality {
				t.Errorf("%s is %q", c.text, p.Criticality())
			}
		})
	}
}

// A cycle is a fixed point of an iterate, which is here differentiated as a whole.
func TestCoefficientsOfCyclesAreThoseOfTheIterate(t *testing.T) {
	quadratic := must(dyn.Parse("x' = a*x + y; y' = x^2 + b; a = 0.3, b = -0.9"))(t)
	for _, p := range []bifurcation.Point{
		first(t, models.Logistic(3.84), bifurcation.Fold, "r", 3, 0.15),
		first(t, models.Logistic(3.84), bifurcation.Flip, "r", 3, 0.15),
		first(t, models.Henon(1, 0.3), bifurcation.Flip, "a", 4, 1.27, -0.2),
		first(t, models.T1(0.3, 0.867, 4, 0.8, 0.015), bifurcation.Flip, "kr", 4, 0.07, 0.07, 0),
		first(t, quadratic.With("a", -0.6).With("b", 0.3), bifurcation.NeimarkSacker, "b", 2, -0.3, 0.9),
	} {
		q := first(t, iterate(p.Map, p.Cycle.Period), p.Kind, p.Param, 1, p.Cycle.Point(0)...)
		what := fmt.Sprintf("the %v of period %d", p.Kind, p.Cycle.Period)
		near(t, what, p.Coefficient, q.Coefficient, min(q.CoefficientErr, 1e-5*math.Abs(q.Coefficient)))
	}
}

// Past a supercritical point the attractor has the size that the normal form gives.
func TestCoefficientsPredictTheAttractor(t *testing.T) {
	const terms = "u = c1*x^2 + c2*x*y + c3*z^2 + c4*x*z + c9*x^3; v = c5*x^2 + c6*y^2; z' = 0.4*z + c7*x^2 + c8*x*y; p = 0.9"
	seen := map[string]bool{}
	for seed := range uint64(12) {
		kind, text := bifurcation.Flip, "x' = -p*x + 0.3*y + u; y' = 0.2*y + v; "+terms
		if seed%2 == 1 {
			kind, text = bifurcation.NeimarkSacker, "x' = p*(0.8*x - y) + u; y' = p*x + v; "+terms
		}
		for i, c := range dyn.Uniform(9, -1, 1, seed) {
			text += fmt.Sprintf("; c%d = %v", i+1, c)
		}
		p := first(t, must(dyn.Parse(text))(t), kind, "p", 1, 0, 0, 0)
		const excess, steps = 1e-4, 100_000
		m, x, next, mean := p.Map.With("p", 1+excess), []float64{0.005, 0, 0}, make([]float64, 3), 0.0
		for step := range 2 * steps {
			m.Func(next, x, m.ParamValues())
			if x, next = next, x; step >= steps {
				mean += floats.Dot(x, x) / steps
			}
		}
		if seen[fmt.Sprint(p.Criticality(), kind)] = true; p.Criticality() != "supercritical" {
			if mean < 100*excess {
				t.Errorf("seed %d: a small attractor lies past a %s %v", seed, p.Criticality(), kind)
			}
			continue
		}
		want := excess / math.Abs(p.Coefficient)
		if kind == bifurcation.NeimarkSacker {
			want *= 2 // x is z·q and its conjugate
		}
		near(t, fmt.Sprint("the mean square for seed ", seed), mean, want, 0.02*want)
	}
	if len(seen) != 4 {
		t.Errorf("the seeds give only %v", seen)
	}
}
