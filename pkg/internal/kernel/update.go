package kernel

import (
	"math"
	"unsafe"
)

// Steering is what the ready-made controllers do in one step: η and ζ are cut back
// to ± their limits, which are not 0 and may be infinite, and the sigmoid also gets
// an input, which becomes InputGain·delayed + InputDecay·input. The assembly reads it.
type Steering struct{ EtaLimit, ZetaLimit, InputGain, InputDecay float64 }

// Unsteered returns the Steering that does nothing, but to clear an input.
func Unsteered() Steering { return Steering{EtaLimit: math.Inf(1), ZetaLimit: math.Inf(1)} }

// tile is how many neurons a synchronous step takes at a time: few enough to stay in
// the first-level cache until they are projected, and whole rounds of the widest loop.
const tile = 512

// Stretch is some steps in a row.
type Stretch struct {
	Steps int
	// Steering may be nil if there is no input and no clamp. Its limits hold in step k if
	// bit k of Clamped is set.
	Steering *Steering
	Clamped  uint64
}

// Stepper takes synchronous steps of one network. It checks its operands once, since
// that would take a fair part of a small network's step.
type Stepper struct {
	// The assembly reads these, in this order.
	lo, hi, rows, steps     int
	clamped                 uint64
	rule                    *Rule
	eta, zeta, bias, self   *float64
	panel                   unsafe.Pointer // to the values, or to the codes
	table, sources, x, next *float64
	steering                *Steering
	signal, delayed         *float64
	read, sums              *float64 // set if it is to project too

	neurons                  *Neurons
	wiring                   *Wiring
	overlaps, partial, input []float64
}

// Init readies s. overlaps and partial are for [Project], and nil if the weights are
// dense. input is nil without feedback.
func (s *Stepper) Init(r *Rule, n *Neurons, w *Wiring, overlaps, partial, input []float64) {
	size, write := len(n.Eta), &w.Write
	s.rule, s.neurons, s.wiring, s.overlaps, s.partial, s.input = r, n, w, overlaps, partial, input
	s.eta, s.zeta, s.bias, s.self = first(n.Eta, size), first(n.Zeta, size), first(n.Bias, size), first(n.Self, size)
	s.rows, s.sources, s.signal = write.Rows, first(overlaps, write.Rows), first(input, size)
	if s.panel, s.table = unsafe.Pointer(first(write.Data, size*s.rows)), first(write.table, 1); s.table != nil {
		s.panel = unsafe.Pointer(&write.codes[0])
	}
	if s.read = nil; overlaps != nil && size <= tile && size*s.rows <= tile*Block && w.Read.codes == nil && active != Go {
		s.read, s.sums = first(w.Read.Data, size*s.rows), first(partial, Block*s.rows)
	}
}

// Advance repeats a step: [Integrate] from the outputs x, the steering, [Activate] into next,
// and [Project]. next may be delayed, or x unless the weights are dense.
func (s *Stepper) Advance(x, next, delayed []float64, stretch Stretch) {
	size, sources := len(s.neurons.Eta), s.overlaps
	s.x, s.next, s.delayed = first(x, size), first(next, size), first(delayed, size)
	if s.steering, s.clamped = stretch.Steering, stretch.Clamped; sources == nil {
		sources, s.sources = x, first(x, s.rows)
	}
	if s.read != nil {
		s.lo, s.hi, s.steps = 0, size, stretch.Steps
		update(&s.lo)
		return
	}
	for k := range stretch.Steps {
		for s.lo, s.steps = 0, 1; s.lo < size; s.lo = s.hi {
			switch s.hi, s.clamped = min(s.lo+tile, size), stretch.Clamped>>k; {
			case active == Go:
				s.updateGo(x, next, delayed, sources)
			case s.table != nil:
				updateCoded(&s.lo)
			default:
				update(&s.lo)
			}
			if s.hi < size && s.overlaps != nil {
				Project(nil, s.partial, &s.wiring.Read, s.lo, next[s.lo:s.hi])
			} else if s.overlaps != nil {
				Project(s.overlaps, s.partial, &s.wiring.Read, s.lo, next[s.lo:s.hi])
			}
		}
	}
}

func (s *Stepper) updateGo(x, next, delayed, sources []float64) {
	c := s.steering
	integrateGo(s.rule, s.neurons, x, &s.wiring.Write, sources, s.lo, s.hi)
	next, a, b := next[s.lo:s.hi], s.neurons.Eta[s.lo:s.hi], s.neurons.Zeta[s.lo:s.hi]
	if s.clamped&1 == 1 {
		Clamp(a, c.EtaLimit)
		Clamp(b, c.ZetaLimit)
	}
	if s.input != nil {
		input := s.input[s.lo:s.hi]
		Combine(input, c.InputGain, delayed[s.lo:], c.InputDecay, input)
		Combine(next, 1, a, 1, b)
		a, b = next, input
	}
	Activate(next, a, b, s.rule.Gain)
}
