package dyn

import (
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/kernel"
)

type orbitTangent struct {
	orbit           *Orbit
	jacobian, image kernel.Matrix
	marked          []float64
	markedTime      int
}

func newOrbitTangent(o *Orbit) *orbitTangent {
	n := len(o.x)
	return &orbitTangent{
		orbit: o, marked: o.State(), markedTime: o.time,
		jacobian: kernel.Matrix{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)},
	}
}

func (t *orbitTangent) Dim() int         { return len(t.marked) }
func (t *orbitTangent) Omitted() float64 { return 0 }

func (t *orbitTangent) Mark() {
	copy(t.marked, t.orbit.x)
	t.markedTime = t.orbit.time
}

func (t *orbitTangent) Rewind() {
	copy(t.orbit.x, t.marked)
	t.orbit.time = t.markedTime
}

func (t *orbitTangent) Advance(vectors *mat.Dense, steps int) {
	if v := kernel.View(vectors); v.Rows == 2 && v.Cols <= 2 {
		t.advancePlanar(v, steps)
	} else {
		t.multiplyAlong(v, steps)
	}
}

func (t *orbitTangent) multiplyAlong(v kernel.Matrix, steps int) {
	if t.image.Cols != v.Cols {
		t.image = kernel.Matrix{Rows: v.Rows, Cols: v.Cols, Stride: v.Cols, Data: kernel.Aligned(v.Rows * v.Cols)}
	}
	o := t.orbit
	for range steps {
		o.rule.Jacobian(t.jacobian.Data, o.x, o.params)
		o.Step()
		if v.Cols%kernel.Block == 0 {
			kernel.Multiply(t.image, 0, t.jacobian.Factor(), v)
		} else {
			t.multiply(v)
		}
		v.Copy(t.image)
	}
}

func (t *orbitTangent) multiply(v kernel.Matrix) {
	for i := range v.Rows {
		row, image := t.jacobian.Row(i), t.image.Row(i)
		for j := range image {
			sum := 0.0
			for k, element := range row {
				sum += float64(element * v.Data[k*v.Stride+j])
			}
			image[j] = sum
		}
	}
}

// advancePlanar carries the first vector and the area of the two, and then puts
// the second at a right angle to the first. The vectors never fold onto each
// other, so they seldom need a QR step.
func (t *orbitTangent) advancePlanar(v kernel.Matrix, steps int) {
	o, j := t.orbit, (*[4]float64)(t.jacobian.Data)
	top, bottom, last := v.Row(0), v.Row(1), v.Cols-1
	a, c := top[0], bottom[0]
	area := float64(a*bottom[last]) - float64(c*top[last])
	x, y, time := o.x[0], o.x[1], o.time
	for range steps {
		o.rule.Jacobian(j[:], o.x, o.params)
		o.rule.Func(o.next, o.x, o.params)
		o.x[0], o.x[1] = o.next[0], o.next[1]
		if o.rule.Moduli != nil {
			wrap(o.x, o.rule.Moduli)
		}
		a, c = float64(j[0]*a)+float64(j[1]*c), float64(j[2]*a)+float64(j[3]*c)
		area *= float64(j[0]*j[3]) - float64(j[1]*j[2])
	}
	o.time += max(steps, 0)
	square := float64(a*a) + float64(c*c)
	if !(square > 0) { // with the first vector lost, the area says nothing of the second
		o.x[0], o.x[1], o.time = x, y, time
		t.multiplyAlong(v, steps)
		return
	}
	top[last], bottom[last] = -c*(area/square), a*(area/square)
	top[0], bottom[0] = a, c
}
