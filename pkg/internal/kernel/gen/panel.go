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

// project takes as many rows in one pass as the registers hold sums for.
func (t *target) project(form panelForm) {
	t.function(form.name("project"), "sums, partial *float64, "+form.params()+", x *float64, rows, n int", func() {
		block := form.reader()
		sums, partial, panel, rows := arg("sums"), arg("partial"), arg("panel"), arg("rows")
		stride, blocks := argTimes("rows", form.shift()), arg("n")
		SHRQ(U8(3), blocks)
		for count := 6; count > 0; count-- {
			t.while(rows, count, func() {
				acc := make([]vector, count*t.perBlock())
				for i := range acc {
					acc[i] = t.load(at(partial, i*t.bytes))
				}
				x, signs := arg("x"), copyOf(panel)
				t.repeat(blocks, func() {
					outputs := t.loadBlock(at(x, 0))
					for row := range count {
						entry := block(at(signs, row<<form.shift()))
						for half, v := range outputs {
							VFMADD231PD(entry.Offset(half*t.bytes), v, acc[row*t.perBlock()+half])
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
	})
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

func (t *target) integrate(form panelForm) {
	params := "rule, eta, zeta, bias, self, x *float64, " + form.params() + ", sources *float64, rows, lo, hi int"
	t.function(form.name("integrate"), params, func() {
		block := form.reader()
		n, offset := arg("hi"), argTimes("lo", 3)
		SUBQ(param("lo"), n)
		panel, stride := arg("panel"), argTimes("rows", form.shift())
		triple := tripled(stride)
		eta, zeta, x := arg("eta"), arg("zeta"), arg("x")
		var rule [ruleGain]vector
		for i, base := 0, arg("rule"); i < len(rule); i++ {
			rule[i] = t.broadcast(at(base, 8*i))
		}
		for _, blocks := range []int{4, 1} {
			t.while(n, 8*blocks, func() {
				field := t.vectors(blocks * t.perBlock())
				element := func(base reg.Register, i int) Mem { return indexed(base, offset, i*t.bytes) }
				self := arg("self")
				t.ifNonZero(self, func() {
					for i, h := range field {
						VMOVUPD(element(self, i), h)
						VMULPD(element(x, i), h, h)
					}
				}, func() { zero(field...) })

				source, row := arg("sources"), copyOf(panel)
				t.repeat(param("rows"), func() {
					m := t.broadcast(at(source, 0))
					for b, entry := range strided(row, stride, triple, blocks) {
						weights := block(entry)
						for half := range t.perBlock() {
							VFMADD231PD(weights.Offset(half*t.bytes), m, field[b*t.perBlock()+half])
						}
					}
					advance(8, source)
					advance(1<<form.shift(), row)
				})

				bias := arg("bias")
				for i, h := range field {
					e := t.vector()
					VMULPD(element(eta, i), rule[ruleKf], e)
					VFMADD231PD(rule[ruleScale], h, e)
					VMOVUPD(e, element(eta, i))
					z := t.load(element(bias, i))
					VFMADD231PD(element(x, i), rule[ruleMinusAlpha], z)
					VFMADD231PD(element(zeta, i), rule[ruleKr], z)
					VMOVUPD(z, element(zeta, i))
				}
				advance(blocks*blockBytes, offset)
				LEAQ(Mem{Base: panel, Index: stride, Scale: uint8(blocks)}, panel)
			})
		}
	})
}
