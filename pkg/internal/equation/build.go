// Package equation reads a map as a paper prints it, and compiles it.
package equation

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.org/itinera/pkg/internal/expr"
)

// The limits on a text.
const (
	MaxBytes   = 1 << 16
	MaxNesting = 100
	// MaxNames bounds the coordinates, and the parameters.
	MaxNames = 256
	// MaxOperations counts each distinct one, with the helpers written out.
	MaxOperations = 10_000
	// maxVisits ends a chain of helpers that each call the next twice.
	maxVisits = 50 * MaxOperations
)

// Parse returns the system that the text defines, or an [*Error].
func Parse(text string) (s *System, err error) {
	defer func() {
		if r := recover(); r != nil {
			fault, ok := r.(*Error)
			if !ok {
				panic(r)
			}
			s, err = nil, fault
		}
	}()
	if len(text) > MaxBytes {
		Position{1, 1}.fail("the text has %d bytes; the limit is %d", len(text), MaxBytes)
	}
	p := parser{tokens: scan(text)}
	b := builder{algebra: algebra{expr.NewGraph()}, definitions: p.definitions(), byName: map[string]*definition{}, values: map[*definition]*expr.Node{}}
	b.time = p.time
	return b.system(), nil
}

// builder turns terms into a graph, whose rows are the coordinates and then the parameters.
type builder struct {
	algebra
	definitions []*definition
	time        string
	byName      map[string]*definition
	rows        map[*definition]int
	// values holds those of the helpers with no arguments, and of the next coordinates.
	values map[*definition]*expr.Node
	// open lists the definitions that are being written out, to find a circle.
	open   []*definition
	visits int
}

// scope gives the arguments of a helper their values.
type scope map[string]*expr.Node

func (b *builder) system() *System {
	s := &System{graph: b.Graph}
	coordinates, params := b.declare()
	for _, d := range params {
		s.Params, s.Values = append(s.Params, d.text), append(s.Values, b.build(d.value, nil).Value())
	}
	for i, d := range coordinates {
		next := b.define(d, nil, d.Position)
		lift := next
		if next.Op == expr.Mod && next.Args[1].Op == expr.Const {
			if s.Moduli == nil {
				s.Moduli = make([]float64, len(coordinates))
			}
			s.Moduli[i], lift = next.Args[1].Value(), next.Args[0]
			// Func leaves the reduction to its caller, but fails where a step does.
			lift = b.Do(expr.IfLess, b.Do(expr.Abs, lift), b.Const(expr.MaxTurns*s.Moduli[i]), lift, b.Const(math.NaN()))
		}
		s.Names, s.next, s.lifts = append(s.Names, d.text), append(s.next, next), append(s.lifts, lift)
	}
	for _, d := range b.definitions { // a helper that nothing calls may be wrong too
		arguments := make([]*expr.Node, len(d.arguments))
		for i := range arguments {
			arguments[i] = b.Row(0)
		}
		b.define(d, arguments, d.Position)
	}
	s.TeX = func(values []float64) string { return typeset(b.definitions, params, b.time, values) }
	return s.publish()
}

// declare sorts the definitions, and gives rows to the coordinates and parameters.
func (b *builder) declare() (coordinates, params []*definition) {
	for _, d := range b.definitions {
		if len(d.arguments) == 1 && d.arguments[0] == b.time && b.readsTime(d.value) {
			d.arguments = nil // u(t) = f(x(t)) names a value, and is no function of t
		}
		if first := b.byName[d.text]; first != nil {
			cure := "give one of them another name"
			if first.coordinate != d.coordinate {
				cure = "a coordinate's start is given to Start, or in the settings"
			}
			d.fail("%s is defined on line %d already; %s", d.text, first.Line, cure)
		}
		b.byName[d.text] = d
		switch value := d.value; {
		case d.coordinate:
			coordinates = append(coordinates, d)
		case d.arguments == nil && (value.op == isNumber || (value.op == isNeg && value.args[0].op == isNumber)):
			params = append(params, d)
		}
		if max(len(coordinates), len(params)) > MaxNames {
			d.fail("a map has at most %d coordinates, and as many parameters", MaxNames)
		}
	}
	if coordinates == nil {
		at := Position{1, 1}
		if len(b.definitions) > 0 {
			at = b.definitions[0].Position
		}
		at.fail(`no coordinate is defined; write the next value of x as "x' = …", "x(t+1) = …" or "x_{n+1} = …"`)
	}
	b.rows = map[*definition]int{}
	for i, d := range slices.Concat(coordinates, params) {
		b.rows[d] = i
	}
	return coordinates, params
}

// readsTime reports whether t holds a coordinate with the time index, as x(t).
func (b *builder) readsTime(t *term) bool {
	b.visit(t)
	if _, timed := b.shift(t); timed && slices.ContainsFunc(b.definitions, func(d *definition) bool {
		return d.text == t.text && (d.coordinate || d.arguments == nil)
	}) {
		return true
	}
	return slices.ContainsFunc(t.args, b.readsTime)
}

// shift returns k if t has the form name(index + k).
func (b *builder) shift(t *term) (k int, ok bool) {
	if t.op != isCall || len(t.args) != 1 {
		return 0, false
	}
	index := t.args[0]
	if (index.op == "+" || index.op == "-") && index.args[1].op == isNumber {
		var err error
		if k, err = strconv.Atoi(index.op + index.args[1].text); err != nil {
			return 0, false
		}
		index = index.args[0]
	}
	return k, index.op == isName && b.isTime(index.text)
}

// isTime takes t or n for the index in a text that shows none on its left sides.
func (b *builder) isTime(index string) bool {
	return index == b.time || (b.time == "" && (index == "t" || index == "n") && b.byName[index] == nil)
}

// define returns the value of a definition, for these arguments.
func (b *builder) define(d *definition, arguments []*expr.Node, at Position) *expr.Node {
	if known := b.values[d]; known != nil {
		return known
	}
	if i := slices.Index(b.open, d); i >= 0 {
		var circle []string
		for _, link := range append(b.open[i:], d) {
			if circle = append(circle, link.text); link.coordinate {
				circle[len(circle)-1] += "'"
			}
		}
		at.fail("the definitions go round in a circle, %s; a value from the step before must be a coordinate, as in \"%s' = …\"",
			strings.Join(circle, " → "), d.text)
	}
	if len(b.open) == MaxNesting {
		at.fail("helpers are nested more than %d deep", MaxNesting)
	}
	inner := scope{}
	for i, name := range d.arguments {
		inner[name] = arguments[i]
	}
	b.open = append(b.open, d)
	value := b.build(d.value, inner)
	if b.open = b.open[:len(b.open)-1]; d.arguments == nil {
		b.values[d] = value
	}
	return value
}

var arithmetic = map[string]expr.Op{"+": expr.Add, "-": expr.Sub, "*": expr.Mul, "/": expr.Div, "^": expr.Pow, "mod": expr.Mod, isNeg: expr.Neg}

func (b *builder) visit(t *term) {
	if b.visits++; b.visits > maxVisits || b.Len() > MaxOperations {
		t.fail("with its helpers written out, the map has more than %d operations; write it as a Go function", MaxOperations)
	}
}

func (b *builder) build(t *term, in scope) *expr.Node {
	b.visit(t)
	zero, one := b.Const(0), b.Const(1)
	switch t.op {
	case isNumber:
		v, err := strconv.ParseFloat(t.text, 64)
		if err != nil {
			t.fail("%s is not a number that a float64 holds", t.text)
		}
		return b.Const(v)
	case isName:
		return b.lookUp(t, in)
	case isNext:
		return b.at(t, t.text, 1)
	case isCall:
		return b.call(t, in)
	case isCases:
		value := b.Const(math.NaN()) // where no case holds
		if !isOpen(t) {
			value = b.build(t.args[len(t.args)-1], in)
		}
		for i := len(t.args)/2 - 1; i >= 0; i-- {
			value = b.when(t.args[2*i+1], in, b.build(t.args[2*i], in), value)
		}
		return value
	}
	op, ok := arithmetic[t.op]
	if !ok { // a condition is 1 where it holds, and 0 elsewhere
		return b.when(t, in, one, zero)
	}
	args := b.buildAll(t.args, in)
	if op == expr.Pow && args[0].Is(math.E) {
		op, args = expr.Exp, args[1:]
	}
	return b.checked(t, b.Do(op, args...))
}

// checked refuses a modulus that makes no sense.
func (b *builder) checked(t *term, n *expr.Node) *expr.Node {
	if n.Op == expr.Mod && n.Args[1].Op == expr.Const && !(n.Args[1].Value() > 0 && n.Args[1].Value() < 0x1p900) {
		t.fail("the modulus is %v; it must be positive, and not huge", n.Args[1].Value())
	}
	return n
}

func (b *builder) buildAll(terms []*term, in scope) (nodes []*expr.Node) {
	for _, t := range terms {
		nodes = append(nodes, b.build(t, in))
	}
	return nodes
}

// when returns yes where the condition holds, and no elsewhere.
func (b *builder) when(condition *term, in scope, yes, no *expr.Node) *expr.Node {
	args := condition.args
	switch {
	case condition.op == "not":
		return b.when(args[0], in, no, yes)
	case condition.op == "and":
		return b.when(args[0], in, b.when(args[1], in, yes, no), no)
	case condition.op == "or":
		return b.when(args[0], in, yes, b.when(args[1], in, yes, no))
	case slices.Contains(comparisons, condition.op):
		return b.choose(condition.op, b.build(args[0], in), b.build(args[1], in), yes, no)
	}
	return b.choose("!=", b.build(condition, in), b.Const(0), yes, no)
}

// at returns a coordinate, k steps from now.
func (b *builder) at(t *term, name string, k int) *expr.Node {
	d := b.byName[name]
	switch {
	case d == nil || !d.coordinate:
		t.fail("%[1]s is not a coordinate, and so has no other time; make it one with \"%[1]s' = …\"", name)
	case k == 1:
		return b.define(d, nil, t.Position)
	case k != 0:
		t.fail("a map sees only the present; for the step before, add a coordinate, as in \"%[1]s_old' = %[1]s\"", name)
	}
	return b.Row(b.rows[d])
}

func (b *builder) lookUp(t *term, in scope) *expr.Node {
	d, timed := b.byName[t.text], timedName.FindStringSubmatch(t.text)
	row, hasRow := b.rows[d]
	constant, isConstant := constants[t.text]
	switch {
	case in[t.text] != nil:
		return in[t.text]
	case hasRow:
		return b.Row(row)
	case d != nil && d.arguments == nil:
		return b.define(d, nil, t.Position)
	case d != nil:
		t.fail("%s is a function; write %[1]s(%s)", t.text, strings.Join(d.arguments, ", "))
	case timed != nil && b.isTime(timed[2]) && b.byName[timed[1]] != nil:
		k, _ := strconv.Atoi(cmp.Or(timed[3], "0")) // too many digits give the largest int
		return b.at(t, timed[1], k)
	case !isConstant:
		t.fail("%s is not defined; %s", t.text, b.cure(t.text, in))
	}
	return b.Const(constant)
}

func (b *builder) call(t *term, in scope) *expr.Node {
	d := b.byName[t.text]
	f, builtIn := functions[t.text]
	k, timed := b.shift(t)
	_, isConstant := constants[t.text]
	switch {
	case d != nil && d.arguments != nil && in[t.text] == nil:
		f = function{len(d.arguments), func(_ algebra, args []*expr.Node) *expr.Node { return b.define(d, args, t.Position) }}
	case d != nil && timed && (d.coordinate || k != 0):
		return b.at(t, t.text, k)
	case d != nil && timed:
		return b.lookUp(t, in)
	case builtIn && d == nil && in[t.text] == nil:
	case d != nil || isConstant || in[t.text] != nil:
		t.fail(`%[1]s is not a function; for a product, write %[1]s*(…)`, t.text)
	default:
		if cure := b.nearMiss(t.text, in); cure != "" {
			t.fail("%s is not defined; %s", t.text, cure)
		}
		t.fail(`%[1]s is not a known function; define it, as in "%[1]s(u) = …"`, t.text)
	}
	args := b.buildAll(t.args, in)
	if f.arity == 0 && len(args) >= 2 {
		for _, next := range args[1:] {
			args[0] = f.build(b.algebra, []*expr.Node{args[0], next})
		}
		return args[0]
	}
	if len(args) != f.arity {
		t.fail("%s has %d arguments here, but takes %d", t.text, len(args), cmp.Or(f.arity, 2))
	}
	return b.checked(t, f.build(b.algebra, args))
}
