package recall

import (
	"fmt"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/pattern"
)

// Match is a memory, or its reverse, and how far some outputs are from it.
type Match struct {
	// Memory is the index in the set.
	Memory int
	// Reversed is true if the reverse of the memory is nearer than it is itself.
	Reversed bool
	// Distance is the Hamming distance to the nearer of the two. If it is above
	// 0 for the nearest memory, the outputs are spurious.
	Distance int
}

// Nearest returns the memory that is nearest to the outputs, each of which
// counts as on if it is at least 0.5. A memory's reverse counts as the memory,
// since Hebbian weights store both. If several tie, it returns all, in order.
// Outputs of ±1 that are not saturated must first be scaled to 0 and 1.
func Nearest(memories pattern.Set, outputs []float64) ([]Match, error) {
	if err := check.First("recall", memories.Validate()); err != nil {
		return nil, err
	}
	return nearest(memories, outputs, false)
}

func nearest(memories pattern.Set, outputs []float64, ignoreReverse bool) ([]Match, error) {
	var best []Match
	for q, memory := range memories {
		distance, err := memory.Distance(outputs)
		if err != nil {
			return nil, fmt.Errorf("recall: %w", err)
		}
		match := Match{Memory: q, Distance: distance}
		if !ignoreReverse && 2*distance > memory.Len() {
			match.Reversed, match.Distance = true, memory.Len()-distance
		}
		switch {
		case best == nil || match.Distance < best[0].Distance:
			best = append(best[:0], match)
		case match.Distance == best[0].Distance:
			best = append(best, match)
		}
	}
	return best, nil
}
