package recall

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/pattern"
)

// OverlapSettings says when [Overlaps] takes its samples.
type OverlapSettings struct {
	// Transient is the number of steps taken before the first sample.
	Transient int
	// Samples is their number, at least 1. Times the memories, it is at most 2²⁸.
	Samples int
	// Every is the number of steps between two. 0 means 1.
	Every int
	// Round takes each output as on or off, as in [Settings].
	Round bool
	// Progress, if set, is called now and then with a count of steps.
	Progress func(done, total int)
}

// OverlapSeries is what [Overlaps] recorded.
type OverlapSeries struct {
	// Times has the number of steps from the call to each sample.
	Times []float64
	// Values has a row for each sample, and a column for each memory.
	Values *mat.Dense
}

// Overlaps runs sys, and returns its overlap with each memory against time:
//
//	m = Σᵢ (2ξᵢ−1)(2xᵢ−1) / N = 1 − 2D,
//
// for the distance D of [Measure]. It is 1 at the memory and −1 at its reverse.
// The memories need not be those that the system stores.
func Overlaps(ctx context.Context, sys System, memories pattern.Set, s OverlapSettings) (OverlapSeries, error) {
	src, err := systemSource(sys)
	if err != nil {
		return OverlapSeries{}, err
	}
	if err := cmp.Or(src.checkMemories(memories), ctx.Err(), check.First("recall",
		check.NonNegative("Transient", s.Transient), check.AtMost("Transient", s.Transient, math.MaxInt/2),
		check.Positive("Samples", s.Samples), check.AtMost("Samples", s.Samples, 1<<28/max(len(memories), 1)),
		check.NonNegative("Every", s.Every), check.AtMost("Every", s.Every, math.MaxInt>>29))); err != nil {
		return OverlapSeries{}, err
	}
	every, project := cmp.Or(s.Every, 1), src.projections(memories, s.Round)
	src.loop.Total, src.loop.Progress = s.Transient+(s.Samples-1)*every, s.Progress
	series := OverlapSeries{make([]float64, s.Samples), mat.NewDense(s.Samples, len(memories), nil)}
	signSums := make([]float64, len(memories))
	for q, memory := range memories {
		signSums[q] = float64(2*memory.On() - src.size)
	}
	for k := range s.Samples {
		if err := src.loop.Skip(ctx, s.Transient+k*every-src.loop.Taken); err != nil {
			return OverlapSeries{}, err
		}
		row := series.Values.RawRowView(k)
		project(row)
		for q, projection := range row {
			if !check.IsFinite(projection) {
				return OverlapSeries{}, src.failure(0, src.loop.Taken, projection)
			}
			row[q] = (projection + projection - signSums[q]) / float64(src.size)
		}
		series.Times[k] = float64(src.loop.Taken)
	}
	return series, nil
}
