package network

import (
	"cmp"
	"fmt"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/timing"
	"example.org/itinera/pkg/pattern"
)

// Network is an Aihara network at some point of its orbit. [New] makes one.
// It is a dyn.System, with all of that package's optional abilities.
type Network struct {
	size    int
	epsilon float64
	rule    kernel.Rule
	wiring  *wiring
	variety *variety // nil for identical logistic neurons
	// neurons.Bias is written to only by a drive, which has a copy of its own.
	neurons  kernel.Neurons
	outputs  history
	overlaps []float64 // Read·x, or nil if the weights are dense
	partial  []float64 // kernel.Project's work space
	schedule schedule
	steering *steering // nil without a controller
	driving  *driving  // nil without a drive
	time     int
	tangent  *tangent // StepTangent's work space
	// reduceControlled is Config.ReducedTangent.
	reduceControlled bool
}

// New returns the network that c describes, at time 0.
func New(c Config) (*Network, error) {
	w, err := c.Weights.build()
	if err != nil {
		return nil, err
	}
	if c.Activation.shape == heaviside && c.Epsilons == nil {
		c.Epsilon = cmp.Or(c.Epsilon, 1)
	}
	if err := c.validate(w.size); err != nil {
		return nil, err
	}
	start, err := c.Activation.start(c.Start)
	if err != nil {
		return nil, check.First("network", err)
	}
	steering, err := newSteering(c.Control, w.size)
	if err != nil {
		return nil, err
	}
	kernel.NoteMissingFMA()
	padded := kernel.Pad(w.size)
	n := &Network{
		size: w.size, epsilon: c.Epsilon, steering: steering, variety: newVariety(&c, w.size), reduceControlled: c.ReducedTangent,
		rule: kernel.Rule{Kf: c.Kf, Kr: c.Kr, MinusAlpha: -c.Alpha, Gain: kernel.Gain(c.Epsilon)},
		neurons: kernel.Neurons{
			Eta: kernel.Aligned(padded), Zeta: kernel.Aligned(padded), Bias: biasVector(c.Bias, c.Biases, w.size),
		},
		outputs:  newHistory(start, max(cmp.Or(c.History, defaultHistory), steering.delay())),
		schedule: newSchedule(c.Order, w.size),
	}
	n.connect(w, c.Weights.scale)
	if err := n.SetDrive(c.Drive); err != nil {
		return nil, err
	}
	return n, nil
}

// connect gives the network its weights.
func (n *Network) connect(w *wiring, scale float64) {
	n.wiring, n.rule.Scale, n.neurons.Self, n.overlaps, n.partial, n.tangent = w, scale, w.Self, nil, nil, nil
	if w.lowRank() {
		n.overlaps, n.partial = make([]float64, w.Read.Rows), kernel.Aligned(w.Read.Rows*kernel.Block)
	}
	n.sumOverlaps()
}

// SetWeights gives the network new weights, for the same number of neurons, from
// the next step on. Its state stays as it is, and its clones keep the old
// weights. So a learning rule is a loop of Step and SetWeights.
func (n *Network) SetWeights(weights Weights) error {
	if n.size == 0 {
		return errNotMade
	}
	w, err := weights.build()
	if err != nil {
		return err
	}
	if w.size != n.size {
		return fmt.Errorf("network: the new weights are for %d neurons, but the network has %d", w.size, n.size)
	}
	own := n.own()
	own.rule.Scale = weights.scale
	if err := n.retune(own, n.driving.source()); err != nil {
		return err
	}
	n.connect(w, n.rule.Scale)
	return nil
}

// Size returns the number of neurons, N.
func (n *Network) Size() int { return n.size }

// Time returns the number of steps taken.
func (n *Network) Time() int { return n.time }

// Dim returns the length of the state: 2N, and more under some controllers.
func (n *Network) Dim() int { return n.size * (2 + n.steering.rowCount() + n.steering.delay()) }

// ClockPeriod implements dyn.Clocked.
func (n *Network) ClockPeriod() int {
	period := n.driving.driver().ClockPeriod(n.schedule.order.period(n.size))
	if n.steering == nil {
		return period
	}
	return timing.CommonPeriod(period, max(n.steering.layout.Period, 1))
}

// ClockTransient implements dyn.Settling.
func (n *Network) ClockTransient() int {
	transient := n.driving.driver().ClockTransient(n.time)
	if n.steering != nil {
		return max(transient, n.steering.layout.Transient-n.time)
	}
	return transient
}

// Output returns a copy of the outputs x.
func (n *Network) Output() []float64 { return slices.Clone(n.outputs.at(0)[:n.size]) }

// OutputTo copies the outputs into dst, which has N elements.
func (n *Network) OutputTo(dst []float64) { copy(dst, n.outputs.at(0)[:n.size]) }

// Memories returns a copy of the stored patterns, or nil if the weights are
// dense, masked or in blocks. Those of a [Sum] are the distinct ones of its parts.
func (n *Network) Memories() pattern.Set {
	if n.size == 0 {
		return nil
	}
	return cloneSet(n.wiring.memories)
}

// ProjectionsTo copies into dst the product s·x of each memory, written as ±1,
// with the outputs. A step computes them anyway, so they cost nothing more.
// For outputs from 0 to 1, the analog Hamming distance to a memory is its number
// of on pixels less this. It panics if Memories is nil; recall.Overlaps takes any weights.
func (n *Network) ProjectionsTo(dst []float64) {
	if len(dst) > 0 && (n.overlaps == nil || n.wiring.memories == nil) {
		panic(errNoMemories)
	}
	copy(dst, n.overlaps)
}

// eachStateRow calls f on each N coordinates of the state, in order.
func (n *Network) eachStateRow(f func(offset int, row []float64)) {
	f(0, n.neurons.Eta[:n.size])
	f(n.size, n.neurons.Zeta[:n.size])
	rows := n.steering.rowCount()
	for k := range rows {
		f((2+k)*n.size, n.steering.rows.Row(k)[:n.size])
	}
	for k := range n.steering.delay() {
		f((2+rows+k)*n.size, n.outputs.at(k + 1)[:n.size])
	}
}

// State returns a copy of the state: η, then ζ, then the controller's.
func (n *Network) State() []float64 {
	state := make([]float64, n.Dim())
	n.StateTo(state)
	return state
}

// StateTo copies the state into dst, which has Dim elements.
func (n *Network) StateTo(dst []float64) {
	n.eachStateRow(func(offset int, row []float64) { copy(dst[min(offset, len(dst)):], row) })
}

// SetState moves the network to a state, and computes the outputs from it.
// Start stands in for the output of a neuron until its first update, so on a new
// network this chooses η(0) and ζ(0) and keeps x(0). To copy a network, use Clone.
// The outputs also stand in, until their next update, after SetControl has taken
// away a controller that added to the sigmoid's input.
func (n *Network) SetState(state []float64) error {
	if n.size == 0 {
		return errNotMade
	}
	if err := check.First("network", check.Vector("the state", state, n.Dim())); err != nil {
		return err
	}
	n.setState(state)
	return nil
}

func (n *Network) setState(state []float64) {
	n.eachStateRow(func(offset int, row []float64) { copy(row, state[offset:]) })
	n.recomputeOutputs()
}

// recomputeOutputs follows a change of the state, or of the sigmoid.
func (n *Network) recomputeOutputs() {
	x := n.outputs.at(0)
	for _, row := range [][]float64{n.neurons.Eta, n.neurons.Zeta, x} {
		clear(row[n.size:]) // the padding of an orbit that had diverged holds NaN
	}
	for i := range n.size {
		if !n.schedule.isWaiting(i) {
			x[i] = n.output(i)
		}
	}
	n.sumOverlaps()
}

// SetBias gives each of the N neurons a new bias from the next step on, in
// place of the configured one. That is how a stimulus is presented or removed.
func (n *Network) SetBias(biases []float64) error {
	if n.size == 0 {
		return errNotMade
	}
	if err := check.First("network", check.Vector("the list of biases", biases, n.size)); err != nil {
		return err
	}
	own := n.own()
	own.bias = biasVector(0, biases, n.size)
	return n.retune(own, n.driving.source())
}

// Clone returns a copy that goes on exactly as n does, with the same clock,
// update order and past outputs.
func (n *Network) Clone() *Network {
	c := *n
	c.neurons.Eta, c.neurons.Zeta = kernel.Aligned(len(n.neurons.Eta)), kernel.Aligned(len(n.neurons.Zeta))
	c.outputs.data = kernel.Aligned(len(n.outputs.data))
	c.overlaps, c.partial = slices.Clone(n.overlaps), kernel.Aligned(len(n.partial))
	c.schedule, c.steering, c.driving, c.tangent = schedule{}, n.steering.blank(), n.driving.clone(), nil
	c.copyFrom(n)
	return &c
}

// copyFrom moves n to where its clone, or its original, is.
func (n *Network) copyFrom(from *Network) {
	copy(n.neurons.Eta, from.neurons.Eta)
	copy(n.neurons.Zeta, from.neurons.Zeta)
	copy(n.overlaps, from.overlaps)
	copy(n.outputs.data, from.outputs.data)
	n.outputs.head, n.outputs.known, n.time = from.outputs.head, from.outputs.known, from.time
	n.schedule.copyFrom(&from.schedule)
	if n.steering != nil {
		copy(n.steering.rows.Data, from.steering.rows.Data)
	}
	if n.driving != nil {
		n.tune(n.driving.at(n.time))
	}
}
