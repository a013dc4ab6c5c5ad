// Package timing says when a pulse or a stimulus is on, and when clocks repeat.
package timing

import (
	"cmp"
	"fmt"
	"math"

	"example.org/itinera/pkg/internal/check"
)

// Window is the times from At up to At+Steps, or for ever if Steps is 0. Unless
// Every is 0, it comes again at that interval.
type Window struct{ At, Steps, Every int }

// Validate names a wrong field as one of the given type.
func (w Window) Validate(typeName string) error {
	if w.Every > 0 && (w.Steps == 0 || w.Steps > w.Every) {
		return fmt.Errorf("%s.Steps is %d; it must be from 1 to Every, which is %d", typeName, w.Steps, w.Every)
	}
	return cmp.Or(check.NonNegative(typeName+".At", w.At), check.NonNegative(typeName+".Steps", w.Steps),
		check.NonNegative(typeName+".Every", w.Every), check.AtMost(typeName+".Steps", w.Steps, math.MaxInt-max(w.At, 0)))
}

// Holds reports whether t is in the window.
func (w Window) Holds(t int) bool {
	if t -= w.At; t >= 0 && w.Every > 0 {
		t %= w.Every
	}
	return t >= 0 && (t < w.Steps || w.Steps == 0)
}

// Clock returns the period of Holds, and the time from which it has that period.
func (w Window) Clock() (period, transient int) {
	if w.Every > 0 {
		return w.Every, max(0, w.At+w.Steps-w.Every)
	}
	return 1, w.At + w.Steps
}

// CommonPeriod returns the least common multiple, or 0, for never, if either
// period is 0 or no int holds it.
func CommonPeriod(a, b int) int {
	if a == 0 || b == 0 {
		return 0
	}
	divisor := a
	for rest := b; rest != 0; {
		divisor, rest = rest, divisor%rest
	}
	if a/divisor > math.MaxInt/b {
		return 0
	}
	return a / divisor * b
}
