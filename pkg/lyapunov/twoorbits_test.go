package lyapunov_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/network"
)

// bare hides all but the four methods of a system.
type bare struct{ dyn.System }

// noTangent hides a controller's Tangent.
type noTangent struct{ control.Controller }

// The first orbit is the system's own, so the two methods see the same points.
func TestTwoOrbitsAgreeWithTheTangent(t *testing.T) {
	neurons := func(order network.Order, controller control.Controller) dyn.System {
		c := hebbian(20, 3)
		c.Order, c.Control = order, controller
		return must(network.New(c))
	}
	henon := func() dyn.System { return must(models.Henon(1.4, 0.3).Start([]float64{0, 0})) }
	standard := func() dyn.System { return must(models.Standard(5).Start([]float64{1, 2})) }
	tiny := func() dyn.System {
		return must(scalar(func(x float64) float64 { return 3.9 * x * (1 - x/1e-7) }).Start([]float64{3e-8}))
	}
	feedback := control.DelayFeedback{Gain: 0.1, Decay: 0.5}
	for name, pair := range map[string][2]dyn.System{
		"cloned": {henon(), henon()}, "with no Clone": {bare{henon()}, henon()}, "on a torus": {standard(), standard()},
		"in small units": {tiny(), tiny()},
		"random order":   {neurons(network.RandomOrder(1), nil), neurons(network.RandomOrder(1), nil)},
		"no Tangent":     {neurons(network.Order{}, noTangent{feedback}), neurons(network.Order{}, feedback)},
	} {
		got := must(lyapunov.TwoOrbits(t.Context(), pair[0], lyapunov.TwoOrbitSettings{Transient: 500, Steps: 3000}))
		want := must(lyapunov.Largest(t.Context(), pair[1], lyapunov.Settings{Transient: 500, Steps: 3000, MaxInterval: 1}))
		wantClose(t, name, []float64{got.Value, got.StdErr}, []float64{want.Value, want.StdErr}, 1e-5)
		wantClose(t, name+", the orbit", pair[0].State(), pair[1].State(), 0)
		if len(got.Warnings) != len(want.Warnings) {
			t.Errorf("%s: warnings %q", name, got.Warnings)
		}
	}
}

func TestTwoOrbitsSayWhatGoesWrong(t *testing.T) {
	random := hebbian(20, 3)
	random.Order = network.RandomOrder(1)
	single := scalar(func(x float64) float64 { return float64(float32(3.9 * x * (1 - x))) })
	for want, sys := range map[string]dyn.System{
		"Clone method":   bare{must(network.New(random))},
		"upper bound":    must(scalar(func(x float64) float64 { return min(2*x, 1) }).Start([]float64{0.3})),
		"critical point": must(models.Logistic(2).Start([]float64{0.5})),
		"Separation":     must(single.Start([]float64{0.3})),
		"a jump":         must(scalar(sineCircle).Start([]float64{0.3})),
		"diverges":       must(models.Henon(1.75, 0.3).Start([]float64{0, 0})),
		"is nil":         nil,
	} {
		e, err := lyapunov.TwoOrbits(t.Context(), sys, lyapunov.TwoOrbitSettings{Transient: 100, Steps: 1000})
		if !strings.Contains(fmt.Sprint(e.Warnings, err), want) {
			t.Errorf("got %+v and %v, want word of %s", e, err, want)
		}
	}
}

// n uncoupled baker's maps have n exponents ln 2 and n of ln ¼, and so the dimension 1.5n.
func TestKaplanYorkeRaisesCount(t *testing.T) {
	const n = 15
	slopes := slices.Concat(slices.Repeat([]float64{2}, n), slices.Repeat([]float64{0.25}, n), slices.Repeat([]float64{0.01}, 2*n))
	rule := dyn.Map{Dim: len(slopes), Func: func(dst, x, _ []float64) {
		for i, slope := range slopes {
			dst[i] = slope * x[i]
		}
	}}
	for _, guess := range []int{0, 1, 23, 1000} {
		orbit := must(rule.Start(make([]float64, rule.Dim)))
		s := lyapunov.Settings{Transient: 50, Steps: 100, Count: guess}
		d := must(lyapunov.KaplanYorke(t.Context(), orbit, s))
		if s.Count = len(d.Spectrum.Exponents); math.Abs(d.Value-1.5*n) > 1e-9 || orbit.Time() != 150 || s.Count > max(guess, 32) {
			t.Errorf("from %d: dimension %v from %d exponents, at time %d", guess, d.Value, s.Count, orbit.Time())
		}
		wantClose(t, "the spectrum", d.Spectrum.Exponents, spectrum(rule, s, make([]float64, rule.Dim)...).Exponents, 0)
	}
	henon := fullTangent{must(models.Henon(1.4, 0.3).Start([]float64{0, 0}))}
	d := must(lyapunov.KaplanYorke(t.Context(), henon, lyapunov.Settings{Transient: 100, Steps: 30_000, Count: 1}))
	wantClose(t, "with no way back", []float64{d.Value}, []float64{1.25827}, 3*d.StdErr)
}
