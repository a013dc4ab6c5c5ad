package scene

import (
	"cmp"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/markup"
)

const (
	capWidth        = 4 // of an error bar
	noteGap         = 4 // between a note and its point
	arrowHead       = 6
	maxNumberedCell = 5000
)

// layerMarks returns the marks of all layers, from the back.
func (pg *Page) layerMarks(p *Panel, area Box) []Mark {
	var all []Mark
	for _, i := range p.drawingOrder() {
		s := &p.Layers[i]
		var marks []Mark
		switch s.Kind {
		case Line, HLine, VLine:
			marks = curveMarks(s, p.curves(s))
		case Contour:
			marks = append(curveMarks(s, p.curves(s)), pg.levelLabels(p, s))
		case Bars, Band, Region:
			shade := s.fillMark(p.polygons(s))
			marks = []Mark{shade, pg.regionLabel(s, shade, area)}
		case Heatmap, Surface:
			marks = []Mark{{Shape: Cells, Grid: s.Grid}, pg.cellNumbers(s, area)}
		case Text:
			marks = []Mark{pg.note(s, p.Places(s)[0], sides[s.Side], area)}
		case Arrow:
			marks = append(arrowMarks(s, p.curves(s), area), pg.note(s, p.Places(s)[0], behind(p.Places(s)[0], p.Places(s)[1], area), area))
		case Points: // they have only what follows
		}
		marks = append(marks, p.errorBars(s)...)
		if s.Marker != autoMarker {
			marks = append(marks, symbolMark(s.Marker, s.Size, s.Color, shown(p.Places(s))))
		}
		for _, m := range marks {
			if m.Area, m.Layer = area, i; m.Grid != nil || m.Notes != nil || len(m.Pieces) > 0 && len(m.Pieces[0]) > 0 {
				all = append(all, m)
			}
		}
	}
	// Text goes over everything else.
	onTop := func(m Mark) int { return min(len(m.Notes), 1) }
	slices.SortStableFunc(all, func(a, b Mark) int { return onTop(a) - onTop(b) })
	return all
}

func (s *Layer) fillMark(outlines [][]Vec) Mark {
	m := Mark{Shape: Fill, Pieces: outlines, Color: s.Color.NRGBA()}
	if s.Kind != Bars {
		m.Color.A = uint8(math.Round(0xff * cmp.Or(s.Opacity, shadeOpacity)))
	}
	return m
}

// curveMarks shows a point between two gaps, which has no line, as a dot.
func curveMarks(s *Layer, pieces [][]Vec) []Mark {
	line := Mark{Shape: Stroke, Color: s.Color.NRGBA(), Width: s.Width, Dashes: s.Dash.pattern(s.Width)}
	var lone []Vec
	for _, piece := range pieces {
		if len(piece) == 1 {
			lone = append(lone, piece[0])
		} else {
			line.Pieces = append(line.Pieces, piece)
		}
	}
	return []Mark{line, symbolMark(dot, 1.5*s.Width, s.Color, lone)}
}

// markerLines holds the markers that are not round, about 2 wide.
var markerLines = map[Marker][][]Vec{
	square:   {{{-0.88, -0.88}, {0.88, -0.88}, {0.88, 0.88}, {-0.88, 0.88}, {-0.88, -0.88}}},
	triangle: {{{0, 1.2}, {-1.1, -0.75}, {1.1, -0.75}, {0, 1.2}}},
	diamond:  {{{0, 1.2}, {-1.1, 0}, {0, -1.2}, {1.1, 0}, {0, 1.2}}},
	plus:     {{{-1.2, 0}, {1.2, 0}}, {{0, -1.2}, {0, 1.2}}},
	cross:    {{{-0.9, -0.9}, {0.9, 0.9}}, {{-0.9, 0.9}, {0.9, -0.9}}},
}

func symbolMark(marker Marker, size float64, c Color, points []Vec) Mark {
	m := Mark{Shape: Symbols, Pieces: [][]Vec{points}, Color: c.NRGBA(), Symbol: Symbol{Radius: size / 2}}
	if marker != dot {
		m.Width = min(0.9, size/4)
	}
	for _, line := range markerLines[marker] {
		scaled := make([]Vec, len(line))
		for i, v := range line {
			scaled[i] = Vec{}.toward(v, size/2)
		}
		m.Symbol.Lines = append(m.Symbol.Lines, scaled)
	}
	return m
}

// errorBars returns the stems and the caps. An end that the frame cuts off gets no cap.
func (p *Panel) errorBars(s *Layer) []Mark {
	if s.Kind == Band {
		return nil
	}
	stems := Mark{Shape: Stroke, Color: s.Color.NRGBA(), Width: 0.7}
	if s.Kind == Bars {
		stems.Color = Ink // the layer's own colour would not show
	}
	var ends []Vec
	for i := range s.Lower {
		at, y := p.Places(s)[i], p.YOf(s)
		low, high := Vec{at[0], y.floorFraction(s.Lower[i])}, Vec{at[0], y.Fraction(s.Upper[i])}
		if !at.isGap() && !low.isGap() && !high.isGap() && inRange(at[0]) && low.clamped() != high.clamped() {
			stems.Pieces, ends = append(stems.Pieces, []Vec{low.clamped(), high.clamped()}), append(ends, low, high)
		}
	}
	caps := stems
	caps.Shape, caps.Pieces = Symbols, [][]Vec{shown(ends)}
	caps.Symbol.Lines = [][]Vec{{{-capWidth / 2, 0}, {capWidth / 2, 0}}}
	return []Mark{stems, caps}
}

// behind returns the side of an arrow's tail that faces away from its head.
func behind(tail, head Vec, area Box) Vec {
	dx, dy := (head[0]-tail[0])*area.W, (head[1]-tail[1])*area.H
	if math.Abs(dx) > 1.5*math.Abs(dy) {
		return Vec{math.Copysign(1, -dx), 0}
	}
	return Vec{0, math.Copysign(1, -dy)}
}

// sides holds a step on the page for each value of Side.
var sides = [...]Vec{{0, 0}, {0, 1}, {0, -1}, {-1, 0}, {1, 0}}

// note writes the layer's text beside a point, moved if need be to stay in the area.
func (pg *Page) note(s *Layer, at, step Vec, area Box) Mark {
	if at.isHidden() || s.Text == "" {
		return Mark{}
	}
	lines := pg.Font.Wrap(markup.Parse(s.Text), pg.labelSize, area.W)
	halfW, halfH := pg.Font.Width(pg.labelSize, lines...)/2, blockHeight(len(lines), pg.labelSize)/2
	x, y := at[0]*area.W, at[1]*area.H
	offset := Vec{
		max(halfW+2, min(x+step[0]*(halfW+noteGap), area.W-halfW-2)) - x,
		max(halfH+1, min(y+step[1]*(halfH+noteGap/2), area.H-halfH-1)) - y,
	}
	n := Note{At: at, Offset: offset, Lines: lines, Size: pg.labelSize, AlongX: 0.5, AlongY: 0.5, Color: s.Color.NRGBA(), Halo: true}
	return Mark{Shape: Notes, Notes: []Note{n}}
}

// regionLabel writes a region's label where the region's edge is farthest away.
func (pg *Page) regionLabel(s *Layer, shade Mark, area Box) Mark {
	if s.Text == "" || len(shade.Pieces) == 0 {
		return Mark{}
	}
	// Erode the region's cover until it is gone, and take the middle of the last of it.
	w, h := max(3, int(area.W/3)), max(3, int(area.H/2))
	var core []int
	for inside := shade.Cover(w, h).Pix; slices.Max(inside) > 0; {
		eroded := make([]uint8, len(inside))
		core = core[:0]
		for k, on := range inside {
			if on == 0 {
				continue
			}
			if core = append(core, k); k%w > 0 && k%w < w-1 && k >= w && k+w < len(inside) {
				eroded[k] = min(inside[k-1], inside[k+1], inside[k-w], inside[k+w])
			}
		}
		inside = eroded
	}
	k := core[len(core)/2]
	m := pg.note(s, Vec{(float64(k%w) + 0.5) / float64(w), 1 - (float64(k/w)+0.5)/float64(h)}, Vec{}, area)
	for i := range m.Notes {
		m.Notes[i].Color = Ink
	}
	return m
}

func arrowMarks(s *Layer, shafts [][]Vec, area Box) []Mark {
	if len(shafts) == 0 || len(shafts[0]) < 2 || shafts[0][0] == shafts[0][1] {
		return nil
	}
	tail, tip := shafts[0][0], shafts[0][1]
	// The shaft ends inside the head, so that the point stays sharp.
	end := tip.toward(tail, min(1, arrowHead/3/math.Hypot((tip[0]-tail[0])*area.W, (tip[1]-tail[1])*area.H)))
	head := Symbol{Lines: [][]Vec{{{0, 0}, {arrowHead, 0.36 * arrowHead}, {arrowHead, -0.36 * arrowHead}, {0, 0}}}, Toward: &tail}
	return []Mark{
		{Shape: Stroke, Pieces: [][]Vec{{tail, end}}, Color: s.Color.NRGBA(), Width: s.Width},
		{Shape: Symbols, Pieces: [][]Vec{{tip}}, Color: s.Color.NRGBA(), Symbol: head},
	}
}

// cellNumbers writes a heat map's values in the cells where they fit.
func (pg *Page) cellNumbers(s *Layer, area Box) Mark {
	const smallest = 4.5
	m, g := Mark{Shape: Notes}, s.Grid
	if !s.Numbers || len(g.Z) > maxNumberedCell {
		return m
	}
	for k, z := range g.Z {
		i, j, level := k%len(g.X), k/len(g.X), g.Levels[k]
		if level < 0 {
			continue
		}
		from, to, text := Vec{g.XEdges[i], g.YEdges[j]}, Vec{g.XEdges[i+1], g.YEdges[j+1]}, markup.Parse(cellText(z))
		size := min(pg.tickSize, 0.8*math.Abs(to[1]-from[1])*area.H, (math.Abs(to[0]-from[0])*area.W-2)/pg.Font.Width(1, text))
		if size >= smallest {
			m.Notes = append(m.Notes, Note{
				At: from.toward(to, 0.5), Lines: []markup.Label{text}, Size: size, AlongX: 0.5, AlongY: 0.5, Color: inkOn(g.Colors[level]),
			})
		}
	}
	return m
}
