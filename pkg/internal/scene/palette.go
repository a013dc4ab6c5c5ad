package scene

import (
	"image/color"
	"math"
	"slices"

	plotpalette "gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
)

type (
	// Color has the values of figure.Color, and negative ones for further colours.
	Color int
	// ColorMap has the values of figure.ColorMap.
	ColorMap int
	// Marker has the values of figure.Marker.
	Marker int
	// Dash has the values of figure.Dash.
	Dash int
	// Side has the values of figure.Side.
	Side int
)

const autoColor, blue, orange, green, red, purple, sky, yellow, black, gray Color = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9

const viridisMap, divergingMap, graysMap ColorMap = 0, 1, 2

const autoMarker, circle, square, triangle, diamond, plus, cross, dot Marker = 0, 1, 2, 3, 4, 5, 6, 7

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

// The colours of everything but the data.
var (
	Ink       = rgb(0x000000)
	Paper     = rgb(0xffffff)
	GridColor = rgb(0xe6e6e6)
	paneColor = rgb(0xf7f7f7)

	palette = [...]color.NRGBA{
		blue: rgb(0x0072b2), orange: rgb(0xe69f00), green: rgb(0x009e73), red: rgb(0xd55e00),
		purple: rgb(0xcc79a7), sky: rgb(0x56b4e9), yellow: rgb(0xe3d026), black: Ink, gray: rgb(0x808080),
	}
	// moreColors follows the palette when that runs out. The Color -1 is its
	// first entry. Most are from Paul Tol's schemes for colour-blind readers.
	moreColors = []uint32{
		0x332288, 0x999933, 0x882255, 0x99ddcc, 0x8c510a, 0xffaabb, 0x225522, 0xaa44dd, 0xbbcc33, 0xcc1133, 0xbbbbee, 0xddbb88,
	}
	// autoOrder keeps the palette's faintest colour for last.
	autoOrder = []Color{blue, orange, green, red, purple, sky, black, yellow, -1, -2, -3, -4, -5, -6, -7, -8, -9, -10, -11, -12}

	// viridis samples the colour map of Smith and van der Walt at even steps.
	viridis = []uint32{
		0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c, 0x22a884, 0x44bf70, 0x7ad151, 0xbddf26, 0xfde725,
	}
)

// shadeOpacity lets the grid and earlier layers show through bands and regions.
const shadeOpacity = 0.25

// rampLevels leaves half of a PNG's 256 colours for text and lines.
const rampLevels = 128

func (c Color) wrapped() Color {
	if c == autoColor {
		return black
	}
	return (c-1)%gray + 1
}

// NRGBA returns the colour's components.
func (c Color) NRGBA() color.NRGBA {
	if c < 0 {
		return rgb(moreColors[-c-1])
	}
	return palette[c.wrapped()]
}

func blend(a, b color.NRGBA, t float64) color.NRGBA {
	mix := func(p, q uint8) uint8 { return uint8(math.Round(float64(p) + t*(float64(q)-float64(p)))) }
	return color.NRGBA{R: mix(a.R, b.R), G: mix(a.G, b.G), B: mix(a.B, b.B), A: 0xff}
}

// Ramp returns n colours from the bottom of the colour map to its top.
func Ramp(n int) []color.NRGBA {
	colors := make([]color.NRGBA, n)
	for i := range colors {
		at := float64(i*(len(viridis)-1)) / float64(n-1)
		stop := min(int(at), len(viridis)-2)
		colors[i] = blend(rgb(viridis[stop]), rgb(viridis[stop+1]), at-float64(stop))
	}
	return colors
}

func rampLevel(fraction float64) int { return int(clamp(fraction)*(rampLevels-1) + 0.5) }

// colors returns the colour of each level of a scale.
func (m ColorMap) colors(s *Scale, center float64) ([]color.NRGBA, error) {
	colors := Ramp(rampLevels)
	if s.Log && center == 0 {
		center = 1
	}
	// The level that holds the centre is the pale one, so no colour has the wrong sign.
	middle := math.Round(s.Fraction(center) * (rampLevels - 1))
	if m == divergingMap && math.IsNaN(middle) {
		return nil, BadField("Center", "is %v; on a logarithmic scale it must be positive", center)
	}
	diverging := moreland.SmoothBlueRed()
	diverging.SetMax(1)
	for i := range colors {
		level := float64(i)
		switch m {
		case viridisMap:
		case graysMap:
			colors[i] = blend(rgb(0xdcdcdc), rgb(0x202020), level/(rampLevels-1))
		case divergingMap:
			reach := max(1, rampLevels-1-middle)
			if level < middle {
				reach = middle
			}
			c, _ := diverging.At(clamp(s.oriented(0.5 + (level-middle)/reach/2))) // the argument is in range
			colors[i], _ = color.NRGBAModel.Convert(c).(color.NRGBA)
		}
	}
	return colors, nil
}

// categoryColors returns the chosen colours, or else those of [Category].
func categoryColors(n int, chosen []color.Color) ([]color.NRGBA, error) {
	if chosen != nil && (len(chosen) != n || slices.Contains(chosen, nil)) {
		return nil, BadField("Palette", "must have one colour for each of the %d Scale.Names", n)
	}
	colors := make([]color.NRGBA, n)
	for i := range colors {
		c := Category(i)
		if chosen != nil {
			c, _ = color.NRGBAModel.Convert(chosen[i]).(color.NRGBA)
		}
		colors[i] = blend(Paper, c, float64(c.A)/0xff)
	}
	return colors, nil
}

// Category returns the colour of category i. It leaves out black, on which
// curves would not show, and grey, which is left to a heat map beneath. Past
// the listed colours, hues follow each other at the golden angle.
func Category(i int) color.NRGBA {
	if order := slices.Concat(autoOrder[:6], autoOrder[7:]); i < len(order) {
		return order[i].NRGBA()
	}
	hue := plotpalette.HSVA{H: math.Mod(float64(i)*math.Phi, 1), S: 0.45 + 0.25*float64(i%3), V: 0.95 - 0.3*float64(i%2), A: 1}
	c, _ := color.NRGBAModel.Convert(hue).(color.NRGBA)
	return c
}

// inkOn returns black or white, whichever reads better on the background.
func inkOn(background color.NRGBA) color.NRGBA {
	if shade, _ := color.GrayModel.Convert(background).(color.Gray); shade.Y < 125 {
		return Paper
	}
	return Ink
}
