// Package jit runs a graph of arithmetic on rows of values, lane by lane: as
// machine code for AVX-512, AVX2 or NEON where it can, and else by an interpreter.
// All give the bits of [expr.Apply].
//
// The code is written to memory that is then made executable, and is never both.
// It holds only opcodes from this package's tables, register numbers and offsets.
// A user's constants are data in a table of their own.
package jit

import (
	"slices"

	"example.org/itinera/pkg/internal/expr"
	"example.org/itinera/pkg/internal/kernel"
)

const (
	// Lanes is the most lanes of a wide kernel.
	Lanes = 96
	// Stride is the distance between its rows. It is no power of two, or rows
	// would contend for the same places in the cache.
	Stride = Lanes + 8
	// callWork bounds the operations of one call, since machine code cannot be preempted.
	callWork = 1 << 18
)

// Shape says how many lanes a kernel takes, and so how its rows are laid out.
type Shape int

const (
	// Single is one lane, with each row a single value.
	Single Shape = iota
	// Few is rows Stride apart, taken a vector at a time.
	Few
	// Many is the same rows, taken several vectors at a time to hide latency.
	Many
)

// Store sets a row to a value.
type Store struct {
	Row   int
	Value *expr.Node
}

// Kernel is a set of stores, which all read the rows as they were before any.
// It is safe across goroutines.
type Kernel struct {
	// Rows is the number of rows that Run needs, with its work space.
	Rows int

	stride    int
	constants []float64 // each repeated to fill a vector
	// hoisted does what depends on no stored row, once for all repeats of body.
	hoisted, body pass
	memory        *executable
}

// pass is straight-line code for a group of lanes.
type pass struct {
	steps []step  // for the interpreter, unless there is an entry
	entry uintptr // of the machine code
	group int     // lanes at a time
	size  int     // operations
}

// Compile returns the kernel of the stores. Rows from reserved on are its work space.
func Compile(g *expr.Graph, stores []Store, reserved int, shape Shape) *Kernel {
	kernel.NoteMissingFMA()
	return compile(g, stores, reserved, shape, newMachine(shape))
}

// compile interprets if m is nil.
func compile(g *expr.Graph, stores []Store, reserved int, shape Shape, m machine) *Kernel {
	k := &Kernel{stride: Stride}
	body := make([]Store, len(stores))
	for i, s := range stores {
		body[i] = Store{s.Row, g.Lower(s.Value)}
	}
	p := planner{graph: g, reserved: reserved, places: map[*expr.Node]place{}}
	var hoisted []Store
	if shape == Single {
		k.stride = 1
	} else {
		hoisted = p.hoist(body)
	}
	passes := []*pass{&k.hoisted, &k.body}
	plans := [][]step{p.plan(hoisted), nil}
	for _, s := range hoisted {
		p.places[s.Value] = place{inRow, s.Row}
	}
	plans[1] = p.plan(body)
	k.constants = kernel.Aligned(len(p.constants)*kernel.Block + 1)
	for i, v := range p.constants {
		copy(k.constants[i*kernel.Block:], slices.Repeat([]float64{v}, kernel.Block))
	}
	if m != nil && k.assemble(m, passes, plans, p.reserved, shape) {
		return k
	}
	for i, pass := range passes {
		steps, rows := assignRows(plans[i], p.reserved)
		pass.steps, pass.group, pass.size, k.Rows = steps, 1, len(steps), max(k.Rows, rows)
	}
	return k
}

// assemble reports false if this process may not make memory executable.
func (k *Kernel) assemble(m machine, passes []*pass, plans [][]step, reserved int, shape Shape) bool {
	var code []byte
	offsets := make([]int, len(passes))
	for i, pass := range passes {
		copies := 1
		if shape == Many {
			copies = interleaving(len(plans[i]))
		}
		text, rows := generate(m, plans[i], reserved, k.stride, copies)
		offsets[i], code = len(code), append(code, text...)
		code = append(code, make([]byte, -len(code)&63)...)
		pass.group, pass.size, k.Rows = copies*m.width(), len(plans[i]), max(k.Rows, rows)
	}
	if k.memory = newExecutable(code); k.memory == nil {
		return false
	}
	for i, pass := range passes {
		pass.entry = k.memory.address(offsets[i])
	}
	return true
}

// Run applies the kernel that many times to the first lanes of the rows. It may
// work on the other lanes too.
func (k *Kernel) Run(rows []float64, lanes, repeats int) {
	if repeats < 1 {
		return
	}
	// These bounds are all that machine code relies on.
	if len(rows) < k.Rows*k.stride || lanes < 1 || lanes > min(k.stride, Lanes) {
		panic("jit: the rows do not fit the kernel")
	}
	if repeats == 1 && k.hoisted.size == 0 && k.body.entry != 0 { // a lone step is all overhead
		k.memory.call(k.body.entry, &rows[0], &k.constants[0], lanes, 1)
		return
	}
	if k.hoisted.size > 0 {
		k.run(&k.hoisted, rows, lanes, 1)
	}
	k.run(&k.body, rows, lanes, repeats)
}

func (k *Kernel) run(p *pass, rows []float64, lanes, repeats int) {
	if p.entry == 0 {
		k.interpret(p.steps, rows, lanes, repeats)
		return
	}
	for most := max(1, callWork/(1+p.size*lanes/4)); repeats > 0; repeats -= most {
		k.memory.call(p.entry, &rows[0], &k.constants[0], lanes, min(repeats, most))
	}
}

// Compiled reports whether the kernel runs as machine code.
func (k *Kernel) Compiled() bool { return k.body.entry != 0 }
