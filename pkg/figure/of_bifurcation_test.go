package figure_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/bifurcation"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/periodic"
	"example.org/itinera/pkg/sweep"
)

func ExampleOfBranches() {
	ctx, m := context.Background(), models.Logistic(2.5)
	cycle, _ := periodic.Find(ctx, m, []float64{0.6}, 1, periodic.Settings{})
	branch, _ := bifurcation.Follow(ctx, m, cycle, "r", bifurcation.FollowSettings{Lower: 2, Upper: 4})
	plot := figure.OfBranches(branch).Panels[0].(figure.Plot)
	flip := plot.Layers[2].(figure.Points)
	fmt.Printf("%s at %s = %.4f, %s = %.4f\n", flip.Name, plot.X.Label, flip.X[0], plot.Y.Label, flip.Y[0])
	// Output: flip at r = 3.0000, x = 0.6667
}

func TestOfBranchesAndTheirCurves(t *testing.T) {
	ctx, m := t.Context(), models.Henon(0.2, 0.3)
	span := bifurcation.FollowSettings{Lower: -0.2, Upper: 1.2, MaxPoints: 120}
	fixed := solved(bifurcation.Follow(ctx, m, solved(periodic.Find(ctx, m, []float64{1, 0.3}, 1, periodic.Settings{})), "a", span))
	fold, flip := fixed.Bifurcations[0], fixed.Bifurcations[1]
	two := solved(bifurcation.Double(ctx, flip, bifurcation.DoubleSettings{}))
	doubled := solved(bifurcation.Follow(ctx, two.Map, two.Cycle, "a", span))

	layers := solverPlots(t, figure.OfBranches(fixed, doubled), "a", "x")[0].Layers
	wantMarks(t, layers[2], "fold", []float64{-0.49 / 4}, []float64{2 / 0.7})
	wantMarks(t, layers[3], "flip", []float64{0.49 * 3 / 4}, []float64{2 / 2.1})
	wantMarks(t, solved(figure.BranchLayers(fixed, 1))[2], "fold", []float64{-0.49 / 4}, []float64{0.6 / 0.7})
	if _, err := figure.BranchLayers(fixed, 2); err == nil {
		t.Error("got layers of a third coordinate")
	}
	solverPlots(t, figure.OfBifurcation(flip), "x", "y", "Re μ", "Im μ")

	var curves []bifurcation.Curve
	for _, p := range []bifurcation.Point{fold, flip, doubled.Bifurcations[1]} {
		curves = append(curves, solved(bifurcation.FollowCurve(ctx, p, "a", "b", bifurcation.CurveSettings{Lower: []float64{-1, -0.5}, Upper: []float64{3, 0.5}})))
	}
	line := solverPlots(t, figure.OfBifurcationCurves(curves...), "a", "b")[0].Layers[1].(figure.Line)
	for i, b := range line.Y {
		if line.Name != "flip, period 1" || math.Abs(line.X[i]-0.75*(1-b)*(1-b)) > 1e-8 {
			t.Fatalf("%q passes through %v, %v", line.Name, line.X[i], b)
		}
	}
}

func TestOfBifurcationDiagram(t *testing.T) {
	ctx, m := t.Context(), solved(dyn.Parse("x' = a*x + y; y' = x^2 + b; a = -0.3, b = 0, c = 0"))
	cycle := solved(periodic.Find(ctx, m, []float64{0, 0}, 1, periodic.Settings{}))
	curve := func(kind bifurcation.Kind, x, y string) bifurcation.Curve {
		p := solved(bifurcation.Locate(ctx, m, cycle, kind, "b", bifurcation.Settings{}))
		return solved(bifurcation.FollowCurve(ctx, p, x, y, bifurcation.CurveSettings{Lower: []float64{-3, -3}, Upper: []float64{3, 3}}))
	}
	plane := solved(attractor.Plane(ctx, m, attractor.PlaneSettings{
		X: sweep.Linear("a", -2.5, 1.5, 20), Y: sweep.Linear("b", -2, 1, 20), Start: []float64{0, 0}, Steps: 100,
	}))
	turned := curve(bifurcation.Flip, "b", "a")
	f := figure.OfBifurcationDiagram(plane, curve(bifurcation.Fold, "a", "b"), turned, curve(bifurcation.NeimarkSacker, "a", "b"), curve(bifurcation.Fold, "a", "c"))
	solved(f.SVG())
	var names, labels []string
	for _, layer := range f.Panels[0].(figure.Plot).Layers {
		switch l := layer.(type) {
		case figure.Line:
			if names = append(names, l.Name); l.Name == "flip" && !slices.Equal(l.X, turned.Y) {
				t.Error("the flip curve is not turned to the plane's axes")
			}
		case figure.Text:
			labels = append(labels, fmt.Sprintf("%s %.2f %.2f", l.Text, l.X+3, l.Y))
		}
	}
	// The 1:1 resonance lies outside the plane, and two of the rest lie on two curves.
	if want := []string{"LPPD 3.00 0.25", "R2 1.00 -1.75", "R3 2.00 -1.25", "R4 3.00 -0.75"}; !slices.Equal(labels, want) {
		t.Errorf("the labels are %q, want %q", labels, want)
	}
	if !slices.Equal(names, []string{"fold", "flip", "Neimark-Sacker"}) {
		t.Errorf("the lines are %q", names)
	}
	if !strings.HasSuffix(f.Caption, "R4: 1:4 resonance. LPPD: fold-flip. Curves in other parameters are left out: 1.") || strings.Contains(f.Caption, "R1") {
		t.Errorf("the caption is %q", f.Caption)
	}
}
