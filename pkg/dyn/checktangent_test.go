package dyn_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/models"
)

func ExampleCheckTangent() {
	henon := models.Henon(1.4, 0.3)
	henon.Jacobian = func(dst, x, p []float64) {
		dst[0], dst[1], dst[2], dst[3] = -2*p[0]*x[0], 1, -p[1], 0 // the last sign is wrong
	}
	orbit, err := henon.Start([]float64{0.1, 0.1})
	if err != nil {
		log.Fatal(err)
	}
	if wrong, ok := errors.AsType[*dyn.TangentError](dyn.CheckTangent(orbit, 100)); ok {
		fmt.Printf("coordinate %d is off by a factor of %.3f\n", wrong.Coordinate, wrong.Given/wrong.Numeric)
	}
	// Output: coordinate 1 is off by a factor of -1.000
}

// handmade is the logistic map as a system with no Clone. Its tangent is right if
// factor is 1, and it is autonomous if forcing is 0.
type handmade struct {
	x, factor, forcing float64
	time               int
}

func (*handmade) Dim() int                     { return 1 }
func (h *handmade) State() []float64           { return []float64{h.x} }
func (h *handmade) SetState(x []float64) error { h.x = x[0]; return nil }

func (h *handmade) Step() {
	h.x = 3.7*h.x*(1-h.x) + h.forcing*math.Sin(float64(h.time))
	h.time++
}

func (h *handmade) StepTangent(v *mat.Dense) error {
	v.Scale(h.factor*3.7*(1-2*h.x), v)
	h.Step()
	return nil
}

func TestCheckTangentWithoutAClone(t *testing.T) {
	for want, sys := range map[string]*handmade{
		"<nil>": {x: 0.3, factor: 1}, "finite differences": {x: 0.3, factor: 1.001}, "a clock": {x: 0.3, factor: 1, forcing: 0.01},
	} {
		if err := dyn.CheckTangent(sys, 200); !strings.Contains(fmt.Sprint(err), want) || sys.x != 0.3 {
			t.Errorf("got %v at %v, want %s", err, sys.x, want)
		}
	}
}

func TestCheckTangentPassesRightJacobiansAndFailsWrongOnes(t *testing.T) {
	inUnits := func(unit float64) dyn.Map {
		return dyn.Map{
			Dim: 1, Func: func(dst, x, _ []float64) { dst[0] = 0.97 * unit * math.Sin(math.Pi*x[0]/unit) },
			Jacobian: func(dst, x, _ []float64) { dst[0] = 0.97 * math.Pi * math.Cos(math.Pi*x[0]/unit) },
		}
	}
	for name, c := range map[string]struct {
		rule  dyn.Map
		start []float64
	}{
		"Ikeda": {models.Ikeda(0.9), []float64{0.1, 0}}, "standard": {models.Standard(1), []float64{0, 6}},
		"tent": {models.Tent(1.9), []float64{0.5}}, "steep neuron": {models.Neuron(0.7, 1, 0.35, 1e-6), []float64{1e-7}},
		"T1":          {models.T1(0.3, 0.8778, 4, 0.8, 0.015), []float64{0.06, 0.05, 0}},
		"small units": {inUnits(1e-12), []float64{0.3e-12}}, "large units": {inUnits(1e12), []float64{0.3e12}},
	} {
		wrong := c.rule
		wrong.Jacobian = func(dst, x, p []float64) { c.rule.Jacobian(dst, x, p); dst[0] *= 1.01; dst[0] += 0.01 }
		for rule, isWrong := range map[*dyn.Map]bool{&c.rule: false, &wrong: true} {
			orbit, err := rule.Start(c.start)
			if err != nil {
				t.Fatal(err)
			}
			err = dyn.CheckTangent(orbit, 2000)
			if _, found := errors.AsType[*dyn.TangentError](err); found != isWrong || found != (err != nil) {
				t.Errorf("%s, wrong %v: got %v", name, isWrong, err)
			}
			if orbit.Time() != 0 || !slices.Equal(orbit.State(), c.start) {
				t.Errorf("%s: the orbit has moved", name)
			}
		}
	}
}

func TestCheckTangentRefusesBadInput(t *testing.T) {
	for want, err := range map[string]error{
		"nil": dyn.CheckTangent((*dyn.Orbit)(nil), 1), "steps is 0": dyn.CheckTangent(&handmade{}, 0),
		"diverges": dyn.CheckTangent(&handmade{x: 2, factor: 1}, 100),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}

func TestDifferencesInAParameterAtAJump(t *testing.T) {
	m := dyn.Map{Dim: 1, Params: []dyn.Param{{Name: "p"}}, Func: func(dst, x, p []float64) {
		dst[0] = 0.5*x[0] + 3*p[0]
		dst[0] -= math.Floor(dst[0])
	}}.WithDerivatives()
	for _, x := range []float64{0, 1e-300, 1e-13, 1e-9, 1e-6, -1e-6, -1e-9} {
		got := make([]float64, 2)
		m.Jacobian(got[:1], []float64{x}, []float64{0})
		m.ParamJacobian(got[1:], []float64{x}, []float64{0})
		if math.Abs(got[0]-0.5) > 1e-4 || math.Abs(got[1]-3) > 1e-4 {
			t.Errorf("at %g: got %v, want 0.5 and 3", x, got)
		}
	}
}
