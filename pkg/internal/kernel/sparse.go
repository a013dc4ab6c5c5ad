package kernel

import "math"

// Entry is an element of a row of a sparse matrix.
type Entry struct {
	Col   int32
	Value float64
}

// Sparse is a square matrix in sliced ELLPACK form. Eight rows at a time are
// interleaved, so that each is a vector lane and no sum runs across a register.
// They are padded with zeros to the length of the longest.
type Sparse struct {
	cols   []int32
	values []float64
	// starts holds where each block of rows begins, and lengths each row's own length.
	starts  []int
	lengths []int32
	// depths holds the padded length of each block. It is negated in a banded
	// block, where each row has the columns of the one above plus 1, as in a ring
	// or a lattice. Such a block reads its operands with one load.
	depths []int32
}

// NewSparse returns the n×n matrix with the given rows, which it copies.
func NewSparse(n int, row func(i int) []Entry) *Sparse {
	blocks := Pad(n) / Block
	s := &Sparse{starts: make([]int, blocks+1), lengths: make([]int32, n), depths: make([]int32, blocks)}
	for i := range n {
		s.lengths[i] = int32(len(row(i)))
		s.depths[i/Block] = max(s.depths[i/Block], s.lengths[i])
	}
	for b, depth := range s.depths {
		s.starts[b+1] = s.starts[b] + Block*int(depth)
	}
	size := s.starts[blocks] + Block // so that every row has an address
	s.cols, s.values = make([]int32, size), Aligned(size)
	for i := range n {
		for k, e := range row(i) {
			at := s.start(i) + k*Block
			s.cols[at], s.values[at] = e.Col, e.Value
		}
	}
	for b := range s.depths {
		if banded(s.cols[s.starts[b]:s.starts[b+1]]) {
			s.depths[b] = -s.depths[b]
		}
	}
	return s
}

func banded(cols []int32) bool {
	for at, col := range cols {
		if col != cols[at&^(Block-1)]+int32(at%Block) {
			return false
		}
	}
	return true
}

func (s *Sparse) start(i int) int { return s.starts[i/Block] + i%Block }

// Dot returns the product of row i and x.
func (s *Sparse) Dot(i int, x []float64) (sum float64) {
	for k, at := int32(0), s.start(i); k < s.lengths[i]; k, at = k+1, at+Block {
		sum = math.FMA(s.values[at], x[s.cols[at]], sum)
	}
	return sum
}

// AddProduct adds scale·s·x to dst. Both vectors are padded to whole blocks.
func (s *Sparse) AddProduct(dst []float64, scale float64, x []float64) {
	if n := Block * len(s.depths); active != Go {
		sparseProduct(first(dst, n), scale, first(x, n), &s.cols[0], &s.values[0], &s.depths[0], len(s.depths))
		return
	}
	for b := range s.depths {
		var h0, h1, h2, h3, h4, h5, h6, h7 float64
		for at, end := s.starts[b], s.starts[b+1]; at < end; at += Block {
			j, w := (*[Block]int32)(s.cols[at:]), (*[Block]float64)(s.values[at:])
			h0, h1, h2, h3 = math.FMA(w[0], x[j[0]], h0), math.FMA(w[1], x[j[1]], h1), math.FMA(w[2], x[j[2]], h2), math.FMA(w[3], x[j[3]], h3)
			h4, h5, h6, h7 = math.FMA(w[4], x[j[4]], h4), math.FMA(w[5], x[j[5]], h5), math.FMA(w[6], x[j[6]], h6), math.FMA(w[7], x[j[7]], h7)
		}
		out := (*[Block]float64)(dst[b*Block:])
		for l, h := range [Block]float64{h0, h1, h2, h3, h4, h5, h6, h7} {
			out[l] = math.FMA(scale, h, out[l])
		}
	}
}

// AddRowProduct adds scale times the product of row i and x to dst, which is as
// wide as x.
func (s *Sparse) AddRowProduct(dst []float64, scale float64, i int, x *Matrix) {
	start, length := s.start(i), int(s.lengths[i])
	if length == 0 {
		return
	}
	if active != Go {
		sparseRow(first(dst, x.Cols), scale, first(x.Data, (len(s.lengths)-1)*x.Stride+x.Cols), &s.cols[start], &s.values[start], length, x.Stride, x.Cols)
		return
	}
	for j := range x.Cols {
		sum := 0.0
		for at := start; at < start+length*Block; at += Block {
			sum = math.FMA(s.values[at], x.Data[int(s.cols[at])*x.Stride+j], sum)
		}
		dst[j] = math.FMA(scale, sum, dst[j])
	}
}
