package models_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
)

func TestTheFurtherMapsFollowTheirFormulas(t *testing.T) {
	const x, y = -0.3, 0.2
	f := func(u float64) float64 { return 1 / (1 + math.Exp(-u/0.2)) }
	for name, c := range map[string]struct {
		rule dyn.Map
		want []float64
	}{
		"Lozi":           {models.Lozi(1.7, 0.5), []float64{1 - 1.7*0.3 + y, 0.5 * x}},
		"Circle":         {models.Circle(0.6, 0.9), []float64{x + 0.6 - 0.9/(2*math.Pi)*math.Sin(2*math.Pi*x)}},
		"Rulkov":         {models.Rulkov(4.1, 0.002, 0.001), []float64{4.1/(1+x*x) + y, y - 0.002*x - 0.001}},
		"Chialvo":        {models.Chialvo(0.89, 0.18, 0.28, 0.03), []float64{x*x*math.Exp(y-x) + 0.03, 0.89*y - 0.18*x + 0.28}},
		"NagumoSato":     {models.NagumoSato(0.6, 1, 0.4), []float64{0.6*x + 0.4}},
		"CoupledNeurons": {models.CoupledNeurons(0.7, 1.1, 0.3, 0.2, 0.4), []float64{0.7*x - 1.1*f(x) + 0.4*f(y) + 0.3, 0.7*y - 1.1*f(y) + 0.4*f(x) + 0.3}},
	} {
		at, got := []float64{x, y}[:c.rule.Dim], make([]float64, c.rule.Dim)
		if c.rule.Func(got, at, c.rule.ParamValues()); !floats.EqualApprox(got, c.want, 1e-14) {
			t.Errorf("%s gives %v, want %v", name, got, c.want)
		}
		if err := c.rule.CheckDerivatives(at); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestTheFurtherMapsHaveTheirKnownExponents(t *testing.T) {
	largest := func(m dyn.Map, x ...float64) lyapunov.Estimate {
		orbit, err := m.Start(x)
		if err != nil {
			t.Fatal(err)
		}
		e, err := lyapunov.Largest(t.Context(), orbit, lyapunov.Settings{Transient: 10_000, Steps: 200_000})
		if err != nil {
			t.Fatal(err)
		}
		return e
	}
	if e := largest(models.NagumoSato(0.6, 1, 0.4), 0); math.Abs(e.Value-math.Log(0.6)) > 1e-12 {
		t.Errorf("Nagumo-Sato: %v, want ln k", e.Value)
	}
	if e := largest(models.Circle(0, 0.5), 0.1); math.Abs(e.Value-math.Log(0.5)) > 1e-12 {
		t.Errorf("the locked circle map: %v, want ln(1−k)", e.Value)
	}
	for name, e := range map[string]lyapunov.Estimate{
		"Lozi": largest(models.Lozi(1.7, 0.5), 0, 0), "Rulkov": largest(models.Rulkov(4.1, 0.001, 0.001), 0, -2.9),
		"Chialvo": largest(models.Chialvo(0.89, 0.18, 0.28, 0.03), 1, 1),
	} {
		if !(e.Value > 3*e.StdErr) {
			t.Errorf("%s is said to be chaotic, but has %v ± %v", name, e.Value, e.StdErr)
		}
	}
}
