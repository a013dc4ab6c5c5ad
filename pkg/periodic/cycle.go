// Package periodic finds the periodic orbits of a [dyn.Map], stable or not, with
// their multipliers and eigenvectors.
//
// [Find] starts from one point, [Refine] from a guess of every point, and
// [Search] from none. A map needs no Jacobian, and may lie on a torus.
package periodic

import (
	"fmt"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// neutral is how near to the unit circle a multiplier counts as on it. It
// allows for a Jacobian by finite differences.
const neutral = 1e-7

// Cycle is a periodic orbit.
type Cycle struct {
	// Period is the least period.
	Period int
	// Points has Period rows. The map takes each to the next, and the last to
	// the first.
	Points *mat.Dense
	// Multipliers are the eigenvalues of the Jacobian of the Period-th iterate,
	// by falling modulus. Of a conjugate pair, the upper one is first. Small
	// ones keep their digits beside large ones. One past 1e308 is infinite.
	Multipliers []complex128
	// Eigenvectors has a matrix for each point, whose column i is the unit
	// eigenvector of Multipliers[i] there. At the first point, the largest
	// element of each is real and positive. The map's Jacobian takes each to a
	// positive multiple of the next point's, except from the last point.
	Eigenvectors []*mat.CDense
	// Residual is the largest difference, in any coordinate, between the image
	// of a point and the next point.
	Residual float64
	// Names is the map's Names, which label the axes of pictures.
	Names []string
}

// Point returns a copy of point k, counting round the cycle, so that Point(-1)
// is the last. It returns nil if the cycle has no points.
func (c Cycle) Point(k int) []float64 {
	if c.Points == nil || c.Points.IsEmpty() {
		return nil
	}
	rows, _ := c.Points.Dims()
	return mat.Row(nil, (k%rows+rows)%rows, c.Points)
}

// Direction returns the eigenvector of Multipliers[multiplier] at that point,
// as real numbers. A complex multiplier is an error.
func (c Cycle) Direction(point, multiplier int) ([]float64, error) {
	switch {
	case point < 0 || point >= len(c.Eigenvectors):
		return nil, fmt.Errorf("periodic: there is no point %d; the cycle has %d, counted from 0", point, len(c.Eigenvectors))
	case multiplier < 0 || multiplier >= len(c.Multipliers):
		return nil, fmt.Errorf("periodic: there is no multiplier %d; the cycle has %d, counted from 0", multiplier, len(c.Multipliers))
	case imag(c.Multipliers[multiplier]) != 0:
		return nil, fmt.Errorf("periodic: multiplier %d is complex, %.6g, and has no real direction", multiplier, c.Multipliers[multiplier])
	}
	n := len(c.Multipliers)
	if v := c.Eigenvectors[point]; v == nil || v.RawCMatrix().Rows != n || v.RawCMatrix().Cols != n {
		return nil, fmt.Errorf("periodic: Eigenvectors[%d] is not a %d×%[2]d matrix; take the cycle from Find, Refine or Search", point, n)
	}
	direction := make([]float64, n)
	for i := range direction {
		direction[i] = real(c.Eigenvectors[point].At(i, multiplier))
	}
	return direction, nil
}

// Unstable returns the number of multipliers outside the unit circle. One
// within 1e-7 of the circle does not count.
func (c Cycle) Unstable() int {
	count := 0
	for _, mu := range c.Multipliers {
		if cmplx.Abs(mu) > 1+neutral {
			count++
		}
	}
	return count
}

// Type returns the cycle's topological type, such as "₂D⁴", as Kitajima,
// Yoshinaga, Aihara and Kawakami write it in Chaos 13 (2003). The subscript is
// the number of unstable multipliers, and the superscript is the period. The
// letter is D if an even number of multipliers are real and below −1, and I
// if an odd number are. A cycle with a multiplier within 1e-7 of the unit
// circle is "non-hyperbolic".
func (c Cycle) Type() string {
	reversing := 0
	for _, mu := range c.Multipliers {
		if math.Abs(cmplx.Abs(mu)-1) <= neutral {
			return "non-hyperbolic"
		}
		if imag(mu) == 0 && real(mu) < -1 {
			reversing++
		}
	}
	return inDigits(c.Unstable(), "₀₁₂₃₄₅₆₇₈₉") + string("DI"[reversing%2]) + inDigits(c.Period, "⁰¹²³⁴⁵⁶⁷⁸⁹")
}

func inDigits(n int, digits string) string {
	return strings.Map(func(r rune) rune { return []rune(digits)[r-'0'] }, strconv.Itoa(max(n, 0)))
}
