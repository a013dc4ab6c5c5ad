package dyn_test

import (
	"context"
	"fmt"
	"log"

	"example.org/itinera/pkg/dyn"
)

func Example() {
	henon := dyn.Map{
		Dim:    2,
		Params: []dyn.Param{{Name: "a", Value: 1.4}, {Name: "b", Value: 0.3}},
		Func:   func(dst, x, p []float64) { dst[0], dst[1] = 1-p[0]*x[0]*x[0]+x[1], p[1]*x[0] },
	}
	for _, a := range []float64{0.2, 0.5, 1, 1.4} {
		orbit, err := henon.With("a", a).Start([]float64{0, 0})
		if err != nil {
			log.Fatal(err)
		}
		period, err := dyn.Period(context.Background(), orbit, dyn.PeriodSettings{Transient: 1000})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(a, period)
	}
	// Output:
	// 0.2 1
	// 0.5 2
	// 1 4
	// 1.4 0
}

func ExampleParse() {
	henon, err := dyn.Parse(`
		x' = 1 - a*x^2 + y
		y' = b*x
		a = 1.4, b = 0.3
	`)
	if err != nil {
		panic(err)
	}
	orbit, err := henon.With("a", 1).Start([]float64{0, 0})
	if err != nil {
		panic(err)
	}
	fmt.Println(dyn.Period(context.Background(), orbit, dyn.PeriodSettings{Transient: 1000}))

	_, err = dyn.Parse("x' = 4x*(1 - x)")
	fmt.Println(err)
	// Output:
	// 4 <nil>
	// dyn: line 1, column 7: a "*" is missing; write 4*x
	// 	x' = 4x*(1 - x)
	// 	      ^
}

func ExampleDrive() {
	orbit, err := dyn.Map{
		Dim: 1, Params: []dyn.Param{{Name: "r", Value: 2.5}},
		Func: func(dst, x, p []float64) { dst[0] = p[0] * x[0] * (1 - x[0]) },
	}.Start([]float64{0.3})
	if err != nil {
		panic(err)
	}
	if err := orbit.SetDrive(dyn.Forcing{Param: "r", Amplitude: 0.1, Period: 5}); err != nil {
		panic(err)
	}
	fmt.Println(dyn.Period(context.Background(), orbit, dyn.PeriodSettings{Transient: 100}))
	// Output: 5 <nil>
}
