package network

import "example.org/itinera/pkg/internal/kernel"

const (
	// tidyEvery is the interval at which negligible values are flushed and the
	// running overlaps are summed afresh. It goes by the clock, so that single
	// steps, bulk steps and lanes agree.
	tidyEvery = 256
	// tileNeurons is how many neurons a synchronous step takes at a time: few
	// enough to stay in the first-level cache from one kernel to the next, and
	// whole rounds of each one's widest loop.
	tileNeurons = 480
)

// Step advances the network by one time step.
func (n *Network) Step() {
	switch {
	case n.size == 0:
		return
	case n.schedule.order.asynchronous && n.fused():
		n.updateFree(n.beginPicks(), n.schedule.draw(), nil)
	case n.schedule.order.asynchronous:
		x := n.beginPicks()
		fed, sources := n.feedAll(x)
		feeding := n.feeding() != nil
		for _, i := range n.schedule.draw() {
			if n.update(int(i), x, fed, sources); feeding {
				n.feedOne(int(i), x)
			}
		}
	case n.fused():
		x := n.outputs.at(0)
		n.stepFree(x, n.outputs.turn())
	default:
		n.stepInStages()
	}
	n.finishStep()
}

// Advance takes that many steps, with the same result as calls of Step. It
// cannot be cancelled and looks for no divergence; dyn.Advance does both.
func (n *Network) Advance(steps int) {
	if n.size > 0 && n.fused() && !n.schedule.order.asynchronous {
		// Only the last outputs are remembered, so the rest go in one place.
		for x := n.outputs.at(0); steps > n.outputs.slots; steps-- {
			n.stepFree(x, x)
			n.finishStep()
		}
	}
	for range steps {
		n.Step()
	}
}

// fused reports whether the kernels can take a whole step by themselves: the
// network is free, has no links, and its neurons are identical and logistic.
func (n *Network) fused() bool { return n.steering == nil && n.variety == nil && n.wiring.links == nil }

// sources returns what the rows of the wiring's Write multiply.
func (n *Network) sources(x []float64) []float64 {
	if n.overlaps != nil {
		return n.overlaps
	}
	return x
}

// stepFree takes a synchronous step from outputs x to next, which may be the same.
func (n *Network) stepFree(x, next []float64) {
	w, v := n.wiring, &n.neurons
	tile := len(x)
	if w.lowRank() {
		tile = tileNeurons
	}
	sources := n.sources(x)
	for lo := 0; lo < len(x); lo += tile {
		hi := min(lo+tile, len(x))
		kernel.Integrate(&n.rule, v, x, &w.Write, sources, lo, hi)
		kernel.Activate(next[lo:hi], v.Eta[lo:], v.Zeta[lo:], n.rule.Gain)
		if hi < len(x) {
			kernel.Project(nil, n.partial, &w.Read, lo, next[lo:hi])
		} else if w.lowRank() {
			kernel.Project(n.overlaps, n.partial, &w.Read, lo, next[lo:hi])
		}
	}
}

// stepInStages takes a synchronous step of any network.
func (n *Network) stepInStages() {
	x := n.outputs.at(0)
	next := n.outputs.turn()
	n.integrate(x, next)
	if n.steering != nil {
		n.steer(0, n.size, x)
	}
	n.activate(next)
	n.sumOverlaps()
}

// beginPicks starts an asynchronous step, and returns the outputs that it changes.
func (n *Network) beginPicks() []float64 {
	before := n.outputs.at(0)
	x := n.outputs.turn()
	copy(x, before)
	return x
}

// updateFree advances the picked neurons in turn, and notes their slopes if asked.
func (n *Network) updateFree(x []float64, picks []int32, slopes []float64) {
	kernel.UpdateAlone(&n.rule, &n.neurons, x, n.sources(x), &n.wiring.Wiring, picks, slopes)
}

// update advances neuron i alone, in any network. It takes the results of feedAll.
func (n *Network) update(i int, x, fed, sources []float64) {
	v, rule, field := &n.neurons, &n.rule, n.wiring.Field(i, fed[i], sources)
	if n.wiring.links != nil {
		field += n.wiring.links.Dot(i, fed)
	}
	if n.variety != nil {
		rule = new(n.ruleOf(i))
	}
	v.Eta[i], v.Zeta[i] = rule.Integrate(v.Eta[i], v.Zeta[i], field, x[i], v.Bias[i])
	if n.steering != nil {
		n.steer(i, i+1, x)
	}
	next := n.output(i)
	n.wiring.Spread(i, next-x[i], n.overlaps)
	x[i] = next
}

// potential returns the argument of neuron i's sigmoid.
func (n *Network) potential(i int) float64 {
	y := n.neurons.Eta[i] + n.neurons.Zeta[i]
	if n.steering != nil && n.steering.layout.Input {
		y += n.steering.rows.Data[i]
	}
	return y
}

func (n *Network) finishStep() {
	n.schedule.finishStep()
	if n.time++; n.driving != nil {
		n.drive()
	}
	if n.time%tidyEvery != 0 {
		return
	}
	kernel.Flush(n.neurons.Eta)
	kernel.Flush(n.neurons.Zeta)
	if n.steering != nil {
		kernel.Flush(n.steering.rows.Data)
	}
	if n.schedule.order.asynchronous {
		n.sumOverlaps()
	}
}

// sumOverlaps computes the overlaps from the outputs, in the order of summation
// that the network's steps use.
func (n *Network) sumOverlaps() {
	switch {
	case n.overlaps == nil:
	case n.schedule.order.asynchronous:
		n.wiring.sumSources(n.overlaps, n.outputs.at(0))
	default:
		kernel.Project(n.overlaps, n.partial, &n.wiring.Read, 0, n.outputs.at(0))
	}
}
