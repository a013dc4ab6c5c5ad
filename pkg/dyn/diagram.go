package dyn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
)

// DiagramSettings says what [OrbitDiagram] draws.
type DiagramSettings struct {
	// Param names the parameter that varies, and Values lists its values.
	Param  string
	Values []float64
	// Start is where the orbit begins, for every value.
	Start []float64
	// Carry starts each orbit where the one before ended instead, which follows
	// one attractor and shows hysteresis. It also keeps an orbit on any invariant
	// set that it has fallen onto, even after that set has turned unstable.
	Carry bool
	// Drive, if set, drives each orbit, whose clock starts at 0.
	Drive Drive
	// Transient is the number of steps dropped at each value.
	Transient int
	// Samples is the number of points kept at each value. 0 means 100.
	Samples int
	// Coordinate is the one that is kept.
	Coordinate int
	// Progress, if set, is called after each value.
	Progress func(done, total int)
}

// Diagram is an orbit diagram, as the two columns of a scatter plot.
type Diagram struct {
	// ParamName and XName name the parameter and the coordinate.
	ParamName, XName string
	// Param and X hold the parameter and the coordinate of each point.
	Param, X []float64
	// Diverged lists the values at which the orbit escaped, which have no points.
	Diverged []float64
	Warnings []string
}

// OrbitDiagram returns where the orbit of m settles as one parameter varies.
// It fails with a [*DivergenceError] only if the orbit escapes at every value.
func OrbitDiagram(ctx context.Context, m Map, s DiagramSettings) (Diagram, error) {
	s.Samples = cmp.Or(s.Samples, 100)
	if err := check.First("dyn", check.Positive("the length of Values", len(s.Values)), check.AllFinite("Values", s.Values),
		check.AtMost("Samples", s.Samples, maxRecorded/2/max(len(s.Values), 1))); err != nil {
		return Diagram{}, err
	}
	d := Diagram{ParamName: s.Param, XName: m.Name(s.Coordinate)}
	var escape *DivergenceError
	start := s.Start
	for i, value := range s.Values {
		orbit, err := m.With(s.Param, value).Start(start)
		if err == nil {
			err = orbit.SetDrive(s.Drive)
		}
		if err != nil {
			return Diagram{}, err
		}
		points, err := Record(ctx, orbit, RecordSettings{Transient: s.Transient, Samples: s.Samples, Coordinates: []int{s.Coordinate}})
		start = s.Start
		switch {
		case errors.As(err, &escape):
			d.Diverged = append(d.Diverged, value)
		case err != nil:
			return Diagram{}, err
		default:
			d.Param = append(d.Param, slices.Repeat([]float64{value}, s.Samples)...)
			d.X = append(d.X, mat.Col(nil, 0, points)...)
			if s.Carry {
				start = orbit.State()
			}
		}
		if s.Progress != nil {
			s.Progress(i+1, len(s.Values))
		}
	}
	if len(d.X) == 0 {
		return Diagram{}, escape
	}
	if len(d.Diverged) > 0 {
		d.Warnings = []string{fmt.Sprintf("the orbit diverges at %d of %d values, first at %s = %v; narrow Values or change Start",
			len(d.Diverged), len(s.Values), s.Param, d.Diverged[0])}
	}
	return d, nil
}
