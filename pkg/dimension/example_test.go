package dimension_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dimension"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/models"
)

func ExampleBox() {
	// The pixels whose row and column share no bit make a Sierpinski gasket.
	var xy []float64
	for i := range 512 {
		for j := range 512 {
			if i&j == 0 {
				xy = append(xy, float64(i), float64(j))
			}
		}
	}
	d, err := dimension.Box(context.Background(), mat.NewDense(len(xy)/2, 2, xy), dimension.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f, and log₂3 is %.6f\n", d.Value, math.Log2(3))
	// Output: 1.584963, and log₂3 is 1.584963
}

func ExampleCurve_Slopes() {
	// The middles of the cells of a 16×16 grid fill a square, down to their spacing.
	points := mat.NewDense(256, 2, nil)
	for i := range 256 {
		points.SetRow(i, []float64{float64(i/16) + 0.5, float64(i%16) + 0.5})
	}
	d, err := dimension.Box(context.Background(), points, dimension.Settings{Scales: []float64{4, 2, 1, 0.5}})
	if err != nil {
		log.Fatal(err)
	}
	_, slopes := d.Curve.Slopes()
	fmt.Printf("%.1f\n", slopes)
	// Output: [2.0 2.0 0.0]
}

func ExampleCorrelation() {
	ctx := context.Background()
	orbit, err := models.Henon(1.4, 0.3).Start([]float64{0, 0})
	if err != nil {
		log.Fatal(err)
	}
	points, err := dyn.Record(ctx, orbit, dyn.RecordSettings{Transient: 100, Samples: 20_000})
	if err != nil {
		log.Fatal(err)
	}
	d, err := dimension.Correlation(ctx, points, dimension.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f, with %d warnings\n", d.Value, len(d.Warnings))
	// Output: 1.2, with 0 warnings
}
