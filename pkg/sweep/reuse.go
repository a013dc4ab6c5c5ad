package sweep

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/guard"
)

// MismatchError reports that a stored point is not what the function gave when
// it was computed again. The store keeps the values that it had.
type MismatchError struct {
	// Folder is the store's folder.
	Folder string
	Point  Point
	// Column is the first that differs, with its two values.
	Column             string
	Stored, Recomputed float64
	// Failure, if it is not empty, is why the point could not be computed
	// again. Recomputed is then NaN.
	Failure string
}

func (e *MismatchError) Error() string {
	outcome := fmt.Sprintf("gave %v", e.Recomputed)
	if e.Failure != "" {
		outcome = fmt.Sprintf("failed (%s)", e.Failure)
	}
	return guard.Printable(fmt.Sprintf("sweep: the store has %s = %v at %v, but computing it again %s. Nothing was deleted. "+
		"If the function has changed, raise Store.Version or remove the folder %s. If it has not, take its random draws "+
		"from the point's Seed, or set Store.Tolerance to allow for rounding on another machine",
		e.Column, e.Stored, e.Point, outcome, e.Folder))
}

// reuse takes the stored points that this function computed, and checks a few.
// It takes those of another function only after computing them all again.
func (r *runner) reuse(ctx context.Context, f *folder, doubt string) error {
	s, store := r.sheet, r.settings.Store
	checks := cmp.Or(store.Checks, defaultChecks)
	if err := f.readOwn(ctx, s); err != nil {
		return err
	}
	s.forgetFailures()
	if s.done > checks && doubt != "" {
		s.warn("the points from the store %q may be stale; raise Store.Version if the function's inputs have changed. "+
			"The function cannot be identified in full, since %s", store.Name, doubt)
	}
	// A store from before functions were recorded may have taken weeks, so it
	// is computed again only on request.
	own := s.done
	unchecked := func(author string) bool { return author != f.author && (checks < 0 || author == "" && checks < r.rows) }
	if own < r.rows {
		if err := f.readBy(ctx, s, unchecked); err != nil {
			return err
		}
		s.forgetFailures()
	}
	if n := s.done - own; n > 0 {
		s.warn("%d points from the store %q may be stale: it does not record that this function computed them. "+
			"Raise Store.Version if the function has changed, or run once with Store.Checks at %d to check them all", n, store.Name, r.rows)
	}
	s.reused = s.done
	if err := r.spotCheck(ctx, s, s.rowsWhere(s.has), f); err != nil || s.done == r.rows {
		return err
	}
	return r.confirm(ctx, f, func(author string) bool { return author != f.author && !unchecked(author) })
}

// confirm computes again the missing rows that other authors have stored. Those
// that agree are saved as this function's, so that the work is done only once.
// No new row is saved before all have agreed, or the store would mix functions.
func (r *runner) confirm(ctx context.Context, f *folder, others func(author string) bool) error {
	s := r.sheet
	defer func() { r.earlier = nil }()
	if err := r.readEarlier(ctx, f, others); err != nil || r.earlier == nil {
		return err
	}
	rows := s.rowsWhere(func(row int) bool { return r.earlier.computed[row] && !s.computed[row] })
	if len(rows) == 0 {
		return nil
	}
	// Most edits show at once, and before a cluster is asked.
	if err := r.spotCheck(ctx, r.earlier, spread(rows, defaultChecks), f); err != nil {
		return err
	}
	notify("the store %q was not filled by this function as it now stands; computing %d points again to check them",
		r.settings.Store.Name, len(rows))
	if err := r.computeInto(ctx, rows, f); err != nil {
		return err
	}
	if i := slices.IndexFunc(rows, func(row int) bool { return !s.computed[row] }); i >= 0 {
		return f.refusalOfShard(r.earlier, rows[i], s.failures[rows[i]])
	}
	s.reused, s.confirmed = s.reused+len(rows), len(rows)
	return nil
}

// readEarlier sets r.earlier, if the store has files by the other authors.
func (r *runner) readEarlier(ctx context.Context, f *folder, others func(author string) bool) error {
	if names, err := f.files(others); err != nil || len(names) == 0 {
		return err
	}
	r.earlier = newSheet(r.layout)
	reader := newFolder(f.path, f.tolerance)
	reader.lenient = true
	return reader.readBy(ctx, r.earlier, others)
}

// confirmRecords compares new records with the earlier rows, if there are any,
// and gives those that agree the stored values. A shard has no way to return an
// error, so it turns a record that differs into a failure that describes it.
func (r *runner) confirmRecords(records []record, f *folder) error {
	for i, rec := range records {
		if r.earlier == nil || !r.earlier.computed[rec.row] {
			continue
		}
		mismatch := f.compare(r.earlier, rec)
		switch {
		case mismatch == nil:
			records[i].values = r.earlier.row(rec.row)
		case !InShard():
			return mismatch
		case rec.failure == "":
			records[i] = record{row: rec.row, failure: fmt.Sprintf(differsInShard, r.places[mismatch.Column], mismatch.Recomputed)}
		}
	}
	return nil
}

const differsInShard = "column %d was computed again as %g"

// refusalOfShard returns the mismatch behind a failure that confirmRecords saved.
func (f *folder) refusalOfShard(earlier *sheet, row int, failure string) error {
	e := &MismatchError{Folder: f.path, Point: earlier.point(row, nil)}
	var c int
	if _, err := fmt.Sscanf(failure, differsInShard, &c, &e.Recomputed); err != nil || c < 0 || c >= len(earlier.columns) {
		c, e.Recomputed, e.Failure = 0, math.NaN(), failure
	}
	e.Column, e.Stored = earlier.columns[c], earlier.row(row)[c]
	return e
}

// spotCheck recomputes a few of the rows, all of which have values in s.
func (r *runner) spotCheck(ctx context.Context, s *sheet, stored []int, f *folder) error {
	checked := spread(stored, cmp.Or(r.settings.Store.Checks, defaultChecks))
	// A few lanes cost as much as one, so the checks are not cut up any further.
	return r.compute(ctx, r.batches(checked, 1), func(records []record) error {
		for _, rec := range records {
			if err := f.compare(s, rec); err != nil {
				return err
			}
		}
		return nil
	})
}

// spread picks a row from each of n equal stretches. The places are random, so
// that what one run misses the next may find.
func spread(rows []int, n int) []int {
	n = max(0, min(n, len(rows)))
	picked := make([]int, n)
	for i := range picked {
		stretch := rows[i*len(rows)/n : (i+1)*len(rows)/n]
		picked[i] = stretch[rand.IntN(len(stretch))]
	}
	return picked
}

// compare returns nil if rec agrees with the sheet's row.
func (f *folder) compare(s *sheet, rec record) *MismatchError {
	for c, stored := range s.row(rec.row) {
		value := math.NaN()
		if rec.failure == "" {
			if value = rec.values[c]; agree(stored, value, f.tolerance) {
				continue
			}
		}
		return &MismatchError{Folder: f.path, Point: s.point(rec.row, nil), Column: s.columns[c],
			Stored: stored, Recomputed: value, Failure: rec.failure}
	}
	return nil
}

func agree(a, b, tolerance float64) bool {
	if !check.IsFinite(a) || !check.IsFinite(b) {
		return a == b || (math.IsNaN(a) && math.IsNaN(b))
	}
	return math.Abs(a-b) <= tolerance*max(math.Abs(a), math.Abs(b))
}
