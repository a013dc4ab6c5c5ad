package recall

import (
	"math"
	"math/bits"
	"slices"
)

// stays accumulates a Residence. Times count from 0. A visit is an unbroken run of
// steps at the label, and a stay is one visit, or several with the gaps between.
type stays struct {
	visiting  bool
	arrived   int  // the start of the present visit
	steps     int  // in visits that have ended
	since     int  // the start of the latest stay
	censored  bool // that stay may have begun before time 0
	longest   int
	lengths   sample // of the complete stays
	histogram []int
}

// visited returns the number of steps at the label before now.
func (s *stays) visited(now int) int {
	if s.visiting {
		return s.steps + now - s.arrived
	}
	return s.steps
}

// journal accumulates an Itinerary from the beginnings and ends of visits.
type journal struct {
	StayRule
	onStay      func(label, start, length int) // or nil
	stays       []stays
	transitions [][]int
	from        []int // the row of transitions of the latest stay
	visits      int   // that are going on
	// The stay at label paused, if that is not −1, has had no visit since time left.
	paused, left int
	kept         []Stay
}

func newJournal(labels int, rule StayRule) journal {
	return journal{StayRule: rule, stays: make([]stays, labels), transitions: squareTable(labels), paused: -1}
}

func squareTable(n int) [][]int {
	cells, rows := make([]int, n*n), make([][]int, n)
	for i := range rows {
		rows[i] = cells[i*n : (i+1)*n : (i+1)*n]
	}
	return rows
}

func (j *journal) arrive(label, now int) {
	s := &j.stays[label]
	s.visiting, s.arrived = true, now
	j.visits++
	if j.paused >= 0 && j.resume(label, now) {
		return
	}
	s.since, s.censored = now, now == 0 || j.from == nil && (j.UntilNext || now <= j.Gap)
	if j.from != nil {
		j.from[label]++
	}
	j.from = j.transitions[label]
}

// resume reports whether a visit to label goes on with the paused stay, and ends that if not.
func (j *journal) resume(label, now int) bool {
	j.expire(now)
	paused := j.paused
	if j.paused = -1; paused >= 0 && paused != label {
		j.end(paused, j.pausedUntil(now))
	}
	return paused == label
}

// pausedUntil returns the end of the paused stay, if it goes no further than now.
func (j *journal) pausedUntil(now int) int {
	if j.UntilNext {
		return now
	}
	return j.left
}

func (j *journal) leave(label, now int) {
	s := &j.stays[label]
	s.steps, s.visiting = s.visited(now), false
	if j.visits--; j.visits == 0 && (j.UntilNext || j.Gap > 0) {
		j.paused, j.left = label, now
	} else {
		j.end(label, now)
	}
}

// expire ends the paused stay if its gap has grown too long to bridge.
func (j *journal) expire(now int) {
	if paused := j.paused; paused >= 0 && !j.UntilNext && now-j.left > j.Gap {
		j.paused = -1
		j.end(paused, j.left)
	}
}

func (j *journal) end(label, now int) {
	s := &j.stays[label]
	length := now - s.since
	s.longest = max(s.longest, length)
	if j.Keep {
		j.kept = append(j.kept, Stay{label, s.since, length, !s.censored})
	}
	if s.censored {
		return
	}
	s.lengths.add(length)
	bin := bits.Len(uint(length)) - 1
	for len(s.histogram) <= bin {
		s.histogram = append(s.histogram, 0)
	}
	s.histogram[bin]++
	if j.onStay != nil {
		j.onStay(label, s.since, length)
	}
}

// open returns the length so far of a stay at label that has not ended, or 0.
func (j *journal) open(label, now int) int {
	switch s := &j.stays[label]; {
	case s.visiting:
		return now - s.since
	case label == j.paused:
		return j.pausedUntil(now) - s.since
	}
	return 0
}

func (j *journal) itinerary(now int) Itinerary {
	j.expire(now)
	it := Itinerary{
		Steps: now, Residences: make([]Residence, len(j.stays)), Transitions: squareTable(len(j.stays)), Stays: slices.Clone(j.kept),
	}
	for label := range j.stays {
		s, open := &j.stays[label], j.open(label, now)
		it.Residences[label] = Residence{
			Steps: s.visited(now), Longest: max(s.longest, open), Stays: s.lengths.count,
			Mean: s.lengths.mean(), StdErr: s.lengths.stdErr(), Histogram: slices.Clone(s.histogram),
		}
		copy(it.Transitions[label], j.transitions[label])
		if j.Keep && open > 0 {
			it.Stays = append(it.Stays, Stay{label, s.since, open, false})
		}
	}
	slices.SortStableFunc(it.Stays, func(a, b Stay) int { return a.Start - b.Start })
	return it
}

// doubt says why the StdErr of the mean stay at label cannot be trusted, or is
// empty. A label with no complete stay has no mean to doubt.
func (j *journal) doubt(label, now int) string {
	s := &j.stays[label]
	if s.lengths.count == 0 {
		return ""
	}
	if doubt := s.lengths.doubt(); doubt != "" {
		return doubt
	}
	// Only a stay that was left out can be this far from the mean.
	if longest := max(s.longest, j.open(label, now)); float64(longest)-s.lengths.mean() > math.Max(1, float64(s.lengths.count)*s.lengths.stdErr()) {
		return "cut short by the ends of the run"
	}
	return ""
}

// warnings has a line for each reason to doubt some of the mean stays.
func (j *journal) warnings(noun string, now int) []string {
	j.expire(now)
	return gather(len(j.stays), noun, "the stays at %s are %s, so the StdErr of their Mean may be too small; take more steps",
		func(label int) string { return j.doubt(label, now) })
}
