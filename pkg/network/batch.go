package network

import (
	"errors"
	"fmt"
	"slices"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/pattern"
)

// Batch advances many networks of one size together. Each, called a lane, has
// the same bits as it would have alone.
//
// Networks with the same Order, and the same Weights but for their scale, share
// vector registers, 64 at a time. They may be free, or under the controllers of
// package control, and may differ in every parameter. The rest take their steps in turn:
//
//   - those with a drive, sparse weights, another Activation, or parameters other than
//     the bias for each neuron;
//   - those with a controller of your own, or with any that is given as a pointer;
//   - those with a Clamp of Limit 0, two feedbacks or two pinnings in a Chain, a During
//     that holds another or a feedback that could overflow, or a pinning of weights
//     without their diagonal;
//   - synchronous ones of more than 53 neurons, which fill the registers by themselves.
type Batch struct {
	places   []place
	packs    [][]*pack // in groups that could share
	alone    []int     // the lanes in none
	memories pattern.Set
	dim      int
}

// place says where a lane is: in a slot of a pack, or else in net. With a pack,
// net stays where it joined, and holds the parameters.
type place struct {
	net  *Network
	pack *pack
	slot int
}

// NewBatch returns a batch with a lane for each Config, at time 0.
func NewBatch(configs []Config) (*Batch, error) {
	nets, err := newLanes(configs, New)
	if err != nil {
		return nil, err
	}
	return newBatch(nets)
}

// newLanes makes a network of each configuration.
func newLanes[C Config | DiffusiveConfig, N Network | Diffusive](configs []C, newNetwork func(C) (*N, error)) ([]*N, error) {
	if len(configs) == 0 {
		return nil, errors.New("network: a batch needs at least one Config")
	}
	nets := make([]*N, len(configs))
	for lane, c := range configs {
		var err error
		if nets[lane], err = newNetwork(c); err != nil {
			return nil, fmt.Errorf("%w (in lane %d)", err, lane)
		}
	}
	return nets, nil
}

// Join implements [dyn.Joiner], with a [Batch]. Networks share registers only
// if they have also taken the same number of steps.
func (n *Network) Join(systems []dyn.System) dyn.Ensemble {
	nets := make([]*Network, len(systems))
	for lane, sys := range systems {
		if nets[lane], _ = sys.(*Network); nets[lane] == nil || nets[lane].size == 0 {
			return nil
		}
	}
	if b, err := newBatch(nets); err == nil {
		return b
	}
	return nil
}

func newBatch(nets []*Network) (*Batch, error) {
	b := &Batch{places: make([]place, len(nets))}
	var groups [][]int
	for lane, net := range nets {
		b.places[lane].net, b.dim = net, max(b.dim, net.Dim())
		if lane == 0 {
			b.memories = net.wiring.memories
		}
		first := b.places[0].net
		if net.size != first.size {
			return nil, fmt.Errorf("network: lane %d has %d neurons, but lane 0 has %d", lane, net.size, first.size)
		}
		if !slices.Equal(net.wiring.Read.Data, first.wiring.Read.Data) {
			b.memories = nil
		}
		groups = b.join(groups, lane)
	}
	for _, group := range groups {
		var packs []*pack
		for lanes := range slices.Chunk(group, kernel.Lanes) {
			if len(lanes) >= fewestLanes(nets[lanes[0]]) {
				packs = append(packs, b.newPack(lanes))
			}
		}
		b.packs = append(b.packs, packs)
	}
	for lane, place := range b.places {
		if place.pack == nil {
			b.alone = append(b.alone, lane)
		}
	}
	return b, nil
}

// join adds a lane to the group with which it can share registers, if it can.
func (b *Batch) join(groups [][]int, lane int) [][]int {
	net := b.places[lane].net
	if !packable(net) {
		return groups
	}
	for g, group := range groups {
		if other := b.places[group[0]].net; sharePack(net, other) {
			net.wiring, groups[g] = other.wiring, append(group, lane)
			return groups
		}
	}
	return append(groups, []int{lane})
}

// Len returns the number of lanes.
func (b *Batch) Len() int { return len(b.places) }

// Size returns the number of neurons in each lane.
func (b *Batch) Size() int {
	if len(b.places) == 0 {
		return 0
	}
	return b.places[0].net.size
}

// Dim returns the length of the longest state.
func (b *Batch) Dim() int { return b.dim }

// Step advances every lane by one time step.
func (b *Batch) Step() { b.Advance(1) }

// Advance takes that many steps in every lane.
func (b *Batch) Advance(steps int) {
	for g := range b.packs {
		for left := steps; left > 0; left -= restEvery {
			for _, p := range b.packs[g] {
				p.advance(min(left, restEvery))
			}
			b.packs[g] = b.setAside(b.packs[g])
		}
	}
	for _, lane := range b.alone {
		b.places[lane].net.Advance(steps)
	}
}

// Memories returns a copy of the patterns that every lane stores, or nil if
// they do not all store the same.
func (b *Batch) Memories() pattern.Set { return cloneSet(b.memories) }

// ProjectionsTo is [Network.ProjectionsTo] for every lane: the product with
// memory q in lane l goes to dst[q*Len()+l], and a dst too short for that panics.
// So does any if Memories is nil.
func (b *Batch) ProjectionsTo(dst []float64) {
	if b.memories == nil && len(dst) > 0 {
		panic(errNoMemories)
	}
	if b.memories == nil {
		return
	}
	for _, packs := range b.packs {
		for _, p := range packs {
			for q := range b.memories {
				p.scatter(dst[q*len(b.places):], p.neurons.Sources[q*kernel.Lanes:])
			}
		}
	}
	for _, lane := range b.alone {
		for q, overlap := range b.places[lane].net.overlaps {
			dst[q*len(b.places)+lane] = overlap
		}
	}
}

// OutputTo copies the outputs of one lane into dst, which has Size elements.
// Like an index, a lane that is out of range panics.
func (b *Batch) OutputTo(dst []float64, lane int) {
	place := b.places[lane]
	if place.pack == nil {
		place.net.OutputTo(dst)
		return
	}
	unpack(dst[:min(len(dst), place.net.size)], place.pack.neurons.X, place.slot)
}

// OutputLevels is [Network.OutputLevels] for one lane.
func (b *Batch) OutputLevels(lane int) (off, on float64) { return b.places[lane].net.OutputLevels() }

// StateTo copies the state of one lane into dst, which has Dim elements.
func (b *Batch) StateTo(dst []float64, lane int) {
	if place := b.places[lane]; place.pack == nil {
		place.net.StateTo(dst)
	} else {
		place.pack.stateTo(dst, place.slot)
	}
}

// System is [Batch.Network], and makes a batch a [dyn.Ensemble].
func (b *Batch) System(lane int) dyn.System { return b.Network(lane) }

// Network returns a copy of one lane, which goes on exactly as the lane does.
// Like an index, a lane that is out of range panics.
func (b *Batch) Network(lane int) *Network {
	place := b.places[lane]
	net, p := place.net.Clone(), place.pack
	if p == nil || p.time == net.time {
		return net
	}
	p.eachRow(net, func(rows, values []float64) { unpack(values, rows, place.slot) })
	net.schedule.copyFrom(&p.schedule)
	net.time, net.outputs.known = p.time, p.outputs.known
	return net
}
