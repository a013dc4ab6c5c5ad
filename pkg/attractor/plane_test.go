package attractor_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/sweep"
)

func scan(t *testing.T, m dyn.Map, s attractor.PlaneSettings) attractor.PlaneResult {
	t.Helper()
	plane, err := attractor.Plane(t.Context(), m, s)
	if err != nil {
		t.Fatal(err)
	}
	return plane
}

func typed(t *testing.T, text string) dyn.Map {
	t.Helper()
	m, err := dyn.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// asFunction hides a map's equations, and its derivatives.
func asFunction(m dyn.Map) dyn.Map {
	f := m.Func
	m.Func = func(dst, x, p []float64) { f(dst, x, p) }
	return m
}

func ExamplePlane() {
	plane, err := attractor.Plane(context.Background(), models.Henon(1.4, 0.3), attractor.PlaneSettings{
		X: sweep.List("a", 0.2, 0.5, 1, 1.4, 1.6), Y: sweep.List("b", 0.3),
		Start: []float64{0, 0}, Transient: 1000, Steps: 100_000,
	})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%v\n%.2f\n", plane.Period.RawRowView(0), plane.Exponent.RawRowView(0))
	// Output:
	// [1 2 4 0 NaN]
	// [-0.21 -0.60 -0.16 0.42 NaN]
}

// Hénon's fixed point flips at a = 3(1−b)²/4, and its 2-cycle at (1−b)² + (1+b)²/4.
func TestHenonPeriodsAndExponentsAgainstClosedForms(t *testing.T) {
	s := attractor.PlaneSettings{
		X: sweep.Linear("a", 0.01, 1.3, 259), Y: sweep.Linear("b", -0.1, 0.35, 10), Start: []float64{0, 0}, Transient: 1000, Steps: 1000,
	}
	for _, m := range []dyn.Map{models.Henon(1, 1), asFunction(models.Henon(1, 1))} {
		plane := scan(t, m, s)
		for row, b := range s.Y.Values {
			first, second := 0.75*(1-b)*(1-b), (1-b)*(1-b)+(1+b)*(1+b)/4
			for col, a := range s.X.Values {
				got, want := plane.Period.At(row, col), 1.0
				if a > first {
					want = 2
				}
				// Next to a flip the orbit settles too slowly to tell, but no period may be wrong.
				if slow := min(math.Abs(a-first), math.Abs(a-second)) < 0.01; a < second && got != want && (!slow || got != 0) {
					t.Errorf("a = %v, b = %v: period %v, want %v", a, b, got, want)
				}
				x := (b - 1 + math.Sqrt((1-b)*(1-b)+4*a)) / (2 * a)
				multiplier := math.Sqrt(math.Abs(b))
				if d := a*a*x*x + b; d > 0 {
					multiplier = a*x + math.Sqrt(d)
				}
				if got := plane.Exponent.At(row, col); a < first && !(math.Abs(got-math.Log(multiplier)) < plane.Resolution) {
					t.Errorf("a = %v, b = %v: exponent %v, want %v", a, b, got, math.Log(multiplier))
				}
			}
		}
	}
}

func TestAPlaneAgreesWithSingleOrbitsWhateverItsWorkers(t *testing.T) {
	s := attractor.PlaneSettings{
		X: sweep.Linear("kr", 0.86, 0.89, 25), Y: sweep.Linear("kf", 0.1, 0.6, 9), Start: []float64{0.02, 0.01, 0}, Transient: 700, Steps: 2000, Workers: 1,
	}
	m := models.T1(0.3, 0.87, 4, 0.8, 0.015)
	plane, last := scan(t, m, s), 0
	s.Workers, s.Progress = 3, func(done, _ int) { last = done }
	if again := scan(t, m, s); !floats.Same(again.Exponent.RawMatrix().Data, plane.Exponent.RawMatrix().Data) || last != 225 {
		t.Errorf("three workers give another plane, or stop their progress at %d", last)
	}
	for row, kf := range s.Y.Values {
		for col, kr := range s.X.Values {
			orbit, _ := m.With("kr", kr).With("kf", kf).Start(s.Start)
			want, err := lyapunov.Largest(t.Context(), orbit, lyapunov.Settings{Transient: s.Transient, Steps: s.Steps})
			if got := plane.Exponent.At(row, col); err != nil || math.Abs(got-want.Value) > plane.Resolution {
				t.Errorf("kr = %v, kf = %v: %v, want %v (%v)", kr, kf, got, want.Value, err)
			}
		}
	}
}

func TestAwkwardOrbits(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		text             string
		start            []float64
		a                float64
		exponent, period float64
		warning          string
	}{
		{"x' = 0.5*x; y' = a*y", []float64{1, 1}, 0.9, math.Log(0.9), 1, ""},
		{"x' = a*x*(1 - x)", []float64{0.5}, 2, math.Inf(-1), 1, ""},
		{"x' = a*x*(1 - x)", []float64{0.5}, 4, math.Log(4), 1, "unstable cycle"},
		{"x' = a*x", []float64{1}, 1e-30, math.Log(1e-30), 1, ""},
		{"x' = a*x", []float64{0}, 1e30, math.Log(1e30), 1, "unstable cycle"},
		{"x' = a*x", []float64{1}, 1.01, nan, nan, "escapes"},
		{"x' = x; y' = a*y^2", []float64{1, 1}, 2, nan, nan, "escapes"},
		{"x' = a*x + 1e9", []float64{0}, 0.5, math.Log(0.5), 1, ""},
		{"x' = x + a mod 1", []float64{3}, 0.2, 0, 5, ""},
		{"x' = x + a mod 1", []float64{0}, math.Phi, 0, 0, ""},
	} {
		m := typed(t, c.text+"; a = 0; b = 0")
		for _, m := range []dyn.Map{m, asFunction(m)} {
			plane := scan(t, m, attractor.PlaneSettings{X: sweep.List("a", c.a), Y: sweep.List("b", 0), Start: c.start, Transient: 500, Steps: 1000})
			exponent, period, warnings := plane.Exponent.At(0, 0), plane.Period.At(0, 0), strings.Join(plane.Warnings, "\n")
			// Finite differences give a superstable slope of 1e-16 or so, not 0.
			right := floats.Same([]float64{exponent}, []float64{c.exponent}) || math.Abs(exponent-c.exponent) < 1e-4 || (math.IsInf(c.exponent, -1) && exponent < -20)
			if !right || !floats.Same([]float64{period}, []float64{c.period}) || !strings.Contains(warnings, c.warning) || (c.warning == "") != (warnings == "") {
				t.Errorf("%s at a = %v: exponent %v, period %v, warnings %q", c.text, c.a, exponent, period, warnings)
			}
		}
	}
}

func TestBadPlanesAreRefused(t *testing.T) {
	good := attractor.PlaneSettings{X: sweep.Linear("a", 0, 1, 3), Y: sweep.Linear("epsilon", 0.1, 1, 3), Start: []float64{0}, Steps: 10}
	neuron := models.Neuron(0.7, 1, 0.3, 0.02)
	for want, change := range map[string]func(s *attractor.PlaneSettings){
		`no parameter "c"`: func(s *attractor.PlaneSettings) { s.X.Name = "c" },
		"same parameter":   func(s *attractor.PlaneSettings) { s.X = s.Y },
		"epsilon is -1":    func(s *attractor.PlaneSettings) { s.Y = sweep.List("epsilon", 1, -1) },
		`axis "a"`:         func(s *attractor.PlaneSettings) { s.X = sweep.Linear("a", 0, 1, 0) },
		"has 2 values":     func(s *attractor.PlaneSettings) { s.Start = []float64{0, 0} },
		"Steps":            func(s *attractor.PlaneSettings) { s.Steps = 0 },
		"MaxPeriod":        func(s *attractor.PlaneSettings) { s.MaxPeriod = 1 << 20 },
		"number of points": func(s *attractor.PlaneSettings) {
			s.X, s.Y = sweep.Integers("a", 1, 12_000), sweep.Integers("k", 1, 12_000)
		},
	} {
		s := good
		change(&s)
		if _, err := attractor.Plane(t.Context(), neuron, s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	panics := neuron
	panics.Func = func(dst, _, p []float64) { dst[0] = []float64{0}[int(math.Abs(math.Sin(math.Pi*p[2]))+0.5)] }
	if _, err := attractor.Plane(t.Context(), panics, good); err == nil || !strings.Contains(err.Error(), "index out of range") {
		t.Errorf("a panic in the map gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	good.X, good.Progress = sweep.Linear("a", 0, 1, 1000), func(int, int) { cancel() }
	if _, err := attractor.Plane(ctx, neuron, good); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled plane gave %v", err)
	}
}
