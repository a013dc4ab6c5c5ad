package network

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/timing"
	"example.org/itinera/pkg/pattern"
)

// Stimulus is a [dyn.Drive] that shows a network a pattern. It adds Strength to
// the bias of each neuron whose pixel is on.
type Stimulus struct {
	Pattern  pattern.Pattern
	Strength float64
	// Bipolar also takes Strength from the neurons whose pixel is off.
	Bipolar bool
	// The pattern is shown from time At, for that many Steps, or for ever if
	// that is 0. If Every is not 0, it is shown again at that interval.
	At, Steps, Every int
}

// Bind implements [dyn.Drive].
func (s Stimulus) Bind(target dyn.Target) (dyn.Action, error) {
	if s.Pattern.Len() != target.Inputs || target.Inputs == 0 {
		return dyn.Action{}, fmt.Errorf("network: the Stimulus has %d pixels, and the system %d neurons; they must be equal and positive",
			s.Pattern.Len(), target.Inputs)
	}
	input := make([]float64, target.Inputs)
	for i, on := range s.Pattern.Bits {
		if on {
			input[i] = s.Strength
		} else if s.Bipolar {
			input[i] = -s.Strength
		}
	}
	window := timing.Window{At: s.At, Steps: s.Steps, Every: s.Every}
	action := dyn.Action{Apply: func(t int, e *dyn.Effect) {
		if window.Holds(t) {
			floats.Add(e.Input, input)
		}
	}}
	action.Period, action.Transient = window.Clock()
	return action, check.First("network", check.Finite("Stimulus.Strength", s.Strength), window.Validate("Stimulus"))
}

// tuning is the part of a network that a drive may change.
type tuning struct {
	rule    kernel.Rule
	epsilon float64
	bias    []float64
}

// params returns the named values.
func (t tuning) params(names []string) []dyn.Param {
	values := map[string]float64{
		"k": t.rule.Kf, "kf": t.rule.Kf, "kr": t.rule.Kr, "alpha": -t.rule.MinusAlpha,
		"epsilon": t.epsilon, "scale": t.rule.Scale, "input": 0, "bias": t.bias[0],
	}
	params := make([]dyn.Param, len(names))
	for k, name := range names {
		params[k] = dyn.Param{Name: name, Value: values[name]}
	}
	return params
}

// set changes a named value, other than the bias or the input.
func (t *tuning) set(name string, value float64) {
	switch name {
	case "k", "kf":
		t.rule.Kf = value
	case "kr":
		t.rule.Kr = value
	case "alpha":
		t.rule.MinusAlpha = -value
	case "epsilon":
		t.epsilon, t.rule.Gain = value, kernel.Gain(value)
	case "scale":
		t.rule.Scale = value
	}
}

// driving is a drive with the values that the network has without it. A driven
// network always holds the tuning of its next step.
type driving struct {
	*dyn.Driver
	drive dyn.Drive
	own   tuning
	names []string  // of the parameters
	bias  []float64 // of the next step
}

// newDriving offers a drive the named parameters, and "bias" if all have the same.
func newDriving(drive dyn.Drive, own tuning, names []string, size, dim, now int) (*driving, error) {
	if drive == nil {
		return nil, nil //nolint:nilnil // no drive is no error
	}
	if bias := own.bias[:size]; slices.Min(bias) == slices.Max(bias) {
		names = append(names, "bias")
	}
	target := dyn.Target{Dim: dim, Inputs: size, Params: own.params(names)}
	if epsilon := slices.Index(names, "epsilon"); epsilon >= 0 {
		target.CheckParams = func(p []float64) error { return checkEpsilon("epsilon", p[epsilon]) }
	}
	driver, err := dyn.NewDriver(drive, target, now)
	return &driving{Driver: driver, drive: drive, own: own, names: names, bias: kernel.Aligned(len(own.bias))}, err
}

// at returns the tuning of the step from time t.
func (d *driving) at(t int) tuning {
	_ = d.At(t) // the next step shows a failure
	next, input := d.own, 0.0
	next.bias = d.bias
	copy(d.bias, d.own.bias)
	for k, value := range d.Params {
		switch d.names[k] {
		case "input":
			input = value
		case "bias":
			for i := range d.Input {
				d.bias[i] = value
			}
		default:
			next.set(d.names[k], value)
		}
	}
	for i, shown := range d.Input {
		d.bias[i] += input + shown
	}
	return next
}

// The next three methods take nil for a network with no drive.

func (d *driving) driver() *dyn.Driver {
	if d == nil {
		return nil
	}
	return d.Driver
}

func (d *driving) source() dyn.Drive {
	if d == nil {
		return nil
	}
	return d.drive
}

func (d *driving) clone() *driving {
	if d == nil {
		return nil
	}
	c := *d
	c.Driver, c.bias = d.Clone(), kernel.Aligned(len(d.bias))
	return &c
}

// SetDrive puts the network under d from the next step on, or gives it back its
// own parameters if d is nil.
//
// A drive may set "kf", "kr", "alpha", "epsilon", "scale" (that of the weights),
// "input" (which is 0, and is added to every bias) and, if every neuron has the
// same, "bias". It may kick η, which is coordinates 0 to N−1, and ζ, which is the
// next N. The outputs follow a kick, or a new epsilon, at once. A parameter that
// was given for each neuron cannot be driven.
func (n *Network) SetDrive(d dyn.Drive) error {
	if n.size == 0 {
		return errNotMade
	}
	return n.retune(n.own(), d)
}

func (n *Network) own() tuning {
	if n.driving != nil {
		return n.driving.own
	}
	return tuning{n.rule, n.epsilon, n.neurons.Bias}
}

// retune gives the network new values of its own and a drive, or changes nothing.
func (n *Network) retune(own tuning, drive dyn.Drive) error {
	d, err := newDriving(drive, own, n.variety.sharedParams("kf", "kr", "alpha", "epsilon", "scale", "input"), n.size, 2*n.size, n.time)
	if err != nil {
		return err
	}
	if d != nil {
		own = d.at(n.time)
	}
	if own.rule.Scale != n.rule.Scale || d == nil && n.driving != nil {
		n.tangent = nil
	}
	if n.driving = d; n.tune(own) {
		n.recomputeOutputs()
	}
	return nil
}

// tune reports whether the sigmoid has changed.
func (n *Network) tune(t tuning) bool {
	changed := t.epsilon != n.epsilon
	n.rule, n.epsilon, n.neurons.Bias = t.rule, t.epsilon, t.bias
	return changed
}

// drive ends a step with its kick, and tunes the network for the next.
func (n *Network) drive() {
	kicked := n.driving.Kicks()
	if kicked {
		floats.Add(n.neurons.Eta[:n.size], n.driving.Kick[:n.size])
		floats.Add(n.neurons.Zeta[:n.size], n.driving.Kick[n.size:])
	}
	if n.tune(n.driving.at(n.time)) || kicked {
		n.recomputeOutputs()
	}
}

// SetDrive is [Network.SetDrive]. A drive may set "k", "alpha", "epsilon",
// "input" and, if every neuron has the same, "bias". It may kick y.
func (d *Diffusive) SetDrive(drive dyn.Drive) error {
	if d.size == 0 {
		return errNotMade
	}
	own := tuning{d.rule, d.epsilon, d.neurons.Bias}
	if d.driving != nil {
		own = d.driving.own
	}
	driving, err := newDriving(drive, own, []string{"k", "alpha", "epsilon", "input"}, d.size, d.size, d.time)
	if err != nil {
		return err
	}
	if d.driving, d.tangent = driving, nil; driving != nil {
		own = driving.at(d.time)
	}
	d.tune(own)
	d.setState(d.neurons.Eta)
	return nil
}

func (d *Diffusive) tune(t tuning) { d.rule, d.epsilon, d.neurons.Bias = t.rule, t.epsilon, t.bias }

// ClockPeriod implements [dyn.Clocked].
func (d *Diffusive) ClockPeriod() int { return d.driving.driver().ClockPeriod(1) }

// ClockTransient implements [dyn.Settling].
func (d *Diffusive) ClockTransient() int { return d.driving.driver().ClockTransient(d.time) }
