package periodic

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/shooting"
)

// edgeTolerance, as a fraction of a region's width, keeps rounding from deciding whether
// a point on its edge is inside, or which of two equal coordinates is less.
const edgeTolerance = 1e-9

// region is a box, which may wrap round a torus.
type region struct{ lower, width, moduli []float64 }

func newRegion(m dyn.Map, lower, upper []float64) (region, error) {
	r := region{moduli: make([]float64, m.Dim)}
	copy(r.moduli, m.Moduli)
	if lower == nil && upper == nil && !slices.Contains(r.moduli, 0) {
		lower, upper = make([]float64, m.Dim), r.moduli
	}
	if err := cmp.Or(check.Vector("Lower", lower, m.Dim), check.Vector("Upper", upper, m.Dim)); err != nil {
		return r, err
	}
	for i := range lower {
		width := upper[i] - lower[i]
		if width <= 0 || !check.IsFinite(width) {
			return r, fmt.Errorf("the region runs from Lower[%d] = %v to Upper[%d] = %v; its width must be positive and finite", i, lower[i], i, upper[i])
		}
		if r.moduli[i] > 0 {
			width = min(width, r.moduli[i])
		}
		r.lower, r.width = append(r.lower, lower[i]), append(r.width, width)
	}
	return r, nil
}

// scale returns the size of each coordinate in the region.
func (r region) scale() []float64 {
	scale := make([]float64, len(r.lower))
	for i := range scale {
		scale[i] = max(math.Abs(r.lower[i]), math.Abs(r.lower[i]+r.width[i]), r.moduli[i])
	}
	return scale
}

// place returns where v lies along coordinate i: from 0 to 1 if it is inside.
func (r region) place(i int, v float64) float64 {
	offset := v - r.lower[i]
	if modulus := r.moduli[i]; modulus > 0 {
		offset -= modulus * math.Floor((offset+edgeTolerance*r.width[i])/modulus)
	}
	return offset / r.width[i]
}

// contains reports whether the point is within that many widths of the region.
func (r region) contains(point []float64, margin float64) bool {
	for i, v := range point {
		if place := r.place(i, v); !(place >= -margin && place <= 1+margin) {
			return false
		}
	}
	return true
}

// compare orders two points by their first coordinate that differs.
func (r region) compare(a, b []float64) int {
	for i := range a {
		if u, v := r.place(i, a[i]), r.place(i, b[i]); math.Abs(u-v) > edgeTolerance {
			return cmp.Compare(u, v)
		}
	}
	return 0
}

// first returns which of the orbit's points is the least one in the region, or
// -1 if none is in it.
func (r region) first(orbit []float64) int {
	n, best := len(r.lower), -1
	for k := range len(orbit) / n {
		if point := orbit[k*n : (k+1)*n]; r.contains(point, edgeTolerance) && (best < 0 || r.compare(point, orbit[best*n:]) < 0) {
			best = k
		}
	}
	return best
}

// separation returns the squared distance between two points, in widths.
func (r region) separation(a, b []float64) float64 {
	sum := 0.0
	for i := range a {
		d := a[i] - b[i]
		if modulus := r.moduli[i]; modulus > 0 {
			d -= modulus * math.Round(d/modulus)
		}
		sum += (d / r.width[i]) * (d / r.width[i])
	}
	return sum
}

// catalogue counts how often each orbit has been found, at whichever point it
// begins. Its entries are sorted by a signature, so few need to be compared.
type catalogue struct {
	equations     *shooting.Equations
	region        region
	entries       []*entry
	maxErrorBound float64 // the greatest error bound of any signature
}

type entry struct {
	signature, resolution float64
	orbit                 []float64
	hits                  int
}

// signature returns a sum over the orbit's points that is continuous on a
// torus, and the most that it changes if they move by the resolution.
func (c *catalogue) signature(orbit []float64, resolution float64) (sum, errorBound float64) {
	for j, v := range orbit {
		i := j % len(c.region.lower)
		frequency := 2 * math.Pi / cmp.Or(c.region.moduli[i], 2*c.region.width[i])
		sum += math.Sin(frequency*v + float64(i+1))
		errorBound += frequency*resolution + 1e-14
	}
	return sum, errorBound
}

// add returns how often the orbit has now been found.
func (c *catalogue) add(orbit []float64, resolution float64) int {
	signature, errorBound := c.signature(orbit, resolution)
	c.maxErrorBound = max(c.maxErrorBound, errorBound)
	position := func(signature float64) int {
		i, _ := slices.BinarySearchFunc(c.entries, signature, func(l *entry, s float64) int { return cmp.Compare(l.signature, s) })
		return i
	}
	for _, l := range c.entries[position(signature-c.maxErrorBound):position(signature+c.maxErrorBound)] {
		same := max(resolution, l.resolution)
		for shift := range c.equations.Period {
			if c.equations.Gap(orbit, l.orbit, shift, same) <= same {
				l.hits++
				return l.hits
			}
		}
	}
	c.entries = slices.Insert(c.entries, position(signature), &entry{signature, resolution, orbit, 1})
	return 1
}
