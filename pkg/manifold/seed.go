package manifold

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/solve"
)

// Seed names a point of an α-branch: the image, after Steps steps of the map, of
//
//	p + Offset·v + Offset²·w,
//
// where p is the periodic point, v is the eigenvector, and w is the way in which
// the branch bends away from it.
type Seed struct {
	Branch Branch
	Offset float64
	// Steps is at most 2²⁰, and need not be a multiple of the period.
	Steps int
	// Straight leaves out w, and so puts the seed on the eigenvector itself,
	// as the equations of Kitajima and others do.
	Straight bool
}

// seed returns the point at that offset.
func (o localBranch) seed(offset float64) []float64 {
	x := make([]float64, len(o.point))
	floats.ScaleTo(x, offset, o.vector)
	if o.bend != nil {
		floats.AddScaled(x, offset*offset, o.bend)
	}
	floats.Add(x, o.point)
	return x
}

// tangent returns the derivative of seed.
func (o localBranch) tangent(offset float64) []float64 {
	if o.bend == nil {
		return o.vector
	}
	return floats.AddScaledTo(make([]float64, len(o.point)), o.vector, 2*offset, o.bend)
}

func (o localBranch) straight() localBranch {
	o.bend = nil
	return o
}

func (o localBranch) asSeed(offset float64, steps int) Seed {
	return Seed{Branch: o.branch(), Offset: offset, Steps: steps, Straight: o.bend == nil}
}

// quadratic returns o with its second-order term w, which solves
// (μ² − DF)w = D²F(v, v)/2 for the return map F. At a resonance there is no such
// term, and it is left zero.
func (r rule) quadratic(o localBranch) localBranch {
	o = o.straight()
	step := o.offsetAt(0x1p-19)
	ahead, _ := r.variation(o.seed(step), o.period, nil)
	behind, _ := r.variation(o.seed(-step), o.period, nil)
	ahead.Sub(ahead, behind)
	second := product(ahead, o.vector)
	floats.Scale(-1/(4*step), second)
	shifted, _ := r.variation(o.point, o.period, nil)
	shiftDiagonal(shifted, o.multiplier*o.multiplier)
	o.bend = make([]float64, r.Dim)
	err := mat.NewVecDense(r.Dim, o.bend).SolveVec(shifted, mat.NewVecDense(r.Dim, second))
	if err != nil || !finite(o.bend) {
		clear(o.bend)
	}
	return o
}

// trace follows a seed for that many steps, shows each point to visit, if that is
// set, and returns the last.
//
// A branch can stretch so much that neighbouring floating-point seeds end far
// apart. So it iterates the two nearest seeds of a fine lattice, and interpolates
// between them once they have parted enough. The result is continuous in the
// offset, and is an orbit to within about 1e-14 at each step.
func (r rule) trace(o localBranch, offset float64, steps int, visit func(x []float64)) []float64 {
	pitch := math.Ldexp(1, min(math.Ilogb(o.offsetAt(1))-43, math.Ilogb(offset)-16))
	if pitch == 0 {
		offset, pitch = 0, 1 // the orbit is the periodic point's
	}
	lower := math.Floor(offset / pitch)
	x, next, weight := o.seed(lower*pitch), o.seed((lower+1)*pitch), offset/pitch-lower
	r.Wrap(x)
	r.Wrap(next)
	parted, between := 0x1p17*pitch*solve.MaxNorm(o.vector), make([]float64, r.Dim)
	for k := 0; ; k++ {
		current := x
		if next != nil {
			r.Displacement(between, next, x)
			apart := solve.MaxNorm(between)
			current = floats.AddScaledTo(between, x, weight, between)
			r.Wrap(current)
			if !(apart < parted) {
				x, next = current, nil
			}
		}
		if visit != nil {
			visit(current)
		}
		if k == steps || (visit == nil && r.cancelled(k)) {
			return current
		}
		r.advance(x, 1)
		if next != nil {
			r.advance(next, 1)
		}
	}
}

// offBranch returns the shortest vector from the seed at that offset to the true
// branch. That is found by iterating seeds much nearer to the periodic point.
func (r rule) offBranch(o localBranch, offset float64) []float64 {
	seed := o.seed(offset)
	o = r.quadratic(o)
	returns := int(min(max(1, math.Ceil(math.Log(math.Abs(offset)/o.offsetAt(1e-7))/math.Log(math.Abs(o.multiplier)))), float64(maxSteps/o.period)))
	inner := offset / math.Pow(o.multiplier, float64(returns))
	var shortest []float64
	for range 8 { // Gauss-Newton steps along the branch
		x := o.seed(inner)
		stretch, _ := r.variation(x, returns*o.period, nil)
		tangent := product(stretch, o.tangent(inner))
		r.advance(x, returns*o.period)
		gap := r.gap(x, seed)
		if shortest != nil && !(norm(gap) < norm(shortest)) {
			break
		}
		shortest = gap
		inner -= floats.Dot(gap, tangent) / floats.Dot(tangent, tangent)
	}
	return shortest
}
