package figure_test

import (
	"math"
	"slices"
	"testing"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/manifold"
	"example.org/itinera/pkg/models"
)

func TestOfAlphaBranchesBreaksAtTheSeam(t *testing.T) {
	m := models.Cat()
	c := solved(manifold.Grow(t.Context(), m, manifold.Branch{Point: []float64{0, 0}, Period: 1}, manifold.GrowSettings{Length: 5}))
	line := solverPlots(t, figure.OfAlphaBranches(c), "x", "y")[0].Layers[0].(figure.Line)
	for i := 1; i < len(line.X); i++ {
		if dx, dy := line.X[i]-line.X[i-1], line.Y[i]-line.Y[i-1]; math.Abs(dy-dx/math.Phi) > 1e-6 {
			t.Fatalf("segment %d, (%v, %v), is not along the eigenvector", i, dx, dy)
		}
	}
	if _, err := figure.AlphaBranchLayers(0, 2, c); err == nil {
		t.Error("got layers of a third coordinate")
	}
}

func TestOfAlphaBranchesInOneDimension(t *testing.T) {
	c := solved(manifold.Grow(t.Context(), models.Logistic(3.9), manifold.Branch{Point: []float64{0}, Period: 1}, manifold.GrowSettings{Length: 3}))
	solverPlots(t, figure.OfAlphaBranches(c), "x", "steps")
}

func TestOfTanglesAndTangencies(t *testing.T) {
	inner, outer := manifold.Branch{Point: []float64{0.6, 0.2}, Period: 1}, manifold.Branch{Point: []float64{-1.1, -0.3}, Period: 1}
	tangle := solved(manifold.Connect(t.Context(), models.Henon(1.45, 0.3), inner, outer, manifold.ConnectSettings{
		Unstable: manifold.GrowSettings{Length: 5}, Stable: manifold.StableSettings{Lower: []float64{-2, -1}, Upper: []float64{2, 1}, Preimages: 1},
	}))
	plot := solverPlots(t, figure.OfStableSet(tangle.Stable), "x", "y")[0]
	line, gaps := plot.Layers[0].(figure.Line), 0
	for _, x := range line.X {
		if math.IsNaN(x) {
			gaps++
		}
	}
	if gaps != len(tangle.Stable.Pieces) || plot.X.Min != -2 || plot.Y.Max != 1 {
		t.Errorf("got %d gaps for %d pieces, on the axes %v and %v", gaps, len(tangle.Stable.Pieces), plot.X, plot.Y)
	}
	x := (-0.7 - math.Sqrt(0.49+4*1.45)) / 2.9
	wantMarks(t, plot.Layers[1], "saddle", []float64{x}, []float64{0.3 * x})
	marks := solverPlots(t, figure.OfTangle(tangle), "x", "y")[0].Layers[2].(figure.Points)
	for _, c := range tangle.Connections {
		if !slices.Contains(marks.X, c.Point[0]) {
			t.Errorf("%v is not marked", c.Point)
		}
	}
	touch := solved(manifold.FindTangency(t.Context(), tangle, "a", manifold.TangencySettings{To: 1}))
	wantMarks(t, solverPlots(t, figure.OfTangency(touch), "x", "y")[0].Layers[2], "tangency", touch.Point[:1], touch.Point[1:])
	for _, f := range []figure.Figure{figure.OfStableSet(manifold.StableSet{}), figure.OfTangle(manifold.Tangle{}), figure.OfTangency(manifold.Tangency{})} {
		if f.Validate() == nil {
			t.Errorf("%s: an empty result gives a figure", f.Name)
		}
	}
}

// The branches lie along v = −1 and u = −1 when p is 2, and cross at (−1, −1).
func TestOfIntersectionsAndContacts(t *testing.T) {
	ctx := t.Context()
	m := dyn.Map{Dim: 2, Names: []string{"u", "v"}, Params: []dyn.Param{{Name: "p", Value: 2}},
		Func: func(dst, x, p []float64) { dst[0], dst[1] = x[0]*x[0]-p[0], x[1]*x[1]-p[0] }}
	first := manifold.Branch{Point: []float64{2, -1}, Period: 1, Direction: []float64{-1, 0}}
	second := manifold.Branch{Point: []float64{-1, 2}, Period: 1, Direction: []float64{0, -1}}
	grow := manifold.GrowSettings{Length: 3.5}
	a, b := solved(manifold.Grow(ctx, m, first, grow)), solved(manifold.Grow(ctx, m, second, grow))
	found := solved(manifold.Search(ctx, m, first, second, nil, manifold.SearchSettings{Grow: grow}))
	x := found.Intersections[0]
	wantMarks(t, solverPlots(t, figure.OfIntersections(found), "u", "v")[0].Layers[0], "intersection", []float64{-1}, []float64{-1})
	layers := solverPlots(t, figure.OfIntersection(x, a, b), "u", "v")[0].Layers
	wantMarks(t, layers[2], "periodic point", []float64{2, -1}, []float64{-1, 2})

	path := solved(manifold.Follow(ctx, x, []string{"p"}, manifold.FollowSettings{Lower: []float64{1.8}, Upper: []float64{2}}))
	line := solverPlots(t, figure.OfPaths(path), "p", "u", "u", "v")[0].Layers[0].(figure.Line)
	if want := (1 - math.Sqrt(1+4*1.8)) / 2; line.X[0] != 1.8 || math.Abs(line.Y[0]-want) > 1e-6 {
		t.Errorf("the path begins at %v, %v; want 1.8, %v", line.X[0], line.Y[0], want)
	}

	contact := solved(manifold.Touch(ctx, m.With("p", 1.8), first, manifold.Plane{Normal: []float64{1, 0}, Level: -1.9}, "p", manifold.TouchSettings{To: 2, Returns: 20}))
	marks := solverPlots(t, figure.OfContact(contact, solved(manifold.Grow(ctx, m.With(contact.Param, contact.Value), first, manifold.GrowSettings{Length: 5}))), "u", "v")[0].Layers[2]
	wantMarks(t, marks, "contact", []float64{-1.9}, []float64{(1 - math.Sqrt(1+4*contact.Value)) / 2})
}
