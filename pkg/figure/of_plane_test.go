package figure_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/sweep"
)

func TestOfPlaneTellsPeriodsChaosAndEscapeApart(t *testing.T) {
	nan := math.NaN()
	f := figure.OfPlane(attractor.PlaneResult{
		X: sweep.Integers("a", 1, 7), Y: sweep.List("b", 0, 1), Resolution: 0.01,
		Period:   mat.NewDense(2, 7, []float64{1, 2, 3, 4, 5, 6, 7, 8, 30, 30, 0, 0, nan, 1}),
		Exponent: mat.NewDense(2, 7, append(slices.Repeat([]float64{-1}, 10), 0.001, 0.4, nan, -1)),
	}, figure.HLine{Y: 0.5})
	if _, err := f.PNG(); err != nil {
		t.Fatal(err)
	}
	plot := f.Panels[0].(figure.Plot)
	chaos, kinds := plot.Layers[0].(figure.Heatmap), plot.Layers[1].(figure.Heatmap)
	if want := []string{"1", "2", "3", "4", "5", "6", "7", "30", "other", "none, but no chaos", "escape"}; !slices.Equal(kinds.Scale.Names, want) {
		t.Errorf("the categories are %q", kinds.Scale.Names)
	}
	if got := mat.Row(nil, 1, kinds.Matrix); !floats.Same(got, []float64{8, 7, 7, 9, nan, 10, 0}) {
		t.Errorf("the second row is in the categories %v", got)
	}
	if got := mat.Row(nil, 1, chaos.Matrix); !floats.Same(got, []float64{nan, nan, nan, nan, 0.4, nan, nan}) || plot.X.Label != "a" || len(plot.Layers) != 3 {
		t.Errorf("the chaos is %v, in %+v", got, plot.X)
	}
	if figure.OfPlane(attractor.PlaneResult{}).Validate() == nil {
		t.Error("an empty plane was drawn")
	}
}

func TestOfDiagramNamesItsAxes(t *testing.T) {
	f := figure.OfDiagram(dyn.Diagram{ParamName: "r", XName: "θ", Param: []float64{1, 2}, X: []float64{3, 4}})
	if plot := f.Panels[0].(figure.Plot); plot.X.Label != "r" || plot.Y.Label != "θ" || f.Validate() != nil {
		t.Errorf("got %+v", plot)
	}
}
