package dimension

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
)

const (
	// deepest is the most times that the bounding box is halved.
	deepest = 40
	// maxBias is the most that an entropy may fall short, in nats, at a scale
	// that counts as resolved.
	maxBias = 0.04
	// pointsPerBox is the same limit, roughly, in distinct points.
	pointsPerBox = 16
	// A finite set has at most finiteValues points, which recur finiteRepeats
	// times on average.
	finiteValues, finiteRepeats = 128, 4
)

// Box estimates the box-counting dimension: [Generalized] of order 0.
func Box(ctx context.Context, points mat.Matrix, s Settings) (Result, error) {
	return Generalized(ctx, points, 0, s)
}

// Information estimates the information dimension: [Generalized] of order 1.
func Information(ctx context.Context, points mat.Matrix, s Settings) (Result, error) {
	return Generalized(ctx, points, 1, s)
}

// Generalized estimates the Rényi dimension of order q, which is any finite
// number. With p the share of the points in each occupied box,
//
//	H = ln(Σ pᵠ)/(1−q), or −Σ p ln p at q = 1.
//
// Time is linear in the points, and memory in the occupied boxes. Boxes need
// very many points past three or four dimensions, where [Correlation] does
// better. Orders below 0 rest on the emptiest boxes, and always get a warning.
//
// See Hentschel and Procaccia, Physica D 8 (1983) 435.
func Generalized(ctx context.Context, points mat.Matrix, q float64, s Settings) (Result, error) {
	if err := check.First("dimension", check.Finite("the order q", q)); err != nil {
		return Result{}, err
	}
	c, err := newCloud(ctx, points, s)
	if err != nil {
		return Result{}, err
	}
	e := estimate{cloud: c, order: q, rows: c.rows, Result: Result{Units: ones(c.cols), Curve: Curve{Scales: s.descending()}}}
	var censuses []census
	if len(s.Scales) > 0 {
		censuses, err = c.censusesAt(ctx, e.Curve.Scales)
	} else {
		censuses, err = e.countHalving(ctx, c, c.unitCube(s.SameUnits))
	}
	if err != nil {
		return Result{}, err
	}
	e.censuses = censuses
	for k, census := range censuses {
		e.Curve.Entropies = append(e.Curve.Entropies, census.entropy(q))
		e.Curve.Counts = append(e.Curve.Counts, census.boxes())
		e.bias = append(e.bias, census.bias(q))
		crowded := e.distinct == 0 || census.boxes()*pointsPerBox <= e.distinct
		if e.bias[k] <= maxBias && crowded {
			e.resolved = k + 1 // a stray point among a few large boxes spoils no smaller ones
		}
	}
	if q < 0 {
		e.warn("an order below 0 rests on the emptiest boxes, where one stray point can move Value by more than StdErr; compare several samples")
	}
	return e.finish(ctx, s)
}

// censusesAt counts at the given sides, which descend. Sides that halve one
// another share a pass over the points.
func (c *cloud) censusesAt(ctx context.Context, sides []float64) ([]census, error) {
	const maxMerges = 32
	censuses := make([]census, 0, len(sides))
	for len(sides) > 0 {
		merges := 0
		for merges < min(maxMerges, len(sides)-1) && sides[merges] == 2*sides[merges+1] {
			merges++
		}
		m, err := c.meshAtOrigin(sides[merges], merges)
		if err != nil {
			return nil, err
		}
		boxes, err := c.count(ctx, m, c.rows)
		if err != nil {
			return nil, err
		}
		run, err := coarsen(ctx, boxes, m, merges)
		if err != nil {
			return nil, err
		}
		censuses, sides = append(censuses, run...), sides[merges+1:]
	}
	return censuses, nil
}

// halve counts in ever smaller parts of the unit cube, until the points no
// longer fill them. Each pass over the points aims at that level from the
// growth so far, and merging gives the levels between.
func (c *cloud) halve(ctx context.Context, f frame) ([]census, error) {
	enough := max(c.rows/8, min(c.rows/2, 512)) // boxes
	censuses := []census{{{points: c.rows, boxes: 1}}}
	tooFine := deepest + 1
	for len(censuses) < tooFine && censuses[len(censuses)-1].boxes() <= enough {
		known := len(censuses) - 1
		level := min(known+levelsToReach(enough, censuses, len(f.axes)), deepest)
		if level >= tooFine {
			level = (known + tooFine) / 2
		}
		maxBoxes := 2 * enough
		if level == 1 {
			maxBoxes = c.rows // a slope needs two levels
		}
		m := f.mesh(level)
		boxes, err := c.count(ctx, m, maxBoxes)
		if err != nil {
			return nil, err
		}
		if boxes.len() == 0 {
			tooFine = level
			continue
		}
		run, err := coarsen(ctx, boxes, m, level-known-1)
		if err != nil {
			return nil, err
		}
		censuses = append(censuses, run...)
	}
	c.expect(0)
	c.report(0)
	return censuses, nil
}

// levelsToReach guesses how many more halvings leave at most that many boxes.
func levelsToReach(boxes int, censuses []census, axes int) int {
	const firstBits = 14 // the first pass stays in the cache
	n := len(censuses)
	if n == 1 {
		return max(1, min(firstBits, bits.Len(uint(boxes)))/max(1, axes))
	}
	last := float64(censuses[n-1].boxes())
	growth := math.Log(last / float64(censuses[n-2].boxes()))
	return int(min(max(1, math.Log(1.5*float64(boxes)/last)/max(growth, 1e-3)), deepest))
}

// flatOctaves is how far above the smallest scale a count must have settled for
// the points that share it to be taken as one.
const flatOctaves = 8

func isFlat(a, b int) bool { return max(a, b)-min(a, b) <= min(a, b)/8 }

// countHalving takes its scales from halve.
func (e *estimate) countHalving(ctx context.Context, c *cloud, f frame) ([]census, error) {
	censuses, err := c.halve(ctx, f)
	if err != nil {
		return nil, err
	}
	if len(censuses) > deepest && isFlat(censuses[deepest-flatOctaves].boxes(), censuses[deepest].boxes()) {
		e.distinct = censuses[deepest].boxes()
		// Two more levels show that the curve has gone flat.
		flat := slices.IndexFunc(censuses, func(c census) bool { return c.boxes() == e.distinct })
		censuses = censuses[:min(flat+3, len(censuses))]
	}
	e.Units, e.Warnings = f.units, f.warnings
	for level := range censuses {
		side := math.Ldexp(f.side, -level)
		if side == 0 {
			return censuses[:level], nil
		}
		e.Curve.Scales = append(e.Curve.Scales, side)
	}
	return censuses, nil
}
