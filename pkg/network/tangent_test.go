package network_test

import (
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/network"
)

type system[S dyn.System] interface {
	dyn.Cloner[S]
	dyn.TangentStepper
}

// wantExactTangent compares one tangent step of sys, which it takes, with
// central differences along random directions.
func wantExactTangent[S system[S]](t *testing.T, name string, sys S, cols int) {
	t.Helper()
	dim := sys.Dim()
	v, want := mat.NewDense(dim, cols, dyn.Uniform(dim*cols, -1, 1, 1)), mat.NewDense(dim, cols, nil)
	fd.Jacobian(want, func(next, along []float64) {
		var shifted mat.VecDense
		shifted.MulVec(v, mat.NewVecDense(cols, along))
		shifted.AddVec(&shifted, mat.NewVecDense(dim, sys.State()))
		clone := sys.Clone()
		if err := clone.SetState(shifted.RawVector().Data); err != nil {
			t.Fatal(err)
		}
		clone.Step()
		copy(next, clone.State())
	}, make([]float64, cols), &fd.JacobianSettings{Formula: fd.Central, Step: 1e-7})
	if err := sys.StepTangent(v); err != nil {
		t.Fatal(err)
	}
	wantClose(t, name, v.RawMatrix().Data, want.RawMatrix().Data, 1e-6)
}

func TestTangentStepsAgainstFiniteDifferences(t *testing.T) {
	for _, s := range specimens() {
		if s.config.Control == (control.Clamp{Limit: 0.3, Variable: control.Eta}) && s.picks != nil {
			s.config.Order = network.RandomOrder(1)
		}
		net := must(network.New(s.config))
		// The first steps have neurons for which Start still stands in.
		for _, cols := range []int{1, 3, 8, 8, 9} {
			wantExactTangent(t, s.name, net, cols)
		}
		if err := net.SetControl(control.DelayFeedback{Gain: 0.1, Delay: 1}); err != nil {
			t.Fatal(err)
		}
		wantExactTangent(t, s.name+", with a new controller", net, 2)
		wantExactTangent(t, s.name+", a step later", net, 2)
	}
}

func disordered() network.DiffusiveConfig {
	return network.DiffusiveConfig{
		K: 0.7, Alpha: 1, Epsilon: 0.02, Weight: 0.02, WeightDisorder: 1, Bias: 0.35, BiasDisorder: 0.2, Start: dyn.Uniform(21, -1, 1, 1),
	}
}

func TestDiffusiveTangentAgainstFiniteDifferences(t *testing.T) {
	net := must(network.NewDiffusive(disordered()))
	for _, cols := range []int{1, 8, 21} { // some neurons are saturated at first, and none later
		wantExactTangent(t, "diffusive", net, cols)
	}
}

type opaque struct{ control.Controller }

func TestAControllerWithoutATangentIsRefused(t *testing.T) {
	c := chaotic(4, 1)
	c.Control = opaque{control.Clamp{Limit: 1}}
	net := must(network.New(c))
	_, linearize := net.Linearize()
	for _, err := range []error{linearize, net.StepTangent(mat.NewDense(8, 1, nil))} {
		if err == nil || !strings.Contains(err.Error(), "Tangent method") || net.Time() != 0 {
			t.Errorf("got %v at time %d", err, net.Time())
		}
	}
}

func wantMapOf(t *testing.T, name string, sys dyn.System, m dyn.Map) {
	t.Helper()
	sys.Step()
	if err := m.CheckDerivatives(sys.State()); err != nil {
		t.Errorf("%s: %v", name, err)
	}
	orbits := []*dyn.Orbit{must(m.Start(sys.State())), must(m.Start(sys.State()))}
	var group sync.WaitGroup
	for _, orbit := range orbits {
		group.Go(func() { orbit.Advance(100) })
	}
	for range 100 {
		sys.Step()
	}
	group.Wait()
	wantSameBits(t, name, append(orbits[0].State(), orbits[1].State()...), slices.Repeat(sys.State(), 2))
	if m.With("epsilon", 0).Validate() == nil {
		t.Errorf("%s: epsilon 0 was accepted", name)
	}
}

func TestMaps(t *testing.T) {
	for k, s := range specimens() {
		if k%2 == 0 {
			s.config.Bias, s.config.Biases = 0.3, nil
		}
		net := must(network.New(s.config))
		m, err := net.Map()
		if free := s.picks == nil && s.config.Control == nil; free != (err == nil) {
			t.Errorf("%s: got %v", s.name, err)
		} else if free {
			wantMapOf(t, s.name, net, m)
		}
	}
	diffusive := must(network.NewDiffusive(disordered()))
	wantMapOf(t, "diffusive", diffusive, must(diffusive.Map()))
}

// The full tangent is the reference: it is checked against finite differences above.
func TestTheReducedTangentUnderAControllerGivesTheSameExponents(t *testing.T) {
	const size, memories = 12, 3
	pinning := control.Pinning{Target: slices.Repeat([]float64{1, 0}, size/2), Gain: 0.3}
	feedback := control.DelayFeedback{Gain: 0.01, Decay: 0.5, Delay: 2}
	for k, c := range []struct {
		control.Controller
		omitted int
	}{
		{control.Clamp{Limit: 0.6, Every: 7}, size - memories}, {feedback, size - memories},
		{control.Chain{pinning, control.During{Control: feedback, Steps: 3, Every: 5}}, size - memories},
		{control.Clamp{Limit: 0.01, Variable: control.Eta}, 0}, {adapting{}, 0},
	} {
		config := network.Config{
			Weights: network.Hebbian(randomSet(size, memories, 1), 0.005), Kf: 0.3, Kr: 0.7, Alpha: 1, Bias: 0.35, Epsilon: 0.02,
			Start: dyn.Uniform(size, 0, 1, 2), Control: c.Controller,
		}
		settings := lyapunov.Settings{Transient: 500, Steps: 4000, Count: 8}
		full := must(lyapunov.Spectrum(t.Context(), must(network.New(config)), settings))
		config.ReducedTangent = true
		net := must(network.New(config))
		if omitted := net.Dim() - must(net.Linearize()).Dim(); omitted != c.omitted {
			t.Errorf("controller %d: %d coordinates are left out, want %d", k, omitted, c.omitted)
		}
		// On one orbit, two frames differ by a bounded factor, and so their exponents by about 1/Steps.
		if reduced := must(lyapunov.Spectrum(t.Context(), net, settings)); !floats.EqualApprox(reduced.Exponents, full.Exponents, 10.0/4000) {
			t.Errorf("controller %d: got %.4f, want %.4f", k, reduced.Exponents, full.Exponents)
		}
	}
}
