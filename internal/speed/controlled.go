package main

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/network"
)

// controlledWorkloads are sweeps of the limit of a clamp, on the networks of W1 and W2.
func controlledWorkloads() []workload {
	clamped := func(name string, c network.Config, limitStep float64) workload {
		return workload{
			name: name, unit: "updates/s", run: clampedSweep(c, limitStep), checkSteps: 7, perStep: float64(len(c.Start) * sweepPoints),
			printed: "numba-dense", expert: "numba-expert", script: "controlled.py", targets: networkTargets,
		}
	}
	return []workload{
		clamped("W9 synchronous", hebbianConfig(100, 4, 1.0/4), 1.0/16),
		clamped("W9 asynchronous", walshConfig(0.4), 1.0/64),
	}
}

func clampedSweep(c network.Config, limitStep float64) run {
	configs, n := make([]network.Config, sweepPoints), len(c.Start)
	for k := range configs {
		c.Control = control.Clamp{Limit: float64(k+1) * limitStep, Every: 5}
		configs[k] = c
	}
	return func(_ context.Context, steps int) (float64, error) {
		batch, err := network.NewBatch(configs)
		if err != nil {
			return 0, err
		}
		batch.Advance(steps)
		sum, state := 0.0, make([]float64, batch.Dim())
		for lane := range configs {
			batch.StateTo(state, lane)
			sum += floats.Norm(state[n:], 1)
		}
		return sum / float64(n*sweepPoints), nil
	}
}
