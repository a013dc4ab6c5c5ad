package recall_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/recall"
)

var runs = flag.Int("runs", 100, "runs of each case in the tests of the error bars")

// tally counts the runs of one case.
type tally struct{ runs, honest, warned int }

func (c *tally) add(value, stdErr, truth float64, warned bool) {
	if c.runs++; warned {
		c.warned++
	}
	if warned || math.Abs(value-truth) <= 3*stdErr {
		c.honest++
	}
}

// check demands 95% of honest runs, and warnings in at most 10% of a clean case's.
func (c *tally) check(t *testing.T, name string, clean bool) {
	t.Helper()
	t.Logf("%-50s honest %5.1f%%, warned %5.1f%%", name, 100*float64(c.honest)/float64(c.runs), 100*float64(c.warned)/float64(c.runs))
	if 100*c.honest < 95*c.runs || clean && 10*c.warned > c.runs {
		t.Errorf("%s: of %d runs, %d are honest and %d warned", name, c.runs, c.honest, c.warned)
	}
}

// A law draws times of at least 1.
type law struct {
	name string
	mean float64
	draw func(s *rng.Source) int
}

func geometric(mean float64) law {
	return law{fmt.Sprint("geometric ", mean), mean, func(s *rng.Source) int {
		return 1 + int(math.Log(1-s.Float64())/math.Log(1-1/mean))
	}}
}

// pareto has P(T ≥ k) = k^−exponent, and so the mean ζ(exponent).
func pareto(exponent, zeta float64) law {
	return law{fmt.Sprint("Pareto ", exponent), zeta, func(s *rng.Source) int { return int(math.Pow(1-s.Float64(), -1/exponent)) }}
}

func mixture(short, long, share float64) law {
	a, b := geometric(short), geometric(long)
	return law{fmt.Sprintf("%v, or %v in %v", short, long, share), short + share*(long-short), func(s *rng.Source) int {
		if s.Float64() < share {
			return b.draw(s)
		}
		return a.draw(s)
	}}
}

// alternation stays at one memory and then at another, for times that follow two
// laws. If flip is not 0, a hidden state changes with that probability at each
// stay, and triples the stays at the first memory while it is on.
type alternation struct {
	laws     [2]law
	flip     float64
	hidden   bool
	at, left int
	source   rng.Source
}

func (a *alternation) Step() {
	if a.left--; a.left > 0 {
		return
	}
	a.at, a.hidden = 1-a.at, a.hidden != (a.source.Float64() < a.flip)
	if a.left = a.laws[a.at].draw(&a.source); a.at == 0 && a.hidden {
		a.left *= 3
	}
}

var twoFrames = [][]float64{{1, 1, 0, 0}, {1, 0, 1, 0}}

func (a *alternation) Output() []float64 { return twoFrames[a.at] }

func TestRatiosAndMeanStaysHaveHonestErrors(t *testing.T) {
	const steps = 10_000
	for _, c := range []struct {
		first, second law
		flip          float64
		clean         bool
	}{
		{geometric(2), geometric(3), 0, true}, {geometric(10), geometric(5), 0, true}, {geometric(2), geometric(20), 0, true},
		{geometric(30), geometric(30), 0, false}, {geometric(100), geometric(100), 0, false}, {geometric(1000), geometric(500), 0, false},
		{geometric(2e4), geometric(2e4), 0, false}, {geometric(2), geometric(300), 0, false}, {geometric(3), geometric(3000), 0, false},
		{pareto(1.5, 2.6123753), geometric(5), 0, false}, {pareto(2.5, 1.3414873), geometric(5), 0, false},
		{mixture(2, 200, 0.01), geometric(5), 0, false}, {geometric(3), mixture(2, 500, 0.02), 0, false},
		{geometric(4), geometric(4), 0.2, false}, {geometric(4), geometric(4), 0.05, false},
		{geometric(4), geometric(4), 0.01, false}, {geometric(4), geometric(4), 0.003, false},
	} {
		var ratios, means tally
		mean := c.first.mean
		if c.flip > 0 {
			mean *= 2
		}
		for seed := range uint64(*runs) {
			sys := &alternation{laws: [2]law{c.first, c.second}, flip: c.flip, hidden: c.flip > 0 && seed%4 < 2, at: int(seed % 2), source: rng.New(rng.Derive(1, seed))}
			r := mustMeasure(t, sys, setOf("1100", "1010"), recall.Settings{Transient: steps, Steps: steps})
			warned := len(r.Warnings) > 0 || r.Trapped
			ratios.add(r.Ratios[0], r.StdErr[0], mean/(mean+c.second.mean), warned)
			means.add(r.Residences[0].Mean, r.Residences[0].StdErr, mean, warned)
		}
		name := fmt.Sprintf("%s; %s; flip %v", c.first.name, c.second.name, c.flip)
		ratios.check(t, "ratio: "+name, c.clean)
		means.check(t, "stay: "+name, c.clean)
	}
}

// countdown is a system whose state is the time that it has left.
type countdown struct{ left float64 }

func (c *countdown) Dim() int                   { return 1 }
func (c *countdown) Step()                      { c.left = max(c.left-1, 0) }
func (c *countdown) State() []float64           { return []float64{c.left} }
func (c *countdown) StateTo(dst []float64)      { dst[0] = c.left }
func (c *countdown) SetState(x []float64) error { c.left = x[0]; return nil }

func TestLifetimesHaveHonestErrors(t *testing.T) {
	for _, c := range []struct {
		law
		orbits, limit int
		clean         bool
	}{
		{geometric(5), 400, 1000, true}, {geometric(10), 100, 1000, false}, {geometric(10), 35, 1000, false}, {geometric(10), 5, 1000, false},
		{geometric(30), 200, 20, false}, {pareto(1.5, 2.6123753), 300, 1000, false}, {pareto(2.5, 1.3414873), 300, 1000, false},
		{mixture(3, 100, 0.03), 200, 50, false}, {mixture(3, 100, 0.03), 200, 5000, false},
	} {
		var means, unaided tally
		for seed := range uint64(*runs) {
			r, err := recall.Lifetimes(t.Context(), func(seed uint64) (*countdown, error) {
				return &countdown{float64(c.draw(new(rng.New(seed))))}, nil
			}, recall.LifetimeSettings{Orbits: c.orbits, Limit: c.limit, Ended: func(x []float64) bool { return x[0] == 0 }, Seed: seed})
			if err != nil {
				t.Fatal(err)
			}
			means.add(r.Mean, r.StdErr, c.mean, len(r.Warnings) > 0)
			unaided.add(r.Mean, r.StdErr, c.mean, false)
		}
		name := fmt.Sprintf("%s; %d orbits to %d", c.name, c.orbits, c.limit)
		if means.check(t, name, c.clean); c.limit == 20 {
			unaided.check(t, "half censored, warnings ignored", true)
		}
	}
}

func TestSharesHaveHonestErrors(t *testing.T) {
	for _, p := range []float64{0.003, 0.05, 0.4, 0.98} {
		for _, wholeOrbit := range []bool{false, true} {
			for _, steps := range []int{2, 15, 60} {
				var errors, intervals tally
				for seed := range uint64(*runs) {
					r := gamble(t, p, wholeOrbit, recall.SampleSettings{Bins: []recall.Bin{{Lower: 0, Upper: 9}}, Starts: 180, Steps: steps, Seed: seed})
					share := r.Bins[0].Shares[1]
					errors.add(share.Value, share.StdErr, p, share.Rough || len(r.Warnings) > 0)
					// A 95% interval spans 1.96 standard errors on each side.
					reach := share.Upper - share.Value
					if p < share.Value {
						reach = share.Value - share.Lower
					}
					intervals.add(share.Value, reach/1.96, p, len(r.Warnings) > 0)
				}
				name := fmt.Sprintf("%v; whole orbits %v; %d starts each", p, wholeOrbit, steps)
				errors.check(t, "StdErr: "+name, p == 0.4 && steps == 2)
				intervals.check(t, "interval: "+name, steps < 60)
			}
		}
	}
}
