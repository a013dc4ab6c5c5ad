package lyapunov_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.org/itinera/pkg/lyapunov"
)

var seriesStudy = flag.String("series", "", "run the studies of FromSeries in full, on the development or the held-out set")

var bothMethods = []lyapunov.SeriesMethod{lyapunov.Rosenstein, lyapunov.Kantz}

// studySeed keeps the draws of the quick tests and of the two sets apart.
func studySeed() uint64 { return map[string]uint64{"development": 1, "held-out": 2}[*seriesStudy] }

func (s signal) estimate(t *testing.T, x []float64, method lyapunov.SeriesMethod) lyapunov.SeriesResult {
	t.Helper()
	r, err := lyapunov.FromSeries(t.Context(), x, lyapunov.SeriesSettings{Method: method, Interval: s.interval})
	if err != nil {
		t.Fatalf("%s, %d samples: %v", s.name, len(x), err)
	}
	return r
}

// tally counts the runs on one kind of signal.
type tally struct{ runs, chaotic, warned, honest, chaoticWithin int }

func (c *tally) add(r lyapunov.SeriesResult, truth float64) (honest bool) {
	count := func(n *int, holds bool) {
		if holds {
			*n++
		}
	}
	within := math.Abs(r.Value-truth) <= 3*r.StdErr
	honest = within || len(r.Warnings) > 0
	c.runs++
	count(&c.chaotic, r.Chaotic)
	count(&c.warned, len(r.Warnings) > 0)
	count(&c.honest, honest)
	count(&c.chaoticWithin, r.Chaotic && within)
	return honest
}

func TestSeriesErrorBarsAreHonest(t *testing.T) {
	signals, lengths := developmentSignals(), []int{5000}
	if *seriesStudy != "" {
		lengths = []int{500, 500, 1000, 1000, 2000, 2000, 5000, 5000, 10000, 30000}
	}
	if *seriesStudy == "held-out" {
		signals = heldOutSignals()
	}
	tallies := map[string]*tally{"clean chaos": {}, "clean chaos, 5,000 samples or more": {}, "spoilt chaos": {}, "no chaos": {}}
	for i, s := range signals {
		kind, truth := "no chaos", 0.0
		if s.truth != nil {
			kind, truth = "clean chaos", s.truth()
			if s.spoilt {
				kind = "spoilt chaos"
			}
		}
		source, found := rand.New(rand.NewPCG(studySeed(), uint64(i))), 0
		for _, n := range lengths {
			x := s.draw(source, n)
			for _, method := range bothMethods {
				r := s.estimate(t, x, method)
				if honest := tallies[kind].add(r, truth); !honest || r.Chaotic && s.truth == nil {
					t.Logf("MISS %s, %d samples, %v: %.4f ± %.4f, truly %.4f", s.name, n, method, r.Value, r.StdErr, truth)
				}
				if kind == "clean chaos" && n >= 5000 {
					tallies["clean chaos, 5,000 samples or more"].add(r, truth)
				}
				if r.Chaotic {
					found++
				}
			}
		}
		if s.truth != nil {
			t.Logf("%s (%.4f): chaos found in %d of %d", s.name, truth, found, 2*len(lengths))
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(tallies)) {
		c := tallies[kind]
		if t.Logf("%s: %+v", kind, *c); 100*c.honest < 95*c.runs {
			t.Errorf("%s: only %d of %d are within three errors or warned", kind, c.honest, c.runs)
		}
	}
	if c := tallies["no chaos"]; 200*c.chaotic > c.runs {
		t.Errorf("%d of %d regular or random series were called chaotic", c.chaotic, c.runs)
	}
	if c := tallies["clean chaos, 5,000 samples or more"]; 4*c.warned > c.runs {
		t.Errorf("%d of %d clean series got a warning", c.warned, c.runs)
	}
}

func TestPublishedExponentsFromXAlone(t *testing.T) {
	type run struct {
		signal
		lengths []int
	}
	runs, starts := []run{{henonX, []int{2000}}, {logisticX, []int{2000}}, {lorenzX, []int{40000}}}, 3
	if *seriesStudy != "" {
		forMaps := []int{500, 1000, 5000, 100000}
		runs, starts = []run{{henonX, forMaps}, {logisticX, forMaps}, {lorenzX, []int{5000, 10000, 20000, 40000, 100000}}}, 30
	}
	for _, c := range runs {
		for _, n := range c.lengths {
			source, line := rand.New(rand.NewPCG(studySeed(), uint64(n))), fmt.Sprintf("%s, %d samples:", c.name, n)
			var values [2][]float64
			for range starts {
				x := c.draw(source, n)
				for _, method := range bothMethods {
					values[method] = append(values[method], c.estimate(t, x, method).Value)
				}
			}
			for _, method := range bothMethods {
				found := slices.DeleteFunc(slices.Sorted(slices.Values(values[method])), math.IsNaN)
				right := len(slices.DeleteFunc(slices.Clone(found), func(v float64) bool { return math.Abs(v/c.truth()-1) > 0.1 }))
				if line += fmt.Sprintf(" %v has %d of %d within 10%%", method, right, starts); len(found) > 0 {
					line += fmt.Sprintf(", %d found, from %.3f to %.3f;", len(found), found[0], found[len(found)-1])
				}
				// The full study includes series that are too short, to show where that is.
				if right < starts && (*seriesStudy == "" || n >= 40000) {
					t.Errorf("%s, %d samples, %v: %.3f", c.name, n, method, values[method])
				}
			}
			t.Log(line)
		}
	}
}
