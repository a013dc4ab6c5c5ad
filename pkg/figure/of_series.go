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

// OfDelay shows the mutual information against the lag, and the delay that was chosen.
func OfDelay(c timeseries.DelayChoice) Figure {
	if len(c.Lags) == 0 {
		return refused("delay", "the result is empty")
	}
	curve := Line{X: c.Lags, Y: c.Information, Color: Blue}
	if len(c.Lags) <= 41 {
		curve.Marker = Circle
	}
	caption := fmt.Sprintf("The delay is %d, because %s.", c.Delay, c.Reason)
	return Figure{Name: "delay", Caption: captionWithWarnings(caption, c.Warnings), Panels: []Panel{Plot{
		X: Axis{Label: "lag (samples)"}, Y: Axis{Label: "mutual information (nats)", Min: 0, Max: math.Inf(1)},
		Layers: []Layer{curve, VLine{Name: "chosen delay", X: float64(c.Delay), Color: Red, Dash: Dashed}},
	}}}
}

// OfFalseNeighbors shows the share of false neighbours against the dimension, and
// the dimension that was chosen.
func OfFalseNeighbors(c timeseries.DimChoice) Figure {
	if len(c.False) == 0 {
		return refused("false-neighbors", "the result is empty")
	}
	dims := make([]float64, len(c.False))
	for i := range dims {
		dims[i] = float64(i + 1)
	}
	caption := fmt.Sprintf("Dimension %d unfolds the series, at a delay of %d.", c.Dim, c.Delay)
	if !c.Unfolded {
		caption = fmt.Sprintf("No dimension unfolds the series at a delay of %d; past %d there is little gain.", c.Delay, c.Dim)
	}
	return Figure{Name: "false-neighbors", Caption: captionWithWarnings(caption, c.Warnings), Panels: []Panel{Plot{
		X: Axis{Label: "embedding dimension", Ticks: dims}, Y: Axis{Label: "share of false neighbours"},
		Layers: []Layer{
			HLine{Name: "few enough", Y: timeseries.FewFalse, Color: Gray},
			Line{X: dims, Y: c.False, Color: Blue, Marker: Circle},
			VLine{Name: "chosen dimension", X: float64(c.Dim), Color: Red, Dash: Dashed},
		},
	}}}
}

// OfRankTest shows a statistic of each surrogate, in ascending order, and that of
// the series at its rank among them.
func OfRankTest(r timeseries.RankResult) Figure {
	if r.Rank < 1 || r.Rank > len(r.Surrogates)+1 {
		return refused("rank-test", "the result is empty")
	}
	surrogates := Points{Name: r.Kind.String() + " surrogates", Y: slices.Sorted(slices.Values(r.Surrogates)), Color: Blue, Marker: Circle}
	for rank := 1; rank <= len(r.Surrogates)+1; rank++ {
		if rank != r.Rank {
			surrogates.X = append(surrogates.X, float64(rank))
		}
	}
	caption := fmt.Sprintf("The series has rank %d of %d, so P = %.3g.", r.Rank, len(r.Surrogates)+1, r.P)
	return Figure{Name: "rank-test", Caption: captionWithWarnings(caption, r.Warnings), Panels: []Panel{Plot{
		X: Axis{Label: "rank"}, Y: Axis{Label: "statistic"},
		Layers: []Layer{surrogates, Points{Name: "the series", X: []float64{float64(r.Rank)}, Y: []float64{r.Value}, Color: Red, Marker: Diamond}},
	}}}
}

// captionWithWarnings keeps a picture from looking surer than its result.
func captionWithWarnings(caption string, warnings []string) string {
	for _, warning := range warnings {
		caption += " Warning: " + warning + "."
	}
	return caption
}
