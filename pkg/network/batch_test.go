package network_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.org/itinera/data"
	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/network"
)

// asynchronous is the correlation paper's network, on its set I.
func asynchronous(coupling float64) network.Config {
	memories := must(data.Patterns("correlation-1"))
	return network.Config{
		Weights: network.Hebbian(memories, coupling/4), Kf: 0.2, Kr: 0.9, Alpha: 1, Bias: 0.5, Epsilon: 1.0 / 40,
		Start: memories[0].Outputs(), Order: network.RandomOrder(1),
	}
}

func wantLanesAsAlone(t *testing.T, name string, configs []network.Config, steps int) {
	t.Helper()
	alone := make([]*network.Network, len(configs))
	for lane, c := range configs {
		alone[lane] = must(network.New(c))
		alone[lane].Advance(steps)
	}
	kernel.ForEachISA(func(isa kernel.ISA) {
		batch := must(network.NewBatch(configs))
		batch.Step()
		batch.Advance(steps - 1)
		count := len(batch.Memories())
		projections, x := make([]float64, count*batch.Len()), make([]float64, batch.Size())
		batch.ProjectionsTo(projections)
		for lane, net := range alone {
			what := fmt.Sprintf("%s, lane %d on %v", name, lane, isa)
			batch.OutputTo(x, lane)
			got, want := slices.Clone(x), append(net.Output(), make([]float64, count)...)
			net.ProjectionsTo(want[len(x):])
			for q := range count {
				got = append(got, projections[q*batch.Len()+lane])
			}
			wantSameBits(t, what, got, want)
			taken, twin := batch.Network(lane), net.Clone()
			taken.Advance(10)
			twin.Advance(10)
			wantSameBits(t, what+", taken out", snapshot(taken), snapshot(twin))
		}
	})
}

func TestLanesHaveTheBitsOfLoneNetworks(t *testing.T) {
	configs := make([]network.Config, 80)
	for lane := range configs {
		c, shift := asynchronous(0.2+0.01*float64(lane)), 0.001*float64(lane)
		c.Kf, c.Kr, c.Alpha, c.Bias, c.Epsilon = c.Kf+shift, c.Kr-shift, c.Alpha+shift, c.Bias-shift, c.Epsilon+shift/10
		c.Start[lane%32] = 0.5
		configs[lane] = c
	}
	wantLanesAsAlone(t, "alike", configs, 300)
	configs[1].Order, configs[5].Control = network.Order{}, control.Clamp{Limit: 1}
	for _, lane := range []int{7, 20, 21, 79} {
		configs[lane].Order = network.RandomOrder(2)
	}
	wantLanesAsAlone(t, "mixed", configs, 300)
	configs[9].Weights = network.Hebbian(randomSet(32, 2, 1), 0.1)
	wantLanesAsAlone(t, "other memories", configs, 1)
	if must(network.NewBatch(configs)).Memories() != nil {
		t.Error("lanes with different memories report common ones")
	}
}

func TestLanesTakeAnyWeights(t *testing.T) {
	for _, s := range specimens() {
		if s.picks != nil && s.config.Control == nil {
			configs := slices.Repeat([]network.Config{s.config}, 4)
			configs[2].Kr, configs[2].Krs = 0.7, nil
			wantLanesAsAlone(t, s.name, configs, 260)
		}
	}
}

func TestBatchErrors(t *testing.T) {
	second := func(_ any, err error) error { return err }
	batch := must(network.NewBatch(slices.Repeat([]network.Config{asynchronous(1)}, 3)))
	batch.Step()
	for want, err := range map[string]error{
		"in lane 1":            second(network.NewBatch([]network.Config{asynchronous(1), {}})),
		"lane 1 has 4 neurons": second(network.NewBatch([]network.Config{asynchronous(1), chaotic(4, 1)})),
		"take 2 more steps":    batch.Network(0).SetControl(control.DelayFeedback{Delay: 2}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}
