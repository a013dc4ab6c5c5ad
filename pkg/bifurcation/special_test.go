package bifurcation_test

import (
	"math"
	"strings"
	"testing"

	"example.org/itinera/pkg/bifurcation"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/models"
)

type special struct {
	kind bifurcation.Kind
	p, q float64
}

// checkSpecial compares a curve's special points, in order, and allows no doubtful one.
func checkSpecial(t *testing.T, c bifurcation.Curve, want ...special) {
	t.Helper()
	if len(c.Special) != len(want) || strings.Contains(strings.Join(c.Warnings, ""), "may be") {
		t.Fatalf("got %v and the warnings %q, want %v", kinds(c.Special), c.Warnings, want)
	}
	for i, p := range c.Special {
		tolerance := 1e-10
		if p.Map.Jacobian == nil {
			tolerance = 1e-6
		}
		if p.Kind != want[i].kind {
			t.Fatalf("got %v, want %v", kinds(c.Special), want)
		}
		near(t, "p at the "+p.Kind.String(), p.Value, want[i].p, tolerance)
		near(t, "q at the "+p.Kind.String(), p.Map.Params[must(p.Map.ParamIndex(c.YParam))(t)].Value, want[i].q, tolerance)
	}
}

const (
	predatorPrey = "x' = p*x*(1 - x - y); y' = q*x*y; p = 3, q = 2.5"
	// A fixed point has q = (1−p)x − x², and multipliers of sum p and product −2x.
	quadratic = "x' = p*x + y; y' = x^2 + q; p = 0.3, q = 0"
	// This turns (u, v) by 1 and stretches it by 1 + q + p/4.
	rotor = "; r = 1 + q + p/4 - u^2 - v^2; u' = r*(u*cos(1) - v*sin(1)); v' = r*(u*sin(1) + v*cos(1))"
)

// specialCase is a curve from the fixed point near guess, found by varying p.
type specialCase struct {
	text  string
	kind  bifurcation.Kind
	guess []float64
	box   bifurcation.CurveSettings
	want  []special
}

func (c specialCase) curve(t *testing.T, m dyn.Map) bifurcation.Curve {
	return followCurve(t, first(t, m, c.kind, "p", 1, c.guess...), "p", "q", c.box)
}

var specialCases = map[string]specialCase{
	"cusp": {"x' = x + p + q*x - x^3; p = 0, q = 0.3", bifurcation.Fold, []float64{0.5}, box(-1, 1, -1, 0.6), []special{{bifurcation.Cusp, 0, 0}}},
	"generalised flip": {
		"x' = -(1 + p)*x + 0.5*x^2 + q*x^3 + x^5; p = -0.1, q = 0.3", bifurcation.Flip, []float64{0}, box(-0.2, 0.2, -0.6, 0.6),
		[]special{{bifurcation.GeneralizedFlip, 0, -0.25}},
	},
	"Chenciner": {
		"s = 1 + p + (q - 0.1)*(x^2 + y^2); x' = s*(x*cos(1) - y*sin(1)); y' = s*(x*sin(1) + y*cos(1)); p = -0.1, q = 0.3",
		bifurcation.NeimarkSacker, []float64{0, 0}, box(-1, 1, -1, 1), []special{{bifurcation.Chenciner, 0, 0.1}},
	},
	"predator and prey": {
		predatorPrey, bifurcation.NeimarkSacker, []float64{0.4, 0.27}, box(2, 12, 2, 4), // it starts on the 1:4 resonance
		[]special{{bifurcation.Resonance1To2, 9, 2.25}, {bifurcation.Resonance1To3, 7, 7.0 / 3}, {bifurcation.Resonance1To4, 5, 2.5}},
	},
	"fold and rotor": {
		"x' = x + p - x^2; p = 0.04, q = -0.5" + rotor, bifurcation.Fold, []float64{0.2, 0, 0}, box(-0.5, 0.5, -0.6, 0.6),
		[]special{{bifurcation.FoldNeimarkSacker, 0, 0}},
	},
	"flip and rotor": {
		"x' = -(1 + p)*x + x^3; p = -0.04, q = -0.5" + strings.Replace(rotor, "- u^2", "+ x^2 - u^2", 1), bifurcation.Flip, []float64{0, 0, 0}, box(-0.5, 0.5, -0.9, 0.6),
		[]special{{bifurcation.FlipNeimarkSacker, 0, 0}},
	},
	"two rotors": {
		"s = 1 + p - x^2 - y^2; x' = s*(x*cos(2.5) - y*sin(2.5)); y' = s*(x*sin(2.5) + y*cos(2.5)); p = -0.04, q = -0.5" + rotor,
		bifurcation.NeimarkSacker, []float64{0, 0, 0, 0}, box(-0.5, 0.5, -0.6, 0.6), []special{{bifurcation.DoubleNeimarkSacker, 0, 0}},
	},
	"a neutral saddle is none": {
		"x' = x + p - x^2; y' = 2*y; z' = q*z; p = 0.04, q = 0.3", bifurcation.Fold, []float64{0.2, 0, 0}, box(-1, 1, 0.1, 0.9), nil,
	},
}

func TestSpecialPointsAgainstClosedForms(t *testing.T) {
	for name, c := range specialCases {
		t.Run(name, func(t *testing.T) {
			typedAndInGo(t, must(dyn.Parse(c.text))(t), func(t *testing.T, m dyn.Map) {
				for _, c.box.MaxStep = range append(dyn.Uniform(4, 0.01, 0.2, 1), 0) {
					checkSpecial(t, c.curve(t, m), c.want...)
				}
			})
		})
	}
}

// Each coefficient has poles on these curves, which are no special points of its own.
func TestSpecialPointsOfTheQuadraticMap(t *testing.T) {
	oneToOne, oneToTwo := special{bifurcation.Resonance1To1, 2, 0.25}, special{bifurcation.Resonance1To2, -2, -1.75}
	foldFlip := special{bifurcation.FoldFlip, 0, 0.25}
	typedAndInGo(t, must(dyn.Parse(quadratic))(t), func(t *testing.T, m dyn.Map) {
		curve := func(kind bifurcation.Kind) bifurcation.Curve {
			return followCurve(t, first(t, m.With("p", -0.3), kind, "q", 1, 0, 0), "p", "q", box(-3, 3, -3, 3))
		}
		checkSpecial(t, curve(bifurcation.Fold), oneToOne, foldFlip)
		checkSpecial(t, curve(bifurcation.Flip), foldFlip, oneToTwo)
		checkSpecial(t, curve(bifurcation.NeimarkSacker), oneToTwo,
			special{bifurcation.Resonance1To3, -1, -1.25}, special{bifurcation.Resonance1To4, 0, -0.75}, oneToOne)
	})
}

// The Hénon map keeps areas at b = −1, so the coefficient is 0 all along.
func TestRoundingMakesNoChencinerPoint(t *testing.T) {
	typedAndInGo(t, models.Henon(1, -0.9), func(t *testing.T, m dyn.Map) {
		c := followCurve(t, first(t, m, bifurcation.NeimarkSacker, "b", 1, 0.4, -0.4), "a", "b", box(-2, 4, -2, 0))
		for _, p := range c.Points {
			if p.Criticality() != "degenerate" {
				t.Fatalf("at a = %v the coefficient is %g ± %g", p.Value, p.Coefficient, p.CoefficientErr)
			}
		}
		if len(c.Special) != 4 {
			t.Fatalf("got %v and %q", kinds(c.Special), c.Warnings)
		}
		for _, p := range c.Special {
			cos := map[bifurcation.Kind]float64{bifurcation.Resonance1To1: 1, bifurcation.Resonance1To2: -1, bifurcation.Resonance1To3: -0.5}[p.Kind]
			near(t, p.Kind.String(), p.Value, cos*cos-2*cos, 1e-7)
		}
	})
}

// The coefficient is (q − 0.001)/q: its zero and its pole lie within one step.
func TestAPoleDoesNotHideAZero(t *testing.T) {
	m := must(dyn.Parse("x' = -(1 + p)*x + x^3 + x*y; y' = (1 - q)*y - 0.001*x^2; p = -0.1, q = 0.5"))(t)
	c := followCurve(t, first(t, m, bifurcation.Flip, "p", 1, 0, 0), "p", "q", box(-1, 1, -0.7, 0.9))
	checkSpecial(t, c, special{bifurcation.FoldFlip, 0, 0}, special{bifurcation.GeneralizedFlip, 0, 0.001})
}

func TestAJumpOfTheCoefficientIsAWarning(t *testing.T) {
	m := must(dyn.Parse("x' = -(1 + p)*x + sign(q - 0.1)*x^3; p = -0.1, q = 0.5"))(t)
	c := followCurve(t, first(t, m, bifurcation.Flip, "p", 1, 0), "p", "q", box(-1, 1, -1, 1))
	if len(c.Special) > 0 || len(c.Warnings) != 1 || !strings.Contains(c.Warnings[0], "may be a generalised flip") {
		t.Errorf("got %v and %q", kinds(c.Special), c.Warnings)
	}
}

func TestSwitchFromEitherBranch(t *testing.T) {
	for name, c := range map[string]struct{ a, b, outer float64 }{
		"pitchfork": {0, -1, 0.7}, "transcritical": {-1, 0, 0.5}, "narrow angle": {-30, 0, 0.017}, "steep pitchfork": {0, -50, 0.1}, "mixed": {-0.3, -1, 0.6},
	} {
		withAndWithoutJacobian(t, unfolding(c.a, c.b, 0, 1.3), func(t *testing.T, m dyn.Map) {
			for _, from := range []float64{0, c.outer} {
				p := must(bifurcation.Switch(t.Context(), first(t, m, bifurcation.BranchPoint, "p", 1, 1.3+from), bifurcation.SwitchSettings{}))(t)
				u := p.Cycle.Point(0)[0] - 1.3
				if trivial := math.Abs(u) < 1e-9; trivial == (from == 0) || math.Hypot(u, p.Value) < 1e-5 {
					t.Fatalf("%s, from %v: got u = %v at p = %v", name, from, u, p.Value)
				}
				near(t, name, u*(p.Value+u*(c.a+u*c.b)), 0, 1e-12)
			}
		})
	}
}

// The symmetric 2-cycle of x' = x³ − a·x breaks into those with x·x' = −1.
func TestSwitchBreaksTheSymmetryOfACycle(t *testing.T) {
	typedAndInGo(t, must(dyn.Parse("x' = x^3 - a*x; a = 1.8"))(t), func(t *testing.T, m dyn.Map) {
		p := must(bifurcation.Switch(t.Context(), first(t, m, bifurcation.BranchPoint, "a", 2, 0.9), bifurcation.SwitchSettings{}))(t)
		b := follow(t, p.Map, p.Cycle, "a", 1.5, 2.2)
		for _, p := range b.Points {
			near(t, "x·x'", p.Cycle.Point(0)[0]*p.Cycle.Point(1)[0], -1, 1e-8)
		}
		if b.Points[0].Value != 2.2 || b.Points[len(b.Points)-1].Value != 2.2 {
			t.Error("the branch does not hold both halves of the pitchfork")
		}
	})
}

// Two uncoupled flips cross with two eigenvectors.
func TestADoubleFlipIsNoResonance(t *testing.T) {
	typedAndInGo(t, must(dyn.Parse("x' = -(1 + p)*x + x^3; y' = -(1 + q)*y + y^3; p = -0.1, q = -0.5"))(t), func(t *testing.T, m dyn.Map) {
		checkSpecial(t, followCurve(t, first(t, m, bifurcation.Flip, "p", 1, 0, 0), "p", "q", box(-1, 1, -0.9, 0.7)))
	})
}
