package lyapunov_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
)

var (
	trials = flag.Int("trials", 12, "runs of each case in TestErrorBarsAreHonest")
	seed   = flag.Uint64("seed", 1, "seed of TestErrorBarsAreHonest")
)

// known is a system whose spectrum and dimension are known.
type known struct {
	rule             dyn.Map
	start, exponents []float64
	dimension        float64
}

// skewTent stretches [0, p] and [p, 1] over [0, 1], which it fills evenly.
func skewTent(x, p float64) float64 { return min(x/p, (1-x)/(1-p)) }

func shannon(p float64) float64 { return -p*math.Log(p) - (1-p)*math.Log(1-p) }

// switching is a pair of skew tents, on [0, 1] and [1, 2], between which the orbit
// hops after dwell steps on average. It fills both evenly.
func switching(dwell float64) known {
	hop, skews := 1/dwell, [2]float64{0.45, 0.1}
	rule := scalar(func(x float64) float64 {
		side := min(int(x), 1)
		if x -= float64(side); x < hop {
			return float64(1-side) + x/hop
		}
		return float64(side) + skewTent((x-hop)/(1-hop), skews[side])
	})
	return known{rule: rule, exponents: []float64{shannon(hop) + (1-hop)*(shannon(skews[0])+shannon(skews[1]))/2}, dimension: 1}
}

// leaking is chaotic on [0, 1] for about lifetime steps, and then rests at -1.
func leaking(lifetime float64) dyn.Map {
	return scalar(func(x float64) float64 {
		if x < 0 {
			return 0.97*(x+1) - 1
		}
		return skewTent(x, 0.4)*(1+1/lifetime) - 1/lifetime
	})
}

func planar(f func(x, y float64) (float64, float64)) dyn.Map {
	return dyn.Map{Dim: 2, Func: func(dst, x, _ []float64) { dst[0], dst[1] = f(x[0], x[1]) }}
}

// A clean family mixes fast or is regular, and so should seldom be warned of.
var families = []struct {
	name  string
	clean bool
	draw  func(r *rng.Source, steps float64) known
}{
	{"skew tent", true, func(r *rng.Source, _ float64) known {
		p := r.Uniform(0.05, 0.45)
		return known{scalar(func(x float64) float64 { return skewTent(x, p) }), []float64{r.Float64()}, []float64{shannon(p)}, 1}
	}},
	{"logistic", true, func(r *rng.Source, _ float64) known {
		return known{models.Logistic(4), []float64{r.Float64()}, []float64{math.Ln2}, 1}
	}},
	{"Gauss", true, func(r *rng.Source, _ float64) known {
		gauss := scalar(func(x float64) float64 { return frac(1 / x) })
		return known{gauss, []float64{r.Float64()}, []float64{math.Pi * math.Pi / (6 * math.Ln2)}, 1}
	}},
	{"Hénon", true, func(r *rng.Source, _ float64) known { // Sprott's values
		return known{models.Henon(1.4, 0.3), []float64{r.Uniform(0, 0.1), 0}, []float64{0.41922, -1.62319}, 1.25827}
	}},
	{"baker", true, func(r *rng.Source, _ float64) known {
		p, a, b := r.Uniform(0.2, 0.45), r.Uniform(0.1, 0.4), r.Uniform(0.1, 0.4)
		baker := planar(func(x, y float64) (float64, float64) {
			if x < p {
				return x / p, a * y
			}
			return (1 - x) / (1 - p), 1 - b*y
		})
		shrink := p*math.Log(a) + (1-p)*math.Log(b)
		return known{baker, []float64{r.Float64(), 0.5}, []float64{shannon(p), shrink}, 1 - shannon(p)/shrink}
	}},
	{"cycle of period 2", true, func(r *rng.Source, _ float64) known {
		growth := r.Uniform(3.02, 3.43)
		return known{models.Logistic(growth), []float64{r.Uniform(0.1, 0.9)}, []float64{math.Log(math.Abs(4+2*growth-growth*growth)) / 2}, 0}
	}},
	{"focus", true, func(r *rng.Source, _ float64) known {
		growth := r.Uniform(1.3, 1.95)
		delayed := planar(func(x, y float64) (float64, float64) { return growth * x * (1 - y), x })
		return known{delayed, []float64{0.4, 0.4}, []float64{math.Log(growth-1) / 2, math.Log(growth-1) / 2}, 0}
	}},
	{"invariant circle", true, func(r *rng.Source, _ float64) known {
		// A rotation that attracts at the rate ln 0.6, in sheared coordinates.
		angle, shear := r.Uniform(0.3, 3), r.Uniform(0.5, 2)
		circle := planar(func(x, y float64) (float64, float64) {
			x -= shear * y
			z := complex(x, y) * complex(math.Cos(angle), math.Sin(angle)) * complex(1.2-0.2*(x*x+y*y), 0)
			return real(z) + shear*imag(z), imag(z)
		})
		return known{circle, []float64{0.5, 0.1}, []float64{0, math.Log(0.6)}, 1}
	}},
	{"slow switching", false, func(r *rng.Source, steps float64) known {
		c := switching(steps * math.Pow(10, r.Uniform(-3, -0.7)))
		c.start = []float64{r.Uniform(0, 2)}
		return c
	}},
	{"transient chaos", false, func(r *rng.Source, steps float64) known {
		return known{leaking(steps * r.Uniform(0.02, 0.25)), []float64{r.Float64()}, []float64{math.Log(0.97)}, 0}
	}},
	{"near a flip", false, func(r *rng.Source, _ float64) known {
		growth := 3 - math.Pow(10, r.Uniform(-7, -2))
		return known{models.Logistic(growth), []float64{r.Uniform(0.1, 0.9)}, []float64{math.Log(growth - 2)}, 0}
	}},
	{"shear", false, func(r *rng.Source, _ float64) known {
		return known{models.Standard(0), []float64{r.Float64(), r.Float64()}, []float64{0, 0}, 2}
	}},
	{"close exponents", false, func(r *rng.Source, _ float64) known {
		second := 0.5 * (1 - math.Pow(10, r.Uniform(-6, -2)))
		rule := planar(func(x, y float64) (float64, float64) { return 0.5*x + 0.01*y, second * y })
		return known{rule, []float64{0, 0}, []float64{math.Log(0.5), math.Log(second)}, 0}
	}},
}

// score counts the estimates of one quantity.
type score struct{ runs, honest, warned int }

// add allows 1e-7 beside the three standard errors, which leave out rounding and
// the error of finite differences.
func (s *score) add(e lyapunov.Estimate, truth float64) {
	s.runs++
	if len(e.Warnings) > 0 {
		s.warned++
	}
	if len(e.Warnings) > 0 || math.Abs(e.Value-truth) <= 3*e.StdErr+1e-7 {
		s.honest++
	}
}

func exponent(r lyapunov.Result, j int) lyapunov.Estimate {
	return lyapunov.Estimate{Value: r.Exponents[j], StdErr: r.StdErr[j], Warnings: r.Warnings}
}

// estimates calls add with each estimator's result for one system.
func estimates(t *testing.T, c known, steps int, add func(estimator string, e lyapunov.Estimate, truth float64)) {
	t.Helper()
	s := lyapunov.Settings{Transient: 300, Steps: steps}
	r := spectrum(c.rule, s, c.start...)
	for j, truth := range c.exponents {
		add("Spectrum", exponent(r, j), truth)
	}
	add("KaplanYorke", must(r.KaplanYorke()), c.dimension)
	add("Entropy", must(r.Entropy()), max(c.exponents[0], 0))
	add("Largest", must(lyapunov.Largest(t.Context(), must(c.rule.Start(c.start)), s)), c.exponents[0])
	two := lyapunov.TwoOrbitSettings{Transient: s.Transient, Steps: steps}
	add("TwoOrbits", must(lyapunov.TwoOrbits(t.Context(), must(c.rule.Start(c.start)), two)), c.exponents[0])
	raised := must(lyapunov.KaplanYorke(t.Context(), must(c.rule.Start(c.start)), lyapunov.Settings{Transient: s.Transient, Steps: steps, Count: 1}))
	add("KaplanYorke", raised.Estimate, c.dimension)
	if !math.IsInf(r.Exponents[len(r.Exponents)-1], -1) { // which has no vector
		vectors := lyapunov.CovariantSettings{Transient: s.Transient, Steps: steps, Count: 1, Backward: 10, Samples: 1}
		add("Covariant", exponent(must(lyapunov.Covariant(t.Context(), must(c.rule.Start(c.start)), vectors)).Spectrum, 0), c.exponents[0])
	}

	// Two copies, of which the second is pulled a third of the way to the first.
	n := c.rule.Dim
	pair := dyn.Map{Dim: 2 * n, Moduli: slices.Concat(c.rule.Moduli, c.rule.Moduli), Params: c.rule.Params, Func: func(dst, x, p []float64) {
		c.rule.Displacement(dst[:n], x[:n], x[n:])
		c.rule.Func(dst[n:], floats.AddScaledTo(dst[:n], x[n:], 1.0/3, dst[:n]), p)
		c.rule.Func(dst[:n], x[:n], p)
	}}
	basis := mat.NewDense(2*n, n, nil)
	for i := range 2 * n {
		basis.Set(i, i%n, 1)
	}
	both := must(lyapunov.Transverse(t.Context(), must(pair.Start(slices.Concat(c.start, c.start))), lyapunov.TransverseSettings{
		Basis: basis, Transient: s.Transient, Steps: steps, Count: 1,
	}))
	add("Transverse", exponent(both.Along, 0), c.exponents[0])
	add("Transverse", exponent(both.Across, 0), c.exponents[0]+math.Log(2.0/3))
}

// The truth must lie within three standard errors, or be warned of, in 95% of the
// runs of each estimator, and at most 5% of the clean runs may be warned of.
func TestErrorBarsAreHonest(t *testing.T) {
	source := rng.New(*seed)
	all, clean := map[string]*score{}, map[string]*score{}
	for _, family := range families {
		own := map[string]*score{}
		for range *trials {
			steps := int(math.Pow(10, source.Uniform(2.7, 4.3)))
			estimates(t, family.draw(&source, float64(steps)), steps, func(estimator string, e lyapunov.Estimate, truth float64) {
				for k, scores := range []map[string]*score{own, all, clean} {
					if scores[estimator] == nil {
						scores[estimator] = &score{}
					}
					if k < 2 || family.clean {
						scores[estimator].add(e, truth)
					}
				}
			})
		}
		t.Logf("%-18s %s", family.name, summary(own))
	}
	t.Logf("%-18s %s\n%-18s %s", "all", summary(all), "clean", summary(clean))
	for estimator, s := range all {
		if c := clean[estimator]; 100*s.honest < 95*s.runs || 100*c.warned > 5*c.runs {
			t.Errorf("%s is honest in %d of %d runs, and warns of %d of %d clean ones", estimator, s.honest, s.runs, c.warned, c.runs)
		}
	}
}

// summary gives the percentages that are honest and that are warned of.
func summary(scores map[string]*score) string {
	percentages := map[string]string{}
	for estimator, s := range scores {
		percentages[estimator] = fmt.Sprintf("%5.1f/%-5.1f", 100*float64(s.honest)/float64(s.runs), 100*float64(s.warned)/float64(s.runs))
	}
	return fmt.Sprint(percentages)
}

func TestTheEndOfTransientChaosIsPlaced(t *testing.T) {
	const steps, transient = 20_000, 100
	placed := 0
	for _, start := range dyn.Uniform(40, 0, 1, 1) {
		orbit, end := must(leaking(8000).Start([]float64{start})), 0
		for ; orbit.State()[0] >= 0; end++ {
			orbit.Step()
		}
		if end < 300 || end > steps-300 {
			continue
		}
		r := spectrum(leaking(8000), lyapunov.Settings{Transient: transient, Steps: steps}, start)
		_, rest, _ := strings.Cut(fmt.Sprint(r.Warnings), "changed near step ")
		number, _, _ := strings.Cut(rest, ",")
		if step, err := strconv.Atoi(number); err != nil || math.Abs(float64(step-end)) > steps/32 || warns(r, "unstable cycle") {
			t.Errorf("chaos ends at step %d: warnings %q", end, r.Warnings)
		}
		placed++
	}
	if placed < 25 {
		t.Errorf("only %d orbits left the chaos within the run", placed)
	}
}

func TestAnInvariantCircleHasDimensionOne(t *testing.T) {
	delayed := planar(func(x, y float64) (float64, float64) { return 2.1 * x * (1 - y), x })
	for steps := 100_000; steps < 100_020; steps++ {
		d := must(spectrum(delayed, lyapunov.Settings{Transient: 1000, Steps: steps}, 0.4, 0.3).KaplanYorke())
		if math.Abs(d.Value-1) > 1e-3 || d.Warnings != nil {
			t.Errorf("%d steps: %+v", steps, d)
		}
	}
}

// Weak chaos is no torus: its dimension is not rounded up, and its error covers the jump.
func TestAnExponentNearZeroInChaosIsReported(t *testing.T) {
	// The second coordinate is stretched and shrunk by turns, at a mean rate of zero.
	walk := planar(func(x, y float64) (float64, float64) { return skewTent(x, 0.4), y * math.Exp(4*x-2) })
	doubted := 0
	for _, start := range dyn.Uniform(20, 0, 1, 1) {
		r := must(lyapunov.Transverse(t.Context(), must(walk.Start([]float64{start, 0})), lyapunov.TransverseSettings{
			Basis: mat.NewDense(2, 1, []float64{1, 0}), Steps: 2000,
		}))
		if d := must(r.Across.KaplanYorke()); d.StdErr >= 0.5 && strings.Contains(fmt.Sprint(d.Warnings), "told from zero") {
			doubted++
		}
	}
	if doubted < 19 {
		t.Errorf("only %d of 20 dimensions were doubted", doubted)
	}
}
