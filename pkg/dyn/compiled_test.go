package dyn_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/periodic"
)

// plain returns the map with its own Func and Jacobian, but as Go functions.
func plain(m dyn.Map) dyn.Map {
	f, jacobian := m.Func, m.Jacobian
	m.Func, m.Jacobian = func(dst, x, p []float64) { f(dst, x, p) }, func(dst, x, p []float64) { jacobian(dst, x, p) }
	return m
}

// ring is n coupled logistic maps.
func ring(n int) dyn.Map {
	text := "f(u) = r*u*(1 - u); r = 3.9\n"
	for i := range n {
		text += fmt.Sprintf("x%d' = 0.9*f(x%[1]d) + 0.1*f(x%d)\n", i, (i+1)%n)
	}
	return must(dyn.Parse(text))
}

func typedMaps() []dyn.Map {
	return []dyn.Map{
		models.Logistic(3.9), models.Henon(1.4, 0.3), models.Ikeda(0.9), models.Standard(3),
		models.T2(0.3, 0.885, 4, 0.8, 0.015, 0.01), ring(110),
	}
}

func TestEveryWayOfSteppingATypedMapGivesTheSameBits(t *testing.T) {
	const steps, lanes = 203, 100
	for _, m := range typedMaps() {
		var orbits []*dyn.Orbit
		var want [][]float64
		for lane := range lanes {
			own, x := m.With(m.Params[0].Name, m.Params[0].Value-1e-4*float64(lane)), dyn.Uniform(m.Dim, 0.01, 0.1, uint64(lane))
			byFunc, single, bulk := start(t, plain(own), x...), start(t, own, x...), start(t, own, x...)
			byFunc.Advance(steps)
			for range steps {
				single = single.Clone()
				single.Step()
			}
			if bulk.Advance(steps); !slices.Equal(bulk.State(), byFunc.State()) || !slices.Equal(single.State(), byFunc.State()) {
				t.Fatalf("%v: bulk %v, single %v, by Func %v", m.Names, bulk.State(), single.State(), byFunc.State())
			}
			orbits, want = append(orbits, start(t, own, x...)), append(want, byFunc.State())
		}
		ensemble := must(dyn.Together(orbits))
		if _, ok := ensemble.(dyn.Advancer); !ok {
			t.Fatalf("%v: the orbits take turns", m.Names)
		}
		must(dyn.AdvanceAll(t.Context(), ensemble, steps))
		for lane := range lanes {
			if got := ensemble.System(lane).(*dyn.Orbit); !slices.Equal(got.State(), want[lane]) || got.Time() != steps {
				t.Fatalf("%v: lane %d is at %v, want %v", m.Names, lane, got.State(), want[lane])
			}
		}
	}
}

func TestCompiledTangentsAgainstTheJacobian(t *testing.T) {
	for _, m := range typedMaps() {
		x, s := dyn.Uniform(m.Dim, 0.01, 0.1, 1), lyapunov.Settings{Transient: 20, Steps: 100}
		got, want := must(lyapunov.Spectrum(t.Context(), start(t, m, x...), s)), must(lyapunov.Spectrum(t.Context(), start(t, plain(m), x...), s))
		if !floats.EqualApprox(got.Exponents, want.Exponents, 1e-7) {
			t.Errorf("%v: %v, want %v", m.Names, got.Exponents, want.Exponents)
		}
		v := mat.NewDense(m.Dim, 1, slices.Clone(x))
		must(start(t, m, x...).Linearize()).Advance(v, 1)
		if want := must(m.Derivative(x, x)); !floats.EqualApprox(v.RawMatrix().Data, want, 1e-12) {
			t.Errorf("%v: one vector becomes %v, want %v", m.Names, v.RawMatrix().Data, want)
		}
	}
}

func TestADiagramIsTheSameInLanes(t *testing.T) {
	s := dyn.DiagramSettings{Param: "a", Values: floats.Span(make([]float64, 250), 1, 1.6), Start: []float64{0, 0}, Transient: 50, Samples: 30, Coordinate: 1}
	got, want := must(dyn.OrbitDiagram(t.Context(), models.Henon(1, 0.3), s)), must(dyn.OrbitDiagram(t.Context(), plain(models.Henon(1, 0.3)), s))
	if !slices.Equal(got.X, want.X) || !slices.Equal(got.Diverged, want.Diverged) || len(got.Diverged) == 0 || got.XName != "y" {
		t.Errorf("%d points and %d escapes, want %d and %d", len(got.X), len(got.Diverged), len(want.X), len(want.Diverged))
	}
}

func TestAnEditedCopyGetsNoStaleCodeOrDerivatives(t *testing.T) {
	m := must(dyn.Parse("x' = r*x*(1 - x); r = 2.5"))
	m.Func = func(dst, x, p []float64) { dst[0] = 1 + x[0]/p[0] }
	orbit := start(t, m, 0.3)
	largest := must(lyapunov.Largest(t.Context(), orbit, lyapunov.Settings{Transient: 100, Steps: 100}))
	cycle := must(periodic.Find(t.Context(), m, []float64{1}, 1, periodic.Settings{}))
	byParam := []float64{0}
	m.WithDerivatives().ParamJacobian(byParam, []float64{1}, m.ParamValues())
	got := []float64{orbit.State()[0], largest.Value, real(cycle.Multipliers[0]), byParam[0]}
	if want := []float64{5.0 / 3, math.Log(0.4), 0.4, -0.16}; !floats.EqualApprox(got, want, 1e-8) || m.TeX() != "" {
		t.Errorf("got %v, want %v", got, want)
	}

	m = models.Logistic(2.5)
	m.Jacobian = func(dst, _, _ []float64) { dst[0] = 3 }
	v := mat.NewDense(1, 1, []float64{1})
	if must(start(t, m, 0.3).Linearize()).Advance(v, 2); v.At(0, 0) != 9 {
		t.Errorf("a replaced Jacobian gives %v", v.At(0, 0))
	}
	m = models.Circle(0.75, 0)
	m.Moduli = nil
	lifted := start(t, m, 0)
	if lifted.Advance(100); lifted.State()[0] != 75 {
		t.Errorf("without Moduli the orbit is at %v", lifted.State())
	}
}

func TestAMapCutShortIsRefused(t *testing.T) {
	for _, m := range typedMaps() {
		m.Params = m.Params[:len(m.Params)-1]
		if _, err := m.Start(make([]float64, m.Dim)); err == nil || !strings.Contains(err.Error(), "Map.Params") {
			t.Errorf("%v: %v", m.Names, err)
		}
	}
	longer := models.Henon(1.4, 0.3)
	longer.Params = append(longer.Params, dyn.Param{Name: "unused"})
	if err := longer.CheckDerivatives([]float64{0.3, 0.1}); err != nil {
		t.Error(err)
	}
}

func TestAFuncAloneKeepsItsEquations(t *testing.T) {
	m := dyn.Map{Dim: 1, Func: must(dyn.Parse("x' = x/2")).Func}
	start(t, m, 1)
	runtime.GC()
	runtime.GC()
	if m.TeX() == "" {
		t.Error("the equations were collected")
	}
}

// BenchmarkLargestMap compiles a map near the limits, with a dense Jacobian.
func BenchmarkLargestMap(b *testing.B) {
	text, mean := "f(u) = r*sin(u); r = 3\n", "mean = 0"
	for i := range 256 {
		text, mean = text+fmt.Sprintf("x%d' = f(x%[1]d + mean/256)\n", i), mean+fmt.Sprintf(" + f(x%d)", i)
	}
	for b.Loop() {
		m := must(dyn.Parse(text + mean))
		m.Jacobian(make([]float64, 256*256), make([]float64, 256), m.ParamValues())
	}
}
