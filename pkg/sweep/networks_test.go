package sweep_test

import (
	"context"
	"slices"
	"testing"

	"example.org/itinera/data"
	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/sweep"
)

func TestNetworksInLanesGiveWhatEachGivesAlone(t *testing.T) {
	memories, err := data.Patterns("correlation-1")
	if err != nil {
		t.Fatal(err)
	}
	clamped := func(kr float64) func(sweep.Point) network.Config {
		return func(p sweep.Point) network.Config {
			return network.Config{
				Weights: network.Hebbian(memories, 0.1), Kf: 0.2, Kr: kr, Alpha: 1, Bias: 0.5, Epsilon: 0.025,
				Start: memories[0].Outputs(), Order: network.RandomOrder(1), Control: control.Clamp{Limit: p.Value("limit"), Every: 3},
			}
		}
	}
	lastEta := func(_ context.Context, batch *network.Batch) (rows [][]float64, _ error) {
		batch.Advance(300)
		for lane := range batch.Len() {
			rows = append(rows, batch.Network(lane).State()[:1])
		}
		return rows, nil
	}
	grid := sweep.Grid{sweep.Linear("limit", 0.5, 3, 20)}
	settings := sweep.Settings{Columns: []string{"eta"}, Store: sweep.Store{Dir: t.TempDir(), Name: "clamped"}}
	got, err := sweep.RunNetworks(t.Context(), grid, clamped(0.9), lastEta, settings)
	if err != nil {
		t.Fatal(err)
	}
	want, err := sweep.Run(t.Context(), grid, func(_ context.Context, p sweep.Point) ([]float64, error) {
		net, err := network.New(clamped(0.9)(p))
		if err != nil {
			return nil, err
		}
		net.Advance(300)
		return net.State()[:1], nil
	}, sweep.Settings{Columns: settings.Columns})
	if err != nil {
		t.Fatal(err)
	}
	inLanes, _ := got.Column("eta", nil)
	if alone, _ := want.Column("eta", nil); len(alone) != 20 || !slices.Equal(inLanes, alone) {
		t.Errorf("got %v, want %v", inLanes, alone)
	}
	if _, err := sweep.RunNetworks(t.Context(), grid, clamped(0.8), lastEta, settings); err == nil {
		t.Error("the store served a sweep of other networks")
	}
}
