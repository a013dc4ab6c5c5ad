package recall_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/data"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/recall"
)

// Under the sequence rule, each memory evokes the next.
func ExampleOverlaps() {
	memories, err := data.Patterns("correlation-orthogonal")
	if err != nil {
		log.Fatal(err)
	}
	net, err := network.New(network.Config{
		Weights: network.Sequence(memories, 1), Activation: network.Heaviside(-1, 1), Start: network.Signs(memories[0]),
	})
	if err != nil {
		log.Fatal(err)
	}
	overlaps, err := recall.Overlaps(context.Background(), net, memories, recall.OverlapSettings{Samples: 3})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(overlaps.Values))
	// Output:
	// ⎡1  0  0  0⎤
	// ⎢0  1  0  0⎥
	// ⎣0  0  1  0⎦
}

// The orbit leaves label 0 for one step, which a gap of 1 bridges.
func ExampleStayRule() {
	for _, rule := range []recall.StayRule{{}, {Gap: 1}, {UntilNext: true}} {
		tracker, err := recall.NewTracker(2)
		if err != nil {
			log.Fatal(err)
		}
		tracker.Stays = rule
		if err := tracker.Add(1, 0, 0, -1, 0, 0, -1, -1, 1); err != nil {
			log.Fatal(err)
		}
		fmt.Println(tracker.Itinerary().Residences[0].Mean)
	}
	// Output:
	// 2
	// 5
	// 7
}

// A tent map of slope 2.5 loses a fifth of its orbits at each step, so they last 5 steps on average.
func ExampleLifetimes() {
	tent := dyn.Map{Dim: 1, Func: func(dst, x, _ []float64) { dst[0] = 2.5 * min(x[0], 1-x[0]) }}
	newOrbit := func(seed uint64) (*dyn.Orbit, error) { return tent.Start(dyn.Uniform(1, 0, 1, seed)) }
	r, err := recall.Lifetimes(context.Background(), newOrbit, recall.LifetimeSettings{
		Orbits: 2000, Limit: 1000, Ended: func(x []float64) bool { return x[0] > 1 },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f ± %.1f\n", r.Mean, r.StdErr)
	// Output: 5.1 ± 0.1
}
