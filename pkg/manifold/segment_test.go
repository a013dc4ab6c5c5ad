package manifold_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/manifold"
)

// Two steps of the Hénon map fold a segment twice.
func ExampleImage() {
	henon, _ := dyn.Parse("x' = 1 - 1.4*x^2 + y; y' = 0.3*x")
	segment := manifold.Segment{From: []float64{-1, 0}, To: []float64{1, 0}}
	curve, _ := manifold.Image(context.Background(), henon, segment, manifold.ImageSettings{Steps: 2})
	fmt.Printf("%.3f\n", curve.RawRowView(0))
	// Output: [0.476 -0.120]
}

// n steps of x² − 2 take 2cos θ to 2cos 2ⁿθ, and y remembers where a point began.
func TestImageIsAChebyshevCurve(t *testing.T) {
	const steps, spacing = 8, 0.02
	m := must(dyn.Parse("x' = x^2 - 2; y' = y"))(t)
	g := manifold.Segment{From: []float64{-2, -2}, To: []float64{2, 2}}
	curve := must(manifold.Image(t.Context(), m, g, manifold.ImageSettings{Steps: steps, Spacing: spacing}))(t)
	x, y := mat.Col(nil, 0, curve), mat.Col(nil, 1, curve)
	if y[0] != -2 || y[len(y)-1] != 2 || !slices.IsSorted(y) {
		t.Errorf("the points run from %g to %g; want them in order from -2 to 2", y[0], y[len(y)-1])
	}
	zeros := 0
	for i := range x {
		near(t, "x", x[i], 2*math.Cos((1<<steps)*math.Acos(y[i]/2)), 1e-9)
		if i > 0 && math.Abs(x[i]-x[i-1]) > spacing {
			t.Fatalf("row %d is %g from the last", i, x[i]-x[i-1])
		}
		if i > 0 && (x[i] < 0) != (x[i-1] < 0) {
			zeros++
		}
	}
	if zeros != 1<<steps {
		t.Errorf("the curve has %d zeros; want %d", zeros, 1<<steps)
	}
}

func TestImagePassesJumpsAndSeams(t *testing.T) {
	g := manifold.Segment{From: []float64{0.1}, To: []float64{0.9}}
	for text, want := range map[string]int{"x' = 2*x mod 1": 2049, "x' = floor(3*x)": 2049 + 2*41} {
		curve := must(manifold.Image(t.Context(), must(dyn.Parse(text))(t), g, manifold.ImageSettings{Steps: 1}))(t)
		if rows, _ := curve.Dims(); rows != want { // a jump is halved 41 times, and a seam never
			t.Errorf("%s: %d points; want %d", text, rows, want)
		}
	}
}

func TestRoundedSegmentsForgetLastBits(t *testing.T) {
	b := manifold.Branch{Point: []float64{0.25, math.Nextafter(0.5, 1)}, Direction: []float64{1, -2}}
	g := b.Segment(-0.01, 0.03)
	rounded := g.Round(12)
	if !slices.Equal(rounded.From, []float64{0.24, 0.52}) || !slices.Equal(rounded.To, []float64{0.28, 0.44}) {
		t.Errorf("got %v", rounded)
	}
	if g.From[1] == 0.52 {
		t.Error("Round changed its receiver")
	}
	nearPoint(t, "a quarter of the way", g.At(0.25), b.Point, 1e-15)
}

func TestImageRefuses(t *testing.T) {
	m := must(dyn.Parse("x' = x^2 - 2"))(t)
	inside := manifold.Segment{From: []float64{-2}, To: []float64{2}}
	for _, c := range []struct {
		want string
		g    manifold.Segment
		s    manifold.ImageSettings
	}{
		{"Segment.From", manifold.Branch{Point: []float64{0}}.Segment(0, 1), manifold.ImageSettings{}},
		{"Segment.To", manifold.Segment{From: []float64{0}, To: []float64{math.NaN()}}, manifold.ImageSettings{}},
		{"Steps", inside, manifold.ImageSettings{Steps: -1}},
		{"Spacing", inside, manifold.ImageSettings{Spacing: math.NaN()}},
		{"MaxPoints = 3000", inside, manifold.ImageSettings{Steps: 12, MaxPoints: 3000}},
	} {
		if _, err := manifold.Image(t.Context(), m, c.g, c.s); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v; want an error about %s", err, c.want)
		}
	}
	var diverged *dyn.DivergenceError
	outside := manifold.Segment{From: []float64{3}, To: []float64{4}}
	if _, err := manifold.Image(t.Context(), m, outside, manifold.ImageSettings{Steps: 20}); !errors.As(err, &diverged) {
		t.Errorf("got %v; want a divergence", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := manifold.Image(ctx, m, inside, manifold.ImageSettings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v; want the cancellation", err)
	}
}
