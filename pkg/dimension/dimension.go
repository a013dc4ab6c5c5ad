// Package dimension estimates the fractal dimensions of a set of points.
//
// Each estimate is the slope of an entropy H against ln(1/ε), where ε is a
// scale. [Box], [Information] and [Generalized] take H from the counts in boxes
// of side ε, and [Correlation] from the pairs of points closer than ε. By
// default they choose the scales, and the range of them to fit. The [Result]
// holds the whole curve: plot it before you quote a dimension.
//
// Points are the rows of a matrix, with any number of columns in any units.
package dimension

import (
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/check"
)

const maxScales = 1024

// Settings changes how a dimension is estimated. The zero value suits most data.
type Settings struct {
	// Scales holds the box sides or radii, in the units of the points: up to
	// 1024 different positive values, in any order. The boxes then have a
	// corner at the origin, and all the scales are fitted.
	//
	// nil lets the estimate choose scales and fit the straightest part of the
	// curve. The boxes then halve the bounding box again and again, and each
	// column is measured in a unit of its own: see [Result.Units].
	Scales []float64
	// SameUnits says that the columns share a unit, so that one with a small
	// extent must not be stretched. Scales implies it.
	SameUnits bool
	// Lower and Upper, if either is set, choose the range to fit: every scale
	// of the curve from Lower to Upper. 0 leaves that end open.
	Lower, Upper float64

	// Theiler makes [Correlation] leave out the pairs that are at most this
	// many rows apart. 0 leaves out only the pair of a point with itself.
	Theiler int
	// References is the most points whose neighbours [Correlation] counts. With
	// more rows than this, it draws that many at random. It is at least 32,
	// and 0 means 5000.
	References int
	// Seed seeds that draw.
	Seed uint64

	// Progress, if set, is called now and then with a count of points. Box
	// counting may go through the points more than once, and then the total grows.
	Progress func(done, total int)
}

func (s Settings) validate() error {
	if err := check.First("dimension", check.AtMost("the number of Scales", len(s.Scales), maxScales),
		check.NonNegative("Lower", s.Lower), check.NonNegative("Upper", s.Upper),
		check.NonNegative("Theiler", s.Theiler), check.NonNegative("References", s.References)); err != nil {
		return err
	}
	if s.Upper > 0 && s.Lower >= s.Upper {
		return fmt.Errorf("dimension: Lower is %v; it must be below Upper, %v", s.Lower, s.Upper)
	}
	if s.References > 0 && s.References < groups {
		return fmt.Errorf("dimension: References is %d; it must be at least %d, or 0 for the default", s.References, groups)
	}
	for i, scale := range s.Scales {
		if err := check.First("dimension", check.Positive(fmt.Sprintf("Scales[%d]", i), scale)); err != nil {
			return err
		}
		if slices.Contains(s.Scales[:i], scale) {
			return fmt.Errorf("dimension: Scales holds %v twice; give each scale once", scale)
		}
	}
	return nil
}

// descending returns the given scales from the largest down, or nil.
func (s Settings) descending() []float64 {
	scales := slices.Sorted(slices.Values(s.Scales))
	slices.Reverse(scales)
	return scales
}

// Result is an estimate of a dimension.
type Result struct {
	// Value is the dimension: the least-squares slope of the curve from Lower
	// to Upper. It is NaN, with a warning, if fewer than two scales are usable.
	Value float64
	// StdErr is its uncertainty. It joins the scatter about the line, the
	// change of slope from one half of the range to the other, the error due
	// to the finite number of points, and an allowance for a slope that has
	// not yet reached its limit.
	StdErr float64
	// SamplingErr is the standard error due to the draw of reference points,
	// which StdErr includes. It is 0 if there was no draw.
	SamplingErr float64
	// Lower and Upper are the smallest and the largest scale fitted.
	Lower, Upper float64
	// Intercept completes the line H = Intercept + Value·ln(1/ε).
	Intercept float64
	// Curve holds H at each scale, fitted or not.
	Curve Curve
	// Units holds, for each column, the length that a scale of 1 stands for.
	// It is 1 with Scales or SameUnits. Otherwise it is the column's extent
	// (times a power of two, if there are far outliers), or 0 if the column is
	// constant to within rounding.
	Units []float64
	// Warnings says why Value may be wrong, and what to change.
	Warnings []string
}

// Curve is a scaling curve. Its slices have an element for each scale.
type Curve struct {
	// Scales holds the box sides or radii ε, from the largest down.
	Scales []float64
	// Entropies holds H, in nats: the Rényi entropy of the boxes, or −ln C.
	Entropies []float64
	// Counts holds the number of occupied boxes, or of the neighbours of all
	// reference points together.
	Counts []int
	// Sums holds the correlation sum C, and SumErrs its standard error due to
	// the draw of reference points. Both are nil for box counting.
	Sums, SumErrs []float64
}

// Ratios returns the single-mesh ratio H/ln(1/ε) at each scale, with NaN where
// ε ≥ 1. It tends to the dimension as ε → 0, but only as 1/ln(1/ε), and depends
// on the unit of length: use it to compare with work that reports it.
func (c Curve) Ratios() []float64 {
	ratios := make([]float64, min(len(c.Scales), len(c.Entropies)))
	for i := range ratios {
		ratios[i] = math.NaN()
		if c.Scales[i] < 1 {
			ratios[i] = c.Entropies[i] / -logScale(c.Scales[i])
		}
	}
	return ratios
}

// Slopes returns the local slope of H against ln(1/ε) between each scale and
// the next, and the geometric mean of the two scales. A dimension shows as a
// plateau. The slope is NaN where a radius holds no pair.
func (c Curve) Slopes() (scales, slopes []float64) {
	for k := 1; k < min(len(c.Scales), len(c.Entropies)); k++ {
		slope := (c.Entropies[k] - c.Entropies[k-1]) / (logScale(c.Scales[k-1]) - logScale(c.Scales[k]))
		if !check.IsFinite(slope) {
			slope = math.NaN()
		}
		scales, slopes = append(scales, math.Sqrt(c.Scales[k-1])*math.Sqrt(c.Scales[k])), append(slopes, slope)
	}
	return scales, slopes
}

// logScale is math.Log, but is right for subnormal values on every machine.
func logScale(scale float64) float64 {
	fraction, exponent := math.Frexp(scale)
	return math.Log(fraction) + float64(exponent)*math.Ln2
}

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}
