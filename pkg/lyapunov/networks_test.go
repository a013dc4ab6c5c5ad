package lyapunov_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/pattern"
)

func hebbian(n, p int) network.Config {
	return network.Config{
		Weights: network.Hebbian(must(pattern.Random(pattern.RandomSettings{Count: p, Rows: 1, Cols: n, Seed: 1})), 1/float64(n)),
		Kf:      0.3, Kr: 0.8, Alpha: 1, Bias: 0.3, Epsilon: 0.05, Start: dyn.Uniform(n, 0, 1, 2),
	}
}

// textbook does gonum's Householder QR at every step.
func textbook(sys dyn.TangentStepper, transient, steps int) []float64 {
	n := sys.Dim()
	v, exponents := mat.NewDense(n, n, dyn.Uniform(n*n, -1, 1, 9)), make([]float64, n)
	var qr mat.QR
	var r mat.Dense
	for step := range transient + steps {
		if err := sys.StepTangent(v); err != nil {
			panic(err)
		}
		qr.Factorize(v)
		qr.QTo(v)
		qr.RTo(&r)
		for k := 0; k < n && step >= transient; k++ {
			exponents[k] += math.Log(math.Abs(r.At(k, k))) / float64(steps)
		}
	}
	slices.Sort(exponents)
	slices.Reverse(exponents)
	return exponents
}

// Other starting vectors, or other coordinates, change an exponent by a few nats
// over the whole run, and leave the sum alone.
func TestNetworkSpectraAgainstTheTextbookMethod(t *testing.T) {
	for name, change := range map[string]func(c *network.Config){
		"reduced":     func(*network.Config) {},
		"strengths":   func(c *network.Config) { c.Weights = c.Weights.WithStrengths([]float64{0.5, 1, 2}) },
		"no diagonal": func(c *network.Config) { c.Weights = c.Weights.WithoutDiagonal() },
		"random":      func(c *network.Config) { c.Order = network.RandomOrder(1) },
		"in turn":     func(c *network.Config) { c.Order = network.GivenOrder([]int{3, 1, 4, 0, 5, 9, 2, 6, 8, 7}) },
		"feedback":    func(c *network.Config) { c.Control = control.DelayFeedback{Gain: 0.1, Decay: 0.5} },
	} {
		c := hebbian(10, 3)
		change(&c)
		net := must(network.New(c))
		twin := net.Clone()
		got := must(lyapunov.Spectrum(t.Context(), net, lyapunov.Settings{Transient: 500, Steps: 2000}))
		want := textbook(twin, 500, 2000)
		wantClose(t, name, got.Exponents, want, 10.0/2000)
		// A random order now and then picks a neuron so often in one step that no
		// method keeps the last exponent's digits. Only that case may warn.
		if warns(got, "nearly singular") != (name == "random") {
			t.Errorf("%s: warnings %q", name, got.Warnings)
		} else if name != "random" {
			wantClose(t, name+", the sum", []float64{floats.Sum(got.Exponents)}, []float64{floats.Sum(want)}, 1e-7)
		}
		wantClose(t, name+", the orbit after rewinding", net.State(), twin.State(), 0)
	}
}

// fullTangent hides a system's reduced tangent, and its ability to rewind.
type fullTangent struct{ dyn.TangentStepper }

func TestAdaptiveIntervalLosesNoExponent(t *testing.T) {
	asynchronous := hebbian(32, 4)
	asynchronous.Order = network.RandomOrder(1)
	for name, build := range map[string]func() dyn.TangentStepper{
		"asynchronous": func() dyn.TangentStepper { return must(network.New(asynchronous)) },
		"diffusive": func() dyn.TangentStepper {
			return must(network.NewDiffusive(network.DiffusiveConfig{
				K: 0.7, Alpha: 1, Epsilon: 0.02, Weight: 0.005, WeightDisorder: 1, Bias: 0.35, Start: dyn.Uniform(100, -1, 1, 1),
			}))
		},
	} {
		s := lyapunov.Settings{Steps: 2000}
		wantClose(t, name, must(lyapunov.Spectrum(t.Context(), build(), s)).Exponents,
			must(lyapunov.Spectrum(t.Context(), fullTangent{build()}, s)).Exponents, 1e-8)
	}
}

func TestLeadingExponentsAreThoseOfTheFullSpectrum(t *testing.T) {
	net := must(network.New(hebbian(20, 3)))
	all := must(lyapunov.Spectrum(t.Context(), net.Clone(), lyapunov.Settings{Transient: 2000, Steps: 4000})).Exponents
	for _, count := range []int{1, 9, 22, 30} {
		got := must(lyapunov.Spectrum(t.Context(), net.Clone(), lyapunov.Settings{Transient: 2000, Steps: 4000, Count: count}))
		wantClose(t, "the leading exponents", got.Exponents, all[:count], 10.0/4000)
	}
}

// On a memory every neuron is saturated, and the Jacobian is diagonal.
func TestSaturatedNetworks(t *testing.T) {
	const n = 24
	memories := must(pattern.Random(pattern.RandomSettings{Count: 1, Rows: 1, Cols: n, Seed: 1}))
	for name, c := range map[string]struct {
		kr      float64
		control control.Controller
		want    [2]float64
	}{
		"free":    {0.9, nil, [2]float64{math.Log(0.9), math.Log(0.2)}},
		"k_r = 0": {0, nil, [2]float64{math.Log(0.2), math.Inf(-1)}},
		"clamped": {0.9, control.Clamp{Limit: 0.1, Every: 3}, [2]float64{math.Log(0.2), math.Inf(-1)}},
	} {
		net := must(network.New(network.Config{
			Weights: network.Hebbian(memories, 2), Kf: 0.2, Kr: c.kr, Alpha: 1, Bias: 0.5, Epsilon: 0.02,
			Start: memories[0].Outputs(), Control: c.control,
		}))
		got := must(lyapunov.Spectrum(t.Context(), net, lyapunov.Settings{Transient: 100, Steps: 3000}))
		wantClose(t, name, got.Exponents, append(slices.Repeat(c.want[:1], n), slices.Repeat(c.want[1:], n)...), 1e-8)
	}
}

func TestMemoryDoesNotGrowWithTheSteps(t *testing.T) {
	net := must(network.New(hebbian(20, 3)))
	net.Step()
	allocations := func(steps int) float64 {
		return testing.AllocsPerRun(1, func() { must(lyapunov.Spectrum(t.Context(), net, lyapunov.Settings{Steps: steps})) })
	}
	if few, many := allocations(100), allocations(10_000); many > few {
		t.Errorf("%v allocations for 100 steps, and %v for 10000", few, many)
	}
}

func TestAnOversizedSpectrumIsRefused(t *testing.T) {
	_, err := lyapunov.Spectrum(t.Context(), must(network.New(hebbian(20_000, 1))), lyapunov.Settings{Steps: 1})
	if err == nil || !strings.Contains(err.Error(), "smaller Count") {
		t.Errorf("got %v", err)
	}
}

// A clamp can destroy a tracked vector while a slower direction lives on.
func TestLeadingExponentsOfClampedNetworks(t *testing.T) {
	for _, every := range []int{3, 40, 200} {
		for _, limit := range []float64{0.2, 0.8} {
			c := hebbian(12, 2)
			c.Kf, c.Epsilon, c.Control = 0.05, 0.005, control.Clamp{Limit: limit, Every: every}
			s := lyapunov.Settings{Transient: 400, Steps: 4000}
			all := must(lyapunov.Spectrum(t.Context(), must(network.New(c)), s)).Exponents
			for _, s.Count = range []int{1, 5, 12, 20} {
				net := must(network.New(c))
				got := must(lyapunov.Spectrum(t.Context(), net, s)).Exponents
				name := fmt.Sprintf("%+v, the first %d", c.Control, s.Count)
				wantClose(t, name, got, all[:s.Count], 20.0/4000)
				if net.Time() != 4400 {
					t.Errorf("%s: the network is at time %d", name, net.Time())
				}
			}
		}
	}
}
