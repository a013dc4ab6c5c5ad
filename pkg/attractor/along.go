package attractor

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/sweep"
)

// Branch is one attractor, followed along a parameter. Each slice has an element for
// every value of the parameter.
type Branch struct {
	// Name is the attractor's, or its first and last, as in "fixed point → chaos".
	Name string
	// Index is its position in that value's census, or −1 where it does not exist.
	Index []int
	// Fraction is its share of the starts, and StdErr the error of that.
	Fraction, StdErr []float64
}

// AlongResult holds the attractors along a parameter.
type AlongResult struct {
	Param sweep.Axis
	// Branches is ordered by the sum of their shares, the largest first.
	Branches []Branch
	// Censuses has one for each value, and Escaped and Undecided their shares.
	Censuses           []Census
	Escaped, Undecided []float64
	Warnings           []string
}

// Along calls [Basins] at each value of a parameter, and then [Match] with its default
// reach. A coarse plane of starts, such as 40 × 40, is enough for the shares.
// s.Progress counts values.
func Along(ctx context.Context, m dyn.Map, param sweep.Axis, s BasinSettings) (AlongResult, error) {
	if err := check.First("attractor", param.Validate()); err != nil {
		return AlongResult{}, err
	}
	for _, value := range param.Values {
		if err := m.With(param.Name, value).Validate(); err != nil {
			return AlongResult{}, fmt.Errorf("attractor: at %s = %v: %w", param.Name, value, err)
		}
	}
	progress := s.Progress
	s.Progress = nil
	var censuses []Census
	for k, value := range param.Values {
		r, err := Basins(ctx, m.With(param.Name, value), s)
		if err != nil {
			return AlongResult{}, err
		}
		r.catalog = &catalog{space: r.catalog.space} // the outlines take a megabyte each
		if censuses = append(censuses, r.Census); progress != nil {
			progress(k+1, len(param.Values))
		}
	}
	return Match(ctx, param, censuses, 0)
}

// Match joins the attractors of censuses, one for each value of a parameter, into
// branches. They may come from [Basins] or from [Sample].
//
// Two attractors at neighbouring values are joined if each is the other's nearest, and
// one of them lies within reach of the other, as a mean over its points. So a branch
// goes on through a period doubling or a periodic window. It ends at a fold, at a
// boundary crisis, and where it merges with another. A reach of 0 means a quarter of
// the spread of the starts or of all the attractors, whichever is larger. Take the
// values so close that an attractor moves by less than its distance from the next.
func Match(ctx context.Context, param sweep.Axis, censuses []Census, reach float64) (AlongResult, error) {
	if err := check.First("attractor", param.Validate(), check.NonNegative("reach", reach)); err != nil {
		return AlongResult{}, err
	}
	n := len(param.Values)
	if len(censuses) != n {
		return AlongResult{}, fmt.Errorf("attractor: there are %d censuses for %d values of %s", len(censuses), n, param.Name)
	}
	for k, c := range censuses {
		if c.catalog == nil {
			return AlongResult{}, fmt.Errorf("%w (census %d)", errNoCensus, k)
		}
		if c.catalog.dim != censuses[0].catalog.dim {
			return AlongResult{}, fmt.Errorf("attractor: census %d has %d coordinates, but census 0 has %d", k, c.catalog.dim, censuses[0].catalog.dim)
		}
	}
	reach = cmp.Or(reach, spreadOf(censuses)/4)
	r := AlongResult{Param: sweep.List(param.Name, param.Values...), Censuses: slices.Clone(censuses)}
	var before []Attractor
	var branchOf []int // of each of those
	for k, c := range censuses {
		now := c.catalog.pair(ctx, before, c.Attractors, reach)
		if err := ctx.Err(); err != nil {
			return AlongResult{}, err
		}
		for j, a := range c.Attractors {
			if now[j] >= 0 {
				now[j] = branchOf[now[j]]
			} else {
				now[j] = len(r.Branches)
				r.Branches = append(r.Branches, Branch{Index: slices.Repeat([]int{-1}, n), Fraction: make([]float64, n), StdErr: make([]float64, n)})
			}
			b := r.Branches[now[j]]
			b.Index[k], b.Fraction[k], b.StdErr[k] = j, a.Fraction, a.StdErr
		}
		before, branchOf = c.Attractors, now
		r.Escaped, r.Undecided = append(r.Escaped, c.Escaped), append(r.Undecided, c.Undecided)
	}
	r.finish()
	return r, nil
}

// finish names and orders the branches, and gathers the warnings.
func (r *AlongResult) finish() {
	for i, b := range r.Branches {
		var names []string
		for k, j := range b.Index {
			if j >= 0 {
				names = append(names, r.Censuses[k].Attractors[j].Name)
			}
		}
		last := names[len(names)-1]
		if r.Branches[i].Name = names[0]; last != names[0] {
			r.Branches[i].Name += " → " + last
		}
	}
	total := func(b Branch) (sum float64) {
		for _, share := range b.Fraction {
			sum += share
		}
		return sum
	}
	slices.SortStableFunc(r.Branches, func(a, b Branch) int { return cmp.Compare(total(b), total(a)) })
	var warned []int
	for k, c := range r.Censuses {
		if len(c.Warnings) > 0 {
			warned = append(warned, k)
		}
	}
	if len(warned) > 0 {
		k := slices.MaxFunc(warned, func(k, l int) int { return cmp.Compare(r.Undecided[k], r.Undecided[l]) })
		warning := r.Censuses[k].Warnings[0]
		for i, b := range r.Branches { // a census numbers its attractors in an order of its own
			if rest, ok := strings.CutPrefix(warning, fmt.Sprintf("attractor %d ", b.Index[k])); ok {
				warning = fmt.Sprintf("branch %d %s", i, rest)
			}
		}
		r.Warnings = []string{fmt.Sprintf("the censuses at %d of %d values have warnings; at %s = %.6g, %s",
			len(warned), len(r.Censuses), r.Param.Name, r.Param.Values[k], warning)}
	}
}

// spreadOf returns the largest spread of the starts, or of all the attractors
// together in any coordinate.
func spreadOf(censuses []Census) (spread float64) {
	ranges := emptyBox(censuses[0].catalog.dim)
	for _, c := range censuses {
		spread = max(spread, c.spread)
		for _, a := range c.Attractors {
			for t := range a.Points.RawMatrix().Rows {
				for i, x := range a.Points.RawRowView(t) {
					ranges[i] = ranges[i].with(x)
				}
			}
		}
	}
	for _, s := range ranges {
		spread = max(spread, s.upper-s.lower)
	}
	return spread
}

// pair returns, for each attractor of now, the index of its match in before, or −1.
func (s space) pair(ctx context.Context, before, now []Attractor, reach float64) []int {
	type neighbour struct {
		index    int
		distance float64
		reached  bool
	}
	none := []neighbour{{index: -1, distance: math.Inf(1)}}
	forward, backward := slices.Repeat(none, len(before)), slices.Repeat(none, len(now))
	for i, a := range before {
		for j := 0; j < len(now) && ctx.Err() == nil; j++ {
			there, back := s.meanDistance(a, now[j]), s.meanDistance(now[j], a)
			if there+back < forward[i].distance {
				forward[i] = neighbour{index: j, distance: there + back}
			}
			if there+back < backward[j].distance {
				backward[j] = neighbour{i, there + back, min(there, back) <= reach}
			}
		}
	}
	matches := make([]int, len(now))
	for j, b := range backward {
		if matches[j] = -1; b.reached && forward[b.index].index == j {
			matches[j] = b.index
		}
	}
	return matches
}

// meanDistance returns the mean distance from some points of a to the nearest of b.
func (s space) meanDistance(a, b Attractor) (mean float64) {
	from, to := a.somePoints(64), b.somePoints(1024)
	for _, x := range from {
		nearest := math.Inf(1)
		for _, y := range to {
			nearest = min(nearest, s.distance(x, y))
		}
		mean += nearest / float64(len(from))
	}
	return mean
}

// somePoints returns up to that many of the points. Consecutive ones could all lie in one
// burst, and evenly spaced ones in one band, so they are a golden section apart.
func (a Attractor) somePoints(most int) [][]float64 {
	rows := a.Points.RawMatrix().Rows
	points := make([][]float64, min(rows, most))
	for k := range points {
		t := k
		if rows > most {
			t = int(float64(k*rows)*math.Phi) % rows
		}
		points[k] = a.Points.RawRowView(t)
	}
	return points
}
