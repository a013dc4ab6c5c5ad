package attractor_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/sweep"
)

func square(lower, upper float64, n int) attractor.BasinSettings {
	return attractor.BasinSettings{X: sweep.Linear("x", lower, upper, n), Y: sweep.Linear("y", lower, upper, n)}
}

func line(lower, upper float64, n int) attractor.BasinSettings {
	return attractor.BasinSettings{X: sweep.Linear("x", lower, upper, n)}
}

func basins(t *testing.T, m dyn.Map, s attractor.BasinSettings) attractor.BasinResult {
	t.Helper()
	r, err := attractor.Basins(t.Context(), m, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// summary lists each attractor with its share, then the other two shares.
func summary(c attractor.Census, digits int) string {
	var s strings.Builder
	for _, a := range c.Attractors {
		fmt.Fprintf(&s, "%s %.*f, ", a.Name, digits, a.Fraction)
	}
	return fmt.Sprintf("%sescaped %.*f, undecided %.*f", &s, digits, c.Escaped, digits, c.Undecided)
}

func ExampleBasins() {
	r, err := attractor.Basins(context.Background(), models.Ikeda(0.9), attractor.BasinSettings{
		X: sweep.Linear("x", -4, 6, 400), Y: sweep.Linear("y", -4, 6, 400),
	})
	if err != nil {
		panic(err)
	}
	for _, a := range r.Attractors {
		fmt.Printf("%s: exponent %.1f, share %.3f\n", a.Name, a.Exponent, a.Fraction)
	}
	// Output:
	// fixed point: exponent -0.1, share 0.855
	// chaos: exponent 0.5, share 0.145
}

// The shares are those of an independent program in C, on the same starts.
func TestSharesAgainstAnIndependentProgram(t *testing.T) {
	for _, c := range []struct {
		m                          dyn.Map
		s                          attractor.BasinSettings
		periods                    []int
		shares                     []float64
		escaped, exponent, allowed float64
	}{
		{models.Henon(1.4, 0.3), square(-2, 2, 400), []int{0}, []float64{0.43102}, 0.56898, 0.4192, 0.005},
		{models.Henon(1, 0.3), square(-2, 2, 400), []int{4}, []float64{0.63440}, 0.36560, 0, math.Inf(1)},
		{models.Ikeda(0.9), square(-4, 6, 400), []int{1, 0}, []float64{0.85488, 0.14513}, 0, math.Log(0.9), 1e-12},
	} {
		r := basins(t, c.m, c.s)
		if len(r.Attractors) != len(c.periods) || math.Abs(r.Escaped-c.escaped) > 2e-5 || r.Undecided != 0 || r.Warnings != nil {
			t.Fatal(summary(r.Census, 5), r.Warnings)
		}
		for i, a := range r.Attractors {
			if a.Period != c.periods[i] || a.Chaotic != (a.Period == 0) || math.Abs(a.Fraction-c.shares[i]) > 2e-5 {
				t.Error(summary(r.Census, 5))
			}
		}
		if got := r.Attractors[0].Exponent; !(math.Abs(got-c.exponent) <= c.allowed) {
			t.Errorf("the exponent is %v, want %v", got, c.exponent)
		}
	}
}

func TestAwkwardAttractors(t *testing.T) {
	const bistable = "\ny' = y + y*(d^2 - y^2)/(4*(d^2 + y^2))" // y settles at d or −d
	const rings = "q = sqrt(x^2 + y^2)\nx' = g*(x*cos(1) - y*sin(1))/q\ny' = g*(x*sin(1) + y*cos(1))/q\n"
	slice := attractor.BasinSettings{X: sweep.Linear("z", -1, 3, 8), Y: sweep.Linear("x", 0.1, 0.8, 5), Coordinates: []int{2, 0}, Start: []float64{0, 1, 0}}
	strip := attractor.BasinSettings{X: sweep.Linear("x", 0.11, 0.87, 10), Y: sweep.Linear("y", -1, 1, 10)}
	for name, c := range map[string]struct {
		equations string
		s         attractor.BasinSettings
		want      string
	}{
		"eight bands":       {"x' = 3.574*x*(1 - x)", line(0.01, 0.98, 200), "chaos 1.00, escaped 0.00, undecided 0.00"},
		"three bands":       {"x' = 3.8565*x*(1 - x)", line(0.01, 0.98, 200), "chaos 1.00, escaped 0.00, undecided 0.00"},
		"a whole interval":  {"x' = 4*x*(1 - x)", line(0.011, 0.98, 200), "chaos 1.00, escaped 0.00, undecided 0.00"},
		"a window":          {"x' = 3.83*x*(1 - x)", line(0.01, 0.98, 200), "period 3 1.00, escaped 0.00, undecided 0.00"},
		"intermittency":     {"x' = 3.828427*x*(1 - x)", line(0.01, 0.98, 200), "chaos 1.00, escaped 0.00, undecided 0.00"},
		"a long cycle":      {"x' = 3.5699*x*(1 - x)", line(0.01, 0.98, 200), "period 128 1.00, escaped 0.00, undecided 0.00"},
		"before a flip":     {"x' = 2.999*x*(1 - x)", line(0.01, 0.98, 200), "fixed point 1.00, escaped 0.00, undecided 0.00"},
		"after a flip":      {"x' = 3.001*x*(1 - x)", line(0.01, 0.98, 200), "period 2 1.00, escaped 0.00, undecided 0.00"},
		"at a flip":         {"x' = 3*x*(1 - x)", line(0.01, 0.98, 20), "escaped 0.00, undecided 1.00"},
		"a long transient":  {"x' = 4.0000001*x*(1 - x)", line(0.01, 0.98, 200), "escaped 1.00, undecided 0.00"},
		"an unstable start": {"x' = 2.5*x*(1 - x)", line(0, 0.9, 10), "fixed point 0.90, escaped 0.00, undecided 0.10"},
		"a drift":           {"x' = x + 1", line(0, 1, 5), "escaped 0.00, undecided 1.00"},
		"neutral points":    {"x' = x\ny' = y/2", square(0, 1, 5), "escaped 0.00, undecided 1.00"},
		"mirror images":     {"x' = 2.5*x - x^3", line(-1.5, 1.5, 200), "chaos 0.50, chaos 0.50, escaped 0.00, undecided 0.00"},
		"merged images":     {"x' = 2.5982*x - x^3", line(-1.5, 1.5, 200), "chaos 1.00, escaped 0.00, undecided 0.00"},
		"close chaos":       {"x' = 3.9*x*(1 - x)\nd = 1e-4" + bistable, strip, "chaos 0.50, chaos 0.50, escaped 0.00, undecided 0.00"},
		"close cycles":      {"x' = 3.2*x*(1 - x)\nd = 1e-5" + bistable, strip, "period 2 0.50, period 2 0.50, escaped 0.00, undecided 0.00"},
		"close circles": {rings + "g = (q + 1 + 0.002*step(q - 1.001))/2", square(-1, 1, 10),
			"quasiperiodic 0.60, quasiperiodic 0.40, escaped 0.00, undecided 0.00"},
		"a rotation": {"x' = x + 0.618034 - 0.05*sin(2*pi*x) mod 1", line(-1, 2, 50), "quasiperiodic 1.00, escaped 0.00, undecided 0.00"},
		"on the seam": {"x' = x - 0.3*sin(x) mod 2*pi\ny' = y - 0.3*sin(y) mod 2*pi", square(-3, 3, 10),
			"fixed point 1.00, escaped 0.00, undecided 0.00"},
		"chaos on the seam": {"x' = 3.9*x*(1 - x)\ny' = y - 0.3*sin(y) mod 2*pi", strip, "chaos 1.00, escaped 0.00, undecided 0.00"},
		"a slice":           {"x' = 3.9*x*(1 - x)\ny' = y/2\nz' = tanh(2*z)", slice, "chaos 0.75, chaos 0.25, escaped 0.00, undecided 0.00"},
		"no dissipation":    {"x' = x + y + 0.5*sin(x) mod 2*pi\ny' = y + 0.5*sin(x) mod 2*pi", square(0.1, 6, 10), "escaped 0.00, undecided 1.00"},
	} {
		t.Run(name, func(t *testing.T) {
			r := basins(t, typed(t, c.equations), c.s)
			if got := summary(r.Census, 2); got != c.want || (r.Undecided > 0) != strings.Contains(fmt.Sprint(r.Warnings), "undecided") {
				t.Errorf("got %s, want %s; warnings %q", got, c.want, r.Warnings)
			}
		})
	}
}

// Two free logistic maps of two bands each are in phase or out of phase for ever, and
// the two attractors have the same range in each coordinate.
func TestEveryLabelOfTwoBandedMaps(t *testing.T) {
	s := attractor.BasinSettings{X: sweep.Linear("x", 0.02, 0.97, 40), Y: sweep.Linear("y", 0.031, 0.99, 30)}
	r := basins(t, typed(t, "x' = 3.65*x*(1 - x)\ny' = 3.65*y*(1 - y)"), s)
	band := func(x float64) bool {
		for range 200 {
			x = 3.65 * x * (1 - x)
		}
		return x > 1-1/3.65
	}
	if len(r.Attractors) != 2 || r.Undecided != 0 {
		t.Fatal(summary(r.Census, 3))
	}
	for i, y := range s.Y.Values {
		for j, x := range s.X.Values {
			p := r.Attractors[int(r.Labels.At(i, j))].Points.RawRowView(0)
			if (band(x) == band(y)) != (band(p[0]) == band(p[1])) {
				t.Fatalf("the start (%v, %v) has the wrong phase", x, y)
			}
		}
	}
}

// The diagonal of these maps is invariant and chaotic, but its exponent across is
// ln 2 + ln|1 − 2e|, so it attracts only from e = 1/4 on.
func TestAnInvariantLineCountsOnlyIfItAttracts(t *testing.T) {
	m := typed(t, "f(u) = 3.9999*u*(1 - u)\nx' = (1 - e)*f(x) + e*f(y)\ny' = (1 - e)*f(y) + e*f(x)\ne = 0.3")
	for e, synchronised := range map[float64]bool{0.3: true, 0.22: false} {
		r := basins(t, m.With("e", e), square(0.02, 0.93, 12))
		if len(r.Attractors) != 1 {
			t.Fatal(e, summary(r.Census, 3))
		}
		var gap mat.VecDense
		gap.SubVec(r.Attractors[0].Points.ColView(0), r.Attractors[0].Points.ColView(1))
		if got := mat.Norm(&gap, math.Inf(1)); (got < 1e-6) != synchronised || r.Attractors[0].Fraction < 11.0/12 {
			t.Errorf("e = %v: the attractor is %v wide; %s", e, got, summary(r.Census, 3))
		}
	}
}

// Two neurons whose synchronised chaos has a negative exponent across, about −0.13, but
// also has cycles that repel. A plain loop says which starts end on it.
func TestARiddledBasin(t *testing.T) {
	m := models.CoupledNeurons(0.7, 1, 0.15, 0.02, -0.4)
	s := attractor.BasinSettings{X: sweep.Linear("x", -1, 1, 20), Y: sweep.Linear("y", -1.01, 1.023, 20), Lifetime: 200_000}
	r, synchronised := basins(t, m, s), 0.0
	for i := range 400 {
		orbit, _ := m.Start([]float64{s.X.Values[i%20], s.Y.Values[i/20]})
		if orbit.Advance(10_000); math.Abs(orbit.State()[0]-orbit.State()[1]) < 1e-9 {
			synchronised += 1.0 / 400
		}
	}
	i := slices.IndexFunc(r.Attractors, func(a attractor.Attractor) bool { return a.Chaotic })
	if i < 0 || math.Abs(r.Attractors[i].Fraction-synchronised) > 1e-9 || !strings.Contains(fmt.Sprint(r.Warnings), "riddled") {
		t.Errorf("%s, want chaos %v; %q", summary(r.Census, 4), synchronised, r.Warnings)
	}
}

func TestBasinsDependOnNeitherWorkersNorLanes(t *testing.T) {
	s := square(-4, 6, 60)
	s.Workers, s.Lifetime = 1, 100_000
	want := basins(t, models.Ikeda(0.9), s)
	last := 0
	s.Workers, s.Progress = 5, func(done, total int) {
		if done < last || total != 3600 {
			t.Errorf("progress went from %d to %d of %d", last, done, total)
		}
		last = done
	}
	for _, m := range []dyn.Map{models.Ikeda(0.9), asFunction(models.Ikeda(0.9))} {
		last = 0
		got := basins(t, m, s)
		if !mat.Equal(got.Labels, want.Labels) || !mat.Equal(got.Attractors[1].Points, want.Attractors[1].Points) || last != 3600 {
			t.Errorf("%s, want %s; progress ended at %d", summary(got.Census, 5), summary(want.Census, 5), last)
		}
	}
	for _, k := range []int{0, 24, 28, 59} {
		orbit, _ := models.Ikeda(0.9).Start([]float64{s.X.Values[k], s.Y.Values[24]})
		if label, err := want.Locate(t.Context(), orbit); err != nil || float64(label) != want.Labels.At(24, k) {
			t.Errorf("Locate gave %d, %v; want %v", label, err, want.Labels.At(24, k))
		}
	}
}

// Three of five pieces of slope 5 are kept, so the boundary is a Cantor set of
// dimension ln 3/ln 5. The other two lead to fixed points at −1 and 2.
const cantor = `
	k  = floor(5*x)
	in = step(x)*(1 - step(x - 1))
	a  = step(x - 0.2) - step(x - 0.4)
	b  = step(x - 0.6) - step(x - 0.8)
	x' = in*((1 - a - b)*(5*x - k) - a + 2*b) + (1 - in)*(3*step(x) - 1)
	y' = y/2`

func TestUncertaintyExponents(t *testing.T) {
	for equations, want := range map[string]float64{cantor: 1 - math.Log(3)/math.Log(5), "x' = tanh(3*(x - y))\ny' = 0.3": 1} {
		u, err := basins(t, typed(t, equations), square(0, 1, 20)).Uncertainty(t.Context(), attractor.UncertaintySettings{})
		if err != nil || math.Abs(u.Exponent-want) > 3*u.StdErr || u.StdErr > want/10 || u.Dimension != 2-u.Exponent {
			t.Errorf("got %v ± %v, want %v; %v", u.Exponent, u.StdErr, want, err)
		}
	}
	if _, err := basins(t, typed(t, "x' = x/2"), line(0, 1, 5)).Uncertainty(t.Context(), attractor.UncertaintySettings{}); err == nil {
		t.Error("a single basin has an uncertainty exponent")
	}
}

func TestEntropyOfAStraightBoundary(t *testing.T) {
	// The boundary leaves two of five columns on its left, in one of four columns of boxes.
	e, err := basins(t, typed(t, "x' = 20*step(x - 6.5)\ny' = 0"), square(0, 19, 20)).Entropy(5)
	want := -0.4*math.Log(0.4) - 0.6*math.Log(0.6)
	if err != nil || math.Abs(e.Boundary-want)+math.Abs(e.Basin-want/4)+math.Abs(e.BasinStdErr-want/math.Sqrt(80)) > 1e-12 || e.BoundaryBoxes != 4 {
		t.Errorf("got %+v, %v; want %v on the boundary", e, err, want)
	}
}

func TestBadBasinsAreRefused(t *testing.T) {
	for want, change := range map[string]func(*attractor.BasinSettings){
		"Coordinates": func(s *attractor.BasinSettings) { s.Coordinates = []int{1, 1} },
		"from 0 to 1": func(s *attractor.BasinSettings) { s.Coordinates = []int{0, 2} },
		"Start":       func(s *attractor.BasinSettings) { s.Start = []float64{0} },
		"Lifetime":    func(s *attractor.BasinSettings) { s.Lifetime = 10 },
		"MaxSteps":    func(s *attractor.BasinSettings) { s.MaxSteps = -1 },
		"Tolerance":   func(s *attractor.BasinSettings) { s.Tolerance = math.NaN() },
		"Workers":     func(s *attractor.BasinSettings) { s.Workers = -1 },
		`"y"`:         func(s *attractor.BasinSettings) { s.Y = sweep.Linear("y", 0, 1, 0) },
		"starts":      func(s *attractor.BasinSettings) { *s = square(0, 1, 1<<14) },
	} {
		s := square(0, 1, 4)
		change(&s)
		if _, err := attractor.Basins(t.Context(), models.Henon(1.4, 0.3), s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
	var empty attractor.BasinResult
	_, errEntropy := empty.Entropy(5)
	_, errUncertainty := empty.Uncertainty(t.Context(), attractor.UncertaintySettings{})
	_, errLocate := empty.Locate(t.Context(), nil)
	_, errPanic := attractor.Basins(t.Context(), dyn.Map{Dim: 2, Func: func(dst, x, _ []float64) { dst[0] = x[2] }}, square(0, 1, 4))
	if errs := []error{errEntropy, errUncertainty, errLocate, errPanic}; slices.Contains(errs, nil) {
		t.Errorf("not all of these are errors: %v", errs)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := square(0, 1, 4)
	s.Lifetime, s.Transient = 1<<30, 1<<30
	if _, err := attractor.Basins(ctx, models.Ikeda(0.9), s); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled call gave %v", err)
	}
}

// BenchmarkBasins is a million starts of the Ikeda map, on one core.
func BenchmarkBasins(b *testing.B) {
	s := square(-4, 6, 1000)
	s.Workers = 1
	for b.Loop() {
		if _, err := attractor.Basins(b.Context(), models.Ikeda(0.9), s); err != nil {
			b.Fatal(err)
		}
	}
}
