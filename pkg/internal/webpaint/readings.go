package webpaint

import (
	"math"
	"slices"

	"example.org/itinera/pkg/internal/markup"
	"example.org/itinera/pkg/internal/scene"
)

// Tooltips never read values back from what is drawn, which may be thinned and
// rounded. They show the values that this file takes from the data.

const (
	fewPoints   = 300   // a layer of up to this many keeps them all, with 12 digits; others keep 6
	probeBudget = 12000 // the points that the larger layers of a figure share
	// The bytes that a heat map's colours and its values may take.
	levelBudget = 160000
	valueBudget = 60000
)

// probe holds points of a layer for tooltips to show.
type probe struct {
	Layer int          `json:"layer"`
	Label markup.Label `json:"label,omitempty"`
	Right bool         `json:"right,omitempty"`
	Band  bool         `json:"band,omitempty"`
	Shift float64      `json:"shift,omitempty"`
	// Columns holds the values of x, y, z, and the lower and upper ends.
	Columns [5]packed `json:"columns"`
}

func hasProbe(s *scene.Layer) bool {
	return !s.IsAnnotation() && s.Kind != scene.Region && s.Kind != scene.Contour && s.Grid == nil
}

// probeLimit returns the number of points that each layer's tooltips can show.
func probeLimit(pg *scene.Page) int {
	large := 0
	for _, c := range pg.Cells {
		for i := range c.Layers {
			if s := &c.Layers[i]; hasProbe(s) && len(s.X) > fewPoints {
				large++
			}
		}
	}
	return max(fewPoints, min(probeBudget/max(large, 1), maxExactPoints))
}

// probes also reports whether it left points out.
func probes(c scene.Cell, limit int) (all []probe, thinned bool) {
	for i := range c.Layers {
		s := &c.Layers[i]
		if !hasProbe(s) {
			continue
		}
		digits, most := 6, limit
		if len(s.X) <= fewPoints {
			digits = 12
		} else if len(s.X) > maxExactPoints {
			most = max(fewPoints, limit/2) // its drawing takes room too
		}
		kept := scene.Sample(c.Places(s), most, c.Z != nil)
		p, y := probe{Layer: i, Label: markup.Parse(s.Name), Right: s.Right, Band: s.Kind == scene.Band, Shift: c.Shift(s)}, c.YOf(s)
		for k, values := range [][]float64{s.X, s.Y, s.Z, s.Lower, s.Upper} {
			if p.Columns[k] = packed("[]"); len(values) == 0 {
				continue
			}
			column := make([]float64, len(kept))
			for j, index := range kept {
				column[j] = values[index]
			}
			p.Columns[k] = readings([]*scene.Scale{c.X, y, c.Z, y, y}[k], digits, column)
		}
		all, thinned = append(all, p), thinned || len(s.X) > most
	}
	return all, thinned
}

// grid is a heat map or a surface.
type grid struct {
	X      packed   `json:"x"`
	Y      packed   `json:"y"`
	Z      packed   `json:"z,omitempty"`
	Colors []string `json:"colors"`

	// Of a heat map:
	XEdges packed `json:"xEdges,omitempty"`
	YEdges packed `json:"yEdges,omitempty"`
	// Levels holds each cell's level less that of the cell below it.
	Levels packed `json:"levels,omitempty"`
	// Ranges stands in for a Z that is too large: the least and greatest value at each level.
	Ranges packed         `json:"ranges,omitempty"`
	Names  []markup.Label `json:"names,omitempty"`
	Scale  *axis          `json:"scale,omitempty"`
}

// newGrid also reports whether it left cells out.
func newGrid(c scene.Cell, whole *scene.Grid) (web *grid, thinned bool) {
	web, g, colors := &grid{}, whole, whole.Colors
	if c.Z != nil {
		g, colors = whole.Thinned(scene.MaxSurfaceNodes), scene.Ramp(11)
		web.Z = readings(c.Z, 6, g.Z)
	} else {
		for web.Levels = packLevels(g); len(web.Levels) > levelBudget; web.Levels = packLevels(g) {
			g = whole.Thinned(int(float64(len(g.Z)) * levelBudget / float64(len(web.Levels)+1000)))
		}
		scale := newAxis(g.Scale, c.Axes[g.Scale])
		web.Scale, web.XEdges, web.YEdges = &scale, pack(numbers(6, g.XEdges...)), pack(numbers(6, g.YEdges...))
		web.setValues(g)
	}
	web.X, web.Y = readings(c.X, 8, g.X), readings(c.Y, 8, g.Y)
	for _, paint := range colors {
		web.Colors = append(web.Colors, css(paint))
	}
	return web, g != whole
}

func packLevels(g *scene.Grid) packed {
	steps := make([]int, len(g.Levels))
	for k, level := range g.Levels {
		if steps[k] = int(level); k >= len(g.X) {
			steps[k] -= int(g.Levels[k-len(g.X)])
		}
	}
	return pack(steps)
}

// setValues gives a heat map's categories, or its values, or else their range at each level.
func (web *grid) setValues(g *scene.Grid) {
	for _, name := range g.Scale.Names {
		web.Names = append(web.Names, markup.Parse(name))
	}
	if g.IsCategorical() {
		return
	}
	if len(g.Z) <= valueBudget {
		if web.Z = readings(g.Scale, 6, g.Z); len(web.Z) <= valueBudget {
			return
		}
	}
	ranges := slices.Repeat([]float64{math.Inf(1), math.Inf(-1)}, len(g.Colors))
	for k, level := range g.Levels {
		if level >= 0 {
			ranges[2*level], ranges[2*level+1] = min(ranges[2*level], g.Z[k]), max(ranges[2*level+1], g.Z[k])
		}
	}
	web.Z, web.Ranges = nil, readings(g.Scale, 6, ranges)
}
