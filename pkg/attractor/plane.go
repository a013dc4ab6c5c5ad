package attractor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/sweep"
)

// maxPoints keeps the two matrices of a result within 2 GiB.
const maxPoints = 1 << 27

// PlaneSettings says what [Plane] computes.
type PlaneSettings struct {
	// X and Y name two parameters, and give their values. There may be up to 2²⁷ points.
	X, Y sweep.Axis
	// Start is where the orbit begins, at every point.
	Start []float64
	// Transient is the number of steps in which the orbit settles.
	Transient int
	// Steps, at least 1, is the number over which the exponent is measured.
	Steps int
	// MaxPeriod is the longest period looked for, in the 2·MaxPeriod steps after
	// those. 0 means 32. It may be at most 2¹⁶ divided by the map's dimension.
	MaxPeriod int
	// Tolerance bounds the difference in any coordinate between two states that
	// count as the same. It is absolute. 0 means 1e-6.
	Tolerance float64
	// Workers is the number of goroutines. 0 means one for each core. No result
	// depends on it.
	Workers int
	// Progress, if set, is called now and then with a count of points.
	Progress func(done, total int)
}

// PlaneResult says where the orbit settles at each point of a plane. The rows of
// its matrices follow Y, and the columns X. Both are NaN where the orbit escapes.
type PlaneResult struct {
	X, Y sweep.Axis
	// Exponent is the largest Lyapunov exponent, in nats a step. It is −Inf where
	// the orbit is superstable.
	Exponent *mat.Dense
	// Period is 0 where none was found.
	Period *mat.Dense
	// Resolution is 10/Steps. A run of this length cannot tell a smaller exponent
	// from zero, since a vector's length swings by a bounded factor even without chaos.
	Resolution float64
	// Warnings counts the points at which a value is in doubt, and says what to change.
	Warnings []string
}

// Plane returns the period and the largest Lyapunov exponent of the orbit of m
// from one start, over a plane of two parameters. It takes memory in proportion
// to the result.
//
// The exponent is the mean growth of one tangent vector. A period is the least p
// for which a whole window of states repeats, as in [dyn.Period]; where the orbit
// may still be creeping towards a shorter cycle, none is given. An orbit escapes
// if it stops being finite, or if it has grown a hundredfold at the rate of its
// exponent.
func Plane(ctx context.Context, m dyn.Map, s PlaneSettings) (PlaneResult, error) {
	s.MaxPeriod, s.Tolerance = cmp.Or(s.MaxPeriod, 32), cmp.Or(s.Tolerance, 1e-6)
	across, up, err := s.validate(m)
	if err != nil {
		return PlaneResult{}, err
	}
	s.Start = slices.Clone(s.Start)
	m.Wrap(s.Start)
	cols, rows := len(s.X.Values), len(s.Y.Values)
	r := PlaneResult{
		X: sweep.List(s.X.Name, s.X.Values...), Y: sweep.List(s.Y.Name, s.Y.Values...),
		Exponent: mat.NewDense(rows, cols, nil), Period: mat.NewDense(rows, cols, nil), Resolution: 10 / float64(s.Steps),
	}
	exponents, periods := r.Exponent.RawMatrix().Data, r.Period.RawMatrix().Data
	err = inBlocks(ctx, rows*cols, s.Workers, s.Progress, func() func(context.Context, int, int) error {
		f, p := newFates(m, s.Transient, s.Steps, s.MaxPeriod, s.Tolerance), m.ParamValues()
		return func(ctx context.Context, first, lanes int) error {
			for lane := range lanes {
				p[across], p[up] = s.X.Values[(first+lane)%cols], s.Y.Values[(first+lane)/cols]
				if m.CheckParams != nil {
					if err := m.CheckParams(p); err != nil {
						return fmt.Errorf("attractor: at %s = %v, %s = %v: %w", s.X.Name, p[across], s.Y.Name, p[up], err)
					}
				}
				f.P(across)[lane], f.P(up)[lane] = p[across], p[up]
			}
			for i, x := range s.Start {
				equation.Fill(f.X(i), x)
			}
			return f.decide(ctx, exponents[first:][:lanes], periods[first:][:lanes])
		}
	})
	if err != nil {
		return PlaneResult{}, err
	}
	r.warn(s)
	return r, nil
}

// validate returns the positions of the two parameters.
func (s PlaneSettings) validate(m dyn.Map) (across, up int, err error) {
	if err := check.First("attractor", s.X.Validate(), s.Y.Validate()); err != nil {
		return 0, 0, err
	}
	// The ends are tried first, since that is where a parameter's range is overstepped.
	for _, end := range []func([]float64) float64{slices.Min[[]float64], slices.Max[[]float64]} {
		if _, err := m.With(s.X.Name, end(s.X.Values)).With(s.Y.Name, end(s.Y.Values)).Start(s.Start); err != nil {
			return 0, 0, fmt.Errorf("attractor: the map, at X, Y and Start: %w", err)
		}
	}
	across, _ = m.ParamIndex(s.X.Name)
	if up, _ = m.ParamIndex(s.Y.Name); up == across {
		return 0, 0, errors.New("attractor: X and Y name the same parameter; for one, use dyn.OrbitDiagram or a sweep")
	}
	return across, up, check.First("attractor", check.AtMost("the number of points", len(s.X.Values)*len(s.Y.Values), maxPoints),
		check.NonNegative("Transient", s.Transient), check.Positive("Steps", s.Steps), check.Positive("MaxPeriod", s.MaxPeriod),
		check.AtMost("MaxPeriod", s.MaxPeriod, 1<<16/m.Dim), check.Positive("Tolerance", s.Tolerance), check.NonNegative("Workers", s.Workers))
}

func (r *PlaneResult) warn(s PlaneSettings) {
	periods := r.Period.RawMatrix().Data
	say := func(holds func(exponent, period float64) bool, what string) {
		count, first := 0, 0
		for i, exponent := range slices.Backward(r.Exponent.RawMatrix().Data) {
			if holds(exponent, periods[i]) {
				count, first = count+1, i
			}
		}
		if cols := len(r.X.Values); count > 0 {
			r.Warnings = append(r.Warnings, fmt.Sprintf("at %d of %d points, first at %s = %v and %s = %v, %s",
				count, len(periods), r.X.Name, r.X.Values[first%cols], r.Y.Name, r.Y.Values[first/cols], what))
		}
	}
	if s.Transient == 0 {
		r.Warnings = append(r.Warnings, "with no Transient, the exponents include the approach to the attractor; set one")
	}
	say(func(exponent, period float64) bool { return period > 0 && exponent > r.Resolution },
		"the orbit has a period but a positive exponent: it was still chaotic after the transient, or it lies exactly on an unstable cycle; "+
			"raise Transient, or change Start")
	say(func(exponent, period float64) bool { return period == 0 && exponent < -r.Resolution },
		"the exponent is negative but no period was found; raise MaxPeriod, or Transient")
	say(func(exponent, period float64) bool { return math.IsNaN(exponent) && !math.IsNaN(period) },
		"the Jacobian is not finite along the orbit, so the exponent is NaN")
	if !slices.ContainsFunc(periods, check.IsFinite) {
		r.Warnings = append(r.Warnings, "the orbit escapes at every point; change Start, or the ranges")
	}
}
