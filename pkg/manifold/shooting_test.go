package manifold

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/solve"
	"example.org/itinera/pkg/models"
)

func pairSystem(t *testing.T, kr float64, steps [2]int, free ...string) *system {
	t.Helper()
	var seeds [2]Seed
	for i, x := range []float64{-0.8488648, 0.0548665} {
		seeds[i] = Seed{Branch: Branch{[]float64{x, x, 0}, 4, []float64{1, -1, 0}}, Steps: steps[i], Straight: true}
	}
	sys, err := prepare(t.Context(), models.T1(0.3, kr, 4, 0.8, 0.015), seeds, free, 3-len(free))
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

// Intersect has two routes to a root, and would hide the failure of this one.
func TestSingleShootingAloneSolvesThePrintedTable(t *testing.T) {
	sys := pairSystem(t, 0.8777999978, [2]int{80, 60}, "kr")
	root, err := sys.shootSingly(t.Context(), sys.guess([2]float64{0.00780165145, -7.404e-07}), 0)
	if err != nil || math.Abs(root.X[2]-0.8777999978309422) > 1e-13 || root.Residual > 1e-6 {
		t.Errorf("got %+v and %v", root, err)
	}
}

func TestShootingJacobiansMatchDifferences(t *testing.T) {
	sys := pairSystem(t, 0.8778, [2]int{5, 2}, "kr", "kf")
	reduced := sys.guess([2]float64{3e-3, -1e-3})
	all := sys.shoot(instance{sys.rule, sys.anchors}, reduced)
	for name, c := range map[string]struct {
		equations solve.System
		at        []float64
	}{"single": {sys.singleShooting(t.Context()), reduced}, "multiple": {sys.multipleShooting(t.Context()), all}} {
		rows, cols := len(c.at)-1, len(c.at)
		var sparse solve.Matrix
		sparse.Reset(rows)
		c.equations(make([]float64, rows), &sparse, c.at)
		want := mat.NewDense(rows, cols, nil)
		fd.Jacobian(want, func(f, u []float64) { c.equations(f, nil, u) }, c.at, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-7})
		if got := sparse.Dense(cols); !mat.EqualApprox(got, want, 1e-5) {
			t.Errorf("%s shooting: got\n%.6g\nwant\n%.6g", name, mat.Formatted(got), mat.Formatted(want))
		}
	}
}
