package lyapunov_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/control"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/network"
)

func frac(x float64) float64 { return x - math.Floor(x) }

func sineCircle(x float64) float64 { return frac(x - math.Sin(2*math.Pi*x)/(4*math.Pi)) }

func TestDifferencesAtJumpsAndCorners(t *testing.T) {
	corner := func(x float64) float64 { return max(0.5*x, 0.9*x) }
	for name, c := range map[string]struct {
		f           func(float64) float64
		start, want float64
	}{
		"a jump, from above":    {sineCircle, 0.3, -math.Ln2},
		"a jump, from below":    {sineCircle, 0.7, -math.Ln2},
		"a corner, from above":  {corner, 1, math.Log(0.9)},
		"a corner, from below":  {corner, -1, math.Log(0.5)},
		"a corner close by":     {func(x float64) float64 { return max(0.5*(x-2), 0.9*(x-2)-4e-8) + 2 }, 1, math.Log(0.5)},
		"the domain's edge":     {func(x float64) float64 { return 0.5*x + math.Sqrt(x)*math.Sqrt(x)/4 }, 1, math.Log(0.75)},
		"far from the origin":   {func(x float64) float64 { return x - 0.5*math.Sin(x) }, 2e6*math.Pi + 1, -math.Ln2},
		"fine features, offset": {func(x float64) float64 { return 1 + 1e-6*math.Cos((x-1)/1e-6) }, 1, math.Log(math.Sin(0.7390851332151607))},
	} {
		r := spectrum(scalar(c.f), lyapunov.Settings{Transient: 200, Steps: 3000}, c.start)
		if wantClose(t, name, r.Exponents, []float64{c.want}, 1e-4); r.Warnings != nil {
			t.Errorf("%s: %q", name, r.Warnings)
		}
	}
}

func TestDifferencesThatFailNameTheCause(t *testing.T) {
	for name, c := range map[string]struct {
		f     func(float64) float64
		cause string
	}{
		"resting on a corner": {func(x float64) float64 { return max(0.5*(x-2), 0.25*(x-2)) + 2 }, "corner"},
		"single precision":    {func(x float64) float64 { return float64(float32(3.9 * x * (1 - x))) }, "rounded"},
		"steep and symmetric": {func(x float64) float64 { return 0.2*x + 0.5e-6*math.Tanh(x/1e-6) }, "outgrown"},
		"many jumps a step":   {func(x float64) float64 { return frac(0x1p20*x + 0.37*x) }, "finite differences"},
	} {
		if r := spectrum(scalar(c.f), lyapunov.Settings{Transient: 200, Steps: 3000}, 0.3); !warns(r, c.cause) || warns(r, "unstable cycle") {
			t.Errorf("%s: exponent %v, warnings %q", name, r.Exponents, r.Warnings)
		}
	}
}

func TestALargeMapTakesOneDifferenceAVector(t *testing.T) {
	const n, coupling, steps = 64, 0.3, 400
	bare, exact, calls := lattice(n, coupling), lattice(n, coupling), 0
	bare.Func = func(dst, x, p []float64) { calls++; exact.Func(dst, x, p) }
	exact.Jacobian = func(dst, x, _ []float64) {
		clear(dst)
		for i := range n {
			for j, weight := range map[int]float64{i: 1 - coupling, (i + 1) % n: coupling / 2, (i + n - 1) % n: coupling / 2} {
				dst[i*n+j] = weight * (4 - 8*x[j])
			}
		}
	}
	for _, count := range []int{1, 3, 16} {
		s, start := lyapunov.Settings{Steps: steps, Count: count}, dyn.Uniform(n, 0, 1, 1)
		calls = 0
		wantClose(t, "directional differences", spectrum(bare, s, start...).Exponents, spectrum(exact, s, start...).Exponents, 1e-7)
		if most := steps*(2*count+1)*11/10 + 100; calls > most {
			t.Errorf("%d vectors took %d calls; want at most %d", count, calls, most)
		}
	}
	circles := dyn.Map{Dim: 12, Func: func(dst, x, _ []float64) {
		for i := range dst {
			dst[i] = sineCircle(x[i])
		}
	}}
	r := spectrum(circles, lyapunov.Settings{Transient: 100, Steps: 100, Count: 2}, dyn.Uniform(12, 0, 0.4, 1)...)
	wantClose(t, "on a jump in every coordinate", r.Exponents, []float64{-math.Ln2, -math.Ln2}, 1e-6)
}

// damping pulls the outputs towards ½, every so many steps. Its Tangent is right if slope is -gain.
type damping struct {
	gain, slope float64
	every       int
}

func (c damping) Layout(int) (control.Layout, error) {
	return control.Layout{Input: true, Period: c.every}, nil
}

func (c damping) Act(u *control.Update) {
	for i := u.First; i < u.End; i++ {
		if u.Input[i] = 0; u.Time%c.every == 0 {
			u.Input[i] = c.gain * (0.5 - u.Output[i])
		}
	}
}

func (c damping) Tangent(u *control.Update, d *control.Perturbation) {
	for i := u.First; i < u.End; i++ {
		if clear(d.Input.RawRowView(i)); u.Time%c.every == 0 {
			floats.ScaleTo(d.Input.RawRowView(i), c.slope, d.Output.RawRowView(i))
		}
	}
}

func TestAWrongTangentIsNoticed(t *testing.T) {
	s := lyapunov.Settings{Transient: 100, Steps: 2001}
	for _, order := range []network.Order{{}, network.RandomOrder(1)} {
		for _, every := range []int{1, 7} {
			for slope, wrong := range map[float64]bool{-0.1: false, 0.1: true, 0: true, -0.101: true} {
				c := hebbian(20, 3)
				c.Order, c.Control = order, damping{0.1, slope, every}
				net := must(network.New(c))
				twin, name := net.Clone(), fmt.Sprintf("%+v", c.Control)
				if _, found := errors.AsType[*dyn.TangentError](dyn.CheckTangent(net, 30)); found != wrong {
					t.Errorf("%s: CheckTangent gives %v", name, dyn.CheckTangent(net, 30))
				}
				if e := must(lyapunov.Largest(t.Context(), net, s)); strings.Contains(fmt.Sprint(e.Warnings), "Tangent") != wrong {
					t.Errorf("%s: warnings %q", name, e.Warnings)
				}
				twin.Advance(s.Transient + s.Steps)
				wantClose(t, name+", the orbit after the checks", net.State(), twin.State(), 0)
			}
		}
	}
	typo := models.Henon(1.4, 0.3)
	typo.Jacobian = func(dst, x, p []float64) { dst[0], dst[1], dst[2], dst[3] = -p[0]*x[0], 1, p[1], 0 }
	if r := spectrum(typo, s, 0, 0); !warns(r, "Jacobian") {
		t.Errorf("a wrong Jacobian: warnings %q", r.Warnings)
	}
}

// halving overrides Step, and so must not be measured by the tangent that it inherits.
type halving struct{ *dyn.Orbit }

func (h halving) Step() {
	h.Orbit.Step()
	_ = h.SetState([]float64{0.5 * h.State()[0]})
}

func TestAnInheritedTangentIsNotUsed(t *testing.T) {
	halved := halving{must(models.Logistic(3).Start([]float64{0.3}))}
	s := lyapunov.Settings{Transient: 100, Steps: 100}
	if _, err := lyapunov.Spectrum(t.Context(), halved, s); err == nil || !strings.Contains(err.Error(), "overrides Step") {
		t.Errorf("got %v", err)
	}
	// It is the logistic map at r = 1.5.
	wantClose(t, "two orbits", []float64{must(lyapunov.Largest(t.Context(), halved, s)).Value}, []float64{math.Log(0.5)}, 1e-6)
}

// Noise moves the orbit but not the slope, and is no reason for a warning.
func TestADrivenMapWithAndWithoutItsJacobian(t *testing.T) {
	bare := scalar(func(x float64) float64 { return 0.5 * x })
	exact, _ := linear(mat.NewDense(1, 1, []float64{0.5}))
	for _, rule := range []dyn.Map{bare, exact} {
		orbit := must(rule.Start([]float64{1}))
		if err := orbit.SetDrive(dyn.Noise{Coordinates: []int{0}, Sigma: 0.1}); err != nil {
			t.Fatal(err)
		}
		twin := orbit.Clone()
		r := must(lyapunov.Spectrum(t.Context(), orbit, lyapunov.Settings{Steps: 1000}))
		two := must(lyapunov.TwoOrbits(t.Context(), twin, lyapunov.TwoOrbitSettings{Steps: 1000}))
		wantClose(t, "the exponents", []float64{r.Exponents[0], two.Value}, []float64{-math.Ln2, -math.Ln2}, 1e-7)
		if r.Warnings != nil || two.Warnings != nil || orbit.State()[0] != twin.State()[0] || math.Abs(orbit.State()[0]) < 1e-6 {
			t.Errorf("at %v and %v, with warnings %q and %q", orbit.State(), twin.State(), r.Warnings, two.Warnings)
		}
	}
}

// countdown is a context that is cancelled once it has been looked at so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationAnywhereGivesAnError(t *testing.T) {
	net := must(network.New(hebbian(10, 3)))
	for looks := 0; ; looks++ {
		ctx := &countdown{t.Context(), looks}
		if _, err := lyapunov.Spectrum(ctx, net.Clone(), lyapunov.Settings{Steps: 5}); errors.Is(err, context.Canceled) != (ctx.left < 0) {
			t.Fatalf("cancelled at look %d: got %v", looks, err)
		} else if err == nil {
			return
		}
	}
}

// A large frame is advanced in groups of vectors, each from the same point.
func TestALargeFrameFollowsOneOrbit(t *testing.T) {
	c := hebbian(2000, 2)
	s := lyapunov.Settings{Steps: 3, Count: 530}
	net, twin := must(network.New(c)), must(network.New(c))
	s.MaxInterval = 1
	got := must(lyapunov.Spectrum(t.Context(), net, s)).Exponents
	wantClose(t, "in groups", got, must(lyapunov.Spectrum(t.Context(), fullTangent{twin}, s)).Exponents, 0)
	if !mat.Equal(mat.NewVecDense(4000, net.State()), mat.NewVecDense(4000, twin.State())) || net.Time() != 3 {
		t.Errorf("the orbits differ, at time %d", net.Time())
	}
}
