package kdtree_test

import (
	"math"
	"slices"
	"testing"

	"example.org/itinera/pkg/internal/kdtree"
	"example.org/itinera/pkg/internal/rng"
)

func TestNearestAgreesWithEveryPair(t *testing.T) {
	source := rng.New(1)
	for trial := range 60 {
		dim, rows, levels := 1+trial%4, 1+source.IntN(600), []int{2, 10, 1e9}[trial%3]
		points, labels := make([]float64, rows*dim), make([]int32, rows)
		for i := range points {
			points[i], labels[i/dim] = float64(source.IntN(levels))/float64(levels), int32(i/dim)
		}
		tree, err := kdtree.New(t.Context(), slices.Clone(points), dim, labels)
		if err != nil {
			t.Fatal(err)
		}
		for row := 0; row < rows; row += 17 {
			q := kdtree.Query{Centre: points[row*dim:][:dim], Count: 1 + row%5, SkipFrom: row - 9, SkipTo: row + 9}
			q.Below = []float64{math.Inf(1), 0.05}[row%2]
			distance := func(other int) float64 { return kdtree.SquaredDistance(q.Centre, points[other*dim:][:dim]) }
			var got, want []float64
			for other := range rows {
				if d := distance(other); d > 0 && d < q.Below && (other < q.SkipFrom || other > q.SkipTo) {
					want = append(want, d)
				}
			}
			slices.Sort(want)
			for _, n := range tree.Nearest(nil, q) {
				got = append(got, distance(n.Label))
			}
			if want = want[:min(len(want), q.Count)]; !slices.Equal(got, want) {
				t.Fatalf("trial %d, row %d: got %v, want %v", trial, row, got, want)
			}
		}
	}
}
