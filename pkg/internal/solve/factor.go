package solve

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"example.org/itinera/pkg/internal/check"
)

const (
	epsilon = 0x1p-52
	// tinyPivot replaces a pivot of exactly zero, as in inverse iteration: the
	// solution then points along the null vector.
	tinyPivot = epsilon / 4
	// maxMultiplier bounds the growth in the elimination of a long row.
	maxMultiplier = 1e3
)

// rowOperation combines a row of the triangle with the row being eliminated:
// (pivot, row) becomes (a·pivot + b·row, c·pivot + d·row).
type rowOperation struct {
	pivot      int
	a, b, c, d float64
}

// Factors solves square linear systems. Its zero value is ready for Factor.
//
// Rows are scaled to one size, and merged one at a time into a sparse triangle
// by Givens rotations (George and Heath, 1980). On a multiple-shooting matrix
// this takes time linear in the orbit's length, and it is stable where Gaussian
// elimination with partial pivoting is not (Wright, 1993). A matrix that is
// large and not sparse goes to LAPACK instead.
type Factors struct {
	scale    []float64 // of the columns; nil means 1
	rowScale []float64

	triangle   Matrix
	order      []int // the rows, as they were merged
	ends       []int // where each one's operations end
	pivotRows  []int // the row of the triangle that each became, or -1
	operations []rowOperation
	row, spare []entry
	merged     []entry
	work       []float64

	isDense bool
	lu      blas64.General
	pivots  []int
}

// Factor factors the square matrix a. scale holds the typical size of each
// unknown, or is nil. It fails if an element of a is not finite, or if ctx is
// cancelled.
func (f *Factors) Factor(ctx context.Context, a *Matrix, scale []float64) bool {
	n, filled := len(a.rows), 0
	f.scale, f.rowScale, f.work = scale, resize(f.rowScale, n), resize(f.work, n)
	for i, row := range a.rows {
		largest := 0.0
		for _, e := range row {
			size := math.Abs(e.value * f.columnScale(e.col))
			if !check.IsFinite(size) {
				return false
			}
			if size > largest {
				largest = size
			}
		}
		f.rowScale[i] = 1
		if largest > 0x1p-1000 {
			f.rowScale[i] = 1 / largest
		}
		filled += len(row)
	}
	if f.isDense = n > 48 && filled > n*n/10; f.isDense {
		return f.factorDense(ctx, a)
	}
	f.triangle.Reset(n)
	f.order, f.ends, f.pivotRows, f.operations = f.order[:0], f.ends[:0], f.pivotRows[:0], f.operations[:0]
	long := 16 + 4*filled/n
	for i, row := range a.rows {
		if i%256 == 255 && ctx.Err() != nil {
			return false
		}
		if len(row) <= long {
			f.record(i, f.rotateIn(ctx, f.scaled(a, i)))
		}
	}
	for i, row := range a.rows {
		if len(row) > long {
			if ctx.Err() != nil {
				return false
			}
			f.record(i, f.eliminate(f.scaled(a, i)))
		}
	}
	return ctx.Err() == nil
}

func (f *Factors) columnScale(j int) float64 {
	if f.scale == nil {
		return 1
	}
	return f.scale[j]
}

// scaled returns row i of a, scaled, in f.row.
func (f *Factors) scaled(a *Matrix, i int) []entry {
	f.row = f.row[:0]
	for _, e := range a.rows[i] {
		if v := e.value * f.columnScale(e.col) * f.rowScale[i]; v != 0 {
			f.row = append(f.row, entry{e.col, v})
		}
	}
	return f.row
}

func (f *Factors) record(row, pivotRow int) {
	f.order, f.ends, f.pivotRows = append(f.order, row), append(f.ends, len(f.operations)), append(f.pivotRows, pivotRow)
}

// rotateIn rotates row, which is f.row, against the triangle until it begins in
// a column that has no pivot. It returns that column, or -1 if nothing is left
// or ctx is cancelled.
func (f *Factors) rotateIn(ctx context.Context, row []entry) int {
	for len(row) > 0 && (len(f.operations)%256 != 255 || ctx.Err() == nil) {
		j := row[0].col
		pivot := f.triangle.rows[j]
		if len(pivot) == 0 {
			f.triangle.rows[j] = append(pivot, row...)
			return j
		}
		r := math.Sqrt(pivot[0].value*pivot[0].value + row[0].value*row[0].value)
		if r < 1e-140 { // the squares may have underflowed
			r = math.Hypot(pivot[0].value, row[0].value)
		}
		cos, sin := pivot[0].value/r, row[0].value/r
		f.operations = append(f.operations, rowOperation{j, cos, sin, -sin, cos})
		upper, lower := f.merged[:0], f.spare[:0]
		upper = append(upper, entry{j, r})
		for p, q := 1, 1; p < len(pivot) || q < len(row); {
			var col int
			var u, v float64
			switch {
			case q == len(row) || (p < len(pivot) && pivot[p].col < row[q].col):
				col, u = pivot[p].col, pivot[p].value
				p++
			case p == len(pivot) || row[q].col < pivot[p].col:
				col, v = row[q].col, row[q].value
				q++
			default:
				col, u, v = pivot[p].col, pivot[p].value, row[q].value
				p, q = p+1, q+1
			}
			upper = append(upper, entry{col, cos*u + sin*v})
			if rest := cos*v - sin*u; math.Abs(rest) > 0x1p-900 {
				lower = append(lower, entry{col, rest})
			}
		}
		f.triangle.rows[j], f.merged = upper, pivot
		f.row, f.spare, row = lower, row, lower
	}
	return -1
}

// eliminate does for a long row what rotateIn does, but by Gaussian
// elimination, since rotations would make every row of the triangle long.
func (f *Factors) eliminate(row []entry) int {
	w := f.work
	clear(w)
	for _, e := range row {
		w[e.col] = e.value
	}
	for j := range w {
		if w[j] == 0 {
			continue
		}
		if pivot := f.triangle.rows[j]; len(pivot) == 0 || math.Abs(w[j]) > maxMultiplier*math.Abs(pivot[0].value) {
			long := f.merged[:0]
			for col := j; col < len(w); col++ {
				if w[col] != 0 {
					long, w[col] = append(long, entry{col, w[col]}), 0
				}
			}
			f.triangle.rows[j], f.merged = long, pivot
			if len(pivot) == 0 {
				return j
			}
			for _, e := range pivot {
				w[e.col] = e.value
			}
			f.operations = append(f.operations, rowOperation{j, 0, 1, 1, 0})
		}
		pivot := f.triangle.rows[j]
		multiplier := w[j] / pivot[0].value
		for _, e := range pivot[1:] {
			w[e.col] -= multiplier * e.value
		}
		f.operations = append(f.operations, rowOperation{j, 1, 0, -multiplier, 1})
	}
	return -1
}

func (f *Factors) factorDense(ctx context.Context, a *Matrix) bool {
	n := len(a.rows)
	f.lu = blas64.General{Rows: n, Cols: n, Stride: n, Data: resize(f.lu.Data, n*n)}
	f.pivots = resize(f.pivots, n)
	clear(f.lu.Data)
	for i := range n {
		for _, e := range f.scaled(a, i) {
			f.lu.Data[i*n+e.col] = e.value
		}
	}
	lu, pivots := f.lu, f.pivots
	if _, err := Detach(ctx, n, func() (bool, error) { return lapack64.Getrf(lu, pivots), nil }); err != nil {
		f.lu, f.pivots = blas64.General{}, nil
		return false
	}
	for i := range n {
		if f.lu.Data[i*n+i] == 0 {
			f.lu.Data[i*n+i] = tinyPivot
		}
	}
	return true
}

// Solve sets x to the solution of a·x = b. The two must not overlap. If a is
// singular, x is very large, unless b is in its range.
func (f *Factors) Solve(x, b []float64) { f.solve(x, b, 0) }

// solve leaves at zero each unknown whose sparse pivot is less than cutoff.
func (f *Factors) solve(x, b []float64, cutoff float64) {
	if f.isDense {
		for i := range x {
			x[i] = b[i] * f.rowScale[i]
		}
		lapack64.Getrs(blas.NoTrans, f.lu, blas64.General{Rows: len(x), Cols: 1, Stride: 1, Data: x}, f.pivots)
	} else {
		f.solveSparse(x, b, cutoff)
	}
	for j, scale := range f.scale {
		x[j] *= scale
	}
}

func (f *Factors) solveSparse(x, b []float64, cutoff float64) {
	clear(x)
	begin, leftover := 0, 0.0
	for k, i := range f.order {
		v := b[i] * f.rowScale[i]
		for _, op := range f.operations[begin:f.ends[k]] {
			x[op.pivot], v = op.a*x[op.pivot]+op.b*v, op.c*x[op.pivot]+op.d*v
		}
		begin = f.ends[k]
		if pivotRow := f.pivotRows[k]; pivotRow >= 0 {
			x[pivotRow] = v
		} else if math.Abs(v) > math.Abs(leftover) {
			leftover = v
		}
	}
	for j := len(x) - 1; j >= 0; j-- {
		sum, pivot := leftover, tinyPivot
		if row := f.triangle.rows[j]; len(row) > 0 {
			sum, pivot = x[j], row[0].value
			for _, e := range row[1:] {
				sum -= e.value * x[e.col]
			}
		}
		if x[j] = sum / pivot; math.Abs(pivot) < cutoff {
			x[j] = 0
		}
	}
}
