package attractor_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/data"
	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/pattern"
	"example.org/itinera/pkg/sweep"
)

// hopfield returns networks without refractoriness that store three orthogonal patterns.
func hopfield(order network.Order, activation network.Activation) func(seed uint64) (*network.Network, error) {
	memories := make(pattern.Set, 3)
	for q := range memories {
		memories[q] = pattern.Pattern{Rows: 8, Cols: 8, Bits: make([]bool, 64)}
		for i := range 64 {
			memories[q].Bits[i] = i>>q&1 == 1
		}
	}
	return func(seed uint64) (*network.Network, error) {
		return network.New(network.Config{
			Weights: network.Hebbian(memories, 1.0/64), Epsilon: 0.015, Order: order, Activation: activation, Start: dyn.Uniform(64, 0, 1, seed),
		})
	}
}

func sample[S dyn.System](t *testing.T, newOrbit func(uint64) (S, error), s attractor.SampleSettings) attractor.SampleResult {
	t.Helper()
	r, err := attractor.Sample(t.Context(), newOrbit, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func ExampleSample() {
	newOrbit := func(seed uint64) (*dyn.Orbit, error) { return models.Ikeda(0.9).Start(dyn.Uniform(2, -4, 6, seed)) }
	r, err := attractor.Sample(context.Background(), newOrbit, attractor.SampleSettings{Starts: 2000})
	if err != nil {
		panic(err)
	}
	for _, a := range r.Attractors {
		fmt.Printf("%s: %.1f ± %.2f\n", a.Name, a.Fraction, a.StdErr)
	}
	// Output:
	// fixed point: 0.9 ± 0.01
	// chaos: 0.1 ± 0.01
}

// Three orthogonal patterns give 6 memories and reverses, and 8 mixtures. By symmetry
// the attractors of each kind have equal shares.
func TestAHopfieldNetworkHasItsMemoriesAndMixtures(t *testing.T) {
	for _, order := range []network.Order{{}, network.RandomOrder(1)} {
		newOrbit := hopfield(order, network.Activation{})
		r := sample(t, newOrbit, attractor.SampleSettings{Starts: 1500, Workers: 1})
		shares := map[bool][]float64{}
		for _, a := range r.Attractors {
			mixed := strings.HasPrefix(a.Name, "mixture")
			if shares[mixed] = append(shares[mixed], a.Fraction); a.Period != 1 || mixed != (a.Memory.Distance == 16) || !(a.Exponent < 0) {
				t.Errorf("%s has period %d and exponent %v, and is %d from a memory", a.Name, a.Period, a.Exponent, a.Memory.Distance)
			}
		}
		if len(shares[false]) != 6 || len(shares[true]) != 8 || r.Undecided != 0 {
			t.Fatal(summary(r.Census, 3))
		}
		for i, seed := range r.Seeds[:100] {
			net, _ := newOrbit(seed)
			net.Advance(200)
			a := r.Attractors[r.Labels[i]]
			memory := net.Memories()[a.Memory.Memory]
			if a.Memory.Reversed {
				memory = memory.Reverse()
			}
			if d, _ := memory.Distance(net.Output()); d != a.Memory.Distance || math.Abs(net.State()[5]-a.Points.At(0, 5)) > 1e-6 {
				t.Errorf("start %d ends %d from the memory of its label, %s", i, d, a.Name)
			}
		}
		if other := sample(t, newOrbit, attractor.SampleSettings{Starts: 1500, Workers: 4}); !slices.Equal(other.Labels, r.Labels) {
			t.Error("the labels depend on the workers")
		}
	}
}

func TestMemoriesAreNamedWhateverTheOutputLevels(t *testing.T) {
	r := sample(t, hopfield(network.Order{}, network.Tanh()), attractor.SampleSettings{Starts: 100})
	for _, a := range r.Attractors[:6] {
		// Pixel 0 is off in every memory.
		if !strings.HasSuffix(a.Name, fmt.Sprint("memory ", a.Memory.Memory)) || strings.HasPrefix(a.Name, "reversed") != (a.Outputs.At(0, 0) > 0) {
			t.Errorf("%s has the first output %v", a.Name, a.Outputs.At(0, 0))
		}
	}
}

// Twelve free logistic maps fill twelve dimensions. The last coordinate keeps the sign
// of its start, which is positive three times in four.
func TestChaosInManyDimensions(t *testing.T) {
	m := dyn.Map{Dim: 13, Func: func(dst, x, _ []float64) {
		for i := range 12 {
			dst[i] = 3.9 * x[i] * (1 - x[i])
		}
		dst[12] = math.Copysign(x[0], x[12])
	}}
	r := sample(t, func(seed uint64) (*dyn.Orbit, error) {
		x := dyn.Uniform(13, 0, 1, seed)
		x[12] -= 0.25
		return m.Start(x)
	}, attractor.SampleSettings{Starts: 300})
	if len(r.Attractors) != 2 || r.Undecided != 0 || !strings.Contains(fmt.Sprint(r.Warnings), "too many dimensions") {
		t.Fatal(summary(r.Census, 3), r.Warnings)
	}
	if a := r.Attractors[0]; !a.Chaotic || math.Abs(a.Fraction-0.75) > 3*a.StdErr || a.Points.At(0, 12) < 0 {
		t.Error(summary(r.Census, 3))
	}
}

func TestBadSamplesAreRefused(t *testing.T) {
	shared, _ := models.Henon(1.4, 0.3).Start([]float64{0, 0})
	calls := 0.0
	for want, newOrbit := range map[string]func(uint64) (*dyn.Orbit, error){
		"newOrbit is nil": nil,
		"system is nil":   func(uint64) (*dyn.Orbit, error) { return nil, nil }, //nolint:nilnil // the fault under test
		"start 0":         func(uint64) (*dyn.Orbit, error) { return models.Logistic(3).Start(nil) },
		"a new system":    func(uint64) (*dyn.Orbit, error) { return shared, nil },
		"for one seed":    func(uint64) (*dyn.Orbit, error) { calls++; return models.Logistic(3).Start([]float64{calls}) },
	} {
		if _, err := attractor.Sample(t.Context(), newOrbit, attractor.SampleSettings{Starts: 10}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func ExampleAlong() {
	// Ikeda's chaotic attractor is destroyed in a boundary crisis.
	r, err := attractor.Along(context.Background(), models.Ikeda(0.9), sweep.List("u", 0.88, 0.89, 0.9, 0.91, 0.92),
		attractor.BasinSettings{X: sweep.Linear("x", -4, 6, 40), Y: sweep.Linear("y", -4, 6, 40)})
	if err != nil {
		panic(err)
	}
	for _, b := range r.Branches {
		fmt.Println(b.Name, b.Index)
	}
	// Output:
	// fixed point [0 0 0 0 0]
	// chaos [1 1 1 -1 -1]
}

// x' = ax − x³ has two mirror images from a = 1, which double their way to chaos and merge
// at 3√3/2 = 2.598. From a = 3 on every orbit escapes.
func TestBranchesEndAtCrises(t *testing.T) {
	param := sweep.Linear("a", 1.53, 3.13, 33)
	s := line(-1.2, 1.1, 60)
	s.Lifetime = 50_000
	r, err := attractor.Along(t.Context(), typed(t, "x' = a*x - x^3\na = 2"), param, s)
	if err != nil || len(r.Branches) < 2 {
		t.Fatal(r.Branches, err)
	}
	for k, a := range param.Values {
		total := r.Escaped[k] + r.Undecided[k]
		for _, b := range r.Branches {
			total += b.Fraction[k]
		}
		first, second := r.Branches[0].Index[k], r.Branches[1].Index[k]
		if math.Abs(total-1) > 1e-12 || (r.Escaped[k] == 1) != (a > 3) || a < 2.7 && (first < 0 || (second >= 0) != (a < 2.598)) {
			t.Errorf("at a = %v: %s; the branches are at %d and %d", a, summary(r.Censuses[k], 2), first, second)
		}
		side := func(k int) bool { return r.Censuses[k].Attractors[r.Branches[1].Index[k]].Points.At(0, 0) > 0 }
		if a < 2.598 && side(k) != side(0) {
			t.Errorf("at a = %v a branch jumps to its mirror image", a)
		}
	}
	if r.Branches[1].Name != "fixed point → chaos" {
		t.Error(r.Branches[1].Name)
	}
	if _, err := attractor.Match(t.Context(), param, r.Censuses[1:], 0); err == nil {
		t.Error("a missing census passed")
	}
}

// In this network most starts wander for thousands of steps, among the same ranges as a
// cycle that is too long for MaxPeriod, and then fall into short cycles.
func TestTransientsAreNotCountedWithACoarseOutline(t *testing.T) {
	memories, err := data.Patterns("targeting")
	if err != nil {
		t.Fatal(err)
	}
	newOrbit := func(seed uint64) (*network.Network, error) {
		return network.New(network.Config{
			Weights: network.Hebbian(memories, 0.25), Kf: 0.2, Kr: 0.9, Alpha: 10, Bias: 2, Epsilon: 0.015, Start: dyn.Uniform(100, 0, 1, seed),
		})
	}
	r := sample(t, newOrbit, attractor.SampleSettings{Starts: 100})
	if !strings.Contains(fmt.Sprint(r.Warnings), "resembles the transients") {
		t.Error(r.Warnings)
	}
	const longCycle = 1310
	for i, label := range r.Labels {
		net, _ := newOrbit(r.Seeds[i])
		if net.Advance(40_000); label < 0 {
			if e, err := lyapunov.Largest(t.Context(), net, lyapunov.Settings{Transient: 2000, Steps: 5000}); err != nil || e.Value < -3*e.StdErr {
				t.Errorf("start %d is undecided, but ends on a set whose exponent is %v; %v", i, e.Value, err)
			}
			continue
		}
		x, period := slices.Clone(net.State()), 0
		for p := 1; p <= longCycle && period == 0; p++ {
			if net.Step(); floats.EqualApprox(x, net.State(), 1e-6) {
				period = p
			}
		}
		if a := r.Attractors[label]; a.Chaotic != (period == 0) || !a.Chaotic && period != cmp.Or(a.Period, longCycle) {
			t.Errorf("start %d ends with period %d, but is labelled %s", i, period, a.Name)
		}
	}
}

// The synchronised chaos swells at a blowout, just as a cycle next to it is destroyed.
func TestABranchGoesOnThroughABlowout(t *testing.T) {
	s := attractor.BasinSettings{X: sweep.Linear("x", -1.4, 0.4, 40), Y: sweep.Linear("y", -1.399, 0.401, 40)}
	r, err := attractor.Along(t.Context(), models.CoupledNeurons(0.7, 1, 0.15, 0.02, 0), sweep.List("w", -0.375, -0.37, -0.365), s)
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Branches) != 2 || r.Branches[0].Name != "chaos" || !slices.Equal(r.Branches[0].Index, []int{1, 0, 0}) {
		t.Errorf("%+v", r.Branches)
	}
	if !strings.Contains(fmt.Sprint(r.Warnings), "branch 0 (chaos) loses") {
		t.Error(r.Warnings)
	}
}
