package manifold

import (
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

// TangencySettings says where [FindTangency] looks.
type TangencySettings struct {
	// To is the far end of the parameter's range. The near end is its value in
	// the tangle's map. To may be the smaller.
	To float64
	// Progress, if set, is called after each connection.
	Progress func(done, total int)
}

// Tangency is an orbit along which an unstable and a stable manifold touch.
type Tangency struct {
	// Connection is that orbit. Its Point is where the manifolds bend least.
	Connection
	// Param names the parameter that was moved, and Value is its value.
	Param string
	Value float64
	// Error estimates the error of Value: that of rounding, plus the change when
	// the orbit's ends are taken a hundred times nearer to the saddles.
	Error float64
	// Tangents has the manifolds' common tangent at each point of Orbit. The
	// Jacobian takes each row to the next, and their squares sum to 1.
	Tangents *mat.Dense
	// Values holds the value at which each of the tangle's connections ends in a
	// tangency, or NaN if none was found.
	Values []float64
	// Unstable and Stable are the manifolds at Value, grown as the tangle's were.
	// Stable also has the piece through Point, if that is in the box.
	Unstable []Curve
	Stable   StableSet
	// Warnings counts the connections that outlive this one, or were lost.
	Warnings []string
}

// FindTangency moves the named parameter towards s.To, and follows each connection of
// the tangle until it merges with another and vanishes. There the manifolds touch. It
// returns the last of these tangencies, beyond which the parts that were grown no longer
// cross. For that of one orbit, leave only that one in Connections.
//
// If there is none, the error says why for the first connection. Where a solver
// failed, it holds a [*dyn.ConvergenceError] whose Iterate is the parameter.
//
// Each tangency is solved for as an orbit, the parameter, and a tangent vector that
// the Jacobians carry from the unstable eigenvector to the stable one.
func FindTangency(ctx context.Context, tangle Tangle, param string, s TangencySettings) (last Tangency, err error) {
	defer solve.DiscardIfCancelled(ctx, &last, &err)
	if len(tangle.Connections) == 0 {
		return Tangency{}, errors.New("manifold: the tangle has no Connections; start on the side of the tangency where the manifolds cross")
	}
	values, failures := slices.Repeat([]float64{math.NaN()}, len(tangle.Connections)), []error{}
	for i, c := range tangle.Connections {
		sys, orbit, from, err := c.system(ctx, param)
		if err != nil {
			return Tangency{}, err
		}
		if err := check.First("manifold", check.Finite("To", s.To), check.Positive("the distance from the parameter's value to To", math.Abs(s.To-from[0]))); err != nil {
			return Tangency{}, err
		}
		if t, err := sys.tangency(ctx, join(orbit, nil, from), s.To); err != nil {
			failures = append(failures, sys.failure(err, fmt.Sprintf("connection %d: %%w", i)))
		} else if values[i] = t.Value; last.Orbit == nil || math.Abs(t.Value-from[0]) > math.Abs(last.Value-from[0])+last.Error+t.Error {
			last = t
		}
		if s.Progress != nil {
			s.Progress(i+1, len(values))
		}
	}
	if last.Orbit == nil {
		return Tangency{}, fmt.Errorf("manifold: found no tangency: %w", failures[0])
	}
	if last.Param, last.Values = param, values; len(failures) > 0 {
		last.Warnings = append(last.Warnings, fmt.Sprintf("%d of the %d connections led to no tangency, so the manifolds may still cross beyond this one; %v",
			len(failures), len(values), failures[0]))
	}
	if err := last.grow(ctx, tangle.Settings); err != nil {
		last.Warnings = append(last.Warnings, fmt.Sprint("the manifolds could not be grown at the tangency: ", err))
	}
	return last, nil
}

func (t *Tangency) grow(ctx context.Context, s ConnectSettings) error {
	sys, orbit, _, err := t.system(ctx)
	if err != nil {
		return err
	}
	if _, t.Unstable, err = sys.growUnstable(ctx, sys.anchors[0], s.Unstable); err != nil {
		return err
	}
	g, err := sys.growStable(ctx, t.To, s.Stable)
	if err != nil {
		return err
	}
	g.addIfNew(orbit[slices.Index(orbit, vec(t.Point)):], s.Stable.Preimages+1)
	t.Stable = g.set
	return nil
}

// tangency follows the connection u towards a value of its one free parameter, and
// solves for the first fold of that curve.
func (s *orbitSystem) tangency(ctx context.Context, u []float64, to float64) (Tangency, error) {
	from, anchors := u[len(u)-1], s.anchors
	direction := padded([]float64{to - from}, len(u)-1, len(u))
	var err error
	// Shorter steps give Newton's method a better start, if it strays from the fold.
	for _, maxStep := range [...]float64{0.05, 0.005, 0.0005} {
		var before, after [2][]float64 // a point and its tangent
		var end solve.End
		start, heading := u, direction
		s.anchors = anchors
		end, err = s.trace(ctx, start, heading, func(u []float64) solve.TraceSettings {
			return solve.TraceSettings{MaxStep: maxStep, Scale: s.scale(u, 1), Bounds: []solve.Bound{{Index: len(u) - 1, Lower: min(from, to), Upper: max(from, to)}}}
		}, func(x, tangent []float64, _ int) error {
			if before[0] != nil && len(before[0]) == len(x) && tangent[len(x)-1]*(to-from) <= 0 {
				after = [2][]float64{x, tangent}
				return solve.ErrStop
			}
			before, u, direction, anchors = [2][]float64{x, tangent}, x, tangent, s.anchors
			return nil
		})
		switch {
		case err != nil:
			return Tangency{}, err
		case end == solve.AtBound && math.Abs(u[len(u)-1]-to) < math.Abs(u[len(u)-1]-from):
			return Tangency{}, fmt.Errorf("it still exists at %s = %.10g; move To", s.Params[s.free[0]].Name, to)
		case end != solve.Stopped:
			return Tangency{}, &solve.ConvergenceError{Reason: "the curve of orbits ended before any fold", Iterate: u}
		}
		var t Tangency
		if t, err = s.fold(ctx, before, after); err == nil {
			return t, nil
		}
	}
	return Tangency{}, err
}

// scale returns the units of arclength: that many times the orbit's size for its
// points, and the larger of 1 and their size for the parameters.
func (s *orbitSystem) scale(u []float64, times float64) []float64 {
	points, _ := s.split(u)
	scale := slices.Repeat([]float64{times * solve.MaxNorm(join(points, nil, nil))}, len(u))
	for k := 0; k < len(points) && s.width == 4; k++ {
		scale[4*k+2], scale[4*k+3] = times, times
	}
	for j, value := range s.params(u) {
		s.params(scale)[j] = max(1, math.Abs(value))
	}
	return scale
}

// fold solves for the tangency between two points of a curve of connections. The
// curve's tangent there is the manifolds' own.
func (s *orbitSystem) fold(ctx context.Context, before, after [2][]float64) (Tangency, error) {
	last := len(before[0]) - 1
	fraction := before[1][last] / (before[1][last] - after[1][last])
	guess, tangent := solve.Between(before[0], after[0], fraction), solve.Between(before[1], after[1], fraction)
	floats.Scale(1/norm(tangent[:last]), tangent)
	points, _ := s.split(guess)
	vectors, _ := s.split(tangent)
	touching := orbitSystem{s.rule, s.free, 4, s.anchors}
	rough, added, err := touching.solve(ctx, join(points, vectors, s.params(guess)), tailFar, solve.Settings{})
	if err != nil {
		return Tangency{}, err
	}
	found, _ := touching.split(rough.X)
	if floats.Distance(join(found[added:][:len(points)], nil, s.params(rough.X)), guess, 2) > 2*floats.Distance(before[0], after[0], 2) {
		return Tangency{}, &solve.ConvergenceError{Reason: "Newton's method strayed from the fold", Iterate: rough.X, Residual: rough.Residual}
	}
	root, _, err := touching.solve(ctx, rough.X, max(touching.tail(rough.X)/100, 1e-14), solve.Settings{})
	if err != nil {
		return Tangency{}, err
	}
	_, vectors = touching.split(root.X)
	t := Tangency{Connection: touching.describe(root), Value: s.params(root.X)[0], Tangents: asRows(vectors)}
	t.Error = math.Abs(t.Value-s.params(rough.X)[0]) + root.Uncertainty*max(1, math.Abs(t.Value))
	t.Point = mat.Row(nil, longest(vectors), t.Orbit)
	return t, nil
}

// FollowTangency traces the curve of a tangency in two free parameters, as [Follow]
// traces that of an intersection. Points follows t.Point, and Drifts is nil: the orbit is
// lengthened whenever an end strays from its saddle.
//
// If the curve cannot be followed to its end, as when a cycle ceases to be a saddle,
// FollowTangency returns the part that it found, and an error that holds a
// [*dyn.ConvergenceError] whose Iterate is the two parameters.
func FollowTangency(ctx context.Context, t Tangency, free []string, s FollowSettings) (path Path, err error) {
	defer solve.DiscardIfCancelled(ctx, &path, &err)
	if len(free) != 2 {
		return Path{}, fmt.Errorf("manifold: %d free parameters are named; name 2 to follow a tangency", len(free))
	}
	sys, orbit, values, err := t.system(ctx, free...)
	if err != nil {
		return Path{}, err
	}
	if t.Tangents == nil || t.Tangents.RawMatrix().Rows != len(orbit) || t.Tangents.RawMatrix().Cols != 2 {
		return Path{}, errors.New("manifold: Tangents must have the shape of Orbit; take the tangency from FindTangency")
	}
	sys.width = 4
	start := join(orbit, fromRows(t.Tangents), values)
	trace, err := s.trace(sys.rule, sys.free, start, 1)
	if err != nil {
		return Path{}, err
	}
	trace.Direction = padded([]float64{1e-3, 1}, len(start)-2, len(start)) // the first parameter decides only where the last stands still
	whole, err := solve.BothWays(trace, func(trace solve.TraceSettings) (solve.Path[pathPoint], error) {
		return sys.follow(ctx, start, trace, s.Progress)
	})
	path = newPath(whole, 0)
	path.Drifts, path.Params, path.Names, path.Moduli = nil, slices.Clone(free), t.Map.Names, t.Map.Moduli
	return path, err
}

// follow traces a curve of tangencies in one direction, on its own copy of the system.
func (s *orbitSystem) follow(ctx context.Context, start []float64, trace solve.TraceSettings, progress func(done, total int)) (part solve.Path[pathPoint], err error) {
	sys := *s
	_, vectors := sys.split(start)
	marked, size, restart := longest(vectors), len(start), 0
	part.Direction = trace.Direction
	part.End, err = sys.trace(ctx, start, trace.Direction, func(u []float64) solve.TraceSettings {
		t := trace
		t.Scale, t.Bounds, t.MaxPoints = sys.scale(u, 10), slices.Clone(t.Bounds), t.MaxPoints-max(0, len(part.Points)-1)
		for j := range t.Bounds {
			t.Bounds[j].Index += len(u) - len(start)
		}
		return t
	}, func(u, _ []float64, added int) error {
		if len(u) != size { // the last point again, with a longer orbit
			size, restart = len(u), len(part.Points)-1
			part.Points = part.Points[:restart]
		}
		point := sys.wrapped(sys.point(u, marked+added))
		if part.Points = append(part.Points, pathPoint{values: slices.Clone(sys.params(u)), point: point[:]}); progress != nil {
			progress(len(part.Points), trace.MaxPoints)
		}
		return nil
	})
	switch {
	case err != nil:
		return part, sys.failure(err, "manifold: following the tangency: %w; set Lower and Upper to stop before that point")
	case part.End == solve.Closed:
		part.Points = part.Points[restart:] // the loop closed on its last start
	case part.End == solve.Exhausted:
		part.Warnings = append(part.Warnings, cutWarning(trace.MaxPoints))
	}
	return part, nil
}
