package samebits

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/sweep"
)

// everyFunction is chaotic, and feeds the last bit of each function to its orbit.
const everyFunction = `
	x' = 2*x + y + a*(sin(7*x) + cos(5*y) + tan(x) + atan2(y, x - 0.5) + asin(x) + tanh(3*y - 1)) mod 1
	y' = x + y + b*(exp(-x) + log(1 + y) + (1 + x)^y + sqrt(1 + x*y) + sigmoid(9*x - 4) + sinh(y)/cosh(x) + min(x, y)) mod 1
	a = 0.01, b = 0.02`

func TestCommittedHashesOfTypedMaps(t *testing.T) {
	const want = "ef4c10cd12462566c45c70fb"
	kernel.ForEachISA(func(isa kernel.ISA) {
		m, x := must(dyn.Parse(everyFunction)), []float64{0.1, 0.2} // parsed anew, for this instruction set
		driven := must(m.Start(x))
		if err := driven.SetDrive(dyn.Drives{
			dyn.Noise{Sigma: 0.01}, dyn.Forcing{Param: "a", Amplitude: 0.01, Period: 7.3, Phase: 1},
			dyn.Decay{Param: "b", From: 0.1, To: 0.01, Factor: 0.99},
		}); err != nil {
			t.Fatal(err)
		}
		plane := must(attractor.Plane(t.Context(), m, attractor.PlaneSettings{
			X: sweep.Linear("a", 0, 0.02, 11), Y: sweep.Linear("b", 0, 0.02, 10), Start: x, Transient: 20, Steps: 50, MaxPeriod: 2,
		}))
		values := slices.Concat(orbit(must(m.Start(x)), 2000), orbit(driven, 1000), spectrum(must(m.Start(x)), 500, 0)[:2],
			plane.Exponent.RawMatrix().Data, must(m.Derivative(x, x, x, x)))
		sum := sha256.Sum256(must(binary.Append(nil, binary.LittleEndian, values)))
		if got := fmt.Sprintf("%x", sum[:12]); got != want {
			t.Errorf("%v: the hash is %s, want %s", isa, got, want)
		}
	})
}
