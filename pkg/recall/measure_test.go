package recall_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/pattern"
	"example.org/itinera/pkg/recall"
)

// script is a system whose outputs are a function of the time.
type script struct {
	time int
	at   func(time int) []float64
}

func (s *script) Step()             { s.time++ }
func (s *script) Output() []float64 { return s.at(s.time) }

func replay(frames ...[]float64) *script {
	return &script{at: func(time int) []float64 { return frames[min(time, len(frames)-1)] }}
}

func setOf(rows ...string) pattern.Set {
	var set pattern.Set
	for _, row := range rows {
		p := pattern.Pattern{Rows: 1, Cols: len(row)}
		for _, c := range row {
			p.Bits = append(p.Bits, c == '1')
		}
		set = append(set, p)
	}
	return set
}

func mustMeasure(t *testing.T, sys recall.System, memories pattern.Set, s recall.Settings) recall.Result {
	t.Helper()
	r, err := recall.Measure(t.Context(), sys, memories, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// wanderer returns frames near the memories and their reverses, with stays.
func wanderer(memories pattern.Set, steps int, seed uint64) [][]float64 {
	source, frames := rng.New(seed), make([][]float64, steps)
	target := memories[0]
	for k := range frames {
		if source.IntN(4) == 0 {
			if target = memories[source.IntN(len(memories))]; source.IntN(2) == 0 {
				target = target.Reverse()
			}
		}
		blur := source.Uniform(0, 0.3)
		for _, on := range target.Outputs() {
			frames[k] = append(frames[k], math.Abs(on-blur*source.Float64()))
		}
	}
	return frames
}

func TestMeasureAgainstTheDefinition(t *testing.T) {
	const transient, steps, radius = 7, 1013, 0.1
	memories := setOf("1111100000", "1000000000", "1101101101")
	for seed := range uint64(10) {
		frames := wanderer(memories, transient+steps+1, seed)
		got := mustMeasure(t, replay(frames...), memories, recall.Settings{Transient: transient, Steps: steps, Radius: radius})
		want := recall.Result{Ratios: make([]float64, 3), Reversed: make([]float64, 3), StdErr: got.StdErr}
		tracker, err := recall.NewTracker(3)
		if err != nil {
			t.Fatal(err)
		}
		for _, x := range frames[transient+1:] {
			label := -1
			for q, memory := range memories {
				d := 0.0
				for i, on := range memory.Outputs() {
					d += (x[i]*(1-on) + (1-x[i])*on) / 10
				}
				if math.Abs(d-0.5) > 0.5-radius {
					label = q
					want.Ratios[q] += 1.0 / steps
					want.Reversed[q] += math.Round(d) / steps
				}
			}
			if err := tracker.Add(label); err != nil {
				t.Fatal(err)
			}
		}
		want.Itinerary, want.Warnings = tracker.Itinerary(), got.Warnings
		if diff := cmp.Diff(want, got, nearlyEqual); diff != "" {
			t.Errorf("seed %d: %s", seed, diff)
		}
	}
}

func TestTheRadiusIsStrict(t *testing.T) {
	memories := setOf(strings.Repeat("10", 50))
	for flips, want := range map[int]float64{6: 1, 7: 0, 93: 0, 94: 1} {
		x := memories[0].Outputs()
		for i := range flips {
			x[i] = 1 - x[i]
		}
		if r := mustMeasure(t, replay(x), memories, recall.Settings{Steps: 3, Radius: 0.07}); r.Ratios[0] != want {
			t.Errorf("%d flips: ratio %v, want %v", flips, r.Ratios[0], want)
		}
	}
}

func TestRoundingAndCloseMemories(t *testing.T) {
	memories, x := setOf("1100", "1110"), []float64{0.5, 0.6, 0.49, 0.4}
	for _, c := range []struct {
		s    recall.Settings
		want []float64
	}{
		{recall.Settings{Steps: 1}, []float64{0, 0}},
		{recall.Settings{Steps: 1, Round: true}, []float64{1, 0}},
		{recall.Settings{Steps: 1, Round: true, Radius: 0.3}, []float64{1, 1}},
	} {
		if diff := cmp.Diff(c.want, mustMeasure(t, replay(x), memories, c.s).Ratios); diff != "" || x[0] != 0.5 {
			t.Errorf("%+v: outputs %v: %s", c.s, x, diff)
		}
	}
}

func TestStdErrIsTheScatterAmongRuns(t *testing.T) {
	memories := setOf("11110000", "11001100")
	var ratios, errs []float64
	for seed := range uint64(100) {
		r := mustMeasure(t, replay(wanderer(memories, 2000, seed)...), memories, recall.Settings{Steps: 1999, Radius: 0.2})
		ratios, errs = append(ratios, r.Ratios[0]), append(errs, r.StdErr[0])
	}
	if ratio := stat.StdDev(ratios, nil) / stat.Mean(errs, nil); ratio < 0.8 || ratio > 1.25 {
		t.Errorf("the scatter is %v times StdErr", ratio)
	}
}

func TestAnUnsettledRunIsReported(t *testing.T) {
	memories := setOf("1100", "1010")
	sys := &script{at: func(time int) []float64 { return memories[min(time/500, 1)].Outputs() }}
	if r := mustMeasure(t, sys, memories, recall.Settings{Steps: 1000}); len(r.Warnings) == 0 {
		t.Errorf("ratios %v ± %v with no warning", r.Ratios, r.StdErr)
	}
	if r := mustMeasure(t, sys, memories, recall.Settings{Steps: 1000}); len(r.Warnings) > 0 || r.StdErr[1] != 0 {
		t.Errorf("a held memory has StdErr %v and warnings %q", r.StdErr, r.Warnings)
	}
}

func TestMeasureRefusesBadInput(t *testing.T) {
	memories, x, ten := setOf("10"), []float64{1, 0}, recall.Settings{Steps: 10}
	for _, c := range []struct {
		sys      recall.System
		memories pattern.Set
		s        recall.Settings
		want     string
	}{
		{nil, memories, ten, "nil"},
		{(*script)(nil), memories, ten, "nil"},
		{replay(x), nil, ten, "no memories"},
		{replay(x), setOf("10", "101"), ten, "memory 1 has 3 pixels"},
		{replay(nil), pattern.Set{{}}, ten, "positive"},
		{replay(x), memories, recall.Settings{}, "Steps"},
		{replay(x), memories, recall.Settings{Steps: 1, Transient: -1}, "Transient"},
		{replay(x), memories, recall.Settings{Steps: 1, Radius: math.NaN()}, "Radius"},
		{replay(x), memories, recall.Settings{Steps: 1, Radius: 5}, "share of the pixels"},
		{replay(x, x, x[:1]), memories, ten, "1 outputs at step 2"},
	} {
		_, err := recall.Measure(t.Context(), c.sys, c.memories, c.s)
		if err == nil || !strings.HasPrefix(err.Error(), "recall: ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
	if _, err := recall.MeasureBatch(t.Context(), nil, memories, ten); err == nil {
		t.Error("a nil batch was accepted")
	}
	for _, round := range []bool{false, true} {
		for _, bad := range []float64{math.NaN(), math.Inf(1)} {
			_, err := recall.Measure(t.Context(), replay(x, x, x, []float64{1, bad}), memories, recall.Settings{Steps: 9, Round: round})
			if e, ok := errors.AsType[*dyn.DivergenceError](err); !ok || e.Step != 3 || e.Coordinate != 1 {
				t.Errorf("an output of %v gave %v", bad, err)
			}
		}
	}
}

func TestMeasureProgressAndCancellation(t *testing.T) {
	memories, sys := setOf("10"), replay([]float64{1, 0})
	var last [2]int
	mustMeasure(t, sys, memories, recall.Settings{Transient: 5, Steps: 50, Progress: func(done, total int) { last = [2]int{done, total} }})
	if last != [2]int{55, 55} || sys.time != 55 {
		t.Errorf("progress ended at %v, after %d steps", last, sys.time)
	}
	for _, transient := range []int{0, 1 << 30} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := recall.Measure(ctx, sys, memories, recall.Settings{Transient: transient, Steps: 1 << 30, Progress: func(_, _ int) { cancel() }})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}
