package sweep

import (
	"math"
	"slices"
)

// With returns the rows that have the given value in a column or on an axis.
// As in [At], a rounding error does not matter: 0.1+0.2 finds 0.3.
func (rows Rows) With(name string, value float64) Rows { return rows.Between(name, value, value) }

// Between returns the rows whose value in a column or on an axis is from lower
// to upper. Each end is included, to a relative 1e-12, and may be infinite.
func (rows Rows) Between(name string, lower, upper float64) Rows {
	atMost := func(x, y float64) bool {
		return x <= y || !math.IsInf(x-y, 0) && x-y <= 1e-12*math.Abs(y)
	}
	return rows.Where(func(r Row) bool {
		v := r.Value(name)
		return atMost(lower, v) && atMost(v, upper)
	})
}

// Min is like [Rows.Mean], with the least value.
func (rows Rows) Min(name string) float64 { return rows.extreme(name, slices.Min) }

// Max is like [Rows.Mean], with the greatest value.
func (rows Rows) Max(name string) float64 { return rows.extreme(name, slices.Max) }

func (rows Rows) extreme(name string, pick func([]float64) float64) float64 {
	sample := rows.sample(name)
	if len(sample) == 0 {
		return math.NaN()
	}
	return pick(sample)
}
