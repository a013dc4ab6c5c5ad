package recall

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/stepping"
	"example.org/itinera/pkg/pattern"
)

// System is a dynamical system with outputs, such as a network.
type System interface {
	// Step advances the system by one time step.
	Step()
	// Output returns a value for each pixel: 0 for off, 1 for on, or between. A
	// system with other levels, such as ±1, says so with a method
	// OutputLevels() (off, on float64), as a network does.
	Output() []float64
}

// Batch is a number of systems, its lanes, that step together.
type Batch interface {
	// Len returns the number of lanes.
	Len() int
	// Size returns the number of outputs of each.
	Size() int
	// Step advances every lane by one time step.
	Step()
	// OutputTo copies the outputs of a lane into dst, which has Size elements.
	OutputTo(dst []float64, lane int)
}

// Projector is a [System] or [Batch] that keeps the projections of its outputs
// on its own memories. When those are the memories asked about, a measurement
// reads the projections and never the outputs, which is much faster.
type Projector interface {
	// Memories returns the stored patterns, or nil if there are none.
	Memories() pattern.Set
	// ProjectionsTo puts Σᵢ (2ξᵢ−1)xᵢ, for memory q and lane l, in
	// dst[q·lanes+l]. A System has one lane.
	ProjectionsTo(dst []float64)
}

// source is a System or a Batch as a measurement sees it.
type source struct {
	lanes, size int
	loop        *stepping.Loop
	projector   Projector // or nil
	output      func(lane int) []float64
}

func systemSource(sys System) (source, error) {
	if check.IsNil(sys) {
		return source{}, errors.New("recall: the system is nil")
	}
	src := newSource(sys, 1, len(sys.Output()), stepping.ProjectionsTo)
	src.output = func(int) []float64 { return sys.Output() }
	if copier, ok := sys.(interface{ OutputTo(dst []float64) }); ok && !stepping.Bypasses(sys, stepping.OutputTo) {
		x := make([]float64, src.size)
		src.output = func(int) []float64 { copier.OutputTo(x); return x }
	}
	if leveled, ok := sys.(interface{ OutputLevels() (off, on float64) }); ok {
		src.rescale(func(int) (off, on float64) { return leveled.OutputLevels() })
	}
	return src, nil
}

func batchSource(batch Batch) (source, error) {
	if check.IsNil(batch) || batch.Len() < 1 || batch.Size() < 1 {
		return source{}, errors.New("recall: the batch is nil or empty")
	}
	x := make([]float64, batch.Size())
	src := newSource(batch, batch.Len(), len(x), stepping.LaneProjectionsTo)
	src.output = func(lane int) []float64 { batch.OutputTo(x, lane); return x }
	if leveled, ok := batch.(interface {
		OutputLevels(lane int) (off, on float64)
	}); ok {
		src.rescale(leveled.OutputLevels)
	}
	return src, nil
}

// rescale makes the outputs 0 for off and 1 for on, if any lane's are not.
func (src *source) rescale(levels func(lane int) (off, on float64)) {
	for lane := range src.lanes {
		if off, on := levels(lane); off == 0 && on == 1 {
			continue
		}
		raw, x := src.output, []float64(nil)
		src.projector, src.output = nil, func(lane int) []float64 {
			off, on := levels(lane)
			x = append(x[:0], raw(lane)...)
			for i, v := range x {
				x[i] = (v - off) / (on - off)
			}
			return x
		}
		return
	}
}

func newSource(s stepping.Stepper, lanes, size int, projections stepping.Shortcut) source {
	src := source{lanes: lanes, size: size, loop: stepping.New(s, lanes*size)}
	if !stepping.Bypasses(s, projections) {
		src.projector, _ = s.(Projector)
	}
	return src
}

func (src source) checkMemories(memories pattern.Set) error {
	if len(memories) == 0 {
		return errors.New("recall: there are no memories; give at least one pattern")
	}
	for q, memory := range memories {
		if memory.Len() != src.size || src.size == 0 {
			return fmt.Errorf("recall: memory %d has %d pixels, and the system has %d outputs; they must be equal and positive",
				q, memory.Len(), src.size)
		}
	}
	return check.First("recall", check.AtMost("the number of memories", len(memories), maxLabels),
		check.AtMost("lanes times memories squared", src.lanes*len(memories)*len(memories), 8*maxLabels*maxLabels))
}

// projections returns a function that does the work of ProjectionsTo for the
// given memories. An output that is not finite makes the projections so too.
func (src source) projections(memories pattern.Set, round bool) func(dst []float64) {
	samePixels := func(a, b pattern.Pattern) bool { return slices.Equal(a.Bits, b.Bits) }
	if src.projector != nil && !round && slices.EqualFunc(src.projector.Memories(), memories, samePixels) {
		return src.projector.ProjectionsTo
	}
	signs := make([][]float64, len(memories))
	for q, memory := range memories {
		signs[q] = memory.Outputs()
		for i, on := range signs[q] {
			signs[q][i] = 2*on - 1
		}
	}
	x := make([]float64, src.size)
	return func(dst []float64) {
		for lane := range src.lanes {
			if output := src.output(lane); copy(x, output) != len(output) || len(output) != len(x) {
				x[0] = math.NaN() // failure finds the cause
			}
			if round {
				roundOutputs(x)
			}
			for q, sign := range signs {
				sum := 0.0
				if round { // whole numbers have the same sum in any order
					sum = floats.Dot(sign, x)
				}
				for i := 0; !round && i < len(x); i++ {
					sum += sign[i] * x[i] // exact, so fusing changes nothing
				}
				dst[q*src.lanes+lane] = sum
			}
		}
	}
}

func roundOutputs(x []float64) {
	for i, v := range x {
		x[i] = float64(one(v >= 0.5)) + (v - v) // keeps a value that is not finite visible, as NaN
	}
}

// one returns 1 for true. It compiles to no branch, which chaotic outputs would make slow.
func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

// failure explains a projection that is not finite.
func (src source) failure(lane, step int, projection float64) error {
	x := src.output(lane)
	if len(x) != src.size {
		return fmt.Errorf("recall: the system has %d outputs at step %d, but had %d at first", len(x), step, src.size)
	}
	cause := &dyn.DivergenceError{Step: step, Value: projection}
	if i := check.FirstNotFinite(x); i >= 0 {
		cause.Coordinate, cause.Value = i, x[i]
	}
	if src.lanes > 1 {
		return fmt.Errorf("recall: the outputs of lane %d: %w", lane, cause)
	}
	return fmt.Errorf("recall: the outputs: %w", cause)
}
