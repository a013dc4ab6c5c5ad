package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func scalar(m Mem) vector {
	v := XMM()
	VMOVSD(m, v)
	return v
}

const aloneParams = "rule, eta, zeta, bias, x, sources, write, read, self *float64, rows int, picks *int32, n int"

// updateAlone is scalar, and so serves both instruction sets.
func (t *target) updateAlone() {
	t.function("updateAlone", aloneParams, func() { t.eachUpdate(nil) })
}

// eachUpdate updates the picked neurons. Unless then is nil, it gets each one's x(1-x).
func (t *target) eachUpdate(then func(neuron reg.Register, slope vector)) {
	picks := arg("picks")
	t.repeat(param("n"), func() {
		neuron, column := nextNeuron(picks)
		rule := arg("rule")
		own := func(name string) Mem { return Mem{Base: arg(name), Index: neuron, Scale: 8} }
		eachSource := func(panel string, body func(weight, source Mem)) {
			weight, source := arg(panel), arg("sources")
			ADDQ(column, weight)
			t.repeat(param("rows"), func() {
				body(at(weight, 0), at(source, 0))
				advance(blockBytes, weight)
				advance(8, source)
			})
		}

		old, field := scalar(own("x")), XMM()
		t.ifNonZero(param("self"), func() { VMULSD(own("self"), old, field) }, func() { zero(field) })
		eachSource("write", func(weight, source Mem) { VFMADD231SD(source, scalar(weight), field) })
		eta, zeta := scalar(own("eta")), scalar(own("bias"))
		VMULSD(at(rule, 8*ruleKf), eta, eta)
		VFMADD231SD(at(rule, 8*ruleScale), field, eta)
		VMOVSD(eta, own("eta"))
		VFMADD231SD(at(rule, 8*ruleMinusAlpha), old, zeta)
		VFMADD231SD(at(rule, 8*ruleKr), scalar(own("zeta")), zeta)
		VMOVSD(zeta, own("zeta"))
		x := XMM()
		VADDSD(zeta, eta, x)
		VMULSD(at(rule, 8*ruleGain), x, x)
		slope := t.scalarSigmoid(x, then != nil)
		VMOVSD(x, own("x"))
		VSUBSD(old, x, x)

		// Skipping an unchanged output lets the next update start at once.
		change := GP64()
		VMOVQ(x, change)
		t.ifNonZero(change, func() {
			t.ifNonZero(param("read"), func() {
				eachSource("read", func(sign, source Mem) {
					m := scalar(source)
					VFMADD231SD(sign, x, m)
					VMOVSD(m, source)
				})
			}, nil)
		}, nil)
		if then != nil {
			then(neuron, slope)
		}
	})
}

// scalarSigmoid is sigmoid for one value, with a branch on saturation. If asked, it
// returns x(1-x).
func (t *target) scalarSigmoid(r vector, withSlope bool) (slope vector) {
	soft, end := t.label("soft"), t.label("end")
	size, slope := XMM(), XMM()
	VPSLLQ(U8(1), r, size)
	VPSRLQ(U8(1), size, size)
	VUCOMISD(sigmoidConstant(upperLimit), size)
	JCS(LabelRef(soft)) // NaN too
	negative := GP64()
	VMOVQ(r, negative)
	SHRQ(U8(63), negative)
	zero(slope)
	VCVTSI2SDQ(negative, slope, r)
	JMP(LabelRef(end))

	Label(soft)
	power, z, odd, even := XMM(), XMM(), XMM(), scalar(sigmoidConstant(even4))
	VADDSD(sigmoidConstant(roundToExponent), r, power)
	VSUBSD(sigmoidConstant(roundToExponent), power, z)
	VSUBSD(z, r, r)
	VMULSD(r, r, z)
	VPSLLQ(U8(52), power, power)
	VADDSD(sigmoidConstant(odd3), z, odd)
	VFMADD213SD(sigmoidConstant(odd1), z, odd)
	VMULSD(r, odd, odd)
	VFMADD213SD(sigmoidConstant(even2), z, even)
	VFMADD213SD(sigmoidConstant(even0), z, even)
	VSUBSD(odd, even, r)
	VADDSD(odd, even, size)
	if withSlope {
		VMULSD(power, size, slope)
	}
	VFMADD213SD(r, power, size)
	VDIVSD(size, r, r)
	if withSlope {
		VDIVSD(size, slope, slope)
		VMULSD(r, slope, slope)
	}
	Label(end)
	return slope
}
