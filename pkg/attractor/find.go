package attractor

import (
	"context"
	"math"
	"slices"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/guard"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/internal/stepping"
)

// finder adds attractors to a catalog, by following one orbit at a time for long.
// It labels no start, so it is free to disturb the orbits.
type finder struct {
	*catalog
	source rng.Source

	sys dyn.System
	x   []float64 // its state
	age int       // its steps since the transient
}

// searchAmong searches from the pending starts in a random order, until several in
// a row have shown nothing new. The last search, after which the rest stay
// undecided, goes on for as many steps as several lifetimes. It also takes each start
// undisturbed, since a nudge during a chaotic transient sends the orbit elsewhere.
func (f *finder) searchAmong(ctx context.Context, from starts, pending []int32, last bool) (grew bool, err error) {
	const several = 8
	known, misses, wasted := len(f.entries), 0, 0
	for k := 0; k < len(pending) && !f.isFull() && (misses < several || last && wasted < several*f.lifetime); k++ {
		pick := k + f.source.IntN(len(pending)-k)
		pending[k], pending[pick] = pending[pick], pending[k]
		before, modes := len(f.entries), []bool{misses%4 == 3}
		if last {
			modes = []bool{false, true}
		}
		for _, undisturbed := range modes {
			if err := guard.Call(func() (err error) {
				if f.sys, err = from.orbit(int(pending[k])); err != nil {
					return err
				}
				f.search(ctx, undisturbed)
				return ctx.Err()
			}); err != nil {
				return false, err
			}
			if wasted += f.transient + max(f.age, patience); len(f.entries) > before {
				break
			}
		}
		if misses++; len(f.entries) > before {
			misses, wasted = 0, 0
		}
	}
	return len(f.entries) > known, nil
}

// search follows the orbit until it escapes, reaches a known attractor, or shows a new
// one. Nudges sooner or later throw an orbit off an attractor whose basin is riddled, so
// some searches leave it undisturbed, and test afterwards whether its set attracts.
func (f *finder) search(ctx context.Context, undisturbed bool) {
	f.x = make([]float64, f.dim)
	f.advance(ctx, f.transientOf(f.sys))
	f.age = 0
	// Where transients are long, a set must outlast them by far. An orbit that moved
	// from one set to another on the way gets a second run.
	lifetime := max(f.lifetime, 10*min(f.longestTransient, f.lifetime))
	for _, share := range []float64{0.99, 0.75} {
		sample := f.wander(ctx, lifetime, undisturbed)
		if sample == nil {
			return
		}
		cover := newCover(ctx, f.space, sample, f.tolerance, share)
		if cover == nil {
			continue
		}
		weak := false
		if undisturbed {
			// Orbits leave a riddled basin from any distance, so its outline has no slack.
			tight := newCover(ctx, f.space, sample, f.tolerance/1e9, share)
			held := f.holding(ctx, tight, sample)
			if held <= 0.5 || f.sys.SetState(sample[0]) != nil {
				return
			}
			if weak = held < 1; weak {
				cover = tight
			}
		}
		if a, ok := f.describe(ctx, 0); ok {
			a.Resolution = cover.resolution(f.tolerance)
			f.add(&entry{Attractor: a, cover: cover, weak: weak})
		}
		return
	}
}

// holding returns the share of orbits, each a nudge away from the sample, that fall back
// into a tight cover before they stray from it. Both take a factor of about a million, so
// the share is above a half where the exponent across the set is negative.
func (f *finder) holding(ctx context.Context, tight *cover, sample [][]float64) (share float64) {
	if tight == nil {
		return 0
	}
	const trials, looks = 256, 1024
	loose := slices.Clone(tight.ranges).widen(0, 1000*f.tolerance)
	for trial := range trials {
		copy(f.x, sample[trial*len(sample)/trials])
		f.nudge()
		for k := 0; k < looks && tight.within(loose, f.x) && ctx.Err() == nil; k++ {
			if f.advance(ctx, stride); tight.within(tight.ranges, f.x) {
				share += 1.0 / trials
				break
			}
		}
	}
	return share
}

// wander runs for a lifetime, and returns a sample of all but its first eighth.
// It returns nil if the orbit's fate shows sooner.
func (f *finder) wander(ctx context.Context, lifetime int, undisturbed bool) (sample [][]float64) {
	windows := lifetime / (windowLooks*stride + 1)
	room := max(16, min(maxKept/f.dim, 1<<17)/windowLooks)
	every := (windows + room - 1) / room
	var w watch
	for k := 1; k <= windows && ctx.Err() == nil; k++ {
		if !undisturbed {
			f.nudge()
		}
		f.advance(ctx, 1) // so that the looks reach every band, even of a multiple of stride
		var kept []float64
		if k > windows/8 && k%every == 0 {
			kept = make([]float64, 0, windowLooks*f.dim)
		}
		for range windowLooks {
			if f.advance(ctx, stride); f.look(&w, f.x) != Unknown {
				if f.longestTransient = max(f.longestTransient, f.age); undisturbed {
					f.longestUndisturbed = max(f.longestUndisturbed, f.age)
				}
				return nil
			}
			if kept != nil {
				kept = append(kept, f.x...)
			}
		}
		sample = slices.AppendSeq(sample, slices.Chunk(kept, f.dim))
		if k&(k-1) == 0 && f.endsInCycle(ctx, min(f.maxPeriod, f.age/4)) {
			return nil
		}
	}
	if f.endsInCycle(ctx, f.maxPeriod) || ctx.Err() != nil {
		return nil
	}
	return sample
}

func (c *catalog) transientOf(sys dyn.System) int {
	if settling, ok := sys.(dyn.Settling); ok {
		return max(c.transient, settling.ClockTransient())
	}
	return c.transient
}

func (f *finder) advance(ctx context.Context, steps int) {
	bulk, ok := f.sys.(dyn.Advancer)
	ok = ok && !stepping.Bypasses(f.sys, stepping.Advance)
	for f.age += steps; steps > 0 && ctx.Err() == nil; steps -= stride {
		if ok {
			bulk.Advance(min(steps, stride))
			continue
		}
		for range min(steps, stride) {
			f.sys.Step()
		}
	}
	dyn.StateTo(f.x, f.sys)
}

// nudge moves the state by far less than the tolerance, which throws the orbit off
// a set that is invariant but does not attract. No coordinate changes its sign,
// since a population or the like may have to stay positive.
func (f *finder) nudge() {
	for i, x := range f.x {
		size := max(f.tolerance/1000, 0x1p-46*math.Abs(x))
		if f.x[i] = math.Abs(math.Abs(x) + f.source.Uniform(-size, size)); x < 0 {
			f.x[i] = -f.x[i]
		}
	}
	_ = f.sys.SetState(f.x) // a state that is refused stays as it was
}

// firstReturn steps until the orbit is back where it is now, and returns the steps
// that took, or 0 if more than the limit.
func (f *finder) firstReturn(ctx context.Context, limit int) int {
	from := slices.Clone(f.x)
	for p := 1; p <= limit; p++ {
		if f.advance(ctx, 1); f.distance(f.x, from) <= f.tolerance {
			return p
		}
	}
	return 0
}

// endsInCycle reports whether the search is over because the orbit repeats. It
// adds the cycle to the catalog if that is new and attracts.
func (f *finder) endsInCycle(ctx context.Context, longest int) bool {
	p, arrival := f.firstReturn(ctx, longest), f.age
	if p == 0 {
		return false
	}
	// A return says little where the approach is slow, so the orbit must come to rest.
	// Twice p serves a cycle that has only just doubled.
	from := make([]float64, f.dim)
	for steps := 2 * p * (1 + 64/p); ; steps *= 2 {
		copy(from, f.x)
		if f.advance(ctx, steps); f.distance(f.x, from) <= f.tolerance/1e4 {
			break
		}
		if steps > f.lifetime || ctx.Err() != nil {
			return true
		}
		if p = f.firstReturn(ctx, longest); p == 0 {
			return false
		}
		steps += (2*p - steps%(2*p)) % (2 * p)
	}
	if f.cycleAt(f.x) != Unknown {
		return true
	}
	if p = f.leastPeriod(ctx, p); p == 0 {
		return false
	}
	a, ok := f.describe(ctx, p)
	const neutral = 1e-9
	if a.Exponent > neutral {
		return false
	}
	if ok && !(a.Exponent > -neutral) {
		f.longestTransient = max(f.longestTransient, arrival/2)
		f.add(&entry{Attractor: a})
	}
	return true
}

// leastPeriod returns the least divisor of 2p after which every state repeats, or 0.
func (f *finder) leastPeriod(ctx context.Context, p int) int {
	states := make([][]float64, 4*p)
	for t := range states {
		f.advance(ctx, 1)
		states[t] = slices.Clone(f.x)
	}
	for q := 1; q <= 2*p; q++ {
		repeats := 2*p%q == 0
		for t := 0; repeats && t < 2*p; t++ {
			repeats = f.distance(states[t], states[t+q]) <= f.tolerance
		}
		if repeats {
			return q
		}
	}
	return 0
}
