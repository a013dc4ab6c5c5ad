package sweep

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"example.org/itinera/pkg/internal/guard"
)

// runner is one call of Run or RunBatch.
type runner struct {
	*layout
	settings  Settings
	f         batchFunc
	shared    []int // the axes on which a batch agrees
	batchSize int
	workers   int
	sheet     *sheet
	earlier   *sheet // what other functions stored, while it is being confirmed
}

// fill completes the sheet.
func (r *runner) fill(ctx context.Context, function any) error {
	if r.settings.Store.Name == "" {
		return r.computeRows(ctx, r.sheet.missing(), nil)
	}
	if InShard() {
		return r.replay(ctx)
	}
	folder, err := r.settings.Store.create(r.layout)
	if err != nil {
		return err
	}
	a := identify(ctx, function, folder.path)
	if err := ctx.Err(); err != nil {
		return fmt.Errorf("sweep: %w", err)
	}
	folder.author = a.id
	defer a.recordAlias(ctx, folder.path)
	if err := r.reuse(ctx, folder, a.fingerprint.Doubt); err != nil {
		return err
	}
	return r.computeInto(ctx, r.sheet.missing(), folder)
}

// computeInto computes the rows and saves them, here or on the cluster.
func (r *runner) computeInto(ctx context.Context, rows []int, f *folder) error {
	if r.settings.Slurm != nil {
		return r.computeOnSlurm(ctx, rows, f)
	}
	return r.computeAndSave(ctx, rows, f)
}

// computeRows puts the rows in the sheet, after passing them to save if it is set.
func (r *runner) computeRows(ctx context.Context, rows []int, save func([]record) error) error {
	r.report()
	return r.compute(ctx, r.batches(rows, r.workers), func(records []record) error {
		if save != nil {
			if err := save(records); err != nil {
				return err
			}
		}
		for _, rec := range records {
			r.sheet.put(rec)
		}
		r.report()
		return nil
	})
}

func (r *runner) report() {
	if r.settings.Progress != nil {
		r.settings.Progress(r.sheet.done, r.rows)
	}
}

// groups divides rows into those that may share a batch.
func (r *runner) groups(rows []int) [][]int {
	var groups [][]int
	position := map[int]int{}
	shared := slices.Compact(slices.Sorted(slices.Values(r.shared)))
	for _, row := range rows {
		key := 0
		for _, k := range shared {
			key += r.index(row, k) * r.strides[k]
		}
		g, ok := position[key]
		if !ok {
			g, position[key] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[g] = append(groups[g], row)
	}
	return groups
}

// batches cuts rows into batches of nearly equal size, in a number that the
// workers can share evenly.
func (r *runner) batches(rows []int, workers int) [][]int {
	if r.batchSize == 1 {
		return slices.AppendSeq(make([][]int, 0, len(rows)), slices.Chunk(rows, 1))
	}
	// Lanes come in eights, so batches are cut at multiples of eight unless
	// that would leave a worker idle.
	unit := lanes
	if r.batchSize < unit || len(rows) < unit*workers {
		unit = 1
	}
	groups := r.groups(rows)
	units, cuts, total := make([]int, len(groups)), make([]int, len(groups)), 0
	for g, group := range groups {
		units[g] = ceilDiv(len(group), unit)
		cuts[g] = ceilDiv(units[g], r.batchSize/unit)
		total += cuts[g]
	}
	for ; total%workers != 0; total++ {
		widest := 0
		for g := range groups {
			if units[g]*cuts[widest] > units[widest]*cuts[g] {
				widest = g
			}
		}
		if cuts[widest] == units[widest] {
			break
		}
		cuts[widest]++
	}
	batches := make([][]int, 0, total)
	for g, group := range groups {
		for c := range cuts[g] {
			batches = append(batches, group[c*units[g]/cuts[g]*unit:min((c+1)*units[g]/cuts[g]*unit, len(group))])
		}
	}
	// The small ones go last, where they fill the gaps.
	slices.SortStableFunc(batches, func(a, b []int) int { return len(b) - len(a) })
	return batches
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// compute runs the batches on the workers, and passes what each gives to keep,
// one call at a time.
func (r *runner) compute(parent context.Context, batches [][]int, keep func([]record) error) error {
	ctx, cancel := context.WithCancel(parent)
	defer cancel()
	var (
		fault   atomic.Pointer[error]
		next    atomic.Int64
		keeping sync.Mutex
		workers sync.WaitGroup
	)
	abort := func(err error) {
		fault.CompareAndSwap(nil, &err)
		cancel()
	}
	work := func() {
		for i := next.Add(1) - 1; i < int64(len(batches)) && ctx.Err() == nil; i = next.Add(1) - 1 {
			r.evaluate(ctx, batches[i], abort, func(records []record) {
				keeping.Lock()
				defer keeping.Unlock()
				if fault.Load() != nil {
					return
				}
				if err := keep(records); err != nil {
					abort(err)
				}
			})
		}
	}
	for range min(r.workers, len(batches)) {
		workers.Go(func() {
			returned := false
			defer func() {
				if !returned {
					abort(errGoexit)
				}
			}()
			work()
			returned = true
		})
	}
	workers.Wait()
	if err := fault.Load(); err != nil {
		return *err
	}
	if err := parent.Err(); err != nil {
		return fmt.Errorf("sweep: %w", err)
	}
	return nil
}

var errGoexit = errors.New("sweep: the function ended its goroutine, as testing.T.Fatal does; return an error instead")

// evaluate calls the function on one batch, and on its halves if that fails.
func (r *runner) evaluate(ctx context.Context, rows []int, abort func(error), keep func([]record)) {
	points := make([]Point, len(rows))
	for i, row := range rows {
		points[i] = r.point(row, abort)
	}
	values, err := r.call(ctx, points)
	switch {
	case ctx.Err() != nil:
		// A function that was cut short may return half-finished values
		// without an error, so nothing from now on is trusted.
	case err != nil && len(rows) == 1:
		keep([]record{{row: rows[0], failure: failureText(err)}})
	case err != nil:
		r.evaluate(ctx, rows[:len(rows)/2], abort, keep)
		if ctx.Err() == nil {
			r.evaluate(ctx, rows[len(rows)/2:], abort, keep)
		}
	case len(values) != len(rows):
		abort(fmt.Errorf("sweep: the function returned %d rows for a batch of %d points", len(values), len(rows)))
	default:
		records := make([]record, len(rows))
		for i, row := range rows {
			if len(values[i]) != len(r.columns) {
				abort(fmt.Errorf("sweep: the function returned %d values at %v, but there are %d Columns",
					len(values[i]), r.point(row, nil), len(r.columns)))
				return
			}
			records[i] = record{row: row, values: values[i]}
		}
		keep(records)
	}
}

func (r *runner) call(ctx context.Context, points []Point) (values [][]float64, err error) {
	err = guard.Call(func() (err error) {
		values, err = r.f(ctx, points)
		return err
	})
	return values, err
}

// failureText returns an error's text in a form that a store gives back unchanged.
func failureText(err error) string {
	const limit = 2000
	text := fmt.Sprint(err) // which survives an error that is a nil pointer
	if text == "" {
		return "an error with no message"
	}
	if len(text) > limit { // the end names the line at fault
		text = text[:limit/2] + "…" + text[len(text)-limit/2:]
	}
	return strings.ToValidUTF8(text, "?")
}
