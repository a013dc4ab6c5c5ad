package attractor

import (
	"context"
	"math"
	"slices"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/kernel"
)

const (
	// interval is the steps between two rescalings of the vectors. Those are
	// exact, so it changes no result.
	interval = 32
	// aligning is the most steps of a transient that carry a vector.
	aligning = 256
)

// fates finds the exponent and the period of each orbit in a block.
type fates struct {
	block
	rule                        dyn.Map
	transient, steps, maxPeriod int
	tolerance                   float64
	generic                     []float64 // a vector in no special direction
	// starts and window hold rows of lanes: each coordinate, and for the window
	// each time in turn.
	starts, window []float64
	sizes          [width]float64 // of the states where the measurement began
}

func newFates(m dyn.Map, transient, steps, maxPeriod int, tolerance float64) *fates {
	f := &fates{
		block: newBlock(m), rule: m, transient: transient, steps: steps, maxPeriod: maxPeriod, tolerance: tolerance,
		generic: dyn.Uniform(m.Dim, 0.5, 1.5, 1), starts: make([]float64, m.Dim*width), window: make([]float64, 2*maxPeriod*m.Dim*width),
	}
	if transient == 0 { // the textbook's (1, 0, …), tilted so that no invariant line holds it
		for i := 1; i < m.Dim; i++ {
			f.generic[i] *= 0x1p-40
		}
	}
	return f
}

// decide runs the first lanes from where they are, one for each element of
// exponents and periods, and sets those.
func (f *fates) decide(ctx context.Context, exponents, periods []float64) error {
	lanes := len(exponents)
	f.save(f.starts)
	if err := f.measure(ctx, exponents, interval); err != nil {
		return err
	}
	// A vector that has overflowed or vanished may only have waited too long.
	for lane, exponent := range exponents {
		if !check.IsFinite(exponent) && check.IsFinite(f.size(lane)) {
			for i := range f.rule.Dim {
				copy(f.X(i), f.starts[i*width:])
			}
			if err := f.measure(ctx, exponents, 1); err != nil {
				return err
			}
			break
		}
	}
	for lane := range exponents {
		periods[lane] = f.size(lane)
	}
	for t := 0; t < 2*f.maxPeriod && ctx.Err() == nil; t++ {
		f.save(f.window[t*f.rule.Dim*width:])
		f.Advance(lanes, 1)
	}
	for lane, exponent := range exponents {
		size := periods[lane]
		if check.IsFinite(size) && check.IsFinite(f.size(lane)) {
			if periods[lane] = float64(f.period(lane, exponent)); periods[lane] > 0 || !f.isLeaving(lane, size, exponent) {
				continue
			}
		}
		exponents[lane], periods[lane] = math.NaN(), math.NaN()
	}
	return ctx.Err()
}

func (f *fates) save(rows []float64) {
	for i := range f.rule.Dim {
		copy(rows[i*width:], f.X(i))
	}
}

// size returns the largest coordinate of a lane, or NaN.
func (f *fates) size(lane int) (size float64) {
	for i := range f.rule.Dim {
		size = max(size, math.Abs(f.X(i)[lane]))
	}
	return size
}

// isLeaving reports whether a lane's state, now of that size, has grown as its
// vector has: it is then escaping, but too slowly to have overflowed yet.
func (f *fates) isLeaving(lane int, size, exponent float64) bool {
	if size < 100*max(1, f.sizes[lane]) {
		return false
	}
	return exponent > 0 && kernel.Log(size/max(1, f.sizes[lane])) > exponent*float64(f.steps)/2
}

// measure takes the transient and the measured steps.
func (f *fates) measure(ctx context.Context, exponents []float64, interval int) error {
	lanes, aligned := len(exponents), min(f.transient, aligning)
	carry := func(steps int) {
		for ; steps > 0; steps -= interval {
			f.Carry(lanes, min(steps, interval))
			f.Rescale(lanes)
		}
	}
	if err := f.run(ctx, lanes, f.transient-aligned, func(steps int) { f.Advance(lanes, steps) }); err != nil {
		return err
	}
	for i, v := range f.generic {
		equation.Fill(f.V(i), v)
	}
	clear(f.Doublings())
	if err := f.run(ctx, lanes, aligned, carry); err != nil {
		return err
	}
	for lane := range exponents {
		if !check.IsFinite(f.Doublings()[lane]) { // what the transient destroyed may live on the attractor
			for i, v := range f.generic {
				f.V(i)[lane] = v
			}
		}
		f.Doublings()[lane], f.sizes[lane] = 0, f.size(lane)
		exponents[lane] = f.logLength(lane)
	}
	if err := f.run(ctx, lanes, f.steps, carry); err != nil {
		return err
	}
	for lane, before := range exponents {
		exponents[lane] = (f.logLength(lane) - before) / float64(f.steps)
	}
	return nil
}

// logLength returns the logarithm of the length that a lane's vector would have
// without rescaling.
func (f *fates) logLength(lane int) float64 {
	square := 0.0
	for i := range f.rule.Dim {
		square = math.FMA(f.V(i)[lane], f.V(i)[lane], square)
	}
	return math.FMA(f.Doublings()[lane], math.Ln2, kernel.Log(square)/2)
}

// run calls step for that many steps in all, unless every lane escapes first.
func (f *fates) run(ctx context.Context, lanes, steps int, step func(steps int)) error {
	longest := max(interval, 1<<10/f.rule.Dim/interval*interval)
	if _, slow := f.block.(*plainBlock); slow {
		longest = interval
	}
	for chunk := interval; steps > 0 && slices.ContainsFunc(f.X(0)[:lanes], check.IsFinite); chunk = min(2*chunk, longest) {
		if err := ctx.Err(); err != nil {
			return err
		}
		step(min(steps, chunk))
		steps -= chunk
	}
	return nil
}

// gap returns the largest difference between a lane's state t of the window and
// the one lag steps later.
func (f *fates) gap(lane, t, lag int) (largest float64) {
	dim := f.rule.Dim
	for i := range dim {
		d := math.Abs(f.window[((t+lag)*dim+i)*width+lane] - f.window[(t*dim+i)*width+lane])
		if f.rule.Moduli != nil && f.rule.Moduli[i] != 0 {
			d = min(d, f.rule.Moduli[i]-d)
		}
		if d > largest {
			largest = d
		}
	}
	return largest
}

// repeats reports whether every gap at a lag is within the bound, and the largest if so.
func (f *fates) repeats(lane, lag int, bound float64) (largest float64, ok bool) {
	for t := 0; t+lag < 2*f.maxPeriod && largest <= bound; t++ {
		if gap := f.gap(lane, t, lag); gap > largest {
			largest = gap
		}
	}
	return largest, largest <= bound
}

// period returns 0 if a lane has none.
func (f *fates) period(lane int, exponent float64) int {
	for p := 1; p <= f.maxPeriod; p++ {
		gap, ok := f.repeats(lane, p, f.tolerance)
		if !ok {
			continue
		}
		// Each turn shrinks the gap by e^(p·exponent), which bounds the way still to
		// go. A shorter cycle within that reach may be where the orbit is bound.
		rate := 1 / float64(f.steps)
		if -exponent > rate {
			rate = -exponent
		}
		reach := 4 * gap * (1 + 1/(float64(p)*rate))
		for shorter := 1; shorter < p && reach > f.tolerance; shorter++ {
			if _, near := f.repeats(lane, shorter, reach); near && p%shorter == 0 {
				return 0
			}
		}
		return p
	}
	return 0
}
