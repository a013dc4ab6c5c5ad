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

// pick holds the addresses that belong to the neuron being updated.
type pick struct {
	neuron, column     reg.Register
	eta, zeta, bias, x reg.Register
}

// laneUpdate describes one kernel. The change of a neuron's output reaches the sources
// only as the next neuron reads them, which spares a pass over them.
type laneUpdate struct {
	*target
	steered bool
	group   int // registers that go through an update together
	rule    reg.Register
	signs   reg.Register // of the neuron whose change is due
	pick
	// held has the changes, and then the potentials, if one group is all the lanes.
	// Otherwise they wait in the rule's work space.
	held map[int][]vector
}

func (t *target) updateLanes(name string, steered bool) {
	params := "rule, eta, zeta, bias, x, sources, write, read, self *float64, rows int, picks *int32, n, spare int"
	if steered {
		params += ", input, delayed *float64"
	}
	t.function(name, params, func() {
		over := func(bytes int) func() {
			group := 8
			if t.cramped() || t.wide() && bytes < laneRowBytes {
				group = 4
			}
			return func() { (&laneUpdate{target: t, steered: steered, group: group}).all(bytes) }
		}
		t.ifNonZero(param("spare"), over(laneRowBytes/2), over(laneRowBytes))
	})
}

// all updates the lanes in that many bytes of each row.
func (u *laneUpdate) all(bytes int) {
	picks, group := arg("picks"), u.group*u.bytes
	if u.rule, u.signs = arg("rule"), arg("read"); group == bytes {
		u.held = map[int][]vector{ruleChange: u.vectors(u.group)}
	}
	for offset := 0; offset < bytes; offset += group {
		changes := u.place(ruleChange)
		zero(changes...)
		u.keep(ruleChange, offset, changes)
	}
	u.repeat(param("n"), func() {
		u.pick = nextPick(picks)
		// One group's sigmoids are overlapped with the next one's loads.
		for offset := 0; offset <= bytes; offset += group {
			if offset < bytes {
				u.integrate(offset, u.field(offset))
			}
			if offset > 0 {
				u.activate(offset - group)
			}
		}
		MOVQ(param("read"), u.signs)
		ADDQ(u.column, u.signs)
	})
	u.ifNonZero(param("read"), func() {
		for offset := 0; offset < bytes; offset += group {
			u.spread(offset, nil)
		}
	}, nil)
}

// place returns registers in which to compute a group's part of a row of the work space.
func (u *laneUpdate) place(row int) []vector {
	if u.held[row] != nil {
		return u.held[row]
	}
	return u.vectors(u.group)
}

func (u *laneUpdate) keep(row, offset int, vs []vector) {
	if u.held != nil {
		u.held[row] = vs
		return
	}
	for i, v := range vs {
		VMOVUPD(v, u.parameter(row, offset, i))
	}
}

func (u *laneUpdate) kept(row, offset int) []vector {
	vs := u.place(row)
	for i := 0; i < len(vs) && u.held == nil; i++ {
		VMOVUPD(u.parameter(row, offset, i), vs[i])
	}
	return vs
}

// lanes addresses register i of the group that begins offset bytes into a row.
func (u *laneUpdate) lanes(row reg.Register, offset, i int) Mem { return at(row, offset+i*u.bytes) }

func (u *laneUpdate) parameter(which, offset, i int) Mem {
	return u.lanes(u.rule, which*laneRowBytes+offset, i)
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

// spread adds the changes that are due to a group's sources. Unless fields is nil,
// it adds each new source to them too, with the picked neuron's weight.
func (u *laneUpdate) spread(offset int, fields []vector) {
	changes, sign, weight, source := u.kept(ruleChange, offset), copyOf(u.signs), arg("write"), arg("sources")
	if fields != nil {
		ADDQ(u.column, weight)
	}
	u.repeat(param("rows"), func() {
		s, w := u.broadcast(at(sign, 0)), u.broadcast(at(weight, 0))
		for i, dx := range changes {
			m := u.load(u.lanes(source, offset, i))
			VFMADD231PD(s, dx, m)
			VMOVUPD(m, u.lanes(source, offset, i))
			if fields != nil {
				VFMADD231PD(m, w, fields[i])
			}
		}
		advance(blockBytes, sign, weight)
		advance(laneRowBytes, source)
	})
}

func (u *laneUpdate) field(offset int) []vector {
	fields, self := u.vectors(u.group), arg("self")
	u.ifNonZero(self, func() {
		weight := u.broadcast(Mem{Base: self, Index: u.neuron, Scale: 8})
		for i, h := range fields {
			VMULPD(u.lanes(u.x, offset, i), weight, h)
		}
	}, func() { zero(fields...) })
	u.ifNonZero(param("read"), func() { u.spread(offset, fields) }, func() {
		weight, source := arg("write"), arg("sources")
		ADDQ(u.column, weight)
		u.repeat(param("rows"), func() {
			w := u.broadcast(at(weight, 0))
			for i, h := range fields {
				VFMADD231PD(u.lanes(source, offset, i), w, h)
			}
			advance(blockBytes, weight)
			advance(laneRowBytes, source)
		})
	})
	return fields
}

// integrate advances a group's η and ζ, and keeps the arguments of its sigmoids.
func (u *laneUpdate) integrate(offset int, vs []vector) {
	for i, v := range vs {
		own := func(row reg.Register) Mem { return u.lanes(row, offset, i) }
		parameter := func(which int) Mem { return u.parameter(which, offset, i) }
		eta := u.load(own(u.eta))
		VMULPD(parameter(ruleKf), eta, eta)
		VFMADD231PD(parameter(ruleScale), v, eta)
		zeta := u.load(own(u.bias))
		VFMADD231PD(parameter(ruleMinusAlpha), u.load(own(u.x)), zeta)
		VFMADD231PD(parameter(ruleKr), u.load(own(u.zeta)), zeta)
		if u.steered {
			cut(eta, u.load(parameter(ruleEtaLower)), u.load(parameter(ruleEtaUpper)))
			cut(zeta, u.load(parameter(ruleZetaLower)), u.load(parameter(ruleZetaUpper)))
		}
		VMOVUPD(eta, own(u.eta))
		VMOVUPD(zeta, own(u.zeta))
		VADDPD(zeta, eta, v)
	}
	if u.steered {
		u.ifNonZero(param("input"), func() {
			input, delayed := laneRow("input", u.neuron), laneRow("delayed", u.neuron)
			for i, v := range vs {
				signal := u.load(u.lanes(input, offset, i))
				VMULPD(u.parameter(ruleInputDecay, offset, i), signal, signal)
				VFMADD231PD(u.parameter(ruleInputGain, offset, i), u.load(u.lanes(delayed, offset, i)), signal)
				VMOVUPD(signal, u.lanes(input, offset, i))
				VADDPD(signal, v, v)
			}
		}, nil)
	}
	for i, v := range vs {
		VMULPD(u.parameter(ruleGain, offset, i), v, v)
	}
	u.keep(ruleArgument, offset, vs)
}

// activate sets a group's outputs, and keeps their changes.
func (u *laneUpdate) activate(offset int) {
	vs, changes := u.kept(ruleArgument, offset), u.place(ruleChange)
	for some := range slices.Chunk(vs, 4) {
		u.sigmoid(some)
	}
	for i, v := range vs {
		VSUBPD(u.lanes(u.x, offset, i), v, changes[i])
		VMOVUPD(v, u.lanes(u.x, offset, i))
	}
	u.keep(ruleChange, offset, changes)
}
