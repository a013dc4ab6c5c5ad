package dimension

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/kdtree"
	"example.org/itinera/pkg/internal/rng"
)

const (
	defaultReferences = 5000
	// groups is the number of parts of the reference points in the jackknife.
	groups = 32
	// minNeighbours is the fewest, of all reference points together, at a radius
	// that counts as resolved.
	minNeighbours = 500
	// nextRows is how many rows past the Theiler window are checked for being
	// neighbours only because they are close in time.
	nextRows = 8
)

// Correlation estimates the correlation dimension from H = −ln C, where C is
// the share of the pairs of points whose Euclidean distance is below ε. If the
// rows are a finely sampled time series, set Theiler to a few correlation times.
//
// It keeps a copy of the points in a k-d tree. Past References rows, it counts
// the neighbours of only that many, among all the rows, so that time grows no
// faster than n log n.
//
// See Grassberger and Procaccia, Physical Review Letters 50 (1983) 346, and
// Theiler, Physical Review A 34 (1986) 2427.
func Correlation(ctx context.Context, points mat.Matrix, s Settings) (Result, error) {
	c, err := newCloud(ctx, points, s)
	if err != nil {
		return Result{}, err
	}
	if s.Theiler > (c.rows-2)/2 {
		return Result{}, fmt.Errorf("dimension: Theiler is %d; with %d points it must be at most %d", s.Theiler, c.rows, (c.rows-2)/2)
	}
	e := estimate{cloud: c, order: 2, rows: c.rows, Result: Result{Units: ones(c.cols), Curve: Curve{Scales: s.descending()}}}
	var axes []axis
	var radii []float64
	if len(s.Scales) > 0 {
		axes, radii = c.axesFor(e.Curve.Scales)
	} else if axes, radii, err = e.chooseRadii(ctx, c, c.unitCube(s.SameUnits)); err != nil {
		return Result{}, err
	}
	if len(axes) == 0 {
		axes = []axis{{unit: 1}} // every point is at 0
	}
	p, err := c.countPairs(ctx, axes, radii, s)
	if err != nil {
		return Result{}, err
	}
	e.takeSums(p, len(s.Scales) == 0)
	return e.finish(ctx, s)
}

// axesFor keeps the points' own unit, but for a power of two that keeps squares
// within range.
func (c *cloud) axesFor(scales []float64) (axes []axis, radii []float64) {
	extent := 0.0
	for j := range c.cols {
		extent = max(extent, min(c.high[j]-c.low[j], math.MaxFloat64))
	}
	gain := gainFor(extent)
	for j := range c.cols {
		if c.low[j] < c.high[j] {
			axes = append(axes, axis{col: j, gain: gain, unit: 1})
		}
	}
	for _, scale := range scales {
		radii = append(radii, scale*gain)
	}
	return axes, radii
}

func (c *cloud) place(dst []float64, row int, axes []axis) []float64 {
	values := c.chunk(row, 1)
	for j, a := range axes {
		dst[j] = a.at(values[a.col])
	}
	return dst[:len(axes)]
}

// chooseRadii gives two radii an octave. It starts where a point has a fifth of
// the others for neighbours, or 20,000 if that is fewer: larger radii cost the
// most, and see little but the set's outline.
func (e *estimate) chooseRadii(ctx context.Context, c *cloud, f frame) ([]axis, []float64, error) {
	e.Units, e.Warnings = f.units, f.warnings
	quiet := *c
	quiet.progress = nil
	boxes, err := quiet.count(ctx, f.mesh(deepest), finiteValues)
	if err != nil {
		return nil, nil, err
	}
	e.distinct = boxes.len()
	share := min(0.2, 20_000/float64(c.rows))
	trials := int(400 / share)
	var squares []float64
	source, a, b := rng.New(0), make([]float64, len(f.axes)), make([]float64, len(f.axes))
	for range trials {
		d := kdtree.SquaredDistance(c.place(a, source.IntN(c.rows), f.axes), c.place(b, source.IntN(c.rows), f.axes))
		if d > math.Ldexp(1, -2*(deepest-4)) {
			squares = append(squares, d)
		}
	}
	top := 0 // the exponent of the largest radius, squared
	if slices.Sort(squares); len(squares) > 0 {
		_, top = math.Frexp(squares[int(share*float64(len(squares)))])
	}
	var radii []float64
	previous := math.Inf(1) // in an extreme unit, scales overflow or run together
	for exponent := top; exponent >= -2*deepest; exponent-- {
		// The factor keeps the radii off the distances in a lattice.
		radius := 1.01 * math.Sqrt(math.Ldexp(1, exponent))
		if scale := radius * f.side; scale > 0 && scale < previous {
			radii, e.Curve.Scales, previous = append(radii, radius), append(e.Curve.Scales, scale), scale
		}
	}
	if len(radii) == 0 {
		return nil, nil, errors.New("dimension: the points are too close for a radius in their own unit; rescale them, or drop SameUnits")
	}
	return f.axes, radii, nil
}

// takeSums fills in the curve. With trim, it ends where the pairs do.
func (e *estimate) takeSums(p *pairs, trim bool) {
	e.pairs = p
	curve := &e.Curve
	coincident := 0
	if trim {
		last := len(curve.Scales) - 1
		finest, _ := p.random.sum(last, -1)
		if above, _ := p.random.sum(max(0, last-2*flatOctaves), -1); isFlat(above, finest) {
			coincident = finest
		}
	}
	for k := range curve.Scales {
		neighbours, sum := p.random.sum(k, -1)
		if trim && k > 0 && (neighbours == 0 || k > 2 && curve.Counts[k-3] == coincident) {
			curve.Scales = curve.Scales[:k]
			break
		}
		drawn := p.drawError(func(g *grouped, omitted int) float64 { _, sum := g.sum(k, omitted); return sum })
		curve.Counts, curve.Entropies = append(curve.Counts, neighbours), append(curve.Entropies, 0-math.Log(sum))
		curve.Sums, curve.SumErrs = append(curve.Sums, sum), append(curve.SumErrs, drawn)
		e.bias = append(e.bias, float64(coincident)/float64(max(neighbours, 1)))
		if e.resolved == k && neighbours >= minNeighbours && e.bias[k] <= maxBias {
			e.resolved++
		}
	}
	e.repeats = coincident >= minNeighbours
}
