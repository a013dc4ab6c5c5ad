package scene

import (
	"image"
	"math"
)

// Cover returns the pixels of a w by h picture of the mark's area in which its
// points lie, through which its lines pass, or which its polygons fill. Its time
// is linear in the number of points, which that of gonum/plot's rasteriser is not.
func (m Mark) Cover(w, h int) *image.Alpha {
	cover := image.NewAlpha(image.Rect(0, 0, w, h))
	// In fixed point, with 32 bits after the point, and clear of the far edges.
	pixel := func(v *Vec) (x, y int64) {
		return int64(clamp(v[0]) * (float64(w) - 1e-3) * (1 << 32)), int64(clamp(1-v[1]) * (float64(h) - 1e-3) * (1 << 32))
	}
	var crossings []int16 // signed, of the middle of each row of pixels
	if m.Shape == Fill {
		crossings = make([]int16, w*h)
	}
	for _, piece := range m.Pieces {
		for i := range piece {
			x, y := pixel(&piece[i])
			cover.Pix[int(y>>32)*w+int(x>>32)] = 0xff
			if m.Shape == Symbols || m.Shape == Stroke && i == 0 {
				continue
			}
			x0, y0 := pixel(&piece[(i+len(piece)-1)%len(piece)])
			traceSegment(cover.Pix, w, x, y, x0, y0)
			if crossings != nil {
				countCrossings(crossings, w, x, y, x0, y0)
			}
		}
	}
	winding := int16(0)
	for k, c := range crossings {
		if winding += c; winding != 0 { // every row sums to zero
			cover.Pix[k] = 0xff
		}
	}
	return cover
}

func traceSegment(pixels []uint8, w int, x, y, x1, y1 int64) {
	steps := max(x-x1, x1-x, y-y1, y1-y)>>32 + 1
	for dx, dy := (x1-x)/steps, (y1-y)/steps; steps > 0; steps-- {
		x, y = x+dx, y+dy
		pixels[int(y>>32)*w+int(x>>32)] = 0xff
	}
}

func countCrossings(crossings []int16, w int, x0, y0, x1, y1 int64) {
	const half = 1 << 31
	sign := int16(1)
	if y0 > y1 {
		x0, y0, x1, y1, sign = x1, y1, x0, y0, -1
	}
	slope := float64(x1-x0) / float64(y1-y0)
	for row := (y0 + half) >> 32; row < (y1+half)>>32; row++ {
		x := x0 + int64(slope*float64(row<<32+half-y0))
		crossings[int(row)*w+max(0, min(int(x>>32), w-1))] += sign
	}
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
