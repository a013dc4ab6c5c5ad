package manifold_test

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/manifold"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/periodic"
)

func fixedPoint(x, y float64) manifold.Branch {
	return manifold.Branch{Point: []float64{x, y}, Period: 1}
}

func square(radius float64, preimages int) manifold.StableSettings {
	return manifold.StableSettings{Lower: []float64{-radius, -radius}, Upper: []float64{radius, radius}, Preimages: preimages}
}

func stableSet(t *testing.T, equations string, saddle manifold.Branch, s manifold.StableSettings) manifold.StableSet {
	t.Helper()
	return must(manifold.Stable(t.Context(), must(dyn.Parse(equations))(t), saddle, s))(t)
}

// largest returns the largest size of f on the pieces.
func largest(f func(x, y float64) float64, pieces ...manifold.Piece) (size float64) {
	for _, piece := range pieces {
		for i := range piece.Points.RawMatrix().Rows {
			size = max(size, math.Abs(f(piece.Points.At(i, 0), piece.Points.At(i, 1))))
		}
	}
	return size
}

func ends(p manifold.Piece) [][]float64 {
	return [][]float64{p.Points.RawRowView(0), p.Points.RawRowView(p.Points.RawMatrix().Rows - 1)}
}

// The stable manifold of x′ = λx, y′ = μy + x² is y = x²/(λ² − μ).
func TestStableForAnyMultipliers(t *testing.T) {
	for _, mu := range [][2]float64{{0.5, 2}, {-0.5, 2}, {0.5, -2}, {-0.3, -1.05}, {0, 3}, {0.95, 50}} {
		m := dyn.Map{Dim: 2, Func: func(dst, x, _ []float64) { dst[0], dst[1] = mu[0]*x[0], mu[1]*x[1]+x[0]*x[0] }}
		set := must(manifold.Stable(t.Context(), m, fixedPoint(0.1, 0.1), square(1, 0)))(t)
		near(t, "the error", largest(func(x, y float64) float64 { return y - x*x/(mu[0]*mu[0]-mu[1]) }, set.Pieces...), 0, 1e-13)
		if e := ends(set.Pieces[0]); len(set.Warnings) > 0 || e[0][0]*e[1][0] > -1 {
			t.Errorf("multipliers %v: the piece ends at %v, with the warnings %q", mu, e, set.Warnings)
		}
	}
}

// McMillan's map keeps x²y² + x² + y² − 4xy, which is 0 on its saddle's manifolds.
func TestStableKeepsAnInvariantAndItsSpacing(t *testing.T) {
	piece := stableSet(t, "x' = y\ny' = -x + 4*y/(1 + y^2)", fixedPoint(0, 0), manifold.StableSettings{Length: 5, Spacing: 0.05, Angle: 0.05}).Pieces[0]
	near(t, "the invariant", largest(func(x, y float64) float64 { return x*x*y*y + x*x + y*y - 4*x*y }, piece), 0, 1e-12)
	near(t, "the length", piece.Length, 10.05, 0.05)
	chord := func(i int) complex128 {
		return complex(piece.Points.At(i, 0)-piece.Points.At(i-1, 0), piece.Points.At(i, 1)-piece.Points.At(i-1, 1))
	}
	for i := 2; i < piece.Points.RawMatrix().Rows; i++ {
		near(t, "a segment", cmplx.Abs(chord(i)), 0, 0.05)
		near(t, "a turn", cmplx.Phase(chord(i)/chord(i-1)), 0, 0.05)
	}
}

// In u = x + y²/8, the map is u′ = u² − 3. So each piece has a constant u, which is a
// nested root, and none is joined to another.
func TestStableFindsEveryPreimage(t *testing.T) {
	const rounds = 5
	set := stableSet(t, "x' = (x + y^2/8)^2 - 3 - (y/2)^2/8\ny' = y/2", fixedPoint(2, 0),
		manifold.StableSettings{Lower: []float64{-3, -1}, Upper: []float64{3, 1}, Preimages: rounds, Grid: 8})
	var got [rounds + 1][]float64
	for _, piece := range set.Pieces {
		u := piece.Points.At(0, 0) + piece.Points.At(0, 1)*piece.Points.At(0, 1)/8
		near(t, "the spread of u", largest(func(x, y float64) float64 { return x + y*y/8 - u }, piece), 0, 1e-12)
		near(t, "the length", piece.Length, 2.03, 0.02)
		got[piece.Preimage] = append(got[piece.Preimage], u)
	}
	want := []float64{(1 + math.Sqrt(13)) / 2}
	for round := range got {
		nearPoint(t, "u", slices.Sorted(slices.Values(got[round])), slices.Sorted(slices.Values(want)), 1e-12)
		var roots []float64
		for _, u := range want {
			if roots = append(roots, -math.Sqrt(u+3)); round > 0 {
				roots = append(roots, math.Sqrt(u+3))
			}
		}
		want = roots
	}
}

// The stable set is the boundary of the bounded orbits, lakes and all. Each pair of
// neighbouring starts of which just one escapes soon must have a piece between them.
func TestStableBoundsABasinWithLakes(t *testing.T) {
	set := stableSet(t, "x' = x + y\ny' = x^2 - 0.6", fixedPoint(0.8, 0), square(3, 3))
	escapes := func(x, y float64) bool {
		for range 3 {
			x, y = x+y, x*x-0.6
		}
		return !inside(set.Pieces[:1], x, y)
	}
	starts, lakes := dyn.Uniform(4000, -2, 2, 1), 0
	for i := 0; i < len(starts); i += 2 {
		x, y := starts[i], starts[i+1]
		if inside(set.Pieces, x, y) == escapes(x, y) {
			t.Errorf("(%v, %v) is on the wrong side", x, y)
		}
		if inside(set.Pieces[1:], x, y) {
			lakes++
		}
	}
	if lakes == 0 || len(set.Warnings) > 0 || slices.ContainsFunc(set.Pieces, func(p manifold.Piece) bool { return !p.Closed }) {
		t.Errorf("want closed pieces with starts in the lakes; got %d starts, and the warnings %q", lakes, set.Warnings)
	}
}

// inside reports whether a ray from the point crosses the pieces an odd number of times.
func inside(pieces []manifold.Piece, x, y float64) (odd bool) {
	for _, p := range pieces {
		for i := 1; i < p.Points.RawMatrix().Rows; i++ {
			a, b := p.Points.RawRowView(i-1), p.Points.RawRowView(i)
			if (a[1] > y) != (b[1] > y) && x < a[0]+(y-a[1])/(b[1]-a[1])*(b[0]-a[0]) {
				odd = !odd
			}
		}
	}
	return odd
}

// approach returns the largest, over the set's points, of an orbit's least distance from
// the saddle within that many steps.
func approach(t *testing.T, m dyn.Map, set manifold.StableSet, steps int) float64 {
	t.Helper()
	saddle, params := set.Saddle.Point(0), m.ParamValues()
	return largest(func(x, y float64) float64 {
		least, point, image := math.Inf(1), []float64{x, y}, make([]float64, 2)
		for range steps {
			if d := floats.Distance(point, saddle, 2); d < least {
				least = d
			}
			m.Func(image, point, params)
			point, image = image, point
		}
		return least
	}, set.Pieces...)
}

func distanceTo(pieces []manifold.Piece, x []float64) float64 {
	least := math.Inf(1)
	for _, p := range pieces {
		for i := 1; i < p.Points.RawMatrix().Rows; i++ {
			a, b := complex(p.Points.At(i-1, 0), p.Points.At(i-1, 1)), complex(p.Points.At(i, 0), p.Points.At(i, 1))
			off := complex(x[0], x[1]) - a
			if a != b {
				least = min(least, cmplx.Abs(off-complex(max(0, min(1, real(off/(b-a)))), 0)*(b-a)))
			}
		}
	}
	return least
}

func TestStableOfCoupledNeurons(t *testing.T) {
	m := models.CoupledNeurons(0.7, 1, 0.15, 0.02, -0.42)
	set := must(manifold.Stable(t.Context(), m, manifold.Branch{Point: []float64{-0.1177, -0.0267}, Period: 2}, square(1.5, 1)))(t)
	image := func(x []float64, steps int) []float64 {
		orbit := must(m.Start(x))(t)
		orbit.Advance(steps)
		return orbit.State()
	}
	// A chord strays from its arc by at most an eighth of Spacing times Angle.
	near(t, "the images' distance", largest(func(x, y float64) float64 {
		return distanceTo(set.Pieces[:2], image([]float64{x, y}, 1))
	}, set.Pieces...), 0, 0.01*0.3/8)
	if len(set.Pieces) <= 2 || len(set.Warnings) != 1 || !strings.Contains(set.Warnings[0], "repelling") {
		t.Errorf("got %d pieces, and the warnings %q", len(set.Pieces), set.Warnings)
	}
	for _, end := range ends(set.Pieces[0]) {
		end = image(end, 2) // one end is a preimage of the other
		cycle := must(periodic.Find(t.Context(), m, end, 2, periodic.Settings{}))(t)
		if nearPoint(t, "the end", end, cycle.Point(0), 1e-6); cycle.Unstable() != 2 {
			t.Errorf("the piece ends on a cycle with the multipliers %v", cycle.Multipliers)
		}
	}
}

func TestStablePassesCorners(t *testing.T) {
	m := models.Lozi(1.7, 0.5)
	set := must(manifold.Stable(t.Context(), m, fixedPoint(0.45, 0.23), manifold.StableSettings{Length: 300, Spacing: 0.05}))(t)
	near(t, "the length", set.Pieces[0].Length, 600.05, 0.05)
	near(t, "the approach", approach(t, m, set, 30), 0, 1e-7) // the test's own orbits magnify rounding
}

// The line y = 0 is crossed at x = 2 by its own preimage, y = x − 2.
func TestStablePassesAnotherPiece(t *testing.T) {
	set := stableSet(t, "x' = x/2\ny' = y*(2 - x + y)", fixedPoint(0, 0), square(3, 1))
	if len(set.Pieces) != 2 || len(set.Warnings) > 0 {
		t.Fatalf("got %d pieces, and the warnings %q", len(set.Pieces), set.Warnings)
	}
	near(t, "y", largest(func(_, y float64) float64 { return y }, set.Pieces[0]), 0, 1e-9)
	near(t, "y − x + 2", largest(func(x, y float64) float64 { return y - x + 2 }, set.Pieces[1]), 0, 1e-9)
	nearPoint(t, "the lengths", []float64{set.Pieces[0].Length, set.Pieces[1].Length}, []float64{6, 4 * math.Sqrt2}, 0.02)
}

func TestStableSaysWhyItStops(t *testing.T) {
	for _, c := range []struct {
		equations, want string
		settings        manifold.StableSettings
	}{
		{"x' = x/2\ny' = 2*y + step(x - 1)", "discontinuous", square(3, 0)},
		{"x' = x - x*(1 - x^2)/4\ny' = 2*y", "repelling", square(3, 0)},
		{"x' = 0.9999*x\ny' = 2*y", "8,192 steps", square(3, 0)},
		{"x' = x/2\ny' = 2*y", "MaxPoints", manifold.StableSettings{Length: 1, MaxPoints: 9}},
		{"x' = 2*x + y mod 1\ny' = x + y mod 1", "set Length", square(1, 0)},
	} {
		if set := stableSet(t, c.equations, fixedPoint(0, 0), c.settings); len(set.Warnings) != 1 || !strings.Contains(set.Warnings[0], c.want) {
			t.Errorf("%q: got %q, want a warning with %q", c.equations, set.Warnings, c.want)
		}
	}
}
