package dyn

import (
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
)

// WithDerivatives returns a copy of m in which a missing Jacobian or
// ParamJacobian is filled in by central differences. Where the slopes to the left
// and to the right disagree, the step shrinks until they agree, and on a jump or
// a corner itself the slope of one side is taken.
func (m Map) WithDerivatives() Map {
	m.Jacobian, m.ParamJacobian = equation.Current(m.Func, m.Jacobian), equation.Current(m.Func, m.ParamJacobian)
	if m.Jacobian == nil {
		m.Jacobian = func(dst, x, p []float64) {
			d := newDifferencer(&m, len(p))
			d.moveTo(x, p)
			d.jacobian(dst, d.x)
		}
	}
	if m.ParamJacobian == nil {
		m.ParamJacobian = func(dst, x, p []float64) {
			d := newDifferencer(&m, len(p))
			d.moveTo(x, p)
			d.jacobian(dst, d.p)
		}
	}
	return m
}

// DerivativeError reports an element of a given Jacobian that finite
// differences do not confirm.
type DerivativeError struct {
	Field          string // "Jacobian" or "ParamJacobian"
	Row, Col       int
	Given, Numeric float64
	Point          []float64
}

func (e *DerivativeError) Error() string {
	return fmt.Sprintf("dyn: Map.%s gives %.8g in row %d, column %d at %v, but finite differences give %.8g",
		e.Field, e.Given, e.Row, e.Col, e.Point, e.Numeric)
}

// CheckDerivatives compares the map's Jacobian and ParamJacobian, whichever it
// has, with central differences at x. It returns a [*DerivativeError] for the
// first element that is not set, or that differs by more than one part in 1e5
// at each of three step sizes. Choose a point where the map is smooth.
func (m Map) CheckDerivatives(x []float64) error {
	if err := m.Validate(); err != nil {
		return err
	}
	if err := check.First("dyn", check.Vector("the point", x, m.Dim)); err != nil {
		return err
	}
	if m.Jacobian == nil && m.ParamJacobian == nil {
		return fmt.Errorf("dyn: the map has no Jacobian and no ParamJacobian to check")
	}
	if err := m.checkDerivative("Jacobian", m.Jacobian, x, false); err != nil {
		return err
	}
	return m.checkDerivative("ParamJacobian", m.ParamJacobian, x, true)
}

func (m Map) checkDerivative(field string, derivative func(dst, x, p []float64), x []float64, inParams bool) error {
	if derivative == nil {
		return nil
	}
	p := m.ParamValues()
	d := newDifferencer(&m, len(p))
	d.moveTo(x, p)
	varied := d.x
	if inParams {
		varied = d.p
	}
	cols := len(varied)
	given := slices.Repeat([]float64{math.NaN()}, m.Dim*cols)
	derivative(given, x, p)
	confirmed := make([]bool, len(given))
	numeric := make([]float64, len(given))
	for _, step := range []float64{differenceStep / 256, differenceStep * 16, differenceStep} {
		for j, at := range varied {
			d.alongAxis(varied, j, float64(step*max(1, math.Abs(at))))
			for row, s := range d.slopes {
				i := row*cols + j
				numeric[i] = s.central
				confirmed[i] = confirmed[i] || math.Abs(given[i]-s.central) <= 1e-5*math.Abs(s.central)+1e-8
			}
		}
	}
	if i := slices.Index(confirmed, false); i >= 0 {
		return &DerivativeError{field, i / cols, i % cols, given[i], numeric[i], slices.Clone(x)}
	}
	return nil
}
