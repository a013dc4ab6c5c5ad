package recall

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/pattern"
)

const (
	defaultRadius = 0.05
	// ratioBlocks is the number of parts of a run whose scatter gives StdErr.
	ratioBlocks = 20
	// partsPerBlock is how finely each is cut again, to look for correlation.
	partsPerBlock = 5
)

// Settings says how long [Measure] runs, and what counts as a recall.
type Settings struct {
	// Transient is the number of steps taken before measuring.
	Transient int
	// Steps is the number of measured steps, at least 1. The outputs are read
	// after each.
	Steps int
	// Radius is the distance below which a memory is recalled, as a share of
	// the pixels: above 0 and at most 0.5. 0 means 0.05.
	Radius float64
	// Round takes each output as 1 from 0.5 up, and as 0 below. With a Radius
	// of half a pixel, 0.5/N, only exact recalls then count.
	Round bool
	// Stays says where a stay ends, and whether each is kept. The ratios do not depend on it.
	Stays StayRule
	// Progress, if set, is called now and then with a count of steps.
	Progress func(done, total int)
}

func (s Settings) validate() error {
	if err := check.First("recall", check.NonNegative("Transient", s.Transient), check.Positive("Steps", s.Steps),
		check.AtMost("Steps", s.Steps, math.MaxInt/ratioBlocks), check.AtMost("Transient", s.Transient, math.MaxInt/2),
		check.NonNegative("Radius", s.Radius), s.Stays.validate()); err != nil {
		return err
	}
	if s.Radius > 0.5 {
		return fmt.Errorf("recall: Radius is %v; it is a share of the pixels, and must be at most 0.5", s.Radius)
	}
	return nil
}

// Result is what one orbit recalled. Its slices have an element for each memory.
type Result struct {
	// Ratios holds the share of the steps at which a memory or its reverse was
	// recalled. Memories closer than twice the Radius can be recalled together.
	Ratios []float64
	// StdErr holds their standard errors, from the scatter among 20 parts of
	// the run. It is NaN for a run of one step.
	StdErr []float64
	// Reversed holds the part of each ratio that is due to the reverse.
	Reversed []float64
	// Itinerary has the memories for labels. A jump from a memory straight to
	// its reverse does not end a stay.
	Itinerary
	// Trapped is true if what was recalled never changed. Each ratio is then 0 or
	// 1, and its StdErr of 0 says nothing about a longer run or another start.
	Trapped bool
	// Warnings says where any other run was too short for the StdErr of a ratio,
	// or of a mean stay, to be trusted.
	Warnings []string
}

// Measure runs sys, and returns how often and for how long it recalls each of
// the memories. With N outputs x, the distance to a memory ξ is
//
//	D = Σᵢ (xᵢ(1−ξᵢ) + (1−xᵢ)ξᵢ) / N.
//
// The memory is recalled while D < Radius, and its reverse while 1−D < Radius.
// Outputs that are not finite give an error that wraps a *dyn.DivergenceError.
func Measure(ctx context.Context, sys System, memories pattern.Set, s Settings) (Result, error) {
	src, err := systemSource(sys)
	if err != nil {
		return Result{}, err
	}
	results, err := measure(ctx, src, memories, s)
	if err != nil {
		return Result{}, err
	}
	return results[0], nil
}

// MeasureBatch is [Measure] for each lane of a batch.
func MeasureBatch(ctx context.Context, batch Batch, memories pattern.Set, s Settings) ([]Result, error) {
	src, err := batchSource(batch)
	if err != nil {
		return nil, err
	}
	return measure(ctx, src, memories, s)
}

func measure(ctx context.Context, src source, memories pattern.Set, s Settings) ([]Result, error) {
	if err := cmp.Or(s.validate(), src.checkMemories(memories), ctx.Err()); err != nil {
		return nil, err
	}
	src.loop.Total, src.loop.Progress = s.Transient+s.Steps, s.Progress
	if err := src.loop.Skip(ctx, s.Transient); err != nil {
		return nil, err
	}
	w := newWatcher(memories, src.lanes, cmp.Or(s.Radius, defaultRadius), s.Stays)
	project := src.projections(memories, s.Round)
	blocks := min(ratioBlocks, s.Steps)
	now, failed := 0, -1
	observe := func() bool {
		project(w.projections)
		failed = w.observe(now)
		now++
		return failed >= 0
	}
	const partCount = ratioBlocks * partsPerBlock
	for part := 1; part <= blocks*partsPerBlock; part++ {
		end := s.Steps/partCount*part + s.Steps%partCount*part/(blocks*partsPerBlock)
		if end == now {
			continue
		}
		if _, err := src.loop.Until(ctx, end-now, observe); err != nil {
			return nil, err
		}
		if failed >= 0 {
			return nil, src.failure(failed%src.lanes, src.loop.Taken, w.projections[failed])
		}
		if w.endPart(now); now == s.Steps*(w.blocks+1)/blocks {
			w.endBlock(now)
		}
	}
	results := make([]Result, src.lanes)
	for lane := range results {
		results[lane] = w.result(lane)
	}
	return results, nil
}
