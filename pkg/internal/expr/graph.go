package expr

import (
	"math"
	"slices"
)

// Node is an operation on other nodes. It never changes.
type Node struct {
	Op Op
	// Index is the number of a Row, or the size of a shift.
	Index int
	// Args is nil past the operation's arguments.
	Args [4]*Node
	bits uint64 // of a Const
}

// Value returns the value of a Const.
func (n *Node) Value() float64 { return math.Float64frombits(n.bits) }

// Is reports whether n is the constant v.
func (n *Node) Is(v float64) bool { return n.Op == Const && n.Value() == v }

// Operands returns the arguments that n has.
func (n *Node) Operands() []*Node {
	if i := slices.Index(n.Args[:], nil); i >= 0 {
		return n.Args[:i]
	}
	return n.Args[:]
}

// Graph makes nodes, so that equal terms are one node. It folds constants, and
// simplifies only where that changes no bit. It is not safe across goroutines.
type Graph struct {
	nodes   map[Node]*Node
	lowered map[*Node]*Node
}

// NewGraph returns an empty graph.
func NewGraph() *Graph { return &Graph{nodes: map[Node]*Node{}, lowered: map[*Node]*Node{}} }

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.nodes) }

func (g *Graph) intern(n Node) *Node {
	if known, ok := g.nodes[n]; ok {
		return known
	}
	fresh := new(n)
	g.nodes[n] = fresh
	return fresh
}

// Const returns the constant v.
func (g *Graph) Const(v float64) *Node { return g.Bits(math.Float64bits(v)) }

// Bits returns the constant with these bits.
func (g *Graph) Bits(bits uint64) *Node { return g.intern(Node{Op: Const, bits: bits}) }

// Row returns input i.
func (g *Graph) Row(i int) *Node { return g.intern(Node{Op: Row, Index: i}) }

// Shift returns the bits of a, moved by ShiftLeft or ShiftRight.
func (g *Graph) Shift(op Op, a *Node, by int) *Node {
	return g.make(Node{Op: op, Index: by, Args: [4]*Node{a}})
}

// Do returns the operation on the arguments.
func (g *Graph) Do(op Op, args ...*Node) *Node {
	n := Node{Op: op}
	copy(n.Args[:], args)
	return g.make(n)
}

func (g *Graph) make(n Node) *Node {
	if slices.ContainsFunc(n.Operands(), func(arg *Node) bool { return arg.Op != Const }) {
		if simpler := g.simplify(n.Op, n.Args); simpler != nil {
			return simpler
		}
		return g.intern(n)
	}
	if !n.Op.IsPrimitive() {
		return g.expand(n.Op, n.Args[0], n.Args[1])
	}
	var v [4]float64
	for i, arg := range n.Operands() {
		v[i] = arg.Value()
	}
	return g.Const(Apply(n.Op, n.Index, v[0], v[1], v[2], v[3]))
}

// simplify returns nil if it finds nothing. It moves signs outwards, where a sum
// absorbs them.
func (g *Graph) simplify(op Op, args [4]*Node) *Node {
	a, b := args[0], args[1]
	switch product := op == Mul || op == Div; {
	case op == Neg && a.Op == Neg:
		return a.Args[0]
	case op == Add && b.Op == Neg:
		return g.Do(Sub, a, b.Args[0])
	case op == Add && a.Op == Neg:
		return g.Do(Sub, b, a.Args[0])
	case op == Sub && b.Op == Neg:
		return g.Do(Add, a, b.Args[0])
	case product && a.Op == Neg:
		return g.Do(Neg, g.Do(op, a.Args[0], b))
	case product && b.Op == Neg:
		return g.Do(Neg, g.Do(op, a, b.Args[0]))
	case op == Mul && b.Op == Const:
		return g.Do(Mul, b, a)
	case op == Mul && a.Is(1):
		return b
	case op == Mul && a.Is(-1):
		return g.Do(Neg, b)
	case op == Div && b.Op == Const && isPowerOfTwo(b.Value()):
		return g.Do(Mul, g.Const(1/b.Value()), a)
	case op == Pow && b.Is(0.5):
		return g.Do(Sqrt, a)
	case op == Pow && b.Op == Const && b.Value() == math.Trunc(b.Value()) && math.Abs(b.Value()) <= 1024:
		return g.power(a, int(b.Value()))
	case (op == IfLess || op == IfAtMost) && a.Op == Const && b.Op == Const:
		return args[int(Apply(op, 0, a.Value(), b.Value(), 2, 3))]
	case (op == IfLess || op == IfAtMost) && args[2] == args[3]:
		return args[2]
	}
	return nil
}

func isPowerOfTwo(v float64) bool {
	fraction, exponent := math.Frexp(v)
	return math.Abs(fraction) == 0.5 && -1000 < exponent && exponent < 1000
}

// power returns aⁿ by squaring.
func (g *Graph) power(a *Node, n int) *Node {
	switch {
	case n < 0:
		return g.Do(Div, g.Const(1), g.power(a, -n))
	case n == 0:
		return g.Const(1)
	case n%2 == 1:
		return g.Do(Mul, g.power(a, n-1), a)
	}
	root := g.power(a, n/2)
	return g.Do(Mul, root, root)
}

// Lower returns n with its functions expanded into primitives.
func (g *Graph) Lower(n *Node) *Node {
	if n.Op == Const || n.Op == Row {
		return n
	}
	if known, ok := g.lowered[n]; ok {
		return known
	}
	low := *n
	for i, arg := range n.Operands() {
		low.Args[i] = g.Lower(arg)
	}
	if n.Op.IsPrimitive() {
		g.lowered[n] = g.intern(low)
	} else {
		g.lowered[n] = g.expand(n.Op, low.Args[0], low.Args[1])
	}
	return g.lowered[n]
}

// Substitute returns the roots with each of the first rows replaced by a node.
// The roots may be from another graph.
func (g *Graph) Substitute(roots, rows []*Node) []*Node {
	known := map[*Node]*Node{}
	var visit func(n *Node) *Node
	visit = func(n *Node) *Node {
		if n.Op == Row && n.Index < len(rows) {
			return rows[n.Index]
		}
		if known[n] == nil {
			changed := *n
			for i, arg := range n.Operands() {
				changed.Args[i] = visit(arg)
			}
			known[n] = g.intern(changed)
		}
		return known[n]
	}
	result := make([]*Node, len(roots))
	for i, root := range roots {
		result[i] = visit(root)
	}
	return result
}
