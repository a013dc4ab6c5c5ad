package scene

import (
	"image"
	"image/draw"
	"maps"
	"math"
	"slices"

	"golang.org/x/image/vector"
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

// Sample chooses at most limit of the n points that are shown, and returns
// their indices in order. It keeps one in each occupied cell of a mesh, the one
// farthest above or below the middle, so that peaks and lone points stay.
func Sample(n int, point func(i int) Vec, limit int) []int {
	var kept []int
	for i := range n {
		if point(i).IsShown() {
			kept = append(kept, i)
		}
	}
	for mesh := 512.0; len(kept) > limit; mesh = math.Floor(mesh / 1.5) {
		best := map[[3]int16]int{}
		for _, i := range kept {
			v := point(i)
			cell := [3]int16{int16(v[0] * mesh), int16(v[1] * mesh), int16(v[2] * mesh)}
			if j, taken := best[cell]; !taken || math.Abs(v[1]-0.5) > math.Abs(point(j)[1]-0.5) {
				best[cell] = i
			}
		}
		kept = slices.Sorted(maps.Values(best))
	}
	return kept
}

// Cover returns the pixels of a w by h picture of the mark's area in which its
// points lie, through which its lines pass, or which its polygons fill.
func (m Mark) Cover(w, h int) *image.Alpha {
	cover := image.NewAlpha(image.Rect(0, 0, w, h))
	// In fixed point, with 32 bits after the point, and clear of the far edges.
	pixel := func(v Vec) (x, y int64) {
		return int64(clamp(v[0]) * (float64(w) - 1e-3) * (1 << 32)), int64(clamp(1-v[1]) * (float64(h) - 1e-3) * (1 << 32))
	}
	for _, piece := range m.Pieces {
		for i, v := range piece {
			x, y := pixel(v)
			cover.Pix[int(y>>32)*w+int(x>>32)] = 0xff
			if m.Shape != Stroke || i == 0 {
				continue
			}
			x0, y0 := pixel(piece[i-1])
			steps := max(x-x0, x0-x, y-y0, y0-y)>>32 + 1
			for dx, dy := (x0-x)/steps, (y0-y)/steps; steps > 0; steps-- {
				x, y = x+dx, y+dy
				cover.Pix[int(y>>32)*w+int(x>>32)] = 0xff
			}
		}
	}
	if m.Shape == Fill {
		r := vector.NewRasterizer(w, h)
		for _, piece := range m.Pieces {
			r.MoveTo(float32(piece[0][0]*float64(w)), float32((1-piece[0][1])*float64(h)))
			for _, v := range piece[1:] {
				r.LineTo(float32(v[0]*float64(w)), float32((1-v[1])*float64(h)))
			}
			r.ClosePath()
		}
		r.DrawOp = draw.Src
		r.Draw(cover, cover.Rect, image.Opaque, image.Point{})
	}
	return cover
}

// Stamp returns the pixels that the mark paints around each pixel of its
// cover, at the given pixels a point.
func (m Mark) Stamp(density float64) []image.Point {
	pixels, pen := []image.Point{{}}, m.Width/2
	reach := int(math.Ceil((m.Symbol.Reach() + pen) * density))
	for i := range (2*reach + 1) * (2*reach + 1) {
		p := image.Pt(i%(2*reach+1)-reach, i/(2*reach+1)-reach)
		// Off the centre by a little, so that stamps can have even widths too.
		v := Vec{(float64(p.X) + 0.25) / density, -(float64(p.Y) + 0.25) / density}
		beyond := math.Hypot(v[0], v[1]) - m.Symbol.Radius
		covered := m.Symbol.Lines == nil && beyond <= pen && (pen == 0 || beyond >= -pen)
		for _, line := range m.Symbol.Lines {
			for j := 1; j < len(line); j++ {
				covered = covered || squaredDistance(v, line[j-1], line[j]) <= pen*pen
			}
		}
		if covered {
			pixels = append(pixels, p)
		}
	}
	return pixels[min(1, len(pixels)-1):]
}
