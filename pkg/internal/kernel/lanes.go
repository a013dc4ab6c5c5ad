package kernel

import (
	"math"
	"unsafe"
)

// Lanes is the number of networks that advance together.
const Lanes = 64

// LaneRow holds one quantity for every lane.
type LaneRow = [Lanes]float64

// LaneRule is a [Rule] for every lane. The assembly reads it, in this order.
type LaneRule struct {
	Kf, Scale, Kr, MinusAlpha, Gain LaneRow
	// The rest is for [SteerLanes].
	Eta, Zeta             LaneBounds
	InputGain, InputDecay LaneRow
	_                     [2]LaneRow // the assembly's work space
}

// LaneBounds holds the values to which a variable is cut back in each lane.
type LaneBounds struct{ Lower, Upper LaneRow }

// NewLaneRule returns rules of zeros that begin on a cache line.
func NewLaneRule() *LaneRule {
	return (*LaneRule)(unsafe.Pointer(&Aligned(int(unsafe.Sizeof(LaneRule{}) / 8))[0]))
}

// Set gives one lane its rule.
func (lr *LaneRule) Set(lane int, r Rule) {
	lr.Kf[lane], lr.Scale[lane], lr.Kr[lane] = r.Kf, r.Scale, r.Kr
	lr.MinusAlpha[lane], lr.Gain[lane] = r.MinusAlpha, r.Gain
}

// Steer gives one lane its steering.
func (lr *LaneRule) Steer(lane int, s Steering) {
	lr.Eta.Lower[lane], lr.Eta.Upper[lane] = -s.EtaLimit, s.EtaLimit
	lr.Zeta.Lower[lane], lr.Zeta.Upper[lane] = -s.ZetaLimit, s.ZetaLimit
	lr.InputGain[lane], lr.InputDecay[lane] = s.InputGain, s.InputDecay
}

// LaneNeurons holds networks that share their wiring and their update order.
// Each slice has Lanes values for each neuron in turn, or for each source.
type LaneNeurons struct {
	Eta, Zeta, Bias, X []float64
	Sources            []float64 // X itself, if the weights are dense
	Input, Delayed     []float64 // for SteerLanes, and nil if there is no feedback
	// Half leaves the upper half of the lanes as they are.
	Half bool
}

// spare returns the number of lanes that are not updated.
func (n *LaneNeurons) spare() int {
	if n.Half {
		return Lanes / 2
	}
	return 0
}

// UpdateLanes updates the picked neurons one after another, in every lane.
// Each pick must be a neuron of n, and no source may be −0, as no sum is.
func UpdateLanes(r *LaneRule, n *LaneNeurons, w *Wiring, picks []int32) {
	if active == Go {
		updateLanesGo(r, n, w, picks, false)
		return
	}
	size := len(n.X)
	updateLanes(&r.Kf[0], first(n.Eta, size), first(n.Zeta, size), first(n.Bias, size), first(n.X, size),
		first(n.Sources, w.Write.Rows*Lanes), first(w.Write.Data, 1), first(w.Read.Data, 1), first(w.Self, size/Lanes),
		w.Write.Rows, &picks[0], len(picks), n.spare())
}

// SteerLanes is [UpdateLanes] under each lane's [Steering].
func SteerLanes(r *LaneRule, n *LaneNeurons, w *Wiring, picks []int32) {
	if active == Go {
		updateLanesGo(r, n, w, picks, true)
		return
	}
	size := len(n.X)
	steerLanes(&r.Kf[0], first(n.Eta, size), first(n.Zeta, size), first(n.Bias, size), first(n.X, size),
		first(n.Sources, w.Write.Rows*Lanes), first(w.Write.Data, 1), first(w.Read.Data, 1), first(w.Self, size/Lanes),
		w.Write.Rows, &picks[0], len(picks), n.spare(), first(n.Input, size), first(n.Delayed, size))
}

// ProjectLanes is [Project] in every lane, with its order of summation. partial
// is work space for Block times as many values as sums.
func ProjectLanes(sums, partial []float64, p *Panel, x []float64) {
	part := func(k int) []float64 { return partial[k*len(sums):][:len(sums)] }
	for k := range Block {
		everyEighth := Matrix{(len(x)/Lanes - k + Block - 1) / Block, Lanes, Block * Lanes, x[min(k*Lanes, len(x)):]}
		Multiply(Matrix{p.Rows, Lanes, Lanes, part(k)}, 0, Factor{p.Data[k:], Block * Block, Block, Block * p.Rows}, everyEighth)
	}
	for _, parts := range []int{4, 2} {
		front := partial[:parts*len(sums)]
		Combine(front, 1, front, 1, partial[len(front):])
	}
	Combine(sums, 1, part(0), 1, part(1))
}

func updateLanesGo(r *LaneRule, n *LaneNeurons, w *Wiring, picks []int32, steered bool) {
	lanes := Lanes - n.spare()
	row := func(values []float64, i int) *LaneRow { return (*LaneRow)(values[i*Lanes:]) }
	for _, pick := range picks {
		i := int(pick)
		eta, zeta, bias, x := row(n.Eta, i), row(n.Zeta, i), row(n.Bias, i), row(n.X, i)
		var h, dx LaneRow
		if w.Self != nil {
			for l := range lanes {
				h[l] = w.Self[i] * x[l]
			}
		}
		for k := range w.Write.Rows {
			weight, m := w.Write.At(k, i), row(n.Sources, k)
			for l := range lanes {
				h[l] = math.FMA(weight, m[l], h[l])
			}
		}
		for l := range lanes {
			rule := Rule{Kf: r.Kf[l], Scale: r.Scale[l], Kr: r.Kr[l], MinusAlpha: r.MinusAlpha[l]}
			eta[l], zeta[l] = rule.Integrate(eta[l], zeta[l], h[l], x[l], bias[l])
			if steered {
				eta[l] = max(r.Eta.Lower[l], min(eta[l], r.Eta.Upper[l]))
				zeta[l] = max(r.Zeta.Lower[l], min(zeta[l], r.Zeta.Upper[l]))
			}
			y := eta[l] + zeta[l]
			if steered && n.Input != nil {
				signal := &row(n.Input, i)[l]
				*signal = math.FMA(r.InputGain[l], row(n.Delayed, i)[l], r.InputDecay[l]**signal)
				y += *signal
			}
			next := Output(y, r.Gain[l])
			dx[l], x[l] = next-x[l], next
		}
		for k := range w.Read.Rows {
			sign, m := w.Read.At(k, i), row(n.Sources, k)
			for l := range lanes {
				m[l] += sign * dx[l] // exact
			}
		}
	}
}
