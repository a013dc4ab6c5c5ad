package scene

import (
	"cmp"
	"math"
	"slices"
)

// The proportions and limits of a plot in space.
const (
	BoxHeight       = 0.72 // of the box in space, whose floor is a unit square
	MaxSurfaceNodes = 128 * 128
	maxMeshLines    = 64 // a finer mesh would hide the colours
)

// spaceView is a panel in space, seen in orthographic projection.
type spaceView struct {
	*Page
	*Panel
	across, up, toViewer Vec     // the page's directions, in fractions of the ranges
	spanX, spanY         float64 // of the projected box
	near                 Vec     // the corner of the floor that is nearest the viewer
	axes                 [3]spaceAxis
	around               margins
}

// spaceAxis is an edge of the box that carries ticks.
type spaceAxis struct {
	Ticks
	from, to   Vec
	outX, outY float64 // the direction on the page in which its labels stand
}

func (v Vec) dot(w Vec) float64 { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }

func newSpaceView(pg *Page, p *Panel, width float64) *spaceView {
	sinA, cosA := math.Sincos(p.Azimuth * math.Pi / 180)
	sinE, cosE := math.Sincos(p.Elevation * math.Pi / 180)
	v := &spaceView{
		Page:     pg,
		Panel:    p,
		across:   Vec{cosA, sinA, 0},
		up:       Vec{-sinA * sinE, cosA * sinE, BoxHeight * cosE},
		toViewer: Vec{sinA * cosE, -cosA * cosE, BoxHeight * sinE},
	}
	for k := range 3 {
		v.spanX += math.Abs(v.across[k])
		v.spanY += math.Abs(v.up[k])
	}
	if sinA > 0 {
		v.near[0] = 1
	}
	if cosA < 0 {
		v.near[1] = 1
	}
	v.around = margins{left: 45, right: 25}
	for range 2 {
		v.placeAxes(v.boxWidth(width) / v.spanX)
	}
	return v
}

// placeAxes puts x and y on the floor's near edges and z on the leftmost
// upright, for a box whose side is unit points long.
func (v *spaceView) placeAxes(unit float64) {
	leftmost := Vec{1 - v.near[0], v.near[1]}
	if other := (Vec{v.near[0], 1 - v.near[1]}); other.dot(v.across) < leftmost.dot(v.across) {
		leftmost = other
	}
	v.around = margins{left: 4, right: 4, top: v.tickSize / 2, bottom: 4}
	for k, s := range []*Scale{v.X, v.Y, v.Z} {
		a := &v.axes[k]
		a.from, a.outX, a.outY = leftmost, -1, 0
		dx, dy := v.across[k], v.up[k]
		length := math.Hypot(dx, dy)
		if k < 2 {
			a.from = v.near
			// The normal of the edge that points away from the floor's centre.
			a.outX, a.outY = dy/length, -dx/length
			if side := 2*v.near[1-k] - 1; side*(a.outX*v.across[1-k]+a.outY*v.up[1-k]) < 0 || a.outY > 1e-9 {
				a.outX, a.outY = -a.outX, -a.outY
			}
		}
		a.from[k] = 0
		a.to = a.from
		a.to[k] = 1
		if a.Ticks = (Ticks{}); s.Hidden || length*unit < 20 {
			continue // seen end on
		}
		// The labels stay apart if they do so either across the page or up it.
		a.Ticks = newTicks(s, ruler{Page: v.Page, length: unit * length, rise: math.Abs(dy) / length, run: math.Abs(dx) / length})
		title := blockHeight(len(a.title), v.labelSize)
		reach := a.depth + title + 2*tickGap
		if k == 2 {
			v.around.left = max(v.around.left, reach)
			continue
		}
		// The title hangs from the middle of the edge, which is above the box's lowest corner.
		drop := math.Abs(a.outY)*(math.Abs(a.outX)*a.depth+2*v.tickSize+title) + v.tickSize - unit*math.Abs(dy)/2
		v.around.bottom = max(v.around.bottom, tickLength+2*v.tickSize, drop)
		sideways := a.depth + title*math.Pow(a.outX, 8)
		if a.outX > 0 {
			v.around.right = max(v.around.right, sideways)
		} else {
			v.around.left = max(v.around.left, sideways)
		}
	}
}

func (v *spaceView) boxWidth(width float64) float64 {
	return max(width-v.around.left-v.around.right, width/4)
}

func (v *spaceView) margins() margins { return margins{top: v.around.top, bottom: v.around.bottom} }

func (v *spaceView) height(width float64) float64 { return v.boxWidth(width) * v.spanY / v.spanX }

// project returns a point's place on the page, as fractions of the projected box.
func (v *spaceView) project(point Vec) Vec {
	centred := Vec{point[0] - 0.5, point[1] - 0.5, point[2] - 0.5}
	return Vec{0.5 + centred.dot(v.across)/v.spanX, 0.5 + centred.dot(v.up)/v.spanY}
}

func (v *spaceView) projectAll(points ...Vec) []Vec {
	flat := make([]Vec, len(points))
	for i, point := range points {
		flat[i] = v.project(point)
	}
	return flat
}

func (v *spaceView) place(c *Cell) {
	area := v.snapped(Box{c.Area.X + v.around.left, c.Area.Y, v.boxWidth(c.Area.W), c.Area.H})
	v.placeWalls(area)
	v.placeSurfaces(area)
	c.Data = v.layerMarks(v.Panel, area)
	for _, m := range c.Data {
		m.Pieces = slices.Clone(m.Pieces)
		for i, piece := range m.Pieces {
			m.Pieces[i] = v.projectAll(piece...)
		}
		if m.Shape != Cells {
			v.Marks = append(v.Marks, m)
		}
	}
	c.Axes = map[*Scale]Ticks{v.X: v.axes[0].Ticks, v.Y: v.axes[1].Ticks, v.Z: v.axes[2].Ticks}
	for k := range v.axes {
		v.placeAxis(area, k)
	}
}

// placeWalls adds the floor and the two far walls, with their grid lines.
func (v *spaceView) placeWalls(area Box) {
	far := Vec{1 - v.near[0], 1 - v.near[1], 0}
	for normal := range 3 {
		if v.X.Hidden && v.Y.Hidden && v.Z.Hidden {
			return
		}
		p, q := (normal+1)%3, (normal+2)%3
		on := func(a, b float64) (point Vec) {
			point[normal], point[p], point[q] = far[normal], a, b
			return point
		}
		wall := v.projectAll(on(0, 0), on(1, 0), on(1, 1), on(0, 1), on(0, 0))
		v.fill(area, paneColor, wall)
		lines := [][]Vec{wall}
		for _, t := range v.axes[p].List {
			lines = append(lines, v.projectAll(on(t.At, 0), on(t.At, 1)))
		}
		for _, t := range v.axes[q].List {
			lines = append(lines, v.projectAll(on(0, t.At), on(1, t.At)))
		}
		v.stroke(area, blend(GridColor, Ink, 0.1), 0.5, lines...)
	}
}

func (v *spaceView) placeAxis(area Box, k int) {
	a := v.axes[k]
	if a.List == nil {
		return
	}
	v.stroke(area, Ink, frameWidth, v.projectAll(a.from, a.to))
	place := func(at, out float64) Vec {
		p := area.At(v.project(a.from.toward(a.to, at)))
		return Vec{float64(p.X) + out*a.outX, float64(p.Y) + out*a.outY}
	}
	// Labels hang by the corner or the side that faces their edge.
	note := Note{Size: v.tickSize, AlongX: clamp(0.5 - 1.5*a.outX), AlongY: clamp(0.5 - 0.5*a.outY)}
	reach := 0.0
	for _, t := range a.List {
		v.rule(place(t.At, 0), place(t.At, t.length))
		note.At, note.Lines = place(t.At, tickLength+tickGap/2), t.Lines
		v.write(note)
		reach = max(reach, math.Abs(a.outX)*v.Font.Width(v.tickSize, t.Label)+math.Abs(a.outY)*lineHeight*v.tickSize)
	}
	at := place(0.5, tickLength+3*tickGap+reach+blockHeight(len(a.title), v.labelSize)/2)
	degrees := 90.0
	if v.Font.Width(v.labelSize, a.title...) < 2*v.labelSize {
		degrees = 0 // a symbol reads best upright
	} else if k < 2 && math.Abs(v.across[k]) > 1e-6 {
		degrees = math.Atan(v.up[k]/v.across[k]) * 180 / math.Pi
	}
	v.write(Note{At: at, Lines: a.title, Size: v.labelSize, AlongX: 0.5, AlongY: 0.5, Degrees: degrees})
}

// node returns a surface's node. Its height is held within the range.
func (p *Panel) node(g *Grid, i, j int) Vec {
	return Vec{p.X.Fraction(g.X[i]), p.Y.Fraction(g.Y[j]), clamp(p.Z.Fraction(g.at(i, j)))}
}

// placeSurfaces adds the facets of all surfaces from the back to the front.
func (v *spaceView) placeSurfaces(area Box) {
	type facet struct {
		corners []Vec
		centre  Vec
		meshed  bool
	}
	var facets []facet
	for _, s := range v.Layers {
		if s.Kind != Surface {
			continue
		}
		g := s.Grid.Thinned(MaxSurfaceNodes)
		for j := 1; j < len(g.Y); j++ {
			for i := 1; i < len(g.X); i++ {
				corners := []Vec{v.node(g, i-1, j-1), v.node(g, i, j-1), v.node(g, i, j), v.node(g, i-1, j)}
				if !slices.ContainsFunc(corners, Vec.isHidden) {
					centre := corners[0].toward(corners[2], 0.5).toward(corners[1].toward(corners[3], 0.5), 0.5)
					facets = append(facets, facet{corners, centre, max(len(g.X), len(g.Y)) <= maxMeshLines})
				}
			}
		}
	}
	// Over a grid, the order along the floor is the order of occlusion.
	depth := func(f facet) float64 { return Vec{f.centre[0], f.centre[1], 1e-6 * f.centre[2]}.dot(v.toViewer) }
	slices.SortStableFunc(facets, func(a, b facet) int { return cmp.Compare(depth(a), depth(b)) })
	colors, first := Ramp(rampLevels), len(v.Marks)
	for _, f := range facets {
		outline, paint := v.projectAll(append(f.corners, f.corners[0])...), colors[rampLevel(v.Z.oriented(f.centre[2]))]
		v.fill(area, paint, outline)
		if f.meshed {
			paint = blend(paint, inkOn(paint), 0.3)
		}
		v.stroke(area, paint, 0.3, outline)
	}
	v.Marks = append(v.Marks[:first], Mark{Shape: Facets, Area: area, Parts: slices.Clone(v.Marks[first:])})
}
