package network_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.org/itinera/data"
	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/rng"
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
			state := make([]float64, batch.Dim())
			batch.StateTo(state, lane)
			wantSameBits(t, what+", state", state[:net.Dim()], net.State())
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

func TestLanesTakeAnyWeightsOrderAndController(t *testing.T) {
	for _, s := range specimens() {
		lanes, steps := 4, 260
		if s.picks == nil { // synchronous networks share registers only in numbers
			lanes, steps = 64, 5
		}
		configs := slices.Repeat([]network.Config{s.config}, lanes)
		configs[2].Kr, configs[2].Krs = 0.7, nil
		wantLanesAsAlone(t, s.name, configs, steps)
	}
}

func TestEachLaneHasItsOwnController(t *testing.T) {
	for _, size := range []int{2, 9} {
		for _, order := range []network.Order{{}, network.RandomOrder(1)} {
			var configs []network.Config
			for lane := range 260 {
				c, level := chaotic(size, 2), 0.002*float64(lane)
				c.Order, c.Control = order, []control.Controller{
					nil, control.Clamp{Limit: level, Every: lane % 4}, control.Clamp{Limit: level, Every: 3, Variable: control.Eta},
					control.DelayFeedback{Gain: level, Decay: 0.9 - level, Delay: lane % 2 * 11},
				}[lane%5%4]
				configs = append(configs, c)
			}
			wantLanesAsAlone(t, fmt.Sprint(size, " neurons"), configs, 300)
		}
	}
}

// hidden is a controller that the kernels do not know, and must call.
type hidden struct{ control.Chain }

func TestKernelsDoWhatTheControllersDo(t *testing.T) {
	controllers := func(lane int) []control.Controller {
		level := 0.3 + 0.01*float64(lane)
		clamp, feedback := control.Clamp{Limit: 9 * level, Every: 3}, control.DelayFeedback{Gain: level, Decay: 0.8, Delay: 2}
		pinning := control.Pinning{Target: randomSet(9, 1, uint64(lane))[0].Outputs(), Gain: level, Neurons: [][]int{nil, {1, 4, 7}}[lane%2]}
		return []control.Controller{
			pinning, control.Chain{clamp, control.During{Control: pinning, At: lane, Steps: 30, Every: 50}, feedback},
			control.During{Control: control.DelayFeedback{Gain: 1e308, Decay: 1}, Steps: 5},
			control.Chain{pinning, pinning}, clamp, feedback, control.DelayFeedback{Gain: level, Decay: -0.5},
			control.During{Control: clamp, At: lane % 7, Steps: 9, Every: 20},
			control.During{Control: feedback, At: 5 + lane, Steps: 40, Every: 100},
			control.Chain{clamp, control.Clamp{Limit: 4, Every: 2}, control.Clamp{Limit: level, Variable: control.Eta}},
			control.Chain{control.During{Control: control.Chain{feedback, clamp}, At: 30, Steps: 250}, control.Clamp{Limit: 8}},
			control.Chain{feedback, feedback}, control.During{Control: control.During{Control: clamp, At: 9}, Steps: 50},
		}
	}
	for kind := range controllers(0) {
		for _, weights := range []string{"Hebbian", "pseudo-inverse", "dense"} {
			for _, order := range []network.Order{{}, network.RandomOrder(1)} {
				name, configs := fmt.Sprint(weights, ", controller ", kind), make([]network.Config, 40)
				for lane := range configs {
					c := chaotic(9, 2)
					c.Weights, _ = drawWeights(weights, randomSet(9, 2, 1))
					c.Order, c.Control = order, controllers(lane)[kind]
					configs[lane] = c
					planned := must(network.New(c))
					c.Control = hidden{control.Chain{c.Control}}
					called := must(network.New(c))
					planned.Advance(300)
					for range 300 {
						called.Step()
					}
					wantSameBits(t, name, snapshot(planned), snapshot(called))
				}
				wantLanesAsAlone(t, name, configs, 300)
			}
		}
	}
}

// Strong couplings retrieve the start, and their lanes are then set aside.
func TestLanesAtRestKeepTheirBitsAndTheirOrder(t *testing.T) {
	source := rng.New(1)
	given := network.GivenOrder(append(source.Perm(32), 3, 1, 4))
	for name, order := range map[string]network.Order{"random": network.RandomOrder(1), "given": given} {
		configs := make([]network.Config, 70)
		for lane := range configs {
			configs[lane] = asynchronous(0.5 + 0.3*float64(lane%10))
			configs[lane].Order = order
		}
		wantLanesAsAlone(t, name, configs, 2100)
		batch, alone := must(network.NewBatch(configs)), must(network.New(configs[9]))
		batch.Advance(2100)
		alone.Advance(2100)
		taken, later := batch.Network(9), alone.Clone()
		later.Advance(9)
		wantSameBits(t, name+", at rest", taken.State(), later.State())
		for _, net := range []*network.Network{taken, alone} {
			if err := net.SetBias(make([]float64, 32)); err != nil {
				t.Fatal(err)
			}
			net.Advance(2)
		}
		wantSameBits(t, name+", woken", taken.State(), alone.State())
	}
}

func TestASynchronousLaneKeepsItsPastOutputs(t *testing.T) {
	config, feedback := chaotic(9, 2), control.DelayFeedback{Gain: 0.3, Delay: 8}
	batch, alone := must(network.NewBatch(slices.Repeat([]network.Config{config}, 64))), must(network.New(config))
	batch.Advance(13)
	alone.Advance(13)
	taken := batch.Network(5)
	for _, net := range []*network.Network{taken, alone} {
		if err := net.SetControl(feedback); err != nil {
			t.Fatal(err)
		}
	}
	wantSameBits(t, "the state", taken.State(), alone.State())
}

func BenchmarkLanes(b *testing.B) {
	for _, size := range []int{2, 8, 16, 32} {
		for name, c := range map[string]control.Controller{"free": nil, "pinning": nil, "clamp": control.Clamp{Limit: 5, Every: 5}, "feedback": control.DelayFeedback{Gain: 0.1, Delay: 1}} {
			config := chaotic(size, 2)
			if config.Control = c; name == "pinning" {
				config.Control, config.Order = control.Pinning{Target: config.Start, Gain: 0.1}, network.RandomOrder(1)
			}
			b.Run(fmt.Sprintf("N=%d/%s/alone", size, name), func(b *testing.B) { must(network.New(config)).Advance(b.N) })
			b.Run(fmt.Sprintf("N=%d/%s/batch", size, name), func(b *testing.B) {
				must(network.NewBatch(slices.Repeat([]network.Config{config}, 64))).Advance(b.N / 64)
			})
		}
	}
}

func TestBatchErrors(t *testing.T) {
	if zero := new(network.Network); zero.Join([]dyn.System{zero}) != nil {
		t.Error("networks that were never made are joined")
	}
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
