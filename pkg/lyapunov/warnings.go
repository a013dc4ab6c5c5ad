package lyapunov

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/internal/probe"
	"example.org/itinera/pkg/dyn"
)

const (
	// An orbit is suspected of escaping if a coordinate grew in every one of at
	// least this many blocks, and by this factor over the later half of them.
	fewestGrowingBlocks = 8
	escapeFactor        = 1.25
)

// warn adds what the tracker and the survey have seen that casts doubt on r.
func (r *Result) warn(t *tracker, seen *survey) {
	say := func(format string, n int) { r.Warnings = append(r.Warnings, fmt.Sprintf(format, n)) }
	lost, recurs := t.frame.Count-t.frame.Live, seen.recurs
	if clocked, ok := t.sys.(dyn.Clocked); ok && clocked.ClockPeriod() == 0 {
		recurs = false // under a random drive, the same state is not the same future
	}
	if recurs && r.Exponents[0] > 0 {
		r.Warnings = append(r.Warnings, "the orbit is exactly periodic although the largest exponent is positive: "+
			"it lies on an unstable cycle, or rounding has collapsed it onto one; change the start or a parameter slightly")
	}
	if i := seen.escaping(); i >= 0 {
		say("coordinate %d grew throughout the run, so the orbit is escaping or has not settled; "+
			"raise Transient, or set Moduli if it is an angle", i)
	}
	if orbit, ok := t.sys.(*dyn.Orbit); ok {
		if err := checkJacobian(orbit, seen.sizes); err != nil {
			r.Warnings = append(r.Warnings, "the exponents are likely to be wrong: "+err.Error())
		}
		if r.Dim == 2 && t.frame.Live == 2 && areaCancels(orbit) {
			t.illConditioned = true
		}
	}
	if lost > 0 && math.IsInf(r.Exponents[len(r.Exponents)-1], -1) {
		say("a singular Jacobian destroyed %d tangent directions, whose exponents are -Inf", lost)
		if t.frame.Count < t.linear.Dim() {
			say("a direction that was not tracked may have survived; ask for all %d exponents to be sure", r.Dim)
		}
		if t.taken == r.HistorySteps[len(r.HistorySteps)-1] {
			r.Warnings = append(r.Warnings, "with no Transient, the first step alone may have destroyed them; set one")
		}
	}
	if t.illConditioned {
		r.Warnings = append(r.Warnings, "a nearly singular Jacobian cost more than eight digits in one step, "+
			"so the lowest finite exponents are less accurate than their standard errors say")
	}
}

// checkJacobian tests the orbit's tangent step where it stands, on a copy.
func checkJacobian(orbit *dyn.Orbit, sizes []float64) error {
	x, spare := orbit.State(), orbit.Clone()
	image := func(dst, point []float64) {
		_ = spare.SetState(point) // finite, and of the right length
		spare.Step()
		spare.StateTo(dst)
	}
	column := func(j int) []float64 {
		v := make([]float64, len(x))
		v[j] = 1
		_ = spare.SetState(x)
		_ = spare.StepTangent(mat.NewDense(len(v), 1, v))
		return v
	}
	return probe.Differences(image, column, x, sizes, orbit.Moduli())
}

// areaCancels reports whether a planar orbit's Jacobian, where it stands, loses
// eight digits in its determinant. Such an orbit carries the area for itself, so
// QR never sees that loss.
func areaCancels(orbit *dyn.Orbit) bool {
	j := []float64{1, 0, 0, 1}
	_ = orbit.Clone().StepTangent(mat.NewDense(2, 2, j)) // the size is right
	diagonal, across := float64(j[0]*j[3]), float64(j[1]*j[2])
	return math.Abs(diagonal-across) < 1e-8*math.Abs(diagonal)
}

// survey keeps a few facts about the states at the ends of the blocks.
type survey struct {
	blocks, ended int
	last, halfway []float64
	sizes         []float64 // the largest of each coordinate
	paused        []bool    // whether it has failed to grow in some block
	// recurs is set once the orbit has returned exactly to the start of a block.
	recurs bool
}

func newSurvey(state []float64, blocks int) *survey {
	return &survey{blocks: blocks, last: slices.Clone(state), sizes: make([]float64, len(state)), paused: make([]bool, len(state))}
}

func (s *survey) watch(state []float64) { s.recurs = s.recurs || slices.Equal(state, s.last) }

func (s *survey) endBlock(state []float64) {
	for i, v := range state {
		s.sizes[i] = max(s.sizes[i], math.Abs(v))
		s.paused[i] = s.paused[i] || math.Abs(v) <= math.Abs(s.last[i])
	}
	copy(s.last, state)
	if s.ended++; s.ended == s.blocks/2 {
		s.halfway = slices.Clone(state)
	}
}

// escaping returns a coordinate that seems to grow without bound, or -1.
func (s *survey) escaping() int {
	for i, paused := range s.paused {
		if !paused && s.blocks >= fewestGrowingBlocks && math.Abs(s.last[i]) > escapeFactor*math.Abs(s.halfway[i]) {
			return i
		}
	}
	return -1
}
