// Package expr holds arithmetic as a graph, differentiates it, and expands its
// functions into a few primitive operations. Each of those is defined to the
// last bit by IEEE 754, so a graph has the same value on every machine.
package expr

import "math"

// Op is the operation of a [Node], whose arguments are called a, b, c and d here.
type Op uint8

// The leaves, the primitives, and the functions that [Graph.Lower] expands.
const (
	Const Op = iota
	Row      // an input

	Add
	Sub
	Mul
	Div
	Sqrt
	Floor
	MulAdd // c + a·b, rounded once
	MulSub // c − a·b, rounded once
	Min    // a if a < b, or else b
	Max    // a if a > b, or else b
	IfLess // c if a < b, or else d
	IfAtMost
	And // of the bits
	Or
	Xor
	ShiftLeft // the bits of a, by the node's Index
	ShiftRight

	Neg
	Abs
	Mod // in [0, b)
	Pow
	Exp
	Log
	Sin
	Cos
	Atan2
	Sinh
	Cosh
	Tanh
	TanhSlope
	Sigmoid
	SigmoidSlope
)

// IsPrimitive reports whether [Apply] takes the operation.
func (op Op) IsPrimitive() bool { return Add <= op && op <= ShiftRight }

// Apply is the specification of the primitives, which machine code must repeat.
// The bits of a NaN are not specified, and no expansion lets them show.
func Apply(op Op, shift int, a, b, c, d float64) float64 {
	switch op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return float64(a * b)
	case Div:
		return a / b
	case Sqrt:
		return math.Sqrt(a)
	case Floor:
		return math.Floor(a)
	case MulAdd:
		return math.FMA(a, b, c)
	case MulSub:
		return math.FMA(-a, b, c)
	case Min:
		return choose(a < b, a, b)
	case Max:
		return choose(a > b, a, b)
	case IfLess:
		return choose(a < b, c, d)
	case IfAtMost:
		return choose(a <= b, c, d)
	case And:
		return math.Float64frombits(math.Float64bits(a) & math.Float64bits(b))
	case Or:
		return math.Float64frombits(math.Float64bits(a) | math.Float64bits(b))
	case Xor:
		return math.Float64frombits(math.Float64bits(a) ^ math.Float64bits(b))
	case ShiftLeft:
		return math.Float64frombits(math.Float64bits(a) << shift)
	case ShiftRight:
		return math.Float64frombits(math.Float64bits(a) >> shift)
	default:
		panic("expr: not a primitive")
	}
}

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}
