package attractor_test

import (
	"testing"

	"example.org/itinera/pkg/attractor"
	"example.org/itinera/pkg/models"
	"example.org/itinera/pkg/sweep"
)

// BenchmarkPlane is a million points of 2,000 steps, on one core.
func BenchmarkPlane(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := attractor.Plane(b.Context(), models.Henon(1.4, 0.3), attractor.PlaneSettings{
			X: sweep.Linear("a", 0, 1.5, 1000), Y: sweep.Linear("b", -0.5, 0.5, 1000),
			Start: []float64{0, 0}, Transient: 1000, Steps: 1000, Workers: 1,
		}); err != nil {
			b.Fatal(err)
		}
	}
}
