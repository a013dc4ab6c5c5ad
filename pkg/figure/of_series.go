package figure

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	timeseries "example.org/itinera/pkg/series"
)

// OfPower shows a power spectrum on a logarithmic axis, with a band of one
// standard error if it has several segments. The axis reaches down at most
// sixteen decades from the peak. The caption gives any warnings.
func OfPower(s timeseries.Spectrum) Figure {
	plot := Plot{X: Axis{Label: "frequency"}, Y: Axis{Label: "power spectral density"}}
	caption := "The power spectrum of a single segment."
	if len(s.Power) > 0 {
		peak, least := slices.Max(s.Power), slices.Min(s.Power)
		if plot.Y.Log = peak > 0; plot.Y.Log && least < peak*1e-16 {
			least = peak * 1e-16
			plot.Y.Min, plot.Y.Max = least, math.Inf(1)
		}
		if s.Segments > 1 && len(s.StdErr) == len(s.Power) {
			caption = fmt.Sprintf("The power spectrum and its standard error, from %d segments.", s.Segments)
			band := Band{X: s.Frequencies, Color: Blue}
			for k, p := range s.Power {
				// An error that reaches zero has no end on this axis, so it runs off the bottom.
				band.Lower, band.Upper = append(band.Lower, max(p-s.StdErr[k], least/4)), append(band.Upper, p+s.StdErr[k])
			}
			if plot.Y.Log && plot.Y.Min == 0 && slices.Min(band.Lower) < least/2 {
				plot.Y.Min, plot.Y.Max = least/2, math.Inf(1)
			}
			plot.Layers = append(plot.Layers, band)
		}
		plot.Layers = append(plot.Layers, Line{X: s.Frequencies, Y: s.Power, Color: Blue})
	}
	return Figure{Name: "power", Caption: captionWithWarnings(caption, s.Warnings), Panels: []Panel{plot}}
}

// OfAutocorrelation shows the result of series.Autocorrelation against the lag.
func OfAutocorrelation(correlation []float64) Figure {
	plot := Plot{X: Axis{Label: "lag (samples)"}, Y: Axis{Label: "autocorrelation"}}
	if len(correlation) > 0 {
		line := Line{Y: correlation, Color: Blue}
		if len(correlation) <= 101 {
			line.Marker = Dot
		}
		plot.Layers = []Layer{HLine{Color: Gray}, line}
	}
	return Figure{Name: "autocorrelation", Panels: []Panel{plot}}
}

// OfEmbedding shows the result of series.Embed, which was given that delay: its
// first three coordinates in space, or two in a plane, or one against time.
func OfEmbedding(points *mat.Dense, delay int) Figure {
	var panel Panel = Plot{}
	if !check.IsNil(points) && !points.IsEmpty() {
		col := func(j int) []float64 { return mat.Col(nil, j, points) }
		now, later := Axis{Label: "x(t)"}, func(j int) Axis { return Axis{Label: fmt.Sprintf("x(t + %d)", j*delay)} }
		switch _, dim := points.Dims(); dim {
		case 1:
			panel = Plot{X: Axis{Label: "t (samples)"}, Y: now, Layers: []Layer{Points{Y: col(0)}}}
		case 2:
			panel = Plot{X: now, Y: later(1), Aspect: 1, Layers: []Layer{Points{X: col(0), Y: col(1)}}}
		default:
			panel = Plot3D{X: now, Y: later(1), Z: later(2), Layers: []Layer3D{Points3D{X: col(0), Y: col(1), Z: col(2)}}}
		}
	}
	return Figure{Name: "embedding", Panels: []Panel{panel}}
}

// captionWithWarnings keeps a picture from looking surer than its result.
func captionWithWarnings(caption string, warnings []string) string {
	for _, warning := range warnings {
		caption += " Warning: " + warning + "."
	}
	return caption
}
