package recall_test

import (
	"flag"
	"fmt"
	"testing"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/pattern"
	"example.org/itinera/pkg/recall"
)

var wandering = flag.Bool("wandering", false, "test the error bars on the tutorial's network too, which takes a minute")

// The rules for the warnings were not developed on this network. One long run stands for the truth.
func TestErrorsOfAWanderingNetwork(t *testing.T) {
	if !*wandering {
		t.Skip("it runs with -wandering")
	}
	pictures, err := pattern.ReadPictures(t.Context(), "../../data/icons", pattern.PictureSettings{Rows: 16, Cols: 16, On: 128})
	if err != nil {
		t.Fatal(err)
	}
	seed := uint64(0)
	measure := func(steps int) recall.Result {
		seed++
		net, err := network.New(network.Config{
			Weights: network.PseudoInverse(pictures.Set, 20),
			Kf:      0.2, Kr: 0.8, Alpha: 10, Bias: 2, Epsilon: 0.05, Start: dyn.Uniform(256, 0, 1, seed),
		})
		if err != nil {
			t.Fatal(err)
		}
		return mustMeasure(t, net, pictures.Set, recall.Settings{Transient: 5000, Steps: steps, Radius: 0.1, Stays: recall.StayRule{UntilNext: true}})
	}
	truth := measure(20_000_000)
	for _, steps := range []int{20_000, 500_000} {
		var ratios, means, bareRatios, bareMeans tally
		for range 40 {
			r := measure(steps)
			for q, stay := range r.Residences {
				warned := len(r.Warnings) > 0 || r.Trapped
				ratios.add(r.Ratios[q], r.StdErr[q], truth.Ratios[q], warned)
				means.add(stay.Mean, stay.StdErr, truth.Residences[q].Mean, warned)
				bareRatios.add(r.Ratios[q], r.StdErr[q], truth.Ratios[q], false)
				bareMeans.add(stay.Mean, stay.StdErr, truth.Residences[q].Mean, false)
			}
		}
		ratios.check(t, fmt.Sprint("ratio: ", steps, " steps"), false)
		means.check(t, fmt.Sprint("stay: ", steps, " steps"), false)
		t.Logf("warnings ignored, %d ratios and %d stays of %d are within three errors", bareRatios.honest, bareMeans.honest, bareMeans.runs)
	}
}
