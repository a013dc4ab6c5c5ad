package lyapunov

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
)

// AlignmentSettings says how alignment indices are measured.
type AlignmentSettings struct {
	// Transient is the number of steps taken before the vectors are made.
	Transient int
	// Steps is the most steps measured, at least 1.
	Steps int
	// Count is the number of vectors, and so the highest order of GALI, from 2 to
	// the system's dimension. 0 means 2.
	Count int
	// Threshold ends the run once SALI is below it. 0 means 1e-16. The indices keep
	// their digits down to 1e-250.
	Threshold float64
	// Progress, if set, is called now and then with a count of measured steps.
	Progress func(done, total int)
}

// AlignmentResult holds alignment indices against time.
type AlignmentResult struct {
	// Steps lists the measured steps at which they were kept: every one up to 1000,
	// then a tenth of a percent apart, and the last.
	Steps []int
	// SALI is the smaller of |u+v| and |u−v| for the first two unit vectors.
	SALI []float64
	// GALI[k], for k from 2 to Count, is the volume that the first k unit vectors span.
	GALI map[int][]float64
	// Aligned is set if SALI fell below the threshold, at the last of Steps.
	Aligned  bool
	Warnings []string
}

// Alignment returns the smaller alignment index, SALI (Skokos, J. Phys. A 34 (2001)
// 10029), and the generalised ones, GALI (Skokos, Bountis and Antonopoulos, Physica D
// 231 (2007) 30). They follow unit tangent vectors that start orthogonal and are never
// made so again.
//
// GALIₖ falls as exp(−t·[(λ₁−λ₂) + … + (λ₁−λₖ)]), and SALI as GALI₂. In a
// conservative map they therefore fall exponentially in chaos, and on a torus stay
// level or fall as a power of t. In a dissipative one they fall whenever λ₁ > λ₂,
// chaos or not. The system must be a [dyn.TangentStepper].
func Alignment(ctx context.Context, sys dyn.System, s AlignmentSettings) (AlignmentResult, error) {
	if err := check.First("lyapunov", checkLengths(s.Transient, s.Steps), check.NonNegative("Threshold", s.Threshold)); err != nil {
		return AlignmentResult{}, err
	}
	count := cmp.Or(s.Count, 2)
	if count < 2 {
		return AlignmentResult{}, fmt.Errorf("lyapunov: Count is %d; alignment needs at least 2 vectors", count)
	}
	t, err := trackWithR(ctx, sys, count)
	if err != nil {
		return AlignmentResult{}, err
	}
	if err := dyn.Advance(ctx, sys, s.Transient); err != nil {
		return AlignmentResult{}, err
	}
	t.reportTo(s.Progress, s.Steps)
	// The unit vectors are Q·u, so the volume of the first k is the product of u's
	// first k diagonal elements, which never cancel however closely the vectors align.
	u, triangle := newTriangle(count), newTriangle(count)
	for j := range count {
		u.row(j)[j] = 1
	}
	r := AlignmentResult{GALI: map[int][]float64{}}
	for next := 1; t.taken < s.Steps && !r.Aligned; {
		if err := cmp.Or(t.advance(ctx, 1), triangle.setR(ctx, t.frame)); err != nil {
			return AlignmentResult{}, err
		}
		if err := u.multiplyBy(ctx, triangle); err != nil {
			return AlignmentResult{}, err
		}
		sali := u.row(1)[1] * math.Sqrt(2/(1+math.Abs(u.row(0)[1])))
		if r.Aligned = sali < cmp.Or(s.Threshold, 1e-16); t.taken == next || t.taken == s.Steps || r.Aligned {
			r.keep(t.taken, sali, u)
			next += max(1, t.taken/1000)
		}
	}
	if intact := t.frame.Intact(); intact < count {
		r.Warnings = append(r.Warnings, fmt.Sprintf("a singular Jacobian destroyed a direction, so the indices of order %d and above are 0", max(intact+1, 2)))
	}
	if err := checkTangent(sys, t.taken); err != nil {
		r.Warnings = append(r.Warnings, "the indices are likely to be wrong: "+err.Error())
	}
	return r, nil
}

func (r *AlignmentResult) keep(step int, sali float64, u triangle) {
	r.Steps, r.SALI = append(r.Steps, step), append(r.SALI, sali)
	volume := 1.0
	for j := 1; j < u.n; j++ {
		volume *= u.row(j)[j]
		r.GALI[j+1] = append(r.GALI[j+1], volume)
	}
}
