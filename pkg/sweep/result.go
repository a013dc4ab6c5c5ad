package sweep

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/table"
)

// Result holds a row for each point of a sweep. The rows run through the grid
// with the first axis changing slowest, and the replicate fastest of all.
type Result struct {
	// Failures lists the points that failed, in order. Their values are NaN.
	Failures []Failure
	// Folder is the folder of the store, if there is one.
	Folder string `fingerprint:"-"`
	// Reused is the number of points that were already in the store.
	Reused int `fingerprint:"-"`
	// Confirmed is how many of those were computed again, and found to agree,
	// because the function had changed.
	Confirmed int `fingerprint:"-"`
	// Missing is the number of points that an unfinished store lacks. Their
	// values are NaN. It is 0 unless the result is from [Open].
	Missing int
	// Warnings tells of failed or missing points, lost shards, damage to the
	// store, and stored points that may be stale.
	Warnings []string `fingerprint:"-"`

	sheet *sheet
}

// At chooses part of a result by giving the value of some axes, as in
// At{"a": 0.5}. The name "replicate" chooses a replicate. A value need only
// match to twelve digits. nil chooses everything.
type At map[string]float64

// Table returns a copy of every row. Its columns are the axes, "replicate",
// and then the sweep's Columns.
func (r Result) Table() (table.Table, error) {
	s := r.sheet
	if s == nil {
		return table.Table{}, errEmpty
	}
	names := append(s.axisNames(), s.columns...)
	values := mat.NewDense(s.rows, len(names), nil)
	for row := range s.rows {
		dst := values.RawRowView(row)
		for k := range s.axes {
			dst[k] = s.value(row, k)
		}
		copy(dst[len(s.axes):], s.row(row))
	}
	return table.Table{Names: names, Values: values}, nil
}

var errEmpty = errors.New("sweep: the Result is empty; check the error that came with it")

// Column returns a column's values in the chosen rows. The name of an axis, or
// "replicate", gives that coordinate of each row.
func (r Result) Column(name string, at At) ([]float64, error) {
	rows, err := r.choose(at)
	if err != nil {
		return nil, err
	}
	read, err := r.sheet.reader(name)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = read(row)
	}
	return values, nil
}

// Vectors returns the columns that [Numbered] named, in the chosen rows.
func (r Result) Vectors(name string, at At) (*mat.Dense, error) {
	rows, err := r.choose(at)
	if err != nil {
		return nil, err
	}
	span, err := r.sheet.vector(name)
	if err != nil {
		return nil, err
	}
	vectors := mat.NewDense(len(rows), span.end-span.first, nil)
	for i, row := range rows {
		vectors.SetRow(i, r.sheet.row(row)[span.first:span.end])
	}
	return vectors, nil
}

// span is a run of columns.
type span struct{ first, end int }

// vector finds the columns that Numbered named.
func (s *sheet) vector(name string) (span, error) {
	first, ok := s.places[numbered(name, 0)]
	if !ok {
		return span{}, fmt.Errorf("sweep: there is no column %q; the columns are %s", numbered(name, 0), listNames(s.columns))
	}
	end := first + 1
	for end < len(s.columns) && s.columns[end] == numbered(name, end-first) {
		end++
	}
	return span{first, end}, nil
}

// Curve is a column along one axis, summed up over the replicates. Each slice
// has an entry for each value of the axis. Replicates that hold NaN are left
// out, and where all of them do, the statistics are NaN.
type Curve struct {
	// X holds the values of the axis.
	X []float64
	// Y is the median, which for one replicate is simply its value.
	Y []float64
	// Lower and Upper are the least and the greatest value.
	Lower, Upper []float64
	// Mean and StdDev are the mean and the sample standard deviation, which
	// is NaN for one replicate.
	Mean, StdDev []float64
	// Count is the number of replicates that were used.
	Count []int
}

// Curve returns the named column along axis x. at must give a value for every
// other axis that has more than one.
func (r Result) Curve(x, column string, at At) (Curve, error) {
	axes, samples, err := r.gather(column, at, x)
	if err != nil {
		return Curve{}, err
	}
	c := Curve{X: axes[0]}
	for _, sample := range samples {
		c.Count = append(c.Count, len(sample))
		if len(sample) == 0 {
			sample = []float64{math.NaN()}
		}
		mean, stdDev := stat.MeanStdDev(sample, nil)
		c.Y, c.Mean, c.StdDev = append(c.Y, median(sample)), append(c.Mean, mean), append(c.StdDev, stdDev)
		c.Lower, c.Upper = append(c.Lower, sample[0]), append(c.Upper, sample[len(sample)-1])
	}
	return c, nil
}

// Surface is a column over two axes, for a heat map or a 3-D surface.
type Surface struct {
	// X and Y hold the values of the two axes.
	X, Y []float64
	// Z.At(i, j) is the median at Y[i] and X[j], over the replicates that do
	// not hold NaN.
	Z *mat.Dense
	// Mean is like Z, with the mean: a share, if the column is 0 or 1.
	Mean *mat.Dense
}

// Cells returns X, Y and Z with an entry for each cell, which is the form that
// figure.Heatmap and figure.Surface take. It returns nil if their sizes differ.
func (s Surface) Cells() (x, y, z []float64) {
	if s.Z == nil {
		return nil, nil, nil
	}
	if rows, cols := s.Z.Dims(); rows != len(s.Y) || cols != len(s.X) {
		return nil, nil, nil
	}
	for i := range s.Y {
		x, y, z = append(x, s.X...), append(y, slices.Repeat(s.Y[i:i+1], len(s.X))...), append(z, s.Z.RawRowView(i)...)
	}
	return x, y, z
}

// Surface returns the named column over axes x and y. at must give a value for
// every other axis that has more than one.
func (r Result) Surface(x, y, column string, at At) (Surface, error) {
	if x == y {
		return Surface{}, fmt.Errorf("sweep: x and y are both %q; a surface needs two axes", x)
	}
	axes, samples, err := r.gather(column, at, y, x)
	if err != nil {
		return Surface{}, err
	}
	medians, means := make([]float64, len(samples)), make([]float64, len(samples))
	for i, sample := range samples {
		medians[i], means[i] = median(sample), stat.Mean(sample, nil)
	}
	rows, cols := len(axes[0]), len(axes[1])
	return Surface{X: axes[1], Y: axes[0], Z: mat.NewDense(rows, cols, medians), Mean: mat.NewDense(rows, cols, means)}, nil
}

// Value returns the named column at one place in the grid: the median over the
// replicates that do not hold NaN. at must give a value for every axis that has
// more than one.
func (r Result) Value(column string, at At) (float64, error) {
	_, samples, err := r.gather(column, at)
	if err != nil {
		return math.NaN(), err
	}
	return median(samples[0]), nil
}

func median(sorted []float64) float64 {
	n := len(sorted)
	switch {
	case n == 0:
		return math.NaN()
	case n%2 == 1:
		return sorted[n/2]
	}
	return float64(sorted[n/2-1]/2) + float64(sorted[n/2]/2)
}

// gather returns the values of the free axes and, for each combination of them,
// the column's values over the replicates, sorted and without NaN.
func (r Result) gather(column string, at At, free ...string) (axes, samples [][]float64, err error) {
	rows, err := r.choose(at)
	if err != nil {
		return nil, nil, err
	}
	read, err := r.sheet.reader(column)
	if err != nil {
		return nil, nil, err
	}
	s, size := r.sheet, 1
	positions := make([]int, len(free))
	for i, name := range free {
		if positions[i], err = s.axis(name); err != nil {
			return nil, nil, err
		}
		if _, fixed := at[name]; fixed {
			return nil, nil, fmt.Errorf("sweep: axis %q is to vary, so At must not fix it", name)
		}
		axes = append(axes, slices.Clone(s.axes[positions[i]].Values))
		size *= len(axes[i])
	}
	for _, axis := range s.axes[:s.replicate()] {
		if _, fixed := at[axis.Name]; !fixed && len(axis.Values) > 1 && !slices.Contains(free, axis.Name) {
			return nil, nil, fmt.Errorf("sweep: axis %q has %d values; choose one, as in sweep.At{%q: %v}",
				axis.Name, len(axis.Values), axis.Name, axis.Values[0])
		}
	}
	samples = make([][]float64, size)
	for _, row := range rows {
		cell := 0
		for i, k := range positions {
			cell = cell*len(axes[i]) + s.index(row, k)
		}
		if v := read(row); !math.IsNaN(v) {
			samples[cell] = append(samples[cell], v)
		}
	}
	for _, sample := range samples {
		slices.Sort(sample)
	}
	return axes, samples, nil
}

// choose returns the rows that at selects. There is always at least one.
func (r Result) choose(at At) ([]int, error) {
	s := r.sheet
	if s == nil {
		return nil, errEmpty
	}
	var positions, indices []int
	for _, name := range slices.Sorted(maps.Keys(at)) {
		k, err := s.axis(name)
		if err != nil {
			return nil, err
		}
		i, err := s.axes[k].find(at[name])
		if err != nil {
			return nil, err
		}
		positions, indices = append(positions, k), append(indices, i)
	}
	return s.rowsWhere(func(row int) bool {
		for i, k := range positions {
			if s.index(row, k) != indices[i] {
				return false
			}
		}
		return true
	}), nil
}

// find returns the index of the value that matches v.
func (a Axis) find(v float64) (int, error) {
	nearest := 0
	for i, value := range a.Values {
		if math.Abs(value-v) < math.Abs(a.Values[nearest]-v) {
			nearest = i
		}
	}
	value := a.Values[nearest]
	size := math.Abs(value)
	if value == 0 {
		// Zero has no digits of its own, so it borrows its nearest neighbour's.
		for _, other := range a.Values {
			if other != 0 && (size == 0 || math.Abs(other) < size) {
				size = math.Abs(other)
			}
		}
	}
	if !(math.Abs(value-v) <= 1e-12*size) {
		return 0, fmt.Errorf("sweep: axis %q has no value %v; the nearest is %v", a.Name, v, value)
	}
	return nearest, nil
}

// reader returns the function that reads the named column or axis in a row.
func (s *sheet) reader(name string) (func(row int) float64, error) {
	if s == nil {
		return nil, errEmpty
	}
	if c, ok := s.places[name]; ok {
		return func(row int) float64 { return s.row(row)[c] }, nil
	}
	if k, err := s.axis(name); err == nil {
		return func(row int) float64 { return s.value(row, k) }, nil
	}
	return nil, fmt.Errorf("sweep: there is no column %q; the columns are %s, and the axes %s",
		name, listNames(s.columns), listNames(s.axisNames()))
}
