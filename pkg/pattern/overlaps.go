package pattern

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
)

const (
	// maxPrescribed lets one word hold a pixel of each pattern, and of the
	// blank picture that stands for their activity.
	maxPrescribed       = 63
	maxPrescribedPixels = 1 << 22
	defaultIterations   = 20_000
)

// OverlapSettings describes the set that [WithOverlaps] draws.
type OverlapSettings struct {
	// Rows and Cols are the size of a pattern. Both are positive, and their
	// product is at most 2²².
	Rows, Cols int
	// On is the exact number of pixels that are on: one count for each pattern,
	// or a single count for all. nil leaves them free.
	On []int
	// Seed chooses the set.
	Seed uint64
	// MaxIterations bounds the search. 0 means 20,000: a few seconds at most.
	MaxIterations int
}

// ImpossibleError reports overlaps that no set of patterns has.
type ImpossibleError struct {
	// Reason gives the condition that they break. Patterns are numbered from 0.
	Reason string
}

func (e *ImpossibleError) Error() string {
	return "pattern: no set has these overlaps: " + e.Reason
}

// SearchError reports a search that gave up. A set may still exist.
type SearchError struct {
	// Iterations is the number that were made.
	Iterations int
	// Residual is the Euclidean norm, in pixels, of the errors in the Hamming
	// distances and counts of the best set that was seen.
	Residual float64
}

func (e *SearchError) Error() string {
	return fmt.Sprintf("pattern: the search gave up after %d iterations, %.3g pixels from the overlaps, which may or may not be possible; "+
		"raise MaxIterations, change the Seed, or use more pixels or fewer patterns", e.Iterations, e.Residual)
}

// WithOverlaps returns random patterns whose [Set.Overlaps] are exactly the
// given ones: a symmetric matrix of up to 63 rows, with ones on its diagonal.
//
// Overlaps that break a known necessary condition get an [*ImpossibleError] at
// once. The conditions are whole Hamming distances, their parity, a positive
// semidefinite matrix of rank at most N, and the triangle, pentagonal and
// higher inequalities of the cut polytope (Deza and Laurent, Geometry of Cuts
// and Metrics, 1997). The general problem is NP-hard, so the local search that
// follows may give up with a [*SearchError], as it tends to past about 18
// patterns. The draw is random, but not exactly uniform over all such sets.
//
// The higher inequalities are all tried for up to 14 patterns, and the pentagonal
// ones for up to 32. Counts in On add the blank picture as one more pattern.
func WithOverlaps(ctx context.Context, overlaps mat.Matrix, s OverlapSettings) (Set, error) {
	if err := check.First("pattern", s.validate(overlaps)); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	want, err := newRequest(overlaps, s.Rows*s.Cols, s.On)
	if err != nil {
		return nil, err
	}
	if err := want.checkPossible(); err != nil {
		return nil, err
	}
	if s.MaxIterations == 0 {
		s.MaxIterations = defaultIterations
	}
	pixels, err := newSearch(want, s.Seed).run(ctx, s.MaxIterations)
	if err != nil {
		return nil, err
	}
	set := make(Set, want.patterns)
	for p := range set {
		set[p] = blank(s.Rows, s.Cols)
		for i, pixel := range pixels {
			set[p].Bits[i] = pixel>>p&1 == 1
		}
	}
	return set, nil
}

func (s OverlapSettings) validate(overlaps mat.Matrix) error {
	if check.IsNil(overlaps) {
		return errors.New("overlaps is nil")
	}
	count, cols := overlaps.Dims()
	if count != cols || count < 1 || count > maxPrescribed {
		return fmt.Errorf("overlaps is %d×%d; it must be square, with 1 to %d rows", count, cols, maxPrescribed)
	}
	if err := checkShape(s.Rows, s.Cols); err != nil {
		return err
	}
	if len(s.On) > 1 && len(s.On) != count {
		return fmt.Errorf("there are %d counts in On for %d patterns; give one for each, or one for all", len(s.On), count)
	}
	for p, on := range s.On {
		if err := checkPixelCount(fmt.Sprintf("On[%d]", p), on, s.Rows*s.Cols); err != nil {
			return err
		}
	}
	const rounding = 1e-9
	for p := range count {
		for q := range count {
			switch o := overlaps.At(p, q); {
			case !(math.Abs(o) <= 1+rounding):
				return fmt.Errorf("overlaps(%d, %d) is %v; it must be from -1 to 1", p, q, o)
			case p == q && o < 1-rounding:
				return fmt.Errorf("overlaps(%d, %d) is %v; a pattern's overlap with itself must be 1", p, q, o)
			case math.Abs(o-overlaps.At(q, p)) > rounding:
				return fmt.Errorf("overlaps(%d, %d) is %v, but overlaps(%d, %d) is %v; they must be equal", p, q, o, q, p, overlaps.At(q, p))
			}
		}
	}
	return errors.Join(check.AtMost("Rows times Cols", s.Rows*s.Cols, maxPrescribedPixels), check.NonNegative("MaxIterations", s.MaxIterations))
}
