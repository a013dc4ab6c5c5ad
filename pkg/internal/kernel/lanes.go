package kernel

import (
	"math"
	"unsafe"
)

// Lanes is the number of asynchronous networks that advance together.
const Lanes = 64

// LaneRow holds one quantity for every lane.
type LaneRow = [Lanes]float64

// LaneRule is a [Rule] for every lane. The assembly reads it, in this order.
type LaneRule struct{ Kf, Scale, Kr, MinusAlpha, Gain LaneRow }

// NewLaneRule returns rules of zeros that begin on a cache line.
func NewLaneRule() *LaneRule {
	return (*LaneRule)(unsafe.Pointer(&Aligned(int(unsafe.Sizeof(LaneRule{}) / 8))[0]))
}

// Set gives one lane its rule.
func (lr *LaneRule) Set(lane int, r Rule) {
	lr.Kf[lane], lr.Scale[lane], lr.Kr[lane] = r.Kf, r.Scale, r.Kr
	lr.MinusAlpha[lane], lr.Gain[lane] = r.MinusAlpha, r.Gain
}

// LaneNeurons holds networks that share their wiring and their update order.
// Each slice has Lanes values for each neuron in turn, or for each source.
type LaneNeurons struct {
	Eta, Zeta, Bias, X []float64
	Sources            []float64 // X itself, if the weights are dense
}

// UpdateLanes updates the picked neurons one after another, in every lane.
// Each pick must be a neuron of n.
func UpdateLanes(r *LaneRule, n *LaneNeurons, w *Wiring, picks []int32) {
	if active == Go {
		updateLanesGo(r, n, w, picks)
		return
	}
	size := len(n.X)
	updateLanes(&r.Kf[0], first(n.Eta, size), first(n.Zeta, size), first(n.Bias, size), first(n.X, size),
		first(n.Sources, w.Write.Rows*Lanes), first(w.Write.Data, 1), first(w.Read.Data, 1), first(w.Self, size/Lanes),
		w.Write.Rows, &picks[0], len(picks))
}

func updateLanesGo(r *LaneRule, n *LaneNeurons, w *Wiring, picks []int32) {
	row := func(values []float64, i int) *LaneRow { return (*LaneRow)(values[i*Lanes:]) }
	for _, pick := range picks {
		i := int(pick)
		eta, zeta, bias, x := row(n.Eta, i), row(n.Zeta, i), row(n.Bias, i), row(n.X, i)
		var h, dx LaneRow
		if w.Self != nil {
			for l := range Lanes {
				h[l] = w.Self[i] * x[l]
			}
		}
		for k := range w.Write.Rows {
			weight, m := w.Write.At(k, i), row(n.Sources, k)
			for l := range Lanes {
				h[l] = math.FMA(weight, m[l], h[l])
			}
		}
		for l := range Lanes {
			rule := Rule{Kf: r.Kf[l], Scale: r.Scale[l], Kr: r.Kr[l], MinusAlpha: r.MinusAlpha[l]}
			eta[l], zeta[l] = rule.Integrate(eta[l], zeta[l], h[l], x[l], bias[l])
			next := Output(eta[l]+zeta[l], r.Gain[l])
			dx[l], x[l] = next-x[l], next
		}
		for k := range w.Read.Rows {
			sign, m := w.Read.At(k, i), row(n.Sources, k)
			for l := range Lanes {
				m[l] += sign * dx[l] // exact
			}
		}
	}
}
