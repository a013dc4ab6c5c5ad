// Package scene is the middle of a figure's three parts. It checks what
// package figure describes, fills in the defaults, and lays it out as a [Page]
// of marks, which the print painter and the web painter draw. Ranges, ticks,
// legends, symbols, arrows and notes are decided here and nowhere else.
package scene

import (
	"cmp"
	"fmt"
	"slices"

	"example.org/itinera/pkg/internal/typeface"
)

// Format holds the measures of a printed figure. Zero means the default, but for Font.
type Format struct {
	Columns         int
	Width, FontSize float64 // in points
	DPI             int
	Font            *typeface.Font
}

// Figure is a grid of panels with their axes fitted and every style filled in.
type Figure struct {
	Format
	Panels []*Panel
}

// New completes the panels, and puts them in rows.
func New(panels []*Panel, format Format) *Figure {
	const narrowestCell = 150
	sc := &Figure{Format: format, Panels: panels}
	if sc.Columns == 0 {
		if sc.Columns = 3; len(panels) == 4 {
			sc.Columns = 2
		}
		sc.Columns = min(sc.Columns, max(1, int(cmp.Or(sc.Width, pageWidth)/narrowestCell)))
	}
	sc.Columns = min(sc.Columns, len(panels))
	styles := stylist{colors: map[string]Color{}, markers: map[string]Marker{}}
	for _, p := range panels {
		if p.Frames == nil {
			p.fit()
		}
		styles.style(p)
		p.Aspect = cmp.Or(p.Aspect, sc.defaultAspect())
	}
	sc.shareColorBars()
	return sc
}

// BadField words an error that begins with a field's name. The callers put the
// path to that field, and the package's name, before it.
func BadField(field, format string, args ...any) error {
	return fmt.Errorf("%s %w", field, fmt.Errorf(format, args...))
}

// shareColorBars marks the colour bars that the next panel of the row repeats.
func (sc *Figure) shareColorBars() {
	same := func(a, b *Grid) bool {
		s, t := a.Scale, b.Scale
		return s.Lo == t.Lo && s.Hi == t.Hi && s.Log == t.Log && s.Label == t.Label && s.Reversed == t.Reversed && slices.Equal(a.Colors, b.Colors)
	}
	for row := range slices.Chunk(sc.Panels, sc.Columns) {
		for i := 1; i < len(row); i++ {
			row[i-1].SharesBars = slices.EqualFunc(row[i-1].colorBars(), row[i].colorBars(), same)
		}
	}
}

func (sc *Figure) defaultAspect() float64 {
	narrow := sc.Columns == 1 && cmp.Or(sc.Width, pageWidth) < 330
	switch {
	case len(sc.Panels) == 1 && narrow, sc.Columns == 2:
		return 0.75
	case len(sc.Panels) == 1, narrow:
		return 0.52
	case sc.Columns == 1:
		return 0.26
	}
	return 0.95
}
