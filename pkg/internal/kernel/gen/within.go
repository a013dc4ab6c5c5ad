package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// within goes from the last vector to the first, shifting the mask up.
func (t *target) within() {
	t.functionOf("within", "func(values, lower, upper *float64, n int) uint64", func() {
		values, lower, upper, n, mask := arg("values"), arg("lower"), arg("upper"), arg("n"), GP64()
		XORQ(mask, mask)
		t.while(n, t.bytes/8, func() {
			last := func(base reg.Register) Mem { return Mem{Base: base, Index: n, Scale: 8, Disp: -t.bytes} }
			v, found := t.load(last(values)), GP64()
			var below, above Op = t.vector(), t.vector()
			if t.wide() {
				below, above = K(), K()
			}
			VCMPPD(U8(greaterOrEqual), last(lower), v, above)
			VCMPPD(U8(lessOrEqual), last(upper), v, below)
			if t.wide() {
				KANDB(below, above, above)
				KMOVB(above, found.As32())
			} else {
				VANDPD(below, above, above)
				VMOVMSKPD(above, found.As32())
			}
			SHLQ(U8(t.bytes/8), mask)
			ORQ(found, mask)
		})
		Store(mask, ReturnIndex(0))
	})
}
