package recall

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/rng"
)

// LifetimeSettings describes the experiment of [Lifetimes].
type LifetimeSettings struct {
	// Orbits is their number, from 1 to 2²⁴.
	Orbits int
	// Limit, at least 1, is the most steps that each is given.
	Limit int
	// Ended says whether a state is past the transient. If it is nil, a transient
	// ends when the orbit reaches a fixed point or a cycle: at the first state that
	// comes back within MaxPeriod steps, to the Tolerance in every coordinate.
	Ended func(state []float64) bool
	// MaxPeriod is at most 4096, and 0 means 64. A Tolerance of 0 means 1e-9.
	MaxPeriod int
	Tolerance float64
	// Seed gives each orbit a seed of its own.
	Seed uint64
	// Progress, if set, is called after each orbit.
	Progress func(done, total int)
}

// LifetimeResult is what [Lifetimes] measured.
type LifetimeResult struct {
	// Orbits has the lifetime of each. One that has not Reached its end is
	// censored: its Steps are only a lower bound.
	Orbits []dyn.Passage
	// Censored is the number of those.
	Censored int
	// Mean is the total time over the number of transients that ended, or +Inf if
	// none did. With none censored it is the plain mean. Otherwise it is the
	// maximum-likelihood estimate for an exponential law.
	Mean, StdErr float64
	// Median assumes no law. It is NaN unless half of the transients ended.
	Median float64
	// Warnings says why Mean or StdErr may be wrong.
	Warnings []string
}

// Survival returns the share of the orbits whose transient outlasts each of the
// times at which one ended, from time 0 to the end of the longest run.
func (r LifetimeResult) Survival() (times, shares []float64) {
	if len(r.Orbits) == 0 {
		return nil, nil
	}
	orbits := slices.SortedFunc(slices.Values(r.Orbits), func(a, b dyn.Passage) int { return a.Steps - b.Steps })
	times, shares = []float64{0}, []float64{1}
	alive := len(orbits)
	for _, orbit := range orbits {
		if orbit.Reached {
			alive--
		}
		if float64(orbit.Steps) > times[len(times)-1] {
			times, shares = append(times, float64(orbit.Steps)), append(shares, 0)
		}
		shares[len(shares)-1] = float64(alive) / float64(len(orbits))
	}
	return times, shares
}

// Lifetimes measures how long chaotic transients last. It runs orbits, each made
// by newOrbit from a seed, until each one's transient ends or the limit is reached.
func Lifetimes[S dyn.System](ctx context.Context, newOrbit func(seed uint64) (S, error), s LifetimeSettings) (LifetimeResult, error) {
	if newOrbit == nil {
		return LifetimeResult{}, errors.New("recall: newOrbit is nil")
	}
	if err := check.First("recall", check.Positive("Orbits", s.Orbits), check.AtMost("Orbits", s.Orbits, maxStarts),
		check.Positive("Limit", s.Limit), check.AtMost("Limit", s.Limit, math.MaxInt/2), check.NonNegative("MaxPeriod", s.MaxPeriod),
		check.AtMost("MaxPeriod", s.MaxPeriod, 4096), check.NonNegative("Tolerance", s.Tolerance)); err != nil {
		return LifetimeResult{}, err
	}
	var orbits []dyn.Passage
	for k := range s.Orbits {
		sys, err := newOrbit(rng.Derive(s.Seed, uint64(k)))
		if err != nil {
			return LifetimeResult{}, fmt.Errorf("recall: making orbit %d: %w", k, err)
		}
		passage, err := s.lifetime(ctx, sys)
		if err != nil {
			return LifetimeResult{}, fmt.Errorf("recall: orbit %d: %w", k, err)
		}
		if orbits = append(orbits, passage); s.Progress != nil {
			s.Progress(k+1, s.Orbits)
		}
	}
	return summarize(orbits), nil
}

func (s LifetimeSettings) lifetime(ctx context.Context, sys dyn.System) (dyn.Passage, error) {
	if s.Ended != nil || check.IsNil(sys) {
		return dyn.FirstPassage(ctx, sys, s.Ended, s.Limit)
	}
	r := recurrence{past: make([][]float64, cmp.Or(s.MaxPeriod, 64)), tolerance: cmp.Or(s.Tolerance, 1e-9), clock: 1}
	if clocked, ok := sys.(dyn.Clocked); ok {
		r.clock = clocked.ClockPeriod()
	}
	if r.clock == 0 || r.clock > len(r.past) {
		return dyn.Passage{}, errors.New("the system's rule does not repeat within MaxPeriod steps, so it has no such cycle; set Ended")
	}
	if settling, ok := sys.(dyn.Settling); ok {
		r.from = settling.ClockTransient()
	}
	if err := check.AtMost("MaxPeriod times the state's length", len(r.past)*sys.Dim(), 1<<28); err != nil {
		return dyn.Passage{}, err
	}
	// A cycle that is reached at the limit shows itself only a period later.
	passage, err := dyn.FirstPassage(ctx, sys, r.found, s.Limit+len(r.past))
	if passage.Steps -= r.period; passage.Steps > s.Limit {
		passage = dyn.Passage{Steps: s.Limit}
	}
	return passage, err
}

// recurrence looks for a state that repeats one of the last few.
type recurrence struct {
	past        [][]float64 // a ring
	tolerance   float64
	clock, from int // the system's rule has that period, from that time on
	now, period int
}

func (r *recurrence) found(x []float64) bool {
	near := func(a, b float64) bool { return math.Abs(a-b) <= r.tolerance }
	for period := r.clock; period <= min(len(r.past), r.now-r.from); period += r.clock {
		if slices.EqualFunc(x, r.past[(r.now-period)%len(r.past)], near) {
			r.period = period
			return true
		}
	}
	slot := &r.past[r.now%len(r.past)]
	*slot, r.now = append((*slot)[:0], x...), r.now+1
	return false
}

func summarize(orbits []dyn.Passage) LifetimeResult {
	r := LifetimeResult{Orbits: orbits, Median: math.NaN()}
	var times sample
	var ends clusterSums // a ratio over the orbits, of time to endings
	for _, orbit := range orbits {
		times.add(orbit.Steps)
		if ends.clusters++; orbit.Reached {
			ends.n, ends.nn, ends.ny = ends.n+1, ends.nn+1, ends.ny+float64(orbit.Steps)
		}
	}
	ends.y, ends.yy = float64(times.sum), times.squares
	r.Censored, r.Mean, r.StdErr = len(orbits)-int(ends.n), ends.y/ends.n, math.Sqrt(ends.variance())
	at, shares := r.Survival()
	if k := slices.IndexFunc(shares, func(share float64) bool { return share <= 0.5 }); k >= 0 {
		r.Median = at[k]
	}
	if r.Censored > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"%d of the %d transients had not ended, so Mean holds only if lifetimes are exponential; raise Limit, or see whether they ever end",
			r.Censored, len(orbits)))
	}
	if doubt := times.shapeDoubt(); doubt != "" {
		r.Warnings = append(r.Warnings, "the lifetimes are "+doubt+", so StdErr may be too small; raise Orbits")
	}
	return r
}
