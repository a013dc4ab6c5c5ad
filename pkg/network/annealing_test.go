package network_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/data"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/network"
)

// salesman has neuron 10·city + stop on when the city is that stop of the tour.
type salesman struct{ cities *mat.Dense }

func (s salesman) distance(a, b int) float64 {
	return floats.Distance(s.cities.RawRowView(a), s.cities.RawRowView(b), 2)
}

// config is chaotic simulated annealing, with z(t) = z·(1−β)^t.
func (s salesman) config(z, beta float64) network.Config {
	w, order := mat.NewDense(100, 100, nil), make([]int, 100)
	for i := range order {
		order[i] = i
		for j := range 100 {
			switch apart := (i%10 - j%10 + 10) % 10; {
			case (i/10 == j/10) != (apart == 0):
				w.Set(i, j, -1)
			case apart == 1 || apart == 9:
				w.Set(i, j, -s.distance(i/10, j/10))
			}
		}
	}
	return network.Config{
		Weights: network.Dense(w).Scaled(0.015), Bias: 0.015, Kf: 0.9, Kr: 0.9, Epsilon: 1.0 / 250, Order: network.GivenOrder(order),
		Drive: dyn.Drives{dyn.Decay{Param: "alpha", From: z, Factor: 1 - beta}, dyn.Decay{Param: "input", From: 0.65 * z, Factor: 1 - beta}},
	}
}

// length is NaN unless the outputs show a tour.
func (s salesman) length(x []float64) (sum float64) {
	var cities, stops []int
	for i := range x {
		if x[i] >= 0.5 {
			cities, stops = append(cities, i/10), append(stops, i%10)
		}
	}
	if all := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}; !slices.Equal(cities, all) || !slices.Equal(slices.Sorted(slices.Values(stops)), all) {
		return math.NaN()
	}
	for city, stop := range stops {
		sum += s.distance(city, slices.Index(stops, (stop+1)%10))
	}
	return sum
}

// A separate program in C found the shortest tour from 497 and 500 of 500 starts,
// and without chaos from none.
func TestChaoticSimulatedAnnealing(t *testing.T) {
	s := salesman{must(data.Table("hopfield-tank")).Values}
	for _, c := range []struct {
		z, beta     float64
		least, most int
	}{{0.08, 0.015, 96, 100}, {0.08, 0.005, 98, 100}, {0, 0.015, 0, 2}} {
		config, shortest, valid := s.config(c.z, c.beta), 0, 0
		for seed := range uint64(100) {
			config.Start = dyn.Uniform(100, 0, 1, seed)
			net := must(network.New(config))
			net.Advance(800)
			length := s.length(net.Output())
			if !math.IsNaN(length) {
				valid++
			}
			if math.Abs(length-2.6906706370) < 1e-9 {
				shortest++
			}
		}
		t.Log(c, shortest, valid)
		if shortest < c.least || shortest > c.most {
			t.Errorf("%+v: %d of 100 starts found the shortest tour", c, shortest)
		}
	}
}
