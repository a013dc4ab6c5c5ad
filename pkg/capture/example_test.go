package capture_test

import (
	"context"
	"fmt"

	"example.org/itinera/data"
	"example.org/itinera/pkg/capture"
	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/network"
)

// The clamp stops the network wherever it is, and pinning takes it to the target.
func ExampleOnNetwork() {
	memories := must(data.Patterns("targeting"))
	wandering := func(seed uint64) (*network.Network, error) {
		return network.New(network.Config{
			Weights: network.Hebbian(memories, 1.0/4), Kf: 0.2, Kr: 0.9, Alpha: 10, Bias: 2, Epsilon: 0.015,
			Start: dyn.Uniform(100, 0, 1, seed),
		})
	}
	results := must(capture.OnNetwork(context.Background(), wandering, map[string]control.Controller{
		"clamp":   control.Clamp{Limit: 10},
		"pinning": control.Pinning{Target: memories[0].Outputs(), Gain: 3},
	}, capture.Showing(memories[:1], 0), capture.Settings{Starts: 60, Transient: 500, Steps: 400}))
	for _, r := range results {
		fmt.Printf("%s: %.2f of the starts, in %.0f steps, with an upkeep of %.0f\n", r.Name, r.Captured.Value, r.Time.Value, r.Upkeep.Value)
	}
	// Output:
	// clamp: 0.10 of the starts, in 7 steps, with an upkeep of 50
	// pinning: 1.00 of the starts, in 2 steps, with an upkeep of 96
}
