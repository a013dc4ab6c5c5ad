package network_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/network"
)

// written returns the n×n matrix with those elements.
func written(n int, element func(i, j int) float64) *mat.Dense {
	w := mat.NewDense(n, n, nil)
	w.Apply(func(i, j int, _ float64) float64 { return element(i, j) }, w)
	return w
}

func adjacency(g network.Graph) *mat.Dense {
	w := mat.NewDense(g.Size(), g.Size(), nil)
	for l := range g.Links() {
		w.Set(l.To, l.From, l.Weight)
	}
	return w
}

const compositions = 8

// composition returns composed weights for n neurons, and their matrix by its definition.
func composition(kind, n int) (network.Weights, *mat.Dense) {
	set := randomSet(n, 3, uint64(n))
	s, g := signs(set), network.RandomDigraph(n, 4, 1).WithRandomWeights(-1, 1, 2)
	a, dense := adjacency(g), mat.NewDense(n, n, dyn.Uniform(n*n, -0.2, 0.2, 3))
	stored := func(shift, i, j int) (sum float64) {
		for q := range set {
			sum += s.At((q+shift)%3, i) * s.At(q, j)
		}
		return sum
	}
	ifDiagonal := func(i, j int, then, otherwise float64) float64 {
		if i == j {
			return then
		}
		return otherwise
	}
	hebbian := network.Hebbian(set, 0.03)
	switch kind {
	case 0:
		return hebbian, written(n, func(i, j int) float64 { return 0.03 * stored(0, i, j) })
	case 1:
		// No sum of these weights lies on the corner of a clamp, where there is no derivative.
		return network.Sparse(network.Ring(n, 4), 0.11), written(n, func(i, j int) float64 {
			return []float64{0, 0.11, 0.11, 0}[min((i-j+n)%n, (j-i+n)%n, 3)]
		})
	case 2:
		return network.Sum(hebbian, network.Sequence(set, 0.02)),
			written(n, func(i, j int) float64 { return 0.03*stored(0, i, j) + 0.02*stored(1, i, j) })
	case 3:
		return network.Sum(hebbian, network.Sparse(g, 0.2)).WithoutDiagonal().Scaled(0.5),
			written(n, func(i, j int) float64 { return ifDiagonal(i, j, 0, 0.015*stored(0, i, j)+0.1*a.At(i, j)) })
	case 4:
		return hebbian.Masked(g), written(n, func(i, j int) float64 { return 0.03 * stored(0, i, j) * a.At(i, j) })
	case 5:
		return network.Sum(network.Dense(dense), hebbian.WithoutDiagonal()),
			written(n, func(i, j int) float64 { return dense.At(i, j) + ifDiagonal(i, j, 0, 0.03*stored(0, i, j)) })
	case 6:
		return network.Sum(hebbian, network.Identity(n, -0.2)),
			written(n, func(i, j int) float64 { return 0.03*stored(0, i, j) + ifDiagonal(i, j, -0.2, 0) })
	}
	const m = 5
	left, right := randomSet(m, 1, 4), randomSet(n-m, 1, 5)
	sign := slices.Concat(network.Signs(left[0]), network.Signs(right[0]))
	return network.Blocks([][]network.Weights{
			{network.Hebbian(left, 0.1), network.Dense(dense.Slice(0, m, m, n))},
			{network.Associate(left, right, 0.05), {}},
		}), written(n, func(i, j int) float64 {
			switch {
			case j < m && i < m:
				return 0.1 * sign[i] * sign[j]
			case j < m:
				return 0.05 * sign[i] * sign[j]
			case i < m:
				return dense.At(i, j)
			}
			return 0
		})
}

// variants mixes composed weights, output functions and each neuron's parameters
// at random, under each controller and order.
func variants(controllers []control.Controller) []specimen {
	activations := []struct {
		network.Activation
		f func(u float64) float64
	}{
		{},
		{network.Tanh(), math.Tanh},
		{network.PiecewiseLinear(-1, 2), func(u float64) float64 { return max(-1, min(0.5+u, 2)) }},
		{network.Heaviside(0, 1), func(u float64) float64 { return math.Copysign(0.5, u) + 0.5 }},
		{network.CustomActivation(func(u float64) (x, slope float64) { return math.Atan(u), 1 / (1 + u*u) }, -1, 1), math.Atan},
	}
	var all []specimen
	source := rng.New(2)
	for k := range 80 {
		n, activation := 12+source.IntN(30), activations[k%len(activations)]
		s := specimen{name: fmt.Sprintf("mixture %d, N=%d", k, n), output: activation.f, config: network.Config{
			Kf: 0.3, Kr: 0.8, Alpha: 1, Biases: dyn.Uniform(n, 0, 0.6, source.Uint64()), Epsilon: 0.3,
			Start: dyn.Uniform(n, 0, 1, source.Uint64()), Activation: activation.Activation,
		}}
		c := &s.config
		c.Weights, s.weights = composition(k%compositions, n)
		for i, each := range []*[]float64{&c.Kfs, &c.Krs, &c.Alphas, &c.Epsilons} {
			if shared := []*float64{&c.Kf, &c.Kr, &c.Alpha, &c.Epsilon}[i]; source.IntN(3) == 0 {
				*each, *shared = dyn.Uniform(n, 0.8**shared, 1.2**shared, source.Uint64()), 0
			}
		}
		if source.IntN(2) == 0 {
			c.Control = controllers[source.IntN(len(controllers))]
		}
		if k >= 40 {
			s.picks = slices.Concat(source.Perm(n), source.Perm(n)[:7])
			c.Order = network.GivenOrder(s.picks)
		}
		all = append(all, s)
	}
	return all
}

func TestAnyWeightsGiveTheirMatrix(t *testing.T) {
	for _, s := range specimens() {
		wantClose(t, s.name, must(s.config.Weights.Matrix()).RawMatrix().Data, s.weights.RawMatrix().Data, 1e-13)
	}
}

func TestEqualValuesForEachNeuronChangeNoBit(t *testing.T) {
	for _, order := range []network.Order{{}, network.RandomOrder(1)} {
		c := chaotic(37, 3)
		c.Order = order
		each := func(v float64) []float64 { return slices.Repeat([]float64{v}, 37) }
		shared := must(network.New(c))
		c.Kfs, c.Krs, c.Alphas, c.Epsilons = each(c.Kf), each(c.Kr), each(c.Alpha), each(c.Epsilon)
		c.Kf, c.Kr, c.Alpha, c.Epsilon = 0, 0, 0, 0
		own := must(network.New(c))
		shared.Advance(500)
		own.Advance(500)
		wantSameBits(t, "the orbit", snapshot(own), snapshot(shared))
	}
}

// The dense network takes other paths through the step and the tangent.
func TestComposedWeightsHaveTheSpectrumOfTheirMatrix(t *testing.T) {
	for kind := range compositions {
		c := network.Config{Kf: 0.3, Kr: 0.5, Alpha: 0.2, Bias: 0.1, Epsilon: 1, Activation: network.Tanh(), Start: dyn.Uniform(13, -1, 1, 1)}
		weights, matrix := composition(kind, 13)
		var sums []float64
		for _, c.Weights = range []network.Weights{weights, network.Dense(matrix)} {
			r := must(lyapunov.Spectrum(t.Context(), must(network.New(c)), lyapunov.Settings{Transient: 300, Steps: 1000}))
			sums = append(sums, r.Exponents...)
		}
		wantClose(t, fmt.Sprint("composition ", kind), sums[:26], sums[26:], 0.01)
	}
}

func TestVariantsTakeDrivesNewWeightsAndBatches(t *testing.T) {
	for _, s := range variants([]control.Controller{nil}) {
		batch := must(network.NewBatch(slices.Repeat([]network.Config{s.config}, 3)))
		net := must(network.New(s.config))
		batch.Advance(20)
		net.Advance(20)
		wantSameBits(t, s.name+" in a batch", snapshot(batch.Network(2)), snapshot(net))

		half := s.config.Weights.Scaled(0.5)
		if err := net.SetWeights(half); err != nil {
			t.Fatal(err)
		}
		s.weights.Scale(0.5, s.weights)
		dense := net.Clone()
		if err := dense.SetWeights(network.Dense(s.weights)); err != nil {
			t.Fatal(err)
		}
		net.Step()
		dense.Step()
		wantClose(t, s.name+" with new weights", net.State(), dense.State(), 1e-12)

		if err := net.SetDrive(dyn.Ramp{Param: "scale", From: 0.1, To: 0.3, Steps: 40}); err != nil {
			t.Fatal(err)
		}
		wantExactTangent(t, s.name+" driven", net, 2)
		wantExactTangent(t, s.name+" driven on", net, 2)
		if err := net.SetDrive(dyn.Ramp{Param: "epsilon", From: 0.1, To: 0.3, Steps: 40}); (err == nil) != (s.config.Epsilons == nil) {
			t.Errorf("%s: driving epsilon gives %v", s.name, err)
		}
	}
}

func TestStoredPatternsStayPatterns(t *testing.T) {
	const n = 100_000 // whose matrix would take 80 GB
	set := randomSet(n, 3, 1)
	net := must(network.New(network.Config{
		Weights:    network.Sum(network.Hebbian(set, 0.1/n), network.Sequence(set, 1.0/n), network.Sparse(network.Ring(n, 2), 0.01)),
		Activation: network.Heaviside(-1, 1), Start: network.Signs(set[0]),
	}))
	for step := 1; step <= 4; step++ {
		net.Step()
		wantSameBits(t, "the sequence", net.Output(), network.Signs(set[step%3]))
	}
	if len(net.Memories()) != 3 {
		t.Errorf("the sum has %d memories", len(net.Memories()))
	}
}

func TestAStartOfSignsMeansOnAndOff(t *testing.T) {
	c := chaotic(3, 1)
	c.Start = []float64{1, -1, 1}
	wantSameBits(t, "logistic", must(network.New(c)).Output(), []float64{1, 0, 1})
	c.Activation = network.PiecewiseLinear(-2, 3)
	wantSameBits(t, "piecewise linear", must(network.New(c)).Output(), []float64{3, -2, 3})
}

func TestDilutionKeepsItsShare(t *testing.T) {
	const n = 200
	set := randomSet(n, 3, 1) // an odd number, so that no weight is 0
	for _, w := range []network.Weights{network.Hebbian(set, 0.5), network.Dense(must(network.Hebbian(set, 0.5).Matrix()))} {
		whole, kept := must(w.Matrix()).RawMatrix().Data, 0.0
		for k, weight := range must(w.Diluted(0.3, 1).Matrix()).RawMatrix().Data {
			if weight == whole[k] {
				kept++
			} else if weight != 0 {
				t.Fatalf("a weight of %v became %v", whole[k], weight)
			}
		}
		if math.Abs(kept-0.3*n*n) > 4*math.Sqrt(0.21*n*n) {
			t.Errorf("%v of %d links were kept", kept, n*n)
		}
	}
}

func TestBadVariantsAreRefused(t *testing.T) {
	four, five := network.Identity(4, 1), network.Identity(5, 1)
	sparse := func(g network.Graph) network.Config { return network.Config{Weights: network.Sparse(g, 1)} }
	for want, c := range map[string]network.Config{
		"Graph is not set":        sparse(network.Graph{}),
		"must be even":            sparse(network.Ring(9, 3)),
		"the limit is":            sparse(network.RandomGraph(1e7, 1e6, 1)),
		"more than the limit":     sparse(network.Torus(4000, 4000, 1000)),
		"degree is NaN":           sparse(network.RandomDigraph(9, math.NaN(), 1)),
		"rewiring is 2":           sparse(network.SmallWorld(9, 2, 2, 1)),
		"new neuron is 0":         sparse(network.ScaleFree(9, 0, 1).Undirected()),
		"link 0 is":               sparse(network.NewGraph(2, []network.Link{{From: 2}})),
		"at least one part":       {Weights: network.Sum()},
		"part 1 of the Sum is 5":  {Weights: network.Sum(four, five)},
		"block [0][1] is 5×5":     {Weights: network.Blocks([][]network.Weights{{four, five}, {{}, five}})},
		"row 0 of the Blocks":     {Weights: network.Blocks([][]network.Weights{{four, four}})},
		"network 0 of the Blocks": {Weights: network.Blocks([][]network.Weights{{{}}})},
		"neurons is 0":            {Weights: network.Blocks(nil)},
		"the mask has 5":          {Weights: four.Masked(network.Ring(5, 2))},
		"to keep is -1":           {Weights: four.Diluted(-1, 1)},
		"before composing":        {Weights: four.WithStrengths([]float64{1})},
		"the scale is +Inf":       {Weights: four.Scaled(math.Inf(1))},
		"pattern":                 {Weights: network.Sequence(nil, 1)},
		"must be square":          {Weights: network.Associate(randomSet(4, 1, 1), randomSet(5, 1, 1), 1)},
		"set Kr or Krs":           {Weights: four, Kr: 1, Krs: make([]float64, 4)},
		"Alphas has 3":            {Weights: four, Alphas: make([]float64, 3)},
		"least of Epsilons":       {Weights: four, Epsilons: make([]float64, 4)},
		"off the lower":           {Weights: four, Activation: network.Heaviside(1, 1)},
		"is nil":                  {Weights: four, Epsilon: 1, Activation: network.CustomActivation(nil, 0, 1)},
	} {
		if _, err := network.New(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
