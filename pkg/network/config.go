package network

import (
	"errors"
	"fmt"
	"slices"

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
	errNoMemories = errors.New("network: ProjectionsTo has no memories to project on: the weights store none, or they differ between lanes")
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
	// Kfs, Krs, Alphas and Epsilons, each set instead of its singular, give each
	// of the N neurons a value of its own.
	Kfs, Krs, Alphas, Epsilons []float64
	// Activation is the output function. By default it is the logistic one.
	Activation Activation
	// Start is x(0): N outputs from 0 to 1, or within the Activation's range. If
	// all are ±1, they stand for on and off. η(0) and ζ(0) are zero.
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
	// ReducedTangent keeps the reduced tangent of [Network.Linearize] under a Clamp
	// on ζ, DelayFeedback and Pinning. A long spectrum is then several times as
	// quick. Its exponents agree with the default's within their errors, not bit for bit.
	ReducedTangent bool
}

func (c *Config) validate(n int) error {
	epsilon := checkEach("Epsilon", c.Epsilon, "Epsilons", c.Epsilons, n)
	if c.Epsilons == nil {
		epsilon = checkEpsilon("Epsilon", c.Epsilon)
	} else if epsilon == nil {
		epsilon = checkEpsilon("the least of Epsilons", slices.Min(c.Epsilons))
	}
	return check.First("network",
		checkEach("Kf", c.Kf, "Kfs", c.Kfs, n), checkEach("Kr", c.Kr, "Krs", c.Krs, n), checkEach("Alpha", c.Alpha, "Alphas", c.Alphas, n),
		epsilon, checkBias(c.Bias, c.Biases, n), c.Activation.validate(), check.Vector("Start", c.Start, n),
		check.NonNegative("History", c.History), check.AtMost("History", c.History, maxValues/n), c.Order.validate(n))
}

func checkEpsilon(field string, epsilon float64) error {
	if epsilon > 0 && !check.IsFinite(kernel.Gain(epsilon)) {
		return fmt.Errorf("%s is %v, which is too small to divide by", field, epsilon)
	}
	return check.Positive(field, epsilon)
}

func checkBias(bias float64, biases []float64, n int) error {
	return checkEach("Bias", bias, "Biases", biases, n)
}

// checkEach checks a parameter that is given for all neurons, or for each.
func checkEach(singular string, all float64, plural string, each []float64, n int) error {
	switch {
	case each == nil:
		return check.Finite(singular, all)
	case all != 0:
		return fmt.Errorf("set %s or %s, not both", singular, plural)
	}
	return check.Vector(plural, each, n)
}

// biasVector returns the bias of each of n neurons, padded for the kernels.
func biasVector(bias float64, biases []float64, n int) []float64 {
	vector := kernel.Aligned(kernel.Pad(n))
	for i := copy(vector, biases); i < n; i++ {
		vector[i] = bias
	}
	return vector
}
