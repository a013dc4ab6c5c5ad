package kernel

import (
	"math"
	"slices"
)

// sortWindow is how many rows are sorted together: enough to leave little
// padding, and few enough for their results to share the cache.
const sortWindow = 512

// Entry is an element of a row of a sparse matrix.
type Entry struct {
	Col   int32
	Value float64
}

// Sparse is a square matrix in sliced ELLPACK form (SELL-C-σ). Eight rows of
// similar length make a block, in which each is a vector lane, so that no sum runs
// across a register. They are padded with zeros to the length of the longest.
type Sparse struct {
	cols   []int32
	values []float64
	// order lists the rows of each block in turn.
	order []int32
	// starts holds where each row begins, and lengths its length without padding.
	starts  []int
	lengths []int32
	// depths holds the padded length of each block. It is negated in a banded
	// block, whose rows are consecutive and each have the columns of the one above
	// plus 1, as in a ring or a lattice. Such a block reads its operands with one load.
	depths []int32
}

// NewSparse returns the n×n matrix with the given rows, which it copies.
func NewSparse(n int, row func(i int) []Entry) *Sparse {
	s := &Sparse{order: make([]int32, Pad(n)), starts: make([]int, n), lengths: make([]int32, Pad(n))}
	for i := range s.order {
		if s.order[i] = int32(i); i < n {
			s.lengths[i] = int32(len(row(i)))
		}
	}
	for window := range slices.Chunk(s.order, sortWindow) {
		slices.SortStableFunc(window, func(i, j int32) int { return int(s.lengths[j] - s.lengths[i]) })
	}
	size := Block // so that an empty matrix has an address
	for block := range slices.Chunk(s.order, Block) {
		s.depths, size = append(s.depths, s.lengths[block[0]]), size+Block*int(s.lengths[block[0]])
	}
	s.cols, s.values = make([]int32, size), Aligned(size)
	start := 0
	for b, depth := range s.depths {
		for lane, i := range s.order[b*Block:][:Block] {
			if s.lengths[i] == 0 {
				break
			}
			s.starts[i] = start + lane
			for k, e := range row(int(i)) {
				s.cols[s.starts[i]+k*Block], s.values[s.starts[i]+k*Block] = e.Col, e.Value
			}
		}
		if banded(s.order[b*Block:][:Block]) && banded(s.cols[start:][:Block*depth]) {
			s.depths[b] = -depth
		}
		start += Block * int(depth)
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

// Dot returns the product of row i and x.
func (s *Sparse) Dot(i int, x []float64) (sum float64) {
	for k, at := int32(0), s.starts[i]; k < s.lengths[i]; k, at = k+1, at+Block {
		sum = math.FMA(s.values[at], x[s.cols[at]], sum)
	}
	return sum
}

// AddProduct adds scale·s·x to dst. Both vectors are padded to whole blocks.
func (s *Sparse) AddProduct(dst []float64, scale float64, x []float64) {
	if n := Block * len(s.depths); active != Go {
		sparseProduct(first(dst, n), scale, first(x, n), &s.cols[0], &s.values[0], &s.order[0], &s.depths[0], len(s.depths))
		return
	}
	at := 0
	for b, depth := range s.depths {
		var h0, h1, h2, h3, h4, h5, h6, h7 float64
		for end := at + Block*int(max(depth, -depth)); at < end; at += Block {
			j, w := (*[Block]int32)(s.cols[at:]), (*[Block]float64)(s.values[at:])
			h0, h1, h2, h3 = math.FMA(w[0], x[j[0]], h0), math.FMA(w[1], x[j[1]], h1), math.FMA(w[2], x[j[2]], h2), math.FMA(w[3], x[j[3]], h3)
			h4, h5, h6, h7 = math.FMA(w[4], x[j[4]], h4), math.FMA(w[5], x[j[5]], h5), math.FMA(w[6], x[j[6]], h6), math.FMA(w[7], x[j[7]], h7)
		}
		rows := (*[Block]int32)(s.order[b*Block:])
		for l, h := range [Block]float64{h0, h1, h2, h3, h4, h5, h6, h7} {
			dst[rows[l]] = math.FMA(scale, h, dst[rows[l]])
		}
	}
}

// AddRowProduct adds scale times the product of row i and x to dst, which is as
// wide as x.
func (s *Sparse) AddRowProduct(dst []float64, scale float64, i int, x *Matrix) {
	start, length := s.starts[i], int(s.lengths[i])
	if length == 0 {
		return
	}
	if active != Go {
		sparseRow(first(dst, x.Cols), scale, first(x.Data, (len(s.starts)-1)*x.Stride+x.Cols), &s.cols[start], &s.values[start], length, x.Stride, x.Cols)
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
