package lyapunov

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/frame"
	"example.org/itinera/pkg/internal/kernel"
)

const (
	// maxValues is the most values, 2 GiB, in the vectors or in a result.
	maxValues       = 1 << 28
	longestInterval = 64
	// Vectors may lose half of their digits between QR steps, but only three where QR is cheap.
	smallLossLimit = 1e6
	// An interval grows after this many in a row that were far inside the limit.
	calmIntervals = 3
	calmFraction  = 1e-3
	// From largeDim coordinates on, the context is looked at after every step, and
	// in a frame of more than largeFrame values, after every group of vectors.
	largeDim, largeFrame, groupSize = 256, 1 << 20, 256
)

// JacobianError reports a step at which the state is finite but its Jacobian is
// NaN, or stretches a vector by more than 1e140.
type JacobianError struct {
	// Step counts from the start of the call, transient included.
	Step int
}

func (e *JacobianError) Error() string {
	return fmt.Sprintf("lyapunov: the Jacobian is not finite at step %d; check that the map is differentiable along the orbit", e.Step)
}

// tracker carries a frame along an orbit, and chooses when to factor it.
type tracker struct {
	sys    dyn.System
	linear dyn.Linearization
	// stepwise is linear itself, if that is what it is.
	stepwise *stepwise
	// dim is the number of exponents in all.
	dim   int
	frame *frame.Frame
	state []float64
	// back, if set, takes the system back for each group of a large frame's vectors.
	back dyn.Linearization

	limit                   float64
	interval, longest, calm int
	taken                   int
	// illConditioned is set once a single step has lost more than half of the digits.
	illConditioned bool
	// keepR lets frame.RowOfR be called after each step of a stepwise tangent.
	keepR bool

	// afterStep, if set, is called after each interval.
	afterStep func(ctx context.Context) error
	survey    *survey // or nil
	progress  func(done int)
}

// newTracker prepares to measure count exponents of linear, which advances sys, or
// all if count is 0. If longest is not 0, it caps the interval.
func newTracker(ctx context.Context, sys dyn.System, linear dyn.Linearization, count, longest int) (*tracker, error) {
	// The state is written to, and may be the system's own.
	t := &tracker{sys: sys, linear: linear, dim: sys.Dim(), state: slices.Clone(sys.State()), interval: 1, longest: 1, limit: frame.HalfDigits}
	if t.stepwise, _ = linear.(*stepwise); t.stepwise != nil {
		t.dim = t.stepwise.dim
	}
	if count < 0 || count > t.dim {
		return nil, fmt.Errorf("lyapunov: Count is %d; the system has %d exponents", count, t.dim)
	}
	dim := linear.Dim()
	if count == 0 || count > dim {
		count = dim
	}
	values := dim * kernel.Pad(count)
	if values > maxValues {
		return nil, fmt.Errorf("lyapunov: %d vectors of %d coordinates are past the limit of %d values; set a smaller Count", count, dim, maxValues)
	}
	if t.stepwise == nil {
		t.longest = min(longestInterval, max(4, maxValues/4/values), cmp.Or(longest, longestInterval))
	}
	if dim <= frame.SmallDim {
		t.limit = smallLossLimit
	}
	if count > groupSize && values > largeFrame {
		t.back = checkpoint(sys)
	}
	t.frame = frame.New(ctx, dim, count)
	return t, ctx.Err()
}

// track returns a tracker on the system's own tangent. With longest 1 that is its
// StepTangent, and otherwise the fastest that it offers.
func track(ctx context.Context, sys dyn.System, count, longest int) (*tracker, error) {
	linear, err := linearize(sys, longest == 1)
	if err != nil {
		return nil, err
	}
	return newTracker(ctx, sys, linear, count, longest)
}

// align runs the transient. Vectors that it destroys may live on the attractor,
// so they are replaced, and halfway too, to give the new ones time to align.
func (t *tracker) align(ctx context.Context, steps int) error {
	for _, part := range []int{steps / 2, steps - steps/2} {
		if err := t.advance(ctx, part); err != nil {
			return err
		}
		t.frame.Restart()
	}
	return nil
}

func (t *tracker) advance(ctx context.Context, steps int) error {
	for end := t.taken + steps; t.taken < end; {
		if err := t.attempt(ctx, min(t.interval, end-t.taken)); err != nil {
			return err
		}
	}
	return nil
}

// carry advances the system and the vectors. A large system goes a step and a
// group of vectors at a time, so that it can be cancelled.
func (t *tracker) carry(ctx context.Context, steps int) error {
	vectors := t.frame.Vectors
	rows, cols := vectors.Dims()
	stride, width := steps, cols
	if rows >= largeDim {
		stride = 1
	}
	if t.back != nil {
		width = groupSize
	}
	for done := 0; done < steps; done += stride {
		for j := 0; j < cols; j += width {
			if done+j > 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			if t.back != nil {
				if j == 0 {
					t.back.Mark()
				}
				t.back.Rewind()
				vectors = kernel.View(t.frame.Vectors).Columns(j, min(width, cols-j)).Dense()
			}
			if t.linear.Advance(vectors, stride); t.stepwise != nil && t.stepwise.err != nil {
				return t.stepwise.err
			}
		}
	}
	return nil
}

// attempt takes that many steps and one QR step. If that loses too many digits,
// it takes them back and shortens the interval.
func (t *tracker) attempt(ctx context.Context, steps int) error {
	f := t.frame
	if steps > 1 {
		t.linear.Mark()
		f.Save()
	}
	if err := t.carry(ctx, steps); err != nil {
		return err
	}
	if t.keepR {
		f.Save()
	}
	loss, escape := f.Factor(), t.divergence(steps)
	if err := ctx.Err(); err != nil {
		return err
	}
	if steps > 1 && (escape != nil || !(loss <= t.limit)) {
		t.linear.Rewind()
		f.Restore()
		t.interval, t.calm = steps*3/4, 0
		return nil //nolint:nilerr // shorter intervals find the exact step of an escape
	}
	switch {
	case escape != nil:
		return escape
	case math.IsNaN(loss):
		return t.explainOverflow()
	case loss > t.limit:
		t.illConditioned = f.Reorthogonalize() || t.illConditioned
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	f.Accumulate()
	t.taken += steps
	if t.calm++; loss < t.limit*calmFraction && t.calm >= calmIntervals && steps == t.interval {
		t.interval, t.calm = min(t.interval+1, t.longest), 0
	}
	if t.survey != nil {
		t.survey.watch(t.state)
	}
	if t.progress != nil {
		t.progress(t.taken)
	}
	if t.afterStep != nil {
		return t.afterStep(ctx)
	}
	return nil
}

// reportTo passes progress on about a thousand times in a run.
func (t *tracker) reportTo(progress func(done, total int), total int) {
	if progress == nil {
		return
	}
	next := 0
	t.progress = func(done int) {
		if done >= next || done == total {
			progress(done, total)
			next = done + total/1000
		}
	}
}

// divergence reads the state, that many steps past those taken.
func (t *tracker) divergence(steps int) error {
	dyn.StateTo(t.state, t.sys)
	if i := check.FirstNotFinite(t.state); i >= 0 {
		return &dyn.DivergenceError{Step: t.taken + steps, Coordinate: i, Value: t.state[i]}
	}
	return nil
}

// explainOverflow looks a little ahead: an escaping orbit's Jacobian overflows
// a few steps before its state does.
func (t *tracker) explainOverflow() error {
	for steps := 2; steps < longestInterval; steps++ {
		t.sys.Step()
		if err := t.divergence(steps); err != nil {
			return err
		}
	}
	return &JacobianError{Step: t.taken + 1}
}
