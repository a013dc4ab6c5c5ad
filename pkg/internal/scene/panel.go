package scene

import (
	"cmp"
	"math"
	"slices"
)

// Panel is a plot in a plane or in space, or a grid of binary pictures.
type Panel struct {
	Title  string
	Layers []Layer
	Aspect float64

	X, Y *Scale
	Y2   *Scale // nil unless a layer is on it
	Z    *Scale // nil unless the panel is in space

	Azimuth, Elevation float64

	// SharesBars is set if the next panel of the row has the same colour bars.
	SharesBars bool

	Frames *Frames // nil unless the panel is of pictures
}

// SetAxes checks a plot's view, and gives it its axes. The third is "Y2" in a plane, or "Z" in space.
func (p *Panel) SetAxes(x, y Axis, thirdName string, third Axis) error {
	var errs [4]error
	p.X, errs[0] = newScale("X", x)
	p.Y, errs[1] = newScale("Y", y)
	if p.Y2, errs[2] = newScale(thirdName, third); thirdName == "Z" {
		p.Z, p.Y2 = p.Y2, nil
	}
	errs[3] = cmp.Or(Within("Aspect", cmp.Or(p.Aspect, 1), 0.05, 3), Within("Azimuth", p.Azimuth, -360, 360), Within("Elevation", p.Elevation, 0, 90))
	return cmp.Or(errs[:]...)
}

// fit settles the axes, once all layers are added.
func (p *Panel) fit() {
	if !slices.ContainsFunc(p.Layers, func(s Layer) bool { return s.Right }) {
		p.Y2 = nil
	}
	p.placeBars()
	switch {
	case p.Z != nil:
		p.fitRanges(0.02, 0.02)
	case slices.ContainsFunc(p.Layers, func(s Layer) bool { return s.Text != "" && s.Kind != Region }):
		p.fitRanges(0.06, 0.09) // a note reaches beyond its point
	default:
		p.fitRanges(0.03, 0.05)
	}
	for _, s := range p.Layers {
		if s.Kind == Heatmap {
			p.X.toFractions(s.Grid.XEdges)
			p.Y.toFractions(s.Grid.YEdges)
		}
	}
}

// Add checks a layer and puts it in the plot.
func (p *Panel) Add(s Layer) (err error) {
	if err := s.complete(p.Z != nil); err != nil {
		return err
	}
	if s.Kind == Heatmap || s.Kind == Surface || s.Kind == Contour {
		if s.Grid, err = newGrid(&s, p.X, p.Y); err != nil {
			return err
		}
	}
	if s.Kind == Heatmap {
		if err := s.Grid.colorBy(&s, p.X, p.Y); err != nil {
			return err
		}
	}
	if s.Kind == Contour {
		p.traceContours(&s)
	}
	p.Layers = append(p.Layers, s)
	return nil
}

// drawingOrder lists the layers from the back: cells, then shades, which would
// tint what they covered, and then the rest as given.
func (p *Panel) drawingOrder() []int {
	order := make([]int, len(p.Layers))
	for i := range order {
		order[i] = i
	}
	depth := func(i int) int { return map[Kind]int{Heatmap: 2, Region: 1, Band: 1}[p.Layers[i].Kind] }
	slices.SortStableFunc(order, func(i, j int) int { return depth(j) - depth(i) })
	return order
}

func (p *Panel) hasHeatmap() bool {
	return slices.ContainsFunc(p.Layers, func(s Layer) bool { return s.Kind == Heatmap })
}

// colorBars returns the heat maps that have a colour bar.
func (p *Panel) colorBars() (bars []*Grid) {
	for _, s := range p.Layers {
		if s.Kind == Heatmap && !s.Grid.IsCategorical() && !s.Scale.Hidden {
			bars = append(bars, s.Grid)
		}
	}
	return bars
}

// YOf returns the upright axis that the layer is on.
func (p *Panel) YOf(s *Layer) *Scale {
	if s.Right {
		return p.Y2
	}
	return p.Y
}

// placeBars sets the bars at one position side by side.
func (p *Panel) placeBars() {
	var bars []*Layer
	var positions []float64
	for i := range p.Layers {
		if s := &p.Layers[i]; s.Kind == Bars {
			bars, positions = append(bars, s), append(positions, s.X...)
		}
	}
	stops := distinct(positions, p.X)
	if len(stops) == 0 {
		return
	}
	pitch := 1.0
	for i := 1; i < len(stops); i++ {
		if gap := p.X.transform(stops[i]) - p.X.transform(stops[i-1]); i == 1 || gap < pitch {
			pitch = gap
		}
	}
	// Layers that share no position, as when they only differ in colour, need no room for each other.
	slots := len(bars)
	if len(stops) == len(positions) {
		slots = 1
	}
	for i, s := range bars {
		s.breadth = 0.8 * pitch / float64(slots)
		s.shift = (float64(i%slots) - float64(slots-1)/2) * s.breadth
	}
	p.X.stops = stops
	p.X.includeFirm(
		p.X.Value(p.X.transform(stops[0])-0.6*pitch),
		p.X.Value(p.X.transform(stops[len(stops)-1])+0.6*pitch))
	p.Y.includeFirm(0, 0)
}

// fitRanges fits each axis to the points that the other axes' fixed ends admit.
func (p *Panel) fitRanges(xMargin, yMargin float64) {
	for i := range p.Layers {
		s := &p.Layers[i]
		switch {
		case s.Kind == HLine || s.Kind == VLine:
			p.X.include(s.X...)
			p.Y.include(s.Y...)
		case s.Kind == Heatmap && len(s.Grid.Z) > 0:
			g := s.Grid
			p.X.include(g.X...)
			p.Y.include(g.Y...)
			p.X.includeFirm(g.XEdges[0], g.XEdges[len(g.X)])
			p.Y.includeFirm(g.YEdges[0], g.YEdges[len(g.Y)])
			p.X.stops, p.Y.stops = g.X, g.Y
		case s.Kind == Band && len(s.Y) > 0: // of a stack, whose Y is a thickness
			band := *s
			band.Y = nil
			p.fitPoints(&band)
			p.Y.includeFirm(0, 0)
		default:
			p.fitPoints(s)
		}
	}
	p.X.settle(xMargin)
	for _, s := range []*Scale{p.Y, p.Y2, p.Z} {
		if s != nil {
			s.settle(yMargin)
		}
	}
}

func (p *Panel) fitPoints(s *Layer) {
	y := p.YOf(s)
	for i, x := range s.X {
		p.X.include(x)
		// A region's corners count even when they lie beside the range.
		if !p.X.admits(x) && (s.Kind != Region || math.IsNaN(x)) {
			continue
		}
		if len(s.Y) > 0 {
			y.include(s.Y[i])
		}
		if len(s.Lower) > 0 {
			y.include(s.Lower[i], s.Upper[i])
		}
		if p.Z != nil && y.admits(s.Y[i]) {
			p.Z.include(s.Z[i])
		}
	}
}
