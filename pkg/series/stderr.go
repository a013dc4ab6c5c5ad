package series

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// welch is how a series is cut and weighted.
type welch struct {
	weights   []float64
	transform transform
	hop       int // from the start of one segment to the next
	perColumn int
	segments  int
}

// independentSegments returns the number of independent segments whose average
// would scatter as much as that of the overlapping ones.
func (w welch) independentSegments(ctx context.Context) float64 {
	n, energy, variance := len(w.weights), floats.Dot(w.weights, w.weights), 1.0
	for j := 1; j < w.perColumn && j*w.hop < n && ctx.Err() == nil; j++ {
		shared := floats.Dot(w.weights[j*w.hop:], w.weights[:n-j*w.hop]) / energy
		variance += 2 * (1 - float64(j)/float64(w.perColumn)) * shared * shared
	}
	return float64(w.segments) / variance
}

// bias estimates how far the window has moved each value from the true density.
// A window blurs the spectrum, by multiplying the autocovariance by its own
// autocorrelation; blurring the estimate once more changes it by about as much.
func (w welch) bias(ctx context.Context, power []float64) []float64 {
	n, peak := len(w.weights), max(slices.Max(power), math.SmallestNonzeroFloat64)
	change, work := make([]float64, n/2+1), make([]float64, n)
	for k := range upTo(ctx, len(change)) {
		change[k] = power[max(k-1, 0)] / peak // the first bin stands in for zero frequency
	}
	w.transform.cosineTransform(ctx, change, work)
	taper := lagProducts(ctx, w.weights, n/2)
	for lag := range upTo(ctx, len(change)) {
		change[lag] *= (taper[lag] - 1) / float64(n)
	}
	w.transform.cosineTransform(ctx, change, work)
	// Removing the mean also takes a share of the power from the lowest bins.
	response, energy := w.transform(w.weights), floats.Dot(w.weights, w.weights)
	for k := range upTo(ctx, len(power)) {
		lost := squaredAbs(response[k+1]) / float64(n) / energy
		// No more can have leaked into a bin than it holds.
		change[k+1] = math.Abs(min(peak*change[k+1], power[k])) + lost*power[k]
	}
	return change[1:]
}

// setErrors turns StdErr, which holds the root of the segments' summed squared
// deviations, into the error of their mean.
func (w welch) setErrors(ctx context.Context, s *Spectrum) {
	if w.segments == 1 {
		floats.Scale(math.NaN(), s.StdErr)
		return
	}
	// A few periodograms that are low by chance also scatter little. The widening
	// is fitted so that three errors hold the mean of exponential values 97 times in 100.
	freedom := w.independentSegments(ctx) - 1
	widening := 1 + 4/freedom + 8/(freedom*freedom*freedom)
	// The estimate of the bias is noisy too, and the warning must rise above that.
	bias, blurred, notable := w.bias(ctx, s.Power), 0, max(0.25, 6/math.Sqrt(freedom))
	for k := range upTo(ctx, len(bias)) {
		if s.StdErr[k] <= 1e-9*s.Power[k] {
			continue // every segment is the same: the series is periodic, and has lines but no density
		}
		scatter := widening * s.StdErr[k] / math.Sqrt(float64(w.segments)*freedom)
		if bias[k] > notable*s.Power[k] {
			blurred++
		}
		s.StdErr[k] = math.Hypot(scatter, bias[k])
	}
	if blurred > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf(
			"segments of %d samples blur the spectrum's peaks, which changes the power by over a quarter at %d of %d frequencies; "+
				"lengthen Segment, and use a Window such as Hann", len(w.weights), blurred, len(bias)))
	}
}
