// Package embedding prepares a measured series for the methods that compare its
// delay vectors, and finds the neighbours among those vectors.
package embedding

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kdtree"
)

// The limits on the samples of a series, and on the elements of its delay vectors.
const (
	MaxSamples  = 1 << 26
	MaxElements = 1 << 28
	minSamples  = 50
)

// Check refuses a series that is empty, too long, or has a gap.
func Check(x []float64) error {
	const length = "the length of x"
	if err := errors.Join(check.Positive(length, len(x)), check.AtMost(length, len(x), MaxSamples)); err != nil {
		return err
	}
	for i, v := range x {
		if !check.IsFinite(v) {
			return NotFinite(fmt.Sprintf("x[%d]", i), i, v)
		}
	}
	return nil
}

// NotFinite does not advise dropping the row, which would shift all later times.
func NotFinite(field string, row int, v float64) error {
	return fmt.Errorf("%s is %v: row %d, counted from 0, has no finite value; "+
		"the samples must be evenly spaced, so use a stretch without gaps, or fill them by interpolation", field, v, row)
}

// Series is a series in units of its standard deviation.
type Series struct {
	// X has mean 0 and variance 1. Unit is its 1 in the original's units.
	X    []float64
	Unit float64
	// Resolution is the step to which X is rounded, or else tiny.
	Resolution float64
	// Warnings tells of values that look stuck, clipped or filled in.
	Warnings []string
}

// New checks and standardises x, which it leaves as it is.
func New(x []float64) (*Series, error) {
	if err := Check(x); err != nil {
		return nil, err
	}
	if len(x) < minSamples {
		return nil, fmt.Errorf("x has %d samples; it needs at least %d, and thousands are better", len(x), minSamples)
	}
	low, high := floats.Min(x), floats.Max(x)
	halfRange := high/2 - low/2
	if halfRange == 0 {
		return nil, errors.New("x is constant, so it has no dynamics to measure")
	}
	s := &Series{X: slices.Clone(x)}
	for t, v := range x {
		s.X[t] = (v/2 - low/2) / halfRange
	}
	// A rounded series has many neighbours at equal distances, which its last bits then
	// tell apart. So these sums are not gonum's, whose order depends on the processor.
	sum, squares, n := 0.0, 0.0, float64(len(x))
	for _, v := range s.X {
		sum += v
	}
	floats.AddConst(-sum/n, s.X)
	for _, v := range s.X {
		squares += float64(v * v)
	}
	deviation := math.Sqrt(squares / n)
	floats.Scale(1/deviation, s.X)
	s.Unit = 2 * deviation * halfRange
	s.inspect(x)
	return s, nil
}

// MeanPeriod returns the mean number of samples in a swing from half a standard
// deviation below the mean to as far above it and back, but at most a twentieth
// of the series. It is the default Theiler window.
func (s *Series) MeanPeriod() int {
	crossings, side := 1, 1.0
	for _, v := range s.X {
		if v*side < -0.5 {
			crossings, side = crossings+1, -side
		}
	}
	return min(2*len(s.X)/crossings+1, len(s.X)/20)
}

// Space holds delay vectors, each named by the time of its first coordinate.
type Space struct {
	*Series
	Dim, Delay, Theiler int

	tree   *kdtree.Tree
	centre []float64
	found  []kdtree.Neighbor
}

// Index lets Nearest find the vectors at the given times.
func (s *Space) Index(ctx context.Context, times []int32) (err error) {
	if len(times) > MaxElements/s.Dim {
		return fmt.Errorf("%d vectors of Dim %d are past the limit of %d elements; shorten x", len(times), s.Dim, MaxElements)
	}
	points := make([]float64, 0, len(times)*s.Dim)
	for _, t := range times {
		points = s.appendVector(points, int(t))
	}
	s.tree, err = kdtree.New(ctx, points, s.Dim, slices.Clone(times))
	return err
}

func (s *Space) appendVector(dst []float64, t int) []float64 {
	for j := range s.Dim {
		dst = append(dst, s.X[t+j*s.Delay])
	}
	return dst
}

// Nearest returns up to count vectors within radius of the one at time t, nearest
// first, in a slice that the next call reuses. It passes over those within the
// Theiler window, and over exact copies, whose distance says nothing.
func (s *Space) Nearest(t, count int, radius float64) []kdtree.Neighbor {
	return s.search(t, count, s.Resolution*s.Resolution/4, radius*radius)
}

// HasCopy reports whether the vector at time t recurs outside the Theiler window.
func (s *Space) HasCopy(t int) bool {
	return len(s.search(t, 1, math.Inf(-1), s.Resolution*s.Resolution/4)) > 0
}

func (s *Space) search(t, count int, above, below float64) []kdtree.Neighbor {
	s.centre = s.appendVector(s.centre[:0], t)
	s.found = s.tree.Nearest(s.found, kdtree.Query{
		Centre: s.centre, Count: count, Above: above, Below: below, SkipFrom: t - s.Theiler, SkipTo: t + s.Theiler,
	})
	return s.found
}

// Distance returns the distance between the vectors at two times. It is at least
// half the resolution, so that it has a logarithm.
func (s *Space) Distance(t, u int) float64 {
	sum := 0.0
	for j := 0; j < s.Dim*s.Delay; j += s.Delay {
		d := s.X[t+j] - s.X[u+j]
		sum += float64(d * d)
	}
	return max(math.Sqrt(sum), s.Resolution/2)
}
