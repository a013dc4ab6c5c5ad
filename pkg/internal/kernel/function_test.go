package kernel

import (
	"math"
	"math/big"
	"testing"

	"example.org/itinera/pkg/internal/rng"
)

// preciseExp sums the series in 200-bit arithmetic.
func preciseExp(u float64) *big.Float {
	number := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(200) }
	sum, term := number(1), number(1)
	for k := 1.0; k < 180; k++ {
		term.Mul(term, number(math.Abs(u))).Quo(term, number(k))
		sum.Add(sum, term)
	}
	if u < 0 {
		return sum.Quo(number(1), sum)
	}
	return sum
}

func TestSigmoidAgainstHighPrecision(t *testing.T) {
	source := rng.New(1)
	for i := range 2000 {
		u := source.Uniform(-39.9, 39.9) / float64(1+i%2*15)
		e := preciseExp(-u)
		sum := new(big.Float).Add(e, big.NewFloat(1))
		want, _ := new(big.Float).Quo(big.NewFloat(1), sum).Float64()
		wantSlope, _ := e.Quo(e, sum).Quo(e, sum).Float64()
		x, slope := SigmoidSlope(u)
		// Rounding the argument alone costs a relative |u|·2⁻⁵³.
		relative := (8 + 2*math.Abs(u)) * 0x1p-53
		if x != Sigmoid(u) || math.Abs(x-want) > min(4e-16, relative*want) || math.Abs(slope-wantSlope) > 2*relative*wantSlope {
			t.Fatalf("SigmoidSlope(%v) = %v, %v; want %v, %v", u, x, slope, want, wantSlope)
		}
	}
}

func TestSigmoidAtTheEdges(t *testing.T) {
	edges := map[float64]float64{0: 0.5, 40: 1, -40: 0, 1e300: 1, -1e300: 0, math.Inf(1): 1, math.Inf(-1): 0, math.NaN(): math.NaN()}
	ForEachISA(func(isa ISA) {
		for u, want := range edges {
			x, a := make([]float64, Block), make([]float64, Block)
			a[3] = u
			Activate(x, a, make([]float64, Block), Gain(1))
			if !sameBits([]float64{x[3], Sigmoid(u), x[2]}, []float64{want, want, 0.5}) {
				t.Errorf("%v: the sigmoid of %v is %v and %v, want %v", isa, u, x[3], Sigmoid(u), want)
			}
		}
	})
}

func TestLog(t *testing.T) {
	source := rng.New(2)
	for i := range 20_000 {
		x := math.Ldexp(source.Uniform(0.5, 1), i%2*(source.IntN(2000)-1000)+1)
		if got, want := Log(x), math.Log(x); math.Abs(got-want) > 3*0x1p-52*math.Abs(want) {
			t.Fatalf("Log(%v) = %v, want %v", x, got, want)
		}
	}
	if Log(1) != 0 || !math.IsInf(Log(0), -1) || !math.IsNaN(Log(-1)) {
		t.Errorf("Log of 1, 0 and -1 = %v, %v, %v", Log(1), Log(0), Log(-1))
	}
}

func TestTanhAgainstTheStandardLibrary(t *testing.T) {
	for u := 1e-300; u < 19.9; u *= 1.01 {
		x, slope := Tanh(u, Gain(1))
		if opposite, _ := Tanh(-u, Gain(1)); opposite != -x || math.Abs(x/math.Tanh(u)-1) > 1e-15 ||
			math.Abs(slope*math.Cosh(u)*math.Cosh(u)-1) > 1e-14 {
			t.Fatalf("at %v: %v with slope %v, and %v at its opposite", u, x, slope, opposite)
		}
	}
}
