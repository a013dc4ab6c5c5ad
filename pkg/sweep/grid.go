package sweep

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"

	"example.org/itinera/pkg/internal/check"
)

// maxAxis is the most values that an axis may have.
const maxAxis = 1 << 20

// Grid is every combination of the values of its axes. An empty grid has one
// point, which suits a sweep over replicates alone.
type Grid []Axis

// Axis is a named parameter and the values that it takes. They must be finite
// and distinct, and there may be at most 2²⁰.
type Axis struct {
	Name   string
	Values []float64

	err error // a constructor's complaint, which the sweep reports
}

// Validate returns the error that a sweep would give for the axis' values,
// including a bad argument of the function that made it. The error names the
// axis, but no package.
func (a Axis) Validate() error {
	if err := a.check(); err != nil {
		return fmt.Errorf("axis %q: %w", a.Name, err)
	}
	return nil
}

// List returns an axis with the given values.
func List(name string, values ...float64) Axis {
	return Axis{Name: name, Values: slices.Clone(values)}
}

// Integers returns an axis of the integers from first to last, both included.
func Integers(name string, first, last int) Axis {
	count := float64(last) - float64(first) + 1
	if count < 1 || count > maxAxis {
		return Axis{Name: name, err: fmt.Errorf("first is %d and last is %d; they must be in order, and span at most %d integers", first, last, maxAxis)}
	}
	return Linear(name, float64(first), float64(last), int(count))
}

// Linear returns an axis of n evenly spaced values from first to last, both
// included. Each is worked out exactly from the decimal form of the ends and
// rounded once, so it is the same on every machine, and Linear("a", 0, 1, 11)
// holds the number that 0.3 is in Go, not 0.30000000000000004. If n is 1, the
// value is first.
func Linear(name string, first, last float64, n int) Axis {
	if err := checkSpan(first, last, n); err != nil {
		return Axis{Name: name, err: err}
	}
	value, step := decimal(first), decimal(last)
	step.Sub(step, value).Quo(step, big.NewRat(int64(max(n-1, 1)), 1))
	values := make([]float64, n)
	for i := range values {
		values[i], _ = value.Float64()
		value.Add(value, step)
	}
	return Axis{Name: name, Values: values}
}

// Geometric returns an axis of n values from first to last, both included and
// both positive, that are evenly spaced on a logarithmic scale. They are the
// same on every machine.
func Geometric(name string, first, last float64, n int) Axis {
	if err := firstError(check.Positive("first", first), check.Positive("last", last), checkSpan(first, last, n)); err != nil {
		return Axis{Name: name, err: err}
	}
	value, end := wide().SetRat(decimal(first)), wide().SetRat(decimal(last))
	ratio := root(wide().Quo(end, value), max(n-1, 1))
	values := make([]float64, n)
	for i := range values {
		values[i], _ = value.Float64()
		value.Mul(value, ratio)
	}
	return Axis{Name: name, Values: values}
}

func checkSpan(first, last float64, n int) error {
	const count = "the number of values"
	return firstError(check.Finite("first", first), check.Finite("last", last),
		check.Positive(count, n), check.AtMost(count, n, maxAxis))
}

func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// decimal returns the shortest decimal that rounds to v, which is finite.
func decimal(v float64) *big.Rat {
	r, _ := new(big.Rat).SetString(formatFloat(v))
	return r
}

func formatFloat(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

const wideBits = 160

func wide() *big.Float { return new(big.Float).SetPrec(wideBits) }

// root returns the nth root of x by bisecting its logarithm, since the bits of
// math.Pow differ between machines.
func root(x *big.Float, n int) *big.Float {
	lower, upper := wide().SetInt64(1), x
	if lower.Cmp(upper) > 0 {
		lower, upper = upper, lower
	}
	for range wideBits {
		middle := wide().Sqrt(wide().Mul(lower, upper))
		power, square := wide().SetInt64(1), wide().Set(middle)
		for k := n; k > 0; k >>= 1 {
			if k&1 == 1 {
				power.Mul(power, square)
			}
			square.Mul(square, square)
		}
		if power.Cmp(x) < 0 {
			lower = middle
		} else {
			upper = middle
		}
	}
	return lower
}

// Numbered returns the n column names "name[0]", "name[1]" and so on, for a
// vector such as a spectrum. [Result.Vectors] reads them back together. It
// returns nil unless n is positive. A sweep may have 2¹⁶ columns; for a larger
// n the list stops one past that limit, and the sweep refuses it.
func Numbered(name string, n int) []string {
	if n < 1 {
		return nil
	}
	names := make([]string, min(n, maxColumns+1))
	for i := range names {
		names[i] = numbered(name, i)
	}
	return names
}

func numbered(name string, i int) string { return name + "[" + strconv.Itoa(i) + "]" }
