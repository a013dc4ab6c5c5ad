package kdtree

import "math"

// Counter counts a point's neighbours at many radii at once. A node that lies
// wholly between two radii is counted without being opened.
type Counter struct {
	*Tree
	squares []float64 // of the radii, descending
	centre  []float64
	// within[k] counts the points inside radii 0 to k−1, but no others.
	within []int
}

// NewCounter returns a counter for the radii, which must descend.
func (t *Tree) NewCounter(radii []float64) *Counter {
	c := &Counter{Tree: t, within: make([]int, len(radii)+1)}
	for _, radius := range radii {
		c.squares = append(c.squares, max(radius*radius, math.SmallestNonzeroFloat64))
	}
	return c
}

// Count returns the number of points of each [Counter.Rank] around centre, in a
// slice that its next call reuses.
func (c *Counter) Count(centre []float64) []int {
	clear(c.within)
	c.centre = centre
	c.visit(0, 0, len(c.squares))
	return c.within
}

// visit counts a node that is known to be inside the radii before first, and
// outside those from last on.
func (c *Counter) visit(id, first, last int) {
	near, far := c.reach(id, c.centre)
	for first < last && far < c.squares[first] {
		first++
	}
	open := first
	for open < last && near < c.squares[open] {
		open++
	}
	n := c.nodes[id]
	switch {
	case open == first:
		c.within[first] += int(n.end - n.start)
	case n.right != 0:
		c.visit(id+1, first, open)
		c.visit(int(n.right), first, open)
	default:
		c.visitLeaf(c.points[int(n.start)*c.dim:int(n.end)*c.dim], first, open)
	}
}

// visitLeaf takes at most leafSize points: a larger leaf is one point repeated,
// and is never opened.
func (c *Counter) visitLeaf(points []float64, first, last int) {
	var buffer [leafSize]float64
	distances := buffer[:len(points)/c.dim]
	dim := c.dim
	for j, v := range c.centre { // the sums of SquaredDistance, side by side
		for i := range distances {
			d := v - points[i*dim+j]
			distances[i] += float64(d * d)
		}
	}
	k, left := first, len(distances)
	for ; k < last && left > 0; k++ {
		inside, square := 0, c.squares[k]
		for _, d := range distances {
			inside += int(math.Float64bits(d-square) >> 63)
		}
		c.within[k] += left - inside
		left = inside
	}
	c.within[k] += left
}

// Rank returns the number of radii around the last centre that p is inside.
func (c *Counter) Rank(p []float64) int {
	d, k := SquaredDistance(c.centre, p), 0
	for k < len(c.squares) && d < c.squares[k] {
		k++
	}
	return k
}
