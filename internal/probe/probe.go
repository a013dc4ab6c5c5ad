// Package probe tries a user's map for the faults that would otherwise give a
// plausible wrong number. Its errors have no package prefix.
package probe

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	// A coordinate below smallSize may have features that the usual step of a
	// finite difference passes over. One below roundingSize is taken for a zero.
	smallSize, roundingSize = 1e-2, 1e-13
	// maxColumns bounds the cost of Differences in a large map.
	maxColumns = 8
)

// Func refuses a function that, at x, changes x, or leaves an element of dst
// unset, or reads one before it has set it.
func Func(f func(dst, x, p []float64), x, p []float64) error {
	fromNaN, point := slices.Repeat([]float64{math.NaN()}, len(x)), slices.Clone(x)
	if f(fromNaN, point, p); !slices.Equal(point, x) {
		return errors.New("Map.Func changes x; it must write only to dst")
	}
	if !slices.ContainsFunc(fromNaN, math.IsNaN) {
		return nil
	}
	fromZero := make([]float64, len(x))
	f(fromZero, point, p)
	for i, v := range fromNaN {
		if math.IsNaN(v) && !math.IsNaN(fromZero[i]) {
			return fmt.Errorf("Map.Func does not set dst[%d], or adds to it; it must set every element, since dst is not zero on entry", i)
		}
	}
	return nil
}

// Differences refuses a Jacobian at x that disagrees with differences of f on
// the scale of the coordinates, whose typical sizes are given. It looks only at
// coordinates much smaller than 1, for which it asks column for the Jacobian.
func Differences(f func(dst, x []float64), column func(j int) []float64, x, sizes, moduli []float64) error {
	tried := 0
	for j, size := range sizes {
		if size < roundingSize || size > smallSize {
			continue
		}
		if tried++; tried > maxColumns {
			break
		}
		coarse, _ := difference(f, x, moduli, j, size*0x1p-8)
		fine, noise := difference(f, x, moduli, j, size*0x1p-12)
		for i, used := range column(j) {
			// Two steps that agree with each other are neither rounding nor a jump.
			gap := math.Abs(used - fine[i])
			if gap > 1e-3*math.Abs(used)+1e-6+noise[i] && gap > 10*math.Abs(coarse[i]-fine[i]) {
				return fmt.Errorf("the Jacobian has %.6g in row %d, column %d, but on a scale of %.2g the slope is %.6g; "+
					"give the map an exact Jacobian, or rescale it to order 1", used, i, j, size, fine[i])
			}
		}
	}
	return nil
}

// difference returns the central difference of f in coordinate j, and a generous
// bound on its error, from rounding or from a corner.
func difference(f func(dst, x []float64), x, moduli []float64, j int, step float64) (slope, noise []float64) {
	slope, noise = make([]float64, len(x)), make([]float64, len(x))
	moved, centre, below := slices.Clone(x), make([]float64, len(x)), make([]float64, len(x))
	f(centre, moved)
	moved[j] = x[j] + step
	f(slope, moved)
	moved[j] = x[j] - step
	f(below, moved)
	for i, above := range slope {
		up, down, size := above-centre[i], centre[i]-below[i], math.Abs(above)
		if moduli != nil && moduli[i] != 0 {
			up, down, size = math.Remainder(up, moduli[i]), math.Remainder(down, moduli[i]), max(size, moduli[i])
		}
		slope[i], noise[i] = (up+down)/(2*step), (1e-14*size+math.Abs(up-down))/step
	}
	return slope, noise
}
