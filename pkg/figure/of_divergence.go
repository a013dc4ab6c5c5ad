package figure

import (
	"fmt"
	"math"

	"example.org/itinera/pkg/internal/markup"
	"example.org/itinera/pkg/lyapunov"
)

// OfDivergence shows how the neighbours in a measured series part, with the line
// whose slope is the exponent if there is one. The caption gives the verdict.
func OfDivergence(r lyapunov.SeriesResult) Figure {
	if len(r.Times) == 0 {
		return refused("divergence", "the result is empty")
	}
	s := r.Settings
	curve := Line{Name: "neighbours", X: r.Times, Y: r.LogDistances, Color: Blue}
	if len(r.Times) <= 61 {
		curve.Marker = Circle
	}
	plot := Plot{X: Axis{Label: "time"}, Y: Axis{Label: "mean of ln(distance)"},
		Layers: []Layer{curve, HLine{Name: "unrelated points", Y: r.Saturation, Color: Gray, Dash: Dashed}}}
	unit := "unit of time"
	if s.Interval == 1 {
		plot.X.Label, unit = "time (samples)", "sample"
	}
	caption := fmt.Sprintf("%v's method, in dimension %d at a delay of %d.", s.Method, s.Dim, s.Delay)
	if !math.IsNaN(r.Value) {
		quantity := "slope"
		if r.Chaotic {
			quantity = "largest exponent"
		}
		caption += fmt.Sprintf(" The %s is %s per %s, fitted from %.4g to %.4g.", quantity, markup.PlusMinus(r.Value, r.StdErr), unit, s.FitFrom, s.FitTo)
		plot.Layers = append(plot.Layers, Line{Name: "fit", Color: Red, Width: 2,
			X: []float64{s.FitFrom, s.FitTo}, Y: []float64{r.Intercept + r.Value*s.FitFrom, r.Intercept + r.Value*s.FitTo}})
	}
	return Figure{Name: "divergence", Caption: captionWithWarnings(caption, r.Warnings), Panels: []Panel{plot}}
}
