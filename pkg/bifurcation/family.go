package bifurcation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/internal/probe"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/shooting"
	"example.org/itinera/pkg/internal/solve"
	"example.org/itinera/pkg/periodic"
)

const (
	defaultMaxStep   = 0.02
	defaultMaxPoints = 2000
	// minStep resolves the narrow windows in which long orbits are stable.
	minStep = 1e-13
	// maxKept limits the points of one leg to about 1 GiB.
	maxKept = 1 << 26
)

// family is the orbits of one period, with some parameters free. Its unknowns
// are an orbit and then those parameters.
type family struct {
	*shooting.Equations
	rule   dyn.Map // as the user gave it
	size   float64 // of a coordinate
	newton solve.Settings
}

// newFamily checks what every entry point is given. It returns the family of
// that cycle, and the cycle's unknowns in it.
func newFamily(ctx context.Context, m dyn.Map, cycle periodic.Cycle, tolerance float64, params ...string) (*family, []float64, error) {
	newton := solve.Settings{Tolerance: tolerance}
	if err := cmp.Or(m.Validate(), newton.Check()); err != nil {
		return nil, nil, err
	}
	x, err := shooting.Flatten("Cycle.Points", cycle.Points, m.Dim)
	if err != nil {
		return nil, nil, err
	}
	m.Jacobian = equation.Current(m.Func, m.Jacobian)
	f := &family{rule: m, size: max(1, solve.MaxNorm(x)), newton: newton}
	m.Func = solve.Cancellable(ctx, m.Func)
	m = m.WithDerivatives()
	f.Equations = shooting.New(ctx, shooting.Map{
		Dim: m.Dim, Params: m.ParamValues(), Moduli: m.Moduli,
		Func: m.Func, Jacobian: m.Jacobian, ParamJacobian: m.ParamJacobian, Wrap: m.Wrap, Displacement: m.Displacement,
	}, len(x)/m.Dim)
	if err := probe.Func(m.Func, f.Wrapped(f.Point(x, 0)), f.Params); err != nil {
		return nil, nil, err
	}
	for _, name := range params {
		index, err := m.ParamIndex(name)
		if err != nil {
			return nil, nil, err
		}
		if slices.Contains(f.Free, index) {
			return nil, nil, fmt.Errorf("both parameters are %q; name two different ones", name)
		}
		f.Free, x = append(f.Free, index), append(x, m.Params[index].Value)
	}
	f.newton.MaxResidual = 1e-5 * f.size
	if f.rule.Jacobian == nil { // the multipliers then have only ten digits
		f.newton.Tolerance = cmp.Or(tolerance, 1e-8)
	}
	return f, x, nil
}

// withPeriod returns the same map's family of another period.
func (f *family) withPeriod(period int) *family {
	other := *f
	other.Equations = shooting.New(f.Context, f.Map, period, f.Free...)
	return &other
}

// rounding returns the error of a multiplier that is alone near the unit circle.
func (f *family) rounding() float64 {
	if f.rule.Jacobian == nil {
		return 1e-9
	}
	return 1e-13
}

// metric returns the scale of arclength: the orbit counts by its root mean
// square, whatever its length, and each further unknown by the given width.
func (f *family) metric(widths ...float64) []float64 {
	return append(slices.Repeat([]float64{f.size * math.Sqrt(float64(f.Period))}, f.Size()), widths...)
}

// trace returns the settings that every continuation shares.
func (f *family) trace(maxStep float64, maxPoints int, widths ...float64) solve.TraceSettings {
	return solve.TraceSettings{
		Newton: f.newton, Scale: f.metric(widths...), MinStep: minStep,
		MaxStep: cmp.Or(maxStep, defaultMaxStep), MaxPoints: cmp.Or(maxPoints, defaultMaxPoints),
		Displacement: f.displacement,
	}
}

// displacement sets dst to a-b, the shorter way round a torus, with the orbit
// in a begun at whichever point brings it nearest.
func (f *family) displacement(dst, a, b []float64) {
	shift, least := 0, math.Inf(1)
	for k := range f.Period {
		if gap := f.Gap(b, a, k, least); gap < least {
			shift, least = k, gap
		}
	}
	for i := f.Size(); i < len(dst); i++ {
		dst[i] = a[i] - b[i]
	}
	for k := range f.Period {
		f.Displacement(f.Point(dst, k), f.Point(a, (k+shift)%f.Period), f.Point(b, k))
	}
}

// splitting cuts an orbit into that many laps, and returns each but the last less
// the next. It returns nil if laps does not divide the period.
func (f *family) splitting(x []float64, laps int) []float64 {
	if f.Period%laps != 0 {
		return nil
	}
	lap := f.Period / laps
	differences := make([]float64, f.Size()-lap*f.Dim)
	for k := range f.Period - lap {
		f.Displacement(f.Point(differences, k), f.Point(x, k), f.Point(x, k+lap))
	}
	return differences
}

// collapses reports whether a step brings the laps of an orbit so much closer
// that it could have slipped to the orbit of one lap.
func (f *family) collapses(from, to []float64, laps int) bool {
	before, change := f.splitting(from, laps), f.splitting(floats.SubTo(make([]float64, len(to)), to, from), laps)
	return floats.Dot(change, before) < -0.6*floats.Dot(before, before)
}

// point returns the regular point whose unknowns are x.
func (f *family) point(x []float64) (Point, error) {
	multipliers, eigenvectors, err := f.Floquet(x)
	if err != nil {
		return Point{}, err
	}
	p := Point{Param: f.rule.Params[f.Free[0]].Name, Value: x[f.Size()], Map: f.rule}
	for i, index := range f.Free {
		p.Map = p.Map.With(f.rule.Params[index].Name, x[f.Size()+i])
	}
	p.Cycle = periodic.Cycle{Period: f.Period, Points: f.Points(x), Residual: f.Residual(x), Multipliers: multipliers, Eigenvectors: eigenvectors, Names: f.rule.Names}
	return p, cmp.Or(f.Context.Err(), p.Map.Validate())
}

// correct solves for the orbit in x at the map's own parameters, where that can be
// done. Just past a fold it cannot, and the continuation moves them.
func (f *family) correct(ctx context.Context, x []float64) {
	if f.Residual(x) <= 1e-13*f.size { // this also sets Params
		return
	}
	if root, err := solve.Newton(ctx, shooting.New(f.Context, f.Map, f.Period).Evaluate, x[:f.Size()], f.newton); err == nil {
		copy(x, root.X)
	}
}

// bound checks the range of free parameter i, which must hold its value in x.
func (f *family) bound(x []float64, i int, lower, upper float64) (solve.Bound, error) {
	b, name := solve.Bound{Index: f.Size() + i, Lower: lower, Upper: upper}, f.rule.Params[f.Free[i]].Name
	switch {
	case !(lower < upper) || !check.IsFinite(upper-lower):
		return b, fmt.Errorf("the range of %q is %v to %v; Lower and Upper must be finite, and Lower the less", name, lower, upper)
	case x[b.Index] < lower-1e-9*(upper-lower) || x[b.Index] > upper+1e-9*(upper-lower):
		return b, fmt.Errorf("%q starts at %v, outside %v to %v; widen Lower and Upper", name, x[b.Index], lower, upper)
	}
	x[b.Index] = min(max(x[b.Index], lower), upper)
	return b, cmp.Or(f.rule.With(name, lower).Validate(), f.rule.With(name, upper).Validate())
}

// pointLimit returns how many steps a leg takes if all its points are kept.
func (f *family) pointLimit(maxPoints int) (int, error) {
	limit := max(1, maxKept/(f.Period*(f.Dim*f.Dim+8)))
	if maxPoints > limit {
		return 0, fmt.Errorf("the MaxPoints is %d; there is room to keep %d orbits of this size", maxPoints, limit)
	}
	return cmp.Or(maxPoints, min(defaultMaxPoints, limit)), nil
}

func checkSteps(maxStep float64, maxPoints int) error {
	if maxStep != 0 && !(maxStep >= 1e-6 && maxStep <= 1) {
		return fmt.Errorf("the MaxStep is %v; it must be from 1e-6 to 1", maxStep)
	}
	return cmp.Or(check.NonNegative("MaxPoints", maxPoints), check.AtMost("MaxPoints", maxPoints, 1e6))
}

// prefixed gives an error the package's prefix, unless it is the context's.
func prefixed(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return check.First("bifurcation", err)
}

// public turns a solver's failure into the error that users get.
func public(err error) error {
	if failure, ok := errors.AsType[*solve.ConvergenceError](err); ok {
		return (*dyn.ConvergenceError)(failure)
	}
	return err
}
