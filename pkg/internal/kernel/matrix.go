package kernel

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// Combine sets dst to a·x + b·y. Any two of the slices may be the same.
func Combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	done := 0
	if active != Go && len(dst) >= Block {
		done = len(dst) &^ (Block - 1)
		combine(&dst[0], a, &x[0], b, &y[0], done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = math.FMA(a, x[i], b*y[i])
	}
}

// MultiplyAdd sets each dst[i] to a[i]·x[i] + y[i]. The slices are whole blocks,
// and any two may be the same.
func MultiplyAdd(dst, a, x, y []float64) {
	if n := len(dst); active != Go {
		multiplyAdd(first(dst, Block), first(a, n), first(x, n), first(y, n), n)
		return
	}
	for i := range dst {
		dst[i] = math.FMA(a[i], x[i], y[i])
	}
}

// Clamp cuts the values back to ±limit. NaN stays NaN.
func Clamp(values []float64, limit float64) {
	done := 0
	if active != Go && len(values) >= Block && limit > 0 {
		done = len(values) &^ (Block - 1)
		clamp(&values[0], -limit, limit, done)
	}
	for i := done; i < len(values); i++ {
		values[i] = max(-limit, min(values[i], limit))
	}
}

// Scale multiplies x, which must be finite, by a.
func Scale(x []float64, a float64) { Combine(x, 0, x, a, x) }

// Matrix is a row-major matrix. For the kernels, Cols is whole blocks.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// NewMatrix returns a matrix of zeros, with cols rounded up to whole blocks.
func NewMatrix(rows, cols int) Matrix {
	cols = Pad(cols)
	return Matrix{rows, cols, cols, Aligned(rows * cols)}
}

// View returns a Matrix that shares the elements of d.
func View(d *mat.Dense) Matrix {
	raw := d.RawMatrix()
	return Matrix{raw.Rows, raw.Cols, raw.Stride, raw.Data}
}

// Dense returns a gonum matrix that shares the elements of m.
func (m Matrix) Dense() *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(blas64.General{Rows: m.Rows, Cols: m.Cols, Stride: m.Stride, Data: m.Data})
	return &d
}

// Copy copies into m as much of from as fits.
func (m Matrix) Copy(from Matrix) {
	if m.Rows == from.Rows && m.Cols == m.Stride && m.Cols == from.Cols && m.Cols == from.Stride {
		copy(m.Data[:m.Rows*m.Cols], from.Data)
		return
	}
	for i := range min(m.Rows, from.Rows) {
		copy(m.Row(i), from.Row(i))
	}
}

// Row returns row i.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// Slice returns the n rows from row i on.
func (m Matrix) Slice(i, n int) Matrix { return Matrix{n, m.Cols, m.Stride, m.Data[i*m.Stride:]} }

// Columns returns the n columns from column j on.
func (m Matrix) Columns(j, n int) Matrix { return Matrix{m.Rows, n, m.Stride, m.Data[j:]} }

// Scale multiplies every element by a.
func (m Matrix) Scale(a float64) {
	if m.Stride == m.Cols {
		Scale(m.Data[:m.Rows*m.Cols], a)
		return
	}
	for i := range m.Rows {
		Scale(m.Row(i), a)
	}
}

// Gather sets row a of m to row rows[a] of from, times factors[a] unless that is nil.
// The rows must ascend.
func (m Matrix) Gather(from Matrix, rows []int, factors []float64) {
	if n := len(rows); active != Go && n > 0 {
		gatherRows(m.Slice(0, n).first(), from.Slice(0, rows[n-1]+1).first(), &rows[0], first(factors, n), n, m.Cols, m.Stride, from.Stride)
		return
	}
	for a, i := range rows {
		row := m.Row(a)
		copy(row, from.Row(i))
		for j := 0; j < len(row) && factors != nil; j++ {
			row[j] *= factors[a]
		}
	}
}

func (m Matrix) first() *float64 { return first(m.Data, (m.Rows-1)*m.Stride+m.Cols) }

// Factor is the left operand of [Multiply]. Its element (i, k) is
//
//	Data[i/8·BlockStride + i%8·RowStride + k·ColStride].
type Factor struct {
	Data                              []float64
	BlockStride, RowStride, ColStride int
}

// Factor returns m as a left operand.
func (m Matrix) Factor() Factor { return Factor{m.Data, Block * m.Stride, m.Stride, 1} }

// Transposed returns the transpose of m as a left operand.
func (m Matrix) Transposed() Factor { return Factor{m.Data, Block, 1, m.Stride} }

// Transposed returns the transpose of p, with a row a neuron, as a left operand.
func (p *Panel) Transposed() Factor { return Factor{p.Data, Block * p.Rows, 1, Block} }

// Multiply sets c to beta·c + a·b, adding the terms in the order of b's rows.
// If beta is 0, c is not read.
func Multiply(c Matrix, beta float64, a Factor, b Matrix) {
	if b.Rows == 0 && beta != 0 {
		c.Scale(beta)
		return
	}
	if b.Rows == 0 {
		for i := range c.Rows {
			clear(c.Row(i))
		}
		return
	}
	right, depth := first(b.Data, (b.Rows-1)*b.Stride+c.Cols), (b.Rows-1)*a.ColStride+1
	for i := 0; i < c.Rows; i += Block {
		rows, top := min(Block, c.Rows-i), a.Data[i/Block*a.BlockStride:]
		if active == Go {
			multiplyGo(c.Slice(i, rows), beta, Factor{top, 0, a.RowStride, a.ColStride}, b)
			continue
		}
		multiply(first(c.Data[i*c.Stride:], (rows-1)*c.Stride+c.Cols), beta, first(top, (rows-1)*a.RowStride+depth),
			right, c.Stride, a.RowStride, a.ColStride, b.Stride, rows, c.Cols, b.Rows)
	}
}

func multiplyGo(c Matrix, beta float64, a Factor, b Matrix) {
	for i := range c.Rows {
		left := a.Data[i*a.RowStride:]
		for j := 0; j < c.Cols; j += Block {
			out := (*[Block]float64)(c.Data[i*c.Stride+j:])
			var s0, s1, s2, s3, s4, s5, s6, s7 float64
			if beta != 0 {
				s0, s1, s2, s3 = beta*out[0], beta*out[1], beta*out[2], beta*out[3]
				s4, s5, s6, s7 = beta*out[4], beta*out[5], beta*out[6], beta*out[7]
			}
			for k := range b.Rows {
				f, v := left[k*a.ColStride], (*[Block]float64)(b.Data[k*b.Stride+j:])
				s0, s1, s2, s3 = math.FMA(f, v[0], s0), math.FMA(f, v[1], s1), math.FMA(f, v[2], s2), math.FMA(f, v[3], s3)
				s4, s5, s6, s7 = math.FMA(f, v[4], s4), math.FMA(f, v[5], s5), math.FMA(f, v[6], s6), math.FMA(f, v[7], s7)
			}
			out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7] = s0, s1, s2, s3, s4, s5, s6, s7
		}
	}
}
