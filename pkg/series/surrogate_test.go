package series_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/series"
)

// asymmetry is zero, on average, for a process that looks the same backwards.
func asymmetry(x []float64) (float64, error) {
	sum := 0.0
	for t := 1; t < len(x); t++ {
		step := x[t] - x[t-1]
		sum += step * step * step
	}
	return sum / float64(len(x)-1), nil
}

// Linear Gaussian noise looks the same backwards. The Hénon map does not.
func ExampleRankTest() {
	test, err := series.RankTest(context.Background(), henonX(1000), asymmetry, series.RankSettings{Surrogates: 99, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("rank", test.Rank, "of 100, P =", test.P)
	// Output: rank 1 of 100, P = 0.02
}

func TestSurrogatesKeepWhatTheyPromise(t *testing.T) {
	for _, n := range []int{1000, 1001, 1009} { // even, odd, and a prime
		x := henonX(n)
		floats.AddConst(5, x)
		want := power(t, column(x), series.PowerSettings{}).Power
		for kind, tolerance := range map[series.SurrogateKind]float64{series.RandomPhases: 1e-10, series.IAAFT: 0.05} {
			y := must(series.Surrogate(t.Context(), x, kind, 7))
			got := power(t, column(y), series.PowerSettings{}).Power
			if miss := floats.Distance(got, want, 2) / floats.Norm(want, 2); miss > tolerance {
				t.Errorf("%v, %d samples: the periodogram is off by %.2g", kind, n, miss)
			}
			if math.Abs(stat.Mean(y, nil)-stat.Mean(x, nil)) > 1e-12 || math.Abs(stat.Correlation(x, y, nil)) > 0.3 {
				t.Errorf("%v, %d samples: the mean has changed, or the order has not", kind, n)
			}
			if same := slices.Equal(slices.Sorted(slices.Values(x)), slices.Sorted(slices.Values(y))); same != (kind == series.IAAFT) {
				t.Errorf("%v, %d samples: the same values: %v", kind, n, same)
			}
			if !slices.Equal(y, must(series.Surrogate(t.Context(), x, kind, 7))) || slices.Equal(y, must(series.Surrogate(t.Context(), x, kind, 8))) {
				t.Errorf("%v, %d samples: the seed does not decide the surrogate", kind, n)
			}
		}
	}
}

func TestRankTestRejectsItsNullAtTheStatedRate(t *testing.T) {
	trials := 100
	if *study {
		trials = 1000
	}
	for _, kind := range []series.SurrogateKind{series.RandomPhases, series.IAAFT} {
		rejected := 0.0
		for seed := range uint64(trials) {
			x := redNoise(256, 0.6, seed)
			if kind == series.IAAFT {
				for t, v := range x {
					x[t] = math.Exp(v / 3)
				}
			}
			if must(series.RankTest(t.Context(), x, asymmetry, series.RankSettings{Kind: kind, Surrogates: 19, Seed: seed})).P <= 0.1 {
				rejected++
			}
		}
		n := float64(trials)
		if t.Logf("%v: %v of %v at P ≤ 0.1", kind, rejected, n); math.Abs(rejected-0.1*n) > 3*math.Sqrt(0.09*n) {
			t.Fail()
		}
	}
}

func TestRanksAndTies(t *testing.T) {
	for tail, want := range map[series.Tail]float64{series.LowerTail: 0.3, series.UpperTail: 0.9, series.BothTails: 0.6} {
		values := []float64{2, 9, 1, 2, 3, 4, 5, 6, 7, 8}
		next := func([]float64) (v float64, _ error) {
			v, values = values[0], values[1:]
			return v, nil
		}
		r := must(series.RankTest(t.Context(), henonX(64), next, series.RankSettings{Surrogates: 9, Tail: tail}))
		if r.P != want || r.Rank != 2 || r.Value != 2 {
			t.Errorf("tail %d: %+v", tail, r)
		}
	}
}

func TestEndsThatDoNotMeet(t *testing.T) {
	x := lorenzX(4000, 1)
	warned := func(x []float64) bool {
		r := must(series.RankTest(t.Context(), x, asymmetry, series.RankSettings{Surrogates: 1}))
		return strings.Contains(fmt.Sprint(r.Warnings), "MatchEnds")
	}
	if trimmed := must(series.MatchEnds(x)); !warned(x) || warned(trimmed) || len(trimmed) < 3200 {
		t.Error(warned(x), warned(trimmed), len(trimmed))
	}
}

func BenchmarkSurrogate(b *testing.B) {
	for _, kind := range []series.SurrogateKind{series.RandomPhases, series.IAAFT} {
		for _, n := range []int{1e5, 1e6} {
			b.Run(fmt.Sprint(kind, "/", n), func(b *testing.B) {
				x := henonX(n)
				for b.Loop() {
					must(series.Surrogate(b.Context(), x, kind, 1))
				}
			})
		}
	}
}
