package control

import (
	"cmp"
	"fmt"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
)

const (
	// feeble is the relative effect of a push below which it counts as none. It
	// allows for derivatives by finite differences.
	feeble = 1e-8
	// maxIterations bounds the steps of orthogonal iteration.
	maxIterations = 100_000
)

// linearCycle is a map near a cycle: from point k, δx' = a[k]·δx + b[k]·δp.
type linearCycle struct {
	a []*mat.Dense
	b []*mat.VecDense
}

// deadbeat returns, for each point, the gain g for which δp = g·δx clears the
// unstable directions in the fewest steps.
func (c linearCycle) deadbeat(param string) ([][]float64, error) {
	free, err := multipliers(c.a)
	if err != nil {
		return nil, err
	}
	period, n, unstable := len(c.a), len(free), len(slices.DeleteFunc(slices.Clone(free), decays))
	gains, closed := make([][]float64, period), make([]*mat.Dense, period)
	for k, b := range c.b {
		gains[k] = make([]float64, n)
		if err := check.First("control", check.AllFinite("the derivative in "+param+" on the cycle", b.RawVector().Data)); err != nil {
			return nil, err
		}
	}
	if unstable == 0 {
		return gains, nil
	}
	left := c.leftUnstable(unstable)
	// A push may have no effect at some points, and those at others must make up for it.
	for horizon, solved := unstable, false; !solved && horizon <= unstable*period; horizon++ {
		solved = true
		for k := range gains {
			solved = c.firstPush(gains[k], k, horizon, left[(k+horizon)%period]) && solved
		}
	}
	for k := range closed {
		closed[k] = new(mat.Dense)
		closed[k].RankOne(c.a[k], 1, c.b[k], mat.NewVecDense(n, gains[k]))
	}
	held, err := multipliers(closed)
	if err != nil || decays(held[0]) {
		return gains, err
	}
	reason := fmt.Sprintf("the direction with the multiplier %s is uncontrollable: pushes of %q do not move the state along it, or too little to compute with",
		formatMultiplier(held[0]), param)
	if repeats(free, held[0]) {
		reason += ". That multiplier is repeated, and one parameter cannot steer two directions that grow alike"
	}
	return nil, &UnheldError{held[0], reason + "; push another parameter, or break the symmetry that hides the direction"}
}

// repeats reports whether the value is among the multipliers twice.
func repeats(multipliers []complex128, value complex128) bool {
	others := func(mu complex128) bool { return cmplx.Abs(mu-value) > 1e-6*cmplx.Abs(value) }
	return len(slices.DeleteFunc(slices.Clone(multipliers), others)) > 1
}

// leftUnstable returns, for each point, orthonormal columns that are normal to the
// stable subspace there. It is orthogonal iteration, backwards round the cycle.
func (c linearCycle) leftUnstable(unstable int) []*mat.Dense {
	period, n := len(c.a), c.b[0].Len()
	left := make([]*mat.Dense, period)
	left[0] = mat.NewDense(n, unstable, dyn.Uniform(n*unstable, -1, 1, 1))
	for range max(2, maxIterations/period) {
		before := left[0]
		for k := period - 1; k >= 0; k-- {
			var image mat.Dense
			var svd mat.SVD
			image.Mul(c.a[k].T(), left[(k+1)%period])
			svd.Factorize(&image, mat.SVDThinU)
			left[k] = new(mat.Dense)
			svd.UTo(left[k])
		}
		var outside mat.Dense
		outside.Product(left[0], left[0].T(), before)
		if outside.Sub(&outside, before); outside.Norm(2) < 1e-13 {
			break
		}
	}
	return left
}

// firstPush sets gain to the first of the least pushes, from point k on, that
// leave nothing along the columns of left after horizon steps. It reports whether
// they can. If not, they clear what they can reach.
func (c linearCycle) firstPush(gain []float64, k, horizon int, left *mat.Dense) bool {
	_, unstable := left.Dims()
	effects, carry, scale := mat.NewDense(unstable, horizon, nil), mat.DenseCopyOf(left.T()), 0.0
	for j := horizon - 1; j >= 0; j-- {
		at := (k + j) % len(c.a)
		var effect mat.VecDense
		effect.MulVec(carry, c.b[at])
		effects.SetCol(j, effect.RawVector().Data)
		scale = max(scale, carry.Norm(2))
		carry.Mul(carry, c.a[at])
	}
	strongest := slices.MaxFunc(c.b, func(a, b *mat.VecDense) int { return cmp.Compare(a.Norm(2), b.Norm(2)) }).Norm(2)
	var svd mat.SVD
	if clear(gain); check.AllFinite("", effects.RawMatrix().Data) != nil || !svd.Factorize(effects, mat.SVDThin) {
		return false
	}
	rank := floats.Count(func(value float64) bool { return value > feeble*scale*strongest }, svd.Values(nil))
	if rank > 0 {
		var pushes mat.Dense
		svd.SolveTo(&pushes, carry, rank)
		floats.ScaleTo(gain, -1, pushes.RawRowView(0))
	}
	return rank == unstable
}
