package network

import (
	"slices"

	"example.org/itinera/pkg/internal/kernel"
)

// slotGroup lists the slots whose controllers act at the same times.
type slotGroup struct {
	slots    []int
	plans    []plan
	due, set uint64 // the actions of this step, and those that are in the rule
}

// steer puts a slot under its network's controller.
func (p *pack) steer(slot int, s *steering) {
	if p.rule.Steer(slot, kernel.Unsteered()); s == nil {
		return
	}
	k := slices.IndexFunc(p.groups, func(t slotGroup) bool { return t.plans[0].sameTimes(s.plan) })
	if k < 0 {
		k, p.groups = len(p.groups), append(p.groups, slotGroup{})
	}
	t := &p.groups[k]
	t.slots, t.plans = append(t.slots, slot), append(t.plans, s.plan)
}

// setControls puts in the rule what the controllers do in this step, or reports that they do nothing.
func (p *pack) setControls() (steered bool) {
	steered = p.neurons.Input != nil || p.pinned != nil
	for k := range p.groups {
		t := &p.groups[k]
		t.due = t.plans[0].due(p.time)
		steered = steered || t.due != 0
	}
	for k := 0; steered && k < len(p.groups); k++ {
		if t := &p.groups[k]; t.set != t.due {
			t.set = t.due
			for i, slot := range t.slots {
				if p.rule.Steer(slot, t.plans[i].steering(t.due)); p.pinned != nil {
					p.pinned.set(slot, t.plans[i].pinning(t.due))
				}
			}
		}
	}
	return steered
}
