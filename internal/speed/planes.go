package main

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/sweep"
)

const planeSide = 64

// planeWorkloads is W6: the largest exponent over a plane, from typed equations.
// Each run parses and compiles them anew.
func planeWorkloads() []workload {
	plane := func(name, equations string, x, y sweep.Axis, start ...float64) workload {
		run := func(ctx context.Context, steps int) (float64, error) {
			m, err := dyn.Parse(equations)
			if err != nil {
				return 0, err
			}
			r, err := attractor.Plane(ctx, m, attractor.PlaneSettings{X: x, Y: y, Start: start, Steps: steps, Workers: 1})
			if err != nil {
				return 0, err
			}
			return mat.Sum(r.Exponent) / (planeSide * planeSide), nil
		}
		return workload{
			name: "W6 " + name, unit: "steps/s", run: run, checkSteps: 24, perStep: planeSide * planeSide,
			script: "planes.py", printed: "numba-plain", expert: "numba-expert", targets: [4]float64{8, 1, 8, 1},
		}
	}
	return []workload{
		plane("Hénon", `
			x' = 1 - a*x^2 + y
			y' = b*x
			a = 1.4, b = 0.3`,
			sweep.Linear("a", 0.2, 1.4, planeSide), sweep.Linear("b", 0.05, 0.3, planeSide), 0, 0),
		plane("Ikeda", `
			t  = 0.4 - c/(1 + x^2 + y^2)
			x' = 1 + u*(x*cos(t) - y*sin(t))
			y' = u*(x*sin(t) + y*cos(t))
			u = 0.9, c = 6`,
			sweep.Linear("u", 0.6, 0.9, planeSide), sweep.Linear("c", 4, 6, planeSide), 0, 0),
		plane("T1", `
			g(u) = 1/(1 + exp(-u/epsilon))
			x' = kr*x - alpha*g(x + z) + a
			y' = kr*y - alpha*g(y - z) + a
			z' = kf*z + (g(x + z) - g(y - z))/2
			kf = 0.3, kr = 0.88, alpha = 4, a = 0.8, epsilon = 0.015`,
			sweep.Linear("kr", 0.86, 0.89, planeSide), sweep.Linear("kf", 0.1, 0.6, planeSide), 0.02, 0.01, 0),
	}
}
