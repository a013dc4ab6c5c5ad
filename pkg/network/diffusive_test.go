package network_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/network"
)

// drawn recovers a realisation's inputs and weights from single steps.
func drawn(c network.DiffusiveConfig) (biases []float64, weights *mat.Dense) {
	n := len(c.Start)
	c.K, c.Alpha = 0, 0
	net := must(network.NewDiffusive(c))
	image := func(on int) []float64 {
		y := make([]float64, n)
		floats.AddConst(-100, y)
		if on >= 0 {
			y[on] = 100
		}
		if err := net.SetState(y); err != nil {
			panic(err)
		}
		net.Step()
		return net.State()
	}
	biases, weights = image(-1), mat.NewDense(n, n, nil)
	for j := range n {
		weights.SetCol(j, floats.SubTo(make([]float64, n), image(j), biases))
		weights.Set(j, j, c.Weight)
	}
	return biases, weights
}

func TestDisorderIsUniformAroundTheMean(t *testing.T) {
	c := disordered()
	c.Start = make([]float64, 200)
	biases, weights := drawn(c)
	for _, part := range []struct {
		values      []float64
		mean, reach float64
	}{{biases, 0.35, 0.07}, {weights.RawMatrix().Data, 0.02, 0.02}} {
		mean, deviation := stat.MeanStdDev(part.values, nil)
		want := part.reach / math.Sqrt(3)
		if floats.Min(part.values) < part.mean-part.reach || floats.Max(part.values) > part.mean+part.reach ||
			math.Abs(mean-part.mean) > 4*want/math.Sqrt(float64(len(part.values))) || math.Abs(deviation/want-1) > 0.15 {
			t.Errorf("mean %v and deviation %v, want %v and %v", mean, deviation, part.mean, want)
		}
	}
	if mat.EqualApprox(weights, weights.T(), 1e-3) {
		t.Error("the weights are symmetric unasked")
	}
	c.Symmetric, c.BiasDisorder = true, 0.4
	wider, symmetric := drawn(c)
	if !mat.EqualApprox(symmetric, symmetric.T(), 1e-15) {
		t.Error("the weights are not symmetric")
	}
	for i, bias := range biases {
		biases[i] = 0.35 + 2*(bias-0.35)
	}
	wantClose(t, "inputs at twice the disorder", wider, biases, 1e-15)
}

func TestBadDiffusiveConfigNamesTheField(t *testing.T) {
	for want, spoil := range map[string]func(c *network.DiffusiveConfig){
		"K is NaN":            func(c *network.DiffusiveConfig) { c.K = math.NaN() },
		"Epsilon is -1":       func(c *network.DiffusiveConfig) { c.Epsilon = -1 },
		"length of Start":     func(c *network.DiffusiveConfig) { c.Start = make([]float64, 20_000) },
		"WeightDisorder is":   func(c *network.DiffusiveConfig) { c.WeightDisorder = -1 },
		"with Weights, leave": func(c *network.DiffusiveConfig) { c.Weights = mat.NewDense(21, 21, nil) },
		"with Biases, leave":  func(c *network.DiffusiveConfig) { c.Bias, c.Biases = 0, c.Start },
		"has 2 rows": func(c *network.DiffusiveConfig) {
			c.Weight, c.WeightDisorder, c.Weights = 0, 0, mat.NewDense(2, 2, nil)
		},
	} {
		c := disordered()
		spoil(&c)
		if _, err := network.NewDiffusive(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}

func TestDiffusiveLanesHaveTheBitsOfLoneNetworks(t *testing.T) {
	var configs []network.DiffusiveConfig
	for lane := range 13 {
		c := network.DiffusiveConfig{
			K: 0.7 - 0.01*float64(lane), Alpha: 1, Epsilon: 0.02, Weight: 0.01, WeightDisorder: 1, Bias: 0.35,
			Seed: uint64(lane / 10 * lane / 12), Start: dyn.Uniform(21, -1, 1, uint64(lane)),
		}
		if lane == 3 {
			c.Drive = dyn.Noise{Sigma: 0.01, Seed: 1}
		}
		configs = append(configs, c)
	}
	kernel.ForEachISA(func(isa kernel.ISA) {
		var alone []*network.Diffusive
		for _, c := range configs {
			alone = append(alone, must(network.NewDiffusive(c)))
		}
		batch, joined, y := must(network.NewDiffusiveBatch(configs)), must(dyn.Together(alone)), make([]float64, 21)
		batch.Advance(300)
		must(dyn.AdvanceAll(t.Context(), joined, 300))
		for lane, c := range configs {
			what, net := fmt.Sprint("lane ", lane, " on ", isa), must(network.NewDiffusive(c))
			net.Advance(300)
			joined.StateTo(y, lane)
			wantSameBits(t, what, append(y, batch.MeanField(lane)), append(net.State(), net.MeanField()))
			taken := batch.Network(lane)
			taken.Advance(9)
			net.Advance(9)
			wantSameBits(t, what+", taken out", taken.State(), net.State())
		}
	})
	configs[2].Start = []float64{0}
	for want, configs := range map[string][]network.DiffusiveConfig{"at least one": nil, "in lane 0": {{}}, "lane 2 has 1 neurons": configs} {
		if _, err := network.NewDiffusiveBatch(configs); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReducedDiffusiveTangentIsTheFullOne(t *testing.T) {
	for _, c := range []network.DiffusiveConfig{
		{BiasDisorder: 0.2}, {WeightDisorder: 1}, {Start: []float64{0.1}}, {Drive: dyn.Ramp{Param: "alpha", From: 1, To: 0.9, Steps: 9}},
	} {
		c.K, c.Alpha, c.Epsilon, c.Weight, c.Bias, c.ReducedTangent = 0.7, 1, 0.02, 0.01, 0.35, true
		if c.Start == nil {
			c.Start = dyn.Uniform(21, -1, 1, 1)
		}
		n, net := len(c.Start), must(network.NewDiffusive(c))
		reduced, full := mat.NewDense(n, 5, dyn.Uniform(5*n, -1, 1, 2)), mat.NewDense(n, 5, dyn.Uniform(5*n, -1, 1, 2))
		must(net.Clone().Linearize()).Advance(reduced, 6)
		for range 6 {
			if err := net.StepTangent(full); err != nil {
				t.Fatal(err)
			}
		}
		if !mat.EqualApprox(reduced, full, 1e-13*mat.Norm(full, 2)) {
			t.Errorf("%+v: the tangents differ", c)
		}
	}
}
