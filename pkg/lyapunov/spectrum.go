// Package lyapunov measures Lyapunov exponents, in nats per step, and what follows
// from them: dimension and entropy, stability across an invariant subspace,
// covariant vectors, and alignment indices.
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
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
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
// The result's Warnings say if the orbit changed or is still settling, if the blocks
// are too short for the standard errors, or if the tangent step fails
// [dyn.CheckTangent], which is run on clones of a system that has them.
// An orbit that escapes gives a [*dyn.DivergenceError] with the exact step, and
// a derivative that is not finite gives a [*JacobianError].
func Spectrum(ctx context.Context, sys dyn.System, s Settings) (Result, error) {
	return spectrum(ctx, sys, s, nil)
}

// spectrum is Spectrum with a function that sees the run after each block.
func spectrum(ctx context.Context, sys dyn.System, s Settings, afterBlock func(r *run) error) (Result, error) {
	if err := s.validate(); err != nil {
		return Result{}, err
	}
	t, err := track(ctx, sys, s.Count, s.MaxInterval)
	if err != nil {
		return Result{}, err
	}
	var start dyn.Linearization // a way back, if a second run could add anything
	if t.frame.Count < t.linear.Dim() && t.linear.Dim()*kernel.Block <= maxRetryValues {
		start = checkpoint(sys)
	}
	for {
		r, err := (&run{tracker: t, Settings: s, afterBlock: afterBlock}).measure(ctx)
		// A singular step can destroy a vector although a direction that was not
		// tracked lives on. Only more vectors can tell.
		more := min(2*kernel.Pad(t.frame.Count), t.linear.Dim())
		if err != nil || !math.IsInf(r.Exponents[len(r.Exponents)-1], -1) || start == nil ||
			more == t.frame.Count || more*t.linear.Dim() > maxRetryValues {
			return r, err
		}
		start.Rewind()
		if t, err = track(ctx, sys, more, s.MaxInterval); err != nil {
			return Result{}, err
		}
	}
}

// maxRetryValues bounds the vectors that Spectrum adds unasked.
const maxRetryValues = 1 << 22

// Largest returns the largest exponent of sys. It is [Spectrum] with a Count of 1,
// or [TwoOrbits] for a system that has no tangent step.
func Largest(ctx context.Context, sys dyn.System, s Settings) (Estimate, error) {
	s.Count = 1
	r, err := Spectrum(ctx, sys, s)
	if errors.Is(err, errNoTangent) {
		return TwoOrbits(ctx, sys, TwoOrbitSettings{Transient: s.Transient, Steps: s.Steps, Blocks: s.Blocks, Progress: s.Progress})
	}
	if err != nil {
		return Estimate{}, err
	}
	return r.largest(), nil
}

func (s Settings) validate() error {
	return check.First("lyapunov", checkLengths(s.Transient, s.Steps), check.NonNegative("Blocks", s.Blocks),
		check.NonNegative("MaxInterval", s.MaxInterval))
}

func checkLengths(transient, steps int) error {
	return cmp.Or(check.NonNegative("Transient", transient), check.Positive("Steps", steps),
		check.AtMost("Steps", steps, math.MaxInt-max(transient, 0)))
}

// run is one measurement of a spectrum, in blocks.
type run struct {
	*tracker
	Settings
	// across is set if the vectors lie across a subspace that holds the orbit, and
	// noTangent if they do not pass through the system's tangent step.
	across, noTangent bool
	afterBlock        func(r *run) error // or nil
	// If window is not 0, finiteTime gets the first vector's exponent over each.
	window     int
	finiteTime []float64

	// growth has a row for each block, of which ended are filled.
	growth *mat.Dense
	ended  int
	// windowGrowth is the first vector's growth so far in the present window.
	windowGrowth float64
	// orbitDoubts holds those of the warnings that concern the orbit, and not the vectors.
	orbitDoubts []string
}

// measure runs the system once, and returns its first Count exponents.
func (r *run) measure(ctx context.Context) (Result, error) {
	blocks, count := min(cmp.Or(r.Blocks, 32), r.Steps), cmp.Or(r.Count, r.dim)
	if err := check.First("lyapunov", check.AtMost("Blocks", blocks, maxValues/count)); err != nil {
		return Result{}, err
	}
	r.reportTo(r.Progress, r.Transient+r.Steps)
	if err := r.align(ctx, r.Transient); err != nil {
		return Result{}, err
	}
	r.illConditioned, r.survey = false, newSurvey(r.sys, r.state, blocks)
	result := Result{Dim: r.dim, HistorySteps: make([]int, blocks)}
	r.growth = mat.NewDense(blocks, r.frame.Live, nil)
	for b := range blocks {
		result.HistorySteps[b] = r.Steps/blocks*(b+1) + min(b+1, r.Steps%blocks)
		if err := r.block(ctx, r.growth.RawRowView(b), result.HistorySteps[b]); err != nil {
			return Result{}, err
		}
		if r.survey.endBlock(r.state); !r.noTangent {
			r.survey.checkTangent(r.taken)
		}
		if r.ended++; r.afterBlock != nil {
			if err := r.afterBlock(r); err != nil {
				return Result{}, err
			}
		}
	}
	result.summarise(r.growth, kernel.Log(math.Abs(r.linear.Omitted())), r.dim-r.linear.Dim(), count)
	result.Warnings = r.warnings(result)
	return result, nil
}

// block goes on until that many steps are measured, and sets growth to the vectors'.
func (r *run) block(ctx context.Context, growth []float64, end int) error {
	if r.window == 0 {
		err := r.advance(ctx, r.Transient+end-r.taken)
		r.frame.Collect(growth)
		return err
	}
	part := make([]float64, len(growth))
	for done := r.taken - r.Transient; done < end; {
		steps := min(end-done, r.window-done%r.window)
		if err := r.advance(ctx, steps); err != nil {
			return err
		}
		r.frame.Collect(part)
		floats.Add(growth, part)
		r.windowGrowth += part[0]
		if done += steps; done%r.window == 0 {
			r.finiteTime, r.windowGrowth = append(r.finiteTime, r.windowGrowth/float64(r.window)), 0
		}
	}
	return nil
}
