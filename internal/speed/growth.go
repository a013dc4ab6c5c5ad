package main

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/sweep"
)

// allocated returns the bytes that f allocates in all, which bounds what it holds.
func allocated(f func() error) (float64, error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	err := f()
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc), err
}

func printGrowth(ctx context.Context, w io.Writer) error {
	for _, part := range []func(context.Context, io.Writer) error{printStepGrowth, printSparseGrowth, printSpectrumMemory, printTwoCores} {
		fmt.Fprintln(w)
		if err := part(ctx, w); err != nil {
			return err
		}
	}
	return nil
}

func printStepGrowth(ctx context.Context, w io.Writer) error {
	fmt.Fprintln(w, "| N | P | Steps/s | ns per N·P | Memory, bytes | Bytes per neuron |\n|---|---|---|---|---|---|")
	for _, size := range [][2]int{{1e3, 20}, {1e4, 20}, {1e5, 20}, {1e6, 20}, {1e6, 5}, {1e6, 80}} {
		n, p := size[0], size[1]
		config := hebbianConfig(n, p, 25/float64(n))
		var net *network.Network
		bytes, err := allocated(func() (err error) {
			net, err = network.New(config)
			return err
		})
		if err != nil {
			return err
		}
		rate, err := stepRate(ctx, net, 64)
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "| %d | %d | %s | %.3f | %s | %.0f |\n", n, p, short(rate), 1e9/rate/float64(n*p), short(bytes), bytes/float64(n))
	}
	return nil
}

func stepRate(ctx context.Context, net *network.Network, fewestSteps int) (float64, error) {
	return bestRate(ctx, func(ctx context.Context, steps int) (float64, error) {
		net.Advance(steps)
		return 0, ctx.Err()
	}, fewestSteps)
}

// printSparseGrowth counts the graph and its weights as part of building the network.
func printSparseGrowth(ctx context.Context, w io.Writer) error {
	fmt.Fprintln(w, "| Graph | N | Links | Steps/s | ns per link and step | Building, ns per link | Bytes per link |\n|---|---|---|---|---|---|---|")
	for _, kind := range sparseGraphs {
		for _, n := range []int{1e4, 1e5, 1e6} {
			var net *network.Network
			var links float64
			start := cpuSeconds()
			bytes, err := allocated(func() (err error) {
				g := kind.draw(n)
				links = float64(g.Len())
				net, err = network.New(sparseConfig(g))
				return err
			})
			building := cpuSeconds() - start
			if err != nil {
				return err
			}
			rate, err := stepRate(ctx, net, 1)
			if err != nil {
				return err
			}
			fmt.Fprintf(w, "| %s | %d | %s | %s | %.2f | %.0f | %.0f |\n",
				kind.name, n, short(links), short(rate), 1e9/rate/links, 1e9*building/links, bytes/links)
		}
	}
	return nil
}

func printSpectrumMemory(ctx context.Context, w io.Writer) error {
	spectrum := hebbianSpectrum(100, 4, 0)
	for _, steps := range []int{1e3, 1e5} {
		bytes, err := allocated(func() error {
			_, err := spectrum(ctx, steps)
			return err
		})
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "A spectrum of 200 exponents over %d steps allocates %.0f bytes.\n", steps, bytes)
	}
	return nil
}

// printTwoCores goes by the wall clock, and so needs an idle machine. Bare
// goroutines show how much of two cores the machine itself gives.
func printTwoCores(ctx context.Context, w io.Writer) error {
	const orbits, steps, pairs = 64, 100_000, 41
	orbit := synchronousRun(100, 4)
	swept := func(workers int) error {
		_, err := sweep.Run(ctx, sweep.Grid{sweep.Integers("point", 1, orbits)}, func(ctx context.Context, _ sweep.Point) ([]float64, error) {
			sum, err := orbit(ctx, steps)
			return []float64{sum}, err
		}, sweep.Settings{Columns: []string{"sum"}, Workers: workers})
		return err
	}
	bare := func(workers int) error {
		var group errgroup.Group
		group.SetLimit(workers)
		for range orbits {
			group.Go(func() error {
				_, err := orbit(ctx, steps)
				return err
			})
		}
		return group.Wait()
	}
	var speedups [2][]float64
	for range pairs {
		for k, way := range []func(workers int) error{swept, bare} {
			var seconds [2]float64
			for i := range seconds {
				start := time.Now()
				if err := way(i + 1); err != nil {
					return err
				}
				seconds[i] = time.Since(start).Seconds()
			}
			speedups[k] = append(speedups[k], seconds[0]/seconds[1])
		}
	}
	for k, name := range []string{"A sweep", "Bare goroutines"} {
		s := slices.Sorted(slices.Values(speedups[k]))
		fmt.Fprintf(w, "%s: two workers are %.2f× as fast as one (the median of %d pairs; quartiles %.2f and %.2f).\n",
			name, s[pairs/2], pairs, s[pairs/4], s[3*pairs/4])
	}
	return nil
}
