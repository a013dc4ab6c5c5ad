package dyn

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
)

// Parse returns the map that the text defines, as a paper would print it:
//
//	t  = 0.4 - 6/(1 + x^2 + y^2)
//	x' = 1 + u*(x*cos(t) - y*sin(t))
//	y' = u*(x*sin(t) + y*cos(t))
//	u  = 0.9
//
// The primed names are the coordinates, in order; x(t+1) and x_{n+1} serve as x'
// does. A line "name = number" is a parameter. Any other definition is a helper,
// which may take arguments. A coordinate that ends in "mod" and a constant wraps
// around. The manual's page on equations lists the functions and the limits.
//
// The map has exact derivatives, runs as vector code, and has the same bits on
// every machine. A fault in the text is a [*ParseError].
func Parse(text string) (Map, error) {
	s, err := equation.Parse(text)
	if fault, ok := errors.AsType[*equation.Error](err); ok {
		lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n")
		return Map{}, &ParseError{fault.Line, fault.Column, fault.Message, lines[min(fault.Line, len(lines))-1]}
	}
	m := Map{
		Dim: s.Dim(), Names: slices.Clone(s.Names), Moduli: slices.Clone(s.Moduli),
		Func: s.Func, Jacobian: s.Jacobian, ParamJacobian: s.ParamJacobian,
	}
	for i, name := range s.Params {
		m.Params = append(m.Params, Param{name, s.Values[i]})
	}
	return m, nil
}

// ParseError reports a fault in the text of a map.
type ParseError struct {
	// Line and Column count from 1, and in characters.
	Line, Column int
	// Message says what is wrong, and the likely cure.
	Message string
	// Text is that line.
	Text string
}

func (e *ParseError) Error() string {
	const shown = 60 // characters on each side
	line := []rune(strings.ReplaceAll(e.Text, "\t", " "))
	at := min(max(e.Column-1, 0), len(line))
	before, after := strings.TrimLeft(string(line[max(0, at-shown):at]), " "), string(line[at:min(len(line), at+shown)])
	return fmt.Sprintf("dyn: line %d, column %d: %s\n\t%s%s\n\t%*s", e.Line, e.Column, e.Message, before, after, len([]rune(before))+1, "^")
}

// checkEquations refuses a typed map that has been cut to a size that its
// equations do not have.
func (m Map) checkEquations() error {
	if s := equation.Of(m.Func); s != nil && (m.Dim != s.Dim() || len(m.Params) < len(s.Params)) {
		return fmt.Errorf("Map.Dim is %d and Map.Params has %d values, but the equations have the coordinates %v and the parameters %v",
			m.Dim, len(m.Params), s.Names, s.Params)
	}
	return nil
}

// TeX returns the equations and the parameters' present values as TeX, for display
// mode. It returns "" if the map is not valid, or its Func is not from [Parse].
func (m Map) TeX() string {
	s := equation.Of(m.Func)
	if s == nil || m.Validate() != nil {
		return ""
	}
	return s.TeX(m.ParamValues())
}

// ErrNoEquations says that a map's Func is not from [Parse].
var ErrNoEquations = errors.New("dyn: the map is a Go function; type its equations with dyn.Parse for exact higher derivatives")

// Derivative returns the exact derivative of a typed map at x, along one, two or
// three directions: A·u, B(u, v) or C(u, v, w), in the notation of normal forms.
// A direction has an element for each coordinate, and may go on with one for each
// parameter. For any other map the error is [ErrNoEquations].
func (m Map) Derivative(x []float64, directions ...[]float64) ([]float64, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	s := equation.Of(m.Func)
	if s == nil {
		return nil, ErrNoEquations
	}
	errs := []error{
		check.Vector("the point", x, m.Dim), check.Positive("the number of directions", len(directions)),
		check.AtMost("the number of directions", len(directions), equation.MaxOrder),
	}
	for _, direction := range directions {
		length := m.Dim
		if len(direction) > m.Dim {
			length += len(m.Params)
		}
		errs = append(errs, check.Vector("a direction", direction, length))
	}
	if err := check.First("dyn", errs...); err != nil {
		return nil, err
	}
	dst := make([]float64, m.Dim)
	s.Derivative(dst, x, m.ParamValues(), directions)
	return dst, nil
}
