package network

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
)

// steering is a controller with the state that a network keeps for it.
// Its methods take nil for a network with no controller.
type steering struct {
	controller control.Controller
	layout     control.Layout
	plan       plan   // nil unless the kernels can stand in for the controller
	actions    uint64 // those of the plan that current holds
	current    kernel.Steering
	size       int
	rows       kernel.Matrix // the input, if there is one, then the memory
	update     control.Update
	feeding    *feeding // nil unless the controller changes what is fed back
	// outputs is the network's history, in which x(t) has the age now.
	outputs *history
	now     int
	// perturbation is set while a tangent step runs.
	perturbation *control.Perturbation
}

func newSteering(c control.Controller, n int) (*steering, error) {
	if c == nil {
		return nil, nil //nolint:nilnil // no controller is no error
	}
	if check.IsNil(c) {
		return nil, errors.New("network: Control is a nil pointer")
	}
	layout, err := c.Layout(n)
	if err != nil {
		return nil, err
	}
	if err := check.First("network",
		check.NonNegative("the controller's Memory", layout.Memory), check.AtMost("the controller's Memory", layout.Memory, maxValues/kernel.Pad(n)),
		check.NonNegative("the controller's Delay", layout.Delay), check.AtMost("the controller's Delay", layout.Delay, maxValues/kernel.Pad(n)),
		check.NonNegative("the controller's Period", layout.Period),
		check.NonNegative("the controller's Transient", layout.Transient)); err != nil {
		return nil, err
	}
	return (&steering{controller: c, layout: layout, plan: planOf(c), size: n}).blank(), nil
}

// blank returns the same controller with a state of zeros.
func (s *steering) blank() *steering {
	if s == nil {
		return nil
	}
	b := &steering{controller: s.controller, layout: s.layout, plan: s.plan, current: kernel.Unsteered(), size: s.size}
	b.rows = kernel.NewMatrix(s.rowCount(), s.size)
	for k := range s.rowCount() {
		if row := b.rows.Row(k)[:s.size]; k == 0 && s.layout.Input {
			b.update.Input = row
		} else {
			b.update.Memory = append(b.update.Memory, row)
		}
	}
	b.update.Past = b.past
	if feeder, ok := s.controller.(control.Feeder); ok && slices.ContainsFunc(parts(feeder), is[control.Feeder]) {
		b.feeding = &feeding{feeder: feeder, fed: kernel.Aligned(kernel.Pad(s.size)), excess: kernel.Aligned(kernel.Pad(s.size))}
		b.update.Fed = b.feeding.fed[:s.size]
	}
	return b
}

// parts returns the controllers that do the work of c. A chain or a switch has
// every method, but can only do what they can.
func parts(c control.Controller) (all []control.Controller) {
	switch c := c.(type) {
	case control.Chain:
		for _, part := range c {
			all = append(all, parts(part)...)
		}
		return all
	case control.During:
		return parts(c.Control)
	case *control.Chain:
		return parts(*c)
	case *control.During:
		return parts(*c)
	}
	return []control.Controller{c}
}

func is[T control.Controller](c control.Controller) bool {
	_, ok := c.(T)
	return ok
}

// checkTangent refuses a controller whose derivative is not known.
func (s *steering) checkTangent() error {
	if s == nil {
		return nil
	}
	for _, c := range parts(s.controller) {
		if !is[control.Differentiable](c) {
			return fmt.Errorf("network: the controller %T has no Tangent method; see control.Differentiable", c)
		}
		if is[control.Feeder](c) && !is[control.DifferentiableFeeder](c) {
			return fmt.Errorf("network: the controller %T has no FeedTangent method; see control.DifferentiableFeeder", c)
		}
	}
	return nil
}

func (s *steering) past(age int) []float64 {
	s.checkAge(age)
	return s.outputs.at(s.now + age)[:s.size]
}

func (s *steering) checkAge(age int) {
	if age < 1 || age > s.layout.Delay {
		panic(fmt.Sprintf("network: the controller asks for Past(%d), but its Layout has a Delay of %d", age, s.layout.Delay))
	}
}

func (s *steering) rowCount() int {
	switch {
	case s == nil:
		return 0
	case s.layout.Input:
		return s.layout.Memory + 1
	}
	return s.layout.Memory
}

// planned reports whether the kernels can do all that the controller does.
func (s *steering) planned() bool { return s == nil || s.plan != nil && s.perturbation == nil }

// stretch returns up to most steps, from the one that ends at that time, in which the
// plan does one thing or, without an input, nothing.
func (s *steering) stretch(time, most int) kernel.Stretch {
	if s == nil {
		return kernel.Stretch{Steps: most}
	}
	stretch, settled := kernel.Stretch{Steering: &s.current}, false
	for ; stretch.Steps < min(most, 64); stretch.Steps++ {
		due := s.plan.due(time + stretch.Steps)
		if due == 0 && !s.layout.Input {
			continue
		}
		if due != s.actions && settled {
			break
		}
		if settled = true; due != s.actions {
			s.actions, s.current = due, s.plan.steering(due)
		}
		if s.current.EtaLimit <= math.MaxFloat64 || s.current.ZetaLimit <= math.MaxFloat64 {
			stretch.Clamped |= 1 << stretch.Steps
		}
	}
	return stretch
}

func (s *steering) delay() int {
	if s == nil {
		return 0
	}
	return s.layout.Delay
}

// SetControl puts the network under c from the next step on, or frees it if c
// is nil. The controller's state begins at zero. Its delay reaches back to the
// true outputs, and to Start before time 0, so it must not be longer than the
// Config's History. Dim may change.
func (n *Network) SetControl(c control.Controller) error {
	if n.size == 0 {
		return errNotMade
	}
	s, err := newSteering(c, n.size)
	if err != nil {
		return err
	}
	if s.delay() > n.outputs.capacity() {
		return fmt.Errorf("network: the controller's delay is %d, but %d past outputs are kept; set Config.History to %[1]d",
			s.delay(), n.outputs.capacity())
	}
	if s.delay() > n.outputs.known {
		return fmt.Errorf("network: the controller's delay is %d, but a batch keeps no past outputs; take %d more steps first",
			s.delay(), s.delay()-n.outputs.known)
	}
	if n.steering != nil && n.steering.layout.Input {
		// The outputs came from an input that is no longer part of the state.
		n.schedule.waitForAll(n.size)
	}
	n.steering, n.tangent = s, nil
	return nil
}

// describe returns the update of neurons first to end-1, from the outputs x.
// turned says whether the history has made room for this step.
func (n *Network) describe(first, end int, x []float64, turned bool) *control.Update {
	s := n.steering
	u := &s.update
	if s.outputs, s.now = &n.outputs, 0; turned {
		s.now = 1
	}
	u.Time, u.First, u.End = n.time+1, first, end
	u.Eta, u.Zeta = n.neurons.Eta[:n.size], n.neurons.Zeta[:n.size]
	u.Output, u.Delayed = x[:n.size], x[:n.size]
	if s.layout.Delay > 0 {
		u.Delayed = n.outputs.at(s.now + s.layout.Delay)[:n.size]
	}
	return u
}

// steer lets the controller act on neurons first to end-1, whose outputs are
// still those in x. The history has already turned.
func (n *Network) steer(first, end int, x []float64) {
	s, u := n.steering, n.describe(first, end, x, true)
	if s.perturbation != nil {
		s.controller.(control.Differentiable).Tangent(u, s.perturbation) //nolint:forcetypeassert // newTangent has checked
	}
	s.controller.Act(u)
}
