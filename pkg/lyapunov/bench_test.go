package lyapunov_test

import (
	"testing"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/network"
)

// Short runs, as in a sweep, show the cost of the checks.
func BenchmarkLargest(b *testing.B) {
	for name, start := range map[string]func() dyn.System{
		"neuron":               func() dyn.System { return must(models.Neuron(0.7, 1, 0.35, 0.02).Start([]float64{0.1})) },
		"network":              func() dyn.System { return must(network.New(hebbian(100, 4))) },
		"lattice, no Jacobian": func() dyn.System { return must(lattice(512, 0.3).Start(dyn.Uniform(512, 0, 1, 1))) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(lyapunov.Largest(b.Context(), start(), lyapunov.Settings{Transient: 300, Steps: 2000}))
			}
		})
	}
}

// lattice returns a ring of logistic maps at r = 4, with diffusive coupling and no Jacobian.
func lattice(n int, coupling float64) dyn.Map {
	f := func(x float64) float64 { return 4 * x * (1 - x) }
	return dyn.Map{Dim: n, Func: func(dst, x, _ []float64) {
		for i := range dst {
			dst[i] = (1-coupling)*f(x[i]) + coupling/2*(f(x[(i+1)%n])+f(x[(i+n-1)%n]))
		}
	}}
}
