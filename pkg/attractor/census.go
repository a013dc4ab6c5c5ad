package attractor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/guard"
	"example.org/itinera/pkg/recall"
)

// A start's label is the index of its attractor, or one of these.
const (
	Escapes = -1 // the orbit leaves for infinity
	Unknown = -2 // it could not be decided
)

// Attractor is a set on which orbits settle.
type Attractor struct {
	// Name says what it is: "fixed point", "period 4", "quasiperiodic", "chaos", or
	// "aperiodic" if it has no period and is neither of those. In a network that
	// stores patterns it may be "memory 0", "reversed memory 1" or "mixture +0 −1 +3".
	Name string
	// Period is 0 unless the attractor is a cycle.
	Period int
	// Exponent is the largest Lyapunov exponent, in nats a step.
	Exponent, ExponentStdErr float64
	// Chaotic is set if the exponent is clearly positive.
	Chaotic bool
	// Points has consecutive states in its rows: a whole cycle, or up to 4096.
	Points *mat.Dense
	// Resolution is the distance below which another attractor would be taken for
	// this one: the tolerance for a cycle, and otherwise the widest side of a cell of
	// its outline, which a longer Lifetime makes smaller.
	Resolution float64
	// Fraction is the share of the starts that lead here, and StdErr its standard
	// error if the starts are taken as random.
	Fraction, StdErr float64
	// Outputs is nil, or has a network's outputs at each of Points.
	Outputs *mat.Dense
	// Memory is nil, or the stored pattern that is nearest to the mean of Outputs.
	Memory *recall.Match
}

// Census lists the attractors that some starts lead to.
type Census struct {
	// Attractors is ordered by Fraction, the largest first.
	Attractors []Attractor
	// Starts is the number of starts. Escaped is the share that leave for infinity,
	// and Undecided the share that reach no attractor in MaxSteps. With the
	// attractors' fractions they add up to 1.
	Starts             int
	Escaped, Undecided float64
	Warnings           []string

	catalog *catalog
	spread  float64 // of the starts, in the coordinate that varies most
}

// Locate returns the label of one more start: it advances sys until that reaches
// one of the attractors. It looks for no new ones. The system must have the rule
// and the parameters with which the census was taken.
func (c Census) Locate(ctx context.Context, sys dyn.System) (label int, err error) {
	if c.catalog == nil {
		return Unknown, errNoCensus
	}
	if c.catalog.maxSteps == 0 {
		return Unknown, errors.New("attractor: Along keeps no outlines of its attractors; call Basins at this value")
	}
	if check.IsNil(sys) || sys.Dim() != c.catalog.dim {
		return Unknown, fmt.Errorf("attractor: Locate needs a system of %d coordinates, as the attractors have", c.catalog.dim)
	}
	labels := []int32{Unknown}
	err = guard.Call(func() error {
		return c.catalog.followSystems(ctx, []dyn.System{sys}, []int32{0}, c.catalog.maxSteps, labels)
	})
	return int(labels[0]), err
}

var errNoCensus = errors.New("attractor: the result is empty; it must come from Basins or Sample")

// limits holds the settings that Basins and Sample share.
type limits struct {
	transient, maxSteps, lifetime, maxPeriod, maxAttractors, workers int
	tolerance, escape                                                float64
	progress                                                         func(done, total int)
}

const (
	minLifetime = 20_000
	maxRun      = 1 << 30 // steps
	// patience is the steps for which every start is followed at first.
	patience = 2048
)

func (l *limits) complete(dim, lifetime int) error {
	l.maxSteps, l.lifetime, l.maxAttractors = cmp.Or(l.maxSteps, 100_000), cmp.Or(l.lifetime, lifetime), cmp.Or(l.maxAttractors, 1000)
	longest := max(1, maxKept/dim)
	l.maxPeriod, l.tolerance, l.escape = cmp.Or(l.maxPeriod, min(1024, longest)), cmp.Or(l.tolerance, 1e-6), cmp.Or(l.escape, 1e50)
	if l.lifetime < minLifetime {
		return fmt.Errorf("attractor: Lifetime is %d; it must be at least %d", l.lifetime, minLifetime)
	}
	return check.First("attractor", check.NonNegative("Transient", l.transient), check.AtMost("Transient", l.transient, maxRun),
		check.Positive("MaxSteps", l.maxSteps), check.AtMost("MaxSteps", l.maxSteps, maxRun), check.AtMost("Lifetime", l.lifetime, maxRun),
		check.Positive("MaxPeriod", l.maxPeriod), check.AtMost("MaxPeriod", l.maxPeriod, longest), check.Positive("MaxAttractors", l.maxAttractors),
		check.Positive("Tolerance", l.tolerance), check.Positive("Escape", l.escape), check.NonNegative("Workers", l.workers))
}

func indices(count int) []int32 {
	all := make([]int32, count)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// census counts the labels, and renumbers them and the catalog by share.
func (c *catalog) census(labels []int32) Census {
	counts := make([]int, len(c.entries)-Unknown)
	for _, label := range labels {
		counts[label-Unknown]++
	}
	total := float64(len(labels))
	r := Census{Starts: len(labels), Escaped: float64(counts[Escapes-Unknown]) / total, Undecided: float64(counts[0]) / total, catalog: c}
	found := c.entries
	for i, e := range found {
		e.Fraction = float64(counts[i-Unknown]) / total
		e.StdErr = math.Sqrt(e.Fraction * (1 - e.Fraction) / total)
	}
	// A set that no start reaches may be a stage of a very slow approach, unless it is a cycle.
	order := slices.DeleteFunc(indices(len(found)), func(i int32) bool { return found[i].Fraction == 0 && found[i].Period == 0 })
	slices.SortStableFunc(order, func(i, j int32) int { return cmp.Compare(found[j].Fraction, found[i].Fraction) })
	full, rank := c.isFull(), make([]int32, len(found))
	c.entries, c.cyclePoints, c.covers = nil, nil, nil
	for k, i := range order {
		rank[i] = int32(k)
		c.add(found[i])
		r.Attractors = append(r.Attractors, found[i].Attractor)
	}
	for i, label := range labels {
		if label >= 0 {
			labels[i] = rank[label]
		}
	}
	r.Warnings = c.warnings(counts[0], len(labels), full)
	return r
}

func (c *catalog) warnings(undecided, total int, full bool) (warnings []string) {
	if undecided > 0 {
		why := fmt.Sprintf("they reach no attractor in %d steps. They may be caught on an unstable set, such as a line of symmetry, "+
			"from the start or by rounding; or be slow, as next to a bifurcation or a crisis, and then need a higher MaxSteps", c.maxSteps)
		if c.conservative {
			why = "the map preserves volume, so it has no attractors"
		} else if full {
			why = fmt.Sprintf("the search stopped at %d attractors; raise MaxAttractors", c.maxAttractors)
		}
		warnings = append(warnings, fmt.Sprintf("%d of %d starts are undecided: %s", undecided, total, why))
	}
	say := func(holds func(e *entry) bool, what string) {
		var which []int
		for i, e := range c.entries {
			if holds(e) {
				which = append(which, i)
			}
		}
		if len(which) == 1 {
			warnings = append(warnings, fmt.Sprintf("attractor %d (%s) %s", which[0], c.entries[which[0]].Name, what))
		} else if len(which) > 1 {
			warnings = append(warnings, fmt.Sprintf("attractor %d (%s), like %d others, %s", which[0], c.entries[which[0]].Name, len(which)-1, what))
		}
	}
	say(func(e *entry) bool { return e.Name == aperiodic && e.Exponent < 0 },
		"has a negative exponent but no period; unless the system is driven, raise MaxPeriod")
	say(func(e *entry) bool { return e.Name == aperiodic && e.Exponent > 0 }, "has an exponent within its error of zero; raise Lifetime")
	say(func(e *entry) bool { return e.weak }, "loses some of the orbits that start next to it, so its basin may be riddled; see lyapunov.Transverse")
	say(func(e *entry) bool { return math.IsNaN(e.Exponent) }, "has no exponent; lyapunov.Largest on one of its Points says why")
	say(func(e *entry) bool { return e.cover != nil && e.cover.divisions < fewDivisions },
		"fills too many dimensions to be outlined, so another with the same ranges and means would be counted with it; "+
			"compare runs with a longer Transient and Lifetime")
	if c.wait > 0 {
		say((*entry).isCoarse, fmt.Sprintf("resembles the transients of other attractors, and any that last over %d steps are counted with it; "+
			"compare a run with a higher MaxSteps and Lifetime", c.wait*stride))
	}
	if c.longestUndisturbed > c.lifetime/10 {
		say(func(e *entry) bool { return e.Chaotic && !e.weak },
			fmt.Sprintf("may be a transient, since another orbit took %d steps to settle; check with a longer Lifetime", c.longestUndisturbed))
	}
	return warnings
}
