package dyn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/internal/stepping"
)

// maxRecorded is the most values, 2 GiB, that one call keeps.
const maxRecorded = 1 << 28

// DivergenceError reports an orbit that has escaped to infinity or become NaN.
type DivergenceError struct {
	// Step is the number of steps that the call had taken when it saw this.
	// Among the first 64 it is exact. Later it may be a little past the escape,
	// where the call takes many steps at a time.
	Step int
	// Coordinate is the first one that is not finite, and Value is its value.
	Coordinate int
	Value      float64
}

func (e *DivergenceError) Error() string {
	return fmt.Sprintf("dyn: the orbit diverges: coordinate %d is %v at step %d; change the parameters or the start",
		e.Coordinate, e.Value, e.Step)
}

// diverged returns a *DivergenceError if x is not finite.
func diverged(x []float64, step int) error {
	if i := check.FirstNotFinite(x); i >= 0 {
		return &DivergenceError{Step: step, Coordinate: i, Value: x[i]}
	}
	return nil
}

// runner advances a system, watching for divergence and cancellation.
type runner struct {
	*stepping.Loop
	state []float64 // current after each step or bulk of steps
}

func checkSystem(sys System) error {
	if check.IsNil(sys) || sys.Dim() < 1 {
		return errors.New("dyn: the system is nil or has no coordinates")
	}
	return nil
}

func newRunner(sys System, total int, progress func(done, total int)) (*runner, error) {
	if err := checkSystem(sys); err != nil {
		return nil, err
	}
	state := slices.Clone(sys.State()) // which is written to, and may be the system's own
	if len(state) != sys.Dim() {
		return nil, fmt.Errorf("dyn: the system's State has %d values, but its Dim is %d", len(state), sys.Dim())
	}
	loop, read := stepping.New(sys, len(state)), stateReader(sys)
	loop.Total, loop.Progress = total, progress
	loop.Check = func() error {
		read(state)
		return diverged(state, loop.Taken)
	}
	return &runner{loop, state}, nil
}

// Advance takes that many steps of sys by the fastest way that it offers. It
// stops early with the context's error, or with a [*DivergenceError].
func Advance(ctx context.Context, sys System, steps int) error {
	if err := check.First("dyn", check.NonNegative("steps", steps)); err != nil {
		return err
	}
	r, err := newRunner(sys, steps, nil)
	if err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return r.Skip(ctx, steps)
}

// Passage is the outcome of [FirstPassage].
type Passage struct {
	// Steps is the number taken. Unless Reached is set it is the limit, and so
	// only a lower bound.
	Steps   int
	Reached bool
}

// FirstPassage runs sys until its state x meets the condition, or for limit
// steps. A start that meets it takes no step. The system is left where it stopped.
func FirstPassage(ctx context.Context, sys System, condition func(x []float64) bool, limit int) (Passage, error) {
	if condition == nil {
		return Passage{}, errors.New("dyn: the condition is nil")
	}
	r, err := newRunner(sys, limit, nil)
	if err := cmp.Or(err, check.First("dyn", check.Positive("the limit", limit)), ctx.Err()); err != nil {
		return Passage{}, err
	}
	if err := diverged(r.state, 0); err != nil || condition(r.state) {
		return Passage{Reached: err == nil}, err
	}
	reached, err := r.Until(ctx, limit, func() bool { return condition(r.state) })
	return Passage{r.Taken, reached}, err
}

// Uniform returns n values drawn uniformly between lower and upper, for use as
// a start. They are the same on every machine. It returns nil, which every
// taker of a start refuses, unless n is from 1 to 2²⁸.
func Uniform(n int, lower, upper float64, seed uint64) []float64 {
	if n < 1 || n > maxRecorded {
		return nil
	}
	source := rng.New(seed)
	values := make([]float64, n)
	for i := range values {
		values[i] = source.Uniform(lower, upper)
	}
	return values
}
