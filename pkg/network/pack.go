package network

import (
	"example.org/itinera/pkg/internal/kernel"
)

// pack is up to kernel.Lanes networks of a batch, side by side in registers.
type pack struct {
	lanes    []int // in the batch, ascending
	wiring   *wiring
	rule     *kernel.LaneRule
	neurons  kernel.LaneNeurons
	schedule schedule
	time     int
}

func (b *Batch) newPack(lanes []int) *pack {
	first := b.places[lanes[0]].net
	rows := func(n int) []float64 { return kernel.Aligned(n * kernel.Lanes) }
	p := &pack{
		lanes: lanes, wiring: first.wiring, time: first.time, rule: kernel.NewLaneRule(),
		neurons: kernel.LaneNeurons{Eta: rows(first.size), Zeta: rows(first.size), Bias: rows(first.size), X: rows(first.size)},
	}
	p.neurons.Sources = p.neurons.X
	if p.wiring.lowRank() {
		p.neurons.Sources = rows(p.wiring.Read.Rows)
	}
	p.schedule.copyFrom(&first.schedule)
	for slot, lane := range lanes {
		net := b.places[lane].net
		b.places[lane].pack, b.places[lane].slot = p, slot
		p.rule.Set(slot, net.rule)
		load(p.neurons.Eta, net.neurons.Eta[:net.size], slot)
		load(p.neurons.Zeta, net.neurons.Zeta[:net.size], slot)
		load(p.neurons.Bias, net.neurons.Bias[:net.size], slot)
		load(p.neurons.X, net.outputs.at(0)[:net.size], slot)
		load(p.neurons.Sources, net.overlaps, slot)
	}
	return p
}

func (p *pack) step() {
	kernel.UpdateLanes(p.rule, &p.neurons, &p.wiring.Wiring, p.schedule.draw())
	p.schedule.finishStep()
	if p.time++; p.time%tidyEvery == 0 {
		kernel.Flush(p.neurons.Eta)
		kernel.Flush(p.neurons.Zeta)
		p.sumOverlaps()
	}
}

// sumOverlaps is wiring.sumSources in every lane.
func (p *pack) sumOverlaps() {
	for q := range p.wiring.Read.Rows {
		sum := p.neurons.Sources[q*kernel.Lanes:][:kernel.Lanes]
		clear(sum)
		for i := range p.wiring.size {
			kernel.Combine(sum, p.wiring.Read.At(q, i), p.neurons.X[i*kernel.Lanes:], 1, sum)
		}
	}
}

// scatter copies a value from each slot to its lane's place in dst.
func (p *pack) scatter(dst, slots []float64) {
	first, count := p.lanes[0], len(p.lanes)
	if p.lanes[count-1] == first+count-1 {
		copy(dst[first:first+count], slots)
		return
	}
	for slot, lane := range p.lanes {
		dst[lane] = slots[slot]
	}
}

// load copies values into one slot of each row.
func load(rows, values []float64, slot int) {
	for i, v := range values {
		rows[i*kernel.Lanes+slot] = v
	}
}

// unpack copies one slot of each row into dst.
func unpack(dst, rows []float64, slot int) {
	for i := range dst {
		dst[i] = rows[i*kernel.Lanes+slot]
	}
}
