package figure_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dimension"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/figure"
)

func TestOfDimension(t *testing.T) {
	// A filled 64×64 square has H = 2 ln(1/ε) exactly.
	square := mat.NewDense(64*64, 2, nil)
	for i := range 64 * 64 {
		square.SetRow(i, []float64{float64(i / 64), float64(i % 64)})
	}
	d, err := dimension.Box(t.Context(), square, dimension.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	f := figure.OfDimension(d)
	if err := f.Validate(); err != nil || !strings.Contains(f.Caption, "2.000 ±") {
		t.Fatal(f.Caption, err)
	}
	fit := f.Panels[0].(figure.Plot).Layers[1].(figure.Line)
	for k, side := range fit.X {
		if want := -2 * math.Log(side); math.Abs(fit.Y[k]-want) > 1e-12 {
			t.Errorf("the fit is %v at %v, want %v", fit.Y[k], side, want)
		}
	}
	for _, slope := range f.Panels[1].(figure.Plot).Layers[2].(figure.Line).Y {
		if math.Abs(slope-2) > 1e-12 {
			t.Errorf("a local slope is %v, want 2", slope)
		}
	}
}

func TestOfDimensionDrawsPoorResults(t *testing.T) {
	few := mat.NewDense(20, 2, dyn.Uniform(40, 0, 1, 1))
	for _, scales := range [][]float64{nil, {0.5}, {0.5, 1e-9}, {0.5, 0.4, 1e-9}} {
		d, err := dimension.Correlation(t.Context(), few, dimension.Settings{Scales: scales})
		if err != nil {
			t.Fatal(err)
		}
		f := figure.OfDimension(d)
		if _, err := f.SVG(); err != nil || !strings.Contains(f.Caption, "Warning: ") || f.Panels[0].(figure.Plot).X.Label != "radius ε" {
			t.Errorf("scales %v: %v, with the caption %q", scales, err, f.Caption)
		}
	}
	if _, err := figure.OfDimension(dimension.Result{}).PNG(); err == nil || !strings.Contains(err.Error(), "empty") {
		t.Errorf("an empty result gave %v", err)
	}
}
