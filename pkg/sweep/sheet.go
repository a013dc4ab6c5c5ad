package sweep

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// record is the outcome at one point: its values, or else why it failed.
type record struct {
	row     int
	values  []float64
	failure string
}

// sheet holds the outcomes so far.
type sheet struct {
	*layout
	values   []float64 // row by row, and NaN where there are none
	computed []bool
	failures map[int]string `fingerprint:"-"` // whose text names lines and folders
	done     int            // rows that are computed or have failed

	history `fingerprint:"-"`
}

// history is how a sheet came by its values, which does not matter to a function
// that captures them.
type history struct {
	reused, confirmed int
	folder            string
	warnings          []string
}

func newSheet(l *layout) *sheet {
	return &sheet{
		layout: l, values: slices.Repeat([]float64{math.NaN()}, l.rows*len(l.columns)),
		computed: make([]bool, l.rows), failures: map[int]string{},
	}
}

func (s *sheet) row(row int) []float64 {
	return s.values[row*len(s.columns):][:len(s.columns)]
}

func (s *sheet) has(row int) bool { return s.computed[row] || s.failures[row] != "" }

// put enters a record. A row that has values keeps them.
func (s *sheet) put(rec record) {
	if s.computed[rec.row] {
		return
	}
	if !s.has(rec.row) {
		s.done++
	}
	if rec.failure != "" {
		s.failures[rec.row] = rec.failure
		return
	}
	delete(s.failures, rec.row)
	s.computed[rec.row] = true
	dst := s.row(rec.row)
	for c, v := range rec.values {
		// The bits of a NaN differ between machines; the one in place stands for all.
		if !math.IsNaN(v) {
			dst[c] = v
		}
	}
}

// forgetFailures makes the rows that failed count as missing.
func (s *sheet) forgetFailures() {
	s.done -= len(s.failures)
	clear(s.failures)
}

func (s *sheet) rowsWhere(keep func(row int) bool) []int {
	var rows []int
	for row := range s.rows {
		if keep(row) {
			rows = append(rows, row)
		}
	}
	return rows
}

func (s *sheet) missing() []int { return s.rowsWhere(func(row int) bool { return !s.has(row) }) }

func (s *sheet) result() Result {
	r := Result{Folder: s.folder, Reused: s.reused, Confirmed: s.confirmed, Missing: s.rows - s.done, Warnings: s.warnings, sheet: s}
	for _, row := range slices.Sorted(maps.Keys(s.failures)) {
		r.Failures = append(r.Failures, Failure{Point: s.point(row, nil), Message: s.failures[row]})
	}
	if n := len(r.Failures); n > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%d of %d points failed and hold NaN; see Failures", n, s.rows))
	}
	if r.Missing > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%d of %d points are not computed yet and hold NaN; run the sweep to finish them", r.Missing, s.rows))
	}
	return r
}
