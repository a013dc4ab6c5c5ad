package kernel

import "math"

// Push is the tangent of asynchronous updates. Each matrix has a row for each
// neuron, except Sources, which has one for each source and no gap between rows.
type Push struct {
	Rule *Rule
	// The tangent vectors, all of one width in whole blocks. Input may be empty.
	// Eta and Zeta have one stride.
	Eta, Zeta, Input, Outputs, Sources Matrix
	// FanIn holds each neuron's weights on the sources, times the rule's Scale.
	FanIn Matrix
	// Signs holds what its output adds to each source. It is empty if the outputs
	// are the sources.
	Signs Matrix
	// Self is as in [Wiring].
	Self []float64
}

// start returns the address of row i, or nil if m is empty.
func (m *Matrix) start(i int) *float64 {
	if m.Data == nil {
		return nil
	}
	return &m.Data[i*m.Stride]
}

// Neuron applies the derivative of [Rule.Integrate] for neuron i.
func (p *Push) Neuron(i int) {
	self := 0.0
	if p.Self != nil {
		self = p.Rule.Scale * p.Self[i]
	}
	if active != Go {
		pushNeuron(p.Eta.start(i), p.Zeta.start(i), p.Outputs.start(i), p.FanIn.start(i), p.Sources.start(0),
			p.Sources.Rows, p.Eta.Cols, &p.Rule.Kf, self)
		return
	}
	eta, zeta := p.Eta.Row(i), p.Zeta.Row(i)
	for j, dx := range p.Outputs.Row(i) {
		eta[j] = math.FMA(self, dx, p.Rule.Kf*eta[j])
		zeta[j] = math.FMA(p.Rule.MinusAlpha, dx, p.Rule.Kr*zeta[j])
	}
	for k, weight := range p.FanIn.Row(i)[:p.Sources.Rows] {
		for j, m := range p.Sources.Row(k) {
			eta[j] = math.FMA(weight, m, eta[j])
		}
	}
}

// Output completes Neuron: it sets the output's row to slope·(η+ζ+input), and
// passes the change on to the sources.
func (p *Push) Output(i int, slope float64) {
	sources := 0
	if p.Signs.Data != nil {
		sources = p.Sources.Rows
	}
	if active != Go {
		pushOutput(p.Eta.start(i), p.Zeta.start(i), p.Input.start(i), p.Outputs.start(i), p.Signs.start(i), p.Sources.start(0),
			sources, p.Eta.Cols, slope)
		return
	}
	zeta, dx := p.Zeta.Row(i), p.Outputs.Row(i)
	for j, eta := range p.Eta.Row(i) {
		potential := eta + zeta[j]
		if p.Input.Data != nil {
			potential += p.Input.Row(i)[j]
		}
		next := float64(slope * potential)
		for k := range sources {
			p.Sources.Row(k)[j] += p.Signs.Row(i)[k] * (next - dx[j]) // an exact product
		}
		dx[j] = next
	}
}

// Picks is [UpdateAlone] with the push's rule, and with Neuron and Output after each
// update. Input must be empty, and FanIn and Signs must have one stride.
func (p *Push) Picks(n *Neurons, x, sources []float64, w *Wiring, picks []int32, epsilon float64) {
	if active == Go || p.Eta.Stride != p.Outputs.Stride {
		for _, pick := range picks {
			i := int(pick)
			p.Neuron(i)
			p.Output(i, updateOne(p.Rule, n, x, sources, w, i)/epsilon)
		}
		return
	}
	size := len(x)
	pushPicks(&p.Rule.Kf, first(n.Eta, size), first(n.Zeta, size), first(n.Bias, size), &x[0], first(sources, w.Write.Rows),
		first(w.Write.Data, 1), first(w.Read.Data, 1), first(p.Self, p.Eta.Rows), w.Write.Rows, &picks[0], len(picks),
		p.Eta.first(), p.Zeta.first(), p.Outputs.first(), p.Sources.first(), p.FanIn.first(), p.Signs.start(0),
		p.Eta.Cols, p.Eta.Stride, p.FanIn.Stride, epsilon)
}

// Begin sets each row of Outputs to slope·(η+ζ), or to 0 where the slope is 0.
// No slope is negative.
func (p *Push) Begin(slopes []float64) {
	if active != Go && p.Eta.Stride == p.Outputs.Stride {
		perturbOutputs(p.Outputs.first(), p.Eta.first(), p.Zeta.first(), first(slopes, p.Eta.Rows), p.Eta.Rows, p.Eta.Cols, p.Eta.Stride)
		return
	}
	for i, slope := range slopes[:p.Eta.Rows] {
		if clear(p.Outputs.Row(i)); slope != 0 {
			Combine(p.Outputs.Row(i), slope, p.Eta.Row(i), slope, p.Zeta.Row(i))
		}
	}
}
