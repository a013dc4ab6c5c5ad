package lyapunov

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/internal/probe"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
)

const (
	// relativeSeparation is near the square root of the machine epsilon.
	relativeSeparation = 1e-8
	// Every so many steps, a third orbit tests the second. The number is prime, so
	// that the tests fall on every phase of most cycles.
	stepsPerTest = 31
)

// TwoOrbitSettings says how [TwoOrbits] measures.
type TwoOrbitSettings struct {
	// Transient, Steps, Blocks and Progress are as in [Settings].
	Transient, Steps, Blocks int
	Progress                 func(done, total int)
	// Separation is the distance between the orbits before each step. 0 means 1e-8
	// times the largest coordinate that the orbit has had.
	Separation float64
}

// TwoOrbits returns the largest exponent of any system, with no use of a tangent
// step. A second orbit runs beside the first, and after each step is pulled back
// along the line between them; the exponent is the mean logarithm of the stretch
// (Benettin, Galgani and Strelcyn, Phys. Rev. A 14 (1976) 2338).
//
// The second orbit is a copy made by the system's Clone method, so both feel the
// same drive or noise. A system with no Clone takes both steps itself, by way of
// SetState, and is refused if its step depends on more than its state.
func TwoOrbits(ctx context.Context, sys dyn.System, s TwoOrbitSettings) (Estimate, error) {
	settings := Settings{Transient: s.Transient, Steps: s.Steps, Count: 1, Blocks: s.Blocks, Progress: s.Progress}
	if err := cmp.Or(settings.validate(), check.First("lyapunov", check.NonNegative("Separation", s.Separation)), checkSystem(sys)); err != nil {
		return Estimate{}, err
	}
	pair := newOrbitPair(sys, s)
	t, err := newTracker(ctx, sys, &stepwise{dim: sys.Dim(), step: pair.step}, 1, 1)
	if err != nil {
		return Estimate{}, err
	}
	r, err := (&run{tracker: t, Settings: settings, noTangent: true}).measure(ctx)
	if err != nil {
		return Estimate{}, err
	}
	r.Warnings = append(pair.warnings(), r.Warnings...)
	return r.largest(), nil
}

// orbitPair makes a tangent step from the difference of two orbits.
type orbitPair struct {
	TwoOrbitSettings
	sys, twin dyn.System // twin is sys itself if clone is nil
	clone     func(dyn.System) dyn.System
	torus     dyn.Map // only its Moduli are set
	size      float64 // the largest coordinate so far
	taken     int
	// Of the measured steps, so many ended with the orbits merged, so many were
	// tested, and so many failed the test.
	merged, tested, nonlinear int

	x, next, direction, moved, image, finer []float64
}

func newOrbitPair(sys dyn.System, s TwoOrbitSettings) *orbitPair {
	p := &orbitPair{TwoOrbitSettings: s, sys: sys, twin: sys, clone: probe.Cloner(sys)}
	if p.clone != nil {
		p.twin = p.clone(sys)
	}
	if toroidal, ok := sys.(dyn.Toroidal); ok {
		p.torus.Moduli = toroidal.Moduli()
	}
	for _, vector := range []*[]float64{&p.x, &p.next, &p.direction, &p.moved, &p.image, &p.finer} {
		*vector = make([]float64, sys.Dim())
	}
	return p
}

// stepFrom moves sys that far from x along the direction, and sets dst to its next state.
func (p *orbitPair) stepFrom(dst []float64, sys dyn.System, distance float64) error {
	if err := sys.SetState(floats.AddScaledTo(p.moved, p.x, distance, p.direction)); err != nil {
		return fmt.Errorf("lyapunov: the second orbit cannot be placed at step %d: %w", p.taken, err)
	}
	sys.Step()
	dyn.StateTo(dst, sys)
	return nil
}

func (p *orbitPair) step(v *mat.Dense) error {
	dyn.StateTo(p.x, p.sys)
	mat.Col(p.direction, 0, v)
	p.size = max(p.size, floats.Norm(p.x, math.Inf(1)))
	distance := cmp.Or(p.Separation, relativeSeparation*p.size, relativeSeparation)
	measured := p.taken >= p.Transient
	testing := p.taken == 0 || (measured && (p.taken-p.Transient)%stepsPerTest == 0)
	if err := p.stepAll(distance, testing); err != nil {
		return err
	}
	p.taken++
	p.torus.Displacement(p.image, p.image, p.next)
	floats.Scale(1/distance, p.image)
	stretch := floats.Norm(p.image, 2)
	if stretch == 0 { // the true one is at most that of rounding
		stretch = max(0x1p-53*floats.Norm(p.next, math.Inf(1))/distance, 0x1p-53)
		floats.ScaleTo(p.image, stretch, p.direction)
		if measured {
			p.merged++
		}
	} else if testing && measured {
		p.torus.Displacement(p.finer, p.finer, p.next)
		floats.Scale(-3/distance, p.finer)
		if p.tested++; !(floats.Distance(p.finer, p.image, 2) <= 1e-2*stretch) {
			p.nonlinear++
		}
	}
	v.SetCol(0, p.image)
	return nil
}

// stepAll sets next to the system's next state and image to the second orbit's. When
// testing, it sets finer to that of a third, a third as far away on the other side.
func (p *orbitPair) stepAll(distance float64, testing bool) error {
	if testing {
		third := p.sys
		if p.clone != nil {
			third = p.clone(p.sys)
		}
		if err := p.stepFrom(p.finer, third, -distance/3); err != nil {
			return err
		}
	}
	if err := p.stepFrom(p.image, p.twin, distance); err != nil {
		return err
	}
	if p.clone != nil {
		p.sys.Step()
		dyn.StateTo(p.next, p.sys)
		return nil
	}
	if err := p.stepFrom(p.next, p.sys, 0); err != nil || !testing {
		return err
	}
	again := make([]float64, len(p.x))
	if err := p.stepFrom(again, p.sys, 0); err != nil {
		return err
	}
	if !floats.Same(again, p.next) {
		return fmt.Errorf("lyapunov: %T steps from one state to different ones, so it has a clock or random draws; "+
			"give it a Clone method that copies them, or use a dyn.Drive", p.sys)
	}
	return nil
}

func (p *orbitPair) warnings() (warnings []string) {
	// A merged step is off by a few nats, which matters once it is not rare.
	if 1e5*float64(p.merged) > float64(p.Steps) {
		warnings = append(warnings, fmt.Sprintf("the two orbits merged in %d steps, so the exponent is only an upper bound; "+
			"the system destroys a direction, or needs a larger Separation", p.merged))
	}
	if 100*p.nonlinear > p.tested {
		warnings = append(warnings, fmt.Sprintf("the distance between the orbits did not grow linearly in %d of %d tests, so the exponent "+
			"is likely to be wrong: the orbit lies on a jump, a corner or a critical point, or Separation does not suit the system's scale",
			p.nonlinear, p.tested))
	}
	return warnings
}
