package kernel

import "math"

// Wiring is a weight matrix in the form Writeᵀ·Read + diag(Self). The product
// Read·x gives the sources that the rows of Write multiply. Dense weights have
// an empty Read, and the outputs themselves are the sources. Self may be nil.
type Wiring struct {
	Read, Write Panel
	Self        []float64
}

// Field returns the input of neuron i, whose own output is x.
func (w *Wiring) Field(i int, x float64, sources []float64) float64 {
	h := 0.0
	if w.Self != nil {
		h = w.Self[i] * x
	}
	column := w.Write.Column(i)
	for k, m := range sources[:w.Write.Rows] {
		h = math.FMA(column[k*Block], m, h)
	}
	return h
}

// Spread updates the sources after the output of neuron i has changed by dx.
func (w *Wiring) Spread(i int, dx float64, sources []float64) {
	if dx == 0 || w.Read.Rows == 0 {
		return
	}
	column := w.Read.Column(i)
	for k := range sources[:w.Read.Rows] {
		sources[k] += column[k*Block] * dx // exact, as Read holds ±1
	}
}

// UpdateAlone updates the picked neurons of one network, one after another. Each
// pick must be a neuron of n.
func UpdateAlone(r *Rule, n *Neurons, x, sources []float64, w *Wiring, picks []int32) {
	if active != Go {
		size := len(x)
		updateAlone(&r.Kf, first(n.Eta, size), first(n.Zeta, size), first(n.Bias, size), &x[0], first(sources, w.Write.Rows),
			first(w.Write.Data, 1), first(w.Read.Data, 1), first(w.Self, size), w.Write.Rows, &picks[0], len(picks))
		return
	}
	for _, i := range picks {
		updateOne(r, n, x, sources, w, int(i))
	}
}

// updateOne updates neuron i, and returns its new x(1-x).
func updateOne(r *Rule, n *Neurons, x, sources []float64, w *Wiring, i int) float64 {
	n.Eta[i], n.Zeta[i] = r.Integrate(n.Eta[i], n.Zeta[i], w.Field(i, x[i], sources), x[i], n.Bias[i])
	next, slope := OutputSlope(n.Eta[i]+n.Zeta[i], r.Gain)
	w.Spread(i, next-x[i], sources)
	x[i] = next
	return slope
}
