package equation

import (
	"math"

	"example.org/itinera/pkg/internal/expr"
	"example.org/itinera/pkg/internal/jit"
	"example.org/itinera/pkg/internal/kernel"
)

// Lanes is the number of orbits in a [Block].
const Lanes = jit.Lanes

// Block is orbits of one system that are stepped together in vector registers.
// Each has its own state and parameters, and may carry a tangent vector.
type Block struct {
	system *System
	rows   []float64
}

// NewBlock returns a block of zeros.
func (s *System) NewBlock() *Block {
	return &Block{s, kernel.Aligned((s.Inputs() + s.Dim() + 1) * jit.Stride)}
}

func (b *Block) row(i int) []float64 { return b.rows[i*jit.Stride:][:Lanes] }

// The next four methods return one value of each lane, to read or to set. The
// slice holds until the next step.

// X returns coordinate i.
func (b *Block) X(i int) []float64 { return b.row(i) }

// P returns parameter j.
func (b *Block) P(j int) []float64 { return b.row(b.system.Dim() + j) }

// V returns coordinate i of the tangent vectors.
func (b *Block) V(i int) []float64 { return b.row(b.system.Inputs() + i) }

// Doublings returns the powers of two that Rescale has taken out of the vectors.
func (b *Block) Doublings() []float64 { return b.V(b.system.Dim()) }

// Run applies one of the system's kernels to the first lanes.
func (b *Block) Run(k *jit.Kernel, lanes, repeats int) {
	if len(b.rows) < k.Rows*jit.Stride {
		b.rows = append(kernel.Aligned(k.Rows * jit.Stride)[:0], b.rows...)[:k.Rows*jit.Stride]
	}
	k.Run(b.rows, lanes, repeats)
}

// Advance takes that many steps in the first lanes.
func (b *Block) Advance(lanes, steps int) { b.Run(b.system.lanes(), lanes, steps) }

// Carry is Advance, and multiplies each vector by the Jacobians.
func (b *Block) Carry(lanes, steps int) {
	if b.system.twoTangents != nil {
		b.Run(b.system.twoTangents(), lanes, steps/2)
		steps %= 2
	}
	b.Run(b.system.tangents(), lanes, steps)
}

// Rescale divides each vector by a power of two, which is exact, so that it is of
// order 1. Doublings becomes −Inf if it was below [Vanished], and NaN if it was
// not finite.
func (b *Block) Rescale(lanes int) { b.Run(b.system.rescale(), lanes, 1) }

// Vanished is the size of a vector that is too near to underflow to be trusted.
const Vanished = 0x1p-900

func (s *System) rescaling() []jit.Store {
	g, first, n := s.graph, s.Inputs(), s.Dim()
	size := g.Do(expr.Abs, g.Row(first))
	for i := 1; i < n; i++ {
		size = g.Do(expr.Add, size, g.Do(expr.Abs, g.Row(first+i)))
	}
	// Inverting the exponent's bits turns 2ᵉ into 2¹⁻ᵉ.
	exponentBits := g.Const(math.Inf(1))
	scale := g.Do(expr.Xor, g.Do(expr.And, g.Do(expr.Max, size, g.Const(Vanished)), exponentBits), exponentBits)
	gain := g.Do(expr.IfLess, size, g.Const(Vanished), g.Const(math.Inf(-1)), g.Exponent(size, 1))
	gain = g.Do(expr.IfLess, size, g.Const(math.Inf(1)), gain, g.Const(math.NaN()))
	stores := []jit.Store{{Row: first + n, Value: g.Do(expr.Add, g.Row(first+n), gain)}}
	for i := range n {
		// The tiny term flushes a dying coordinate, which would be slow as a denormal.
		tiny := g.Const(0x1p-500)
		stores = append(stores, jit.Store{Row: first + i, Value: g.Do(expr.Sub, g.Do(expr.MulAdd, g.Row(first+i), scale, tiny), tiny)})
	}
	return stores
}

// Fill gives every lane of a block's row one value.
func Fill(row []float64, value float64) {
	for lane := range row {
		row[lane] = value
	}
}
