package bifurcation

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/solve"
)

// multilinear gives a map's higher derivatives, B(u, v) and C(u, v, w).
type multilinear struct {
	*family
	typed *equation.System // nil for a Go function
	step  float64          // of finite differences, relative to the point
}

// at returns the derivative at a point along complex directions.
func (m multilinear) at(point []float64, directions ...[]complex128) []complex128 {
	sum, term := make([]complex128, m.Dim), make([]float64, m.Dim)
	parts := make([][]float64, len(directions))
	for j := range parts {
		parts[j] = make([]float64, m.Dim)
	}
choices:
	for imaginary := range 1 << len(directions) { // a bit for each direction
		factor := complex(1, 0)
		for j, direction := range directions {
			part := complex(1, 0)
			if imaginary>>j&1 == 1 {
				part, factor = -1i, factor*1i
			}
			for i, z := range direction {
				parts[j][i] = real(z * part)
			}
			if solve.MaxNorm(parts[j]) < 1e-200 {
				continue choices
			}
		}
		if m.typed != nil {
			m.typed.Derivative(term, m.Wrapped(point), m.Params, parts)
		} else {
			m.difference(term, point, parts)
		}
		for i, v := range term {
			sum[i] += factor * complex(v, 0)
		}
	}
	return sum
}

// difference sets dst to the central difference over the corners of a box whose
// edges lie along the directions.
func (m multilinear) difference(dst, point []float64, directions [][]float64) {
	h := m.step * max(1, solve.MaxNorm(point))
	work := make([]float64, 3*m.Dim)
	corner, image, first := m.Point(work, 0), m.Point(work, 1), m.Point(work, 2)
	clear(dst)
	for signs := range uint(1) << len(directions) {
		copy(corner, point)
		for j, direction := range directions {
			floats.AddScaled(corner, (1-2*float64(signs>>j&1))*h/solve.MaxNorm(direction), direction)
		}
		if m.Func(image, m.Wrapped(corner), m.Params); signs == 0 {
			copy(first, image)
		}
		m.Displacement(image, image, first)
		floats.AddScaled(dst, float64(1-2*(bits.OnesCount(signs)%2)), image)
	}
	for _, direction := range directions {
		floats.Scale(solve.MaxNorm(direction)/(2*h), dst)
	}
}

// extrapolate returns the limit at step 0 of f, which is even in the step, by
// Richardson's rule. f also bounds its rounding error. The steps grow until the
// error does, since a coarse step can pass over a steep feature and see no error.
func extrapolate(f func(step float64) estimate) estimate {
	const finest, coarsest = 0x1p-16, 0x1p-3
	best := estimate{math.NaN(), math.Inf(1)}
	fine, middle := f(finest), f(2*finest)
	for step := 4 * finest; step <= coarsest; step *= 2 {
		coarse := f(step)
		a, b := (4*fine.value-middle.value)/3, (4*middle.value-coarse.value)/3
		next := estimate{a + (a-b)/15, math.Abs(a-b) + 2*fine.err}
		if !(next.err < best.err) {
			break
		}
		best, fine, middle = next, middle, coarse
	}
	return best
}
