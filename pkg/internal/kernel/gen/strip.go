package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

const stripParams = "values, strip *float64, k, stride, rows int"

func (t *target) strips() {
	t.stripProducts("stripDots", true)
	t.stripProducts("stripSquares", false)
	t.function("stripAdd", stripParams, func() {
		factors := t.loadBlock(at(arg("values"), 0))
		t.eachStripRow(func(_ int, row, column Mem) {
			x := t.broadcast(column)
			for half, factor := range factors {
				v := t.load(row.Offset(half * t.bytes))
				VFMADD231PD(factor, x, v)
				VMOVUPD(v, row.Offset(half*t.bytes))
			}
		})
	})
	t.function("stripScale", stripParams, func() {
		factors, dust := t.loadBlock(at(arg("values"), 0)), t.broadcast(NewDataAddr(Symbol{Name: "·dust"}, 0))
		t.eachStripRow(func(_ int, row, _ Mem) {
			for half, factor := range factors {
				v := t.horner(t.load(row.Offset(half*t.bytes)), factor, dust)
				VSUBPD(dust, v, v)
				VMOVUPD(v, row.Offset(half*t.bytes))
			}
		})
	})
}

// eachStripRow gives body each row, its element in column k, and its number modulo 4.
func (t *target) eachStripRow(body func(phase int, row, column Mem)) {
	strip, column, stride := arg("strip"), argTimes("k", 3), argTimes("stride", 3)
	ADDQ(strip, column)
	triple := tripled(stride)
	t.while(arg("rows"), 4, func() {
		for phase, row := range strided(strip, stride, triple, 4) {
			body(phase, row, strided(column, stride, triple, 4)[phase])
		}
		LEAQ(Mem{Base: strip, Index: stride, Scale: 4}, strip)
		LEAQ(Mem{Base: column, Index: stride, Scale: 4}, column)
	})
}

// stripProducts sums the products of each column with column k, or with itself.
func (t *target) stripProducts(name string, withColumn bool) {
	t.function(name, stripParams, func() {
		halves := t.perBlock()
		acc := t.vectors(4 * halves)
		zero(acc...)
		t.eachStripRow(func(phase int, row, column Mem) {
			var other vector
			if withColumn {
				other = t.broadcast(column)
			}
			for half := range halves {
				v := t.load(row.Offset(half * t.bytes))
				if !withColumn {
					other = v
				}
				VFMADD231PD(v, other, acc[phase*halves+half])
			}
		})
		values := arg("values")
		for half := range halves {
			p0, p1, p2, p3 := acc[half], acc[halves+half], acc[2*halves+half], acc[3*halves+half]
			VADDPD(p1, p0, p0)
			VADDPD(p3, p2, p2)
			VADDPD(p2, p0, p0)
			VMOVUPD(p0, at(values, half*t.bytes))
		}
	})
}
