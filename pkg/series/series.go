// Package series measures evenly sampled time series: averaged power spectra
// and the sharpness of their peaks, autocorrelation, delay embedding with the
// choice of its delay and dimension, and tests against surrogate data. The
// largest Lyapunov exponent of a series is lyapunov.FromSeries.
//
// A series may have up to 2²⁶ samples, all finite.
package series

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/embedding"
)

func checkSeries(x []float64) error { return check.First("series", embedding.Check(x)) }

// Autocorrelation returns the autocorrelation of x at lags 0 to maxLag, which
// must be less than the length n of x. With m the mean of x, element k is
//
//	Σ (x[t]−m)(x[t+k]−m) / Σ (x[t]−m)²,
//
// where the upper sum has n−k terms and the lower one n. This usual estimate
// stays within ±1, and shrinks by the factor 1−k/n. For white noise it scatters
// around 0 by about 1/√n. It takes O(n log n) time for any maxLag.
//
// A constant series has no autocorrelation, and gives an error.
func Autocorrelation(x []float64, maxLag int) ([]float64, error) {
	return AutocorrelationContext(context.Background(), x, maxLag)
}

// AutocorrelationContext is [Autocorrelation] for a series of millions of
// samples, which takes seconds: it stops when ctx is cancelled.
func AutocorrelationContext(ctx context.Context, x []float64, maxLag int) ([]float64, error) {
	if err := checkSeries(x); err != nil {
		return nil, err
	}
	if maxLag < 0 || maxLag >= len(x) {
		return nil, fmt.Errorf("series: maxLag is %d; for %d samples it must be from 0 to %d", maxLag, len(x), len(x)-1)
	}
	if slices.Min(x) == slices.Max(x) {
		return nil, errors.New("series: x is constant, so it has no autocorrelation")
	}
	centered := slices.Clone(x)
	rescale(centered)
	center(centered)
	correlation := lagProducts(ctx, centered, maxLag)
	if err := check.First("series", ctx.Err()); err != nil {
		return nil, err
	}
	return correlation, nil
}

// Embed returns the delay vectors of x, one a row. Row t is x[t], x[t+delay],
// and so on for dim values. The result may have up to 2²⁸ elements.
//
// F. Takens, Detecting strange attractors in turbulence, Lecture Notes in
// Mathematics 898, 366–381 (1981).
func Embed(x []float64, dim, delay int) (*mat.Dense, error) {
	if err := checkSeries(x); err != nil {
		return nil, err
	}
	if err := check.First("series", check.Positive("dim", dim), check.Positive("delay", delay)); err != nil {
		return nil, err
	}
	if dim-1 > (len(x)-1)/delay {
		return nil, fmt.Errorf("series: x has %d samples, too few for dim %d at delay %d; lower one of them", len(x), dim, delay)
	}
	rows := len(x) - (dim-1)*delay
	if rows > embedding.MaxElements/dim {
		return nil, fmt.Errorf("series: %d rows of dim %d are past the limit of %d elements; lower dim or shorten x", rows, dim, embedding.MaxElements)
	}
	points := mat.NewDense(rows, dim, nil)
	for t := range rows {
		row := points.RawRowView(t)
		for j := range row {
			row[j] = x[t+j*delay]
		}
	}
	return points, nil
}

// Sharpness returns how far a power spectrum of M values is from flat:
//
//	S = −log₁₀ C,  C = (ΣP)² / (M·ΣP²).
//
// C is the spectrum's circular autocorrelation, averaged over all shifts. S is
// 0 for a flat spectrum and log₁₀ M for a single line, so compare only spectra
// of one length. The scatter of an estimate adds to it: white noise averaged
// over K segments has S near log₁₀(1+1/K).
//
// G. Perez, S. Sinha and H. A. Cerdeira, Order in the turbulent phase of
// globally coupled maps, Physica D 63, 341–349 (1993).
func Sharpness(power []float64) (float64, error) {
	if err := check.First("series", check.Positive("the length of power", len(power)), check.AllFinite("power", power)); err != nil {
		return math.NaN(), err
	}
	if i := floats.MinIdx(power); power[i] < 0 {
		return math.NaN(), fmt.Errorf("series: power[%d] is %v; give the power itself, not its logarithm", i, power[i])
	}
	if slices.Max(power) == 0 {
		return math.NaN(), errors.New("series: the power is zero everywhere, as for a constant series, so it has no sharpness")
	}
	scaled := slices.Clone(power)
	rescale(scaled)
	sum := floats.Sum(scaled)
	return max(0, math.Log10(float64(len(scaled))*floats.Dot(scaled, scaled)/(sum*sum))), nil
}

// rescale multiplies x by the power of two that brings it near 1, so that its
// squares neither overflow nor vanish.
func rescale(x []float64) {
	_, exponent := math.Frexp(floats.Norm(x, math.Inf(1)))
	// In two steps, since the whole factor may be out of range.
	floats.Scale(math.Ldexp(1, -exponent/2), x)
	floats.Scale(math.Ldexp(1, exponent/2-exponent), x)
}

// center subtracts the mean from x. Taking off a sample first keeps the digits
// of a small signal on a large offset, and leaves a constant exactly zero.
func center(x []float64) {
	floats.AddConst(-x[0], x)
	floats.AddConst(-stat.Mean(x, nil), x)
}

// powerOfTwo returns the least one that is at least n.
func powerOfTwo(n int) int { return 1 << bits.Len(uint(n-1)) }

func squaredAbs(c complex128) float64 { return real(c)*real(c) + imag(c)*imag(c) }
