package network

import (
	"slices"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/internal/kernel"
)

// pinnedLanes is a [feeding] for every lane of a pack under [control.Pinning], with the
// same roundings. A neuron that is not pinned has the gain 0, which changes nothing.
type pinnedLanes struct {
	pinnings [kernel.Lanes]*control.Pinning // those that are on
	// These have a row for each neuron.
	gains, targets, fed, excess []float64
	// These have a row for each pattern, as the pack's sources do.
	overlaps, excessOverlaps []float64
	// These are single rows.
	before, change, ones, zeros []float64
}

func newPinnedLanes(w *wiring) *pinnedLanes {
	return &pinnedLanes{
		gains: laneRows(w.size), targets: laneRows(w.size), fed: laneRows(w.size), excess: laneRows(w.size),
		overlaps: laneRows(w.Read.Rows), excessOverlaps: laneRows(w.Read.Rows),
		before: laneRows(1), change: laneRows(1), ones: slices.Repeat([]float64{1}, kernel.Lanes), zeros: laneRows(1),
	}
}

// set puts a slot under a pinning, or frees it if that is nil.
func (f *pinnedLanes) set(slot int, pinning *control.Pinning) {
	if f.pinnings[slot] == pinning {
		return
	}
	f.pinnings[slot] = pinning
	gains := make([]float64, len(f.gains)/kernel.Lanes)
	if pinning != nil {
		for i := 0; pinning.Neurons == nil && i < len(gains); i++ {
			gains[i] = pinning.Gain
		}
		for _, i := range pinning.Neurons {
			gains[i] = pinning.Gain
		}
		load(f.targets, pinning.Target, slot)
	}
	load(f.gains, gains, slot)
}

// feed sets what neuron i feeds back, and returns that.
func (f *pinnedLanes) feed(i int, outputs []float64) []float64 {
	x, fed := laneRow(outputs, i), laneRow(f.fed, i)
	kernel.Combine(fed, 1, x, 1, laneRow(f.targets, i))
	kernel.Combine(fed, -1, f.ones, 1, fed)
	kernel.MultiplyAdd(fed, laneRow(f.gains, i), fed, f.zeros)
	kernel.Combine(fed, 1, x, 1, fed)
	return fed
}

// updatePinned takes a step's updates. They leave the sources to be summed, if the pack is synchronous.
func (p *pack) updatePinned(picks []int32) {
	f, w, n := p.pinned, p.wiring, p.neurons
	for i := range w.size {
		f.feed(i, n.X)
	}
	if n.Sources = f.fed; w.lowRank() {
		n.Sources = f.overlaps
	}
	if !p.schedule.order.asynchronous {
		if w.lowRank() {
			kernel.ProjectLanes(f.overlaps, p.partial, &w.Read, f.fed)
		}
		kernel.SteerLanes(p.rule, &n, &p.frozen, picks)
		return
	}
	kernel.Combine(f.excess, 1, f.fed, -1, n.X)
	p.sum(f.excessOverlaps, f.excess)
	for k, pick := range picks {
		i := int(pick)
		x, excess := laneRow(n.X, i), laneRow(f.excess, i)
		kernel.Combine(f.overlaps, 1, p.neurons.Sources, 1, f.excessOverlaps)
		copy(f.before, x)
		kernel.SteerLanes(p.rule, &n, &p.frozen, picks[k:k+1])
		fed := f.feed(i, n.X)
		p.spread(p.neurons.Sources, i, x, f.before)
		copy(f.before, excess)
		kernel.Combine(excess, 1, fed, -1, x)
		p.spread(f.excessOverlaps, i, excess, f.before)
	}
}

// spread is Wiring.Spread in every lane, for a change from before to after.
func (p *pack) spread(sources []float64, i int, after, before []float64) {
	if p.wiring.lowRank() {
		kernel.Combine(p.pinned.change, 1, after, -1, before)
		p.addSigned(sources, i, p.pinned.change)
	}
}
