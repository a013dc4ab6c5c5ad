package series

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/embedding"
	"example.org/itinera/pkg/internal/kdtree"
	"example.org/itinera/pkg/internal/rng"
)

// Tail says which values of a statistic count against the null hypothesis.
type Tail int

// The tails. Choose one before you see the result.
const (
	BothTails Tail = iota
	LowerTail      // as for a prediction error, which determinism lowers
	UpperTail
)

// RankSettings says how [RankTest] makes and judges its surrogates.
type RankSettings struct {
	// Kind is IAAFT by default.
	Kind SurrogateKind
	// Surrogates is their number, at most a million. 0 means 39, the fewest with
	// which both tails can reach P = 0.05.
	Surrogates int
	// Tail is BothTails by default.
	Tail Tail
	// Seed decides the surrogates. More of them leave the first ones as they were.
	Seed uint64
	// Progress, if set, is called with a count of surrogates.
	Progress func(done, total int)
}

// RankResult compares a statistic of a series with that of its surrogates.
type RankResult struct {
	// Value is the statistic of the series, and Surrogates that of each surrogate.
	Value      float64
	Surrogates []float64
	Kind       SurrogateKind
	// Rank is the place of Value among them all: 1 if it is the lowest.
	Rank int
	// P is the chance of so extreme a rank under the null hypothesis. Ties count
	// in favour of that hypothesis.
	P float64
	// Warnings tells of suspect values in the series, and of ends that do not meet.
	Warnings []string
}

// RankTest asks whether a statistic tells x from linear noise. It computes the
// statistic of x and of each of n surrogates. If k surrogates are at least as far
// into the tail as x is, P is (k+1)/(n+1); for both tails it is twice the lesser.
//
// A small P says that x is not the noise that the surrogates stand for. It does not
// say that x is chaotic: a limit cycle or a drifting process is no such noise either.
//
// The statistic gets a slice of its own, and must not return NaN.
func RankTest(ctx context.Context, x []float64, statistic func(x []float64) (float64, error), s RankSettings) (RankResult, error) {
	if err := check.First("series", s.check(statistic != nil)); err != nil {
		return RankResult{}, err
	}
	g, err := newGenerator(ctx, x, s.Kind)
	if err != nil {
		return RankResult{}, err
	}
	measure := func(name string, y []float64) (float64, error) {
		value, err := statistic(y)
		if err == nil && math.IsNaN(value) {
			err = errors.New("it is NaN, which has no rank; use a statistic that noise has too")
		}
		if err != nil {
			return 0, fmt.Errorf("series: the statistic of %s: %w", name, err)
		}
		return value, nil
	}
	r := RankResult{Kind: s.Kind, Warnings: append(g.Warnings, endMismatch(g.X)...)}
	if r.Value, err = measure("x", slices.Clone(x)); err != nil {
		return RankResult{}, err
	}
	n := cmp.Or(s.Surrogates, 39)
	for i := range n {
		y, err := g.draw(ctx, rng.Derive(s.Seed, uint64(i)))
		if err != nil {
			return RankResult{}, err
		}
		value, err := measure(fmt.Sprint("surrogate ", i), y)
		if err != nil {
			return RankResult{}, err
		}
		if r.Surrogates = append(r.Surrogates, value); s.Progress != nil {
			s.Progress(i+1, n)
		}
	}
	r.rank(s.Tail)
	return r, nil
}

func (s RankSettings) check(hasStatistic bool) error {
	if !hasStatistic {
		return errors.New("statistic is nil")
	}
	if s.Tail < BothTails || s.Tail > UpperTail {
		return fmt.Errorf("Tail is %d; it must be BothTails, LowerTail or UpperTail", s.Tail)
	}
	return cmp.Or(check.NonNegative("Surrogates", s.Surrogates), check.AtMost("Surrogates", s.Surrogates, 1e6))
}

func (r *RankResult) rank(tail Tail) {
	below, above, all := 0, 0, len(r.Surrogates)+1
	for _, v := range r.Surrogates {
		if v < r.Value {
			below++
		} else if v > r.Value {
			above++
		}
	}
	lower, upper := float64(all-above)/float64(all), float64(all-below)/float64(all)
	r.Rank = below + 1
	r.P = [...]float64{BothTails: min(1, 2*lower, 2*upper), LowerTail: lower, UpperTail: upper}[tail]
}

// endMismatch warns if the jump from the last sample back to the first, which the
// Fourier transform spreads over each surrogate as noise, makes them rougher than x.
// The second differences show a jump in slope as well as one in value.
func endMismatch(x []float64) []string {
	n, inside, across := len(x), 0.0, 0.0
	for t := range n {
		if bend := x[t] - 2*x[(t+1)%n] + x[(t+2)%n]; t+2 < n {
			inside += bend * bend
		} else {
			across += bend * bend
		}
	}
	if across <= inside*max(0.1, 20/float64(n)) {
		return nil
	}
	return []string{"the two ends of x do not meet, which makes the surrogates rougher than x and may make P too small; " +
		"trim x with MatchEnds"}
}

// MatchEnds returns the part of x that best joins its own beginning smoothly, and
// that lacks at most a tenth of x, or 1,000 samples, at either end. Surrogates
// treat a series as one period of an endless one, so trim a smooth series before a
// [RankTest]. The result shares the storage of x.
func MatchEnds(x []float64) ([]float64, error) {
	const compared = 4 // samples, which match the value and its first derivatives
	data, err := embedding.New(x)
	if err != nil {
		return nil, fmt.Errorf("series: %w", err)
	}
	slack, least, best := min(len(x)/10, 1000), math.Inf(1), x
	for start := range slack {
		for end := len(x) - compared; end > len(x)-slack; end-- {
			mismatch := kdtree.SquaredDistance(data.X[start:start+compared], data.X[end:end+compared])
			if mismatch < least {
				least, best = mismatch, x[start:end]
			}
		}
	}
	return best, nil
}
