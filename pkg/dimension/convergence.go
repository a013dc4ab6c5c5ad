package dimension

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A curve can be straight over the fitted range and still be far from its
// limit. This file holds the signs of that. Its weights are empirical.

// start returns the first scale that is small enough to fit, or that of s.
func (e *estimate) start(s span) int {
	first := slices.IndexFunc(e.Curve.Entropies, func(h float64) bool { return h >= minEntropy })
	if first < 0 {
		return s.first
	}
	return min(first, s.first)
}

// unconverged returns the order of the change in the slope that is still to come
// at scales below s.
func (e *estimate) unconverged(s span) float64 {
	return floats.Norm([]float64{e.creep(s), e.fractalEdge(s), e.fullestBox(s)}, 2)
}

// creep is taken from the rise of the slope from the first third of the curve to
// the last. Poles in the density, on which orders above 1 rest, make it rise too
// slowly to show within s. The more octaves the rise has gone on for, the more
// of it is still to come.
func (e *estimate) creep(s span) float64 {
	if e.order <= 1 {
		return 0
	}
	whole := span{e.start(s), s.last}
	third := (whole.last - whole.first + 2) / 3
	rise := e.slope(span{whole.last - third, whole.last}) - e.slope(span{whole.first, whole.first + third})
	return max(0, rise) * min(0.75, e.octaves(whole)/16)
}

// fractalEdge allows for an edge of codimension ½, which cuts far more boxes than
// a smooth one. Cut boxes hold fewer points, so an even filling rules it out,
// and they matter less to a high order.
func (e *estimate) fractalEdge(s span) float64 {
	slope := e.slope(s)
	if e.pairs != nil || slope <= 0 {
		return 0
	}
	across := math.Exp(e.Curve.Entropies[s.last] / slope)
	unevenness := max(0, e.censuses[s.last].entropy(0)-e.censuses[s.last].entropy(2))
	return min(0.7/math.Sqrt(across), 2*unevenness) / max(1, e.order)
}

// fullestBox allows for an entropy of high order that rests on a single box, as
// it does at a pole.
func (e *estimate) fullestBox(s span) float64 {
	if e.pairs != nil || e.order <= 1 {
		return 0
	}
	boxes := e.censuses[s.last]
	return e.slope(s) / 4 / boxes.moment(e.order, boxes.dominant(e.order))
}

// warnOfOtherSlopes tells of a part of the curve that disagrees with the range
// that was chosen.
func (e *estimate) warnOfOtherSlopes(s span) {
	const below = "below the fitted range the slope is %.2f, from noise, rounding or finer structure; look at the curve, and set Lower and Upper"
	finer, fitErr := span{s.last, e.resolved - 1}, math.Hypot(e.uncertainty(s), e.noise)
	if e.octaves(finer) > 0.99 && math.Abs(e.slope(finer)-e.Value) > max(0.05*e.Value, 3*math.Hypot(fitErr, e.ripple/e.width(finer))) {
		e.warn(below, e.slope(finer))
	} else if steep, found := e.steepBoxes(s); found {
		e.warn(below, steep)
	}
	if shallow, found := e.shallowAbove(s); found {
		e.warn("from %.3g to %.3g, above the fitted range, the slope is only %.2f, so Value may be the dimension of noise; "+
			"look at the curve, and set Lower and Upper", e.Curve.Scales[shallow.last], e.Curve.Scales[shallow.first], e.slope(shallow))
	}
}

// steepBoxes looks below s for a steeper halving. Too few points flatten the
// curve of boxes by at least its bias, so even unresolved scales count.
func (e *estimate) steepBoxes(s span) (slope float64, found bool) {
	for k := len(e.x) - 1; k > s.last && e.pairs == nil; k-- {
		halving := span{k - 1, k}
		slope = e.slope(halving) + (e.bias[k]-e.bias[k-1])/e.width(halving)
		if slope > 1.1*e.Value+e.ripple/e.width(halving) {
			return slope, true
		}
	}
	return 0, false
}

// shallowAbove looks above s for the least steep range, if it is much less steep than s.
func (e *estimate) shallowAbove(s span) (shallow span, found bool) {
	least := math.Inf(1)
	for first := e.start(s); first < s.first; first++ {
		for last := first + 1; last <= s.first; last++ {
			if r := (span{first, last}); e.octaves(r) >= minOctaves && e.slope(r) < 0.8*e.Value-2*e.ripple/e.width(r) && e.slope(r) < least {
				shallow, least, found = r, e.slope(r), true
			}
		}
	}
	return shallow, found
}
