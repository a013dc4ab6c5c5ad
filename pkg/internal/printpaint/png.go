package printpaint

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"

	"example.org/itinera/pkg/internal/scene"
)

// PNG paints the page in at most 256 colours, and records its density.
func PNG(pg *scene.Page) ([]byte, error) {
	picture := rasterOf(pg, scene.Box{W: pg.Width, H: pg.Height}, pg.Density, pg.Marks)
	file := encodePNG(quantize(picture))

	const headerEnd = 33 // the signature and the IHDR chunk
	perMetre := uint32(math.Round(pg.Density * 72 / 0.0254))
	chunk := append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte("\x00\x00\x00\x09pHYs"), perMetre), perMetre), 1)
	return slices.Insert(file, headerEnd, binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))...), nil
}

func encodePNG(picture image.Image) []byte {
	var out bytes.Buffer
	_ = png.Encode(&out, picture) // no picture is empty, and a bytes.Buffer takes everything
	return out.Bytes()
}

// rasterOf paints marks on a transparent picture of a part of the page.
func rasterOf(pg *scene.Page, part scene.Box, density float64, marks []scene.Mark) *image.RGBA {
	size := pixelsOf(part, density).Size()
	// At 72 dots an inch a unit is a pixel.
	c := vgimg.NewWith(vgimg.UseWH(vg.Length(size.X), vg.Length(size.Y)), vgimg.UseDPI(72), vgimg.UseBackgroundColor(color.Transparent))
	c.Scale(density, density)
	c.Translate(vg.Point{X: vg.Length(-part.X), Y: vg.Length(-part.Y)})
	painter{device: rasterDevice{c, part, density}, Page: pg, density: density, inPixels: true}.paint(marks)
	picture, _ := c.Image().(*image.RGBA) // vgimg makes no other kind
	return picture
}

type rasterDevice struct {
	*vgimg.Canvas
	part    scene.Box
	density float64
}

// draw strokes a line in short stretches, because the rasteriser's time grows
// with the square of a path's length. They overlap by a segment to keep the joins.
func (d rasterDevice) draw(path vg.Path, p pen) {
	const stretch = 600 // points
	// vgimg does not scale its pen.
	scaled := pen{color: p.color, width: p.width * d.density}
	for _, length := range p.dashes {
		scaled.dashes = append(scaled.dashes, length*vg.Length(d.density))
	}
	first, length := 0, 0.0
	isLine := p.width > 0 && !slices.ContainsFunc(path[1:], func(part vg.PathComp) bool { return part.Type != vg.LineComp && part.Type != vg.CloseComp })
	for i := 1; isLine && i+2 < len(path); i++ {
		step := path[i].Pos.Sub(path[i-1].Pos)
		if length += math.Hypot(float64(step.X), float64(step.Y)); length > stretch {
			drawOn(d, startingAt(path[first:i+2]), scaled)
			scaled.phase, first, length = scaled.phase+vg.Length(length*d.density), i, 0
		}
	}
	if last := len(path) - 1; first > 0 && path[last].Type == vg.CloseComp {
		path = path[:last] // it would close on the last stretch
	}
	drawOn(d, startingAt(path[first:]), scaled)
}

func startingAt(path vg.Path) vg.Path {
	if path[0].Type != vg.MoveComp {
		path = slices.Clone(path)
		path[0].Type = vg.MoveComp
	}
	return path
}

// paste copies pixels, where the canvas' own DrawImage would resample and blur them.
func (d rasterDevice) paste(area scene.Box, picture image.Image) {
	corner := image.Pt(int(math.Round((area.X-d.part.X)*d.density)), int(math.Round((d.part.Top()-area.Top())*d.density)))
	draw.Draw(d.Image(), picture.Bounds().Add(corner), picture, image.Point{}, draw.Over)
}

func (d rasterDevice) write(l textLine) {
	if path := l.outline(); path != nil {
		if l.Halo {
			d.draw(path, haloPen)
		}
		d.draw(path, pen{color: l.Color})
	}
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
	// Most pixels repeat the one before, so they are counted and converted in runs.
	type run struct{ shade, length int32 }
	var runs []run
	byColor := map[uint32]int32{}
	for rest := pixels.Pix; len(rest) > 0; {
		key, length := binary.LittleEndian.Uint32(rest), 1
		for 4*length < len(rest) && binary.LittleEndian.Uint32(rest[4*length:]) == key {
			length++
		}
		index, known := byColor[key]
		if !known {
			index = int32(len(shades))
			byColor[key], shades = index, append(shades, &shade{color: color.RGBA{R: rest[0], G: rest[1], B: rest[2], A: 0xff}, distance: 1 << 18})
		}
		shades[index].count += length
		runs, rest = append(runs, run{index, int32(length)}), rest[4*length:]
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
	rest := result.Pix
	for _, r := range runs {
		nearest := shades[r.shade].nearest
		for i := range rest[:r.length] {
			rest[i] = nearest
		}
		rest = rest[r.length:]
	}
	return result
}
