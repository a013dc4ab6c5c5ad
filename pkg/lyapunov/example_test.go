package lyapunov_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
)

func ExampleSpectrum() {
	orbit, err := models.Henon(1.4, 0.3).Start([]float64{0, 0})
	if err != nil {
		log.Fatal(err)
	}
	spectrum, err := lyapunov.Spectrum(context.Background(), orbit, lyapunov.Settings{Transient: 1000, Steps: 1e6})
	if err != nil {
		log.Fatal(err)
	}
	dimension, err := spectrum.KaplanYorke()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("exponents %.2f, dimension %.2f\n", spectrum.Exponents, dimension.Value)
	// Output: exponents [0.42 -1.62], dimension 1.26
}

func ExampleKaplanYorke() {
	orbit, err := models.Ikeda(0.9).Start([]float64{0, 0})
	if err != nil {
		log.Fatal(err)
	}
	// One exponent is too few, so a second is added.
	d, err := lyapunov.KaplanYorke(context.Background(), orbit, lyapunov.Settings{Transient: 1000, Steps: 2e5, Count: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("dimension %.1f, from %d exponents\n", d.Value, len(d.Spectrum.Exponents))
	// Output: dimension 1.7, from 2 exponents
}

func ExampleTwoOrbits() {
	orbit, err := models.Logistic(4).Start([]float64{0.3})
	if err != nil {
		log.Fatal(err)
	}
	largest, err := lyapunov.TwoOrbits(context.Background(), orbit, lyapunov.TwoOrbitSettings{Transient: 100, Steps: 1e4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", largest.Value)
	// Output: 0.69
}

// Two chaotic neurons in step: the line x = y, z = 0 is invariant, but repels.
func ExampleTransverse() {
	orbit, err := models.T1(0.3, 0.885, 4, 0.8, 0.015).Start([]float64{0.06, 0.06, 0})
	if err != nil {
		log.Fatal(err)
	}
	line := mat.NewDense(3, 1, []float64{1, 1, 0})
	both, err := lyapunov.Transverse(context.Background(), orbit, lyapunov.TransverseSettings{Basis: line, Transient: 1000, Steps: 1e5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("along %.1f, across %.1f\n", both.Along.Exponents[0], both.Across.Exponents[0])
	// Output: along 0.3, across 0.3
}

// The stable and the unstable direction of Hénon's attractor come close to touching.
func ExampleCovariant() {
	orbit, err := models.Henon(1.4, 0.3).Start([]float64{0, 0})
	if err != nil {
		log.Fatal(err)
	}
	r, err := lyapunov.Covariant(context.Background(), orbit, lyapunov.CovariantSettings{Transient: 1000, Steps: 5e4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d samples; the smallest angle is %.2f\n", len(r.Vectors), r.Smallest[0])
	// Output: 10000 samples; the smallest angle is 0.00
}

func ExampleAlignment() {
	for _, k := range []float64{0.2, 8} {
		orbit, err := models.Standard(k).Start([]float64{1, 2})
		if err != nil {
			log.Fatal(err)
		}
		r, err := lyapunov.Alignment(context.Background(), orbit, lyapunov.AlignmentSettings{Steps: 1e4})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("K = %v: chaotic %v\n", k, r.Aligned)
	}
	// Output:
	// K = 0.2: chaotic false
	// K = 8: chaotic true
}
