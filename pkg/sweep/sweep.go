// Package sweep computes a function over a grid of parameters, on every core or
// on a Slurm cluster, and returns named float64 columns.
//
// [Run] takes a function of one point. [RunBatch] takes a function of many,
// which is how a network's vector lanes are used. Either function is called
// from several goroutines at once. As long as a point's values follow from that
// point alone, the result does not depend on the number of workers, the size
// of the batches, or where and in how many sittings the sweep ran.
//
// A seed belongs to a replicate and is shared across the grid, because the
// lanes of a batch share one update order. So one replicate's curve shows the
// effect of the parameter under the same random draws, and its points are not
// independent samples: take the spread over replicates.
//
// With a [Store], a sweep saves points as they finish and, until its function
// changes, never computes them again but for a few that it checks. One more
// setting, [Slurm], then sends it to a cluster.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/guard"
)

// Settings describes a sweep's values and how it runs.
type Settings struct {
	// Columns names the values that the function returns for a point, in
	// order. There must be from 1 to 2¹⁶. See also [Numbered].
	Columns []string
	// Replicates is how many times the grid is run, each time with another
	// seed. 0 means 1.
	Replicates int
	// Seed is the seed from which those of the replicates follow.
	Seed uint64
	// Workers is the most calls of the function that run at once, up to 2¹⁴.
	// 0 means GOMAXPROCS, which is normally the number of cores.
	Workers int
	// BatchSize is the most points that [RunBatch] gives to one call. 0 means
	// 128. Batches are made smaller where that keeps every worker busy.
	BatchSize int
	// BatchBy names the axes on which the points of a batch must agree, such
	// as one that chooses the stored patterns. They always share a replicate.
	BatchBy []string
	// AllowFailures makes the error nil when some points fail but not all.
	// They are still listed in [Result.Failures].
	AllowFailures bool
	// Store, if it has a Name, keeps the points on disk.
	Store Store
	// Slurm, if set, sends the points that the store lacks to a cluster.
	Slurm *Slurm
	// Progress, if set, is called with a count of points at the start and as
	// they finish. Two calls never overlap.
	Progress func(done, total int)
}

const (
	defaultBatchSize = 128
	lanes            = 8 // in the widest vector
	maxWorkers       = 1 << 14
)

// batchFunc returns one row of values for each point.
type batchFunc = func(ctx context.Context, points []Point) ([][]float64, error)

// Run calls f at every point of the grid, once for each replicate. f returns
// one value for each of the Columns, and should return soon after its context
// is cancelled.
//
// If f returns an error, panics, or fails a notebook.Must or notebook.Check,
// that point's values are NaN and the others go on. Run then returns the whole
// result together with a [*FailureError]. After any other error the result is
// empty.
func Run(ctx context.Context, grid Grid, f func(ctx context.Context, p Point) ([]float64, error), s Settings) (Result, error) {
	if f == nil {
		return RunBatch(ctx, grid, nil, s)
	}
	s.BatchSize = min(s.BatchSize, 0) // a negative size is still an error
	return execute(ctx, grid, 1, f, func(ctx context.Context, points []Point) ([][]float64, error) {
		values, err := f(ctx, points[0])
		return [][]float64{values}, err
	}, s)
}

// RunBatch is [Run] for a function that computes many points together, and
// returns one row of values for each. The points of a batch share their
// Replicate and Seed. A point's values must not depend on its companions.
//
// A batch that fails is halved and tried again, until the points at fault are
// found.
func RunBatch(ctx context.Context, grid Grid, f func(ctx context.Context, points []Point) ([][]float64, error), s Settings) (Result, error) {
	return execute(ctx, grid, cmp.Or(s.BatchSize, defaultBatchSize), f, f, s)
}

// execute runs f, which is the user's function in the form of a batch's.
func execute(ctx context.Context, grid Grid, batchSize int, function any, f batchFunc, s Settings) (Result, error) {
	r, err := newRunner(grid, batchSize, f, s)
	if err != nil {
		return Result{}, err
	}
	if err := ctx.Err(); err != nil {
		return Result{}, fmt.Errorf("sweep: %w", err)
	}
	if err := r.fill(ctx, function); err != nil {
		return Result{}, err
	}
	result := r.sheet.result()
	if n := len(result.Failures); n > 0 && (!s.AllowFailures || n == r.rows) {
		return result, &FailureError{Failures: result.Failures, Total: r.rows}
	}
	return result, nil
}

func newRunner(grid Grid, batchSize int, f batchFunc, s Settings) (*runner, error) {
	if f == nil {
		return nil, errors.New("sweep: the function is nil")
	}
	if err := check.First("sweep", check.NonNegative("Replicates", s.Replicates), check.NonNegative("Workers", s.Workers),
		check.NonNegative("BatchSize", s.BatchSize), check.AtMost("Workers", s.Workers, maxWorkers),
		s.Store.check(), s.Slurm.check(s.Store)); err != nil {
		return nil, err
	}
	l, err := newLayout(grid, max(s.Replicates, 1), s.Columns, s.Seed)
	if err != nil {
		return nil, err
	}
	r := &runner{layout: l, settings: s, f: f, shared: []int{l.replicate()}, batchSize: min(batchSize, l.rows+lanes),
		workers: min(cmp.Or(s.Workers, runtime.GOMAXPROCS(0)), l.rows)}
	for _, name := range s.BatchBy {
		k, err := l.axis(name)
		if err != nil {
			return nil, fmt.Errorf("%w; change BatchBy", err)
		}
		r.shared = append(r.shared, k)
	}
	r.sheet = newSheet(l)
	return r, nil
}

// Failure is a point whose function returned an error or panicked.
type Failure struct {
	Point Point
	// Message is the error's text, or the panic's with its file and line. It
	// is text because it may have come from a store or from another machine.
	Message string `fingerprint:"-"`
}

// FailureError reports that a sweep ran to its end, but some points failed.
type FailureError struct {
	Failures []Failure
	// Total is the number of points in the sweep.
	Total int
}

func (e *FailureError) Error() string {
	text := fmt.Sprintf("sweep: %d of %d points failed", len(e.Failures), e.Total)
	if len(e.Failures) < e.Total {
		text += " (set AllowFailures to accept NaN in their place)"
	}
	if len(e.Failures) > 0 {
		text += fmt.Sprintf(", the first at %v: %s", e.Failures[0].Point, e.Failures[0].Message)
	}
	return guard.Printable(text)
}
