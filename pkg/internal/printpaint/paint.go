// Package printpaint paints a laid-out page as a PNG, an SVG or a PDF.
package printpaint

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"example.org/itinera/pkg/internal/scene"
	"example.org/itinera/pkg/internal/typeface"
)

// Past these sizes a mark is rasterised.
const (
	maxSymbols  = 3000
	maxVertices = 10000
	maxParts    = 4000
	// These count how often a mark's lines could cross its area.
	maxDashedLength = 300
	maxFilledLength = 200
)

// printDensity is the 360 dots an inch of rasterised marks in SVG and PDF.
const printDensity = 5

// device is a file format.
type device interface {
	// draw takes a path that is not empty.
	draw(path vg.Path, p pen)
	paste(area scene.Box, picture image.Image)
	write(l textLine)
}

// pen strokes a path with round joins, or fills it if its width is 0.
type pen struct {
	color  color.NRGBA
	width  float64
	dashes []vg.Length
	phase  vg.Length // of the dashes
}

var haloPen = pen{color: scene.Paper, width: 1.4}

func drawOn(c vg.Canvas, path vg.Path, p pen) {
	c.SetColor(p.color)
	if p.width == 0 {
		c.Fill(path)
		return
	}
	c.SetLineWidth(vg.Length(p.width))
	c.SetLineDash(p.dashes, p.phase)
	c.Stroke(path)
}

// painter turns marks into a device's paths, pictures and text.
type painter struct {
	device
	*scene.Page
	density  float64 // of rasterised marks, in pixels a point
	inPixels bool    // the device rasterises everything anyway
}

func (p painter) paint(marks []scene.Mark) {
	for _, m := range marks {
		switch m.Shape {
		case scene.Notes:
			for _, n := range m.Notes {
				p.note(m.Area, n)
			}
		case scene.Cells:
			p.paste(m.Area, cellsPicture(m.Grid, pixelsOf(m.Area, p.density)))
		case scene.Symbols:
			p.symbols(m)
		case scene.Stroke, scene.Fill:
			p.lines(m)
		case scene.Facets:
			if len(m.Parts) > maxParts && !p.inPixels {
				p.paste(m.Area, rasterOf(p.Page, m.Area, p.density, m.Parts))
			} else {
				p.paint(m.Parts)
			}
		}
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
			path.Close()
		}
	}
	return path
}

func (p painter) lines(m scene.Mark) {
	pieces, ok := m.Simplified(scene.FineTolerance, maxVertices)
	length := 0.0
	for _, piece := range pieces {
		for i := 1; i < len(piece) && !m.Exact; i++ {
			length += math.Hypot(piece[i][0]-piece[i-1][0], piece[i][1]-piece[i-1][1])
		}
	}
	switch style := (pen{color: m.Color, width: m.Width, dashes: m.Dashes}); {
	case !ok, m.Dashes != nil && length > maxDashedLength, m.Shape == scene.Fill && p.inPixels && length > maxFilledLength:
		p.paste(m.Area, densePicture(m, p.density))
	case m.Shape == scene.Stroke && p.inPixels:
		for _, piece := range pieces {
			p.draw(pathOf(m.Area.At, piece), style)
		}
	case len(pieces) > 0:
		p.draw(pathOf(m.Area.At, pieces...), style)
	}
}

func (p painter) symbols(m scene.Mark) {
	if len(m.Pieces[0]) > maxSymbols {
		p.paste(m.Area, densePicture(m, p.density))
		return
	}
	// Paths of a few symbols each make small files, and are still quick to rasterise.
	for points := range slices.Chunk(m.Pieces[0], 32) {
		var path vg.Path
		for _, v := range points {
			at, angle := m.Area.At(v), 0.0
			if m.Symbol.Toward != nil {
				d := m.Area.At(*m.Symbol.Toward).Sub(at)
				angle = math.Atan2(float64(d.Y), float64(d.X))
			}
			path = append(path, pathOf(turned(at, angle), m.Symbol.Lines...)...)
			if r := vg.Length(m.Symbol.Radius); m.Symbol.Lines == nil {
				path.Move(at.Add(vg.Point{X: r}))
				path.Arc(at, r, 0, 2*math.Pi)
				path.Close()
			}
		}
		p.draw(path, pen{color: m.Color, width: m.Width})
	}
}

// turned returns the map that turns a drawing by an angle and moves its origin to a point.
func turned(origin vg.Point, angle float64) func(scene.Vec) vg.Point {
	sin, cos := math.Sincos(angle)
	return func(v scene.Vec) vg.Point {
		return origin.Add(vg.Point{X: vg.Length(v[0]*cos - v[1]*sin), Y: vg.Length(v[0]*sin + v[1]*cos)})
	}
}

// textLine is one line of a note, set and placed.
type textLine struct {
	scene.Note
	font  *typeface.Font
	spans []typeface.Span
	width float64
	place func(scene.Vec) vg.Point // from the start of the baseline to the page
}

func (p painter) note(area scene.Box, n scene.Note) {
	angle := n.Degrees * math.Pi / 180
	block := turned(turned(area.At(n.At), 0)(n.Offset), angle)
	for i, line := range n.Lines {
		if spans, width := p.Font.Set(line, n.Size); spans != nil {
			p.write(textLine{n, p.Font, spans, width, turned(block(scene.Vec{-n.AlongX * width, n.Baseline(i)}), angle)})
		}
	}
}

func (l textLine) outline() vg.Path {
	var path vg.Path
	for _, s := range l.spans {
		move := func(p vg.Point) vg.Point {
			return l.place(scene.Vec{s.X + s.Size*float64(p.X), s.Y + s.Size*float64(p.Y)})
		}
		for _, char := range s.Text {
			g := l.font.Glyph(char)
			for _, part := range g.Outline {
				moved := vg.PathComp{Type: part.Type, Pos: move(part.Pos)}
				for _, control := range part.Control {
					moved.Control = append(moved.Control, move(control))
				}
				path = append(path, moved)
			}
			s.X += g.Advance * s.Size
		}
	}
	return path
}
