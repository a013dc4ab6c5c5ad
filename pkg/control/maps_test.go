package control_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/periodic"
	"example.org/itinera/pkg/sweep"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func find(m dyn.Map, period int, guess ...float64) periodic.Cycle {
	return must(periodic.Find(context.Background(), m, guess, period, periodic.Settings{}))
}

// inGo hides a map's equations and derivatives.
func inGo(m dyn.Map) dyn.Map {
	f := m.Func
	m.Func, m.Jacobian, m.ParamJacobian = func(dst, x, p []float64) { f(dst, x, p) }, nil, nil
	return m
}

var (
	henon = models.Henon(1.4, 0.3)
	// In the twins, a acts on both alike, and c on one.
	twins = must(dyn.Parse("x' = (a + c)*x*(1 - x) + e*(y - x); y' = a*y*(1 - y) + e*(x - y); a = 3.8; c = 0; e = 0.05"))
	// The rotor has a fixed point on the seam of its cylinder.
	rotor  = must(dyn.Parse("q' = q + 0.5*p - k*sin(q) + w mod 2*pi; p' = 0.5*p - k*sin(q); k = 4; w = 0"))
	spiral = must(dyn.Parse("x' = 0.9*x - y + u; y' = x + 0.9*y + z; z' = 0.5*z + x^2; u = 0"))
)

func TestOGYClearsTheUnstableMultipliersAndKeepsTheRest(t *testing.T) {
	type problem struct {
		m     dyn.Map
		param string
		cycle periodic.Cycle
	}
	// A push has no effect at one point of this cycle.
	blind := must(dyn.Parse("x' = 1 - x + 2*x*(1 - x)*(x + 1) + u*x; u = 0"))
	problems := []problem{
		{twins, "c", find(twins, 1, 0.7, 0.7)}, {twins, "c", find(twins, 2, 0.37, 0.37)}, {rotor, "w", find(rotor, 1, 0.1, 0)},
		{spiral, "u", find(spiral, 1, 0, 0, 0)}, {blind, "u", find(blind, 2, 0)}, {models.Logistic(2.5), "r", find(models.Logistic(2.5), 1, 0.6)},
	}
	for _, period := range []int{1, 2, 4, 7} {
		for _, cycle := range must(periodic.Search(t.Context(), henon, periodic.SearchSettings{Period: period, Lower: []float64{-2, -1}, Upper: []float64{2, 1}})) {
			problems = append(problems, problem{henon, "a", cycle})
		}
	}
	for k, p := range problems {
		for _, m := range []dyn.Map{p.m, inGo(p.m)} {
			controlled := must(control.OGY{Cycle: p.cycle.Points, Param: p.param, Limit: 0.01}.Map(m))
			held := must(periodic.Refine(t.Context(), controlled, p.cycle.Points, periodic.Settings{}))
			want := append(slices.Clone(p.cycle.Multipliers[p.cycle.Unstable():]), make([]complex128, p.cycle.Unstable())...)
			// A double zero moves by the root of an error.
			if !slices.EqualFunc(held.Multipliers, want, func(a, b complex128) bool { return cmplx.Abs(a-b) < 1e-3 }) {
				t.Errorf("problem %d: the multipliers %v became %v", k, p.cycle.Multipliers, held.Multipliers)
			}
		}
	}
}

// At the logistic map's fixed point x, the push is (r − 2)·δx/(x(1 − x)).
func TestOGYPushesAsTheClosedFormDoesWithinItsLimits(t *testing.T) {
	const r = 3.8
	m, fixed := models.Logistic(r), 1-1/r
	gain := (r - 2) / (fixed * (1 - fixed))
	for _, m := range []dyn.Map{m, inGo(m)} {
		for _, c := range []struct{ offset, radius, push float64 }{
			{0.01, 0, 0.01 * gain}, {-0.01, 0.02, -0.01 * gain}, {0.011, 0, 0}, {-0.011, 0, 0}, {0.01, 0.005, 0},
		} {
			ogy := control.OGY{Cycle: mat.NewDense(1, 1, []float64{fixed}), Param: "r", Limit: 0.1, Radius: c.radius}
			x := fixed + c.offset
			orbit := must(must(ogy.Map(m)).Start([]float64{x}))
			if orbit.Step(); math.Abs(orbit.State()[0]/(x*(1-x))-r-c.push) > 1e-9 {
				t.Errorf("%+v: the push is %v", c, orbit.State()[0]/(x*(1-x))-r)
			}
		}
	}
}

func TestPyragasOnTheLogisticMap(t *testing.T) {
	m := models.Logistic(3.8)
	fixed := find(m, 1, 0.7).Points
	for gain, want := range map[float64]bool{0.39: false, 0.41: true, 0.99: true, 1.01: false} {
		if err := (control.Pyragas{Gain: gain, Delay: 1}).Check(m, fixed); (err == nil) != want {
			t.Errorf("gain %v: %v", gain, err)
		}
	}
	feedback := control.Pyragas{Gain: 0.7, Delay: 1}
	orbit := must(must(feedback.Map(m)).Start(must(feedback.Start(m, []float64{0.73}))))
	if largest := must(lyapunov.Largest(t.Context(), orbit, lyapunov.Settings{Transient: 500, Steps: 20_000})); math.Abs(largest.Value-math.Log(0.7)/2) > 1e-3 {
		t.Errorf("the exponent is %v", largest.Value)
	}
}

// A fixed point with the multiplier μ is held for (1+R)(−μ−1)/2 < K < 1 − μR, which
// no K meets below μ = −(3+R)/(1−R).
func TestMemoryExtendsTheReach(t *testing.T) {
	const mu = -4
	m, origin := must(dyn.Parse("x' = -4*x")), mat.NewDense(1, 1, nil)
	for _, memory := range []float64{0, 0.15, 0.25, 0.7} {
		for gain := 0.013; gain < 5; gain += 0.25 {
			want := (1+memory)*(-mu-1)/2 < gain && gain < 1-mu*memory
			if err := (control.Pyragas{Gain: gain, Memory: memory, Delay: 1}).Check(m, origin); (err == nil) != want {
				t.Errorf("gain %v, memory %v: %v", gain, memory, err)
			}
		}
	}
}

func TestPyragasFollowsItsPrintedRecursion(t *testing.T) {
	const gain, memory, delay = 0.05, 0.4, 3
	feedback := control.Pyragas{Gain: gain, Memory: memory, Delay: delay, Coordinates: []int{1}}
	for _, m := range []dyn.Map{henon, inGo(henon)} {
		orbit := must(must(feedback.Map(m)).Start(must(feedback.Start(m, []float64{0.1, 0.1}))))
		x, y, signal := 0.1, []float64{0.1}, make([]float64, 20)
		for time := range signal {
			if time >= delay {
				signal[time] = gain*(y[time]-y[time-delay]) + memory*signal[time-delay]
				orbit.Step()
			}
			x, y = 1-1.4*x*x+y[time], append(y, 0.3*x+signal[time])
		}
		if got := orbit.State()[:2]; !floats.EqualApprox(got, []float64{x, y[len(signal)]}, 1e-10) {
			t.Errorf("got %v, want %v and %v", got, x, y[len(signal)])
		}
	}
}

func TestEquationsAndGoAgreeAndHaveTheirJacobians(t *testing.T) {
	for k, c := range []struct {
		m          dyn.Map
		controller control.MapController
	}{
		{henon, control.OGY{Cycle: find(henon, 2, 1, -0.1).Points, Param: "a", Limit: 0.5, Radius: 0.9}},
		{rotor, control.OGY{Cycle: find(rotor, 1, 0.1, 0).Points, Param: "w", Limit: 2}},
		{henon, control.Pyragas{Gain: 0.3, Memory: 0.2, Delay: 2, Limit: 0.2}},
		{rotor, control.Pyragas{Gain: 0.3, Memory: 0.2, Delay: 3, Coordinates: []int{1, 0}}},
	} {
		typed, plain := must(c.controller.Map(c.m)), must(c.controller.Map(inGo(c.m)))
		for seed := range uint64(50) {
			x := dyn.Uniform(typed.Dim, -1, 1, seed)
			if _, err := typed.Derivative(x, x); err != nil {
				t.Fatalf("case %d is not compiled: %v", k, err)
			}
			a, b := must(typed.Start(x)), must(plain.Start(x))
			if err := errors.Join(typed.CheckDerivatives(x), dyn.CheckTangent(a, 1), dyn.CheckTangent(b, 1)); err != nil {
				t.Errorf("case %d: %v", k, err)
			}
			a.Step()
			if b.Step(); !floats.EqualApprox(a.State(), b.State(), 1e-8) {
				t.Errorf("case %d, from %v: %v and %v", k, x, a.State(), b.State())
			}
		}
	}
}

// OGY leaves the stable multiplier, which is −1.4x + √((1.4x)² + 0.3) at the fixed point x.
func TestTheToolsTakeAControlledMap(t *testing.T) {
	fixed := find(henon, 1, 0.6, 0.2).Points
	x := fixed.At(0, 0)
	want := math.Log(-1.4*x + math.Sqrt(1.96*x*x+0.3))
	controlled := must(control.OGY{Cycle: fixed, Param: "a", Limit: 0.1, Radius: 0.2}.Map(henon))
	spectrum := must(lyapunov.Spectrum(t.Context(), must(controlled.Start([]float64{0, 0})), lyapunov.Settings{Transient: 10_000, Steps: 1000}))
	if math.Abs(spectrum.Exponents[0]-want) > 1e-6 || !(spectrum.Exponents[1] < -20) {
		t.Errorf("the exponents are %v, want %v and next to −∞", spectrum.Exponents, want)
	}
	basins := must(attractor.Basins(t.Context(), controlled, attractor.BasinSettings{X: sweep.Linear("x", -0.5, 0.5, 20), Y: sweep.Linear("y", -0.2, 0.2, 20)}))
	if found := basins.Attractors; len(found) != 1 || found[0].Period != 1 || found[0].Fraction != 1 {
		t.Errorf("the attractors are %+v", found)
	}
}

func second[T any](_ T, err error) error { return err }

func TestACycleThatCannotBeHeldIsExplained(t *testing.T) {
	logistic, steep, origin := models.Logistic(3.8), must(dyn.Parse("x' = a*x; a = -4")), mat.NewDense(1, 1, nil)
	fixed, synchronous, apart := find(logistic, 1, 0.7).Points, find(twins, 1, 0.7, 0.7).Points, twins.With("e", 0)
	for want, err := range map[string]error{
		"multiplier -1.9 is uncontrollable":                                        second(control.OGY{Cycle: synchronous, Param: "a", Limit: 0.1}.Map(twins)),
		"-1.9 is uncontrollable: pushes of":                                        second(control.OGY{Cycle: synchronous, Param: "a", Limit: 0.1}.Map(inGo(twins))),
		"multiplier is repeated":                                                   second(control.OGY{Cycle: synchronous, Param: "c", Limit: 0.1}.Map(apart)),
		"multiplier -4 is uncontrollable":                                          second(control.OGY{Cycle: origin, Param: "a", Limit: 0.1}.Map(steep)),
		"(the largest is 3.8), and no Gain":                                        control.Pyragas{Gain: 0.7, Delay: 1}.Check(logistic, origin),
		"make Delay the period itself":                                             control.Pyragas{Gain: 0.7, Delay: 2}.Check(logistic, fixed),
		"make that the period, 2":                                                  control.Pyragas{Gain: 0.7, Delay: 3}.Check(logistic, find(logistic, 2, 0.37).Points),
		"Memory 0, the gains that hold it lie from 0.41 to 0.99, and 0.46 is best": control.Pyragas{Gain: 0.2, Delay: 1}.Check(logistic, fixed),
		"Memory 0.3, the gains that hold it lie from 1.96 to 2.19":                 control.Pyragas{Gain: 0.2, Delay: 1}.Check(steep, origin),
		"no Gain from −4 to 4":                                                     control.Pyragas{Gain: 0.2, Delay: 1, Coordinates: []int{0}}.Check(apart, synchronous),
		"is 1 over the delay":                                                      control.Pyragas{Gain: 0.2, Delay: 1}.Check(steep.With("a", 1), origin),
	} {
		if _, ok := errors.AsType[*control.UnheldError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBadMapControllersNameTheField(t *testing.T) {
	cycle := find(henon, 1, 0.6, 0.2).Points
	guarded := henon
	guarded.CheckParams = func(p []float64) error {
		if p[0] > 1.5 {
			return errors.New("too large")
		}
		return nil
	}
	for want, err := range map[string]error{
		"OGY.Cycle is not set":        second(control.OGY{Param: "a", Limit: 1}.Map(henon)),
		"is not a cycle of this map":  second(control.OGY{Cycle: cycle, Param: "a", Limit: 1}.Map(henon.With("a", 1.3))),
		"row 0 of OGY.Cycle has 2":    second(control.OGY{Cycle: cycle, Param: "r", Limit: 1}.Map(models.Logistic(4))),
		"OGY.Param":                   second(control.OGY{Cycle: cycle, Limit: 1}.Map(henon)),
		"OGY.Limit is 0":              second(control.OGY{Cycle: cycle, Param: "a"}.Map(henon)),
		"OGY.Radius is -1":            second(control.OGY{Cycle: cycle, Param: "a", Limit: 1, Radius: -1}.Map(henon)),
		"the map refuses":             second(control.OGY{Cycle: cycle, Param: "a", Limit: 1}.Map(guarded)),
		"Map.Func is nil":             second(control.OGY{}.Map(dyn.Map{})),
		"the start has 0":             second(control.OGY{}.Start(henon, nil)),
		"Pyragas.Delay is 0":          second(control.Pyragas{}.Map(henon)),
		"Pyragas.Delay is 9223":       second(control.Pyragas{Delay: math.MaxInt}.Map(henon)),
		"past values":                 second(control.Pyragas{Delay: 1000}.Start(henon, []float64{0, 0})),
		"Pyragas.Gain is NaN":         second(control.Pyragas{Gain: math.NaN(), Delay: 1}.Map(henon)),
		"Pyragas.Memory is 1":         second(control.Pyragas{Memory: 1, Delay: 1}.Map(henon)),
		"Pyragas.Coordinates[1] is 0": second(control.Pyragas{Coordinates: []int{0, 0}, Delay: 1}.Map(henon)),
		`a parameter "gain"`:          second(control.Pyragas{Delay: 1}.Map(must(dyn.Parse("x' = gain*x; gain = 2")))),
		"the cycle is not set":        control.Pyragas{Delay: 1}.Check(henon, nil),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
