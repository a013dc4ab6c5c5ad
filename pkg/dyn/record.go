package dyn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
)

// RecordSettings says what [Record] keeps.
type RecordSettings struct {
	// Transient is the number of steps taken before the first row.
	Transient int
	// Samples is the number of rows, at least 1. Rows times columns may be
	// at most 2²⁸.
	Samples int
	// Every is the number of steps from one row to the next. 0 means 1.
	Every int
	// Coordinates chooses the columns. nil means the whole state.
	Coordinates []int
	// Observe, if it is set instead, gives each row: a network's Output
	// method, say, or a function of the state. It must always give the same
	// number of values.
	Observe func() []float64
	// Keep, if set, drops each sample whose whole state x it does not accept, as
	// for a Poincaré section. Samples still counts those looked at, and the limit
	// on size is then on those kept. It is an error if none is.
	Keep func(x []float64) bool
	// Progress, if set, is called now and then with a count of steps.
	Progress func(done, total int)
}

// Record runs sys and returns its orbit, one sample a row. Row k is taken after
// Transient + k·Every steps, so with no transient the first row is the start.
// The system is left at the last row.
func Record(ctx context.Context, sys System, s RecordSettings) (*mat.Dense, error) {
	if err := check.First("dyn", check.NonNegative("Transient", s.Transient), check.Positive("Samples", s.Samples),
		check.AtMost("Samples", s.Samples, maxRecorded), check.NonNegative("Every", s.Every),
		check.AtMost("Every", s.Every, math.MaxInt32)); err != nil {
		return nil, err
	}
	every := max(s.Every, 1)
	r, err := newRunner(sys, s.Transient+(s.Samples-1)*every, s.Progress)
	if err != nil {
		return nil, err
	}
	observe, err := s.observer(r.state)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(ctx.Err(), diverged(r.state, 0)); err != nil {
		return nil, err
	}
	if err := r.Skip(ctx, s.Transient); err != nil {
		return nil, err
	}
	var values []float64
	cols := 0
	for k := range s.Samples {
		if err := r.Skip(ctx, min(k, 1)*every); err != nil {
			return nil, err
		}
		if s.Keep != nil && !s.Keep(r.state) {
			continue
		}
		row := observe()
		if values == nil {
			if values, err = s.allocate(len(row)); err != nil {
				return nil, err
			}
			cols = len(row)
		}
		if len(row) != cols {
			return nil, fmt.Errorf("dyn: Observe gave %d values for row %d, but %d for the first", len(row), k, cols)
		}
		if len(values)+cols > maxRecorded {
			return nil, fmt.Errorf("dyn: Keep has kept more than the limit of %d values; lower Samples", maxRecorded)
		}
		values = append(values, row...)
	}
	if values == nil {
		return nil, fmt.Errorf("dyn: Keep accepted none of the %d samples; loosen it, or raise Samples", s.Samples)
	}
	return mat.NewDense(len(values)/cols, cols, values), nil
}

// allocate returns room for the rows that are sure to come.
func (s RecordSettings) allocate(cols int) ([]float64, error) {
	rows := s.Samples
	if s.Keep != nil {
		rows = 1
	}
	if err := check.First("dyn", check.Positive("the number of columns", cols),
		check.AtMost("Samples times columns", rows*cols, maxRecorded)); err != nil {
		return nil, err
	}
	return make([]float64, 0, rows*cols), nil
}

// observer returns the function that makes a row of the runner's state.
func (s RecordSettings) observer(state []float64) (func() []float64, error) {
	switch {
	case s.Observe != nil && s.Coordinates != nil:
		return nil, errors.New("dyn: set Coordinates or Observe, not both")
	case s.Observe != nil:
		return s.Observe, nil
	case s.Coordinates == nil:
		return func() []float64 { return state }, nil
	}
	if err := checkCoordinates(s.Coordinates, len(state)); err != nil {
		return nil, err
	}
	row := make([]float64, len(s.Coordinates))
	return func() []float64 {
		for i, c := range s.Coordinates {
			row[i] = state[c]
		}
		return row
	}, nil
}

func checkCoordinates(coordinates []int, dim int) error {
	if i := slices.IndexFunc(coordinates, func(c int) bool { return c < 0 || c >= dim }); i >= 0 {
		return fmt.Errorf("dyn: Coordinates[%d] is %d; the system has coordinates 0 to %d", i, coordinates[i], dim-1)
	}
	return nil
}
