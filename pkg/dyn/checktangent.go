package dyn

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/internal/probe"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/internal/stepping"
)

// TangentError reports a tangent step that finite differences of Step contradict.
type TangentError struct {
	// Step counts the steps that the check had taken before.
	Step int
	// Given is what StepTangent made of a random vector in this coordinate of the
	// state, and Numeric is what the differences made of it.
	Coordinate     int
	Given, Numeric float64
}

func (e *TangentError) Error() string {
	return fmt.Sprintf("dyn: the tangent step gives %.6g in coordinate %d, but finite differences of the step give %.6g; "+
		"correct the map's Jacobian, the controller's Tangent or the system's StepTangent", e.Given, e.Coordinate, e.Numeric)
}

// CheckTangent tests the tangent step of any system, such as a network under a
// controller of your own, at each of the next steps of its orbit. It sends a
// random vector through StepTangent, and returns a [*TangentError] if finite
// differences of Step settle on a value that differs by more than one part in 1e4.
// A point on a jump or a corner passes. For a map with no Jacobian, it tests that
// the differences which stand in can be trusted.
//
// A system with a Clone method is left untouched. Any other is stepped and then
// put back with SetState, so its step must depend on its state alone.
func CheckTangent(sys TangentStepper, steps int) error {
	if check.IsNil(sys) || sys.Dim() < 1 {
		return errors.New("dyn: the system is nil or has no coordinates")
	}
	if err := check.First("dyn", check.Positive("steps", steps), check.Vector("the state", sys.State(), sys.Dim())); err != nil {
		return err
	}
	if stepping.Bypasses(sys, stepping.StepTangent) {
		return fmt.Errorf("dyn: %T overrides Step but only inherits StepTangent; override that too, or use a Drive", sys)
	}
	c := tangentCheck{sys: sys, before: sys}
	switch o, isOrbit := sys.(*Orbit); {
	case isOrbit && o.differenced:
		return o.Clone().checkDifferences(steps)
	case isOrbit: // spared the cost of reflection
		c.clone = func(sys TangentStepper) TangentStepper { return sys.(*Orbit).Clone() } //nolint:forcetypeassert // a clone of o
	default:
		c.clone = probe.Cloner(sys)
	}
	if c.clone != nil {
		c.sys = c.clone(sys)
	} else {
		start := slices.Clone(sys.State())
		defer func() { _ = sys.SetState(start) }() // it was there before
	}
	if toroidal, ok := sys.(Toroidal); ok {
		c.moduli = toroidal.Moduli()
	}
	return c.run(steps)
}

// tangentCheck walks along an orbit, and tries other points at each of its steps.
type tangentCheck struct {
	sys, before TangentStepper // before, which is never stepped, is the system before the step
	clone       func(TangentStepper) TangentStepper
	moduli      []float64
	// The step leads from x to next, and takes direction to given.
	x, next, direction, given []float64
	moved, above, below       []float64
}

func (c *tangentCheck) run(steps int) error {
	n := c.sys.Dim()
	work := make([]float64, 7*n)
	for k, part := range []*[]float64{&c.x, &c.next, &c.direction, &c.given, &c.moved, &c.above, &c.below} {
		*part = work[k*n:][:n]
	}
	source, given := rng.New(0), mat.NewDense(n, 1, c.given)
	for step := range steps {
		if StateTo(c.x, c.sys); c.clone != nil && step > 0 {
			c.before = c.clone(c.sys)
		}
		for j, x := range c.x {
			c.direction[j] = math.Copysign(source.Uniform(0.5, 1), source.Uniform(-1, 1)) * max(1, math.Abs(x))
		}
		copy(c.given, c.direction)
		if err := c.sys.StepTangent(given); err != nil {
			return err
		}
		StateTo(c.next, c.sys)
		if i := check.FirstNotFinite(c.next); i >= 0 {
			return &DivergenceError{Step: step + 1, Coordinate: i, Value: c.next[i]}
		}
		if err := c.compare(step); err != nil {
			return err
		}
		if c.clone == nil {
			if err := c.sys.SetState(c.next); err != nil {
				return err
			}
		}
	}
	return nil
}

// stepsAgree reports whether Step leads where StepTangent has led.
func (c *tangentCheck) stepsAgree() bool {
	sys := c.sys
	if c.clone != nil {
		sys = c.clone(c.before)
	} else if sys.SetState(c.x) != nil {
		return false
	}
	sys.Step()
	StateTo(c.moved, sys)
	displacement(c.moved, c.moved, c.next, c.moduli)
	return floats.Norm(c.moved, math.Inf(1)) <= 1e-6*max(1, floats.Norm(c.next, math.Inf(1)))
}

// slope sets dst to the one-sided difference with step h. It is NaN if the system
// refuses the point.
func (c *tangentCheck) slope(dst []float64, h float64) {
	sys := c.sys
	if c.clone != nil {
		sys = c.clone(c.before)
	}
	if sys.SetState(floats.AddScaledTo(c.moved, c.x, h, c.direction)) != nil {
		h = math.NaN()
	}
	sys.Step()
	StateTo(dst, sys)
	displacement(dst, dst, c.next, c.moduli)
	floats.Scale(1/h, dst)
}

// checkSteps are the binary logarithms of the steps tried. The usual one comes
// first, and the rest serve maps in small units, or in single precision.
var checkSteps = []int{-24, -28, -20, -16, -12, -8, -32, -36, -40, -44, -48, -52, -56, -60, -64, -68}

// compare accepts a coordinate if the differences at any step confirm it. It
// refuses one only if those at two steps agree, on both sides, on something else.
func (c *tangentCheck) compare(step int) error {
	scale, size := 0.0, floats.Norm(c.x, math.Inf(1))
	for _, given := range c.given {
		if check.IsFinite(given) {
			scale = max(scale, math.Abs(given))
		}
	}
	confirms := func(given, numeric float64) bool { return math.Abs(numeric-given) <= 1e-4*math.Abs(given)+1e-6*scale }
	if c.slope(c.above, 0x1p-26); slices.EqualFunc(c.given, c.above, confirms) {
		return nil // as it mostly is
	}
	if !c.stepsAgree() {
		return errors.New("dyn: Step and StepTangent lead from one state to different ones; make them agree, " +
			"and give a system with a clock or random draws a Clone method that copies them")
	}
	confirmed, refuted := make([]bool, len(c.x)), make([]bool, len(c.x))
	numeric := slices.Repeat([]float64{math.NaN()}, len(c.x)) // the last smooth slope
	for _, power := range checkSteps {
		h := math.Ldexp(1, power)
		if valueRounding*size/h > 1e-5*max(scale, 1) {
			continue
		}
		c.slope(c.above, h)
		c.slope(c.below, -h)
		for i, given := range c.given {
			s := slopes{c.below[i], (c.below[i] + c.above[i]) / 2, c.above[i], valueRounding * max(size, math.Abs(c.next[i])) / h}
			if confirms(given, s.central) {
				confirmed[i] = true
			} else if s.smooth(0) && !refuted[i] {
				drift, miss := math.Abs(s.central-numeric[i]), math.Abs(s.central-given)
				refuted[i] = drift <= sidesTolerance*math.Abs(s.central) && !(miss <= 10*(drift+s.gap()+s.rounding)+1e-8)
				numeric[i] = s.central
			}
		}
		if !slices.Contains(confirmed, false) {
			return nil
		}
	}
	for i := range confirmed {
		if refuted[i] && !confirmed[i] {
			return &TangentError{Step: step, Coordinate: i, Given: c.given[i], Numeric: numeric[i]}
		}
	}
	return nil
}

// checkDifferences advances an orbit that has no Jacobian, and tests a few of the
// columns that stand in for it against much finer steps. Those see a feature that
// is symmetric about the point, or that repeats within the usual step.
func (o *Orbit) checkDifferences(steps int) error {
	const columns = 4
	d, n := newDifferencer(&o.rule, len(o.params)), len(o.x)
	image := func(dst, x []float64) { o.rule.Func(dst, x, o.params) }
	used, sizes := make([]float64, n), make([]float64, n)
	column := func(j int) []float64 {
		for i, s := range d.partials(d.x, j) {
			used[i] = s.central
		}
		return used
	}
	for step := range steps {
		d.moveTo(o.x, o.params)
		for k := range min(columns, n) {
			j := (step*columns + k) % n
			size := math.Abs(o.x[j])
			for _, sizes[j] = range []float64{min(1e-6*max(1, size), 1e-2), size} {
				if err := probe.Differences(image, column, o.x, sizes, o.rule.Moduli); err != nil {
					return fmt.Errorf("dyn: the step of the finite differences has outgrown the map's features, or its values are rounded: %w", err)
				}
			}
			if sizes[j] = 0; d.doubt > 1e-5 {
				return fmt.Errorf("dyn: finite differences find no slope where coordinate %d is %.6g: the map has a jump or a corner there, "+
					"or is rough or rounded on the scale of their step; give the map an exact Jacobian", j, o.x[j])
			}
		}
		o.Step()
	}
	return nil
}
