package scene

import (
	"errors"
	"fmt"
	"image/color"
	"math"

	"example.org/itinera/pkg/internal/check"
)

// Kind says how a layer is drawn.
type Kind string

// The kinds have the names of the types that describe them.
const (
	Line    Kind = "Line"
	Points  Kind = "Points"
	Bars    Kind = "Bars"
	Band    Kind = "Band"
	Region  Kind = "Region"
	Heatmap Kind = "Heatmap"
	Contour Kind = "Contour"
	HLine   Kind = "HLine"
	VLine   Kind = "VLine"
	Text    Kind = "Text"
	Arrow   Kind = "Arrow"
	Surface Kind = "Surface"
)

// Layer is any layer of a plot. Package figure documents the fields.
type Layer struct {
	Kind              Kind
	Name              string
	X, Y, Z           []float64
	Err, Lower, Upper []float64
	Color             Color
	Dash              Dash
	Marker            Marker
	Width, Size       float64
	Step, Right       bool
	Text              string
	Side              Side
	Scale             Axis
	Numbers           bool
	Colors            ColorMap
	Palette           []color.Color
	Center, Opacity   float64
	Levels            []float64

	Grid           *Grid   // of a heat map or a surface, once it is added
	places         []Vec   // once they have been asked for
	shift, breadth float64 // of bars, along the x axis
}

// maxStroke bounds line widths and marker sizes, in points.
const maxStroke = 100

// checkStyle refuses styles that cannot be drawn.
func (s *Layer) checkStyle() error {
	switch {
	case s.Dash < 0 || s.Dash > 3:
		return BadField("Dash", "is %d; use Solid, Dashed, Dotted or DashDot", s.Dash)
	case s.Colors < viridisMap || s.Colors > graysMap:
		return BadField("Colors", "is %d; use Viridis, Diverging or Grays", s.Colors)
	case s.Side < 0 || int(s.Side) >= len(sides):
		return BadField("Side", "is %d; use Center, Above, Below, Left or Right", s.Side)
	}
	return errors.Join(
		check.NonNegative("Color", int(s.Color)),
		check.NonNegative("Marker", int(s.Marker)),
		Within("Width", s.Width, 0, maxStroke),
		Within("Size", s.Size, 0, maxStroke),
		Within("Opacity", s.Opacity, 0, 1),
		check.Finite("Center", s.Center),
		check.AllFinite("Levels", s.Levels),
		check.AtMost("the number of Levels", len(s.Levels), 100),
	)
}

// Within returns an error that names the field unless its value is from lo to hi.
func Within(field string, v, lo, hi float64) error {
	if !(v >= lo && v <= hi) {
		return fmt.Errorf("%s is %v; it must be from %v to %v", field, v, lo, hi)
	}
	return nil
}

// complete checks the lengths, and fills in a missing X and the ends of error bars.
func (s *Layer) complete(inSpace bool) error {
	if err := s.checkStyle(); err != nil {
		return err
	}
	if s.Kind == HLine || s.Kind == VLine {
		return nil
	}
	n, basis := len(s.Y), "Y"
	if s.Kind == Band {
		n, basis = len(s.Lower), "Lower"
	}
	hasZ := inSpace || s.Kind == Heatmap || s.Kind == Contour
	if s.X == nil && !hasZ && s.Kind != Region {
		s.X = Counting(n)
	}
	hasEnds := s.Kind == Band || len(s.Lower)+len(s.Upper) > 0
	for _, c := range []struct {
		field  string
		length int
		needed bool
	}{
		{"X", len(s.X), true},
		{"Z", len(s.Z), hasZ},
		{"Err", len(s.Err), len(s.Err) > 0},
		{"Lower", len(s.Lower), hasEnds},
		{"Upper", len(s.Upper), hasEnds},
	} {
		if c.needed && c.length != n {
			return fmt.Errorf("%s has %d values and %s has %d; give one of each for every point", c.field, c.length, basis, n)
		}
	}
	if len(s.Err) == 0 {
		return nil
	}
	if hasEnds {
		return BadField("Err", "is set together with Lower and Upper; give one or the other")
	}
	s.Lower, s.Upper = make([]float64, n), make([]float64, n)
	for i, e := range s.Err {
		s.Lower[i], s.Upper[i] = s.Y[i]-math.Abs(e), s.Y[i]+math.Abs(e)
	}
	return nil
}

// Counting returns 0, 1, ..., n-1.
func Counting(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i)
	}
	return values
}

// IsAnnotation reports whether the layer explains the data and is none itself.
func (s *Layer) IsAnnotation() bool {
	return s.Kind == Text || s.Kind == Arrow || s.Kind == HLine || s.Kind == VLine
}
