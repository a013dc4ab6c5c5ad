package jit

import (
	"slices"

	"example.org/itinera/pkg/internal/expr"
)

// place is where a step finds or leaves a value.
type place struct {
	kind  placeKind
	index int
}

type placeKind uint8

const (
	nowhere placeKind = iota
	inRow
	inConstant
	inTemporary // the result of the step with that index
)

// step is one primitive, or with the op store a copy to a row.
type step struct {
	op     expr.Op
	shift  int
	args   [4]place
	result place
}

const store = expr.Row

func (s *step) operands() []place {
	if i := slices.Index(s.args[:], place{}); i >= 0 {
		return s.args[:i]
	}
	return s.args[:]
}

// planner puts the nodes of a graph in an order.
type planner struct {
	graph     *expr.Graph
	reserved  int
	constants []float64
	places    map[*expr.Node]place // of the constants, and of what is hoisted
}

// hoist gives a new row to each largest term that depends on no stored row.
func (p *planner) hoist(stores []Store) (hoisted []Store) {
	varies, seen := map[*expr.Node]bool{}, map[*expr.Node]bool{}
	for _, s := range stores {
		varies[p.graph.Row(s.Row)] = true
	}
	var visit func(n *expr.Node)
	kept := map[*expr.Node]bool{}
	visit = func(n *expr.Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		for _, arg := range n.Operands() {
			visit(arg)
			varies[n] = varies[n] || varies[arg]
		}
		for _, arg := range n.Operands() {
			if varies[n] && !varies[arg] && arg.Op.IsPrimitive() && !kept[arg] {
				kept[arg], hoisted = true, append(hoisted, Store{p.reserved, arg})
				p.reserved++
			}
		}
	}
	for _, s := range stores {
		visit(s.Value)
	}
	return hoisted
}

// plan returns the steps of the stores. Each row is stored as soon as its value
// is known and its old one has been read for the last time.
func (p *planner) plan(stores []Store) []step {
	var steps []step
	temporaries, lastRead := map[*expr.Node]place{}, map[place]int{}
	var visit func(n *expr.Node) place
	visit = func(n *expr.Node) place {
		if at, ok := p.places[n]; ok {
			return at
		}
		switch at, ok := temporaries[n]; {
		case ok:
			return at
		case n.Op == expr.Row:
			return place{inRow, n.Index}
		case n.Op == expr.Const:
			p.places[n], p.constants = place{inConstant, len(p.constants)}, append(p.constants, n.Value())
			return p.places[n]
		}
		s := step{op: n.Op, shift: n.Index}
		for i, arg := range n.Operands() {
			s.args[i] = visit(arg)
		}
		for _, arg := range s.operands() {
			lastRead[arg] = len(steps)
		}
		s.result = place{inTemporary, len(steps)}
		temporaries[n], steps = s.result, append(steps, s)
		return s.result
	}
	values := make([]place, len(stores))
	for i, s := range stores {
		if s.Value.Op == expr.Row { // which may be stored to itself, so it is copied first
			s.Value = p.graph.Do(expr.Or, s.Value, s.Value)
		}
		values[i] = visit(s.Value)
	}
	after := make([][]step, len(steps)+1)
	for i, s := range stores {
		row := place{inRow, s.Row}
		when := len(steps)
		if values[i].kind == inTemporary {
			when = max(values[i].index, lastRead[row])
		}
		after[when] = append(after[when], step{op: store, args: [4]place{values[i]}, result: row})
	}
	var all []step
	for i, s := range steps {
		all = append(append(all, s), after[i]...)
	}
	return append(all, after[len(steps)]...)
}

// workRows hands out the rows past those reserved, and takes them back.
type workRows struct {
	end  int
	free []int
}

func (w *workRows) take() place {
	if len(w.free) == 0 {
		w.free, w.end = append(w.free, w.end), w.end+1
	}
	row := w.free[len(w.free)-1]
	w.free = w.free[:len(w.free)-1]
	return place{inRow, row}
}

func (w *workRows) release(at place) { w.free = append(w.free, at.index) }
