package lyapunov

import (
	"context"
	"math"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/frame"
)

// trackWithR returns a tracker whose frame gives R after every step.
func trackWithR(ctx context.Context, sys dyn.System, count int) (*tracker, error) {
	linear, err := singleSteps(sys)
	if err != nil {
		return nil, err
	}
	t, err := newTracker(ctx, sys, linear, count, 1)
	if err == nil {
		t.keepR = true
	}
	return t, err
}

// triangle is an upper triangular matrix, stored whole, row by row. Its loops are
// not gonum's, whose results differ in their last bits from one machine to the next.
type triangle struct {
	n    int
	data []float64
}

func newTriangle(n int) triangle { return triangle{n, make([]float64, n*n)} }

func (u triangle) row(i int) []float64 { return u.data[i*u.n:][:u.n] }

// eachRow calls f on the rows, upwards or downwards, and in a large matrix stops if
// it is cancelled.
func (u triangle) eachRow(ctx context.Context, upwards bool, f func(i int, row []float64)) error {
	for i := range u.n {
		if u.n >= 64 && ctx.Err() != nil {
			return ctx.Err()
		}
		if upwards {
			i = u.n - 1 - i
		}
		f(i, u.row(i))
	}
	return nil
}

// setR sets u to the frame's last R, with zeros from the first destroyed vector on.
func (u triangle) setR(ctx context.Context, f *frame.Frame) error {
	intact := f.Intact()
	return u.eachRow(ctx, false, func(i int, row []float64) {
		if clear(row); i < intact {
			f.RowOfR(row[:intact], i)
		}
	})
}

// multiplyBy replaces u by r·u, with its columns scaled to length 1.
func (u triangle) multiplyBy(ctx context.Context, r triangle) error {
	defer u.normalize()
	return u.eachRow(ctx, false, func(i int, row []float64) {
		factors := r.row(i)
		for j := i; j < u.n; j++ {
			row[j] *= factors[i]
		}
		for k := i + 1; k < u.n; k++ {
			addScaled(row[k:], factors[k], u.row(k)[k:])
		}
	})
}

// divideBy replaces u by r⁻¹·u, with its columns scaled to length 1.
func (u triangle) divideBy(ctx context.Context, r triangle) error {
	defer u.normalize()
	return u.eachRow(ctx, true, func(i int, row []float64) {
		factors := r.row(i)
		for k := i + 1; k < u.n; k++ {
			addScaled(row[k:], -factors[k], u.row(k)[k:])
		}
		for j := i; j < u.n; j++ {
			row[j] /= factors[i]
		}
	})
}

func (u triangle) normalize() {
	for j := range u.n {
		length := math.Sqrt(u.dot(j, j))
		for i := j; i < (j+1)*u.n && length != 0; i += u.n {
			// Values that decay for ever would stick among the denormals, which are slow.
			if u.data[i] /= length; math.Abs(u.data[i]) < 1e-290 {
				u.data[i] = 0
			}
		}
	}
}

// dot returns the product of columns j and k.
func (u triangle) dot(j, k int) (sum float64) {
	for i := range min(j, k) + 1 {
		sum += float64(u.data[i*u.n+j] * u.data[i*u.n+k])
	}
	return sum
}

func addScaled(dst []float64, factor float64, x []float64) {
	for j, v := range x {
		dst[j] += float64(factor * v)
	}
}
