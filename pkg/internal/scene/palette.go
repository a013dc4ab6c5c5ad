package scene

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// Color, Marker, Dash and Side have the values of their namesakes in package figure.
type (
	Color  int
	Marker int
	Dash   int
	Side   int
)

const autoColor, blue, orange, green, red, purple, sky, yellow, black, gray Color = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9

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
	// autoOrder keeps the faintest colour for last.
	autoOrder = []Color{blue, orange, green, red, purple, sky, black, yellow}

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
func (c Color) NRGBA() color.NRGBA { return palette[c.wrapped()] }

func translucent(c color.NRGBA) color.NRGBA {
	c.A = uint8(math.Round(255 * shadeOpacity))
	return c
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

// categoryColors leaves out black, on which curves would not show.
func categoryColors(n int) []color.NRGBA {
	order := []Color{blue, orange, green, red, purple, sky, yellow, gray}
	if n > len(order) {
		return Ramp(n)
	}
	colors := make([]color.NRGBA, n)
	for i := range colors {
		colors[i] = order[i].NRGBA()
	}
	return colors
}

// inkOn returns black or white, whichever reads better on the background.
func inkOn(background color.NRGBA) color.NRGBA {
	if shade, _ := color.GrayModel.Convert(background).(color.Gray); shade.Y < 125 {
		return Paper
	}
	return Ink
}

// cloudSize is the number of points past which markers become small dots.
const cloudSize = 300

// stylist fills in automatic styles, so that a name looks the same in every
// panel of a figure.
type stylist struct {
	colors  map[string]Color
	markers map[string]Marker
}

func (st stylist) style(p *Panel) {
	layers := p.Layers
	var used []Color
	for i := range layers {
		s := &layers[i]
		if _, known := st.colors[s.Name]; !known && s.Name != "" && s.Color != autoColor {
			st.colors[s.Name] = s.Color.wrapped()
		}
		used = append(used, st.colors[s.Name])
		if s.Color != autoColor {
			used = append(used, s.Color.wrapped())
		}
	}
	shapes := 0
	for i := range layers {
		s := &layers[i]
		if s.Color == autoColor && s.Grid == nil {
			s.Color = st.pickColor(s, used)
			// An unnamed band belongs to the line that follows it.
			if s.Kind != Band || s.Name != "" {
				used = append(used, s.Color)
			}
		}
		if s.Kind == Points {
			st.pickMarker(s, shapes)
			shapes++
		}
		if s.Marker != autoMarker {
			s.Marker = (s.Marker-1)%dot + 1
		}
		s.Width, s.Size = cmp.Or(s.Width, p.lineWidth(s)), cmp.Or(s.Size, s.markerSize())
	}
}

func (st stylist) pickColor(s *Layer, used []Color) Color {
	if c, known := st.colors[s.Name]; known {
		return c
	}
	switch {
	case s.Kind == Text || s.Kind == Arrow:
		return black
	case s.IsAnnotation():
		return gray
	}
	free := slices.DeleteFunc(slices.Clone(autoOrder), func(c Color) bool { return slices.Contains(used, c) })
	if len(free) == 0 {
		free = []Color{autoOrder[len(used)%len(autoOrder)]}
	}
	if s.Name == "" {
		return free[0]
	}
	taken := map[Color]bool{}
	for _, c := range st.colors {
		taken[c] = true
	}
	st.colors[s.Name] = free[max(0, slices.IndexFunc(free, func(c Color) bool { return !taken[c] }))]
	return st.colors[s.Name]
}

func (st stylist) pickMarker(s *Layer, index int) {
	switch {
	case s.Marker != autoMarker:
	case len(s.X) > cloudSize:
		s.Marker = dot
	case st.markers[s.Name] != autoMarker:
		s.Marker = st.markers[s.Name]
	default:
		s.Marker = Marker(index%int(cross) + 1)
	}
	if s.Name != "" {
		st.markers[s.Name] = s.Marker
	}
}

// markerSize makes markers finer as they grow in number.
func (s *Layer) markerSize() float64 {
	switch n := len(s.X); {
	case n > 10000:
		return 0.8
	case n > 2000:
		return 1.2
	case n > cloudSize:
		return 2
	case s.Kind == Line || s.Marker == dot:
		return 4
	}
	return 5
}

// lineWidth makes a line finer as it grows longer, however many points it has.
func (p *Panel) lineWidth(s *Layer) float64 {
	if s.Kind != Line {
		return 0.8
	}
	const longest = 100 // in widths of the plot
	length, last := 0.0, Vec{math.NaN()}
	for i := 0; i < len(s.X) && length <= longest; i++ {
		v := p.Point(s, i)
		if v.IsShown() && last.IsShown() {
			length += math.Sqrt(squaredDistance(v, last, last))
		}
		last = v
	}
	switch {
	case length > longest:
		return 0.4
	case length > 25:
		return 0.7
	}
	return 1.2
}

// pattern returns the lengths of dashes and spaces for a line of this width.
func (d Dash) pattern(width float64) []vg.Length {
	unit := vg.Length(max(width, 0.8))
	return [...][]vg.Length{nil, {4 * unit, 2 * unit}, {unit, 1.6 * unit}, {5 * unit, 1.6 * unit, unit, 1.6 * unit}}[d]
}
