package recall

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/pattern"
)

// fewOrbits is the number below which a bin's intervals get a warning.
const fewOrbits = 10

// AccessibilitySettings describes the experiment of [Accessibility].
type AccessibilitySettings struct {
	// Reference is the index of the memory from which distances are measured.
	Reference int
	// Sample chooses the starts.
	Sample SampleSettings
	// Steps, at least 1, is the number taken under control before the outputs
	// are read.
	Steps int
	// IgnoreReverse stops a memory's reverse from counting as the memory.
	IgnoreReverse bool
	// Confidence is the level of the intervals, below 1. 0 means 0.95.
	Confidence float64
}

// Access says where the starts of one bin ended. With no starts, each share is
// NaN, and its interval is 0 to 1.
type Access struct {
	SampleCount
	// Shares has, for each memory, the share that ended nearest to it. A tie is
	// split equally, so they sum to 1.
	Shares []Share
	// Spurious is the share that ended on no memory exactly, nor on a reverse.
	Spurious Share
	// Reversed is the share that ended nearest to a reverse.
	Reversed Share
}

// AccessibilityResult is what [Accessibility] measured.
type AccessibilityResult struct {
	// Bins has an entry for each bin of the settings.
	Bins []Access
	// Warnings names each bin that did not fill, or that few orbits filled.
	Warnings []string
}

// Accessibility measures which memory a system reaches when control is switched
// on at a given distance from one of them. It takes starts from free orbits as
// [Sample] does, calls switchOn on each, advances it, and gives the outcome to
// the [Nearest] memory. It does not check that the system has settled.
//
// Visits along one orbit are alike, so the intervals treat orbits, and not
// starts, as independent: see [Share].
func Accessibility[S Cloner[S]](ctx context.Context, newOrbit func(seed uint64) (S, error), switchOn func(S) error,
	memories pattern.Set, s AccessibilitySettings,
) (AccessibilityResult, error) {
	if switchOn == nil {
		return AccessibilityResult{}, errors.New("recall: switchOn is nil; it must switch the control on")
	}
	if err := check.First("recall", memories.Validate(), s.validate(len(memories))); err != nil {
		return AccessibilityResult{}, err
	}
	if s.Confidence == 0 {
		s.Confidence = 0.95
	}
	tallies := make([]outcomes, len(s.Sample.Bins))
	for b := range tallies {
		tallies[b] = make(outcomes, len(memories)+2)
	}
	sample, err := Sample(ctx, newOrbit, memories[s.Reference], func(start Start[S]) error {
		if err := switchOn(start.System); err != nil {
			return fmt.Errorf("recall: switching the control on: %w", err)
		}
		matches, err := s.outcome(ctx, start.System, memories)
		if err == nil {
			tallies[start.Bin].add(start.Orbit, matches)
		}
		return err
	}, s.Sample)
	if err != nil {
		return AccessibilityResult{}, err
	}
	result := AccessibilityResult{Warnings: sample.Warnings}
	for b, count := range sample.Bins {
		result.Bins = append(result.Bins, tallies[b].access(count, s.Confidence))
		if count.Orbits > 0 && count.Orbits < fewOrbits {
			result.Warnings = append(result.Warnings, fmt.Sprintf(
				"the starts of bin %v come from only %d orbits, so its intervals are rough; raise Sample.Starts, or lower Sample.Steps", count.Bin, count.Orbits))
		}
	}
	return result, nil
}

func (s AccessibilitySettings) validate(memories int) error {
	if s.Reference < 0 || s.Reference >= memories {
		return fmt.Errorf("the Reference is %d; the memories are numbered 0 to %d", s.Reference, memories-1)
	}
	if !(s.Confidence >= 0 && s.Confidence < 1) {
		return fmt.Errorf("the Confidence is %v; it must be between 0 and 1, such as 0.95", s.Confidence)
	}
	return errors.Join(check.Positive("Steps under control", s.Steps), check.AtMost("Bins times memories", len(s.Sample.Bins)*memories, 1<<22))
}

func (s AccessibilitySettings) outcome(ctx context.Context, sys System, memories pattern.Set) ([]Match, error) {
	src, err := systemSource(sys)
	if err != nil {
		return nil, err
	}
	if err := src.checkMemories(memories); err != nil {
		return nil, err
	}
	if err := src.loop.Skip(ctx, s.Steps); err != nil {
		return nil, err
	}
	x, err := finiteOutputs(src, s.Steps)
	if err != nil {
		return nil, fmt.Errorf("%w (under control)", err)
	}
	return nearest(memories, x, s.IgnoreReverse)
}

// outcomes has a tally for each memory, then for spurious and reversed ends.
type outcomes []clusterTally

func (o outcomes) add(orbit int, matches []Match) {
	for k := range o {
		o[k].addTrial(orbit)
	}
	spurious, reversed := &o[len(o)-2], &o[len(o)-1]
	if matches[0].Distance > 0 {
		spurious.addHits(1)
	}
	part := 1 / float64(len(matches))
	for _, match := range matches {
		o[match.Memory].addHits(part)
		if match.Reversed {
			reversed.addHits(part)
		}
	}
}

func (o outcomes) access(count SampleCount, confidence float64) Access {
	shares := clusterShares(o, confidence)
	n := len(o) - 2
	return Access{SampleCount: count, Shares: slices.Clip(shares[:n]), Spurious: shares[n], Reversed: shares[n+1]}
}
