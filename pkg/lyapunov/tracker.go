package lyapunov

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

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

// stepwise gives a TangentStepper the form of a Linearization. It cannot go
// back, so its interval stays at one step.
type stepwise struct {
	dyn.TangentStepper
	err error
}

func (*stepwise) Omitted() float64              { return 0 }
func (*stepwise) Mark()                         {}
func (*stepwise) Rewind()                       {}
func (s *stepwise) Advance(v *mat.Dense, _ int) { s.err = s.StepTangent(v) }

// tracker carries a frame along an orbit, and chooses when to factor it.
type tracker struct {
	sys      dyn.System
	linear   dyn.Linearization
	stepwise *stepwise // linear itself, if that is what it is
	frame    *frame.Frame
	state    []float64

	limit                   float64
	interval, longest, calm int
	taken                   int
	// illConditioned is set once a single step has lost more than half of the digits.
	illConditioned bool
	// watch, if set, sees the state after each interval.
	watch    func(state []float64)
	progress func(done int)
}

// newTracker prepares to measure count exponents, or all if count is 0. With
// longest 0 it takes the fastest way that sys offers.
func newTracker(sys dyn.System, count, longest int) (*tracker, error) {
	if check.IsNil(sys) || sys.Dim() < 1 {
		return nil, errors.New("lyapunov: the system is nil or has no coordinates")
	}
	if count < 0 || count > sys.Dim() {
		return nil, fmt.Errorf("lyapunov: Count is %d; the system has %d exponents", count, sys.Dim())
	}
	state := slices.Clone(sys.State()) // which is written to, and may be the system's own
	if len(state) != sys.Dim() {
		return nil, fmt.Errorf("lyapunov: the system's State has %d values, but its Dim is %d", len(state), sys.Dim())
	}
	t := &tracker{sys: sys, state: state, interval: 1, longest: 1, limit: frame.HalfDigits}
	stepper, steps := sys.(dyn.TangentStepper)
	if fast, ok := sys.(dyn.Linearizer); ok && (longest != 1 || !steps) {
		var err error
		if t.linear, err = fast.Linearize(); err != nil {
			return nil, err
		}
	} else if steps {
		t.stepwise = &stepwise{TangentStepper: stepper}
		t.linear = t.stepwise
	} else {
		return nil, fmt.Errorf("lyapunov: %T has no StepTangent method; add one, or write the rule as a dyn.Map, which needs no Jacobian", sys)
	}
	dim := t.linear.Dim()
	if count == 0 || count > dim {
		count = dim
	}
	values := dim * kernel.Pad(count)
	if values > maxValues {
		return nil, fmt.Errorf("lyapunov: %d vectors of %d coordinates are past the limit of %d values; set a smaller Count", count, dim, maxValues)
	}
	if t.stepwise == nil {
		// In a large system, short intervals keep cancellation prompt.
		t.longest = min(longestInterval, max(4, maxValues/4/values))
		if longest > 0 {
			t.longest = min(t.longest, longest)
		}
	}
	if dim <= frame.SmallDim {
		t.limit = smallLossLimit
	}
	t.frame = frame.New(dim, count)
	return t, nil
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
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := t.attempt(min(t.interval, end-t.taken)); err != nil {
			return err
		}
	}
	return nil
}

// attempt takes that many steps and one QR step. If that loses too many digits,
// it takes them back and shortens the interval.
func (t *tracker) attempt(steps int) error {
	f := t.frame
	if steps > 1 {
		t.linear.Mark()
		f.Save()
	}
	t.linear.Advance(f.Vectors, steps)
	if t.stepwise != nil && t.stepwise.err != nil {
		return t.stepwise.err
	}
	loss, escape := f.Factor(), t.divergence(steps)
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
	}
	f.Accumulate()
	t.taken += steps
	if t.calm++; loss < t.limit*calmFraction && t.calm >= calmIntervals && steps == t.interval {
		t.interval, t.calm = min(t.interval+1, t.longest), 0
	}
	if t.watch != nil {
		t.watch(t.state)
	}
	if t.progress != nil {
		t.progress(t.taken)
	}
	return nil
}

// divergence reads the state, that many steps past those taken.
func (t *tracker) divergence(steps int) error {
	dyn.StateTo(t.state, t.sys)
	for i, v := range t.state {
		if !check.IsFinite(v) {
			return &dyn.DivergenceError{Step: t.taken + steps, Coordinate: i, Value: v}
		}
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
