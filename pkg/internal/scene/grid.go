package scene

import (
	"image/color"
	"maps"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/check"
)

// MaxCells bounds a heat map or a surface. Scattered points, which are on no
// grid, would need the square of their number.
const MaxCells = 1 << 22

// Grid holds the values of a heat map or a surface.
type Grid struct {
	X, Y []float64 // ascending
	Z    []float64 // row by row of Y; NaN where there is no value

	// Of a heat map:
	XEdges, YEdges []float64 // the cells' borders, which become fractions once the axes are fitted
	Scale          *Scale
	Colors         []color.NRGBA
	Levels         []int16 // for each value, the index of its colour, or -1 for a gap
}

// distinct returns the values that the axis can place, ascending, and once each.
func distinct(values []float64, on *Scale) []float64 {
	seen := map[float64]bool{}
	for i, v := range values {
		if (i == 0 || v != values[i-1]) && !seen[v] && !math.IsNaN(on.transform(v)) {
			seen[v] = true
		}
	}
	return slices.Sorted(maps.Keys(seen))
}

func newGrid(s *Layer, xScale, yScale *Scale) (*Grid, error) {
	g := &Grid{X: distinct(s.X, xScale), Y: distinct(s.Y, yScale)}
	if len(g.X) > 0 && len(g.Y) > MaxCells/len(g.X) {
		return nil, BadField("X and Y", "span a grid of %d by %d; the limit is %d cells", len(g.X), len(g.Y), MaxCells)
	}
	g.Z = slices.Repeat([]float64{math.NaN()}, len(g.X)*len(g.Y))
	seen := make([]bool, len(g.Z))
	for k, z := range s.Z {
		i, onX := slices.BinarySearch(g.X, s.X[k])
		j, onY := slices.BinarySearch(g.Y, s.Y[k])
		if !onX || !onY {
			continue
		}
		cell := j*len(g.X) + i
		if seen[cell] {
			return nil, BadField("X and Y", "hold (%v, %v) twice; average the replicates first", s.X[k], s.Y[k])
		}
		if seen[cell] = true; check.IsFinite(z) {
			g.Z[cell] = z
		}
	}
	return g, nil
}

func (g *Grid) at(i, j int) float64 { return g.Z[j*len(g.X)+i] }

// edges returns the borders of cells around the centres.
func edges(centres []float64, on *Scale) []float64 {
	n := len(centres)
	if n == 0 {
		return nil
	}
	at := func(i int) float64 { return on.transform(centres[i]) }
	borders := make([]float64, n+1)
	borders[0], borders[n] = at(0)-0.5, at(0)+0.5
	for i := 1; i < n; i++ {
		borders[i] = (at(i-1) + at(i)) / 2
	}
	if n > 1 {
		borders[0], borders[n] = 2*at(0)-borders[1], 2*at(n-1)-borders[n-1]
	}
	for i, b := range borders {
		borders[i] = max(-largest, min(on.Value(b), largest))
	}
	return borders
}

// colorBy gives a heat map its cells' borders and its colours.
func (g *Grid) colorBy(s *Layer, xScale, yScale *Scale) (err error) {
	g.XEdges, g.YEdges = edges(g.X, xScale), edges(g.Y, yScale)
	if g.Scale, err = newScale("Scale", s.Scale); err != nil {
		return err
	}
	g.Scale.include(g.Z...)
	g.Scale.settle(0)
	if g.IsCategorical() || s.Palette != nil {
		g.Colors, err = categoryColors(len(s.Scale.Names), s.Palette)
	} else {
		g.Colors, err = s.Colors.colors(g.Scale, s.Center)
	}
	if err != nil {
		return err
	}
	g.Levels = make([]int16, len(g.Z))
	for k, z := range g.Z {
		level := -1
		if g.IsCategorical() {
			if level = slices.Index(g.Scale.Ticks, z); level < 0 && !math.IsNaN(z) {
				return BadField("Z", "holds %v, which Scale.Names does not name; the categories are %v", z, g.Scale.Ticks)
			}
		} else if fraction := g.Scale.Fraction(z); !math.IsNaN(fraction) {
			level = rampLevel(fraction)
		}
		g.Levels[k] = int16(level)
	}
	return nil
}

// IsCategorical reports whether the values are categories.
func (g *Grid) IsCategorical() bool { return len(g.Scale.Names) > 0 }

// Thinned returns the grid with every k-th row and column, for the least k
// that leaves at most limit values.
func (g *Grid) Thinned(limit int) *Grid {
	count := func(n, stride int) int { return (n + stride - 1) / stride }
	stride := 1
	for count(len(g.X), stride)*count(len(g.Y), stride) > limit {
		stride++
	}
	if stride == 1 {
		return g
	}
	thin := &Grid{X: every(g.X, stride), Y: every(g.Y, stride), Scale: g.Scale, Colors: g.Colors}
	for j := 0; j < len(g.Y); j += stride {
		thin.Z = append(thin.Z, every(g.Z[j*len(g.X):][:len(g.X)], stride)...)
		if g.Levels != nil {
			thin.Levels = append(thin.Levels, every(g.Levels[j*len(g.X):][:len(g.X)], stride)...)
		}
	}
	if g.XEdges != nil {
		thin.XEdges = append(every(g.XEdges[:len(g.X)], stride), g.XEdges[len(g.X)])
		thin.YEdges = append(every(g.YEdges[:len(g.Y)], stride), g.YEdges[len(g.Y)])
	}
	return thin
}

func every[T any](values []T, stride int) (kept []T) {
	for chunk := range slices.Chunk(values, stride) {
		kept = append(kept, chunk[0])
	}
	return kept
}

// cellText writes a heat map's value: whole numbers in full, others briefly.
func cellText(z float64) string {
	if z == math.Trunc(z) {
		return formatNumber(z, 6)
	}
	return formatNumber(z, 2)
}
