// Package frame keeps tangent vectors orthonormal by QR, and multiplies up their growth.
package frame

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/rng"
)

const (
	// SmallDim is the dimension up to which plain loops beat the kernels.
	SmallDim = 4
	// HalfDigits is the loss, a square, that leaves a vector half of its digits.
	HalfDigits = 1e16
	// The bounds on a squared length, past which it cannot be trusted.
	smallestSquare, largestSquare = 1e-280, 1e280
	// A column that projection shortens by this much, squared, is only rounding.
	lostInRounding = 1e28
	// A strip whose columns cancel by more than this, squared, is not orthogonal
	// enough after one pass to be projected out of the rest.
	stripLossLimit = 1e8
)

// Frame is a set of tangent vectors: the first Live of the Count columns of
// Vectors. The other columns, and the padding, are zero.
type Frame struct {
	Vectors          *mat.Dense
	dim, Count, Live int
	v, saved, r      kernel.Matrix
	// The last factorisation's diagonal of R, and its columns' squared lengths before.
	growth, squares []float64
	products        []product
	source          rng.Source
	ctx             context.Context
}

// product is one vector's growth, mantissa·2^exponent, kept so to spare logarithms.
type product struct {
	column, exponent int // column is where the vector began
	mantissa         float64
}

// New returns count orthonormal vectors in general position. Unit vectors
// along the axes would miss the leading exponents of a decoupled system.
// Once ctx is cancelled, work on the frame stops short, and leaves it useless.
func New(ctx context.Context, dim, count int) *Frame {
	f := &Frame{ctx: ctx, dim: dim, Count: count, r: kernel.NewMatrix(kernel.Block, count)}
	f.growth, f.squares, f.products = make([]float64, count), make([]float64, kernel.Pad(count)), make([]product, count)
	for _, m := range []*kernel.Matrix{&f.v, &f.saved} {
		if dim <= SmallDim {
			*m = kernel.View(mat.NewDense(dim, count, nil))
		} else {
			*m = kernel.NewMatrix((dim+3)&^3, count)
		}
	}
	f.Vectors = f.v.Slice(0, dim).Dense()
	f.Restart()
	return f
}

// Restart replaces any lost vectors with new ones, and sets every growth to 1.
func (f *Frame) Restart() {
	if f.Live < f.Count {
		for i := 0; i < f.dim && f.ctx.Err() == nil; i++ {
			for j := f.Live; j < f.Count; j++ {
				f.v.Row(i)[j] = f.source.Float64() - 0.5
			}
		}
		f.Live = f.Count
		f.Factor()
		f.Factor()
	}
	for j := range f.products {
		f.products[j] = product{column: j, mantissa: 1}
	}
}

// Save keeps a copy of the vectors.
func (f *Frame) Save() { f.saved.Copy(f.v) }

// Restore brings that copy back.
func (f *Frame) Restore() { f.v.Copy(f.saved) }

// RowOfR sets dst, from element i on, to row i of R, for vectors that were saved and then factored.
func (f *Frame) RowOfR(dst []float64, i int) {
	clear(dst[i:])
	for k := range f.dim {
		q, tail := f.v.Data[k*f.v.Stride+i], dst[i:]
		for j, saved := range f.saved.Row(k)[i:len(dst)] {
			tail[j] += float64(q * saved)
		}
	}
	dst[i] = f.growth[i]
}

// Intact returns the number of leading vectors of which none has been dropped.
func (f *Frame) Intact() (n int) {
	for n < f.Live && f.products[n].column == n {
		n++
	}
	return n
}

// Accumulate multiplies each vector's growth by that of the last factorisation.
func (f *Frame) Accumulate() {
	for j, p := range f.products[:f.Live] {
		mantissa, exponent := math.Frexp(p.mantissa * f.growth[j])
		f.products[j] = product{p.column, p.exponent + exponent, mantissa}
	}
}

// Collect sets sums to each vector's logarithmic growth since the last call, or -Inf if it is lost.
func (f *Frame) Collect(sums []float64) {
	for j := range sums {
		sums[j] = math.Inf(-1)
	}
	for j, p := range f.products[:f.Live] {
		sums[p.column] = math.FMA(float64(p.exponent), math.Ln2, kernel.Log(p.mantissa))
		f.products[j] = product{column: p.column, mantissa: 1}
	}
}

// Reorthogonalize follows a Factor that lost many digits, and so left the vectors short of
// orthogonal. It drops those that vanished, and reports whether another lost half of its digits.
func (f *Frame) Reorthogonalize() (illConditioned bool) {
	growth, squares := slices.Clone(f.growth), slices.Clone(f.squares)
	f.Factor()
	for j := f.Live - 1; j >= 0 && f.ctx.Err() == nil; j-- {
		first, second := lossOf(squares[j], growth[j]), lossOf(f.squares[j], f.growth[j])
		if f.growth[j] *= growth[j]; !(first*second > lostInRounding) {
			illConditioned = illConditioned || first > HalfDigits
			continue
		}
		for i := range f.dim {
			_ = slices.Delete(f.v.Row(i)[:f.Live], j, j+1) // which zeroes the last
		}
		_, _ = slices.Delete(f.growth[:f.Live], j, j+1), slices.Delete(f.products[:f.Live], j, j+1)
		f.Live--
	}
	return illConditioned
}

// Factor replaces the vectors by the Q of their QR factorisation, with modified
// Gram-Schmidt. It returns the worst loss, the square of a column's length over its
// growth: +Inf if one vanishes, which is left zero, and NaN if a length is not finite.
func (f *Frame) Factor() (loss float64) {
	if f.dim <= SmallDim {
		return f.factorSmall()
	}
	width := kernel.Pad(f.Live)
	for b := 0; b < width && f.ctx.Err() == nil; b += kernel.Block {
		f.v.Strip(b).Squares((*[kernel.Block]float64)(f.squares[b:]))
	}
	for j, square := range f.squares[:f.Live] {
		if !(square < largestSquare) {
			return math.NaN()
		}
		f.growth[j] = 1
	}
	for b := 0; b < width && f.ctx.Err() == nil; b += kernel.Block {
		rest := width - b - kernel.Block
		if f.factorStrip(b, (*[kernel.Block]float64)(f.squares[b:])) > stripLossLimit && rest > 0 {
			f.factorStrip(b, &[kernel.Block]float64{1, 1, 1, 1, 1, 1, 1, 1})
		}
		if rest > 0 {
			q, others, r := f.v.Columns(b, kernel.Block), f.v.Columns(b+kernel.Block, rest), f.r
			r.Cols, r.Stride = rest, rest
			kernel.Multiply(r, 0, q.Transposed(), others)
			r.Scale(-1)
			kernel.Multiply(others, 1, q.Factor(), r)
		}
	}
	for j, growth := range f.growth[:f.Live] {
		loss = max(loss, lossOf(f.squares[j], growth))
	}
	return loss
}

// factorStrip orthonormalises the eight columns from b on, whose squared lengths
// were at first those in squares. It returns the loss within the strip.
func (f *Frame) factorStrip(b int, squares *[kernel.Block]float64) (loss float64) {
	strip, count := f.v.Strip(b), min(kernel.Block, f.Live-b)
	var dots, factors, removed, inverse [kernel.Block]float64
	for k := range count {
		strip.Dots(&dots, k)
		if vanished(dots[k], squares[k]) {
			f.growth[b+k] = 0
			continue
		}
		reciprocal := 1 / dots[k]
		if k+1 < count {
			factors = [kernel.Block]float64{}
			for j := k + 1; j < count; j++ {
				factors[j] = -dots[j] * reciprocal
				removed[j] -= float64(factors[j] * dots[j])
			}
			strip.AddMultiples(&factors, k)
		}
		length := math.Sqrt(dots[k])
		f.growth[b+k] *= length
		inverse[k], loss = 1/length, max(loss, removed[k]*reciprocal)
	}
	strip.Scale(&inverse)
	return loss
}

func (f *Frame) factorSmall() (loss float64) {
	v, stride := f.v.Data, f.v.Stride
	dot := func(j, k int) (sum float64) {
		for i := 0; i < len(v); i += stride {
			sum += float64(v[i+j] * v[i+k])
		}
		return sum
	}
	for j := range f.Live {
		before := dot(j, j)
		if !(before < largestSquare) {
			return math.NaN()
		}
		for k := range j {
			along := dot(j, k)
			for i := 0; i < len(v); i += stride {
				v[i+j] -= float64(along * v[i+k])
			}
		}
		inverse := 0.0
		if f.growth[j] = 0; !vanished(dot(j, j), before) {
			f.growth[j] = math.Sqrt(dot(j, j))
			inverse = 1 / f.growth[j]
		}
		for i := 0; i < len(v); i += stride {
			v[i+j] *= inverse
		}
		f.squares[j], loss = before, max(loss, lossOf(before, f.growth[j]))
	}
	kernel.Flush(v)
	return loss
}

func vanished(square, before float64) bool {
	return square < smallestSquare || square*lostInRounding < before
}

func lossOf(before, growth float64) float64 {
	if growth == 0 {
		return math.Inf(1)
	}
	return before / (growth * growth)
}
