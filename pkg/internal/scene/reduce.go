package scene

import (
	"math"
	"slices"
)

// FineTolerance is a displacement, as a fraction of the range, that print does not show.
const FineTolerance = 1.0 / 8192

// envelope keeps, of each run of points in one narrow column, the first, the
// lowest, the highest and the last, which draw the same picture (M4: Jugel et
// al., Proc. VLDB Endowment 7, 2014). It is for curves in a plane.
func envelope(curve []Vec) []Vec {
	const columns = 2048
	if len(curve) <= 4*columns {
		return curve
	}
	var kept []Vec
	for start := 0; start < len(curve); {
		end, low, high := start, start, start
		for column := math.Floor(curve[start][0] * columns); end < len(curve) && math.Floor(curve[end][0]*columns) == column; end++ {
			if curve[end][1] < curve[low][1] {
				low = end
			}
			if curve[end][1] > curve[high][1] {
				high = end
			}
		}
		for _, i := range slices.Compact([]int{start, min(low, high), max(low, high), end - 1}) {
			kept = append(kept, curve[i])
		}
		start = end
	}
	return kept
}

// simplify drops the points that lie within tolerance of the chord between
// those that are kept (Douglas and Peucker, Canadian Cartographer 10, 1973).
// It gives up once it has kept more than limit.
func simplify(curve []Vec, tolerance float64, limit int) []Vec {
	if len(curve) <= 4 {
		return curve
	}
	// Working in stretches bounds the method's quadratic worst case.
	const stretch = 256
	kept := []Vec{curve[0]}
	var refine func(first, last int)
	refine = func(first, last int) {
		farthest, worst := -1, tolerance*tolerance
		for i := first + 1; i < last; i++ {
			if d := squaredDistance(curve[i], curve[first], curve[last]); d > worst {
				farthest, worst = i, d
			}
		}
		if farthest < 0 {
			kept = append(kept, curve[last])
			return
		}
		refine(first, farthest)
		refine(farthest, last)
	}
	for first := 0; first < len(curve)-1 && len(kept) <= limit; first += stretch {
		refine(first, min(first+stretch, len(curve)-1))
	}
	return kept
}

// squaredDistance measures from v to the segment between a and b.
func squaredDistance(v, a, b Vec) float64 {
	var along, length, sum float64
	for k := range v {
		along += (v[k] - a[k]) * (b[k] - a[k])
		length += (b[k] - a[k]) * (b[k] - a[k])
	}
	if length > 0 {
		a = a.toward(b, clamp(along/length))
	}
	for k := range v {
		sum += (v[k] - a[k]) * (v[k] - a[k])
	}
	return sum
}

// Simplified returns the mark's pieces without the detail that is finer than
// tolerance. It fails if more than limit points would remain.
func (m Mark) Simplified(tolerance float64, limit int) (pieces [][]Vec, ok bool) {
	if m.Exact {
		return m.Pieces, true
	}
	for _, piece := range m.Pieces {
		if m.Shape == Stroke && !slices.ContainsFunc(piece, func(v Vec) bool { return v[2] != 0 }) {
			piece = envelope(piece)
		}
		if m.Shape != Symbols {
			piece = simplify(piece, tolerance, limit)
		}
		if pieces, limit = append(pieces, piece), limit-len(piece); limit < 0 {
			return nil, false
		}
	}
	return pieces, true
}

// Sample chooses at most limit of the points that are shown, and returns
// their indices in order. It keeps one in each occupied cell of a mesh, the one
// farthest above or below the middle, so that peaks and lone points stay.
func Sample(points []Vec, limit int, inSpace bool) []int {
	kept := make([]int, 0, len(points))
	for i := range points {
		if v := &points[i]; inRange(v[0]) && inRange(v[1]) && inRange(v[2]) {
			kept = append(kept, i)
		}
	}
	mesh, depth := 512, 1
	if inSpace {
		mesh, depth = 128, 128
	}
	cell := func(fraction float64, cells int) int { return min(int(fraction*float64(cells)), cells-1) }
	for ; len(kept) > limit; mesh, depth = mesh*2/3, max(1, depth*2/3) {
		slots := make([]int32, mesh*mesh*depth) // one more than a place in chosen
		var chosen []int
		var reach []float64
		for _, i := range kept {
			v := &points[i]
			switch slot := &slots[(cell(v[2], depth)*mesh+cell(v[1], mesh))*mesh+cell(v[0], mesh)]; {
			case *slot == 0:
				chosen, reach = append(chosen, i), append(reach, math.Abs(v[1]-0.5))
				*slot = int32(len(chosen))
			case math.Abs(v[1]-0.5) > reach[*slot-1]:
				chosen[*slot-1], reach[*slot-1] = i, math.Abs(v[1]-0.5)
			}
		}
		kept = chosen
	}
	slices.Sort(kept)
	return kept
}
