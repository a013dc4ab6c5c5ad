package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Positions in the kernel package's Rule and LaneRule.
const (
	ruleKf = iota
	ruleScale
	ruleKr
	ruleMinusAlpha
	ruleGain
	ruleEtaLower
	ruleEtaUpper
	ruleZetaLower
	ruleZetaUpper
	ruleInputGain
	ruleInputDecay
	ruleArgument
	ruleChange
)

// panelForm says whether a panel holds its blocks, or for each a 16-bit offset
// into a table of blocks.
type panelForm struct{ coded bool }

func (f panelForm) name(kernel string) string {
	if f.coded {
		return kernel + "Coded"
	}
	return kernel
}

func (f panelForm) params() string {
	if f.coded {
		return "panel *uint16, table *float64"
	}
	return "panel *float64"
}

// shift is the binary logarithm of the bytes in an entry.
func (f panelForm) shift() uint8 {
	if f.coded {
		return 1
	}
	return 6
}

// reader returns the function that gives the block of an entry.
func (f panelForm) reader() func(entry Mem) Mem {
	if !f.coded {
		return func(entry Mem) Mem { return entry }
	}
	table := arg("table")
	return func(entry Mem) Mem {
		offset := GP64()
		MOVWQZX(entry, offset)
		return indexed(table, offset, 0)
	}
}

func (t *target) project(form panelForm) {
	t.function(form.name("project"), "sums, partial *float64, "+form.params()+", x *float64, rows, n int", func() {
		t.projectRows(form, arg("sums"), arg("panel"), param("x"), arg("n"))
	})
}

// projectRows takes as many rows in one pass as the registers hold sums for.
func (t *target) projectRows(form panelForm, sums, panel reg.Register, outputs Mem, n reg.Register) {
	partial, rows, stride, blocks := arg("partial"), arg("rows"), argTimes("rows", form.shift()), n
	SHRQ(U8(3), blocks)
	counts := []int{6, 5, 4, 3, 2, 1}
	if t.wide() {
		counts = append([]int{12, 8, 7}, counts...)
	}
	for _, count := range counts {
		t.while(rows, count, func() {
			acc := make([]vector, count*t.perBlock())
			for i := range acc {
				acc[i] = t.load(at(partial, i*t.bytes))
			}
			x, signs, block := copyOf(outputs), copyOf(panel), form.reader()
			t.repeat(blocks, func() {
				values := t.loadBlock(at(x, 0))
				for row := range count {
					entry := block(at(signs, row<<form.shift()))
					for half, v := range values {
						t.addExactProduct(entry.Offset(half*t.bytes), v, acc[row*t.perBlock()+half], len(acc))
					}
				}
				advance(blockBytes, x)
				ADDQ(stride, signs)
			})
			t.ifNonZero(sums, func() {
				for row := range count {
					t.total(acc[row*t.perBlock():], at(sums, 8*row))
				}
				zero(acc...)
				advance(8*count, sums)
			}, nil)
			for i, v := range acc {
				VMOVUPD(v, at(partial, i*t.bytes))
			}
			advance(count*blockBytes, partial)
			advance(count<<form.shift(), panel)
		})
	}
}

// addExactProduct adds to one of that many sums. Too few would wait on a multiply-add's
// latency, which on some processors is twice an addition's.
func (t *target) addExactProduct(sign Mem, v, sum vector, sums int) {
	if sums >= 8 || t.neon() {
		VFMADD231PD(sign, v, sum)
		return
	}
	product := t.vector()
	VMULPD(sign, v, product)
	VADDPD(product, sum, sum)
}

// total stores ((0+4)+(2+6)) + ((1+5)+(3+7)) of the block that begins at acc[0].
func (t *target) total(acc []vector, dst Mem) {
	quad, pair := YMM(), XMM()
	switch {
	case t.neon():
		VADDPD(acc[2], acc[0], quad.AsX())
		VADDPD(acc[3], acc[1], pair)
	case t.wide():
		VEXTRACTF64X4(U8(1), acc[0], quad)
		VADDPD(quad, acc[0].AsY(), quad)
		VEXTRACTF128(U8(1), quad, pair)
	default:
		VADDPD(acc[1], acc[0], quad)
		VEXTRACTF128(U8(1), quad, pair)
	}
	VADDPD(pair, quad.AsX(), pair)
	VUNPCKHPD(pair, pair, quad.AsX())
	VADDSD(quad.AsX(), pair, pair)
	VMOVSD(pair, dst)
}
