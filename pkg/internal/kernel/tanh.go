package kernel

import "math"

// tanhConstants is read by the assembly, in this order.
//
//nolint:unused // only the assembly reads it
var tanhConstants = [...]float64{1, math.Copysign(0, -1)}

// Tanh returns tanh(y/epsilon) and its derivative with respect to y/epsilon,
// for gain = Gain(epsilon). It is exactly odd, keeps its relative accuracy near
// 0, and is exactly ±1, with no slope, from ±20 on.
func Tanh(y, gain float64) (x, slope float64) {
	t := -math.Abs(y * (gain + gain))
	if t <= -Saturation {
		return math.Copysign(1, y), 0
	}
	// (1-2^t)/(1+2^t), arranged so that nothing cancels when power is 1.
	even, odd, power := exp2Parts(t)
	below, above := 1-power, 1+power
	sum := math.FMA(-odd, below, even*above)
	x = math.Copysign(math.FMA(-odd, above, even*below)/sum, y)
	return x, 4 * power * ((even + odd) / sum) * ((even - odd) / sum)
}

// ActivateTanh sets x to Tanh(a+b, gain). The slices are whole blocks.
func ActivateTanh(x, a, b []float64, gain float64) {
	if active != Go {
		activateTanh(first(x, Block), first(a, len(x)), first(b, len(x)), gain+gain, len(x))
		return
	}
	for i := range x {
		x[i], _ = Tanh(a[i]+b[i], gain)
	}
}
