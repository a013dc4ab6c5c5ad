package network

import (
	"math"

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
	t := newDiffusiveTangent(d)
	t.uniform = d.reduce && d.uniform()
	return t, nil
}

// uniform reports whether there are links, and all have one weight.
func (d *Diffusive) uniform() bool {
	for i := range d.size {
		for j := range d.size {
			if i != j && d.link(i, j) != d.link(0, 1) {
				return false
			}
		}
	}
	return d.size > 1
}

type diffusiveTangent struct {
	uniform    bool // the Jacobian is taken as a diagonal plus one outer product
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
		kernel.Slopes(t.allSlopes, d.neurons.Eta, d.zeros, d.rule.Gain, d.epsilon)
		if t.uniform {
			t.feedMean(v)
		} else {
			t.feedAll(v)
		}
		d.Step()
	}
	t.out(vectors)
}

func (t *diffusiveTangent) feedAll(v kernel.Matrix) {
	d := t.net
	for i := 0; d.driving != nil && i < d.size; i++ { // which may have changed Alpha
		t.weights.Row(i)[i] = d.link(i, i)
	}
	t.addAll(t.allSlopes[:d.size])
	t.dx.Gather(v, t.active, t.slopes)
	t.feed(v, d.rule.Kf)
}

// feedMean is feedAll for one weight: each neuron gets the sum of all outputs, corrected for its own.
func (t *diffusiveTangent) feedMean(v kernel.Matrix) {
	d, sum := t.net, t.dx.Slice(0, 1)
	kernel.Multiply(sum, 0, kernel.Factor{Data: t.allSlopes, ColStride: 1}, v)
	weight := d.link(0, 1)
	for i, slope := range t.allSlopes[:d.size] {
		kernel.Combine(v.Row(i), weight, sum.Data, math.FMA(d.link(i, i)-weight, slope, d.rule.Kf), v.Row(i))
	}
}
