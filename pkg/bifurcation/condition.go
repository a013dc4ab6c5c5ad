package bifurcation

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/solve"
)

// condition is the minimally extended system of a bifurcation: the equations of
// the orbit, and g = 0, where
//
//	(A − μI)·v + column·g = 0,  row*·v = 1.
//
// A is the product of the Jacobians along the orbit, and μ is 1, −1 or exp(iθ),
// with θ one more unknown. The borders, row and column, stay near the right and
// left eigenvectors of one multiplier. So, unlike det(A − μI), g does not vanish
// when another multiplier is μ, and Newton's method stays regular where two
// multipliers meet. A is never formed: v has an unknown at each point.
//
// Complex numbers are written out as real ones. A vector at one point has parts
// blocks of Dim values: its real part and then, if there are two, its imaginary.
type condition struct {
	*family
	kind        Kind
	parts       int
	row, column []complex128

	bordered, adjoint solve.Matrix
	factors           solve.Factors
	v                 []float64    // at each point, and then g
	left              [2][]float64 // the adjoint solution for each part of g
}

// newCondition returns the condition on the multiplier mu, with eigenvector v,
// of the orbit in x, and its unknowns there.
func newCondition(f *family, x []float64, kind Kind, mu complex128, v []complex128) (*condition, []float64) {
	c := &condition{family: f, kind: kind, parts: 1, row: slices.Clone(v), column: slices.Clone(v)}
	x = slices.Clone(x)
	if kind == NeimarkSacker {
		c.parts, x = 2, append(x, cmplx.Phase(mu))
	}
	// v alone is orthogonal to the left eigenvector at a Jordan block.
	for i, perturbation := range dyn.Uniform(len(v), 0.1, 0.4, 1) {
		c.column[i] += complex(perturbation/math.Sqrt(float64(len(v))), 0)
	}
	unknowns := (f.Size() + 1) * c.parts
	c.v, c.left[0], c.left[1] = make([]float64, unknowns), make([]float64, unknowns), make([]float64, unknowns)
	c.align(x, mu)
	return c, x
}

// multiplier returns μ.
func (c *condition) multiplier(x []float64) complex128 {
	if c.kind == NeimarkSacker {
		return cmplx.Rect(1, x[len(x)-1])
	}
	return c.kind.nearest(0)
}

// vector returns the vector at point k of values as complex numbers.
func (c *condition) vector(values []float64, k int) []complex128 {
	v := make([]complex128, c.Dim)
	for i := range v {
		v[i] = complex(c.Point(values, k*c.parts)[i], 0)
		if c.parts == 2 {
			v[i] += complex(0, c.Point(values, 2*k+1)[i])
		}
	}
	return v
}

// addComplex adds z to a, at a row and a column whose imaginary parts are
// rowStride and colStride further on.
func (c *condition) addComplex(a *solve.Matrix, row, rowStride, col, colStride int, z complex128) {
	a.Add(row, col, real(z))
	if c.parts == 2 {
		a.Add(row, col+colStride, -imag(z))
		a.Add(row+rowStride, col, imag(z))
		a.Add(row+rowStride, col+colStride, real(z))
	}
}

// addCyclic adds to a the equations J_k·v_k − v_(k+1), in which the v after the
// last is mu times the first. They stand for A − mu·I.
func (c *condition) addCyclic(a *solve.Matrix, jacobians []float64, mu complex128) {
	n, width := c.Dim, c.Dim*c.parts
	last := (c.Period - 1) * width
	for k := range c.Period {
		for at := k * width; at < (k+1)*width; at += n {
			a.AddBlock(at, at, n, jacobians[k*n*n:(k+1)*n*n])
		}
	}
	for i := range last {
		a.Add(i, i+width, -1)
	}
	for i := range n {
		c.addComplex(a, last+i, n, i, n, -mu)
	}
}

// solveRight finds v and g. It reports whether the Jacobians are finite.
func (c *condition) solveRight(x []float64, mu complex128) bool {
	n, jacobians := c.Dim, c.Jacobians(x)
	border := c.Size() * c.parts
	if c.Context.Err() != nil {
		return false
	}
	c.bordered.Reset(len(c.v))
	c.addCyclic(&c.bordered, jacobians, mu)
	for i := range n {
		c.addComplex(&c.bordered, border-n*c.parts+i, n, border, 1, c.column[i])
		c.addComplex(&c.bordered, border, 1, i, n, cmplx.Conj(c.row[i]))
	}
	return c.solveUnit(&c.bordered, c.v)
}

// solveLeft finds the adjoint solutions, after solveRight.
func (c *condition) solveLeft() {
	c.adjoint.Transpose(&c.bordered)
	c.solveUnit(&c.adjoint, c.left[:c.parts]...)
}

// solveUnit sets each solution to a column of the inverse of a, from the
// border's first on.
func (c *condition) solveUnit(a *solve.Matrix, solutions ...[]float64) bool {
	if !c.factors.Factor(c.Context, a, nil) {
		return false
	}
	for part, solution := range solutions {
		unit := make([]float64, len(solution))
		unit[len(unit)-c.parts+part] = 1
		c.factors.Solve(solution, unit)
	}
	return true
}

// align turns the borders to the eigenvectors of mu at x.
func (c *condition) align(x []float64, mu complex128) {
	if !c.solveRight(x, mu) {
		return
	}
	c.solveLeft()
	c.row, c.column = c.vector(c.v, 0), c.vector(c.left[0], c.Period-1)
	cmplxs.ScaleReal(1/cmplxs.Norm(c.row, 2), c.row)
	cmplxs.ScaleReal(1/cmplxs.Norm(c.column, 2), c.column)
}

// evaluate is a [solve.System].
func (c *condition) evaluate(f []float64, jac *solve.Matrix, x []float64) {
	c.Evaluate(f, jac, x)
	if !c.solveRight(x, c.multiplier(x)) {
		f[c.Size()] = math.NaN()
		return
	}
	copy(f[c.Size():], c.v[len(c.v)-c.parts:])
	if jac == nil {
		return
	}
	c.solveLeft()
	gradient := make([]float64, c.parts*len(x))
	c.differentiate(gradient, x)
	jac.AddBlock(c.Size(), 0, len(x), gradient)
}

// differentiate sets a row of gradient for each part of g. A change dM in the
// bordered matrix changes that part by −leftᵀ·dM·v. Since second derivatives
// commute, one difference of the Jacobian along v serves every coordinate.
func (c *condition) differentiate(gradient, x []float64) {
	n, step := c.Dim, 0x1p-20
	if c.rule.Jacobian == nil {
		step = 0x1p-14
	}
	slope, below, moved := make([]float64, n*n), make([]float64, n*n), make([]float64, n)
	difference := func(h float64, jacobianAt func(dst []float64, offset float64)) {
		jacobianAt(slope, h)
		jacobianAt(below, -h)
		floats.Sub(slope, below)
		floats.Scale(0.5/h, slope)
	}
	for block := range c.Period * c.parts {
		k := block / c.parts
		point, v := c.Point(x, k), c.Point(c.v, block)
		if solve.MaxNorm(v) < 1e-200 || c.Context.Err() != nil {
			continue
		}
		difference(step*max(1, solve.MaxNorm(point))/solve.MaxNorm(v), func(dst []float64, offset float64) {
			c.JacobianAt(dst, floats.AddScaledTo(moved, point, offset, v))
		})
		for part := range c.parts {
			for i, w := range c.Point(c.left[part], block) {
				floats.AddScaled(c.Point(gradient[part*len(x):], k), -w, slope[i*n:(i+1)*n])
			}
		}
		for free, index := range c.Free {
			value := c.Params[index]
			difference(step*max(1, math.Abs(value)), func(dst []float64, offset float64) {
				c.Params[index] = value + offset
				c.JacobianAt(dst, point)
			})
			c.Params[index] = value
			for part := range c.parts {
				for i, w := range c.Point(c.left[part], block) {
					gradient[part*len(x)+c.Size()+free] -= w * floats.Dot(slope[i*n:(i+1)*n], v)
				}
			}
		}
	}
	if c.kind == NeimarkSacker {
		for part := range c.parts {
			overlap := cmplxs.Dot(c.vector(c.left[part], c.Period-1), c.vector(c.v, 0))
			gradient[(part+1)*len(x)-1] = real(1i * c.multiplier(x) * overlap)
		}
	}
}

// polish solves the condition from x, with one parameter free.
func (c *condition) polish(ctx context.Context, x []float64) ([]float64, error) {
	root, err := solve.Newton(ctx, c.evaluate, x, c.newton)
	return root.X, err
}

// bifurcation returns the point whose unknowns are x.
func (c *condition) bifurcation(x []float64) (sample, error) {
	p, err := c.point(x)
	s := sample{Point: p, x: x, row: c.row, column: c.column}
	if err == nil {
		s.mark(c.kind, c.multiplier(x), c.row)
		s.tests = c.testFunctions(s.Point, c.normalForm(&s.Point, x, c.multiplier(x)))
	}
	return s, cmp.Or(err, c.Context.Err())
}
