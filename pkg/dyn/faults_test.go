package dyn_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"example.org/itinera/pkg/dyn"
)

func TestStartRefusesAFuncThatBreaksItsContract(t *testing.T) {
	for want, f := range map[string]func(dst, x, p []float64){
		"dst[1]":    func(dst, x, _ []float64) { dst[0] = x[1] },
		"dst[0]":    func(dst, x, _ []float64) { dst[0] += x[1]; dst[1] = x[0] },
		"changes x": func(dst, x, _ []float64) { x[0]++; copy(dst, x) },
	} {
		if _, err := (dyn.Map{Dim: 2, Func: f}).Start([]float64{1, 2}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAnImageOfNaNIsDivergence(t *testing.T) {
	orbit, err := dyn.Map{Dim: 1, Func: func(dst, x, _ []float64) { dst[0] = math.Sqrt(x[0]) }}.Start([]float64{-1})
	if err != nil {
		t.Fatal(err)
	}
	orbit.Step()
	var escape *dyn.DivergenceError
	if _, err := dyn.Record(context.Background(), orbit, dyn.RecordSettings{Samples: 1}); !errors.As(err, &escape) {
		t.Errorf("recording a state of NaN gave %v", err)
	}
}

// miscounted claims a coordinate more than it has.
type miscounted struct{ dyn.System }

func (m miscounted) Dim() int { return m.System.Dim() + 1 }

func TestASystemMustHaveItsDim(t *testing.T) {
	var zero dyn.Orbit
	zero.Step()
	if err := dyn.Advance(context.Background(), miscounted{&zero}, 1); err == nil || !strings.Contains(err.Error(), "Dim is 1") {
		t.Errorf("got %v", err)
	}
}

func TestDifferencesAtAPointThatIsNotFinite(t *testing.T) {
	m := dyn.Map{Dim: 1, Func: func(dst, x, _ []float64) { dst[0] = x[0] * x[0] }}.WithDerivatives()
	for _, x := range []float64{math.NaN(), math.Inf(1)} {
		slope := make([]float64, 1)
		if m.Jacobian(slope, []float64{x}, nil); !math.IsNaN(slope[0]) {
			t.Errorf("the slope at %v is %v, want NaN", x, slope[0])
		}
	}
}
