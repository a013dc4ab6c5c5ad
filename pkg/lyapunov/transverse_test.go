package lyapunov_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/network"
)

var diagonal = mat.NewDense(2, 1, []float64{1, 1})

func coupled(f func(float64) float64, coupling float64) dyn.Map {
	return planar(func(x, y float64) (float64, float64) {
		return (1-coupling)*f(x) + coupling*f(y), (1-coupling)*f(y) + coupling*f(x)
	})
}

func logistic4(x float64) float64 { return 4 * x * (1 - x) }

func TestCoupledLogisticMaps(t *testing.T) {
	for _, coupling := range []float64{0, 0.1, 0.25, 0.3, 0.9} {
		orbit := must(coupled(logistic4, coupling).Start([]float64{0.3, 0.6}))
		r := must(lyapunov.Transverse(t.Context(), orbit, lyapunov.TransverseSettings{Basis: diagonal, Transient: 100, Steps: 20_000}))
		shift := math.Log(math.Abs(1 - 2*coupling))
		wantClose(t, "along", r.Along.Exponents, []float64{math.Ln2}, 3*r.Along.StdErr[0])
		wantClose(t, "across", r.Across.Exponents, []float64{r.Along.Exponents[0] + shift}, 1e-8)
		wantClose(t, "the mean of the finite-time values", []float64{stat.Mean(r.FiniteTime, nil)}, r.Across.Exponents, 1e-12)
		if x := orbit.State(); x[0] != x[1] || orbit.Time() != 20_100 || len(r.FiniteTime) != 200 || r.Along.Warnings != nil || r.Across.Warnings != nil {
			t.Errorf("coupling %v: at %v at time %d, with %+v", coupling, x, orbit.Time(), r)
		}
	}
	orbit := must(coupled(logistic4, 0.5).Start([]float64{0.3, 0.3}))
	r := must(lyapunov.Transverse(t.Context(), orbit, lyapunov.TransverseSettings{Basis: diagonal, Transient: 10, Steps: 100}))
	wantClose(t, "full coupling", r.Across.Exponents, []float64{math.Inf(-1)}, 0)
}

func TestFiniteTimeValuesAreSumsAlongTheOrbit(t *testing.T) {
	const window, windows = 7, 30
	orbit := must(coupled(logistic4, 0.25).Start([]float64{0.3, 0.3}))
	points := must(dyn.Record(t.Context(), orbit.Clone(), dyn.RecordSettings{Transient: 5, Samples: window * windows}))
	want := make([]float64, windows)
	for k := range window * windows {
		want[k/window] += math.Log(math.Abs(2-4*points.At(k, 0))) / window
	}
	last := 0
	r := must(lyapunov.Transverse(t.Context(), fullTangent{orbit}, lyapunov.TransverseSettings{
		Basis: diagonal, Transient: 5, Steps: window*windows + 3, Window: window, Progress: func(done, total int) { last = total - done },
	}))
	if wantClose(t, "finite-time values", r.FiniteTime, want, 1e-8); last != 0 {
		t.Errorf("progress stopped %d short", last)
	}
}

// The values are from a separate program in C, to their last digit or its sampling error.
func TestT1AcrossItsSymmetricLine(t *testing.T) {
	for kr, want := range map[float64][]float64{0.868: {-0.07610, -0.08680}, 0.8706: {0.0216, 0.0200}, 0.885: {0.2700, 0.2647}} {
		orbit := must(models.T1(0.3, kr, 4, 0.8, 0.015).Start([]float64{0.06, 0.06, 0}))
		basis := mat.NewDense(3, 1, []float64{1, 1, 0})
		r := must(lyapunov.Transverse(t.Context(), orbit, lyapunov.TransverseSettings{Basis: basis, Transient: 5000, Steps: 1e5}))
		wantClose(t, "along", r.Along.Exponents, want[:1], 3*r.Along.StdErr[0]+1e-4)
		wantClose(t, "across", r.Across.Exponents[:1], want[1:], 3*r.Across.StdErr[0]+1e-4)
	}
}

// A Hénon map drives two linear coordinates, and all is seen in skew, shifted
// coordinates. Rounding alone would take the orbit off the plane in 100 steps.
func TestASkewSubspaceWithAnOffset(t *testing.T) {
	for seed := range uint64(5) {
		change, offset := mat.NewDense(4, 4, dyn.Uniform(16, -0.5, 0.5, seed)), mat.NewVecDense(4, dyn.Uniform(4, -3, 3, seed))
		for i := range 4 {
			change.Set(i, i, 2)
		}
		var inverse, basis mat.Dense
		if err := inverse.Inverse(change); err != nil {
			t.Fatal(err)
		}
		rule := dyn.Map{Dim: 4, Func: func(dst, x, _ []float64) {
			var shifted, z mat.VecDense
			shifted.SubVec(mat.NewVecDense(4, x), offset)
			z.MulVec(&inverse, &shifted)
			u, image := z.RawVector().Data, mat.NewVecDense(4, dst)
			image.MulVec(change, mat.NewVecDense(4, []float64{1 - 1.4*u[0]*u[0] + u[1] + u[2], 0.3 * u[0], 1.5*u[2] + u[0]*u[3], 0.5 * u[3]}))
			image.AddVec(image, offset)
		}}
		basis.Mul(change.Slice(0, 4, 0, 2), mat.NewDense(2, 2, []float64{1, 5, -2, 3}))
		r := must(lyapunov.Transverse(t.Context(), must(rule.Start(offset.RawVector().Data)), lyapunov.TransverseSettings{
			Basis: &basis, Offset: offset.RawVector().Data, Transient: 100, Steps: 1000,
		}))
		wantClose(t, "along", r.Along.Exponents, []float64{0.41922, -1.62319}, 3*r.Along.StdErr[0])
		wantClose(t, "across", r.Across.Exponents, []float64{math.Log(1.5), math.Log(0.5)}, 3*r.Across.StdErr[0]+1e-7)
	}
}

func TestRotorsSynchronisedOnATorus(t *testing.T) {
	rule := planar(func(x, y float64) (float64, float64) {
		return 3*x + 0.1, 3*y + 0.1 - 1 + 0.2*math.Sin(2*math.Pi*(x-y+0.5))
	})
	rule.Moduli = []float64{1, 1}
	r := must(lyapunov.Transverse(t.Context(), must(rule.Start([]float64{0.3, 0})), lyapunov.TransverseSettings{
		Basis: diagonal, Offset: []float64{0, 0.5}, Steps: 1000,
	}))
	wantClose(t, "along and across", slices.Concat(r.Along.Exponents, r.Across.Exponents), []float64{math.Log(3), math.Log(3 - 0.4*math.Pi)}, 1e-8)
}

// With equal weights w/n, neurons in step feel η' = kf·η + w·x. A difference between
// them feeds nothing back, so across there are n−1 exponents ln kf, and n−1 equal ones.
func TestANetworkInStep(t *testing.T) {
	const n, kf, kr, w, bias, epsilon = 6, 0.2, 0.7, 0.05, 0.35, 0.02
	net := must(network.New(network.Config{
		Weights: network.Dense(mat.NewDense(n, n, slices.Repeat([]float64{w / n}, n*n))),
		Kf:      kf, Kr: kr, Alpha: 1, Bias: bias, Epsilon: epsilon, Start: dyn.Uniform(n, 0, 1, 1),
	}))
	basis := mat.NewDense(2*n, 2, nil)
	for i := range 2 * n {
		basis.Set(i, i/n, 1)
	}
	r := must(lyapunov.Transverse(t.Context(), net, lyapunov.TransverseSettings{Basis: basis, Transient: 500, Steps: 20_000}))
	eta, zeta, sum := 0.0, 0.1, 0.0
	for range 500_000 {
		x := 1 / (1 + math.Exp(-(eta+zeta)/epsilon))
		eta, zeta, sum = kf*eta+w*x, kr*zeta-x+bias, sum+math.Log(math.Abs(kr-x*(1-x)/epsilon))
	}
	wantClose(t, "the refractory modes", r.Across.Exponents[:n-1], slices.Repeat([]float64{sum / 500_000}, n-1), 3*r.Across.StdErr[0]+1e-5)
	wantClose(t, "the feedback modes", r.Across.Exponents[n-1:], slices.Repeat([]float64{math.Log(kf)}, n-1), 1e-3)
}

func TestASubspaceThatIsNotInvariantIsRefused(t *testing.T) {
	for name, c := range map[string]struct {
		rule    dyn.Map
		tangent bool
	}{
		"slightly unlike":       {planar(func(x, y float64) (float64, float64) { return 3.9 * x * (1 - x), 3.9000001 * y * (1 - y) }), false},
		"through a fixed point": {planar(func(x, y float64) (float64, float64) { return 0.5 + 0.1*(x-0.5), 0.5 + 0.2*(y-0.5) }), true},
	} {
		_, err := lyapunov.Transverse(t.Context(), must(c.rule.Start([]float64{0.5, 0.5})), lyapunov.TransverseSettings{Basis: diagonal, Steps: 100})
		if refusal, ok := errors.AsType[*lyapunov.NotInvariantError](err); !ok || refusal.Tangent != c.tangent {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestTransverseNamesBadInput(t *testing.T) {
	orbit := must(models.T1(0.3, 0.87, 4, 0.8, 0.015).Start([]float64{0, 0, 0}))
	line := mat.NewDense(3, 1, []float64{1, 1, 0})
	for want, s := range map[string]lyapunov.TransverseSettings{
		"Basis is nil":  {Basis: (*mat.Dense)(nil), Steps: 1},
		"Basis is 2×1":  {Basis: diagonal, Steps: 1},
		"Basis is 0×0":  {Basis: &mat.Dense{}, Steps: 1},
		"combination":   {Basis: mat.NewDense(3, 2, []float64{1, 3, 1, 3, 0.1, 0.3}), Steps: 1},
		"NaN":           {Basis: mat.NewDense(3, 1, []float64{1, math.NaN(), 0}), Steps: 1},
		"Offset has 1":  {Basis: line, Offset: []float64{0}, Steps: 1},
		"Window is 2":   {Basis: line, Steps: 1, Window: 2},
		"Count is -1":   {Basis: line, Steps: 1, Count: -1},
		"Steps is 0":    {Basis: line},
		"Steps/Window":  {Basis: line, Steps: 1e12, Window: 1},
		"not invariant": {Basis: line, Offset: []float64{0, 0, 1}, Steps: 1},
	} {
		if _, err := lyapunov.Transverse(t.Context(), orbit.Clone(), s); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}
