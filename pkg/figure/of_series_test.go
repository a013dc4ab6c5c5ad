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
	"example.org/itinera/pkg/lyapunov"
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
		figure.OfDelay(series.DelayChoice{}), figure.OfFalseNeighbors(series.DimChoice{}), figure.OfRankTest(series.RankResult{}),
		figure.OfDivergence(lyapunov.SeriesResult{}),
	} {
		if _, err := f.PNG(); err == nil || !strings.Contains(err.Error(), "empty") {
			t.Errorf("%s: %v", f.Name, err)
		}
	}
}

func logisticSeries(n int) []float64 {
	x := []float64{0.3}
	for t := range n - 1 {
		x = append(x, 4*x[t]*(1-x[t]))
	}
	return x
}

func ExampleOfFalseNeighbors() {
	choice, err := series.ChooseDim(context.Background(), logisticSeries(2000), series.DimSettings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(figure.OfFalseNeighbors(choice))
	// Output: Dimension 1 unfolds the series, at a delay of 1.
}

func TestTheChoicesOfAnEmbeddingAreMarked(t *testing.T) {
	warnings := []string{"look out"}
	for _, f := range []figure.Figure{
		figure.OfDelay(series.DelayChoice{Delay: 2, Lags: []float64{0, 1, 2, 3}, Information: []float64{3, 2, 1, 2}, Warnings: warnings}),
		figure.OfFalseNeighbors(series.DimChoice{Dim: 2, False: []float64{0.9, 0.2, 0.2}, Warnings: warnings}),
	} {
		layers := f.Panels[0].(figure.Plot).Layers
		if err := f.Validate(); err != nil || layers[len(layers)-1].(figure.VLine).X != 2 || !strings.Contains(f.Caption, "look out") {
			t.Errorf("%s: %v, %v", f.Name, f, err)
		}
	}
}

func TestOfRankTestPutsTheSeriesInItsPlace(t *testing.T) {
	r := series.RankResult{Value: 5, Surrogates: []float64{9, 4, 7}, Rank: 2, P: 0.5}
	f := figure.OfRankTest(r)
	layers := f.Panels[0].(figure.Plot).Layers
	others, own := layers[0].(figure.Points), layers[1].(figure.Points)
	got := slices.Concat(others.X, others.Y, own.X, own.Y, r.Surrogates)
	if err := f.Validate(); err != nil || !slices.Equal(got, []float64{1, 3, 4, 4, 7, 9, 2, 5, 9, 4, 7}) {
		t.Error(got, err)
	}
}
