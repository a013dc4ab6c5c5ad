package bifurcation

import (
	"cmp"
	"context"
	"fmt"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/solve"
	"example.org/itinera/pkg/periodic"
)

// FollowSettings controls [Follow].
type FollowSettings struct {
	// Lower and Upper bound the parameter, and hold its value in the map.
	Lower, Upper float64
	// MaxStep is the longest step, from 1e-6 to 1. The parameter counts in it
	// as a fraction of its range, and the orbit as a fraction of the larger of
	// 1 and its largest coordinate. 0 means 0.02.
	MaxStep float64
	// MaxPoints limits the steps each way, to a million at most, and to
	// 2²⁶/(Period·(Dim²+8)). 0 means 2000, or that limit if it is less.
	MaxPoints int
	// Tolerance is as in [Settings].
	Tolerance float64
	// Progress, if set, is called after each step. The total is the most steps
	// that there can be, until the last call, when it is the number taken.
	Progress func(done, total int)
}

// Branch is a periodic orbit followed in one parameter.
type Branch struct {
	// Points runs from one end to the other, so that the parameter increases
	// through the start. The bifurcations are among them.
	Points []Point
	// Bifurcations holds those Points that are not Regular. Where the orbit
	// merges with one of half its period, the branch ends in that one's Flip.
	Bifurcations []Point
	// Closed says that the branch is a loop, whose last orbit is its first.
	Closed bool
	// Warnings name an end that MaxPoints made, and a change of stability that
	// is no smooth bifurcation.
	Warnings []string
}

// Follow continues a cycle of m in the named parameter, both ways and round any
// folds, until the parameter leaves its range or the branch closes or ends.
//
// The method is pseudo-arclength continuation with multiple shooting. Steps are
// short enough that the multipliers move little. One in which the stability
// changes is bisected to part the crossings, and each is then located by
// Newton's method. Two that undo each other within one step are missed: lower
// MaxStep to look closer. A branch point is found from either of its branches,
// and a separate branch that passes close by is not mistaken for this one.
//
// It tells those two cases apart by the determinant of its equations, bordered by the
// tangent, whose sign is constant along a smooth branch. A step that reverses the sign
// is bisected. If its ends meet it holds a branch point, which is located by
// interpolation. Otherwise it has jumped to a separate branch, and is shortened.
//
// If the branch cannot be followed to its end, as at a corner of the map, Follow
// returns the part that it has along with the error.
func Follow(ctx context.Context, m dyn.Map, cycle periodic.Cycle, param string, s FollowSettings) (Branch, error) {
	f, x, err := newFamily(ctx, m, cycle, s.Tolerance, param)
	if err != nil {
		return Branch{}, prefixed(ctx, err)
	}
	bound, err := f.bound(x, 0, s.Lower, s.Upper)
	maxPoints, tooMany := f.pointLimit(s.MaxPoints)
	if err := cmp.Or(err, checkSteps(s.MaxStep, s.MaxPoints), tooMany); err != nil {
		return Branch{}, prefixed(ctx, err)
	}
	f.correct(ctx, x)
	trace := f.trace(s.MaxStep, maxPoints, s.Upper-s.Lower)
	trace.Bounds = []solve.Bound{bound}

	whole, err := runLegs(trace, 2, s.Progress, func(trace solve.TraceSettings, stepped func()) (path, error) {
		var l path
		w := continuation{family: f}
		end, err := w.run(ctx, x, trace, func(s sample) bool {
			if l.Points = append(l.Points, s); s.Kind == Regular {
				stepped()
			}
			return true
		})
		l.End, l.Direction, l.Warnings = end, w.firstTangent, w.warnings
		return l, err
	})
	b := Branch{Closed: whole.End == solve.Closed, Warnings: whole.Warnings}
	for _, p := range whole.Points {
		if b.Points = append(b.Points, p.Point); p.Kind != Regular {
			b.Bifurcations = append(b.Bifurcations, p.Point)
		}
	}
	return b, prefixed(ctx, err)
}

// path is a continuation in one direction, or in both.
type path = solve.Path[sample]

// leg is a continuation in one direction. It calls stepped after each step.
type leg func(trace solve.TraceSettings, stepped func()) (path, error)

// runLegs continues one way or both, with progress and with words for how each way ended.
func runLegs(trace solve.TraceSettings, ways int, progress func(done, total int), run leg) (path, error) {
	if progress == nil {
		progress = func(int, int) {}
	}
	steps := 0
	defer func() { progress(steps, steps) }()
	oneWay := func(trace solve.TraceSettings) (path, error) {
		l, err := run(trace, func() { steps++; progress(steps, ways*trace.MaxPoints) })
		if len(l.Points) == 0 {
			return l, cannotStart(err)
		}
		last := l.Points[len(l.Points)-1]
		if err != nil {
			err = fmt.Errorf("stopped at %s = %.10g: %w; narrow the range, or use the part returned", last.Param, last.Value, public(err))
		} else if l.End == solve.Exhausted {
			l.Warnings = append(l.Warnings, fmt.Sprintf("MaxPoints ended it at %s = %.8g, where its largest coordinate is %.3g; raise MaxPoints, unless the orbit is escaping",
				last.Param, last.Value, solve.MaxNorm(last.Cycle.Points.RawMatrix().Data)))
		}
		return l, err
	}
	if ways == 1 {
		return oneWay(trace)
	}
	return solve.BothWays(trace, oneWay)
}

func cannotStart(err error) error {
	return fmt.Errorf("cannot start: %w; check that the cycle belongs to this map and its parameters", public(err))
}
