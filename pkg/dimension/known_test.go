package dimension_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/dimension"
	"example.org/itinera/pkg/internal/rng"
)

type estimator func(context.Context, mat.Matrix, dimension.Settings) (dimension.Result, error)

// estimators are in the order of q.
var estimators = [3]estimator{dimension.Box, dimension.Information, dimension.Correlation}

func run(t *testing.T, f estimator, points mat.Matrix, s dimension.Settings) dimension.Result {
	t.Helper()
	r, err := f(t.Context(), points, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func warns(r dimension.Result, text string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow")
	}
}

// octaves returns the scales 2^from down to 2^to.
func octaves(from, to int) []float64 {
	var scales []float64
	for k := from; k >= to; k-- {
		scales = append(scales, math.Ldexp(1, k))
	}
	return scales
}

// The box and correlation dimensions are Sprott's and those usually quoted.
func TestHenon(t *testing.T) {
	skipIfShort(t)
	points := sample(1_000_000, 2, 1, henon)
	for q, want := range [3][2]float64{{1.261, 0.05}, {1.2464, 0.05}, {1.22, 0.04}} {
		r := run(t, estimators[q], points, dimension.Settings{})
		near(t, fmt.Sprint("D", q), r.Value, want[0], want[1])
		if len(r.Warnings) > 0 || r.StdErr > 0.03 {
			t.Errorf("D%d has StdErr %v and warnings %q", q, r.StdErr, r.Warnings)
		}
	}
}

// Too few points read low, and must say so.
func TestTooFewPointsForTheScales(t *testing.T) {
	previous := 0.0
	for _, n := range []int{1e3, 1e4, 1e6} {
		r := run(t, dimension.Box, sample(n, 2, 1, henon), dimension.Settings{Scales: octaves(-4, -10)})
		if warns(r, "too few") != (n < 1e6) || r.Value <= previous {
			t.Errorf("%d points: %v after %v, with warnings %q", n, r.Value, previous, r.Warnings)
		}
		if previous = r.Value; n == 1e6 {
			near(t, "D0, against the published value", r.Value, 1.261, min(0.05, 3*r.StdErr))
		}
	}
}

// Of B equal boxes, n uniform points fill B(1 − (1 − 1/B)ⁿ) on average. That
// gives the slope to which too few points sink.
func TestTooFewPointsSinkAsTheyShould(t *testing.T) {
	for _, n := range []int{1e3, 1e4, 1e5} {
		var x, h []float64
		for _, side := range octaves(-3, -9) {
			boxes := 1 / (side * side)
			x, h = append(x, -math.Log(side)), append(h, math.Log(boxes*(1-math.Pow(1-1/boxes, float64(n)))))
		}
		_, want := stat.LinearRegression(x, h, nil, false)
		r := run(t, dimension.Box, sample(n, 2, 1, cube), dimension.Settings{Scales: octaves(-3, -9)})
		near(t, fmt.Sprint(n, " points"), r.Value, want, 0.01)
		if !warns(r, "too few") {
			t.Errorf("%d points: warnings %q", n, r.Warnings)
		}
	}
}

// At r = 4 the density has poles, and C grows as ε ln(1/ε): its slope comes to
// the dimension, 1, only as 1 − 1/ln(1/ε).
func TestLogistic(t *testing.T) {
	points := sample(100_000, 1, 1, logistic(4))
	near(t, "D0", run(t, dimension.Box, points, dimension.Settings{}).Value, 1, 0.005)
	near(t, "D1", run(t, dimension.Information, points, dimension.Settings{}).Value, 1, 0.03)
	r := run(t, dimension.Correlation, points, dimension.Settings{})
	near(t, "D2", r.Value, 1, 0.1)
	near(t, "D2 within its error", r.Value, 1, 3*r.StdErr)
	middle := math.Sqrt(r.Lower * r.Upper)
	near(t, "D2 against the slope of the exact C", r.Value, 1-1/(1+math.Log(4/middle)), 3*r.StdErr)
}

// The value is Sprott's. One long orbit sticks to islands for much of its time,
// and gives anything from 1.3 to 2, so the sea is sampled by many short ones.
func TestStandardMap(t *testing.T) {
	skipIfShort(t)
	const length, transient = 100, 500
	var q, p float64
	step := func() {
		p = math.Mod(p+math.Sin(q)+2*math.Pi, 2*math.Pi)
		q = math.Mod(q+p, 2*math.Pi)
	}
	taken := 0
	points := sample(200_000, 2, 1, func(x []float64, source *rng.Source) {
		if taken%length == 0 {
			q, p = 0, source.Uniform(6, 6.01)
			for range transient {
				step()
			}
		}
		step()
		taken++
		x[0], x[1] = q, p
	})
	near(t, "D2", run(t, dimension.Correlation, points, dimension.Settings{Theiler: length}).Value, 1.954, 0.077)
}

func pixels(keep func(i, j int) bool) *mat.Dense {
	var values []float64
	for i := range 256 {
		for j := range 256 {
			if keep(i, j) {
				values = append(values, float64(i), float64(j))
			}
		}
	}
	return mat.NewDense(len(values)/2, 2, values)
}

func TestMeshIsAlignedWithPictures(t *testing.T) {
	for want, points := range map[float64]*mat.Dense{
		2:            pixels(func(_, _ int) bool { return true }),
		math.Log2(3): pixels(func(i, j int) bool { return i&j == 0 }),
	} {
		for _, f := range estimators[:2] {
			r := run(t, f, points, dimension.Settings{})
			near(t, "with chosen scales", r.Value, want, 1e-12)
			if len(r.Warnings) > 0 {
				t.Errorf("warnings %q", r.Warnings)
			}
			near(t, "with given scales", run(t, f, points, dimension.Settings{Scales: octaves(7, 0)}).Value, want, 1e-12)
		}
		near(t, "D2", run(t, dimension.Correlation, points, dimension.Settings{}).Value, want, 0.1)
	}
}

func TestOrdersOfAMultifractal(t *testing.T) {
	points := sample(200_000, 1, 1, cantor(0.25, 0.65))
	for _, q := range []float64{-1, 0.5, 1 - 1e-12, 1.005, 2, 5, 1000} {
		r, err := dimension.Generalized(t.Context(), points, q, dimension.Settings{Scales: []float64{0x1p-4, 0x1p-6, 0x1p-8, 0x1p-10}})
		if err != nil {
			t.Fatal(err)
		}
		order := q
		if math.Abs(q-1) < 1e-9 {
			order = 1
		}
		near(t, fmt.Sprint("D", q), r.Value, binomial(0.25, 0.65, order), 0.005)
	}
}

func TestFiveDimensions(t *testing.T) {
	skipIfShort(t)
	points := sample(30_000, 5, 1, gaussian)
	r := run(t, dimension.Correlation, points, dimension.Settings{})
	near(t, "D2", r.Value, 5, min(0.25, 3*r.StdErr))
	if r := run(t, dimension.Information, points, dimension.Settings{}); len(r.Warnings) == 0 {
		t.Errorf("D1 = %v ± %v with no warning", r.Value, r.StdErr)
	}
}
