package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/internal/scene"
)

// mostAttractors is the number that a picture shows one by one. The rest are pooled.
const mostAttractors = 16

// OfBasins colours each start by where it leads, and marks the attractors' points
// that lie within the plane. On a slice of a larger state they are projected onto it.
// Escape is white, and undecided starts are grey. The legend gives each attractor's
// index, name and share.
func OfBasins(r attractor.BasinResult) Figure {
	plot := Plot{X: Axis{Label: r.X.Name}, Y: Axis{Label: r.Y.Name}, Aspect: 1}
	if r.Labels == nil {
		return Figure{Name: "basins", Panels: []Panel{plot}} // which has no layers, and says so when it is drawn
	}
	fates := fatesOf(r.Census)
	names, category := make([]string, len(fates)), make([]float64, len(r.Attractors)-attractor.Unknown)
	palette := make([]color.Color, len(fates))
	for k, f := range fates {
		switch f.labels[0] {
		case attractor.Escapes:
			palette[k] = scene.Paper
		case attractor.Unknown:
			palette[k] = color.Gray{Y: 0xbb}
		default:
			palette[k] = scene.Category(k)
		}
		names[k] = fmt.Sprintf("%s, %.3g%%", f.name, 100*f.share)
		for _, label := range f.labels {
			category[label-attractor.Unknown] = float64(k)
		}
	}
	var cells mat.Dense
	cells.Apply(func(_, _ int, label float64) float64 { return category[int(label)-attractor.Unknown] }, r.Labels)
	plot.Layers = []Layer{Heatmap{X: r.X.Values, Y: r.Y.Values, Matrix: &cells, Scale: Axis{Names: names}, Palette: palette}}
	if len(r.Coordinates) == 2 {
		plot.Layers = append(plot.Layers, attractorMarks(r)...)
	} else {
		plot.Y.Hidden, plot.Aspect = true, 0.15
	}
	caption := fmt.Sprintf("Where each of %d starts leads.", r.Starts)
	if len(plot.Layers) > 1 {
		caption += " The attractors are drawn in black."
	}
	return Figure{Name: "basins", Caption: captionWithWarnings(caption, r.Warnings), Panels: []Panel{plot}}
}

func attractorMarks(r attractor.BasinResult) (layers []Layer) {
	others := Points{Name: "other attractors", Color: Black, Marker: Dot, Size: 1}
	cycles := Points{Name: "cycles", Color: Black, Marker: Circle, Size: 5}
	left, right, bottom, top := slices.Min(r.X.Values), slices.Max(r.X.Values), slices.Min(r.Y.Values), slices.Max(r.Y.Values)
	for _, a := range r.Attractors {
		marks := &others
		if 0 < a.Period && a.Period <= 64 {
			marks = &cycles
		}
		for t := range a.Points.RawMatrix().Rows {
			if x, y := a.Points.At(t, r.Coordinates[0]), a.Points.At(t, r.Coordinates[1]); left <= x && x <= right && bottom <= y && y <= top {
				marks.X, marks.Y = append(marks.X, x), append(marks.Y, y)
			}
		}
	}
	if cycles.X == nil {
		others.Name = "attractors"
	}
	for _, marks := range []Points{cycles, others} {
		if marks.X != nil {
			layers = append(layers, marks)
		}
	}
	return layers
}

// fate is an entry of a legend: an attractor, the pooled rest, escape or no decision.
type fate struct {
	name   string
	share  float64
	labels []int
}

func fatesOf(c attractor.Census) (fates []fate) {
	for i, a := range c.Attractors {
		if i <= mostAttractors {
			fates = append(fates, fate{name: fmt.Sprintf("%d: %s", i, a.Name)})
		}
		last := &fates[len(fates)-1]
		if last.share, last.labels = last.share+a.Fraction, append(last.labels, i); i > mostAttractors {
			last.name = fmt.Sprintf("%d others", len(last.labels))
		}
	}
	for _, f := range []fate{{"escape", c.Escaped, []int{attractor.Escapes}}, {"undecided", c.Undecided, []int{attractor.Unknown}}} {
		if f.share > 0 {
			fates = append(fates, f)
		}
	}
	return fates
}

// OfCensus shows the share of the starts that each attractor takes, with its standard
// error. Give it the Census of [attractor.Sample] or of [attractor.Basins].
func OfCensus(c attractor.Census) Figure {
	plot := Plot{X: Axis{Label: "share of the starts", Max: math.Inf(1)}, Y: Axis{Reversed: true}}
	var tips Points
	var bars, errs Line
	for k, f := range fatesOf(c) {
		y, e, gap := float64(k), math.Sqrt(max(0, f.share*(1-f.share))/float64(c.Starts)), math.NaN()
		plot.Y.Names = append(plot.Y.Names, f.name)
		bars.X, bars.Y = append(bars.X, 0, f.share, gap), append(bars.Y, y, y, gap)
		errs.X, errs.Y = append(errs.X, f.share-e, f.share+e, gap), append(errs.Y, y, y, gap)
		tips.X, tips.Y = append(tips.X, f.share), append(tips.Y, y)
	}
	if tips.X != nil {
		plot.Aspect = 0.1 + 0.04*float64(len(tips.X))
		plot.Layers = []Layer{
			Line{X: bars.X, Y: bars.Y, Color: Gray, Dash: Dotted},
			Line{Name: "± standard error", X: errs.X, Y: errs.Y, Color: Sky, Width: 3},
			Points{Name: "share", X: tips.X, Y: tips.Y, Color: Blue, Marker: Dot, Size: 5},
		}
	}
	caption := fmt.Sprintf("Where %d starts lead.", c.Starts)
	return Figure{Name: "census", Caption: captionWithWarnings(caption, c.Warnings), Panels: []Panel{plot}}
}

// OfShares shows each attractor's share of the starts along a parameter, as stacked
// bands. A band that ends marks a crisis or a fold. The legend gives each branch's
// index and name.
func OfShares(r attractor.AlongResult) Figure {
	stack := Stack{X: r.Param.Values}
	for i, b := range r.Branches {
		if i <= mostAttractors {
			stack.Names, stack.Y = append(stack.Names, fmt.Sprintf("%d: %s", i, b.Name)), append(stack.Y, slices.Clone(b.Fraction))
			continue
		}
		stack.Names[mostAttractors] = fmt.Sprintf("%d others", i+1-mostAttractors)
		floats.Add(stack.Y[mostAttractors], b.Fraction)
	}
	for k, shares := range [][]float64{r.Escaped, r.Undecided} {
		if floats.Sum(shares) > 0 {
			stack.Names, stack.Y = append(stack.Names, []string{"escape", "undecided"}[k]), append(stack.Y, shares)
		}
	}
	plot := Plot{X: Axis{Label: r.Param.Name}, Y: Axis{Label: "share of the starts", Max: 1}}
	if stack.Y != nil {
		plot.X.Min, plot.X.Max = slices.Min(stack.X), slices.Max(stack.X)
		if plot.Layers = []Layer{stack}; len(stack.X) == 1 {
			plot.X.Min, plot.X.Max = 0, 0
		}
	}
	caption := fmt.Sprintf("The attractors' shares of the starts, along %s.", cmp.Or(r.Param.Name, "a parameter"))
	return Figure{Name: "shares", Caption: captionWithWarnings(caption, r.Warnings), Panels: []Panel{plot}}
}

// OfUncertainty shows the share of pairs of starts with different fates against their
// separation, and the power law that gives the uncertainty exponent.
func OfUncertainty(u attractor.Uncertainty) Figure {
	plot := Plot{X: Axis{Label: "separation, in sides of the plane", Log: true}, Y: Axis{Label: "share of uncertain pairs", Log: true}}
	if len(u.Separations) > 0 {
		fit := Line{Name: "fit", X: []float64{slices.Min(u.Separations), slices.Max(u.Separations)}, Color: Red}
		for _, x := range fit.X {
			fit.Y = append(fit.Y, math.Exp(u.Intercept+u.Exponent*math.Log(x)))
		}
		plot.Layers = []Layer{Points{Name: "measured", X: u.Separations, Y: u.Fractions, Err: u.FractionStdErr, Color: Blue}, fit}
	}
	caption := fmt.Sprintf("The uncertainty exponent is %.3f ± %.3f, so the boundary has the dimension %.3f.", u.Exponent, u.StdErr, u.Dimension)
	return Figure{Name: "uncertainty", Caption: captionWithWarnings(caption, u.Warnings), Panels: []Panel{plot}}
}
