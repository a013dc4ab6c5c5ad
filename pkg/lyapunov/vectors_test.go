package lyapunov_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/network"
)

// sine returns the sine of the angle between two vectors.
func sine(a, b mat.Vector) float64 {
	var rest mat.VecDense
	rest.AddScaledVec(a, -mat.Dot(a, b)/mat.Dot(b, b), b)
	return rest.Norm(2) / mat.Norm(a, 2)
}

// withEigenvectors returns the linear map that stretches column j by e^(0.5−0.3j).
func withEigenvectors(vectors *mat.Dense) (dyn.Map, []float64) {
	n, _ := vectors.Dims()
	stretches := mat.NewDiagDense(n, nil)
	for j := range n {
		stretches.SetDiag(j, math.Exp(0.5-0.3*float64(j)))
	}
	var inverse, a mat.Dense
	if err := inverse.Inverse(vectors); err != nil {
		panic(err)
	}
	a.Product(vectors, stretches, &inverse)
	return linear(&a)
}

func TestCovariantVectorsOfALinearMapAreItsEigenvectors(t *testing.T) {
	for _, n := range []int{1, 2, 3, 5, 11} {
		want := mat.NewDense(n, n, dyn.Uniform(n*n, -1, 1, uint64(n)))
		rule, origin := withEigenvectors(want)
		for _, count := range []int{n, (n + 1) / 2} {
			s := lyapunov.CovariantSettings{Transient: 150, Steps: 310, Backward: 120, Count: count, Samples: 20}
			r := must(lyapunov.Covariant(t.Context(), must(rule.Start(origin)), s))
			for _, v := range r.Vectors {
				for j := range count {
					wantClose(t, "the sine and the length", []float64{sine(v.ColView(j), want.ColView(j)), mat.Norm(v.ColView(j), 2)}, []float64{0, 1}, 1e-9)
				}
			}
			for j, smallest := range r.Smallest {
				angle := math.Asin(sine(want.ColView(j), want.ColView(j+1)))
				wantClose(t, "the angle and its share", []float64{smallest, r.Histogram[j][int(angle*180/math.Pi)]}, []float64{angle, 1}, 1e-8)
			}
			if len(r.Vectors) != 19 || r.Steps[18] != 304 || len(r.Smallest) != count-1 {
				t.Errorf("samples at %v, and the angles %v", r.Steps, r.Smallest)
			}
		}
	}
}

// The third vector stands 30° above the plane of the first two, and far from both.
func TestAnglesBetweenSpaces(t *testing.T) {
	c, s := math.Cos(math.Pi/6)/math.Sqrt2, math.Sin(math.Pi/6)
	rule, origin := withEigenvectors(mat.NewDense(3, 3, []float64{1, 0, c, 0, 1, c, 0, 0, s}))
	r := must(lyapunov.Covariant(t.Context(), must(rule.Start(origin)), lyapunov.CovariantSettings{Transient: 150, Steps: 1}))
	wantClose(t, "the plane and the line", must(r.Angles(t.Context(), 2)), []float64{math.Pi / 6}, 1e-12)
	wantClose(t, "the line and the plane", must(r.Angles(t.Context(), 1)), []float64{math.Atan(s / c)}, 1e-12)
	if _, err := r.Angles(t.Context(), 3); err == nil {
		t.Error("three vectors were split after the third")
	}
}

// Each vector must be mapped onto its successor, across the ends of the stretches
// too, and grow at its own exponent, which a generic covariant field does not.
func TestCovariantVectorsAreCovariant(t *testing.T) {
	henon := must(models.Henon(1.4, 0.3).Start([]float64{0, 0}))
	net := must(network.New(network.Config{ // chaotic neurons, whose unlike biases keep the exponents apart
		Weights: network.Dense(mat.NewDense(4, 4, dyn.Uniform(16, -0.02, 0.02, 1))),
		Kf:      0.3, Kr: 0.7, Alpha: 1, Biases: []float64{0.35, 0.4, 0.28, 0.5}, Epsilon: 0.02, Start: dyn.Uniform(4, 0, 1, 2),
	}))
	for name, c := range map[string]struct {
		sys, twin dyn.TangentStepper
		count     int
	}{"Hénon": {henon.Clone(), henon, 2}, "network": {net.Clone(), net, 3}} {
		const transient, steps = 3000, 7000
		if err := dyn.Advance(t.Context(), c.twin, transient+1); err != nil {
			t.Fatal(err)
		}
		var image *mat.Dense
		growth, worst, visits := make([]float64, c.count), 0.0, 0
		r := must(lyapunov.Covariant(t.Context(), c.sys, lyapunov.CovariantSettings{
			Transient: transient, Steps: steps, Count: c.count, Backward: 3000,
			Visit: func(step int, state []float64, vectors *mat.Dense) {
				if visits++; step != visits || !slices.Equal(state, c.twin.State()) {
					t.Fatalf("%s: visit %d is to step %d, at %v", name, visits, step, state)
				}
				for j := 0; j < c.count && image != nil; j++ {
					worst = max(worst, sine(image.ColView(j), vectors.ColView(j)))
				}
				image = mat.DenseCopyOf(vectors)
				_ = c.twin.StepTangent(image)
				for j := range growth {
					growth[j] += math.Log(mat.Norm(image.ColView(j), 2)) / steps
				}
			},
		}))
		if wantClose(t, name, growth, r.Spectrum.Exponents, 20.0/steps); worst > 1e-4 || visits != steps || warns(r.Spectrum, "vector") {
			t.Errorf("%s: %d visits, a sine of %v, warnings %q", name, visits, worst, r.Spectrum.Warnings)
		}
	}
}

// Hénon's map has homoclinic tangencies, and Lozi's is hyperbolic.
func TestTangenciesOfHenonAndLozi(t *testing.T) {
	lozi := planar(func(x, y float64) (float64, float64) { return 1 - 1.7*math.Abs(x) + y, 0.5 * x })
	s := lyapunov.CovariantSettings{Transient: 100, Steps: 20_000, Backward: 50}
	tangent := must(lyapunov.Covariant(t.Context(), must(models.Henon(1.4, 0.3).Start([]float64{0, 0})), s))
	apart := must(lyapunov.Covariant(t.Context(), must(lozi.Start([]float64{0.1, 0.1})), s))
	if tangent.Smallest[0] > 0.01 || apart.Smallest[0] < 0.1 || math.Abs(floats.Sum(apart.Histogram[0][:])-1) > 1e-12 {
		t.Errorf("the smallest angles are %v and %v", tangent.Smallest, apart.Smallest)
	}
}

func TestCovariantMemoryDoesNotGrowWithTheSteps(t *testing.T) {
	allocations := func(steps int) float64 {
		return testing.AllocsPerRun(1, func() {
			orbit := must(models.Henon(1.4, 0.3).Start([]float64{0, 0}))
			must(lyapunov.Covariant(t.Context(), orbit, lyapunov.CovariantSettings{Transient: 50, Steps: steps, Backward: 50, Samples: 10}))
		})
	}
	if few, many := allocations(200), allocations(15_000); many > few+100 { // a longer run checks its tangent at more points
		t.Errorf("%v allocations for 200 steps, and %v for 15000", few, many)
	}
}

func TestCovariantSaysWhatGoesWrong(t *testing.T) {
	rotation, _ := linear(mat.NewDense(2, 2, []float64{0.6, -0.7, 0.7, 0.6}))
	for want, c := range map[string]struct {
		rule dyn.Map
		s    lyapunov.CovariantSettings
	}{
		"raise Backward":  {models.Henon(1.4, 0.3), lyapunov.CovariantSettings{Transient: 100, Steps: 100, Backward: 2}},
		"raise Transient": {models.Henon(1.4, 0.3), lyapunov.CovariantSettings{Steps: 100}},
		"are equal":       {rotation, lyapunov.CovariantSettings{Transient: 100, Steps: 100}},
		"lower Count":     {models.Henon(1.4, 0), lyapunov.CovariantSettings{Transient: 100, Steps: 100}},
		"Backward is 100": {rotation, lyapunov.CovariantSettings{Steps: 1, Backward: 1e12}},
		"Samples is -1":   {rotation, lyapunov.CovariantSettings{Steps: 1, Samples: -1}},
	} {
		r, err := lyapunov.Covariant(t.Context(), must(c.rule.Start([]float64{0, 0})), c.s)
		if !strings.Contains(fmt.Sprint(r.Spectrum.Warnings, err), want) {
			t.Errorf("got %q and %v, want word of %s", r.Spectrum.Warnings, err, want)
		}
	}
}

// spy keeps the first vectors that it is given.
type spy struct {
	dyn.TangentStepper
	first *mat.Dense
}

func (s *spy) StepTangent(v *mat.Dense) error {
	if s.first == nil {
		s.first = mat.DenseCopyOf(v)
	}
	return s.TangentStepper.StepTangent(v)
}

func TestAlignmentAgainstItsDefinition(t *testing.T) {
	const count = 4
	net := must(network.New(hebbian(6, 2)))
	twin, watched := net.Clone(), &spy{TangentStepper: net}
	r := must(lyapunov.Alignment(t.Context(), watched, lyapunov.AlignmentSettings{Transient: 10, Steps: 25, Count: count}))
	twin.Advance(10)
	v := watched.first.Slice(0, 12, 0, count).(*mat.Dense) //nolint:forcetypeassert // a slice of a Dense
	for step := range 25 {
		_ = twin.StepTangent(v)
		for j := range count {
			column := mat.Col(nil, j, v)
			floats.Scale(1/floats.Norm(column, 2), column)
			v.SetCol(j, column)
		}
		a, b := mat.Col(nil, 0, v), mat.Col(nil, 1, v)
		sali := min(floats.Distance(a, b, 2), floats.Norm(floats.AddTo(make([]float64, 12), a, b), 2))
		wantClose(t, "SALI", []float64{r.SALI[step] / sali}, []float64{1}, 1e-7)
		for k := 2; k <= count; k++ {
			var svd mat.SVD
			svd.Factorize(v.Slice(0, 12, 0, k), mat.SVDNone)
			wantClose(t, "GALI", []float64{r.GALI[k][step] / floats.Prod(svd.Values(nil))}, []float64{1}, 1e-7)
		}
	}
}

func TestAlignmentRates(t *testing.T) {
	rule, origin := withEigenvectors(mat.NewDense(3, 3, dyn.Uniform(9, -1, 1, 1)))
	r := must(lyapunov.Alignment(t.Context(), must(rule.Start(origin)), lyapunov.AlignmentSettings{Steps: 600, Count: 3, Threshold: 1e-200}))
	rate := func(index []float64) float64 { return math.Log(index[599]/index[299]) / 300 }
	wantClose(t, "far below rounding", []float64{rate(r.SALI), rate(r.GALI[2]), rate(r.GALI[3])}, []float64{-0.3, -0.3, -0.9}, 1e-10)

	s := lyapunov.AlignmentSettings{Steps: 1e5}
	chaos := must(lyapunov.Alignment(t.Context(), must(models.Cat().Start([]float64{0.1, 0.2})), s))
	torus := must(lyapunov.Alignment(t.Context(), must(models.Standard(0).Start([]float64{0.1, 0.2})), s))
	last := len(torus.Steps) - 1
	middle, _ := slices.BinarySearch(torus.Steps, 10_000)
	power := math.Log(torus.SALI[last]/torus.SALI[middle]) / math.Log(1e5/float64(torus.Steps[middle]))
	if !chaos.Aligned || len(chaos.Steps) > 25 || torus.Aligned || torus.Steps[last] != 1e5 || last > 7000 || math.Abs(power+2) > 0.01 {
		t.Errorf("chaos aligns in %d steps; on a torus SALI goes as t^%v, in %d values", len(chaos.Steps), power, last)
	}
}

func TestAlignmentAtItsEdges(t *testing.T) {
	r := must(lyapunov.Alignment(t.Context(), must(models.Henon(1.4, 0).Start([]float64{0.1, 0})), lyapunov.AlignmentSettings{Steps: 10}))
	if !r.Aligned || !slices.Equal(r.SALI, []float64{0}) || len(r.Warnings) != 1 {
		t.Errorf("a singular map gives %+v", r)
	}
	for _, count := range []int{-1, 0, 1, 2} {
		_, err := lyapunov.Alignment(t.Context(), must(models.Logistic(4).Start([]float64{0.3})), lyapunov.AlignmentSettings{Steps: 1, Count: count})
		if !strings.Contains(fmt.Sprint(err), "Count is") {
			t.Errorf("%d vectors in one dimension: got %v", count, err)
		}
	}
}
