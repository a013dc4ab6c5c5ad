package dyn_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// echo forgets its state, and so shows the drive: x′ = a + kick, y′ = kick.
var echo = dyn.Map{
	Dim: 2, Params: []dyn.Param{{Name: "a", Value: 10}},
	Func: func(dst, _, p []float64) { dst[0], dst[1] = p[0], 0 },
}

func driven(t *testing.T, m dyn.Map, d dyn.Drive, x ...float64) *dyn.Orbit {
	t.Helper()
	orbit := start(t, m, x...)
	if err := orbit.SetDrive(d); err != nil {
		t.Fatal(err)
	}
	return orbit
}

func TestDrivesFollowTheirFormulas(t *testing.T) {
	for _, c := range []struct {
		drive dyn.Drive
		want  func(t float64) float64
	}{
		{dyn.Ramp{Param: "a", From: 1, To: 3, At: 5, Steps: 8}, func(t float64) float64 { return min(3, max(1, 1+(t-5)/4)) }},
		{dyn.Decay{Param: "a", From: 3, To: 1, Factor: 0.6, At: 2}, func(t float64) float64 { return 1 + 2*math.Pow(0.6, max(0, t-2)) }},
		{dyn.Forcing{Param: "a", Amplitude: 2, Period: 7.5, Phase: 1}, func(t float64) float64 { return 10 + 2*math.Sin(2*math.Pi*t/7.5+1) }},
		{dyn.Forcing{Amplitude: 2, Period: math.Phi}, func(t float64) float64 { return 10 + 2*math.Sin(2*math.Pi*t/math.Phi) }},
		{dyn.Pulse{Size: 1, At: 3}, func(t float64) float64 { return 10 + max(0, 1-math.Abs(t-3)) }},
		{dyn.Pulse{Param: "a", Size: 1, At: 1, Every: 2}, func(t float64) float64 { return 10 + math.Mod(t, 2) }},
		{dyn.Pulse{Coordinates: []int{1}, Size: 1}, func(float64) float64 { return 10 }},
		{dyn.Schedule{Param: "a", Value: func(t int) float64 { return float64(t * t) }}, func(t float64) float64 { return t * t }},
	} {
		got := must(dyn.Record(t.Context(), driven(t, echo, c.drive, 0, 0), dyn.RecordSettings{Transient: 1, Samples: 100}))
		for step := range 100 {
			if want := c.want(float64(step)); math.Abs(got.At(step, 0)-want) > 1e-12 {
				t.Fatalf("%+v at time %d: %v, want %v", c.drive, step, got.At(step, 0), want)
			}
		}
	}
}

func TestNoiseIsWhiteGaussianAndSeeded(t *testing.T) {
	const n = 40_000
	record := func(seed uint64) *mat.Dense {
		orbit := driven(t, echo.With("a", 0), dyn.Noise{Sigma: 2, Seed: seed}, 0, 0)
		return must(dyn.Record(t.Context(), orbit, dyn.RecordSettings{Transient: 1, Samples: n}))
	}
	first := record(1)
	x, y := mat.Col(nil, 0, first), mat.Col(nil, 1, first)
	// Each is zero for white Gaussian noise, and is divided by its standard error times √n.
	for name, z := range map[string]float64{
		"mean": stat.Mean(x, nil) / 2, "deviation": (stat.StdDev(x, nil)/2 - 1) * math.Sqrt2,
		"kurtosis": stat.ExKurtosis(x, nil) / math.Sqrt(24), "x with y": stat.Correlation(x, y, nil),
		"x with its past": stat.Correlation(x[1:], x[:n-1], nil), "two seeds": stat.Correlation(x, mat.Col(nil, 0, record(2)), nil),
	} {
		if math.Abs(z)*math.Sqrt(n) > 4 {
			t.Errorf("%s is %.1f standard errors from 0", name, z*math.Sqrt(n))
		}
	}
	if !mat.Equal(first, record(1)) {
		t.Error("one seed gave two orbits")
	}
}

func TestClonesAndSpectraHonourADrive(t *testing.T) {
	orbit := driven(t, models.Henon(1.3, 0.3), dyn.Drives{
		dyn.Noise{Sigma: 1e-3}, dyn.Schedule{Param: "b", Period: 2, Value: func(t int) float64 { return []float64{0.1, 0.25}[t%2] }},
	}, 0, 0)
	orbit.Advance(11)
	clone := orbit.Clone()
	spectrum := must(lyapunov.Spectrum(t.Context(), orbit, lyapunov.Settings{Steps: 2000}))
	if sum, want := floats.Sum(spectrum.Exponents), math.Log(0.1*0.25)/2; math.Abs(sum-want) > 1e-9 {
		t.Errorf("the exponents add up to %v, want %v", sum, want)
	}
	if clone.Advance(2000); !slices.Equal(clone.State(), orbit.State()) {
		t.Errorf("the clone is at %v, and the original at %v", clone.State(), orbit.State())
	}
}

func TestPeriodAndDiagramsHonourADrive(t *testing.T) {
	forcing := dyn.Drives{dyn.Forcing{Amplitude: 0.01, Period: 3.5}, dyn.Pulse{Size: 0.01, Every: 3}}
	if p := must(dyn.Period(t.Context(), driven(t, models.Logistic(2.5), forcing, 0.3), dyn.PeriodSettings{Transient: 200})); p != 21 {
		t.Errorf("the period is %d, want 21", p)
	}
	ramp := dyn.Ramp{Param: "r", From: 2.5, To: 3.2, Steps: 1e5}
	if p := must(dyn.Period(t.Context(), driven(t, models.Logistic(2.5), ramp, 0.3), dyn.PeriodSettings{Transient: 2e5})); p != 2 {
		t.Errorf("after a ramp the period is %d, want 2", p)
	}
	for want, drive := range map[string]dyn.Drive{"noise": dyn.Noise{Sigma: 1e-9}, "100000 steps": ramp} {
		_, err := dyn.Period(t.Context(), driven(t, models.Logistic(2.5), drive, 0.3), dyn.PeriodSettings{Transient: 100})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal that says %q", err, want)
		}
	}
	d := must(dyn.OrbitDiagram(t.Context(), echo, dyn.DiagramSettings{
		Param: "a", Values: []float64{1, 2}, Start: []float64{0, 0}, Transient: 1, Samples: 2, Drive: dyn.Pulse{Param: "a", Size: 0.5, Every: 2},
	}))
	if !slices.Equal(d.X, []float64{1.5, 1, 2.5, 2}) {
		t.Errorf("the diagram has %v", d.X)
	}
}

func TestBadDrivesNameTheField(t *testing.T) {
	for want, drive := range map[string]dyn.Drive{
		`no parameter "b"`: dyn.Ramp{Param: "b", Steps: 1}, "Ramp.Steps": dyn.Ramp{Param: "a"},
		"Decay.Factor": dyn.Decay{Param: "a", Factor: 1}, "Forcing.Period": dyn.Forcing{},
		"Pulse.Steps": dyn.Pulse{Steps: 3, Every: 2}, "Noise.Sigma": dyn.Noise{Sigma: math.NaN()},
		"not both": dyn.Noise{Param: "a", Coordinates: []int{0}}, "Coordinates[0] is 2": dyn.Noise{Coordinates: []int{2}},
		"Schedule.Value": dyn.Schedule{Param: "a"}, "Drives[1]": dyn.Drives{dyn.Noise{}, nil},
	} {
		if err := start(t, echo, 0, 0).SetDrive(drive); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	// A width that turns negative midway must not give a plausible orbit.
	orbit := driven(t, models.Neuron(0.7, 1, 0.3, 0.02), dyn.Forcing{Param: "epsilon", Amplitude: 0.1, Period: 20}, 0.1)
	var diverged *dyn.DivergenceError
	if err := dyn.Advance(t.Context(), orbit, 20); !errors.As(err, &diverged) {
		t.Errorf("got %v", err)
	}
}
