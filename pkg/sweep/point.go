package sweep

import (
	"fmt"
	"math"
	"strings"

	"example.org/itinera/pkg/internal/rng"
)

// Point is one combination of a grid's values, in one replicate.
type Point struct {
	// Replicate counts from 0.
	Replicate int
	// Seed is the seed for the point's random draws. It follows from
	// [Settings.Seed] and Replicate alone, so the whole grid shares it.
	Seed uint64

	row    int
	layout *layout
	abort  func(error) // stops the sweep; nil outside its function
}

func (l *layout) point(row int, abort func(error)) Point {
	replicate := int(l.value(row, l.replicate()))
	return Point{Replicate: replicate, Seed: rng.Derive(l.seed, uint64(replicate)), row: row, layout: l, abort: abort}
}

// Value returns the point's value on the named axis. If there is no such axis,
// it returns NaN, and the sweep stops with an error that says so.
func (p Point) Value(axis string) float64 {
	if p.layout == nil {
		return math.NaN()
	}
	k, err := p.layout.axis(axis)
	if err != nil {
		p.refuse(err)
		return math.NaN()
	}
	return p.layout.value(p.row, k)
}

// Int is [Point.Value] for an axis of integers. If the value is not one, it
// returns 0, and the sweep stops with an error that says so.
func (p Point) Int(axis string) int {
	n, err := wholeNumber(axis, p.Value(axis))
	if err != nil {
		p.refuse(err)
	}
	return n
}

func wholeNumber(name string, v float64) (int, error) {
	if v != math.Trunc(v) || math.Abs(v) > min(1<<53, math.MaxInt) {
		return 0, fmt.Errorf("sweep: %q has the value %v, which is not an integer; read it with Value", name, v)
	}
	return int(v), nil
}

// Subseed returns the kth of many unrelated seeds that follow from Seed, for a
// point that needs several: one for each start, say.
func (p Point) Subseed(k int) uint64 { return rng.Derive(p.Seed, uint64(k)) }

func (p Point) refuse(err error) {
	if p.abort != nil {
		p.abort(err)
	}
}

// String returns a form such as "a=0.5, b=2, replicate=3". It leaves out the
// replicate where there is only one.
func (p Point) String() string {
	if p.layout == nil {
		return "no point"
	}
	var parts []string
	for k, axis := range p.layout.axes {
		if k == 0 || k != p.layout.replicate() || len(axis.Values) > 1 {
			parts = append(parts, axis.Name+"="+formatFloat(p.layout.value(p.row, k)))
		}
	}
	return strings.Join(parts, ", ")
}
