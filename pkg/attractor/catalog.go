package attractor

import (
	"cmp"
	"math"
	"slices"

	"example.org/itinera/pkg/dyn"
)

const (
	// stride is the steps between two looks at an orbit. It is a prime, so that the
	// looks fall on every band of most attractors in turn.
	stride = 23
	// An orbit has reached an attractor after this many looks in a row have found it there.
	cycleLooks, coverLooks, windowLooks = 2, 6, 32
	// maxKept is the most values kept of one orbit.
	maxKept = 1 << 24
)

// space measures distances between states.
type space struct {
	dim    int
	moduli []float64 // or nil
}

func spaceOf(sys dyn.System) space {
	if torus, ok := sys.(dyn.Toroidal); ok {
		return space{sys.Dim(), torus.Moduli()}
	}
	return space{dim: sys.Dim()}
}

// distance returns the largest difference in any coordinate, beyond rounding.
func (s space) distance(a, b []float64) (largest float64) {
	for i, x := range a {
		d := math.Abs(x - b[i])
		if s.moduli != nil && s.moduli[i] != 0 {
			d = min(d, s.moduli[i]-d)
		}
		largest = max(largest, d-float64(0x1p-44*math.Abs(x)))
	}
	return largest
}

// catalog holds the attractors found so far, and tells which of them an orbit has reached.
type catalog struct {
	space
	limits
	entries     []*entry
	weights     []float64    // of the coordinates in a key
	cyclePoints []cyclePoint // in the order of their keys
	covers      []int32      // the labels of the entries that are not cycles

	autonomous   bool // so one look at a cycle is enough
	conservative bool // the map preserves volume, so no search is made
	// wait is the looks before which no orbit is given to a coarse cover. It is 0
	// unless such a cover has been seen to hold orbits that are bound elsewhere.
	wait int
	// The longest transients that searches have seen. One with nudges may be a leak from a riddled basin.
	longestTransient, longestUndisturbed int
}

type entry struct {
	Attractor
	cover *cover // or nil for a cycle
	weak  bool   // some orbits next to it stray
}

func (e *entry) isCoarse() bool { return e.cover != nil && !e.cover.isFine() }

type cyclePoint struct {
	key   float64
	x     []float64
	label int32
}

func newCatalog(s space, l limits) *catalog {
	return &catalog{space: s, limits: l, weights: dyn.Uniform(s.dim, 0.25/float64(s.dim), 0.5/float64(s.dim), 1)}
}

func (c *catalog) isFull() bool { return c.conservative || len(c.entries) >= c.maxAttractors }

func (c *catalog) add(e *entry) {
	label := int32(len(c.entries))
	if c.entries = append(c.entries, e); e.cover != nil {
		c.covers = append(c.covers, label)
		return
	}
	for t := range e.Period {
		x := slices.Clone(e.Points.RawRowView(t)) // Points is the user's to change
		p := cyclePoint{c.key(x), x, label}
		at, _ := slices.BinarySearchFunc(c.cyclePoints, p, func(a, b cyclePoint) int { return cmp.Compare(a.key, b.key) })
		c.cyclePoints = slices.Insert(c.cyclePoints, at, p)
	}
}

// key projects a state onto a line, on which no two are further apart than they were.
func (c *catalog) key(x []float64) (key float64) {
	for i, v := range x {
		if c.moduli != nil && c.moduli[i] != 0 {
			v = min(v, c.moduli[i]-v)
		}
		key += float64(c.weights[i] * v)
	}
	return key
}

// cycleAt returns the label of the cycle that has a point at x, or Unknown.
func (c *catalog) cycleAt(x []float64) int32 {
	key := c.key(x)
	reach := c.tolerance + float64(0x1p-42*math.Abs(key))
	first := 0
	for n := len(c.cyclePoints); n > 1; n -= n / 2 { // a binary search, written out since most of the time goes here
		if c.cyclePoints[first+n/2].key < key-reach {
			first += n / 2
		}
	}
	for _, p := range c.cyclePoints[first:] {
		if p.key > key+reach {
			break
		}
		if p.key >= key-reach && c.distance(x, p.x) <= c.tolerance {
			return p.label
		}
	}
	return Unknown
}

// watch is what the latest looks at one orbit have shown.
type watch struct {
	cycle      int32
	cycleLooks int
	// candidates are the covers that have held the orbit for the last so many looks.
	candidates []int32
	looks      int
	sums       []float64 // of the features at those

	age    int       // in looks
	anchor []float64 // an earlier state, to which a cycle would return
	// The ages at which the anchor is renewed, and until which the orbit counts as repeating.
	renewal, repeating int
}

func (w *watch) reset() {
	w.cycleLooks, w.candidates, w.age, w.renewal, w.repeating = 0, w.candidates[:0], 0, 0, 0
}

// look takes note that an orbit is at x, and returns its label, which is Unknown so far.
func (c *catalog) look(w *watch, x []float64) int32 {
	for _, v := range x {
		if !(math.Abs(v) <= c.escape) {
			return Escapes
		}
	}
	if label := c.cycleAt(x); label != Unknown {
		if label != w.cycle {
			w.cycle, w.cycleLooks = label, 0
		}
		if w.cycleLooks++; w.cycleLooks >= cycleLooks || c.autonomous {
			return label
		}
		return Unknown
	}
	w.cycleLooks = 0
	w.age++
	among := w.candidates
	if len(among) == 0 {
		among, w.looks = c.covers, 0
	}
	w.candidates = w.candidates[:0]
	coarse := false
	for _, label := range among {
		if cover := c.entries[label].cover; cover.holds(x) {
			if w.candidates = append(w.candidates, label); !cover.isFine() {
				coarse = true
			} else if w.looks+1 >= coverLooks {
				return label
			}
		}
	}
	if w.looks++; coarse {
		return c.average(w, x)
	}
	return Unknown
}

// average adds x to the window of an orbit that lies within a coarse cover, and at
// the window's end compares its means with the attractor's.
func (c *catalog) average(w *watch, x []float64) int32 {
	if kept := max(windowLooks, min(c.wait/3, c.maxPeriod)); w.age >= w.renewal {
		w.anchor, w.renewal = append(w.anchor[:0], x...), w.age+kept
	} else if c.distance(x, w.anchor) <= c.tolerance { // a cycle, hidden in the cover
		w.repeating = w.age + 2*kept
	}
	if w.age < max(c.wait, w.repeating) {
		w.candidates = w.candidates[:0]
		return Unknown
	}
	if w.looks == 1 {
		w.sums = slices.Grow(w.sums[:0], 2*c.dim)[:2*c.dim]
		clear(w.sums)
	}
	if c.addFeatures(w.sums, x); w.looks < windowLooks {
		return Unknown
	}
	best, least := int32(Unknown), math.Inf(1)
	for _, label := range w.candidates {
		if means := c.entries[label].cover.means; means.holds(w.sums) && means.offCentre(w.sums) < least {
			best, least = label, means.offCentre(w.sums)
		}
	}
	w.candidates = w.candidates[:0]
	return best
}
