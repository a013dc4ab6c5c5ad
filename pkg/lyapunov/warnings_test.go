package lyapunov_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
)

func scalar(f func(x float64) float64) dyn.Map {
	return dyn.Map{Dim: 1, Func: func(dst, x, _ []float64) { dst[0] = f(x[0]) }}
}

func TestSmallUnitsAreRightOrReported(t *testing.T) {
	s := lyapunov.Settings{Transient: 100, Steps: 5000}
	for unit, wrong := range map[float64]bool{1e9: false, 1: false, 5e-3: false, 1e-5: false, 1e-8: false, 1e-12: true} {
		m := scalar(func(x float64) float64 { return 0.97 * unit * math.Sin(math.Pi*x/unit) })
		bare := spectrum(m, s, 0.3*unit)
		m.Jacobian = func(dst, x, _ []float64) { dst[0] = 0.97 * math.Pi * math.Cos(math.Pi*x[0]/unit) }
		exact := spectrum(m, s, 0.3*unit)
		if exact.Warnings != nil || warns(bare, "exact Jacobian") != wrong {
			t.Errorf("unit %g: warnings %q, and with a Jacobian %q", unit, bare.Warnings, exact.Warnings)
		}
		if !wrong {
			wantClose(t, "no Jacobian", bare.Exponents, exact.Exponents, 1e-4)
		}
	}
}

func TestAnOrbitThatDecaysToZeroIsNotInSmallUnits(t *testing.T) {
	m := scalar(func(x float64) float64 { return 0.3*x + 0.5*(math.Exp(x)-1) })
	for transient := range 200 {
		if r := spectrum(m, lyapunov.Settings{Transient: transient, Steps: 32}, -0.5); r.Warnings != nil {
			t.Errorf("after %d steps: %q", transient, r.Warnings)
		}
	}
}

func TestASlowEscapeIsReported(t *testing.T) {
	for name, c := range map[string]struct {
		rule    dyn.Map
		escapes bool
	}{
		"exponential": {scalar(func(x float64) float64 { return 1.001 * x }), true},
		"square root": {scalar(func(x float64) float64 { return x + 1/x }), true},
		"settling":    {scalar(func(x float64) float64 { return 0.999*x + 1 }), false},
		"chaotic":     {models.Logistic(3.9), false},
	} {
		if r := spectrum(c.rule, lyapunov.Settings{Steps: 10000}, 0.3); warns(r, "escaping") != c.escapes {
			t.Errorf("%s: warnings %q", name, r.Warnings)
		}
	}
}

func TestALossAtTheStartAsksForATransient(t *testing.T) {
	m := scalar(func(x float64) float64 { return 1 - 1.9*x*x })
	if r := spectrum(m, lyapunov.Settings{Steps: 100}, 0); !warns(r, "no Transient") {
		t.Errorf("exponents %v, warnings %q", r.Exponents, r.Warnings)
	}
}

func TestAPlanarJacobianThatIsSingularButForRounding(t *testing.T) {
	m, start := linear(mat.NewDense(2, 2, []float64{0.3, 0.7, 0.033 + 1e-17, 0.077}))
	if r := spectrum(m, lyapunov.Settings{Transient: 100, Steps: 100}, start...); !warns(r, "singular Jacobian") {
		t.Errorf("exponents %v, warnings %q", r.Exponents, r.Warnings)
	}
}
