package scene

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Vec is a point in fractions of the axes' ranges. In a plane its z is 0.
type Vec [3]float64

func (v Vec) isGap() bool    { return math.IsNaN(v[0] + v[1] + v[2]) }
func (v Vec) isHidden() bool { return !v.IsShown() }

// IsShown reports whether the point is within the ranges.
func (v Vec) IsShown() bool { return inRange(v[0]) && inRange(v[1]) && inRange(v[2]) }

func (v Vec) toward(w Vec, t float64) Vec {
	return Vec{v[0] + t*(w[0]-v[0]), v[1] + t*(w[1]-v[1]), v[2] + t*(w[2]-v[2])}
}

// Shift returns how far bars stand beside their x values, as a fraction of the range.
func (p *Panel) Shift(s *Layer) float64 { return s.shift / (p.X.Hi - p.X.Lo) }

// Places returns all of the layer's points, gaps included, which on a band lie
// on its upper edge. The caller must not change them.
func (p *Panel) Places(s *Layer) []Vec {
	if s.places != nil {
		return s.places
	}
	y, upright, shift := s.Y, p.YOf(s), p.Shift(s)
	if s.Kind == Band {
		y = s.Upper
	}
	s.places = make([]Vec, len(s.X))
	for i := range s.places {
		v := &s.places[i]
		if v[0], v[1] = p.X.Fraction(s.X[i])+shift, upright.Fraction(y[i]); p.Z != nil {
			v[2] = p.Z.Fraction(s.Z[i])
		}
	}
	return s.places
}

// shown returns the points that are within the ranges.
func shown(points []Vec) []Vec {
	for i := range points {
		if v := &points[i]; !inRange(v[0]) || !inRange(v[1]) || !inRange(v[2]) {
			return slices.DeleteFunc(slices.Clone(points), Vec.isHidden)
		}
	}
	return points
}

// clipSegment returns the part of a segment that lies in the unit cube, as
// parameters along it (Liang and Barsky, ACM Trans. Graphics 3, 1984).
func clipSegment(a, b Vec) (enter, leave float64, visible bool) {
	enter, leave = 0, 1
	for k := range a {
		if inRange(a[k]) && inRange(b[k]) {
			continue
		}
		if a[k] == b[k] {
			return 0, 0, false
		}
		t0, t1 := -a[k]/(b[k]-a[k]), (1-a[k])/(b[k]-a[k])
		enter, leave = max(enter, min(t0, t1)), min(leave, max(t0, t1))
	}
	return enter, leave, enter < leave
}

// curves returns the visible pieces of a line. A point between two gaps is a
// piece of its own.
func (p *Panel) curves(s *Layer) [][]Vec {
	if s.Kind == HLine {
		y := p.Y.Fraction(s.Y[0])
		return clipCurve([]Vec{{0, y}, {1, y}})
	}
	if s.Kind == VLine {
		x := p.X.Fraction(s.X[0])
		return clipCurve([]Vec{{x, 0}, {x, 1}})
	}
	if !s.Step {
		return clipCurve(p.Places(s))
	}
	points := make([]Vec, 0, 2*len(s.X))
	for i, v := range p.Places(s) {
		if i > 0 {
			points = append(points, Vec{v[0], points[len(points)-1][1]})
		}
		points = append(points, v)
	}
	return clipCurve(points)
}

// splitAtGaps returns the runs of points between gaps.
func splitAtGaps(points []Vec) (runs [][]Vec) {
	for start, end := 0, 0; end <= len(points); end++ {
		if end == len(points) || points[end].isGap() {
			runs, start = append(runs, points[start:end]), end+1
		}
	}
	return slices.DeleteFunc(runs, func(run []Vec) bool { return len(run) == 0 })
}

func clipCurve(points []Vec) [][]Vec {
	var pieces [][]Vec
	for _, run := range splitAtGaps(points) {
		if !slices.ContainsFunc(run, Vec.isHidden) {
			pieces = append(pieces, run)
			continue
		}
		joined := false
		for i := 1; i < len(run); i++ {
			enter, leave, visible := clipSegment(run[i-1], run[i])
			if visible {
				if !joined {
					pieces = append(pieces, []Vec{run[i-1].toward(run[i], enter).clamped()})
				}
				pieces[len(pieces)-1] = append(pieces[len(pieces)-1], run[i-1].toward(run[i], leave).clamped())
			}
			joined = visible && leave == 1
		}
	}
	return pieces
}

func (v Vec) clamped() Vec { return Vec{clamp(v[0]), clamp(v[1]), clamp(v[2])} }

// clipPolygon cuts a polygon to the unit square.
func clipPolygon(polygon []Vec) []Vec {
	if !slices.ContainsFunc(polygon, Vec.isHidden) {
		return polygon
	}
	corners := make([]vg.Point, len(polygon))
	for i, v := range polygon {
		corners[i] = wholePage.At(v)
	}
	unit := draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: 1, Y: 1}}}
	var kept []Vec
	for _, p := range unit.ClipPolygonXY(corners) {
		kept = append(kept, Vec{float64(p.X), float64(p.Y)}.clamped())
	}
	return slices.DeleteFunc(kept, Vec.isGap)
}

// floorFraction is like fraction, but puts what a logarithmic axis cannot show
// below its range, where the foot of a bar or of a band belongs.
func (s *Scale) floorFraction(v float64) float64 {
	if s.Log && v <= 0 && !math.IsInf(v, 0) {
		return s.oriented(-1)
	}
	return s.Fraction(v)
}

// polygons returns the visible outlines of a region, a band or bars.
func (p *Panel) polygons(s *Layer) [][]Vec {
	var outlines [][]Vec
	y := p.YOf(s)
	switch s.Kind {
	case Bars:
		half, foot := s.breadth/2/(p.X.Hi-p.X.Lo), y.floorFraction(0)
		for i := range s.X {
			if top := p.Places(s)[i]; !top.isGap() {
				left, right := top[0]-half, top[0]+half
				outlines = append(outlines, []Vec{{left, foot}, {right, foot}, {right, top[1]}, {left, top[1]}})
			}
		}
	case Band:
		spans := make([]Vec, len(s.X))
		for i := range spans {
			spans[i] = Vec{p.X.Fraction(s.X[i]), y.floorFraction(s.Lower[i]), y.Fraction(s.Upper[i])}
		}
		for _, run := range splitAtGaps(spans) {
			lower, upper := make([]Vec, len(run)), make([]Vec, len(run))
			for i, span := range run {
				lower[i], upper[len(run)-1-i] = Vec{span[0], span[1]}, Vec{span[0], span[2]}
			}
			outlines = append(outlines, slices.Concat(envelope(lower), envelope(upper)))
		}
	default:
		outlines = splitAtGaps(p.Places(s))
	}
	for i, outline := range outlines {
		outlines[i] = clipPolygon(outline)
	}
	return slices.DeleteFunc(outlines, func(outline []Vec) bool { return len(outline) < 3 })
}
