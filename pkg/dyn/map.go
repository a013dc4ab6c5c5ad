package dyn

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/itinera/pkg/internal/check"
)

// maxMapDim keeps a map's dense Jacobian within 2 GiB.
const maxMapDim = 1 << 14

// Param is a named parameter of a [Map].
type Param struct {
	Name  string
	Value float64
}

// Map is the rule x → Func(x; p). It is a value: no function changes the Map
// that it is given.
//
// Each function receives the point x and the parameter values p, in the order
// of Params, and must set every element of dst, which never overlaps x. It must
// keep and change nothing else, so that a Map is safe across goroutines.
type Map struct {
	// Dim is the number of coordinates, from 1 to 16384.
	Dim int
	// Names, which results and figures use, is nil or names each coordinate.
	Names []string
	// Params holds finite values under distinct names. It may be empty.
	Params []Param
	// Func sets dst to the image of x. If you replace that of a typed map, the
	// derivatives that came with it are no longer used.
	Func func(dst, x, p []float64)
	// Jacobian sets dst[i*Dim+j] to ∂Func_i/∂x_j. If it is nil, finite
	// differences stand in, as [Map.WithDerivatives] describes. They give about
	// ten digits.
	Jacobian func(dst, x, p []float64)
	// ParamJacobian sets dst[i*len(p)+j] to ∂Func_i/∂p_j. It is optional too.
	ParamJacobian func(dst, x, p []float64)
	// Moduli puts the map on a torus or a cylinder: coordinate i is reduced to
	// [0, Moduli[i]), unless Moduli[i] is 0. Func need not reduce it itself.
	// It is nil, or has Dim elements.
	Moduli []float64
	// CheckParams, if set, lets Validate refuse values that make no sense.
	CheckParams func(p []float64) error

	// err keeps a misspelt name given to With until the map is used.
	err error
}

// With returns a copy of m in which the named parameter has the given value.
// An unknown name makes a map that Validate, and so every use, refuses.
func (m Map) With(name string, value float64) Map {
	i, err := m.ParamIndex(name)
	if err != nil {
		if m.err == nil {
			m.err = err
		}
		return m
	}
	m.Params = slices.Clone(m.Params)
	m.Params[i].Value = value
	return m
}

// ParamIndex returns the position of the named parameter in Params.
func (m Map) ParamIndex(name string) (int, error) {
	names := make([]string, len(m.Params))
	for i, p := range m.Params {
		if p.Name == name {
			return i, nil
		}
		names[i] = p.Name
	}
	return 0, fmt.Errorf("dyn: the map has no parameter %q; it has [%s]", name, strings.Join(names, ", "))
}

// Name returns the name of coordinate i. Without Names, the coordinates of a
// small map are x, y and z, and those of a larger one x_0, x_1 and so on.
func (m Map) Name(i int) string {
	switch {
	case 0 <= i && i < len(m.Names):
		return m.Names[i]
	case 0 <= i && i < m.Dim && m.Dim <= 3:
		return "xyz"[i : i+1]
	}
	return fmt.Sprintf("x_%d", i)
}

// ParamValues returns the parameter values, as Func takes them, in a new slice.
func (m Map) ParamValues() []float64 {
	values := make([]float64, len(m.Params))
	for i, p := range m.Params {
		values[i] = p.Value
	}
	return values
}

// Validate returns an error that names the first field that is wrong.
func (m Map) Validate() error {
	if m.err != nil {
		return m.err
	}
	if m.Func == nil {
		return errors.New("dyn: Map.Func is nil")
	}
	errs := []error{check.Positive("Map.Dim", m.Dim), check.AtMost("Map.Dim", m.Dim, maxMapDim)}
	for i, p := range m.Params {
		errs = append(errs, check.Finite(fmt.Sprintf("parameter %q", p.Name), p.Value))
		if first, _ := m.ParamIndex(p.Name); first != i || p.Name == "" {
			errs = append(errs, fmt.Errorf("Map.Params[%d] needs a name of its own, not %q", i, p.Name))
		}
	}
	if m.Moduli != nil {
		errs = append(errs, check.Vector("Map.Moduli", m.Moduli, m.Dim))
	}
	for i, modulus := range m.Moduli {
		errs = append(errs, check.NonNegative(fmt.Sprintf("Map.Moduli[%d]", i), modulus))
	}
	if errs = append(errs, m.checkEquations()); m.CheckParams != nil {
		errs = append(errs, m.CheckParams(m.ParamValues()))
	}
	return check.First("dyn", errs...)
}

// Wrap reduces x, in place, to the map's torus. Without Moduli it does nothing.
func (m Map) Wrap(x []float64) { wrap(x, m.Moduli) }

// Displacement sets dst to a-b, going the shorter way round in each coordinate
// that wraps. The three slices have Dim elements, and may be the same.
func (m Map) Displacement(dst, a, b []float64) { displacement(dst, a, b, m.Moduli) }

func wrap(x, moduli []float64) {
	for i, modulus := range moduli {
		if modulus == 0 || (0 < x[i] && x[i] < modulus) {
			continue
		}
		r := math.Mod(x[i], modulus)
		if r < 0 {
			r += modulus
		}
		if r == modulus || r == 0 { // a tiny negative remainder rounds up to it, and 0 may have a sign
			r = 0
		}
		x[i] = r
	}
}

func displacement(dst, a, b, moduli []float64) {
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
	for i, modulus := range moduli {
		if modulus != 0 && math.Abs(dst[i]) > modulus/2 {
			dst[i] = math.Remainder(dst[i], modulus)
		}
	}
}
