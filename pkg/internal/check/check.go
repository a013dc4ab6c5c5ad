// Package check words the errors that bad input gets, so that they read alike
// in every package. Each error names the field, and has no package prefix.
package check

import (
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// IsFinite reports whether v is neither NaN nor infinite.
func IsFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Finite refuses NaN and infinity.
func Finite(field string, v float64) error {
	if !IsFinite(v) {
		return fmt.Errorf("%s is %v; it must be finite", field, v)
	}
	return nil
}

// FirstNotFinite returns the index of the first NaN or infinity, or -1.
func FirstNotFinite(values []float64) int {
	if len(values) >= 8 && IsFinite(floats.Sum(values)) { // which is several times as quick
		return -1
	}
	for i, v := range values {
		if v-v != 0 {
			return i
		}
	}
	return -1
}

// AllFinite refuses a slice that holds NaN or infinity.
func AllFinite(field string, values []float64) error {
	if i := FirstNotFinite(values); i >= 0 {
		return Finite(fmt.Sprintf("%s[%d]", field, i), values[i])
	}
	return nil
}

// Vector refuses a slice that is not n finite values.
func Vector(field string, values []float64, n int) error {
	if len(values) != n {
		return fmt.Errorf("%s has %d values; it must have %d", field, len(values), n)
	}
	return AllFinite(field, values)
}

// Positive refuses a value that is not finite and above zero.
func Positive[T int | float64](field string, v T) error {
	if v <= 0 {
		return fmt.Errorf("%s is %v; it must be positive", field, v)
	}
	return Finite(field, float64(v))
}

// NonNegative refuses a value that is not finite and at least zero.
func NonNegative[T int | float64](field string, v T) error {
	if v < 0 {
		return fmt.Errorf("%s is %v; it must not be negative", field, v)
	}
	return Finite(field, float64(v))
}

// AtMost refuses a size past its documented limit.
func AtMost(field string, v, limit int) error {
	if v > limit {
		return fmt.Errorf("%s is %d; the limit is %d", field, v, limit)
	}
	return nil
}

// First returns the first error that is not nil, prefixed by the package name.
func First(pkg string, errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return fmt.Errorf("%s: %w", pkg, err)
		}
	}
	return nil
}

// IsNil reports whether v is nil, or an interface that holds a nil pointer, as
// it does when a constructor's error was ignored.
func IsNil[T any](v T) bool {
	value := reflect.ValueOf(v)
	return !value.IsValid() || (value.Kind() == reflect.Pointer && value.IsNil())
}

// Tangents refuses a matrix whose columns are not vectors of dim coordinates.
func Tangents(v *mat.Dense, dim int) error {
	if v == nil || v.IsEmpty() || v.RawMatrix().Rows != dim {
		return fmt.Errorf("the tangent vectors must be the columns of a matrix with %d rows", dim)
	}
	return nil
}
