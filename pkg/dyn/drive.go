package dyn

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/timing"
)

// Drive makes a system depend on time. It may set parameters and kick the state:
//
//	x(t+1) = f(x(t); p(t)) + kick(t)
//
// where t is the system's own clock, which is 0 in its first step. A drive is an
// immutable value, and its effect depends on t alone, never on the state. So one
// drive may serve many systems, a clone goes on as its original does, and the
// Jacobian of a driven step is that of f at p(t).
//
// [Orbit.SetDrive] drives a map, and a network takes a drive in its Config.
type Drive interface {
	// Bind returns the drive's action on such a system, or why it does not fit.
	Bind(target Target) (Action, error)
}

// Target describes a system to a [Drive].
type Target struct {
	// Dim is the number of coordinates that can be kicked.
	Dim int
	// Params holds the parameters that can be set, with the system's own values.
	Params []Param
	// Inputs is the number of neurons of a network, and 0 for a map.
	Inputs int
	// CheckParams, if set, refuses values that make no sense.
	CheckParams func(p []float64) error
}

// ParamIndex returns the position of the named parameter in Params.
func (t Target) ParamIndex(name string) (int, error) { return Map{Params: t.Params}.ParamIndex(name) }

// Action is a [Drive] that has been fitted to a system.
type Action struct {
	// Apply edits the effect of the step from t to t+1. It must give the same
	// result whenever it is called with that t, and keep nothing.
	Apply func(t int, e *Effect)
	// Period is the number of steps after which the effect repeats, from time
	// Transient on. It is 1 for an effect that becomes constant, and 0 for one
	// that never repeats.
	Period, Transient int
}

// Effect is what a drive does in one step.
type Effect struct {
	// Params begins each step as the system's own values.
	Params []float64
	// Kick begins as zeros, and is added to the state after the step.
	Kick []float64
	// Input begins as zeros, and is added to the biases of a network's neurons.
	Input []float64
}

// Driver is a drive at work on one system. Only the author of a system needs it.
type Driver struct {
	// Effect is that of the time last given to At.
	Effect
	target Target
	action Action
}

// NewDriver binds a drive to a system whose clock reads now. For a nil drive it
// returns nil.
func NewDriver(drive Drive, target Target, now int) (*Driver, error) {
	if drive == nil {
		return nil, nil
	}
	action, err := bind(drive, target)
	if err != nil {
		return nil, err
	}
	d := (&Driver{target: target, action: action}).Clone()
	// A ramp is checked at both of its ends.
	for _, t := range []int{max(now, action.Transient), now} {
		if err := d.At(t); err != nil {
			return nil, fmt.Errorf("dyn: the drive at time %d: %w", t, err)
		}
	}
	return d, nil
}

func bind(drive Drive, target Target) (Action, error) {
	if check.IsNil(drive) {
		return Action{}, errors.New("dyn: the drive is nil")
	}
	action, err := drive.Bind(target)
	if err != nil {
		return Action{}, err
	}
	if action.Apply == nil || action.Period < 0 || action.Transient < 0 {
		return Action{}, fmt.Errorf("dyn: the Action of %T needs an Apply, and a Period and a Transient that are not negative", drive)
	}
	return action, nil
}

// At sets the effect to that of the step from t to t+1. If the parameters then
// make no sense, it says why and makes the kick NaN, so that the orbit diverges
// and does not go on wrongly.
func (d *Driver) At(t int) error {
	for i, p := range d.target.Params {
		d.Params[i] = p.Value
	}
	clear(d.Kick)
	clear(d.Input)
	d.action.Apply(t, &d.Effect)
	err := check.AllFinite("Effect.Params", d.Params)
	if err == nil && d.target.CheckParams != nil {
		err = d.target.CheckParams(d.Params)
	}
	if err != nil {
		d.Kick[0] = math.NaN()
	}
	return err
}

// Clone returns a driver with an effect of its own, or nil for nil.
func (d *Driver) Clone() *Driver {
	if d == nil {
		return nil
	}
	c := *d
	c.Effect = Effect{make([]float64, len(d.target.Params)), make([]float64, d.target.Dim), make([]float64, d.target.Inputs)}
	copy(c.Params, d.Params)
	copy(c.Kick, d.Kick)
	copy(c.Input, d.Input)
	return &c
}

// Kicks reports whether the effect changes the state.
func (d *Driver) Kicks() bool {
	return slices.ContainsFunc(d.Kick, func(v float64) bool { return v != 0 })
}

// ClockPeriod returns the period of the drive together with another clock's,
// as [Clocked] defines it. A nil driver has the period 1.
func (d *Driver) ClockPeriod(other int) int {
	if d == nil {
		return other
	}
	return timing.CommonPeriod(d.action.Period, other)
}

// ClockTransient returns the steps from now until the drive is periodic.
func (d *Driver) ClockTransient(now int) int {
	if d == nil {
		return 0
	}
	return max(0, d.action.Transient-now)
}

// Drives is several drives, which act in order.
type Drives []Drive

// Bind implements [Drive].
func (drives Drives) Bind(target Target) (Action, error) {
	all := Action{Period: 1}
	var parts []Action
	for i, drive := range drives {
		part, err := bind(drive, target)
		if err != nil {
			return Action{}, fmt.Errorf("%w (in Drives[%d])", err, i)
		}
		parts = append(parts, part)
		all.Period, all.Transient = timing.CommonPeriod(all.Period, part.Period), max(all.Transient, part.Transient)
	}
	all.Apply = func(t int, e *Effect) {
		for _, part := range parts {
			part.Apply(t, e)
		}
	}
	return all, nil
}
