// Package shooting holds the multiple-shooting equations of a periodic orbit,
// and finds the orbit's multipliers and eigenvectors. An orbit is its points,
// one after another, in one slice.
package shooting

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
)

// maxElements keeps the Jacobians along an orbit, and with them its
// eigenvectors and the factors of its equations, within about 1 GiB.
const maxElements = 1 << 22

// CheckPeriod refuses a period that is not positive, or too long for a map of
// that dimension.
func CheckPeriod(field string, period, dim int) error {
	if err := check.Positive(field, period); err != nil {
		return err
	}
	if err := check.AtMost(field, period, maxElements); err != nil {
		return err
	}
	return check.AtMost(field+" times the square of the map's dimension", period*dim*dim, maxElements)
}

// Flatten returns the rows of points as an orbit, or an error that names field.
func Flatten(field string, points mat.Matrix, dim int) ([]float64, error) {
	rows, cols := 0, 0
	if !check.IsNil(points) {
		rows, cols = points.Dims()
	}
	if err := CheckPeriod("the number of rows of "+field, rows, dim); err != nil {
		return nil, err
	}
	if err := check.Vector("each row of "+field, make([]float64, cols), dim); err != nil {
		return nil, err
	}
	orbit := make([]float64, rows*dim)
	mat.NewDense(rows, dim, orbit).Copy(points)
	return orbit, check.AllFinite(field, orbit)
}

// Map is what shooting needs of a dyn.Map that has both its derivatives.
type Map struct {
	Dim                           int
	Names                         []string
	Params, Moduli                []float64
	Func, Jacobian, ParamJacobian func(dst, x, p []float64)
	Wrap                          func(x []float64)
	Displacement                  func(dst, a, b []float64)
}

// Equations says that a map takes each point of an orbit to the next, and the
// last to the first. The unknowns are the orbit and then the free parameters,
// which each evaluation copies to Params. It serves one goroutine.
type Equations struct {
	Map
	Context context.Context // once it is cancelled, methods return early with useless values
	Period  int             // the number of points
	Free    []int           // the positions of the free parameters in Params

	point, block, paramBlock []float64
}

// New returns the equations of the orbits of m that have that period.
func New(ctx context.Context, m Map, period int, free ...int) *Equations {
	m.Params = slices.Clone(m.Params)
	return &Equations{m, ctx, period, free, make([]float64, m.Dim), make([]float64, m.Dim*m.Dim), make([]float64, m.Dim*len(m.Params))}
}

// Size returns the number of equations, which is the length of an orbit.
func (e *Equations) Size() int { return e.Period * e.Dim }

// Point returns point k of the orbit that x begins with.
func (e *Equations) Point(x []float64, k int) []float64 {
	return x[k*e.Dim:][:e.Dim:e.Dim]
}

func (e *Equations) setParams(x []float64) {
	for i, index := range e.Free {
		e.Params[index] = x[e.Size()+i]
	}
}

// Wrapped returns point on the map's torus, where a Func may expect it,
// until the next call. The unknowns are never wrapped, so that they change smoothly.
func (e *Equations) Wrapped(point []float64) []float64 {
	if e.Moduli == nil {
		return point
	}
	copy(e.point, point)
	e.Wrap(e.point)
	return e.point
}

// Evaluate is a [solve.System] for the first Size equations.
func (e *Equations) Evaluate(f []float64, jac *solve.Matrix, x []float64) {
	e.setParams(x)
	for k := range e.Period {
		next, defect := (k+1)%e.Period, e.Point(f, k)
		e.Func(defect, e.Wrapped(e.Point(x, k)), e.Params)
		e.Displacement(defect, defect, e.Point(x, next))
		if jac != nil && !math.IsNaN(defect[0]) { // as it is once Func is cancelled
			e.AddStep(jac, k*e.Dim, x, k*e.Dim, next*e.Dim, e.Size())
		}
	}
}

// AddStep adds to jac, from that row on, the derivatives of the defect of one
// step. Its two points and the free parameters begin at those positions in x.
func (e *Equations) AddStep(jac *solve.Matrix, row int, x []float64, from, to, params int) {
	point := x[from : from+e.Dim]
	e.JacobianAt(e.block, point)
	jac.AddBlock(row, from, e.Dim, e.block)
	if len(e.Free) > 0 {
		e.ParamJacobian(e.paramBlock, e.Wrapped(point), e.Params)
	}
	for i := range e.Dim {
		jac.Add(row+i, to+i, -1)
		for c, index := range e.Free {
			jac.Add(row+i, params+c, e.paramBlock[i*len(e.Params)+index])
		}
	}
}

// Jacobians returns the map's Jacobian at each point of the orbit in x, one
// after another.
func (e *Equations) Jacobians(x []float64) []float64 {
	e.setParams(x)
	size := len(e.block)
	all := make([]float64, e.Period*size)
	for k := 0; k < e.Period && e.Context.Err() == nil; k++ {
		e.JacobianAt(all[k*size:(k+1)*size], e.Point(x, k))
	}
	return all
}

// JacobianAt sets dst to the map's Jacobian at any point, under Params.
func (e *Equations) JacobianAt(dst, point []float64) {
	clear(dst) // a Jacobian may leave its zeros unset
	e.Jacobian(dst, e.Wrapped(point), e.Params)
}

// Points returns the orbit in x, a point a row, on the map's torus if it has one.
func (e *Equations) Points(x []float64) *mat.Dense {
	points := mat.NewDense(e.Period, e.Dim, nil)
	for k := range e.Period {
		points.SetRow(k, e.Wrapped(e.Point(x, k)))
	}
	return points
}

// Residual returns the largest defect of the orbit in x.
func (e *Equations) Residual(x []float64) float64 {
	f := make([]float64, e.Size())
	e.Evaluate(f, nil, x)
	return solve.MaxNorm(f)
}

// Gap returns the greatest difference, in any coordinate, between point k of
// orbit a and point k+shift of orbit b. It stops early once that passes limit.
func (e *Equations) Gap(a, b []float64, shift int, limit float64) float64 {
	if e.Context.Err() != nil {
		return math.Inf(1)
	}
	gap, difference := 0.0, e.block[:e.Dim]
	for k := 0; k < e.Period && gap <= limit; k++ {
		e.Displacement(difference, e.Point(a, k), e.Point(b, (k+shift)%e.Period))
		gap = max(gap, solve.MaxNorm(difference))
	}
	return gap
}

// Resolution returns the distance within which another orbit is the same as root.
func Resolution(root solve.Root) float64 {
	size := solve.MaxNorm(root.X)
	return 1e-10*size + min(10*root.Step+100*root.Uncertainty+1e-14, 1e-4)*max(1, size)
}

// LeastPeriod returns the least shift that moves the orbit in x by no more than
// the resolution.
func (e *Equations) LeastPeriod(x []float64, resolution float64) int {
	for divisor := 1; 2*divisor <= e.Period; divisor++ {
		if e.Period%divisor == 0 && e.Gap(x, x, divisor, resolution) <= resolution {
			return divisor
		}
	}
	return e.Period
}
