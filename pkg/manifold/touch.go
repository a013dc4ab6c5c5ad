package manifold

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
)

// Plane is the set of points x with Normal·x = Level.
type Plane struct {
	Normal []float64
	Level  float64
}

// TouchSettings says where [Touch] looks.
type TouchSettings struct {
	// To is the far end of the parameter's range. The near end is its value
	// in the map. To may be the smaller.
	To float64
	// Returns is the number of times that the seeds go round the period, at
	// least 1.
	Returns int
	// Offset places the seeds, as in [GrowSettings].
	Offset float64
	// Seeds is their number on each side of the periodic point, at most 2²⁰.
	// 0 means 200.
	Seeds int
	// Scan is the number of equal steps in which the range is tried before
	// bisection. A contact that is over within one step can be missed.
	// 0 means 16.
	Scan int
	// Tolerance is the width of the last bracket. 0 means 1e-6 of the range.
	Tolerance float64
}

// Contact is the first meeting of an α-branch with a plane.
type Contact struct {
	// Value is the first parameter value at which the branch was seen to
	// cross, and Clear is the last at which it was not.
	Value, Clear float64
	// Point is where the branch meets the plane at Value, and Seed leads there.
	Point []float64
	Seed  Seed
	// Warnings lists reasons to doubt the result.
	Warnings []string
	// Param names the parameter that was moved, and Names is the map's, for pictures.
	Param string
	Names []string
}

// BracketError reports that the range given to [Touch] holds no first contact.
type BracketError struct {
	Param string
	// Value is the last value that was tried.
	Value float64
	// Crossed is true if the branch already crosses at the near end, and false
	// if it never does.
	Crossed bool
}

func (e *BracketError) Error() string {
	if e.Crossed {
		return fmt.Sprintf("manifold: the branch already crosses the plane at %s = %.10g; start farther from To", e.Param, e.Value)
	}
	return fmt.Sprintf("manifold: the branch has not crossed the plane by %s = %.10g; move To, or raise Returns", e.Param, e.Value)
}

// Touch moves the named parameter from its value in m towards s.To, following
// the periodic point, and returns the first value at which the α-branch crosses
// the plane. If the periodic point lies in the plane, a crossing is a return to
// it. With a negative multiplier both sides of the branch count.
//
// Only a finite part of the branch is tried, at finitely many seeds, so the true
// first contact can come before Value but not after. Raise Returns and Seeds
// until Value settles.
func Touch(ctx context.Context, m dyn.Map, b Branch, plane Plane, param string, s TouchSettings) (contact Contact, err error) {
	defer solve.DiscardIfCancelled(ctx, &contact, &err)
	r, err := newRule(ctx, m)
	if err != nil {
		return Contact{}, err
	}
	at, err := m.ParamIndex(param)
	if err != nil {
		return Contact{}, fmt.Errorf("manifold: %w", err)
	}
	o, err := r.resolve(ctx, b)
	if err != nil {
		return Contact{}, err
	}
	from := r.values[at]
	if err := check.First("manifold", check.Vector("Plane.Normal", plane.Normal, m.Dim),
		check.Positive("the length of Plane.Normal", norm(plane.Normal)), check.Finite("Plane.Level", plane.Level),
		check.Finite("To", s.To), check.Positive("the distance from the parameter's value to To", math.Abs(s.To-from)),
		check.Positive("Returns", s.Returns), check.AtMost("Returns", s.Returns, maxSteps/o.period),
		check.NonNegative("Offset", s.Offset), check.NonNegative("Seeds", s.Seeds), check.AtMost("Seeds", s.Seeds, 1<<20),
		check.NonNegative("Scan", s.Scan), check.NonNegative("Tolerance", s.Tolerance), plane.fits(m.Moduli)); err != nil {
		return Contact{}, err
	}
	s.Offset, s.Seeds, s.Scan = cmp.Or(s.Offset, o.offsetAt(1e-7)), cmp.Or(s.Seeds, 200), cmp.Or(s.Scan, 16)
	s.Tolerance = cmp.Or(s.Tolerance, 1e-6*math.Abs(s.To-from))

	// try moves one end of the bracket to the value.
	try := func(value float64) error {
		p := planeTest{rule: r.with([]int{at}, []float64{value}), plane: plane, settings: s}
		if p.localBranch, err = p.track(ctx, o); err != nil {
			return fmt.Errorf("manifold: at %s = %.10g: %w", param, value, err)
		}
		found, err := p.firstCrossing(ctx)
		if found.Point != nil {
			found.Names, found.Param, found.Value, found.Clear = m.Names, param, value, contact.Clear
			contact = found
		} else {
			o, contact.Clear = p.localBranch, value
		}
		return err
	}
	for i := 0; contact.Point == nil; i++ {
		if i > s.Scan {
			return Contact{}, &BracketError{param, s.To, false}
		}
		if err := try(from + (s.To-from)*float64(i)/float64(s.Scan)); err != nil {
			return Contact{}, err
		}
		if i == 0 && contact.Point != nil {
			return Contact{}, &BracketError{param, from, true}
		}
	}
	for math.Abs(contact.Value-contact.Clear) > s.Tolerance && math.Nextafter(contact.Clear, contact.Value) != contact.Value {
		if err := try((contact.Value + contact.Clear) / 2); err != nil {
			return Contact{}, err
		}
	}
	return contact, nil
}

func (p Plane) fits(moduli []float64) error {
	for i := range min(len(moduli), len(p.Normal)) {
		if moduli[i] != 0 && p.Normal[i] != 0 {
			return fmt.Errorf("coordinate %d wraps around, so the plane has no sides; Plane.Normal[%d] must be 0", i, i)
		}
	}
	return nil
}

func (p Plane) height(x []float64) float64 { return floats.Dot(p.Normal, x) - p.Level }

// planeTest tries a branch against a plane at fixed parameter values.
type planeTest struct {
	rule
	localBranch localBranch
	plane       Plane
	settings    TouchSettings
}

// firstCrossing returns the crossing with the fewest returns, or a Contact with
// no Point if there is none.
func (p planeTest) firstCrossing(ctx context.Context) (Contact, error) {
	o, s := p.localBranch, p.settings
	ratio := math.Pow(math.Abs(o.multiplier), 1/float64(s.Seeds))
	offset, limit, startSide := 0.0, s.Returns, 0.0
	for _, side := range o.sides() {
		// The sign of the height at which the branch sets out, on this side and the other.
		startSides := [2]float64{p.plane.height(o.seed(side * s.Offset)), p.plane.height(o.seed(side * s.Offset * o.multiplier))}
		if math.Abs(startSides[0]) <= 1e-6*s.Offset*norm(o.vector)*norm(p.plane.Normal) {
			return Contact{}, errors.New("manifold: the branch sets out within the plane; choose another plane or Branch.Direction")
		}
		for i := range s.Seeds {
			if err := ctx.Err(); err != nil {
				return Contact{}, err
			}
			trial := side * s.Offset * math.Pow(ratio, float64(i))
			x := o.seed(trial)
			for j := 1; j <= limit && !p.cancelled(j); j++ {
				p.advance(x, o.period)
				if p.plane.height(x)*startSides[j%2] < 0 {
					offset, startSide, limit = trial, startSides[j%2], j-1
				}
			}
		}
	}
	if offset == 0 {
		return Contact{}, nil
	}
	return p.meet(offset/ratio, offset, (limit+1)*o.period, startSide), nil
}

// meet bisects between a seed whose image is on the home side and one whose
// image is not.
func (p planeTest) meet(inside, outside float64, steps int, startSide float64) Contact {
	image := func(offset float64) []float64 {
		x := p.localBranch.seed(offset)
		p.advance(x, steps)
		return x
	}
	for i := 0; i < 53 && p.ctx.Err() == nil; i++ {
		if middle := (inside + outside) / 2; p.plane.height(image(middle))*startSide < 0 {
			outside = middle
		} else {
			inside = middle
		}
	}
	c := Contact{Point: image(outside), Seed: p.localBranch.asSeed(outside, steps), Warnings: p.localBranch.warnings()}
	if miss := math.Abs(p.plane.height(c.Point)) / norm(p.plane.Normal); !(miss <= 1e-6*max(1, solve.MaxNorm(c.Point))) {
		c.Warnings = append(c.Warnings, fmt.Sprintf("Point is %.2g from the plane: the map is discontinuous, "+
			"or stretches the seeds beyond their precision", miss))
	}
	return c
}
