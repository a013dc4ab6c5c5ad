package network_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/network"
)

// A small world of tanh neurons, each with its own decay.
func ExampleSparse() {
	const n = 1000
	g := network.SmallWorld(n, 6, 0.1, 1)
	net, err := network.New(network.Config{
		Weights: network.Sparse(g, 1.0/6), Activation: network.Tanh(),
		Kf: 0.2, Krs: dyn.Uniform(n, 0.7, 0.9, 2), Alpha: 1, Epsilon: 0.05,
		Start: dyn.Uniform(n, -1, 1, 3),
	})
	if err != nil {
		log.Fatal(err)
	}
	net.Advance(100)
	fmt.Println(g.Len(), "links,", net.Distinct(0), "distinct neurons")
	// Output: 6000 links, 1000 distinct neurons
}

// A ring of three neurons drives three others, one each.
func ExampleBlocks() {
	ring := network.Sparse(network.Ring(3, 2), 1)
	w, err := network.Blocks([][]network.Weights{{ring, {}}, {network.Identity(3, 5), {}}}).Matrix()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(w))
	// Output:
	// ⎡0  1  1  0  0  0⎤
	// ⎢1  0  1  0  0  0⎥
	// ⎢1  1  0  0  0  0⎥
	// ⎢5  0  0  0  0  0⎥
	// ⎢0  5  0  0  0  0⎥
	// ⎣0  0  5  0  0  0⎦
}

func ExampleReadGraph() {
	g, err := network.ReadGraph("testdata/circuit.csv")
	if err != nil {
		log.Fatal(err)
	}
	for link := range g.Links() {
		fmt.Println(g.Names[link.From], "to", g.Names[link.To], link.Weight)
	}
	// Output:
	// motor to sensor -0.25
	// sensor to relay 1.5
	// motor to relay -1.125
	// sensor to motor 0.75
	// relay to motor 2.5
}

// Weakly coupled neurons forget their starts, and merge.
func ExampleObserve() {
	net, err := network.New(network.Config{
		Weights: network.Sparse(network.Ring(10, 2), 0.1), Kf: 0.2, Kr: 0.5, Alpha: 1, Epsilon: 1,
		Start: dyn.Uniform(10, 0, 1, 1),
	})
	if err != nil {
		log.Fatal(err)
	}
	o, err := network.Observe(context.Background(), net, network.ObserveSettings{Transient: 1, Samples: 2, Every: 99, Tolerance: 1e-9})
	fmt.Println(o.Times, o.Distinct, err)
	// Output: [1 100] [10 1] <nil>
}
