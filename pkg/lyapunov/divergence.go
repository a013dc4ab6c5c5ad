package lyapunov

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/internal/embedding"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/series"
)

const (
	stretches       = 16 // of the series, whose scatter gives the statistical error
	kantzNeighbors  = 8
	mostReferences  = 10000
	probedPoints    = 500 // for the radius, and for copies
	stepsPerDelay   = 3
	followedDelays  = 150
	mostCurvePoints = 1000
)

// neighborhood is a reference point and its neighbours, as times in the series.
type neighborhood struct {
	reference int
	neighbors []int
}

// divergence is the mean log distance of neighbours against time, in units of the
// series' standard deviation and in samples.
type divergence struct {
	space  *embedding.Space
	groups []neighborhood
	copied float64 // the share of reference points that have an exact copy

	steps, curve []float64
	parts        [stretches][]float64 // the curve of each stretch of reference points
	saturation   float64              // the log distance of unrelated points
}

// findNeighbors picks reference points among the first end vectors, and gives each
// its nearest neighbours within radius.
func (d *divergence) findNeighbors(ctx context.Context, end int, method SeriesMethod, radius float64) error {
	if err := d.space.Index(ctx, embedding.Spread(end, end)); err != nil {
		return err
	}
	references, count := embedding.Spread(end, mostReferences), 1
	if method == Kantz {
		count, radius = kantzNeighbors, cmp.Or(radius, d.usualRadius(ctx, end))
	}
	probes := embedding.Spread(end, probedPoints)
	for _, t := range probes {
		if d.space.HasCopy(int(t)) {
			d.copied += 1 / float64(len(probes))
		}
	}
	for _, t := range references {
		if err := ctx.Err(); err != nil {
			return err
		}
		g := neighborhood{reference: int(t)}
		for _, n := range d.space.Nearest(g.reference, count, cmp.Or(radius, math.Inf(1))) {
			g.neighbors = append(g.neighbors, n.Label)
		}
		if g.neighbors != nil {
			d.groups = append(d.groups, g)
		}
	}
	if len(d.groups) < stretches {
		return errors.New("too few points have a neighbour; raise Radius, lower Theiler, or record for longer")
	}
	return nil
}

// usualRadius returns one within which three points in four have a neighbour.
func (d *divergence) usualRadius(ctx context.Context, end int) float64 {
	var nearest []float64
	for _, t := range embedding.Spread(end, probedPoints) {
		if found := d.space.Nearest(int(t), 1, math.Inf(1)); len(found) > 0 && ctx.Err() == nil {
			nearest = append(nearest, found[0].Squared)
		}
	}
	if nearest == nil {
		return 0
	}
	slices.Sort(nearest)
	return 1.001 * math.Sqrt(nearest[len(nearest)*3/4]) // rounded data tie at the radius
}

// follow traces the curve for up to last samples. Past atLeast, it stops a little
// after the curve nears saturation.
func (d *divergence) follow(ctx context.Context, atLeast, last int, progress func(done, total int)) error {
	d.saturation = d.unrelated(0)
	stride := max(1, d.space.Delay/stepsPerDelay, last/mostCurvePoints)
	for step, stop := 0, last; step <= stop; step += stride {
		if err := ctx.Err(); err != nil {
			return err
		}
		d.measure(step)
		if d.curve[len(d.curve)-1] > d.saturation-0.3 {
			stop = min(stop, max(atLeast, step+step/4+8*stride))
		}
		if progress != nil {
			progress(step, last+1)
		}
	}
	if progress != nil {
		progress(last+1, last+1)
	}
	return nil
}

// measure adds the point of the curve at that step.
func (d *divergence) measure(step int) {
	var sums [stretches]float64
	for k := range d.parts {
		part := d.groups[k*len(d.groups)/stretches : (k+1)*len(d.groups)/stretches]
		// One logarithm serves 16 distances, whose product cannot underflow.
		for chunk := range slices.Chunk(part, 16) {
			product := 1.0
			for _, g := range chunk {
				distance := 0.0
				for _, t := range g.neighbors {
					distance += d.space.Distance(g.reference+step, t+step)
				}
				product *= distance / float64(len(g.neighbors))
			}
			sums[k] += math.Log(product)
		}
		d.parts[k] = append(d.parts[k], sums[k]/float64(len(part)))
	}
	d.steps, d.curve = append(d.steps, float64(step)), append(d.curve, floats.Sum(sums[:])/float64(len(d.groups)))
}

// unrelated returns the mean log distance, after that step, of reference points
// that are paired at random.
func (d *divergence) unrelated(step int) float64 {
	source, sum := rng.New(0), 0.0
	for i, g := range d.groups {
		other := d.groups[(i+1+source.IntN(len(d.groups)-1))%len(d.groups)]
		sum += math.Log(d.space.Distance(g.reference+step, other.reference+step))
	}
	return sum / float64(len(d.groups))
}

// closestReturn finds the lag, past after, at which the series as a whole best
// repeats itself, and the log of the root-mean-square distance of its vectors there.
// Regular motion returns as closely as neighbours lie, and chaos never does. Exact
// copies are passed over, as they are among neighbours.
func (d *divergence) closestReturn(after int) (lag int, logDistance float64) {
	x := slices.Clone(d.space.X[:min(len(d.space.X), 1<<17)])
	floats.AddConst(-stat.Mean(x, nil), x)
	correlation, _ := series.Autocorrelation(x, len(x)*3/4) // empty if this part is constant
	total, least := floats.Dot(x, x), math.Inf(1)
	squares := 2 * total // of the samples that overlap at lag k, on both sides
	for k, c := range correlation {
		if mean := (squares - 2*c*total) / float64(len(x)-k); k > after && mean > 1e-12 && mean < least {
			lag, least = k, mean
		}
		squares -= x[k]*x[k] + x[len(x)-1-k]*x[len(x)-1-k]
	}
	return lag, math.Log(float64(d.space.Dim)*least) / 2
}
