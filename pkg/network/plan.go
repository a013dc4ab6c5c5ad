package network

import (
	"cmp"
	"math"
	"slices"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/timing"
)

// mostActions is the number of bits in a set of actions.
const mostActions = 64

// plan is a controller written out for the kernels, which then need not call it.
type plan []action

// action is a clamp, a feedback or a pinning, with the times at which it acts.
type action struct {
	when
	kernel.Steering
	feedback bool
	pinning  *control.Pinning
}

type when struct {
	window timing.Window
	every  int
}

// planOf returns the plan of any number of clamps, and at most one feedback and one
// pinning, alone or chained, each in at most one During. For others it returns nil.
func planOf(c control.Controller) plan {
	var s plan
	if !s.add(c, nil) || len(s) > mostActions {
		return nil
	}
	return s
}

func (s *plan) add(c control.Controller, during *timing.Window) bool {
	next := action{when: when{window: *cmp.Or(during, &timing.Window{}), every: 1}, Steering: kernel.Unsteered()}
	switch c := c.(type) {
	case control.Chain:
		return !slices.ContainsFunc(c, func(part control.Controller) bool { return !s.add(part, during) })
	case control.During:
		return during == nil && s.add(c.Control, &timing.Window{At: c.At, Steps: c.Steps, Every: c.Every})
	case control.Clamp:
		if next.every = cmp.Or(c.Every, 1); c.Variable == control.Eta {
			next.EtaLimit = c.Limit
		} else {
			next.ZetaLimit = c.Limit
		}
		*s = append(*s, next)
		return c.Limit > 0
	case control.DelayFeedback:
		second := slices.ContainsFunc(*s, func(other action) bool { return other.feedback })
		next.InputGain, next.InputDecay, next.feedback = c.Gain, c.Decay, true
		*s = append(*s, next)
		// The kernels clear an input by multiplying it by 0, so it must not overflow.
		return !second && (during == nil || math.Abs(c.Decay) <= 1 && math.Abs(c.Gain) < 1e200)
	case control.Pinning:
		second := s.pinning(math.MaxUint64) != nil
		next.pinning = &c
		*s = append(*s, next)
		return !second
	}
	return false
}

// due returns the set of the actions that act in the step that ends at that time.
func (s plan) due(time int) (actions uint64) {
	for k := range s {
		if c := &s[k]; time%c.every == 0 && c.window.Holds(time-1) {
			actions |= 1 << k
		}
	}
	return actions
}

// steering returns what a set of actions does together.
func (s plan) steering(actions uint64) kernel.Steering {
	all := kernel.Unsteered()
	for k := range s {
		if c := &s[k]; actions>>k&1 == 1 && c.feedback {
			all.InputGain, all.InputDecay = c.InputGain, c.InputDecay
		} else if actions>>k&1 == 1 {
			all.EtaLimit, all.ZetaLimit = min(all.EtaLimit, c.EtaLimit), min(all.ZetaLimit, c.ZetaLimit)
		}
	}
	return all
}

// pinning returns the one in a set of actions, or nil.
func (s plan) pinning(actions uint64) *control.Pinning {
	for k := range s {
		if actions>>k&1 == 1 && s[k].pinning != nil {
			return s[k].pinning
		}
	}
	return nil
}

func (s plan) sameTimes(other plan) bool {
	return slices.EqualFunc(s, other, func(a, b action) bool { return a.when == b.when })
}
