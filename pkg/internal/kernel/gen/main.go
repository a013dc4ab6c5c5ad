// Gen writes the kernels' assembly, for AVX-512, AVX2 and NEON from one description.
// Run it with go generate in the folder above.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/reg"
)

// blockBytes is the size of a block of eight values.
const blockBytes = 64

type vector = reg.VecVirtual

// target is an instruction set to generate for.
type target struct {
	name  string
	bytes int // in a register
	// interleave is how many sigmoids fit in the registers at once.
	interleave int
	labels     int
}

func main() {
	ConstraintExpr("!purego")
	for _, t := range []*target{
		{name: "AVX512", bytes: 64, interleave: 6},
		{name: "AVX2", bytes: 32, interleave: 3},
		{name: "NEON", bytes: 16, interleave: 5},
	} {
		for _, form := range []panelForm{{}, {coded: true}} {
			t.project(form)
			t.integrate(form)
			t.update(form)
		}
		t.activate("activate", "", t.interleave, t.sigmoid)
		t.activate("activateTanh", "", t.interleave-1, t.tanh)
		t.activate("slopes", ", epsilon float64", t.interleave-1, t.slope)
		t.updateLanes("updateLanes", false)
		t.updateLanes("steerLanes", true)
		t.clamp()
		t.combine()
		t.multiplyAdd()
		t.gatherRows()
		t.multiply()
		t.strips()
		t.pushNeuron()
		t.pushOutput()
		t.pushPicks()
		t.perturbOutputs()
		t.within()
		t.sparseRow()
		if !t.wide() {
			t.updateAlone()
			t.sparseProduct()
		}
	}
	pass.Compile = pass.Concat(pass.Compile, pass.Func(writeTheRest))
	Generate()
}

func (t *target) wide() bool { return t.bytes == blockBytes }

func (t *target) neon() bool { return t.bytes == 16 }

// cramped reports whether there are 16 vector registers, not 32.
func (t *target) cramped() bool { return !t.wide() && !t.neon() }

// perBlock returns the number of registers that a block takes.
func (t *target) perBlock() int { return blockBytes / t.bytes }

func (t *target) function(name, params string, body func()) {
	t.functionOf(name, "func("+params+")", body)
}

func (t *target) functionOf(name, signature string, body func()) {
	TEXT(name+t.name, NOSPLIT, signature)
	Pragma("noescape")
	t.labels = 0
	body()
	VZEROUPPER()
	RET()
}

func (t *target) label(name string) string {
	t.labels++
	return fmt.Sprintf("%s%d", name, t.labels)
}

// while repeats body for as long as count is at least step, taking step off.
func (t *target) while(count reg.Register, step int, body func()) {
	top, end := t.label("loop"), t.label("done")
	CMPQ(count, U32(step))
	JL(LabelRef(end))
	Label(top)
	body()
	SUBQ(U32(step), count)
	CMPQ(count, U32(step))
	JGE(LabelRef(top))
	Label(end)
}

// repeat runs body count times, at least once, and leaves count alone.
func (t *target) repeat(count Op, body func()) {
	left, top := copyOf(count), t.label("repeat")
	Label(top)
	body()
	DECQ(left)
	JG(LabelRef(top))
}

// ifNonZero branches on a pointer or a count. otherwise may be nil.
func (t *target) ifNonZero(value Op, then, otherwise func()) {
	zero, end := t.label("zero"), t.label("end")
	CMPQ(value, U8(0))
	JE(LabelRef(zero))
	then()
	if otherwise != nil {
		JMP(LabelRef(end))
		Label(zero)
		otherwise()
		zero = end
	}
	Label(zero)
}

func (t *target) vector() vector {
	if t.wide() {
		return ZMM()
	}
	if t.neon() {
		return XMM()
	}
	return YMM()
}

func (t *target) vectors(n int) []vector {
	vs := make([]vector, n)
	for i := range vs {
		vs[i] = t.vector()
	}
	return vs
}

func (t *target) load(m Mem) vector {
	v := t.vector()
	VMOVUPD(m, v)
	return v
}

func (t *target) loadBlock(m Mem) []vector {
	vs := make([]vector, t.perBlock())
	for half := range vs {
		vs[half] = t.load(m.Offset(half * t.bytes))
	}
	return vs
}

func (t *target) broadcast(m Mem) vector {
	v := t.vector()
	if t.neon() {
		VMOVDDUP(m, v)
	} else {
		VBROADCASTSD(m, v)
	}
	return v
}

// splat is broadcast for a value in a register.
func (t *target) splat(scalar vector) vector {
	v := t.vector()
	if t.neon() {
		VUNPCKLPD(scalar, scalar, v)
	} else {
		VBROADCASTSD(scalar, v)
	}
	return v
}

// horner returns v·x + c, and may use up v. NEON can only add a product to a register.
func (t *target) horner(v, x vector, c Op) vector {
	if !t.neon() {
		VFMADD213PD(c, x, v)
		return v
	}
	sum := t.vector()
	if IsMem(c) {
		VMOVUPD(c, sum)
	} else {
		VMOVAPD(c, sum)
	}
	VFMADD231PD(v, x, sum)
	return sum
}

func zero(vs ...vector) {
	for _, v := range vs {
		VXORPD(v, v, v)
	}
}

func at(base reg.Register, offset int) Mem { return Mem{Base: base, Disp: offset} }

// indexed addresses base + index + offset, all in bytes.
func indexed(base, index reg.Register, offset int) Mem {
	return Mem{Base: base, Index: index, Scale: 1, Disp: offset}
}

// functionOnFields is function for arguments that lie in a struct, all of eight bytes.
// A caller that changes few of them from one call to the next is spared copying the rest.
func (t *target) functionOnFields(name string, names []string, body func()) {
	t.function(name, "fields *int", func() {
		base := arg("fields")
		for i, name := range names {
			fields[name] = at(base, 8*i)
		}
		body()
		clear(fields)
	})
}

var fields = map[string]Mem{}

// param returns the place of an argument.
func param(name string) Mem {
	if field, ok := fields[name]; ok {
		return field
	}
	basic, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func arg(name string) reg.Register { return copyOf(param(name)) }

// argTimes loads an argument multiplied by 2^shift: a count turned into bytes.
func argTimes(name string, shift uint8) reg.Register {
	r := arg(name)
	SHLQ(U8(shift), r)
	return r
}

func copyOf(value Op) reg.Register {
	r := GP64()
	MOVQ(value, r)
	return r
}

func advance(bytes int, pointers ...reg.Register) {
	for _, p := range pointers {
		ADDQ(U32(bytes), p)
	}
}

// strided returns the addresses of n ≤ 4 places that lie stride apart.
func strided(base, stride, triple reg.Register, n int) []Mem {
	return []Mem{
		at(base, 0), indexed(base, stride, 0), {Base: base, Index: stride, Scale: 2}, indexed(base, triple, 0),
	}[:n]
}

func tripled(r reg.Register) reg.Register {
	triple := GP64()
	LEAQ(Mem{Base: r, Index: r, Scale: 2}, triple)
	return triple
}
