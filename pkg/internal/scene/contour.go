package scene

import (
	"maps"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/markup"
	"example.org/itinera/pkg/internal/typeface"
)

// traceContours replaces a contour's nodes by its curves, with a gap between
// them and the level in Z.
func (p *Panel) traceContours(s *Layer) {
	g := s.Grid
	if len(s.Levels) == 0 {
		s.Levels = roundLevels(g.Z)
	}
	p.X.include(g.X...)
	p.Y.include(g.Y...)
	s.X, s.Y, s.Z, s.Grid = nil, nil, nil, nil
	for _, level := range s.Levels {
		for _, curve := range g.contours(level) {
			if len(s.X) > 0 {
				s.X, s.Y, s.Z = append(s.X, math.NaN()), append(s.Y, math.NaN()), append(s.Z, math.NaN())
			}
			for _, edge := range curve {
				a, b := g.endsOf(edge)
				t := (level/2 - g.Z[a]/2) / (g.Z[b]/2 - g.Z[a]/2) // halves cannot overflow
				between := func(on *Scale, from, to float64) float64 {
					return on.Value(on.transform(from) + t*(on.transform(to)-on.transform(from)))
				}
				s.X = append(s.X, between(p.X, g.X[a%len(g.X)], g.X[b%len(g.X)]))
				s.Y = append(s.Y, between(p.Y, g.Y[a/len(g.X)], g.Y[b/len(g.X)]))
				s.Z = append(s.Z, level)
			}
		}
	}
}

// roundLevels returns the ticks that a short axis over the values would have.
func roundLevels(values []float64) (levels []float64) {
	s, _ := newScale("", Axis{}) // the zero axis is valid
	s.include(values...)
	s.settle(0)
	s.fractional = true
	for _, t := range s.ticks(ruler{Page: &Page{Font: typeface.Default()}, length: 130}) {
		levels = append(levels, t.value)
	}
	return levels
}

// endsOf returns the nodes of an edge. Edge 2k runs from node k along x, and edge 2k+1 along y.
func (g *Grid) endsOf(edge int) (a, b int) { return edge / 2, edge/2 + [...]int{1, len(g.X)}[edge%2] }

// contours returns each curve at a level as the edges that it crosses, by
// marching squares. gonum/plot's contours cannot pass around missing values.
func (g *Grid) contours(level float64) [][]int {
	// Going round a square, a curve enters where the values rise through the level, and leaves where they fall.
	next, entered := map[int]int{}, map[int]bool{}
	for k, w := 0, len(g.X); k+w+1 < len(g.Z); k++ {
		corners, sides := [...]float64{g.Z[k], g.Z[k+1], g.Z[k+w+1], g.Z[k+w]}, [...]int{2 * k, 2*(k+1) + 1, 2 * (k + w), 2*k + 1}
		mean := corners[0]/4 + corners[1]/4 + corners[2]/4 + corners[3]/4
		if k%w == w-1 || math.IsNaN(mean) {
			continue
		}
		high := func(corner int) bool { return corners[corner%4] > level }
		turn := 1
		if mean > level { // at a saddle, the high corners are then joined
			turn = 3
		}
		for in := range 4 {
			if high(in) || !high(in+1) {
				continue
			}
			out := in
			for !high(out) || high(out+1) {
				out += turn
			}
			next[sides[in]], entered[sides[out%4]] = sides[out%4], true
		}
	}
	var curves [][]int
	starts := slices.Sorted(maps.Keys(next))
	for _, loops := range []bool{false, true} {
		for _, edge := range starts {
			if _, unused := next[edge]; !unused || entered[edge] != loops {
				continue
			}
			curve := []int{edge}
			for to, more := next[edge]; more; to, more = next[edge] {
				delete(next, edge)
				curve, edge = append(curve, to), to
			}
			curves = append(curves, curve)
		}
	}
	return curves
}

// levelLabels writes each of several levels on the middle of its longest curve.
func (pg *Page) levelLabels(p *Panel, s *Layer) Mark {
	m := Mark{Shape: Notes}
	longest := map[float64][]Vec{}
	var piece []Vec
	for i := 0; i < len(s.X) && len(s.Levels) > 1; i++ {
		if v := p.Places(s)[i]; v.isHidden() {
			piece = nil
		} else if piece = append(piece, v); len(piece) > len(longest[s.Z[i]]) {
			longest[s.Z[i]] = piece
		}
	}
	for _, level := range s.Levels {
		if curve := longest[level]; curve != nil {
			m.Notes = append(m.Notes, Note{
				At: curve[len(curve)/2], Lines: []markup.Label{markup.Parse(formatNumber(level, 6))},
				Size: pg.tickSize, AlongX: 0.5, AlongY: 0.5, Color: s.Color.NRGBA(), Halo: true,
			})
		}
	}
	return m
}
