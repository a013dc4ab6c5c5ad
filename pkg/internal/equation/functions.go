package equation

import (
	"math"

	"example.org/itinera/pkg/internal/expr"
)

// function is one that every text may call.
type function struct {
	// arity is the number of arguments, or 0 for two or more, which are folded.
	arity int
	build func(b algebra, args []*expr.Node) *expr.Node
}

func direct(op expr.Op, arity int) function {
	return function{arity, func(b algebra, args []*expr.Node) *expr.Node { return b.Do(op, args...) }}
}

func unary(f func(b algebra, x *expr.Node) *expr.Node) function {
	return function{1, func(b algebra, args []*expr.Node) *expr.Node { return f(b, args[0]) }}
}

func logarithm(lnBase float64) function {
	return unary(func(b algebra, x *expr.Node) *expr.Node { return b.Do(expr.Div, b.Do(expr.Log, x), b.Const(lnBase)) })
}

var functions = map[string]function{
	"sqrt": direct(expr.Sqrt, 1), "abs": direct(expr.Abs, 1), "floor": direct(expr.Floor, 1), "mod": direct(expr.Mod, 2),
	"exp": direct(expr.Exp, 1), "log": direct(expr.Log, 1), "pow": direct(expr.Pow, 2),
	"log2": logarithm(math.Ln2), "log10": logarithm(math.Ln10),
	"sin": direct(expr.Sin, 1), "cos": direct(expr.Cos, 1), "atan2": direct(expr.Atan2, 2),
	"sinh": direct(expr.Sinh, 1), "cosh": direct(expr.Cosh, 1), "tanh": direct(expr.Tanh, 1), "sigmoid": direct(expr.Sigmoid, 1),

	"tan":  unary(func(b algebra, x *expr.Node) *expr.Node { return b.Do(expr.Div, b.Do(expr.Sin, x), b.Do(expr.Cos, x)) }),
	"atan": unary(func(b algebra, x *expr.Node) *expr.Node { return b.Do(expr.Atan2, x, b.Const(1)) }),
	"asin": unary(func(b algebra, x *expr.Node) *expr.Node { return b.Do(expr.Atan2, x, b.otherSide(x)) }),
	"acos": unary(func(b algebra, x *expr.Node) *expr.Node { return b.Do(expr.Atan2, b.otherSide(x), x) }),
	"frac": unary(func(b algebra, x *expr.Node) *expr.Node { return b.Do(expr.Mod, x, b.Const(1)) }),
	"ceil": unary(func(b algebra, x *expr.Node) *expr.Node {
		return b.Do(expr.Neg, b.Do(expr.Floor, b.Do(expr.Neg, x)))
	}),
	"round": unary(func(b algebra, x *expr.Node) *expr.Node { // halves go away from zero
		size := b.Do(expr.Floor, b.Do(expr.Add, b.Do(expr.Abs, x), b.Const(math.Nextafter(0.5, 0))))
		return b.Do(expr.IfLess, x, b.Const(0), b.Do(expr.Neg, size), size)
	}),
	"sign": unary(func(b algebra, x *expr.Node) *expr.Node {
		zero := b.Const(0)
		return b.Do(expr.IfLess, zero, x, b.Const(1), b.choose("<", x, zero, b.Const(-1), zero))
	}),
	"step": unary(func(b algebra, x *expr.Node) *expr.Node { return b.choose("<", x, b.Const(0), b.Const(0), b.Const(1)) }),

	"min": {0, func(b algebra, args []*expr.Node) *expr.Node {
		return b.choose("<=", args[0], args[1], args[0], args[1])
	}},
	"max": {0, func(b algebra, args []*expr.Node) *expr.Node {
		return b.choose(">=", args[0], args[1], args[0], args[1])
	}},
	"ifelse": {3, func(b algebra, args []*expr.Node) *expr.Node {
		return b.choose("!=", args[0], b.Const(0), args[1], args[2])
	}},
}

func init() {
	for alias, name := range map[string]string{
		"ln": "log", "sgn": "sign", "arctan": "atan", "arcsin": "asin", "arccos": "acos", "arctan2": "atan2",
		"heaviside": "step", "logistic": "sigmoid", "where": "ifelse", "minimum": "min", "maximum": "max",
	} {
		functions[alias] = functions[name]
	}
}

var constants = map[string]float64{"pi": math.Pi, "π": math.Pi, "e": math.E}

// algebra builds what is not a single operation.
type algebra struct{ *expr.Graph }

// otherSide returns √(1−x²).
func (b algebra) otherSide(x *expr.Node) *expr.Node {
	return b.Do(expr.Sqrt, b.Do(expr.Mul, b.Do(expr.Sub, b.Const(1), x), b.Do(expr.Add, b.Const(1), x)))
}

// choose returns yes if x and y compare so, and no if they do not. If either is
// NaN it returns NaN, so that no rule hides an orbit that has left its domain.
func (b algebra) choose(comparison string, x, y, yes, no *expr.Node) *expr.Node {
	nan := b.Const(math.NaN())
	switch comparison {
	case "<":
		return b.Do(expr.IfLess, x, y, yes, b.Do(expr.IfAtMost, y, x, no, nan))
	case "<=":
		return b.choose("<", y, x, no, yes)
	case ">":
		return b.choose("<", y, x, yes, no)
	case ">=":
		return b.choose("<", x, y, no, yes)
	case "!=":
		return b.Do(expr.IfLess, x, y, yes, b.choose("<", y, x, yes, no))
	}
	return b.choose("!=", x, y, no, yes)
}
