package bifurcation

import (
	"math"
	"math/cmplx"
	"slices"
)

// testFunctions returns, for each kind of special point that the curve can have,
// a function at p that changes sign there.
func (c *condition) testFunctions(p Point, coefficient estimate) map[Kind]estimate {
	others, err := p.otherMultipliers(), 100*c.rounding()
	fold, flip, pair := estimate{realTest(others, 1), err}, estimate{realTest(others, -1), err}, estimate{err: err}
	pair.value, _ = pairTest(others)
	switch c.kind {
	case Fold:
		return map[Kind]estimate{Cusp: coefficient, Resonance1To1: fold, FoldFlip: flip, FoldNeimarkSacker: pair}
	case Flip:
		return map[Kind]estimate{GeneralizedFlip: coefficient, Resonance1To2: flip, FoldFlip: fold, FlipNeimarkSacker: pair}
	default:
		return map[Kind]estimate{
			Chenciner: coefficient, Resonance1To3: {p.Angle - 2*math.Pi/3, err}, Resonance1To4: {p.Angle - math.Pi/2, err},
			FoldNeimarkSacker: fold, FlipNeimarkSacker: flip, DoubleNeimarkSacker: pair,
		}
	}
}

// otherMultipliers returns all but the critical one, or the critical pair.
func (p Point) otherMultipliers() []complex128 {
	others := slices.Delete(slices.Clone(p.Cycle.Multipliers), p.Critical, p.Critical+1)
	if p.Angle > 0 && p.Angle < math.Pi {
		i := nearestMultiplier(others, cmplx.Rect(1, -p.Angle))
		others = slices.Delete(others, i, i+1)
	} else if len(others) > 0 {
		// Rounding splits a double multiplier by its square root, but spares the sum.
		mu := p.Cycle.Multipliers[p.Critical]
		if i := nearestMultiplier(others, cmplx.Conj(mu)); imag(mu+others[i]) == 0 {
			others[i] += mu - complex(math.Cos(p.Angle), 0)
		}
	}
	return others
}

// realTest has the sign of the product of μ − at, and the size of its least factor,
// or 1. The product itself could overflow.
func realTest(multipliers []complex128, at float64) float64 {
	sign, least := 1.0, 1.0
	for _, mu := range multipliers {
		if least = min(least, cmplx.Abs(mu-complex(at, 0))); imag(mu) == 0 && real(mu) < at {
			sign = -sign
		}
	}
	return sign * least
}

// pairTest is the same for the product of μν − 1 over all pairs. It also returns
// the position of the upper multiplier of the least factor. That is −1 if the pair
// is real, as at a neutral saddle, which is no bifurcation.
func pairTest(multipliers []complex128) (value float64, upper int) {
	sign, least, upper := 1.0, 1.0, -1
	for i, mu := range multipliers {
		for _, nu := range multipliers[i+1:] {
			if (imag(mu) != 0 || imag(nu) != 0) && nu != cmplx.Conj(mu) {
				continue // this factor has a conjugate
			}
			factor := real(mu*nu) - 1
			if factor < 0 {
				sign = -sign
			}
			if math.Abs(factor) < least {
				if least, upper = math.Abs(factor), i; imag(mu) <= almostReal {
					upper = -1
				}
			}
		}
	}
	return sign * least, upper
}
