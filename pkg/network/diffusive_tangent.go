package network

import (
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
)

// StepTangent implements [dyn.TangentStepper].
func (d *Diffusive) StepTangent(v *mat.Dense) error {
	if err := check.First("network", check.Tangents(v, d.size)); err != nil {
		return err
	}
	if d.tangent == nil {
		d.tangent = newDiffusiveTangent(d)
	}
	d.tangent.Advance(v, 1)
	return nil
}

// Linearize implements [dyn.Linearizer].
func (d *Diffusive) Linearize() (dyn.Linearization, error) {
	if d.size == 0 {
		return nil, errNotMade
	}
	return newDiffusiveTangent(d), nil
}

type diffusiveTangent struct {
	net        *Diffusive
	marked     []float64
	markedTime int
	padding
	fanOut
}

func newDiffusiveTangent(d *Diffusive) *diffusiveTangent {
	return &diffusiveTangent{
		net: d, marked: d.State(), markedTime: d.time,
		fanOut: newFanOut(d.size, d.size, func(from, to int) float64 { return d.link(to, from) }),
	}
}

// link returns the factor of x_j in the next y_i.
func (d *Diffusive) link(i, j int) float64 {
	if i == j {
		return d.weights.At(j, i) + d.rule.MinusAlpha
	}
	return d.weights.At(j, i)
}

func (t *diffusiveTangent) Dim() int         { return t.net.size }
func (t *diffusiveTangent) Omitted() float64 { return 0 }

func (t *diffusiveTangent) Mark() {
	t.net.StateTo(t.marked)
	t.markedTime = t.net.time
}

func (t *diffusiveTangent) Rewind() {
	if t.net.time = t.markedTime; t.net.driving != nil {
		t.net.tune(t.net.driving.at(t.markedTime))
	}
	t.net.setState(t.marked)
}

func (t *diffusiveTangent) Advance(vectors *mat.Dense, steps int) {
	d, v := t.net, t.in(vectors)
	if t.dx.Cols != v.Cols {
		t.dx = kernel.NewMatrix(d.size, v.Cols)
	}
	for range steps {
		t.reset()
		for i, y := range d.neurons.Eta[:d.size] {
			_, slope := kernel.OutputSlope(y, d.rule.Gain)
			t.add(i, slope/d.epsilon)
			if d.driving != nil { // which may have changed Alpha
				t.weights.Row(i)[i] = d.link(i, i)
			}
		}
		for a, i := range t.active {
			kernel.Combine(t.dx.Row(a), 0, v.Row(i), t.slopes[a], v.Row(i))
		}
		t.feed(v, d.rule.Kf)
		d.Step()
	}
	t.out(vectors)
}
