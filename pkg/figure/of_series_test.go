package figure_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/series"
)

func ExampleOfPower() {
	noise := mat.NewVecDense(4096, dyn.Uniform(4096, -1, 1, 1))
	spectrum, err := series.Power(context.Background(), noise, series.PowerSettings{Segment: 128})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(figure.OfPower(spectrum))
	// Output: The power spectrum and its standard error, from 32 segments.
}

func TestOfPower(t *testing.T) {
	f := figure.OfPower(series.Spectrum{
		Frequencies: []float64{1, 2}, Power: []float64{8, 4}, StdErr: []float64{1, 5}, Segments: 3, Warnings: []string{"look out"},
	})
	plot := f.Panels[0].(figure.Plot)
	band := plot.Layers[0].(figure.Band)
	if !slices.Equal(band.Upper, []float64{9, 9}) || band.Lower[0] != 7 || band.Lower[1] <= 0 || band.Lower[1] > plot.Y.Min {
		t.Errorf("the band is %v to %v, on an axis from %v", band.Lower, band.Upper, plot.Y.Min)
	}
	if err := f.Validate(); err != nil || !strings.Contains(f.Caption, "look out") {
		t.Error(f.Caption, err)
	}
	// A constant has no power, and a period of 2 has it at one frequency only.
	for _, x := range [][]float64{{1, 1, 1, 1, 1, 1, 1, 1}, {1, 2, 1, 2, 1, 2, 1, 2}} {
		for _, segment := range []int{0, 4} {
			s, err := series.Power(t.Context(), mat.NewVecDense(len(x), x), series.PowerSettings{Segment: segment})
			if err == nil {
				_, err = figure.OfPower(s).SVG()
			}
			if err != nil {
				t.Errorf("%v in segments of %d: %v", x, segment, err)
			}
		}
	}
}

func TestOfAutocorrelationAndEmbedding(t *testing.T) {
	x := []float64{1, 0.5, -0.25, 0, 0.1, 0.2}
	f := figure.OfAutocorrelation(x)
	if err := f.Validate(); err != nil || !slices.Equal(f.Panels[0].(figure.Plot).Layers[1].(figure.Line).Y, x) {
		t.Error(f, err)
	}
	for dim, label := range map[int]string{1: "x(t)", 2: "x(t + 2)", 3: "x(t + 4)"} {
		points, err := series.Embed(x, dim, 2)
		if err != nil {
			t.Fatal(err)
		}
		f := figure.OfEmbedding(points, 2)
		var last figure.Axis
		switch panel := f.Panels[0].(type) {
		case figure.Plot:
			last = panel.Y
		case figure.Plot3D:
			last = panel.Z
		}
		if err := f.Validate(); err != nil || last.Label != label {
			t.Errorf("dimension %d: %v; the last axis is %q, want %q", dim, err, last.Label, label)
		}
	}
}

func TestEmptySeriesResultsAreRefused(t *testing.T) {
	for _, f := range []figure.Figure{
		figure.OfPower(series.Spectrum{}), figure.OfAutocorrelation(nil), figure.OfEmbedding(nil, 1), figure.OfEmbedding(&mat.Dense{}, 1),
	} {
		if _, err := f.PNG(); err == nil || !strings.Contains(err.Error(), "empty") {
			t.Errorf("%s: %v", f.Name, err)
		}
	}
}
