package network

import (
	"errors"
	"slices"
	"sync"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/kernel"
)

// Map returns the rule of a free synchronous network as a map of (η, ζ), with
// exact derivatives, for the solvers. Its images have the bits of Step's.
//
// Its parameters are "kf", "kr", "alpha", "epsilon", "scale" (that of the
// weights; 1 if they are dense, a Sum or Blocks) and, if every neuron has the
// same, "bias". Those that were given for each neuron are left out.
func (n *Network) Map() (dyn.Map, error) {
	switch {
	case n.size == 0:
		return dyn.Map{}, errNotMade
	case n.schedule.order.asynchronous:
		return dyn.Map{}, errors.New("network: only a synchronous network is a map; leave Order unset")
	case n.steering != nil:
		return dyn.Map{}, errors.New("network: only a free network is a map; leave Control unset")
	case n.driving != nil:
		return dyn.Map{}, errDriven
	}
	template := n.Clone()
	template.schedule.waiting = nil
	names := n.variety.sharedParams("kf", "kr", "alpha", "epsilon", "scale")
	if bias := n.neurons.Bias[:n.size]; slices.Min(bias) == slices.Max(bias) {
		names = append(names, "bias")
	}
	rule := &networkMap{names: names, spare: sync.Pool{New: func() any { return template.Clone() }}}
	m := dyn.Map{Dim: n.Dim(), Func: rule.image, Jacobian: rule.jacobian, ParamJacobian: rule.paramJacobian, Params: n.own().params(names)}
	if epsilon := slices.Index(names, "epsilon"); epsilon >= 0 {
		m.CheckParams = func(p []float64) error { return checkEpsilon(`parameter "epsilon"`, p[epsilon]) }
	}
	return m, m.Validate()
}

// networkMap evaluates on spare networks, so that goroutines may share the map.
type networkMap struct {
	names []string // of the parameters
	spare sync.Pool
}

// at returns a network at the given state and parameters, to be put back.
func (m *networkMap) at(state, p []float64) *Network {
	n, _ := m.spare.Get().(*Network)
	t := n.own()
	for k, name := range m.names {
		if t.set(name, p[k]); name == "bias" && t.bias[0] != p[k] {
			t.bias = biasVector(p[k], nil, n.size)
		}
	}
	n.tune(t)
	n.time = 0
	n.setState(state)
	return n
}

func (m *networkMap) image(dst, state, p []float64) {
	n := m.at(state, p)
	defer m.spare.Put(n)
	n.Step()
	n.StateTo(dst)
}

func (m *networkMap) jacobian(dst, state, p []float64) {
	n := m.at(state, p)
	defer m.spare.Put(n)
	clear(dst)
	size, dim := n.size, 2*n.size
	dx := make([]float64, size)
	for j := range size {
		dx[j] = n.slope(j)
		for i, field := range n.wiring.apply(dx) {
			dst[i*dim+j] = float64(n.rule.Scale * field)
			dst[i*dim+size+j] = dst[i*dim+j]
		}
		zetaRow, rule := dst[(size+j)*dim:], n.ruleOf(j)
		zetaRow[j] = float64(rule.MinusAlpha * dx[j])
		zetaRow[size+j] = zetaRow[j] + rule.Kr
		dst[j*dim+j] += rule.Kf
		dx[j] = 0
	}
}

func (m *networkMap) paramJacobian(dst, state, p []float64) {
	n := m.at(state, p)
	defer m.spare.Put(n)
	clear(dst)
	x, dx := n.Output(), make([]float64, n.size)
	for i := range dx {
		dx[i] = -n.slope(i) * n.potential(i) / n.epsilon
	}
	field, dField := n.wiring.apply(x), n.wiring.apply(dx)
	for i := range n.size {
		eta, zeta := dst[i*len(p):], dst[(n.size+i)*len(p):]
		for k, name := range m.names {
			switch name {
			case "kf":
				eta[k] = state[i]
			case "kr":
				zeta[k] = state[n.size+i]
			case "alpha":
				zeta[k] = -x[i]
			case "epsilon":
				eta[k], zeta[k] = n.rule.Scale*dField[i], n.ruleOf(i).MinusAlpha*dx[i]
			case "scale":
				eta[k] = field[i]
			case "bias":
				zeta[k] = 1
			}
		}
	}
}

// Map returns the network's rule as a map of y, with exact derivatives, for the
// solvers. Its parameters are "k", "alpha", "epsilon" and "input", which is 0
// and is added to every neuron's bias.
func (d *Diffusive) Map() (dyn.Map, error) {
	if d.size == 0 {
		return dyn.Map{}, errNotMade
	}
	if d.driving != nil {
		return dyn.Map{}, errDriven
	}
	const k, alpha, epsilon, input, params = 0, 1, 2, 3, 4
	template, n := d.Clone(), d.size
	at := func(y, p []float64) *Diffusive {
		c := template.Clone()
		c.epsilon, c.time = p[epsilon], 0
		c.rule = kernel.Rule{Kf: p[k], Scale: 1, MinusAlpha: -p[alpha], Gain: kernel.Gain(p[epsilon])}
		c.setState(y)
		return c
	}
	// eachLink gives f the derivative of the next y_i with respect to y_j through x_j.
	eachLink := func(c *Diffusive, f func(i, j int, derivative float64)) {
		for j, y := range c.neurons.Eta[:n] {
			_, slope := kernel.OutputSlope(y, c.rule.Gain)
			for i := range n {
				f(i, j, float64(c.link(i, j)*slope/c.epsilon))
			}
		}
	}
	m := dyn.Map{
		Dim: n,
		Params: []dyn.Param{
			k: {Name: "k", Value: d.rule.Kf}, alpha: {Name: "alpha", Value: -d.rule.MinusAlpha},
			epsilon: {Name: "epsilon", Value: d.epsilon}, input: {Name: "input"},
		},
		CheckParams: func(p []float64) error { return checkEpsilon(`parameter "epsilon"`, p[epsilon]) },
		Func: func(dst, y, p []float64) {
			c := at(y, p)
			c.Step()
			for i := range n {
				dst[i] = c.neurons.Eta[i] + p[input]
			}
		},
		Jacobian: func(dst, y, p []float64) {
			eachLink(at(y, p), func(i, j int, derivative float64) { dst[i*n+j] = derivative })
			for i := range n {
				dst[i*n+i] += p[k]
			}
		},
		ParamJacobian: func(dst, y, p []float64) {
			c := at(y, p)
			for i := range n {
				copy(dst[i*params:], []float64{k: y[i], alpha: -c.x[i], epsilon: 0, input: 1})
			}
			eachLink(c, func(i, j int, derivative float64) { dst[i*params+epsilon] -= derivative * y[j] / p[epsilon] })
		},
	}
	return m, m.Validate()
}
