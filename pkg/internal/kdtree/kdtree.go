// Package kdtree counts and finds the neighbours of a point among many.
package kdtree

import (
	"context"
	"math"
	"slices"
)

const (
	leafSize  = 32
	chunkRows = 512 // as many as stay in the cache
)

// Tree is a k-d tree under the Euclidean distance.
type Tree struct {
	dim    int
	points []float64 // one a row, in the order of the leaves
	labels []int32   // nil, or one for each point
	nodes  []node
	bounds []float64 // for each node, its lowest and then its highest coordinates
}

type node struct {
	start, end int32
	right      int32 // 0 for a leaf; the left child is the next node
}

// New takes over points and their labels, and reorders them. Only [Tree.Nearest]
// needs labels.
func New(ctx context.Context, points []float64, dim int, labels []int32) (*Tree, error) {
	rows := len(points) / dim
	expected := 4*rows/leafSize + 1
	t := &Tree{dim: dim, points: points, labels: labels}
	t.nodes, t.bounds = make([]node, 0, expected), make([]float64, 0, 2*dim*expected)
	return t, t.build(ctx, 0, rows)
}

func (t *Tree) build(ctx context.Context, start, end int) error {
	if end-start > 64*leafSize {
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	id := len(t.nodes)
	t.nodes = append(t.nodes, node{start: int32(start), end: int32(end)})
	low, high := t.addBounds(t.points[start*t.dim : end*t.dim])
	widest := 0
	for j := range low {
		if high[j]-low[j] > high[widest]-low[widest] {
			widest = j
		}
	}
	if end-start <= leafSize || low[widest] == high[widest] {
		return nil
	}
	// The cut is above the lowest point and not above the highest, so that
	// neither side is empty.
	cut := max((low[widest]+high[widest])/2, math.Nextafter(low[widest], math.Inf(1)))
	middle := t.partition(start, end, widest, cut)
	if err := t.build(ctx, start, middle); err != nil {
		return err
	}
	t.nodes[id].right = int32(len(t.nodes))
	return t.build(ctx, middle, end)
}

func (t *Tree) addBounds(points []float64) (low, high []float64) {
	t.bounds = append(append(t.bounds, points[:t.dim]...), points[:t.dim]...)
	low, high = t.box(len(t.nodes) - 1)
	for chunk := range slices.Chunk(points, chunkRows*t.dim) {
		for j := range low {
			least, most := low[j], high[j]
			for i := j; i < len(chunk); i += len(low) {
				if v := chunk[i]; v < least {
					least = v
				} else if v > most {
					most = v
				}
			}
			low[j], high[j] = least, most
		}
	}
	return low, high
}

func (t *Tree) box(id int) (low, high []float64) {
	both := t.bounds[2*id*t.dim:][:2*t.dim]
	return both[:t.dim], both[t.dim:]
}

// partition moves the rows below cut to the front, and returns where they end.
// It swaps every row, which is quicker than a branch that cannot be foreseen.
func (t *Tree) partition(start, end, col int, cut float64) int {
	points, dim := t.points, t.dim
	if t.labels != nil {
		for i, front := start, start; i < end; i++ {
			step := 0
			if points[i*dim+col] < cut {
				step = 1
			}
			t.labels[i], t.labels[front] = t.labels[front], t.labels[i]
			front += step
		}
	}
	front := start * dim
	for i := front; i < end*dim; i += dim {
		step := 0
		if points[i+col] < cut {
			step = dim
		}
		for j := range dim {
			points[i+j], points[front+j] = points[front+j], points[i+j]
		}
		front += step
	}
	return front / dim
}

// SquaredDistance rounds as the searches do, so that they never disagree with it.
func SquaredDistance(a, b []float64) float64 {
	sum := 0.0
	for j, v := range a {
		d := v - b[j]
		sum += float64(d * d)
	}
	return sum
}

// reach returns the least and the greatest squared distance from p to a node.
func (t *Tree) reach(id int, p []float64) (near, far float64) {
	low, high := t.box(id)
	for j, v := range p {
		below, above := low[j]-v, v-high[j]
		// At most one of the two is positive, and gap is that one.
		gap, span := ((below+math.Abs(below))+(above+math.Abs(above)))/2, min(below, above)
		near += float64(gap * gap)
		far += float64(span * span)
	}
	return near, far
}
