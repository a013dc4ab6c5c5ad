package pattern

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"

	"example.org/itinera/pkg/internal/picture"
)

// parsePicture makes each pixel of a picture a neuron.
func parsePicture(content []byte) (Set, error) {
	source, err := picture.Decode(context.Background(), content)
	if err != nil {
		return nil, err
	}
	if source.More {
		return nil, errors.New("the picture is animated, or has several pages; save each as a file of its own, or let ReadPictures take the first")
	}
	p, shade := blank(source.Rows, source.Cols), source.Shade()
	corner, plain := shade(0, 0), true
	for i := range p.Bits {
		darkness := shade(i/p.Cols, i%p.Cols)
		p.Bits[i], plain = darkness > 0.5, plain && darkness == corner
	}
	// Pale grey on white, or grey levels of 0 and 1, would vanish.
	if on := p.On(); !plain && (on == 0 || on == p.Len()) {
		return nil, errors.New("the picture shows something, but all of it is on one side of mid-grey; ReadPictures chooses a threshold that suits it")
	}
	return Set{p}, nil
}

// decodePicture also takes a file of patterns, as a picture of the first.
func decodePicture(ctx context.Context, content []byte) (picture.Picture, error) {
	if picture.Is(content) {
		return picture.Decode(ctx, content)
	}
	set, err := parse(content)
	if err != nil {
		return picture.Picture{}, err
	}
	source := picture.New(set[0].image())
	source.More = len(set) > 1
	return source, nil
}

// image draws the pattern in black on white.
func (p Pattern) image() image.Image {
	drawn := image.NewPaletted(image.Rect(0, 0, p.Cols, p.Rows), color.Palette{color.White, color.Black})
	for i, on := range p.Bits {
		drawn.Pix[i] = bit(on)
	}
	return drawn
}

func encodePNG(set Set) ([]byte, error) {
	if len(set) > 1 {
		return nil, fmt.Errorf("a PNG holds one pattern, not %d; write set[k:k+1] to a file each, or use .pbm", len(set))
	}
	var content bytes.Buffer
	err := png.Encode(&content, set[0].image())
	return content.Bytes(), err
}
