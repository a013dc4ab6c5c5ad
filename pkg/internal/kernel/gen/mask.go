package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Comparisons. Only the last holds for NaN.
const greaterOrEqual, lessOrEqual, notGreaterOrEqual = 0x1d, 0x12, 0x19

// compare returns the mask of the elements for which v stands so to limit: a mask
// register where there are such, and otherwise a vector.
func (t *target) compare(v vector, predicate U8, limit Op) (mask Op) {
	if mask = t.vector(); t.wide() {
		mask = K()
	}
	VCMPPD(predicate, limit, v, mask)
	return mask
}

// beyond returns the mask of the elements that are at or past either limit.
func (t *target) beyond(v, lower, upper vector) Op {
	mask, above := t.compare(v, lessOrEqual, lower), t.compare(v, greaterOrEqual, upper)
	if t.wide() {
		KORB(above, mask, mask)
	} else {
		VORPD(above, mask, mask)
	}
	return mask
}

// both takes from mask what other lacks.
func (t *target) both(mask, other Op) {
	if t.wide() {
		KANDB(other, mask, mask)
	} else {
		VANDPD(other, mask, mask)
	}
}

// bitsOf returns a mask as a number.
func (t *target) bitsOf(mask Op) reg.Register {
	bits := GP64()
	if t.wide() {
		KMOVB(mask, bits.As32())
	} else {
		VMOVMSKPD(mask, bits.As32())
	}
	return bits
}
