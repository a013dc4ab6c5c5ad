package printpaint

import (
	"image"
	"image/color"
	"math"
	"sort"

	"example.org/itinera/pkg/internal/scene"
)

// pixelsOf returns the bounds of a picture that covers the area.
func pixelsOf(area scene.Box, density float64) image.Rectangle {
	return image.Rect(0, 0, max(1, int(math.Round(area.W*density))), max(1, int(math.Round(area.H*density))))
}

// invisible keeps a colour's hue, which PDF viewers blend into the edges of a picture.
func invisible(c color.NRGBA) color.NRGBA {
	c.A = 0
	return c
}

// densePicture paints a mark in time that is linear in its size.
func densePicture(m scene.Mark, density float64) image.Image {
	bounds := pixelsOf(m.Area, density)
	if m.Shape == scene.Fill {
		return filledPicture(m, bounds, density)
	}
	w, h := bounds.Dx(), bounds.Dy()
	picture := image.NewPaletted(bounds, color.Palette{invisible(m.Color), m.Color})
	cover, stamp := m.Cover(w, h).Pix, m.Stamp(density)
	solid := m.Shape == scene.Stroke || m.Width == 0
	for k, on := range cover {
		if on == 0 {
			continue
		}
		// Inside a solid patch, the stamps of its rim paint all that this one would.
		if solid && k >= w && k+w < len(cover) && cover[k-1]&cover[k+1]&cover[k-w]&cover[k+w] != 0 {
			picture.Pix[k] = 1
			continue
		}
		for _, offset := range stamp {
			picture.SetColorIndex(k%w+offset.X, k/w+offset.Y, 1)
		}
	}
	return picture
}

// filledPicture smooths a polygon's edges by covering it on a finer mesh, unless it has very many.
func filledPicture(m scene.Mark, bounds image.Rectangle, density float64) image.Image {
	vertices := 0
	for _, piece := range m.Pieces {
		vertices += len(piece)
	}
	fine := 1
	if vertices <= 2*maxVertices {
		fine = max(1, min(int(math.Round(8/density)), 3))
	}
	w := bounds.Dx()
	picture := image.NewPaletted(bounds, nil)
	for share := range fine*fine + 1 {
		paint := m.Color
		paint.A = uint8(int(paint.A) * share / (fine * fine))
		picture.Palette = append(picture.Palette, paint)
	}
	cover := m.Cover(fine*w, fine*bounds.Dy())
	for y := range fine * bounds.Dy() {
		row := picture.Pix[y/fine*w:]
		for x, on := range cover.Pix[y*cover.Stride:][:cover.Stride] {
			if on != 0 {
				row[x/fine]++
			}
		}
	}
	return picture
}

// cellsPicture gives each pixel the colour of the heat map's cell at its centre.
func cellsPicture(g *scene.Grid, bounds image.Rectangle) image.Image {
	w, h := bounds.Dx(), bounds.Dy()
	// An indexed picture is a third of the size, but has only 256 colours.
	indexed := image.NewPaletted(bounds, color.Palette{invisible(scene.Paper)})
	picture, set := image.Image(indexed), func(x, y int, level int16) { indexed.Pix[y*w+x] = uint8(level + 1) }
	for _, c := range g.Colors {
		indexed.Palette = append(indexed.Palette, c)
	}
	if len(indexed.Palette) > 256 {
		full := image.NewNRGBA(bounds)
		picture, set = full, func(x, y int, level int16) { full.SetNRGBA(x, y, g.Colors[level]) }
	}
	columns := make([]int, w)
	for x := range columns {
		columns[x] = cellAt(g.XEdges, (float64(x)+0.5)/float64(w))
	}
	for y := range h {
		j := cellAt(g.YEdges, 1-(float64(y)+0.5)/float64(h))
		for x, i := range columns {
			if i >= 0 && j >= 0 && g.Levels[j*len(g.X)+i] >= 0 {
				set(x, y, g.Levels[j*len(g.X)+i])
			}
		}
	}
	return picture
}

// cellAt returns the cell that holds a fraction, or -1. The edges descend on a reversed axis.
func cellAt(edges []float64, at float64) int {
	after := sort.Search(len(edges), func(i int) bool { return edges[i] > at != (edges[0] > at) })
	if after == len(edges) {
		return -1
	}
	return after - 1
}
