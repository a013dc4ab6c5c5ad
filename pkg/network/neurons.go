package network

import (
	"slices"

	"example.org/itinera/pkg/internal/kernel"
)

// variety is what sets a network's neurons apart from identical logistic ones.
// It never changes, so clones share it.
type variety struct {
	activation Activation
	// Each is nil if the neurons share that parameter, and padded otherwise.
	kf, kr, minusAlpha, epsilon, gain []float64
	zeros                             []float64
}

// newVariety returns nil for identical logistic neurons.
func newVariety(c *Config, n int) *variety {
	if c.Activation.shape == logistic && c.Kfs == nil && c.Krs == nil && c.Alphas == nil && c.Epsilons == nil {
		return nil
	}
	padded := func(values []float64, convert func(float64) float64) []float64 {
		if values == nil {
			return nil
		}
		vector := kernel.Aligned(kernel.Pad(n))
		for i, v := range values {
			vector[i] = convert(v)
		}
		return vector
	}
	same := func(v float64) float64 { return v }
	return &variety{
		activation: c.Activation, kf: padded(c.Kfs, same), kr: padded(c.Krs, same),
		minusAlpha: padded(c.Alphas, func(alpha float64) float64 { return -alpha }),
		epsilon:    padded(c.Epsilons, same), gain: padded(c.Epsilons, kernel.Gain), zeros: kernel.Aligned(kernel.Pad(n)),
	}
}

// sharedParams returns those of the names that have one value for all neurons.
func (v *variety) sharedParams(names ...string) []string {
	if v == nil {
		return names
	}
	own := map[string][]float64{"kf": v.kf, "kr": v.kr, "alpha": v.minusAlpha, "epsilon": v.epsilon}
	return slices.DeleteFunc(names, func(name string) bool { return own[name] != nil })
}

// OutputLevels returns the outputs that mean off and on: 0 and 1, unless the
// [Activation] has others. Package recall measures distances by them.
func (n *Network) OutputLevels() (off, on float64) {
	if n.variety == nil {
		return 0, 1
	}
	return n.variety.activation.levels()
}

// ruleOf returns the parameters of neuron i, but for its Gain.
func (n *Network) ruleOf(i int) kernel.Rule {
	rule := n.rule
	if v := n.variety; v != nil {
		rule.Kf, rule.Kr, rule.MinusAlpha = valueOf(v.kf, i, rule.Kf), valueOf(v.kr, i, rule.Kr), valueOf(v.minusAlpha, i, rule.MinusAlpha)
	}
	return rule
}

// valueOf returns neuron i's own value of a parameter, or else the shared one.
func valueOf(values []float64, i int, shared float64) float64 {
	if values == nil {
		return shared
	}
	return values[i]
}

// output returns what the state of neuron i gives as its output.
func (n *Network) output(i int) float64 {
	if n.variety == nil {
		return kernel.Output(n.potential(i), n.rule.Gain)
	}
	v := n.variety
	x, _ := v.activation.at(n.potential(i), valueOf(v.epsilon, i, n.epsilon), valueOf(v.gain, i, n.rule.Gain))
	return x
}

// slope returns the derivative of neuron i's output with respect to its potential.
func (n *Network) slope(i int) float64 {
	if n.variety == nil {
		_, slope := kernel.OutputSlope(n.potential(i), n.rule.Gain)
		return slope / n.epsilon
	}
	v := n.variety
	epsilon := valueOf(v.epsilon, i, n.epsilon)
	_, slope := v.activation.at(n.potential(i), epsilon, valueOf(v.gain, i, n.rule.Gain))
	return slope / epsilon
}

// integrate advances η and ζ of all neurons from the outputs x. A parameter that
// differs among them is applied first, with the roundings of kernel.Rule, and the
// kernel then gets a neutral value for it. work is overwritten.
func (n *Network) integrate(x, work []float64) {
	rule, neurons := n.rule, n.neurons
	fed, sources := n.feedAll(x)
	if v := n.variety; v != nil {
		if v.kf != nil {
			kernel.MultiplyAdd(neurons.Eta, v.kf, neurons.Eta, v.zeros)
			rule.Kf = 1
		}
		if v.minusAlpha != nil {
			kernel.MultiplyAdd(work, v.minusAlpha, x, neurons.Bias)
			neurons.Bias, rule.MinusAlpha = work, 0
		}
		if v.kr != nil {
			kernel.Combine(work, rule.MinusAlpha, x, 1, neurons.Bias)
			kernel.MultiplyAdd(work, v.kr, neurons.Zeta, work)
			neurons.Bias, rule.MinusAlpha, rule.Kr = work, 0, 0
		}
	}
	kernel.Integrate(&rule, &neurons, x, &n.wiring.Write, sources, 0, len(x))
	if n.wiring.Self != nil && n.feeding() != nil {
		n.feedSelf(x, fed)
	}
	if n.wiring.links != nil {
		n.wiring.links.AddProduct(neurons.Eta, rule.Scale, fed)
	}
}

// activate sets x to the outputs of all neurons, with the bits of output.
func (n *Network) activate(x []float64) {
	v, a, b, gain, activate := n.variety, n.neurons.Eta, n.neurons.Zeta, n.rule.Gain, kernel.Activate
	if v != nil && v.activation.shape > tanh {
		for i := range n.size {
			x[i], _ = v.activation.at(n.potential(i), valueOf(v.epsilon, i, n.epsilon), 0)
		}
		clear(x[n.size:])
		return
	}
	if n.steering != nil && n.steering.layout.Input {
		kernel.Combine(x, 1, a, 1, b)
		a, b = x, n.steering.rows.Row(0)
	}
	if v != nil && v.gain != nil {
		// The kernels take a negative gain, so the sign moves there.
		kernel.Combine(x, -1, a, -1, b)
		kernel.MultiplyAdd(x, v.gain, x, v.zeros)
		a, b, gain = x, v.zeros, -1
	}
	if v != nil && v.activation.shape == tanh {
		activate = kernel.ActivateTanh
	}
	activate(x, a, b, gain)
}
