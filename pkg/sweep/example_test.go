package sweep_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"example.org/itinera/pkg/sweep"
)

// The Lyapunov exponent of the logistic map, from three starts at each r.
func Example() {
	exponent := func(_ context.Context, p sweep.Point) ([]float64, error) {
		const steps = 100_000
		r, x, sum := p.Value("r"), 0.1+0.1*float64(p.Replicate), 0.0
		for range steps {
			x = r * x * (1 - x)
			sum += math.Log(math.Abs(r * (1 - 2*x)))
		}
		return []float64{sum / steps}, nil
	}
	result, err := sweep.Run(context.Background(), sweep.Grid{sweep.Linear("r", 2.4, 4, 3)}, exponent,
		sweep.Settings{Columns: []string{"exponent"}, Replicates: 3})
	if err != nil {
		log.Fatal(err)
	}
	curve, err := result.Curve("r", "exponent", nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("r = %v\nmedian = %.2f\n", curve.X, curve.Y)
	// Output:
	// r = [2.4 3.2 4]
	// median = [-0.92 -0.92 0.69]
}

func ExampleRunBatch() {
	products := func(_ context.Context, points []sweep.Point) ([][]float64, error) {
		rows := make([][]float64, len(points))
		for lane, p := range points {
			rows[lane] = []float64{p.Value("a") * p.Value("b")}
		}
		return rows, nil
	}
	grid := sweep.Grid{sweep.Integers("a", 1, 3), sweep.List("b", 10, 100)}
	result, err := sweep.RunBatch(context.Background(), grid, products, sweep.Settings{Columns: []string{"product"}})
	if err != nil {
		log.Fatal(err)
	}
	surface, err := result.Surface("a", "b", "product", nil)
	if err != nil {
		log.Fatal(err)
	}
	for i, b := range surface.Y {
		fmt.Println(b, surface.Z.RawRowView(i))
	}
	// Output:
	// 10 [10 20 30]
	// 100 [100 200 300]
}

func ExampleResult_Rows() {
	grid := sweep.Grid{sweep.Integers("n", 1, 3)}
	result, err := sweep.Run(context.Background(), grid, func(_ context.Context, p sweep.Point) ([]float64, error) {
		return []float64{p.Value("n") * float64(p.Replicate)}, nil
	}, sweep.Settings{Columns: []string{"wait"}, Replicates: 4})
	if err != nil {
		log.Fatal(err)
	}
	rows, err := result.Rows(nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, runs := range rows.GroupBy("n") {
		long := runs.Where(func(r sweep.Row) bool { return r.Value("wait") > 2 })
		fmt.Println(runs[0].Int("n"), runs.Mean("wait"), len(long))
	}
	// Output:
	// 1 1.5 1
	// 2 3 2
	// 3 4.5 3
}
