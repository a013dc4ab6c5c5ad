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
	"example.org/itinera/pkg/pattern"
)

const (
	defaultMaxOrbits = 10_000
	maxBins          = 1 << 12
	maxStarts        = 1 << 24
)

// Cloner is a [System], of type S, that can be copied mid-orbit. The copy
// shares nothing that changes, and goes on exactly as the original does.
type Cloner[S any] interface {
	System
	Clone() S
}

// Bin is the range of Hamming distances from Lower up to, but without, Upper.
type Bin struct{ Lower, Upper int }

// String returns the range as "20–40".
func (b Bin) String() string { return fmt.Sprintf("%d–%d", b.Lower, b.Upper) }

// SampleSettings says which states of free orbits become starts.
type SampleSettings struct {
	// Bins are 1 to 4,096 ranges of the distance from the reference pattern,
	// with outputs of 0.5 or more as on. They may overlap.
	Bins []Bin
	// Accept, if set, is asked about the outputs of each state that falls in a
	// bin, and only those that it accepts become starts. It may test whether they
	// lie in a basin, say. It must not change or keep the slice.
	Accept func(outputs []float64) bool
	// Starts is the number wanted in each bin, from 1 to 2²⁴.
	Starts int
	// Transient is the number of steps dropped from each orbit, and Steps, at
	// least 1, is the number then watched. Many short orbits are safer than a
	// long one, whose chaos may end, and they give tighter intervals.
	Transient, Steps int
	// MaxOrbits caps the search, since a bin may never fill. 0 means 10,000.
	MaxOrbits int
	// Seed gives each orbit a seed of its own.
	Seed uint64
	// Progress, if set, is called after each orbit with a count of starts.
	Progress func(done, total int)
}

// SampleCount says what it took to fill a bin.
type SampleCount struct {
	Bin Bin
	// Starts is the number found. It is short of the number wanted only if the
	// cap was reached.
	Starts int
	// Orbits is the number of orbits that gave at least one of them.
	Orbits int
	// Steps is the number watched while the bin was open, so Starts/Steps is
	// the share of its time that the system spends there, in accepted states.
	Steps int
}

// SampleResult is what [Sample] found.
type SampleResult struct {
	// Bins has an entry for each bin of the settings.
	Bins []SampleCount
	// Warnings names each bin that did not fill.
	Warnings []string
}

// Start is a state of a free orbit.
type Start[S any] struct {
	// System is a copy, which the caller may advance or keep.
	System S
	// Bin is an index into the settings' Bins, and Orbit counts orbits from 0.
	// Starts from one orbit are not independent.
	Bin, Orbit int
	// Distance is the Hamming distance from the reference pattern.
	Distance int
}

// Sample runs free orbits, each made by newOrbit from a seed, and calls visit
// at every step that falls in a bin, until all bins are full or the cap is
// reached. A bin's starts do not depend on the other bins. An error from
// either function ends it. It keeps no starts itself.
func Sample[S Cloner[S]](ctx context.Context, newOrbit func(seed uint64) (S, error), reference pattern.Pattern,
	visit func(Start[S]) error, s SampleSettings,
) (SampleResult, error) {
	if newOrbit == nil || visit == nil {
		return SampleResult{}, errors.New("recall: newOrbit and visit must not be nil")
	}
	if err := check.First("recall", pattern.Set{reference}.Validate(), s.validate(reference.Len())); err != nil {
		return SampleResult{}, err
	}
	if s.MaxOrbits == 0 {
		s.MaxOrbits = defaultMaxOrbits
	}
	sampler := newSampler(reference, visit, s)
	for orbit := 0; orbit < s.MaxOrbits && len(sampler.open) > 0; orbit++ {
		if err := ctx.Err(); err != nil {
			return SampleResult{}, err
		}
		sys, err := newOrbit(rng.Derive(s.Seed, uint64(orbit)))
		if err != nil {
			return SampleResult{}, fmt.Errorf("recall: making orbit %d: %w", orbit, err)
		}
		if err := sampler.follow(ctx, sys, orbit); err != nil {
			return SampleResult{}, err
		}
		if s.Progress != nil {
			s.Progress(sampler.found, len(s.Bins)*s.Starts)
		}
	}
	result := SampleResult{Bins: sampler.counts}
	for _, b := range sampler.open {
		result.Warnings = append(result.Warnings, fmt.Sprintf("bin %v has only %d of %d starts after %d orbits; raise MaxOrbits, or widen the bin",
			s.Bins[b], sampler.counts[b].Starts, s.Starts, s.MaxOrbits))
	}
	return result, nil
}

func (s SampleSettings) validate(pixels int) error {
	for b, bin := range s.Bins {
		if bin.Lower < 0 || bin.Lower >= bin.Upper || bin.Lower > pixels {
			return fmt.Errorf("the range Bins[%d] is %v; it needs 0 ≤ Lower < Upper, and Lower at most the %d pixels", b, bin, pixels)
		}
	}
	return errors.Join(check.Positive("the number of Bins", len(s.Bins)), check.AtMost("the number of Bins", len(s.Bins), maxBins),
		check.Positive("Starts", s.Starts), check.AtMost("Starts", s.Starts, maxStarts),
		check.NonNegative("Transient", s.Transient), check.Positive("Steps", s.Steps), check.NonNegative("MaxOrbits", s.MaxOrbits))
}

type sampler[S Cloner[S]] struct {
	settings  SampleSettings
	reference pattern.Pattern
	visit     func(Start[S]) error
	counts    []SampleCount
	lastOrbit []int // that gave each bin a start
	open      []int // the bins that are not full
	reach     int   // their largest Upper
	found     int
}

func newSampler[S Cloner[S]](reference pattern.Pattern, visit func(Start[S]) error, s SampleSettings) *sampler[S] {
	m := &sampler[S]{settings: s, reference: reference, visit: visit, lastOrbit: slices.Repeat([]int{-1}, len(s.Bins))}
	for b, bin := range s.Bins {
		m.counts, m.open = append(m.counts, SampleCount{Bin: bin}), append(m.open, b)
	}
	m.closeFull()
	return m
}

func (m *sampler[S]) closeFull() {
	m.open = slices.DeleteFunc(m.open, func(b int) bool { return m.counts[b].Starts == m.settings.Starts })
	m.reach = 0
	for _, b := range m.open {
		m.reach = max(m.reach, m.counts[b].Bin.Upper)
	}
}

func (m *sampler[S]) follow(ctx context.Context, sys S, orbit int) error {
	src, err := systemSource(sys)
	if err != nil {
		return err
	}
	if err := src.checkMemories(pattern.Set{m.reference}); err != nil {
		return err
	}
	if err := src.loop.Skip(ctx, m.settings.Transient); err != nil {
		return err
	}
	var failure error
	if _, err := src.loop.Until(ctx, m.settings.Steps, func() bool {
		if x := src.output(0); len(x) != src.size {
			failure = src.failure(0, src.loop.Taken, math.NaN())
		} else {
			failure = m.offer(sys, x, orbit, src.loop.Taken)
		}
		return failure != nil || len(m.open) == 0
	}); err != nil || failure != nil {
		return cmp.Or(err, failure)
	}
	// An orbit of NaN may never fall in a bin, and must not pass for a miss.
	_, err = finiteOutputs(src, src.loop.Taken)
	return err
}

// offer gives the present state to each open bin that holds it.
func (m *sampler[S]) offer(sys S, x []float64, orbit, step int) error {
	distance, before := distanceUpTo(m.reach, m.reference.Bits, x), m.found
	for _, b := range m.open {
		count := &m.counts[b]
		count.Steps++
		if distance < count.Bin.Lower || distance >= count.Bin.Upper {
			continue
		}
		if err := divergence(x, step); err != nil {
			return err
		}
		if m.settings.Accept != nil && !m.settings.Accept(x) {
			continue
		}
		if m.lastOrbit[b] != orbit {
			m.lastOrbit[b] = orbit
			count.Orbits++
		}
		count.Starts++
		m.found++
		if err := m.visit(Start[S]{System: sys.Clone(), Bin: b, Orbit: orbit, Distance: distance}); err != nil {
			return err
		}
	}
	if m.found > before {
		m.closeFull()
	}
	return nil
}

// distanceUpTo returns the Hamming distance, or any number from limit up if it
// is not below limit. A rare bin near the reference costs millions of steps,
// nearly all of which are ruled out by their first pixels.
func distanceUpTo(limit int, bits []bool, x []float64) int {
	const block = 32
	distance := 0
	for start := 0; start < len(bits) && distance < limit; start += block {
		end := min(start+block, len(bits))
		part := x[start:end]
		for i, on := range bits[start:end] {
			distance += one(on) ^ one(part[i] >= 0.5)
		}
	}
	return distance
}

func finiteOutputs(src source, step int) ([]float64, error) {
	x := src.output(0)
	return x, divergence(x, step)
}

func divergence(x []float64, step int) error {
	if i := check.FirstNotFinite(x); i >= 0 {
		return fmt.Errorf("recall: the outputs: %w", &dyn.DivergenceError{Step: step, Coordinate: i, Value: x[i]})
	}
	return nil
}
