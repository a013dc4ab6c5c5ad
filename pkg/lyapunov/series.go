package lyapunov

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/embedding"
	"example.org/itinera/pkg/series"
)

// SeriesMethod says which neighbours [FromSeries] follows.
type SeriesMethod int

const (
	// Rosenstein follows each point's nearest neighbour.
	Rosenstein SeriesMethod = iota
	// Kantz follows the neighbours within a radius, up to the nearest eight, and
	// averages their distances before it takes the logarithm.
	Kantz
)

// String returns the method's name.
func (m SeriesMethod) String() string {
	if m == Kantz {
		return "Kantz"
	}
	return "Rosenstein"
}

// SeriesSettings says how [FromSeries] embeds a series and fits its curve. The zero
// value chooses everything from the series.
type SeriesSettings struct {
	// Method is Rosenstein by default.
	Method SeriesMethod
	// Interval is the time from one sample to the next. 0 means 1, which gives the
	// exponent in nats per sample.
	Interval float64
	// Dim, at most 32, and Delay, in samples, give the embedding. 0 means the choice
	// of [series.ChooseDim] or [series.ChooseDelay].
	Dim, Delay int
	// Theiler is the number of samples on either side of a point that cannot be its
	// neighbours. 0 means the mean period of the series.
	Theiler int
	// Radius is the greatest distance of a neighbour, in the units of the series.
	// 0 means no limit for Rosenstein, and for Kantz the radius within which three
	// points in four have a neighbour.
	Radius float64
	// Horizon is how long neighbours are followed, in the units of Interval. 0 means
	// until they have parted, but at most 150 delays or a fifth of the series.
	Horizon float64
	// FitFrom and FitTo are the ends of the fitted range, in the units of Interval.
	// If FitTo is 0, the range is chosen, from FitFrom on.
	FitFrom, FitTo float64
	// Progress, if set, is called with a count of the samples followed.
	Progress func(done, total int)
}

// SeriesResult is the largest exponent of a series, with the curve whose slope it is.
type SeriesResult struct {
	// Estimate is in nats per unit of time. Value and StdErr are NaN if no range was
	// set and none is straight. StdErr joins the scatter among stretches of the
	// series and the bending of the curve.
	Estimate
	// Chaotic reports that the fitted range is straight, that neighbours part by a
	// large factor along it, and that Value is above three times StdErr. Noise can
	// imitate that: confirm it with [series.RankTest].
	Chaotic bool
	// LogDistances[i] is the mean logarithm of the distance between neighbours after
	// Times[i], and Saturation that between unrelated points.
	Times, LogDistances []float64
	Saturation          float64
	// Intercept is the fitted line's height at time 0.
	Intercept float64
	// Settings holds the embedding, the Theiler window and the range that were used.
	Settings SeriesSettings
}

// FromSeries estimates the largest exponent from one evenly sampled signal. It
// finds close neighbours among the delay vectors of x, follows them in time, and
// fits a line to the mean logarithm of their distance. Up to 10,000 points are
// followed, and their neighbours come from the whole series.
//
// Where the curve has no straight, rising range, as for noise or regular motion,
// the result has no Value, and a warning says why. That is not an error.
//
// M. T. Rosenstein, J. J. Collins and C. J. De Luca, Physica D 65, 117–134 (1993);
// H. Kantz, Physics Letters A 185, 77–87 (1994).
func FromSeries(ctx context.Context, x []float64, s SeriesSettings) (SeriesResult, error) {
	data, err := embedding.New(x)
	if err := check.First("lyapunov", err, s.check(len(x))); err != nil {
		return SeriesResult{}, err
	}
	r := SeriesResult{Settings: s, Estimate: Estimate{Value: math.NaN(), StdErr: math.NaN(), Warnings: data.Warnings}}
	if err := r.embed(ctx, x, data); err != nil {
		return SeriesResult{}, fmt.Errorf("lyapunov: %w", err)
	}
	d, err := r.Settings.trace(ctx, data)
	if err != nil {
		return SeriesResult{}, fmt.Errorf("lyapunov: %w", err)
	}
	for i, step := range d.steps {
		r.Times = append(r.Times, step*r.Settings.Interval)
		r.LogDistances = append(r.LogDistances, d.curve[i]+math.Log(data.Unit))
	}
	r.Saturation = d.saturation + math.Log(data.Unit)
	if err := r.fit(d); err != nil {
		return SeriesResult{}, fmt.Errorf("lyapunov: %w", err)
	}
	return r, nil
}

func (s SeriesSettings) check(samples int) error {
	interval := cmp.Or(s.Interval, 1)
	if err := cmp.Or(check.NonNegative("Interval", s.Interval), check.NonNegative("Radius", s.Radius),
		check.NonNegative("Dim", s.Dim), check.AtMost("Dim", s.Dim, 32),
		check.NonNegative("Delay", s.Delay), check.AtMost("Delay", s.Delay, samples/2),
		check.NonNegative("Theiler", s.Theiler), check.AtMost("Theiler", s.Theiler, samples/5),
		check.NonNegative("Horizon", s.Horizon), check.NonNegative("FitFrom", s.FitFrom), check.NonNegative("FitTo", s.FitTo)); err != nil {
		return err
	}
	switch half := float64(samples/2) * interval; {
	case s.Method != Rosenstein && s.Method != Kantz:
		return errors.New("the Method must be Rosenstein or Kantz")
	case !check.IsFinite(half) || !check.IsFinite(1000/interval):
		return fmt.Errorf("the Interval is %v, so times or rates overflow; give it in other units", s.Interval)
	case s.FitTo != 0 && s.FitTo <= s.FitFrom:
		return fmt.Errorf("FitTo is %v; it must be after FitFrom, %v", s.FitTo, s.FitFrom)
	case s.Horizon != 0 && max(s.FitFrom, s.FitTo) > s.Horizon:
		return fmt.Errorf("the Horizon is %v; it must reach FitFrom and FitTo", s.Horizon)
	case max(s.Horizon, s.FitFrom, s.FitTo) > half:
		return fmt.Errorf("the Horizon, FitFrom and FitTo are in the units of Interval, and must be within half the series, %v", half)
	}
	return nil
}

// embed fills in the settings that were left to the series.
func (r *SeriesResult) embed(ctx context.Context, x []float64, data *embedding.Series) error {
	s := &r.Settings
	s.Interval, s.Theiler = cmp.Or(s.Interval, 1), cmp.Or(s.Theiler, data.MeanPeriod())
	if s.Dim == 0 {
		choice, err := series.ChooseDim(ctx, x, series.DimSettings{Delay: s.Delay, Theiler: s.Theiler})
		s.Dim, s.Delay, r.Warnings = choice.Dim, choice.Delay, choice.Warnings
		return err
	}
	if s.Delay == 0 {
		choice, err := series.ChooseDelay(ctx, x, series.DelaySettings{})
		s.Delay, r.Warnings = choice.Delay, choice.Warnings
		return err
	}
	return nil
}

// trace finds the neighbours, and follows them.
func (s SeriesSettings) trace(ctx context.Context, data *embedding.Series) (*divergence, error) {
	vectors := len(data.X) - (s.Dim-1)*s.Delay
	asked := int(math.Ceil(max(s.Horizon, s.FitFrom, s.FitTo)/s.Interval - 1e-6))
	last := asked
	if s.Horizon == 0 {
		last = max(asked, min(followedDelays*s.Delay, vectors/5))
	}
	if vectors-last < 2*stretches {
		return nil, fmt.Errorf("x has %d samples, too few for Dim %d at Delay %d; lower them, or record for longer", len(data.X), s.Dim, s.Delay)
	}
	space := &embedding.Space{Series: data, Dim: s.Dim, Delay: s.Delay, Theiler: s.Theiler}
	run := func(last int, progress func(done, total int)) (*divergence, error) {
		d := &divergence{space: space}
		if err := d.findNeighbors(ctx, vectors-last, s.Method, s.Radius/data.Unit); err != nil {
			return nil, err
		}
		return d, d.follow(ctx, asked, last, progress)
	}
	// The last samples cannot be followed. If that costs a short series much, a
	// first pass finds how few of them need be set aside.
	if last > max(asked, vectors/25) {
		d, err := run(last, nil)
		if err != nil {
			return nil, err
		}
		if needed := max(asked, int(d.steps[len(d.steps)-1])); needed < last {
			last = needed
		} else if s.Progress == nil {
			return d, nil
		}
	}
	return run(last, s.Progress)
}
