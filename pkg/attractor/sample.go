package attractor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/guard"
	"example.org/itinera/pkg/internal/rng"
)

// SampleSettings says how many random starts [Sample] takes, and how it follows them.
type SampleSettings struct {
	// Starts is from 1 to 2²⁷.
	Starts int
	// Seed chooses the seeds of the starts.
	Seed uint64
	// The rest are as in [BasinSettings], except that a Lifetime of 0 means 100,000.
	Transient, MaxSteps, Lifetime int
	MaxPeriod, MaxAttractors      int
	Tolerance, Escape             float64
	Workers                       int
	Progress                      func(done, total int)
}

// SampleResult says where random starts lead.
type SampleResult struct {
	Census
	// Start i is the one that newOrbit makes of Seeds[i], and Labels[i] is the index
	// of its attractor, or [Escapes] or [Unknown].
	Seeds  []uint64
	Labels []int
}

// Sample finds the attractors of any system from random starts, and the share of the
// starts that each takes. That share is the basin stability of Menck, Heitzig, Marwan
// and Kurths, Nature Physics 9 (2013) 89. The method is that of [Basins].
//
// newOrbit returns the system at the start that a seed chooses. It must give the same
// start for the same seed, and the same rule for every seed. It is called from several
// goroutines at once, and more than once for some seeds.
func Sample[S dyn.System](ctx context.Context, newOrbit func(seed uint64) (S, error), s SampleSettings) (SampleResult, error) {
	if newOrbit == nil {
		return SampleResult{}, errors.New("attractor: newOrbit is nil")
	}
	if err := check.First("attractor", check.Positive("Starts", s.Starts), check.AtMost("Starts", s.Starts, maxPoints)); err != nil {
		return SampleResult{}, err
	}
	from := &randomStarts{seed: s.Seed, make: func(seed uint64) (dyn.System, error) { return newOrbit(seed) }}
	space, spread, err := from.inspect()
	if err != nil {
		return SampleResult{}, err
	}
	l := limits{
		transient: s.Transient, maxSteps: s.MaxSteps, lifetime: s.Lifetime, maxPeriod: s.MaxPeriod, maxAttractors: s.MaxAttractors,
		workers: s.Workers, tolerance: s.Tolerance, escape: s.Escape, progress: s.Progress,
	}
	if err := l.complete(space.dim, 100_000); err != nil {
		return SampleResult{}, err
	}
	c := newCatalog(space, l)
	labels, err := c.survey(ctx, from, s.Starts)
	if err != nil {
		return SampleResult{}, err
	}
	r := SampleResult{Census: c.census(labels), Seeds: make([]uint64, s.Starts), Labels: make([]int, s.Starts)}
	r.spread = spread
	for i, label := range labels {
		r.Seeds[i], r.Labels[i] = rng.Derive(s.Seed, uint64(i)), int(label)
	}
	return r, nil
}

type randomStarts struct {
	seed uint64
	make func(seed uint64) (dyn.System, error)
	dim  int // 0 until it is known
}

func (r *randomStarts) orbit(i int) (dyn.System, error) {
	sys, err := r.make(rng.Derive(r.seed, uint64(i)))
	switch {
	case err != nil:
		return nil, fmt.Errorf("attractor: start %d: %w", i, err)
	case check.IsNil(sys) || sys.Dim() < 1:
		return nil, fmt.Errorf("attractor: start %d: the system is nil or has no coordinates", i)
	case r.dim != 0 && sys.Dim() != r.dim:
		return nil, fmt.Errorf("attractor: start %d has %d coordinates, but start 0 has %d", i, sys.Dim(), r.dim)
	}
	return sys, nil
}

// inspect tries a few starts, and returns their space and how far they are spread.
func (r *randomStarts) inspect() (s space, spread float64, err error) {
	err = guard.Call(func() error {
		first, err := r.orbit(0)
		if err != nil {
			return err
		}
		s, r.dim = spaceOf(first), first.Dim()
		x := slices.Clone(first.State())
		if err := check.First("attractor", check.Vector("the state of start 0", x, r.dim)); err != nil {
			return err
		}
		for i := range 8 {
			sys, err := r.orbit(i)
			if err != nil {
				return err
			}
			if i == 0 && !slices.Equal(sys.State(), x) {
				return errors.New("attractor: newOrbit gave two different starts for one seed; draw the start from the seed, as dyn.Uniform does")
			}
			spread = max(spread, s.distance(x, sys.State()))
			if sys.Step(); !slices.Equal(first.State(), x) {
				return errors.New("attractor: newOrbit must return a new system at each call; make one, or Clone one")
			}
		}
		return nil
	})
	return s, spread, err
}

func (r *randomStarts) follow(ctx context.Context, c *catalog, which []int32, steps int, labels []int32, decided func(int)) error {
	count := counter(labels, decided)
	return inBlocks(ctx, len(which), c.workers, nil, func() func(context.Context, int, int) error {
		return func(ctx context.Context, first, lanes int) (err error) {
			mine, systems := which[first:][:lanes], make([]dyn.System, lanes)
			for lane, i := range mine {
				if systems[lane], err = r.orbit(int(i)); err != nil || ctx.Err() != nil {
					return err
				}
			}
			defer count(mine)
			return c.followSystems(ctx, systems, mine, steps, labels)
		}
	})
}

// counter returns a function that workers may call at once, to report how many of
// the starts that they have followed are decided.
func counter(labels []int32, decided func(int)) func(which []int32) {
	var mutex sync.Mutex
	return func(which []int32) {
		n := 0
		for _, i := range which {
			if labels[i] != Unknown {
				n++
			}
		}
		mutex.Lock()
		defer mutex.Unlock()
		decided(n)
	}
}

// followSystems sets labels[which[k]] to the label of systems[k].
func (c *catalog) followSystems(ctx context.Context, systems []dyn.System, which []int32, steps int, labels []int32) error {
	type lane struct {
		watch
		start int32
	}
	lanes, transient := make([]*lane, len(systems)), 0
	for k, i := range which {
		lanes[k], labels[i], transient = &lane{start: i}, Unknown, max(transient, c.transientOf(systems[k]))
	}
	ensemble, err := dyn.Together(systems)
	if err != nil {
		return err
	}
	x, open := make([]float64, c.dim), len(lanes)
	for age := 0; age < steps && open > 0; age += stride {
		if _, err := dyn.AdvanceAll(ctx, ensemble, transient+stride); err != nil {
			return err
		}
		transient = 0
		for k, l := range lanes {
			if labels[l.start] == Unknown {
				ensemble.StateTo(x, k)
				if labels[l.start] = c.look(&l.watch, x); labels[l.start] != Unknown {
					open--
				}
			}
		}
		if 0 < open && open <= len(lanes)/2 { // the rest go on without those that are decided
			rest, still := []dyn.System(nil), lanes[:0]
			for k, l := range lanes {
				if labels[l.start] == Unknown {
					rest, still = append(rest, ensemble.System(k)), append(still, l)
				}
			}
			if ensemble, err = dyn.Together(rest); err != nil {
				return err
			}
			lanes = still
		}
	}
	return nil
}
