package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// colBytes is the size of a block of eight column numbers.
const colBytes = 32

// element addresses x[cols[lane]].
func element(x, cols reg.Register, lane int) Mem {
	col := GP64()
	MOVLQSX(at(cols, 4*lane), col)
	return Mem{Base: x, Index: col, Scale: 8}
}

// gather loads x at a register's worth of columns. Single loads beat the gather
// instruction on most processors, and gain nothing from AVX-512.
func (t *target) gather(x, cols reg.Register, part int) vector {
	v, high := t.vector(), XMM()
	for k, pair := range []Op{v.AsX(), high}[:t.bytes/16] {
		lane := part*t.bytes/8 + 2*k
		VMOVSD(element(x, cols, lane), pair)
		VMOVHPD(element(x, cols, lane+1), pair, pair)
	}
	if !t.neon() {
		VINSERTF128(U8(1), high, v, v)
	}
	return v
}

// scatter is the reverse of gather.
func (t *target) scatter(v vector, x, cols reg.Register, part int) {
	high := XMM()
	if !t.neon() {
		VEXTRACTF128(U8(1), v, high)
	}
	for k, pair := range []Op{v.AsX(), high}[:t.bytes/16] {
		lane := part*t.bytes/8 + 2*k
		VMOVSD(pair, element(x, cols, lane))
		VMOVHPD(pair, element(x, cols, lane+1))
	}
}

// addScaled adds scale·sums to the values from dst on.
func (t *target) addScaled(dst Mem, scale vector, sums []vector) {
	for i, sum := range sums {
		VMOVUPD(t.horner(sum, scale, dst.Offset(i*t.bytes)), dst.Offset(i*t.bytes))
	}
}

func (t *target) sparseProduct() {
	t.function("sparseProduct", "dst *float64, scale float64, x *float64, cols *int32, values *float64, order, depths *int32, blocks int", func() {
		dst, x, cols, values, order, depths := arg("dst"), arg("x"), arg("cols"), arg("values"), arg("order"), arg("depths")
		scale := t.broadcast(param("scale"))
		t.repeat(param("blocks"), func() {
			sums, depth, banded := t.vectors(t.perBlock()), GP64(), GP64()
			zero(sums...)
			MOVLQSX(at(depths, 0), depth)
			MOVQ(depth, banded)
			SHRQ(U8(63), banded)
			accumulate := func(operands func() []vector) {
				t.while(depth, 1, func() {
					for half, v := range operands() {
						VFMADD231PD(at(values, half*t.bytes), v, sums[half])
					}
					advance(colBytes, cols)
					advance(blockBytes, values)
				})
			}
			t.ifNonZero(banded, func() {
				NEGQ(depth)
				accumulate(func() []vector { return t.loadBlock(element(x, cols, 0)) })
				t.addScaled(element(dst, order, 0), scale, sums)
			}, func() {
				accumulate(func() (parts []vector) {
					for part := range sums {
						parts = append(parts, t.gather(x, cols, part))
					}
					return parts
				})
				for part, sum := range sums {
					t.scatter(t.horner(sum, scale, t.gather(dst, order, part)), dst, order, part)
				}
			})
			advance(colBytes, order)
			advance(4, depths)
		})
	})
}

func (t *target) sparseRow() {
	t.function("sparseRow", "dst *float64, scale float64, x *float64, cols *int32, values *float64, length, stride, n int", func() {
		dst, x, stride, n := arg("dst"), arg("x"), argTimes("stride", 3), arg("n")
		scale := t.broadcast(param("scale"))
		for _, blocks := range []int{4, 1} {
			t.while(n, 8*blocks, func() {
				sums, cols, values := t.vectors(blocks*t.perBlock()), arg("cols"), arg("values")
				zero(sums...)
				t.repeat(param("length"), func() {
					row, weight := GP64(), t.broadcast(at(values, 0))
					MOVLQSX(at(cols, 0), row)
					IMULQ(stride, row)
					for i, sum := range sums {
						VFMADD231PD(indexed(x, row, i*t.bytes), weight, sum)
					}
					advance(colBytes, cols)
					advance(blockBytes, values)
				})
				t.addScaled(at(dst, 0), scale, sums)
				advance(blocks*blockBytes, dst, x)
			})
		}
	})
}
