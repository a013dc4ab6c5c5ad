package main

import (
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// stepperFields names the first fields of the kernel package's Stepper.
var stepperFields = strings.Fields("lo hi rows steps clamped rule eta zeta bias self panel table sources x next steering input delayed read partial")

// Positions in the kernel package's Steering.
const (
	steeringEtaLimit = iota
	steeringZetaLimit
	steeringInputGain
	steeringInputDecay
)

// span is some neighbouring registers' worth of neurons.
type span struct {
	t      *target
	offset reg.Register // in bytes, into each vector
	vs     []vector
}

// each calls f on each register, with the place of its neurons in the named vector.
func (s span) each(name string, f func(i int, v vector, m Mem)) {
	base := arg(name)
	for i, v := range s.vs {
		f(i, v, s.of(base, i))
	}
}

func (s span) of(base reg.Register, i int) Mem { return indexed(base, s.offset, i*s.t.bytes) }

func (t *target) integrate(form panelForm) {
	params := "rule, eta, zeta, bias, self, x *float64, " + form.params() + ", sources *float64, rows, lo, hi int"
	t.function(form.name("integrate"), params, func() {
		t.eachField(form, func(s span) { s.integrate(nil) })
	})
}

// update takes each span from its fields to its outputs, so that one's loads overlap
// with another's sigmoids. A small network gets whole steps, and many of them.
func (t *target) update(form panelForm) {
	neurons := func() {
		t.eachField(form, func(s span) {
			clamped := arg("clamped")
			ANDQ(U8(1), clamped)
			t.ifNonZero(clamped, func() { s.integrate(arg("steering")) }, func() { s.integrate(nil) })
			t.ifNonZero(param("input"), s.feedBack, nil)
			gain := t.broadcast(at(arg("rule"), 8*ruleGain))
			for _, v := range s.vs {
				VMULPD(gain, v, v)
			}
			s.activate()
		})
	}
	t.functionOnFields(form.name("update"), stepperFields, func() {
		if form.coded {
			neurons()
			return
		}
		t.repeat(param("steps"), func() {
			neurons()
			t.ifNonZero(param("read"), func() { t.projectRows(form, arg("sources"), arg("read"), param("next"), arg("hi")) }, nil)
			later := arg("clamped")
			SHRQ(U8(1), later)
			MOVQ(later, param("clamped"))
		})
	})
}

// eachField gives finish the weighted sums of neurons lo to hi, up to eight registers at a time.
func (t *target) eachField(form panelForm, finish func(s span)) {
	n, offset := arg("hi"), argTimes("lo", 3)
	SUBQ(param("lo"), n)
	stride, panel := argTimes("rows", form.shift()), arg("lo")
	SHRQ(U8(3), panel)
	IMULQ(stride, panel)
	ADDQ(param("panel"), panel)
	for blocks := 8 / t.perBlock(); blocks > 0; blocks-- {
		t.while(n, 8*blocks, func() {
			s := span{t, offset, t.vectors(blocks * t.perBlock())}
			t.ifNonZero(param("self"), func() {
				s.each("self", func(_ int, h vector, self Mem) { VMOVUPD(self, h) })
				s.each("x", func(_ int, h vector, x Mem) { VMULPD(x, h, h) })
			}, func() { zero(s.vs...) })
			s.addSources(form, panel, stride)
			finish(s)
			advance(blocks*blockBytes, offset)
			passed := GP64()
			MOVQ(U32(blocks), passed)
			IMULQ(stride, passed)
			ADDQ(passed, panel)
		})
	}
}

func (s span) addSources(form panelForm, panel, stride reg.Register) {
	t := s.t
	block, source, triple, quads := form.reader(), arg("sources"), tripled(stride), []reg.Register{copyOf(panel)}
	if len(s.vs) > 4*t.perBlock() {
		quads = append(quads, GP64())
		LEAQ(Mem{Base: panel, Index: stride, Scale: 4}, quads[1])
	}
	t.repeat(param("rows"), func() {
		m := t.broadcast(at(source, 0))
		for b := range len(s.vs) / t.perBlock() {
			weights := block(strided(quads[b/4], stride, triple, 4)[b%4])
			for half := range t.perBlock() {
				VFMADD231PD(weights.Offset(half*t.bytes), m, s.vs[b*t.perBlock()+half])
			}
		}
		advance(8, source)
		advance(1<<form.shift(), quads...)
	})
}

// integrate advances η and ζ, and turns the fields into potentials. Unless steering
// is nil, it cuts both back.
func (s span) integrate(steering reg.Register) {
	t, rule := s.t, arg("rule")
	store := func(which int) func(v vector, m Mem) {
		if steering == nil {
			return func(v vector, m Mem) { VMOVUPD(v, m) }
		}
		lower, upper := t.vector(), t.broadcast(at(steering, 8*which))
		zero(lower)
		VSUBPD(upper, lower, lower)
		return func(v vector, m Mem) {
			cut(v, lower, upper)
			VMOVUPD(v, m)
		}
	}
	kf, scale, storeEta := t.broadcast(at(rule, 8*ruleKf)), t.broadcast(at(rule, 8*ruleScale)), store(steeringEtaLimit)
	s.each("eta", func(_ int, v vector, eta Mem) {
		decayed := t.vector()
		VMULPD(eta, kf, decayed)
		if sum := t.horner(v, scale, decayed); sum != v {
			VMOVAPD(sum, v)
		}
		storeEta(v, eta)
	})
	kr, minusAlpha, storeZeta := t.broadcast(at(rule, 8*ruleKr)), t.broadcast(at(rule, 8*ruleMinusAlpha)), store(steeringZetaLimit)
	bias, x := arg("bias"), arg("x")
	s.each("zeta", func(i int, v vector, zeta Mem) {
		z := t.load(s.of(bias, i))
		VFMADD231PD(s.of(x, i), minusAlpha, z)
		VFMADD231PD(zeta, kr, z)
		storeZeta(z, zeta)
		VADDPD(z, v, v)
	})
}

// feedBack advances the input, and adds it to the potentials.
func (s span) feedBack() {
	steering, delayed := arg("steering"), arg("delayed")
	gain, decay := s.t.broadcast(at(steering, 8*steeringInputGain)), s.t.broadcast(at(steering, 8*steeringInputDecay))
	s.each("input", func(i int, y vector, input Mem) {
		signal := s.t.vector()
		VMULPD(input, decay, signal)
		VFMADD231PD(s.of(delayed, i), gain, signal)
		VMOVUPD(signal, input)
		VADDPD(signal, y, y)
	})
}

// activate stores the sigmoids. Those for which there are no registers yet wait in their places.
func (s span) activate() {
	t, next, together := s.t, arg("next"), 7 // as many as there are mask registers
	if !t.wide() || len(s.vs) > together {
		together = 4
	}
	for i := together; i < len(s.vs) && t.cramped(); i++ {
		VMOVUPD(s.vs[i], s.of(next, i))
	}
	for first := 0; first < len(s.vs); first += together {
		vs := s.vs[first:min(first+together, len(s.vs))]
		for i := 0; i < len(vs) && first > 0 && t.cramped(); i++ {
			vs[i] = t.load(s.of(next, first+i))
		}
		t.sigmoidUnlessSaturated(vs)
		for i, v := range vs {
			VMOVUPD(v, s.of(next, first+i))
		}
	}
}

// sigmoidUnlessSaturated spares a controlled network the sigmoids that are all saturated. Its
// orbit is mostly regular. In a free one's chaos, the branch would cost as much as it saves.
func (t *target) sigmoidUnlessSaturated(vs []vector) {
	soft, end := t.label("soft"), t.label("end")
	CMPQ(param("steering"), U8(0))
	JE(LabelRef(soft))
	upper, lower := t.constant(upperLimit), t.constant(lowerLimit)
	all := t.beyond(vs[0], lower, upper)
	for _, v := range vs[1:] {
		t.both(all, t.beyond(v, lower, upper))
	}
	CMPQ(t.bitsOf(all), U32(1<<(t.bytes/8)-1))
	JL(LabelRef(soft))
	one := t.broadcast(NewDataAddr(Symbol{Name: "·tanhConstants"}, 0))
	for _, v := range vs {
		if on := t.compare(v, lessOrEqual, lower); t.wide() {
			VMOVAPD_Z(one, on, v)
		} else {
			VANDPD(one, on, v)
		}
	}
	JMP(LabelRef(end))
	Label(soft)
	t.sigmoid(vs)
	Label(end)
}
