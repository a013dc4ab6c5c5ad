package figure

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"example.org/itinera/pkg/attractor"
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

// specialLabels are the usual short names of the points of codimension 2, in which
// LP is a fold (limit point) and PD a flip (period doubling).
var specialLabels = map[bifurcation.Kind]string{
	bifurcation.Cusp: "CP", bifurcation.GeneralizedFlip: "GPD", bifurcation.Chenciner: "CH",
	bifurcation.Resonance1To1: "R1", bifurcation.Resonance1To2: "R2", bifurcation.Resonance1To3: "R3", bifurcation.Resonance1To4: "R4",
	bifurcation.FoldFlip: "LPPD", bifurcation.FoldNeimarkSacker: "LPNS", bifurcation.FlipNeimarkSacker: "PDNS",
	bifurcation.DoubleNeimarkSacker: "NSNS",
}

// OfBifurcation shows the orbit at a point of a branch, and its multipliers.
func OfBifurcation(p bifurcation.Point) Figure {
	f := OfCycles(p.Cycle)
	f.Name, f.Caption = "bifurcation", fmt.Sprintf("The %v of period %d at %s = %.8g.", p.Kind, p.Cycle.Period, p.Param, p.Value)
	if word := p.Criticality(); word != "" {
		f.Caption += " It is " + word + "."
	}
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
// parameters, each named by its kind and period, and labels their special points.
// Curves in different pairs of parameters get a panel each.
func OfBifurcationCurves(curves ...bifurcation.Curve) Figure {
	var plots []Plot
	for _, c := range curves {
		if len(c.Points) > 0 {
			plots = addByAxes(plots, c.XParam, c.YParam, BifurcationCurveLayers(c))
		}
	}
	for i, p := range plots {
		plots[i].Layers = append(plots[i].Layers, SpecialPointLayers(curvesIn(p.X.Label, p.Y.Label, curves)...)...)
	}
	f := figureOfPlots("bifurcation-curves", plots)
	f.Caption = specialKey(curves)
	return f
}

// OfBifurcationDiagram draws curves of bifurcations over the parameter plane of
// [OfPlane]. Each kind of curve has its own line, whatever the period, and each
// special point has a label, which the caption spells out. A curve may have the
// plane's parameters in either order. One in other parameters is left out, and
// the caption says so.
func OfBifurcationDiagram(plane attractor.PlaneResult, curves ...bifurcation.Curve) Figure {
	if len(plane.X.Values) == 0 || len(plane.Y.Values) == 0 {
		return OfBifurcationCurves(curves...)
	}
	shown := curvesIn(plane.X.Name, plane.Y.Name, curves)
	within := func(v float64, values []float64) bool { return slices.Min(values) <= v && v <= slices.Max(values) }
	var layers []Layer
	for i, c := range shown {
		shown[i].Special = slices.DeleteFunc(slices.Clone(c.Special), func(p bifurcation.Point) bool {
			x, y := placeOf(p, c)
			return !within(x, plane.X.Values) || !within(y, plane.Y.Values)
		})
		if len(c.Points) > 0 {
			kind := typicalPoint(c).Kind
			layers = append(layers, Line{Name: strings.TrimSuffix(kind.String(), " point"), X: c.X, Y: c.Y, Dash: bifurcationStyles[kind].dash, Width: 1})
		}
	}
	f := OfPlane(plane, append(layers, SpecialPointLayers(shown...)...)...)
	f.Name, f.Caption = "bifurcation-diagram", strings.TrimSpace(f.Caption+" "+specialKey(shown))
	if left := len(curves) - len(shown); left > 0 {
		f.Caption += fmt.Sprintf(" Curves in other parameters are left out: %d.", left)
	}
	return f
}

// curvesIn returns the curves that lie in those two parameters, turned to that order.
func curvesIn(x, y string, curves []bifurcation.Curve) (in []bifurcation.Curve) {
	for _, c := range curves {
		if c.XParam == y && c.YParam == x {
			c.X, c.Y, c.XParam, c.YParam = c.Y, c.X, x, y
		}
		if c.XParam == x && c.YParam == y {
			in = append(in, c)
		}
	}
	return in
}

// typicalPoint returns one of a curve's own, as the tip from which it leaves is not.
func typicalPoint(c bifurcation.Curve) bifurcation.Point { return c.Points[len(c.Points)-1] }

// placeOf returns a point's values of a curve's parameters.
func placeOf(p bifurcation.Point, c bifurcation.Curve) (x, y float64) {
	value := func(name string) float64 {
		i, err := p.Map.ParamIndex(name)
		if err != nil {
			return math.NaN()
		}
		return p.Map.Params[i].Value
	}
	return value(c.XParam), value(c.YParam)
}

// SpecialPointLayers returns a marker and a short label for each point of codimension
// 2 on the curves. A point that several curves share is labelled once.
func SpecialPointLayers(curves ...bifurcation.Curve) []Layer {
	var width, height float64
	for _, c := range curves {
		if len(c.X) > 0 && len(c.Y) > 0 {
			width, height = max(width, slices.Max(c.X)-slices.Min(c.X)), max(height, slices.Max(c.Y)-slices.Min(c.Y))
		}
	}
	var labels []Text
	for _, c := range curves {
		for _, p := range c.Special {
			label := Text{Text: specialLabels[p.Kind], Color: Black}
			label.X, label.Y = placeOf(p, c)
			within := func(other Text, x, y float64) bool {
				return math.Abs(other.X-label.X) <= x*width && math.Abs(other.Y-label.Y) <= y*height
			}
			if slices.ContainsFunc(labels, func(other Text) bool { return other.Text == label.Text && within(other, 1e-4, 1e-4) }) {
				continue
			}
			for _, label.Side = range []Side{Right, Left, Above, Below} { // the first that no neighbour has
				if !slices.ContainsFunc(labels, func(other Text) bool { return other.Side == label.Side && within(other, 0.08, 0.04) }) {
					break
				}
			}
			labels = append(labels, label)
		}
	}
	if labels == nil {
		return nil
	}
	marks, layers := Points{Name: "codimension 2", Color: Black, Marker: Circle, Size: 4}, []Layer{nil}
	for _, label := range labels {
		marks.X, marks.Y, layers = append(marks.X, label.X), append(marks.Y, label.Y), append(layers, label)
	}
	layers[0] = marks
	return layers
}

// specialKey spells out the labels of the curves' special points.
func specialKey(curves []bifurcation.Curve) string {
	var key []string
	for _, kind := range slices.Sorted(maps.Keys(specialLabels)) {
		if slices.ContainsFunc(curves, func(c bifurcation.Curve) bool {
			return slices.ContainsFunc(c.Special, func(p bifurcation.Point) bool { return p.Kind == kind })
		}) {
			key = append(key, fmt.Sprintf("%s: %v.", specialLabels[kind], kind))
		}
	}
	return strings.Join(key, " ")
}

// BifurcationCurveLayers returns the lines that [OfBifurcationCurves] draws, to lay
// over another plot of the same two parameters. The dash tells the kind. Each is
// a [Line].
func BifurcationCurveLayers(curves ...bifurcation.Curve) []Layer {
	var layers []Layer
	for _, c := range curves {
		if len(c.Points) > 0 {
			p := typicalPoint(c)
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
