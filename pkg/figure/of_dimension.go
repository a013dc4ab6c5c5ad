package figure

import (
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/dimension"
)

// OfDimension shows how a dimension was estimated, in two panels: the scaling
// curve with its fitted line, and the curve's local slopes with the estimate
// and its error. The caption gives the estimate and any warnings.
func OfDimension(d dimension.Result) Figure {
	f := Figure{Name: "dimension"}
	scale, entropy := Axis{Label: "box side ε", Log: true}, Axis{Label: "entropy H (nats)"}
	if d.Curve.Sums != nil {
		scale.Label, entropy.Label = "radius ε", "H = −ln C(ε)"
	}
	curve, local := Plot{X: scale, Y: entropy}, Plot{X: scale, Y: Axis{Label: "local slope"}}
	if len(d.Curve.Scales) == 0 {
		f.Panels = []Panel{curve} // which has no layers, and says so when it is drawn
		return f
	}
	curve.Layers = []Layer{Points{Name: "measured", X: d.Curve.Scales, Y: d.Curve.Entropies, Color: Blue, Marker: Circle}}
	scales, slopes := d.Curve.Slopes()
	f.Caption = "No dimension could be fitted."
	if !math.IsNaN(d.Value) {
		f.Caption = fmt.Sprintf("The dimension is %.3f ± %.3f, fitted for ε from %.3g to %.3g.", d.Value, d.StdErr, d.Lower, d.Upper)
		ends := []float64{d.Lower, d.Upper}
		level := func(v float64) []float64 { return []float64{v, v} }
		curve.Layers = append(curve.Layers, Line{Name: "fit", X: ends, Color: Red, Width: 2,
			Y: []float64{d.Intercept - d.Value*math.Log(d.Lower), d.Intercept - d.Value*math.Log(d.Upper)}})
		local.Layers = []Layer{
			Band{Name: "fit ± error", X: ends, Lower: level(d.Value - d.StdErr), Upper: level(d.Value + d.StdErr), Color: Red},
			Line{Name: "fit ± error", X: ends, Y: level(d.Value), Color: Red, Width: 2},
		}
	}
	f.Caption = captionWithWarnings(f.Caption, d.Warnings)
	f.Panels = []Panel{curve}
	if slices.ContainsFunc(slopes, func(slope float64) bool { return !math.IsNaN(slope) }) {
		local.Layers = append(local.Layers, Line{Name: "measured", X: scales, Y: slopes, Color: Blue, Marker: Circle})
		f.Panels = append(f.Panels, local)
	}
	return f
}
