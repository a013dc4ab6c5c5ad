package scene

import (
	"math"
	"slices"

	"example.org/itinera/pkg/internal/markup"
)

const (
	tickLength    = 3
	tickGap       = 2 // between a tick and its label
	titleGap      = 5 // between the labels and an upright title
	colorBarGap   = 7
	colorBarWidth = 9
	// SlantDegrees is the angle of tick labels that are too long to stand level.
	SlantDegrees = 40
)

// Ticks holds an axis' ticks, with its texts broken into lines.
type Ticks struct {
	List    []Tick
	Slanted bool

	title   []markup.Label
	depth   float64 // of the ticks and their labels, across the axis
	breadth float64 // with the title
}

func newTicks(s *Scale, r ruler) Ticks {
	if s == nil || s.Hidden {
		return Ticks{}
	}
	font, size := r.Font, r.tickSize
	a := Ticks{List: s.ticks(r), title: font.Wrap(markup.Parse(s.Label), r.labelSize, r.length+20)}
	room := math.Inf(1)
	if r.horizontal && len(s.Ticks) > 0 && !r.fits(a.List, 0) {
		room = r.length/float64(len(a.List)) - size/2
		a.Slanted = slices.ContainsFunc(a.List, func(t Tick) bool { return font.Width(size, font.Wrap(t.Label, size, room)...) > room })
	}
	if a.Slanted {
		room = math.Inf(1)
	}
	for i, t := range a.List {
		text := font.Wrap(t.Label, size, room)
		a.List[i].Lines = text
		switch {
		case !r.horizontal:
			a.depth = max(a.depth, font.Width(size, text...)+titleGap)
		case a.Slanted:
			a.depth = max(a.depth, font.Width(size, text...)*math.Sin(SlantDegrees*math.Pi/180)+size)
		default:
			a.depth = max(a.depth, blockHeight(len(text), size))
		}
	}
	a.depth += tickLength + tickGap
	a.breadth = a.depth + blockHeight(len(a.title), r.labelSize)
	return a
}

func (pg *Page) axisBelow(a Ticks, area Box) {
	note := Note{Size: pg.tickSize, AlongX: 0.5, AlongY: 1}
	if a.Slanted {
		note = Note{Size: pg.tickSize, AlongX: 1, AlongY: 0.7, Degrees: SlantDegrees}
	}
	for _, t := range a.List {
		x := pg.snap(area.X + t.At*area.W)
		pg.rule(Vec{x, area.Y}, Vec{x, area.Y - t.length})
		note.At, note.Lines = Vec{x, area.Y - tickLength - tickGap/2}, t.Lines
		pg.write(note)
	}
	pg.write(Note{At: Vec{area.X + area.W/2, area.Y - a.depth}, Lines: a.title, Size: pg.labelSize, AlongX: 0.5, AlongY: 1})
}

// axisBeside puts the axis at x, facing left if outward is -1 and right if it is 1.
func (pg *Page) axisBeside(a Ticks, area Box, x, outward float64) {
	for _, t := range a.List {
		y := pg.snap(area.Y + t.At*area.H)
		pg.rule(Vec{x, y}, Vec{x + outward*t.length, y})
		pg.write(Note{At: Vec{x + outward*(tickLength+tickGap), y}, Lines: t.Lines, Size: pg.tickSize, AlongX: (1 - outward) / 2, AlongY: 0.5})
	}
	at := Vec{x + outward*a.depth, area.Y + area.H/2}
	pg.write(Note{At: at, Lines: a.title, Size: pg.labelSize, AlongX: 0.5, AlongY: (1 + outward) / 2, Degrees: 90})
}

// plotView is a panel with two axes, ready to place.
type plotView struct {
	*Page
	*Panel
	bottom, left, right Ticks
	bars                []Ticks
	dataWidth           float64 // an estimate, before the panels are lined up
}

func newPlotView(pg *Page, p *Panel, width float64) *plotView {
	v := &plotView{Page: pg, Panel: p, dataWidth: width - 45}
	// The ticks depend on the room, and the room on the ticks; twice is near enough.
	for range 2 {
		upright := ruler{Page: pg, length: v.height(v.dataWidth)}
		v.left, v.right, v.bars = newTicks(p.Y, upright), newTicks(p.Y2, upright), nil
		for _, g := range p.colorBars() {
			v.bars = append(v.bars, newTicks(g.Scale, upright))
		}
		v.bottom = newTicks(p.X, ruler{Page: pg, length: v.dataWidth, horizontal: true})
		m := v.margins()
		v.dataWidth = max(width-m.left-m.right, width/4)
	}
	return v
}

func (v *plotView) height(width float64) float64 { return v.Aspect * width }

func (v *plotView) margins() margins {
	m := margins{left: v.left.breadth, right: v.right.breadth, top: v.tickSize / 2, bottom: v.bottom.breadth}
	for _, bar := range v.bars {
		if !v.SharesBars {
			m.right += colorBarGap + colorBarWidth + bar.breadth
		}
	}
	for _, t := range v.bottom.List {
		before := v.Font.Width(v.tickSize, t.Lines...) / 2
		after := before
		if v.bottom.Slanted {
			before, after = 2*before*math.Cos(SlantDegrees*math.Pi/180), 0
		}
		m.left, m.right = max(m.left, before-t.At*v.dataWidth), max(m.right, after-(1-t.At)*v.dataWidth)
	}
	// An upright title may be longer than its axis.
	for _, a := range append([]Ticks{v.left, v.right}, v.bars...) {
		overhang := (v.Font.Width(v.labelSize, a.title...) - v.height(v.dataWidth)) / 2
		m.top, m.bottom = max(m.top, overhang), max(m.bottom, overhang)
	}
	return m
}

// GridLines reports whether the ticks of the x and y axes run across the plot.
func (p *Panel) GridLines() (x, y bool) {
	return !p.hasHeatmap() && len(p.X.stops) == 0, !p.hasHeatmap()
}

func (v *plotView) place(c *Cell) {
	area := c.Area
	v.placeGrid(area)
	c.Data = v.layerMarks(v.Panel, area)
	v.Marks = append(v.Marks, c.Data...)
	switch {
	case !v.X.Hidden && !v.Y.Hidden:
		v.stroke(area, Ink, frameWidth, unitSquare)
	case !v.X.Hidden:
		v.stroke(area, Ink, frameWidth, unitSquare[:2])
	case !v.Y.Hidden:
		v.stroke(area, Ink, frameWidth, unitSquare[3:])
	}
	v.axisBelow(v.bottom, area)
	v.axisBeside(v.left, area, area.X, -1)
	v.axisBeside(v.right, area, area.Right(), 1)
	c.Axes = map[*Scale]Ticks{v.X: v.bottom, v.Y: v.left, v.Y2: v.right}
	x := area.Right() + v.right.breadth
	for i, g := range v.colorBars() {
		if c.Axes[g.Scale] = v.bars[i]; !v.SharesBars {
			v.placeColorBar(v.snapped(Box{x + colorBarGap, area.Y, colorBarWidth, area.H}), g, v.bars[i])
			x += colorBarGap + colorBarWidth + v.bars[i].breadth
		}
	}
}

func (v *plotView) placeGrid(area Box) {
	const width = 0.4
	acrossX, acrossY := v.GridLines()
	for _, t := range v.bottom.List {
		if x := v.snap(area.X+t.At*area.W) + width/2; t.Label != nil && acrossX {
			v.stroke(wholePage, GridColor, width, []Vec{{x, area.Y}, {x, area.Top()}})
		}
	}
	for _, t := range v.left.List {
		if y := v.snap(area.Y+t.At*area.H) + width/2; t.Label != nil && acrossY {
			v.stroke(wholePage, GridColor, width, []Vec{{area.X, y}, {area.Right(), y}})
		}
	}
}

func (v *plotView) placeColorBar(bar Box, g *Grid, ticks Ticks) {
	// Each level reaches to the top, under the next, so that no seams show.
	for level, paint := range g.Colors {
		foot := v.snap(bar.H * float64(level) / rampLevels)
		v.fill(Box{bar.X, bar.Y + foot, bar.W, bar.H - foot}, paint, unitSquare)
	}
	v.stroke(bar, Ink, frameWidth, unitSquare)
	v.axisBeside(ticks, bar, bar.Right(), 1)
}
