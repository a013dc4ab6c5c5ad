package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dimension"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/pattern"
	"example.org/itinera/pkg/recall"
)

// A run does some steps of a workload from its start, through the public API,
// and returns the checksum that baselines.py defines for it.
type run func(ctx context.Context, steps int) (float64, error)

// workload is one row of the table. Its name is the case in baselines.py.
type workload struct {
	name, unit string
	run        run
	// checkSteps is short enough that chaos has not yet amplified rounding.
	checkSteps int
	perStep    float64 // units of work in a step
	// fewestSteps keeps a slow path's timed runs from being all set-up.
	fewestSteps int
	// printed and expert name the two baselines that the targets refer to.
	printed, expert string
	// script is the file that holds them, unless that is baselines.py.
	script string
	// The targets are ratios: to printed and to the best baseline on AVX-512,
	// and the same on AVX2. 0 means none.
	targets [4]float64
	// textbook, if set, gives the checksum of every baseline but the expert.
	textbook run
}

// networkTargets asks of a network twice the best baseline's rate, on either set.
var networkTargets = [4]float64{0, 2, 0, 2}

func workloads() []workload {
	synchronous := func(n, p int) workload {
		return workload{
			name: fmt.Sprintf("W1 N=%d P=%d", n, p), unit: "steps/s", run: synchronousRun(n, p), checkSteps: 10, perStep: 1,
			printed: "numba-dense", expert: "numba-expert", targets: networkTargets,
		}
	}
	hebbian := func(n, p int) workload {
		return workload{
			name: fmt.Sprintf("W3 Hebbian N=%d P=%d", n, p), unit: "steps/s", run: hebbianSpectrum(n, p, 0), checkSteps: 12, perStep: 1,
			fewestSteps: 512,
			printed:     "numba-qr1", expert: "numba-reduced", targets: networkTargets,
			// Over a short run, the reduced tangent's exponents differ from the full one's.
			textbook: hebbianSpectrum(n, p, 1),
		}
	}
	return append([]workload{
		synchronous(100, 4),
		synchronous(400, 5),
		synchronous(10_000, 20),
		synchronous(250, 33),
		synchronous(77, 7),
		{
			name: "W2", unit: "updates/s", run: asynchronousSweep, checkSteps: 5, perStep: sweepNeurons * sweepPoints,
			printed: "numba-dense", expert: "numba-expert", targets: networkTargets,
		},
		{
			name: "W3 diffusive N=100", unit: "steps/s", run: diffusiveSpectrum, checkSteps: 12, perStep: 1,
			fewestSteps: 512,
			printed:     "numba-qr1", expert: "numba-qr8", targets: networkTargets,
		},
		hebbian(100, 4),
		hebbian(250, 33),
		hebbian(77, 7),
		{
			name: "W4", unit: "estimates/s", run: informationDimension(), checkSteps: 1, perStep: 1,
			printed: "numpy-unique", expert: "numba-grid", targets: [4]float64{4, 1, 4},
		},
		{
			name: "W5", unit: "steps/s", run: henonSpectrum, checkSteps: 20, perStep: 1,
			printed: "numba-generic", expert: "numba-generic", targets: [4]float64{1.5, 1.5, 1.5},
		},
	}, slices.Concat(planeWorkloads(), sparseWorkloads(), []workload{basinWorkload()}, controlledWorkloads())...)
}

func memories(n, p int, on func(q, i int) bool) pattern.Set {
	set := make(pattern.Set, p)
	for q := range set {
		set[q] = pattern.Pattern{Rows: 1, Cols: n, Bits: make([]bool, n)}
		for i := range n {
			set[q].Bits[i] = on(q, i)
		}
	}
	return set
}

func hebbianConfig(n, p int, scale float64) network.Config {
	draws := dyn.Uniform(n*p, 0, 1, 1)
	return network.Config{
		Weights: network.Hebbian(memories(n, p, func(q, i int) bool { return draws[q*n+i] >= 0.5 }), scale),
		Kf:      0.2, Kr: 0.95, Alpha: 10, Bias: 2, Epsilon: 0.015, Start: dyn.Uniform(n, 0, 1, 2),
	}
}

func synchronousRun(n, p int) run {
	return networkRun(sync.OnceValue(func() network.Config { return hebbianConfig(n, p, 25/float64(n)) }))
}

func networkRun(config func() network.Config) run {
	return func(ctx context.Context, steps int) (float64, error) {
		net, err := network.New(config())
		if err != nil {
			return 0, err
		}
		err = dyn.Advance(ctx, net, steps)
		state, n := net.State(), net.Size()
		return floats.Norm(floats.AddTo(state[:n], state[:n], state[n:]), 1), err
	}
}

const sweepNeurons, sweepPoints = 32, 128

var walsh = memories(sweepNeurons, 4, func(q, i int) bool { return i>>(4-q)&1 == 0 })

func walshConfig(coupling float64) network.Config {
	return network.Config{
		Weights: network.Hebbian(walsh, coupling/4), Kf: 0.2, Kr: 0.9, Alpha: 1, Bias: 0.5, Epsilon: 1.0 / 40,
		Start: walsh[0].Outputs(), Order: network.RandomOrder(3),
	}
}

func asynchronousSweep(ctx context.Context, steps int) (float64, error) {
	configs := make([]network.Config, sweepPoints)
	for k := range configs {
		configs[k] = walshConfig(0.0125 * float64(k+1))
	}
	batch, err := network.NewBatch(configs)
	if err != nil {
		return 0, err
	}
	results, err := recall.MeasureBatch(ctx, batch, walsh, recall.Settings{Steps: steps})
	sum := 0.0
	for lane, r := range results {
		sum += floats.Sum(r.Ratios) + floats.Norm(batch.Network(lane).State()[:sweepNeurons], 1)/(sweepNeurons*sweepPoints)
	}
	return sum, err
}

func absoluteSum(ctx context.Context, sys dyn.System, s lyapunov.Settings) (float64, error) {
	spectrum, err := lyapunov.Spectrum(ctx, sys, s)
	return floats.Norm(spectrum.Exponents, 1), err
}

func diffusiveSpectrum(ctx context.Context, steps int) (float64, error) {
	const n = 100
	net, err := network.NewDiffusive(network.DiffusiveConfig{
		K: 0.7, Alpha: 1, Epsilon: 0.02, Bias: 0.35,
		Weights: mat.NewDense(n, n, dyn.Uniform(n*n, 0, 0.01, 4)), Start: dyn.Uniform(n, -1, 1, 5),
	})
	if err != nil {
		return 0, err
	}
	return absoluteSum(ctx, net, lyapunov.Settings{Steps: steps})
}

func hebbianSpectrum(n, p, maxInterval int) run {
	config := sync.OnceValue(func() network.Config { return hebbianConfig(n, p, 1/float64(p)) })
	return func(ctx context.Context, steps int) (float64, error) {
		net, err := network.New(config())
		if err != nil {
			return 0, err
		}
		net.Step() // the baselines begin with the Jacobian at time 1
		return absoluteSum(ctx, net, lyapunov.Settings{Steps: steps, MaxInterval: maxInterval})
	}
}

// henon is written as a user would write it.
var henon = dyn.Map{
	Dim:      2,
	Params:   []dyn.Param{{Name: "a", Value: 1.4}, {Name: "b", Value: 0.3}},
	Func:     func(dst, x, p []float64) { dst[0], dst[1] = 1-p[0]*x[0]*x[0]+x[1], p[1]*x[0] },
	Jacobian: func(dst, x, p []float64) { dst[0], dst[1], dst[2], dst[3] = -2*p[0]*x[0], 1, p[1], 0 },
}

func informationDimension() run {
	points := sync.OnceValues(func() (*mat.Dense, error) {
		orbit, err := henon.Start([]float64{0.1, 0.1})
		if err != nil {
			return nil, err
		}
		return dyn.Record(context.Background(), orbit, dyn.RecordSettings{Transient: 1, Samples: 500_000})
	})
	return func(ctx context.Context, repeats int) (float64, error) {
		cloud, err := points()
		d := dimension.Result{Value: math.NaN()}
		for ; repeats > 0 && err == nil; repeats-- {
			d, err = dimension.Information(ctx, cloud, dimension.Settings{Scales: []float64{5e-3, 2.5e-3, 1.25e-3}})
		}
		return d.Value, err
	}
}

func henonSpectrum(ctx context.Context, steps int) (float64, error) {
	orbit, err := henon.Start([]float64{0.1, 0.1})
	if err != nil {
		return 0, err
	}
	spectrum, err := lyapunov.Spectrum(ctx, orbit, lyapunov.Settings{Steps: steps})
	if err != nil {
		return 0, err
	}
	return spectrum.Exponents[0], nil
}
