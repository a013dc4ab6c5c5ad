package bifurcation_test

import (
	"context"
	"fmt"
	"log"

	"example.org/itinera/pkg/bifurcation"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/periodic"
)

// The first period doublings of the logistic map.
func Example() {
	ctx, m := context.Background(), models.Logistic(2.5)
	cycle, err := periodic.Find(ctx, m, []float64{0.5}, 1, periodic.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for range 4 {
		flip, err := bifurcation.Locate(ctx, m, cycle, bifurcation.Flip, "r", bifurcation.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("period %d flips at r = %.7f\n", flip.Cycle.Period, flip.Value)
		doubled, err := bifurcation.Double(ctx, flip, bifurcation.DoubleSettings{})
		if err != nil {
			log.Fatal(err)
		}
		m, cycle = doubled.Map, doubled.Cycle
	}
	// Output:
	// period 1 flips at r = 3.0000000
	// period 2 flips at r = 3.4494897
	// period 4 flips at r = 3.5440904
	// period 8 flips at r = 3.5644073
}

// The fixed point of the Hénon map, followed in a, and its flip in a and b.
func ExampleFollowCurve() {
	ctx, m := context.Background(), models.Henon(1.4, 0.3)
	cycle, err := periodic.Find(ctx, m, []float64{0.6, 0.2}, 1, periodic.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	branch, err := bifurcation.Follow(ctx, m, cycle, "a", bifurcation.FollowSettings{Lower: 0, Upper: 1.4})
	if err != nil {
		log.Fatal(err)
	}
	flip := branch.Bifurcations[0]
	fmt.Printf("%v at a = %.4f\n", flip.Kind, flip.Value)

	curve, err := bifurcation.FollowCurve(ctx, flip, "a", "b", bifurcation.CurveSettings{Lower: []float64{0, 0}, Upper: []float64{1, 0.4}})
	if err != nil {
		log.Fatal(err)
	}
	last := len(curve.X) - 1
	fmt.Printf("from (%.2f, %.1f) to (%.2f, %.1f)\n", curve.X[0], curve.Y[0], curve.X[last], curve.Y[last])
	// Output:
	// flip at a = 0.3675
	// from (0.75, 0.0) to (0.27, 0.4)
}

// The resonances of a predator and its prey, and one of the Arnold tongues between them.
func ExampleTongue() {
	ctx := context.Background()
	m, err := dyn.Parse("x' = a*x*(1 - x - y); y' = b*x*y; a = 2.5, b = 3")
	if err != nil {
		log.Fatal(err)
	}
	cycle, err := periodic.Find(ctx, m, []float64{0.3, 0.3}, 1, periodic.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	start, err := bifurcation.Locate(ctx, m, cycle, bifurcation.NeimarkSacker, "b", bifurcation.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at b = %.4f\n", start.Criticality(), start.Value)

	box := bifurcation.CurveSettings{Lower: []float64{2, 2}, Upper: []float64{10, 4}}
	curve, err := bifurcation.FollowCurve(ctx, start, "a", "b", box)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range curve.Special {
		fmt.Printf("%v at a = %.4f\n", p.Kind, p.Value)
	}
	edges, err := bifurcation.Tongue(ctx, curve, 1, 6, box)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d edges leave (%.4f, %.4f)\n", len(edges), edges[0].X[0], edges[0].Y[0])
	// Output:
	// supercritical at b = 3.3333
	// 1:2 resonance at a = 9.0000
	// 1:3 resonance at a = 7.0000
	// 1:4 resonance at a = 5.0000
	// 2 edges leave (3.0000, 3.0000)
}
