package figure_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/bifurcation"
	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/manifold"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/periodic"
)

func solved[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// solverPlots checks a figure's axes, given as x and y for each panel, and
// returns its plots.
func solverPlots(t *testing.T, f figure.Figure, labels ...string) (plots []figure.Plot) {
	t.Helper()
	if err := f.Validate(); err != nil || 2*len(f.Panels) != len(labels) {
		t.Fatalf("%s has %d panels, and the error %v", f.Name, len(f.Panels), err)
	}
	for i, panel := range f.Panels {
		p := panel.(figure.Plot)
		if p.X.Label != labels[2*i] || p.Y.Label != labels[2*i+1] {
			t.Errorf("%s, panel %d: the axes are %q and %q", f.Name, i, p.X.Label, p.Y.Label)
		}
		plots = append(plots, p)
	}
	return plots
}

func wantMarks(t *testing.T, layer figure.Layer, name string, x, y []float64) {
	t.Helper()
	if p := layer.(figure.Points); p.Name != name || !floats.EqualApprox(p.X, x, 1e-6) || !floats.EqualApprox(p.Y, y, 1e-6) {
		t.Errorf("%q is at %v, %v; want %q at %v, %v", p.Name, p.X, p.Y, name, x, y)
	}
}

func TestOfCycles(t *testing.T) {
	const r = 3.2
	m := models.Logistic(r)
	m.Names = []string{"n"}
	low, high := (r+1-math.Sqrt((r-3)*(r+1)))/(2*r), (r+1+math.Sqrt((r-3)*(r+1)))/(2*r)
	plots := solverPlots(t, figure.OfCycles(solved(periodic.Find(t.Context(), m, []float64{0.5}, 2, periodic.Settings{}))), "n", "next n", "Re μ", "Im μ")
	wantMarks(t, plots[0].Layers[0], "₀D²", []float64{low, high}, []float64{high, low})
	wantMarks(t, plots[1].Layers[1], "₀D²", []float64{4 + 2*r - r*r}, []float64{0})

	box := periodic.SearchSettings{Period: 7, Lower: []float64{-2, -2}, Upper: []float64{2, 2}}
	plots = solverPlots(t, figure.OfCycles(solved(periodic.Search(t.Context(), models.Henon(1.4, 0.3), box))...), "x", "y", "arg μ", "ln |μ|")
	if sum := floats.Sum(plots[1].Layers[1].(figure.Points).Y); math.Abs(sum-7*math.Log(0.3)) > 1e-9 {
		t.Errorf("the logarithms add up to %v, not to that of the determinant", sum)
	}
}

func TestEmptySolverResultsAreRefused(t *testing.T) {
	for i, f := range []figure.Figure{
		figure.OfCycles(), figure.OfCycles(periodic.Cycle{}), figure.OfMultipliers(periodic.Cycle{}),
		figure.OfBifurcation(bifurcation.Point{}), figure.OfBranches(bifurcation.Branch{}), figure.OfBifurcationCurves(bifurcation.Curve{}),
		figure.OfAlphaBranches(manifold.Curve{}), figure.OfIntersection(manifold.Intersection{}),
		figure.OfIntersections(manifold.SearchResult{}), figure.OfContact(manifold.Contact{}), figure.OfPaths(manifold.Path{}),
	} {
		if f.Validate() == nil {
			t.Errorf("figure %d, %s, can be drawn", i, f.Name)
		}
	}
}
