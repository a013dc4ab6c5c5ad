// Package lyapunov measures the Lyapunov exponents of any system that has a
// tangent step, in nats per step, and what follows from them.
//
// The method is that of Benettin, Galgani, Giorgilli and Strelcyn, Meccanica 15
// (1980) 9, and of Shimada and Nagashima, Prog. Theor. Phys. 61 (1979) 1605:
// tangent vectors are carried along the orbit, and made orthonormal again by QR.
// Exponent k is the mean of ln R_kk.
//
// QR is done only as often as needed. Whenever the vectors have lost more than
// eight digits to cancellation since the last QR step, the steps are taken back
// and the interval is shortened.
package lyapunov

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
)

// Settings says how exponents are measured.
type Settings struct {
	// Transient is the number of steps before the measurement, in which the
	// orbit settles and the vectors align. They cost as much as measured steps,
	// so skip most of a very long transient with dyn.Advance first.
	Transient int
	// Steps is the number of steps measured, at least 1.
	Steps int
	// Count is the number of leading exponents wanted. 0 means all. Count times
	// the system's dimension may be at most 2²⁸.
	Count int
	// Blocks is the number of parts of the run that give the standard errors and
	// the history. 0 means 32. A part should outlast the orbit's correlations.
	Blocks int
	// MaxInterval caps the steps from one QR step to the next. 0 means 64, the
	// most. 1 gives the textbook method, on the system's own StepTangent.
	MaxInterval int
	// Progress, if set, is called now and then with a count of steps.
	Progress func(done, total int)
}

// Spectrum returns the leading exponents of sys, which it advances by
// Transient+Steps. The system must be a [dyn.TangentStepper]. Memory does not
// depend on the number of steps.
//
// An orbit that escapes gives a [*dyn.DivergenceError] with the exact step, and
// a derivative that is not finite gives a [*JacobianError].
func Spectrum(ctx context.Context, sys dyn.System, s Settings) (Result, error) {
	if err := check.First("lyapunov", checkLengths(s.Transient, s.Steps), check.NonNegative("Blocks", s.Blocks),
		check.NonNegative("MaxInterval", s.MaxInterval)); err != nil {
		return Result{}, err
	}
	t, err := newTracker(sys, s.Count, s.MaxInterval)
	if err != nil {
		return Result{}, err
	}
	blocks, count := min(cmp.Or(s.Blocks, 32), s.Steps), cmp.Or(s.Count, sys.Dim())
	if err := check.First("lyapunov", check.AtMost("Blocks", blocks, maxValues/count)); err != nil {
		return Result{}, err
	}
	start, err := t.checkpoint()
	if err != nil {
		return Result{}, err
	}
	for {
		r, err := t.measure(ctx, s, blocks, count)
		// A singular step can destroy a vector although a direction that was not
		// tracked lives on. Only more vectors can tell.
		more := min(2*kernel.Pad(t.frame.Count), t.linear.Dim())
		if err != nil || !math.IsInf(r.Exponents[count-1], -1) || start == nil ||
			more == t.frame.Count || more*t.linear.Dim() > maxRetryValues {
			return r, err
		}
		start.Rewind()
		if t, err = newTracker(sys, more, s.MaxInterval); err != nil {
			return Result{}, err
		}
	}
}

// maxRetryValues bounds the vectors that Spectrum adds unasked.
const maxRetryValues = 1 << 22

// checkpoint returns a way back to where the system is now, or nil if it has
// none or a second run could add nothing.
func (t *tracker) checkpoint() (dyn.Linearization, error) {
	fast, ok := t.sys.(dyn.Linearizer)
	if !ok || t.frame.Count == t.linear.Dim() || t.linear.Dim()*kernel.Block > maxRetryValues {
		return nil, nil
	}
	start, err := fast.Linearize()
	if err == nil {
		start.Mark()
	}
	return start, err
}

// measure runs the system once, and returns its first count exponents.
func (t *tracker) measure(ctx context.Context, s Settings, blocks, count int) (Result, error) {
	t.reportTo(s.Progress, s.Transient+s.Steps)
	if err := t.align(ctx, s.Transient); err != nil {
		return Result{}, err
	}
	t.illConditioned = false
	seen := newSurvey(t.state, blocks)
	t.watch = seen.watch
	r := Result{Dim: t.sys.Dim(), HistorySteps: make([]int, blocks)}
	growth := mat.NewDense(blocks, t.frame.Live, nil)
	for b := range blocks {
		r.HistorySteps[b] = s.Steps/blocks*(b+1) + min(b+1, s.Steps%blocks)
		if err := t.advance(ctx, s.Transient+r.HistorySteps[b]-t.taken); err != nil {
			return Result{}, err
		}
		t.frame.Collect(growth.RawRowView(b))
		seen.endBlock(t.state)
	}
	r.summarise(growth, kernel.Log(math.Abs(t.linear.Omitted())), r.Dim-t.linear.Dim(), count)
	r.warn(t, seen)
	return r, nil
}

// Largest returns the largest exponent of sys. It is [Spectrum] with a Count of 1.
func Largest(ctx context.Context, sys dyn.System, s Settings) (Estimate, error) {
	s.Count = 1
	r, err := Spectrum(ctx, sys, s)
	if err != nil {
		return Estimate{}, err
	}
	return Estimate{Value: r.Exponents[0], StdErr: r.StdErr[0], Warnings: r.Warnings}, nil
}

func checkLengths(transient, steps int) error {
	return cmp.Or(check.NonNegative("Transient", transient), check.Positive("Steps", steps),
		check.AtMost("Steps", steps, math.MaxInt-max(transient, 0)))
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
