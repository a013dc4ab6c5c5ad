package dyn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/stepping"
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
		check.NonNegative("Transient", s.Transient), check.Positive("Samples", s.Samples),
		check.AtMost("Samples", s.Samples, maxRecorded/2/max(len(s.Values), 1))); err != nil {
		return Diagram{}, err
	}
	d := Diagram{ParamName: s.Param, XName: m.Name(s.Coordinate)}
	var escape *DivergenceError
	start, done := s.Start, 0
	for values := range slices.Chunk(s.Values, equation.Lanes) {
		settled, err := s.inLanes(ctx, m, values)
		if err != nil {
			return Diagram{}, err
		}
		for lane, value := range values {
			if settled[lane] == nil {
				settled[lane], start, err = s.alone(ctx, m.With(s.Param, value), start)
			}
			switch {
			case errors.As(err, &escape):
				d.Diverged, err = append(d.Diverged, value), nil
			case err != nil:
				return Diagram{}, err
			default:
				d.Param, d.X = append(d.Param, slices.Repeat([]float64{value}, s.Samples)...), append(d.X, settled[lane]...)
			}
			if done++; s.Progress != nil {
				s.Progress(done, len(s.Values))
			}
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

// alone returns the samples of one orbit, and the start of the next.
func (s DiagramSettings) alone(ctx context.Context, m Map, start []float64) (samples, next []float64, err error) {
	orbit, err := m.Start(start)
	if err == nil {
		err = orbit.SetDrive(s.Drive)
	}
	if err != nil {
		return nil, nil, err
	}
	points, err := Record(ctx, orbit, RecordSettings{Transient: s.Transient, Samples: s.Samples, Coordinates: []int{s.Coordinate}})
	if err != nil {
		return nil, s.Start, err
	}
	if s.Carry {
		start = orbit.State()
	}
	return points.RawMatrix().Data, start, nil
}

// inLanes returns the samples at each value where a typed map can give them in
// vector lanes. It leaves the rest nil, and with them every orbit that escapes.
func (s DiagramSettings) inLanes(ctx context.Context, m Map, values []float64) ([][]float64, error) {
	samples, orbits := make([][]float64, len(values)), make([]*Orbit, len(values))
	if s.Carry || s.Drive != nil || equation.Stepping(m.Func, m.Moduli) == nil {
		return samples, nil
	}
	for lane, value := range values {
		var err error
		if orbits[lane], err = m.With(s.Param, value).Start(s.Start); err != nil {
			return nil, err
		}
		samples[lane] = make([]float64, s.Samples)
	}
	ensemble, err := Together(orbits)
	if err := cmp.Or(err, checkCoordinates([]int{s.Coordinate}, m.Dim)); err != nil {
		return nil, err
	}
	loop, x := stepping.New(ensemble, len(values)*m.Dim), make([]float64, m.Dim)
	for k, steps := 0, s.Transient; k < s.Samples; k, steps = k+1, 1 {
		if err := loop.Skip(ctx, steps); err != nil {
			return nil, err
		}
		for lane := range samples {
			if ensemble.StateTo(x, lane); diverged(x, 0) != nil {
				samples[lane] = nil
			} else if samples[lane] != nil {
				samples[lane][k] = x[s.Coordinate]
			}
		}
	}
	return samples, ctx.Err()
}
