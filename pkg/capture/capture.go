// Package capture compares controllers. [OnNetwork] and [OnMap] give each the same
// starts and the same [Target], and measure the share of the starts that it
// captures, the time that this takes, and the effort.
//
// Controllers act in different places, so their own signals cannot be compared.
// The push of a step is therefore the signal that would make the free system take
// that same step: added inside a network's output function, or to a map's next
// state. Its size is the root mean square over the neurons or coordinates. Two
// controllers that give the same orbit make the same effort.
package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/internal/stepping"
)

// maxTrials bounds the starts times the controllers.
const maxTrials = 1 << 24

// Settings describes a comparison.
type Settings struct {
	// Starts is their number, at least 1. Times the controllers, it is at most 2²⁴.
	Starts int
	// Transient is the number of free steps from a start until control begins.
	Transient int
	// Steps, at least 1, is the number taken under control.
	Steps int
	// Hold is the number of last steps after each of which a start must be on the
	// target, to count as captured. It is at most Steps, and 0 means half of them.
	Hold int
	// Seed gives each start a seed of its own.
	Seed uint64
	// Progress, if set, is called after each start.
	Progress func(done, total int)
}

// A plant is a system under control, from one start.
type plant interface {
	Step()
	Dim() int
	// observe returns what a Target looks at.
	observe() []float64
	// push returns the size of the last step's, which is not finite after an escape.
	push() float64
}

// compare runs the trials. begin takes a start through its transient, and returns
// the function that puts a copy of it under a controller.
func compare[C any](ctx context.Context, controllers map[string]C, target Target, s Settings,
	begin func(seed uint64) (space, func(C) (plant, error), error),
) ([]Result, error) {
	if len(controllers) == 0 {
		return nil, errors.New("capture: there are no controllers; give at least one")
	}
	if err := check.First("capture", check.Positive("Starts", s.Starts), check.AtMost("Starts", s.Starts, maxTrials/len(controllers)),
		check.NonNegative("Transient", s.Transient), check.Positive("Steps", s.Steps),
		check.NonNegative("Hold", s.Hold), check.AtMost("Hold", s.Hold, s.Steps)); err != nil {
		return nil, err
	}
	s.Hold = cmp.Or(s.Hold, s.Steps-s.Steps/2)
	var results []Result
	for _, name := range slices.Sorted(maps.Keys(controllers)) {
		results = append(results, Result{Name: name, Wait: s.Steps - s.Hold + 1})
	}
	for k := range s.Starts {
		where, under, err := begin(rng.Derive(s.Seed, uint64(k)))
		if err != nil {
			return nil, fmt.Errorf("capture: start %d, before control begins: %w", k, err)
		}
		onTarget, err := target.bind(where)
		if err != nil {
			return nil, fmt.Errorf("capture: %w", err)
		}
		for i := range results {
			r := &results[i]
			p, err := under(controllers[r.Name])
			if err != nil {
				return nil, fmt.Errorf("capture: the controller %q: %w", r.Name, err)
			}
			trial, err := s.run(ctx, p, onTarget)
			if err != nil {
				return nil, err
			}
			r.Trials = append(r.Trials, trial)
		}
		if s.Progress != nil {
			s.Progress(k+1, s.Starts)
		}
	}
	for i := range results {
		results[i].summarize()
	}
	return results, nil
}

func (s Settings) run(ctx context.Context, p plant, onTarget func(x []float64) bool) (Trial, error) {
	var trial Trial // as it would be, were the present stay on the target to last
	var spent, holding float64
	loop, on := stepping.New(p, p.Dim()), onTarget(p.observe())
	escaped, err := loop.Until(ctx, s.Steps, func() bool {
		push := p.push()
		if !check.IsFinite(push) {
			return true
		}
		if spent += push; loop.Taken > s.Steps-s.Hold {
			holding += push
		}
		if !on {
			trial.Time, trial.Effort = loop.Taken, spent
		}
		on = onTarget(p.observe())
		return false
	})
	if escaped || !on || trial.Time > s.Steps-s.Hold+1 {
		return Trial{Escaped: escaped, Time: -1, Effort: math.NaN(), Upkeep: math.NaN()}, err
	}
	trial.Captured, trial.Upkeep = true, holding/float64(s.Hold)
	return trial, err
}
