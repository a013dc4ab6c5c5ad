package network_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/network"
)

func TestEnergyFollowsItsDefinition(t *testing.T) {
	for _, s := range specimens() {
		net := must(network.New(s.config))
		net.Advance(3)
		x := mat.NewVecDense(net.Size(), net.Output())
		wantClose(t, s.name, []float64{net.Energy()}, []float64{-mat.Inner(x, s.weights, x)/2 - floats.Dot(s.config.Biases, net.Output())}, 1e-12)
	}
}

func TestAHopfieldNetworkDescendsItsEnergy(t *testing.T) {
	set := randomSet(100, 5, 1)
	net := must(network.New(network.Config{
		Weights: network.Hebbian(set, 0.01).WithoutDiagonal(), Activation: network.Heaviside(-1, 1),
		Start: network.Signs(must(set[0].Noisy(30, 1))), Order: network.RandomOrder(1),
	}))
	o := must(network.Observe(t.Context(), net, network.ObserveSettings{Samples: 10, Every: 2}))
	slices.Reverse(o.Energy)
	if !slices.IsSorted(o.Energy) || o.Energy[0] > -45 || o.Energy[9] < -20 || o.Times[9] != 18 {
		t.Errorf("backwards, the energy is %v", o.Energy)
	}
}

func TestSyncErrorAndDistinctNeurons(t *testing.T) {
	net := must(network.New(chaotic(4, 1)))
	if err := net.SetState([]float64{1, 3, 1, 3 + 1e-12, 0, 0, 4, 0}); err != nil {
		t.Fatal(err)
	}
	wantClose(t, "the errors", []float64{net.SyncError(0), net.SyncError(1), net.SyncError(2)}, []float64{2, 0, math.Sqrt2}, 1e-9)
	if got := []int{net.Distinct(0), net.Distinct(1e-9), net.Distinct(4)}; !slices.Equal(got, []int{4, 3, 1}) || !math.IsNaN(net.SyncError(3)) {
		t.Errorf("there are %v distinct neurons", got)
	}
	same := must(network.NewDiffusive(network.DiffusiveConfig{K: 0.5, Epsilon: 1, Bias: 0.1, Start: []float64{0, 1, 2}}))
	o := must(network.Observe(t.Context(), same, network.ObserveSettings{Samples: 2, Every: 100}))
	if !slices.Equal(o.Distinct, []float64{3, 1}) || o.SyncError[1] != 0 || o.Energy != nil {
		t.Errorf("contracting neurons give %+v", o)
	}
}

func TestObserveReportsTrouble(t *testing.T) {
	c := chaotic(4, 1)
	for _, s := range []network.ObserveSettings{{}, {Samples: 1, Copies: 3}, {Samples: 1, Tolerance: -1}} {
		if _, err := network.Observe(t.Context(), must(network.New(c)), s); err == nil {
			t.Errorf("%+v was accepted", s)
		}
	}
	c.Kr = 1e100
	var divergence *dyn.DivergenceError
	if _, err := network.Observe(t.Context(), must(network.New(c)), network.ObserveSettings{Samples: 20}); !errors.As(err, &divergence) {
		t.Errorf("got %v", err)
	}
}
