package manifold

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
)

// FollowSettings says how far and how finely an intersection is followed.
type FollowSettings struct {
	// Lower and Upper bound the free parameters, in the order in which they
	// are named. Each is nil for no bound, and may hold infinities.
	Lower, Upper []float64
	// MaxStep is the longest step. The free parameters count in units of the
	// larger of 1 and their size, and the points of the legs in units of ten
	// times their largest coordinate. 0 means 0.02.
	MaxStep float64
	// MaxPoints limits the points in each direction, and is at most 2²⁰.
	// 0 means 10,000.
	MaxPoints int
	// Tolerance is as in [Settings].
	Tolerance float64
	// Progress, if set, is called at each point, with MaxPoints as the total.
	Progress func(done, total int)
}

// Path is a curve of intersections, or of tangencies.
type Path struct {
	// Values has a row for each intersection, in order along the curve, and a
	// column for each free parameter. Points has the matching points.
	Values, Points *mat.Dense
	// Drifts holds the larger [Leg] Drift of each intersection.
	Drifts []float64
	// Closed is true if the curve is a loop. Its last row then repeats its first.
	Closed bool
	// Warnings says if the curve was cut short, or strays from the true branches.
	Warnings []string
	// Params names the free parameters. Names and Moduli are the map's, for pictures.
	Params, Names []string
	Moduli        []float64
}

// Follow traces the curve through x in Dim−1 free parameters, both ways, until it
// closes or reaches the bounds. The rows run so that the last free parameter
// increases at x, unless the curve turns there.
//
// The method is pseudo-arclength continuation of the multiple-shooting equations.
// The points of both legs count in the arclength and in the test of closure, so
// it passes folds, and tells apart strands that are close in the parameters.
//
// If the curve cannot be followed to its end, as when a multiplier ceases to be
// real and unstable, Follow returns the part that it found, and an error that holds
// a [*dyn.ConvergenceError] as for [Intersect].
//
// Where long legs magnify rounding, it loosens its tolerance to match, as far as 1e-7.
// So does [FollowTangency].
func Follow(ctx context.Context, x Intersection, free []string, s FollowSettings) (path Path, err error) {
	defer solve.DiscardIfCancelled(ctx, &path, &err)
	sys, start, err := x.unknowns(ctx, free)
	if err != nil {
		return Path{}, err
	}
	trace, err := s.trace(sys.rule, sys.free, start, sys.size(start))
	if err != nil {
		return Path{}, err
	}
	if trace.Direction, err = sys.nullDirection(ctx, start); err != nil {
		return Path{}, sys.failure(err, "manifold: the curve has no direction at the intersection: %w")
	}
	whole, err := solve.BothWays(trace, func(trace solve.TraceSettings) (solve.Path[pathPoint], error) {
		return sys.follow(ctx, start, trace, s.Progress)
	})
	path = newPath(whole, driftLimit*sys.size(start))
	path.Params, path.Names, path.Moduli = slices.Clone(free), x.Map.Names, x.Map.Moduli
	return path, err
}

// unknowns returns the system that x lies on, and its unknowns. It keeps the
// polished points, as fresh orbits of the seeds may end far from the root.
func (x Intersection) unknowns(ctx context.Context, free []string) (*system, []float64, error) {
	sys, err := prepare(ctx, x.Map, [2]Seed{x.Legs[0].Seed, x.Legs[1].Seed}, free, 1)
	if err != nil {
		return nil, nil, err
	}
	u := sys.interpolatedLegs([2]float64{x.Legs[0].Seed.Offset, x.Legs[1].Seed.Offset})
	for i, leg := range x.Legs {
		if leg.Points != nil {
			mat.NewDense(sys.steps[i]+1, sys.Dim, sys.points(u, i)).Copy(leg.Points)
		}
	}
	return sys, u, nil
}

// trace returns the settings for a start that ends with the free parameters, and whose
// points have that size.
func (s FollowSettings) trace(r rule, free []int, start []float64, size float64) (solve.TraceSettings, error) {
	t := solve.TraceSettings{MaxStep: cmp.Or(s.MaxStep, 0.02), MaxPoints: cmp.Or(s.MaxPoints, 10000)}
	var err error
	if t.Newton, err = (Settings{Tolerance: s.Tolerance}).newton(); err != nil {
		return t, err
	}
	if err := check.First("manifold", check.NonNegative("MaxStep", s.MaxStep), check.NonNegative("MaxPoints", s.MaxPoints),
		check.AtMost("MaxPoints", s.MaxPoints, 1<<20)); err != nil {
		return t, err
	}
	count := len(free)
	if (s.Lower != nil && len(s.Lower) != count) || (s.Upper != nil && len(s.Upper) != count) {
		return t, fmt.Errorf("manifold: Lower and Upper must each be nil, or have a value for each of the %d free parameters", count)
	}
	t.Scale = slices.Repeat([]float64{10 * size}, len(start))
	for j, value := range start[len(start)-count:] {
		b := solve.Bound{Index: len(start) - count + j, Lower: math.Inf(-1), Upper: math.Inf(1)}
		if s.Lower != nil {
			b.Lower = s.Lower[j]
		}
		if s.Upper != nil {
			b.Upper = s.Upper[j]
		}
		if !(b.Lower <= value && value <= b.Upper) {
			return t, fmt.Errorf("manifold: %s is %v at the intersection, which is not between Lower, %v, and Upper, %v",
				r.Params[free[j]].Name, value, b.Lower, b.Upper)
		}
		t.Bounds, t.Scale[b.Index] = append(t.Bounds, b), max(1, math.Abs(value))
	}
	return t, nil
}

// nullDirection returns the change of the free parameters along the curve at u, as a
// direction among all the unknowns. It is the null vector of the reduced equations.
func (s *system) nullDirection(ctx context.Context, u []float64) ([]float64, error) {
	meeting, err := s.meetingJacobian(ctx, instance{s.rule, s.anchors}, u)
	if err != nil {
		return nil, err
	}
	lengths := unitColumns(meeting)
	_, v := s.singular(meeting)
	if v == nil {
		return nil, errors.New("its derivatives are not finite")
	}
	null := mat.Col(nil, len(lengths)-1, v)
	floats.Div(null, lengths)
	direction := make([]float64, len(u))
	floats.ScaleTo(s.params(direction), math.Copysign(1/solve.MaxNorm(s.params(null)), null[len(null)-1]), s.params(null))
	return direction, nil
}

// pathPoint is one point of a Path.
type pathPoint struct {
	values, point []float64
	drift         float64
}

// follow traces the curve in one direction. It moves the anchors of its own copy
// of the system.
func (s *system) follow(ctx context.Context, start []float64, trace solve.TraceSettings, progress func(done, total int)) (part solve.Path[pathPoint], err error) {
	sys := *s
	part.Direction = trace.Direction
	trace.Displacement = sys.displacement
	trace.Visit = func(u, _ []float64) error {
		here, err := sys.at(ctx, u)
		if err != nil {
			return err
		}
		sys.anchors = here.branches
		_, first := sys.seedError(here, u, 0)
		_, second := sys.seedError(here, u, 1)
		point := slices.Clone(sys.point(u, 0, sys.steps[0]))
		sys.Wrap(point)
		part.Points = append(part.Points, pathPoint{slices.Clone(sys.params(u)), point, max(first, second)})
		if progress != nil {
			progress(len(part.Points), trace.MaxPoints)
		}
		return nil
	}
	if part.End, err = solve.Trace(ctx, sys.multipleShooting(ctx), start, trace); err != nil {
		return part, sys.failure(err, "manifold: following the intersection: %w; set Lower and Upper to stop before that point")
	}
	if part.End == solve.Exhausted {
		part.Warnings = append(part.Warnings, cutWarning(trace.MaxPoints))
	}
	return part, nil
}

func cutWarning(maxPoints int) string {
	return fmt.Sprintf("the curve was cut at MaxPoints = %d; raise it, or set Lower and Upper", maxPoints)
}

// displacement compares two values of the unknowns. It leaves out the offsets:
// the legs fix them, and an eigenvector may come back from a loop reversed.
func (s *system) displacement(dst, a, b []float64) {
	floats.SubTo(dst, a, b)
	for leg, steps := range s.steps {
		dst[s.offsetIndex(leg)] = 0
		for k := range steps + 1 {
			s.Displacement(s.point(dst, leg, k), s.point(a, leg, k), s.point(b, leg, k))
		}
	}
}

func newPath(whole solve.Path[pathPoint], driftLimit float64) Path {
	rows := len(whole.Points)
	if rows == 0 {
		return Path{}
	}
	p := Path{Closed: whole.End == solve.Closed, Warnings: slices.Compact(whole.Warnings),
		Values: mat.NewDense(rows, len(whole.Points[0].values), nil), Points: mat.NewDense(rows, len(whole.Points[0].point), nil)}
	drifted := 0
	for i, s := range whole.Points {
		p.Values.SetRow(i, s.values)
		p.Points.SetRow(i, s.point)
		p.Drifts = append(p.Drifts, s.drift)
		if !(s.drift <= driftLimit) {
			drifted++
		}
	}
	if drifted > 0 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("%d of the %d points drift from the true branches, by up to %.2g; "+
			"use smaller offsets with more steps", drifted, rows, slices.Max(p.Drifts)))
	}
	return p
}
