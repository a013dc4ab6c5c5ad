package printpaint

import (
	"bytes"
	"fmt"
	"html"
	"image"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"

	"example.org/itinera/pkg/internal/scene"
	"example.org/itinera/pkg/internal/typeface"
)

// SVG paints the page in vectors, with its text as text.
func SVG(pg *scene.Page) ([]byte, error) {
	d := &svgDevice{Canvas: vgsvg.New(vg.Length(pg.Width), vg.Length(pg.Height)), height: pg.Height}
	painter{device: d, Page: pg, density: max(pg.Density, printDensity)}.paint(pg.Marks)
	var out bytes.Buffer
	if _, err := d.WriteTo(&out); err != nil {
		return nil, err
	}
	var families string
	for _, face := range d.faces {
		families += "'" + html.EscapeString(strings.ReplaceAll(face.Family(), "'", "")) + "', "
	}
	// vgsvg has no setting for joins, and declares its PNG images to be JPEG, which strict readers refuse.
	svg := bytes.Replace(out.Bytes(), []byte("<svg "), []byte(`<svg stroke-linejoin="round" `), 1)
	svg = bytes.ReplaceAll(svg, []byte("data:image/jpg;"), []byte("data:image/png;"))
	// Verdana has the widths of DejaVu Sans.
	return fmt.Appendf(svg[:bytes.LastIndex(svg, []byte("</svg>"))],
		"<g font-family=\"%sVerdana, sans-serif\" xml:space=\"preserve\">\n%s</g>\n</svg>\n", families, d.text.Bytes()), nil
}

// svgDevice writes text itself, because vgsvg cannot anchor a line of several sizes as one.
type svgDevice struct {
	*vgsvg.Canvas
	height float64
	text   bytes.Buffer
	faces  []*typeface.Face
}

func (d *svgDevice) draw(path vg.Path, p pen) { drawOn(d, path, p) }

func (d *svgDevice) paste(area scene.Box, picture image.Image) {
	d.DrawImage(vg.Rectangle{Min: area.At(scene.Vec{0, 0}), Max: area.At(scene.Vec{1, 1})}, picture)
}

// write anchors the line by its start, middle or end, so that it stays in place in another font.
func (d *svgDevice) write(l textLine) {
	anchor := int(math.Round(2 * l.AlongX))
	at := l.place(scene.Vec{float64(anchor) / 2 * l.width})
	x, y := float64(at.X), d.height-float64(at.Y)
	attributes := fmt.Sprintf(`x="%.2f" y="%.2f" font-size="%.3g" text-anchor="%s"`, x, y, l.Size, [...]string{"start", "middle", "end"}[anchor])
	if l.Degrees != 0 {
		attributes += fmt.Sprintf(` transform="rotate(%.4g %.2f %.2f)"`, -l.Degrees, x, y)
	}
	var content strings.Builder
	var last typeface.Span
	for _, s := range l.spans {
		for _, r := range s.Text {
			if face := l.font.Glyph(r).Face; !slices.Contains(d.faces, face) {
				d.faces = append(d.faces, face)
			}
		}
		// XML cannot hold the two last code points of the basic plane.
		text := html.EscapeString(strings.NewReplacer("\ufffe", "\ufffd", "\uffff", "\ufffd").Replace(s.Text))
		if s.Y != 0 || last.Y != 0 {
			text = fmt.Sprintf(`<tspan dx="%.2f" dy="%.2f" font-size="%.3g">%s</tspan>`, s.X-last.X-last.Width, last.Y-s.Y, s.Size, text)
		}
		content.WriteString(text)
		last = s
	}
	if l.Halo {
		fmt.Fprintf(&d.text, "<text %s fill=\"#fff\" stroke=\"#fff\" stroke-width=\"%g\" aria-hidden=\"true\">%s</text>\n", attributes, haloPen.width, &content)
	}
	fmt.Fprintf(&d.text, "<text %s fill=\"#%02x%02x%02x\">%s</text>\n", attributes, l.Color.R, l.Color.G, l.Color.B, &content)
}
