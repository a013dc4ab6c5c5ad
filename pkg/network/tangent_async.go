package network

import "example.org/itinera/pkg/internal/kernel"

// push returns the kernels' view of an asynchronous step.
func (t *tangent) push() kernel.Push {
	n := t.net
	push := kernel.Push{
		Rule: &n.rule, Self: n.wiring.Self, FanIn: t.fanIn,
		Eta: t.eta, Zeta: t.zeta, Input: t.input, Outputs: t.outputs, Sources: t.fed,
	}
	if n.wiring.lowRank() {
		if push.Sources = t.sources; n.feeding() == nil {
			push.Signs = t.weights
		}
	}
	return push
}

// stepAsynchronousFree is stepAsynchronous for a plain network with no controller.
func (t *tangent) stepAsynchronousFree() {
	n, push := t.net, t.push()
	t.findSlopes()
	if push.Begin(t.allSlopes); n.wiring.lowRank() {
		kernel.Multiply(t.sources, 0, t.weights.Transposed(), t.outputs)
	}
	x := n.beginPicks()
	push.Picks(&n.neurons, x, n.sources(x), &n.wiring.Wiring, n.schedule.draw(), n.epsilon)
	n.finishStep()
}

func (t *tangent) stepAsynchronous() {
	n, push := t.net, t.push()
	t.perturbOutputs()
	x, picks, feeding := n.beginPicks(), n.schedule.draw(), n.feeding() != nil
	if feeding {
		t.perturbFed(0, n.size, x, true)
	}
	if n.wiring.lowRank() {
		t.send(t.sources, 0)
	}
	push.Rule = &t.rule
	fed, sources := n.feedAll(x)
	for _, pick := range picks {
		i := int(pick)
		t.rule = n.ruleOf(i)
		if push.Neuron(i); n.wiring.links != nil {
			n.wiring.links.AddRowProduct(t.eta.Row(i), n.rule.Scale, i, &t.fed)
		}
		if feeding {
			t.feedSelf(i, i+1)
		}
		n.update(i, x, fed, sources)
		if push.Output(i, n.slope(i)); feeding {
			t.perturbFedOne(i, x)
			n.feedOne(i, x)
		}
	}
	n.finishStep()
	t.agePast()
}
