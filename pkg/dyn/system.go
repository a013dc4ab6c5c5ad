package dyn

import (
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/stepping"
)

// System is a discrete-time dynamical system at some point of an orbit.
// An analysis advances the system that it is given.
//
// A type may embed a network or an orbit, and override Step. The library then
// calls that Step, and none of the faster ways that the type only inherits. For
// Lyapunov exponents it must override StepTangent too. For noise or forcing, a
// [Drive] is simpler and faster.
type System interface {
	// Dim returns the number of state coordinates.
	Dim() int
	// Step advances the system by one time step.
	Step()
	// State returns a copy of the state coordinates.
	State() []float64
	// SetState moves the system to x, and leaves its clock alone. It refuses
	// a wrong length or a value that is not finite, and then changes nothing.
	SetState(x []float64) error
}

// Cloner is a system, of type S, that can be copied mid-orbit. The copy shares
// nothing that changes, and goes on exactly as the original does.
type Cloner[S System] interface {
	System
	Clone() S
}

// TangentStepper is a system that can carry tangent vectors along its orbit.
type TangentStepper interface {
	System
	// StepTangent advances the system as Step does, and multiplies v, whose
	// columns are vectors of Dim coordinates, by the Jacobian of that step.
	// After an error neither has changed.
	StepTangent(v *mat.Dense) error
}

// Linearizer is a system that has a faster way to its Lyapunov exponents than
// single calls of StepTangent.
type Linearizer interface {
	// Linearize returns the tangent dynamics of the system from its current
	// point on. It holds until the system's rule is changed. Each has a Mark of its own.
	Linearize() (Linearization, error)
}

// Linearization advances a system together with tangent vectors, in coordinates
// of its own choice, and can take the system back to try again.
type Linearization interface {
	// Dim returns the number of tangent coordinates.
	Dim() int
	// Omitted accounts for the coordinates that the system has beyond those:
	// each is multiplied by this factor at every step.
	Omitted() (factor float64)
	// Advance takes that many steps, and multiplies v, which has Dim rows, by
	// the Jacobian of each. It may also add to a column multiples of those on
	// its left, which changes no exponent.
	Advance(v *mat.Dense, steps int)
	// Mark notes where the system is, and Rewind takes it back there.
	Mark()
	Rewind()
}

// Advancer is a system that takes many steps faster in one call.
// [Advance] uses it.
type Advancer interface {
	// Advance gives the same bits as that many calls of Step.
	Advance(steps int)
}

// StateCopier is a system that gives its state without allocating.
// [StateTo] uses it.
type StateCopier interface {
	// StateTo copies the state into dst, which has Dim elements.
	StateTo(dst []float64)
}

// Clocked is a system whose step may depend on more than its state. A system
// without this method is taken to be autonomous.
type Clocked interface {
	// ClockPeriod returns the number of steps after which the rule repeats:
	// 1 for an autonomous system, and 0 if it never does, as under a random
	// update order.
	ClockPeriod() int
}

// Settling is a [Clocked] system whose rule repeats only after a time, as under a ramp.
type Settling interface {
	// ClockTransient returns the number of steps from now until ClockPeriod holds.
	ClockTransient() int
}

// Toroidal is a system with coordinates that wrap around.
type Toroidal interface {
	// Moduli returns the circumference of each coordinate, with 0 for one
	// that does not wrap, or nil if none does.
	Moduli() []float64
}

// StateTo copies the state of sys into dst, which has Dim elements, and
// allocates nothing if sys is a [StateCopier].
func StateTo(dst []float64, sys System) {
	if orbit, ok := sys.(*Orbit); ok {
		copy(dst, orbit.x)
	} else if copier, ok := sys.(StateCopier); ok && !stepping.Bypasses(sys, stepping.StateTo) {
		copier.StateTo(dst)
	} else {
		copy(dst, sys.State())
	}
}

// stateReader returns StateTo for one system, having chosen its way once.
func stateReader(sys System) func(dst []float64) {
	if copier, ok := sys.(StateCopier); ok && !stepping.Bypasses(sys, stepping.StateTo) {
		return copier.StateTo
	}
	return func(dst []float64) { copy(dst, sys.State()) }
}
