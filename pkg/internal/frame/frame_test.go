package frame

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/rng"
)

func TestFactorAgainstGonumQR(t *testing.T) {
	source := rng.New(1)
	for trial := range 200 {
		dim := 1 + source.IntN([]int{4, 60}[trial%2])
		count := 1 + source.IntN(dim)
		f := New(t.Context(), dim, count)
		v := f.v.Slice(0, dim).Columns(0, count).Dense()
		// Rows of graded size fold the columns together, as tangent steps do.
		grade := float64(trial % 3 * 3)
		v.Apply(func(i, _ int, _ float64) float64 {
			return source.Uniform(-1, 1) * math.Pow(10, -grade*float64(i)/float64(dim))
		}, v)
		original := mat.DenseCopyOf(v)
		var qr mat.QR
		var q, r mat.Dense
		qr.Factorize(original)
		qr.QTo(&q)
		qr.RTo(&r)
		f.Save()
		loss, wantLoss := f.Factor(), 0.0
		tolerance := 1e-13 * math.Sqrt(loss)
		for j, growth := range f.growth {
			want := math.Abs(r.At(j, j))
			along := math.Abs(mat.Dot(v.ColView(j), q.ColView(j)))
			if !(math.Abs(growth/want-1) <= tolerance && math.Abs(along-1) <= tolerance) {
				t.Fatalf("%d×%d, column %d: R = %v, want %v; cosine with gonum's Q %v", dim, count, j, growth, want, along)
			}
			row := make([]float64, count)
			f.RowOfR(row, j)
			for k := j; k < count; k++ {
				if want := r.At(j, k) * math.Copysign(1, r.At(j, j)); !(math.Abs(row[k]-want) <= 10*tolerance) {
					t.Fatalf("%d×%d: R(%d, %d) = %v, want %v", dim, count, j, k, row[k], want)
				}
			}
			wantLoss = max(wantLoss, math.Pow(mat.Norm(original.ColView(j), 2)/want, 2))
		}
		if math.Abs(loss/wantLoss-1) > 1e-4 {
			t.Fatalf("%d×%d: loss %v, want %v", dim, count, loss, wantLoss)
		}
	}
}

func BenchmarkFactor(b *testing.B) {
	const n = 104
	f, random := New(b.Context(), n, n), mat.NewDense(n, n, nil)
	random.Apply(func(int, int, float64) float64 { return f.source.Uniform(-1, 1) }, random)
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			f.Vectors.Copy(random)
			f.Factor()
		}
	})
	b.Run("gonum", func(b *testing.B) {
		var qr mat.QR
		var q mat.Dense
		for b.Loop() {
			qr.Factorize(random)
			qr.QTo(&q)
		}
	})
}
