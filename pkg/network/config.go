package network

import (
	"errors"
	"fmt"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
)

const (
	// maxValues is the most values, 2 GiB, in the weights or in the state.
	maxValues      = 1 << 28
	maxNeurons     = 1 << 24
	maxDense       = 1 << 14
	defaultHistory = 8
)

var (
	errNotMade    = errors.New("network: a network must be made by New or NewDiffusive")
	errNoMemories = errors.New("network: ProjectionsTo has no memories to project on: the weights are dense, or differ between lanes")
	errDriven     = errors.New("network: a driven network is not a map; leave Drive unset")
)

// Config describes a [Network]. It is a value: a network copies what it needs,
// so one Config may make many networks, in several goroutines. The model's
// parameters have no defaults, and must be finite.
type Config struct {
	// Weights also sets the number of neurons, N.
	Weights Weights
	// Kf and Kr are the decay factors of η and ζ.
	Kf, Kr float64
	// Alpha scales the refractoriness.
	Alpha float64
	// Bias is the input of every neuron. Biases, if it is set instead, gives
	// each of the N its own.
	Bias   float64
	Biases []float64
	// Epsilon, which is positive, is the width of the sigmoid.
	Epsilon float64
	// Start is x(0): N outputs from 0 to 1. η(0) and ζ(0) are zero.
	Start []float64
	// Control is nil for a free network.
	Control control.Controller
	// Drive, if set, makes the network depend on time; see [Network.SetDrive].
	Drive dyn.Drive
	// Order is the order of the updates. By default they are synchronous.
	Order Order
	// History is the number of past outputs kept for a controller with a delay
	// that is switched on later. 0 means 8. The delay of Control is always kept.
	History int
}

func (c Config) validate(n int) error {
	errs := []error{
		check.Finite("Kf", c.Kf), check.Finite("Kr", c.Kr), check.Finite("Alpha", c.Alpha),
		checkEpsilon("Epsilon", c.Epsilon), checkBias(c.Bias, c.Biases, n), check.Vector("Start", c.Start, n),
		check.NonNegative("History", c.History), check.AtMost("History", c.History, maxValues/n), c.Order.validate(n),
	}
	for i, x := range c.Start {
		if x < 0 || x > 1 {
			errs = append(errs, fmt.Errorf("the output Start[%d] is %v; it must be from 0 to 1", i, x))
			break
		}
	}
	return check.First("network", errs...)
}

func checkEpsilon(field string, epsilon float64) error {
	if epsilon > 0 && !check.IsFinite(kernel.Gain(epsilon)) {
		return fmt.Errorf("%s is %v, which is too small to divide by", field, epsilon)
	}
	return check.Positive(field, epsilon)
}

func checkBias(bias float64, biases []float64, n int) error {
	switch {
	case biases == nil:
		return check.Finite("Bias", bias)
	case bias != 0:
		return errors.New("set Bias or Biases, not both")
	}
	return check.Vector("Biases", biases, n)
}

// biasVector returns the bias of each of n neurons, padded for the kernels.
func biasVector(bias float64, biases []float64, n int) []float64 {
	vector := kernel.Aligned(kernel.Pad(n))
	for i := copy(vector, biases); i < n; i++ {
		vector[i] = bias
	}
	return vector
}
