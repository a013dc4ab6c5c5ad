package control

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/timing"
)

// Chain applies several controllers, in order. Each sees η, ζ and what is fed
// back as the one before left them, and has a memory, a delay and an input of its
// own. The inputs add up.
//
// In the network's state, the memories follow one another. If several controllers
// have an input, each one's is kept ahead of its memory.
type Chain []Controller

// chainPlan shares a network's rows among the parts of a chain.
type chainPlan struct {
	chain   Chain
	whole   Layout
	parts   []chainPart
	summing bool      // several parts have an input
	saved   []float64 // see preserve
}

type chainPart struct {
	Layout
	row          int // of the chain's memory, at which this part's begins
	update       Update
	perturbation Perturbation
}

func (c Chain) plan(neurons int) (*chainPlan, error) {
	plan := &chainPlan{chain: c, parts: make([]chainPart, len(c)), whole: Layout{Period: 1}}
	whole := &plan.whole
	for k, controller := range c {
		l, err := layoutOf(fmt.Sprintf("Chain[%d]", k), controller, neurons)
		if err != nil {
			return nil, err
		}
		plan.parts[k].Layout, plan.summing = l, plan.summing || whole.Input && l.Input
		whole.Input, whole.Delay, whole.Transient = whole.Input || l.Input, max(whole.Delay, l.Delay), max(whole.Transient, l.Transient)
		if whole.Period, err = commonPeriod(whole.Period, l.Period); err != nil {
			return nil, err
		}
	}
	for k := range plan.parts {
		part := &plan.parts[k]
		if plan.summing && part.Input {
			whole.Memory++
		}
		part.row, whole.Memory = whole.Memory, whole.Memory+part.Memory
	}
	return plan, nil
}

// layoutOf returns the layout of a controller that stands in that field of another.
func layoutOf(field string, c Controller, neurons int) (Layout, error) {
	if check.IsNil(c) {
		return Layout{}, fmt.Errorf("control: %s is nil", field)
	}
	l, err := c.Layout(neurons)
	if err != nil {
		return Layout{}, fmt.Errorf("%w (in %s)", err, field)
	}
	return l, check.First("control", check.NonNegative("the Memory of "+field, l.Memory), check.AtMost("the Memory of "+field, l.Memory, math.MaxInt32),
		check.NonNegative("the Delay of "+field, l.Delay), check.NonNegative("the Period of "+field, l.Period))
}

// commonPeriod returns the least common multiple, with 0 read as 1.
func commonPeriod(a, b int) (int, error) {
	a, b = max(a, 1), max(b, 1)
	period := timing.CommonPeriod(a, b)
	if period == 0 || period > math.MaxInt32 {
		return 0, fmt.Errorf("control: the periods %d and %d repeat together only after more than %d steps", a, b, math.MaxInt32)
	}
	return period, nil
}

// Layout implements [Controller].
func (c Chain) Layout(neurons int) (Layout, error) {
	plan, err := c.plan(neurons)
	if err != nil {
		return Layout{}, err
	}
	return plan.whole, nil
}

func (c Chain) planFor(u *Update) *chainPlan {
	if u.chain == nil || !sameSlice(u.chain.chain, c) {
		u.chain, _ = c.plan(len(u.Output)) // Layout has passed
	}
	return u.chain
}

// share returns a part's input and memory, given the chain's.
func share[T any](plan *chainPlan, part *chainPart, input T, memory []T) (T, []T) {
	var own T
	if part.Input && plan.summing {
		own = memory[part.row-1]
	} else if part.Input {
		own = input
	}
	return own, memory[part.row : part.row+part.Memory]
}

// update returns u as part k sees it.
func (plan *chainPlan) update(k int, u *Update) *Update {
	part := &plan.parts[k]
	v := &part.update
	pinned, chain := v.pinned, v.chain
	*v = *u
	v.pinned, v.chain, v.Delayed = pinned, chain, u.Output
	if v.Input, v.Memory = share(plan, part, u.Input, u.Memory); part.Delay > 0 {
		v.Delayed = u.Past(part.Delay)
	}
	return v
}

// perturbation returns d as part k sees it.
func (plan *chainPlan) perturbation(k int, d *Perturbation) *Perturbation {
	part := &plan.parts[k]
	e := &part.perturbation
	*e = *d
	e.Delayed = d.Output
	if e.Input, e.Memory = share(plan, part, d.Input, d.Memory); part.Delay > 0 {
		e.Delayed = d.Past(part.Delay)
	}
	return e
}

// Act implements [Controller].
func (c Chain) Act(u *Update) {
	plan := c.planFor(u)
	if plan.summing {
		clear(u.Input[u.First:u.End])
	}
	for k, controller := range c {
		v := plan.update(k, u)
		if controller.Act(v); plan.summing && v.Input != nil {
			sum := u.Input[u.First:u.End]
			kernel.Combine(sum, 1, v.Input[u.First:], 1, sum)
		}
	}
}

// Tangent implements [Differentiable]. A network refuses to call it unless each
// part has one.
func (c Chain) Tangent(u *Update, d *Perturbation) {
	plan := c.planFor(u)
	// Each derivative is taken where the parts before it have acted.
	defer plan.preserve(u, append([][]float64{u.Eta, u.Zeta, u.Input}, u.Memory...)...)()
	if plan.summing {
		clearRows(d.Input, u)
	}
	for k, controller := range c {
		v, e := plan.update(k, u), plan.perturbation(k, d)
		controller.(Differentiable).Tangent(v, e) //nolint:forcetypeassert // see above
		controller.Act(v)
		for i := u.First; plan.summing && e.Input != nil && i < u.End; i++ {
			sum := d.Input.RawRowView(i)
			kernel.Combine(sum, 1, e.Input.RawRowView(i), 1, sum)
		}
	}
}

// Feed implements [Feeder].
func (c Chain) Feed(u *Update) {
	plan := c.planFor(u)
	for k, controller := range c {
		if feeder, ok := controller.(Feeder); ok {
			feeder.Feed(plan.update(k, u))
		}
	}
}

// FeedTangent implements [DifferentiableFeeder], on the terms of Tangent.
func (c Chain) FeedTangent(u *Update, d *Perturbation) {
	plan := c.planFor(u)
	defer plan.preserve(u, u.Fed)()
	for k, controller := range c {
		if feeder, ok := controller.(Feeder); ok {
			v := plan.update(k, u)
			feeder.(DifferentiableFeeder).FeedTangent(v, plan.perturbation(k, d)) //nolint:forcetypeassert // see above
			feeder.Feed(v)
		}
	}
}

// preserve returns a function that puts back what the rows now hold for the
// neurons being updated. A row may be nil.
func (plan *chainPlan) preserve(u *Update, rows ...[]float64) (restore func()) {
	plan.saved = plan.saved[:0]
	for _, row := range rows {
		if row != nil {
			plan.saved = append(plan.saved, row[u.First:u.End]...)
		}
	}
	return func() {
		saved := plan.saved
		for _, row := range rows {
			if row != nil {
				saved = saved[copy(row[u.First:u.End], saved):]
			}
		}
	}
}

func clearRows(m *mat.Dense, u *Update) {
	for i := u.First; m != nil && i < u.End; i++ {
		clear(m.RawRowView(i))
	}
}
