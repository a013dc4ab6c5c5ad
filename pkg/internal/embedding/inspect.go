package embedding

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/rng"
)

// Spread returns up to count times below end, in order: one from each of count
// equal stretches. Where in its stretch is drawn, so that the times cannot keep
// step with a period of the series.
func Spread(end, count int) []int32 {
	times, source := make([]int32, min(count, end)), rng.New(0)
	edge := func(i int) int { return int(int64(i) * int64(end) / int64(len(times))) }
	for i := range times {
		times[i] = int32(edge(i) + source.IntN(edge(i+1)-edge(i)))
	}
	return times
}

// level is a value that the series takes.
type level struct {
	row   int32 // one that has it
	count int
}

// inspect sets Resolution and Warnings. The original series gives the values
// that the warnings quote.
func (s *Series) inspect(original []float64) {
	const (
		sampled   = 1 << 14
		roundoff  = 1e-10 // smaller differences come from arithmetic
		fewLevels = 64    // six bits
	)
	rows := Spread(len(s.X), sampled)
	slices.SortFunc(rows, func(a, b int32) int { return cmp.Compare(s.X[a], s.X[b]) })
	levels := []level{{rows[0], 0}}
	s.Resolution = math.Inf(1)
	for _, row := range rows {
		if gap := s.X[row] - s.X[levels[len(levels)-1].row]; gap > roundoff {
			levels, s.Resolution = append(levels, level{row: row}), min(s.Resolution, gap)
		}
		levels[len(levels)-1].count++
	}
	if len(levels) == len(rows) || len(levels) == 1 {
		s.Resolution = roundoff // nothing shows a step of rounding
	}
	if len(levels) < fewLevels && 2*len(levels) < len(rows) {
		s.warn("x takes only about %d different values, so it is periodic or coarsely rounded; if rounded, record more digits", len(levels))
	} else if l, found := commonest(levels); found {
		s.warn("x is exactly %g in %.2g%% of its rows, such as row %d, as if it were clipped or its gaps were filled; use a stretch without them",
			original[l.row], 100*float64(l.count)/float64(len(rows)), l.row)
	}
	if low, high := s.X[rows[len(rows)/100]], s.X[rows[len(rows)-1-len(rows)/100]]; high > low {
		far := func(v float64) bool { return max(low-v, v-high) > 3*(high-low) }
		if row := slices.IndexFunc(s.X, far); row >= 0 {
			s.warn("x is %g in row %d, far from its other values; if that marks a missing sample, use a stretch without it", original[row], row)
		}
	}
	s.inspectRuns()
}

// commonest returns a level that is far more common than the three on either side.
// One on either side would too often be rare by chance, among thousands of levels.
func commonest(levels []level) (level, bool) {
	for i, l := range levels {
		beside := 1
		for j := max(i-3, 0); j < min(i+4, len(levels)); j++ {
			if j != i {
				beside = max(beside, levels[j].count)
			}
		}
		if l.count > 4*beside+6 {
			return l, true
		}
	}
	return level{}, false
}

// inspectRuns warns of samples that are held at the value before them.
func (s *Series) inspectRuns() {
	held, jumps := 0, 0
	for t := 2; t < len(s.X); t++ {
		if s.X[t-1] == s.X[t-2] {
			held++
			// Rounding alone holds a value only where the series moves slowly.
			if math.Abs(s.X[t]-s.X[t-1]) > 10*s.Resolution {
				jumps++
			}
		}
	}
	// By chance, about one sample in 1/Resolution equals the one before.
	if chance := 20 * s.Resolution * float64(len(s.X)); float64(jumps) > 5+chance || 3*held > len(s.X) {
		s.warn("%d of the %d samples of x equal the one before, as if they were held, repeated or coarsely rounded; keep only fresh samples", held, len(s.X))
	}
}

func (s *Series) warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}
