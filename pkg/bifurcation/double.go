package bifurcation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/shooting"
	"example.org/itinera/pkg/internal/solve"
)

// DoubleSettings controls [Double]. The zero value suits most maps.
type DoubleSettings struct {
	// Amplitude is the most that the doubled orbit's points lie from the old
	// ones, along the eigenvector. It is lessened until the multipliers are
	// near those at the flip. 0 means a twentieth of the larger of 1 and the
	// orbit's largest coordinate.
	Amplitude float64
	// Tolerance is as in [Settings].
	Tolerance float64
}

// Double returns the orbit of twice the period that is born at a flip, a short
// way along its branch. Its Value tells on which side of the flip that branch
// lies. Pass its Map and Cycle to [Follow] or to [Locate].
//
// It moves the orbit along the flip's eigenvector, and holds that displacement
// fixed while Newton's method finds the rest, and the parameter.
func Double(ctx context.Context, flip Point, s DoubleSettings) (Point, error) {
	if flip.Kind != Flip {
		return Point{}, fmt.Errorf("bifurcation: the point is a %v; Double needs a Flip, from Locate or Follow", flip.Kind)
	}
	c, x, err := flip.condition(ctx, s.Tolerance, flip.Param)
	if err == nil {
		err = cmp.Or(check.NonNegative("Amplitude", s.Amplitude), shooting.CheckPeriod("the doubled period", 2*c.Period, c.Dim))
	}
	if err != nil {
		return Point{}, prefixed(ctx, err)
	}
	orbit, value, v := x[:c.Size()], x[c.Size()], c.v[:c.Size()]
	origin, direction := slices.Concat(orbit, orbit, []float64{value}), slices.Concat(v, solve.Opposite(v), []float64{0})
	floats.Scale(1/solve.MaxNorm(v), direction)

	doubled := c.withPeriod(2 * c.Period)
	atFlip, err := doubled.point(origin)
	if err != nil {
		return Point{}, prefixed(ctx, err)
	}
	curve := solve.Curve{System: doubled.Evaluate, Newton: c.newton, Scale: doubled.metric(max(1, math.Abs(value)))}
	curve.Newton.MaxIterations = 15
	guess := slices.Clone(origin)
	for amplitude := min(cmp.Or(s.Amplitude, c.size/20), 1e6*c.size); amplitude > 1e-11*c.size; amplitude /= 2 {
		root, err := curve.Cut(ctx, floats.AddScaledTo(guess, origin, amplitude, direction), direction)
		if err != nil || doubled.Gap(root.X, guess, 0, amplitude) > amplitude/2 {
			continue
		}
		if p, err := doubled.point(root.X); err == nil && multiplierShift(atFlip.Cycle.Multipliers, p.Cycle.Multipliers) <= maxMultiplierShift/3 {
			return p, nil
		}
	}
	return Point{}, prefixed(ctx, fmt.Errorf("found no doubled orbit: %w; raise Amplitude, or vary another parameter", &dyn.ConvergenceError{
		Reason: "Newton's method failed at every amplitude", Iterate: guess, Residual: doubled.Residual(guess),
	}))
}

// condition returns the condition that p meets, with those parameters free, and
// p's unknowns in it. It trusts nothing in p that it can compute.
func (p Point) condition(ctx context.Context, tolerance float64, params ...string) (*condition, []float64, error) {
	f, x, err := newFamily(ctx, p.Map, p.Cycle, tolerance, params...)
	if err != nil {
		return nil, nil, err
	}
	if p.Critical < 0 || p.Critical >= p.Map.Dim {
		return nil, nil, fmt.Errorf("the point's Critical is %d; the cycle has multipliers 0 to %d", p.Critical, p.Map.Dim-1)
	}
	fresh, err := f.point(x)
	if err != nil {
		return nil, nil, err
	}
	mu := fresh.Cycle.Multipliers[p.Critical]
	if !(cmplx.Abs(mu-p.Kind.nearest(mu)) < 1e-3 && fresh.Cycle.Residual < 1e-6*f.size) || (p.Kind == NeimarkSacker && imag(mu) <= 0) {
		return nil, nil, fmt.Errorf("the point is no %v of its Map: its multiplier is %.6g and its residual %.3g; take one from Locate or Follow",
			p.Kind, mu, fresh.Cycle.Residual)
	}
	c, x := newCondition(f, x, p.Kind, mu, eigenvector(fresh.Cycle, p.Critical))
	return c, x, nil
}
