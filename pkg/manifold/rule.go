package manifold

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
)

const (
	// maxDim bounds the dense eigenvalue problems and shooting matrices.
	maxDim = 512
	// maxSteps bounds the length of an orbit from a seed.
	maxSteps = 1 << 20
	// maxValues is the most numbers, 1 GiB, that one curve or system holds.
	maxValues = 1 << 27
)

// rule is a map at fixed parameter values, with work space. Once ctx is cancelled,
// its methods return early with useless values.
type rule struct {
	dyn.Map
	ctx             context.Context
	given           dyn.Map // without the test of ctx, for results
	values, scratch []float64
}

func newRule(ctx context.Context, m dyn.Map) (rule, error) {
	if err := m.Validate(); err != nil {
		return rule{}, fmt.Errorf("manifold: %w", err)
	}
	if err := check.First("manifold", check.AtMost("Map.Dim", m.Dim, maxDim)); err != nil {
		return rule{}, err
	}
	cancellable := m
	cancellable.Func = solve.Cancellable(ctx, m.Func)
	return rule{cancellable.WithDerivatives(), ctx, m.WithDerivatives(), m.ParamValues(), make([]float64, m.Dim)}, nil
}

// with returns the rule with the parameters at those positions changed.
func (r rule) with(positions []int, values []float64) rule {
	r.Params = slices.Clone(r.Params)
	for i, at := range positions {
		r.Params[at].Value = values[i]
	}
	r.values, r.given.Params = r.ParamValues(), r.Params
	return r
}

// freeParams returns the positions of the named parameters, of which there must
// be Dim−deficit.
func (r rule) freeParams(names []string, deficit int) ([]int, error) {
	if r.Dim < 2 {
		return nil, fmt.Errorf("manifold: Map.Dim is %d; branches can cross only in two or more dimensions", r.Dim)
	}
	if len(names) != r.Dim-deficit {
		return nil, fmt.Errorf("manifold: %d free parameters are named; in %d dimensions name %d for an intersection, or %d to follow one",
			len(names), r.Dim, r.Dim-2, r.Dim-1)
	}
	return r.positions(names)
}

// positions returns those of the named parameters, which must be distinct.
func (r rule) positions(names []string) ([]int, error) {
	positions := make([]int, len(names))
	for i, name := range names {
		if slices.Index(names, name) != i {
			return nil, fmt.Errorf("manifold: the free parameter %q is named twice", name)
		}
		var err error
		if positions[i], err = r.ParamIndex(name); err != nil {
			return nil, fmt.Errorf("manifold: %w", err)
		}
	}
	return positions, nil
}

// cancelled looks at the context at every 256th step k of a cheap loop.
func (r *rule) cancelled(k int) bool { return k%256 == 255 && r.ctx.Err() != nil }

// advance applies the map to x, in place, that many times.
func (r *rule) advance(x []float64, steps int) {
	for k := 0; k < steps && !r.cancelled(k); k++ {
		r.Func(r.scratch, x, r.values)
		r.Wrap(r.scratch)
		copy(x, r.scratch)
	}
}

// gap returns a−b, the shorter way round on a torus.
func (r rule) gap(a, b []float64) []float64 {
	d := make([]float64, len(a))
	r.Displacement(d, a, b)
	return d
}

func (r rule) distance(a, b []float64) float64 {
	r.Displacement(r.scratch, a, b)
	return norm(r.scratch)
}

// variation returns the derivatives of that many steps from x, in the state and
// in the free parameters. The second is nil if none is free.
func (r rule) variation(x []float64, steps int, free []int) (inState, inParams *mat.Dense) {
	n := r.Dim
	x = slices.Clone(x)
	current, next := mat.NewDense(n, n+len(free), nil), mat.NewDense(n, n+len(free), nil)
	for i := range n {
		current.Set(i, i, 1)
	}
	carry := r.variationalStep(free, n)
	for k := 0; k < steps && r.ctx.Err() == nil; k++ {
		carry(next, current, x)
		current, next = next, current
		r.advance(x, 1)
	}
	if len(free) > 0 {
		inParams = columns(current, n, n+len(free))
	}
	return columns(current, 0, n), inParams
}

// variationalStep returns one step of the variational equations at x. The columns of
// src from firstParam on are derivatives in the free parameters.
func (r rule) variationalStep(free []int, firstParam int) func(dst, src *mat.Dense, x []float64) {
	jacobian, byParam := mat.NewDense(r.Dim, r.Dim, nil), make([]float64, r.Dim*len(r.values))
	return func(dst, src *mat.Dense, x []float64) {
		r.Jacobian(jacobian.RawMatrix().Data, x, r.values)
		dst.Mul(jacobian, src)
		if len(free) == 0 {
			return
		}
		r.ParamJacobian(byParam, x, r.values)
		for i := range r.Dim {
			row := dst.RawRowView(i)[firstParam:]
			for j, at := range free {
				row[j] += byParam[i*len(r.values)+at]
			}
		}
	}
}

// singular returns the singular values of a and its right singular vectors, or
// nil if they cannot be found.
func (r rule) singular(a *mat.Dense) (values []float64, v *mat.Dense) {
	svd, err := solve.Detach(r.ctx, r.Dim, func() (*mat.SVD, error) {
		var svd mat.SVD
		if !finite(a.RawMatrix().Data) || !svd.Factorize(a, mat.SVDFullV) {
			return nil, mat.ErrSingular
		}
		return &svd, nil
	})
	if err != nil {
		return nil, nil
	}
	v = new(mat.Dense)
	svd.VTo(v)
	return svd.Values(nil), v
}

func columns(a *mat.Dense, from, to int) *mat.Dense {
	rows, _ := a.Dims()
	return mat.DenseCopyOf(a.Slice(0, rows, from, to))
}

// shiftDiagonal subtracts that multiple of the identity from a.
func shiftDiagonal(a *mat.Dense, by float64) {
	for i := range a.RawMatrix().Rows {
		a.Set(i, i, a.At(i, i)-by)
	}
}

func product(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func norm(x []float64) float64 { return math.Sqrt(floats.Dot(x, x)) }

func finite(x []float64) bool { return check.IsFinite(solve.MaxNorm(x)) }

// across returns the length of the part of v that is at right angles to along.
func across(v, along []float64) float64 {
	if norm(along) == 0 {
		return norm(v)
	}
	return norm(floats.AddScaledTo(make([]float64, len(v)), v, -floats.Dot(v, along)/floats.Dot(along, along), along))
}
