package solve

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/rng"
)

func uniform(n int, lower, upper float64, seed uint64) []float64 {
	source, values := rng.New(seed), make([]float64, n)
	for i := range values {
		values[i] = source.Uniform(lower, upper)
	}
	return values
}

func TestFactorsAgreeWithGonum(t *testing.T) {
	var factors Factors
	var a Matrix
	for seed := range uint64(200) {
		source := rng.New(seed)
		n := 1 + source.IntN(90)
		perRow := 1 + source.IntN(1+int(seed%3)*n/4)
		a.Reset(n)
		for i, j := range source.Perm(n) {
			a.Add(i, j, math.Pow(10, source.Uniform(-1, 1)))
			for range perRow {
				a.Add(i, source.IntN(n), source.Uniform(-1, 1))
			}
		}
		for range seed % 4 {
			a.AddBlock(source.IntN(n), 0, n, uniform(n, -1, 1, source.Uint64()))
		}
		b, x := uniform(n, -1, 1, seed), make([]float64, n)
		var want mat.VecDense
		if err := want.SolveVec(a.Dense(n), mat.NewVecDense(n, b)); err != nil {
			t.Fatal(err)
		}
		factors.Factor(t.Context(), &a, uniform(n, 0.1, 10, seed))
		factors.Solve(x, b)
		logSize, sign := factors.logDet()
		if wantSize, wantSign := mat.LogDet(a.Dense(n)); sign != wantSign || !(math.Abs(logSize-wantSize) < 1e-8) {
			t.Errorf("seed %d: the determinant is %v·exp(%v), want %v·exp(%v)", seed, sign, logSize, wantSign, wantSize)
		}
		if miss := floats.Distance(x, want.RawVector().Data, 2) / floats.Norm(x, 2); !(miss < 1e-13*mat.Cond(a.Dense(n), 2)) {
			t.Errorf("seed %d, size %d: relative error %g", seed, n, miss)
		}
	}
}

// Partial pivoting makes no swap in this matrix, and its last columns grow as 1.25^k.
func TestFactorsAreStableAndSparseOnALongOrbit(t *testing.T) {
	const steps, n = 2000, 4001
	var a Matrix
	a.Reset(n)
	for k := range steps {
		a.AddBlock(2*k, 2*k, 2, []float64{1, 0, 0, 1})
		a.AddBlock(2*k, 2*((k+steps-1)%steps), 2, []float64{-0.95, -0.3, -0.3, -0.95})
		a.Add(2*k, n-1, 1)
	}
	a.AddBlock(n-1, 0, n, uniform(n, 0, 1, 1))
	want, b, x := uniform(n, -1, 1, 2), make([]float64, n), make([]float64, n)
	for i, row := range a.rows {
		for _, e := range row {
			b[i] += e.value * want[e.col]
		}
	}
	var factors Factors
	factors.Factor(t.Context(), &a, nil)
	factors.Solve(x, b)
	filled := 0
	for _, row := range factors.triangle.rows {
		filled += len(row)
	}
	if miss := floats.Distance(x, want, math.Inf(1)); !(miss < 1e-10) || filled > 10*n {
		t.Errorf("error %g, with %d elements in the triangle", miss, filled)
	}
}

// From this guess undamped steps diverge, and the two scales differ by 1e16.
func TestNewtonIgnoresScaling(t *testing.T) {
	sys := func(f []float64, jac *Matrix, x []float64) {
		u, v := x[0]/1e-8, x[1]/1e8
		f[0], f[1] = 1e6*math.Atan(u+v-3), 1e-12*(u-v-1)
		if jac != nil {
			slope := 1e6 / (1 + (u+v-3)*(u+v-3))
			jac.AddBlock(0, 0, 2, []float64{slope * 1e8, slope / 1e8, 1e-4, -1e-20})
		}
	}
	scale := []float64{1e-8, 1e8}
	root, err := Newton(t.Context(), sys, []float64{9e-8, 5e8}, Settings{Scale: scale})
	if err != nil || math.Abs(root.X[0]/2e-8-1) > 1e-14 || math.Abs(root.X[1]/1e8-1) > 1e-14 {
		t.Fatalf("got %+v, %v", root, err)
	}
}

// coil winds twice round the unit circle before it closes. Its two strands are
// only thickness apart in the last unknown, and cross in none.
func coil(thickness float64) System {
	return func(f []float64, jac *Matrix, x []float64) {
		u, v := x[2]/thickness, x[3]/thickness
		f[0], f[1], f[2] = u*u-v*v-x[0], 2*u*v-x[1], u*u+v*v-1
		if jac != nil {
			u, v = 2*u/thickness, 2*v/thickness
			jac.AddBlock(0, 0, 4, []float64{-1, 0, u, -v, 0, -1, v, u, 0, 0, u, v})
		}
	}
}

func TestTraceClosesOnlyOnItsOwnStrand(t *testing.T) {
	const thickness = 1e-5
	var angle float64
	last := []float64{1, 0, thickness, 0}
	end, err := Trace(t.Context(), coil(thickness), last, TraceSettings{
		MaxStep: 0.002, Newton: Settings{Scale: []float64{1, 1, thickness, thickness}},
		Visit: func(x, _ []float64) error {
			angle += math.Asin(last[0]*x[1] - last[1]*x[0])
			last = x
			return nil
		},
	})
	if end != Closed || err != nil || math.Abs(angle-4*math.Pi) > 1e-8 {
		t.Errorf("end %v, error %v, after %v turns", end, err, angle/(2*math.Pi))
	}
}

func TestTraceEnds(t *testing.T) {
	circle := func(f []float64, jac *Matrix, x []float64) {
		f[0] = x[0]*x[0] + x[1]*x[1] - 1
		if x[1] < -0.5 {
			f[0] = math.NaN()
		}
		if jac != nil {
			jac.AddBlock(0, 0, 2, []float64{2 * x[0], 2 * x[1]})
		}
	}
	var points [][]float64
	trace := func(ctx context.Context, s TraceSettings) (End, error) {
		points, s.Visit = nil, func(x, _ []float64) error { points = append(points, x); return nil }
		return Trace(ctx, circle, []float64{1.1, 0}, s)
	}
	end, err := trace(t.Context(), TraceSettings{Bounds: []Bound{{0, -0.6, 2}}})
	if last := points[len(points)-1]; end != AtBound || err != nil || last[0] != -0.6 || math.Abs(last[1]-0.8) > 1e-14 {
		t.Errorf("past a fold to a bound: %v, %v at %v", end, err, last)
	}
	if end, err = trace(t.Context(), TraceSettings{MaxPoints: 5}); end != Exhausted || err != nil || len(points) != 5 {
		t.Errorf("five points: %v, %v with %d", end, err, len(points))
	}
	var failure *ConvergenceError
	if _, err = trace(t.Context(), TraceSettings{}); !errors.As(err, &failure) || math.Abs(failure.Iterate[1]+0.5) > 1e-8 {
		t.Errorf("at the edge of the domain: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err = trace(ctx, TraceSettings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestDetachAbandonsWorkAndPassesOnAPanic(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	release := make(chan struct{})
	defer close(release)
	if _, err := Detach(ctx, 1000, func() (int, error) { cancel(); <-release; return 1, nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	defer func() {
		if cause := recover(); cause != "cause" {
			t.Errorf("recovered %v", cause)
		}
	}()
	_, _ = Detach(t.Context(), 1000, func() (int, error) { panic("cause") })
}
