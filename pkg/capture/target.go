package capture

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/pattern"
)

// Target is where a controller should take a system. It looks at the coordinates
// of the free map, or at a network's outputs, rescaled to 0 for off and 1 for on.
// [Near], [Showing] and [Where] make one.
type Target struct {
	fit func(space) (func(x []float64) bool, error)
}

// space is what a target looks at.
type space struct {
	dim          int
	displacement func(dst, a, b []float64)
}

func (t Target) bind(s space) (func(x []float64) bool, error) {
	if t.fit == nil {
		return nil, errors.New("the Target is not set; make it with Near, Showing or Where")
	}
	return t.fit(s)
}

// Near is met within a Euclidean distance of any of the points, which are rows, as
// the Points of a periodic.Cycle are. A coordinate that wraps goes the shorter way.
func Near(points *mat.Dense, radius float64) Target {
	return Target{func(s space) (func([]float64) bool, error) {
		if points == nil || points.IsEmpty() {
			return nil, errors.New("the target has no points")
		}
		rows, work := make([][]float64, points.RawMatrix().Rows), make([]float64, s.dim)
		for k := range rows {
			rows[k] = points.RawRowView(k)
			if err := check.Vector(fmt.Sprintf("row %d of the target", k), rows[k], s.dim); err != nil {
				return nil, err
			}
		}
		return func(x []float64) bool {
			return slices.ContainsFunc(rows, func(point []float64) bool {
				s.displacement(work, x, point)
				return floats.Norm(work, 2) <= radius
			})
		}, check.Positive("the target's radius", radius)
	}}
}

// Showing is met when the outputs, cut at 0.5, differ from one of the patterns in
// at most that many pixels. A reverse counts only if it is listed.
func Showing(patterns pattern.Set, wrong int) Target {
	return Target{func(s space) (func([]float64) bool, error) {
		if err := cmp.Or(patterns.Validate(), check.NonNegative("the target's number of wrong pixels", wrong)); err != nil {
			return nil, err
		}
		if patterns[0].Len() != s.dim {
			return nil, fmt.Errorf("the target has %d pixels, and the system %d outputs; they must be equal", patterns[0].Len(), s.dim)
		}
		return func(x []float64) bool {
			return slices.ContainsFunc(patterns, func(p pattern.Pattern) bool {
				distance, err := p.Distance(x)
				return err == nil && distance <= wrong
			})
		}, nil
	}}
}

// Where is met when the condition holds. That must not keep or change x.
func Where(condition func(x []float64) bool) Target {
	if condition == nil {
		return Target{}
	}
	return Target{func(space) (func([]float64) bool, error) { return condition, nil }}
}
