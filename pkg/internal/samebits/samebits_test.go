package samebits

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"flag"
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/data"
	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/pattern"
	"example.org/itinera/pkg/sweep"
)

var update = flag.Bool("update", false, "rewrite the committed hashes")

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func orbit(sys dyn.System, steps int) []float64 {
	return must(dyn.Record(context.Background(), sys, dyn.RecordSettings{Samples: 11, Every: steps / 10})).RawMatrix().Data
}

func spectrum(sys dyn.System, steps, count int) []float64 {
	r := must(lyapunov.Spectrum(context.Background(), sys, lyapunov.Settings{Transient: steps / 4, Steps: steps, Count: count}))
	values := slices.Concat(r.Exponents, r.StdErr)
	for _, quantity := range []func() (lyapunov.Estimate, error){r.KaplanYorke, r.Entropy} {
		if e, err := quantity(); err == nil {
			values = append(values, e.Value, e.StdErr)
		}
	}
	return values
}

// chaotic returns 77 weakly coupled neurons, each chaotic on its own, changed as asked.
func chaotic(change func(c *network.Config, memories pattern.Set)) *network.Network {
	memories := must(pattern.Random(pattern.RandomSettings{Count: 7, Rows: 7, Cols: 11, Seed: 1}))
	c := network.Config{
		Weights: network.Hebbian(memories, 0.0003), Kf: 0.3, Kr: 0.7, Alpha: 1, Bias: 0.35, Epsilon: 0.02, Start: dyn.Uniform(77, 0, 1, 2),
	}
	change(&c, memories)
	return must(network.New(c))
}

var variants = map[string]func(c *network.Config, memories pattern.Set){
	"hebbian": func(*network.Config, pattern.Set) {},
	"strengths-no-diagonal": func(c *network.Config, _ pattern.Set) {
		c.Weights = c.Weights.WithStrengths(dyn.Uniform(7, 0.5, 1.5, 3)).WithoutDiagonal()
	},
	"pseudo-inverse": func(c *network.Config, memories pattern.Set) { c.Weights = network.PseudoInverse(memories, 0.02) },
	"dense": func(c *network.Config, _ pattern.Set) {
		c.Weights = network.Dense(mat.NewDense(77, 77, dyn.Uniform(77*77, -0.003, 0.003, 4)))
	},
	"clamp": func(c *network.Config, _ pattern.Set) { c.Control = control.Clamp{Limit: 0.5, Every: 7} },
	"feedback": func(c *network.Config, _ pattern.Set) {
		c.Control = control.DelayFeedback{Gain: 0.005, Decay: 0.7, Delay: 1}
	},
	"random-order": func(c *network.Config, _ pattern.Set) { c.Order = network.RandomOrder(5) },
}

func diffusive() *network.Diffusive {
	return must(network.NewDiffusive(network.DiffusiveConfig{
		K: 0.7, Alpha: 1, Epsilon: 0.02, Weight: 0.005, WeightDisorder: 1, Bias: 0.35, BiasDisorder: 0.1, Seed: 6, Start: dyn.Uniform(60, -1, 1, 7),
	}))
}

func lanes() (values []float64) {
	memories := must(data.Patterns("correlation-1"))
	var configs []network.Config
	for _, scale := range dyn.Uniform(64, 0.02, 0.15, 8) {
		configs = append(configs, network.Config{
			Weights: network.Hebbian(memories, scale), Kf: 0.2, Kr: 0.9, Alpha: 1, Bias: 0.5, Epsilon: 0.025,
			Start: memories[0].Outputs(), Order: network.RandomOrder(9),
		})
	}
	batch := must(network.NewBatch(configs))
	batch.Advance(2000)
	for lane := range batch.Len() {
		values = append(values, batch.Network(lane).State()...)
	}
	return values
}

func cases() map[string]func() []float64 {
	all := map[string]func() []float64{
		"orbit/diffusive":    func() []float64 { return orbit(diffusive(), 10_000) },
		"spectrum/diffusive": func() []float64 { return spectrum(diffusive(), 200, 0) },
		"orbit/lanes":        lanes,
		"orbit/T1": func() []float64 {
			return orbit(must(models.T1(0.3, 0.8778, 4, 0.8, 0.015).Start([]float64{0.06, 0.05, 0})), 1e6)
		},
		"orbit/T2": func() []float64 {
			return orbit(must(models.T2(0.3, 0.8778, 4, 0.8, 0.015, 0.01).Start([]float64{0.06, 0.05, 0, 0.07, 0.04, 0})), 1e6)
		},
		"orbit/long": func() []float64 { return orbit(chaotic(variants["hebbian"]), 200_000) },
		"local": func() []float64 {
			s := lyapunov.LocalSettings{Steps: 300, Count: 3}
			return must(lyapunov.Local(context.Background(), chaotic(variants["random-order"]), s)).RawMatrix().Data
		},
		"grids": func() []float64 {
			return slices.Concat(sweep.Linear("a", 0.1, 2.3, 97).Values, sweep.Geometric("b", 1e-3, 7, 97).Values)
		},
		"draws": func() []float64 {
			memory := must(pattern.Random(pattern.RandomSettings{Count: 1, Rows: 20, Cols: 20, On: 160, Seed: 10}))[0]
			return slices.Concat(dyn.Uniform(1000, -0.3, 1.7, 11), must(memory.Noisy(37, 12)).Outputs())
		},
	}
	for name, change := range variants {
		all["orbit/"+name] = func() []float64 { return orbit(chaotic(change), 10_000) }
		all["spectrum/"+name] = func() []float64 { return spectrum(chaotic(change), 200, 90) }
	}
	return all
}

func hashes(all map[string]func() []float64) string {
	var lines strings.Builder
	for _, name := range slices.Sorted(maps.Keys(all)) {
		sum := sha256.Sum256(must(binary.Append(nil, binary.LittleEndian, all[name]())))
		fmt.Fprintf(&lines, "%x %s\n", sum[:12], name)
	}
	return lines.String()
}

func TestCommittedHashes(t *testing.T) { wantHashes(t, "testdata/hashes.txt", cases()) }

func wantHashes(t *testing.T, file string, all map[string]func() []float64) {
	t.Helper()
	if *update {
		if err := os.WriteFile(file, []byte(hashes(all)), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want := strings.Fields(string(must(os.ReadFile(file))))
	fastest := kernel.Active()
	kernel.ForEachISA(func(isa kernel.ISA) {
		if testing.Short() && isa != fastest {
			return
		}
		t.Run(runtime.GOARCH+"/"+isa.String(), func(t *testing.T) {
			if got := hashes(all); !slices.Equal(strings.Fields(got), want) {
				t.Errorf("the hashes differ from %s:\n%s", file, got)
			}
		})
	})
}

// A hash of a stable orbit would forgive a wrong rounding.
func TestTheHashedOrbitsAreChaotic(t *testing.T) {
	systems := map[string]dyn.System{"diffusive": diffusive()}
	for name, change := range variants {
		systems[name] = chaotic(change)
	}
	for name, change := range extensions {
		systems[name] = chaotic(change)
	}
	for name, sys := range systems {
		if largest := must(lyapunov.Largest(t.Context(), sys, lyapunov.Settings{Transient: 1000, Steps: 1000})); largest.Value < 0.05 {
			t.Errorf("%s: the largest exponent is %v", name, largest.Value)
		}
	}
}
