package network

import (
	"slices"

	"example.org/itinera/pkg/internal/kernel"
)

// fewestLanes returns the number of networks like n from which a full set of vector
// lanes is quicker than running each alone. A synchronous network fills registers
// with its own neurons, so that from 54 of them on, no number is enough.
func fewestLanes(n *Network) int {
	if n.schedule.order.asynchronous {
		return 3
	}
	return 11 + n.size
}

// pack is up to kernel.Lanes networks of a batch, side by side in registers.
type pack struct {
	lanes    []int // in the batch, ascending
	runs     []int // the lengths of their stretches without a gap
	wiring   *wiring
	rule     *kernel.LaneRule
	neurons  kernel.LaneNeurons
	schedule schedule
	time     int
	// outputs has the past of neurons.X, unless the networks are free and asynchronous.
	outputs history
	groups  []slotGroup
	pinned  *pinnedLanes // nil without pinning
	delay   int
	// A synchronous step updates everyNeuron through a wiring that leaves the
	// overlaps frozen, and only then sums them.
	everyNeuron []int32
	frozen      kernel.Wiring
	partial     []float64
	// resting lists the lanes known to be at rest. A still pack has no others, and is not updated.
	resting []int
	still   bool
}

// packable reports whether the kernels can step n in a lane.
func packable(n *Network) bool {
	return n.plain() && n.steering.planned() && n.driving == nil && (n.feeding() == nil || n.wiring.Self == nil) &&
		fewestLanes(n) <= kernel.Lanes &&
		n.size*kernel.Lanes <= maxValues/(8+pastInPack(n))
}

// pastInPack returns the number of output vectors that a pack keeps for n.
func pastInPack(n *Network) int {
	if n.schedule.order.asynchronous && n.steering == nil {
		return 0
	}
	return n.outputs.slots
}

// sharePack reports whether two packable networks can be in one pack.
func sharePack(a, b *Network) bool {
	return a.time == b.time && (a.feeding() == nil) == (b.feeding() == nil) &&
		a.steering.rowCount() == b.steering.rowCount() && a.steering.delay() == b.steering.delay() &&
		pastInPack(a) == pastInPack(b) && (pastInPack(a) == 0 || a.outputs.known == b.outputs.known) &&
		a.schedule.order.equal(b.schedule.order) && slices.Equal(a.schedule.waiting, b.schedule.waiting) && a.wiring.equal(b.wiring)
}

func (b *Batch) newPack(lanes []int) *pack {
	first := b.places[lanes[0]].net
	p := &pack{
		lanes: lanes, wiring: first.wiring, time: first.time, rule: kernel.NewLaneRule(), delay: first.steering.delay(),
		neurons: kernel.LaneNeurons{Eta: laneRows(first.size), Zeta: laneRows(first.size), Bias: laneRows(first.size), X: laneRows(first.size)},
	}
	if slots := pastInPack(first); slots > 0 {
		p.outputs = history{data: laneRows(slots * first.size), width: len(p.neurons.X), slots: slots, known: first.outputs.known}
		p.neurons.X = p.outputs.at(0)
	}
	p.neurons.Sources, p.neurons.Delayed = p.neurons.X, p.neurons.X
	if p.wiring.lowRank() {
		p.neurons.Sources = laneRows(p.wiring.Read.Rows)
	}
	if first.steering.rowCount() > 0 {
		p.neurons.Input = laneRows(first.size)
	}
	if first.feeding() != nil {
		p.pinned = newPinnedLanes(p.wiring)
	}
	p.frozen = kernel.Wiring{Write: p.wiring.Write, Self: p.wiring.Self}
	if p.schedule.copyFrom(&first.schedule); !p.schedule.order.asynchronous {
		p.partial = laneRows(kernel.Block * p.wiring.Read.Rows)
	}
	for i := range first.size {
		p.everyNeuron = append(p.everyNeuron, int32(i))
	}
	p.neurons.Half = len(lanes) <= kernel.Lanes/2
	for slot, lane := range lanes {
		if slot == 0 || lane != lanes[slot-1]+1 {
			p.runs = append(p.runs, 0)
		}
		p.runs[len(p.runs)-1]++
		net := b.places[lane].net
		b.places[lane].pack, b.places[lane].slot = p, slot
		p.rule.Set(slot, net.rule)
		p.steer(slot, net.steering)
		load(p.neurons.Bias, net.neurons.Bias[:net.size], slot)
		p.eachRow(net, func(rows, values []float64) { load(rows, values, slot) })
	}
	return p
}

// eachRow calls f on all that changes in a network, and on its rows in the pack.
func (p *pack) eachRow(net *Network, f func(rows, values []float64)) {
	f(p.neurons.Eta, net.neurons.Eta[:net.size])
	f(p.neurons.Zeta, net.neurons.Zeta[:net.size])
	f(p.neurons.X, net.outputs.at(0)[:net.size])
	f(p.neurons.Sources, net.overlaps)
	if p.neurons.Input != nil {
		f(p.neurons.Input, net.steering.rows.Row(0)[:net.size])
	}
	for age := 1; age < p.outputs.slots; age++ {
		f(p.outputs.at(age), net.outputs.at(age)[:net.size])
	}
}

// stateTo is Network.StateTo for one slot.
func (p *pack) stateTo(dst []float64, slot int) {
	size := p.wiring.size
	unpack(dst[:size], p.neurons.Eta, slot)
	unpack(dst[size:2*size], p.neurons.Zeta, slot)
	if p.neurons.Input != nil {
		unpack(dst[2*size:3*size], p.neurons.Input, slot)
	}
	for age := 1; age <= p.delay; age++ {
		unpack(dst[(2+age)*size:][:size], p.outputs.at(age), slot)
	}
}

func (p *pack) advance(steps int) {
	if p.still {
		p.time += steps
		p.schedule.skip(steps)
		return
	}
	// Only the last outputs are remembered, so if no others are read, the rest go in one place.
	inPlace := p.delay == 0 && (p.schedule.order.asynchronous || p.wiring.lowRank())
	for ; steps > 0; steps-- {
		if p.outputs.slots > 0 && (steps <= p.outputs.slots || !inPlace) {
			p.turn()
		}
		p.step()
	}
}

func (p *pack) step() {
	update, asynchronous := kernel.UpdateLanes, p.schedule.order.asynchronous
	if p.time++; p.setControls() {
		update = kernel.SteerLanes
	}
	picks, wiring := p.everyNeuron, &p.frozen
	if asynchronous {
		picks, wiring = p.schedule.draw(), &p.wiring.Wiring
	}
	if p.pinned != nil {
		p.updatePinned(picks)
	} else {
		update(p.rule, &p.neurons, wiring, picks)
	}
	if !asynchronous && p.wiring.lowRank() {
		kernel.ProjectLanes(p.neurons.Sources, p.partial, &p.wiring.Read, p.neurons.X)
	}
	if p.schedule.finishStep(); p.time%tidyEvery != 0 {
		return
	}
	kernel.Flush(p.neurons.Eta)
	kernel.Flush(p.neurons.Zeta)
	if kernel.Flush(p.neurons.Input); asynchronous {
		p.sum(p.neurons.Sources, p.neurons.X)
	}
	if asynchronous && p.time%restEvery == 0 && p.groups == nil && p.schedule.waiting == nil {
		p.findRest()
	}
}

// turn ages the outputs by a step. The new ones begin as a copy of the last.
func (p *pack) turn() {
	n, before := &p.neurons, p.neurons.X
	n.X = p.outputs.turn()
	copy(n.X, before)
	if n.Delayed = n.X; p.delay > 0 {
		n.Delayed = p.outputs.at(1 + p.delay)
	}
	if !p.wiring.lowRank() {
		if n.Sources = before; p.schedule.order.asynchronous {
			n.Sources = n.X
		}
	}
}

// sum is wiring.sumSources in every lane.
func (p *pack) sum(sources, x []float64) {
	if p.wiring.lowRank() {
		clear(sources)
		for i := range p.wiring.size {
			p.addSigned(sources, i, laneRow(x, i))
		}
	}
}

// addSigned adds a row to each row of sources, with neuron i's sign in that pattern.
func (p *pack) addSigned(sources []float64, i int, row []float64) {
	signs := kernel.Factor{Data: p.wiring.Read.Column(i), BlockStride: kernel.Block * kernel.Block, RowStride: kernel.Block}
	kernel.Multiply(laneMatrix(sources), 1, signs, laneMatrix(row))
}

// scatter copies a value from each slot to its lane's place in dst.
func (p *pack) scatter(dst, slots []float64) {
	slot := 0
	for _, run := range p.runs {
		slot += copy(dst[p.lanes[slot]:][:run], slots[slot:])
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

func laneRows(n int) []float64 { return kernel.Aligned(n * kernel.Lanes) }

func laneRow(rows []float64, i int) []float64 { return rows[i*kernel.Lanes:][:kernel.Lanes] }

func laneMatrix(rows []float64) kernel.Matrix {
	return kernel.Matrix{Rows: len(rows) / kernel.Lanes, Cols: kernel.Lanes, Stride: kernel.Lanes, Data: rows}
}
