package embedding

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// Fine rounding leaves thousands of levels, each with a few samples.
func TestRoundingIsNotTakenForClipping(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	warnings := func(step, limit float64) string {
		x := make([]float64, 12_000)
		for i := range x {
			x[i] = step * math.Round(min(source.NormFloat64(), limit)/step)
		}
		s, err := New(x)
		if err != nil {
			t.Fatal(err)
		}
		return fmt.Sprint(s.Warnings)
	}
	for _, step := range []float64{0.03, 0.003, 0.001, 0.0005, 0.0001} {
		for range 40 {
			if got := warnings(step, math.Inf(1)); got != "[]" {
				t.Errorf("rounded to %v: %s", step, got)
			}
		}
		if got := warnings(step, 2); !strings.Contains(got, "clipped") {
			t.Errorf("rounded to %v and clipped: %s", step, got)
		}
	}
}
