package manifold_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/manifold"
)

func TestFollowGoesRoundTheCircleOnce(t *testing.T) {
	path := must(manifold.Follow(t.Context(), meetSquares(t, 3, "p"), []string{"p", "q"}, manifold.FollowSettings{}))(t)
	rows, _ := path.Values.Dims()
	turned := 0.0
	for i := 1; i < rows; i++ {
		a, b := path.Values.RawRowView(i-1), path.Values.RawRowView(i)
		near(t, "the radius", math.Hypot(b[0], b[1]), 1, 1e-6)
		nearPoint(t, "the point", path.Points.RawRowView(i), []float64{-1, -1, squaresHeight}, 1e-6)
		turned += math.Asin(a[0]*b[1] - a[1]*b[0])
	}
	near(t, "the angle turned", turned, 2*math.Pi, 1e-5)
	if !path.Closed || len(path.Warnings) > 0 {
		t.Errorf("Closed is %v, with the warnings %q", path.Closed, path.Warnings)
	}
}

func TestFollowEndsOnItsBounds(t *testing.T) {
	path := must(manifold.Follow(t.Context(), meetSquares(t, 4, "p", "r"), []string{"r", "p", "q"},
		manifold.FollowSettings{Lower: []float64{0, 0.6, math.Inf(-1)}}))(t)
	rows, _ := path.Values.Dims()
	nearPoint(t, "the first row", path.Values.RawRowView(0), []float64{1, 0.6, -0.8}, 1e-6)
	nearPoint(t, "the last row", path.Values.RawRowView(rows-1), []float64{1, 0.6, 0.8}, 1e-6)
	if path.Closed || !slices.IsSorted(mat.Col(nil, 2, path.Values)) {
		t.Error("want an open arc, along which q rises")
	}
}

func TestFollowSaysWhenItIsCutShort(t *testing.T) {
	x := meetSquares(t, 2)
	path := must(manifold.Follow(t.Context(), x, []string{"p"}, manifold.FollowSettings{MaxPoints: 5}))(t)
	if len(path.Drifts) != 9 || len(path.Warnings) != 1 {
		t.Errorf("got %d points and the warnings %q, want 9 and one", len(path.Drifts), path.Warnings)
	}

	defined := x.Map.Func
	x.Map.Func = func(dst, x, p []float64) {
		defined(dst, x, p)
		dst[0] += 0 * math.Sqrt(0.9-p[0])
	}
	path, err := manifold.Follow(t.Context(), x, []string{"p"}, manifold.FollowSettings{Lower: []float64{0.7}})
	if _, ok := errors.AsType[*dyn.ConvergenceError](err); !ok {
		t.Fatalf("got %v, want a ConvergenceError where the map ends", err)
	}
	near(t, "the least p", mat.Min(path.Values), 0.7, 0)
	near(t, "the greatest p", mat.Max(path.Values), 0.9, 1e-4)
}

func TestFollowInT1(t *testing.T) {
	for kf, kr := range map[float64]float64{0.5: 0.8786062662, 0.7: 0.8807060346} {
		path := must(manifold.Follow(t.Context(), meetT1(t, false), []string{"kr", "kf"},
			manifold.FollowSettings{Lower: []float64{0, 0.3}, Upper: []float64{1, kf}}))(t)
		nearPoint(t, "the end", path.Values.RawRowView(len(path.Drifts)-1), []float64{kr, kf}, 1e-8)
	}
}

func TestTheCurveInT1IsALoopWithFourFolds(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	path := must(manifold.Follow(t.Context(), meetT1(t, false), []string{"kr", "kf"}, manifold.FollowSettings{}))(t)
	kf := mat.Col(nil, 1, path.Values)
	var folds []float64
	for i := 1; i+1 < len(kf); i++ {
		if (kf[i]-kf[i-1])*(kf[i+1]-kf[i]) < 0 {
			folds = append(folds, kf[i])
		}
	}
	if !path.Closed || len(path.Warnings) > 0 {
		t.Errorf("Closed is %v, with the warnings %q", path.Closed, path.Warnings)
	}
	nearPoint(t, "the folds", folds, []float64{0.7134, 0.2840, 0.7281, 0.2931}, 3e-4)
}

// Near kf = 0.76 this curve's legs magnify rounding so much that it is defined only to 1e-7.
func TestFollowClosesALoopThatRoundingBlurs(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	found := must(manifold.Search(t.Context(), t1, atD, atTD, []string{"kr"}, manifold.SearchSettings{Grow: manifold.GrowSettings{Length: 300}}))(t)
	i := slices.IndexFunc(found.Intersections, func(x manifold.Intersection) bool { return math.Abs(x.Values[0]-0.877800144) < 1e-9 })
	if i < 0 {
		t.Fatal("the root was not found")
	}
	path := must(manifold.Follow(t.Context(), found.Intersections[i], []string{"kr", "kf"}, manifold.FollowSettings{}))(t)
	if top := slices.Max(mat.Col(nil, 1, path.Values)); !path.Closed || top < 0.76 {
		t.Errorf("Closed is %v, and the greatest kf is %v", path.Closed, top)
	}
}

// The branches meet where p·q − q³ + 1e-6 = 0, which is an imperfect pitchfork.
func TestFollowKeepsToItsSideOfANearCrossing(t *testing.T) {
	m, first, second := squares(3)
	circle := m.Func
	m.Func = func(dst, x, p []float64) {
		circle(dst, x, []float64{math.Sqrt(1 + p[0]*p[1] - p[1]*p[1]*p[1] + 1e-6), 0, 0})
	}
	x := must(manifold.Intersect(t.Context(), m.With("p", 0.25).With("q", -0.5), manifold.Seed{Branch: first, Offset: 2.6e-7, Steps: 12},
		manifold.Seed{Branch: second, Offset: 6.5e-8, Steps: 13}, []string{"p"}, manifold.Settings{}))(t)
	path := must(manifold.Follow(t.Context(), x, []string{"p", "q"}, manifold.FollowSettings{Lower: []float64{-0.3, -1}, Upper: []float64{0.3, 1}}))(t)
	near(t, "p at the first end", path.Values.At(0, 0), 0.3, 0)
	near(t, "p at the last end", path.Values.At(len(path.Drifts)-1, 0), 0.3, 0)
	near(t, "the greatest q", slices.Max(mat.Col(nil, 1, path.Values)), -1e-6/0.3, 1e-6)
}
