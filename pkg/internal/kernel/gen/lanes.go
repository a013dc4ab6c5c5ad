package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	laneRowShift = 9
	laneRowBytes = 1 << laneRowShift
)

// laneGroup returns the number of registers that go through an update together.
func (t *target) laneGroup() int { return max(4, 2*t.perBlock()) }

// pick holds the addresses that belong to the neuron being updated.
type pick struct {
	neuron, column     reg.Register
	eta, zeta, bias, x reg.Register
}

func (t *target) updateLanes(name string, steered bool) {
	params := "rule, eta, zeta, bias, x, sources, write, read, self *float64, rows int, picks *int32, n int"
	if steered {
		params += ", input, delayed *float64"
	}
	t.function(name, params, func() {
		picks, rule := arg("picks"), arg("rule")
		t.repeat(param("n"), func() {
			p := nextPick(picks)
			for offset := 0; offset < laneRowBytes; offset += t.laneGroup() * t.bytes {
				t.updateGroup(p, rule, offset, steered)
			}
		})
	})
}

// nextNeuron takes a pick, and returns it with its column's offset in a panel.
func nextNeuron(picks reg.Register) (neuron, column reg.Register) {
	neuron = GP64()
	MOVLQSX(at(picks, 0), neuron)
	advance(4, picks)
	column = copyOf(neuron)
	within := copyOf(neuron)
	ANDQ(U8(7), within)
	SUBQ(within, column)
	IMULQ(param("rows"), column)
	ADDQ(within, column)
	SHLQ(U8(3), column)
	return neuron, column
}

func nextPick(picks reg.Register) pick {
	neuron, column := nextNeuron(picks)
	return pick{neuron, column, laneRow("eta", neuron), laneRow("zeta", neuron), laneRow("bias", neuron), laneRow("x", neuron)}
}

// laneRow returns the address of a neuron's row in the named argument.
func laneRow(name string, neuron reg.Register) reg.Register {
	r := copyOf(neuron)
	SHLQ(U8(laneRowShift), r)
	ADDQ(param(name), r)
	return r
}

// updateGroup updates the lanes that begin offset bytes into each row.
func (t *target) updateGroup(p pick, rule reg.Register, offset int, steered bool) {
	vs := t.vectors(t.laneGroup())
	lanes := func(base reg.Register, i int) Mem { return at(base, offset+i*t.bytes) }
	parameter := func(which, i int) Mem { return lanes(rule, i).Offset(which * laneRowBytes) }
	eachSource := func(panel string, body func(weight vector, source reg.Register)) {
		weight, source := arg(panel), arg("sources")
		ADDQ(p.column, weight)
		t.repeat(param("rows"), func() {
			body(t.broadcast(at(weight, 0)), source)
			advance(blockBytes, weight)
			advance(laneRowBytes, source)
		})
	}

	self := arg("self")
	t.ifNonZero(self, func() {
		weight := t.broadcast(Mem{Base: self, Index: p.neuron, Scale: 8})
		for i, h := range vs {
			VMULPD(lanes(p.x, i), weight, h)
		}
	}, func() { zero(vs...) })
	eachSource("write", func(weight vector, source reg.Register) {
		for i, h := range vs {
			VFMADD231PD(lanes(source, i), weight, h)
		}
	})
	for i, v := range vs {
		eta := t.load(lanes(p.eta, i))
		VMULPD(parameter(ruleKf, i), eta, eta)
		VFMADD231PD(parameter(ruleScale, i), v, eta)
		if steered {
			cut(eta, t.load(parameter(ruleEtaLower, i)), t.load(parameter(ruleEtaUpper, i)))
		}
		VMOVUPD(eta, lanes(p.eta, i))
		zeta := t.load(lanes(p.bias, i))
		VFMADD231PD(parameter(ruleMinusAlpha, i), t.load(lanes(p.x, i)), zeta)
		VFMADD231PD(parameter(ruleKr, i), t.load(lanes(p.zeta, i)), zeta)
		if steered {
			cut(zeta, t.load(parameter(ruleZetaLower, i)), t.load(parameter(ruleZetaUpper, i)))
		}
		VMOVUPD(zeta, lanes(p.zeta, i))
		VADDPD(zeta, eta, v)
	}
	if steered {
		t.ifNonZero(param("input"), func() {
			input, delayed := laneRow("input", p.neuron), laneRow("delayed", p.neuron)
			for i, v := range vs {
				signal := t.load(lanes(input, i))
				VMULPD(parameter(ruleInputDecay, i), signal, signal)
				VFMADD231PD(parameter(ruleInputGain, i), t.load(lanes(delayed, i)), signal)
				VMOVUPD(signal, lanes(input, i))
				VADDPD(signal, v, v)
			}
		}, nil)
	}
	for i, v := range vs {
		VMULPD(parameter(ruleGain, i), v, v)
	}
	together := 4
	if t.cramped() {
		together = 2
	}
	for some := range slices.Chunk(vs, together) {
		t.sigmoid(some)
	}
	for i, v := range vs {
		old := t.load(lanes(p.x, i))
		VMOVUPD(v, lanes(p.x, i))
		VSUBPD(old, v, v)
	}
	t.ifNonZero(param("read"), func() {
		eachSource("read", func(sign vector, source reg.Register) {
			for i, dx := range vs {
				m := t.load(lanes(source, i))
				VFMADD231PD(sign, dx, m)
				VMOVUPD(m, lanes(source, i))
			}
		})
	}, nil)
}
