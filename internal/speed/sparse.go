package main

import (
	"sync"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/network"
)

// sparseGraphs have 20 links into each neuron, or that many on average.
var sparseGraphs = []struct {
	name string
	draw func(n int) network.Graph
}{
	{"ring", func(n int) network.Graph { return network.Ring(n, 20) }},
	{"random", func(n int) network.Graph { return network.RandomDigraph(n, 20, 4) }},
}

func sparseConfig(g network.Graph) network.Config {
	return network.Config{
		Weights: network.Sparse(g.WithRandomWeights(-1, 1, 3), 1),
		Kf:      0.2, Kr: 0.95, Alpha: 10, Bias: 2, Epsilon: 0.015, Start: dyn.Uniform(g.Size(), 0, 1, 2),
	}
}

// sparseWorkloads is W7: synchronous steps of a sparse network of 10,000 neurons.
func sparseWorkloads() (all []workload) {
	for _, kind := range sparseGraphs {
		config := sync.OnceValue(func() network.Config { return sparseConfig(kind.draw(10_000)) })
		all = append(all, workload{
			name: "W7 " + kind.name, unit: "steps/s", run: networkRun(config), checkSteps: 5, perStep: 1,
			printed: "numba-loop", expert: "numba-expert", script: "sparse.py", targets: [4]float64{1, 1, 1, 1},
		})
	}
	return all
}
