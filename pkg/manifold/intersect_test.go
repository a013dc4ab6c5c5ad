package manifold_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/manifold"
	"example.org/itinera/pkg/models"
)

// The values for T1 come from a separate implementation in 50-digit arithmetic.

func TestIntersectFromThePrintedTable(t *testing.T) {
	x := must(manifold.Intersect(t.Context(), t1.With("kr", 0.8777999978), manifold.Seed{Branch: atD, Offset: 0.00780165145, Steps: 80, Straight: true},
		manifold.Seed{Branch: atTD, Offset: -7.404e-07, Steps: 60, Straight: true}, []string{"kr"}, manifold.Settings{}))(t)
	first, second := x.Legs[0], x.Legs[1]
	near(t, "kr", x.Values[0], 0.8777999978309422010848, 1e-13)
	near(t, "the first offset", first.Seed.Offset, 0.007801651401068308186254, 1e-11)
	near(t, "the second offset", second.Seed.Offset, -7.403467819380633741813e-7, 1e-12)
	near(t, "D", first.Seed.Branch.Point[0], -0.84886481865972052778, 1e-12)
	near(t, "the multiplier", first.Multiplier, -3.776040164246, 1e-7)
	nearPoint(t, "the eigenvector", first.Seed.Branch.Direction, []float64{1, -1, -0.0337195553341}, 1e-9)
	nearPoint(t, "Q_M", first.Points.RawRowView(0), []float64{-0.84106316725865221959, -0.85666647006078883597, -0.00026306821601895886172}, 1e-11)
	nearPoint(t, "Q_0", x.Point, []float64{0.01475507503079567, 0.02217845028049687, -5.681209238548418e-5}, 1e-8)
	near(t, "the residual", x.Residual, 0, 1e-13)
	near(t, "the shooting residual", x.ShootingResidual, 0, 1e-6)
	near(t, "Q_M's distance from the branch", first.Distance, math.Sqrt2*0.00040331, 1e-5)
	if len(x.Warnings) != 1 || second.Drift > 1e-4 {
		t.Errorf("want a warning about the first seed alone; got %q, and a second drift of %g", x.Warnings, second.Drift)
	}
}

func TestIntersectOnTheTrueBranches(t *testing.T) {
	for straight, kr := range map[bool]float64{true: 0.8778018609688432, false: 0.8778018634405521} {
		x := meetT1(t, straight)
		near(t, "kr", x.Values[0], kr, 1e-10)
		nearPoint(t, "Q_0", x.Point, []float64{0.451869213, 0.0279931147, -0.00240844573}, 1e-6)
		if len(x.Warnings) > 0 {
			t.Errorf("unexpected warnings %q", x.Warnings)
		}
		checkLegs(t, x)
	}
}

// At this root, rounding alone moves the end of a leg by 1e-3.
func TestIntersectKeepsToTheRootOfItsGuess(t *testing.T) {
	for seed := range uint64(10) {
		jitter := dyn.Uniform(2, -1e-16, 1e-16, seed)
		x := must(manifold.Intersect(t.Context(), t1, manifold.Seed{Branch: atD, Offset: 1.758758130976778e-07 + jitter[0], Steps: 60},
			manifold.Seed{Branch: atTD, Offset: -1.1857270697609976e-07 + jitter[1], Steps: 44}, []string{"kr"}, manifold.Settings{}))(t)
		near(t, "kr", x.Values[0], 0.8778018634405521, 1e-10)
	}
}

func TestIntersectInAnyDimension(t *testing.T) {
	for dim, free := range map[int][]string{2: nil, 3: {"p"}, 4: {"p", "r"}} {
		x := meetSquares(t, dim, free...)
		nearPoint(t, "the parameters", x.Values, []float64{0.8, 1}[:dim-2], 1e-6)
		nearPoint(t, "the point", x.Point, []float64{-1, -1, squaresHeight, squaresHeight}[:dim], 1e-6)
		// x = 2cos θ doubles θ, and 2−x is θ² to first order.
		near(t, "the first offset", x.Legs[0].Seed.Offset, 4*math.Pi*math.Pi/9/(1<<24), 1e-13)
		if x.Condition < 1 || x.Condition > 100 {
			t.Errorf("in %d dimensions the condition number is %g", dim, x.Condition)
		}
	}
}

// The branch over y = −1 is z = Σ 2^(1−k)·(1 + 2cos(θ/2^k)) at x = 2cos θ, which is
// 6 − 2s/7 + s²·c to second order in s = 2−x, with c = 1/186 − 1/42.
func TestDistanceFromTheTrueBranch(t *testing.T) {
	m, first, second := squares(3)
	for _, steps := range []int{5, 8, 11} {
		offset := math.Pow(2*math.Pi/3/math.Exp2(float64(steps)), 2)
		x := must(manifold.Intersect(t.Context(), m, manifold.Seed{Branch: first, Offset: offset, Steps: steps, Straight: true},
			manifold.Seed{Branch: second, Offset: 6.5e-8, Steps: 13}, []string{"p"}, manifold.Settings{}))(t)
		want := offset * offset * (1.0/42 - 1.0/186) / math.Hypot(1, 2.0/7)
		near(t, "the distance", x.Legs[0].Distance, want, 0.01*want+2e-15)
		// An error in z halves at each step, and the branch's slope at the end is below 1.
		near(t, "the drift", x.Legs[0].Drift*math.Exp2(float64(steps)), want, 0.3*want+1e-14)
	}
}

func TestIntersectNeverReturnsAWrongRoot(t *testing.T) {
	m, first, second := squares(3)
	plane, along, _ := squares(2)
	henon := manifold.Branch{Point: []float64{0.63, 0.19}, Period: 1}
	seed := func(b manifold.Branch, offset float64, steps int) manifold.Seed {
		return manifold.Seed{Branch: b, Offset: offset, Steps: steps}
	}
	for name, c := range map[string]struct {
		m     dyn.Map
		seeds [2]manifold.Seed
		free  []string
	}{
		"a parameter with no effect": {m, [2]manifold.Seed{seed(first, 2.6e-7, 12), seed(second, 6.5e-8, 13)}, []string{"r"}},
		"no real root":               {m.With("q", 3), [2]manifold.Seed{seed(first, 2.6e-7, 12), seed(second, 6.5e-8, 13)}, []string{"p"}},
		"an orbit that escapes":      {m, [2]manifold.Seed{seed(first, -1, 40), seed(second, 6.5e-8, 13)}, []string{"p"}},
		"one arc twice":              {plane, [2]manifold.Seed{seed(along, 1e-7, 12), seed(along, 1e-7, 12)}, nil},
		"an invertible map":          {models.Henon(1.4, 0.3), [2]manifold.Seed{seed(henon, 1e-7, 25), seed(henon, 1.1e-7, 27)}, nil},
	} {
		x, err := manifold.Intersect(t.Context(), c.m, c.seeds[0], c.seeds[1], c.free, manifold.Settings{})
		if failure, ok := errors.AsType[*dyn.ConvergenceError](err); !ok || len(failure.Iterate) != 2+len(c.free) {
			t.Errorf("%s: got %v and %v, want a ConvergenceError with the reduced unknowns", name, x.Point, err)
		}
	}
}

func TestSearchFindsTheClosedForm(t *testing.T) {
	for dim, free := range map[int][]string{2: nil, 3: {"p"}, 4: {"p", "r"}} {
		m, first, second := squares(dim)
		found := must(manifold.Search(t.Context(), m, first, second, free, manifold.SearchSettings{Grow: manifold.GrowSettings{Length: 8}}))(t)
		if len(found.Intersections) == 0 {
			t.Fatalf("nothing found in %d dimensions: %q", dim, found.Warnings)
		}
		nearPoint(t, "the parameters", found.Intersections[0].Values, []float64{0.8, 1}[:dim-2], 1e-6)
		nearPoint(t, "the point", found.Intersections[0].Point[:2], []float64{-1, -1}, 1e-6)
	}
}

func TestSearchOnATorus(t *testing.T) {
	m := dyn.Map{Dim: 2, Moduli: []float64{1, 1}, Func: func(dst, x, _ []float64) { dst[0], dst[1] = 3*x[0], 4*x[1] }}
	found := must(manifold.Search(t.Context(), m,
		manifold.Branch{Point: []float64{0.5, 1.0 / 3}, Period: 1, Direction: []float64{1, 0}},
		manifold.Branch{Point: []float64{0, 2.0 / 3}, Period: 1, Direction: []float64{0, 1}},
		nil, manifold.SearchSettings{Grow: manifold.GrowSettings{Length: 0.9}}))(t)
	if len(found.Intersections) != 1 {
		t.Fatalf("found %d intersections, want the one on the seam", len(found.Intersections))
	}
	gap := make([]float64, 2)
	m.Displacement(gap, found.Intersections[0].Point, []float64{0, 1.0 / 3})
	nearPoint(t, "the gap", gap, []float64{0, 0}, 1e-8)
}

func TestSearchFindsNothingInAnInvertibleMap(t *testing.T) {
	b := manifold.Branch{Point: []float64{0.63, 0.19}, Period: 1}
	found := must(manifold.Search(t.Context(), models.Henon(1.4, 0.3), b, b, nil, manifold.SearchSettings{Grow: manifold.GrowSettings{Length: 30}}))(t)
	if len(found.Intersections) != 0 || len(found.Warnings) == 0 {
		t.Errorf("got %d intersections and the warnings %q", len(found.Intersections), found.Warnings)
	}
}

func TestSearchInT1(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	found := must(manifold.Search(t.Context(), t1, atD, atTD, []string{"kr"}, manifold.SearchSettings{Grow: manifold.GrowSettings{Length: 100}}))(t)
	if len(found.Intersections) == 0 {
		t.Fatalf("nothing found: %q", found.Warnings)
	}
	for _, x := range found.Intersections {
		checkLegs(t, x)
		first, second := x.Legs[0], x.Legs[1]
		if floats.EqualApprox(first.Points.RawRowView(first.Seed.Steps-1), second.Points.RawRowView(second.Seed.Steps-1), 1e-3) {
			t.Errorf("at kr = %v the legs had already met a step earlier", x.Values)
		}
		// The map is symmetric, so the mirror image must be found too, and only once.
		mirrors := 0
		for _, y := range found.Intersections {
			if floats.EqualApprox(y.Point, []float64{x.Point[1], x.Point[0], -x.Point[2]}, 1e-6) && math.Abs(x.Values[0]-y.Values[0]) < 1e-9 {
				mirrors++
			}
		}
		if mirrors != 1 {
			t.Errorf("the intersection at kr = %v has %d mirror images", x.Values, mirrors)
		}
	}
}

// The gap in z at this root's crossing is wider than at 1,300 others, though few
// roots are nearer in kr.
func TestSearchRanksByTheChangeOfParameters(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	want := meetT1(t, false)
	s := manifold.SearchSettings{Grow: manifold.GrowSettings{Length: 300}, Within: 2e-6}
	found := must(manifold.Search(t.Context(), t1, atD, atTD, []string{"kr"}, s))(t)
	i := slices.IndexFunc(found.Intersections, func(x manifold.Intersection) bool { return floats.EqualApprox(x.Point, want.Point, 1e-6) })
	if i < 0 || found.Reach < s.Within {
		t.Fatalf("the root is number %d of %d, and Reach is %g", i, len(found.Intersections), found.Reach)
	}
	x := found.Intersections[i]
	near(t, "kr", x.Values[0], 0.8778018634405521, 1e-10)
	if m, n := x.Legs[0].Seed.Steps, x.Legs[1].Seed.Steps; m != 60 || n != 44 {
		t.Errorf("the legs have %d and %d steps, want 60 and 44", m, n)
	}
	for _, x := range found.Intersections {
		near(t, "the residual", x.Residual, 0, 1e-12)
	}
}

// The roots of squares have p² + q² = 1, ½ or 2, and the first is the nearest.
func TestSearchSaysWhatItLeftOut(t *testing.T) {
	m, first, second := squares(3)
	s := manifold.SearchSettings{Grow: manifold.GrowSettings{Length: 8}, Candidates: 1}
	found := must(manifold.Search(t.Context(), m, first, second, []string{"p"}, s))(t)
	near(t, "p", found.Intersections[0].Values[0], 0.8, 1e-6)
	if math.IsInf(found.Reach, 0) || !strings.Contains(strings.Join(found.Warnings, ""), "only 1 of the") {
		t.Errorf("Reach is %g, and the warnings are %q", found.Reach, found.Warnings)
	}
	s.Candidates, s.Within = 0, 0.1
	found = must(manifold.Search(t.Context(), m, first, second, []string{"p"}, s))(t)
	if len(found.Intersections) != 1 || found.Reach < 0.1 || found.Tried == found.Crossings {
		t.Errorf("got %d roots from %d of %d crossings, with Reach %g", len(found.Intersections), found.Tried, found.Crossings, found.Reach)
	}
}

// checkLegs confirms, step by step, that each leg is an orbit from its seed to the point.
func checkLegs(t *testing.T, x manifold.Intersection) {
	t.Helper()
	for _, leg := range x.Legs {
		want := mat.Row(nil, 0, leg.Points)
		nearPoint(t, "the seed", want, image(t, x.Map, manifold.Seed{Branch: leg.Seed.Branch, Offset: leg.Seed.Offset}), 1e-11)
		for k := range leg.Seed.Steps + 1 {
			nearPoint(t, "a point of the leg", leg.Points.RawRowView(k), want, 1e-12)
			x.Map.Func(want, leg.Points.RawRowView(k), x.Map.ParamValues())
		}
		nearPoint(t, "the end of the leg", leg.Points.RawRowView(leg.Seed.Steps), x.Point, 1e-12)
	}
}
