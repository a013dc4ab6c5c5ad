package manifold_test

import (
	"context"
	"fmt"
	"log"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/manifold"
	"example.org/itinera/pkg/models"
)

// Two α-branches of this map meet when p² + q² = 1.
func Example() {
	ctx := context.Background()
	m := dyn.Map{
		Dim:    3,
		Params: []dyn.Param{{Name: "p", Value: 0.9}, {Name: "q", Value: 0.6}},
		Func: func(dst, x, p []float64) {
			dst[0], dst[1] = x[0]*x[0]-2, x[1]*x[1]-2
			dst[2] = x[2]/2 + (p[0]*p[0]+p[1]*p[1])*(x[0]+1) + x[1] + 1
		},
	}
	first := manifold.Branch{Point: []float64{2, -1, 6}, Period: 1, Direction: []float64{-1, 0, 0}}
	second := manifold.Branch{Point: []float64{-1, 2, 6}, Period: 1, Direction: []float64{0, -1, 0}}
	found, err := manifold.Search(ctx, m, first, second, []string{"p"}, manifold.SearchSettings{Grow: manifold.GrowSettings{Length: 4}})
	if err != nil {
		log.Fatal(err)
	}
	x := found.Intersections[0]
	fmt.Printf("they meet at %.6f when p = %.6f\n", x.Point, x.Values[0])

	path, err := manifold.Follow(ctx, x, []string{"p", "q"}, manifold.FollowSettings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the curve in (p, q) is closed:", path.Closed)
	// Output:
	// they meet at [-1.000000 -1.000000 4.846544] when p = 0.800000
	// the curve in (p, q) is closed: true
}

func ExampleGrow() {
	saddle := manifold.Branch{Point: []float64{0.6, 0.2}, Period: 1}
	curve, err := manifold.Grow(context.Background(), models.Henon(1.4, 0.3), saddle, manifold.GrowSettings{Length: 20})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("from %.4f, multiplier %.4f, length %.1f\n", curve.Branch.Point, curve.Multiplier, curve.Length)
	// Output: from [0.6314 0.1894], multiplier -1.9237, length 20.0
}

// This map has no inverse, and the basin that the manifold bounds has holes.
func ExampleStable() {
	m, err := dyn.Parse("x' = x + y\ny' = x^2 - 0.6")
	if err != nil {
		log.Fatal(err)
	}
	saddle := manifold.Branch{Point: []float64{0.8, 0}, Period: 1}
	set, err := manifold.Stable(context.Background(), m, saddle,
		manifold.StableSettings{Lower: []float64{-2, -3}, Upper: []float64{2, 2}, Preimages: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, piece := range set.Pieces {
		fmt.Printf("preimage %d: length %.1f, closed: %v\n", piece.Preimage, piece.Length, piece.Closed)
	}
	// Output:
	// preimage 0: length 11.2, closed: true
	// preimage 1: length 0.9, closed: true
}

// Hénon's attractor vanishes when it touches the boundary of its basin.
func ExampleFindTangency() {
	ctx := context.Background()
	inner := manifold.Branch{Point: []float64{0.6, 0.2}, Period: 1}
	outer := manifold.Branch{Point: []float64{-1.1, -0.3}, Period: 1}
	tangle, err := manifold.Connect(ctx, models.Henon(1.45, 0.3), inner, outer, manifold.ConnectSettings{
		Unstable: manifold.GrowSettings{Length: 10}, Stable: manifold.StableSettings{Length: 15},
	})
	if err != nil {
		log.Fatal(err)
	}
	crisis, err := manifold.FindTangency(ctx, tangle, "a", manifold.TangencySettings{To: 1.3})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d heteroclinic orbits, which vanish at a = %.10f\n", len(tangle.Connections), crisis.Value)

	path, err := manifold.FollowTangency(ctx, crisis, []string{"a", "b"},
		manifold.FollowSettings{Lower: []float64{1, 0}, Upper: []float64{3, 0.3}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the curve ends at (a, b) = %.10f\n", path.Values.RawRowView(0))
	// Output:
	// 2 heteroclinic orbits, which vanish at a = 1.4269211108
	// the curve ends at (a, b) = [2.0000000000 0.0000000000]
}
