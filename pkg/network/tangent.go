package network

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
)

// StepTangent takes a step, and multiplies v, whose columns are vectors of Dim
// coordinates, by the step's exact Jacobian. Under an asynchronous order that is
// the product of the Jacobians of the N single updates. It fails if the
// controller is not a [control.Differentiable].
func (n *Network) StepTangent(v *mat.Dense) error {
	if err := check.First("network", check.Tangents(v, n.Dim())); err != nil {
		return err
	}
	if n.tangent == nil {
		var err error
		if n.tangent, err = newTangent(n, false); err != nil {
			return err
		}
	}
	n.tangent.Advance(v, 1)
	return nil
}

// Linearize implements [dyn.Linearizer]. In a free, undriven, synchronous network whose
// weights are P < N stored patterns and keep their diagonal, η is fed only within
// the span of P vectors. N-P directions then just decay by a shared Kf, and are left out.
// [Config.ReducedTangent] extends that to the ready-made controllers.
func (n *Network) Linearize() (dyn.Linearization, error) {
	if n.size == 0 {
		return nil, errNotMade
	}
	w := n.wiring
	t, err := newTangent(n, w.lowRank() && w.Read.Rows < n.size && w.Self == nil && w.links == nil &&
		(n.variety == nil || n.variety.kf == nil) && n.driving == nil && n.controlSparesEta() && !n.schedule.order.asynchronous)
	if err != nil {
		return nil, err
	}
	t.marked = n.Clone()
	return t, nil
}

// controlSparesEta reports whether the reduced tangent may be used under the
// controller: if it was asked for, and η is known to be reached only through the weights.
func (n *Network) controlSparesEta() bool {
	return n.steering == nil || n.reduceControlled && !slices.ContainsFunc(parts(n.steering.controller), func(c control.Controller) bool {
		if clamp, ok := c.(control.Clamp); ok {
			return clamp.Variable == control.Eta
		}
		return !is[control.DelayFeedback](c) && !is[control.Pinning](c)
	})
}

// tangent is the linearisation of a Network. Its coordinates are those of the
// state, except that a reduced one has, in place of η, the P amplitudes c of
// η = Writeᵀ·c.
type tangent struct {
	net, marked *Network
	reduced     bool
	etaRows     int
	scale       float64     // that of fanOut and fanIn
	rule        kernel.Rule // of the neuron being updated
	padding
	fanOut
	// fanIn has a row for each neuron: its weights on the sources.
	fanIn kernel.Matrix

	// The vectors being advanced, their parts, and work space of their width.
	v, eta, zeta, input, past kernel.Matrix
	sources                   kernel.Matrix
	outputs                   kernel.Matrix // δx of every neuron, where that is needed
	fed                       kernel.Matrix // δ of what they feed back: outputs, unless there is a feeder
	perturbation              control.Perturbation
}

func newTangent(n *Network, reduced bool) (*tangent, error) {
	if err := n.steering.checkTangent(); err != nil {
		return nil, err
	}
	t := &tangent{net: n, reduced: reduced, etaRows: n.size}
	if reduced {
		t.etaRows = n.wiring.Read.Rows
	}
	t.scaleWeights()
	return t, nil
}

// scaleWeights copies the weights, with their present scale: into fanOut for a
// synchronous step, and into fanIn otherwise.
func (t *tangent) scaleWeights() {
	n, dx := t.net, t.dx
	w, asynchronous := n.wiring, n.schedule.order.asynchronous
	outScale, inScale := n.rule.Scale, 1.0
	if asynchronous {
		outScale, inScale = inScale, outScale
	}
	t.fanOut = newFanOut(n.size, w.Write.Rows, func(i, k int) float64 {
		if w.lowRank() {
			return outScale * w.Read.At(k, i)
		}
		return outScale * w.Write.At(i, k)
	})
	t.scale, t.dx = n.rule.Scale, dx
	if t.reduced || asynchronous {
		t.fanIn = kernel.NewMatrix(n.size, w.Write.Rows)
		for i := range n.size {
			for k := range w.Write.Rows {
				t.fanIn.Row(i)[k] = inScale * w.Write.At(k, i)
			}
		}
	}
}

func (t *tangent) Dim() int         { return t.net.Dim() - t.net.size + t.etaRows }
func (t *tangent) Omitted() float64 { return t.net.rule.Kf }
func (t *tangent) Mark()            { t.marked.copyFrom(t.net) }
func (t *tangent) Rewind()          { t.net.copyFrom(t.marked) }

func (t *tangent) Advance(vectors *mat.Dense, steps int) {
	t.attach(t.in(vectors))
	if s := t.net.steering; s != nil {
		s.perturbation = &t.perturbation
		defer func() { s.perturbation = nil }()
	}
	for range steps {
		if t.net.driving != nil && t.scale != t.net.rule.Scale {
			t.scaleWeights()
		}
		switch n := t.net; {
		case !n.schedule.order.asynchronous:
			t.stepSynchronous()
		case n.plain() && n.steering == nil:
			t.stepAsynchronousFree()
		default:
			t.stepAsynchronous()
		}
	}
	t.out(vectors)
}

// attach names the parts of v, unless it is the matrix of the last call.
func (t *tangent) attach(v kernel.Matrix) {
	if v.Cols == t.v.Cols && v.Stride == t.v.Stride && &v.Data[0] == &t.v.Data[0] {
		return
	}
	n, size := t.net, t.net.size
	if v.Cols != t.v.Cols {
		t.dx, t.sources = kernel.NewMatrix(size, v.Cols), kernel.NewMatrix(n.wiring.Read.Rows, v.Cols)
		if n.steering != nil || n.schedule.order.asynchronous || n.wiring.links != nil {
			t.outputs = kernel.NewMatrix(size, v.Cols)
		}
		if t.fed = t.outputs; n.feeding() != nil {
			t.fed = kernel.NewMatrix(size, v.Cols)
		}
	}
	t.v, t.eta, t.zeta = v, v.Slice(0, t.etaRows), v.Slice(t.etaRows, size)
	if n.steering == nil {
		return
	}
	d := control.Perturbation{Eta: t.eta.Dense(), Zeta: t.zeta.Dense(), Output: t.outputs.Dense(), Delayed: t.outputs.Dense()}
	rows, delay := n.steering.rowCount(), n.steering.delay()
	for k := range rows {
		if part := v.Slice(t.etaRows+(1+k)*size, size); k == 0 && n.steering.layout.Input {
			t.input, d.Input = part, part.Dense()
		} else {
			d.Memory = append(d.Memory, part.Dense())
		}
	}
	if n.feeding() != nil {
		d.Fed = t.fed.Dense()
	}
	past := make([]*mat.Dense, delay) // each made when it is first asked for
	d.Past = func(age int) *mat.Dense {
		if n.steering.checkAge(age); past[age-1] == nil {
			past[age-1] = t.past.Slice((age-1)*size, size).Dense()
		}
		return past[age-1]
	}
	if delay > 0 {
		t.past = v.Slice(t.etaRows+(1+rows)*size, delay*size)
		d.Delayed = d.Past(delay)
	}
	t.perturbation = d
}

// findActive lists the neurons whose outputs depend on the state.
func (t *tangent) findActive() {
	n := t.net
	t.reset()
	if n.variety != nil {
		for i := range n.size {
			if !n.schedule.isWaiting(i) {
				t.add(i, n.slope(i))
			}
		}
		return
	}
	t.findSlopes()
	t.addAll(t.allSlopes[:n.size])
}

// findSlopes sets allSlopes, for identical logistic neurons.
func (t *tangent) findSlopes() {
	n, slopes := t.net, t.allSlopes
	a, b := n.neurons.Eta, n.neurons.Zeta
	if n.steering != nil && n.steering.layout.Input {
		kernel.Combine(slopes, 1, a, 1, b)
		a, b = slopes, n.steering.rows.Row(0)
	}
	kernel.Slopes(slopes, a, b, n.rule.Gain, n.epsilon)
	for i, waiting := range n.schedule.waiting {
		if waiting {
			slopes[i] = 0
		}
	}
}

// outputOf sets dx to the perturbation of neuron i's output, given that of its η.
func (t *tangent) outputOf(dx, eta []float64, i int, slope float64) {
	kernel.Combine(dx, slope, eta, slope, t.zeta.Row(i))
	if t.input.Data != nil {
		kernel.Combine(dx, slope, t.input.Row(i), 1, dx)
	}
}

// perturbOutputs fills dx from the state's perturbation, and outputs if it is kept.
func (t *tangent) perturbOutputs() {
	t.findActive()
	if t.reduced {
		kernel.Multiply(t.dx.Slice(0, len(t.active)), 0, t.gather(t.fanIn).Factor(), t.eta)
	}
	clear(t.outputs.Data)
	for a, i := range t.active {
		dx := t.dx.Row(a)
		if t.reduced {
			t.outputOf(dx, dx, i, t.slopes[a])
		} else {
			t.outputOf(dx, t.eta.Row(i), i, t.slopes[a])
		}
		if t.outputs.Data != nil {
			copy(t.outputs.Row(i), dx)
		}
	}
}

// agePast shifts the perturbations of the past outputs by the step just taken.
func (t *tangent) agePast() {
	if t.past.Rows == 0 {
		return
	}
	size := t.net.size
	for i := t.past.Rows - 1; i >= size; i-- {
		copy(t.past.Row(i), t.past.Row(i-size))
	}
	for i := range size {
		clear(t.past.Row(i))
	}
	for a, i := range t.active {
		copy(t.past.Row(i), t.dx.Row(a))
	}
}

func (t *tangent) stepSynchronous() {
	n, w, rule := t.net, t.net.wiring, &t.net.rule
	t.perturbOutputs()
	if n.feeding() != nil {
		t.perturbFed(0, n.size, n.outputs.at(0), false)
	}
	kf, kr, minusAlphas := rule.Kf, rule.Kr, []float64(nil)
	if v := n.variety; v != nil {
		kf, kr, minusAlphas = decayRows(t.eta, v.kf, kf), decayRows(t.zeta, v.kr, kr), v.minusAlpha
	}
	if t.reduced || !w.lowRank() {
		t.send(t.eta, kf)
	} else {
		t.send(t.sources, 0)
		kernel.Multiply(t.eta, kf, w.Write.Transposed(), t.sources)
	}
	if w.links != nil {
		for i := range n.size {
			w.links.AddRowProduct(t.eta.Row(i), rule.Scale, i, &t.fed)
		}
	}
	t.zeta.Scale(kr)
	for a, i := range t.active {
		kernel.Combine(t.zeta.Row(i), valueOf(minusAlphas, i, rule.MinusAlpha), t.dx.Row(a), 1, t.zeta.Row(i))
		if w.Self != nil {
			kernel.Combine(t.eta.Row(i), rule.Scale*w.Self[i], t.dx.Row(a), 1, t.eta.Row(i))
		}
	}
	if n.feeding() != nil {
		t.feedSelf(0, n.size)
	}
	n.Step()
	t.agePast()
}

// decayRows applies each neuron's own decay factor, if they have one, and returns
// the shared factor that is left to apply.
func decayRows(m kernel.Matrix, factors []float64, shared float64) float64 {
	if factors == nil {
		return shared
	}
	for i := range m.Rows {
		kernel.Scale(m.Row(i), factors[i])
	}
	return 1
}
