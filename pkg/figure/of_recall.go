package figure

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/markup"
	"example.org/itinera/pkg/internal/scene"
	"example.org/itinera/pkg/recall"
)

// memoryNames returns a label for each of n memories: its name, or else its number.
func memoryNames(n int, names []string) []string {
	labels := make([]string, n)
	for q := range labels {
		if labels[q] = strconv.Itoa(q); q < len(names) {
			labels[q] = literalLabel(names[q])
		}
	}
	return labels
}

// refusal is a panel that gives its error when it is drawn.
type refusal struct{ err error }

func (r refusal) resolve() (*scene.Panel, error) { return nil, r.err }

// refused returns a figure that cannot be drawn, and says why.
func refused(name, why string) Figure {
	return Figure{Name: name, Panels: []Panel{refusal{errors.New(why)}}}
}

// OfRecall shows each memory's share of the time, and then the panels of
// [OfItinerary]. The names, which may be left out, label the memories.
func OfRecall(r recall.Result, names ...string) Figure {
	if len(r.Ratios) == 0 {
		return refused("recall", "the result is empty")
	}
	f := OfItinerary(r.Itinerary, names...)
	f.Name, f.Columns, f.Caption = "recall", 2, captionWithWarnings(f.Caption, r.Warnings)
	if r.Trapped {
		f.Caption += " What was recalled never changed, so the errors say nothing."
	}
	f.Panels = append([]Panel{Plot{
		X: Axis{Label: "memory", Names: memoryNames(len(r.Ratios), names)}, Y: Axis{Label: "share of the time"},
		Layers: []Layer{Bars{Y: r.Ratios, Err: r.StdErr}},
	}}, f.Panels...)
	return f
}

// OfItinerary shows the counts of transitions and, if any stay is complete, the
// mean stay at each label and the distribution of its stays.
func OfItinerary(it recall.Itinerary, names ...string) Figure {
	n := len(it.Residences)
	if n == 0 || len(it.Transitions) != n {
		return refused("itinerary", "the result is empty")
	}
	labels, counts := memoryNames(n, names), mat.NewDense(n, n, nil)
	var means Bars
	lengths := Plot{X: Axis{Label: "stay (steps)", Log: true}, Y: Axis{Label: "probability density", Log: true}}
	for q, r := range it.Residences {
		for to, count := range it.Transitions[q] {
			counts.Set(q, to, float64(count))
		}
		means.Y, means.Err = append(means.Y, r.Mean), append(means.Err, r.StdErr)
		density := Line{Name: labels[q], Marker: Circle}
		for k, count := range r.Histogram {
			if width := math.Ldexp(1, k); count > 0 {
				density.X, density.Y = append(density.X, math.Sqrt(width*(2*width-1))), append(density.Y, float64(count)/width/float64(r.Stays))
			}
		}
		if r.Stays > 0 {
			lengths.Layers = append(lengths.Layers, density)
		}
	}
	f := Figure{Name: "itinerary", Columns: 2, Caption: fmt.Sprintf("The stays in %d steps.", it.Steps), Panels: []Panel{Plot{
		X: Axis{Label: "to", Names: labels}, Y: Axis{Label: "from", Names: labels, Reversed: true},
		Layers: []Layer{Heatmap{Matrix: counts, Scale: Axis{Label: "transitions"}, Numbers: true}},
	}}}
	if lengths.Layers != nil {
		f.Panels = append(f.Panels, Plot{X: Axis{Label: "memory", Names: labels}, Y: Axis{Label: "mean stay (steps)"}, Layers: []Layer{means}}, lengths)
	}
	return f
}

// OfStays shows where the orbit stayed against time, with a bar for each stay. The
// itinerary must have kept its stays; see recall.StayRule.
func OfStays(it recall.Itinerary, names ...string) Figure {
	if len(it.Stays) == 0 {
		return refused("stays", "no stay is listed; set Keep in the StayRule, and check that something was recalled")
	}
	bars := make([]Line, len(it.Residences))
	for _, stay := range it.Stays {
		bar, at := &bars[stay.Label], float64(stay.Label)
		bar.X = append(bar.X, float64(stay.Start), float64(stay.Start+stay.Length), math.NaN())
		bar.Y = append(bar.Y, at, at, math.NaN())
	}
	plot := Plot{
		X: Axis{Label: "time", Max: float64(it.Steps)}, Aspect: 0.3,
		Y: Axis{Label: "memory", Names: memoryNames(len(bars), names), Min: -0.5, Max: float64(len(bars)) - 0.5, Reversed: true},
	}
	for _, bar := range bars {
		if bar.X != nil {
			bar.Width, bar.Color = 7, Blue
			plot.Layers = append(plot.Layers, bar)
		}
	}
	return Figure{Name: "stays", Panels: []Panel{plot}}
}

// OfOverlaps shows the overlap with each memory against time, as a row of colour.
func OfOverlaps(o recall.OverlapSeries, names ...string) Figure {
	if o.Values == nil {
		return refused("overlaps", "the result is empty")
	}
	_, memories := o.Values.Dims()
	return Figure{Name: "overlaps", Caption: "The overlap is 1 at a memory, and −1 at its reverse.", Panels: []Panel{Plot{
		X: Axis{Label: "time"}, Y: Axis{Label: "memory", Names: memoryNames(memories, names), Reversed: true}, Aspect: 0.3,
		Layers: []Layer{Heatmap{X: o.Times, Matrix: o.Values.T(), Colors: Diverging, Scale: Axis{Label: "overlap", Min: -1, Max: 1}}},
	}}}
}

// OfLifetimes shows the share of the transients that outlast each time. On its
// logarithmic axis an exponential law is a line, which is drawn for the mean.
func OfLifetimes(r recall.LifetimeResult) Figure {
	times, shares := r.Survival()
	if len(times) == 0 {
		return refused("lifetimes", "the result is empty")
	}
	last := len(times) - 1
	if shares[last] == 0 { // which the axis cannot show
		shares[last] = 1 / float64(len(r.Orbits))
	}
	plot := Plot{X: Axis{Label: "time"}, Y: Axis{Label: "share of transients that last", Log: true},
		Layers: []Layer{Line{Name: "measured", X: times, Y: shares, Step: true}}}
	caption := "No transient ended."
	if r.Censored < len(r.Orbits) {
		caption = "The mean lifetime is " + markup.PlusMinus(r.Mean, r.StdErr) + " steps."
		end := min(times[last], r.Mean*math.Log(float64(2*len(r.Orbits))))
		plot.Layers = append(plot.Layers, Line{Name: "exponential law", X: []float64{0, end}, Y: []float64{1, math.Exp(-end / r.Mean)}, Dash: Dashed})
	}
	return Figure{Name: "lifetimes", Caption: captionWithWarnings(caption, r.Warnings), Panels: []Panel{plot}}
}

// OfAccessibility shows, for each bin of starts, the share that reached each
// memory, with its interval.
func OfAccessibility(r recall.AccessibilityResult, names ...string) Figure {
	if len(r.Bins) == 0 {
		return refused("accessibility", "the result is empty")
	}
	plot := Plot{X: Axis{Label: "distance of the start from the reference"}, Y: Axis{Label: "share of the starts", Max: 1}}
	for _, access := range r.Bins {
		plot.X.Names = append(plot.X.Names, access.Bin.String())
	}
	for q, name := range memoryNames(len(r.Bins[0].Shares), names) {
		bars := Bars{Name: name}
		for _, access := range r.Bins {
			share := access.Shares[q]
			if access.Starts == 0 {
				share.Lower, share.Upper = math.NaN(), math.NaN()
			}
			bars.Y, bars.Lower, bars.Upper = append(bars.Y, share.Value), append(bars.Lower, share.Lower), append(bars.Upper, share.Upper)
		}
		plot.Layers = append(plot.Layers, bars)
	}
	return Figure{Name: "accessibility", Caption: captionWithWarnings("Each colour is the memory that was reached.", r.Warnings), Panels: []Panel{plot}}
}

// OfSample shows the share of its time that the free orbit spends in each bin.
func OfSample(r recall.SampleResult) Figure {
	if len(r.Bins) == 0 {
		return refused("sample", "the result is empty")
	}
	plot, bars := Plot{X: Axis{Label: "distance from the reference"}, Y: Axis{Label: "share of the time"}}, Bars{}
	for _, count := range r.Bins {
		plot.X.Names, bars.Y = append(plot.X.Names, count.Bin.String()), append(bars.Y, float64(count.Starts)/float64(count.Steps))
	}
	plot.Layers = []Layer{bars}
	return Figure{Name: "sample", Caption: captionWithWarnings("Where the free orbits went.", r.Warnings), Panels: []Panel{plot}}
}
