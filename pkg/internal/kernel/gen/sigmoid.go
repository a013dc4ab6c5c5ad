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
	// With mask registers, a large t gives nonsense that the division then masks.
	upper, lower, kept := t.constant(upperLimit), t.constant(lowerLimit), make([]Op, len(r))
	var infinite vector
	if !t.wide() {
		infinite = t.constant(infinitePower)
	}
	for i := range r {
		if t.wide() {
			kept[i] = K()
			VCMPPD(U8(notGreaterOrEqual), upper, r[i], kept[i])
			VMAXPD(r[i], lower, r[i]) // this operand order keeps NaN
			continue
		}
		above := t.vector()
		VCMPPD(U8(greaterOrEqual), upper, r[i], above)
		VMAXPD(r[i], lower, r[i])
		VBLENDVPD(above, infinite, r[i], r[i])
	}
	even, power := t.exp2Parts(r)
	for i := range r {
		sum := t.vector()
		VADDPD(r[i], even[i], sum)
		VSUBPD(r[i], even[i], r[i])
		power[i] = t.horner(power[i], sum, r[i])
	}
	for i := range r {
		if t.wide() {
			VDIVPD_Z(power[i], r[i], kept[i], r[i])
		} else {
			VDIVPD(power[i], r[i], r[i])
		}
	}
}

// slope replaces each t by x(1-x)/epsilon, as the kernel package's OutputSlope forms it.
func (t *target) slope(r []vector) {
	upper, lower, saturated := t.constant(upperLimit), t.constant(lowerLimit), t.vectors(len(r))
	for i := range r {
		if t.wide() {
			VPMOVM2Q(t.beyond(r[i], lower, upper), saturated[i])
		} else {
			saturated[i], _ = t.beyond(r[i], lower, upper).(vector)
		}
		VANDNPD(r[i], saturated[i], r[i])
	}
	even, power := t.exp2Parts(r)
	for i := range r {
		rest := t.vector()
		VADDPD(r[i], even[i], rest)
		VSUBPD(r[i], even[i], r[i])
		VMULPD(power[i], rest, rest) // exact
		VADDPD(rest, r[i], even[i])
		VDIVPD(even[i], r[i], r[i])
		VDIVPD(even[i], rest, rest)
		VMULPD(rest, r[i], r[i])
		VDIVPD(t.broadcast(param("epsilon")), r[i], r[i])
		VANDNPD(r[i], saturated[i], r[i])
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
	even, power := t.exp2Parts(r)
	for i := range r {
		below, above, sum := constant(0), power[i], t.vector()
		VMOVAPD(below, sum)
		VSUBPD(power[i], sum, below)
		VADDPD(power[i], sum, above)
		VMULPD(above, even[i], sum)
		VFNMADD231PD(below, r[i], sum)
		VMULPD(below, even[i], even[i])
		VFNMADD231PD(above, r[i], even[i])
		VDIVPD(sum, even[i], r[i])
		VORPD(signs[i], r[i], r[i])
	}
}

func (t *target) constant(i int) vector { return t.broadcast(sigmoidConstant(i)) }

// exp2Parts is the kernel package's function of that name, and leaves O in r.
// It is ordered to need three registers for each vector.
func (t *target) exp2Parts(r []vector) (even, power []vector) {
	power, z, rounder := t.vectors(len(r)), t.vectors(len(r)), t.constant(roundToExponent)
	for i := range r {
		VADDPD(rounder, r[i], power[i])
	}
	for i := range r {
		VSUBPD(rounder, power[i], z[i])
		VSUBPD(z[i], r[i], r[i])
	}
	for i := range r {
		VMULPD(r[i], r[i], z[i])
		VPSLLQ(U8(52), power[i], power[i])
	}
	c3, c1 := t.constant(odd3), t.constant(odd1)
	for i := range r {
		factor := t.vector()
		VADDPD(c3, z[i], factor)
		VMULPD(t.horner(factor, z[i], c1), r[i], r[i])
	}
	c4, c2, c0 := t.constant(even4), t.constant(even2), t.constant(even0)
	for i := range r {
		factor := t.vector()
		VMOVAPD(c2, factor)
		VFMADD231PD(c4, z[i], factor)
		z[i] = t.horner(z[i], factor, c0)
	}
	return z, power
}

// activate applies an output function to (a+b)·gain, that many registers at a time.
func (t *target) activate(name, moreParams string, interleave int, output func([]vector)) {
	t.function(name, "x, a, b *float64, gain float64, n int"+moreParams, func() {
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
