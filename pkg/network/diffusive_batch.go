package network

import (
	"fmt"
	"slices"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/kernel"
)

// DiffusiveBatch advances many diffusive networks of one size together. Each, called a
// lane, has the same bits as it would have alone. Those with the same weights, as from
// different starts or inputs, share one matrix product, and so read the weights once.
type DiffusiveBatch struct {
	nets   []*Diffusive
	groups []sharedWeights
}

// sharedWeights is some networks whose outputs are the rows of one matrix.
type sharedWeights struct {
	nets                     []*Diffusive
	weights, outputs, fields kernel.Matrix // empty for a single network
}

// NewDiffusiveBatch returns a batch with a lane for each configuration, at time 0.
func NewDiffusiveBatch(configs []DiffusiveConfig) (*DiffusiveBatch, error) {
	nets, err := newLanes(configs, NewDiffusive)
	if err != nil {
		return nil, err
	}
	for lane, net := range nets {
		if net.size != nets[0].size {
			return nil, fmt.Errorf("network: lane %d has %d neurons, but lane 0 has %d", lane, net.size, nets[0].size)
		}
	}
	return newDiffusiveBatch(nets), nil
}

// Join implements [dyn.Joiner], with a [DiffusiveBatch].
func (d *Diffusive) Join(systems []dyn.System) dyn.Ensemble {
	nets := make([]*Diffusive, len(systems))
	for lane, sys := range systems {
		net, _ := sys.(*Diffusive)
		if net == nil || net.size != d.size || d.size == 0 {
			return nil
		}
		nets[lane] = net.Clone()
	}
	return newDiffusiveBatch(nets)
}

func newDiffusiveBatch(nets []*Diffusive) *DiffusiveBatch {
	b := &DiffusiveBatch{nets: nets}
	for _, net := range nets {
		g := slices.IndexFunc(b.groups, func(g sharedWeights) bool { return slices.Equal(g.nets[0].weights.Data, net.weights.Data) })
		if g < 0 {
			g, b.groups = len(b.groups), append(b.groups, sharedWeights{})
		}
		b.groups[g].nets = append(b.groups[g].nets, net)
	}
	for g := range b.groups {
		b.groups[g].share()
	}
	return b
}

func (g *sharedWeights) share() {
	if len(g.nets) == 1 {
		return
	}
	first := g.nets[0]
	n := first.size
	g.weights, g.outputs, g.fields = kernel.NewMatrix(n, n), kernel.NewMatrix(len(g.nets), n), kernel.NewMatrix(len(g.nets), n)
	for from := range n {
		for to := range n {
			g.weights.Row(from)[to] = first.weights.At(from, to)
		}
	}
	for k, net := range g.nets {
		copy(g.outputs.Row(k), net.x)
		net.x, net.weights = g.outputs.Row(k), first.weights
	}
}

func (g *sharedWeights) advance(steps int) {
	if len(g.nets) == 1 {
		g.nets[0].Advance(steps)
		return
	}
	for range steps {
		kernel.Multiply(g.fields, 0, g.outputs.Factor(), g.weights)
		for k, net := range g.nets {
			net.step(&kernel.Panel{Rows: 1, Data: g.fields.Row(k)}, []float64{1})
		}
	}
}

// Len returns the number of lanes.
func (b *DiffusiveBatch) Len() int { return len(b.nets) }

// Dim returns the number of neurons in each lane.
func (b *DiffusiveBatch) Dim() int {
	if len(b.nets) == 0 {
		return 0
	}
	return b.nets[0].size
}

// Step advances every lane by one time step.
func (b *DiffusiveBatch) Step() { b.Advance(1) }

// Advance takes that many steps in every lane.
func (b *DiffusiveBatch) Advance(steps int) {
	for g := range b.groups {
		b.groups[g].advance(steps)
	}
}

// StateTo copies y of one lane into dst, which has Dim elements. Like an index, a
// lane that is out of range panics.
func (b *DiffusiveBatch) StateTo(dst []float64, lane int) { b.nets[lane].StateTo(dst) }

// MeanField returns the mean of y in one lane.
func (b *DiffusiveBatch) MeanField(lane int) float64 { return b.nets[lane].MeanField() }

// Network returns a copy of one lane, which goes on exactly as the lane does.
func (b *DiffusiveBatch) Network(lane int) *Diffusive { return b.nets[lane].Clone() }

// System is [DiffusiveBatch.Network], and makes a batch a [dyn.Ensemble].
func (b *DiffusiveBatch) System(lane int) dyn.System { return b.Network(lane) }
