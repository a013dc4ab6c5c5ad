package figure_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
)

func exponentLayers(f figure.Figure) []figure.Layer { return f.Panels[0].(figure.Plot).Layers }

func TestPicturesOfASpectrum(t *testing.T) {
	r := lyapunov.Result{
		Exponents: []float64{1, -4, math.Inf(-1)}, StdErr: []float64{0.5, 0.25, 0}, Dim: 3, Warnings: []string{"look out"},
		History: mat.NewDense(2, 3, []float64{1.5, -5, math.Inf(-1), 1, -4, math.Inf(-1)}), HistorySteps: []int{10, 20},
	}
	spectrum, convergence, sums := figure.OfSpectrum(r), figure.OfConvergence(r), figure.OfKaplanYorke(r)
	if p := exponentLayers(spectrum)[1].(figure.Points); !slices.Equal(p.X, []float64{1, 2, 3}) || p.Err[1] != 0.25 || !strings.Contains(spectrum.Caption, "1 of 3") {
		t.Errorf("the spectrum is %+v: %s", p, spectrum.Caption)
	}
	if l := exponentLayers(convergence)[2].(figure.Line); !slices.Equal(l.X, []float64{10, 20}) || !slices.Equal(l.Y, []float64{-1, 0}) {
		t.Errorf("the second estimate is %+v", l)
	}
	if l := exponentLayers(sums); !slices.Equal(l[1].(figure.Line).Y[:3], []float64{0, 1, -3}) || l[2].(figure.VLine).X != 1.25 {
		t.Errorf("the sums are %+v", l)
	}
	for _, f := range []figure.Figure{spectrum, convergence, sums} {
		if _, err := f.SVG(); err != nil || !strings.Contains(f.Caption, "look out") {
			t.Error(f.Caption, err)
		}
	}
}

func TestPicturesOfFiniteTimeExponents(t *testing.T) {
	values := []float64{-0.5, -0.25, 0.25, 1}
	f := figure.OfFiniteTime(values, 10)
	if l := exponentLayers(f)[0].(figure.Line); !slices.Equal(l.X, []float64{-0.5, -0.5, 0, 0.5, 1, 1.5}) ||
		!slices.Equal(l.Y, []float64{0, 0.5, 0.25, 0, 0.25, 0}) || !strings.Contains(f.Caption, "2 are positive") {
		t.Errorf("the histogram is %+v: %s", l, f.Caption)
	}
	if l := exponentLayers(figure.OfLocal(mat.NewDense(2, 2, values), 10))[1].(figure.Line); !slices.Equal(l.X, []float64{10, 20}) || l.Y[1] != 1 {
		t.Errorf("the second column is %+v", l)
	}
	if _, err := figure.OfFiniteTime([]float64{0.7, 0.7, math.Inf(-1)}, 1).SVG(); err != nil {
		t.Error(err)
	}
}

func TestPicturesOfVectorsDraw(t *testing.T) {
	ctx := t.Context()
	orbit := solved(models.T1(0.3, 0.885, 4, 0.8, 0.015).Start([]float64{0.06, 0.05, 0}))
	covariant := solved(lyapunov.Covariant(ctx, orbit, lyapunov.CovariantSettings{Transient: 100, Steps: 200}))
	alignment := solved(lyapunov.Alignment(ctx, orbit, lyapunov.AlignmentSettings{Steps: 50, Count: 3}))
	both := solved(lyapunov.Transverse(ctx, orbit, lyapunov.TransverseSettings{Basis: mat.NewDense(3, 1, []float64{1, 1, 0}), Steps: 1000}))
	for layers, f := range map[int]figure.Figure{2: figure.OfAngles(covariant), 3: figure.OfCovariant(covariant)} {
		if _, err := f.SVG(); err != nil || len(exponentLayers(f)) != layers {
			t.Errorf("%s has %d layers: %v", f.Name, len(exponentLayers(f)), err)
		}
	}
	for _, f := range []figure.Figure{figure.OfAlignment(alignment), figure.OfTransverse(both)} {
		if _, err := f.SVG(); err != nil || len(exponentLayers(f)) != 3 {
			t.Errorf("%s has %d layers: %v", f.Name, len(exponentLayers(f)), err)
		}
	}
	if floor := figure.OfAlignment(alignment).Panels[0].(figure.Plot).Y.Min; floor != 1e-16*slices.Min(alignment.SALI) {
		t.Errorf("the alignment indices are cut off at %v, and GALI 3 ends at %v", floor, slices.Min(alignment.GALI[3]))
	}
	stroke, v := exponentLayers(figure.OfCovariant(covariant))[2].(figure.Line), covariant.Vectors[0]
	if cross := (stroke.X[1]-stroke.X[0])*v.At(1, 1) - (stroke.Y[1]-stroke.Y[0])*v.At(0, 1); !(math.Abs(cross) < 1e-12) {
		t.Errorf("the first stroke misses its vector by %v", cross)
	}
}

func TestPicturesOfNoExponentsAreErrors(t *testing.T) {
	for _, f := range []figure.Figure{
		figure.OfSpectrum(lyapunov.Result{}), figure.OfConvergence(lyapunov.Result{}), figure.OfKaplanYorke(lyapunov.Result{}),
		figure.OfLocal(nil, 0), figure.OfFiniteTime(nil, 0), figure.OfTransverse(lyapunov.TransverseResult{}),
		figure.OfAngles(lyapunov.CovariantResult{}), figure.OfCovariant(lyapunov.CovariantResult{}), figure.OfAlignment(lyapunov.AlignmentResult{}),
	} {
		if _, err := f.PNG(); err == nil {
			t.Errorf("an empty %s was drawn", f.Name)
		}
	}
}
