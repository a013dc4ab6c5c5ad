package scene

import (
	"slices"

	"example.org/itinera/pkg/internal/markup"
)

const (
	swatchGap    = 3
	entryGap     = 10
	legendLeader = 1.5 // above and below each row
)

// Entry is an item of a legend: the layers that share a name, or else a
// category, or the categories' heading.
type Entry struct {
	Name   string
	Layers []int
	Swatch []Mark // in fractions of Box
	Box    Box
}

// Legend returns the panel's entries.
func (p *Panel) Legend() []Entry {
	var entries []Entry
	small := Box{W: 8, H: 7}
	for i, s := range p.Layers {
		if s.Kind == Heatmap && !s.Scale.Hidden {
			if s.Grid.IsCategorical() && s.Scale.Label != "" {
				entries = append(entries, Entry{Name: s.Scale.Label + ":"})
			}
			for k, name := range s.Scale.Names {
				swatch := []Mark{
					{Shape: Fill, Pieces: [][]Vec{unitSquare}, Color: s.Grid.Colors[k]},
					{Shape: Stroke, Pieces: [][]Vec{slices.Concat(unitSquare, unitSquare[:1])}, Color: gray.NRGBA(), Width: 0.3}, // so that white shows
				}
				entries = append(entries, Entry{Name: name, Box: small, Swatch: swatch})
			}
		}
		if s.Name = p.legendName(i); s.Name == "" {
			continue
		}
		at := slices.IndexFunc(entries, func(e Entry) bool { return e.Name == s.Name && e.Layers != nil })
		if at < 0 {
			at, entries = len(entries), append(entries, Entry{Name: s.Name, Box: small})
		}
		entries[at].add(i, s)
	}
	return entries
}

// legendName lets a shade with no name go with the nearest named line of its colour.
func (p *Panel) legendName(index int) string {
	s := p.Layers[index]
	if s.Name != "" || s.Kind != Band && s.Kind != Region {
		return s.Name
	}
	for distance := 1; distance < len(p.Layers); distance++ {
		for _, i := range []int{index + distance, index - distance} {
			if i < 0 || i >= len(p.Layers) {
				continue
			}
			if line := p.Layers[i]; line.Kind == Line && line.Name != "" && line.Color.NRGBA() == s.Color.NRGBA() {
				return line.Name
			}
		}
	}
	return ""
}

// add puts a layer in the entry, whose swatch shows each shape once.
func (e *Entry) add(index int, s Layer) {
	e.Layers = append(e.Layers, index)
	show := func(m Mark) {
		if !slices.ContainsFunc(e.Swatch, func(shown Mark) bool { return shown.Shape == m.Shape }) {
			e.Swatch = append(e.Swatch, m)
		}
	}
	switch s.Kind {
	case Bars, Band, Region:
		show(s.fillMark([][]Vec{unitSquare}))
	case Points:
	default:
		s.Width, e.Box.W = max(1, min(s.Width, 4)), 16 // long enough for dashes to show
		show(curveMarks(&s, [][]Vec{{{0, 0.5}, {1, 0.5}}})[0])
	}
	if s.Marker != autoMarker {
		show(symbolMark(s.Marker, max(3.5, min(s.Size, 7)), s.Color, []Vec{{0.5, 0.5}}))
	}
}

// legend is a panel's entries, set in centred rows. It stands above the data
// area, where it can cover nothing.
type legend struct {
	rows          []legendRow
	width, height float64
}

type legendRow struct {
	entries       []Entry
	texts         [][]markup.Label
	width, height float64
}

func newLegend(pg *Page, p *Panel, width float64) legend {
	var l legend
	for _, e := range p.Legend() {
		text := pg.Font.Wrap(markup.Parse(e.Name), pg.tickSize, width-e.Box.W-swatchGap)
		w := e.Box.W + swatchGap + pg.Font.Width(pg.tickSize, text...)
		if len(l.rows) == 0 || l.rows[len(l.rows)-1].width+entryGap+w > width {
			l.rows = append(l.rows, legendRow{width: -entryGap})
		}
		row := &l.rows[len(l.rows)-1]
		row.entries, row.texts = append(row.entries, e), append(row.texts, text)
		row.width += entryGap + w
		row.height = max(row.height, blockHeight(len(text), pg.tickSize)+2*legendLeader)
		l.width = max(l.width, row.width)
	}
	for _, row := range l.rows {
		l.height += row.height
	}
	return l
}

func (l legend) place(pg *Page, centre, top float64) {
	for _, row := range l.rows {
		x, y := centre-row.width/2, top-row.height/2
		for i, e := range row.entries {
			for _, m := range e.Swatch {
				m.Area = Box{x, y - e.Box.H/2, e.Box.W, e.Box.H}
				pg.Marks = append(pg.Marks, m)
			}
			x += e.Box.W + swatchGap
			pg.write(Note{At: Vec{x, y}, Lines: row.texts[i], Size: pg.tickSize, AlongY: 0.5})
			x += pg.Font.Width(pg.tickSize, row.texts[i]...) + entryGap
		}
		top -= row.height
	}
}
