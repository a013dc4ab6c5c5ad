package figure_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/sweep"
)

// Each whole number from 0 to n attracts the starts nearest to it, and those above n escape.
func wells(t *testing.T) (dyn.Map, attractor.BasinSettings) {
	t.Helper()
	m, err := dyn.Parse("x' = floor(x + 0.5)*(1 + step(x - n - 0.5))\ny' = y/2\nn = 1")
	if err != nil {
		t.Fatal(err)
	}
	return m, attractor.BasinSettings{X: sweep.Linear("u", 0, 24, 25), Y: sweep.Linear("v", -1, 1, 4)}
}

func TestOfBasinsPoolsSmallAttractors(t *testing.T) {
	m, s := wells(t)
	r, err := attractor.Basins(t.Context(), m.With("n", 19), s)
	if err != nil {
		t.Fatal(err)
	}
	f := figure.OfBasins(r)
	plot := f.Panels[0].(figure.Plot)
	cells := plot.Layers[0].(figure.Heatmap)
	if names := cells.Scale.Names; plot.X.Label != "u" || plot.Y.Label != "v" || names[0] != "0: fixed point, 4%" ||
		!slices.Equal(names[16:], []string{"4 others, 16%", "escape, 20%"}) || cells.Matrix.At(0, 24) != 17 {
		t.Errorf("the legend is %q", names)
	}
	if red, green, blue, _ := cells.Palette[17].RGBA(); red&green&blue != 0xffff {
		t.Errorf("escape has the colour %v", cells.Palette[17])
	}
	u, err := r.Uncertainty(t.Context(), attractor.UncertaintySettings{Pairs: 1000})
	if err != nil {
		t.Fatal(err)
	}
	s.Y = sweep.Axis{}
	onLine, err := attractor.Basins(t.Context(), m, s)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range []figure.Figure{f, figure.OfBasins(onLine), figure.OfCensus(r.Census), figure.OfUncertainty(u)} {
		if err := f.Validate(); err != nil {
			t.Error(f.Name, err)
		}
	}
}

func TestOfSharesFillsTheWhole(t *testing.T) {
	m, s := wells(t)
	r, err := attractor.Along(t.Context(), m, sweep.Integers("n", 14, 20), s)
	if err != nil {
		t.Fatal(err)
	}
	f := figure.OfShares(r)
	stack := f.Panels[0].(figure.Plot).Layers[0].(figure.Stack)
	for k := range stack.X {
		total := 0.0
		for _, band := range stack.Y {
			total += band[k]
		}
		if math.Abs(total-1) > 1e-12 {
			t.Errorf("the bands add up to %v at n = %v", total, stack.X[k])
		}
	}
	if err := f.Validate(); err != nil || !slices.Equal(stack.Names[16:], []string{"5 others", "escape"}) {
		t.Error(stack.Names, err)
	}
}

func TestEmptyBasinsAreNotDrawn(t *testing.T) {
	failed, _ := attractor.Basins(t.Context(), models.Henon(1.4, 0.3), attractor.BasinSettings{})
	for _, f := range []figure.Figure{
		figure.OfBasins(failed), figure.OfCensus(failed.Census), figure.OfShares(attractor.AlongResult{}), figure.OfUncertainty(attractor.Uncertainty{}),
	} {
		if _, err := f.PNG(); err == nil || !strings.Contains(err.Error(), "empty") {
			t.Errorf("%s gave %v", f.Name, err)
		}
	}
}
