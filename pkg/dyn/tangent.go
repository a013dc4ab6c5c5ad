package dyn

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/kernel"
)

// smallestDirectional is the least dimension in which a few vectors are worth a
// directional difference each, in place of the whole Jacobian.
const smallestDirectional = 5

type orbitTangent struct {
	orbit           *Orbit
	jacobian, image kernel.Matrix // made on first use
	marked          []float64
	markedTime      int
	// Only a map with no Jacobian has these. Row k of basis is an orthonormal
	// vector, and row k of mapped is its image.
	differences   *differencer
	basis, mapped *mat.Dense
}

func newOrbitTangent(o *Orbit) *orbitTangent {
	t := &orbitTangent{orbit: o, marked: o.State(), markedTime: o.time}
	if o.differenced {
		t.differences = newDifferencer(&o.rule, len(o.params))
	}
	return t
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
	if t.differences != nil {
		t.differenceAlong(v, steps)
		return
	}
	o, jacobian := t.orbit, t.jacobianData()
	for range steps {
		o.rule.Jacobian(jacobian, o.x, o.params)
		o.Step()
		t.multiply(&v)
	}
}

// differenceAlong is multiplyAlong for a map with no Jacobian.
func (t *orbitTangent) differenceAlong(v kernel.Matrix, steps int) {
	o, d := t.orbit, t.differences
	for range steps {
		if d.moveTo(o.x, o.params); t.differenceVectors(v) {
			v.Copy(t.image)
		} else {
			d.jacobian(t.jacobianData(), d.x)
			t.multiply(&v)
		}
		if o.driver != nil {
			o.Step()
			continue
		}
		copy(o.x, d.image)
		wrap(o.x, o.rule.Moduli)
		o.time++
	}
}

func (t *orbitTangent) jacobianData() []float64 {
	if n := t.Dim(); t.jacobian.Data == nil {
		t.jacobian = kernel.Matrix{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	}
	return t.jacobian.Data
}

// differenceVectors sets t.image from one directional difference for each vector,
// and reports whether it could. The differences are taken along an orthonormal
// basis of the vectors: along nearly parallel ones, their errors would swamp the
// little that tells the vectors apart.
func (t *orbitTangent) differenceVectors(v kernel.Matrix) bool {
	n, count := v.Rows, 0
	if n < smallestDirectional {
		return false
	}
	for i := range n { // the padding is zero
		for j := count; j < v.Cols; j++ {
			if v.Data[i*v.Stride+j] != 0 {
				count = j + 1
			}
		}
	}
	if count == 0 || 4*count > n {
		return false
	}
	if t.basis == nil || t.basis.RawMatrix().Rows <= count {
		t.basis, t.mapped = mat.NewDense(count+1, n, nil), mat.NewDense(count+1, n, nil)
	}
	clear(t.image.Data)
	image, rank := t.mapped.RawRowView(count), 0
	for j := range count {
		vector := t.basis.RawRowView(rank)
		for i := range vector {
			vector[i] = v.Data[i*v.Stride+j]
		}
		clear(image)
		for k := range rank {
			along := floats.Dot(vector, t.basis.RawRowView(k))
			floats.AddScaled(vector, -along, t.basis.RawRowView(k))
			floats.AddScaled(image, along, t.mapped.RawRowView(k))
		}
		if length := math.Sqrt(floats.Dot(vector, vector)); length != 0 {
			floats.Scale(1/length, vector)
			if !t.differences.directional(t.mapped.RawRowView(rank), t.orbit.x, vector) {
				return false
			}
			floats.AddScaled(image, length, t.mapped.RawRowView(rank))
			rank++
		}
		for i, value := range image {
			t.image.Data[i*t.image.Stride+j] = value
		}
	}
	return true
}

// multiply replaces v by the Jacobian times v.
func (t *orbitTangent) multiply(v *kernel.Matrix) {
	switch {
	case v.Rows == 1 && v.Cols == 1:
		v.Data[0] *= t.jacobian.Data[0]
		return
	case v.Cols%kernel.Block == 0:
		kernel.Multiply(t.image, 0, t.jacobian.Factor(), *v)
	default:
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
	v.Copy(t.image)
}

// advancePlanar carries the first vector and the area of the two, and then puts
// the second at a right angle to the first. The vectors never fold onto each
// other, so they seldom need a QR step.
func (t *orbitTangent) advancePlanar(v kernel.Matrix, steps int) {
	o, d, j := t.orbit, t.differences, (*[4]float64)(t.jacobianData())
	top, bottom, last := v.Row(0), v.Row(1), v.Cols-1
	a, c := top[0], bottom[0]
	area := float64(a*bottom[last]) - float64(c*top[last])
	x, y, time := o.x[0], o.x[1], o.time
	for range steps {
		if d == nil {
			o.rule.Jacobian(j[:], o.x, o.params)
			o.rule.Func(o.next, o.x, o.params)
			o.x[0], o.x[1] = o.next[0], o.next[1]
		} else {
			d.moveTo(o.x, o.params)
			d.jacobian(j[:], d.x)
			o.x[0], o.x[1] = d.image[0], d.image[1]
		}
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
