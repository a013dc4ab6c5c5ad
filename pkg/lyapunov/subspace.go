package lyapunov

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
)

// dependentBelow is the fraction of a basis vector that elimination must leave.
const dependentBelow = 1e-10

// subspace is an affine subspace in reduced echelon form: on it the free
// coordinates may take any values, and each of the others is a linear function of
// them. For a subspace such as x = y, that function is exact in floating point,
// where an orthogonal projection would disturb the orbit at every step.
type subspace struct {
	offset []float64
	free   []int
	bound  []boundCoordinate
}

// boundCoordinate says that x[index] − offset[index] is the sum, over k, of
// weights[k]·(x[sources[k]] − offset[sources[k]]).
type boundCoordinate struct {
	index   int
	sources []int
	weights []float64
}

func newSubspace(ctx context.Context, basis mat.Matrix, offset []float64, dim int) (*subspace, error) {
	if check.IsNil(basis) {
		return nil, errors.New("lyapunov: Basis is nil; its columns must span the subspace")
	}
	rows, cols := basis.Dims()
	if rows != dim || cols < 1 || cols >= dim {
		return nil, fmt.Errorf("lyapunov: Basis is %d×%d; it needs a row for each of the %d coordinates, "+
			"and a column for each direction of the subspace, which must be fewer", rows, cols, dim)
	}
	if offset == nil {
		offset = make([]float64, dim)
	}
	if err := check.First("lyapunov", check.Vector("Offset", offset, dim), check.AtMost("the size of Basis", rows*cols, maxValues)); err != nil {
		return nil, err
	}
	vectors := make([][]float64, cols)
	for j := range vectors {
		vectors[j] = mat.Col(nil, j, basis)
		if err := check.First("lyapunov", check.AllFinite(fmt.Sprintf("column %d of Basis", j), vectors[j])); err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	free, err := eliminate(ctx, vectors)
	if err != nil {
		return nil, err
	}
	s := &subspace{offset: slices.Clone(offset), free: free}
	isFree := make([]bool, dim)
	for _, i := range free {
		isFree[i] = true
	}
	for i := range dim {
		if isFree[i] {
			continue
		}
		b := boundCoordinate{index: i}
		for j, vector := range vectors {
			if vector[i] != 0 {
				b.sources, b.weights = append(b.sources, free[j]), append(b.weights, vector[i])
			}
		}
		s.bound = append(s.bound, b)
	}
	return s, nil
}

// eliminate brings the vectors to reduced echelon form, by Gauss-Jordan elimination
// with partial pivoting, and returns their pivots.
func eliminate(ctx context.Context, vectors [][]float64) (pivots []int, err error) {
	sizes := make([]float64, len(vectors))
	for j, vector := range vectors {
		sizes[j] = floats.Norm(vector, math.Inf(1))
	}
	for j, vector := range vectors {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		size := floats.Norm(vector, math.Inf(1))
		if size <= dependentBelow*sizes[j] {
			return nil, fmt.Errorf("lyapunov: column %d of Basis is zero, or a combination of those before it", j)
		}
		pivot := slices.IndexFunc(vector, func(v float64) bool { return math.Abs(v) == size })
		divisor := vector[pivot]
		for i := range vector {
			vector[i] /= divisor
		}
		for k, other := range vectors {
			if factor := other[pivot]; k != j && factor != 0 {
				for i, v := range vector {
					other[i] -= float64(factor * v)
				}
			}
		}
		pivots = append(pivots, pivot)
	}
	return pivots, nil
}

// project sets the bound coordinates of x from the free ones.
func (s *subspace) project(x []float64) {
	for _, b := range s.bound {
		x[b.index] = s.offset[b.index]
		for k, i := range b.sources {
			x[b.index] += float64(b.weights[k] * (x[i] - s.offset[i]))
		}
	}
}

// addBound adds to each bound row of v, a matrix of tangent vectors, sign times
// the value that the free rows give it.
func (s *subspace) addBound(v *mat.Dense, sign float64) {
	for _, b := range s.bound {
		row := v.RawRowView(b.index)
		for k, i := range b.sources {
			for j, source := range v.RawRowView(i) {
				row[j] += float64(sign * b.weights[k] * source)
			}
		}
	}
}
