package network

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/kernel"
)

// fanOut carries perturbations of the outputs through the weights. Most neurons
// are saturated, and their outputs have none, so only the others take part.
type fanOut struct {
	// weights has a row for each neuron: what a change of its output feeds.
	weights, gathered kernel.Matrix
	// active lists the neurons that are not saturated, with their slopes. Row a
	// of dx is the perturbation of the output of neuron active[a].
	active []int
	slopes []float64
	dx     kernel.Matrix
	// allSlopes is work space, with a place for every neuron.
	allSlopes []float64
}

func newFanOut(n, targets int, weight func(neuron, target int) float64) fanOut {
	f := fanOut{
		weights: kernel.NewMatrix(n, targets), gathered: kernel.NewMatrix(n, targets),
		active: make([]int, 0, n), slopes: make([]float64, 0, n), allSlopes: kernel.Aligned(kernel.Pad(n)),
	}
	for i := range n {
		for k := range targets {
			f.weights.Row(i)[k] = weight(i, k)
		}
	}
	return f
}

func (f *fanOut) reset() { f.active, f.slopes = f.active[:0], f.slopes[:0] }

func (f *fanOut) add(neuron int, slope float64) {
	if slope != 0 {
		f.active, f.slopes = append(f.active, neuron), append(f.slopes, slope)
	}
}

// addAll is reset, and add for each neuron, without a branch that cannot be predicted.
func (f *fanOut) addAll(slopes []float64) {
	active, kept, count := f.active[:len(slopes)], f.slopes[:len(slopes)], 0
	for i, slope := range slopes {
		active[count], kept[count] = i, slope
		count += int(-(math.Float64bits(slope) << 1 >> 1) >> 63) // 1 unless it is 0
	}
	f.active, f.slopes = active[:count], kept[:count]
}

// gather returns the rows of weights that belong to the active neurons.
func (f *fanOut) gather(weights kernel.Matrix) kernel.Matrix {
	if len(f.active) == weights.Rows {
		return weights
	}
	f.gathered.Gather(weights, f.active, nil)
	return f.gathered
}

// feed sets dst to decay·dst plus what the active neurons send it.
func (f *fanOut) feed(dst kernel.Matrix, decay float64) {
	kernel.Multiply(dst, decay, f.gather(f.weights).Transposed(), f.dx.Slice(0, len(f.active)))
}

// padding lets the kernels, which take whole blocks of columns, work on any matrix.
type padding struct{ padded kernel.Matrix }

// in returns vectors itself if it is whole blocks, and otherwise a padded copy.
func (p *padding) in(vectors *mat.Dense) kernel.Matrix {
	v := kernel.View(vectors)
	if v.Cols%kernel.Block == 0 {
		return v
	}
	if p.padded.Rows != v.Rows || p.padded.Cols != kernel.Pad(v.Cols) {
		p.padded = kernel.NewMatrix(v.Rows, v.Cols)
	}
	clear(p.padded.Data)
	p.padded.Copy(v)
	return p.padded
}

// out completes in, by copying back.
func (p *padding) out(vectors *mat.Dense) {
	if v := kernel.View(vectors); v.Cols%kernel.Block != 0 {
		v.Copy(p.padded)
	}
}
