package scene

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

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
	shapes, lineWidth := 0, 1.2
	for i := range layers {
		if s := &layers[i]; s.Kind == Line && s.Width == 0 {
			lineWidth = min(lineWidth, p.lineWidth(s))
		}
	}
	for i := range layers {
		s := &layers[i]
		if s.Color == autoColor && s.Grid == nil {
			s.Color = st.pickColor(s, used)
			// An unnamed band belongs to the line that follows it, unless it is in a stack.
			if s.Kind != Band || s.Name != "" || len(s.Y) > 0 {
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
		if s.Kind == Line {
			s.Width = cmp.Or(s.Width, lineWidth)
		}
		s.Width, s.Size = cmp.Or(s.Width, 0.8), cmp.Or(s.Size, s.markerSize())
	}
}

func (st stylist) pickColor(s *Layer, used []Color) Color {
	if c, known := st.colors[s.Name]; known {
		return c
	}
	switch {
	case s.Kind == Text || s.Kind == Arrow || s.Kind == Contour:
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
	st.colors[s.Name] = free[max(0, slices.IndexFunc(free, func(c Color) bool { return c > 0 && !taken[c] }))]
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

// lineWidth is the widest that suits a line: finer as it grows longer, however many points it has.
func (p *Panel) lineWidth(s *Layer) float64 {
	const longest = 100 // in widths of the plot
	length, last := 0.0, Vec{math.NaN()}
	for i := 0; i < len(s.X) && length <= longest; i++ {
		v := p.Places(s)[i]
		if v.IsShown() && last.IsShown() {
			length += math.Sqrt(squaredDistance(v, last, last))
		}
		last = v
	}
	switch {
	case length > longest:
		return 0.5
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
