package series

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/embedding"
)

// PowerSettings says how [Power] cuts and weights a series.
type PowerSettings struct {
	// Segment is the number of samples in each transform, at least 2 and of
	// any size. Shorter segments give a smoother but coarser spectrum.
	// 0 means the whole series.
	Segment int
	// Overlap is the number of samples that neighbouring segments share, less
	// than Segment. Half of Segment suits a Hann window.
	Overlap int
	// Window multiplies a segment by its weights and returns it, as Hann and
	// the other functions of gonum.org/v1/gonum/dsp/window do. nil means equal
	// weights, which keep lines narrowest but let strong ones leak furthest.
	Window func(segment []float64) []float64
	// Interval is the time from one sample to the next. 0 means 1, which gives
	// frequencies in cycles per sample.
	Interval float64
	// Progress, if set, is called with a count of segments.
	Progress func(done, total int)
}

// Spectrum is an estimate of a power spectral density.
type Spectrum struct {
	// Frequencies rise in steps of 1/(Segment·Interval), from one step up to
	// 1/(2·Interval). Zero is left out, since the mean is removed.
	Frequencies []float64
	// Power is the density at each frequency. It is not doubled for the
	// negative frequencies: white noise of variance v has v·Interval at every
	// frequency, the highest included.
	Power []float64
	// StdErr is the uncertainty of Power as an estimate of the true density. It
	// joins the scatter of the segments, widened if they are few or overlap, and
	// the blurring by the window. A single segment shows no scatter, and gives
	// NaN; for noise or chaos, its error is as large as Power itself.
	StdErr []float64
	// Segments is the number of periodograms in the average.
	Segments int
	// Warnings tells of samples that no segment covered, and of peaks that are
	// too sharp for the segments.
	Warnings []string
}

// Power returns the averaged power spectrum of the columns of x. Each column is
// a series, with one sample a row: several columns are several runs of the same
// process. For a slice, pass mat.NewVecDense(len(values), values).
//
// Each column is cut into segments. Each segment loses its mean and is weighted
// by the window w. The spectrum is the mean over all segments of
//
//	Interval · |Σ w[t] x[t] exp(−2πikt/Segment)|² / Σ w[t]².
//
// P. D. Welch, The use of fast Fourier transform for the estimation of power
// spectra, IEEE Transactions on Audio and Electroacoustics 15, 70–73 (1967).
func Power(ctx context.Context, x mat.Matrix, s PowerSettings) (Spectrum, error) {
	if err := checkColumns(ctx, x); err != nil {
		return Spectrum{}, err
	}
	samples, columns := x.Dims()
	n := cmp.Or(s.Segment, samples)
	if err := s.check(n, samples); err != nil {
		return Spectrum{}, err
	}
	weights, err := s.weights(n)
	if err != nil {
		return Spectrum{}, err
	}
	interval, hop := cmp.Or(s.Interval, 1), n-s.Overlap
	perColumn := 1 + (samples-n)/hop
	w := welch{weights: weights, transform: newTransform(ctx, n), hop: hop, perColumn: perColumn, segments: columns * perColumn}
	spectrum := w.average(ctx, x, interval, s.Progress)
	if check.AllFinite("power", spectrum.Power) != nil && ctx.Err() == nil {
		return Spectrum{}, errors.New("series: the power overflows; give x or Interval in larger units")
	}
	w.setErrors(ctx, &spectrum)
	spectrum.Frequencies = make([]float64, n/2)
	for k := range upTo(ctx, n/2) {
		spectrum.Frequencies[k] = float64(k+1) / (float64(n) * interval)
	}
	if err := check.First("series", ctx.Err()); err != nil {
		return Spectrum{}, err
	}
	if unused := (samples - n) % hop; unused > 0 {
		spectrum.Warnings = append(spectrum.Warnings, fmt.Sprintf(
			"the last %d of %d samples do not fill a segment and were not used; change Segment or Overlap to use them", unused, samples))
	}
	return spectrum, nil
}

// average returns the mean periodogram. StdErr holds the root of the sum of
// squared deviations from it, by Welford's method.
func (w welch) average(ctx context.Context, x mat.Matrix, interval float64, progress func(done, total int)) Spectrum {
	n, scale := len(w.weights), interval/floats.Dot(w.weights, w.weights)
	segment, mean, scatter := make([]float64, n), make([]float64, n/2), make([]float64, n/2)
	for done := 0; done < w.segments && ctx.Err() == nil; done++ {
		start, column := done%w.perColumn*w.hop, done/w.perColumn
		for t := range upTo(ctx, n) {
			segment[t] = x.At(start+t, column)
		}
		center(segment)
		floats.Mul(segment, w.weights)
		share := 1 / float64(done+1)
		weight, coefficients := math.Sqrt(1-share), w.transform(segment)[1:]
		for k := range upTo(ctx, n/2) {
			deviation := scale*squaredAbs(coefficients[k]) - mean[k]
			mean[k] += share * deviation
			scatter[k] = math.Hypot(scatter[k], weight*deviation)
		}
		if progress != nil && ctx.Err() == nil {
			progress(done+1, w.segments)
		}
	}
	return Spectrum{Power: mean, StdErr: scatter, Segments: w.segments}
}

func checkColumns(ctx context.Context, x mat.Matrix) error {
	if check.IsNil(x) {
		return errors.New("series: x is nil")
	}
	samples, columns := x.Dims()
	if samples < 2 || columns < 1 {
		return fmt.Errorf("series: x is %d×%d; it needs a series in each column, with at least 2 rows", samples, columns)
	}
	if err := check.First("series", check.AtMost("the number of rows of x", samples, embedding.MaxSamples)); err != nil {
		return err
	}
	for i := range upTo(ctx, samples) {
		for j := range columns {
			if v := x.At(i, j); !check.IsFinite(v) {
				return check.First("series", embedding.NotFinite(fmt.Sprintf("x[%d, %d]", i, j), i, v))
			}
		}
	}
	return check.First("series", ctx.Err())
}

func (s PowerSettings) check(segment, samples int) error {
	switch {
	case segment < 2 || segment > samples:
		return fmt.Errorf("series: Segment is %d; it must be from 2 to the number of samples, %d", segment, samples)
	case s.Overlap < 0 || s.Overlap >= segment:
		return fmt.Errorf("series: Overlap is %d; it counts samples, and must be from 0 to %d", s.Overlap, segment-1)
	case s.Interval > 0 && !check.IsFinite(1/s.Interval):
		return fmt.Errorf("series: Interval is %v, so the frequencies overflow; give it in smaller units", s.Interval)
	case check.IsFinite(s.Interval) && !check.IsFinite(float64(segment)*s.Interval):
		return fmt.Errorf("series: Interval is %v, so a segment's duration overflows; give it in larger units", s.Interval)
	}
	return check.First("series", check.NonNegative("Interval", s.Interval))
}

func (s PowerSettings) weights(n int) ([]float64, error) {
	weights := slices.Repeat([]float64{1}, n)
	if s.Window == nil {
		return weights, nil
	}
	weights = s.Window(weights)
	if err := check.First("series", check.Vector("the result of Window", weights, n)); err != nil {
		return nil, err
	}
	if floats.Dot(weights, weights) == 0 {
		return nil, fmt.Errorf("series: Window is zero over a segment of %d samples; lengthen Segment", n)
	}
	return weights, nil
}

// Band returns a copy of the part of the spectrum whose frequencies are from
// lower to upper, both included. A frequency that misses an end only by
// rounding, up to one part in 10⁹, is included too. The band may be empty.
func (s Spectrum) Band(lower, upper float64) Spectrum {
	const slack = 1e-9 // well below the spacing of the longest spectrum
	band := Spectrum{Segments: s.Segments, Warnings: slices.Clone(s.Warnings)}
	for k, f := range s.Frequencies[:min(len(s.Frequencies), len(s.Power))] {
		if f*(1+slack) >= lower && f*(1-slack) <= upper {
			band.Frequencies, band.Power = append(band.Frequencies, f), append(band.Power, s.Power[k])
			if k < len(s.StdErr) {
				band.StdErr = append(band.StdErr, s.StdErr[k])
			}
		}
	}
	return band
}

// Peak returns the frequency with the most power, and that power. For an empty
// spectrum both are NaN.
func (s Spectrum) Peak() (frequency, power float64) {
	n := min(len(s.Frequencies), len(s.Power))
	if n == 0 {
		return math.NaN(), math.NaN()
	}
	k := floats.MaxIdx(s.Power[:n])
	return s.Frequencies[k], s.Power[k]
}
