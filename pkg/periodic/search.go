package periodic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/shooting"
	"example.org/itinera/pkg/internal/solve"
)

const (
	defaultMinGuesses = 2000
	defaultMaxGuesses = 500000
	// settlingFactor is how many times longer a search runs than it took to find its
	// last orbit.
	settlingFactor = 4
	// minHits is how often each orbit must be found. Orbits found only once or
	// twice are the sign of others not yet found (Good, Biometrika 40, 1953).
	minHits = 3
	// maxDegenerate is how many roots that are not isolated end a search.
	maxDegenerate = 200
	// maxKept limits the elements of all the eigenvectors found, to 1 GiB.
	maxKept = 1 << 26
)

// SearchSettings says what [Search] looks for.
type SearchSettings struct {
	// Period is the least period, at least 1.
	Period int
	// Lower and Upper are opposite corners of the region, with Dim elements
	// each. On a torus the region may lie across the seam, and nil means all.
	Lower, Upper []float64
	// MinGuesses and MaxGuesses bound the number of guesses. 0 means 2000 and
	// 500000. Raise MinGuesses to look harder for orbits with small basins.
	MinGuesses, MaxGuesses int
	// Seed chooses the guesses.
	Seed uint64
	// Tolerance and MaxIterations are as in [Settings].
	Tolerance     float64
	MaxIterations int
	// Progress, if set, is called now and then with the guesses made and those
	// now planned. The plan grows with each new orbit.
	Progress func(done, total int)
}

// UnsettledError reports a search whose count of orbits had not settled. The
// orbits that come with it are true ones, but there are likely to be more.
type UnsettledError struct {
	// Orbits is the number found, and Rare the number of them that fewer than
	// three guesses led to.
	Orbits, Rare int
	// Guesses is the number made, and LastNew the one that found the last orbit.
	Guesses, LastNew int
	// Degenerate counts the guesses that led to an orbit which is not isolated,
	// as on a circle of periodic points. Those orbits are left out.
	Degenerate int
}

func (e *UnsettledError) Error() string {
	if e.Degenerate > 0 {
		return fmt.Sprintf("periodic: the orbits cannot be counted: besides %d isolated ones, %d of %d guesses led to orbits that are not isolated; change the parameters or the region",
			e.Orbits, e.Degenerate, e.Guesses)
	}
	return fmt.Sprintf("periodic: the count had not settled at %d orbits: the last came at guess %d of %d, and %d were found fewer than %d times; raise MaxGuesses, or lower Period",
		e.Orbits, e.LastNew, e.Guesses, e.Rare, minHits)
}

// Search returns, once each, the orbits of least period s.Period that have a
// point in the region. Each begins at its least such point, by the first
// coordinate and then the next, and they are in the order of those points.
//
// It applies [Refine] to guesses of several kinds: iterates of random points,
// near returns of orbits, and orbits already found, spliced or disturbed. The
// count has settled when the last three quarters of the guesses found nothing
// new, and each orbit was found three times. That is evidence, not proof, that
// none is missing. If it has not settled by MaxGuesses, Search returns the
// orbits that it has, and an [*UnsettledError].
func Search(ctx context.Context, m dyn.Map, s SearchSettings) (cycles []Cycle, err error) {
	defer solve.DiscardIfCancelled(ctx, &cycles, &err)
	search, err := newSearch(ctx, m, s)
	if err != nil {
		return nil, fmt.Errorf("periodic: %w", err)
	}
	status, planned := &search.status, search.MinGuesses
	settled := func() bool { return status.Guesses >= planned && status.Rare == 0 }
	for !settled() && status.Guesses < search.MaxGuesses && status.Degenerate < maxDegenerate {
		if search.try(ctx); ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if status.Orbits*s.Period*m.Dim*m.Dim > maxKept {
			return nil, fmt.Errorf("periodic: %d orbits of this size are more than can be kept; lower Period, or shrink the region", status.Orbits)
		}
		planned = max(planned, settlingFactor*status.LastNew)
		if s.Progress != nil && status.Guesses%256 == 0 {
			s.Progress(status.Guesses, min(max(planned, status.Guesses+256), search.MaxGuesses))
		}
	}
	if s.Progress != nil {
		s.Progress(status.Guesses, status.Guesses)
	}
	if search.undefined == status.Guesses {
		return nil, errors.New("periodic: the map or its Jacobian is not finite at any guess; check Func, Lower and Upper")
	}
	cycles, err = search.cycles()
	if err == nil && (!settled() || status.Degenerate > 0) {
		return cycles, status
	}
	return cycles, err
}

type search struct {
	SearchSettings
	equations *shooting.Equations
	region    region
	guesser   *guesser
	catalogue catalogue
	solver    solve.Solver
	newton    solve.Settings
	status    UnsettledError
	undefined int // guesses at which the map is not finite
}

func newSearch(ctx context.Context, m dyn.Map, s SearchSettings) (*search, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	// A guess that needs much damping is better replaced by a fresh one.
	newton := solve.Settings{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, MinDamping: 0.01}
	if err := cmp.Or(shooting.CheckPeriod("Period", s.Period, m.Dim), newton.Check(),
		check.NonNegative("MinGuesses", s.MinGuesses), check.NonNegative("MaxGuesses", s.MaxGuesses)); err != nil {
		return nil, err
	}
	s.MaxGuesses = cmp.Or(s.MaxGuesses, max(defaultMaxGuesses, s.MinGuesses))
	if s.MinGuesses > s.MaxGuesses {
		return nil, fmt.Errorf("the MinGuesses, %d, is more than MaxGuesses, %d", s.MinGuesses, s.MaxGuesses)
	}
	s.MinGuesses = cmp.Or(s.MinGuesses, defaultMinGuesses)
	r, err := newRegion(m, s.Lower, s.Upper)
	if err != nil {
		return nil, err
	}
	newton.Scale = slices.Repeat(r.scale(), s.Period)
	equations := newEquations(ctx, m, s.Period)
	inside := make([]float64, m.Dim)
	for i, u := range dyn.Uniform(m.Dim, 0, 1, 0) {
		inside[i] = r.lower[i] + u*r.width[i]
	}
	if err := checkMap(m, equations, inside, r.scale()); err != nil {
		return nil, err
	}
	return &search{
		SearchSettings: s, equations: equations, region: r, newton: newton,
		guesser: newGuesser(equations, r, s.Seed), catalogue: catalogue{equations: equations, region: r},
	}, nil
}

// try makes one guess, and records where it leads.
func (s *search) try(ctx context.Context) {
	s.status.Guesses++
	root, err := s.solver.Newton(ctx, s.equations.Evaluate, s.guesser.next(), s.newton)
	var failure *solve.ConvergenceError
	if errors.As(err, &failure) && failure.Reason == solve.Singular {
		root = solve.Root{X: failure.Iterate, Uncertainty: 1}
	} else if err != nil {
		if failure != nil && failure.Reason == solve.NotFinite && failure.Iterations == 0 {
			s.undefined++
		}
		return
	}
	// An iterate far round a torus has lost digits, and is solved again.
	if root.X = s.equations.Points(root.X).RawMatrix().Data; s.equations.Moduli != nil && err == nil && root.Residual > 1e-14*solve.MaxNorm(root.X) {
		if root, err = s.solver.Newton(ctx, s.equations.Evaluate, root.X, s.newton); err != nil {
			return
		}
	}
	resolution := s.resolution(root)
	if s.region.first(root.X) < 0 || s.equations.LeastPeriod(root.X, resolution) < s.Period {
		return
	}
	if !root.Isolated() {
		s.status.Degenerate++
		return
	}
	switch s.catalogue.add(root.X, resolution) {
	case 1:
		s.status.Orbits, s.status.Rare, s.status.LastNew = s.status.Orbits+1, s.status.Rare+1, s.status.Guesses
		s.guesser.found = append(s.guesser.found, root.X)
	case minHits:
		s.status.Rare--
	}
}

// resolution is shooting.Resolution, for a root whose steps were measured in the
// region's scale.
func (s *search) resolution(root solve.Root) float64 {
	if unit := solve.MaxNorm(s.newton.Scale[:s.equations.Dim]); unit < smallUnit {
		root.X = floats.ScaleTo(make([]float64, len(root.X)), 1/unit, root.X)
		return unit * shooting.Resolution(root)
	}
	return shooting.Resolution(root)
}

func (s *search) cycles() ([]Cycle, error) {
	var cycles []Cycle
	for _, orbit := range s.guesser.found {
		first := s.region.first(orbit) * s.equations.Dim
		cycle, err := newCycle(s.equations, slices.Concat(orbit[first:], orbit[:first]))
		if err != nil {
			return nil, err
		}
		cycles = append(cycles, cycle)
	}
	slices.SortFunc(cycles, func(a, b Cycle) int { return s.region.compare(a.Points.RawRowView(0), b.Points.RawRowView(0)) })
	return cycles, nil
}
