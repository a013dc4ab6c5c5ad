package network

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
)

type shape int

const (
	logistic shape = iota
	tanh
	piecewiseLinear
	heaviside
	custom
)

// Activation is a neuron's output function f, which is applied to
// u = (η+ζ)/Epsilon. The zero Activation is the logistic function 1/(1+exp(-u)).
//
// Each has an output that means off and one that means on. They say what a start
// of ±1 stands for, and how near the outputs are to a pattern.
type Activation struct {
	shape   shape
	off, on float64
	f       func(u float64) (x, slope float64)
}

// Tanh returns the output function tanh(u), for which off is −1 and on is 1.
func Tanh() Activation { return Activation{shape: tanh, off: -1, on: 1} }

// PiecewiseLinear returns the output function (off+on)/2 + u, cut off at off and on.
func PiecewiseLinear(off, on float64) Activation {
	return Activation{shape: piecewiseLinear, off: off, on: on}
}

// Heaviside returns the step function, which is on from u = 0 up, and off below.
// It needs no Epsilon. Its slope is taken as 0, so Lyapunov exponents show only
// the decay between its jumps.
func Heaviside(off, on float64) Activation { return Activation{shape: heaviside, off: off, on: on} }

// CustomActivation returns an output function of your own. f gives the output and
// its derivative at u, and must be safe to call from several goroutines. Its
// outputs need not lie between off and on.
func CustomActivation(f func(u float64) (x, slope float64), off, on float64) Activation {
	return Activation{shape: custom, off: off, on: on, f: f}
}

func (a *Activation) levels() (off, on float64) {
	if a.shape == logistic {
		return 0, 1
	}
	return a.off, a.on
}

func (a *Activation) validate() error {
	if off, on := a.levels(); !(off < on) || !check.IsFinite(on-off) {
		return fmt.Errorf("the Activation is off at %v and on at %v; they must be finite, and off the lower", off, on)
	}
	if a.shape == custom && a.f == nil {
		return errors.New("the function of CustomActivation is nil")
	}
	return nil
}

// start returns x(0). If every value is ±1, they stand for on and off.
func (a *Activation) start(values []float64) ([]float64, error) {
	off, on := a.levels()
	if !slices.ContainsFunc(values, func(x float64) bool { return math.Abs(x) != 1 }) {
		outputs := slices.Repeat([]float64{on}, len(values))
		for i, sign := range values {
			if sign < 0 {
				outputs[i] = off
			}
		}
		return outputs, nil
	}
	if i := slices.IndexFunc(values, func(x float64) bool { return x < off || x > on }); i >= 0 && a.shape != custom {
		return nil, fmt.Errorf("the output Start[%d] is %v; it must be from %v to %v, unless all are ±1", i, values[i], off, on)
	}
	return values, nil
}

// at returns the output at the potential y, and its derivative with respect to
// y/epsilon. gain is kernel.Gain(epsilon).
func (a *Activation) at(y, epsilon, gain float64) (x, slope float64) {
	switch {
	case a.shape == logistic:
		return kernel.OutputSlope(y, gain)
	case a.shape == tanh:
		return kernel.Tanh(y, gain)
	case math.IsNaN(y):
		return y, y
	case a.shape == custom:
		return a.f(y / epsilon)
	case a.shape == piecewiseLinear:
		if x = float64((a.off+a.on)/2) + y/epsilon; a.off < x && x < a.on {
			return x, 1
		}
	}
	if y < 0 {
		return a.off, 0
	}
	return a.on, 0
}
