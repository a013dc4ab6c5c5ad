package scene

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/check"
)

// Axis has the fields of figure.Axis.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
	Ticks    []float64
	Names    []string
	Hidden   bool
	Reversed bool
}

// Scale is an axis with its range worked out. It maps values to fractions of
// that range, in which all drawing is done.
type Scale struct {
	Axis
	Lo, Hi float64 // the range, as logarithms on a logarithmic axis

	// What the data asks for, until settle is called.
	least, most float64
	firm        []float64 // an end that a heat map or the foot of a bar sets gets no margin
	fractional  bool      // some value is not a whole number
	stops       []float64 // positions of cells or bars, which make natural ticks
}

const (
	maxTicks = 1000
	// resolution is the narrowest range, relative to its ends, whose ticks a float64 can tell apart.
	resolution = 1e-13
	// largest bounds a range so that margins and tick steps do not overflow.
	largest = 1e306
)

func newScale(field string, a Axis) (*Scale, error) {
	if a.Min == 0 && a.Max == 0 {
		a.Min, a.Max = math.Inf(-1), math.Inf(1)
	}
	if len(a.Ticks) == 0 && len(a.Names) > 0 {
		a.Ticks = Counting(len(a.Names))
	}
	if err := a.validate(); err != nil {
		return nil, fmt.Errorf("%s.%w", field, err)
	}
	s := &Scale{Axis: a, least: math.Inf(1), most: math.Inf(-1)}
	if len(a.Names) > 0 {
		s.include(a.Ticks...)
	}
	return s, nil
}

func (a Axis) validate() error {
	switch {
	case !(a.Min < a.Max):
		return BadField("Min", "is %v and Max is %v; Min must be less (an infinite end is fitted to the data)", a.Min, a.Max)
	case check.IsFinite(a.Max-a.Min) && tooNarrow(a.Min, a.Max):
		return BadField("Min and Max", "agree to 13 digits; plot the difference from a reference value")
	case a.Log && (a.Max <= 0 || a.Min <= 0 && check.IsFinite(a.Min)):
		return BadField("Min", "is %v and Max is %v; a logarithmic range must be positive", a.Min, a.Max)
	case len(a.Names) > 0 && len(a.Names) != len(a.Ticks):
		return BadField("Names", "has %d entries and Ticks has %d; give one name for each tick", len(a.Names), len(a.Ticks))
	}
	return errors.Join(check.AllFinite("Ticks", a.Ticks), check.AtMost("Ticks' length", len(a.Ticks), maxTicks))
}

func tooNarrow(lo, hi float64) bool {
	return hi-lo <= max(resolution*max(math.Abs(lo), math.Abs(hi)), 1/largest)
}

// transform returns the value's place along the axis, or NaN for a gap.
func (s *Scale) transform(v float64) float64 {
	if s.Log {
		v = math.Log10(v)
	}
	if !check.IsFinite(v) {
		return math.NaN()
	}
	return max(-largest, min(v, largest))
}

// Value returns the value at a place along the axis.
func (s *Scale) Value(t float64) float64 {
	if s.Log {
		return math.Pow(10, t)
	}
	return t
}

// Fraction returns 0 at the start of the range and 1 at its end, or NaN for a gap.
func (s *Scale) Fraction(v float64) float64 {
	const far = 1e12 // keeps the arithmetic of clipping finite
	if f := (v - s.Lo) / (s.Hi - s.Lo); !s.Log && math.Abs(f) < far && math.Abs(v) < largest {
		return s.oriented(f) // the usual case, in half the time
	}
	return s.oriented(max(-far, min((s.transform(v)-s.Lo)/(s.Hi-s.Lo), far)))
}

func (s *Scale) oriented(fraction float64) float64 {
	if s.Reversed {
		return 1 - fraction
	}
	return fraction
}

// admits reports whether the value is no gap, and is within the fixed ends.
func (s *Scale) admits(v float64) bool {
	return v >= s.Min && v <= s.Max && check.IsFinite(v) && (v > 0 || !s.Log)
}

func (s *Scale) include(values ...float64) {
	for _, v := range values {
		if s.admits(v) {
			s.least, s.most = min(s.least, v), max(s.most, v)
			s.fractional = s.fractional || v != math.Trunc(v)
		}
	}
}

// includeFirm widens the range to lo and hi, and adds no margin beyond them.
func (s *Scale) includeFirm(lo, hi float64) {
	fractional := s.fractional
	s.include(lo, hi)
	s.firm, s.fractional = append(s.firm, lo, hi), fractional
}

// settle fixes the range, leaving the given share of it free at fitted ends.
func (s *Scale) settle(margin float64) {
	lo, hi := s.transform(s.least), s.transform(s.most)
	fixedLo, fixedHi := check.IsFinite(s.Min), check.IsFinite(s.Max)
	if fixedLo {
		lo = s.transform(s.Min)
	}
	if fixedHi {
		hi = s.transform(s.Max)
	}
	switch {
	case math.IsNaN(lo) && math.IsNaN(hi):
		lo, hi = 0, 1
	case math.IsNaN(lo):
		lo = hi
	case math.IsNaN(hi):
		hi = lo
	}
	pad, flat := margin*(hi-lo), tooNarrow(lo, hi)
	if flat {
		if pad = math.Abs(lo) / 10; pad < 1/largest || s.Log {
			pad = 1
		}
	} else if len(s.Names) > 0 {
		pad = max(pad, min(0.4, margin*10)*(hi-lo)/float64(len(s.Names)))
	}
	if !fixedLo && (flat || !slices.Contains(s.firm, s.least)) {
		lo -= pad
	}
	if flat && fixedLo || !fixedHi && (flat || !slices.Contains(s.firm, s.most)) {
		hi += pad
	}
	s.Lo, s.Hi = lo, hi
}

// toFractions replaces values by their fractions, and holds those beyond the range at its ends.
func (s *Scale) toFractions(values []float64) {
	for i, v := range values {
		values[i] = clamp(s.floorFraction(v))
	}
}

// clamp is written with branches, which are faster here than min and max. NaN stays.
func clamp(fraction float64) float64 {
	if fraction < 0 {
		return 0
	}
	if fraction > 1 {
		return 1
	}
	return fraction
}

// inRange allows for the rounding of a value at the very end of the range.
func inRange(fraction float64) bool { return fraction >= -1e-9 && fraction <= 1+1e-9 }
