package network

import (
	"math"
	"slices"

	"example.org/itinera/pkg/internal/kernel"
)

// restEvery is the interval, a multiple of tidyEvery, at which free asynchronous lanes
// are tested for rest. One that no update would change by a bit stays as it is under
// any order, so it needs no more updates. A network that has retrieved a memory is such.
const restEvery = 8 * tidyEvery

// findRest marks the slots that are at rest. The pack has just been tidied, so tidying
// changes none either.
func (p *pack) findRest() {
	now, next := &p.neurons, p.neurons
	next.Eta, next.Zeta, next.X = slices.Clone(now.Eta), slices.Clone(now.Zeta), slices.Clone(now.X)
	if next.Sources = next.X; p.wiring.lowRank() {
		next.Sources = slices.Clone(now.Sources)
	}
	kernel.UpdateLanes(p.rule, &next, &p.wiring.Wiring, p.everyNeuron)
	same := func(a, b []float64, i int) bool { return math.Float64bits(a[i]) == math.Float64bits(b[i]) }
	p.resting = p.resting[:0]
	for slot, lane := range p.lanes {
		i := slot
		for i < len(now.X) && same(now.Eta, next.Eta, i) && same(now.Zeta, next.Zeta, i) && same(now.X, next.X, i) {
			i += kernel.Lanes
		}
		if i >= len(now.X) {
			p.resting = append(p.resting, lane)
		}
	}
}

// setAside moves the resting lanes of some packs that could share into still ones, if that
// leaves fewer half packs to update. It returns the packs that there then are.
func (b *Batch) setAside(packs []*pack) []*pack {
	halves := func(lanes int) int { return (2*lanes + kernel.Lanes - 1) / kernel.Lanes }
	before, count := 0, 0
	for _, p := range packs {
		if !p.still {
			before, count = before+halves(len(p.lanes)), count+len(p.lanes)-len(p.resting)
		}
	}
	if halves(count) >= before {
		return packs
	}
	var moving, resting []int
	for _, p := range packs {
		for _, lane := range p.lanes {
			if b.places[lane].net = b.Network(lane); p.still || slices.Contains(p.resting, lane) {
				resting = append(resting, lane)
			} else {
				moving = append(moving, lane)
			}
		}
	}
	packs = nil
	for k, all := range [][]int{moving, resting} {
		slices.Sort(all)
		for lanes := range slices.Chunk(all, kernel.Lanes) {
			p := b.newPack(lanes)
			p.still, packs = k == 1, append(packs, p)
		}
	}
	return packs
}
