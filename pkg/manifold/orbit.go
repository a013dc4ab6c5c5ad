package manifold

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/solve"
)

// An orbit between two saddles is cut off where it is between these relative distances
// from them. The error that this makes is about the square of the distance.
const (
	tailNear = 1e-9
	tailFar  = 1e-6
)

// orbitSystem says that an orbit starts on the unstable eigenvector of one saddle, and
// ends on the stable eigenvector of another. At a tangency, a vector that the Jacobians
// carry along the orbit does the same, and its squares sum to 1.
//
// The unknowns are the points, each followed by its vector if there are any, and then the
// free parameters. The saddles are functions of the parameters.
type orbitSystem struct {
	rule
	free []int
	// width is the number of unknowns at each point: 2, or 4 at a tangency.
	width int
	// anchors are the saddles at nearby parameters, from which they are tracked.
	anchors [2]saddle
}

func (s *orbitSystem) count(u []float64) int { return (len(u) - len(s.free)) / s.width }

func (s *orbitSystem) params(u []float64) []float64 { return u[len(u)-len(s.free):] }

func (s *orbitSystem) point(u []float64, k int) vec { return vec(u[k*s.width:]) }

// split returns the points in u, and the vectors, which are nil if there are none.
func (s *orbitSystem) split(u []float64) (points, vectors []vec) {
	for k := range s.count(u) {
		if points = append(points, s.point(u, k)); s.width == 4 {
			vectors = append(vectors, vec(u[4*k+2:]))
		}
	}
	return points, vectors
}

// join undoes split.
func join(points, vectors []vec, params []float64) (u []float64) {
	for k := range points {
		if u = append(u, points[k][:]...); vectors != nil {
			u = append(u, vectors[k][:]...)
		}
	}
	return append(u, params...)
}

// at returns the map and the saddles at the parameters in u.
func (s *orbitSystem) at(ctx context.Context, u []float64) (here rule, saddles [2]saddle, err error) {
	if len(s.free) == 0 {
		return s.rule, s.anchors, nil
	}
	here = s.with(s.free, s.params(u))
	if saddles[0], err = here.trackSaddle(ctx, s.anchors[0]); err != nil || slices.Equal(s.anchors[0].points, s.anchors[1].points) {
		return here, [2]saddle{saddles[0], saddles[0]}, err
	}
	saddles[1], err = here.trackSaddle(ctx, s.anchors[1])
	return here, saddles, err
}

// equations come in the order of the orbit: its start, its steps, its end, and
// last the length of the vectors.
func (s *orbitSystem) equations(ctx context.Context) solve.System {
	return nanOnError(func(f []float64, jac *solve.Matrix, u []float64) error {
		here, saddles, err := s.at(ctx, u)
		if err != nil {
			return err
		}
		last, half := s.count(u)-1, s.width/2
		for k := range last {
			s.step(f, jac, &here, u, k, half+k*s.width)
		}
		if s.width == 4 {
			f[len(f)-1] = -1
			for i := 2; i < 4*(last+1); i += 4 {
				if f[len(f)-1] += u[i]*u[i] + u[i+1]*u[i+1]; jac != nil {
					jac.AddBlock(len(f)-1, i, 2, []float64{2 * u[i], 2 * u[i+1]})
				}
			}
		}
		return errors.Join(s.boundary(f, jac, here, u, 0, 0, saddles[0], saddles[0].unstable),
			s.boundary(f, jac, here, u, last, half+last*s.width, saddles[1], saddles[1].stable))
	})
}

// boundary puts point k, and its vector, on an eigenvector. That eigenvector's
// derivatives would be multiplied by the tail's tiny size, so they are left out.
func (s *orbitSystem) boundary(f []float64, jac *solve.Matrix, here rule, u []float64, k, row int, end saddle, eigenvector vec) error {
	normal := eigenvector.normal()
	if f[row] = normal.dot(here.minus(s.point(u, k), end.points[0])); s.width == 4 {
		f[row+1] = normal.dot(vec(u[4*k+2:]))
	}
	if jac == nil {
		return nil
	}
	for i := range s.width / 2 {
		jac.AddBlock(row+i, k*s.width+2*i, 2, normal[:])
	}
	if len(s.free) == 0 {
		return nil
	}
	motion, err := here.pointDerivatives(end.points[0][:], len(end.points), s.free)
	if err == nil {
		jac.AddBlock(row, len(u)-len(s.free), len(s.free), product(motion.T(), []float64{-normal[0], -normal[1]}))
	}
	return err
}

// step writes the equations from point k to the next.
func (s *orbitSystem) step(f []float64, jac *solve.Matrix, here *rule, u []float64, k, row int) {
	x, column := s.point(u, k), k*s.width
	defect := here.minus(here.next(x), s.point(u, k+1))
	if copy(f[row:], defect[:]); jac == nil && s.width == 2 {
		return
	}
	slope := s.slopes(here, x, jac != nil)
	if jac != nil {
		s.addSlopes(jac, u, row, column, slope)
		for i := range s.width {
			jac.Add(row+i, column+s.width+i, -1)
		}
	}
	if s.width == 2 {
		return
	}
	v := vec(u[column+2:])
	for i := range 2 {
		f[row+2+i] = v.dot(vec(slope[2*i:])) - u[column+6+i]
	}
	if jac == nil {
		return
	}
	jac.AddBlock(row+2, column+2, 2, slope[:4])
	if v.norm() > 0 { // second derivatives commute, so one difference along v gives all those of J·v
		h := 0x1p-20 * max(1, x.norm()) / v.norm()
		second := floats.SubTo(slope, s.slopes(here, x.plus(h, v), true), s.slopes(here, x.plus(-h, v), true))
		floats.Scale(1/(2*h), second)
		s.addSlopes(jac, u, row+2, column, second)
	}
}

// slopes returns the Jacobian at x, and then, if asked, that in the free parameters.
func (s *orbitSystem) slopes(here *rule, x vec, inParams bool) []float64 {
	x = here.wrapped(x)
	slopes := make([]float64, 4, 4+2*len(s.free))
	here.Jacobian(slopes, x[:], here.values)
	if inParams && len(s.free) > 0 {
		all := make([]float64, 2*len(here.values))
		here.ParamJacobian(all, x[:], here.values)
		for i := range 2 {
			for _, at := range s.free {
				slopes = append(slopes, all[i*len(here.values)+at])
			}
		}
	}
	return slopes
}

func (s *orbitSystem) addSlopes(jac *solve.Matrix, u []float64, row, column int, slopes []float64) {
	jac.AddBlock(row, column, 2, slopes[:4])
	jac.AddBlock(row, len(u)-len(s.free), len(s.free), slopes[4:])
}

// tail returns the larger relative distance of the orbit's ends from the anchors.
func (s *orbitSystem) tail(u []float64) float64 {
	return max(s.minus(s.point(u, 0), s.anchors[0].points[0]).norm()/s.anchors[0].size(),
		s.minus(s.point(u, s.count(u)-1), s.anchors[1].points[0]).norm()/s.anchors[1].size())
}

// lengthen adds whole returns at both ends, until the tail is that short. It also
// returns the number of points that it put in front. The anchors must be at the
// parameters in u.
func (s *orbitSystem) lengthen(u []float64, tail float64) (longer []float64, added int, err error) {
	here, from := s.with(s.free, s.params(u)), s.anchors[0]
	points, vectors := s.split(u)
	var before []vec // in reverse
	offset := here.minus(points[0], from.points[0]).dot(from.unstable)
	for math.Abs(offset) > tail*from.size() && len(before) <= maxOrbit {
		offset /= from.expansion
		turn := []vec{from.points[0].plus(offset, from.unstable)}
		for len(turn) < len(from.points) {
			turn = append(turn, here.next(turn[len(turn)-1]))
		}
		slices.Reverse(turn)
		before = append(before, turn...)
	}
	slices.Reverse(before)
	if points = here.extend(append(before, points...), s.anchors[1], tail*s.anchors[1].size()); len(points) > maxOrbit {
		return nil, 0, &solve.ConvergenceError{Reason: "the orbit needs over 8,192 steps, as a saddle's multiplier is near the unit circle", Iterate: u}
	}
	if vectors != nil {
		vectors = padded(vectors, len(before), len(points))
	}
	return join(points, vectors, s.params(u)), len(before), nil
}

// padded returns v with zeros in front and behind.
func padded[T any](v []T, before, length int) []T {
	longer := make([]T, length)
	copy(longer[before:], v)
	return longer
}

// solve runs Newton's method with tails of at most that size, and leaves the anchors
// at the root. It also returns the number of points that it put in front.
func (s *orbitSystem) solve(ctx context.Context, u []float64, tail float64, newton solve.Settings) (root solve.Root, added int, err error) {
	for iterations := 0; ; iterations = root.Iterations {
		if root, err = converge(ctx, s.equations(ctx), u, newton); err != nil {
			return root, added, err
		}
		root.Iterations += iterations
		if !root.Isolated() {
			return root, added, &solve.ConvergenceError{Reason: solve.Singular, Iterate: root.X, Residual: root.Residual}
		}
		if _, s.anchors, err = s.at(ctx, root.X); err != nil || s.tail(root.X) <= tail {
			return root, added, err
		}
		var more int
		if u, more, err = s.lengthen(root.X, tail/10); err != nil {
			return root, added, err
		}
		added += more
	}
}

// failure words an error, whose Iterate it cuts down to the free parameters.
func (s *orbitSystem) failure(err error, format string) error {
	if failure, ok := errors.AsType[*solve.ConvergenceError](err); ok {
		stalled := dyn.ConvergenceError(*failure)
		stalled.Iterate = slices.Clone(s.params(stalled.Iterate))
		var place []string
		for j, at := range s.free {
			place = append(place, fmt.Sprintf("%s = %.10g", s.Params[at].Name, stalled.Iterate[j]))
		}
		err = fmt.Errorf("%w at %s, where the saddles have the multipliers %.6g and %.6g", &stalled, strings.Join(place, " and "),
			s.anchors[0].multipliers(), s.anchors[1].multipliers())
	}
	return fmt.Errorf(format, err)
}

// visitor sees a point of a curve of orbits, its tangent, and the number of points that
// have been put in front of the orbit since the start.
type visitor func(u, tangent []float64, added int) error

// trace follows a curve of orbits one way, with the settings that it gets for a start.
// When a tail grows, it lengthens the orbit, and goes on from that point, which is
// visited again. It moves the anchors.
func (s *orbitSystem) trace(ctx context.Context, u, direction []float64, settings func(start []float64) solve.TraceSettings, visit visitor) (solve.End, error) {
	for added := 0; ; {
		t, grown := settings(u), false
		t.Direction, t.Displacement = direction, s.displacement
		t.Visit = func(x, tangent []float64) (err error) {
			if _, s.anchors, err = s.at(ctx, x); err != nil {
				return err
			}
			if err = visit(x, tangent, added); err == nil && s.tail(x) > tailFar {
				u, direction, grown = x, tangent, true
				return solve.ErrStop
			}
			return err
		}
		end, err := solve.Trace(ctx, s.equations(ctx), u, t)
		if !grown {
			return end, err
		}
		longer, more, err := s.lengthen(u, tailNear)
		if err != nil {
			return solve.Failed, err
		}
		direction = append(padded(direction[:len(u)-len(s.free)], more*s.width, len(longer)-len(s.free)), s.params(direction)...)
		u, added = longer, added+more
	}
}

// displacement leaves out the vectors, which may come back from a loop reversed.
func (s *orbitSystem) displacement(dst, a, b []float64) {
	clear(dst)
	floats.SubTo(s.params(dst), s.params(a), s.params(b))
	for k := range s.count(a) {
		s.Displacement(dst[k*s.width:][:2], a[k*s.width:][:2], b[k*s.width:][:2])
	}
}
