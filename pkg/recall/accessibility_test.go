package recall_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/pattern"
	"example.org/itinera/pkg/recall"
)

// ramp has 0, 1, ... 8 outputs on in turn. Control freezes it, or sends it to
// the outputs of its fate.
type ramp struct {
	time   int
	held   bool
	fate   []float64
	source rng.Source
}

func (r *ramp) Step() {
	if r.source.Uint64(); !r.held {
		r.time++
	}
}

func (r *ramp) Clone() *ramp { c := *r; return &c }

func (r *ramp) Output() []float64 {
	if r.held && r.fate != nil {
		return r.fate
	}
	x := make([]float64, 8)
	for i := range r.time % 9 {
		x[i] = 0.5
	}
	return x
}

func newRamp(seed uint64) (*ramp, error) { return &ramp{source: rng.New(seed)}, nil }

func hold(r *ramp) error { r.held = true; return nil }

var rampMemories = pattern.Set{
	{Rows: 1, Cols: 8, Bits: make([]bool, 8)},
	{Rows: 1, Cols: 8, Bits: []bool{true, true, true, true, false, false, false, false}},
}

func TestNearest(t *testing.T) {
	for on, want := range map[int][]recall.Match{
		0: {{Memory: 0}},
		2: {{Memory: 0, Distance: 2}, {Memory: 1, Distance: 2}},
		5: {{Memory: 1, Distance: 1}},
		7: {{Memory: 0, Reversed: true, Distance: 1}},
	} {
		if got, err := recall.Nearest(rampMemories, (&ramp{time: on}).Output()); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%d on: got %v, %v; want %v", on, got, err, want)
		}
	}
	if _, err := recall.Nearest(rampMemories, nil); err == nil {
		t.Error("no outputs: no error")
	}
	if _, err := recall.Nearest(nil, nil); err == nil {
		t.Error("no memories: no error")
	}
}

func TestSampleCountsEveryVisitUpToTheCap(t *testing.T) {
	var distances [3][]int
	// Each orbit shows the distances 3, 4, 5, 6 and 7.
	got, err := recall.Sample(t.Context(), newRamp, rampMemories[0], func(start recall.Start[*ramp]) error {
		distances[start.Bin] = append(distances[start.Bin], start.Distance)
		start.System.Step() // which must not move the orbit
		return nil
	}, recall.SampleSettings{Bins: []recall.Bin{{Lower: 3, Upper: 5}, {Lower: 4, Upper: 9}, {Lower: 0, Upper: 3}}, Starts: 5, Transient: 2, Steps: 5, MaxOrbits: 4})
	want := []recall.SampleCount{
		{Bin: recall.Bin{Lower: 3, Upper: 5}, Starts: 5, Orbits: 3, Steps: 11},
		{Bin: recall.Bin{Lower: 4, Upper: 9}, Starts: 5, Orbits: 2, Steps: 7},
		{Bin: recall.Bin{Lower: 0, Upper: 3}, Steps: 20},
	}
	if err != nil || !reflect.DeepEqual(got.Bins, want) || !reflect.DeepEqual(distances, [3][]int{{3, 4, 3, 4, 3}, {4, 5, 6, 7, 4}}) {
		t.Errorf("got %v, %v, %v", got, distances, err)
	}
	if len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "0–3 has only 0 of 5") {
		t.Errorf("warnings: %q", got.Warnings)
	}
}

func TestSampleTakesOnlyAcceptedStates(t *testing.T) {
	var asked, taken []int
	odd := func(outputs []float64) bool {
		distance, err := rampMemories[0].Distance(outputs)
		asked = append(asked, distance)
		return err == nil && distance%2 == 1
	}
	// Each orbit shows the distances 3, 4, 5, 6 and 7.
	bin := recall.Bin{Lower: 4, Upper: 7}
	got, err := recall.Sample(t.Context(), newRamp, rampMemories[0], func(start recall.Start[*ramp]) error {
		taken = append(taken, start.Distance)
		return nil
	}, recall.SampleSettings{Bins: []recall.Bin{bin}, Accept: odd, Starts: 2, Transient: 2, Steps: 5})
	want := []recall.SampleCount{{Bin: bin, Starts: 2, Orbits: 2, Steps: 8}}
	if err != nil || !reflect.DeepEqual(got.Bins, want) || !reflect.DeepEqual([][]int{asked, taken}, [][]int{{4, 5, 6, 4, 5}, {5, 5}}) {
		t.Errorf("got %v, %v after asking about %v and taking %v", got, err, asked, taken)
	}
}

func TestAccessibilitySplitsTiesAndCountsReverses(t *testing.T) {
	s := recall.AccessibilitySettings{Steps: 3, Sample: recall.SampleSettings{Bins: []recall.Bin{{Lower: 0, Upper: 9}}, Starts: 90, Steps: 9}}
	// With 0 to 8 on, the nearest is 0, 0, a tie, 1, 1, 1, a tie, and twice the reverse of 0.
	for ignore, ninths := range map[bool][4]float64{false: {5, 4, 6, 2.5}, true: {2.5, 6.5, 7, 0}} {
		s.IgnoreReverse = ignore
		result, err := recall.Accessibility(t.Context(), newRamp, hold, rampMemories, s)
		if err != nil || result.Warnings != nil {
			t.Fatal(result.Warnings, err)
		}
		bin := result.Bins[0]
		for k, share := range append(bin.Shares, bin.Spurious, bin.Reversed) {
			if math.Abs(share.Value-ninths[k]/9) > 1e-12 || share.StdErr > 1e-8 || !(share.Lower <= share.Value && share.Value < share.Upper) {
				t.Errorf("IgnoreReverse %v, share %d: got %+v, want %v/9", ignore, k, share, ninths[k])
			}
		}
	}
}

// gamble ends on memory 1 with probability p: by one draw for the whole orbit,
// or by one for each start.
func gamble(t *testing.T, p float64, wholeOrbit bool, s recall.SampleSettings) recall.AccessibilityResult {
	t.Helper()
	draw := func(r *ramp) {
		if r.fate = rampMemories[0].Outputs(); r.source.Float64() < p {
			r.fate = rampMemories[1].Outputs()
		}
	}
	result, err := recall.Accessibility(t.Context(), func(seed uint64) (*ramp, error) {
		r := &ramp{source: rng.New(seed)}
		draw(r)
		return r, nil
	}, func(r *ramp) error {
		if !wholeOrbit {
			draw(r)
		}
		return hold(r)
	}, rampMemories, recall.AccessibilitySettings{Steps: 1, Sample: s})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// A binomial interval would cover under half of the time in the clustered case.
func TestIntervalsCoverWhateverTheClustering(t *testing.T) {
	const runs, p = 300, 0.3
	for wholeOrbit, independent := range map[bool]float64{true: 20, false: 200} {
		covered, width := 0, 0.0
		for seed := range uint64(runs) {
			share := gamble(t, p, wholeOrbit, recall.SampleSettings{Bins: []recall.Bin{{Lower: 0, Upper: 9}}, Starts: 200, Steps: 10, Seed: seed}).Bins[0].Shares[1]
			if share.Lower <= p && p <= share.Upper {
				covered++
			}
			width += (share.Upper - share.Lower) / runs
		}
		normal := 2 * 1.96 * math.Sqrt(p*(1-p)/independent)
		if covered < 0.92*runs || width > 1.25*normal {
			t.Errorf("whole orbits %v: %d of %d cover, with width %.3f against %.3f", wholeOrbit, covered, runs, width, normal)
		}
	}
}

func TestIntervalsWithLittleToGoOn(t *testing.T) {
	s := recall.SampleSettings{Bins: []recall.Bin{{Lower: 0, Upper: 9}}, Starts: 20, Steps: 1}
	// Clopper and Pearson's limit for 0 of 20.
	if got := gamble(t, 0, true, s).Bins[0].Shares[1]; got.Lower != 0 || math.Abs(got.Upper-(1-math.Pow(0.025, 1.0/20))) > 1e-9 {
		t.Errorf("0 of 20: got %+v", got)
	}
	s.Steps = 20
	if got := gamble(t, 0.5, false, s); got.Bins[0].Shares[1].Lower != 0 || got.Bins[0].Shares[1].Upper != 1 || len(got.Warnings) != 1 {
		t.Errorf("one orbit: got %+v", got)
	}
	s.Bins, s.Steps = []recall.Bin{{Lower: 8, Upper: 9}}, 3
	if got := gamble(t, 0.5, false, s); !math.IsNaN(got.Bins[0].Shares[1].Value) || len(got.Warnings) != 1 {
		t.Errorf("no starts: got %+v", got)
	}
}

func TestAccessibilityRefusesBadInput(t *testing.T) {
	type call struct {
		ctx      context.Context
		newOrbit func(uint64) (*ramp, error)
		switchOn func(*ramp) error
		memories pattern.Set
		recall.AccessibilitySettings
	}
	run := func(change func(*call)) error {
		c := call{t.Context(), newRamp, hold, rampMemories, recall.AccessibilitySettings{
			Steps: 1, Sample: recall.SampleSettings{Bins: []recall.Bin{{Lower: 1, Upper: 9}}, Starts: 9, Steps: 9},
		}}
		change(&c)
		_, err := recall.Accessibility(c.ctx, c.newOrbit, c.switchOn, c.memories, c.AccessibilitySettings)
		return err
	}
	for want, change := range map[string]func(*call){
		"newOrbit":      func(c *call) { c.newOrbit = nil },
		"switchOn":      func(c *call) { c.switchOn = nil },
		"system is nil": func(c *call) { c.newOrbit = func(uint64) (*ramp, error) { return nil, nil } },
		"no orbit":      func(c *call) { c.newOrbit = func(uint64) (*ramp, error) { return nil, errors.New("no orbit") } },
		"no control":    func(c *call) { c.switchOn = func(*ramp) error { return errors.New("no control") } },
		"empty":         func(c *call) { c.memories = nil },
		"8 outputs":     func(c *call) { c.memories = pattern.Set{{Rows: 1, Cols: 2, Bits: make([]bool, 2)}} },
		"Reference":     func(c *call) { c.Reference = 2 },
		"Confidence":    func(c *call) { c.Confidence = math.NaN() },
		"under control": func(c *call) { c.Steps = 0 },
		"Starts":        func(c *call) { c.Sample = recall.SampleSettings{} },
		"Bins[0]":       func(c *call) { c.Sample.Bins[0].Upper = 1 },
	} {
		if err := run(change); err == nil || !strings.HasPrefix(err.Error(), "recall: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	lost := []float64{0, math.NaN(), 0, 0, 0, 0, 0, 0}
	for _, free := range []bool{false, true} {
		err := run(func(c *call) { c.newOrbit = func(uint64) (*ramp, error) { return &ramp{held: free, fate: lost}, nil } })
		if _, ok := errors.AsType[*dyn.DivergenceError](err); !ok {
			t.Errorf("NaN while free %v: got %v", free, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := run(func(c *call) {
		c.ctx, c.Steps, c.switchOn = ctx, math.MaxInt, func(*ramp) error { cancel(); return nil }
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}
