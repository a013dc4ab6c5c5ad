package figure

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/manifold"
)

// OfAlphaBranches shows α-branches and their periodic points in the first two
// coordinates. In one dimension it shows each branch against the steps from its seeds.
func OfAlphaBranches(branches ...manifold.Curve) Figure {
	branches = slices.DeleteFunc(slices.Clone(branches), func(c manifold.Curve) bool { return c.Points == nil })
	if len(branches) == 0 {
		return Figure{Name: "alpha-branches"}
	}
	m := dyn.Map{Dim: branches[0].Points.RawMatrix().Cols, Names: branches[0].Names}
	if layers, err := AlphaBranchLayers(0, 1, branches...); err == nil {
		return figureOfPlots("alpha-branches", []Plot{statePlot(m, layers)})
	}
	plot := Plot{X: Axis{Label: m.Name(0)}, Y: Axis{Label: "steps"}}
	for i, c := range branches {
		points := Points{Name: fmt.Sprint("branch ", i+1), X: mat.Col(nil, 0, c.Points), Marker: Dot, Size: 2}
		for _, steps := range c.Steps {
			points.Y = append(points.Y, float64(steps))
		}
		plot.Layers = append(plot.Layers, points)
	}
	return figureOfPlots("alpha-branches", []Plot{plot})
}

// AlphaBranchLayers returns the layers that [OfAlphaBranches] draws, in any two
// coordinates, to lay over another plot. A line breaks at the seam of a torus.
func AlphaBranchLayers(x, y int, branches ...manifold.Curve) ([]Layer, error) {
	var layers []Layer
	starts := Points{Name: "periodic point", Color: Black, Marker: Dot}
	for i, c := range branches {
		if c.Points == nil {
			return nil, fmt.Errorf("figure: branch %d has no points; take it from manifold.Grow", i+1)
		}
		if _, dim := c.Points.Dims(); min(x, y) < 0 || max(x, y) >= dim {
			return nil, fmt.Errorf("figure: the coordinates are %d and %d; branch %d has %d, counted from 0", x, y, i+1, dim)
		}
		line := lineOnTorus(c.Points, x, y, c.Moduli)
		line.Name = fmt.Sprint("branch ", i+1)
		layers, starts.X, starts.Y = append(layers, line), append(starts.X, line.X[0]), append(starts.Y, line.Y[0])
	}
	if len(layers) > 0 {
		layers = append(layers, starts)
	}
	return layers, nil
}

// OfIntersection shows where two α-branches meet, with the orbits that lead there
// from the two seeds, over any branches that are given.
func OfIntersection(x manifold.Intersection, branches ...manifold.Curve) Figure {
	var legs []Layer
	for i, leg := range x.Legs {
		if leg.Points != nil {
			points := mat.DenseCopyOf(leg.Points)
			for k := range points.RawMatrix().Rows {
				x.Map.Wrap(points.RawRowView(k))
			}
			legs = append(legs, Points{Name: fmt.Sprint("leg ", i+1), X: mat.Col(nil, 0, points), Y: mat.Col(nil, 1, points)})
		}
	}
	return overBranches("intersection", x.Map, branches, legs, x.Point)
}

// OfIntersections shows the points that a search found, over any branches that
// are given.
func OfIntersections(found manifold.SearchResult, branches ...manifold.Curve) Figure {
	var m dyn.Map
	var points [][]float64
	for _, x := range found.Intersections {
		m, points = x.Map, append(points, x.Point)
	}
	return overBranches("intersection", m, branches, nil, points...)
}

// OfContact shows where an α-branch first meets a plane, over any branches that
// are given. Grow them with c.Param at c.Value. The map must have two dimensions
// or more.
func OfContact(c manifold.Contact, branches ...manifold.Curve) Figure {
	f := overBranches("contact", dyn.Map{Dim: len(c.Point), Names: c.Names}, branches, nil, c.Point)
	f.Caption = fmt.Sprintf("The first contact, at %s = %.8g.", c.Param, c.Value)
	return f
}

// OfPaths shows curves of intersections in their first two free parameters, and
// the path of the meeting point in its first two coordinates. With one free
// parameter, the first panel shows the first coordinate against it.
func OfPaths(paths ...manifold.Path) Figure {
	var planes, states []Plot
	for i, p := range paths {
		if p.Values == nil || p.Points == nil || len(p.Params) == 0 {
			continue
		}
		m := dyn.Map{Dim: p.Points.RawMatrix().Cols, Names: p.Names}
		values, label := p.Values, m.Name(0)
		var moduli []float64
		if len(p.Params) > 1 {
			label = p.Params[1]
		} else {
			values, moduli = new(mat.Dense), append([]float64{0}, p.Moduli...)
			values.Augment(p.Values, p.Points)
		}
		curve, point := lineOnTorus(values, 0, 1, moduli), lineOnTorus(p.Points, 0, 1, p.Moduli)
		curve.Name = fmt.Sprint("path ", i+1)
		point.Name = curve.Name
		planes = addByAxes(planes, p.Params[0], label, []Layer{curve})
		states = addByAxes(states, m.Name(0), m.Name(1), []Layer{point})
	}
	return figureOfPlots("paths", append(planes, states...))
}

// OfStableSet shows a stable manifold and its saddle, in the box if it has one, with
// any α-branches that are given.
func OfStableSet(s manifold.StableSet, unstable ...manifold.Curve) Figure {
	return overManifolds("stable-manifold", s, unstable)
}

// OfTangle shows two manifolds, and the points of the orbits that lie on both.
func OfTangle(t manifold.Tangle) Figure {
	marks := Points{Name: "orbits on both", Color: Black, Marker: Circle, Size: 3.5}
	for _, c := range t.Connections {
		if c.Orbit != nil {
			orbit := ColumnPoints(c.Orbit, 0, 1)
			marks.X, marks.Y = append(marks.X, orbit.X...), append(marks.Y, orbit.Y...)
		}
	}
	if marks.X == nil {
		return overManifolds("tangle", t.Stable, t.Unstable)
	}
	return overManifolds("tangle", t.Stable, t.Unstable, marks)
}

// OfTangency shows two manifolds that touch, and the orbit along which they do.
func OfTangency(t manifold.Tangency) Figure {
	if t.Orbit == nil || len(t.Point) != 2 {
		return Figure{Name: "tangency"}
	}
	orbit := ColumnPoints(t.Orbit, 0, 1)
	orbit.Name, orbit.Color, orbit.Marker, orbit.Size = "its orbit", Black, Circle, 3.5
	f := overManifolds("tangency", t.Stable, t.Unstable, Points{Name: "tangency", X: t.Point[:1], Y: t.Point[1:], Color: Black, Marker: Diamond, Size: 8}, orbit)
	f.Caption = fmt.Sprintf("The manifolds touch at %s = %.11g.", t.Param, t.Value)
	return f
}

// StableSetLayers returns the layers that [OfStableSet] draws, to lay over another
// plot, such as that of the basins which the manifold divides.
func StableSetLayers(s manifold.StableSet) []Layer {
	if s.Saddle.Points == nil {
		return nil
	}
	line, saddle := Line{Name: "stable", Color: Blue, Width: 0.7}, ColumnPoints(s.Saddle.Points, 0, 1)
	for _, piece := range s.Pieces {
		line.addPiece(piece.Points, s.Moduli)
	}
	saddle.Name, saddle.Color, saddle.Marker, saddle.Size = "saddle", Black, Square, 6
	return []Layer{line, saddle}
}

// addPiece adds the first two columns of points to the line, and then a gap.
func (l *Line) addPiece(points *mat.Dense, moduli []float64) {
	if points != nil && points.RawMatrix().Cols >= 2 {
		piece := lineOnTorus(points, 0, 1, moduli)
		l.X, l.Y = append(append(l.X, piece.X...), math.NaN()), append(append(l.Y, piece.Y...), math.NaN())
	}
}

// overManifolds draws marks over a stable set and the α-branches that go with it.
func overManifolds(name string, s manifold.StableSet, unstable []manifold.Curve, marks ...Layer) Figure {
	layers := StableSetLayers(s)
	if layers == nil {
		return Figure{Name: name}
	}
	branches, saddles := Line{Name: "unstable", Color: Red, Width: 0.7}, layers[1].(Points)
	for _, c := range unstable {
		if branches.addPiece(c.Points, c.Moduli); len(c.Branch.Point) >= 2 {
			saddles.X, saddles.Y = append(saddles.X, c.Branch.Point[0]), append(saddles.Y, c.Branch.Point[1])
		}
	}
	if layers = layers[:1]; branches.X != nil {
		layers = append(layers, branches)
	}
	plot := statePlot(dyn.Map{Dim: 2, Names: s.Saddle.Names}, slices.Concat(layers, marks, []Layer{saddles}))
	if len(s.Lower) == 2 && len(s.Upper) == 2 {
		plot.X.Min, plot.X.Max, plot.Y.Min, plot.Y.Max = s.Lower[0], s.Upper[0], s.Lower[1], s.Upper[1]
	}
	return figureOfPlots(name, []Plot{plot})
}

// overBranches marks points of m, under that name, over branches and other layers.
func overBranches(name string, m dyn.Map, branches []manifold.Curve, others []Layer, points ...[]float64) Figure {
	layers, err := AlphaBranchLayers(0, 1, branches...)
	marks := Points{Name: name, Color: Black, Marker: Diamond, Size: 8}
	for _, p := range points {
		if len(p) >= 2 {
			marks.X, marks.Y = append(marks.X, p[0]), append(marks.Y, p[1])
		}
	}
	if err != nil || marks.X == nil {
		return Figure{Name: name}
	}
	return figureOfPlots(name, []Plot{statePlot(m, slices.Concat(layers, others, []Layer{marks}))})
}

func statePlot(m dyn.Map, layers []Layer) Plot {
	return Plot{X: Axis{Label: m.Name(0)}, Y: Axis{Label: m.Name(1)}, Layers: layers, Aspect: 1}
}

// lineOnTorus joins the rows of points in two columns, with a gap at each seam.
func lineOnTorus(points *mat.Dense, x, y int, moduli []float64) (line Line) {
	wraps := func(row, j int) bool {
		return row > 0 && j < len(moduli) && moduli[j] > 0 && math.Abs(points.At(row, j)-points.At(row-1, j)) > moduli[j]/2
	}
	for row := range points.RawMatrix().Rows {
		if wraps(row, x) || wraps(row, y) {
			line.X, line.Y = append(line.X, math.NaN()), append(line.Y, math.NaN())
		}
		line.X, line.Y = append(line.X, points.At(row, x)), append(line.Y, points.At(row, y))
	}
	return line
}
