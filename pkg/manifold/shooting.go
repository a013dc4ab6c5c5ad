package manifold

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/shooting"
	"example.org/itinera/pkg/internal/solve"
)

// system says that two legs start on their eigenvectors and end at one point.
// The periodic points and eigenvectors are functions of the free parameters.
//
// Single shooting has the reduced unknowns: the two offsets and the free
// parameters. Multiple shooting has the first offset and the points of its leg,
// the same for the second, and the free parameters.
type system struct {
	rule
	free  []int
	steps [2]int
	// anchors are the branches at nearby parameters, from which they are tracked.
	anchors [2]localBranch
}

func newSystem(r rule, free []int, steps [2]int, anchors [2]localBranch) (*system, error) {
	const maxElements = 1 << 22
	s := &system{r, free, steps, anchors}
	for _, count := range steps {
		if err := check.First("manifold", check.NonNegative("Seed.Steps", count), check.AtMost("Seed.Steps", count, maxSteps)); err != nil {
			return nil, err
		}
	}
	return s, check.First("manifold", check.AtMost("both seeds' Steps times Dim²", (steps[0]+steps[1])*r.Dim*r.Dim, maxElements))
}

// offsetIndex returns the position of a leg's offset among the unknowns. That of
// leg 2 is the position of the parameters.
func (s *system) offsetIndex(leg int) (index int) {
	for _, steps := range s.steps[:leg] {
		index += 1 + (steps+1)*s.Dim
	}
	return index
}

func (s *system) index(leg, k int) int { return s.offsetIndex(leg) + 1 + k*s.Dim }

func (s *system) point(u []float64, leg, k int) []float64 { return u[s.index(leg, k):][:s.Dim] }

func (s *system) points(u []float64, leg int) []float64 {
	return u[s.index(leg, 0):s.offsetIndex(leg+1)]
}

// params serves both kinds of unknowns.
func (s *system) params(u []float64) []float64 { return u[len(u)-len(s.free):] }

func (s *system) reduce(u []float64) []float64 {
	return append([]float64{u[0], u[s.offsetIndex(1)]}, s.params(u)...)
}

// guess returns the reduced unknowns for those offsets and the map's parameters.
func (s *system) guess(offsets [2]float64) []float64 {
	reduced := offsets[:]
	for _, at := range s.free {
		reduced = append(reduced, s.values[at])
	}
	return reduced
}

// size returns the largest coordinate along the legs.
func (s *system) size(u []float64) float64 {
	return max(solve.MaxNorm(s.points(u, 0)), solve.MaxNorm(s.points(u, 1)))
}

// instance is the map and the two branches at some values of the free parameters.
type instance struct {
	rule
	branches [2]localBranch
}

func (s *system) at(ctx context.Context, u []float64) (instance, error) {
	here := instance{s.with(s.free, s.params(u)), s.anchors}
	if len(s.free) == 0 {
		return here, nil
	}
	for leg, o := range s.anchors {
		var err error
		if here.branches[leg], err = here.track(ctx, o); err != nil {
			return here, err
		}
	}
	return here, nil
}

// shoot returns the unknowns whose legs are the orbits of the seeds.
func (s *system) shoot(here instance, reduced []float64) (u []float64) {
	for leg, o := range here.branches {
		u = append(u, reduced[leg])
		x := o.seed(reduced[leg])
		for range s.steps[leg] + 1 {
			here.Wrap(x)
			u = append(u, x...)
			here.advance(x, 1)
		}
	}
	return append(u, s.params(reduced)...)
}

// seedDerivatives returns a seed's derivatives in its offset, and then in the free
// parameters. The periodic point's must be exact, as the leg magnifies their
// error. The eigenvector's are scaled down by the offset, so differences will do,
// and the bend's by its square, so they are left out.
func (r rule) seedDerivatives(ctx context.Context, o localBranch, offset float64, free []int) (*mat.Dense, error) {
	d := mat.NewDense(r.Dim, 1+len(free), nil)
	d.SetCol(0, o.tangent(offset))
	if len(free) == 0 {
		return d, nil
	}
	motion, err := r.pointDerivatives(o.point, o.period, free)
	if err != nil {
		return nil, err
	}
	for j, at := range free {
		h := 0x1p-24 * max(1, math.Abs(r.values[at]))
		ahead, err := r.with([]int{at}, []float64{r.values[at] + h}).track(ctx, o.straight())
		if err != nil {
			return nil, err
		}
		for i := range r.Dim {
			d.Set(i, 1+j, offset*(ahead.vector[i]-o.vector[i])/h+motion.At(i, j))
		}
	}
	return d, nil
}

// pointDerivatives returns the derivatives of a periodic point in the free parameters.
func (r rule) pointDerivatives(point []float64, period int, free []int) (*mat.Dense, error) {
	shifted, forcing := r.variation(point, period, free)
	shiftDiagonal(shifted, 1)
	var motion mat.Dense
	if err := motion.Solve(shifted, forcing); err != nil {
		return nil, errors.New("a periodic point has a multiplier of 1")
	}
	motion.Scale(-1, &motion)
	return &motion, nil
}

// meetingJacobian returns the derivatives, in the reduced unknowns, of the gap
// between the ends of the legs in u.
func (s *system) meetingJacobian(ctx context.Context, here instance, u []float64) (*mat.Dense, error) {
	var atSeeds [2]*mat.Dense
	for leg, o := range here.branches {
		var err error
		if atSeeds[leg], err = here.seedDerivatives(ctx, o, u[s.offsetIndex(leg)], s.free); err != nil {
			return nil, err
		}
	}
	return s.carryToMeeting(here, u, atSeeds), nil
}

// carryToMeeting is meetingJacobian, from the seeds' derivatives, which it overwrites.
func (s *system) carryToMeeting(here instance, u []float64, atSeeds [2]*mat.Dense) *mat.Dense {
	jacobian := mat.NewDense(s.Dim, 2+len(s.free), nil)
	for leg, sign := range [2]float64{1, -1} {
		d := s.propagate(here, u, leg, atSeeds[leg], s.free)
		for i := range s.Dim {
			jacobian.Set(i, leg, sign*d.At(i, 0))
			floats.AddScaled(jacobian.RawRowView(i)[2:], sign, d.RawRowView(i)[1:])
		}
	}
	return jacobian
}

// propagate takes d, which it overwrites, from the start of a leg to its end.
// The columns after the first are derivatives in the free parameters.
func (s *system) propagate(here instance, u []float64, leg int, d *mat.Dense, free []int) *mat.Dense {
	carry, next := here.variationalStep(free, 1), mat.DenseCopyOf(d)
	for k := 0; k < s.steps[leg] && s.ctx.Err() == nil; k++ {
		carry(next, d, s.point(u, leg, k))
		d, next = next, d
	}
	return d
}

// nanOnError turns equations that can fail into a solve.System.
func nanOnError(equations func(f []float64, jac *solve.Matrix, u []float64) error) solve.System {
	return func(f []float64, jac *solve.Matrix, u []float64) {
		if equations(f, jac, u) != nil {
			f[0] = math.NaN()
		}
	}
}

func (s *system) singleShooting(ctx context.Context) solve.System {
	return nanOnError(func(f []float64, jac *solve.Matrix, reduced []float64) error {
		here, err := s.at(ctx, reduced)
		if err != nil {
			return err
		}
		u := s.shoot(here, reduced)
		s.Displacement(f, s.point(u, 0, s.steps[0]), s.point(u, 1, s.steps[1]))
		if jac == nil {
			return nil
		}
		meeting, err := s.meetingJacobian(ctx, here, u)
		if err == nil {
			jac.AddBlock(0, 0, len(reduced), meeting.RawMatrix().Data)
		}
		return err
	})
}

// multipleShooting takes a defect of a few ulp for zero. The legs can magnify
// rounding 10¹² times, and a step that chased it would spoil the other equations.
func (s *system) multipleShooting(ctx context.Context) solve.System {
	return nanOnError(func(f []float64, jac *solve.Matrix, u []float64) error {
		here, err := s.at(ctx, u)
		if err != nil {
			return err
		}
		s.defects(f, here, u)
		rounding := 0x1p-50 * s.size(u)
		for i := range f {
			if math.Abs(f[i]) < rounding {
				f[i] = 0
			}
		}
		if jac == nil {
			return nil
		}
		for i := range s.Dim {
			jac.Add(len(f)-s.Dim+i, s.index(0, s.steps[0])+i, 1)
			jac.Add(len(f)-s.Dim+i, s.index(1, s.steps[1])+i, -1)
		}
		return errors.Join(s.legJacobian(ctx, jac, here, 0, u), s.legJacobian(ctx, jac, here, 1, u))
	})
}

// equation returns the first row of the equations that fix a leg's k-th point.
func (s *system) equation(leg, k int) int { return s.index(leg, k) - leg - 1 }

// defects says that each leg's first point is its seed, that each of the others
// is the image of the one before, and last that the two ends agree.
func (s *system) defects(f []float64, here instance, u []float64) {
	for leg, o := range here.branches {
		want := o.seed(u[s.offsetIndex(leg)])
		for k := range s.steps[leg] + 1 {
			s.Displacement(f[s.equation(leg, k):][:s.Dim], want, s.point(u, leg, k))
			here.Func(want, s.point(u, leg, k), here.values)
		}
	}
	s.Displacement(f[len(f)-s.Dim:], s.point(u, 0, s.steps[0]), s.point(u, 1, s.steps[1]))
}

func (s *system) residual(here instance, u []float64) float64 {
	f := make([]float64, (s.steps[0]+s.steps[1]+3)*s.Dim)
	s.defects(f, here, u)
	return solve.MaxNorm(f)
}

func (s *system) legJacobian(ctx context.Context, jac *solve.Matrix, here instance, leg int, u []float64) error {
	n, first, params := s.Dim, s.equation(leg, 0), s.offsetIndex(2)
	d, err := here.seedDerivatives(ctx, here.branches[leg], u[s.offsetIndex(leg)], s.free)
	if err != nil {
		return err
	}
	for i := range n {
		jac.Add(first+i, s.offsetIndex(leg), d.At(i, 0))
		jac.Add(first+i, s.index(leg, 0)+i, -1)
		jac.AddBlock(first+i, params, len(s.free), d.RawRowView(i)[1:])
	}
	step := shooting.New(ctx, shooting.Map{
		Dim: n, Params: here.values, Moduli: here.Moduli, Jacobian: here.Jacobian, ParamJacobian: here.ParamJacobian, Wrap: here.Wrap,
	}, 1, s.free...)
	for k := 0; k < s.steps[leg] && ctx.Err() == nil; k++ {
		step.AddStep(jac, s.equation(leg, k+1), u, s.index(leg, k), s.index(leg, k+1), params)
	}
	return nil
}

// interpolatedLegs is shoot for seeds that were read off a grown branch: it gives the very
// orbits that the curve was made of.
func (s *system) interpolatedLegs(offsets [2]float64) (u []float64) {
	for leg, o := range s.anchors {
		u = append(u, offsets[leg])
		s.trace(o, offsets[leg], s.steps[leg], func(x []float64) { u = append(u, x...) })
	}
	return append(u, s.params(s.guess(offsets))...)
}

// polish runs multiple shooting from the orbits of the seeds.
func (s *system) polish(ctx context.Context, reduced []float64, newton solve.Settings) (solve.Root, error) {
	here, err := s.at(ctx, reduced)
	if err != nil {
		return solve.Root{}, err
	}
	return converge(ctx, s.multipleShooting(ctx), s.shoot(here, reduced), newton)
}

// converge is Newton's method, and then full steps for as long as they lower the
// residual. Where the legs magnify rounding, the test on the size of the steps
// ends the iteration one step early.
func converge(ctx context.Context, equations solve.System, guess []float64, newton solve.Settings) (solve.Root, error) {
	root, err := solve.Newton(ctx, equations, guess, newton)
	var jacobian solve.Matrix
	var factors solve.Factors
	for f := make([]float64, len(guess)); err == nil && root.Residual > 0x1p-46*solve.MaxNorm(root.X); root.Iterations++ {
		jacobian.Reset(len(f))
		if equations(f, &jacobian, root.X); !factors.Factor(ctx, &jacobian, nil) {
			break
		}
		next := make([]float64, len(f))
		factors.Solve(next, f)
		if equations(f, nil, floats.SubTo(next, root.X, next)); !(solve.MaxNorm(f) < root.Residual/2) {
			break
		}
		root.X, root.Residual = next, solve.MaxNorm(f)
	}
	return root, err
}

// failure words a multiple-shooting error.
func (s *system) failure(err error, format string) error {
	if failure, ok := errors.AsType[*solve.ConvergenceError](err); ok {
		err = (*dyn.ConvergenceError)(failure)
	}
	if stalled := (*dyn.ConvergenceError)(nil); errors.As(err, &stalled) && len(stalled.Iterate) == s.offsetIndex(2)+len(s.free) {
		stalled.Iterate = slices.Clip(s.reduce(stalled.Iterate))
	}
	return fmt.Errorf(format, err)
}
