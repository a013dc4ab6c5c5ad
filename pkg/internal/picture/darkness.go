package picture

import (
	"context"
	"image"
	"image/color"
	"slices"
)

// A Shade gives the darkness of a pixel, from 0 for white to 1 for black.
type Shade func(row, col int) float64

// probeSide is the side of the lattice of pixels that stands for a picture.
const probeSide = 64

// probe calls visit with pixels spread evenly over the picture.
func (p Picture) probe(visit func(row, col int)) {
	rows, cols := min(p.Rows, probeSide), min(p.Cols, probeSide)
	for i := range rows {
		for j := range cols {
			visit((2*i+1)*p.Rows/(2*rows), (2*j+1)*p.Cols/(2*cols))
		}
	}
}

// overWhite returns the channels of c on white paper, from 0 to 1.
func overWhite(c color.RGBA64) (r, g, b float64) {
	const full = 0xffff
	paper := float64(full - c.A)
	return min(1, (float64(c.R)+paper)/full), min(1, (float64(c.G)+paper)/full), min(1, (float64(c.B)+paper)/full)
}

func isPale(r, g, b float64) bool { return min(r, g, b) > 0.5 && max(r, g, b)-min(r, g, b) < 0.2 }

// Shade chooses the measure of darkness that keeps what is drawn. On a pale
// ground a pixel is as dark as its darkest channel, so that orange is as much
// ink as black. On a black ground it is as light as its lightest channel. Other
// pictures go by luma. A white figure on a transparent ground goes by opacity.
func (p Picture) Shade() Shade {
	var all, pale, black int
	p.probe(func(row, col int) {
		r, g, b := overWhite(p.at(row, col))
		if all++; isPale(r, g, b) {
			pale++
		} else if max(r, g, b) < 0.2 {
			black++
		}
	})
	switch {
	case pale == all && p.isPaleOnClear():
		return func(row, col int) float64 { return float64(p.at(row, col).A) / 0xffff }
	case 5*pale >= all && 3*pale >= black:
		return func(row, col int) float64 {
			r, g, b := overWhite(p.at(row, col))
			return 1 - min(r, g, b)
		}
	case 2*black >= all:
		return func(row, col int) float64 {
			r, g, b := overWhite(p.at(row, col))
			return 1 - max(r, g, b)
		}
	}
	return func(row, col int) float64 {
		r, g, b := overWhite(p.at(row, col))
		return 1 - (0.299*r + 0.587*g + 0.114*b)
	}
}

// isPaleOnClear looks at every pixel, since the probe can miss a thin stroke.
func (p Picture) isPaleOnClear() bool {
	if source, ok := p.source.(interface{ Opaque() bool }); ok && source.Opaque() {
		return false
	}
	var clear, solid bool
	for row := range p.Rows {
		for col := range p.Cols {
			c := p.at(row, col)
			if !isPale(overWhite(c)) {
				return false
			}
			clear, solid = clear || c.A < 0x8000, solid || c.A >= 0x8000
		}
	}
	return clear && solid
}

// Levels are the mean darkness of each cell of a grid, row by row.
type Levels struct {
	Cells []float64
	// Contrast is the range of darkness among the pixels.
	Contrast float64
}

// Average lays a grid over a part of a picture. A pixel counts towards each cell
// by the area that they share, so that a stroke thinner than a cell still shows.
func Average(ctx context.Context, shade Shade, part image.Rectangle, rows, cols int) (Levels, error) {
	cells, line := make([]float64, rows*cols), make([]float64, cols)
	least, most := 1.0, 0.0
	for y := range part.Dy() {
		if err := ctx.Err(); err != nil {
			return Levels{}, err
		}
		clear(line)
		across := overlaps{pixels: part.Dx(), cells: cols}
		for x := range part.Dx() {
			darkness := shade(part.Min.Y+y, part.Min.X+x)
			least, most = min(least, darkness), max(most, darkness)
			across.each(x, func(j int, share float64) { line[j] += share * darkness })
		}
		down := overlaps{pixels: part.Dy(), cells: rows}
		down.each(y, func(i int, share float64) {
			for j, darkness := range line {
				cells[i*cols+j] += share * darkness
			}
		})
	}
	return Levels{cells, most - least}, nil
}

// overlaps relates pixels and cells that span one length.
type overlaps struct{ pixels, cells int }

// each calls visit with each cell that a pixel touches, and the share of the
// cell that it covers.
func (o overlaps) each(pixel int, visit func(cell int, share float64)) {
	// In these units a pixel is o.cells long, and a cell o.pixels.
	from, to := pixel*o.cells, (pixel+1)*o.cells
	for cell := from / o.pixels; from < to; cell++ {
		end := min(to, (cell+1)*o.pixels)
		visit(cell, float64(end-from)/float64(o.pixels))
		from = end
	}
}

// Otsu returns the threshold that best parts values into two classes: the one
// with the most variance between them (Otsu, IEEE Trans. Syst. Man Cybern. 9
// (1979) 62). If the values are all alike, it returns 0.5.
func Otsu(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	n, total := float64(len(sorted)), 0.0
	for _, v := range sorted {
		total += v
	}
	threshold, best, below := 0.5, 0.0, 0.0
	for k := 1; k < len(sorted); k++ {
		below += sorted[k-1]
		low := float64(k)
		apart := (total-below)/(n-low) - below/low
		variance := low * (n - low) * apart * apart
		if variance > best && sorted[k]-sorted[k-1] > 1e-9 { // less is rounding
			threshold, best = (sorted[k-1]+sorted[k])/2, variance
		}
	}
	return threshold
}
