package main

import (
	"context"
	"errors"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/sweep"
)

const basinSide = 1000

// basinWorkload is W8. A step is a whole picture of the Ikeda map's basins, for which
// Itinera parses and compiles the equations, and finds the attractors, anew.
func basinWorkload() workload {
	run := func(ctx context.Context, pictures int) (checksum float64, err error) {
		for range pictures {
			m, err := dyn.Parse(`
				t  = 0.4 - 6/(1 + x^2 + y^2)
				x' = 1 + u*(x*cos(t) - y*sin(t))
				y' = u*(x*sin(t) + y*cos(t))
				u  = 0.9`)
			if err != nil {
				return 0, err
			}
			r, err := attractor.Basins(ctx, m, attractor.BasinSettings{
				X: sweep.Linear("x", -4, 6, basinSide), Y: sweep.Linear("y", -4, 6, basinSide), Workers: 1,
			})
			if err != nil {
				return 0, err
			}
			if len(r.Attractors) != 2 || !r.Attractors[1].Chaotic || r.Escaped+r.Undecided > 0 {
				return 0, errors.New("the Ikeda map's starts did not all lead to a fixed point or to chaos")
			}
			checksum = 0
			for i, label := range r.Labels.RawMatrix().Data {
				checksum += label * float64(1+i%7)
			}
		}
		return checksum, nil
	}
	return workload{
		name: "W8 Ikeda basins", unit: "starts/s", run: run, checkSteps: 1, perStep: basinSide * basinSide,
		script: "basins.py", printed: "numba-plain", expert: "numba-traps", targets: [4]float64{3, 0, 3, 0},
	}
}
