package lyapunov

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/stepping"
)

var errNoTangent = errors.New("no StepTangent method")

// stepwise gives a single tangent step the form of a Linearization. It cannot go
// back, so its interval stays at one step.
type stepwise struct {
	dim  int
	step func(v *mat.Dense) error
	err  error
}

func (s *stepwise) Dim() int                    { return s.dim }
func (*stepwise) Omitted() float64              { return 0 }
func (*stepwise) Mark()                         {}
func (*stepwise) Rewind()                       {}
func (s *stepwise) Advance(v *mat.Dense, _ int) { s.err = s.step(v) }

func checkSystem(sys dyn.System) error {
	if check.IsNil(sys) || sys.Dim() < 1 {
		return errors.New("lyapunov: the system is nil or has no coordinates")
	}
	if n := len(sys.State()); n != sys.Dim() {
		return fmt.Errorf("lyapunov: the system's State has %d values, but its Dim is %d", n, sys.Dim())
	}
	return nil
}

// stepperOf and linearizerOf pass over a method that is only inherited by a type
// that has a Step of its own.
func stepperOf(sys dyn.System) (dyn.TangentStepper, bool) {
	stepper, ok := sys.(dyn.TangentStepper)
	return stepper, ok && !stepping.Bypasses(sys, stepping.StepTangent)
}

func linearizerOf(sys dyn.System) (dyn.Linearizer, bool) {
	fast, ok := sys.(dyn.Linearizer)
	return fast, ok && !stepping.Bypasses(sys, stepping.Linearize)
}

// linearize returns the tangent dynamics of sys: its StepTangent if that is
// preferred or all that it has, and otherwise its Linearization.
func linearize(sys dyn.System, preferSteps bool) (dyn.Linearization, error) {
	if err := checkSystem(sys); err != nil {
		return nil, err
	}
	if fast, ok := linearizerOf(sys); ok {
		if _, steps := stepperOf(sys); !preferSteps || !steps {
			return fast.Linearize()
		}
	}
	return singleSteps(sys)
}

// singleSteps returns the system's StepTangent. Only that gives the vectors
// themselves, in the coordinates of the state.
func singleSteps(sys dyn.System) (*stepwise, error) {
	if err := checkSystem(sys); err != nil {
		return nil, err
	}
	stepper, ok := stepperOf(sys)
	switch {
	case ok:
		return &stepwise{dim: sys.Dim(), step: stepper.StepTangent}, nil
	case stepper != nil:
		return nil, fmt.Errorf("lyapunov: %T overrides Step but has %w of its own; override that too, or use a dyn.Drive", sys, errNoTangent)
	}
	return nil, fmt.Errorf("lyapunov: %T has %w; add one, or write the rule as a dyn.Map, which needs no Jacobian, "+
		"or ask for the Largest exponent alone", sys, errNoTangent)
}

// checkpoint returns a way back to where the system is now, or nil if it has none.
func checkpoint(sys dyn.System) dyn.Linearization {
	fast, ok := linearizerOf(sys)
	if !ok {
		return nil
	}
	start, err := fast.Linearize()
	if err != nil {
		return nil // the measurement itself reports this
	}
	start.Mark()
	return start
}
