// Package solve finds the roots of sparse nonlinear systems by Newton's method,
// and follows curves of roots by pseudo-arclength continuation.
package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/internal/check"
)

// maxUncertainty is how far, in scaled units, rounding may leave a root
// undetermined. Past it the root is not isolated, or lies at infinity.
const maxUncertainty = 1e-3

// System sets f to the residuals of its equations at x. Unless jac is nil, it
// also adds their derivatives to jac, which is zero on entry. Where the
// equations are not defined, it sets a residual to NaN.
type System func(f []float64, jac *Matrix, x []float64)

// Settings controls Newton's method. The zero value is sound.
type Settings struct {
	// Scale holds the typical size of each unknown, in which steps are
	// measured. nil means the larger of 1 and the size of the guess.
	Scale []float64
	// Tolerance is the scaled step that ends the iteration. 0 means 1e-10.
	Tolerance float64
	// MaxResidual is the largest residual that a root may have, however small
	// the step. 0 means 1e-6 times the largest scale, or 1e-6 if that is more.
	MaxResidual float64
	// MaxIterations limits the steps. 0 means 50.
	MaxIterations int
	// MinDamping is the smallest fraction of a step that is tried. 0 means
	// 1e-4, and 1 gives up as soon as a full step does not help.
	MinDamping float64
}

// Check refuses a Tolerance or MaxIterations, as a user gave them, out of range.
func (s Settings) Check() error {
	if s.Tolerance > 1e-3 {
		return fmt.Errorf("the Tolerance is %v; it must be at most 1e-3", s.Tolerance)
	}
	return cmp.Or(check.NonNegative("Tolerance", s.Tolerance), check.NonNegative("MaxIterations", s.MaxIterations))
}

// Root is a solution of a [System].
type Root struct {
	X []float64
	// Residual is the largest error of any equation.
	Residual float64
	// Step is the scaled size of the last Newton step.
	Step float64
	// Uncertainty estimates how far, in scaled units, rounding errors in the
	// equations can move the root.
	Uncertainty float64
	Iterations  int
}

// Isolated reports whether the equations fix the root. Only a guess that already
// solved them is returned if they do not.
func (r Root) Isolated() bool { return r.Uncertainty <= maxUncertainty }

// Solver holds the work space of Newton's method, for a caller that solves many
// systems. Its zero value is ready, and it serves one goroutine.
type Solver struct {
	sys      System
	jacobian Matrix
	factors  Factors

	scale, x, f, step     []float64
	trial, trialF, second []float64
}

// Newton solves the square system sys from guess. It damps its steps by the
// natural monotonicity test (Deuflhard, Newton Methods for Nonlinear Problems,
// 2004) and stops on their size, so the scaling of the equations does not
// matter, nor does a residual that rounding keeps from falling.
//
// The error is the context's or a [*ConvergenceError], and has no prefix.
func Newton(ctx context.Context, sys System, guess []float64, s Settings) (Root, error) {
	return new(Solver).Newton(ctx, sys, guess, s)
}

// Newton is the function [Newton], in the solver's work space.
func (w *Solver) Newton(ctx context.Context, sys System, guess []float64, s Settings) (Root, error) {
	w.begin(sys, guess, s.Scale)
	tolerance, limit := cmp.Or(s.Tolerance, 1e-10), cmp.Or(s.MaxIterations, 50)
	maxResidual := cmp.Or(s.MaxResidual, 1e-6*max(1, slices.Max(w.scale)))
	damping := 1.0
	for iteration := 0; ; iteration++ {
		if err := ctx.Err(); err != nil {
			return Root{}, err
		}
		w.jacobian.Reset(len(w.x))
		sys(w.f, &w.jacobian, w.x)
		if !check.IsFinite(MaxNorm(w.f)) || !w.factors.Factor(ctx, &w.jacobian, w.scale) {
			return Root{}, cmp.Or(ctx.Err(), w.failure(NotFinite, iteration))
		}
		if iteration == limit {
			return Root{}, w.failure("Newton's method ran out of iterations", iteration)
		}
		w.factors.Solve(w.step, w.f)
		size, length := w.measure(w.step)
		damping = min(1, 4*damping)
		if size <= 100*tolerance {
			damping = 1
		}
		for !w.monotone(damping, length) {
			if err := ctx.Err(); err != nil {
				return Root{}, err
			}
			if (size <= 100*tolerance || w.atRoundingLevel(w.f)) && MaxNorm(w.f) <= maxResidual {
				return w.root(size, iteration)
			}
			if size <= maxUncertainty && MaxNorm(w.f) <= maxResidual && w.truncatedStep() {
				return w.root(size, iteration+1)
			}
			if damping /= 2; damping < cmp.Or(s.MinDamping, 1e-4) {
				return Root{}, w.failure("Newton's method stalled away from any root", iteration)
			}
		}
		w.x, w.trial, w.f, w.trialF = w.trial, w.x, w.trialF, w.f
		if size <= tolerance && MaxNorm(w.f) <= maxResidual {
			return w.root(size, iteration+1)
		}
	}
}

func (w *Solver) begin(sys System, guess, scale []float64) {
	w.sys = sys
	for _, v := range [...]*[]float64{&w.scale, &w.x, &w.f, &w.step, &w.trial, &w.trialF, &w.second} {
		*v = resize(*v, len(guess))
	}
	copy(w.x, guess)
	setScale(w.scale, scale, guess)
}

// setScale sets dst to scale or, if that is nil, to the default scale at x.
func setScale(dst, scale, x []float64) {
	for i, v := range x {
		dst[i] = max(1, math.Abs(v))
	}
	copy(dst, scale)
}

// measure returns the maximum and Euclidean norms of a step, in scaled units.
func (w *Solver) measure(step []float64) (size, length float64) {
	for i, v := range step {
		v = math.Abs(v / w.scale[i])
		size, length = max(size, v), length+v*v
	}
	return size, math.Sqrt(length)
}

// monotone tries that fraction of the step, whose full length is given. It
// reports whether the next step, with the same Jacobian, would be shorter.
func (w *Solver) monotone(damping, length float64) bool {
	floats.AddScaledTo(w.trial, w.x, -damping, w.step)
	if length == 0 || !check.IsFinite(length) {
		return false
	}
	w.sys(w.trialF, nil, w.trial)
	w.factors.Solve(w.second, w.trialF)
	_, next := w.measure(w.second)
	return next <= (1-damping/4)*length
}

// rounding returns the error in equation i that rounding the unknowns makes.
func (w *Solver) rounding(i int) float64 {
	sum := 0.0
	for _, e := range w.jacobian.rows[i] {
		sum += math.Abs(e.value) * max(w.scale[e.col], math.Abs(w.x[e.col]))
	}
	return epsilon * sum
}

// noise is rounding, but allows for a derivative that is small because terms of
// ordinary size cancel in it, as f′(x) and 1 do near a fold.
func (w *Solver) noise(i int) float64 { return max(w.rounding(i), epsilon*min(1, w.scale[i])) }

func (w *Solver) atRoundingLevel(residuals []float64) bool {
	for i, f := range residuals {
		if !(math.Abs(f) <= 8*w.noise(i)) {
			return false
		}
	}
	return true
}

// truncatedStep takes a step that leaves out the singular directions, if that solves
// the equations. At a multiple root, steps along them are noise, and keep the
// residual from falling.
func (w *Solver) truncatedStep() bool {
	if w.factors.isDense {
		return false
	}
	w.factors.solve(w.second, w.f, 1e-7)
	w.sys(w.trialF, nil, floats.SubTo(w.trial, w.x, w.second))
	if !w.atRoundingLevel(w.trialF) {
		return false
	}
	w.x, w.trial, w.f, w.trialF = w.trial, w.x, w.trialF, w.f
	return true
}

func (w *Solver) root(step float64, iterations int) (Root, error) {
	for i := range w.trialF {
		w.trialF[i] = w.noise(i) * math.Sin(float64(i*i+1)) // signs that follow no symmetry
	}
	w.factors.Solve(w.second, w.trialF)
	uncertainty, _ := w.measure(w.second)
	// A guess that already solves the equations is a root, isolated or not.
	if !(uncertainty <= maxUncertainty) && iterations > 0 {
		return Root{}, w.failure(Singular, iterations)
	}
	return Root{slices.Clone(w.x), MaxNorm(w.f), step, uncertainty, iterations}, nil
}

// ConvergenceError reports that no root was reached. Callers convert it to the
// dyn.ConvergenceError that users get, which has the same fields.
type ConvergenceError struct {
	Reason     string
	Iterate    []float64
	Residual   float64
	Iterations int
}

func (f *ConvergenceError) Error() string { return f.Reason }

// NotFinite is the Reason of a failure at a point where the system is not defined.
const NotFinite = "the equations or their derivatives are not finite"

// Singular is the Reason of a failure at a point where the equations hold, but
// do not fix the unknowns.
const Singular = "the equations are singular, so that the root is not isolated"

func (w *Solver) failure(reason string, iterations int) error {
	return &ConvergenceError{Reason: reason, Iterate: slices.Clone(w.x), Residual: MaxNorm(w.f), Iterations: iterations}
}

// MaxNorm returns the greatest absolute value. It is NaN if any value is.
func MaxNorm(values []float64) float64 {
	largest := 0.0
	for _, v := range values {
		largest = max(largest, math.Abs(v))
	}
	return largest
}
