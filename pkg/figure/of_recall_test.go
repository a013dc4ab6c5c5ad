package figure_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/recall"
)

// shortItinerary has complete stays of 1 and 3 steps at label 0, of 2 at label 1, and none at label 2.
func shortItinerary(t *testing.T) recall.Itinerary {
	tracker := solved(recall.NewTracker(3))
	tracker.Stays.Keep = true
	if err := tracker.Add(-1, 0, 1, 1, 0, 0, 0, -1); err != nil {
		t.Fatal(err)
	}
	return tracker.Itinerary()
}

func TestOfRecall(t *testing.T) {
	r := recall.Result{Ratios: []float64{0.5, 0.25, 0}, StdErr: []float64{0.1, 0.1, 0}, Itinerary: shortItinerary(t), Warnings: []string{"look out"}}
	f := figure.OfRecall(r, "cup", "moon")
	plots := solverPlots(t, f, "memory", "share of the time", "to", "from", "memory", "mean stay (steps)", "stay (steps)", "probability density")
	if !slices.Equal(plots[0].X.Names, []string{"cup", "moon", "2"}) || !strings.Contains(f.Caption, "look out") {
		t.Errorf("the names are %q, and the caption %q", plots[0].X.Names, f.Caption)
	}
	if counts := plots[1].Layers[0].(figure.Heatmap).Matrix; !mat.Equal(counts, mat.NewDense(3, 3, []float64{0, 1, 0, 1, 0, 0, 0, 0, 0})) {
		t.Errorf("the transitions are %v", counts)
	}
	if means := plots[2].Layers[0].(figure.Bars).Y; !floats.Same(means, []float64{2, 2, math.NaN()}) {
		t.Errorf("the mean stays are %v", means)
	}
	// Half of the stays are in a bin of one length, and half in a bin of two.
	if density := plots[3].Layers[0].(figure.Line).Y; !slices.Equal(density, []float64{0.5, 0.25}) || len(plots[3].Layers) != 2 {
		t.Errorf("the density is %v, in one of %d layers", density, len(plots[3].Layers))
	}
}

func TestOfStaysAndOverlaps(t *testing.T) {
	plot := solverPlots(t, figure.OfStays(shortItinerary(t)), "time", "memory")[0]
	if x := plot.Layers[0].(figure.Line).X; !floats.Same(x, []float64{1, 2, math.NaN(), 4, 7, math.NaN()}) {
		t.Errorf("the bars of the first label are %v", x)
	}
	overlaps := recall.OverlapSeries{Times: []float64{0, 5, 10}, Values: mat.NewDense(3, 2, []float64{1, 0, -1, 0, 0, 0.5})}
	if cells := solverPlots(t, figure.OfOverlaps(overlaps), "time", "memory")[0].Layers[0].(figure.Heatmap); cells.Matrix.At(1, 2) != 0.5 {
		t.Errorf("the cells are %v", cells.Matrix)
	}
}

func TestOfLifetimes(t *testing.T) {
	r := recall.LifetimeResult{Orbits: []dyn.Passage{{Steps: 2, Reached: true}, {Steps: 6, Reached: true}}, Mean: 4, StdErr: 2}
	plot := solverPlots(t, figure.OfLifetimes(r), "time", "share of transients that last")[0]
	measured, law := plot.Layers[0].(figure.Line), plot.Layers[1].(figure.Line)
	if !slices.Equal(measured.X, []float64{0, 2, 6}) || measured.Y[1] != 0.5 || math.Abs(law.Y[1]-math.Exp(-law.X[1]/4)) > 1e-15 {
		t.Errorf("got %+v and %+v", measured, law)
	}
	r = recall.LifetimeResult{Orbits: []dyn.Passage{{Steps: 9}}, Censored: 1, Mean: math.Inf(1)}
	if f := figure.OfLifetimes(r); f.Validate() != nil || f.Caption != "No transient ended." {
		t.Error(f.Caption, f.Validate())
	}
}

func TestOfAccessibilityAndSample(t *testing.T) {
	full, empty := recall.SampleCount{Bin: recall.Bin{Upper: 20}, Starts: 10, Steps: 40}, recall.SampleCount{Bin: recall.Bin{Lower: 20, Upper: 40}, Steps: 90}
	none := recall.Share{Value: math.NaN(), Upper: 1}
	plot := solverPlots(t, figure.OfAccessibility(recall.AccessibilityResult{Bins: []recall.Access{
		{SampleCount: full, Shares: []recall.Share{{Value: 0.7, Lower: 0.5, Upper: 0.8}, {Value: 0.3, Lower: 0.2, Upper: 0.5}}},
		{SampleCount: empty, Shares: []recall.Share{none, none}},
	}}), "distance of the start from the reference", "share of the starts")[0]
	if bars := plot.Layers[1].(figure.Bars); fmt.Sprint(plot.X.Names, bars.Y, bars.Lower, bars.Upper) != "[0–20 20–40] [0.3 NaN] [0.2 NaN] [0.5 NaN]" {
		t.Errorf("got %+v at %v", bars, plot.X.Names)
	}
	plot = solverPlots(t, figure.OfSample(recall.SampleResult{Bins: []recall.SampleCount{full, empty}}), "distance from the reference", "share of the time")[0]
	if shares := plot.Layers[0].(figure.Bars).Y; !slices.Equal(shares, []float64{0.25, 0}) {
		t.Errorf("the shares are %v", shares)
	}
}

func TestEmptyNetworkResultsSayWhy(t *testing.T) {
	for _, c := range []struct {
		f    figure.Figure
		want string
	}{
		{figure.OfRecall(recall.Result{}), "empty"}, {figure.OfItinerary(recall.Itinerary{}), "empty"}, {figure.OfStays(recall.Itinerary{}), "set Keep"},
		{figure.OfOverlaps(recall.OverlapSeries{}), "empty"}, {figure.OfLifetimes(recall.LifetimeResult{}), "empty"},
		{figure.OfAccessibility(recall.AccessibilityResult{}), "empty"}, {figure.OfSample(recall.SampleResult{}), "empty"},
		{figure.OfObservations(network.Observations{}), "no samples"}, {figure.OfGraph(network.Ring(9, 3)), "must be even"},
		{figure.OfGraph(network.Ring(9, 0)), "no links"},
	} {
		if err := c.f.Validate(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.f.Name, err, c.want)
		}
	}
}
