package dimension

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/rng"
)

const (
	maxRows = math.MaxInt32
	// chunkRows is how many points are handled at a time: few enough to stay in
	// the first-level cache.
	chunkRows = 512
	// rounding is the extent, relative to its values, below which a column is
	// taken to be constant.
	rounding = 0x1p-48
)

// cloud is a checked set of points.
type cloud struct {
	points     mat.Matrix
	rows, cols int
	data       []float64 // the points themselves, if they are dense; else room for a chunk
	stride     int
	dense      bool
	low, high  []float64

	progress    func(done, total int)
	done, total int
}

func newCloud(ctx context.Context, points mat.Matrix, s Settings) (*cloud, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	if check.IsNil(points) {
		return nil, errors.New("dimension: the points are nil")
	}
	c := &cloud{points: points, progress: s.Progress}
	if c.rows, c.cols = points.Dims(); c.rows < 2 || c.cols < 1 {
		return nil, fmt.Errorf("dimension: the points are a %d×%d matrix; give at least two points, one a row", c.rows, c.cols)
	}
	if err := check.First("dimension", check.AtMost("the number of points", c.rows, maxRows)); err != nil {
		return nil, err
	}
	if raw, ok := points.(mat.RawMatrixer); ok {
		c.data, c.stride, c.dense = raw.RawMatrix().Data, raw.RawMatrix().Stride, true
	} else {
		c.data, c.stride = make([]float64, min(chunkRows, c.rows)*c.cols), c.cols
	}
	return c, c.findBounds(ctx)
}

// chunk returns rows start to start+n−1, a stride apart. n is at most chunkRows.
func (c *cloud) chunk(start, n int) []float64 {
	if c.dense {
		return c.data[start*c.stride : (start+n-1)*c.stride+c.cols]
	}
	for i := range n {
		for j := range c.cols {
			c.data[i*c.cols+j] = c.points.At(start+i, j)
		}
	}
	return c.data[:n*c.cols]
}

func (c *cloud) findBounds(ctx context.Context) error {
	c.low, c.high = slices.Repeat([]float64{math.MaxFloat64}, c.cols), slices.Repeat([]float64{-math.MaxFloat64}, c.cols)
	for start := 0; start < c.rows; start += chunkRows {
		if err := ctx.Err(); err != nil {
			return err
		}
		values := c.chunk(start, min(chunkRows, c.rows-start))
		for j := range c.cols {
			low, high, stride := c.low[j], c.high[j], c.stride
			for i := j; i < len(values); i += stride {
				if v := values[i]; !(v >= low && v <= high) { // true for NaN too
					if !check.IsFinite(v) {
						return fmt.Errorf("dimension: the points hold %v in row %d, column %d (counted from 0); "+
							"drop the rows with missing or infinite values, or leave that column out",
							v, start+i/stride, j)
					}
					low, high = min(low, v), max(high, v)
				}
			}
			c.low[j], c.high[j] = low, high
		}
	}
	return nil
}

// expect and report tell the caller of work to come, and of work done.
func (c *cloud) expect(points int) { c.total = c.done + points }

func (c *cloud) report(points int) {
	if c.done += points; c.progress != nil {
		c.progress(c.done, c.total)
	}
}

// axis turns a column's value v into the coordinate (v·gain − origin)/unit. The
// gain is a power of two, and keeps extreme values from overflow and underflow.
type axis struct {
	col                int
	gain, origin, unit float64
}

func (a axis) at(v float64) float64 { return (float64(v*a.gain) - a.origin) / a.unit }

// gainFor returns a power of two that brings a magnitude near to 1.
func gainFor(magnitude float64) float64 {
	_, exponent := math.Frexp(magnitude)
	return math.Ldexp(1, -max(exponent, -1022))
}

// frame places the points in the unit cube. Constant columns have no axis.
type frame struct {
	axes     []axis
	side     float64 // of the cube, as a scale of the curve
	units    []float64
	warnings []string
}

func (c *cloud) unitCube(sameUnits bool) frame {
	f := frame{side: 1, units: make([]float64, c.cols)}
	for j := range c.cols {
		magnitude := max(-c.low[j], c.high[j])
		gain := gainFor(magnitude)
		if extent := c.high[j]*gain - c.low[j]*gain; extent > rounding*(magnitude*gain) {
			f.axes = append(f.axes, axis{col: j, gain: gain, origin: c.low[j] * gain, unit: extent})
		}
	}
	if sameUnits {
		f.shareUnit()
		return f
	}
	c.allowForOutliers(&f)
	for _, a := range f.axes {
		f.units[a.col] = a.unit / a.gain
	}
	largest := slices.Max(f.units)
	if j := slices.IndexFunc(f.units, func(unit float64) bool { return unit > 0 && unit/largest < 16*rounding }); j >= 0 {
		f.warnings = append(f.warnings, fmt.Sprintf(
			"column %d spans only %.2g, where another spans %.2g; if it is rounding noise it adds a dimension, so drop it or set SameUnits",
			j, f.units[j], largest))
	}
	return f
}

func (f *frame) shareUnit() {
	f.units = ones(len(f.units))
	if len(f.axes) == 0 {
		return
	}
	f.side = 0
	for _, a := range f.axes {
		f.side = max(f.side, min(a.unit/a.gain, math.MaxFloat64))
	}
	for i := range f.axes {
		f.axes[i].unit = f.side * f.axes[i].gain
	}
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// allowForOutliers keeps the bulk of the points about as wide in every column.
// Otherwise a far outlier would flatten its column, and the set would seem to
// have a dimension less.
func (c *cloud) allowForOutliers(f *frame) {
	const (
		samples   = 1024
		tail      = samples / 50
		ignored   = 3  // octaves from the bulk to the extent that ordinary tails take
		suspect   = 10 // and that get a warning
		corrected = 20
	)
	octaves, most := make([]int, len(f.axes)), 0
	sample := make([]float64, samples)
	for i, a := range f.axes {
		source := rng.New(0)
		for k := range sample {
			sample[k] = c.points.At(source.IntN(c.rows), a.col) * a.gain
		}
		slices.Sort(sample)
		bulk := sample[samples-1-tail] - sample[tail]
		if bulk == 0 || a.unit < bulk*(1<<ignored) {
			continue
		}
		if a.unit > bulk*(1<<suspect) {
			f.warnings = append(f.warnings, fmt.Sprintf(
				"column %d spans %.2g times as much as most of its values do; drop any transient, outliers or marks of missing values",
				a.col, a.unit/bulk))
		}
		octaves[i] = int(min(math.Log2(a.unit/bulk), corrected))
		most = max(most, octaves[i])
	}
	for i := range f.axes {
		f.axes[i].unit = math.Ldexp(f.axes[i].unit, most-octaves[i])
	}
}
