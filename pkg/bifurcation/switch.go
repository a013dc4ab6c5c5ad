package bifurcation

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/solve"
)

// SwitchSettings controls [Switch]. The zero value suits most maps.
type SwitchSettings struct {
	// Step is the farthest that the new orbit lies from the branch point. The
	// orbit and the parameter each count as a fraction of the larger of 1 and
	// their size. It is lessened until the multipliers are near those at the
	// branch point. It is at most 1, and 0 means 0.02.
	Step float64
	// Tolerance is as in [Settings].
	Tolerance float64
}

// Switch returns an orbit on the other branch through a branch point, a short way
// from it. Pass its Map and Cycle to [Follow], which goes both ways and so finds
// both halves of a pitchfork. The point must come from [Follow] or [Locate], which
// record the branch that it was found on.
//
// The tangents of the two branches span a plane. Switch steps within it at right
// angles to the old branch, and Newton's method then moves parallel to that branch.
func Switch(ctx context.Context, p Point, s SwitchSettings) (Point, error) {
	if p.Kind != BranchPoint {
		return Point{}, fmt.Errorf("bifurcation: the point is a %v; Switch needs a BranchPoint, from Locate or Follow", p.Kind)
	}
	c, origin, err := p.condition(ctx, s.Tolerance, p.Param)
	if err == nil && len(p.arrival) != len(origin) {
		err = errors.New("the point does not say which branch it was found on; take it from Locate or Follow")
	}
	if err == nil && !(s.Step >= 0 && s.Step <= 1) {
		err = fmt.Errorf("the Step is %v; it must be from 0 to 1", s.Step)
	}
	if err != nil {
		return Point{}, prefixed(ctx, err)
	}
	atOrigin, err := c.point(origin)
	if err != nil {
		return Point{}, prefixed(ctx, err)
	}
	curve := solve.Curve{System: c.Evaluate, Newton: c.newton, Scale: c.metric(max(1, solve.MaxNorm(origin[c.Size():])))}
	across, guess := curve.Across(ctx, origin, p.arrival), make([]float64, len(origin))
	reach := cmp.Or(s.Step, defaultMaxStep)
	for step := reach; step > 1e-9 && across != nil; step /= 2 {
		root, err := curve.Cut(ctx, floats.AddScaledTo(guess, origin, step, across), across)
		if err != nil || curve.Distance(root.X, origin) > min(reach, 1000*step) {
			continue
		}
		// The old branch, if it bends, comes to the same plane. But it is not half as far at half the step.
		half, err := curve.Cut(ctx, floats.AddScaledTo(guess, origin, step/2, across), across)
		if err != nil || curve.Distance(half.X, solve.Between(origin, root.X, 0.5)) > step/10 {
			continue
		}
		if next, err := c.point(root.X); err == nil && multiplierShift(atOrigin.Cycle.Multipliers, next.Cycle.Multipliers) <= maxMultiplierShift/3 {
			return next, nil
		}
	}
	return Point{}, prefixed(ctx, fmt.Errorf("found no other branch: %w; look beside the point with periodic.Search", &dyn.ConvergenceError{
		Reason: "Newton's method failed at every step", Iterate: guess, Residual: c.Residual(guess),
	}))
}
