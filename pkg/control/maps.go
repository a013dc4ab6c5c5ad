package control

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/expr"
)

const (
	// neutral is how near to the unit circle a multiplier counts as on it.
	neutral = 1e-7
	// closure is how nearly, for its size, a cycle must return to itself.
	closure = 1e-6
	// maxDim bounds a controlled map, whose design solves eigenproblems of its size.
	maxDim = 1024
	// maxElements bounds the Jacobians round a cycle.
	maxElements = 1 << 24
)

// MapController closes a loop round any map. [OGY] and [Pyragas] are two.
type MapController interface {
	// Map returns m under control. The first coordinates and parameters are those
	// of m, and the controller's own follow.
	Map(m dyn.Map) (dyn.Map, error)
	// Start returns a state of the controlled map in which control begins, on the
	// free orbit of m from x.
	Start(m dyn.Map, x []float64) ([]float64, error)
}

// UnheldError says why a method cannot make a cycle stable.
type UnheldError struct {
	// Multiplier is one that stays on or outside the unit circle.
	Multiplier complex128
	// Reason gives the cause, and what to change.
	Reason string
}

func (e *UnheldError) Error() string { return "control: the cycle cannot be held: " + e.Reason }

// cyclePoints returns the rows of cycle, having checked that m takes each to the next.
func cyclePoints(m dyn.Map, field string, cycle *mat.Dense) ([][]float64, error) {
	if cycle == nil || cycle.IsEmpty() {
		return nil, fmt.Errorf("%s is not set; give the Points of a periodic.Cycle", field)
	}
	period, _ := cycle.Dims()
	if err := cmp.Or(check.AtMost("Map.Dim", m.Dim, maxDim),
		check.AtMost("the period times the square of Map.Dim", period*m.Dim*m.Dim, maxElements)); err != nil {
		return nil, err
	}
	points, miss := make([][]float64, period), make([]float64, m.Dim)
	for k := range points {
		points[k] = mat.Row(nil, k, cycle)
		if err := check.Vector(fmt.Sprintf("row %d of %s", k, field), points[k], m.Dim); err != nil {
			return nil, err
		}
	}
	for k, point := range points {
		next := points[(k+1)%period]
		m.Func(miss, point, m.ParamValues())
		m.Displacement(miss, miss, next)
		if size := floats.Norm(miss, 2); !(size <= closure*max(1, floats.Norm(next, 2))) {
			return nil, fmt.Errorf("%s is not a cycle of this map: the image of row %d misses the next row by %.3g; find it with package periodic",
				field, k, size)
		}
	}
	return points, nil
}

// jacobians returns the Jacobian of m at each point.
func jacobians(m dyn.Map, points [][]float64) []*mat.Dense {
	m = m.WithDerivatives()
	all := make([]*mat.Dense, len(points))
	for k, point := range points {
		all[k] = mat.NewDense(m.Dim, m.Dim, nil)
		m.Jacobian(all[k].RawMatrix().Data, point, m.ParamValues())
	}
	return all
}

// multipliers returns the eigenvalues of the product of the steps, by falling modulus.
func multipliers(steps []*mat.Dense) ([]complex128, error) {
	product := mat.DenseCopyOf(steps[0])
	for _, step := range steps[1:] {
		product.Mul(step, product)
	}
	var eigen mat.Eigen
	if check.AllFinite("", product.RawMatrix().Data) != nil || !eigen.Factorize(product, mat.EigenNone) {
		return nil, errors.New("control: the cycle's multipliers are not finite; it is too long, or the map has no derivative on it")
	}
	values := eigen.Values(nil)
	slices.SortStableFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(b), cmplx.Abs(a)) })
	return values, nil
}

func decays(multiplier complex128) bool { return cmplx.Abs(multiplier) < 1-neutral }

func formatMultiplier(multiplier complex128) string {
	if imag(multiplier) == 0 {
		return fmt.Sprintf("%.4g", real(multiplier))
	}
	return fmt.Sprintf("%.4g ± %.4gi", real(multiplier), math.Abs(imag(multiplier)))
}

// enlarged returns m with further parameters, and as yet no rule.
func enlarged(m dyn.Map, params ...dyn.Param) (dyn.Map, error) {
	c := dyn.Map{Dim: m.Dim, Params: slices.Concat(m.Params, params), Moduli: slices.Clone(m.Moduli)}
	for i := range m.Dim {
		c.Names = append(c.Names, m.Name(i))
	}
	if m.CheckParams != nil {
		c.CheckParams = func(p []float64) error { return m.CheckParams(p[:len(m.Params)]) }
	}
	for _, param := range params {
		if _, err := m.ParamIndex(param.Name); err == nil {
			return dyn.Map{}, fmt.Errorf("control: the map has a parameter %q, and the controller needs that name; rename it in the map's Params", param.Name)
		}
	}
	return c, nil
}

// compiled gives c, which controls m, its rule as equations, if m has them and the
// rule is not too large. It then has exact derivatives, and runs as vector code.
func compiled(c, m dyn.Map, build func(g *expr.Graph, free equation.Rule) equation.Rule) dyn.Map {
	free := equation.Of(m.Func)
	if free == nil {
		return c
	}
	var params []string
	for _, p := range c.Params {
		params = append(params, p.Name)
	}
	if s := free.Extend(c.Names, params, c.Moduli, build); s != nil {
		c.Func, c.Jacobian, c.ParamJacobian = s.Func, s.Jacobian, s.ParamJacobian
	}
	return c
}

// displacement is a − b in coordinate i, the shorter way round if that wraps.
func displacement(g *expr.Graph, a, b *expr.Node, moduli []float64, i int) *expr.Node {
	d := g.Do(expr.Sub, a, b)
	if moduli == nil || moduli[i] == 0 {
		return d
	}
	modulus := g.Const(moduli[i])
	turns := g.Do(expr.Floor, g.Do(expr.Add, g.Do(expr.Div, d, modulus), g.Const(0.5)))
	return g.Do(expr.Sub, d, g.Do(expr.Mul, turns, modulus))
}

// orInf reads a limit of 0 as none.
func orInf(limit float64) float64 {
	if limit == 0 {
		return math.Inf(1)
	}
	return limit
}

// checkIndices refuses a list that is empty but not nil, or that has a repeat or
// an index outside 0 to n−1.
func checkIndices(field string, list []int, n int) error {
	if list != nil && len(list) == 0 {
		return fmt.Errorf("%s is empty; list at least one, or leave it nil for all", field)
	}
	seen := make(map[int]bool, len(list))
	for k, i := range list {
		if i < 0 || i >= n || seen[i] {
			return fmt.Errorf("%s[%d] is %d; each must be from 0 to %d, and listed once", field, k, i, n-1)
		}
		seen[i] = true
	}
	return nil
}
