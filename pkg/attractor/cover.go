package attractor

import (
	"context"
	"math"
	"slices"
)

// The divisions of a cover's grid along each coordinate. From fineDivisions on,
// its cells alone identify an attractor. Below fewDivisions they say little.
const fewDivisions, fineDivisions, mostDivisions = 8, 128, 1 << 14

// rangeMargin is the share of a range that is added on each side, for what the orbit has missed.
const rangeMargin = 0.125

// cover outlines an attractor that is not a cycle, by the cells that a long orbit
// has visited. The grid is the attractor's own, and as fine as that orbit can fill.
type cover struct {
	space
	origin []float64 // a point of the attractor, opposite to which a torus is cut open
	// ranges bounds each coordinate, and its difference from the one before, which
	// keeps an attractor on which units are synchronised thin.
	ranges    box
	divisions int
	centre    []float64
	scale     []float64           // cells to a unit of each coordinate
	cells     map[uint64]struct{} // hashes; nil if there is one division
	// means bounds the sums of the features over a window of looks.
	means box
}

func (c *cover) isFine() bool { return c.divisions >= fineDivisions }

// offset returns how far coordinate i of x is from the origin's.
func (c *cover) offset(x []float64, i int) float64 {
	d := x[i] - c.origin[i]
	if c.moduli != nil && c.moduli[i] != 0 {
		d -= float64(c.moduli[i] * math.Round(d/c.moduli[i]))
	}
	return d
}

func (c *cover) cell(x []float64) (hash uint64) {
	for i := range x {
		index := int64(math.Floor(float64((c.offset(x, i)-c.centre[i])*c.scale[i]) + 0.5))
		hash = (hash ^ hash>>29 + uint64(index)) * 0x9e3779b97f4a7c15
	}
	return hash
}

func (c *cover) within(ranges box, x []float64) bool {
	before := 0.0
	for i := range x {
		d := c.offset(x, i)
		if !ranges[2*i].holds(d) || !ranges[2*i+1].holds(d-before) {
			return false
		}
		before = d
	}
	return true
}

func (c *cover) holds(x []float64) bool {
	if !c.within(c.ranges, x) {
		return false
	}
	if c.cells == nil {
		return true
	}
	_, visited := c.cells[c.cell(x)]
	return visited
}

// addFeatures adds to sums each coordinate, and its distance from the one before.
// The second kind tells units that move in phase from units that do not.
func (s space) addFeatures(sums, x []float64) {
	before := 0.0
	for i, v := range x {
		if s.moduli != nil && s.moduli[i] != 0 {
			v = math.Abs(math.Remainder(v-s.moduli[i]/8, s.moduli[i])) // continuous, and not even
		}
		sums[2*i] += v
		sums[2*i+1] += math.Abs(v - before)
		before = v
	}
}

type span struct{ lower, upper float64 }

func (s span) holds(v float64) bool { return s.lower <= v && v <= s.upper }
func (s span) with(v float64) span  { return span{min(s.lower, v), max(s.upper, v)} }

type box []span

func emptyBox(n int) box { return slices.Repeat(box{{math.Inf(1), math.Inf(-1)}}, n) }

// widen moves each side out by a share of the width, and by some more.
func (b box) widen(share, more float64) box {
	for i, s := range b {
		margin := float64(share*(s.upper-s.lower)) + more
		b[i] = span{s.lower - margin, s.upper + margin}
	}
	return b
}

func (b box) holds(x []float64) bool {
	for i, s := range b {
		if !s.holds(x[i]) {
			return false
		}
	}
	return true
}

// offCentre returns how far x is from the centre, summed in units of the widths.
func (b box) offCentre(x []float64) (sum float64) {
	for i, s := range b {
		sum += math.Abs(x[i]-(s.lower+s.upper)/2) / (s.upper - s.lower)
	}
	return sum
}

func (c *cover) rangesOf(points [][]float64, tolerance float64) box {
	ranges := emptyBox(2 * c.dim)
	for _, x := range points {
		before := 0.0
		for i := range x {
			d := c.offset(x, i)
			ranges[2*i], ranges[2*i+1], before = ranges[2*i].with(d), ranges[2*i+1].with(d-before), d
		}
	}
	return ranges.widen(rangeMargin, 2*tolerance)
}

// shareOf returns the share of the points that meet a condition.
func shareOf(points [][]float64, meets func(x []float64) bool) float64 {
	count := 0
	for _, x := range points {
		if meets(x) {
			count++
		}
	}
	return float64(count) / float64(len(points))
}

// newCover returns the cover of a sample, which is whole windows of looks at one
// orbit. It returns nil unless each half of the sample has that share of its points
// within the ranges of the other half, as it has once the orbit has settled.
func newCover(ctx context.Context, s space, sample [][]float64, tolerance, share float64) *cover {
	c := &cover{space: s, origin: slices.Clone(sample[0]), divisions: 1, means: emptyBox(2 * s.dim)}
	early, late := sample[:len(sample)/2], sample[len(sample)/2:]
	for _, halves := range [][2][][]float64{{early, late}, {late, early}} {
		ranges := c.rangesOf(halves[0], tolerance)
		if shareOf(halves[1], func(x []float64) bool { return c.within(ranges, x) }) < share {
			return nil
		}
	}
	c.ranges = c.rangesOf(sample, tolerance)
	sums := make([]float64, 2*s.dim)
	for window := range slices.Chunk(sample, windowLooks) {
		clear(sums)
		for _, x := range window {
			s.addFeatures(sums, x)
		}
		for i, sum := range sums {
			c.means[i] = c.means[i].with(sum)
		}
	}
	c.means.widen(0.25, 2*windowLooks*tolerance)
	// The grid is refined while the early half still foretells the cells of the late one.
	for c.divisions < mostDivisions && ctx.Err() == nil {
		finer := c.divided(2*c.divisions, tolerance)
		if finer.visit(early); shareOf(late, finer.holds) < 0.93 {
			break
		}
		c = finer
	}
	if c.cells != nil {
		c.visit(late)
	}
	return c
}

// divided returns a copy of c with a new grid, none of whose cells has been visited.
func (c *cover) divided(divisions int, tolerance float64) *cover {
	d := *c
	d.divisions, d.cells = divisions, make(map[uint64]struct{}, 2*len(c.cells))
	d.centre, d.scale = make([]float64, c.dim), make([]float64, c.dim)
	for i := range c.dim {
		d.centre[i], d.scale[i] = (c.ranges[2*i].lower+c.ranges[2*i].upper)/2, 1/d.side(i, tolerance)
	}
	return &d
}

// side returns the width of a cell in coordinate i.
func (c *cover) side(i int, tolerance float64) float64 {
	return max((c.ranges[2*i].upper-c.ranges[2*i].lower)/(1+2*rangeMargin)/float64(c.divisions), 8*tolerance)
}

func (c *cover) resolution(tolerance float64) (widest float64) {
	for i := range c.dim {
		widest = max(widest, c.side(i, tolerance))
	}
	return widest
}

func (c *cover) visit(points [][]float64) {
	for _, x := range points {
		c.cells[c.cell(x)] = struct{}{}
	}
}
