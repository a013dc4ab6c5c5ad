package series

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// largestDirectFactor is the largest prime factor of a length that gonum's FFT
	// gets as it is. Its time grows as the length times that factor, so a file with
	// a prime number of rows could otherwise take hours.
	largestDirectFactor = 199
	// longestDirect is the longest series that gonum's FFT gets in one call,
	// which cannot be cancelled.
	longestDirect = 1 << 18
)

// transform gives the Fourier coefficients 0 to n/2 of n values, in a slice that
// its next call reuses. Once its context is cancelled it returns soon, and the
// coefficients mean nothing: callers check the context before they use them.
type transform func(x []float64) []complex128

// upTo yields 0 to n−1, but stops soon after ctx is cancelled.
func upTo(ctx context.Context, n int) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for i := range n {
			if i&0xffff == 0 && ctx.Err() != nil || !yield(i) {
				return
			}
		}
	}
}

func newTransform(ctx context.Context, n int) transform {
	rest := n
	for factor := 2; factor <= largestDirectFactor; factor++ {
		for rest%factor == 0 {
			rest /= factor
		}
	}
	switch {
	case rest > 1:
		return newChirpTransform(ctx, n)
	case n <= longestDirect:
		fft, coefficients := fourier.NewFFT(n), make([]complex128, n/2+1)
		return func(x []float64) []complex128 { return fft.Coefficients(coefficients, x) }
	}
	fft, work, coefficients := newFourStep(n), make([]complex128, n), make([]complex128, n/2+1)
	return func(x []float64) []complex128 {
		for t := range upTo(ctx, n) {
			work[t] = complex(x[t], 0)
		}
		fft.forward(ctx, work)
		for k := range upTo(ctx, len(coefficients)) {
			coefficients[k] = work[k%fft.rows*fft.cols+k/fft.rows]
		}
		return coefficients
	}
}

// newChirpTransform writes the transform as a convolution with a chirp, which
// may be padded to a power of two (Bluestein's method).
func newChirpTransform(ctx context.Context, n int) transform {
	size := powerOfTwo(n + n/2)
	fft := newFourStep(size)
	chirp, filter, work := make([]complex128, n), make([]complex128, size), make([]complex128, size)
	for t := range upTo(ctx, n) {
		// Reducing t² in integers keeps the angle exact for long series.
		turn := float64(int64(t)*int64(t)%int64(2*n)) / float64(n)
		chirp[t] = cmplx.Rect(1, -math.Pi*turn)
		tap := cmplx.Conj(chirp[t]) / complex(float64(size), 0)
		filter[(size-t)%size] = tap
		if t <= n/2 {
			filter[t] = tap
		}
	}
	fft.forward(ctx, filter)
	return func(x []float64) []complex128 {
		for t := range upTo(ctx, size) {
			if work[t] = 0; t < n {
				work[t] = complex(x[t], 0) * chirp[t]
			}
		}
		fft.forward(ctx, work)
		for k := range upTo(ctx, size) {
			work[k] *= filter[k]
		}
		fft.backward(ctx, work)
		for k := range upTo(ctx, n/2+1) {
			work[k] *= chirp[k]
		}
		return work[:n/2+1]
	}
}

// fourStep lays a long series out as a matrix, and transforms its columns and
// then its rows, so that the work can stop between any two short transforms.
// Coefficient k is left in row k mod rows and column k div rows.
type fourStep struct {
	rows, cols   int
	down, across *fourier.CmplxFFT
	coarse, fine []complex128 // exp(−2πim/n) is coarse[m div cols]·fine[m mod cols]
}

func newFourStep(n int) fourStep {
	rows := int(math.Sqrt(float64(n)))
	for n%rows != 0 {
		rows--
	}
	f := fourStep{rows: rows, cols: n / rows, down: fourier.NewCmplxFFT(rows), across: fourier.NewCmplxFFT(n / rows)}
	for i := range f.rows {
		f.coarse = append(f.coarse, cmplx.Rect(1, -2*math.Pi*float64(i)/float64(rows)))
	}
	for j := range f.cols {
		f.fine = append(f.fine, cmplx.Rect(1, -2*math.Pi*float64(j)/float64(n)))
	}
	return f
}

func (f fourStep) twiddle(row, col int) complex128 {
	m, cols := uint32(row*col), uint32(f.cols)
	return f.coarse[m/cols] * f.fine[m%cols]
}

func (f fourStep) forward(ctx context.Context, x []complex128) {
	f.eachColumn(ctx, x, f.down.Coefficients)
	for i := 0; i < f.rows && ctx.Err() == nil; i++ {
		row := x[i*f.cols:][:f.cols]
		for j := range row {
			row[j] *= f.twiddle(i, j)
		}
		f.across.Coefficients(row, row)
	}
}

// backward undoes forward, but for a factor of the length.
func (f fourStep) backward(ctx context.Context, x []complex128) {
	for i := 0; i < f.rows && ctx.Err() == nil; i++ {
		row := x[i*f.cols:][:f.cols]
		for j := range f.across.Sequence(row, row) {
			row[j] *= cmplx.Conj(f.twiddle(i, j))
		}
	}
	f.eachColumn(ctx, x, f.down.Sequence)
}

// eachColumn copies out a few columns at a time, since they share cache lines.
func (f fourStep) eachColumn(ctx context.Context, x []complex128, apply func(dst, src []complex128) []complex128) {
	const together = 8
	columns := make([]complex128, together*f.rows)
	for first := 0; first < f.cols && ctx.Err() == nil; first += together {
		width := min(together, f.cols-first)
		for i := range f.rows {
			for j, v := range x[i*f.cols+first:][:width] {
				columns[j*f.rows+i] = v
			}
		}
		for j := range width {
			column := columns[j*f.rows:][:f.rows]
			apply(column, column)
		}
		for i := range f.rows {
			for j := range width {
				x[i*f.cols+first+j] = columns[j*f.rows+i]
			}
		}
	}
}

// cosineTransform replaces the values 0 to n/2 of an even sequence by those of
// its transform. work has room for all n values.
func (f transform) cosineTransform(ctx context.Context, half, work []float64) {
	for k := range upTo(ctx, len(work)) {
		work[k] = half[min(k, len(work)-k)]
	}
	coefficients := f(work)
	for k := range upTo(ctx, len(half)) {
		half[k] = real(coefficients[k])
	}
}

// lagProducts returns Σ x[t]·x[t+k] / Σ x[t]², for k from 0 to maxLag.
func lagProducts(ctx context.Context, x []float64, maxLag int) []float64 {
	// The zeros keep the circular products from wrapping round.
	padded := make([]float64, powerOfTwo(len(x)+maxLag))
	for t := range upTo(ctx, len(x)) {
		padded[t] = x[t]
	}
	fft, sums := newTransform(ctx, len(padded)), make([]float64, len(padded)/2+1)
	coefficients := fft(padded)
	for k := range upTo(ctx, len(sums)) {
		sums[k] = squaredAbs(coefficients[k])
	}
	fft.cosineTransform(ctx, sums, padded)
	products := make([]float64, maxLag+1)
	for k := range upTo(ctx, len(products)) {
		products[k] = sums[k] / sums[0]
	}
	return products
}
