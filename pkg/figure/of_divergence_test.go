package figure_test

import (
	"math"
	"strings"
	"testing"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/lyapunov"
)

func TestOfDivergenceDrawsOnlyTheFitThatThereIs(t *testing.T) {
	noise := dyn.Uniform(2000, 0, 1, 1)
	for _, c := range []struct {
		x       []float64
		fitTo   float64
		layers  int
		caption string
	}{
		{logisticSeries(2000), 0, 3, "The largest exponent is 1.3"}, // ln 2 in half a unit of time
		{noise, 0, 2, "no chaos is claimed"},
		{noise, 2, 3, "The slope is"},
	} {
		r, err := lyapunov.FromSeries(t.Context(), c.x, lyapunov.SeriesSettings{Interval: 0.5, FitTo: c.fitTo})
		if err != nil {
			t.Fatal(err)
		}
		f := figure.OfDivergence(r)
		layers := f.Panels[0].(figure.Plot).Layers
		if err := f.Validate(); err != nil || len(layers) != c.layers || !strings.Contains(f.Caption, c.caption) {
			t.Fatalf("%d layers, %q, %v", len(layers), f.Caption, err)
		}
		if r.Chaotic {
			fit := layers[2].(figure.Line)
			for k, time := range fit.X {
				if height := r.LogDistances[int(2*time)]; math.Abs(fit.Y[k]-height) > 0.1 {
					t.Errorf("at time %v the fit is %v, and the curve %v", time, fit.Y[k], height)
				}
			}
		}
	}
}
