package expr

import (
	"math"
	"testing"

	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/rng"
)

// evaluate folds an expansion, as the graph does for constants.
func evaluate(op Op, args ...float64) float64 {
	g := NewGraph()
	return g.Do(op, []*Node{g.Const(args[0]), g.Const(args[len(args)-1])}[:len(args)]...).Value()
}

// spread draws from many scales, with either sign.
func spread(source *rng.Source, lowest, highest float64) float64 {
	return math.Copysign(math.Exp2(source.Uniform(lowest, highest)), source.Uniform(-1, 1))
}

// Package math is itself off by up to an ulp or two, and the bound allows for that.
func TestFunctionsAgreeWithPackageMath(t *testing.T) {
	source := rng.New(1)
	for _, c := range []struct {
		name    string
		op      Op
		want    func(float64) float64
		highest float64
	}{
		{"exp", Exp, math.Exp, 9.4}, {"log", Log, math.Log, 1000}, {"sin", Sin, math.Sin, 6}, {"cos", Cos, math.Cos, 6},
		{"sinh", Sinh, math.Sinh, 9.4}, {"cosh", Cosh, math.Cosh, 9.4}, {"tanh", Tanh, math.Tanh, 10},
		{"tanh′", TanhSlope, func(x float64) float64 { return math.Pow(math.Cosh(x), -2) }, 8},
	} {
		for trial := range 3000 {
			x := spread(&source, []float64{-3, -60}[trial%2], c.highest)
			got, want := evaluate(c.op, x), c.want(x)
			if math.Abs(got-want) > 6*0x1p-52*math.Abs(want) || math.IsNaN(got) != math.IsNaN(want) {
				t.Fatalf("%s(%v) = %v, want %v", c.name, x, got, want)
			}
		}
	}
	for range 3000 {
		x, y := spread(&source, -8, 8), spread(&source, -8, 4)
		if got, want := evaluate(Atan2, y, x), math.Atan2(y, x); !(math.Abs(got-want) <= 6*0x1p-52*math.Abs(want)) {
			t.Fatalf("atan2(%v, %v) = %v, want %v", y, x, got, want)
		}
		x = math.Abs(x)
		if got, want := evaluate(Pow, x, y), math.Pow(x, y); !(math.Abs(got-want) <= (6+3*math.Abs(y*math.Log(x)))*0x1p-52*want) {
			t.Fatalf("pow(%v, %v) = %v, want %v", x, y, got, want)
		}
		angle := spread(&source, 6, 45)
		if got, want := evaluate(Sin, angle), math.Sin(angle); !(math.Abs(got-want) < 1e-15) {
			t.Fatalf("sin(%v) = %v, want %v", angle, got, want)
		}
	}
}

func TestFunctionsAtTheEdges(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for _, c := range []struct {
		op   Op
		args []float64
		want float64
	}{
		{Exp, []float64{0}, 1}, {Exp, []float64{710}, inf}, {Exp, []float64{inf}, inf}, {Exp, []float64{-800}, 0}, {Exp, []float64{-inf}, 0},
		{Log, []float64{1}, 0}, {Log, []float64{0}, -inf}, {Log, []float64{inf}, inf}, {Log, []float64{-1}, nan}, {Log, []float64{0x1p-1074}, -1074 * math.Ln2},
		{Sin, []float64{0}, 0}, {Cos, []float64{0}, 1}, {Sin, []float64{inf}, nan}, {Cos, []float64{1e20}, nan},
		{Tanh, []float64{-inf}, -1}, {Sinh, []float64{-inf}, -inf}, {Cosh, []float64{inf}, inf}, {TanhSlope, []float64{inf}, 0},
		{Atan2, []float64{0, 0}, 0}, {Atan2, []float64{0, -1}, math.Pi}, {Atan2, []float64{-inf, 1}, -math.Pi / 2},
		{Pow, []float64{0, 0}, 1}, {Pow, []float64{0, 2.5}, 0}, {Pow, []float64{0, -1}, inf}, {Pow, []float64{-1, 3}, -1},
		{Pow, []float64{-1, -4}, 1}, {Pow, []float64{-8, 1.5}, nan}, {Mod, []float64{-1e-20, 1}, 0}, {Mod, []float64{1, -1}, nan},
	} {
		if got := evaluate(c.op, c.args...); got != c.want && (!math.IsNaN(got) || !math.IsNaN(c.want)) {
			t.Errorf("operation %d of %v is %v, want %v", c.op, c.args, got, c.want)
		}
	}
	for op := Neg; op <= SigmoidSlope; op++ {
		for _, args := range [][]float64{{nan, 2}, {2, nan}} {
			if binary := op == Mod || op == Pow || op == Atan2; (binary || args[1] == 2) && !math.IsNaN(evaluate(op, args...)) {
				t.Errorf("operation %d hides the NaN in %v", op, args)
			}
		}
	}
}

func TestTheSigmoidAndTheRemainderHaveTheBitsOfTheirTwins(t *testing.T) {
	source := rng.New(2)
	for range 5000 {
		u := source.Uniform(-45, 45)
		if x, slope := kernel.SigmoidSlope(u); evaluate(Sigmoid, u) != x || evaluate(SigmoidSlope, u) != slope {
			t.Fatalf("the sigmoid differs at %v", u)
		}
		m := []float64{1, 2 * math.Pi, 0.1}[source.IntN(3)]
		x := spread(&source, -60, 40)
		if source.IntN(2) == 0 { // next to a multiple, where the quotient rounds the wrong way
			x = math.Nextafter(math.Round(x)*m, source.Uniform(-1e30, 1e30))
		}
		want := math.Mod(x, m)
		if want < 0 {
			want = math.Mod(want+m, m)
		}
		if got := evaluate(Mod, x, m); got != want {
			t.Fatalf("%v mod %v = %v, want %v", x, m, got, want)
		}
	}
}
