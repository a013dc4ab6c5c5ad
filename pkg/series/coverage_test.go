package series_test

import (
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/series"
)

var study = flag.Bool("study", false, "run the whole study of the error bars, on the held-out cases")

// process is x[t] = Σ ar[j]·x[t−1−j] + Σ ma[j]·e[t−j]. The innovations e are
// uniform noise, or an orbit of the logistic map at r = 4, which is also white.
type process struct {
	name    string
	ar, ma  []float64
	chaotic bool
	smooth  bool // a spectrum without sharp peaks or deep valleys, which should need no warning
}

func (p process) sample(n int, seed uint64) []float64 {
	const transient = 2000
	e, x := dyn.Uniform(transient+n, -1, 1, seed), make([]float64, transient+n)
	for t := len(p.ar) + len(p.ma); t < len(x); t++ {
		if p.chaotic {
			e[t] = 1 - 2*e[t-1]*e[t-1]
		}
		for j, a := range p.ar {
			x[t] += a * x[t-1-j]
		}
		for j, b := range p.ma {
			x[t] += b * e[t-j]
		}
	}
	return x[transient:]
}

func (p process) density(f float64) float64 {
	above, below, variance := 0i, 1+0i, 1.0/3
	for j, a := range p.ar {
		below -= cmplx.Rect(a, -2*math.Pi*f*float64(j+1))
	}
	for j, b := range p.ma {
		above += cmplx.Rect(b, -2*math.Pi*f*float64(j))
	}
	if p.chaotic {
		variance = 0.5
	}
	return variance * math.Pow(cmplx.Abs(above/below), 2)
}

func resonance(radius, frequency float64) []float64 {
	return []float64{2 * radius * math.Cos(2*math.Pi*frequency), -radius * radius}
}

type design struct {
	processes       []process
	lengths, counts []int // of the segments
	windows         []func([]float64) []float64
	overlaps        []float64
	seed, repeats   uint64
}

var (
	one         = []float64{1}
	development = design{
		processes: []process{
			{name: "white", ma: one, smooth: true},
			{name: "red", ar: []float64{0.6}, ma: one, smooth: true},
			{name: "logistic", ma: one, chaotic: true, smooth: true},
			{name: "steep", ar: []float64{0.98}, ma: one},
			{name: "resonance", ar: resonance(0.97, 0.13), ma: one},
			{name: "notch", ma: []float64{1, 0.95}},
		},
		lengths: []int{32, 128}, counts: []int{2, 4, 10, 50, 400}, overlaps: []float64{0, 0.5, 0.9},
		windows: []func([]float64) []float64{nil, window.Hann}, seed: 1, repeats: 2,
	}
	heldOut = design{
		processes: []process{
			{name: "blue", ar: []float64{-0.5}, ma: one, smooth: true},
			{name: "echo", ma: []float64{1, 0, 0.4}, smooth: true},
			{name: "filtered chaos", ar: []float64{0.4}, ma: one, chaotic: true, smooth: true},
			{name: "broad peak", ar: resonance(0.7, 0.3), ma: one, smooth: true},
			{name: "narrow peak", ar: resonance(0.99, 0.21), ma: one},
			{name: "twice integrated", ar: resonance(0.9, 0), ma: one},
			{name: "moving average", ma: []float64{1, 1, 1, 1, 0.9}},
			{name: "ringing chaos", ar: resonance(0.95, 0.37), ma: []float64{1, -0.5}, chaotic: true},
		},
		lengths: []int{50, 211, 512}, counts: []int{2, 3, 7, 20, 100, 1000}, overlaps: []float64{0, 0.5, 0.75},
		windows: []func([]float64) []float64{nil, window.Hann, window.Hamming, window.Blackman}, seed: 1e6, repeats: 3,
	}
)

// each calls f with every combination of settings, and the length of series that it needs.
func (d design) each(f func(s series.PowerSettings, count, samples int)) {
	for _, n := range d.lengths {
		for _, count := range d.counts {
			for _, w := range d.windows {
				for _, share := range d.overlaps {
					overlap := int(share * float64(n))
					f(series.PowerSettings{Segment: n, Overlap: overlap, Window: w}, count, n+(count-1)*(n-overlap))
				}
			}
		}
	}
}

// The true density must lie within three errors, or a warning be given, at
// 95% of the frequencies: for each process, for each number of segments, and at
// the highest peak alone.
func TestPowerErrorsCoverTheTruth(t *testing.T) {
	d := development
	if *study {
		d = heldOut
	}
	type tally struct{ spectra, warned, covered float64 }
	tallies, seed := map[string]tally{}, d.seed
	add := func(key string, warned bool, covered float64) {
		sum := tallies[key]
		if sum.spectra++; warned {
			sum.warned++
		} else {
			sum.covered += covered
		}
		tallies[key] = sum
	}
	for _, p := range slices.Repeat(d.processes, int(d.repeats)) {
		d.each(func(s series.PowerSettings, count, samples int) {
			seed++
			got := power(t, column(p.sample(samples, seed)), s)
			truth, within := make([]float64, len(got.Power)), make([]float64, len(got.Power))
			for k, f := range got.Frequencies {
				if truth[k] = p.density(f); math.Abs(got.Power[k]-truth[k]) <= 3*got.StdErr[k] {
					within[k] = 1
				}
			}
			warned := len(got.Warnings) > 0
			keys := []string{"all", "process " + p.name, fmt.Sprintf("segments %4d", count)}
			if p.smooth {
				keys = append(keys, "smooth")
			}
			for _, key := range keys {
				add(key, warned, floats.Sum(within)/float64(len(within)))
			}
			add("peaks", warned, within[floats.MaxIdx(truth)])
		})
	}
	var lines []string
	for key, sum := range tallies {
		lines = append(lines, fmt.Sprintf("%-26s %5.0f spectra, %5.1f%% warned, %5.1f%% covered or warned, %5.1f%% of the unwarned covered", key,
			sum.spectra, 100*sum.warned/sum.spectra, 100*(sum.covered+sum.warned)/sum.spectra, 100*sum.covered/(sum.spectra-sum.warned)))
		if sum.covered+sum.warned < 0.95*sum.spectra || key == "smooth" && sum.warned > 0.05*sum.spectra {
			t.Errorf("%s: want 95%% covered or warned, and at most 5%% of smooth spectra warned", key)
		}
	}
	slices.Sort(lines)
	t.Log("\n" + strings.Join(lines, "\n"))
}

// An error that is merely huge would cover the truth too.
func TestPowerErrorsAreNotInflated(t *testing.T) {
	x := dyn.Uniform(1<<17, -1, 1, 1)
	for _, s := range []series.PowerSettings{{Segment: 1024}, {Segment: 1024, Overlap: 512, Window: window.Hann}, {Segment: 1024, Overlap: 960}} {
		got := power(t, column(x), s)
		floats.AddConst(-1.0/3, got.Power)
		ratio := floats.Norm(got.StdErr, 2) / floats.Norm(got.Power, 2)
		if t.Logf("overlap %d: StdErr is %.2f times the actual error", s.Overlap, ratio); ratio < 0.9 || ratio > 1.3 {
			t.Error("want 0.9 to 1.3")
		}
	}
}

func TestAutocorrelationOfWhiteNoiseScattersAsStated(t *testing.T) {
	within, all := 0, 0
	for seed := range uint64(100) {
		n := 50 << (seed % 8)
		correlation, err := series.Autocorrelation(process{ma: one, chaotic: seed%3 == 0}.sample(n, seed), 20)
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range correlation[1:] {
			if all++; math.Abs(r) <= 3/math.Sqrt(float64(n)) {
				within++
			}
		}
	}
	if t.Logf("%d of %d are within 3/√n", within, all); within < all*99/100 {
		t.Error("want 99%")
	}
}
