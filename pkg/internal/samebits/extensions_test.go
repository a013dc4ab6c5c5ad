package samebits

import (
	"math"
	"slices"
	"testing"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/pattern"
	"example.org/itinera/pkg/series"
	"example.org/itinera/pkg/table"
)

func sparse(g network.Graph) func(*network.Config, pattern.Set) {
	return func(c *network.Config, _ pattern.Set) {
		c.Weights = network.Sparse(g.WithRandomWeights(-1, 1, 1), 0.003)
	}
}

func eachNeuron(c *network.Config) {
	c.Kfs, c.Krs = dyn.Uniform(77, 0.2, 0.4, 1), dyn.Uniform(77, 0.68, 0.72, 2)
	c.Alphas, c.Epsilons = dyn.Uniform(77, 0.95, 1.05, 3), dyn.Uniform(77, 0.015, 0.025, 4)
	c.Kf, c.Kr, c.Alpha, c.Epsilon = 0, 0, 0, 0
}

func pinned(c *network.Config, memories pattern.Set) {
	c.Weights = c.Weights.WithoutDiagonal()
	c.Control = control.Chain{
		control.During{Control: control.Pinning{Target: memories[0].Outputs(), Gain: 0.1, Neurons: []int{3, 40, 7}}, Steps: 3, Every: 5},
		control.DelayFeedback{Gain: 0.002, Decay: 0.7, Delay: 2}, control.DelayFeedback{Gain: 0.001, Delay: 1},
	}
}

// extensions are the networks with composed weights, or with other neurons or controllers.
var extensions = map[string]func(c *network.Config, memories pattern.Set){
	"ring":        sparse(network.Ring(77, 6)),
	"torus":       sparse(network.Torus(7, 11, 1.5)),
	"random":      sparse(network.RandomGraph(77, 5, 2)),
	"small-world": sparse(network.SmallWorld(77, 6, 0.2, 3)),
	"scale-free":  sparse(network.ScaleFree(77, 2, 4)),
	"sequence": func(c *network.Config, memories pattern.Set) {
		c.Weights = network.Sum(c.Weights, network.Sequence(memories, 0.0001)).WithoutDiagonal()
	},
	"diluted": func(c *network.Config, _ pattern.Set) { c.Weights = c.Weights.Diluted(0.3, 5) },
	"blocks": func(c *network.Config, _ pattern.Set) {
		coupling := network.Identity(77, 0.002)
		c.Weights = network.Blocks([][]network.Weights{{c.Weights, coupling}, {coupling, c.Weights.Scaled(0.9)}})
		c.Start = dyn.Uniform(154, 0, 1, 6)
	},
	"pinned": pinned,
	"pinned-in-random-order": func(c *network.Config, memories pattern.Set) {
		pinned(c, memories)
		c.Order = network.RandomOrder(9)
	},
	"each-neuron": func(c *network.Config, _ pattern.Set) { eachNeuron(c) },
	// With x' = 2x − 1 these are the logistic neurons again.
	"tanh": func(c *network.Config, _ pattern.Set) {
		c.Activation, c.Alpha, c.Bias, c.Epsilon = network.Tanh(), 0.5, -0.15, 0.04
	},
	"piecewise-linear": func(c *network.Config, _ pattern.Set) { c.Activation, c.Epsilon = network.PiecewiseLinear(0, 1), 0.15 },
	"all-in-random-order": func(c *network.Config, _ pattern.Set) {
		eachNeuron(c)
		c.Weights = network.Sum(c.Weights, network.Sparse(network.RandomDigraph(77, 4, 7), 0.002))
		c.Activation, c.Order, c.Control = network.Tanh(), network.RandomOrder(8), control.DelayFeedback{Gain: 0.005, Decay: 0.7, Delay: 1}
		c.Alphas, c.Epsilons, c.Bias = dyn.Uniform(77, 0.48, 0.52, 3), dyn.Uniform(77, 0.03, 0.05, 4), -0.15
	},
}

func TestCommittedHashesOfExtensions(t *testing.T) {
	all := map[string]func() []float64{
		"orbit/heaviside": func() []float64 {
			return orbit(chaotic(func(c *network.Config, _ pattern.Set) { c.Activation = network.Heaviside(0, 1) }), 1000)
		},
		"observations": func() []float64 {
			o := must(network.Observe(t.Context(), chaotic(extensions["blocks"]), network.ObserveSettings{Samples: 50, Copies: 2}))
			return slices.Concat(o.Energy, o.SyncError, o.Distinct)
		},
	}
	all["neighbours"] = func() []float64 {
		// In a rounded series many neighbours tie, and a sample can fall just on a level of the histogram.
		x := must(must(table.ReadFile("../../../data/noisy-lorenz.csv")).Column("signal"))
		delay := must(series.ChooseDelay(t.Context(), x, series.DelaySettings{}))
		if i := slices.IndexFunc(delay.Information, math.IsNaN); i >= 0 {
			t.Errorf("the mutual information is NaN at lag %v", delay.Lags[i])
		}
		return must(series.ChooseDim(t.Context(), x, series.DimSettings{Delay: delay.Delay})).False
	}
	all["orbit/pyragas"] = func() []float64 {
		// It is too weak to end the chaos. OGY has no hash, since its design uses LAPACK.
		henon := models.Henon(1.4, 0.3)
		feedback := control.Pyragas{Gain: 0.02, Memory: 0.3, Delay: 2, Limit: 0.01}
		orbit := must(must(feedback.Map(henon)).Start(must(feedback.Start(henon, []float64{0.1, 0.1}))))
		return must(dyn.Record(t.Context(), orbit, dyn.RecordSettings{Samples: 1000})).RawMatrix().Data
	}
	for name, change := range extensions {
		all["orbit/"+name] = func() []float64 { return orbit(chaotic(change), 1000) }
		all["spectrum/"+name] = func() []float64 { return spectrum(chaotic(change), 200, 10) }
	}
	wantHashes(t, "testdata/extensions.txt", all)
}
