package lyapunov_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/lyapunov"
)

// The logistic map at r = 4 has the exponent ln 2 = 0.693.
func ExampleFromSeries() {
	x := []float64{0.3}
	for t := range 5000 {
		x = append(x, 4*x[t]*(1-x[t]))
	}
	r, err := lyapunov.FromSeries(context.Background(), x, lyapunov.SeriesSettings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f ± %.2f in dimension %d; chaotic: %v\n", r.Value, r.StdErr, r.Settings.Dim, r.Chaotic)
	// Output: 0.69 ± 0.02 in dimension 1; chaotic: true
}

func (s signal) sample(n int) []float64 { return s.draw(rand.New(rand.NewPCG(3, 4)), n) }

func TestTheDivergenceCurveAgainstEveryPair(t *testing.T) {
	const delay, theiler, horizon, radius = 2, 7, 6, 0.05
	x := henonX.sample(400)
	distance := func(i, j int) float64 { return math.Hypot(x[i]-x[j], x[i+delay]-x[j+delay]) }
	for method, most := range map[lyapunov.SeriesMethod]int{lyapunov.Rosenstein: 1, lyapunov.Kantz: 8} {
		want, references, end := make([]float64, horizon+1), 0.0, len(x)-delay-horizon
		for i := range end {
			var near []int
			for j := range end {
				if max(i-j, j-i) > theiler && distance(i, j) < radius {
					near = append(near, j)
				}
			}
			slices.SortFunc(near, func(a, b int) int { return int(math.Copysign(1, distance(i, a)-distance(i, b))) })
			if near = near[:min(len(near), most)]; len(near) == 0 {
				continue
			}
			references++
			for k := range want {
				sum := 0.0
				for _, j := range near {
					sum += distance(i+k, j+k)
				}
				want[k] += math.Log(sum / float64(len(near)))
			}
		}
		floats.Scale(1/references, want)
		r := must(lyapunov.FromSeries(t.Context(), x, lyapunov.SeriesSettings{
			Method: method, Dim: 2, Delay: delay, Theiler: theiler, Horizon: horizon, Radius: radius, FitFrom: 2, FitTo: 3,
		}))
		wantClose(t, method.String(), r.LogDistances, want, 1e-10)
		wantClose(t, "the line", []float64{r.Value, r.Intercept + 2*r.Value}, []float64{want[3] - want[2], want[2]}, 1e-10)
	}
}

func TestSeriesUnits(t *testing.T) {
	x := henonX.sample(3000)
	plain := henonX.estimate(t, x, lyapunov.Rosenstein)
	for _, unit := range []float64{1e-200, -3, 1e200} {
		y := slices.Clone(x)
		floats.AddConst(1000, y)
		floats.Scale(unit, y)
		r := must(lyapunov.FromSeries(t.Context(), y, lyapunov.SeriesSettings{Interval: 0.1}))
		again := must(lyapunov.FromSeries(t.Context(), y, r.Settings))
		wantClose(t, fmt.Sprint("unit ", unit),
			[]float64{r.Value / 10, r.StdErr / 10, r.Settings.FitTo * 10, r.Intercept - math.Log(math.Abs(unit)), again.Value / 10},
			[]float64{plain.Value, plain.StdErr, plain.Settings.FitTo, plain.Intercept, plain.Value}, 1e-6)
	}
}

func TestSpoiltSeriesSayWhatIsWrong(t *testing.T) {
	growing := tones("growing", 9).through("tone", func(_ *rand.Rand, x []float64, _ float64) {
		for t := range x {
			x[t] *= math.Exp(float64(t) / 80)
		}
	})
	for _, c := range []struct {
		signal
		warning string
		chaotic bool
	}{
		{henonX.pasted(2), "exact copies", true},
		{henonX.rounded(4), "different values", false},
		{henonX.filled("held", 0.02, held), "equal the one before", true},
		{henonX.filled("zeros", 0.01, func(float64) float64 { return 0 }), "exactly 0 in", true},
		{henonX.filled("marked", 0.001, func(float64) float64 { return -999 }), "-999 in row", true},
		{logisticSignal(3.5), "periodic", false},
		{logisticSignal(3.2), "periodic", false},
		{autoregressive("white noise"), "no chaos is claimed", false},
		{growing, "the whole series grows", false},
	} {
		r := c.estimate(t, c.sample(2000), lyapunov.Rosenstein)
		if !strings.Contains(fmt.Sprint(r.Warnings), c.warning) || r.Chaotic && !c.chaotic || r.Chaotic == math.IsNaN(r.Value) {
			t.Errorf("%s: %v, chaotic %v, %q", c.name, r.Value, r.Chaotic, r.Warnings)
		}
	}
}

func TestARangeThatIsSetIsFittedButJudged(t *testing.T) {
	r := must(lyapunov.FromSeries(t.Context(), autoregressive("", 0.9).sample(3000), lyapunov.SeriesSettings{FitTo: 8}))
	if !(r.Value > 0.1) || r.Chaotic || !strings.Contains(fmt.Sprint(r.Warnings), "not straight") {
		t.Errorf("%v, chaotic %v, %q", r.Value, r.Chaotic, r.Warnings)
	}
}

// Noise through a narrow filter is smooth, so its neighbours part steadily at first.
func TestFilteredNoiseIsNeverSilentlyChaotic(t *testing.T) {
	source, runs, fooled := rand.New(rand.NewPCG(7, 8)), 6, 0
	if *seriesStudy != "" {
		runs = 100
	}
	for range runs {
		x := autoregressive("white noise").draw(source, 5000)
		for range 4 {
			for i := 2; i < len(x); i++ {
				x[i] += 1.8*x[i-1] - 0.92*x[i-2]
			}
		}
		if r := must(lyapunov.FromSeries(t.Context(), x[1000:], lyapunov.SeriesSettings{})); r.Chaotic {
			t.Errorf("with the default range, the exponent is %v", r.Value)
		}
		if r := must(lyapunov.FromSeries(t.Context(), x[1000:], lyapunov.SeriesSettings{FitFrom: 1})); r.Chaotic {
			if fooled++; !strings.Contains(fmt.Sprint(r.Warnings), "raise FitFrom") {
				t.Errorf("an early range gives %v, and the warnings %q", r.Value, r.Warnings)
			}
		}
	}
	if t.Logf("an early range is fooled in %d of %d", fooled, runs); fooled == 0 {
		t.Error("so the warning was not tested")
	}
}

func TestFromSeriesNamesBadInput(t *testing.T) {
	x := henonX.sample(300)
	gap := slices.Clone(x)
	gap[123] = math.NaN()
	for want, x := range map[string][]float64{"row 123": gap, "length": nil, "at least 50": x[:9], "constant": make([]float64, 99)} {
		if _, err := lyapunov.FromSeries(t.Context(), x, lyapunov.SeriesSettings{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
	for want, s := range map[string]lyapunov.SeriesSettings{
		"Interval is NaN": {Interval: math.NaN()}, "overflow": {Interval: 1e-320}, "Dim is 33": {Dim: 33}, "Delay is -1": {Delay: -1},
		"too few for Dim": {Dim: 9, Delay: 40}, "Theiler": {Theiler: 200}, "raise Radius": {Radius: 1e-9}, "Method": {Method: 2},
		"after FitFrom": {FitFrom: 3, FitTo: 2}, "must reach": {Horizon: 2, FitTo: 3}, "half the series": {FitTo: 200},
		"enclose 0": {FitFrom: 1.2, FitTo: 1.8},
	} {
		_, err := lyapunov.FromSeries(t.Context(), x, s)
		if !strings.Contains(fmt.Sprint(err), want) || strings.Count(err.Error(), "lyapunov: ") != 1 {
			t.Errorf("%s: %v", want, err)
		}
	}
}

func TestFromSeriesReportsProgressAndStops(t *testing.T) {
	x, finished := henonX.sample(1000), false
	must(lyapunov.FromSeries(t.Context(), x, lyapunov.SeriesSettings{Progress: func(done, total int) { finished = done == total }}))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := lyapunov.FromSeries(ctx, x, lyapunov.SeriesSettings{Progress: func(int, int) { cancel() }})
	if !finished || !errors.Is(err, context.Canceled) {
		t.Error(finished, err)
	}
}

// Few values, long runs and tiny series are where a search may come up empty.
func TestOddSeriesGiveAResultOrAnError(t *testing.T) {
	source := rand.New(rand.NewPCG(5, 6))
	for trial := range 300 {
		x, levels, change := make([]float64, 50+source.IntN(200)), 2+source.IntN(1+trial%7*trial), source.Float64()
		for i := 1; i < len(x); i++ {
			if x[i] = x[i-1]; source.Float64() < change*change {
				x[i] = float64(source.IntN(levels))
			}
		}
		r, err := lyapunov.FromSeries(t.Context(), x, lyapunov.SeriesSettings{Method: bothMethods[trial%2], Dim: trial % 5, Delay: trial % 3})
		if sum := floats.Sum(r.LogDistances); err == nil && (math.IsNaN(sum-sum) || len(r.Warnings) == 0) {
			t.Errorf("trial %d: %+v", trial, r)
		}
	}
}

func BenchmarkFromSeries(b *testing.B) {
	for _, s := range []signal{henonX, lorenzX, tones("sine", 40).noisy(0.05), autoregressive("white noise")} {
		for _, n := range []int{1e5, 1e6} {
			for _, method := range bothMethods {
				b.Run(fmt.Sprintf("%s/%d/%v", s.name, n, method), func(b *testing.B) {
					x, r := s.sample(n), lyapunov.SeriesResult{}
					for b.Loop() {
						r = must(lyapunov.FromSeries(b.Context(), x, lyapunov.SeriesSettings{Method: method, Interval: s.interval}))
					}
					b.ReportMetric(r.Value, "exponent")
				})
			}
		}
	}
}
