package printpaint

import (
	"bytes"
	"cmp"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"math"
	"regexp"
	"slices"
	"sync"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"example.org/itinera/pkg/internal/scene"
)

// printDensity is the 360 dots an inch of rasterised layers in SVG and PDF.
const printDensity = 5

// PNG paints the page in at most 256 colours.
func PNG(pg *scene.Page) ([]byte, error) {
	raster := vgimg.NewWith(vgimg.UseWH(vg.Length(pg.Width), vg.Length(pg.Height)), vgimg.UseDPI(int(72*pg.Density)))
	canvas{Page: pg, Canvas: raster, density: pg.Density, paste: func(area scene.Box, layer *image.NRGBA) {
		// The canvas' own DrawImage would resample, and blur single pixels.
		corner := image.Pt(int(math.Round(area.X*pg.Density)), int(math.Round((pg.Height-area.Top())*pg.Density)))
		draw.Draw(raster.Image(), layer.Rect.Add(corner), layer, image.Point{}, draw.Over)
	}}.paint()
	var out bytes.Buffer
	err := png.Encode(&out, quantize(raster.Image().(*image.RGBA)))
	return out.Bytes(), err
}

// SVG paints the page in vectors.
func SVG(pg *scene.Page) ([]byte, error) {
	svg := vgsvg.New(vg.Length(pg.Width), vg.Length(pg.Height))
	canvas{Page: pg, Canvas: svg, density: printDensity, paste: func(area scene.Box, layer *image.NRGBA) {
		svg.DrawImage(vg.Rectangle{Min: area.At(scene.Vec{0, 0}), Max: area.At(scene.Vec{1, 1})}, layer)
	}}.paint()
	var out bytes.Buffer
	_, err := svg.WriteTo(&out)
	// vgsvg declares its PNG images to be JPEG, which strict readers refuse.
	return bytes.ReplaceAll(out.Bytes(), []byte("data:image/jpg;"), []byte("data:image/png;")), err
}

var (
	// sortPDFObjects stops fpdf from writing its objects in a map's order.
	// vgpdf does not expose its document, so only the default can be set.
	sortPDFObjects = sync.OnceFunc(func() { fpdf.SetDefaultCatalogSort(true) })
	pdfDate        = regexp.MustCompile(`/(CreationDate|ModDate) \(D:\d+\)`)
)

// PDF paints the page in vectors. The file holds no date.
func PDF(pg *scene.Page) ([]byte, error) {
	sortPDFObjects()
	pdf := &pdfCanvas{Canvas: vgpdf.New(vg.Length(pg.Width), vg.Length(pg.Height))}
	canvas{Page: pg, Canvas: pdf, density: printDensity, paste: pdf.paste}.paint()
	var out bytes.Buffer
	_, err := pdf.WriteTo(&out)
	// Spaces keep the offsets in the cross-reference table true.
	return pdfDate.ReplaceAllFunc(out.Bytes(), func(date []byte) []byte { return bytes.Repeat([]byte(" "), len(date)) }), err
}

// pdfCanvas works around vgpdf's handling of translucent colours and of images.
type pdfCanvas struct {
	*vgpdf.Canvas
	imageWidths []int
}

// SetColor passes straight components, since vgpdf takes premultiplied ones for straight.
func (c *pdfCanvas) SetColor(paint color.Color) {
	straight, _ := color.NRGBAModel.Convert(paint).(color.NRGBA)
	c.Canvas.SetColor(color.RGBA(straight))
}

// paste widens each image to a width of its own, because fpdf orders images by
// width alone, and turns it over, because vgpdf draws it upside down.
func (c *pdfCanvas) paste(area scene.Box, layer *image.NRGBA) {
	w, h := layer.Rect.Dx(), layer.Rect.Dy()
	width := w
	for slices.Contains(c.imageWidths, width) {
		width++
	}
	c.imageWidths = append(c.imageWidths, width)
	turned := image.NewNRGBA(image.Rect(0, 0, width, h))
	for y := range h {
		copy(turned.Pix[(h-1-y)*turned.Stride:], layer.Pix[y*layer.Stride:][:4*w])
	}
	c.SetColor(scene.Ink) // images take the opacity of the last colour
	c.DrawImage(vg.Rectangle{Min: area.At(scene.Vec{0, 0}), Max: area.At(scene.Vec{float64(width) / float64(w), 1})}, turned)
}

// quantize reduces an opaque picture to 256 colours, which makes its PNG about
// a third as large. It keeps adding the colour whose pixels are worst served.
func quantize(pixels *image.RGBA) *image.Paletted {
	type shade struct {
		color    color.RGBA
		count    int
		distance int // squared, to the nearest chosen colour
		nearest  uint8
	}
	var shades []*shade
	byColor := map[color.RGBA]*shade{}
	shadeOf := make([]*shade, len(pixels.Pix)/4)
	for i := range shadeOf {
		c := color.RGBA{R: pixels.Pix[4*i], G: pixels.Pix[4*i+1], B: pixels.Pix[4*i+2], A: 0xff}
		if i > 0 && shadeOf[i-1].color == c {
			shadeOf[i] = shadeOf[i-1]
		} else if shadeOf[i] = byColor[c]; shadeOf[i] == nil {
			shadeOf[i] = &shade{color: c, distance: 1 << 18}
			byColor[c], shades = shadeOf[i], append(shades, shadeOf[i])
		}
		shadeOf[i].count++
	}
	result := image.NewPaletted(pixels.Rect, nil)
	loss := func(s *shade) int64 { return int64(s.count) * int64(s.distance) }
	for len(result.Palette) < min(256, len(shades)) {
		chosen := slices.MaxFunc(shades, func(a, b *shade) int { return cmp.Compare(loss(a), loss(b)) }).color
		for _, s := range shades {
			r, g, b := int(s.color.R)-int(chosen.R), int(s.color.G)-int(chosen.G), int(s.color.B)-int(chosen.B)
			if d := r*r + g*g + b*b; d < s.distance {
				s.distance, s.nearest = d, uint8(len(result.Palette))
			}
		}
		result.Palette = append(result.Palette, chosen)
	}
	for i, s := range shadeOf {
		result.Pix[i] = s.nearest
	}
	return result
}
