package dyn

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/internal/probe"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/kernel"
)

var errNotStarted = errors.New("dyn: an Orbit must be made by Map.Start")

// Orbit is a [Map] under iteration, and is a [System]. [Map.Start] makes one.
type Orbit struct {
	rule            Map
	params, x, next []float64
	time            int
	differenced     bool           // the map has no Jacobian of its own
	driver          *Driver        // or nil; params is then its effect's
	compiled        *compiledOrbit // or nil
	tangent         *orbitTangent  // made on first use
}

// Start returns the orbit of m that begins at a copy of x. It tries Func there,
// and refuses one that changes x or does not set all of dst.
func (m Map) Start(x []float64) (*Orbit, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	m.Params, m.Moduli, m.Names = slices.Clone(m.Params), slices.Clone(m.Moduli), slices.Clone(m.Names)
	o := &Orbit{
		rule: m.WithDerivatives(), differenced: equation.Current(m.Func, m.Jacobian) == nil, params: m.ParamValues(),
		x: make([]float64, m.Dim), next: make([]float64, m.Dim),
	}
	if err := o.SetState(x); err != nil {
		return nil, err
	}
	if err := check.First("dyn", probe.Func(m.Func, o.x, o.params)); err != nil {
		return nil, err
	}
	o.compile(equation.Stepping(m.Func, m.Moduli))
	return o, nil
}

// Dim returns the dimension of the map.
func (o *Orbit) Dim() int { return len(o.x) }

// Time returns the number of steps taken.
func (o *Orbit) Time() int { return o.time }

// Moduli returns a copy of the map's Moduli.
func (o *Orbit) Moduli() []float64 { return slices.Clone(o.rule.Moduli) }

// Name returns the name of coordinate i.
func (o *Orbit) Name(i int) string { return o.rule.Name(i) }

// SetDrive puts the orbit under d from the next step on, or frees it if d is nil.
func (o *Orbit) SetDrive(d Drive) error {
	if len(o.x) == 0 {
		return errNotStarted
	}
	driver, err := NewDriver(d, Target{Dim: len(o.x), Params: slices.Clone(o.rule.Params), CheckParams: o.rule.CheckParams}, o.time)
	if err != nil {
		return err
	}
	if o.driver, o.params = driver, o.rule.ParamValues(); driver != nil {
		o.params = driver.Params
	}
	return nil
}

// ClockPeriod implements [Clocked].
func (o *Orbit) ClockPeriod() int { return o.driver.ClockPeriod(1) }

// ClockTransient implements [Settling].
func (o *Orbit) ClockTransient() int { return o.driver.ClockTransient(o.time) }

// Step applies the map once.
func (o *Orbit) Step() { o.Advance(1) }

// Advance applies the map that many times.
func (o *Orbit) Advance(steps int) {
	if len(o.x) == 0 {
		return
	}
	if o.driver != nil {
		o.advanceDriven(steps)
		return
	}
	o.time += max(steps, 0)
	if o.compiled != nil {
		o.compiled.advance(steps)
		return
	}
	x, next := o.x, o.next
	for range steps {
		o.rule.Func(next, x, o.params)
		if o.rule.Moduli != nil {
			wrap(next, o.rule.Moduli)
		}
		x, next = next, x
	}
	o.x, o.next = x, next
}

func (o *Orbit) advanceDriven(steps int) {
	for range steps {
		o.rule.Func(o.next, o.x, o.params)
		for i, kick := range o.driver.Kick {
			o.x[i] = o.next[i] + kick
		}
		wrap(o.x, o.rule.Moduli)
		o.time++
		_ = o.driver.At(o.time) // the next step shows a failure
	}
}

// State returns a copy of the current point.
func (o *Orbit) State() []float64 { return slices.Clone(o.x) }

// StateTo copies the current point into dst.
func (o *Orbit) StateTo(dst []float64) { copy(dst, o.x) }

// SetState moves the orbit to x.
func (o *Orbit) SetState(x []float64) error {
	if err := check.First("dyn", check.Vector("the state", x, len(o.x))); err != nil {
		return err
	}
	copy(o.x, x)
	wrap(o.x, o.rule.Moduli)
	return nil
}

// Clone returns an independent copy of the orbit.
func (o *Orbit) Clone() *Orbit {
	c := *o
	c.x, c.next, c.driver, c.tangent = slices.Clone(o.x), make([]float64, len(o.x)), o.driver.Clone(), nil
	if c.driver != nil {
		c.params = c.driver.Params
	}
	if o.compiled != nil {
		c.compile(o.compiled.System)
	}
	return &c
}

// StepTangent implements [TangentStepper].
func (o *Orbit) StepTangent(v *mat.Dense) error {
	if err := check.First("dyn", check.Tangents(v, len(o.x))); err != nil {
		return err
	}
	if o.tangent == nil {
		o.tangent = newOrbitTangent(o)
	}
	o.tangent.multiplyAlong(kernel.View(v), 1)
	return nil
}

// Linearize implements [Linearizer].
func (o *Orbit) Linearize() (Linearization, error) {
	if len(o.x) == 0 {
		return nil, errNotStarted
	}
	if o.driver != nil {
		return drivenTangent{newOrbitTangent(o)}, nil
	}
	if o.compiled != nil && o.compiled.HasJacobian(o.rule.Jacobian) {
		return newCompiledTangent(o), nil
	}
	return newOrbitTangent(o), nil
}

// drivenTangent takes every step through the orbit, and so through its drive.
type drivenTangent struct{ *orbitTangent }

func (t drivenTangent) Advance(v *mat.Dense, steps int) { t.multiplyAlong(kernel.View(v), steps) }

func (t drivenTangent) Rewind() {
	t.orbitTangent.Rewind()
	_ = t.orbit.driver.At(t.orbit.time) // the next step shows a failure
}
