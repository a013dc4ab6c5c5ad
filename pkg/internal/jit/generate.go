package jit

import (
	"cmp"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/expr"
	"example.org/itinera/pkg/internal/kernel"
)

// machine encodes instructions for one instruction set and width of vector.
type machine interface {
	// width is the number of lanes in a register, and registers is how many of
	// those the generator may use.
	width() int
	registers() int
	// load and store take an offset in bytes from the rows, or from the constants.
	load(code []byte, register, offset int, constant bool) []byte
	store(code []byte, register, offset int) []byte
	// apply sets dst, which may be any of the arguments, to a primitive of them.
	apply(code []byte, op expr.Op, shift, dst int, args [4]int) []byte
	// reading returns the machine whose next operation reads that argument, given
	// as inMemory, from where load would. It is nil if the operation cannot.
	reading(op expr.Op, arg, offset int, constant bool) machine
	// loop makes a function of the body: for each repeat, it runs it on each
	// group of lanes in turn.
	loop(body []byte, group int) []byte
}

// inMemory stands for the register of an argument that has none.
const inMemory = -1

// One vector's steps wait for each other, and a processor looks only so far ahead
// for others. So a group of vectors takes turns, each for a stage of a few steps.
const stage = 12

// interleaving returns the number of vectors in a group. It divides Lanes.
func interleaving(steps int) int {
	if steps > 1000 { // which has work enough of its own, and would outgrow the cache
		return 1
	}
	return 6
}

// value is a place as one of the interleaved vectors sees it.
type value struct {
	place
	vector int
}

// liveValue says where a value is, and when it will be read.
type liveValue struct {
	value
	register int   // or inMemory
	home     place // or nowhere
	reads    []int
}

func (v *liveValue) nextRead() int {
	if len(v.reads) == 0 {
		return math.MaxInt
	}
	return v.reads[0]
}

// generator allocates registers in straight-line code by Belady's rule: when
// none is free, the value that is read last gives way.
type generator struct {
	machine
	code   []byte
	stride int
	held   []*liveValue // by register
	work   []workRows   // by vector
}

// generate returns the function that runs a plan, and the rows that it needs.
func generate(m machine, plan []step, reserved, stride, vectors int) ([]byte, int) {
	g := generator{
		machine: m, stride: stride, held: make([]*liveValue, m.registers()),
		work: slices.Repeat([]workRows{{end: reserved}}, vectors),
	}
	values := map[value]*liveValue{}
	find := func(at place, vector int) *liveValue {
		key := value{at, vector}
		if at.kind == inConstant {
			key.vector = 0
		}
		if values[key] == nil {
			values[key] = &liveValue{value: key, register: inMemory}
			if at.kind != inTemporary {
				values[key].home = at
			}
		}
		return values[key]
	}
	type turn struct {
		*step
		vector int
		args   []*liveValue
	}
	var turns []turn
	for steps := range slices.Chunk(plan, stage) {
		for vector := range vectors {
			for i := range steps {
				t := turn{step: &steps[i], vector: vector}
				for _, arg := range t.operands() {
					v := find(arg, vector)
					t.args, v.reads = append(t.args, v), append(v.reads, len(turns))
				}
				turns = append(turns, t)
			}
		}
	}
	for _, s := range turns {
		registers, reader := g.fetch(s.op, s.args)
		if s.op == store {
			g.code = m.store(g.code, registers[0], g.offset(s.result, s.vector))
		} else {
			result := find(s.result, s.vector)
			g.hold(result, g.destination(s.op, registers[:len(s.args)]))
			g.code = reader.apply(g.code, s.op, s.shift, result.register, registers)
		}
		g.forget(s.args)
	}
	rows := max(reserved, 1)
	for _, w := range g.work {
		rows = max(rows, w.end)
	}
	return m.loop(g.code, vectors*m.width()), rows
}

func (g *generator) offset(at place, vector int) int {
	if at.kind == inConstant {
		return 8 * kernel.Block * at.index
	}
	return 8 * (at.index*g.stride + vector*g.width())
}

// fetch brings the arguments of a step into registers, but for one that the
// returned machine can read from memory, where registers are scarce. It frees
// those that the step reads for the last time.
func (g *generator) fetch(op expr.Op, args []*liveValue) (registers [4]int, reader machine) {
	var left *liveValue
	for i, v := range slices.Backward(args) {
		once := len(v.reads) == 1 || v.reads[1] != v.reads[0]
		if left == nil && v.register == inMemory && once && (len(v.reads) == 1 || g.registers() < 24) {
			if reader = g.reading(op, i, g.offset(v.home, v.vector), v.kind == inConstant); reader != nil {
				left = v
			}
		}
	}
	for i, v := range args {
		if v.register == inMemory && v != left {
			g.hold(v, g.vacate()) // never another argument's, whose read is the soonest
			g.code = g.load(g.code, v.register, g.offset(v.home, v.vector), v.kind == inConstant)
		}
		registers[i] = v.register
	}
	for _, v := range args {
		if v.reads = v.reads[1:]; len(v.reads) == 0 && v != left {
			g.held[v.register] = nil
		}
	}
	return registers, cmp.Or(reader, g.machine)
}

// forget gives back the work space of the values that are no longer needed.
func (g *generator) forget(args []*liveValue) {
	for _, v := range args {
		if len(v.reads) == 0 && v.kind == inTemporary && v.home.kind != nowhere {
			g.work[v.vector].release(v.home)
			v.home = place{}
		}
	}
}

// destination prefers a register that the step has just freed, and the addend's
// most of all, since a multiply-add overwrites one of its arguments.
func (g *generator) destination(op expr.Op, args []int) int {
	if op == expr.MulAdd || op == expr.MulSub {
		args = []int{args[2], args[0], args[1]}
	}
	for _, register := range args {
		if register != inMemory && g.held[register] == nil {
			return register
		}
	}
	return g.vacate()
}

func (g *generator) hold(v *liveValue, register int) { v.register, g.held[register] = register, v }

// vacate returns a free register, and saves what was in it if it must.
func (g *generator) vacate() int {
	if free := slices.Index(g.held, nil); free >= 0 {
		return free
	}
	v := slices.MaxFunc(g.held, func(a, b *liveValue) int { return a.nextRead() - b.nextRead() })
	register := v.register
	if v.home.kind == nowhere {
		v.home = g.work[v.vector].take()
		g.code = g.store(g.code, register, g.offset(v.home, v.vector))
	}
	v.register, g.held[register] = inMemory, nil
	return register
}
