package printpaint

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"

	"example.org/itinera/pkg/internal/markup"
	"example.org/itinera/pkg/internal/scene"
	"example.org/itinera/pkg/internal/typeface"
)

var pdfDate = regexp.MustCompile(`/(CreationDate|ModDate) \(D:\d+\)`)

// PDF paints the page in vectors, with its text as text. The file holds no date.
func PDF(pg *scene.Page) ([]byte, error) {
	d := &pdfDevice{height: pg.Height, opacity: 0xff, fonts: map[*typeface.Face]string{}}
	d.doc = fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: pg.Width, Ht: pg.Height}})
	d.doc.SetCatalogSort(true) // or its objects come in a map's order
	d.doc.SetLineJoinStyle("round")
	d.doc.AddPage()
	painter{device: d, Page: pg, density: max(pg.Density, printDensity)}.paint(pg.Marks)
	var out bytes.Buffer
	if err := d.doc.Output(&out); err != nil {
		return nil, fmt.Errorf("figure: writing the PDF: %w", err)
	}
	// Spaces keep the offsets in the cross-reference table true.
	tail := out.Bytes()[bytes.LastIndex(out.Bytes(), []byte("endstream")):]
	copy(tail, pdfDate.ReplaceAllFunc(tail, func(date []byte) []byte { return bytes.Repeat([]byte(" "), len(date)) }))
	return out.Bytes(), nil
}

// pdfDevice uses fpdf, on which gonum/plot's own PDF canvas stands. That canvas
// has mitred joins, which overshoot a sharp peak, and Western European text only.
type pdfDevice struct {
	doc         *fpdf.Fpdf
	height      float64 // fpdf measures from the top
	opacity     uint8
	imageWidths []int
	fonts       map[*typeface.Face]string
}

func (d *pdfDevice) setOpacity(opacity uint8) {
	if d.opacity != opacity {
		d.opacity = opacity
		d.doc.SetAlpha(float64(opacity)/0xff, "Normal")
	}
}

// draw writes PDF's own operators, which are shorter than those of fpdf's methods.
func (d *pdfDevice) draw(path vg.Path, p pen) {
	d.setOpacity(p.color.A)
	out := []byte("q ")
	operate := func(operator string, operands ...vg.Length) {
		for _, v := range operands {
			out = append(appendHundredths(out, float64(v)), ' ')
		}
		out = append(append(out, operator...), '\n')
	}
	setColor, finish := "rg", "f Q"
	if p.width > 0 {
		setColor, finish = "RG", "S Q"
		operate("w [", vg.Length(p.width))
		operate("] 0 d", p.dashes...)
	}
	out = fmt.Appendf(out, "%.3f %.3f %.3f %s ", float64(p.color.R)/0xff, float64(p.color.G)/0xff, float64(p.color.B)/0xff, setColor)
	for _, part := range path {
		switch x, y := part.Pos.X, part.Pos.Y; part.Type {
		case vg.MoveComp:
			operate("m", x, y)
		case vg.LineComp:
			operate("l", x, y)
		case vg.CurveComp:
			operate("c", part.Control[0].X, part.Control[0].Y, part.Control[1].X, part.Control[1].Y, x, y)
		case vg.ArcComp: // always a whole circle, which four cubic curves make
			r, k := part.Radius, 0.5523*part.Radius
			operate("c", x+r, y+k, x+k, y+r, x, y+r)
			operate("c", x-k, y+r, x-r, y+k, x-r, y)
			operate("c", x-r, y-k, x-k, y-r, x, y-r)
			operate("c", x+k, y-r, x+r, y-k, x+r, y)
		case vg.CloseComp:
			operate("h")
		}
	}
	d.doc.RawWriteStr(string(out) + finish)
}

func isOpaque(c color.Color) bool {
	_, _, _, alpha := c.RGBA()
	return alpha == 0xffff
}

func appendHundredths(out []byte, v float64) []byte {
	return strconv.AppendFloat(out, math.Round(100*v)/100, 'f', -1, 64)
}

// paste widens each picture to a width of its own, because fpdf orders pictures by width alone.
func (d *pdfDevice) paste(area scene.Box, picture image.Image) {
	size := picture.Bounds().Size()
	width := size.X
	for slices.Contains(d.imageWidths, width) {
		width++
	}
	d.imageWidths = append(d.imageWidths, width)
	if indexed, ok := picture.(*image.Paletted); ok && isOpaque(indexed.Palette[1]) { // fpdf knows no translucent palette
		wider := image.NewPaletted(image.Rect(0, 0, width, size.Y), indexed.Palette)
		for y := range size.Y {
			copy(wider.Pix[y*width:], indexed.Pix[y*size.X:][:size.X])
		}
		picture = wider
	} else {
		wider := image.NewNRGBA(image.Rect(0, 0, width, size.Y))
		draw.Draw(wider, picture.Bounds(), picture, image.Point{}, draw.Src)
		picture = wider
	}
	name, options := strconv.Itoa(width), fpdf.ImageOptions{ImageType: "png", AllowNegativePosition: true}
	d.setOpacity(0xff)
	d.doc.RegisterImageOptionsReader(name, options, bytes.NewReader(encodePNG(picture)))
	d.doc.ImageOptions(name, area.X, d.height-area.Top(), area.W*float64(width)/float64(size.X), area.H, false, options, 0, "")
}

// write embeds the font where fpdf can. Any other character is drawn as its
// outline, over invisible text by which it can still be selected and found.
func (d *pdfDevice) write(l textLine) {
	if l.Halo && l.outline() != nil {
		d.draw(l.outline(), haloPen)
	}
	for _, s := range l.spans {
		for s.Text != "" {
			piece := s
			face := embeddedFace(l.font, []rune(s.Text)[0])
			if end := strings.IndexFunc(s.Text, func(r rune) bool { return embeddedFace(l.font, r) != face }); end > 0 {
				piece.Text = s.Text[:end]
			}
			piece.Width = l.font.Width(s.Size, markup.Label{{Text: piece.Text}})
			d.writeSpan(l, piece, face)
			s.X, s.Text = s.X+piece.Width, s.Text[len(piece.Text):]
		}
	}
}

// embeddedFace returns the character's face, or nil if fpdf cannot embed it.
func embeddedFace(font *typeface.Font, r rune) *typeface.Face {
	if g := font.Glyph(r); g.Face.TrueType != nil && !g.Missing && r <= 0xffff && (g.Outline != nil || g.Advance > 0) {
		return g.Face
	}
	return nil
}

func (d *pdfDevice) writeSpan(l textLine, s typeface.Span, face *typeface.Face) {
	const invisibleText = 3 // one of PDF's rendering modes
	mode := 0
	if face == nil {
		l.spans = []typeface.Span{s}
		if path := l.outline(); path != nil {
			d.draw(path, pen{color: l.Color})
		}
		face, mode = typeface.Default().Glyph(' ').Face, invisibleText
		s.Text = beyondBasicPlane.ReplaceAllString(s.Text, "\ufffd") // which fpdf cannot write
	}
	if d.fonts[face] == "" {
		d.fonts[face] = fmt.Sprint(notLetters.ReplaceAllString(face.Family(), ""), len(d.fonts))
		file, err := face.TrueType()
		d.doc.SetError(err)
		d.doc.AddUTF8FontFromBytes(d.fonts[face], "", file)
	}
	at := l.place(scene.Vec{s.X, s.Y})
	x, y := float64(at.X), d.height-float64(at.Y)
	d.setOpacity(0xff)
	d.doc.TransformBegin()
	if l.Degrees != 0 {
		d.doc.TransformRotate(l.Degrees, x, y)
	}
	d.doc.SetFont(d.fonts[face], "", s.Size)
	d.doc.SetFillColor(int(l.Color.R), int(l.Color.G), int(l.Color.B))
	d.doc.SetTextColor(int(l.Color.R), int(l.Color.G), int(l.Color.B))
	d.doc.SetTextRenderingMode(mode)
	if natural := d.doc.GetStringWidth(s.Text); mode == invisibleText && natural > 0 {
		d.doc.RawWriteStr(fmt.Sprintf("%.1f Tz", 100*s.Width/natural)) // as wide as the outlines
	}
	d.doc.Text(x, y, s.Text)
	d.doc.TransformEnd()
}

var (
	notLetters       = regexp.MustCompile(`[^A-Za-z]`)
	beyondBasicPlane = regexp.MustCompile(`[\x{10000}-\x{10ffff}]`)
)
