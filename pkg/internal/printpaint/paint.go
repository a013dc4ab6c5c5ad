// Package printpaint paints a laid-out page as a PNG, an SVG or a PDF.
package printpaint

import (
	"image"
	"image/color"
	"math"
	"sort"

	"gonum.org/v1/plot/vg"

	"example.org/itinera/pkg/internal/scene"
)

// Past these sizes a mark is rasterised.
const (
	maxSymbols  = 3000
	maxVertices = 10000
)

// canvas is one of gonum/plot's canvases, with a way to place rasterised marks.
type canvas struct {
	vg.Canvas
	*scene.Page
	density float64 // of rasterised marks, in pixels a point
	paste   func(area scene.Box, picture *image.NRGBA)
}

func (c canvas) paint() {
	for _, m := range c.Marks {
		switch m.Shape {
		case scene.Notes:
			for _, n := range m.Notes {
				c.note(m.Area, n)
			}
		case scene.Cells:
			c.cells(m.Area, m.Grid)
		case scene.Symbols:
			c.symbols(m)
		case scene.Stroke, scene.Fill:
			c.lines(m)
		}
	}
}

// draw strokes a path with a pen of the given width, or fills it if that is 0.
func (c canvas) draw(path vg.Path, paint color.NRGBA, width float64, dashes []vg.Length) {
	c.SetColor(paint)
	c.SetLineWidth(vg.Length(width))
	c.SetLineDash(dashes, 0)
	if width > 0 {
		c.Stroke(path)
	} else if len(path) > 0 {
		c.Fill(path)
	}
}

// pathOf closes the pieces that end where they begin.
func pathOf(place func(scene.Vec) vg.Point, pieces ...[]scene.Vec) vg.Path {
	var path vg.Path
	for _, piece := range pieces {
		path.Move(place(piece[0]))
		for _, v := range piece[1:] {
			path.Line(place(v))
		}
		if piece[0] == piece[len(piece)-1] {
			path[len(path)-1] = vg.PathComp{Type: vg.CloseComp}
		}
	}
	return path
}

func (c canvas) lines(m scene.Mark) {
	switch pieces, ok := m.Simplified(scene.FineTolerance, maxVertices); {
	case !ok:
		c.rasterise(m)
	case m.Shape == scene.Fill:
		c.draw(pathOf(m.Area.At, pieces...), m.Color, 0, nil)
	default:
		for _, piece := range pieces {
			// The rasteriser's time grows with the square of a jagged path's
			// length, so paths are short, and overlap by a segment to keep the joins.
			stride := 64 + 200*len(m.Dashes)
			for first := 0; first < len(piece)-1; first += stride {
				c.draw(pathOf(m.Area.At, piece[first:min(first+stride+2, len(piece))]), m.Color, m.Width, m.Dashes)
			}
		}
	}
}

func (c canvas) symbols(m scene.Mark) {
	if len(m.Pieces[0]) > maxSymbols {
		c.rasterise(m)
		return
	}
	for _, v := range m.Pieces[0] {
		at, angle := m.Area.At(v), 0.0
		if m.Symbol.Toward != nil {
			d := m.Area.At(*m.Symbol.Toward).Sub(at)
			angle = math.Atan2(float64(d.Y), float64(d.X))
		}
		path := pathOf(turned(at, angle), m.Symbol.Lines...)
		if r := vg.Length(m.Symbol.Radius); path == nil {
			path.Move(at.Add(vg.Point{X: r}))
			path.Arc(at, r, 0, 2*math.Pi)
			path.Close()
		}
		c.draw(path, m.Color, m.Width, nil)
	}
}

// turned returns the map that turns a drawing by an angle and moves its origin to a point.
func turned(origin vg.Point, angle float64) func(scene.Vec) vg.Point {
	sin, cos := math.Sincos(angle)
	return func(v scene.Vec) vg.Point {
		return origin.Add(vg.Point{X: vg.Length(v[0]*cos - v[1]*sin), Y: vg.Length(v[0]*sin + v[1]*cos)})
	}
}

// note draws outlines, because gonum/plot's PDF text is limited to Western European letters.
func (c canvas) note(area scene.Box, n scene.Note) {
	place := turned(turned(area.At(n.At), 0)(n.Offset), n.Degrees*math.Pi/180)
	var path vg.Path
	for i, line := range n.Lines {
		spans, width := c.Font.Set(line, n.Size)
		for _, s := range spans {
			x, y := s.X-n.AlongX*width, s.Y+n.Baseline(i)
			move := func(p vg.Point) vg.Point { return place(scene.Vec{x + s.Size*float64(p.X), y + s.Size*float64(p.Y)}) }
			for _, char := range s.Text {
				g := c.Font.Glyph(char)
				for _, part := range g.Outline {
					moved := vg.PathComp{Type: part.Type, Pos: move(part.Pos)}
					for _, control := range part.Control {
						moved.Control = append(moved.Control, move(control))
					}
					path = append(path, moved)
				}
				x += g.Advance * s.Size
			}
		}
	}
	if n.Halo {
		c.draw(path, scene.Paper, 1.4, nil)
	}
	c.draw(path, n.Color, 0, nil)
}

// newPicture returns a transparent image that covers the area.
func (c canvas) newPicture(area scene.Box) *image.NRGBA {
	return image.NewNRGBA(image.Rect(0, 0, max(1, int(math.Round(area.W*c.density))), max(1, int(math.Round(area.H*c.density)))))
}

// rasterise paints a dense mark in time that is linear in its size.
func (c canvas) rasterise(m scene.Mark) {
	picture := c.newPicture(m.Area)
	w, stamp := picture.Rect.Dx(), m.Stamp(c.density)
	for i, share := range m.Cover(w, picture.Rect.Dy()).Pix {
		if share == 0 {
			continue
		}
		paint := m.Color
		paint.A = uint8(int(paint.A) * int(share) / 0xff)
		for _, offset := range stamp {
			picture.SetNRGBA(i%w+offset.X, i/w+offset.Y, paint)
		}
	}
	c.paste(m.Area, picture)
}

func (c canvas) cells(area scene.Box, g *scene.Grid) {
	picture := c.newPicture(area)
	w, h := picture.Rect.Dx(), picture.Rect.Dy()
	cellAt := func(edges []float64, pixel, pixels int) int {
		return sort.SearchFloat64s(edges, (float64(pixel)+0.5)/float64(pixels)) - 1
	}
	columns := make([]int, w)
	for x := range columns {
		columns[x] = cellAt(g.XEdges, x, w)
	}
	for y := range h {
		j := cellAt(g.YEdges, h-1-y, h)
		for x, i := range columns {
			if i < 0 || j < 0 || i >= len(g.X) || j >= len(g.Y) {
				continue
			}
			if level := g.Level(g.Z[j*len(g.X)+i]); level >= 0 {
				picture.SetNRGBA(x, y, g.Colors[level])
			}
		}
	}
	c.paste(area, picture)
}
