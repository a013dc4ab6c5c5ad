package recall_test

import (
	"testing"

	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/pattern"
	"example.org/itinera/pkg/recall"
)

// masked overrides Output and Step, and inherits OutputTo, ProjectionsTo and Advance.
type masked struct {
	*network.Network
	shown []float64
	steps int
}

func (m *masked) Output() []float64 { return m.shown }
func (m *masked) Step()             { m.steps++ }

func TestAnOverridingMethodIsNeverBypassed(t *testing.T) {
	memories, err := pattern.Random(pattern.RandomSettings{Count: 2, Rows: 8, Cols: 8, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	net, err := network.New(network.Config{Weights: network.Hebbian(memories, 1), Epsilon: 0.01, Start: memories[0].Outputs()})
	if err != nil {
		t.Fatal(err)
	}
	sys := &masked{Network: net, shown: memories[1].Outputs()}
	got, err := recall.Measure(t.Context(), sys, memories, recall.Settings{Transient: 100, Steps: 10})
	if err != nil || got.Ratios[0] != 0 || got.Ratios[1] != 1 || sys.steps != 110 {
		t.Errorf("ratios %v after %d steps, %v", got.Ratios, sys.steps, err)
	}
}
