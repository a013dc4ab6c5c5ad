package periodic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/internal/probe"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/shooting"
	"example.org/itinera/pkg/internal/solve"
)

// smallUnit is the size below which a guess or a region, not 1, sets the scale.
const smallUnit = 1e-3

// Settings controls Newton's method. The zero value suits most maps.
type Settings struct {
	// Tolerance is the Newton step that ends the iteration, relative to the
	// larger of 1 and each coordinate, or to the guess if all of that is below
	// 1e-3. It is at most 1e-3. 0 means 1e-10.
	Tolerance float64
	// MaxIterations limits the Newton steps. 0 means 50.
	MaxIterations int
}

func (s Settings) newton() (solve.Settings, error) {
	newton := solve.Settings{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations}
	return newton, newton.Check()
}

// Find returns the periodic orbit near guess whose period divides period. The
// result's Period is the least one, so compare the two if that matters. Its
// first point is the one that guess converged to.
//
// It takes the iterates of guess as a guess of the whole orbit, and goes on as
// [Refine] does. The period times Dim² may be at most 2²².
func Find(ctx context.Context, m dyn.Map, guess []float64, period int, s Settings) (Cycle, error) {
	if err := m.Validate(); err != nil {
		return Cycle{}, fmt.Errorf("periodic: %w", err)
	}
	if err := check.First("periodic", check.Vector("the guess", guess, m.Dim), shooting.CheckPeriod("the period", period, m.Dim)); err != nil {
		return Cycle{}, err
	}
	equations := newEquations(ctx, m, period)
	orbit := make([]float64, equations.Size())
	copy(orbit, guess)
	m.Wrap(equations.Point(orbit, 0))
	escaped := 1e6 * max(1, solve.MaxNorm(guess))
	for k := 1; k < period; k++ {
		point := equations.Point(orbit, k)
		equations.Func(point, equations.Point(orbit, k-1), equations.Params)
		m.Wrap(point)
		if !(solve.MaxNorm(point) < escaped) {
			copy(point, orbit)
		}
	}
	return refineGuess(ctx, m, orbit, s)
}

// Refine returns the periodic orbit near points, which has a row for each step
// of one period. Use it for an orbit so long or so unstable that the iterates
// of one point do not stay near it.
//
// The method is Newton's, with multiple shooting: every point is an unknown, so
// no error grows for more than one step. Time and memory are linear in the
// period. If it fails, the error holds a [*dyn.ConvergenceError] whose Iterate
// is the points, one after another.
func Refine(ctx context.Context, m dyn.Map, points mat.Matrix, s Settings) (Cycle, error) {
	if err := m.Validate(); err != nil {
		return Cycle{}, fmt.Errorf("periodic: %w", err)
	}
	orbit, err := shooting.Flatten("the points", points, m.Dim)
	if err != nil {
		return Cycle{}, fmt.Errorf("periodic: %w", err)
	}
	return refineGuess(ctx, m, orbit, s)
}

// refineGuess is refine, after the checks of the map that a user's guess allows.
func refineGuess(ctx context.Context, m dyn.Map, orbit []float64, s Settings) (c Cycle, err error) {
	defer solve.DiscardIfCancelled(ctx, &c, &err)
	equations, sizes := newEquations(ctx, m, len(orbit)/m.Dim), make([]float64, m.Dim)
	for j, v := range orbit {
		sizes[j%m.Dim] = max(sizes[j%m.Dim], math.Abs(v))
	}
	newton, err := s.newton()
	if err := cmp.Or(err, checkMap(m, equations, equations.Point(orbit, 0), sizes)); err != nil {
		return Cycle{}, fmt.Errorf("periodic: %w", err)
	}
	if unit := solve.MaxNorm(sizes); unit > 0 && unit < smallUnit {
		newton.Tolerance = cmp.Or(newton.Tolerance, 1e-10) * max(unit, 1e-13)
	}
	return refine(ctx, equations, orbit, newton)
}

func refine(ctx context.Context, equations *shooting.Equations, orbit []float64, newton solve.Settings) (Cycle, error) {
	root, err := solve.Newton(ctx, equations.Evaluate, orbit, newton)
	if ctx.Err() != nil {
		return Cycle{}, ctx.Err()
	}
	if failure, ok := errors.AsType[*solve.ConvergenceError](err); ok {
		return Cycle{}, fmt.Errorf("periodic: found no orbit of period %d: %w; try a closer guess, or Search", equations.Period, (*dyn.ConvergenceError)(failure))
	}
	if least := equations.LeastPeriod(root.X, shooting.Resolution(root)); least < equations.Period {
		shorter := shooting.New(ctx, equations.Map, least)
		return refine(ctx, shorter, root.X[:shorter.Size()], newton)
	}
	return newCycle(equations, root.X)
}

func newCycle(equations *shooting.Equations, orbit []float64) (Cycle, error) {
	multipliers, eigenvectors, err := equations.Floquet(orbit)
	if err != nil {
		return Cycle{}, fmt.Errorf("periodic: %w", err)
	}
	return Cycle{equations.Period, equations.Points(orbit), multipliers, eigenvectors, equations.Residual(orbit), equations.Names}, nil
}

func newEquations(ctx context.Context, m dyn.Map, period int) *shooting.Equations {
	m.Func = solve.Cancellable(ctx, m.Func)
	m = m.WithDerivatives()
	return shooting.New(ctx, shooting.Map{
		Dim: m.Dim, Names: m.Names, Params: m.ParamValues(), Moduli: m.Moduli,
		Func: m.Func, Jacobian: m.Jacobian, Wrap: m.Wrap, Displacement: m.Displacement,
	}, period)
}

// checkMap tries the map's Func at a point, and its finite differences on the
// scale of those sizes.
func checkMap(m dyn.Map, e *shooting.Equations, point, sizes []float64) error {
	if err := probe.Func(e.Func, e.Wrapped(point), e.Params); err != nil || equation.Current(m.Func, m.Jacobian) != nil {
		return err
	}
	image := func(dst, x []float64) { e.Func(dst, e.Wrapped(x), e.Params) }
	column := func(j int) []float64 {
		jacobian := mat.NewDense(m.Dim, m.Dim, nil)
		e.JacobianAt(jacobian.RawMatrix().Data, point)
		return mat.Col(nil, j, jacobian)
	}
	return probe.Differences(image, column, point, sizes, m.Moduli)
}
