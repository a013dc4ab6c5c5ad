package lyapunov

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
)

// LocalSettings says how local exponents are measured.
type LocalSettings struct {
	// Transient is the number of steps in which the orbit settles and the
	// vectors align.
	Transient int
	// Steps is the number of steps measured, a positive multiple of Window.
	Steps int
	// Window is the number of steps that each value covers. 0 means 1.
	Window int
	// Count is the number of leading exponents wanted. 0 means all.
	// Count times Steps/Window may be at most 2²⁸.
	Count int
	// Progress, if set, is called now and then with a count of steps.
	Progress func(done, total int)
}

// Local returns the local exponents of sys: row k holds the mean of ln R_jj over
// window k, for each vector j. The mean of a column tends to a Lyapunov exponent,
// but the values in a row need not descend. They depend on how lengths are
// measured, which here is the Euclidean norm of the system's state. A vector
// that a window destroys has -Inf there, and a new one takes the last column.
// Local gives none of the warnings of [Spectrum], so run that once too.
func Local(ctx context.Context, sys dyn.System, s LocalSettings) (*mat.Dense, error) {
	if err := check.First("lyapunov", checkLengths(s.Transient, s.Steps), check.NonNegative("Window", s.Window)); err != nil {
		return nil, err
	}
	window := cmp.Or(s.Window, 1)
	if s.Steps%window != 0 {
		return nil, fmt.Errorf("lyapunov: Steps is %d; it must be a multiple of Window, which is %d", s.Steps, window)
	}
	t, err := track(ctx, sys, s.Count, 1)
	if err != nil {
		return nil, err
	}
	windows := s.Steps / window
	if err := check.First("lyapunov", check.AtMost("Steps/Window", windows, maxValues/t.frame.Live)); err != nil {
		return nil, err
	}
	t.reportTo(s.Progress, s.Transient+s.Steps)
	if err := t.align(ctx, s.Transient); err != nil {
		return nil, err
	}
	local := mat.NewDense(windows, t.frame.Live, nil)
	for k := range windows {
		if err := t.advance(ctx, window); err != nil {
			return nil, err
		}
		row := local.RawRowView(k)
		t.frame.Collect(row)
		for j := range row {
			row[j] /= float64(window)
		}
		t.frame.Restart()
	}
	return local, nil
}
