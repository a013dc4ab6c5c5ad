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
			v := t.load(last(values))
			inside := t.compare(v, greaterOrEqual, last(lower))
			t.both(inside, t.compare(v, lessOrEqual, last(upper)))
			SHLQ(U8(t.bytes/8), mask)
			ORQ(t.bitsOf(inside), mask)
		})
		Store(mask, ReturnIndex(0))
	})
}
