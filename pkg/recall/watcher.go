package recall

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/pattern"
)

// zone is where the outputs are with respect to one memory.
type zone uint8

const (
	away zone = iota
	atMemory
	atReverse
)

// interval is a closed range of projections.
type interval struct{ lower, upper float64 }

// watch is the record of one memory in one lane.
type watch struct {
	zone     zone
	memory   int32
	journal  *journal
	zones    *[3]interval // the projections that make each zone
	since    int          // when the zone was entered
	reversed int          // steps at the reverse, until then

	// The scatter of the ratio among blocks, by West's weighted update.
	recalled int // steps, until the last block's end
	scatter  float64
	// The same for the shorter parts, which show whether the blocks are long enough.
	recalledInParts int
	parts           parts
}

// watcher follows the projections of every lane on every memory. Each has the
// interval in which its zone does not change, so a step without a change costs
// two comparisons, and touches nothing else.
type watcher struct {
	projections  []float64
	lower, upper []float64
	watches      []watch
	journals     []journal // one a lane
	blocks, now  int       // at the last block's end
	partEnd      int
}

func newWatcher(memories pattern.Set, lanes int, radius float64, rule StayRule) *watcher {
	n := len(memories) * lanes
	w := &watcher{
		projections: make([]float64, n), lower: make([]float64, n), upper: make([]float64, n),
		watches: make([]watch, n), journals: make([]journal, lanes),
	}
	for lane := range w.journals {
		w.journals[lane] = newJournal(len(memories), rule)
	}
	for q, memory := range memories {
		zones := zonesOf(memory, radius)
		for lane := range lanes {
			i := q*lanes + lane
			w.watches[i] = watch{memory: int32(q), journal: &w.journals[lane], zones: &zones}
			w.lower[i], w.upper[i] = zones[away].lower, zones[away].upper
		}
	}
	return w
}

// zonesOf uses N·D = (pixels on) − projection.
func zonesOf(memory pattern.Pattern, radius float64) [3]interval {
	n, on := float64(memory.Len()), floats.Sum(memory.Outputs())
	margin := float64(radius * n)
	if whole := math.Round(margin); math.Abs(margin-whole) < 1e-12*whole {
		margin = whole // 0.07 of 100 pixels is 7, not a little more
	}
	low, high := on-n+margin, on-margin
	return [3]interval{
		away:      {low, high},
		atMemory:  {math.Nextafter(high, math.Inf(1)), math.MaxFloat64},
		atReverse: {-math.MaxFloat64, math.Nextafter(low, math.Inf(-1))},
	}
}

// observe takes in the projections of step now. It returns the index of one
// that is not finite, or −1.
func (w *watcher) observe(now int) int {
	for start := 0; start < len(w.projections); start += 64 {
		end := min(start+64, len(w.projections))
		mask := kernel.Outside(w.projections[start:end], w.lower[start:end], w.upper[start:end])
		for ; mask != 0; mask &= mask - 1 {
			i := start + bits.TrailingZeros64(mask)
			if !check.IsFinite(w.projections[i]) {
				return i
			}
			entered := w.watches[i].move(w.projections[i], now)
			w.lower[i], w.upper[i] = entered.lower, entered.upper
		}
	}
	return -1
}

// move enters the zone of that projection, which is not the present one, and
// returns its interval.
func (c *watch) move(projection float64, now int) interval {
	next := away
	if projection > c.zones[away].upper {
		next = atMemory
	}
	if projection < c.zones[away].lower {
		next = atReverse
	}
	c.reversed += int(c.zone/atReverse) * (now - c.since)
	if c.zone == away {
		c.journal.arrive(int(c.memory), now)
	} else if next == away {
		c.journal.leave(int(c.memory), now)
	}
	c.zone, c.since = next, now
	return c.zones[next]
}

func (w *watcher) endPart(now int) {
	for i := range w.watches {
		c := &w.watches[i]
		recalled := c.journal.stays[c.memory].visited(now)
		c.parts.add(float64(recalled-c.recalledInParts) / float64(now-w.partEnd))
		c.recalledInParts = recalled
	}
	w.partEnd = now
}

func (w *watcher) endBlock(now int) {
	before, length := float64(w.now), float64(now-w.now)
	for i := range w.watches {
		c := &w.watches[i]
		recalled := c.journal.stays[c.memory].visited(now)
		if w.blocks > 0 {
			gap := float64(recalled-c.recalled)/length - float64(c.recalled)/before
			c.scatter += gap * gap * length * before / float64(now)
		}
		c.recalled = recalled
	}
	w.blocks, w.now = w.blocks+1, now
}

func (w *watcher) result(lane int) Result {
	r := Result{Itinerary: w.journals[lane].itinerary(w.now), Trapped: true}
	steps := float64(w.now)
	for q, residence := range r.Residences {
		c := &w.watches[q*len(w.journals)+lane]
		reversed := c.reversed + int(c.zone/atReverse)*(w.now-c.since)
		r.Ratios = append(r.Ratios, float64(residence.Steps)/steps)
		r.Reversed = append(r.Reversed, float64(reversed)/steps)
		r.StdErr = append(r.StdErr, math.Sqrt(c.scatter/float64(w.blocks-1)/steps))
		r.Trapped = r.Trapped && residence.Steps%w.now == 0
		if residence.Steps < w.now && residence.Longest > w.now/ratioBlocks {
			r.Warnings = append(r.Warnings, fmt.Sprintf(
				"one stay at memory %d took %d of the %d steps, so the ratios have not settled and StdErr is too small; raise Steps or Transient",
				q, residence.Longest, w.now))
		}
	}
	if !r.Trapped {
		r.Warnings = slices.Concat(r.Warnings,
			gather(len(r.Ratios), "memory", "recalls of %s are %s, so the StdErr of the ratio may be too small; raise Steps",
				func(q int) string { return w.watches[q*len(w.journals)+lane].parts.doubt() }),
			w.journals[lane].warnings("memory", w.now))
	}
	return r
}
