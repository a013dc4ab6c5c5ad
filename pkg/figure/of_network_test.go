package figure_test

import (
	"slices"
	"testing"

	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/network"
)

func TestOfGraph(t *testing.T) {
	g := network.NewGraph(4, []network.Link{{From: 0, To: 2, Weight: 1}, {From: 1, To: 2, Weight: 1}, {From: 2, To: 3, Weight: 1}})
	plots := solverPlots(t, figure.OfGraph(g), "from neuron", "to neuron", "links into a neuron", "neurons")
	wantMarks(t, plots[0].Layers[0], "", []float64{0, 1, 2}, []float64{2, 2, 3})
	if counts := plots[1].Layers[0].(figure.Bars).Y; !slices.Equal(counts, []float64{2, 1, 1}) {
		t.Errorf("the counts of degrees 0, 1 and 2 are %v", counts)
	}
}

func TestOfObservations(t *testing.T) {
	o := network.Observations{Times: []float64{5, 6}, Energy: []float64{-1, -2}, SyncError: []float64{0.5, 0}, Distinct: []float64{8, 4}}
	plots := solverPlots(t, figure.OfObservations(o), "time", "energy", "time", "synchronisation error", "time", "distinct neurons")
	for k, want := range [][]float64{o.Energy, o.SyncError, o.Distinct} {
		if line := plots[k].Layers[0].(figure.Line); !slices.Equal(line.X, o.Times) || !slices.Equal(line.Y, want) {
			t.Errorf("panel %d shows %v against %v", k, line.Y, line.X)
		}
	}
	o.Energy = nil
	solverPlots(t, figure.OfObservations(o), "time", "synchronisation error", "time", "distinct neurons")
}
