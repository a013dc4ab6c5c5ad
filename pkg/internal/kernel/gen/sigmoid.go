package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// Positions in the kernel package's sigmoidConstants.
const (
	upperLimit = iota
	lowerLimit
	infinitePower
	roundToExponent
	even0
	even2
	even4
	odd1
	odd3
)

func sigmoidConstant(i int) Mem { return NewDataAddr(Symbol{Name: "·sigmoidConstants"}, 8*i) }

// sigmoid replaces each t by 1/(1+2^t). Each instruction is issued for all of
// the vectors in turn, so that their long dependency chains overlap.
func (t *target) sigmoid(r []vector) {
	upper, lower, infinite := t.constant(upperLimit), t.constant(lowerLimit), t.constant(infinitePower)
	for i := range r {
		var above Op = t.vector()
		if t.wide() {
			above = K()
		}
		VCMPPD(U8(greaterOrEqual), upper, r[i], above)
		VMAXPD(r[i], lower, r[i]) // this operand order keeps NaN
		if t.wide() {
			VMOVAPD(infinite, above, r[i])
		} else {
			VBLENDVPD(above, infinite, r[i], r[i])
		}
	}
	even, odd, power := t.exp2Parts(r)
	for i := range r {
		VSUBPD(odd[i], even[i], r[i])
		VADDPD(odd[i], even[i], even[i])
		even[i] = t.horner(even[i], power[i], r[i])
		VDIVPD(even[i], r[i], r[i])
	}
}

// tanh replaces each t by (1-2^t)/(1+2^t), which it computes from -|t|.
func (t *target) tanh(r []vector) {
	constant := func(i int) vector { return t.broadcast(NewDataAddr(Symbol{Name: "·tanhConstants"}, 8*i)) }
	signs, signBit, lower := t.vectors(len(r)), constant(1), t.constant(lowerLimit)
	for i := range r {
		VANDNPD(signBit, r[i], signs[i])
		VORPD(signBit, r[i], r[i])
		VMAXPD(r[i], lower, r[i])
	}
	even, odd, power := t.exp2Parts(r)
	for i := range r {
		below, above, sum := constant(0), power[i], t.vector()
		VMOVAPD(below, sum)
		VSUBPD(power[i], sum, below)
		VADDPD(power[i], sum, above)
		VMULPD(above, even[i], sum)
		VFNMADD231PD(below, odd[i], sum)
		VMULPD(below, even[i], r[i])
		VFNMADD231PD(above, odd[i], r[i])
		VDIVPD(sum, r[i], r[i])
		VORPD(signs[i], r[i], r[i])
	}
}

func (t *target) constant(i int) vector { return t.broadcast(sigmoidConstant(i)) }

// exp2Parts is the kernel package's function of that name. It uses up r.
func (t *target) exp2Parts(r []vector) (even, odd, power []vector) {
	power, z, odd, even := t.vectors(len(r)), t.vectors(len(r)), t.vectors(len(r)), t.vectors(len(r))
	rounder := t.constant(roundToExponent)
	for i := range r {
		VADDPD(rounder, r[i], power[i])
		VSUBPD(rounder, power[i], z[i])
		VSUBPD(z[i], r[i], r[i])
		VMULPD(r[i], r[i], z[i])
		VPSLLQ(U8(52), power[i], power[i])
	}
	c3, c1 := t.constant(odd3), t.constant(odd1)
	for i := range r {
		VADDPD(c3, z[i], odd[i])
		odd[i] = t.horner(odd[i], z[i], c1)
		VMULPD(r[i], odd[i], odd[i])
	}
	c2, c0 := t.constant(even2), t.constant(even0)
	for i := range r {
		even[i] = t.horner(t.horner(t.constant(even4), z[i], c2), z[i], c0)
	}
	return even, odd, power
}

// activate applies an output function to (a+b)·gain, that many registers at a time.
func (t *target) activate(name string, interleave int, output func([]vector)) {
	t.function(name, "x, a, b *float64, gain float64, n int", func() {
		x, a, b, n := arg("x"), arg("a"), arg("b"), arg("n")
		for _, count := range slices.Compact([]int{interleave, 2, 1}) {
			t.while(n, count*t.bytes/8, func() {
				gain := t.broadcast(param("gain"))
				vs := make([]vector, count)
				for i := range vs {
					vs[i] = t.load(at(a, i*t.bytes))
					VADDPD(at(b, i*t.bytes), vs[i], vs[i])
					VMULPD(gain, vs[i], vs[i])
				}
				output(vs)
				for i, v := range vs {
					VMOVUPD(v, at(x, i*t.bytes))
				}
				advance(count*t.bytes, x, a, b)
			})
		}
	})
}
