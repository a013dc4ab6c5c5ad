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
// The formula jumps from 0 to 1 where λ₁ passes zero. On an invariant circle or
// torus, where tangent vectors only swing in length, the exponents that cannot be
// told from zero count as zero, whichever sign the run has left. Elsewhere such a
// λ₁ brings a warning, and a standard error that covers the jump.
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
	if neutral == 0 {
		return r.kaplanYorke(0)
	}
	// A wide swing stays within a few times the scatter of one block, where a random walk
	// goes as far as the standard error of them all.
	reach, steps := r.reach(), float64(r.HistorySteps[len(r.HistorySteps)-1])
	if reach <= 2*swing {
		return r.kaplanYorke(neutral)
	}
	if reach > min(0.6*r.StdErr[0]*steps, 5*swing) {
		neutral = 0
	}
	dimension, err := r.kaplanYorke(neutral)
	if err == nil {
		dimension.StdErr = max(dimension.StdErr, 0.5)
		dimension.Warnings = append(slices.Clip(r.Warnings), fmt.Sprintf("the largest exponent, %.2g ± %.2g, cannot be told from zero, "+
			"where the dimension jumps between 0 and 1; raise Steps", r.Exponents[0], r.StdErr[0]))
	}
	return dimension, err
}

// reach returns the most nats by which the first vector had grown or shrunk at the end of a block.
func (r Result) reach() (nats float64) {
	if r.History == nil || r.History.RawMatrix().Rows != len(r.HistorySteps) {
		return math.Inf(1)
	}
	for b, steps := range r.HistorySteps {
		nats = max(nats, math.Abs(r.History.At(b, 0))*float64(steps))
	}
	return nats
}

// kaplanYorke applies the formula, with none of the first neutral exponents below zero.
func (r Result) kaplanYorke(neutral int) (Estimate, error) {
	dimension, sum := Estimate{Warnings: r.Warnings}, 0.0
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
