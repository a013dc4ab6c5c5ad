package series

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/embedding"
	"example.org/itinera/pkg/internal/rng"
)

// SurrogateKind is a way to make a random series that resembles a given one.
type SurrogateKind int

const (
	// IAAFT (the iterated amplitude-adjusted Fourier transform) keeps the values of
	// the series exactly and its spectrum closely. It stands for linear Gaussian
	// noise that is seen through a monotonic distortion.
	IAAFT SurrogateKind = iota
	// RandomPhases keeps the mean and the periodogram exactly. It stands for linear
	// Gaussian noise.
	RandomPhases
)

// String returns the kind's usual name.
func (k SurrogateKind) String() string {
	if k == RandomPhases {
		return "phase-randomised"
	}
	return "IAAFT"
}

// Surrogate returns a random series with the linear correlations of x, and no
// other structure. Equal seeds give equal series.
//
// J. Theiler, S. Eubank, A. Longtin, B. Galdrikian and J. D. Farmer, Physica D 58,
// 77–94 (1992); T. Schreiber and A. Schmitz, Physical Review Letters 77, 635–638
// (1996).
func Surrogate(ctx context.Context, x []float64, kind SurrogateKind, seed uint64) ([]float64, error) {
	g, err := newGenerator(ctx, x, kind)
	if err != nil {
		return nil, err
	}
	return g.draw(ctx, seed)
}

// generator holds what all the surrogates of one series share.
type generator struct {
	*embedding.Series
	kind       SurrogateKind
	original   []float64
	order      []int32 // the rows, by rising value
	amplitudes []float64
	fft        transform
}

func newGenerator(ctx context.Context, x []float64, kind SurrogateKind) (*generator, error) {
	data, err := embedding.New(x)
	if kind != IAAFT && kind != RandomPhases {
		err = errors.New("the kind of surrogate must be IAAFT or RandomPhases")
	}
	if err != nil {
		return nil, fmt.Errorf("series: %w", err)
	}
	g := &generator{Series: data, kind: kind, original: x, fft: newTransform(ctx, len(x))}
	for _, c := range g.fft(g.X) {
		g.amplitudes = append(g.amplitudes, cmplx.Abs(c))
	}
	if kind == IAAFT {
		g.order = argsort(ctx, x)
	}
	return g, nil
}

func (g *generator) draw(ctx context.Context, seed uint64) ([]float64, error) {
	source, n := rng.New(seed), len(g.X)
	phases := make([]complex128, len(g.amplitudes))
	for k := range upTo(ctx, len(phases)) {
		if phases[k] = cmplx.Rect(1, 2*math.Pi*source.Float64()); 2*k%n == 0 {
			phases[k] = complex(real(phases[k]), 0) // these two coefficients are real
		}
	}
	y := make([]float64, n)
	g.imposeSpectrum(ctx, y, phases)
	if g.kind == IAAFT {
		g.iterate(ctx, y)
	} else {
		for t, v := range y {
			y[t] = g.original[0] + (v-g.X[0])*g.Unit
		}
	}
	if err := check.First("series", ctx.Err()); err != nil {
		return nil, err
	}
	return y, nil
}

// iterate gives y the values of the series and its spectrum by turns, until the
// two agree no better, and ends with the values.
func (g *generator) iterate(ctx context.Context, y []float64) {
	const mostRounds, leastGain = 200, 0.002
	var order []int32
	previous := math.Inf(1)
	for range mostRounds {
		order = argsort(ctx, y)
		change := 0.0
		for rank, t := range order {
			v := g.X[g.order[rank]]
			y[t], change = v, change+(v-y[t])*(v-y[t])
		}
		if change >= (1-leastGain)*previous || ctx.Err() != nil {
			break
		}
		previous = change
		g.imposeSpectrum(ctx, y, g.fft(y))
	}
	for rank, t := range order {
		y[t] = g.original[g.order[rank]]
	}
}

// imposeSpectrum sets y to the series that has the generator's amplitudes, and the
// phases of the given coefficients. It inverts by the forward transform, since the
// Hartley transform, Re − Im of Fourier's, is its own inverse.
func (g *generator) imposeSpectrum(ctx context.Context, y []float64, phases []complex128) {
	n := len(y)
	hartley := func(k int, c complex128, factor float64) {
		y[(n-k)%n], y[k] = factor*(real(c)+imag(c)), factor*(real(c)-imag(c))
	}
	for k := range upTo(ctx, len(phases)) {
		c := cmp.Or(phases[k], 1)
		hartley(k, c, g.amplitudes[k]/cmplx.Abs(c))
	}
	coefficients := g.fft(y)
	for k := range upTo(ctx, len(coefficients)) {
		hartley(k, coefficients[k], 1/float64(n))
	}
}

// argsort returns the rows of x by rising value, with ties in their own order. It
// is a radix sort, which is several times as fast as the standard library's and
// can be cancelled between passes. The rows then mean nothing.
func argsort(ctx context.Context, x []float64) []int32 {
	const digitBits, digitMask = 11, 1<<11 - 1
	keys, rows := make([]uint64, len(x)), make([]int32, len(x))
	for t, v := range x {
		bits := math.Float64bits(v)
		keys[t], rows[t] = bits^(uint64(int64(bits)>>63)|1<<63), int32(t) // ordered as v is
	}
	nextKeys, nextRows := slices.Clone(keys), slices.Clone(rows)
	for shift := 0; shift < 64 && ctx.Err() == nil; shift += digitBits {
		var starts [digitMask + 2]int32
		for _, key := range keys {
			starts[key>>shift&digitMask+1]++
		}
		for digit := range digitMask {
			starts[digit+1] += starts[digit]
		}
		for i, key := range keys {
			place := &starts[key>>shift&digitMask]
			nextKeys[*place], nextRows[*place] = key, rows[i]
			*place++
		}
		keys, nextKeys, rows, nextRows = nextKeys, keys, nextRows, rows
	}
	return rows
}
