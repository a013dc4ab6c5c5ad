package kernel

import "math"

// The sigmoid is computed in base 2, as 1/(1+2^t), where the range reduction
// t = k + r is exact. For |r| ≤ ½, 2^r is (E+O)/(E-O) to 6e-18, with E even and
// O odd, of degree 5, interpolating at Chebyshev nodes. The quotient shares the
// sigmoid's own division.
const (
	// Saturation is a little under 40·log₂e. From there on the result is 0 or 1.
	Saturation = 57.7
	// Adding roundToExponent rounds to an integer k and leaves k+1023, the
	// biased exponent of 2^k, in the low bits.
	roundToExponent = 0x1.8p52 + 1023

	Even0 = 189154.52435791053
	Even2 = 10097.461425708074
	Even4 = 43.30251068623498
	Odd1  = 65555.96262442159
	Odd3  = 874.8001404202922
)

// sigmoidConstants is read by the assembly, in this order. A saturated t is
// replaced there by 1024, whose 2^k is +Inf.
//
//nolint:unused // only the assembly reads it
var sigmoidConstants = [...]float64{Saturation, -Saturation, 1024, roundToExponent, Even0, Even2, Even4, Odd1, Odd3}

// Gain returns the factor that turns a neuron's potential into the argument of
// [Output], for the sigmoid 1/(1+exp(-y/epsilon)).
func Gain(epsilon float64) float64 { return -math.Log2E / epsilon }

// exp2Parts returns E, O and 2^k such that 2^t = 2^k·(E+O)/(E-O).
func exp2Parts(t float64) (even, odd, power float64) {
	shifted := t + roundToExponent
	r := t - (shifted - roundToExponent)
	z := float64(r * r)
	odd = float64(r * math.FMA(z+Odd3, z, Odd1))
	even = math.FMA(math.FMA(Even4, z, Even2), z, Even0)
	return even, odd, math.Float64frombits(math.Float64bits(shifted) << 52)
}

// saturated returns 1 for a negative t and 0 for a positive one, with no branch.
func saturated(t float64) float64 { return float64(int64(math.Float64bits(t) >> 63)) }

// Output returns 1/(1+2^t) for t = y·gain. NaN stays NaN.
func Output(y, gain float64) float64 {
	t := float64(y * gain)
	if math.Abs(t) >= Saturation {
		return saturated(t)
	}
	even, odd, power := exp2Parts(t)
	a, b := even-odd, even+odd
	return a / math.FMA(power, b, a)
}

// OutputSlope returns x = Output(y, gain) and x(1-x), which is formed without
// cancellation near x = 1 and is exactly 0 in saturation.
func OutputSlope(y, gain float64) (x, slope float64) {
	t := float64(y * gain)
	if math.Abs(t) >= Saturation {
		return saturated(t), 0
	}
	even, odd, power := exp2Parts(t)
	a, b := even-odd, even+odd
	sum := math.FMA(power, b, a)
	x = a / sum
	return x, float64(x * (power * b / sum))
}

// Sigmoid returns 1/(1+exp(-u)), with the same bits on every machine. Its
// absolute error is under 4e-16, and it is exactly 0 or 1 from ±40 on.
func Sigmoid(u float64) float64 { return Output(u, -math.Log2E) }

// SigmoidSlope returns Sigmoid(u) and its derivative.
func SigmoidSlope(u float64) (x, slope float64) { return OutputSlope(u, -math.Log2E) }
