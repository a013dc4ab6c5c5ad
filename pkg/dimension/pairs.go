package dimension

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/internal/kdtree"
	"example.org/itinera/pkg/internal/rng"
)

// pairs holds the neighbours of the reference points, grouped in two ways.
type pairs struct {
	random   grouped // shows the error due to the draw of references
	blocks   grouped // by stretches of rows, which also shows how an orbit varies in time
	adjacent []int   // the pairs just past the Theiler window, at each radius
	unseen   float64 // the share of the points that are no reference
}

// grouped holds the counts of each group of reference points.
type grouped struct {
	inside [groups][]int // at each radius
	all    [groups]int
}

func (c *cloud) countPairs(ctx context.Context, axes []axis, radii []float64, s Settings) (*pairs, error) {
	dim := len(axes)
	placed := make([]float64, c.rows*dim)
	for row := range c.rows {
		if row%chunkRows == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		c.place(placed[row*dim:], row, axes)
	}
	t, err := kdtree.New(ctx, placed, dim, nil)
	if err != nil {
		return nil, err
	}
	counter, centre := t.NewCounter(radii), make([]float64, dim)
	wanted := min(cmp.Or(s.References, defaultReferences), c.rows)
	p := &pairs{adjacent: make([]int, len(radii)+1), unseen: 1 - float64(wanted)/float64(c.rows)}
	for g := range groups {
		p.random.inside[g], p.blocks.inside[g] = make([]int, len(radii)), make([]int, len(radii))
	}
	c.expect(wanted)
	source, other := rng.New(s.Seed), make([]float64, dim)
	grouping := rng.New(0) // unseeded, so that Seed changes nothing unless there is a draw
	for row := 0; wanted > 0; row++ {
		if source.IntN(c.rows-row) >= wanted { // selection sampling
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		c.place(centre, row, axes)
		within := counter.Count(centre)
		all := c.rows
		for near := max(0, row-s.Theiler-nextRows); near < min(c.rows, row+s.Theiler+nextRows+1); near++ {
			if rank := counter.Rank(c.place(other, near, axes)); max(near-row, row-near) > s.Theiler {
				p.adjacent[rank]++
			} else {
				within[rank]--
				all--
			}
		}
		inside := accumulate(within)
		p.random.add(grouping.IntN(groups), inside, all)
		p.blocks.add(int(int64(row)*groups/int64(c.rows)), inside, all)
		wanted--
		c.report(1)
	}
	p.adjacent = accumulate(p.adjacent)
	return p, nil
}

// accumulate turns counts by rank into counts inside each radius.
func accumulate(within []int) []int {
	for k := len(within) - 2; k > 0; k-- {
		within[k] += within[k+1]
	}
	return within[1:]
}

func (g *grouped) add(group int, inside []int, all int) {
	for k, n := range inside {
		g.inside[group][k] += n
	}
	g.all[group] += all
}

// sum returns the neighbours and the correlation sum at radius k, without one
// group, or with all if omitted is −1.
func (g *grouped) sum(k, omitted int) (neighbours int, sum float64) {
	all := 0
	for group := range groups {
		if group != omitted {
			neighbours, all = neighbours+g.inside[group][k], all+g.all[group]
		}
	}
	return neighbours, float64(neighbours) / float64(all)
}

// statistic is a value that is computed without one group.
type statistic func(g *grouped, omitted int) float64

// jackknife returns the standard error of f, from its change as each group is
// left out.
func (g *grouped) jackknife(f statistic) float64 {
	var values [groups]float64
	for omitted := range values {
		values[omitted] = f(g, omitted)
	}
	stdErr := stat.PopStdDev(values[:], nil) * math.Sqrt(groups-1)
	if math.IsNaN(stdErr) {
		return math.Inf(1) // one group holds every neighbour
	}
	return stdErr
}

// drawError returns the standard error of f that is due to the draw of
// reference points.
func (p *pairs) drawError(f statistic) float64 {
	if p.unseen == 0 {
		return 0
	}
	return p.random.jackknife(f) * math.Sqrt(p.unseen)
}
