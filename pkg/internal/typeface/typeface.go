// Package typeface measures and sets labels, and gives the outlines of their characters.
package typeface

import (
	"bytes"
	"slices"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"

	"example.org/itinera/pkg/internal/markup"
)

// Font takes each character from the first face that has it: its own, DejaVu
// Sans, or one that is installed. It is safe for concurrent use.
type Font struct {
	faces     []*Face
	installed func() []*Face
	glyphs    sync.Map // of *Glyph, by rune
}

// Default returns DejaVu Sans, which is built in.
var Default = sync.OnceValue(func() *Font {
	face, err := newFace(bytes.NewReader(dejavusans.TTF), func() ([]byte, error) { return bytes.Clone(dejavusans.TTF), nil })
	if err != nil {
		panic("figure: the built-in font is damaged: " + err.Error())
	}
	return &Font{faces: []*Face{face}, installed: sync.OnceValue(func() []*Face { return facesIn(fontFolders()) })}
})

// Load reads a font file. The empty name stands for the default.
func Load(name string) (*Font, error) {
	if name == "" {
		return Default(), nil
	}
	face, err := openFace(name)
	if err != nil {
		return nil, err
	}
	return &Font{faces: []*Face{face, Default().faces[0]}, installed: Default().installed}, nil
}

// Glyph is a character at size 1.
type Glyph struct {
	Outline vg.Path
	Advance float64
	Face    *Face
	Missing bool // no face has it, and the outline is a box
}

// Glyph returns the character's shape.
func (f *Font) Glyph(r rune) *Glyph {
	known, _ := f.glyphs.Load(r)
	g, ok := known.(*Glyph)
	if ok {
		return g
	}
	if g = findGlyph(f.faces, r); g == nil && unicode.In(r, unicode.Cf, unicode.Variation_Selector) {
		g = &Glyph{Face: f.faces[0]} // it is invisible anyway
	}
	if g == nil {
		g = findGlyph(f.installed(), r)
	}
	if g == nil {
		box, _ := loadGlyph(Default().faces[0].font, 0)
		g = &Glyph{Outline: box.Outline, Advance: box.Advance, Face: Default().faces[0], Missing: true}
	}
	f.glyphs.Store(r, g)
	return g
}

func findGlyph(faces []*Face, r rune) *Glyph {
	for _, face := range faces {
		if index, err := face.font.GlyphIndex(nil, r); err == nil && index != 0 {
			// Fonts of coloured pictures have no outlines.
			if g, err := loadGlyph(face.font, index); err == nil && (g.Outline != nil || unicode.IsSpace(r) || face == faces[0]) {
				g.Face = face
				return &g
			}
		}
	}
	return nil
}

// Missing returns the characters of the lines that no face has.
func (f *Font) Missing(lines []markup.Label) (missing []rune) {
	for _, run := range slices.Concat(lines...) {
		for _, r := range run.Text {
			if f.Glyph(r).Missing {
				missing = append(missing, r)
			}
		}
	}
	return missing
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
		var line markup.Label
		for i, word := range paragraph.Split(" ") {
			for j, part := range unbreakable(word) {
				var space markup.Label
				if i > 0 && j == 0 {
					space = markup.Label{{Text: " "}}
				}
				longer := markup.Join(line, space, part)
				if len(line) > 0 && f.Width(size, longer) > width {
					lines, longer = append(lines, line), part
				}
				line = longer
			}
		}
		lines = append(lines, line)
	}
	return lines
}

// unbreakable cuts a word before each Chinese or Japanese character, since those scripts have no spaces.
func unbreakable(word markup.Label) []markup.Label {
	parts := []markup.Label{nil}
	for _, run := range word {
		start := 0
		for i, r := range run.Text {
			if r >= 0x2e80 && run.Level == markup.Baseline && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana) {
				parts[len(parts)-1] = markup.Join(parts[len(parts)-1], markup.Label{{Text: run.Text[start:i]}})
				parts, start = append(parts, nil), i
			}
		}
		parts[len(parts)-1] = append(parts[len(parts)-1], markup.Run{Text: run.Text[start:], Level: run.Level})
	}
	return parts
}
