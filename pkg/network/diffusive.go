package network

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/rng"
)

// DiffusiveConfig describes a [Diffusive] network. Like a [Config] it is a
// value, and the model's parameters have no defaults.
type DiffusiveConfig struct {
	// K is the decay factor, and Alpha scales the refractoriness.
	K, Alpha float64
	// Epsilon, which is positive, is the width of the sigmoid.
	Epsilon float64
	// Each link has a weight of its own, uniform within Weight·(1±WeightDisorder),
	// with no factor 1/N. Symmetric gives both directions the same one.
	Weight, WeightDisorder float64
	Symmetric              bool
	// Each neuron has an input of its own, uniform within Bias·(1±BiasDisorder).
	Bias, BiasDisorder float64
	// Seed chooses the disorder. One seed gives the same deviations, scaled, for
	// every strength of disorder.
	Seed uint64
	// Weights, an N×N matrix, and Biases may be set instead of Weight and Bias.
	Weights mat.Matrix
	Biases  []float64
	// Start is y(0). Its length, from 1 to 16384, is the number of neurons, N.
	Start []float64
	// Drive, if set, makes the network depend on time; see [Diffusive.SetDrive].
	Drive dyn.Drive
	// ReducedTangent lets [Diffusive.Linearize] take N² operations a step, not N³, if all
	// links have one weight. The exponents agree with the default's but for rounding.
	ReducedTangent bool
}

// Diffusive is a network with one internal state y for each neuron, whose
// outputs x = f(y) are coupled through their differences:
//
//	y_i(t+1) = K·y_i - Alpha·x_i + Σ_j w_ij·(x_j - x_i) + a_i
//
// It is a [dyn.System], and [NewDiffusive] makes one. The model is from Mizutani
// and Shimohara, "Heterogeneity enhanced order in a chaotic neural network".
type Diffusive struct {
	size    int
	epsilon float64
	rule    kernel.Rule
	weights kernel.Panel // with -Σ_j w_ij on the diagonal
	// neurons.Eta is y, and neurons.Zeta is work space.
	neurons  kernel.Neurons
	x, zeros []float64
	driving  *driving // nil without a drive
	time     int
	tangent  *diffusiveTangent
	reduce   bool // DiffusiveConfig.ReducedTangent
}

// NewDiffusive returns the network that c describes, at time 0.
func NewDiffusive(c DiffusiveConfig) (*Diffusive, error) {
	n := len(c.Start)
	if err := c.validate(); err != nil {
		return nil, err
	}
	weights, err := c.coupling()
	if err != nil {
		return nil, err
	}
	kernel.NoteMissingFMA()
	biases := c.Biases
	if biases == nil {
		biases = dyn.Uniform(n, -1, 1, rng.Derive(c.Seed, 0))
		for i, u := range biases {
			biases[i] = disordered(c.Bias, c.BiasDisorder, u)
		}
	}
	if err := check.First("network", check.AllFinite("the disordered Bias", biases)); err != nil {
		return nil, err
	}
	template := Diffusive{
		size: n, epsilon: c.Epsilon, weights: weights, zeros: kernel.Aligned(kernel.Pad(n)), reduce: c.ReducedTangent,
		rule:    kernel.Rule{Kf: c.K, Scale: 1, MinusAlpha: -c.Alpha, Gain: kernel.Gain(c.Epsilon)},
		neurons: kernel.Neurons{Bias: biasVector(0, biases, n)},
	}
	d := template.Clone()
	d.setState(c.Start)
	if err := d.SetDrive(c.Drive); err != nil {
		return nil, err
	}
	return d, nil
}

func disordered(mean, disorder, u float64) float64 { return float64(mean * (1 + float64(disorder*u))) }

func (c DiffusiveConfig) validate() error {
	n := len(c.Start)
	errs := []error{
		check.Finite("K", c.K), check.Finite("Alpha", c.Alpha), checkEpsilon("Epsilon", c.Epsilon),
		check.Positive("the length of Start", n), check.AtMost("the length of Start", n, maxDense), check.AllFinite("Start", c.Start),
		check.Finite("Weight", c.Weight), check.NonNegative("WeightDisorder", c.WeightDisorder),
		checkBias(c.Bias, c.Biases, n), check.NonNegative("BiasDisorder", c.BiasDisorder),
	}
	if c.Weights != nil && (c.Weight != 0 || c.WeightDisorder != 0 || c.Symmetric) {
		errs = append(errs, errors.New("with Weights, leave Weight, WeightDisorder and Symmetric unset"))
	}
	if c.Biases != nil && c.BiasDisorder != 0 {
		errs = append(errs, errors.New("with Biases, leave BiasDisorder unset"))
	}
	return check.First("network", errs...)
}

func (c DiffusiveConfig) coupling() (kernel.Panel, error) {
	n, links := len(c.Start), c.Weights
	if links == nil {
		drawn := mat.NewDense(n, n, dyn.Uniform(n*n, -1, 1, rng.Derive(c.Seed, 1)))
		for i := range n {
			for j, u := range drawn.RawRowView(i) {
				if c.Symmetric && j < i {
					drawn.Set(i, j, drawn.At(j, i))
				} else {
					drawn.Set(i, j, disordered(c.Weight, c.WeightDisorder, u))
				}
			}
		}
		links = drawn
	}
	w, err := Dense(links).WithoutDiagonal().build()
	if err != nil {
		return kernel.Panel{}, err
	}
	if w.size != n {
		return kernel.Panel{}, fmt.Errorf("network: Weights has %d rows, but Start has %d values", w.size, n)
	}
	for i := range n {
		sum := 0.0
		for j := range n {
			sum += w.Write.At(j, i)
		}
		w.Write.Set(i, i, -sum)
	}
	return w.Write, nil
}

// Size returns the number of neurons.
func (d *Diffusive) Size() int { return d.size }

// Dim returns the length of the state, which is Size.
func (d *Diffusive) Dim() int { return d.size }

// Time returns the number of steps taken.
func (d *Diffusive) Time() int { return d.time }

// Step advances the network by one time step.
func (d *Diffusive) Step() {
	if d.size > 0 {
		d.step(&d.weights, d.x)
	}
}

// step takes a step in which the neurons' fields are the product of weights and sources.
func (d *Diffusive) step(weights *kernel.Panel, sources []float64) {
	v := &d.neurons
	kernel.Integrate(&d.rule, v, d.x, weights, sources, 0, len(d.x))
	kernel.Combine(v.Eta, 1, v.Zeta, 1, v.Eta)
	if d.time++; d.driving != nil {
		floats.Add(v.Eta[:d.size], d.driving.Kick)
		d.tune(d.driving.at(d.time))
	}
	kernel.Activate(d.x, v.Eta, d.zeros, d.rule.Gain)
	if d.time%tidyEvery == 0 {
		kernel.Flush(v.Eta)
	}
}

// Advance takes that many steps.
func (d *Diffusive) Advance(steps int) {
	for range steps {
		d.Step()
	}
}

// State returns a copy of y.
func (d *Diffusive) State() []float64 { return slices.Clone(d.neurons.Eta[:d.size]) }

// StateTo copies y into dst, which has N elements.
func (d *Diffusive) StateTo(dst []float64) { copy(dst, d.neurons.Eta[:d.size]) }

// SetState moves the network to y.
func (d *Diffusive) SetState(y []float64) error {
	if d.size == 0 {
		return errNotMade
	}
	if err := check.First("network", check.Vector("the state", y, d.size)); err != nil {
		return err
	}
	d.setState(y)
	return nil
}

func (d *Diffusive) setState(y []float64) {
	copy(d.neurons.Eta, y)
	clear(d.neurons.Zeta)
	kernel.Activate(d.x, d.neurons.Eta, d.zeros, d.rule.Gain)
}

// Output returns a copy of the outputs x.
func (d *Diffusive) Output() []float64 { return slices.Clone(d.x[:d.size]) }

// OutputTo copies the outputs into dst, which has N elements.
func (d *Diffusive) OutputTo(dst []float64) { copy(dst, d.x[:d.size]) }

// MeanField returns the mean of y.
func (d *Diffusive) MeanField() float64 {
	sum := 0.0
	for _, y := range d.neurons.Eta[:d.size] {
		sum += y
	}
	return sum / float64(d.size)
}

// Clone returns a copy that goes on exactly as d does.
func (d *Diffusive) Clone() *Diffusive {
	c, padded := *d, kernel.Pad(d.size)
	c.neurons.Eta, c.neurons.Zeta, c.x = kernel.Aligned(padded), kernel.Aligned(padded), kernel.Aligned(padded)
	if c.driving, c.tangent = d.driving.clone(), nil; c.driving != nil {
		c.tune(c.driving.at(c.time))
	}
	copy(c.neurons.Eta, d.neurons.Eta)
	copy(c.x, d.x)
	return &c
}
