package manifold

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
)

// Segment is the straight line between two points.
type Segment struct{ From, To []float64 }

// Segment returns the part of the branch's tangent line from Point + from·Direction
// to Point + to·Direction. The Branch of a result holds the true eigenvector.
// If Point and Direction differ in length the segment is empty, which [Image] refuses.
func (b Branch) Segment(from, to float64) Segment {
	var g Segment
	if len(b.Point) == len(b.Direction) {
		for i, p := range b.Point {
			g.From = append(g.From, p+float64(from*b.Direction[i]))
			g.To = append(g.To, p+float64(to*b.Direction[i]))
		}
	}
	return g
}

// Round returns the segment with its ends rounded to that many decimals. This drops
// a solver's last digits, which differ between machines, before a map magnifies them.
func (g Segment) Round(decimals int) Segment {
	round := func(x []float64) []float64 {
		x = slices.Clone(x)
		for i := range x {
			x[i] = scalar.Round(x[i], decimals)
		}
		return x
	}
	return Segment{round(g.From), round(g.To)}
}

// At returns the point that lies the fraction s of the way from From to To,
// or nil if they differ in length.
func (g Segment) At(s float64) []float64 {
	if len(g.From) != len(g.To) {
		return nil
	}
	x := make([]float64, len(g.From))
	for i, from := range g.From {
		x[i] = from + float64(s*(g.To[i]-from))
	}
	return x
}

// ImageSettings says how far a segment is mapped, and how finely.
type ImageSettings struct {
	// Steps is the number of steps of the map, at most 2²⁰.
	Steps int
	// Spacing is the greatest difference, in any coordinate, between neighbouring
	// points. 0 means 0.01.
	Spacing float64
	// MaxPoints is the most points that the image may need. 0 means 1,000,000.
	MaxPoints int
}

// Image returns the curve to which the map takes a segment, one point a row.
// It begins with 2048 equal parts, and halves each until its ends are within
// Spacing, so a fold that lies wholly inside one part is missed. A part that
// cannot be halved any more, as at a jump of the map, stays as a gap.
//
// Unlike [Grow] it solves nothing, so with a typed map equal arguments give the
// same bits on every machine.
func Image(ctx context.Context, m dyn.Map, g Segment, s ImageSettings) (*mat.Dense, error) {
	if err := m.Validate(); err != nil {
		return nil, fmt.Errorf("manifold: %w", err)
	}
	if err := check.First("manifold", check.Vector("Segment.From", g.From, m.Dim), check.Vector("Segment.To", g.To, m.Dim),
		check.NonNegative("Steps", s.Steps), check.AtMost("Steps", s.Steps, maxSteps), check.NonNegative("Spacing", s.Spacing),
		check.NonNegative("MaxPoints", s.MaxPoints), check.AtMost("MaxPoints", s.MaxPoints, maxValues/m.Dim)); err != nil {
		return nil, err
	}
	spacing, maxPoints := cmp.Or(s.Spacing, defaultSpacing), cmp.Or(s.MaxPoints, min(1_000_000, maxValues/m.Dim))
	orbit, err := m.Start(g.From)
	if err != nil {
		return nil, fmt.Errorf("manifold: %w", err)
	}
	// Powers of two keep the fractions exact.
	const longest, shortest = 0x1p-11, 0x1p-52
	var points []float64
	x, gap := make([]float64, m.Dim), make([]float64, m.Dim)
	for done, stride := 0.0, 0.0; done < 1; {
		if err = orbit.SetState(g.At(done + stride)); err == nil {
			err = dyn.Advance(ctx, orbit, s.Steps)
		}
		if err != nil {
			return nil, fmt.Errorf("manifold: mapping the point at %g of the segment: %w", done+stride, err)
		}
		orbit.StateTo(x)
		if stride > shortest {
			if m.Displacement(gap, x, points[len(points)-m.Dim:]); floats.Norm(gap, math.Inf(1)) > spacing {
				stride /= 2
				continue
			}
		}
		if len(points) == maxPoints*m.Dim {
			return nil, fmt.Errorf("manifold: the image needs more than MaxPoints = %d; raise it or Spacing, or lower Steps", maxPoints)
		}
		points, done = append(points, x...), done+stride
		for stride = longest; math.Mod(done, stride) != 0; { // the rest of the part that was halved
			stride /= 2
		}
	}
	return mat.NewDense(len(points)/m.Dim, m.Dim, points), nil
}
