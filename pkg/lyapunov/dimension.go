package lyapunov

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
)

// KaplanYorke returns the Lyapunov dimension k + (λ₁+…+λₖ)/|λₖ₊₁|, where k is
// the most exponents whose sum is not negative. If all of the system's exponents
// have such a sum it is Dim, and if all of only some have, the error is a
// [*ShortSpectrumError].
//
// The formula jumps where λ₁ passes zero. So if λ₁ cannot be told from zero, the
// leading exponents that cannot count as zero, and an invariant circle has the
// dimension 1 whichever sign the run has left.
//
// See Frederickson, Kaplan, Yorke and Yorke, J. Differential Equations 49 (1983) 185.
func (r Result) KaplanYorke() (Estimate, error) {
	if err := r.validate(); err != nil {
		return Estimate{}, err
	}
	neutral := 0
	for neutral < len(r.Exponents) && math.Abs(r.Exponents[neutral]) < r.resolution(neutral) {
		neutral++
	}
	dimension, sum := Estimate{Warnings: r.Warnings}, 0.0
	if neutral > 0 && !r.onTorus() {
		dimension.Warnings = append(slices.Clip(r.Warnings), fmt.Sprintf("the largest exponent, %.2g ± %.2g, cannot be told from zero, "+
			"where the dimension jumps; it was taken not to be negative; raise Steps to be sure", r.Exponents[0], r.StdErr[0]))
	}
	for k, exponent := range r.Exponents {
		if k < neutral {
			exponent = max(exponent, 0)
		}
		if sum+exponent >= 0 {
			sum += exponent
			continue
		}
		if dimension.Value = float64(k) - sum/exponent; k > 0 && !math.IsInf(exponent, -1) {
			dimension.StdErr = r.combination(append(slices.Repeat([]float64{-1 / exponent}, k), sum/(exponent*exponent)))
		}
		return dimension, nil
	}
	count := len(r.Exponents)
	if count < r.Dim {
		return Estimate{}, &ShortSpectrumError{"Kaplan-Yorke dimension", count, r.Dim}
	}
	dimension.Value = float64(count)
	// A sum that may be negative after all leaves room for a smaller dimension.
	if last := r.Exponents[count-1]; neutral < count && last < 0 {
		if stdErr := r.combination(slices.Repeat([]float64{1}, count)); sum < 3*stdErr {
			dimension.StdErr = stdErr / -last
		}
	}
	return dimension, nil
}

// onTorus reports whether the first vector's length only swung, as it does on an
// invariant circle or torus. In weak chaos it wanders much further.
func (r Result) onTorus() bool {
	steps := float64(r.HistorySteps[len(r.HistorySteps)-1])
	return math.Abs(r.Exponents[0])*steps <= swing && r.StdErr[0]*steps <= 4*swing
}

// Dimension is a Kaplan-Yorke dimension, with the spectrum that it came from.
type Dimension struct {
	Estimate
	Spectrum Result
}

// KaplanYorke measures the Lyapunov dimension of sys with as many exponents as it
// needs. s.Count is only a first guess, and 0 means 8. Whenever the exponents prove
// too few, which mostly shows after an eighth of the steps, it starts again with
// twice as many. The result is that of [Spectrum] with the last Count.
//
// A network or an orbit is taken back for each new start, and so ends Transient+Steps
// further on. A system that is no [dyn.Linearizer] goes on from where it is.
func KaplanYorke(ctx context.Context, sys dyn.System, s Settings) (Dimension, error) {
	if err := checkSystem(sys); err != nil {
		return Dimension{}, err
	}
	start := checkpoint(sys)
	for s.Count = min(cmp.Or(s.Count, 8), sys.Dim()); ; s.Count = min(2*s.Count, sys.Dim()) {
		var d Dimension
		var err error
		if d.Spectrum, err = spectrum(ctx, sys, s, stopIfShort); err == nil {
			d.Estimate, err = d.Spectrum.KaplanYorke()
		}
		if _, short := errors.AsType[*ShortSpectrumError](err); err == nil {
			return d, nil
		} else if !short {
			return Dimension{}, err
		}
		if start != nil {
			start.Rewind()
		}
	}
}

// stopIfShort ends a run whose vectors, after an eighth of it, still span a growing volume.
func stopIfShort(r *run) error {
	if blocks, _ := r.growth.Dims(); r.ended == (blocks+7)/8 && r.frame.Count < r.linear.Dim() && mat.Sum(r.growth) > 0 {
		return &ShortSpectrumError{}
	}
	return nil
}
