package figure_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/capture"
	"example.org/itinera/pkg/figure"
)

func TestOfCapture(t *testing.T) {
	none := capture.Mean{Value: math.NaN(), StdErr: math.NaN()}
	idle := capture.Result{Name: "idle", Captured: capture.Share{Upper: 0.8}, Effort: none, Upkeep: none, Trials: make([]capture.Trial, 2), Wait: 9}
	able := capture.Result{
		Name: "able", Captured: capture.Share{Value: 0.5, Lower: 0.1, Upper: 0.9}, Wait: 9, Warnings: []string{"look out"},
		Effort: capture.Mean{Value: 3, StdErr: math.NaN()}, Upkeep: capture.Mean{Value: 2, StdErr: 1}, Trials: []capture.Trial{{Captured: true, Time: 4}, {}},
	}
	f := figure.OfCapture([]capture.Result{able, idle})
	plots := solverPlots(t, f, "controller", "share captured", "time under control", "share captured by then", "controller", "effort", "controller", "upkeep")
	if curve := plots[1].Layers[0].(figure.Line); !slices.Equal(curve.X, []float64{0, 4, 9}) || !slices.Equal(curve.Y, []float64{0, 0.5, 0.5}) {
		t.Errorf("the curve is %v, %v", curve.X, curve.Y)
	}
	if effort := plots[2].Layers[0].(figure.Bars).Y; !floats.Same(effort, []float64{3, math.NaN()}) || !strings.Contains(f.Caption, "for able, look out") {
		t.Errorf("the effort is %v, and the caption %q", effort, f.Caption)
	}
	if _, err := figure.OfCapture([]capture.Result{idle}).SVG(); err != nil {
		t.Errorf("with no capture: %v", err)
	}
	if figure.OfCapture(nil).Validate() == nil {
		t.Error("no results make a figure")
	}
}
