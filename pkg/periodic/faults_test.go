package periodic_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/periodic"
)

func TestFindInSmallUnits(t *testing.T) {
	const dottie = 0.7390851332151607 // the fixed point of the cosine
	ctx := context.Background()
	for _, unit := range []float64{1e-5, 1e-8, 1e-12} {
		m := dyn.Map{Dim: 1, Func: func(dst, x, _ []float64) { dst[0] = unit * math.Cos(x[0]/unit) }}
		found, findErr := periodic.Find(ctx, m, []float64{unit}, 1, periodic.Settings{})
		all, searchErr := periodic.Search(ctx, m, periodic.SearchSettings{Period: 1, Lower: []float64{0}, Upper: []float64{unit}})
		rightOrRefused := func(err error, cycles ...periodic.Cycle) bool {
			if err != nil {
				return strings.Contains(err.Error(), "exact Jacobian")
			}
			return len(cycles) == 1 && math.Abs(cycles[0].Point(0)[0]/unit-dottie) < 1e-12 && math.Abs(real(cycles[0].Multipliers[0])+math.Sin(dottie)) < 1e-3
		}
		if !rightOrRefused(findErr, found) || !rightOrRefused(searchErr, all...) {
			t.Errorf("unit %g, without a Jacobian: got %v and %v, with the errors %v and %v", unit, found, all, findErr, searchErr)
		}
		m.Jacobian = func(dst, x, _ []float64) { dst[0] = -math.Sin(x[0] / unit) }
		if c, err := periodic.Find(ctx, m, []float64{unit}, 1, periodic.Settings{}); err != nil || math.Abs(c.Point(0)[0]/unit-dottie) > 1e-12 {
			t.Errorf("unit %g: got %v, %v", unit, c.Point(0), err)
		}
	}
}

func TestASmallGuessAtAnOrdinaryMap(t *testing.T) {
	for _, shift := range []float64{0, 0.1} {
		m := dyn.Map{Dim: 1, Func: func(dst, x, _ []float64) { dst[0] = 0.2*x[0] + 0.3*(math.Exp(x[0])-1) + shift }}
		for guess := 1e-2; guess > 1e-20; guess /= 3 {
			if c, err := periodic.Find(context.Background(), m, []float64{guess}, 1, periodic.Settings{}); err != nil || c.Residual > 1e-15 {
				t.Errorf("shift %g, guess %g: residual %g, error %v", shift, guess, c.Residual, err)
			}
		}
	}
}

func TestSearchRefusesABrokenFunc(t *testing.T) {
	for want, f := range map[string]func(dst, x, p []float64){
		"not finite": func(dst, _, _ []float64) { dst[0] = math.NaN() },
		"dst[0]":     func(_, _, _ []float64) {},
	} {
		box := periodic.SearchSettings{Period: 1, Lower: []float64{0}, Upper: []float64{1}}
		if _, err := periodic.Search(context.Background(), dyn.Map{Dim: 1, Func: f}, box); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAJacobianThatLeavesItsZerosUnset(t *testing.T) {
	delayedHenon := dyn.Map{
		Dim:      2,
		Func:     func(dst, x, _ []float64) { dst[0], dst[1] = x[1], 1-1.4*x[1]*x[1]+0.3*x[0] },
		Jacobian: func(dst, x, _ []float64) { dst[1], dst[2], dst[3] = 1, 0.3, -2.8*x[1] },
	}
	checkFixedPoints(t, delayedHenon, periodic.SearchSettings{Lower: []float64{-2, -2}, Upper: []float64{2, 2}}, 2, 4, 2, 8, 2, 16, 30, 64)
}

func TestDirectionOfACycleWithoutItsVectors(t *testing.T) {
	for _, vectors := range []*mat.CDense{nil, {}} {
		if _, err := (periodic.Cycle{Multipliers: []complex128{2}, Eigenvectors: []*mat.CDense{vectors}}).Direction(0, 0); err == nil {
			t.Error("got a direction from no eigenvector")
		}
	}
}
