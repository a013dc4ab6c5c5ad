package bifurcation_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"example.org/itinera/pkg/bifurcation"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/models"
)

// unfolding is x' = x + p·u + a·u² + b·u³ + e, with u = x − centre, at p = 0.5.
func unfolding(a, b, e, centre float64) dyn.Map {
	return dyn.Map{
		Dim: 1, Params: []dyn.Param{{Name: "p", Value: 0.5}},
		Func: func(dst, x, p []float64) {
			u := x[0] - centre
			dst[0] = x[0] + u*(p[0]+u*(a+u*b)) + e
		},
		Jacobian: func(dst, x, p []float64) {
			u := x[0] - centre
			dst[0] = 1 + p[0] + u*(2*a+3*u*b)
		},
	}
}

// onlyBifurcation follows the fixed point near x with steps of many sizes, since a
// fault may show only when one lands in a certain place.
func onlyBifurcation(t *testing.T, m dyn.Map, x float64, kind bifurcation.Kind, value, tolerance float64) {
	t.Helper()
	withAndWithoutJacobian(t, m, func(t *testing.T, m dyn.Map) {
		for _, step := range append(dyn.Uniform(12, 0.005, 0.2, 1), 0) {
			b := must(bifurcation.Follow(t.Context(), m, find(t, m, 1, x), "p", bifurcation.FollowSettings{Lower: -0.6, Upper: 0.6, MaxStep: step}))(t)
			if got := kinds(b.Bifurcations); !slices.Equal(got, []bifurcation.Kind{kind}) || len(b.Warnings) > 0 {
				t.Fatalf("MaxStep %v: got %v and the warnings %q, want one %v", step, got, b.Warnings, kind)
			}
			near(t, "p", b.Bifurcations[0].Value, value, tolerance)
		}
	})
}

func TestFollowKeepsToItsSideOfAnImperfectBifurcation(t *testing.T) {
	for _, e := range []float64{1e-3, 1e-6, 1e-8, 1e-10} {
		t.Run(fmt.Sprint(e), func(t *testing.T) {
			fold := 3 * math.Cbrt(e*e/4) // 1.88988e-4 for 1e-6
			onlyBifurcation(t, unfolding(0, -1, e, 0), -0.7, bifurcation.Fold, fold, 1e-9)
			onlyBifurcation(t, unfolding(0, -1, e, 0), 0, bifurcation.Fold, fold, 1e-9)
			onlyBifurcation(t, unfolding(-1, 0, -e, 0), 0.5, bifurcation.Fold, 2*math.Sqrt(e), 1e-9)
			for _, m := range []dyn.Map{unfolding(0, -1, e, 0), unfolding(-1, 0, e, 0)} {
				b := follow(t, m, find(t, m, 1, 0.7), "p", -0.6, 0.6)
				if len(b.Bifurcations) > 0 || b.Points[0].Value != -0.6 || b.Points[0].Cycle.Point(0)[0] <= 0 {
					t.Errorf("the unbroken branch has %v, and begins at %v", kinds(b.Bifurcations), b.Points[0].Cycle.Point(0))
				}
			}
		})
	}
}

func TestFollowFindsABranchPointFromEitherBranch(t *testing.T) {
	for name, c := range map[string]struct{ a, b, outer float64 }{
		"pitchfork": {0, -1, 0.7}, "transcritical": {-1, 0, 0.5}, "steep pitchfork": {0, -50, 0.1},
	} {
		for _, centre := range []float64{0, 1.3} {
			t.Run(fmt.Sprint(name, centre), func(t *testing.T) {
				onlyBifurcation(t, unfolding(c.a, c.b, 0, centre), centre+c.outer, bifurcation.BranchPoint, 0, 1e-8)
				onlyBifurcation(t, unfolding(c.a, c.b, 0, centre), centre, bifurcation.BranchPoint, 0, 1e-8)
			})
		}
	}
}

// The tip of this pitchfork is 1e-4 wide. That is too fine for finite differences,
// which may stop there with an error, but must not turn off unseen.
func TestFollowRoundANarrowPitchfork(t *testing.T) {
	withAndWithoutJacobian(t, unfolding(0, -5000, 0, 1.3), func(t *testing.T, m dyn.Map) {
		for _, step := range append(dyn.Uniform(12, 0.005, 0.2, 1), 0) {
			b, err := bifurcation.Follow(t.Context(), m, find(t, m, 1, 1.31), "p", bifurcation.FollowSettings{Lower: -0.6, Upper: 0.6, MaxStep: step})
			if _, stopped := errors.AsType[*dyn.ConvergenceError](err); stopped && m.Jacobian == nil {
				near(t, "where it stopped", b.Points[0].Value, 0, 1e-6)
				continue
			}
			if got := kinds(b.Bifurcations); err != nil || !slices.Equal(got, []bifurcation.Kind{bifurcation.BranchPoint}) {
				t.Fatalf("MaxStep %v: got %v, %v", step, got, err)
			}
			near(t, "p", b.Bifurcations[0].Value, 0, 1e-6)
			near(t, "the far end", b.Points[0].Cycle.Point(0)[0], 1.3-math.Sqrt(0.6/5000), 1e-9)
		}
	})
}

// The multiplier is 1 + 2x², so a step may end where it counts as neutral.
func TestASubcriticalPitchforkIsListedOnce(t *testing.T) {
	withAndWithoutJacobian(t, unfolding(0, 1, 0, 0).With("p", -0.25), func(t *testing.T, m dyn.Map) {
		for _, step := range dyn.Uniform(200, 0.01, 0.05, 2) {
			b := must(bifurcation.Follow(t.Context(), m, find(t, m, 1, 0.5), "p", bifurcation.FollowSettings{Lower: -0.25, Upper: 1, MaxStep: step}))(t)
			if got := kinds(b.Bifurcations); !slices.Equal(got, []bifurcation.Kind{bifurcation.BranchPoint}) || len(b.Warnings) > 0 {
				t.Fatalf("MaxStep %v: got %v and the warnings %q", step, got, b.Warnings)
			}
			near(t, "x", b.Bifurcations[0].Cycle.Point(0)[0], 0, 1e-6)
		}
	})
}

// The symmetric 2-cycle of x' = x³ − a·x, x = ±√(a−1), breaks its symmetry at a = 2.
func TestLocateABranchPointFromAnAsymmetricCycle(t *testing.T) {
	m := dyn.Map{Dim: 1, Params: []dyn.Param{{Name: "a", Value: 2.1}}, Func: func(dst, x, p []float64) { dst[0] = x[0] * (x[0]*x[0] - p[0]) }}
	p := locate(t, bifurcation.Point{Map: m, Cycle: find(t, m, 2, 1.17)}, bifurcation.BranchPoint, "a", bifurcation.Settings{})
	near(t, "a", p.Value, 2, 1e-9)
	near(t, "x", p.Cycle.Point(0)[0], 1, 1e-5)
}

func TestADoubledCycleEndsInItsParentsFlip(t *testing.T) {
	for name, c := range map[string]struct {
		m                         dyn.Map
		period                    int
		guess, lower, upper, flip float64
	}{
		"logistic 2":  {models.Logistic(3.2), 2, 0.5, 2, 3.3, 3},
		"logistic 4":  {models.Logistic(3.5), 4, 0.5, 2, 3.52, 1 + math.Sqrt(6)},
		"on a bound":  {models.Logistic(3.2), 2, 0.5, 3, 3.3, 3},
		"symmetric":   {unfolding(0, 1, 0, 0).With("p", -2.25), 2, 0.5, -2.5, 0, -2},
		"subcritical": {unfolding(0, -1, 0, 0).With("p", -1.75), 2, 0.5, -3, -1.5, -2},
	} {
		withAndWithoutJacobian(t, c.m, func(t *testing.T, m dyn.Map) {
			for _, step := range []float64{0, 0.005, 0.07, 0.3} {
				s := bifurcation.FollowSettings{Lower: c.lower, Upper: c.upper, MaxStep: step}
				b := must(bifurcation.Follow(t.Context(), m, find(t, m, c.period, c.guess), m.Params[0].Name, s))(t)
				if len(b.Bifurcations) != 1 || b.Bifurcations[0].Kind != bifurcation.Flip || b.Bifurcations[0].Cycle.Period != c.period/2 {
					t.Fatalf("%s, MaxStep %v: got %v", name, step, kinds(b.Bifurcations))
				}
				near(t, name, b.Bifurcations[0].Value, c.flip, 1e-8)
			}
		})
	}
}

// The origin flips on the curve p·q − q³ + e = 0, which is an imperfect pitchfork.
func TestFollowCurveKeepsToItsSideOfANearCrossing(t *testing.T) {
	for _, e := range []float64{1e-4, 1e-6, 0} {
		gain := func(p []float64) float64 { return -1 + p[0]*p[1] - p[1]*p[1]*p[1] + e }
		m := dyn.Map{
			Dim: 1, Params: []dyn.Param{{Name: "p", Value: 0.5}, {Name: "q", Value: -0.7}},
			Func:     func(dst, x, p []float64) { dst[0] = gain(p)*x[0] + x[0]*x[0] },
			Jacobian: func(dst, x, p []float64) { dst[0] = gain(p) + 2*x[0] },
		}
		withAndWithoutJacobian(t, m, func(t *testing.T, m dyn.Map) {
			flip := locate(t, bifurcation.Point{Map: m, Cycle: find(t, m, 1, 0)}, bifurcation.Flip, "q", bifurcation.Settings{})
			c := followCurve(t, flip, "p", "q", bifurcation.CurveSettings{Lower: []float64{-1, -1}, Upper: []float64{0.64, 1}})
			want := -e / 0.64
			if e == 0 { // a true crossing is passed straight through
				want = 0.8
			}
			near(t, "the greatest q", slices.Max(c.Y), want, 1e-8)
		})
	}
}
