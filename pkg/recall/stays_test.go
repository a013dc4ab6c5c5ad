package recall_test

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/pattern"
	"example.org/itinera/pkg/recall"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func track(t *testing.T, rule recall.StayRule, labels []int) recall.Itinerary {
	t.Helper()
	tracker := must(recall.NewTracker(2))
	tracker.Stays = rule
	for _, label := range labels {
		if err := tracker.Add(label); err != nil {
			t.Fatal(err)
		}
		tracker.Itinerary() // which must change nothing
	}
	return tracker.Itinerary()
}

func TestEachRuleOnAShortSequence(t *testing.T) {
	//              0   1  2   3  4  5   6   7  8   9  10  11 12  13 14  15
	labels := []int{-1, 0, -1, 0, 1, -1, -1, 1, -1, -1, -1, 1, -1, 0, -1, -1}
	for rule, want := range map[recall.StayRule][]recall.Stay{
		{Keep: true}:                  {{0, 1, 1, true}, {0, 3, 1, true}, {1, 4, 1, true}, {1, 7, 1, true}, {1, 11, 1, true}, {0, 13, 1, true}},
		{Keep: true, Gap: 1}:          {{0, 1, 3, false}, {1, 4, 1, true}, {1, 7, 1, true}, {1, 11, 1, true}, {0, 13, 1, true}},
		{Keep: true, Gap: 2}:          {{0, 1, 3, false}, {1, 4, 4, true}, {1, 11, 1, true}, {0, 13, 1, false}},
		{Keep: true, UntilNext: true}: {{0, 1, 3, false}, {1, 4, 9, true}, {0, 13, 3, false}},
	} {
		it := track(t, rule, labels)
		moves := it.Transitions[0][0] + it.Transitions[0][1] + it.Transitions[1][0] + it.Transitions[1][1]
		if diff := cmp.Diff(want, it.Stays); diff != "" || it.Residences[1].Steps != 3 || moves != len(want)-1 {
			t.Errorf("%+v: %+v\n%s", rule, it, diff)
		}
	}
	tracker := must(recall.NewTracker(1))
	if tracker.Stays = (recall.StayRule{Gap: 1, UntilNext: true}); tracker.Add(0) == nil {
		t.Error("two rules at once were accepted")
	}
}

// The orbit swings between a memory and its reverse by way of neither, for a geometric number of swings.
func TestSwingsDoNotEndAStay(t *testing.T) {
	memories, source := setOf("1100", "1010"), rng.New(1)
	frames, labels := [][]float64{{0, 0, 0, 0}}, []int{}
	for stay := range 600 {
		q := stay % 2
		for range geometric(20).draw(&source) {
			frames = append(frames, memories[q].Outputs(), frames[0], memories[q].Reverse().Outputs(), frames[0])
			labels = append(labels, q, -1, q, -1)
		}
	}
	for rule, want := range map[recall.StayRule]float64{{}: 1, {Gap: 1, Keep: true}: 79, {UntilNext: true, Keep: true}: 80} {
		r := mustMeasure(t, replay(frames...), memories, recall.Settings{Steps: len(labels), Stays: rule})
		if stay := r.Residences[0]; math.Abs(stay.Mean-want) > 3*stay.StdErr || stay.StdErr > 6 || r.Ratios[0]+r.Ratios[1] != 0.5 {
			t.Errorf("%+v: the stays are %+v, and the ratios %v", rule, stay, r.Ratios)
		}
		if diff := cmp.Diff(track(t, rule, labels), r.Itinerary); diff != "" {
			t.Errorf("%+v: %s", rule, diff)
		}
	}
}

func TestOverlapsForAnyWeightsAndLevels(t *testing.T) {
	memories := must(pattern.Random(pattern.RandomSettings{Count: 3, Rows: 4, Cols: 5, On: 7, Seed: 1}))
	hebbian := network.Hebbian(memories, 0.05)
	for _, weights := range []network.Weights{hebbian, hebbian.Diluted(0.5, 1), network.Sum(hebbian, network.Sequence(memories, 0.02))} {
		for _, activation := range []network.Activation{{}, network.Tanh()} {
			c := network.Config{Weights: weights, Kr: 0.5, Alpha: 0.1, Epsilon: 0.3, Activation: activation, Start: network.Signs(memories[1])}
			net := must(network.New(c))
			series := must(recall.Overlaps(t.Context(), net.Clone(), memories, recall.OverlapSettings{Samples: 4, Every: 3}))
			for k, time := range series.Times {
				net.Advance(int(time) - net.Time())
				x := net.Output()
				if off, _ := net.OutputLevels(); off == 0 {
					floats.Scale(2, x)
					floats.AddConst(-1, x)
				}
				for q, memory := range memories {
					if got, want := series.Values.At(k, q), floats.Dot(network.Signs(memory), x)/20; math.Abs(got-want) > 1e-14 || int(time) != 3*k {
						t.Errorf("at time %v the overlap with %d is %v, want %v", time, q, got, want)
					}
				}
			}
		}
	}
}

func TestRecallUnderOtherLevels(t *testing.T) {
	memories := setOf("11110000", "11001100", "10101010")
	c := network.Config{Weights: network.Sequence(memories, 1), Activation: network.Heaviside(-2, 2), Start: network.Signs(memories[0])}
	logistic := c
	logistic.Activation, logistic.Epsilon = network.Activation{}, 0.01
	results := must(recall.MeasureBatch(t.Context(), must(network.NewBatch([]network.Config{logistic, c})), memories, recall.Settings{Steps: 300}))
	for _, r := range append(results, mustMeasure(t, must(network.New(c)), memories, recall.Settings{Steps: 300})) {
		if !slices.Equal(r.Ratios, []float64{1.0 / 3, 1.0 / 3, 1.0 / 3}) || r.Transitions[1][2] != 100 || r.Warnings != nil {
			t.Errorf("got %+v", r)
		}
	}
}

// Of the orbits of the tent map with slope 2.2, a share 2/2.2 stays in [0, 1] at each step.
func TestLifetimesOfTheOpenTentMap(t *testing.T) {
	tent := dyn.Map{Dim: 1, Func: func(dst, x, _ []float64) { dst[0] = 2.2 * min(x[0], 1-x[0]) }}
	r := must(recall.Lifetimes(t.Context(), func(seed uint64) (*dyn.Orbit, error) { return tent.Start(dyn.Uniform(1, 0, 1, seed)) },
		recall.LifetimeSettings{Orbits: 4000, Limit: 10, Ended: func(x []float64) bool { return x[0] > 1 }}))
	times, shares := r.Survival()
	if math.Abs(r.Mean-11) > 3*r.StdErr || r.StdErr > 0.3 || r.Median != 8 || len(r.Warnings) != 1 ||
		times[10] != 10 || math.Abs(shares[10]-math.Pow(2/2.2, 10)) > 0.025 || shares[10] != float64(r.Censored)/4000 {
		t.Errorf("the mean is %v ± %v, the median %v and the survival %v: %q", r.Mean, r.StdErr, r.Median, shares, r.Warnings)
	}
}

func TestATransientEndsOnACycle(t *testing.T) {
	// From 20 down to 2 in 18 steps, and then round 2, 1, 0.
	descent := dyn.Map{Dim: 1, Func: func(dst, x, _ []float64) {
		if dst[0] = x[0] - 1; dst[0] < 0 {
			dst[0] = 2
		}
	}}
	for _, c := range []struct {
		limit, maxPeriod int
		want             dyn.Passage
	}{{100, 0, dyn.Passage{Steps: 18, Reached: true}}, {18, 3, dyn.Passage{Steps: 18, Reached: true}}, {17, 0, dyn.Passage{Steps: 17}}, {100, 2, dyn.Passage{Steps: 100}}} {
		r := must(recall.Lifetimes(t.Context(), func(uint64) (*dyn.Orbit, error) { return descent.Start([]float64{20}) },
			recall.LifetimeSettings{Orbits: 1, Limit: c.limit, MaxPeriod: c.maxPeriod}))
		if r.Orbits[0] != c.want {
			t.Errorf("%+v: got %+v", c, r)
		}
	}
}
