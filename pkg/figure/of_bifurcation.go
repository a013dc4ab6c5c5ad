package figure

import (
	"fmt"
	"slices"

	"example.org/itinera/pkg/bifurcation"
)

// bifurcationStyles gives each kind one look in every picture.
var bifurcationStyles = map[bifurcation.Kind]struct {
	color  Color
	marker Marker
	dash   Dash
}{
	bifurcation.Fold:          {Red, Circle, Solid},
	bifurcation.Flip:          {Blue, Square, Dashed},
	bifurcation.NeimarkSacker: {Green, Triangle, DashDot},
	bifurcation.BranchPoint:   {Purple, Diamond, Dotted},
}

// OfBifurcation shows the orbit at a point of a branch, and its multipliers.
func OfBifurcation(p bifurcation.Point) Figure {
	f := OfCycles(p.Cycle)
	f.Name, f.Caption = "bifurcation", fmt.Sprintf("The %v of period %d at %s = %.8g.", p.Kind, p.Cycle.Period, p.Param, p.Value)
	return f
}

// OfBranches shows the first coordinate of orbits against the parameter in which
// they were followed: solid where they are stable and dashed where they are not,
// with a marker for each kind of bifurcation. Branches that were followed in
// different parameters get a panel each.
func OfBranches(branches ...bifurcation.Branch) Figure {
	var plots []Plot
	for _, b := range branches {
		if layers, err := BranchLayers(b, 0); err == nil && len(b.Points) > 0 {
			plots = addByAxes(plots, b.Points[0].Param, b.Points[0].Map.Name(0), layers)
		}
	}
	return figureOfPlots("branches", plots)
}

// BranchLayers returns the layers that [OfBranches] draws for one branch, in any
// coordinate.
func BranchLayers(b bifurcation.Branch, coordinate int) ([]Layer, error) {
	d, err := b.Diagram(coordinate)
	if err != nil {
		return nil, err
	}
	var layers []Layer
	has := func(stable bool) bool {
		return slices.ContainsFunc(b.Points, func(p bifurcation.Point) bool {
			return p.Kind == bifurcation.Regular && (p.Cycle.Unstable() == 0) == stable
		})
	}
	if has(true) {
		layers = append(layers, Line{Name: "stable", X: d.Param, Y: d.Stable, Color: Black, Width: 1.2})
	}
	if has(false) {
		layers = append(layers, Line{Name: "unstable", X: d.Param, Y: d.Unstable, Color: Gray, Dash: Dashed, Width: 1.2})
	}
	for _, p := range b.Bifurcations {
		style := bifurcationStyles[p.Kind]
		marks := Points{Name: p.Kind.String(), Color: style.color, Marker: style.marker}
		for k := range p.Cycle.Period {
			marks.X, marks.Y = append(marks.X, p.Value), append(marks.Y, p.Cycle.Point(k)[coordinate])
		}
		layers = append(layers, marks)
	}
	return layers, nil
}

// OfBifurcationCurves shows curves of bifurcations in the plane of their two
// parameters, each named by its kind and period. Curves in different pairs of
// parameters get a panel each.
func OfBifurcationCurves(curves ...bifurcation.Curve) Figure {
	var plots []Plot
	for _, c := range curves {
		if len(c.Points) > 0 {
			plots = addByAxes(plots, c.XParam, c.YParam, BifurcationCurveLayers(c))
		}
	}
	return figureOfPlots("bifurcation-curves", plots)
}

// BifurcationCurveLayers returns the lines that [OfBifurcationCurves] draws, to lay
// over another plot of the same two parameters. The dash tells the kind. Each is
// a [Line].
func BifurcationCurveLayers(curves ...bifurcation.Curve) []Layer {
	var layers []Layer
	for _, c := range curves {
		if len(c.Points) > 0 {
			p := c.Points[0]
			name := fmt.Sprintf("%v, period %d", p.Kind, p.Cycle.Period)
			layers = append(layers, Line{Name: name, X: c.X, Y: c.Y, Dash: bifurcationStyles[p.Kind].dash, Width: 1.2})
		}
	}
	return layers
}

// addByAxes adds layers to the plot whose axes have those labels, or to a new one.
func addByAxes(plots []Plot, x, y string, layers []Layer) []Plot {
	i := slices.IndexFunc(plots, func(p Plot) bool { return p.X.Label == x && p.Y.Label == y })
	if i < 0 {
		return append(plots, Plot{X: Axis{Label: x}, Y: Axis{Label: y}, Layers: layers})
	}
	plots[i].Layers = append(plots[i].Layers, layers...)
	return plots
}

func figureOfPlots(name string, plots []Plot) Figure {
	f := Figure{Name: name}
	for _, p := range plots {
		f.Panels = append(f.Panels, p)
	}
	return f
}
