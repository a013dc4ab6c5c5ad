package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/internal/scene"
)

// OfPlane draws a parameter plane: its commonest periods in pale colours, chaos in grey
// by its exponent, and escape in white. The layers are laid over
// it, such as those of [BifurcationCurveLayers].
func OfPlane(r attractor.PlaneResult, over ...Layer) Figure {
	if r.Period == nil || r.Exponent == nil {
		return Figure{}
	}
	over = slices.Clone(over)
	for i, layer := range over { // the colours are taken
		if line, ok := layer.(Line); ok && line.Color == 0 {
			line.Color = Black
			over[i] = line
		}
	}
	span := func(name string, values []float64) Axis {
		return Axis{Label: name, Min: slices.Min(values), Max: slices.Max(values)}
	}
	plot := Plot{X: Axis{Label: r.X.Name}, Y: Axis{Label: r.Y.Name}, Layers: append(PlaneLayers(r), over...)}
	if len(over) > 0 && len(r.X.Values) > 1 && len(r.Y.Values) > 1 { // which may reach past the plane
		plot.X, plot.Y = span(r.X.Name, r.X.Values), span(r.Y.Name, r.Y.Values)
	}
	return Figure{
		Name:    "plane",
		Caption: fmt.Sprintf("Where the orbit settles, over %s and %s. Grey is chaos, with its largest exponent λ_1.", r.X.Name, r.Y.Name),
		Panels:  []Panel{plot},
	}
}

// PlaneLayers returns the heat maps that [OfPlane] draws.
func PlaneLayers(r attractor.PlaneResult) (layers []Layer) {
	if r.Period == nil || r.Exponent == nil {
		return nil
	}
	// These stand for periods, and sort after them.
	const otherPeriod, noPeriod, escape = 1e9, 2e9, 3e9
	const named = 8
	var chaos, kinds mat.Dense
	counts := map[float64]int{}
	kinds.Apply(func(i, j int, period float64) float64 {
		if math.IsNaN(period) {
			period = escape
		} else if period == 0 && r.Exponent.At(i, j) > r.Resolution {
			return math.NaN()
		}
		counts[cmp.Or(period, noPeriod)]++
		return cmp.Or(period, noPeriod)
	}, r.Period)
	chaotic := false
	chaos.Apply(func(i, j int, exponent float64) float64 {
		if !math.IsNaN(kinds.At(i, j)) {
			return math.NaN()
		}
		chaotic = true
		return exponent
	}, r.Exponent)
	if chaotic {
		scale := Axis{Label: "chaos: λ_1", Max: math.Inf(1)}
		layers = append(layers, Heatmap{X: r.X.Values, Y: r.Y.Values, Matrix: &chaos, Scale: scale, Colors: Grays})
	}
	periods := slices.DeleteFunc(slices.Sorted(maps.Keys(counts)), func(kind float64) bool { return kind > otherPeriod })
	slices.SortStableFunc(periods, func(a, b float64) int { return counts[b] - counts[a] })
	for _, rare := range periods[min(named, len(periods)):] {
		counts[otherPeriod]++
		delete(counts, rare)
	}
	shown, scale := slices.Sorted(maps.Keys(counts)), Axis{Label: "period"}
	var palette []color.Color
	for i, kind := range shown {
		name, tint := fmt.Sprint(kind), scene.Category(i)
		tint.A = 0x99 // so that curves show on it
		switch kind {
		case otherPeriod:
			name, tint = "other", color.NRGBA{R: 0x88, G: 0x22, B: 0x55, A: 0xcc}
		case noPeriod:
			name, tint = "none, but no chaos", color.NRGBA{R: 0x8c, G: 0x51, B: 0x0a, A: 0xaa}
		case escape:
			name, tint = "escape", scene.Paper
		}
		scale.Names, palette = append(scale.Names, name), append(palette, tint)
	}
	kinds.Apply(func(_, _ int, kind float64) float64 {
		if math.IsNaN(kind) {
			return kind
		}
		if counts[kind] == 0 {
			kind = otherPeriod
		}
		return float64(slices.Index(shown, kind))
	}, &kinds)
	if len(shown) > 0 {
		layers = append(layers, Heatmap{X: r.X.Values, Y: r.Y.Values, Matrix: &kinds, Scale: scale, Palette: palette})
	}
	return layers
}
