package attractor

import (
	"context"
	"slices"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/rng"
)

// starts is numbered starts of one system.
type starts interface {
	// orbit returns a new orbit from start i.
	orbit(i int) (dyn.System, error)
	// follow runs the listed starts for up to that many steps after the transient,
	// and sets their labels. It calls decided with counts of those not Unknown.
	follow(ctx context.Context, c *catalog, which []int32, steps int, labels []int32, decided func(int)) error
}

// survey finds the attractors and labels every start. Searches, which add to the
// catalog one at a time, alternate with parallel passes that only read it. That is
// why nothing depends on the workers.
func (c *catalog) survey(ctx context.Context, from starts, count int) (labels []int32, err error) {
	labels, pending := make([]int32, count), indices(count)
	done := 0
	decided := func(n int) {
		if done += n; c.progress != nil {
			c.progress(done, count)
		}
	}
	f := &finder{catalog: c, source: rng.New(1)}
	if _, err := f.searchAmong(ctx, from, pending, false); err != nil {
		return nil, err
	}
	if err := f.label(ctx, from, pending, min(patience, c.maxSteps), labels, decided); err != nil {
		return nil, err
	}
	return labels, f.audit(ctx, from, labels)
}

// label labels the pending starts, which it follows for that many steps at first.
func (f *finder) label(ctx context.Context, from starts, pending []int32, steps int, labels []int32, decided func(int)) error {
	for {
		if err := from.follow(ctx, f.catalog, pending, steps, labels, decided); err != nil {
			return err
		}
		pending = slices.DeleteFunc(pending, func(i int32) bool { return labels[i] != Unknown })
		grew, err := f.searchAmong(ctx, from, pending, steps == f.maxSteps)
		if err != nil {
			return err
		}
		if len(pending) == 0 || !grew && (steps == f.maxSteps || f.isFull()) {
			decided(len(pending))
			return nil
		}
		if !grew {
			steps = f.maxSteps
		}
	}
}

// audit follows some of the starts that were given to coarse covers for much longer,
// since such a cover may also hold transients. If one ends elsewhere, it does so for all.
func (f *finder) audit(ctx context.Context, from starts, labels []int32) error {
	const audited = 32
	var doubtful []int32
	for i, label := range labels {
		if label >= 0 && f.entries[label].isCoarse() {
			doubtful = append(doubtful, int32(i))
		}
	}
	if doubtful == nil {
		return nil
	}
	some := make([]int32, min(audited, len(doubtful)))
	for k := range some {
		some[k] = doubtful[k*len(doubtful)/len(some)]
	}
	later, quiet := slices.Clone(labels), func(int) {}
	f.wait = min(f.maxSteps, f.lifetime) / 2 / stride
	if err := f.label(ctx, from, slices.Clone(some), f.maxSteps, later, quiet); err != nil {
		return err
	}
	if !slices.ContainsFunc(some, func(i int32) bool { return later[i] != labels[i] && later[i] != Unknown }) {
		f.wait = 0
		return nil
	}
	for i, label := range labels {
		if label == Unknown { // its search may have been cut short by such a cover
			doubtful = append(doubtful, int32(i))
		}
	}
	return f.label(ctx, from, doubtful, f.maxSteps, labels, quiet)
}
