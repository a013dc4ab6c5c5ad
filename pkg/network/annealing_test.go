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

// length is NaN unless the outputs that are above their mean show a tour.
func (s salesman) length(x []float64) (sum float64) {
	var cities, stops []int
	mean := floats.Sum(x) / 100
	for i := range x {
		if x[i] > mean {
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

// The counts are those of a separate program in C, from 500 starts of its own.
func TestChaoticSimulatedAnnealing(t *testing.T) {
	const starts = 100
	s := salesman{must(data.Table("hopfield-tank")).Values}
	for _, c := range []struct{ z, beta, shortest, valid float64 }{{0.08, 0.015, 497, 500}, {0.08, 0.005, 500, 500}, {0, 0.015, 0, 91}} {
		config, shortest, valid := s.config(c.z, c.beta), 0.0, 0.0
		for seed := range uint64(starts) {
			y := dyn.Uniform(100, -1, 1, seed)
			config.Start = nil
			for _, v := range y {
				config.Start = append(config.Start, 1/(1+math.Exp(-v/config.Epsilon)))
			}
			net := must(network.New(config))
			must(0, net.SetState(append(y, make([]float64, 100)...)))
			net.Advance(500)
			length := s.length(net.Output())
			if !math.IsNaN(length) {
				valid++
			}
			if math.Abs(length-2.6906706370) < 1e-9 {
				shortest++
			}
		}
		agree := func(got, of500 float64) bool {
			p := (got + of500 + 1) / (starts + 500 + 2)
			return math.Abs(got/starts-of500/500) < 3*math.Sqrt(p*(1-p)*(1.0/starts+1.0/500))
		}
		if !agree(shortest, c.shortest) || !agree(valid, c.valid) {
			t.Errorf("%+v: of %d tours, %v are valid and %v the shortest", c, starts, valid, shortest)
		}
	}
}
