package dimension

import (
	"context"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/rng"
)

// step returns the least difference between the values of a column that takes
// few of them, as a rounded one does, or else 0. It looks at a sample of rows.
func (c *cloud) step(col int) float64 {
	const samples, minTies = 256, 3
	values, source := make([]float64, min(samples, c.rows)), rng.New(0)
	stretch := c.rows / len(values)
	for k := range values {
		values[k] = c.points.At(k*stretch+source.IntN(stretch), col)
	}
	slices.Sort(values)
	ties, least, tolerance := 0, math.Inf(1), rounding*max(-c.low[col], c.high[col])
	for k := 1; k < len(values); k++ {
		if gap := values[k] - values[k-1]; gap <= tolerance {
			ties++
		} else {
			least = min(least, gap)
		}
	}
	if ties < minTies || math.IsInf(least, 1) {
		return 0
	}
	return least
}

// isPeriodic reports whether the rows run through one short cycle again and again.
func (c *cloud) isPeriodic(ctx context.Context) bool {
	repeats := func(row, period int) bool {
		for j := range c.cols {
			// Slow convergence may leave a thousandth of the extent.
			tolerance := max(c.high[j]/1000-c.low[j]/1000, rounding*max(-c.low[j], c.high[j]))
			if math.Abs(c.points.At(row, j)-c.points.At(row%period, j)) > tolerance {
				return false
			}
		}
		return true
	}
	row := 0 // a row that ruled out one period is likely to rule out the next
	for period := 1; period <= min(finiteValues, c.rows/2); period++ {
		matched := 0
		for ; matched < c.rows && repeats(row, period); matched++ {
			if row = (row + 1) % c.rows; row%chunkRows == 0 && ctx.Err() != nil {
				return false
			}
		}
		if matched == c.rows {
			return true
		}
	}
	return false
}

// warnIfCoarse tells of a slope that shows how the data were rounded or repeated,
// and not what they were drawn from. A periodic orbit looks the same but for
// the order of its rows, and its dimension of 0 is right.
func (e *estimate) warnIfCoarse(ctx context.Context) {
	const advice = "use data with more digits, or fit only larger scales"
	if e.isFiniteSet() {
		if !e.cloud.isPeriodic(ctx) {
			e.warn("the data are coarse: %d rows hold only %d different points, which do not recur as a periodic orbit's do, "+
				"so Value may show only rounding, repeated rows or a transient; use data with more digits, or drop the transient", e.rows, e.distinct)
		}
		return
	}
	for j, unit := range e.Units {
		if step := e.cloud.step(j); unit > 0 && step/unit > 1.01*e.Lower {
			if !e.cloud.isPeriodic(ctx) {
				e.warn("the data are coarse: column %d (counted from 0) moves in steps of %.3g, which the fitted scales resolve, so Value may be too low; %s",
					j, step, advice)
			}
			return
		}
	}
	if e.Value < 0.02 && !e.cloud.isPeriodic(ctx) {
		e.warn("the curve is flat from %.3g to %.3g, but the rows are no short periodic orbit; "+
			"the data may be coarse or repeated, or the scales wrong for them; try without Scales, Lower and Upper", e.Lower, e.Upper)
	}
}

func (e *estimate) isFiniteSet() bool {
	return e.distinct > 0 && e.distinct <= finiteValues && e.rows >= finiteRepeats*e.distinct
}
