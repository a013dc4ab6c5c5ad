package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowSpan is a few neighbouring registers' worth of each row of tangent vectors.
type rowSpan struct {
	t      *target
	offset reg.Register
	vs     []vector
}

// eachSpan covers rows of the named length, as many registers at a time as it can.
func (t *target) eachSpan(length string, body func(s rowSpan)) {
	n, offset := arg(length), GP64()
	XORQ(offset, offset)
	for _, count := range []int{4, 3, 2, 1} {
		if count*t.bytes%blockBytes != 0 {
			continue
		}
		t.while(n, count*t.bytes/8, func() {
			body(rowSpan{t, offset, t.vectors(count)})
			advance(count*t.bytes, offset)
		})
	}
}

func (s rowSpan) of(row reg.Register, i int) Mem { return indexed(row, s.offset, i*s.t.bytes) }

func (s rowSpan) in(row reg.Register) func(i int) Mem {
	return func(i int) Mem { return s.of(row, i) }
}

// eachSource gives body each row of sources, of the named length, with its weight.
func (s rowSpan) eachSource(weight, source reg.Register, length string, body func(weight vector, source reg.Register)) {
	stride := argTimes(length, 3)
	s.t.repeat(param("rows"), func() {
		body(s.t.broadcast(at(weight, 0)), source)
		advance(8, weight)
		ADDQ(stride, source)
	})
}

// decay begins η in the span's registers, and finishes ζ in zetas and in memory.
func (s rowSpan) decay(rule reg.Register, self vector, eta, zeta, dx func(i int) Mem, zetas []vector) {
	t := s.t
	kf, kr, minusAlpha := t.broadcast(at(rule, 8*ruleKf)), t.broadcast(at(rule, 8*ruleKr)), t.broadcast(at(rule, 8*ruleMinusAlpha))
	for i, e := range s.vs {
		x := t.load(dx(i))
		VMULPD(eta(i), kf, e)
		VFMADD231PD(x, self, e)
		VMULPD(zeta(i), kr, zetas[i])
		VFMADD231PD(x, minusAlpha, zetas[i])
		VMOVUPD(zetas[i], zeta(i))
	}
}

func (s rowSpan) addSource(weight vector, source reg.Register) {
	for i, e := range s.vs {
		VFMADD231PD(s.of(source, i), weight, e)
	}
}

// output turns potentials into outputs, which it stores, and leaves their changes.
func (s rowSpan) output(slope vector, dx func(i int) Mem) {
	for i, v := range s.vs {
		old := s.t.load(dx(i))
		VMULPD(slope, v, v)
		VMOVUPD(v, dx(i))
		VSUBPD(old, v, v)
	}
}

func (s rowSpan) spread(sign vector, source reg.Register) {
	for i, change := range s.vs {
		m := s.t.load(s.of(source, i))
		VFMADD231PD(sign, change, m)
		VMOVUPD(m, s.of(source, i))
	}
}

func (t *target) pushNeuron() {
	t.function("pushNeuron", "eta, zeta, dx, weights, sources *float64, rows, n int, rule *float64, self float64", func() {
		eta, zeta, dx, rule, self := arg("eta"), arg("zeta"), arg("dx"), arg("rule"), t.broadcast(param("self"))
		t.eachSpan("n", func(s rowSpan) {
			s.decay(rule, self, s.in(eta), s.in(zeta), s.in(dx), t.vectors(len(s.vs)))
			s.eachSource(arg("weights"), arg("sources"), "n", s.addSource)
			for i, e := range s.vs {
				VMOVUPD(e, s.of(eta, i))
			}
		})
	})
}

func (t *target) pushOutput() {
	t.function("pushOutput", "eta, zeta, input, dx, weights, sources *float64, rows, n int, slope float64", func() {
		eta, zeta, input, dx := arg("eta"), arg("zeta"), arg("input"), arg("dx")
		slope := t.broadcast(param("slope"))
		t.eachSpan("n", func(s rowSpan) {
			for i, v := range s.vs {
				VMOVUPD(s.of(eta, i), v)
				VADDPD(s.of(zeta, i), v, v)
			}
			t.ifNonZero(input, func() {
				for i, v := range s.vs {
					VADDPD(s.of(input, i), v, v)
				}
			}, nil)
			s.output(slope, s.in(dx))
			t.ifNonZero(param("rows"), func() { s.eachSource(arg("weights"), arg("sources"), "n", s.spread) }, nil)
		})
	})
}

// pushPicks is updateAlone, with pushNeuron and pushOutput after each update. They cost
// little, because they run while the next update waits for its sigmoid.
func (t *target) pushPicks() {
	const params = aloneParams + ", dEta, dZeta, dx, dSources, fanIn, signs *float64, cols, stride, fanStride int, epsilon float64"
	t.function("pushPicks", params, func() {
		t.eachUpdate(func(neuron reg.Register, slope vector) {
			VDIVSD(param("epsilon"), slope, slope)
			self, own, rule := XMM(), arg("self"), arg("rule")
			t.ifNonZero(own, func() { VMULSD(at(rule, 8*ruleScale), scalar(Mem{Base: own, Index: neuron, Scale: 8}), self) }, func() { zero(self) })
			slopes, selves := t.splat(slope), t.splat(self)
			rowOf := func(stride string) reg.Register {
				offset := argTimes(stride, 3)
				IMULQ(neuron, offset)
				return offset
			}
			row, fan := rowOf("stride"), rowOf("fanStride")
			t.eachSpan("cols", func(s rowSpan) {
				element := func(name string) func(i int) Mem {
					base := arg(name)
					ADDQ(row, base)
					return func(i int) Mem { return s.of(base, i) }
				}
				eachSource := func(name string, body func(weight vector, source reg.Register)) {
					weight := arg(name)
					ADDQ(fan, weight)
					s.eachSource(weight, arg("dSources"), "cols", body)
				}
				zetas := t.vectors(len(s.vs))
				s.decay(rule, selves, element("dEta"), element("dZeta"), element("dx"), zetas)
				eachSource("fanIn", s.addSource)
				eta, dx := element("dEta"), element("dx")
				for i, v := range s.vs {
					VMOVUPD(v, eta(i))
					VADDPD(zetas[i], v, v)
				}
				s.output(slopes, dx)
				t.ifNonZero(param("signs"), func() { eachSource("signs", s.spread) }, nil)
			})
		})
	})
}

// perturbOutputs goes along the rows of three matrices with one stride.
func (t *target) perturbOutputs() {
	t.function("perturbOutputs", "dx, eta, zeta, slopes *float64, rows, cols, stride int", func() {
		dx, eta, zeta, slopes, stride := arg("dx"), arg("eta"), arg("zeta"), arg("slopes"), argTimes("stride", 3)
		t.repeat(param("rows"), func() {
			slope, nothing := t.broadcast(at(slopes, 0)), t.vector()
			zero(nothing)
			saturated := t.compare(slope, lessOrEqual, nothing)
			if t.wide() {
				KNOTB(saturated, saturated)
			}
			t.eachSpan("cols", func(s rowSpan) {
				for i, v := range s.vs {
					VMULPD(s.of(zeta, i), slope, v)
					VFMADD231PD(s.of(eta, i), slope, v)
					if t.wide() {
						VMOVAPD_Z(v, saturated, v)
					} else {
						VANDNPD(v, saturated, v)
					}
					VMOVUPD(v, s.of(dx, i))
				}
			})
			advance(8, slopes)
			for _, row := range []reg.Register{dx, eta, zeta} {
				ADDQ(stride, row)
			}
		})
	})
}
