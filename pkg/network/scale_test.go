package network_test

import (
	"math"
	"runtime"
	"testing"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/network"
)

// All that is allocated on the way counts, and bounds what is held. A hub must
// not make every row as long as its own.
func TestSparseNetworksTakeMemoryLinearInTheirLinks(t *testing.T) {
	for name, draw := range map[string]func(n int) network.Graph{
		"ring":        func(n int) network.Graph { return network.Ring(n, 6) },
		"torus":       func(n int) network.Graph { return network.Torus(n/100, 100, 1.5) },
		"random":      func(n int) network.Graph { return network.RandomGraph(n, 6, 1) },
		"small world": func(n int) network.Graph { return network.SmallWorld(n, 6, 0.2, 1) },
		"scale-free":  func(n int) network.Graph { return network.ScaleFree(n, 3, 1) },
	} {
		for _, n := range []int{5000, 50_000} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			g := draw(n)
			must(network.New(network.Config{Weights: network.Sparse(g, 1), Epsilon: 1, Start: make([]float64, n)})).Advance(2)
			runtime.ReadMemStats(&after)
			if bytes := after.TotalAlloc - before.TotalAlloc; bytes > uint64(50*g.Len()+250*n) {
				t.Errorf("%s: %d neurons and %d links took %d bytes", name, n, g.Len(), bytes)
			}
		}
	}
}

func TestARingOfAMillionNeurons(t *testing.T) {
	const n = 1_000_000
	x := dyn.Uniform(n, 0, 1, 1)
	net := must(network.New(network.Config{Weights: network.Sparse(network.Ring(n, 2), 0.5), Epsilon: 1, Start: x}))
	net.Step()
	for i, eta := range net.State()[:n] {
		if want := (x[(i+n-1)%n] + x[(i+1)%n]) / 2; math.Abs(eta-want) > 1e-15 {
			t.Fatalf("η[%d] is %v, want %v", i, eta, want)
		}
	}
}
