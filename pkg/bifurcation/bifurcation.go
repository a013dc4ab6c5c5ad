// Package bifurcation follows the periodic orbits of a [dyn.Map] as its
// parameters change, and finds where their stability changes.
//
// [Follow] continues an orbit in one parameter and reports each bifurcation on
// the way. [Locate] finds the nearest one of a given kind. [Double] switches to
// the orbit that is born at a flip, and [Switch] to the other branch at a branch
// point. [FollowCurve] continues a bifurcation in two parameters, and finds the
// points of codimension 2 on it. [CurvesFrom] starts the curves that leave such a
// point, and [Tongue] the edges of an Arnold tongue. A map needs no Jacobian, and
// may lie on a torus.
//
// When a solver fails, the error holds a [*dyn.ConvergenceError]. Its Iterate is
// the orbit's points, one after another, then the free parameters and, on a
// Neimark-Sacker curve, the angle.
//
// For the methods, see Yu. A. Kuznetsov, Elements of Applied Bifurcation Theory,
// chapters 5, 9 and 10, and W. Govaerts, Numerical Methods for Bifurcations of
// Dynamical Equilibria (2000).
package bifurcation

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/periodic"
)

// Kind says how a multiplier crosses the unit circle.
type Kind int

// The kinds of point on a branch of orbits.
const (
	// Regular is no bifurcation.
	Regular Kind = iota
	// Fold is a multiplier of 1, where two orbits meet and vanish. It is also
	// called a tangent or saddle-node bifurcation.
	Fold
	// Flip is a multiplier of −1, where the period doubles.
	Flip
	// NeimarkSacker is a complex pair of multipliers on the unit circle.
	NeimarkSacker
	// BranchPoint is a multiplier of 1 at which the orbit goes on and another
	// branch crosses it: a transcritical or pitchfork bifurcation.
	BranchPoint
)

// The points of codimension 2, which lie on curves. Each is told by its multipliers
// alone, so a multiplier of 1 counts as a fold even if it is a branch point's.
const (
	// Cusp is a fold whose coefficient is 0.
	Cusp Kind = BranchPoint + 1 + iota
	// GeneralizedFlip is a flip whose coefficient is 0.
	GeneralizedFlip
	// Chenciner is a Neimark-Sacker point whose coefficient is 0.
	Chenciner
	// Resonance1To1 is a double multiplier of 1, with one eigenvector.
	Resonance1To1
	// Resonance1To2 is a double multiplier of −1, with one eigenvector.
	Resonance1To2
	// Resonance1To3 is a Neimark-Sacker point whose angle is 2π/3.
	Resonance1To3
	// Resonance1To4 is a Neimark-Sacker point whose angle is π/2.
	Resonance1To4
	// FoldFlip has the multipliers 1 and −1.
	FoldFlip
	// FoldNeimarkSacker has 1 and a complex pair on the unit circle.
	FoldNeimarkSacker
	// FlipNeimarkSacker has −1 and a complex pair on the unit circle.
	FlipNeimarkSacker
	// DoubleNeimarkSacker has two complex pairs on the unit circle.
	DoubleNeimarkSacker
)

var kindNames = [...]string{
	"regular point", "fold", "flip", "Neimark-Sacker point", "branch point",
	"cusp", "generalised flip", "Chenciner point", "1:1 resonance", "1:2 resonance", "1:3 resonance", "1:4 resonance",
	"fold-flip", "fold-Neimark-Sacker point", "flip-Neimark-Sacker point", "double Neimark-Sacker point",
}

// String returns the kind's name in words.
func (k Kind) String() string {
	if k < Regular || int(k) >= len(kindNames) {
		return fmt.Sprintf("Kind(%d)", int(k))
	}
	return kindNames[k]
}

// nearest returns the value nearest to mu that a multiplier has at such a point.
func (k Kind) nearest(mu complex128) complex128 {
	switch k {
	case Flip:
		return -1
	case NeimarkSacker:
		return cmplx.Rect(1, math.Abs(cmplx.Phase(mu)))
	default:
		return 1
	}
}

// Point is a periodic orbit at particular values of its map's parameters.
type Point struct {
	// Kind is the bifurcation that happens here, if any.
	Kind Kind
	// Param names the parameter that was varied, and Value is its value. On a
	// curve, it is the first of the two.
	Param string
	Value float64
	// Map has every parameter at its value here.
	Map dyn.Map
	// Cycle is the orbit.
	Cycle periodic.Cycle
	// Critical is the position in Cycle.Multipliers of the one that is on the
	// unit circle, the upper one of a pair. It is 0 at a Regular point.
	Critical int
	// Angle is the argument of that multiplier: 0 at a fold, π at a flip, and
	// between the two at a Neimark-Sacker point.
	Angle float64
	// Coefficient is that of the normal form of the Period-th iterate at the
	// cycle's first point, scaled by the unit eigenvector in Cycle.Eigenvectors:
	//
	//	fold            a in ξ → ξ + aξ²
	//	flip            c in ξ → −ξ + cξ³
	//	Neimark-Sacker  Re d in z → exp(iθ)·z·(1 + d|z|²)
	//
	// It is 0 at other kinds of point, and NaN if it cannot be computed.
	Coefficient float64
	// CoefficientErr estimates its error: that of rounding for a typed map, and
	// that of finite differences too for a Go function.
	CoefficientErr float64

	arrival []float64 // at a branch point, the direction of the branch that it was found on
	foundOn Kind      // at a point of codimension 2, the kind of that curve
}

// Criticality returns "supercritical" for a flip with a positive Coefficient, or a
// Neimark-Sacker point with a negative one. The doubled orbit or closed curve that
// is born there attracts within the centre manifold. For the other sign it returns
// "subcritical", and if the sign is within the error, "degenerate". For other
// kinds of point it returns "".
func (p Point) Criticality() string {
	switch {
	case p.Kind != Flip && p.Kind != NeimarkSacker:
		return ""
	case estimate{p.Coefficient, p.CoefficientErr}.sign() == 0:
		return "degenerate"
	case (p.Coefficient > 0) == (p.Kind == Flip):
		return "supercritical"
	}
	return "subcritical"
}

// mark makes p a bifurcation of that kind, whose multiplier is the nearest to
// mu. Of two that are equal, it takes the one whose eigenvector is along v.
func (p *Point) mark(kind Kind, mu complex128, v []complex128) {
	p.Kind, p.Angle = kind, math.Abs(cmplx.Phase(mu))
	p.Critical = argMin(len(p.Cycle.Multipliers), func(i int) float64 {
		return cmplx.Abs(p.Cycle.Multipliers[i]-mu) - 1e-6*alignment(eigenvector(p.Cycle, i), v)
	})
}

// nearestMultiplier returns the position of the multiplier that is nearest to mu.
func nearestMultiplier(multipliers []complex128, mu complex128) int {
	return argMin(len(multipliers), func(i int) float64 { return cmplx.Abs(multipliers[i] - mu) })
}

// eigenvector returns that of multiplier i at the cycle's first point.
func eigenvector(c periodic.Cycle, i int) []complex128 {
	v := make([]complex128, len(c.Multipliers))
	for row := range v {
		v[row] = c.Eigenvectors[0].At(row, i)
	}
	return v
}

// alignment returns the cosine of the angle between two complex lines.
func alignment(u, v []complex128) float64 {
	return cmplx.Abs(cmplxs.Dot(u, v)) / (cmplxs.Norm(u, 2) * cmplxs.Norm(v, 2))
}

func argMin(n int, cost func(i int) float64) int {
	best, least := 0, math.Inf(1)
	for i := range n {
		if c := cost(i); c < least {
			best, least = i, c
		}
	}
	return best
}

// multiplierShift returns how far the multipliers have moved, with the plane shrunk into
// the unit disc so that a large one may change by a large amount.
func multiplierShift(from, to []complex128) float64 {
	shrunk := func(z complex128) complex128 { return cmplx.Rect(1-1/(1+cmplx.Abs(z)), cmplx.Phase(z)) }
	free := make([]complex128, len(to))
	for i, z := range to {
		free[i] = shrunk(z)
	}
	farthest := 0.0
	for _, z := range from {
		z = shrunk(z)
		i := argMin(len(free), func(i int) float64 { return cmplx.Abs(free[i] - z) })
		farthest = max(farthest, cmplx.Abs(free[i]-z))
		free = append(free[:i], free[i+1:]...)
	}
	return farthest
}
