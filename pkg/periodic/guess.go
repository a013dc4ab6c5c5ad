package periodic

import (
	"math"

	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/internal/shooting"
)

// guesser makes guesses of a whole orbit. No one kind is enough: near returns
// find only what lies on an attractor, random points seldom hit a long orbit,
// and variations need orbits to vary.
type guesser struct {
	*shooting.Equations
	region region
	source rng.Source
	found  [][]float64 // the orbits so far

	made              int
	guess, trajectory []float64
}

const (
	// maxStarts is the most starts among which the nearest return is taken.
	maxStarts = 256
	// escapeMargin is how many widths outside the region an iterate may go.
	escapeMargin = 1
)

func newGuesser(equations *shooting.Equations, r region, seed uint64) *guesser {
	return &guesser{
		Equations: equations, region: r, source: rng.New(seed),
		guess: make([]float64, equations.Size()), trajectory: make([]float64, equations.Size()+(maxStarts+1)*equations.Dim),
	}
}

// next returns a guess, which the following call overwrites.
func (g *guesser) next() []float64 {
	g.made++
	turn := g.made % 8
	if len(g.found) == 0 {
		turn %= 4
	}
	switch turn {
	case 0:
		for k := range g.Period {
			g.scatter(g.Point(g.guess, k))
		}
	case 1:
		g.scatter(g.Point(g.guess, 0))
		g.iterate(g.guess, g.Period)
	case 2, 3:
		g.nearReturn()
	case 4, 5:
		g.splice()
	default:
		g.perturb()
	}
	return g.guess
}

// scatter draws a point of the region.
func (g *guesser) scatter(point []float64) {
	for i := range point {
		point[i] = g.region.lower[i] + float64(g.region.width[i]*g.source.Float64())
	}
	g.Wrap(point)
}

// iterate extends the first point to count of them, and starts afresh wherever
// the orbit escapes.
func (g *guesser) iterate(points []float64, count int) {
	for k := 1; k < count; k++ {
		point := g.Point(points, k)
		g.Func(point, g.Point(points, k-1), g.Params)
		g.Wrap(point)
		if !g.region.contains(point, escapeMargin) && g.restarts(point) {
			g.scatter(point)
		}
	}
}

// restarts decides whether to give up an iterate that has left the region's
// surroundings. Half the guesses keep it, for a region that is a small part of
// the attractor.
func (g *guesser) restarts(point []float64) bool {
	return g.made/8%2 == 0 || !g.region.contains(point, 1e3)
}

// nearReturn takes the stretch of a random orbit that comes nearest to closing.
func (g *guesser) nearReturn() {
	starts := int(g.logUniform(2, maxStarts))
	g.scatter(g.Point(g.trajectory, 0))
	g.iterate(g.trajectory, starts+g.Period)
	best, least := 0, math.Inf(1)
	for k := range starts {
		start := g.Point(g.trajectory, k)
		if gap := g.region.separation(start, g.Point(g.trajectory, k+g.Period)); gap < least && g.region.contains(start, 0) {
			best, least = k, gap
		}
	}
	copy(g.guess, g.trajectory[best*g.Dim:])
}

// pickFound sets the guess to an orbit already found, from a random point of it.
// Late finds are favoured, since they are the likeliest to have rare neighbours.
func (g *guesser) pickFound() {
	age := g.source.IntN(len(g.found))
	if g.source.IntN(2) == 0 {
		age = min(age, int(g.logUniform(1, float64(len(g.found)+1)))-1)
	}
	orbit, at := g.found[len(g.found)-1-age], g.source.IntN(g.Period)*g.Dim
	copy(g.guess[copy(g.guess, orbit[at:]):], orbit[:at])
}

// splice replaces a stretch of one orbit by a stretch of another: the best fit
// of a few, at its two ends.
func (g *guesser) splice() {
	g.pickFound()
	length := 1 + g.source.IntN(g.Period)
	var donor []float64
	from, least := 0, math.Inf(1)
	for range int(g.logUniform(1, 64)) {
		orbit, k := g.found[g.source.IntN(len(g.found))], g.source.IntN(g.Period)
		misfit := g.region.separation(g.Point(orbit, k), g.Point(g.guess, 0)) +
			g.region.separation(g.Point(orbit, (k+length)%g.Period), g.Point(g.guess, length%g.Period))
		if misfit > 0 && misfit < least {
			donor, from, least = orbit, k, misfit
		}
	}
	for k := 0; k < length && donor != nil; k++ {
		copy(g.Point(g.guess, k), g.Point(donor, (from+k)%g.Period))
	}
}

// perturb moves one point of an orbit, and lets a few more follow from it. This
// finds the twin that a fold made with it, and orbits that double it.
func (g *guesser) perturb() {
	g.pickFound()
	size, point := g.logUniform(0.003, 1), g.Point(g.guess, 0)
	for i := range point {
		point[i] += float64(size * g.region.width[i] * g.source.Uniform(-1, 1))
	}
	g.Wrap(point)
	g.iterate(g.guess, 1+g.source.IntN(g.Period))
}

func (g *guesser) logUniform(lower, upper float64) float64 {
	return lower * math.Pow(upper/lower, g.source.Float64())
}
