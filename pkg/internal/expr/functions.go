package expr

import (
	"math"

	"example.org/itinera/pkg/internal/kernel"
)

const (
	signBit, mantissaBits = 1 << 63, 1<<52 - 1
	// Adding toInteger rounds to a whole number, and leaves it in the low bits.
	toInteger = 0x1.8p52
	// ln 2 and π/2 are each the sum of these parts.
	ln2Rest                   = 2.3190468138462996e-17
	halfPiRest, halfPiResidue = 6.123233995736766e-17, -1.4973849048591698e-33
	// MaxAngle is where sin and cos turn NaN: doubles there are 1/128 apart.
	MaxAngle = 0x1p45
	// MaxTurns is where a remainder turns NaN, having no digit left.
	MaxTurns = 0x1p52
)

// Each series interpolates, at Chebyshev nodes, what is left of its function
// after the leading terms.
var (
	// (eʳ−1−r)/r², for |r| ≤ ½ ln 2
	expSeries = []float64{
		0.5000000000000001, 0.16666666666666669, 0.041666666666624136, 0.008333333333330063, 0.001388888891720967,
		0.00019841269863050506, 2.4801521302241082e-05, 2.7557268464831627e-06, 2.7620085455018414e-07, 2.510038319586702e-08,
	}
	// (sin r − r)/r³ and (cos r − 1)/r² in r², for |r| ≤ π/4
	sinSeries = []float64{
		-0.16666666666666663, 0.008333333333330684, -0.00019841269836362113, 2.755731589908745e-06,
		-2.5051089888500053e-08, 1.591513837397633e-10,
	}
	cosSeries = []float64{
		-0.5, 0.041666666666666664, -0.001388888888888723, 2.480158729851767e-05, -2.755731714444461e-07,
		2.0876120020701785e-09, -1.1380761312687717e-11,
	}
	// (arctan r − r)/r³ in r², for |r| ≤ tan π/8
	atanSeries = []float64{
		-0.3333333333333333, 0.19999999999995513, -0.1428571428466518, 0.11111111015146714, -0.0909090457366906,
		0.07692183087342026, -0.06664509989818045, 0.058581362519061465, -0.05085383488842831, 0.03922974453661223,
		-0.019174543572021332,
	}
	// 2(artanh r − r)/r³ in r², for |r| ≤ 3 − √8
	logSeries = []float64{
		0.666666666666667, 0.3999999999989945, 0.28571428626001427, 0.22222211130560726, 0.18182889433757515,
		0.15331711346672997, 0.14616576421644387,
	}
)

// expand writes a function of a and b in primitives, with no branch. NaN stays NaN.
func (g *Graph) expand(op Op, a, b *Node) *Node {
	do, c := g.primitive, g.Const
	switch op {
	case Neg:
		return do(Xor, a, g.Bits(signBit))
	case Abs:
		return g.abs(a)
	case Mod:
		return g.mod(a, b)
	case Pow:
		return g.pow(a, b)
	case Exp:
		return g.exp(a)
	case Log:
		return g.log(a)
	case Sin, Cos:
		return g.circular(op, a)
	case Atan2:
		return g.atan2(a, b)
	case Cosh:
		root := g.exp(do(Mul, c(0.5), g.abs(a))) // eᵃ itself overflows too soon
		half := do(Mul, do(Mul, c(0.5), root), root)
		return do(Add, half, do(Div, c(0.25), half))
	case Sinh:
		e := g.expm1(g.abs(a))
		small := do(Mul, c(0.5), do(Add, e, do(Div, e, do(Add, e, c(1)))))
		return g.withSign(do(IfLess, g.abs(a), c(20), small, g.expand(Cosh, a, nil)), a)
	case Tanh:
		e := g.expm1(do(Mul, c(2), g.abs(a)))
		return g.withSign(do(Div, e, do(Add, e, c(2))), a)
	case TanhSlope:
		e := g.exp(do(Mul, c(-2), g.abs(a)))
		sum := do(Add, e, c(1))
		return do(Div, do(Mul, c(4), e), do(Mul, sum, sum))
	default:
		return g.sigmoid(op, a)
	}
}

// primitive is Do without the simplifications, which may bring in a Neg.
func (g *Graph) primitive(op Op, args ...*Node) *Node {
	n := Node{Op: op}
	copy(n.Args[:], args)
	for _, arg := range args {
		if arg.Op != Const {
			return g.intern(n)
		}
	}
	return g.make(n)
}

func (g *Graph) abs(a *Node) *Node { return g.primitive(And, a, g.Bits(signBit-1)) }

// withSign flips the sign of a where that of from is set.
func (g *Graph) withSign(a, from *Node) *Node {
	return g.primitive(Xor, a, g.primitive(And, from, g.Bits(signBit)))
}

// horner returns the series in x.
func (g *Graph) horner(x *Node, series []float64) *Node {
	sum := g.Const(series[len(series)-1])
	for k := len(series) - 2; k >= 0; k-- {
		sum = g.primitive(MulAdd, sum, x, g.Const(series[k]))
	}
	return sum
}

// mod has the bits of math.Mod, moved into [0, b). It is NaN unless b is positive.
func (g *Graph) mod(a, b *Node) *Node {
	do, zero, nan := g.primitive, g.Const(0), g.Const(math.NaN())
	b = do(IfLess, zero, b, b, nan)
	turns := do(Floor, g.Lower(g.Do(Div, a, b)))
	r := do(MulSub, turns, b, a)
	r = do(IfLess, r, zero, do(Add, r, b), r) // the quotient was rounded up
	r = do(IfAtMost, b, r, zero, r)           // a tiny negative remainder was
	return do(IfLess, g.abs(a), do(Mul, g.Const(MaxTurns), b), r, nan)
}

// expParts writes eˣ as half·(2 + excess), where half is a power of two, and
// returns offset + excess. For x under −708 half is 0, which spares the slow
// denormal numbers.
func (g *Graph) expParts(x *Node, offset float64) (half, sum *Node) {
	do, c := g.primitive, g.Const
	const bias = toInteger + 1022
	shifted := do(MulAdd, x, c(math.Log2E), c(bias))
	k := do(Sub, shifted, c(bias))
	r := do(MulSub, k, c(ln2Rest), do(MulSub, k, c(math.Ln2), x))
	// The even and the odd terms are summed apart, which halves the wait.
	var terms [2][]float64
	for i, coefficient := range expSeries {
		terms[i%2] = append(terms[i%2], 2*coefficient)
	}
	z := do(Mul, r, r)
	series := do(MulAdd, r, g.horner(z, terms[1]), g.horner(z, terms[0]))
	return g.Shift(ShiftLeft, shifted, 52), do(MulAdd, do(MulAdd, series, r, c(2)), r, c(offset))
}

func (g *Graph) exp(x *Node) *Node {
	do, c := g.primitive, g.Const
	half, sum := g.expParts(do(Min, c(710), do(Max, c(-708.3), x)), 2)
	return do(Mul, half, sum)
}

// expm1 returns eˣ−1 for x ≥ 0, which it caps at 80.
func (g *Graph) expm1(x *Node) *Node {
	do, c := g.primitive, g.Const
	half, excess := g.expParts(do(Min, c(80), x), 0)
	return do(MulAdd, half, excess, do(MulAdd, half, c(2), c(-1)))
}

// Exponent returns the binary exponent of x, which is positive, less the bias.
func (g *Graph) Exponent(x *Node, bias float64) *Node {
	return g.primitive(Sub, g.primitive(Or, g.Shift(ShiftRight, x, 52), g.Const(0x1p52)), g.Const(0x1p52+1023+bias))
}

func (g *Graph) log(x *Node) *Node {
	do, c := g.primitive, g.Const
	normal := do(IfLess, x, c(0x1p-1000), do(Mul, x, c(0x1p100)), x)
	k := do(Sub, g.Exponent(normal, 0), do(IfLess, x, c(0x1p-1000), c(100), c(0)))
	m := do(Or, do(And, normal, g.Bits(mantissaBits)), c(1))
	k, m = do(IfLess, m, c(math.Sqrt2), k, do(Add, k, c(1))), do(IfLess, m, c(math.Sqrt2), m, do(Mul, m, c(0.5)))
	s := do(Div, do(Sub, m, c(1)), do(Add, m, c(1))) // ln m = 2 artanh s
	z := do(Mul, s, s)
	sum := do(MulAdd, do(Mul, s, z), g.horner(z, logSeries), do(Add, s, s))
	sum = do(MulAdd, k, c(math.Ln2), do(MulAdd, k, c(ln2Rest), sum))
	sum = do(IfLess, x, c(math.Inf(1)), sum, x)
	return do(IfLess, c(0), x, sum, do(IfAtMost, c(0), x, c(math.Inf(-1)), c(math.NaN())))
}

// pow takes a negative base only to a whole exponent.
func (g *Graph) pow(x, y *Node) *Node {
	do, c := g.primitive, g.Const
	size := do(IfAtMost, g.abs(y), c(0), c(1), g.exp(do(Mul, y, g.log(g.abs(x)))))
	parity := do(MulSub, c(2), do(Floor, do(Mul, y, c(0.5))), y)
	sign := do(IfLess, do(Floor, y), y, c(math.NaN()), do(MulSub, c(2), parity, c(1)))
	return do(IfLess, x, c(0), do(Mul, sign, size), size)
}

// circular returns sin x or cos x, from the remainder r of x after k quarter turns.
func (g *Graph) circular(op Op, x *Node) *Node {
	do, c := g.primitive, g.Const
	shifted := do(MulAdd, x, c(2/math.Pi), c(toInteger))
	k := do(IfLess, g.abs(x), c(MaxAngle), do(Sub, shifted, c(toInteger)), c(math.NaN()))
	r := do(MulSub, k, c(halfPiResidue), do(MulSub, k, c(halfPiRest), do(MulSub, k, c(math.Pi/2), x)))
	z := do(Mul, r, r)
	odd, even := do(MulAdd, z, g.horner(z, cosSeries), c(1)), do(MulAdd, do(Mul, r, z), g.horner(z, sinSeries), r)
	lowBit := do(And, shifted, g.Bits(math.Float64bits(0x1p52)|1))
	if op == Cos {
		odd, even, shifted = even, odd, do(Add, shifted, c(1))
	}
	return g.withSign(do(IfLess, c(0x1p52), lowBit, odd, even), g.Shift(ShiftLeft, shifted, 62))
}

func (g *Graph) atan2(y, x *Node) *Node {
	do, c := g.primitive, g.Const
	ay, ax := g.abs(y), g.abs(x)
	small, large := do(IfLess, ax, ay, ax, ay), do(IfLess, ax, ay, ay, ax)
	t := do(IfAtMost, do(Add, ax, ay), c(0), c(0), do(Div, small, large))
	const cut = math.Sqrt2 - 1
	r := do(IfLess, c(cut), t, do(Div, do(Sub, t, c(1)), do(Add, t, c(1))), t)
	z := do(Mul, r, r)
	angle := do(Add, do(MulAdd, do(Mul, r, z), g.horner(z, atanSeries), r), do(IfLess, c(cut), t, c(math.Pi/4), c(0)))
	angle = do(IfLess, ax, ay, do(Sub, c(math.Pi/2), angle), angle)
	return g.withSign(do(IfLess, x, c(0), do(Sub, c(math.Pi), angle), angle), y)
}

// sigmoid has the bits of kernel.SigmoidSlope, which the networks use.
func (g *Graph) sigmoid(op Op, u *Node) *Node {
	do, c := g.primitive, g.Const
	const bias = toInteger + 1023
	t := do(Mul, u, c(-math.Log2E))
	// At the lower cut the quotient is exactly 1. An upper one of 1024 makes it 0.
	t = do(IfAtMost, c(kernel.Saturation), t, c(1024), do(Max, c(-kernel.Saturation), t))
	shifted := do(Add, t, c(bias))
	r := do(Sub, t, do(Sub, shifted, c(bias)))
	z, power := do(Mul, r, r), g.Shift(ShiftLeft, shifted, 52)
	odd := do(Mul, r, do(MulAdd, do(Add, z, c(kernel.Odd3)), z, c(kernel.Odd1)))
	even := g.horner(z, []float64{kernel.Even0, kernel.Even2, kernel.Even4})
	a, b := do(Sub, even, odd), do(Add, even, odd)
	sum := do(MulAdd, power, b, a)
	x := do(Div, a, sum)
	if op == Sigmoid {
		return x
	}
	return do(IfAtMost, c(kernel.Saturation), g.abs(t), c(0), do(Mul, x, do(Div, do(Mul, power, b), sum)))
}
