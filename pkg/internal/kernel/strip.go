package kernel

import "math"

// Strip is eight neighbouring columns of a matrix: the unit of Gram-Schmidt.
// Each column is a vector lane, so no sum ever runs across a register.
// Rows is a multiple of 4.
type Strip struct {
	Rows, Stride int
	Data         []float64
}

// Strip returns the eight columns from column j on.
func (m Matrix) Strip(j int) Strip { return Strip{m.Rows, m.Stride, m.Data[j:]} }

func (s Strip) first() *float64 { return first(s.Data, (s.Rows-1)*s.Stride+Block) }

func (s Strip) row(i int) *[Block]float64 { return (*[Block]float64)(s.Data[i*s.Stride:]) }

// Dots sets dots to the product of each column with column k.
func (s Strip) Dots(dots *[Block]float64, k int) {
	if active == Go {
		s.dotsGo(dots, k)
		return
	}
	stripDots(&dots[0], s.first(), k, s.Stride, s.Rows)
}

// Squares sets squares to the squared length of each column.
func (s Strip) Squares(squares *[Block]float64) {
	if active == Go {
		s.dotsGo(squares, -1)
		return
	}
	stripSquares(&squares[0], s.first(), 0, s.Stride, s.Rows)
}

// dotsGo multiplies each column by column k, or by itself if k is negative.
func (s Strip) dotsGo(dots *[Block]float64, k int) {
	for j := range Block {
		other := k
		if k < 0 {
			other = j
		}
		var p0, p1, p2, p3 float64
		for i := 0; i < s.Rows; i += 4 {
			r0, r1, r2, r3 := s.row(i), s.row(i+1), s.row(i+2), s.row(i+3)
			p0, p1 = math.FMA(r0[j], r0[other], p0), math.FMA(r1[j], r1[other], p1)
			p2, p3 = math.FMA(r2[j], r2[other], p2), math.FMA(r3[j], r3[other], p3)
		}
		dots[j] = (p0 + p1) + (p2 + p3)
	}
}

// AddMultiples adds factors[j] times column k, as it was before, to column j.
func (s Strip) AddMultiples(factors *[Block]float64, k int) {
	if active != Go {
		stripAdd(&factors[0], s.first(), k, s.Stride, s.Rows)
		return
	}
	for i := range s.Rows {
		row := s.row(i)
		x := row[k]
		for j := range Block {
			row[j] = math.FMA(x, factors[j], row[j])
		}
	}
}

// dust, added and taken away again, rounds to zero the elements of a unit
// vector that are on their way to the denormals.
var dust = 0x1p-440

// Scale multiplies column j by factors[j], to make it a unit vector, and
// flushes its negligible elements.
func (s Strip) Scale(factors *[Block]float64) {
	if active != Go {
		stripScale(&factors[0], s.first(), 0, s.Stride, s.Rows)
		return
	}
	for i := range s.Rows {
		row := s.row(i)
		for j := range Block {
			row[j] = math.FMA(row[j], factors[j], dust) - dust
		}
	}
}
