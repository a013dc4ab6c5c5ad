package control_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/itinera/pkg/control"
)

func TestClampActsOnItsVariableAtItsTimes(t *testing.T) {
	raw, cut := []float64{-7, 1, 7, 7}, []float64{-5, 1, 5, 7}
	for _, c := range []struct {
		clamp     control.Clamp
		time      int
		eta, zeta []float64
	}{
		{control.Clamp{Limit: 5}, 1, raw, cut},
		{control.Clamp{Limit: 5, Every: 3}, 5, raw, raw},
		{control.Clamp{Limit: 5, Every: 3}, 6, raw, cut},
		{control.Clamp{Limit: 5, Every: 3, Variable: control.Eta}, 6, cut, raw},
	} {
		u := control.Update{Time: c.time, End: 3, Eta: slices.Clone(raw), Zeta: slices.Clone(raw)}
		if c.clamp.Act(&u); !slices.Equal(u.Eta, c.eta) || !slices.Equal(u.Zeta, c.zeta) {
			t.Errorf("%+v at time %d: η = %v, ζ = %v", c.clamp, c.time, u.Eta, u.Zeta)
		}
	}
}

func TestClampKeepsNaN(t *testing.T) {
	u := control.Update{Time: 1, End: 1, Zeta: []float64{math.NaN()}}
	if (control.Clamp{Limit: 5}).Act(&u); !math.IsNaN(u.Zeta[0]) {
		t.Errorf("NaN became %v", u.Zeta[0])
	}
}

func TestDelayFeedback(t *testing.T) {
	u := control.Update{First: 1, End: 2, Input: []float64{2, 2, 2}, Delayed: []float64{0, 1, 0}}
	if (control.DelayFeedback{Gain: 0.25, Decay: 0.5}).Act(&u); !slices.Equal(u.Input, []float64{2, 1.25, 2}) {
		t.Errorf("F = %v", u.Input)
	}
}

func TestBadSettingsNameTheField(t *testing.T) {
	for want, c := range map[string]control.Controller{
		"Clamp.Limit is NaN":       control.Clamp{Limit: math.NaN()},
		"Clamp.Limit is -1":        control.Clamp{Limit: -1},
		"Clamp.Every":              control.Clamp{Every: -1},
		"Clamp.Variable":           control.Clamp{Variable: 2},
		"DelayFeedback.Gain":       control.DelayFeedback{Gain: math.Inf(1)},
		"DelayFeedback.Delay":      control.DelayFeedback{Delay: -1},
		"Pinning.Target has 0":     control.Pinning{},
		"Pinning.Gain":             control.Pinning{Target: make([]float64, 4), Gain: math.NaN()},
		"Pinning.Neurons is empty": control.Pinning{Target: make([]float64, 4), Neurons: []int{}},
		"Pinning.Neurons[1] is 4":  control.Pinning{Target: make([]float64, 4), Neurons: []int{3, 4}},
		"Chain[1] is nil":          control.Chain{control.Clamp{}, nil},
		"(in Chain[0])":            control.Chain{control.Clamp{Limit: -1}},
		"repeat together":          control.Chain{control.Clamp{Every: 1 << 20}, control.Clamp{Every: 1<<20 - 1}},
		"During.Control is nil":    control.During{},
		"During.At":                control.During{Control: control.Clamp{}, At: -1},
	} {
		if _, err := c.Layout(4); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}
