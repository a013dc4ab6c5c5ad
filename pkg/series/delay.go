package series

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/embedding"
)

// DelaySettings says how [ChooseDelay] measures the mutual information.
type DelaySettings struct {
	// MaxLag is the largest lag in samples, at most half the series. 0 means four
	// times the lag at which the autocorrelation falls below 1/e, and at least 20.
	// Past 200, only evenly spaced lags are measured.
	MaxLag int
	// Bins is the number of levels in the histogram, from 2 to 256. 0 means twice
	// the cube root of the number of samples, but at most 48.
	Bins int
}

// DelayChoice is a delay for [Embed], with the curve that it was read from.
type DelayChoice struct {
	// Delay is in samples, and Reason says in words why it was chosen.
	Delay  int
	Reason string
	// Information[i] is the mutual information of x[t] and x[t+Lags[i]], in nats.
	Lags, Information []float64
	// Warnings tells of suspect values in the series, and of a missing minimum.
	Warnings []string
}

// ChooseDelay returns the delay at which a sample first tells least about a later
// one: the first minimum of their mutual information.
//
// That rule is for a smooth signal, such as a sampled flow. The information of a
// map, or of noise, only decays, and its minima are accidents. So the delay is 1
// unless x is smooth, which it is if doubling some lag multiplies the mean square
// of x[t+lag]−x[t] by over 2.5. For a smooth signal with no minimum within 1.5 times
// the lag at which its autocorrelation falls below 1/e, the delay is that lag.
//
// A. M. Fraser and H. L. Swinney, Independent coordinates for strange attractors
// from mutual information, Physical Review A 33, 1134–1140 (1986).
func ChooseDelay(ctx context.Context, x []float64, s DelaySettings) (DelayChoice, error) {
	const mostLags, mostPairs = 200, 1 << 15
	data, err := embedding.New(x)
	if err := check.First("series", err, s.check(len(x))); err != nil {
		return DelayChoice{}, err
	}
	decay, smooth := correlationTime(ctx, data.X)
	maxLag := cmp.Or(s.MaxLag, min(max(20, 4*decay), len(x)/2))
	times := embedding.Spread(len(x)-maxLag, mostPairs)
	h := newHistogram(data.X, cmp.Or(s.Bins, min(int(2*math.Cbrt(float64(len(x)))), 48)))
	c := DelayChoice{Delay: 1, Reason: "the series is not smooth, as that of a map or of noise is not", Warnings: data.Warnings}
	for lag := 0; lag <= maxLag && ctx.Err() == nil; lag += 1 + (maxLag-1)/mostLags {
		c.Lags, c.Information = append(c.Lags, float64(lag)), append(c.Information, h.information(times, lag))
	}
	if err := check.First("series", ctx.Err()); err != nil {
		return DelayChoice{}, err
	}
	if !smooth {
		return c, nil
	}
	if lag := int(c.Lags[firstMinimum(c.Information)]); lag > 0 && 2*lag <= 3*decay+1 {
		c.Delay, c.Reason = lag, "the mutual information has its first minimum there"
		return c, nil
	}
	c.Delay, c.Reason = decay, "the autocorrelation falls below 1/e there, and the mutual information has no early minimum"
	if maxLag < 2*decay {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the mutual information has no minimum up to lag %d; raise MaxLag, or record for longer", maxLag))
	}
	return c, nil
}

func (s DelaySettings) check(samples int) error {
	if s.Bins < 0 || s.Bins == 1 || s.Bins > 256 {
		return fmt.Errorf("the number of Bins is %d; it must be from 2 to 256", s.Bins)
	}
	return cmp.Or(check.NonNegative("MaxLag", s.MaxLag), check.AtMost("MaxLag", s.MaxLag, samples/2))
}

// correlationTime returns the lag at which the autocorrelation of a centred
// series falls below 1/e, and whether the series is smooth on the way there.
func correlationTime(ctx context.Context, x []float64) (lag int, smooth bool) {
	correlation := lagProducts(ctx, x, len(x)/4)
	for lag = 1; 2*lag+2 < len(correlation) && correlation[lag] > 1/math.E; lag++ {
		smooth = smooth || 1-correlation[2*lag] > 2.5*(1-correlation[lag])
	}
	return lag, smooth
}

// firstMinimum returns the first index that is lowest until a quarter further on,
// which passes over ripples, or 0 if there is none.
func firstMinimum(values []float64) int {
	for i := 1; i+2+i/4 <= len(values); i++ {
		if values[i] < values[i-1] && values[i] <= slices.Min(values[i:i+2+i/4]) {
			return i
		}
	}
	return 0
}

// histogram shares each sample between the two levels beside it. With plain bins,
// the information of a regular signal jumps as its values cross their edges.
type histogram struct {
	x            []float64
	levels       int
	low, perUnit float64
}

func newHistogram(x []float64, levels int) histogram {
	low := floats.Min(x)
	return histogram{x, levels, low, float64(levels-1) / (floats.Max(x) - low)}
}

// place returns the level below sample t, and the share of the one above.
func (h histogram) place(t int) (level int, share float64) {
	position := float64((h.x[t] - h.low) * h.perUnit) // if fused, the share could be negative
	level = min(int(position), h.levels-2)
	return level, min(position-float64(level), 1)
}

func (h histogram) information(times []int32, lag int) float64 {
	n := h.levels
	joint, earlier, later := make([]float64, n*n), make([]float64, n), make([]float64, n)
	for _, t := range times {
		i, p := h.place(int(t))
		j, q := h.place(int(t) + lag)
		joint[i*n+j] += (1 - p) * (1 - q)
		joint[i*n+j+1] += (1 - p) * q
		joint[(i+1)*n+j] += p * (1 - q)
		joint[(i+1)*n+j+1] += p * q
	}
	floats.Scale(1/float64(len(times)), joint)
	for k, p := range joint {
		earlier[k/n] += p
		later[k%n] += p
	}
	return max(0, stat.Entropy(earlier)+stat.Entropy(later)-stat.Entropy(joint))
}
