package series_test

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/series"
)

func column(x []float64) mat.Matrix { return mat.NewVecDense(len(x), x) }

func power(t *testing.T, x mat.Matrix, s series.PowerSettings) series.Spectrum {
	t.Helper()
	spectrum, err := series.Power(t.Context(), x, s)
	if err != nil {
		t.Fatal(err)
	}
	return spectrum
}

func readJSON[T any](t *testing.T, name string) T {
	t.Helper()
	var value T
	text, err := os.ReadFile(name)
	if err == nil {
		err = json.Unmarshal(text, &value)
	}
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func TestPowerMatchesSciPy(t *testing.T) {
	reference := readJSON[struct {
		Cases []struct {
			Segment, Overlap   int
			Window             string
			Interval           float64
			Frequencies, Power []float64
		}
	}](t, "testdata/welch.json")
	x := make([]float64, 500)
	for i := range x {
		x[i] = float64((37*i*i+11*i)%101) / 101
	}
	windows := map[string]func([]float64) []float64{"hann": window.Hann, "hamming": window.Hamming}
	for _, c := range reference.Cases {
		got := power(t, column(x), series.PowerSettings{Segment: c.Segment, Overlap: c.Overlap, Window: windows[c.Window], Interval: c.Interval})
		if !floats.EqualApprox(got.Frequencies, c.Frequencies, 1e-14) || !floats.EqualApprox(got.Power, c.Power, 1e-12) {
			t.Errorf("window %s: got %v at %v, want %v at %v", c.Window, got.Power, got.Frequencies, c.Power, c.Frequencies)
		}
	}
}

// The lengths from 211 on have a large prime factor, and 683·3/2 just passes a power of two.
func TestPowerMatchesTheDefinitionAtAnyLength(t *testing.T) {
	for _, n := range []int{2, 3, 4, 7, 30, 64, 199, 211, 422, 683, 1021, 1366} {
		x := dyn.Uniform(n, -1, 3, uint64(n))
		want := make([]float64, n/2)
		for k := range want {
			var sum complex128
			for i, v := range x {
				sum += cmplx.Rect(v, -2*math.Pi*float64((k+1)*i%n)/float64(n))
			}
			want[k] = real(sum*cmplx.Conj(sum)) / float64(n)
		}
		if got := power(t, column(x), series.PowerSettings{}); !floats.EqualApprox(got.Power, want, 1e-10) {
			t.Errorf("length %d: off by %g", n, floats.Distance(got.Power, want, math.Inf(1)))
		}
	}
}

func TestPowerOfALongPrimeLengthKeepsParseval(t *testing.T) {
	const n = 200_003
	x := dyn.Uniform(n, 0, 1, 1)
	got := 2 * floats.Sum(power(t, column(x), series.PowerSettings{}).Power) / n
	if want := stat.PopVariance(x, nil); math.Abs(got/want-1) > 1e-10 {
		t.Errorf("the power adds up to %v, the variance is %v", got, want)
	}
}

// These lengths are transformed in parts: a power of two, an odd product and a prime.
func TestLongSeriesMatchTheDefinition(t *testing.T) {
	for _, n := range []int{1 << 19, 3 * 7 * 97 * 199, 200_003} {
		x := dyn.Uniform(n, -1, 1, 1)
		got := power(t, column(x), series.PowerSettings{}).Power
		correlation, err := series.Autocorrelation(x, n/2)
		if err != nil {
			t.Fatal(err)
		}
		floats.AddConst(-stat.Mean(x, nil), x)
		for _, k := range []int{1, 1234, n / 3, n / 2} {
			var sum complex128
			for i, v := range x {
				sum += cmplx.Rect(v, -2*math.Pi*float64(k*i%n)/float64(n))
			}
			if want := real(sum*cmplx.Conj(sum)) / float64(n); !(math.Abs(got[k-1]-want) < 1e-9) {
				t.Errorf("length %d, bin %d: %v, want %v", n, k, got[k-1], want)
			}
			if want := floats.Dot(x[k:], x[:n-k]) / floats.Dot(x, x); !(math.Abs(correlation[k]-want) < 1e-12) {
				t.Errorf("length %d, lag %d: %v, want %v", n, k, correlation[k], want)
			}
		}
	}
}

func TestABandHoldsItsEnds(t *testing.T) {
	for _, rate := range []float64{100, 30, 49, 250, 1000} {
		x := make([]float64, int(rate))
		for i := range x {
			x[i] = math.Sin(2 * math.Pi * 7 * float64(i) / rate)
		}
		// The second interval is the difference of two time stamps.
		for _, interval := range []float64{1 / rate, (60 + 1/rate) - 60} {
			spectrum := power(t, column(x), series.PowerSettings{Interval: interval})
			if f, p := spectrum.Band(4, 7).Peak(); math.Abs(f-7) > 1e-9 || math.Abs(p-0.25) > 1e-9 {
				t.Errorf("at %v Hz: the peak is %v at %v, want 0.25 at 7", rate, p, f)
			}
			for f := 1.0; f <= rate/2; f++ {
				if got := spectrum.Band(f, f).Frequencies; len(got) != 1 {
					t.Errorf("at %v Hz: the band from %v to %v holds %v", rate, f, f, got)
				}
			}
		}
	}
}

func TestColumnsAreAveraged(t *testing.T) {
	x := mat.NewDense(64, 5, dyn.Uniform(320, 0, 1, 2))
	each := mat.NewDense(5, 32, nil)
	for j := range 5 {
		single := power(t, x.ColView(j), series.PowerSettings{})
		if !math.IsNaN(single.StdErr[0]) {
			t.Errorf("one segment has StdErr %v, want NaN", single.StdErr[0])
		}
		each.SetRow(j, single.Power)
	}
	calls := 0
	got := power(t, x, series.PowerSettings{Progress: func(int, int) { calls++ }})
	if got.Segments != 5 || calls != 5 || got.Warnings != nil {
		t.Errorf("%d segments, %d calls of Progress, warnings %q", got.Segments, calls, got.Warnings)
	}
	for k := range got.Power {
		mean, sd := stat.MeanStdDev(mat.Col(nil, k, each), nil)
		// Five segments widen the plain error by 2⅛, and the window's bias adds to it.
		least := 2.125 * sd / math.Sqrt(5)
		if math.Abs(got.Power[k]-mean) > 1e-14 || got.StdErr[k] < least-1e-14 || got.StdErr[k] > math.Hypot(least, mean) {
			t.Errorf("bin %d: %v ± %v, want %v ± %v or a little more", k, got.Power[k], got.StdErr[k], mean, least)
		}
	}
}

// x' = φx + noise has density σ²/|1−φ·exp(−2πif)|² and autocorrelation φᵏ.
func TestAutoregressiveProcess(t *testing.T) {
	const phi, variance = 0.6, 1.0 / 3
	x := dyn.Uniform(1<<17, -1, 1, 3)
	for i := 1; i < len(x); i++ {
		x[i] += phi * x[i-1]
	}
	spectrum := power(t, column(x), series.PowerSettings{Segment: 128, Window: window.Hann})
	for k := 1; k < len(spectrum.Power); k++ { // removing the mean lowers the first bin
		want := variance / (1 + phi*phi - 2*phi*math.Cos(2*math.Pi*spectrum.Frequencies[k]))
		if math.Abs(spectrum.Power[k]-want) > 4.5*spectrum.StdErr[k] || spectrum.StdErr[k] > 0.06*want {
			t.Errorf("bin %d: %v ± %v, want %v", k, spectrum.Power[k], spectrum.StdErr[k], want)
		}
	}
	correlation, err := series.Autocorrelation(x, 10)
	if err != nil {
		t.Fatal(err)
	}
	for k, got := range correlation {
		if want := math.Pow(phi, float64(k)); math.Abs(got-want) > 0.02 {
			t.Errorf("lag %d: %v, want %v", k, got, want)
		}
	}
}

func TestBandPeakAndUnusedSamples(t *testing.T) {
	x := make([]float64, 70)
	for i := range x {
		x[i] = 1e9 + 2*math.Cos(math.Pi*float64(i)) + math.Cos(math.Pi*float64(i)/4)
	}
	spectrum := power(t, column(x), series.PowerSettings{Segment: 32})
	if f, p := spectrum.Peak(); f != 0.5 || math.Abs(p-128) > 1e-4 {
		t.Errorf("the peak is %v at %v, want 128 at 0.5", p, f)
	}
	band := spectrum.Band(0.125, 0.25)
	if f, p := band.Peak(); f != 0.125 || math.Abs(p-8) > 1e-4 || len(band.StdErr) != 5 {
		t.Errorf("the band's peak is %v at %v in %d bins, want 8 at 0.125 in 5", p, f, len(band.StdErr))
	}
	if f, _ := spectrum.Band(math.NaN(), 1).Peak(); !math.IsNaN(f) {
		t.Errorf("an empty band has a peak at %v", f)
	}
	if len(spectrum.Warnings) != 1 || !strings.Contains(spectrum.Warnings[0], "last 6 of 70") {
		t.Errorf("warnings: %q", spectrum.Warnings)
	}
}

func TestAutocorrelationMatchesTheSumsInAnyUnits(t *testing.T) {
	for n := 2; n < 40; n++ {
		x := dyn.Uniform(n, 5, 6, uint64(n))
		mean, want := stat.Mean(x, nil), make([]float64, n)
		for k := range want {
			for i := range n - k {
				want[k] += (x[i] - mean) * (x[i+k] - mean)
			}
		}
		floats.Scale(1/want[0], want)
		for _, unit := range []float64{1, 1e-200, 1e300} {
			for _, maxLag := range []int{0, n / 2, n - 1} {
				got, err := series.Autocorrelation(floats.ScaleTo(make([]float64, n), unit, x), maxLag)
				if err != nil || !floats.EqualApprox(got, want[:maxLag+1], 1e-11) {
					t.Fatalf("%d samples in units of %g: %v, %v; want %v", n, unit, got, err, want[:maxLag+1])
				}
			}
		}
	}
}

func TestSharpness(t *testing.T) {
	p := dyn.Uniform(50, 0, 1, 4)
	shifted := 0.0
	for i := range p {
		for j := range p {
			shifted += p[(i+j)%len(p)] * p[j]
		}
	}
	noise := power(t, column(dyn.Uniform(1<<17, -1, 1, 5)), series.PowerSettings{Segment: 1 << 15})
	for name, c := range map[string]struct {
		power           []float64
		want, tolerance float64
	}{
		"flat":            {slices.Repeat([]float64{1e-300}, 7), 0, 1e-15},
		"one line":        {append(make([]float64, 99), 1e300), 2, 1e-15},
		"sum over shifts": {p, -math.Log10(shifted / 50 / floats.Dot(p, p)), 1e-13},
		"white noise":     {noise.Power, math.Log10(1.25), 0.005},
	} {
		if got, err := series.Sharpness(c.power); err != nil || !(math.Abs(got-c.want) <= c.tolerance) {
			t.Errorf("%s: %v, %v; want %v", name, got, err, c.want)
		}
	}
}

// The Hénon map is x[t+2] = 1 − 1.4·x[t+1]² + 0.3·x[t].
func TestEmbeddingRecoversTheHenonMap(t *testing.T) {
	x := []float64{0, 0}
	for i := range 100 {
		x = append(x, 1-1.4*x[i+1]*x[i+1]+0.3*x[i])
	}
	points, err := series.Embed(x, 3, 1)
	if err != nil || points.RawMatrix().Rows != 100 {
		t.Fatal(points, err)
	}
	for i := range 100 {
		if p := points.RawRowView(i); math.Abs(1-1.4*p[1]*p[1]+0.3*p[0]-p[2]) > 1e-14 {
			t.Errorf("row %d is %v", i, p)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestBadInput(t *testing.T) {
	good, nan := []float64{1, 2, 4, 3}, []float64{1, math.NaN(), 3}
	with := func(s series.PowerSettings) error { return errorOf(series.Power(t.Context(), column(good), s)) }
	of := func(x mat.Matrix) error { return errorOf(series.Power(t.Context(), x, series.PowerSettings{})) }
	constant := power(t, column(slices.Repeat([]float64{0.1}, 30)), series.PowerSettings{})
	for _, c := range []struct {
		err  error
		want string
	}{
		{of(nil), "nil"},
		{of((*mat.Dense)(nil)), "nil"},
		{of(&mat.Dense{}), "0×0"},
		{of(mat.NewDense(1, 4, good)), "each column"},
		{of(column(nan)), "x[1, 0] is NaN: row 1"},
		{errorOf(series.Embed(nan, 1, 1)), "row 1, counted from 0"},
		{errorOf(series.Autocorrelation(nan, 1)), "without gaps"},
		{with(series.PowerSettings{Interval: 1e308}), "Interval"},
		{of(column([]float64{1e300, -1e300})), "overflows"},
		{with(series.PowerSettings{Segment: 5}), "Segment"},
		{with(series.PowerSettings{Segment: -1}), "Segment"},
		{with(series.PowerSettings{Overlap: 4}), "Overlap"},
		{with(series.PowerSettings{Interval: math.NaN()}), "Interval"},
		{with(series.PowerSettings{Interval: 1e-320}), "Interval"},
		{with(series.PowerSettings{Segment: 2, Window: window.Hann}), "Window is zero"},
		{with(series.PowerSettings{Window: func([]float64) []float64 { return nil }}), "Window"},
		{errorOf(series.Autocorrelation(nil, 0)), "length"},
		{errorOf(series.Autocorrelation(nan, 1)), "x[1]"},
		{errorOf(series.Autocorrelation(good, 4)), "maxLag"},
		{errorOf(series.Autocorrelation(good, -1)), "maxLag"},
		{errorOf(series.Autocorrelation([]float64{0.1, 0.1, 0.1}, 1)), "constant"},
		{errorOf(series.Embed(nil, 1, 1)), "length"},
		{errorOf(series.Embed(good, 0, 1)), "dim"},
		{errorOf(series.Embed(good, 2, 0)), "delay"},
		{errorOf(series.Embed(good, 3, 2)), "too few"},
		{errorOf(series.Embed(good, math.MaxInt, math.MaxInt)), "too few"},
		{errorOf(series.Embed(make([]float64, 1<<16), 1<<15, 1)), "limit"},
		{errorOf(series.Sharpness(nil)), "length"},
		{errorOf(series.Sharpness(nan)), "power[1]"},
		{errorOf(series.Sharpness([]float64{1, -1})), "logarithm"},
		{errorOf(series.Sharpness(constant.Power)), "zero everywhere"},
	} {
		if c.err == nil || !strings.HasPrefix(c.err.Error(), "series: ") || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want an error about %q", c.err, c.want)
		}
	}
}
