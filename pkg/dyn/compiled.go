package dyn

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/jit"
	"example.org/itinera/pkg/internal/kernel"
)

// compiledOrbit steps a typed map without calls of Func.
type compiledOrbit struct {
	*equation.System
	step, leap *jit.Kernel
	rows       []float64 // which begin with the orbit's x
}

// compile gives the orbit the kernels of s, unless that is nil.
func (o *Orbit) compile(s *equation.System) {
	if s == nil {
		return
	}
	c := &compiledOrbit{System: s, step: s.Step(), leap: s.Leap()}
	c.rows = make([]float64, max(c.step.Rows, c.leap.Rows))
	copy(c.rows, o.x)
	for j := range s.Params {
		c.rows[s.Dim()+j] = o.rule.Params[j].Value
	}
	o.compiled, o.x = c, c.rows[:s.Dim():s.Dim()]
}

func (c *compiledOrbit) advance(steps int) {
	if steps >= c.LeapSteps && c.LeapSteps > 1 {
		c.leap.Run(c.rows, 1, steps/c.LeapSteps)
		steps %= c.LeapSteps
	}
	c.step.Run(c.rows, 1, steps)
}

// compiledTangent gives each tangent vector a lane, with a copy of the orbit.
type compiledTangent struct {
	*orbitTangent
	block *equation.Block
}

func newCompiledTangent(o *Orbit) compiledTangent {
	t := compiledTangent{newOrbitTangent(o), o.compiled.NewBlock()}
	for j := range o.compiled.Params {
		equation.Fill(t.block.P(j), o.params[j])
	}
	return t
}

func (t compiledTangent) Advance(vectors *mat.Dense, steps int) {
	o, v := t.orbit, kernel.View(vectors)
	if v.Rows != 2 || v.Cols != 2 || !t.carryPlanar(v, steps) {
		for first := 0; first < v.Cols; first += equation.Lanes {
			count := min(v.Cols-first, equation.Lanes)
			for i, x := range o.x {
				equation.Fill(t.block.X(i)[:count], x)
				copy(t.block.V(i), v.Row(i)[first:][:count])
			}
			t.block.Run(o.compiled.Columns(), count, steps)
			for i := range o.x {
				copy(v.Row(i)[first:][:count], t.block.V(i))
			}
		}
	}
	for i := range o.x {
		o.x[i] = t.block.X(i)[0]
	}
	o.time += max(steps, 0)
}

// carryPlanar is advancePlanar. It reports false, and changes nothing, if the
// first vector is lost.
func (t compiledTangent) carryPlanar(v kernel.Matrix, steps int) bool {
	b, top, bottom := t.block, v.Row(0), v.Row(1)
	b.X(0)[0], b.X(1)[0], b.V(0)[0], b.V(1)[0] = t.orbit.x[0], t.orbit.x[1], top[0], bottom[0]
	b.V(2)[0] = float64(top[0]*bottom[1]) - float64(bottom[0]*top[1])
	b.Run(t.orbit.compiled.PlanarColumns(), 1, steps)
	a, c, area := b.V(0)[0], b.V(1)[0], b.V(2)[0]
	square := float64(a*a) + float64(c*c)
	if square > 0 {
		top[0], top[1], bottom[0], bottom[1] = a, -c*(area/square), c, a*(area/square)
	}
	return square > 0
}

// Join implements [Joiner], for undriven orbits of one typed map. Their parameters
// may differ.
func (o *Orbit) Join(systems []System) Ensemble {
	e := &compiledEnsemble{orbits: make([]*Orbit, len(systems))}
	for lane, sys := range systems {
		other, ok := sys.(*Orbit)
		if !ok || o.compiled == nil || other.compiled == nil || other.compiled.System != o.compiled.System || other.driver != nil {
			return nil
		}
		e.orbits[lane] = other
	}
	for orbits := range slices.Chunk(e.orbits, equation.Lanes) {
		block := o.compiled.NewBlock()
		for slot, orbit := range orbits {
			for i, value := range orbit.compiled.rows[:o.compiled.Inputs()] {
				block.X(i)[slot] = value // the parameters follow the coordinates
			}
		}
		e.blocks = append(e.blocks, block)
	}
	return e
}

// compiledEnsemble leaves its orbits where they joined it.
type compiledEnsemble struct {
	orbits []*Orbit
	blocks []*equation.Block
	taken  int
}

func (e *compiledEnsemble) Len() int { return len(e.orbits) }
func (e *compiledEnsemble) Dim() int { return e.orbits[0].Dim() }
func (e *compiledEnsemble) Step()    { e.Advance(1) }

func (e *compiledEnsemble) Advance(steps int) {
	for k, block := range e.blocks {
		block.Advance(min(e.Len()-k*equation.Lanes, equation.Lanes), steps)
	}
	e.taken += max(steps, 0)
}

func (e *compiledEnsemble) StateTo(dst []float64, lane int) {
	for i := range e.orbits[lane].x {
		dst[i] = e.blocks[lane/equation.Lanes].X(i)[lane%equation.Lanes]
	}
}

func (e *compiledEnsemble) System(lane int) System {
	orbit := e.orbits[lane].Clone()
	e.StateTo(orbit.x, lane)
	orbit.time += e.taken
	return orbit
}
