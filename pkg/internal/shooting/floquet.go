package shooting

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/internal/solve"
)

const (
	// maxSweeps separates multipliers whose moduli differ by a factor of 5.
	// Closer ones lose little by sharing a product.
	maxSweeps = 20
	// negligible is the coupling below which two groups of multipliers part.
	negligible = 1e-14
)

// floquet is the eigenproblem of the product of the Jacobians along an orbit.
//
// That product is never formed, since it would lose every multiplier below
// 1e-16 of the largest. Orthogonal iteration round the orbit makes each factor
// triangular, J_k·Q_k = Q_(k+1)·R_k, and parts the multipliers into groups of
// like modulus, each with a small product of its own.
type floquet struct {
	ctx               context.Context
	n, period, sweeps int
	q, r              []float64  // Q_0 to Q_period, and R_0 to R_(period-1)
	closing           *mat.Dense // Q_0ᵀ·Q_period, which is block diagonal
	modes             []mode
}

// mode is a multiplier with its eigenvector in its group, which begins at
// column first of Q_0.
type mode struct {
	multiplier complex128
	first      int
	vector     []complex128
}

// Floquet returns the multipliers and eigenvectors of the orbit in x, in the
// order and with the phases that periodic.Cycle documents.
func (e *Equations) Floquet(x []float64) ([]complex128, []*mat.CDense, error) {
	jacobians, n := e.Jacobians(x), e.Dim
	if check.AllFinite("", jacobians) != nil {
		return nil, nil, errors.New("the map's Jacobian is not finite on the orbit")
	}
	f := &floquet{ctx: e.Context, n: n, period: e.Period, r: slices.Clone(jacobians)}
	eigenvectors, err := solve.Detach(f.ctx, n, func() ([]*mat.CDense, error) { return f.decompose(jacobians) })
	if err = cmp.Or(f.ctx.Err(), err); err != nil {
		return nil, nil, err
	}
	multipliers := make([]complex128, n)
	for j, m := range f.modes {
		multipliers[j] = m.multiplier
	}
	return multipliers, eigenvectors, nil
}

// decompose finds the modes, and returns their eigenvectors at each point.
func (f *floquet) decompose(jacobians []float64) ([]*mat.CDense, error) {
	n, bounds := f.n, []int{0, f.n}
	if f.period > 1 && n > 1 {
		bounds = f.triangularize(jacobians)
	}
	for g := range len(bounds) - 1 {
		if err := f.solveGroup(bounds[g], bounds[g+1]); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(f.modes, func(a, b mode) int { return cmp.Compare(cmplx.Abs(b.multiplier), cmplx.Abs(a.multiplier)) })
	eigenvectors := make([]*mat.CDense, f.period)
	for k := range eigenvectors {
		if err := f.ctx.Err(); err != nil {
			return nil, err
		}
		eigenvectors[k] = mat.NewCDense(n, n, nil)
	}
	for j, m := range f.modes {
		vectors := f.carry(m)
		if err := f.ctx.Err(); err != nil {
			return nil, err
		}
		phase := leadingPhase(vectors[:n])
		for i, v := range vectors {
			eigenvectors[i/n].Set(i%n, j, v*phase+0) // adding 0 clears a negative zero
		}
	}
	return eigenvectors, nil
}

func (f *floquet) factor(all []float64, k int) blas64.General {
	return blas64.General{Rows: f.n, Cols: f.n, Stride: f.n, Data: all[k*f.n*f.n : (k+1)*f.n*f.n]}
}

// triangularize returns the bounds of the groups.
func (f *floquet) triangularize(jacobians []float64) (bounds []int) {
	n := f.n
	f.q, f.closing = make([]float64, (f.period+1)*n*n), mat.NewDense(n, n, nil)
	tau, work := make([]float64, n), make([]float64, 64*n)
	first, last := f.factor(f.q, 0), f.factor(f.q, f.period)
	// A random basis lies in no invariant subspace, so the groups come out in order.
	source := rng.New(1)
	for i := range last.Data {
		last.Data[i] = source.Uniform(-1, 1)
	}
	lapack64.Geqrf(last, tau, work, len(work))
	lapack64.Orgqr(last, tau, work, len(work))
	for f.sweeps < maxSweeps && len(bounds) <= n {
		f.sweeps++
		copy(first.Data, last.Data)
		for k := range f.period {
			if f.ctx.Err() != nil {
				return nil
			}
			next, r := f.factor(f.q, k+1), f.factor(f.r, k)
			blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, f.factor(jacobians, k), f.factor(f.q, k), 0, next)
			lapack64.Geqrf(next, tau, work, len(work))
			clear(r.Data)
			for i := range n {
				copy(r.Data[i*n+i:(i+1)*n], next.Data[i*n+i:])
			}
			lapack64.Orgqr(next, tau, work, len(work))
		}
		blas64.Gemm(blas.Trans, blas.NoTrans, 1, first, last, 0, f.closing.RawMatrix())
		bounds = append(bounds[:0], 0)
		for j, reach := 0, 0; j < n; j++ {
			for i := j; i < n; i++ {
				if math.Abs(f.closing.At(i, j)) > negligible {
					reach = max(reach, i)
				}
			}
			if reach <= j {
				bounds = append(bounds, j+1)
			}
		}
	}
	return bounds
}

func (f *floquet) solveGroup(first, end int) error {
	size := end - first
	product, next := mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	for i := range size {
		product.Set(i, i, 1)
	}
	exponent := 0 // kept apart, since a long product can overflow on its way
	for k := range f.period {
		if err := f.ctx.Err(); err != nil {
			return err
		}
		block := blas64.General{Rows: size, Cols: size, Stride: f.n, Data: f.factor(f.r, k).Data[first*f.n+first:]}
		blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, block, product.RawMatrix(), 0, next.RawMatrix())
		product, next = next, product
		values := product.RawMatrix().Data
		_, shift := math.Frexp(solve.MaxNorm(values))
		for i, v := range values {
			values[i] = math.Ldexp(v, -shift)
		}
		exponent += shift
	}
	if f.closing != nil {
		next.Mul(f.closing.Slice(first, end, first, end), product)
		product = next
	}
	var eigen mat.Eigen
	if !check.IsFinite(solve.MaxNorm(product.RawMatrix().Data)) || !eigen.Factorize(product, mat.EigenRight) {
		return errors.New("the multipliers of the orbit cannot be computed")
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	for j, value := range eigen.Values(nil) {
		m := mode{complex(math.Ldexp(real(value), exponent), math.Ldexp(imag(value), exponent)), first, make([]complex128, size)}
		for i := range size {
			m.vector[i] = vectors.At(i, j)
		}
		f.modes = append(f.modes, m)
	}
	return nil
}

// leadingPhase returns the factor that makes the largest element real and
// positive. Of elements that a symmetry makes equal, the first counts.
func leadingPhase(v []complex128) complex128 {
	lead := v[0]
	for _, z := range v {
		if cmplx.Abs(z) > cmplx.Abs(lead)*(1+1e-6) {
			lead = z
		}
	}
	return cmplx.Conj(lead) / complex(cmplx.Abs(lead), 0)
}

// carry returns the mode's eigenvector at each point, one after another. It
// goes backwards round the orbit, the way in which the stronger directions die
// out (Ginelli et al., Phys. Rev. Lett. 99, 130601, 2007).
func (f *floquet) carry(m mode) []complex128 {
	n, end := f.n, m.first+len(m.vector)
	vectors := make([]complex128, f.period*n)
	if f.closing == nil { // a fixed point, or one dimension
		copy(vectors, m.vector)
		for k := 1; k < f.period; k++ {
			vectors[k] = vectors[k-1] * complex(math.Copysign(1, f.r[k-1]), 0)
		}
		return vectors
	}
	z, turned := make([]complex128, end), make([]complex128, end)
	sweeps := 1
	if m.first > 0 {
		sweeps += f.sweeps
	}
	for sweep := 1; sweep <= sweeps; sweep++ {
		// Within the group the eigenvector is known, and must not drift.
		if overlap := cmplxs.Dot(m.vector, z[m.first:]); overlap != 0 {
			cmplxs.ScaleTo(z[m.first:], overlap, m.vector)
		} else if sweep == 1 {
			copy(z[m.first:], m.vector)
		}
		clear(turned)
		for i, v := range z {
			for j, w := range f.closing.RawRowView(i)[:end] {
				turned[j] += times(w, v)
			}
		}
		z, turned = turned, z
		for k := f.period - 1; k >= 0 && f.ctx.Err() == nil; k-- {
			f.pullBack(z, k)
			for i := 0; i < n && sweep == sweeps; i++ {
				for j, w := range f.factor(f.q, k).Data[i*n : i*n+end] {
					vectors[k*n+i] += times(w, z[j])
				}
			}
		}
	}
	return vectors
}

// pullBack replaces z by the unit vector that R_k takes to a positive multiple
// of it. Where R_k is singular, that is its null vector.
func (f *floquet) pullBack(z []complex128, k int) {
	r := f.factor(f.r, k).Data
	for i := len(z) - 1; i >= 0; i-- {
		row := r[i*f.n : i*f.n+len(z)]
		for j := i + 1; j < len(z); j++ {
			z[i] -= times(row[j], z[j])
		}
		z[i] = times(1/math.Copysign(max(math.Abs(row[i]), 1e-100), row[i]), z[i])
		if size := math.Abs(real(z[i])) + math.Abs(imag(z[i])); size > 1e100 {
			cmplxs.ScaleReal(1/size, z)
		}
	}
	cmplxs.ScaleReal(1/cmplxs.Norm(z, 2), z)
}

func times(a float64, z complex128) complex128 { return complex(a*real(z), a*imag(z)) }
