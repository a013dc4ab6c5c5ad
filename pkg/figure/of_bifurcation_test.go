package figure_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"example.org/itinera/pkg/bifurcation"
	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/periodic"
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
