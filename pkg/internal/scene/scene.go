// Package scene is the middle of a figure's three parts. It checks what
// package figure describes, fills in the defaults, and lays it out as a [Page]
// of marks, which the print painter and the web painter draw. Ranges, ticks,
// legends, symbols, arrows and notes are decided here and nowhere else.
package scene

import (
	"cmp"
	"slices"
)

// Figure is a grid of panels with their axes fitted and every style filled in.
type Figure struct {
	Panels  []*Panel
	Columns int
}

// New completes the panels, and puts them in rows of the given length, or 0 for the default.
func New(panels []*Panel, columns int) *Figure {
	sc := &Figure{Panels: panels, Columns: min(cmp.Or(columns, 3), len(panels))}
	if columns == 0 && len(panels) == 4 {
		sc.Columns = 2
	}
	styles := stylist{colors: map[string]Color{}, markers: map[string]Marker{}}
	for _, p := range panels {
		if p.Frames == nil {
			p.fit()
		}
		styles.style(p)
		p.Aspect = cmp.Or(p.Aspect, defaultAspect(len(panels), sc.Columns))
	}
	sc.shareColorBars()
	return sc
}

// shareColorBars drops a colour bar that the next panel of the row repeats.
func (sc *Figure) shareColorBars() {
	for row := range slices.Chunk(sc.Panels, sc.Columns) {
		for i := 1; i < len(row); i++ {
			a, b := row[i-1].colorBar(), row[i].colorBar()
			if a != nil && b != nil && a.Lo == b.Lo && a.Hi == b.Hi && a.Log == b.Log && a.Label == b.Label {
				a.Hidden = true
			}
		}
	}
}

func defaultAspect(panels, columns int) float64 {
	switch {
	case panels == 1:
		return 0.52
	case columns == 1:
		return 0.26
	case columns == 2:
		return 0.75
	}
	return 0.95
}
