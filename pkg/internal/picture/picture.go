// Package picture decodes PNG, JPEG, GIF, BMP and TIFF files, turns them upright,
// and measures how dark they are on a grid.
package picture

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
)

// MaxPixels is the size of the largest picture. Decoded, a pixel takes up to
// eight bytes, and a small file can hold a great many.
const MaxPixels = 1 << 27

type format struct {
	name   string
	magics []string
	config func(io.Reader) (image.Config, error)
	decode func(io.Reader) (image.Image, error)
	// inspect finds what the decoder ignores: the EXIF data, and further frames.
	inspect func(content []byte) (exif []byte, more bool)
}

var formats = []format{
	{"PNG", []string{"\x89PNG"}, png.DecodeConfig, png.Decode, inspectPNG},
	{"JPEG", []string{"\xff\xd8\xff"}, jpeg.DecodeConfig, jpeg.Decode, inspectJPEG},
	{"GIF", []string{"GIF87a", "GIF89a"}, gif.DecodeConfig, gif.Decode, inspectGIF},
	{"BMP", []string{"BM"}, bmp.DecodeConfig, bmp.Decode, func([]byte) ([]byte, bool) { return nil, false }},
	{"TIFF", []string{"II*\x00", "MM\x00*"}, tiff.DecodeConfig, tiff.Decode, inspectTIFF},
}

func formatOf(content []byte) *format {
	for k, f := range formats {
		for _, magic := range f.magics {
			// Text may begin with "BM", but has no zeros.
			if bytes.HasPrefix(content, []byte(magic)) && (f.name != "BMP" || bytes.IndexByte(content, 0) >= 0) {
				return &formats[k]
			}
		}
	}
	return nil
}

// Is reports whether content begins as a picture does.
func Is(content []byte) bool { return formatOf(content) != nil }

// A Picture is upright, as a viewer shows it.
type Picture struct {
	Rows, Cols int
	// More tells that the file has further frames or pages, which are not read.
	More bool

	source      image.Image
	bounds      image.Rectangle // may be more than the source's, which a GIF's frame need not fill
	orientation int             // as in EXIF
}

// New returns the picture of an image.
func New(source image.Image) Picture {
	return Picture{Rows: source.Bounds().Dy(), Cols: source.Bounds().Dx(), source: source, bounds: source.Bounds()}
}

// Decode reads a file for which [Is] is true.
func Decode(ctx context.Context, content []byte) (Picture, error) {
	f := formatOf(content)
	config, err := f.config(bytes.NewReader(content))
	if err == nil && (config.Width < 1 || config.Height < 1) {
		return Picture{}, fmt.Errorf("the %s has no pixels", f.name)
	}
	if err == nil && config.Width > MaxPixels/config.Height {
		return Picture{}, fmt.Errorf("the %s has %d×%d pixels; the limit is %d, so scale it down", f.name, config.Height, config.Width, MaxPixels)
	}
	var source image.Image
	if err == nil {
		source, err = f.decode(cancelReader{ctx, bytes.NewReader(content)})
	}
	if ctx.Err() != nil {
		return Picture{}, ctx.Err()
	}
	if err != nil {
		return Picture{}, fmt.Errorf("the %s is damaged, or of a rare kind; save it again, as PNG: %w", f.name, err)
	}
	exif, more := f.inspect(content)
	p := Picture{Rows: config.Height, Cols: config.Width, More: more, source: source, bounds: image.Rect(0, 0, config.Width, config.Height)}
	tags, _ := readIFD(exif)
	if grey, ok := source.(*image.Gray); ok && f.name == "TIFF" && tags.isNegativeFax() {
		for i, level := range grey.Pix {
			grey.Pix[i] = ^level
		}
	}
	if p.orientation = tags.orientation; p.orientation >= 5 {
		p.Rows, p.Cols = p.Cols, p.Rows
	}
	return p, nil
}

// cancelReader lets a context stop a decoder.
type cancelReader struct {
	ctx context.Context
	*bytes.Reader
}

func (r cancelReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}

func (r cancelReader) ReadAt(p []byte, offset int64) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.Reader.ReadAt(p, offset)
}

// at returns an upright pixel.
func (p Picture) at(row, col int) color.RGBA64 {
	x, y := col, row
	if p.orientation >= 5 {
		x, y = y, x
	}
	switch p.orientation {
	case 2, 8:
		x = p.bounds.Dx() - 1 - x
	case 4, 6:
		y = p.bounds.Dy() - 1 - y
	case 3, 7:
		x, y = p.bounds.Dx()-1-x, p.bounds.Dy()-1-y
	}
	point := p.bounds.Min.Add(image.Pt(x, y))
	switch source := p.source.(type) {
	case *image.Paletted:
		if !point.In(source.Rect) || int(source.ColorIndexAt(point.X, point.Y)) >= len(source.Palette) {
			return color.RGBA64{}
		}
		return source.RGBA64At(point.X, point.Y)
	case image.RGBA64Image:
		return source.RGBA64At(point.X, point.Y)
	}
	return color.RGBA64Model.Convert(p.source.At(point.X, point.Y)).(color.RGBA64)
}
