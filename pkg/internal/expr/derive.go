package expr

// Derive returns the derivative of each root along a direction, which gives the
// rate of each row that varies. At a corner or a jump it is that of the piece
// that is taken there. Unlike the roots, it fuses products with sums.
func (g *Graph) Derive(roots []*Node, direction map[int]*Node) []*Node {
	d := deriver{g, direction, map[*Node]*Node{}}
	rates := make([]*Node, len(roots))
	for i, root := range roots {
		rates[i] = d.orZero(d.of(root))
	}
	return rates
}

// deriver is forward differentiation. A nil node is a derivative that is zero
// whatever it is multiplied by.
type deriver struct {
	*Graph
	direction map[int]*Node
	known     map[*Node]*Node
}

func (d deriver) of(n *Node) *Node {
	if n.Op == Row {
		return d.direction[n.Index]
	}
	rate, ok := d.known[n]
	if !ok {
		var rates [4]*Node
		for i, arg := range n.Operands() {
			rates[i] = d.of(arg)
		}
		if rates != [4]*Node{} {
			rate = d.chain(n, rates)
		}
		d.known[n] = rate
	}
	return rate
}

// chain returns the derivative of n, given those of its arguments.
func (d deriver) chain(n *Node, rates [4]*Node) *Node {
	do, c := d.Do, d.Const
	a, b, da, db := n.Args[0], n.Args[1], rates[0], rates[1]
	switch n.Op {
	case Add:
		return d.plus(da, db)
	case Sub:
		return d.plus(da, d.minus(db))
	case Neg:
		return d.minus(da)
	case Mul:
		if a == b {
			return d.times(do(Add, a, a), da)
		}
		return d.plus(d.times(b, da), d.times(a, db))
	case MulAdd:
		return d.plus(rates[2], d.of(do(Mul, a, b)))
	case MulSub:
		return d.plus(rates[2], d.minus(d.of(do(Mul, a, b))))
	case Div:
		return d.quotient(n, da, db)
	case Sqrt:
		return d.times(do(Div, c(0.5), n), da)
	case IfLess, IfAtMost:
		if rates[2] == nil && rates[3] == nil {
			return nil
		}
		return do(n.Op, a, b, d.orZero(rates[2]), d.orZero(rates[3]))
	case Abs:
		return do(IfLess, a, c(0), d.minus(da), da)
	case Mod:
		turns := do(Floor, do(Add, do(Div, do(Sub, a, n), b), c(0.5)))
		return d.plus(da, d.minus(d.times(turns, db)))
	case Pow:
		byExponent := do(IfAtMost, do(Abs, n), c(0), c(0), do(Mul, n, do(Log, a)))
		byBase := do(IfAtMost, do(Abs, b), c(0), c(0), do(Mul, b, do(Pow, a, do(Sub, b, c(1)))))
		return d.plus(d.times(byBase, da), d.times(byExponent, db))
	case Exp:
		return d.times(n, da)
	case Log:
		return do(Div, da, a)
	case Sin:
		return d.times(do(Cos, a), da)
	case Cos:
		return d.minus(d.times(do(Sin, a), da))
	case Atan2:
		return do(Div, d.plus(d.times(b, da), d.minus(d.times(a, db))), do(Add, do(Mul, a, a), do(Mul, b, b)))
	case Sinh:
		return d.times(do(Cosh, a), da)
	case Cosh:
		return d.times(do(Sinh, a), da)
	case Tanh:
		return d.times(do(TanhSlope, a), da)
	case TanhSlope:
		return d.times(do(Mul, do(Mul, c(-2), do(Tanh, a)), n), da)
	case Sigmoid:
		return d.times(do(SigmoidSlope, a), da)
	case SigmoidSlope:
		return d.times(do(Mul, do(Tanh, do(Mul, c(-0.5), a)), n), da)
	default: // Floor; the rest come only from Lower
		return nil
	}
}

// quotient returns the derivative of q = a/b.
func (d deriver) quotient(q, da, db *Node) *Node {
	b := q.Args[1]
	rate := d.times(d.Do(Div, d.Const(1), b), d.plus(da, d.minus(d.times(q, db))))
	if db != nil && exponential(b, 4) {
		// A steep 1/(1+eᵘ) is flat where eᵘ overflows, not 0·∞.
		return d.Do(IfLess, d.Const(0x1p900), d.Do(Abs, b), d.Const(0), rate)
	}
	return rate
}

// exponential reports whether a term of n, down to that depth, grows exponentially.
func exponential(n *Node, depth int) bool {
	switch n.Op {
	case Exp, Pow, Sinh, Cosh:
		return true
	case Add, Sub, Neg, Mul:
		for _, arg := range n.Operands() {
			if depth > 0 && exponential(arg, depth-1) {
				return true
			}
		}
		return false
	default:
		return false
	}
}

func (d deriver) orZero(n *Node) *Node {
	if n == nil {
		return d.Const(0)
	}
	return n
}

func (d deriver) minus(n *Node) *Node {
	if n == nil {
		return nil
	}
	return d.Do(Neg, n)
}

func (d deriver) times(factor, rate *Node) *Node {
	if rate == nil {
		return nil
	}
	return d.Do(Mul, factor, rate)
}

func (d deriver) plus(a, b *Node) *Node {
	product := func(n *Node) bool { return n.Op == Mul || (n.Op == Neg && n.Args[0].Op == Mul) }
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	case product(a) && !product(b):
		return d.plus(b, a)
	case a.Op == Neg && product(b):
		return d.minus(d.plus(a.Args[0], d.minus(b)))
	case b.Op == Mul:
		return d.Do(MulAdd, b.Args[0], b.Args[1], a)
	case product(b):
		return d.Do(MulSub, b.Args[0].Args[0], b.Args[0].Args[1], a)
	}
	return d.Do(Add, a, b)
}
