package manifold

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
)

// Settings tunes Newton's method. The zero value is sound.
type Settings struct {
	// Tolerance is the Newton step that ends the iteration, relative to the
	// larger of 1 and each unknown. It is at most 1e-3. 0 means 1e-10.
	Tolerance float64
	// MaxIterations bounds single shooting, and then multiple shooting.
	// 0 means 50.
	MaxIterations int
}

// Leg is the orbit from a seed to an intersection.
type Leg struct {
	// Seed holds the periodic point, eigenvector and offset of the solution.
	Seed Seed
	// Multiplier belongs to that eigenvector.
	Multiplier float64
	// Points has Seed.Steps+1 rows, from the seed to the intersection.
	Points *mat.Dense
	// Distance is how far the seed lies from the true α-branch, down to
	// the level of rounding.
	Distance float64
	// Drift is that error carried to the end of the leg, to first order: how
	// far the intersection lies from the true branch at these parameter values.
	Drift float64
}

// Intersection is a point that lies on two α-branches.
type Intersection struct {
	// Map has the parameters at which the branches meet.
	Map dyn.Map
	// Values holds the free parameters, in the order in which they were named.
	Values []float64
	Point  []float64
	Legs   [2]Leg
	// Residual is the largest defect of any one step, seed or the meeting.
	Residual float64
	// ShootingResidual is the distance between the ends when both seeds are
	// simply iterated. It is larger, as the legs magnify rounding errors.
	ShootingResidual float64
	// Condition is the 2-norm condition number of the equations in the offsets
	// and free parameters, with each column scaled to unit length.
	Condition float64
	// Uncertainty estimates how far rounding can move any point of the legs,
	// relative to the larger of 1 and the coordinate.
	Uncertainty float64
	// Iterations counts the Newton steps of both kinds of shooting.
	Iterations int
	// Warnings says when a seed is too far out for the solution to be an
	// intersection of the true branches.
	Warnings []string
}

// Intersect solves for two offsets and the free parameters at which the images of
// the two seeds coincide. The seeds and the values in m are the guess, and free
// names Dim−2 parameters.
//
// It first runs Newton's method by single shooting, with the periodic points and
// the eigenvector conditions eliminated, and then polishes by multiple shooting.
// Rounding can mislead single shooting, so multiple shooting also starts from the
// guess itself, and the root that is nearer to the guess is returned. Roots can be
// crowded, so a rough guess may still lead to a neighbour.
//
// A seed is only near its branch, and a straight one less so. See
// [Leg] for the error that this makes. If it fails, the error holds a
// [*dyn.ConvergenceError] whose Iterate is the two offsets and the free parameters.
//
// A root at which the arcs are parallel, or that is the periodic point itself, is a
// failure too. With straight seeds, the equations are Eqs. 16 and 19 to 22 of Kitajima
// and others, with the eigenvectors taken from the return map.
func Intersect(ctx context.Context, m dyn.Map, first, second Seed, free []string, s Settings) (x Intersection, err error) {
	defer solve.DiscardIfCancelled(ctx, &x, &err)
	newton, err := s.newton()
	if err != nil {
		return Intersection{}, err
	}
	sys, err := prepare(ctx, m, [2]Seed{first, second}, free, 2)
	if err != nil {
		return Intersection{}, err
	}
	root, err := sys.nearestRoot(ctx, sys.guess([2]float64{first.Offset, second.Offset}), newton)
	if err == nil {
		x, err = sys.describe(ctx, root)
	}
	if err != nil {
		return Intersection{}, sys.failure(err, "manifold: found no intersection: %w; try a closer guess, other free parameters, or Search")
	}
	x.Legs[0].Seed.rescale(first.Branch.Direction)
	x.Legs[1].Seed.rescale(second.Branch.Direction)
	return x, nil
}

func (s *system) nearestRoot(ctx context.Context, guess []float64, newton solve.Settings) (solve.Root, error) {
	direct, directErr := s.polish(ctx, guess, newton)
	closer, err := s.shootSingly(ctx, guess, newton.MaxIterations)
	if err != nil {
		return direct, cmp.Or(directErr, ctx.Err())
	}
	root, err := s.polish(ctx, closer.X, newton)
	if err != nil || (directErr == nil && floats.Distance(s.reduce(direct.X), guess, 2) < floats.Distance(s.reduce(root.X), guess, 2)/2) {
		return direct, cmp.Or(directErr, ctx.Err())
	}
	root.Iterations += closer.Iterations
	return root, nil
}

func (s *system) shootSingly(ctx context.Context, guess []float64, maxIterations int) (solve.Root, error) {
	// Rounding, magnified along the legs, stalls single shooting early.
	rough := solve.Settings{Tolerance: 1e-6, MaxResidual: 1e-3, MaxIterations: maxIterations, Scale: make([]float64, len(guess))}
	for i, v := range guess {
		rough.Scale[i] = max(1, math.Abs(v))
		if i < 2 && v != 0 { // an offset matters in proportion to its size
			rough.Scale[i] = math.Abs(v)
		}
	}
	return solve.Newton(ctx, s.singleShooting(ctx), guess, rough)
}

func (s Settings) newton() (solve.Settings, error) {
	newton := solve.Settings{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations}
	return newton, check.First("manifold", newton.Check())
}

// prepare checks a problem with Dim−deficit free parameters.
func prepare(ctx context.Context, m dyn.Map, seeds [2]Seed, free []string, deficit int) (*system, error) {
	r, positions, branches, err := resolvePair(ctx, m, [2]Branch{seeds[0].Branch, seeds[1].Branch}, free, deficit)
	if err != nil {
		return nil, err
	}
	if err := check.First("manifold", check.Finite("Seed.Offset", seeds[0].Offset), check.Finite("Seed.Offset", seeds[1].Offset)); err != nil {
		return nil, err
	}
	for i, seed := range seeds {
		if seed.Straight {
			branches[i] = branches[i].straight()
		}
	}
	return newSystem(r, positions, [2]int{seeds[0].Steps, seeds[1].Steps}, branches)
}

func resolvePair(ctx context.Context, m dyn.Map, pair [2]Branch, free []string, deficit int) (r rule, positions []int, branches [2]localBranch, err error) {
	if r, err = newRule(ctx, m); err != nil {
		return r, nil, branches, err
	}
	if positions, err = r.freeParams(free, deficit); err != nil {
		return r, nil, branches, err
	}
	for i, b := range pair {
		if branches[i], err = r.resolve(ctx, b); err != nil {
			break
		}
	}
	return r, positions, branches, err
}

// describe measures a root of multiple shooting, and refuses one that is no crossing.
func (s *system) describe(ctx context.Context, root solve.Root) (Intersection, error) {
	u := root.X
	here, err := s.at(ctx, u)
	if err != nil {
		return Intersection{}, err
	}
	meeting, err := s.meetingJacobian(ctx, here, u)
	if err != nil {
		return Intersection{}, err
	}
	if reason := s.degeneracy(u, meeting); reason != "" {
		return Intersection{}, &dyn.ConvergenceError{Reason: reason, Iterate: u, Residual: root.Residual, Iterations: root.Iterations}
	}
	unitColumns(meeting)
	condition, err := solve.Detach(ctx, s.Dim, func() (float64, error) { return mat.Cond(meeting, 2), nil })
	if err != nil {
		return Intersection{}, err
	}
	shot := s.shoot(here, s.reduce(u))
	x := Intersection{
		Map: here.given, Values: slices.Clone(s.params(u)), Point: slices.Clone(s.point(u, 0, s.steps[0])),
		Residual: s.residual(here, u), ShootingResidual: s.distance(s.point(shot, 0, s.steps[0]), s.point(shot, 1, s.steps[1])),
		Condition: condition, Uncertainty: root.Uncertainty, Iterations: root.Iterations,
	}
	s.Wrap(x.Point)
	for leg, o := range here.branches {
		l := Leg{Seed: o.asSeed(u[s.offsetIndex(leg)], s.steps[leg]), Multiplier: o.multiplier}
		l.Points = mat.NewDense(s.steps[leg]+1, s.Dim, slices.Clone(s.points(u, leg)))
		l.Distance, l.Drift = s.seedError(here, u, leg)
		x.Legs[leg] = l
		x.Warnings = append(x.Warnings, o.warnings()...)
		if !(l.Drift <= driftLimit*s.size(u)) {
			x.Warnings = append(x.Warnings, fmt.Sprintf("seed %d is %.2g off the true branch, and its leg magnifies that to %.2g: "+
				"the point is not shown to be on the branch; use a smaller offset with more steps", leg+1, l.Distance, l.Drift))
		}
	}
	return x, nil
}

// driftLimit is the fraction of the legs' size up to which a drift is small.
const driftLimit = 1e-4

// degeneracy names the roots that are no crossing: a branch meets itself all
// along its length, and two branches of one periodic point meet there.
func (s *system) degeneracy(u []float64, meeting *mat.Dense) string {
	const parallel, unmoved = 1e-7, 1e-10
	first, second, offsets := mat.Col(nil, 0, meeting), mat.Col(nil, 1, meeting), s.reduce(u)
	switch {
	case !(across(first, second) > parallel*norm(first)):
		return "the two arcs are parallel at the root, as they are when both are one piece of one branch"
	case solve.MaxNorm([]float64{offsets[0] * norm(first), offsets[1] * norm(second)}) <= unmoved*max(1, s.size(u)):
		return "the root is the periodic point itself"
	}
	return ""
}

// unitColumns scales the columns of a to unit length, and returns the divisors.
func unitColumns(a *mat.Dense) []float64 {
	rows, cols := a.Dims()
	lengths := make([]float64, cols)
	for j := range lengths {
		lengths[j] = cmp.Or(mat.Norm(a.ColView(j), 2), 1)
	}
	for i := range rows {
		floats.Div(a.RawRowView(i), lengths)
	}
	return lengths
}

func (s *system) seedError(here instance, u []float64, leg int) (distance, drift float64) {
	o := here.branches[leg]
	off := here.offBranch(o, u[s.offsetIndex(leg)])
	errorAndTangent := mat.NewDense(s.Dim, 2, nil)
	errorAndTangent.SetCol(0, off)
	errorAndTangent.SetCol(1, o.tangent(u[s.offsetIndex(leg)]))
	carried := s.propagate(here, u, leg, errorAndTangent, nil)
	return norm(off), across(mat.Col(nil, 0, carried), mat.Col(nil, 1, carried))
}

// rescale restates the seed in the unit that the caller's direction sets.
func (s *Seed) rescale(direction []float64) {
	o := localBranch{vector: slices.Clone(s.Branch.Direction)}
	if direction == nil || o.scaleVector(direction) != nil {
		return
	}
	lead := slices.IndexFunc(o.vector, func(v float64) bool { return math.Abs(v) == solve.MaxNorm(o.vector) })
	s.Offset *= s.Branch.Direction[lead] / o.vector[lead]
	s.Branch.Direction = o.vector
}
