package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// orientedPoint is a point of a curve with its unit tangent. Its orientation is
// the sign of the determinant of the Jacobian bordered by that tangent, or 0 if
// that is not known. Along a smooth curve it is constant, even round a fold
// (Allgower and Georg, chapter 8). It reverses where another curve crosses, and
// where a step has jumped the gap between two curves that nearly do.
type orientedPoint struct {
	x, tangent  []float64
	orientation float64
	logSize     float64 // of that determinant, which vanishes at a crossing
}

// staysOnCurve reports whether the step to a point keeps to one curve, and passes
// on any branch point within it.
func (t *tracer) staysOnCurve(ctx context.Context, to orientedPoint, length float64) bool {
	resolution := max(cmp.Or(t.Resolution, 1e-6), t.Newton.Tolerance)
	if to.orientation*t.orientation < 0 {
		x := t.curve.branchPoint(ctx, t.orientedPoint, to, resolution)
		if x != nil && t.BranchPoint != nil {
			t.BranchPoint(x)
		}
		return x != nil
	}
	// A step that turns off at a crossing keeps its orientation. So where the
	// determinant was falling fast, the step must also lead back to its start.
	if to.orientation == 0 || t.decay*length < 0.5 {
		return true
	}
	back := t.curve.dot(floats.SubTo(make([]float64, len(t.x)), t.x, to.x), to.tangent)
	root, err := t.curve.Cut(ctx, floats.AddScaledTo(make([]float64, len(t.x)), to.x, back, to.tangent), to.tangent)
	return err != nil || t.curve.Distance(root.X, t.x) <= resolution+10*root.Uncertainty
}

// branchPoint bisects a step that reverses the orientation. It returns the point
// where that happens, or nil if the ends cannot be brought within resolution of
// each other, so that they are on separate curves.
func (c *Curve) branchPoint(ctx context.Context, a, b orientedPoint, resolution float64) []float64 {
	for c.Distance(a.x, b.x) > resolution {
		middle, ok := c.split(ctx, a, b)
		switch {
		case !ok:
			return nil
		case middle.orientation == a.orientation:
			a = middle
		default:
			b = middle
		}
	}
	return Between(a.x, b.x, 1/(1+math.Exp(b.logSize-a.logSize))) // where the determinant vanishes
}

// split returns a point well between a and b, where the curve runs their way. It
// tries three, since Newton's method is singular at the branch point itself.
func (c *Curve) split(ctx context.Context, a, b orientedPoint) (orientedPoint, bool) {
	chord := floats.SubTo(make([]float64, len(a.x)), b.x, a.x)
	for _, fraction := range [...]float64{0.5, 0.3, 0.7} {
		root, err := c.Cut(ctx, Between(a.x, b.x, fraction), chord)
		if err != nil || max(c.Distance(root.X, a.x), c.Distance(root.X, b.x)) > 0.8*c.norm(chord) {
			continue
		}
		if p := c.orient(ctx, root.X, a.tangent); p.orientation != 0 && c.dot(p.tangent, a.tangent) >= math.Cos(2*maxTurn) {
			return p, true
		}
	}
	return orientedPoint{}, false
}

// Across returns the unit vector at a branch point x that is in the plane of the two
// tangents, and at right angles to direction. It is nil if there is none.
func (c *Curve) Across(ctx context.Context, x, direction []float64) []float64 {
	// The bordered Jacobian is singular, so inverse iteration finds its null vector.
	if c.Tangent(ctx, x, direction) == nil {
		return nil
	}
	var transpose Matrix
	var adjoint Factors
	if transpose.Transpose(&c.solver.jacobian); !adjoint.Factor(ctx, &transpose, nil) {
		return nil
	}
	v, left := make([]float64, len(x)), make([]float64, len(x))
	for i := range v {
		v[i] = math.Sin(float64(i*i + 1)) // which follows no symmetry
	}
	for range 2 {
		adjoint.Solve(left, v)
		floats.Scale(1/MaxNorm(left), left)
		c.solver.factors.Solve(v, left)
		floats.Scale(1/c.norm(v), v)
	}
	return v
}

// Between returns the point that fraction of the way from a to b.
func Between(a, b []float64, fraction float64) []float64 {
	x := floats.SubTo(make([]float64, len(a)), b, a)
	return floats.AddScaledTo(x, a, fraction, x)
}

// logDet returns the logarithm of the size of the determinant, and its sign. Both
// are 0 if the matrix has no full set of pivots.
func (f *Factors) logDet() (logSize, sign float64) {
	sign = 1
	var pivot func(i int) float64
	switch {
	case f.isDense:
		pivot = func(i int) float64 { return f.lu.Data[i*f.lu.Stride+i] }
		for i, row := range f.pivots {
			if row != i {
				sign = -sign
			}
		}
	case slices.Contains(f.pivotRows, -1):
		return 0, 0
	default:
		pivot, sign = func(i int) float64 { return f.triangle.rows[i][0].value }, f.parity()
	}
	for i, scale := range f.rowScale {
		p := pivot(i) / (scale * f.columnScale(i))
		logSize, sign = logSize+math.Log(math.Abs(p)), sign*math.Copysign(1, p)
	}
	return logSize, sign
}

// parity returns the sign of the permutation that sparse factoring made of the rows.
func (f *Factors) parity() float64 {
	sign := 1.0
	for _, op := range f.operations {
		if op.a*op.d < op.b*op.c { // an exchange
			sign = -sign
		}
	}
	permutation := make([]int, len(f.order))
	for k, row := range f.order {
		permutation[row] = f.pivotRows[k]
	}
	for i := range permutation {
		for j := permutation[i]; j != i; j = permutation[i] {
			permutation[i], permutation[j], sign = permutation[j], j, -sign
		}
	}
	return sign
}
