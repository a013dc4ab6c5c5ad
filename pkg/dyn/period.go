package dyn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
)

// PeriodSettings says how [Period] looks for a period.
type PeriodSettings struct {
	// Transient is the number of steps taken before the window.
	Transient int
	// Max is the longest period looked for. 0 means 100.
	Max int
	// Window is the number of states that must all repeat, at least 2·Max.
	// 0 means 3·Max, or three turns of the system's clock if that is longer.
	// Window times the system's dimension may be at most 2²⁸.
	Window int
	// Tolerance bounds the difference in any coordinate between two states
	// that count as the same. It is absolute, so set it for a system in
	// small units. 0 means 1e-6.
	Tolerance float64
	// Progress, if set, is called now and then with a count of steps.
	Progress func(done, total int)
}

// Period returns the least p, up to Max, such that every state in a window of
// the orbit is within the tolerance of the state p steps before it. It returns
// 0 if there is none. A whole window is tested because a first repeat cannot
// tell a period from a slight doubling of it, or from a close return.
//
// An orbit that creeps towards a shorter cycle, or away from an unstable one,
// can repeat within the tolerance too. If the window shows such a drift, Period
// runs on, for up to 64 times Transient+Window steps, and then gives up with an
// [*UnsettledError].
//
// Period refuses a system under noise or a random order, whose states do not
// recur, and one whose drive is still changing after the transient.
func Period(ctx context.Context, sys System, s PeriodSettings) (int, error) {
	if err := checkSystem(sys); err != nil {
		return 0, err
	}
	s, err := s.complete(sys)
	if err != nil {
		return 0, err
	}
	w := window{tolerance: s.Tolerance}
	if torus, ok := sys.(Toroidal); ok {
		w.moduli = torus.Moduli()
	}
	const doublings = 6
	record := RecordSettings{Transient: s.Transient, Samples: s.Window, Progress: s.Progress}
	for round, taken := 0, 0; ; round++ {
		if w.states, err = Record(ctx, sys, record); err != nil {
			return 0, err
		}
		taken += record.Transient + s.Window - 1
		p := 1
		for p <= s.Max && ctx.Err() == nil && !w.repeats(p) {
			p++
		}
		switch {
		case ctx.Err() != nil || (p > s.Max && (round == 0 || round == doublings)):
			return 0, ctx.Err()
		case p <= s.Max && !w.drifts(p):
			return p, nil
		case round == doublings:
			return 0, &UnsettledError{Period: p, Steps: taken}
		}
		record.Transient, record.Progress = taken-s.Window+1, nil
	}
}

// UnsettledError reports an orbit that repeats within the tolerance, but is
// still drifting, as it does for a long time next to a bifurcation.
type UnsettledError struct {
	// Period is what the orbit seemed to have after that many Steps.
	Period, Steps int
}

func (e *UnsettledError) Error() string {
	return fmt.Sprintf("dyn: the orbit has not settled: after %d steps it seems to have period %d, but is still drifting, "+
		"as it does next to a bifurcation; raise Transient", e.Steps, e.Period)
}

func (s PeriodSettings) complete(sys System) (PeriodSettings, error) {
	clock := 1
	if clocked, ok := sys.(Clocked); ok {
		clock = clocked.ClockPeriod()
	}
	if clock < 1 {
		return s, errors.New("dyn: a system under a random update order, noise or another drive that never repeats has no period; " +
			"use a synchronous or a given order, and a periodic drive")
	}
	if settling, ok := sys.(Settling); ok && settling.ClockTransient() > max(s.Transient, 0) {
		return s, fmt.Errorf("dyn: Transient is %d, but the drive goes on changing for %d steps; raise it to that",
			s.Transient, settling.ClockTransient())
	}
	s.Max, s.Tolerance = cmp.Or(s.Max, 100), cmp.Or(s.Tolerance, 1e-6)
	s.Window = cmp.Or(s.Window, 3*max(s.Max, min(clock, math.MaxInt/3)))
	if err := check.First("dyn", check.NonNegative("Transient", s.Transient), check.Positive("Max", s.Max),
		check.AtMost("Max", s.Max, maxRecorded), check.AtMost("Window", s.Window, maxRecorded/sys.Dim()),
		check.Positive("Tolerance", s.Tolerance)); err != nil {
		return s, err
	}
	if s.Window < 2*s.Max {
		return s, fmt.Errorf("dyn: Window is %d; it must be at least twice Max, which is %d", s.Window, s.Max)
	}
	return s, nil
}

// window is consecutive states of an orbit.
type window struct {
	states    *mat.Dense
	moduli    []float64
	tolerance float64
}

// gap returns the largest difference between state t and the one lag steps later.
func (w window) gap(t, lag int) (largest float64) {
	later := w.states.RawRowView(t + lag)
	for i, v := range w.states.RawRowView(t) {
		d := later[i] - v
		if w.moduli != nil && w.moduli[i] != 0 {
			d = math.Remainder(d, w.moduli[i])
		}
		if d > largest || -d > largest { // a rare branch is quicker than max
			largest = math.Abs(d)
		}
	}
	return largest
}

func (w window) repeats(p int) bool {
	for t := range w.states.RawMatrix().Rows - p {
		if w.gap(t, p) > w.tolerance {
			return false
		}
	}
	return true
}

// drifts reports whether a window that repeats after p steps is on its way to
// something else: the gap at lag p is opening, or that at a divisor is closing.
func (w window) drifts(p int) bool {
	values := w.states.RawMatrix().Data
	rounding := 64 * 0x1p-52 * max(floats.Max(values), -floats.Min(values))
	for lag := 1; lag <= p; lag++ {
		if p%lag != 0 {
			continue
		}
		gaps := w.gapHistory(p, lag)
		n, opening, closing := len(gaps), len(gaps) > 1, len(gaps) > 1
		for k := 1; k < n; k++ {
			opening, closing = opening && gaps[k] > gaps[k-1]+rounding, closing && gaps[k] < gaps[k-1]-rounding
		}
		if lag == p {
			return opening
		}
		if closing {
			// Aitken's estimate of the fall still to come is fall²/slowing. It is the
			// whole gap in a geometric approach, and a third of it at a flip.
			fall, slowing := gaps[n-2]-gaps[n-1], 0.0
			if n > 2 {
				slowing = gaps[n-3] - gaps[n-2] - fall
			}
			if fall*fall > slowing*gaps[n-1]/10 {
				return true
			}
		}
	}
	return false
}

// gapHistory returns the largest gap within one period, at up to five evenly
// spaced places in the window.
func (w window) gapHistory(p, lag int) (gaps []float64) {
	periods := (w.states.RawMatrix().Rows - lag) / p
	for first := 0; first < periods && len(gaps) < 5; first += max(1, (periods-1)/4) {
		largest := 0.0
		for t := range p {
			largest = max(largest, w.gap(first*p+t, lag))
		}
		gaps = append(gaps, largest)
	}
	return gaps
}
