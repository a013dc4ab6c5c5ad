package capture

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/network"
)

// OnNetwork compares controllers of the networks that newNetwork makes, one from
// each seed. It returns their results in the order of their names. A nil
// controller leaves the network free.
//
// Each controller is set as by SetControl: it replaces any that the network has,
// and the clock goes on from the transient.
func OnNetwork(ctx context.Context, newNetwork func(seed uint64) (*network.Network, error), controllers map[string]control.Controller,
	target Target, s Settings,
) ([]Result, error) {
	if newNetwork == nil {
		return nil, errors.New("capture: newNetwork is nil")
	}
	return compare(ctx, controllers, target, s, func(seed uint64) (space, func(control.Controller) (plant, error), error) {
		net, err := newNetwork(seed)
		if err == nil {
			err = dyn.Advance(ctx, net, s.Transient)
		}
		if err != nil {
			return space{}, nil, err
		}
		return space{net.Size(), func(dst, a, b []float64) { floats.SubTo(dst, a, b) }},
			func(c control.Controller) (plant, error) { return newNetworkPlant(net, c) }, nil
	})
}

// networkPlant measures the push by making it: a second network, free but for an
// input, is given the potentials of the controlled one.
type networkPlant struct {
	controlled, shadow *network.Network
	tape               *tape
	outputs            []float64
}

// tape holds the potentials of one step, in the order of the updates.
type tape struct {
	potentials []float64
	played     int
	squares    float64 // of the inputs that they took
}

func newNetworkPlant(net *network.Network, c control.Controller) (plant, error) {
	if c == nil {
		c = control.Chain{}
	}
	p := &networkPlant{net.Clone(), net.Clone(), new(tape), make([]float64, net.Size())}
	if err := net.Clone().SetControl(c); err != nil { // a recorder would hide a nil pointer
		return nil, err
	}
	return p, errors.Join(p.controlled.SetControl(recorder{c, p.tape}), p.shadow.SetControl(player{p.tape}))
}

func (p *networkPlant) Step() {
	*p.tape = tape{potentials: p.tape.potentials[:0]}
	p.controlled.Step()
	p.shadow.Step()
}

func (p *networkPlant) Dim() int      { return p.controlled.Dim() }
func (p *networkPlant) push() float64 { return math.Sqrt(p.tape.squares / float64(p.tape.played)) }

func (p *networkPlant) observe() []float64 {
	p.controlled.OutputTo(p.outputs)
	if off, on := p.controlled.OutputLevels(); off != 0 || on != 1 {
		for i, x := range p.outputs {
			p.outputs[i] = (x - off) / (on - off)
		}
	}
	return p.outputs
}

// recorder is a controller that also writes the tape.
type recorder struct {
	control.Controller
	tape *tape
}

func (r recorder) Feed(u *control.Update) {
	if feeder, ok := r.Controller.(control.Feeder); ok {
		feeder.Feed(u)
	}
}

func (r recorder) Act(u *control.Update) {
	r.Controller.Act(u)
	for i := u.First; i < u.End; i++ {
		potential := u.Eta[i] + u.Zeta[i]
		if u.Input != nil {
			potential += u.Input[i]
		}
		r.tape.potentials = append(r.tape.potentials, potential)
	}
}

// player gives each neuron the input that brings it to the potential on the tape.
type player struct{ tape *tape }

func (player) Layout(int) (control.Layout, error) { return control.Layout{Input: true}, nil }

func (p player) Act(u *control.Update) {
	squares, potentials := 0.0, p.tape.potentials[p.tape.played:]
	for i := u.First; i < u.End; i++ {
		input := potentials[i-u.First] - (u.Eta[i] + u.Zeta[i])
		u.Input[i], squares = input, squares+float64(input*input)
	}
	p.tape.played, p.tape.squares = p.tape.played+u.End-u.First, p.tape.squares+squares
}
