package network

import "example.org/itinera/pkg/internal/kernel"

// tidyEvery is the interval at which negligible values are flushed and the running
// overlaps are summed afresh. It goes by the clock, so that single steps, bulk steps
// and lanes agree.
const tidyEvery = 256

// Step advances the network by one time step.
func (n *Network) Step() {
	switch {
	case n.size == 0:
		return
	case n.schedule.order.asynchronous && n.plain() && n.steering == nil:
		x := n.beginPicks()
		kernel.UpdateAlone(&n.rule, &n.neurons, x, n.sources(x), &n.wiring.Wiring, n.schedule.draw())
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
		var s kernel.Stepper
		n.ready(&s)
		x, delayed := n.outputs.at(0), n.outputs.at(n.steering.delay())
		s.Advance(x, n.outputs.turn(), delayed, n.steering.stretch(n.time+1, 1))
	default:
		n.stepInStages()
	}
	n.finishStep()
}

// Advance takes that many steps, with the same result as calls of Step. It
// cannot be cancelled and looks for no divergence; dyn.Advance does both.
func (n *Network) Advance(steps int) {
	if steps > n.outputs.slots && n.size > 0 && n.fused() && n.driving == nil {
		steps = n.advanceFused(steps)
	}
	for range steps {
		n.Step()
	}
}

// advanceFused takes all steps but the last, whose outputs are remembered, and returns
// their number. Each step writes over the oldest outputs that it needs, so that few are
// in the cache. After a round of that they are in order again.
func (n *Network) advanceFused(steps int) (left int) {
	var s kernel.Stepper
	n.ready(&s)
	h, delay := &n.outputs, n.steering.delay()
	round := delay + 1
	if !n.wiring.lowRank() {
		round = max(round, 2)
	}
	for x := h.at(0); steps >= h.slots+round; {
		for age := round - 1; age >= 0; age-- {
			next, delayed, most := h.at(age), x, 1
			if delay > 0 {
				delayed = next
			}
			if round == 1 {
				most = min(steps-h.slots, tidyEvery-n.time%tidyEvery)
			}
			stretch := n.steering.stretch(n.time+1, most)
			s.Advance(x, next, delayed, stretch)
			n.time += stretch.Steps - 1
			n.finishStep()
			x, steps = next, steps-stretch.Steps
		}
	}
	return steps
}

// plain reports whether the network has no links, and identical logistic neurons.
func (n *Network) plain() bool { return n.variety == nil && n.wiring.links == nil }

// fused reports whether the kernels can take a whole synchronous step by themselves.
func (n *Network) fused() bool {
	return !n.schedule.order.asynchronous && n.plain() && n.steering.planned() && n.feeding() == nil
}

// sources returns what the rows of the wiring's Write multiply.
func (n *Network) sources(x []float64) []float64 {
	if n.overlaps != nil {
		return n.overlaps
	}
	return x
}

// ready prepares the kernels for synchronous steps, until a parameter or the controller changes.
func (n *Network) ready(s *kernel.Stepper) {
	var input []float64
	if n.steering.rowCount() > 0 {
		input = n.steering.rows.Data
	}
	s.Init(&n.rule, &n.neurons, &n.wiring.Wiring, n.overlaps, n.partial, input)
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
