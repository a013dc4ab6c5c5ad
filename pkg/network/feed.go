package network

import (
	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/internal/kernel"
)

// feeding is the work space of a [control.Feeder]. It is filled afresh at each
// step, and so is no part of the state. Where the feeder changes nothing, a step
// has the bits that it has without one.
type feeding struct {
	feeder control.Feeder
	fed    []float64 // padded
	// An asynchronous step keeps excess = fed − x, and its product with Read.
	excess, excessOverlaps []float64
	overlaps               []float64 // Read·fed
}

// feeding returns nil unless the network's controller is a feeder.
func (n *Network) feeding() *feeding {
	if n.steering == nil {
		return nil
	}
	return n.steering.feeding
}

// offer sets what neurons first to end-1 feed back to their outputs, and returns
// the update in which the feeder may change that.
func (n *Network) offer(first, end int, x []float64, turned bool) *control.Update {
	copy(n.steering.feeding.fed[first:end], x[first:end])
	return n.describe(first, end, x, turned)
}

// feedAll begins a step. It returns what the neurons feed back, and the sources
// that follow from that. The history has already turned.
func (n *Network) feedAll(x []float64) (fed, sources []float64) {
	f := n.feeding()
	if f == nil {
		return x, n.sources(x)
	}
	f.feeder.Feed(n.offer(0, n.size, x, true))
	if !n.wiring.lowRank() {
		return f.fed, f.fed
	}
	if len(f.overlaps) != len(n.overlaps) {
		f.overlaps, f.excessOverlaps = make([]float64, len(n.overlaps)), make([]float64, len(n.overlaps))
	}
	if n.schedule.order.asynchronous {
		kernel.Combine(f.excess, 1, f.fed, -1, x)
		n.wiring.sumSources(f.excessOverlaps, f.excess)
		kernel.Combine(f.overlaps, 1, n.overlaps, 1, f.excessOverlaps)
	} else {
		kernel.Project(f.overlaps, n.partial, &n.wiring.Read, 0, f.fed)
	}
	return f.fed, f.overlaps
}

// feedOne brings the results of feedAll up to date, after neuron i's update.
func (n *Network) feedOne(i int, x []float64) {
	f := n.steering.feeding
	f.feeder.Feed(n.offer(i, i+1, x, true))
	if n.wiring.lowRank() {
		excess := f.fed[i] - x[i]
		n.wiring.Spread(i, excess-f.excess[i], f.excessOverlaps)
		f.excess[i] = excess
		for q, overlap := range n.overlaps {
			f.overlaps[q] = overlap + f.excessOverlaps[q]
		}
	}
}

// feedSelf completes kernel.Integrate, which applies the wiring's Self to x.
func (n *Network) feedSelf(x, fed []float64) {
	for i, self := range n.wiring.Self[:n.size] {
		if fed[i] != x[i] {
			n.neurons.Eta[i] += float64(n.rule.Scale * self * (fed[i] - x[i]))
		}
	}
}

// perturbFed sets the perturbation of what neurons first to end-1 feed back.
func (t *tangent) perturbFed(first, end int, x []float64, turned bool) {
	t.fed.Slice(first, end-first).Copy(t.outputs.Slice(first, end-first))
	feeder := t.net.feeding().feeder.(control.DifferentiableFeeder) //nolint:forcetypeassert // newTangent has checked
	feeder.FeedTangent(t.net.offer(first, end, x, turned), &t.perturbation)
}

// perturbFedOne is the derivative of feedOne.
func (t *tangent) perturbFedOne(i int, x []float64) {
	spread := func(sign float64) {
		for q := range t.net.wiring.Read.Rows {
			kernel.Combine(t.sources.Row(q), sign*t.weights.Row(i)[q], t.fed.Row(i), 1, t.sources.Row(q))
		}
	}
	spread(-1)
	t.perturbFed(i, i+1, x, true)
	spread(1)
}

// send sets dst to decay·dst plus what the neurons feed it. Under a feeder even a
// saturated neuron may.
func (t *tangent) send(dst kernel.Matrix, decay float64) {
	if t.net.feeding() == nil {
		t.feed(dst, decay)
		return
	}
	kernel.Multiply(dst, decay, t.weights.Transposed(), t.fed)
}

// feedSelf is the derivative of the network's, for neurons first to end-1.
func (t *tangent) feedSelf(first, end int) {
	for i, self := first, t.net.wiring.Self; self != nil && i < end; i++ {
		eta, weight := t.eta.Row(i), t.net.rule.Scale*self[i]
		kernel.Combine(eta, weight, t.fed.Row(i), 1, eta)
		kernel.Combine(eta, -weight, t.outputs.Row(i), 1, eta)
	}
}
