package sweep

import (
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Row is one point of a result, with the values that were measured there.
//
// The methods of Row and [Rows] return no error, so that they can stand in an
// expression. Given a name that the sweep lacks, they panic with a message that
// lists the names that it has.
type Row struct {
	// Point gives the row's Replicate and Seed, and prints its coordinates.
	Point

	sheet *sheet
}

// Value returns the row's value in the named column, or on the named axis.
func (r Row) Value(name string) float64 { return orPanic(r.sheet.reader(name))(r.row) }

// Int is [Row.Value] for a whole number, such as an index or a count. It panics
// if the value is not one.
func (r Row) Int(name string) int { return orPanic(wholeNumber(name, r.Value(name))) }

// Vector returns a copy of the row's values in the columns that [Numbered] named.
func (r Row) Vector(name string) []float64 {
	span := orPanic(r.sheet.vector(name))
	return slices.Clone(r.sheet.row(r.row)[span.first:span.end])
}

// Rows is a list of rows, which can be filtered, grouped and summed up.
type Rows []Row

// Rows returns the chosen rows, in order.
func (r Result) Rows(at At) (Rows, error) {
	chosen, err := r.choose(at)
	if err != nil {
		return nil, err
	}
	rows := make(Rows, len(chosen))
	for i, row := range chosen {
		rows[i] = Row{Point: r.sheet.point(row, nil), sheet: r.sheet}
	}
	return rows, nil
}

// Where returns the rows for which keep is true.
func (rows Rows) Where(keep func(Row) bool) Rows {
	var kept Rows
	for _, row := range rows {
		if keep(row) {
			kept = append(kept, row)
		}
	}
	return kept
}

// GroupBy divides the rows into groups that agree on the named axes or columns.
// The groups come in the order of their first rows. NaN counts as one value.
func (rows Rows) GroupBy(names ...string) []Rows {
	var groups []Rows
	var key []byte
	position := map[string]int{}
	for _, row := range rows {
		key = key[:0]
		for _, name := range names {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(row.Value(name)+0)) // -0 + 0 is 0
		}
		g, ok := position[string(key)]
		if !ok {
			g, position[string(key)] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[g] = append(groups[g], row)
	}
	return groups
}

// Column returns each row's value in the named column, or on the named axis.
func (rows Rows) Column(name string) []float64 {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = row.Value(name)
	}
	return values
}

// Sum returns the sum of a column over the rows that do not hold NaN.
func (rows Rows) Sum(name string) float64 { return floats.Sum(rows.sample(name)) }

// Mean returns the mean of a column over the rows that do not hold NaN, or NaN
// if there are none.
func (rows Rows) Mean(name string) float64 { return stat.Mean(rows.sample(name), nil) }

// Median is like [Rows.Mean], with the median.
func (rows Rows) Median(name string) float64 {
	sample := rows.sample(name)
	slices.Sort(sample)
	return median(sample)
}

func (rows Rows) sample(name string) []float64 {
	return slices.DeleteFunc(rows.Column(name), math.IsNaN)
}

func orPanic[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Grid returns a copy of the sweep's axes, or nil if the result is empty.
func (r Result) Grid() Grid {
	if r.sheet == nil {
		return nil
	}
	grid := make(Grid, r.sheet.replicate())
	for k := range grid {
		grid[k] = List(r.sheet.axes[k].Name, r.sheet.axes[k].Values...)
	}
	return grid
}

// Columns returns the names of the sweep's Columns, or nil if the result is empty.
func (r Result) Columns() []string {
	if r.sheet == nil {
		return nil
	}
	return slices.Clone(r.sheet.columns)
}

// Slice returns the chosen rows as a result of their own, in which each axis of
// at has one value. It has no Folder, and counts no points as reused.
func (r Result) Slice(at At) (Result, error) {
	rows, err := r.choose(at)
	if err != nil {
		return Result{}, err
	}
	whole, l := r.sheet, *r.sheet.layout
	l.axes, l.strides, l.rows = slices.Clone(l.axes), slices.Clone(l.strides), 1
	for k, axis := range slices.Backward(l.axes) {
		if _, fixed := at[axis.Name]; fixed {
			l.axes[k] = List(axis.Name, whole.value(rows[0], k))
		}
		l.strides[k] = l.rows
		l.rows *= len(l.axes[k].Values)
	}
	part := newSheet(&l)
	for i, row := range rows {
		if whole.has(row) {
			part.put(record{row: i, values: whole.row(row), failure: whole.failures[row]})
		}
	}
	return part.result(), nil
}
