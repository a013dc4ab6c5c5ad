package series_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/series"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return v
}

func henonX(n int) []float64 {
	x := make([]float64, n+100)
	for t := 2; t < len(x); t++ {
		x[t] = 1 - 1.4*x[t-1]*x[t-1] + 0.3*x[t-2]
	}
	return x[100:]
}

// lorenzX is sampled every 0.01, by the midpoint rule.
func lorenzX(n int, start float64) []float64 {
	const h = 0.001
	out, x, y, z := make([]float64, n+1000), start, 1.0, 20.0
	for step := range 10 * len(out) {
		u, v, w := x+h/2*10*(y-x), y+h/2*(x*(28-z)-y), z+h/2*(x*y-8*z/3)
		x, y, z = x+h*10*(v-u), y+h*(u*(28-w)-v), z+h*(u*v-8*w/3)
		out[step/10] = x
	}
	return out[1000:]
}

func redNoise(n int, memory float64, seed uint64) []float64 {
	x, source := make([]float64, n+200), rand.New(rand.NewPCG(seed, 9))
	for t := 1; t < len(x); t++ {
		x[t] = memory*x[t-1] + source.NormFloat64()
	}
	return x[200:]
}

func ExampleChooseDelay() {
	x := make([]float64, 5000)
	for t := range x {
		x[t] = math.Sin(2*math.Pi*float64(t)/40.1) + 0.1*math.Sin(float64(t*t))
	}
	choice, err := series.ChooseDelay(context.Background(), x, series.DelaySettings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(choice.Delay, "samples, a quarter of the period")
	// Output: 10 samples, a quarter of the period
}

func ExampleChooseDim() {
	choice, err := series.ChooseDim(context.Background(), henonX(5000), series.DimSettings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("dimension", choice.Dim, "at delay", choice.Delay)
	// Output: dimension 2 at delay 1
}

// Two Gaussians of correlation ρ share −½ ln(1−ρ²) nats.
func TestMutualInformationOfGaussianNoise(t *testing.T) {
	c := must(series.ChooseDelay(t.Context(), redNoise(30000, 0.8, 1), series.DelaySettings{}))
	for i := 1; i < len(c.Lags); i++ {
		if want := -math.Log(1-math.Pow(0.8, 2*c.Lags[i])) / 2; math.Abs(c.Information[i]-want) > 0.025 {
			t.Errorf("lag %v: %.3f, want %.3f", c.Lags[i], c.Information[i], want)
		}
	}
	if c.Delay != 1 || len(c.Lags) != 21 || c.Warnings != nil {
		t.Errorf("%+v", c)
	}
}

// The usual embedding of Lorenz's x has a delay of 0.16 to 0.17, and dimension 3.
func TestLorenzEmbedding(t *testing.T) {
	for start := 1.0; start < 5; start++ {
		c := must(series.ChooseDim(t.Context(), lorenzX(10000*int(start), start), series.DimSettings{}))
		if c.Delay < 15 || c.Delay > 18 || c.Dim != 3 || !c.Unfolded || c.Warnings != nil {
			t.Errorf("%+v", c)
		}
	}
	short := must(series.ChooseDelay(t.Context(), lorenzX(10000, 1), series.DelaySettings{MaxLag: 5}))
	if !strings.Contains(fmt.Sprint(short.Warnings), "raise MaxLag") {
		t.Errorf("%+v", short)
	}
}

func TestFalseNeighborsAgainstEveryPair(t *testing.T) {
	const delay, theiler, ratio = 2, 4, 10
	x := henonX(500)
	c := must(series.ChooseDim(t.Context(), x, series.DimSettings{Delay: delay, Theiler: theiler, Ratio: ratio, MaxDim: 4}))
	for dim := 1; dim <= 4; dim++ {
		end, parted := len(x)-dim*delay, 0.0
		for i := range end {
			least, gap := math.Inf(1), 0.0
			for j := range end {
				d := 0.0
				for k := range dim {
					d = math.Hypot(d, x[i+k*delay]-x[j+k*delay])
				}
				if max(i-j, j-i) > theiler && d < least {
					least, gap = d, math.Abs(x[i+dim*delay]-x[j+dim*delay])
				}
			}
			if gap > ratio*least || math.Hypot(gap, least) > 2*stat.PopStdDev(x, nil) {
				parted++
			}
		}
		if want := parted / float64(end); c.False[dim-1] != want {
			t.Errorf("dimension %d: %v, want %v", dim, c.False[dim-1], want)
		}
	}
}

func TestWhiteNoiseNeverUnfolds(t *testing.T) {
	c := must(series.ChooseDim(t.Context(), redNoise(3000, 0, 1), series.DimSettings{}))
	if c.Unfolded || slices.Min(c.False) < 0.1 || len(c.Warnings) != 1 {
		t.Errorf("%+v", c)
	}
}

func TestChoicesNameBadInput(t *testing.T) {
	ctx, x := t.Context(), henonX(200)
	gap := slices.Clone(x)
	gap[77] = math.NaN()
	stopped, cancel := context.WithCancel(ctx)
	cancel()
	first := func(x []float64) (float64, error) { return x[0], nil }
	undefined := func([]float64) (float64, error) { return math.NaN(), nil }
	for want, errs := range map[string][]error{
		"row 77": {
			errorOf(series.ChooseDelay(ctx, gap, series.DelaySettings{})), errorOf(series.ChooseDim(ctx, gap, series.DimSettings{})),
			errorOf(series.Surrogate(ctx, gap, series.IAAFT, 0)), errorOf(series.RankTest(ctx, gap, first, series.RankSettings{})),
			errorOf(series.MatchEnds(gap)),
		},
		"canceled": {
			errorOf(series.ChooseDelay(stopped, x, series.DelaySettings{})), errorOf(series.ChooseDim(stopped, x, series.DimSettings{Delay: 1})),
			errorOf(series.Surrogate(stopped, x, series.IAAFT, 0)), errorOf(series.RankTest(stopped, x, first, series.RankSettings{})),
		},
		"Bins":       {errorOf(series.ChooseDelay(ctx, x, series.DelaySettings{Bins: 1}))},
		"MaxLag":     {errorOf(series.ChooseDelay(ctx, x, series.DelaySettings{MaxLag: 101}))},
		"MaxDim":     {errorOf(series.ChooseDim(ctx, x, series.DimSettings{MaxDim: 33}))},
		"Ratio":      {errorOf(series.ChooseDim(ctx, x, series.DimSettings{Ratio: math.NaN()}))},
		"kind":       {errorOf(series.Surrogate(ctx, x, 5, 0))},
		"Tail":       {errorOf(series.RankTest(ctx, x, first, series.RankSettings{Tail: 3}))},
		"Surrogates": {errorOf(series.RankTest(ctx, x, first, series.RankSettings{Surrogates: -1}))},
		"is nil":     {errorOf(series.RankTest(ctx, x, nil, series.RankSettings{}))},
		"no rank":    {errorOf(series.RankTest(ctx, x, undefined, series.RankSettings{}))},
	} {
		for i, err := range errs {
			if !strings.HasPrefix(fmt.Sprint(err), "series: ") || !strings.Contains(err.Error(), want) {
				t.Errorf("%s, call %d: %v", want, i, err)
			}
		}
	}
}
