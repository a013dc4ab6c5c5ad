package capture_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/data"
	"example.org/itinera/pkg/capture"
	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/network"
	"example.org/itinera/pkg/pattern"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type (
	onMaps     = map[string]control.MapController
	onNetworks = map[string]control.Controller
)

// replacing is a user's controller, which puts another map in place of the free one.
type replacing string

func (r replacing) Map(dyn.Map) (dyn.Map, error)                  { return dyn.Parse(string(r)) }
func (replacing) Start(_ dyn.Map, x []float64) ([]float64, error) { return x, nil }

var (
	still  = must(dyn.Parse("x' = x"))
	origin = mat.NewDense(1, 1, nil)
	shapes = must(data.Patterns("targeting"))
)

func at(x ...float64) func(uint64) []float64 { return func(uint64) []float64 { return x } }
func uniform(seed uint64) []float64          { return dyn.Uniform(1, 0, 1, seed) }

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}

func TestATrialCountsItsStepsAndPushes(t *testing.T) {
	trial := func(rule replacing, start float64, steps, hold int) capture.Trial {
		return must(capture.OnMap(t.Context(), still, at(start), onMaps{"": rule}, capture.Near(origin, 1),
			capture.Settings{Starts: 1, Steps: steps, Hold: hold}))[0].Trials[0]
	}
	// From 8 the orbit is 4, 2, 1, ½ and ¼, and each push equals the new point.
	for _, c := range []struct{ got, want capture.Trial }{
		{trial("x' = x/2", 8, 5, 2), capture.Trial{Captured: true, Time: 3, Effort: 7, Upkeep: 0.375}},
		{trial("x' = x/2", 8, 4, 0), capture.Trial{Captured: true, Time: 3, Effort: 7, Upkeep: 0.75}},
		{trial("x' = x/2", 1, 1, 0), capture.Trial{Captured: true, Upkeep: 0.5}},
		{trial("x' = max(x - 1, 0)", 3, 4, 1), capture.Trial{Captured: true, Time: 2, Effort: 2}},
		// It leaves the target, at −1, for 2, and comes back at 0.
		{trial("x' = (x - 2)*x*2/3", -1, 4, 1), capture.Trial{Captured: true, Time: 2, Effort: 5}},
	} {
		if c.got != c.want {
			t.Errorf("got %+v, want %+v", c.got, c.want)
		}
	}
	for k, got := range []capture.Trial{trial("x' = x/2", 8, 4, 3), trial("x' = 2*x", 0.25, 3, 1), trial("x' = x^2", 2, 50, 0)} {
		if got.Captured || got.Escaped != (k == 2) || got.Time != -1 || !math.IsNaN(got.Effort) || !math.IsNaN(got.Upkeep) {
			t.Errorf("case %d: %+v", k, got)
		}
	}
}

// The starts below ¼ are taken to 0 in one push, which is uniform on (0, ¼).
func TestErrorsCoverTheTrueValues(t *testing.T) {
	const runs, starts = 300, 200
	covered := 0.0
	var shares, efforts float64 // sums of squared scores
	for seed := range uint64(runs) {
		r := must(capture.OnMap(t.Context(), still, uniform, onMaps{"": replacing("x' = x*min(floor(4*x), 1)")}, capture.Near(origin, 1e-12),
			capture.Settings{Starts: starts, Steps: 4, Seed: seed}))[0]
		if r.Captured.Lower < 0.25 && 0.25 < r.Captured.Upper {
			covered++
		}
		share, effort := (r.Captured.Value-0.25)/r.Captured.StdErr, (r.Effort.Value-0.125)/r.Effort.StdErr
		shares, efforts = shares+share*share, efforts+effort*effort
	}
	wantNear(t, "the coverage", covered/runs, 0.96, 0.035)
	wantNear(t, "the variance of the share's score", shares/runs, 1, 0.3)
	wantNear(t, "the variance of the effort's score", efforts/runs, 1, 0.3)
}

// At r = 4 the density at the fixed point ¾ is 4/(π√3), and the push is 32/3 of the
// distance from it. An orbit enters that window at half the rate at which it is in
// it, since the multiplier is −2.
func TestOGYWaitsAsTheInvariantDensitySays(t *testing.T) {
	const limit = 0.02
	m, fixed := must(dyn.Parse("x' = min(r*x*(1 - x), 1); r = 4")), mat.NewDense(1, 1, []float64{0.75})
	results := must(capture.OnMap(t.Context(), m, uniform, onMaps{"free": nil, "OGY": control.OGY{Cycle: fixed, Param: "r", Limit: limit}},
		capture.Near(fixed, limit*3/32), capture.Settings{Starts: 400, Transient: 20, Steps: 9000, Hold: 50}))
	ogy, free := results[0], results[1]
	wantNear(t, "the time", ogy.Time.Value, 1/(limit*3/32*4/(math.Pi*math.Sqrt(3))), 3*ogy.Time.StdErr)
	wantNear(t, "the upkeep", ogy.Upkeep.Value, 0, 1e-12)
	if ogy.Name != "OGY" || ogy.Captured.Value != 1 || ogy.Warnings != nil {
		t.Errorf("%s captured %v, with the warnings %q", ogy.Name, ogy.Captured, ogy.Warnings)
	}
	wantNear(t, "the upper end for no capture", free.Captured.Upper, 1-math.Pow(0.025, 1.0/400), 1e-9)
	if free.Captured.Value != 0 || !math.IsNaN(free.Time.Value) {
		t.Errorf("the free map has %+v and %+v", free.Captured, free.Time)
	}
}

func TestDistancesAndPushesGoRoundACircle(t *testing.T) {
	got := must(capture.OnMap(t.Context(), must(dyn.Parse("x' = x + 0.25 mod 1")), at(0.875), onMaps{"": replacing("x' = x mod 1")},
		capture.Near(origin, 0.2), capture.Settings{Starts: 1, Steps: 2}))[0].Trials[0]
	if want := (capture.Trial{Captured: true, Upkeep: 0.25}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func wandering(change func(*network.Config)) func(uint64) (*network.Network, error) {
	return func(seed uint64) (*network.Network, error) {
		c := network.Config{Weights: network.Hebbian(shapes, 0.25), Kf: 0.2, Kr: 0.9, Alpha: 10, Bias: 2, Epsilon: 0.015, Start: dyn.Uniform(100, 0, 1, seed)}
		change(&c)
		return network.New(c)
	}
}

func asItIs(*network.Config) {}

// On a held pattern, with half of its pixels on, the push has a closed form.
func TestUpkeepOfTheNetworksControllers(t *testing.T) {
	one := shapes[:1]
	controllers := onNetworks{
		"clamp": control.Clamp{Limit: 4}, "delay": control.DelayFeedback{Gain: 10, Decay: 0.9}, "none": nil,
		"pinning": control.Pinning{Target: one[0].Outputs(), Gain: 5},
	}
	want := map[string]float64{
		"clamp":   math.Hypot(95-4, 5-4) / math.Sqrt2, // the free ζ would be −95 or 5
		"delay":   10 / (1 - 0.9) / math.Sqrt2,
		"pinning": 5 * 0.25 * 100 / (1 - 0.2),
	}
	backwards := make([]int, 100)
	for i := range backwards {
		backwards[i] = 99 - i
	}
	for _, order := range []network.Order{{}, network.GivenOrder(backwards)} {
		resting := wandering(func(c *network.Config) {
			c.Weights, c.Bias, c.Start, c.Order = network.Hebbian(one, 0.25), 0.5, one[0].Outputs(), order
		})
		for _, r := range must(capture.OnNetwork(t.Context(), resting, controllers, capture.Showing(one, 0), capture.Settings{Starts: 1, Steps: 700})) {
			if trial := r.Trials[0]; trial.Captured != (r.Name != "none") {
				t.Errorf("%s: %+v", r.Name, trial)
			} else if trial.Captured {
				wantNear(t, "the upkeep of "+r.Name, trial.Upkeep, want[r.Name], 1e-6)
			}
		}
	}
}

// throughZeta is delay feedback whose decay is k_r, made by pushes on ζ.
type throughZeta struct{}

func (throughZeta) Layout(int) (control.Layout, error) { return control.Layout{}, nil }
func (throughZeta) Act(u *control.Update) {
	floats.AddScaled(u.Zeta[u.First:u.End], 3, u.Output[u.First:u.End])
}

func TestTheSameOrbitCostsTheSameHoweverItIsMade(t *testing.T) {
	results := must(capture.OnNetwork(t.Context(), wandering(func(c *network.Config) { c.Order = network.RandomOrder(3) }),
		onNetworks{"input": control.DelayFeedback{Gain: 3, Decay: 0.9}, "none": nil, "ζ": throughZeta{}},
		capture.Where(func([]float64) bool { return true }), capture.Settings{Starts: 3, Transient: 50, Steps: 8}))
	for k, trial := range results[0].Trials {
		wantNear(t, "the upkeep through ζ", results[2].Trials[k].Upkeep/trial.Upkeep, 1, 1e-6)
		wantNear(t, "the upkeep of no control", results[1].Trials[k].Upkeep, 0, 0)
	}
}

func TestCaptureTimesAreThoseOfAPlainLoop(t *testing.T) {
	pin := control.During{Control: control.Pinning{Target: shapes[0].Outputs(), Gain: 6, Neurons: []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}}, At: 23}
	controller := control.Chain{control.Clamp{Limit: 10}, pin}
	var nets []*network.Network
	keeping := func(seed uint64) (*network.Network, error) {
		nets = append(nets, must(wandering(asItIs)(seed)))
		return nets[len(nets)-1].Clone(), nil
	}
	r := must(capture.OnNetwork(t.Context(), keeping, onNetworks{"": controller}, capture.Showing(shapes, 2),
		capture.Settings{Starts: 20, Transient: 20, Steps: 100}))[0]
	for k, net := range nets {
		net.Advance(20)
		must(0, net.SetControl(controller))
		time := 0
		for step := range 101 {
			if !slices.ContainsFunc(shapes, func(p pattern.Pattern) bool { return must(p.Distance(net.Output())) <= 2 }) {
				time = step + 1
			}
			net.Step()
		}
		if time > 51 {
			time = -1
		}
		if r.Trials[k].Time != time {
			t.Errorf("start %d: the time is %d, want %d", k, r.Trials[k].Time, time)
		}
	}
	if r.Captured.Value == 0 || r.Captured.Value == 1 {
		t.Errorf("a share of %v tests only one outcome", r.Captured.Value)
	}
}

func TestOutputsAreRescaledForTheTarget(t *testing.T) {
	tanh := wandering(func(c *network.Config) { c.Activation = network.Tanh() })
	r := must(capture.OnNetwork(t.Context(), tanh, onNetworks{"": control.Clamp{}},
		capture.Where(func(x []float64) bool { return slices.Min(x) == 0 && slices.Max(x) == 1 }), capture.Settings{Starts: 1, Steps: 40}))[0]
	wantNear(t, "the share", r.Captured.Value, 1, 0)
}

func TestWarningsAndTheCurve(t *testing.T) {
	starts := []float64{3, 1, 3, 9, 50, -1e200}
	next := func(uint64) (x []float64) {
		x, starts = starts[:1], starts[1:]
		return x
	}
	r := must(capture.OnMap(t.Context(), still, next, onMaps{"": replacing("x' = max(x - 1, 0) - min(x, 0)^2")}, capture.Near(origin, 0.5),
		capture.Settings{Starts: 6, Steps: 12, Hold: 3}))[0]
	times, shares := r.Curve()
	if !slices.Equal(times, []float64{0, 1, 3, 9, 10}) || !slices.Equal(shares, []float64{0, 1. / 6, 3. / 6, 4. / 6, 4. / 6}) {
		t.Errorf("the curve is %v, %v", times, shares)
	}
	wantNear(t, "the mean time", r.Time.Value, 4, 0)
	wantNear(t, "its error", r.Time.StdErr, math.Sqrt(3), 1e-12)
	if !slices.EqualFunc(r.Warnings, []string{"1 of the orbits escaped", "other 1 starts", "only 4 of"}, strings.Contains) {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}

func TestBadInputNamesTheField(t *testing.T) {
	good, near, free := capture.Settings{Starts: 2, Steps: 4}, capture.Near(origin, 1), onMaps{"free": nil}
	onMap := func(c onMaps, target capture.Target, s capture.Settings) error {
		return second(capture.OnMap(t.Context(), still, uniform, c, target, s))
	}
	onNetwork := func(c control.Controller, target capture.Target) error {
		return second(capture.OnNetwork(t.Context(), wandering(asItIs), onNetworks{"mine": c}, target, good))
	}
	noNetwork := func(uint64) (*network.Network, error) { return nil, nil } //nolint:nilnil // the fault under test
	for want, err := range map[string]error{
		"Starts is 0":              onMap(free, near, capture.Settings{}),
		"Starts is 9223":           onMap(free, near, capture.Settings{Starts: math.MaxInt}),
		"Steps is 0":               onMap(free, near, capture.Settings{Starts: 1}),
		"Hold is 5":                onMap(free, near, capture.Settings{Starts: 1, Steps: 4, Hold: 5}),
		"Transient is -1":          onMap(free, near, capture.Settings{Starts: 1, Steps: 4, Transient: -1}),
		"no controllers":           onMap(nil, near, good),
		"Target is not set":        onMap(free, capture.Where(nil), good),
		"target has no points":     onMap(free, capture.Near(nil, 1), good),
		"radius is NaN":            onMap(free, capture.Near(origin, math.NaN()), good),
		`"P": control: Pyragas.De`: onMap(onMaps{"P": control.Pyragas{}}, near, good),
		"it is a nil pointer":      onMap(onMaps{"": (*control.OGY)(nil)}, near, good),
		"has 100 pixels":           onMap(free, capture.Showing(shapes, 0), good),
		"row 0 of the target":      onNetwork(nil, near),
		"wrong pixels is -1":       onNetwork(nil, capture.Showing(shapes, -1)),
		"pattern":                  onNetwork(nil, capture.Showing(nil, 0)),
		"Pinning.Target":           onNetwork(control.Pinning{}, capture.Showing(shapes, 0)),
		"Control is a nil pointer": onNetwork((*control.Clamp)(nil), capture.Showing(shapes, 0)),
		"newNetwork is nil":        second(capture.OnNetwork(t.Context(), nil, onNetworks{"": nil}, near, good)),
		"start 0, before control":  second(capture.OnNetwork(t.Context(), noNetwork, onNetworks{"": nil}, near, good)),
		"start is nil":             second(capture.OnMap(t.Context(), still, nil, free, near, good)),
		"Map.Func":                 second(capture.OnMap(t.Context(), dyn.Map{Dim: 1}, uniform, free, near, good)),
		"must begin with":          second(capture.OnMap(t.Context(), models.Henon(1, 0), uniform, onMaps{"": replacing("x' = x")}, near, good)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func second[T any](_ T, err error) error { return err }

func TestAStartThatEscapesByItselfIsAnError(t *testing.T) {
	_, err := capture.OnMap(t.Context(), models.Logistic(4), at(2), onMaps{"": nil}, capture.Near(origin, 1), capture.Settings{Starts: 1, Transient: 50, Steps: 1})
	if _, ok := errors.AsType[*dyn.DivergenceError](err); !ok {
		t.Errorf("got %v", err)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := capture.Settings{Starts: 3, Steps: 1, Progress: func(int, int) { cancel() }}
	if _, err := capture.OnMap(ctx, still, uniform, onMaps{"": nil}, capture.Near(origin, 1), s); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
