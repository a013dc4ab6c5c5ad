package dyn_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
)

func image(m dyn.Map, x ...float64) []float64 {
	dst := make([]float64, m.Dim)
	m.Func(dst, x, m.ParamValues())
	m.Wrap(dst)
	return dst
}

var henonAsTyped = []string{
	"x' = 1 - a*x^2 + y\ny' = b*x\na = 1.4\nb = 0.3",
	"\uFEFFx′ = 1 − a·x² + y,\r\ny’ = b×x.\r\na = 1.4, b = .3 # Hénon's values\r\n",
	"x(t+1) = 1 - a*x(t)**2 + y(t); y(t + 1) = b*x(t); a=14e-1; b=+0.3",
	"x_{n+1} = 1 - a*x_n^2 + y_{n}\ny_{n+1} = b*x_n\na = 1.4\nb = 0.3",
	"xₙ₊₁ = 1 − a⋅xₙ² + yₙ\nyₙ₊₁ = b⋅xₙ\na = 1.4\nb = 0.3",
	"x_n+1 = 1 - a*x_n^2 + y_n\ny_n+1 = b*x_n\na = 1.4\nb = 0.3",
	"x[k+1] = 1 - a*x[k]^2 + y[k]\ny[k+1] = b*x[k]\na := 1.4\nb := 0.3",
	`$x_{t+1} &= 1 - a \cdot x_t^{2} + y_t \\ y_{t+1} &= \frac{b \times x_t}{1}$, a = 1.4, b = 0.3`,
	"% Hénon\n𝑥' = 1 -\n  𝑎*square(𝑥)\n  + y // continued\ny' = (b\n*x)\nsquare(u) = u*u\na = 1.4\nb = 0.3",
	"u(t) = 1 - a*x(t)^2\nx(t+1) = u(t) + y(t)\ny(t+1) = b*x(t)\na = 1.4\nb = 0.3",
	"u_n = 1 - a*np.pow(x_n, 2)\nx_(n+1) = u_n + y_n\ny_(n+1) = b*x_n\na = 1.4\nb = 0.3",
}

func TestParseReadsWhatPeopleTypeAndPaste(t *testing.T) {
	x, y := 0.7, -0.2
	want := []float64{1 - float64(1.4*(x*x)) + y, 0.3 * x}
	for _, text := range henonAsTyped {
		m, err := dyn.Parse(text)
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		if got := image(m, x, y); !slices.Equal(got, want) || !slices.Equal(m.Names, []string{"x", "y"}) || fmt.Sprint(m.Params) != "[{a 1.4} {b 0.3}]" {
			t.Errorf("%q gives %v, with %v and %v", text, got, m.Names, m.Params)
		}
	}
	m := must(dyn.Parse(`\theta' = θ + \epsilon_{1} + k_{r}; ϵ₁ = 1; kᵣ = -2`))
	if got := fmt.Sprint(m.Names, m.Params); got != "[θ] [{ε_1 1} {k_r -2}]" {
		t.Errorf("the names are %s", got)
	}
}

var tentAsTyped = []string{
	"x' = 2*x if x < 0.5 else 2*(1 - x)",
	"x' = x < 0.5 ? 2*x : 2*(1 - x)",
	"x' = if x < 0.5 then 2*x else 2*(1 - x)",
	"x' = if (x < 0.5) then 2*x\n else 2*(1 - x)",
	"x' = if(x < 0.5, 2*x, 2*(1 - x))",
	"x' = np.where(x >= 0.5, 2*(1 - x), 2*x)",
	"x' = 2*x        if x < 0.5\n     2*(1 - x)  otherwise\nunused = 1",
	"x' = 2*x,  for 0 ≤ x < 0.5,\n     2*(1 - x),  for 0.5 ≤ x ≤ 1.",
	"x' = -2*(x - 1) if x >= 0.5\n     -(-2*x) if not x >= 0.5",
	"x' = { 2*x if x < 0.5; 2*(1 - x) otherwise }",
	"x_{n+1} = {\n 2*x_n when x_n < 0.5 && x_n > -1\n 2 - 2*x_n when x_n > 0.5 || x_n == 0.5\n}",
	"x' = 2*x if x < 0.5\nx' = 2*(1 - x) if x >= 0.5",
	"x' = 2*x*(x < 0.5) + 2*(1 - x)*(x >= 0.5)",
	"x' = 1 - |2*x - 1|",
	"x' = 2*min(x, 1 - x, 7)",
}

func TestPiecewiseRules(t *testing.T) {
	for _, text := range tentAsTyped {
		m, err := dyn.Parse(text)
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		for x, want := range map[float64][2]float64{0.125: {0.25, 2}, 0.875: {0.25, -2}} {
			if got := [2]float64{image(m, x)[0], must(m.Derivative([]float64{x}, []float64{1}))[0]}; got != want {
				t.Errorf("%q at %v: value and slope %v, want %v", text, x, got, want)
			}
		}
	}
	// Outside its cases, or on a condition that is not a number, a rule must not make up a value.
	for _, text := range []string{"x' = 1 if x > 0", "x' = 1 if log(x) < 0 else 2", "x' = sign(sqrt(x))", "x' = max(0, log(x))", "x' = min(log(x), 0)"} {
		if got := image(must(dyn.Parse(text)), -1)[0]; !math.IsNaN(got) {
			t.Errorf("%q gives %v at -1", text, got)
		}
	}
}

var expressions = map[string]func(x float64) float64{
	"-x^2":                       func(x float64) float64 { return -x * x },
	"2^-x^2":                     func(x float64) float64 { return math.Exp2(-x * x) },
	"1/2*x - 1 - x/4/5":          func(x float64) float64 { return x/2 - 1 - x/20 },
	"x⁻² + x^5 + x^0 + x^x":      func(x float64) float64 { return 1/(x*x) + math.Pow(x, 5) + 1 + math.Pow(x, x) },
	"e^(-x)*π + √x":              func(x float64) float64 { return math.Exp(-x)*math.Pi + math.Sqrt(x) },
	"(x - 2)^p + (x + 1)^1.5":    func(x float64) float64 { return (x-2)*(x-2)*(x-2) + math.Pow(x+1, 1.5) },
	"1 + 7*x % 2 + mod(-x, x^2)": func(x float64) float64 { return 1 + math.Mod(7*x, 2) + math.Mod(-x, x*x) + x*x },
	"(p + 7*x mod 2)*frac(p*x)":  func(x float64) float64 { return math.Mod(3+7*x, 2) * math.Mod(3*x, 1) },
	"sin(p*x)*cos(x) + tan(x)":   func(x float64) float64 { return math.Sin(3*x)*math.Cos(x) + math.Tan(x) },
	"asin(x) + 2*acos(x/2)":      func(x float64) float64 { return math.Asin(x) + 2*math.Acos(x/2) },
	"atan(p*x) + atan2(x, x-1)":  func(x float64) float64 { return math.Atan(3*x) + math.Atan2(x, x-1) },
	"sinh(x)/cosh(p*x)":          func(x float64) float64 { return math.Sinh(x) / math.Cosh(3*x) },
	"tanh(p*x) + sigmoid(p*x)":   func(x float64) float64 { return math.Tanh(3*x) + 1/(1+math.Exp(-3*x)) },
	"ln(x) + log2(x)*log10(p*x)": func(x float64) float64 { return math.Log(x) + math.Log2(x)*math.Log10(3*x) },
	"abs(x - 1)*max(x, x^2, -1)": func(x float64) float64 { return (1 - x) * x },
	"x*(floor(-x) + 2*ceil(x) + 4*round(p*x) + 8*sign(-x) + 16*step(x))": func(x float64) float64 { return x * (9 + 4*math.Round(3*x)) },
}

func TestFunctionsAndTheirDerivatives(t *testing.T) {
	for text, f := range expressions {
		m := must(dyn.Parse("p = 3\nx' = " + text))
		for _, x := range []float64{0.3, 0.74} {
			if got := image(m, x)[0]; !(math.Abs(got-f(x)) < 1e-14*max(1, math.Abs(got))) {
				t.Errorf("%s at %v is %v, want %v", text, x, got, f(x))
			}
			// Each order is the slope of the one before.
			lower := func(x float64) float64 { return f(x) }
			for order := 1; order <= 3; order++ {
				exact := func(x float64) float64 {
					return must(m.Derivative([]float64{x}, slices.Repeat([][]float64{{1}}, order)...))[0]
				}
				if want := (lower(x+1e-6) - lower(x-1e-6)) / 2e-6; !(math.Abs(exact(x)-want) < 1e-7*max(1, math.Abs(want))) {
					t.Errorf("derivative %d of %s at %v is %v, want %v", order, text, x, exact(x), want)
				}
				lower = exact
			}
			if err := m.CheckDerivatives([]float64{x}); err != nil && !strings.Contains(text, ")^p") { // whose base is negative
				t.Errorf("%s: %v", text, err)
			}
		}
	}
}

func TestMixedDerivativesAgainstAClosedForm(t *testing.T) {
	m := must(dyn.Parse("x' = a*x^2*y; y' = y^3; a = 5"))
	at, ex, ey, ea := []float64{2, 3}, []float64{1, 0}, []float64{0, 1}, []float64{0, 0, 1}
	for _, c := range []struct {
		directions [][]float64
		want       []float64
	}{
		{[][]float64{ex}, []float64{60, 0}}, {[][]float64{ex, ey}, []float64{20, 0}}, {[][]float64{ey, ey}, []float64{0, 18}},
		{[][]float64{ex, ey, ex}, []float64{10, 0}}, {[][]float64{ex, ea, ey}, []float64{4, 0}}, {[][]float64{{1, 2}, ey, ey}, []float64{0, 12}},
	} {
		if got := must(m.Derivative(at, c.directions...)); !floats.EqualApprox(got, c.want, 1e-14) {
			t.Errorf("along %v: %v, want %v", c.directions, got, c.want)
		}
	}
	if _, err := counter.Derivative(at, ex); !errors.Is(err, dyn.ErrNoEquations) {
		t.Errorf("a Go function gave %v", err)
	}
}

func TestASteepSigmoidWrittenOutHasAFiniteSlope(t *testing.T) {
	m := must(dyn.Parse("x' = 0.5*x + 1/(1 + exp(-x/0.001))"))
	for _, x := range []float64{-5, -0.7095, -0.7, 0.7, 5} {
		if got := must(m.Derivative([]float64{x}, []float64{1}))[0]; got != 0.5 {
			t.Errorf("the slope at %v is %v", x, got)
		}
	}
}

func TestModMakesATorus(t *testing.T) {
	for _, text := range []string{
		"θ' = θ + p' mod 2*pi\np' = p + K*sin(θ)\nK = 1",
		"θ' = θ + p + K*sin(θ)  (mod 2*π)\np' = p + K*sin(θ)\nK = 1",
		"θ(n+1) = mod(θ(n) + p(n+1), turn)\np(n+1) = p(n) + K*sin(θ(n))\nK = 1\nturn = 2*pi",
		"θ' = (θ + p') % (2*pi)\np' = p + K*sin(θ)\nK = 1",
		"θ' = θ + p', mod 2*pi\np' = p + K*sin(θ)\nK = 1",
	} {
		m := must(dyn.Parse(text))
		want := []float64{6 + 3 + math.Sin(6) - 2*math.Pi, 3 + math.Sin(6)}
		if got := image(m, 6, 3); !slices.Equal(m.Moduli, []float64{2 * math.Pi, 0}) || !floats.EqualApprox(got, want, 1e-14) {
			t.Errorf("%q has Moduli %v, and gives %v", text, m.Moduli, got)
		}
	}
	// A modulus that is a parameter may change, so it cannot be one of Moduli.
	if m := must(dyn.Parse("x' = 3*x mod L; L = 1")).With("L", 2); m.Moduli != nil || image(m, 1)[0] != 1 {
		t.Errorf("Moduli %v, image %v", m.Moduli, image(m, 1))
	}
}

func doubling(levels int) string {
	text := "x' = f0(x)\n"
	for k := range levels {
		text += fmt.Sprintf("f%d(u) = f%d(u) + f%[2]d(u)\n", k, k+1)
	}
	return text + fmt.Sprintf("f%d(u) = u", levels)
}

func TestFaultsInTheTextSayWhereAndWhat(t *testing.T) {
	for _, c := range []struct {
		text         string
		line, column int
		cure         string
	}{
		{"x' = 2x", 1, 7, "2*x"},
		{"r = 3\nx' = r x*(1 - x)", 2, 8, "r*x"},
		{"r = 3\nx' = r*x(1 - x)", 2, 8, "x*(…)"},
		{"x' = (1 + x)(1 - x)", 1, 13, `"*" is missing`},
		{"a = 1\nx' = 1 - ax^2", 2, 10, "a*x"},
		{"θ' = θ + β", 1, 10, `"β = 1"`},
		{"α = 1; x' = alpha*x", 1, 13, "mean α"},
		{"alpha = 1; x' = aplha*x", 1, 17, "mean alpha"},
		{"x' = Sin(x)", 1, 6, "mean sin"},
		{"x' = sin x", 1, 10, "sin(x)"},
		{"x' = erf(x)", 1, 6, `"erf(u) = …"`},
		{"x' = sin(x, 2)", 1, 6, "takes 1"},
		{"x' = f\nf(u) = u", 1, 6, "f(u)"},
		{"x' = u\nu = v + 1\nv = 2*u", 3, 7, "u → v → u"},
		{"x' = f(x)\nf(u) = f(u - 1)", 2, 8, "f → f"},
		{"x' = a*x\na =\nb = 2", 2, 1, "a has no value"},
		{"x' = a*x\na", 2, 2, `"=" is missing`},
		{"x' = x +\ny' = x", 1, 9, "value is missing"},
		{"x' = (1 + x\ny' = x", 1, 6, "not closed"},
		{"x' = 1 + x)", 1, 11, "closes no bracket"},
		{"x' = a*x\na = 1,4", 2, 6, "with a point"},
		{"x' = x\nx' = 2*x", 2, 1, "line 1 already"},
		{"x' = x\nx = 0.1", 2, 1, "Start"},
		{"x(t+1) = x(t)\nx(0) = 0.1", 2, 1, "Start"},
		{"x = 4*x*(1 - x)", 1, 1, `"x' = …"`},
		{"", 1, 1, "no coordinate"},
		{"x_{n+1} = x_n*x_{n-1}", 1, 15, "add a coordinate"},
		{"x(t+1) = x(t) + sin(t)", 1, 21, "drive"},
		{"x' = x\nunused = oops", 2, 10, "oops is not defined"},
		{"x' = x // 2", 1, 8, "floor(a/b)"},
		{"x' = x mod 0", 1, 8, "must be positive"},
		{"x' = 1e999*x", 1, 6, "float64"},
		{"x' = x @ 2", 1, 8, "not part of an equation"},
		{"x' = " + strings.Repeat("(", 5000), 1, 106, "nested"},
		{strings.Repeat(" ", 1<<16+1), 1, 1, "limit"},
	} {
		_, err := dyn.Parse(c.text)
		fault, ok := errors.AsType[*dyn.ParseError](err)
		if !ok || fault.Line != c.line || fault.Column != c.column || !strings.Contains(fault.Message, c.cure) {
			t.Errorf("%.40q: got %v; want line %d, column %d, %q", c.text, err, c.line, c.column, c.cure)
		}
	}
	if _, err := dyn.Parse(doubling(60)); err == nil || !strings.Contains(err.Error(), "operations") {
		t.Errorf("2⁶⁰ calls gave %v", err)
	}
}

func TestTeX(t *testing.T) {
	for text, want := range map[string]string{
		"x' = 1 - a*x*x + y; y' = -b*(x - 1); a = 1.4; b = 3e-7": `x' &= 1 - a\,{x}^{2} + y \\ y' &= -b\,\left(x - 1\right) \\ a &= 1.4, \quad b = 3 \times 10^{-7}`,
		"theta_{n+1} = theta_n + 2*3/(1 + k_r) mod 1; k_r = 2":   `\theta _{n+1} &= \theta _{n} + \frac{2 \cdot 3}{1 + k_{r}} \pmod{1} \\ k_{r} &= 2`,
		"x' = (-x)^2 if |x| <= 1 else x - (x - sin(x))":          `x' &= \begin{cases} {\left(-x\right)}^{2} & \text{if } \left|x\right| \le 1 \\ x - \left(x - \operatorname{sin}(x)\right) & \text{otherwise} \end{cases}`,
		`x' = x*a_{<\href$>}; a_{<\href$>} = 1`:                  `x' &= x\,a_{\mathit{href}} \\ a_{\mathit{href}} &= 1`,
	} {
		if got := strings.ReplaceAll(must(dyn.Parse(text)).TeX(), "\n", " "); got != `\begin{aligned} `+want+` \end{aligned}` {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
	if got := must(dyn.Parse("x' = a*x; a = 1")).With("a", 0.25).TeX(); !strings.Contains(got, "a &= 0.25") || counter.TeX() != "" {
		t.Errorf("got %s", got)
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range slices.Concat(henonAsTyped, tentAsTyped, []string{doubling(5), "θ' = θ + p' (mod 1); p' = √p^-2"}) {
		f.Add(text)
	}
	for text := range expressions {
		f.Add("p = 3\nx' = " + text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := dyn.Parse(text)
		if err != nil {
			if fault, ok := errors.AsType[*dyn.ParseError](err); !ok || fault.Line < 1 || fault.Column < 1 || fault.Error() == "" {
				t.Fatalf("%#v", err)
			}
			return
		}
		x := dyn.Uniform(m.Dim, 0, 1, 1)
		m.Wrap(x)
		orbit, want := must(m.Start(x)), image(m, x...)
		if orbit.Step(); !floats.Same(orbit.State(), want) {
			t.Fatalf("a step gives %v, but Func gives %v", orbit.State(), want)
		}
		must(m.Derivative(x, x, x))
		if tex := m.TeX(); strings.Count(tex, "{") != strings.Count(tex, "}") || strings.ContainsAny(tex, "$%#") {
			t.Fatalf("the TeX is %s", tex)
		}
	})
}

// BenchmarkParse reads Ikeda's map, and compiles it for an orbit and its Jacobian.
func BenchmarkParse(b *testing.B) {
	for b.Loop() {
		m := must(dyn.Parse("t = 0.4 - 6/(1 + x^2 + y^2); x' = 1 + u*(x*cos(t) - y*sin(t)); y' = u*(x*sin(t) + y*cos(t)); u = 0.9"))
		must(m.Start([]float64{0, 0})).Step()
		m.Jacobian(make([]float64, 4), []float64{0, 0}, m.ParamValues())
	}
}
