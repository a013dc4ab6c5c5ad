// Package typeface measures and sets labels, and gives the outlines of their characters.
package typeface

import (
	"sync"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"

	"example.org/itinera/pkg/internal/markup"
)

// Font is a typeface. It is safe for concurrent use.
type Font struct {
	face   *sfnt.Font
	glyphs sync.Map // of Glyph, by rune
}

// Default returns DejaVu Sans, which is built in.
var Default = sync.OnceValue(func() *Font {
	face, err := sfnt.Parse(dejavusans.TTF)
	if err != nil {
		panic("figure: the built-in font is damaged: " + err.Error())
	}
	return &Font{face: face}
})

// Glyph is a character at size 1.
type Glyph struct {
	Outline vg.Path
	Advance float64
}

// Glyph returns the character's shape.
func (f *Font) Glyph(r rune) Glyph {
	known, _ := f.glyphs.Load(r)
	g, ok := known.(Glyph)
	if !ok {
		index, _ := f.face.GlyphIndex(nil, r) // 0 is the box that stands for a missing character
		g, _ = loadGlyph(f.face, index)
		f.glyphs.Store(r, g)
	}
	return g
}

func loadGlyph(face *sfnt.Font, index sfnt.GlyphIndex) (g Glyph, err error) {
	const em = 2048
	advance, err := face.GlyphAdvance(nil, index, em, font.HintingNone)
	if err != nil {
		return g, err
	}
	g.Advance = float64(advance) / em
	segments, err := face.LoadGlyph(nil, index, em, nil)
	point := func(p fixed.Point26_6) vg.Point { return vg.Point{X: vg.Length(p.X) / em, Y: -vg.Length(p.Y) / em} }
	for _, s := range segments {
		a, b := point(s.Args[0]), point(s.Args[1])
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			g.Outline.Move(a)
		case sfnt.SegmentOpLineTo:
			g.Outline.Line(a)
		case sfnt.SegmentOpQuadTo:
			// PDF has cubic curves only.
			from := g.Outline[len(g.Outline)-1].Pos
			g.Outline.CubeTo(from.Add(a.Scale(2)).Scale(1.0/3), b.Add(a.Scale(2)).Scale(1.0/3), b)
		case sfnt.SegmentOpCubeTo:
			g.Outline.CubeTo(a, b, point(s.Args[2]))
		}
	}
	return g, err
}

// Span is a run of text with its place, from the start of its line's baseline.
type Span struct {
	Text              string
	X, Y, Size, Width float64
}

// Set places the runs of one line, and returns the line's width. A subscript
// and a superscript that follow each other are stacked.
func (f *Font) Set(l markup.Label, size float64) (spans []Span, width float64) {
	start, stacked := 0.0, false
	for i, r := range l {
		if stacked = !stacked && i > 0 && r.Level*l[i-1].Level < 0; !stacked {
			start = width
		}
		s := Span{Text: r.Text, X: start, Y: [...]float64{-0.2, 0, 0.4}[r.Level+1] * size, Size: size}
		if r.Level != markup.Baseline {
			s.Size *= 0.72
		}
		for _, char := range r.Text {
			s.Width += f.Glyph(char).Advance * s.Size
		}
		spans, width = append(spans, s), max(width, start+s.Width)
	}
	return spans, width
}

// Width returns the width of the widest line.
func (f *Font) Width(size float64, lines ...markup.Label) float64 {
	widest := 0.0
	for _, line := range lines {
		_, width := f.Set(line, size)
		widest = max(widest, width)
	}
	return widest
}

// Wrap breaks the label into lines: at each newline, and at spaces so that no
// line is wider than width unless one word is. An empty label has no lines.
func (f *Font) Wrap(l markup.Label, size, width float64) []markup.Label {
	if len(l) == 0 {
		return nil
	}
	var lines []markup.Label
	for _, paragraph := range l.Split("\n") {
		words := paragraph.Split(" ")
		line := words[0]
		for _, word := range words[1:] {
			longer := markup.Join(line, markup.Label{{Text: " "}}, word)
			if len(line) > 0 && f.Width(size, longer) > width {
				lines, longer = append(lines, line), word
			}
			line = longer
		}
		lines = append(lines, line)
	}
	return lines
}
