package control

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/expr"
)

// OGY holds an unstable cycle by small changes of one parameter. At each step it
// takes the nearest point of the cycle, and adds to the parameter the push that,
// to first order, puts the next state on the cycle's stable manifold. If that push
// would pass the Limit it makes none, and waits for the chaos to come nearer.
//
// A cycle with u unstable directions is reached in u pushes. Its unstable
// multipliers become zero, and the stable ones stay as they are.
//
// The method is from Ott, Grebogi and Yorke, Phys. Rev. Lett. 64 (1990) 1196, and
// for several directions from Romeiras, Grebogi, Ott and Dayawansa, Physica D 58
// (1992) 165. This is our reading of them; the papers were not at hand.
type OGY struct {
	// Cycle has a row for each point, as the Points of a periodic.Cycle have.
	Cycle *mat.Dense
	// Param names the parameter that is pushed.
	Param string
	// Limit, which is positive, is the largest push. It becomes the parameter
	// "limit" of the controlled map.
	Limit float64
	// Radius, unless it is 0, forbids a push further than this from the cycle.
	// The Limit alone allows one in a strip that runs through the whole space.
	Radius float64
}

// Start implements [MapController]. OGY has no state, so it returns a copy of x.
func (OGY) Start(m dyn.Map, x []float64) ([]float64, error) {
	return slices.Clone(x), check.First("control", check.Vector("the start", x, m.Dim))
}

// Map implements [MapController]. The pushes are designed for the parameters that
// m has now, and do not follow a later change. If the parameter cannot move an
// unstable direction, the error is an [*UnheldError].
func (o OGY) Map(m dyn.Map) (dyn.Map, error) {
	if err := m.Validate(); err != nil {
		return dyn.Map{}, err
	}
	law, err := o.design(m)
	if err != nil {
		return dyn.Map{}, err
	}
	c, err := enlarged(m, dyn.Param{Name: "limit", Value: o.Limit})
	if err != nil {
		return dyn.Map{}, err
	}
	c.Func, c.Jacobian = law.step, law.jacobian
	return compiled(c, m, law.equations), nil
}

// ogyLaw pushes parameter param by gains[k]·(x − points[k]).
type ogyLaw struct {
	free          dyn.Map // with its derivatives
	param         int
	points, gains [][]float64
	reach         float64 // the square of the radius
}

func (o OGY) design(m dyn.Map) (*ogyLaw, error) {
	points, cycleErr := cyclePoints(m, "OGY.Cycle", o.Cycle)
	param, paramErr := m.ParamIndex(o.Param)
	if paramErr != nil {
		paramErr = fmt.Errorf("OGY.Param: %w", paramErr)
	}
	if err := check.First("control", cycleErr, paramErr,
		check.Positive("OGY.Limit", o.Limit), check.NonNegative("OGY.Radius", o.Radius)); err != nil {
		return nil, err
	}
	for _, push := range []float64{-o.Limit, o.Limit} {
		if err := m.With(o.Param, m.Params[param].Value+push).Validate(); err != nil {
			return nil, fmt.Errorf("control: OGY.Limit is %v, and allows a value that the map refuses: %w", o.Limit, err)
		}
	}
	law := &ogyLaw{free: m.WithDerivatives(), param: param, points: points, reach: orInf(o.Radius * o.Radius)}
	plant := linearCycle{a: jacobians(m, points)}
	for _, point := range points {
		plant.b = append(plant.b, mat.NewVecDense(m.Dim, law.response(point, m.ParamValues())))
	}
	var err error
	law.gains, err = plant.deadbeat(o.Param)
	return law, err
}

// response returns the derivative of the free map in the pushed parameter.
func (l *ogyLaw) response(x, p []float64) []float64 {
	all := mat.NewDense(len(x), len(p), nil)
	l.free.ParamJacobian(all.RawMatrix().Data, x, p)
	return mat.Col(nil, l.param, all)
}

// pushed returns the free map's parameters at x, and the gain if there is a push.
// It overwrites work.
func (l *ogyLaw) pushed(work, x, p []float64) (params, gain []float64) {
	params, limit := p[:len(p)-1], p[len(p)-1]
	nearest, push := l.reach, 0.0
	for k, point := range l.points {
		l.free.Displacement(work, x, point)
		if square := dot(work, work); square < nearest {
			nearest, gain, push = square, l.gains[k], dot(l.gains[k], work)
		}
	}
	if gain == nil || !(math.Abs(push) <= limit) {
		return params, nil
	}
	params = slices.Clone(params)
	params[l.param] += push
	return params, gain
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += float64(a[i] * b[i])
	}
	return sum
}

func (l *ogyLaw) step(dst, x, p []float64) {
	params, _ := l.pushed(dst, x, p)
	l.free.Func(dst, x, params)
}

func (l *ogyLaw) jacobian(dst, x, p []float64) {
	n := len(x)
	params, gain := l.pushed(dst[:n], x, p)
	if l.free.Jacobian(dst, x, params); gain != nil {
		j := mat.NewDense(n, n, dst[:n*n])
		j.RankOne(j, 1, mat.NewVecDense(n, l.response(x, params)), mat.NewVecDense(n, gain))
	}
}

// equations is step, as a graph.
func (l *ogyLaw) equations(g *expr.Graph, free equation.Rule) equation.Rule {
	return func(x, p []*expr.Node) []*expr.Node {
		zero := g.Const(0)
		nearest, push := g.Const(l.reach), zero
		for k, point := range l.points {
			square, wanted := zero, zero
			for i := range x {
				d := displacement(g, x[i], g.Const(point[i]), l.free.Moduli, i)
				square = g.Do(expr.Add, square, g.Do(expr.Mul, d, d))
				wanted = g.Do(expr.Add, wanted, g.Do(expr.Mul, g.Const(l.gains[k][i]), d))
			}
			nearest, push = g.Do(expr.Min, square, nearest), g.Do(expr.IfLess, square, nearest, wanted, push)
		}
		params := slices.Clone(p)
		params[l.param] = g.Do(expr.IfAtMost, g.Do(expr.Abs, push), p[len(p)-1], g.Do(expr.Add, p[l.param], push), p[l.param])
		return free(x, params)
	}
}
