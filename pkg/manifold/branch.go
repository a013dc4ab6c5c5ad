package manifold

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
	"example.org/itinera/pkg/periodic"
)

// Branch names an α-branch: a periodic point, and the eigenvector along which
// the branch leaves it.
type Branch struct {
	// Point is the periodic point, or a guess that Newton's method takes to it.
	Point []float64
	// Period is its least period, at least 1.
	Period int
	// Direction chooses the eigenvector that is most nearly parallel to it,
	// whose multiplier must be real and outside the unit circle. It also sets
	// the side and the unit of offsets: the eigenvector is scaled so that its
	// projection on Direction is Direction, and (1, −1, 0) thus gives (1, −1, q).
	// nil means the unit eigenvector of the largest multiplier, with its largest
	// component positive; that multiplier must not be repeated.
	Direction []float64
}

// MultiplierError reports an eigenvector along which no α-branch leaves.
type MultiplierError struct {
	Multiplier complex128
	// Reason says whether it is complex, repeated or not unstable.
	Reason string
}

func (e *MultiplierError) Error() string {
	return fmt.Sprintf("manifold: the chosen multiplier, %.6g, is %s; an α-branch needs one that is real and outside "+
		"the unit circle, with one chosen eigenvector, so change Branch.Direction or the parameters", e.Multiplier, e.Reason)
}

// localBranch is a Branch resolved at given parameter values.
type localBranch struct {
	point, vector []float64
	// bend is the second-order term of the branch, or nil for straight seeds.
	bend       []float64
	period     int
	multiplier float64
	// otherModulus is the largest modulus among the other multipliers.
	otherModulus float64
}

func (b Branch) validate(dim int) error {
	errs := []error{
		check.Vector("Branch.Point", b.Point, dim),
		check.Positive("Branch.Period", b.Period), check.AtMost("Branch.Period", b.Period, maxSteps),
	}
	if b.Direction != nil {
		errs = append(errs, check.Vector("Branch.Direction", b.Direction, dim),
			check.Positive("the length of Branch.Direction", norm(b.Direction)))
	}
	return check.First("manifold", errs...)
}

// resolve finds the start of the branch that b names.
func (r rule) resolve(ctx context.Context, b Branch) (localBranch, error) {
	o, err := r.eigenvector(ctx, b)
	if err != nil {
		return o, err
	}
	return r.quadratic(o), nil
}

// cycle finds the periodic orbit that b names.
func (r rule) cycle(ctx context.Context, b Branch) (periodic.Cycle, error) {
	if err := b.validate(r.Dim); err != nil {
		return periodic.Cycle{}, err
	}
	cycle, err := periodic.Find(ctx, r.Map, b.Point, b.Period, periodic.Settings{})
	if err != nil {
		return cycle, fmt.Errorf("manifold: refining Branch.Point: %w", err)
	}
	if cycle.Period != b.Period {
		return cycle, fmt.Errorf("manifold: Branch.Period is %d, but Branch.Point leads to an orbit of least period %d", b.Period, cycle.Period)
	}
	return cycle, nil
}

func (r rule) eigenvector(ctx context.Context, b Branch) (localBranch, error) {
	cycle, err := r.cycle(ctx, b)
	if err != nil {
		return localBranch{}, err
	}
	o := localBranch{point: cycle.Point(0), period: b.Period}
	chosen := r.choose(cycle, b.Direction)
	multiplier := cycle.Multipliers[chosen]
	for _, other := range cycle.Multipliers {
		if !sameMultiplier(other, multiplier) {
			o.otherModulus = max(o.otherModulus, cmplx.Abs(other))
		}
	}
	switch o.multiplier = real(multiplier); {
	case !sameMultiplier(cmplx.Conj(multiplier), multiplier):
		return localBranch{}, &MultiplierError{multiplier, "complex"}
	case math.Abs(o.multiplier) <= 1:
		return localBranch{}, &MultiplierError{multiplier, "not unstable"}
	case multiplicity(cycle, chosen) == 1:
		if o.vector, err = cycle.Direction(0, chosen); err != nil {
			return localBranch{}, err
		}
	default:
		if o.vector = r.projectOnEigenspace(cycle, chosen, b.Direction); o.vector == nil {
			return localBranch{}, &MultiplierError{multiplier, "repeated"}
		}
	}
	return o, o.scaleVector(b.Direction)
}

// distinct is the relative difference up to which two multipliers are one.
const distinct = 1e-8

func sameMultiplier(a, b complex128) bool { return a == b || cmplx.Abs(a-b) <= distinct*cmplx.Abs(b) }

func multiplicity(cycle periodic.Cycle, j int) (count int) {
	for _, other := range cycle.Multipliers {
		if sameMultiplier(other, cycle.Multipliers[j]) {
			count++
		}
	}
	return count
}

// choose returns the multiplier on whose eigenvectors the direction has the
// longest projection, or else the largest.
func (r rule) choose(cycle periodic.Cycle, direction []float64) int {
	if direction == nil {
		return 0
	}
	merit := make([]float64, r.Dim)
	for j, multiplier := range cycle.Multipliers {
		var projection complex128 // the eigenvectors have unit length
		for i, d := range direction {
			projection += cycle.Eigenvectors[0].At(i, j) * complex(d, 0)
		}
		merit[j] = cmplx.Abs(projection)
		if j > 0 && r.ctx.Err() == nil && math.Abs(real(multiplier)) > 1 && sameMultiplier(cycle.Multipliers[j-1], multiplier) {
			merit[j] = max(merit[j], norm(r.projectOnEigenspace(cycle, j, direction)))
		}
	}
	return floats.MaxIdx(merit)
}

// projectOnEigenspace chooses among the eigenvectors of a repeated real
// multiplier, such as a symmetry makes. It returns nil if they are too few, or if
// there is no direction.
func (r rule) projectOnEigenspace(cycle periodic.Cycle, j int, direction []float64) []float64 {
	multiplier, rank := real(cycle.Multipliers[j]), r.Dim-multiplicity(cycle, j)
	shifted, _ := r.variation(cycle.Point(0), cycle.Period, nil)
	shiftDiagonal(shifted, multiplier)
	values, v := r.singular(shifted)
	if direction == nil || v == nil || values[rank] > 100*distinct*math.Abs(multiplier) {
		return nil
	}
	basis := columns(v, rank, r.Dim)
	return product(basis, product(basis.T(), direction))
}

func (o *localBranch) scaleVector(direction []float64) error {
	if direction == nil {
		return nil
	}
	projection := floats.Dot(o.vector, direction)
	if math.Abs(projection) <= 1e-8*norm(direction)*norm(o.vector) {
		return errors.New("manifold: Branch.Direction is at right angles to every eigenvector")
	}
	floats.Scale(floats.Dot(direction, direction)/projection, o.vector)
	return nil
}

// track resolves a branch that was at o for nearby parameter values. It keeps
// the eigenvector's length, since any one component may pass through zero.
func (r rule) track(ctx context.Context, o localBranch) (localBranch, error) {
	moved, err := r.eigenvector(ctx, o.branch())
	if err != nil {
		return moved, err
	}
	floats.Scale(norm(o.vector)/norm(moved.vector), moved.vector)
	if o.bend != nil {
		moved = r.quadratic(moved)
	}
	return moved, nil
}

func (o localBranch) branch() Branch {
	return Branch{Point: slices.Clone(o.point), Period: o.period, Direction: slices.Clone(o.vector)}
}

// offsetAt returns the offset of a seed at that distance from the periodic
// point, in units of the point's size where that is above 1.
func (o localBranch) offsetAt(distance float64) float64 {
	return distance * max(1, solve.MaxNorm(o.point)) / solve.MaxNorm(o.vector)
}

// sides returns the signs of the offsets that make up an invariant branch: a
// negative multiplier swaps the two sides at each return.
func (o localBranch) sides() []float64 {
	if o.multiplier < 0 {
		return []float64{1, -1}
	}
	return []float64{1}
}

// warnings says when iterating a seed cannot be trusted to follow the branch:
// a seed's error then outgrows the branch's own bending.
func (o localBranch) warnings() []string {
	if o.otherModulus < o.multiplier*o.multiplier {
		return nil
	}
	return []string{fmt.Sprintf("another multiplier, of modulus %.4g, is at least the square of the branch's, %.4g, "+
		"so the computed curve depends on the seeds' offset; compare two offsets", o.otherModulus, o.multiplier)}
}
