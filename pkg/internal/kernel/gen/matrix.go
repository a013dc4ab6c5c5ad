package main

import (
	"math"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (t *target) combine() {
	t.function("combine", "dst *float64, a float64, x *float64, b float64, y *float64, n int", func() {
		dst, x, y, n := arg("dst"), arg("x"), arg("y"), arg("n")
		a, b := t.broadcast(param("a")), t.broadcast(param("b"))
		for _, blocks := range []int{4, 1} {
			t.while(n, 8*blocks, func() {
				for i, v := range t.vectors(blocks * t.perBlock()) {
					VMULPD(at(y, i*t.bytes), b, v)
					VFMADD231PD(at(x, i*t.bytes), a, v)
					VMOVUPD(v, at(dst, i*t.bytes))
				}
				advance(blocks*blockBytes, dst, x, y)
			})
		}
	})
}

func (t *target) multiplyAdd() {
	t.function("multiplyAdd", "dst, a, x, y *float64, n int", func() {
		dst, a, x, y := arg("dst"), arg("a"), arg("x"), arg("y")
		t.while(arg("n"), 8, func() {
			for i, v := range t.loadBlock(at(y, 0)) {
				VFMADD231PD(at(x, i*t.bytes), t.load(at(a, i*t.bytes)), v)
				VMOVUPD(v, at(dst, i*t.bytes))
			}
			advance(blockBytes, dst, a, x, y)
		})
	})
}

// cut brings v within its bounds. This operand order keeps NaN, and the sign of a zero.
func cut(v, lower, upper vector) {
	VMINPD(v, upper, v)
	VMAXPD(v, lower, v)
}

func (t *target) clamp() {
	t.function("clamp", "values *float64, lower, upper float64, n int", func() {
		values, lower, upper := arg("values"), t.broadcast(param("lower")), t.broadcast(param("upper"))
		t.while(arg("n"), 8, func() {
			for i, v := range t.loadBlock(at(values, 0)) {
				cut(v, lower, upper)
				VMOVUPD(v, at(values, i*t.bytes))
			}
			advance(blockBytes, values)
		})
	})
}

func (t *target) gatherRows() {
	t.function("gatherRows", "dst, from *float64, listed *int, factors *float64, rows, cols, stride, fromStride int", func() {
		dst, listed, factors, a := arg("dst"), arg("listed"), arg("factors"), GP64()
		XORQ(a, a)
		t.repeat(param("rows"), func() {
			from := copyOf(Mem{Base: listed, Index: a, Scale: 8})
			IMULQ(argTimes("fromStride", 3), from)
			ADDQ(param("from"), from)
			row := func(read func(m Mem, v vector)) {
				t.eachSpan("cols", func(s rowSpan) {
					for i, v := range s.vs {
						read(s.of(from, i), v)
						VMOVUPD(v, s.of(dst, i))
					}
				})
			}
			t.ifNonZero(factors, func() {
				factor := t.broadcast(Mem{Base: factors, Index: a, Scale: 8})
				row(func(m Mem, v vector) { VMULPD(m, factor, v) })
			}, func() { row(func(m Mem, v vector) { VMOVUPD(m, v) }) })
			ADDQ(argTimes("stride", 3), dst)
			advance(1, a)
		})
	})
}

// multiply computes up to 8 rows of a product, a tile of registers at a time.
func (t *target) multiply() {
	const params = "c *float64, beta float64, a, b *float64, cStride, aRowStride, aColStride, bStride, rows, cols, depth int"
	t.function("multiply", params, func() {
		rowsLeft, a, c := arg("rows"), arg("a"), arg("c")
		tallest := 8
		if t.cramped() {
			tallest = 4
		}
		for rows := tallest; rows > 0; rows /= 2 {
			t.while(rowsLeft, rows, func() {
				cols, offset := arg("cols"), GP64()
				XORQ(offset, offset)
				for _, width := range t.tileWidths(rows) {
					t.while(cols, width*t.bytes/8, func() {
						t.tile(c, a, offset, rows, width)
						advance(width*t.bytes, offset)
					})
				}
				shift := uint8(bits.TrailingZeros(uint(8 * rows)))
				ADDQ(argTimes("aRowStride", shift), a)
				ADDQ(argTimes("cStride", shift), c)
			})
		}
	})
}

// tileWidths lists the widths of tiles in registers. A low tile is wider, so that it too
// has enough sums under way to hide their latency.
func (t *target) tileWidths(rows int) []int {
	if rows <= 2 {
		return []int{4, 3, 2, 1}
	}
	return []int{3, 2, 1}
}

// tile computes rows × width registers of c, from offset bytes into its rows.
func (t *target) tile(c, a, offset reg.Register, rows, width int) {
	acc := t.vectors(rows * width)
	eachElement := func(f func(v vector, m Mem)) {
		row, stride := copyOf(c), argTimes("cStride", 3)
		ADDQ(offset, row)
		for i, v := range acc {
			f(v, at(row, i%width*t.bytes))
			if i%width == width-1 && i < len(acc)-1 {
				ADDQ(stride, row)
			}
		}
	}
	t.ifNonZero(argTimes("beta", 1), func() { // the shift drops the sign of a zero
		excess := GP64()
		MOVQ(U64(math.Float64bits(1)), excess)
		XORQ(param("beta"), excess)
		t.ifNonZero(excess, func() {
			beta := t.broadcast(param("beta"))
			eachElement(func(v vector, m Mem) { VMULPD(m, beta, v) })
		}, func() { eachElement(func(v vector, m Mem) { VMOVUPD(m, v) }) })
	}, func() { zero(acc...) })

	rowStride, colStride, bStride := argTimes("aRowStride", 3), argTimes("aColStride", 3), argTimes("bStride", 3)
	triple, b := tripled(rowStride), arg("b")
	ADDQ(offset, b)
	quads := []reg.Register{copyOf(a)}
	if rows > 4 {
		quads = append(quads, GP64())
		LEAQ(Mem{Base: a, Index: rowStride, Scale: 4}, quads[1])
	}
	t.repeat(param("depth"), func() {
		right := make([]vector, width)
		for j := range right {
			right[j] = t.load(at(b, j*t.bytes))
		}
		for i := range rows {
			left := t.broadcast(strided(quads[i/4], rowStride, triple, 4)[i%4])
			for j, v := range right {
				VFMADD231PD(v, left, acc[i*width+j])
			}
		}
		for _, quad := range quads {
			ADDQ(colStride, quad)
		}
		ADDQ(bStride, b)
	})
	eachElement(func(v vector, m Mem) { VMOVUPD(v, m) })
}
