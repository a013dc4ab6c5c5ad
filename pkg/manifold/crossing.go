package manifold

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// segment is a straight piece of a grown branch, with the seeds of its ends.
type segment struct {
	from, to, span []float64
	offsets        [2]float64
	steps          int
}

// crossing is a guess at an intersection.
type crossing struct {
	offsets [2]float64
	steps   [2]int
	// rank orders the crossings: the lowest is tried first.
	rank float64
}

// appendSegments leaves out the jumps of a curve, which are not part of it.
func (r rule) appendSegments(segments []segment, c Curve, spacing float64) []segment {
	for i := 1; i < len(c.Steps); i++ {
		s := segment{from: c.Points.RawRowView(i - 1), to: c.Points.RawRowView(i), offsets: [2]float64(c.Offsets[i-1:]), steps: c.Steps[i]}
		if c.Steps[i-1] != s.steps {
			s.offsets[0] /= c.Multiplier
		}
		if s.span = r.gap(s.to, s.from); norm(s.span) <= spacing {
			segments = append(segments, s)
		}
	}
	return segments
}

// crossings counts the crossings of two sets of segments in two coordinates, and
// returns the best of them: by rank, and then by the number of steps.
func (r rule) crossings(ctx context.Context, segments [2][]segment, axes [2]int, keep int, rank func(crossing) float64) (best []crossing, count int, err error) {
	grid := r.newGrid(segments, axes)
	members := map[cell][]int{}
	for j, s := range segments[1] {
		c := grid.cellOf(s.from, 0, 0)
		members[c] = append(members[c], j)
	}
	trim := func() {
		slices.SortStableFunc(best, func(a, b crossing) int {
			return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.steps[0]+a.steps[1], b.steps[0]+b.steps[1]))
		})
		best = best[:min(keep, len(best))]
	}
	var around []cell
	for _, a := range segments[0] {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		around = grid.around(around[:0], a.from)
		for _, c := range around {
			for _, j := range members[c] {
				if found, ok := r.cross(&a, &segments[1][j], axes); ok {
					count++
					found.rank = rank(found)
					best = append(best, found)
				}
			}
		}
		if len(best) > 4*keep {
			trim()
		}
	}
	trim()
	return best, count, nil
}

// cross finds where a and b cross in the two coordinates. Each includes its
// start and not its end, so that a crossing at a vertex counts once.
func (r rule) cross(a, b *segment, axes [2]int) (crossing, bool) {
	i, j, apart := axes[0], axes[1], r.scratch
	r.Displacement(apart, b.from, a.from)
	det := a.span[i]*b.span[j] - a.span[j]*b.span[i]
	t := (apart[i]*b.span[j] - apart[j]*b.span[i]) / det
	u := (apart[i]*a.span[j] - apart[j]*a.span[i]) / det
	if !(0 <= t && t < 1 && 0 <= u && u < 1) {
		return crossing{}, false
	}
	if slices.Equal(a.from, b.from) || slices.Equal(a.from, b.to) || slices.Equal(a.to, b.from) {
		return crossing{}, false // neighbours on one branch, or two branches at their periodic point
	}
	return crossing{
		offsets: [2]float64{a.offsets[0] + t*(a.offsets[1]-a.offsets[0]), b.offsets[0] + u*(b.offsets[1]-b.offsets[0])},
		steps:   [2]int{a.steps, b.steps},
	}, true
}

type cell [2]int64

// grid has cells so wide that two segments can cross only if they start in the
// same cell or in neighbouring ones.
type grid struct {
	axes  [2]int
	width [2]float64
	count [2]int64 // of cells round a coordinate that wraps; otherwise 0
}

func (r rule) newGrid(segments [2][]segment, axes [2]int) grid {
	var width [2]float64
	for k, axis := range axes {
		for _, set := range segments {
			longest := 0.0
			for _, s := range set {
				longest = max(longest, math.Abs(s.span[axis]))
			}
			width[k] += longest
		}
	}
	return r.gridOf(axes, width)
}

// gridOf returns a grid whose cells are at least that wide.
func (r rule) gridOf(axes [2]int, width [2]float64) grid {
	g := grid{axes: axes, width: width}
	for k, axis := range axes {
		g.width[k] = cmp.Or(g.width[k], 1)
		if r.Moduli != nil && r.Moduli[axis] != 0 {
			g.count[k] = int64(max(1, min(1<<40, r.Moduli[axis]/g.width[k])))
			g.width[k] = r.Moduli[axis] / float64(g.count[k])
		}
	}
	return g
}

func (g grid) cellOf(x []float64, right, up int64) cell {
	c := cell{right, up}
	for k, axis := range g.axes {
		c[k] += int64(math.Floor(x[axis] / g.width[k]))
		if g.count[k] > 0 {
			c[k] = (c[k] + g.count[k]) % g.count[k]
		}
	}
	return c
}

// around appends the cell of x and its neighbours, each once.
func (g grid) around(cells []cell, x []float64) []cell {
	for k := range int64(9) {
		if c := g.cellOf(x, k%3-1, k/3-1); !slices.Contains(cells, c) {
			cells = append(cells, c)
		}
	}
	return cells
}
