package bifurcation

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/solve"
)

// estimate is a number with its error.
type estimate struct{ value, err float64 }

// sign returns −1 or 1, or 0 if the error leaves that in doubt.
func (e estimate) sign() float64 {
	if !(math.Abs(e.value) > e.err) {
		return 0
	}
	return math.Copysign(1, e.value)
}

// field has a vector at each point of an orbit.
type field [][]complex128

// expansion is the centre manifold of a cycle, to second order. It has terms at
// each point, so that the iterate is never differentiated, and time is linear in
// the period. For a fixed point, the formulas are those of Kuznetsov, section 5.4.
type expansion struct {
	*condition
	x, jacobians []float64
	mu           complex128
	// q is the right eigenvector at each point, of length 1 at the first. p is the
	// left one at the point after, scaled so that the last p*·q[0] is 1.
	q, p field
	// steady and harmonic hold the factors of A − I and A − μ²I.
	steady, harmonic solve.Factors
}

// normalForm sets the coefficient of p, whose unknowns are x and whose critical
// multiplier should be mu. It also returns it for the eigenvector that the borders
// give, whose sign does not jump along a curve.
func (c *condition) normalForm(p *Point, x []float64, mu complex128) (coefficient estimate) {
	p.Coefficient, p.CoefficientErr = math.NaN(), math.NaN()
	e := expansion{condition: c, x: x, jacobians: c.Jacobians(x), mu: mu}
	if !c.solveRight(x, mu) || (c.kind != Fold && !e.factor(&e.steady, 1)) || (c.kind == NeimarkSacker && !e.factor(&e.harmonic, mu*mu)) {
		return estimate{}
	}
	c.solveLeft()
	right, left := c.vector(c.v, 0), c.vector(c.left[0], c.Period-1)
	length, product := complex(cmplxs.Norm(right, 2), 0), cmplxs.Dot(right, left)
	for k := range c.Period {
		e.q, e.p = append(e.q, c.vector(c.v, k)), append(e.p, c.vector(c.left[0], k))
		cmplxs.Scale(1/length, e.q[k])
		cmplxs.Scale(length/product, e.p[k])
	}
	miss := c.rounding() + cmplx.Abs(p.Cycle.Multipliers[p.Critical]-mu)
	precision := miss / separation(*p, mu)
	if m := (multilinear{family: c.family, typed: equation.Of(c.rule.Func)}); m.typed != nil {
		coefficient = e.coefficient(m, precision)
	} else {
		coefficient = extrapolate(func(step float64) estimate {
			m.step = step
			rough := e.coefficient(m, precision)
			return estimate{rough.value, rough.err + e.differenceRounding(step)}
		})
	}
	p.Coefficient, p.CoefficientErr = coefficient.value, coefficient.err
	if c.kind == Fold && real(cmplxs.Dot(eigenvector(p.Cycle, p.Critical), right)) < 0 {
		p.Coefficient = -p.Coefficient
	}
	return coefficient
}

// separation returns the least small divisor of the expansion, or 1 if that is less.
func separation(p Point, mu complex128) float64 {
	least := 1.0
	for i, other := range p.Cycle.Multipliers {
		if i != p.Critical {
			least = min(least, cmplx.Abs(other-mu), cmplx.Abs(other-1), cmplx.Abs(other-mu*mu))
		}
	}
	return least
}

func (e *expansion) factor(factors *solve.Factors, mu complex128) bool {
	var a solve.Matrix
	a.Reset(e.Size() * e.parts)
	e.addCyclic(&a, e.jacobians, mu)
	return factors.Factor(e.Context, &a, nil)
}

// response returns the h for which h[k+1] = J_k·h[k] + forcing[k].
func (e *expansion) response(factors *solve.Factors, forcing field) (h field) {
	rhs, solution := make([]float64, e.Size()*e.parts), make([]float64, e.Size()*e.parts)
	for k, b := range forcing {
		if cmplxs.Real(e.Point(rhs, k*e.parts), b); e.parts == 2 {
			cmplxs.Imag(e.Point(rhs, 2*k+1), b)
		}
	}
	factors.Solve(solution, solve.Opposite(rhs))
	for k := range forcing {
		h = append(h, e.vector(solution, k))
	}
	return h
}

// coefficient returns that of the normal form, given the relative error of its terms.
func (e *expansion) coefficient(m multilinear, precision float64) estimate {
	derivative := func(directions ...field) (d field) {
		for k := range e.Period {
			var here field
			for _, direction := range directions {
				here = append(here, direction[k])
			}
			d = append(d, m.at(e.Point(e.x, k), here...))
		}
		return d
	}
	var sum estimate
	project := func(weight complex128, term field) {
		for k, p := range e.p {
			for i, v := range term[k] {
				z := weight * cmplx.Conj(p[i]) * v
				sum.value, sum.err = sum.value+real(z), sum.err+precision*cmplx.Abs(z)
			}
		}
	}
	switch q := e.q; e.kind {
	case Fold:
		project(0.5, derivative(q, q))
	case Flip:
		project(1.0/6, derivative(q, q, q))
		project(0.5, derivative(q, e.response(&e.steady, derivative(q, q))))
	default:
		conjugate, turn := q.conjugate(), cmplx.Conj(e.mu)
		project(turn/2, derivative(q, q, conjugate))
		project(turn, derivative(q, e.response(&e.steady, derivative(q, conjugate))))
		project(turn/2, derivative(conjugate, e.response(&e.harmonic, derivative(q, q))))
	}
	return sum
}

// differenceRounding bounds what rounding does to the coefficient through its
// highest derivative, if that is taken by differences.
func (e *expansion) differenceRounding(step float64) float64 {
	order, sum, n := 3.0, 0.0, e.Dim
	if e.kind == Fold {
		order = 2
	}
	for k := range e.Period {
		size := max(1, solve.MaxNorm(e.Point(e.x, k)))
		noise := 0x1p-52 * (e.size + size*solve.MaxNorm(e.jacobians[k*n*n:(k+1)*n*n]))
		sum += noise * cmplxs.Norm(e.p[k], 1) * math.Pow(cmplxs.Norm(e.q[k], 2)/(step*size), order)
	}
	return sum
}

func (f field) conjugate() (conjugate field) {
	for _, v := range f {
		v = slices.Clone(v)
		for i, z := range v {
			v[i] = cmplx.Conj(z)
		}
		conjugate = append(conjugate, v)
	}
	return conjugate
}
