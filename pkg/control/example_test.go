package control_test

import (
	"context"
	"fmt"
	"log"

	"example.org/itinera/data"
	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/periodic"
)

// rest forgets the refractoriness at every step, which leaves a Hopfield network.
type rest struct{}

func (rest) Layout(int) (control.Layout, error) { return control.Layout{}, nil }
func (rest) Act(u *control.Update)              { clear(u.Zeta[u.First:u.End]) }

// A controller of your own needs two methods.
func ExampleController() {
	memories, err := data.Patterns("targeting")
	if err != nil {
		log.Fatal(err)
	}
	noisy, err := memories[0].Noisy(10, 1)
	if err != nil {
		log.Fatal(err)
	}
	net, err := network.New(network.Config{
		Weights: network.Hebbian(memories, 1.0/4), Kf: 0.2, Kr: 0.95, Alpha: 10, Bias: 2, Epsilon: 0.015,
		Start: noisy.Outputs(), Control: rest{},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(memories[0].Distance(net.Output()))
	net.Advance(20)
	fmt.Println(memories[0].Distance(net.Output()))
	// Output:
	// 10 <nil>
	// 0 <nil>
}

// Pinning takes a wandering network to the cross, once it is switched on.
func ExamplePinning() {
	memories := must(data.Patterns("targeting"))
	net := must(network.New(network.Config{
		Weights: network.Hebbian(memories, 1.0/4), Kf: 0.2, Kr: 0.9, Alpha: 10, Bias: 2, Epsilon: 0.015,
		Start:   memories[1].Outputs(),
		Control: control.During{Control: control.Pinning{Target: memories[0].Outputs(), Gain: 5}, At: 100},
	}))
	for range 2 {
		net.Advance(100)
		fmt.Println(must(memories[0].Distance(net.Output())) == 0)
	}
	// Output:
	// false
	// true
}

// Pushes of at most 0.05 hold the Hénon map at its unstable fixed point.
func ExampleOGY() {
	henon := models.Henon(1.4, 0.3)
	fixed := must(periodic.Find(context.Background(), henon, []float64{0.6, 0.2}, 1, periodic.Settings{}))
	controlled := must(control.OGY{Cycle: fixed.Points, Param: "a", Limit: 0.05}.Map(henon))
	orbit := must(controlled.Start([]float64{0, 0}))
	orbit.Advance(10_000)
	fmt.Printf("%.6f\n", orbit.State())
	// Output: [0.631354 0.189406]
}

// A gain that fails gets advice.
func ExamplePyragas_Check() {
	logistic := models.Logistic(3.8)
	fixed := must(periodic.Find(context.Background(), logistic, []float64{0.7}, 1, periodic.Settings{}))
	fmt.Println(control.Pyragas{Gain: 0.7, Delay: 1}.Check(logistic, fixed.Points))
	fmt.Println(control.Pyragas{Gain: 0, Delay: 1}.Check(logistic, fixed.Points))
	// Output:
	// <nil>
	// control: the cycle cannot be held: with Gain 0 it has the multiplier -1.8; with Memory 0, the gains that hold it lie from 0.41 to 0.99, and 0.46 is best
}
