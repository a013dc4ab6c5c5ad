package control

import (
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
)

// Pinning steers a network to a pattern through some of its neurons. Each pinned
// neuron j feeds back, through the weights,
//
//	x_j + Gain·(x_j + Target_j − 1)
//
// in place of x_j. So it adds nothing while it shows the reverse of its target,
// and most when it agrees.
//
// The method is from He, Cao, Zhu and Ogura, Neural Networks 16 (2003) 1195. The
// formula is our reading, since only the abstract was at hand.
type Pinning struct {
	// Target has a value for each neuron: 1 for on and 0 for off. For outputs from
	// −1 to 1, use 2 and 0.
	Target []float64
	Gain   float64
	// Neurons lists those that are pinned, numbered from 0. nil means all.
	Neurons []int
}

// Layout implements [Controller].
func (p Pinning) Layout(neurons int) (Layout, error) {
	return Layout{}, check.First("control", check.Vector("Pinning.Target", p.Target, neurons),
		check.Finite("Pinning.Gain", p.Gain), checkIndices("Pinning.Neurons", p.Neurons, neurons))
}

// Act implements [Controller], and does nothing.
func (Pinning) Act(*Update) {}

// Tangent implements [Differentiable], and does nothing.
func (Pinning) Tangent(*Update, *Perturbation) {}

// Feed implements [Feeder].
func (p Pinning) Feed(u *Update) {
	pinned := p.pinned(u)
	for j := u.First; j < u.End; j++ {
		if pinned == nil || pinned[j] {
			u.Fed[j] += float64(p.Gain * (u.Output[j] + p.Target[j] - 1))
		}
	}
}

// FeedTangent implements [DifferentiableFeeder].
func (p Pinning) FeedTangent(u *Update, d *Perturbation) {
	pinned := p.pinned(u)
	for j := u.First; j < u.End; j++ {
		if pinned == nil || pinned[j] {
			fed := d.Fed.RawRowView(j)
			kernel.Combine(fed, p.Gain, d.Output.RawRowView(j), 1, fed)
		}
	}
}

// neuronSet spares each asynchronous update a search of the list.
type neuronSet struct {
	list []int
	has  []bool
}

// pinned says of each neuron whether it is pinned, or is nil if all are.
func (p Pinning) pinned(u *Update) []bool {
	if p.Neurons == nil {
		return nil
	}
	if u.pinned == nil || !sameSlice(u.pinned.list, p.Neurons) {
		u.pinned = &neuronSet{p.Neurons, make([]bool, len(u.Output))}
		for _, j := range p.Neurons {
			u.pinned.has[j] = true
		}
	}
	return u.pinned.has
}

func sameSlice[T any](a, b []T) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }
