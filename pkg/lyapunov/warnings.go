package lyapunov

import (
	"errors"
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
	// The tangent step is checked at the end of a run, and at the end of a block
	// if this many steps have passed since the last check.
	stepsPerCheck = 1 << 14
)

// warnings returns what the run has seen that casts doubt on its result.
func (r *run) warnings(result Result) (warnings []string) {
	say := func(format string, n int) { warnings = append(warnings, fmt.Sprintf(format, n)) }
	seen := r.survey
	doubt := result.reviewErrors(r.Transient, seen.recurs)
	if seen.wrongTangent != nil {
		warnings = append(warnings, "the exponents are likely to be wrong: "+seen.wrongTangent.Error())
	} else if seen.recurs && !r.across && result.Exponents[0] > 0 && result.lastRate() > 0 {
		warnings = append(warnings, "the orbit is exactly periodic although the largest exponent is positive: "+
			"it lies on an unstable cycle, or rounding has collapsed it onto one; change the start or a parameter slightly")
	}
	if i := seen.escaping(); i >= 0 {
		say("coordinate %d grew throughout the run, so the orbit is escaping or has not settled; "+
			"raise Transient, or set Moduli if it is an angle", i)
	}
	if doubt != "" {
		warnings = append(warnings, doubt)
	}
	r.orbitDoubts = slices.Clone(warnings)
	if lost := r.frame.Count - r.frame.Live; lost > 0 && math.IsInf(result.Exponents[len(result.Exponents)-1], -1) {
		say("a singular Jacobian destroyed %d tangent directions, whose exponents are -Inf", lost)
		if r.frame.Count < r.linear.Dim() {
			say("a direction that was not tracked may have survived; ask for all %d exponents to be sure", r.dim)
		}
		if r.Transient == 0 {
			warnings = append(warnings, "with no Transient, the first step alone may have destroyed them; set one")
		}
	}
	orbit, isOrbit := r.sys.(*dyn.Orbit)
	if r.illConditioned || (isOrbit && orbit.Dim() == 2 && r.frame.Live == 2 && areaCancels(orbit)) {
		warnings = append(warnings, "a nearly singular Jacobian cost more than eight digits in one step, "+
			"so the lowest finite exponents are less accurate than their standard errors say")
	}
	return warnings
}

// checkTangent tests the tangent step where sys stands, if that can be done on a
// copy, at a cost that is small beside the steps taken since the last test.
func checkTangent(sys dyn.System, taken int) error {
	stepper, ok := stepperOf(sys)
	_, isOrbit := sys.(*dyn.Orbit)
	if !ok || (!isOrbit && probe.Cloner(sys) == nil) {
		return nil
	}
	steps := 2 + 6*min(taken/stepsPerCheck, 1)
	if isOrbit {
		steps = min(1+taken/2500, 8)
	}
	if clocked, ok := sys.(dyn.Clocked); ok { // a controller may act only now and then
		if period := clocked.ClockPeriod(); period == 0 {
			steps = max(steps, min(taken/256, 64))
		} else {
			steps = max(steps, min(taken/32, period, 1024))
		}
	}
	err := dyn.CheckTangent(stepper, steps)
	if _, escapes := errors.AsType[*dyn.DivergenceError](err); escapes {
		return nil // after the run's end
	}
	return err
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
	sys           dyn.System
	blocks, ended int
	last, halfway []float64
	paused        []bool // whether a coordinate has failed to grow in some block
	// recurs is set once the orbit has returned exactly to the start of a block,
	// which counts only if the rule repeats too.
	recurs, repeats bool
	// wrongTangent is the first failure of the check, last made at step checked.
	wrongTangent error
	checked      int
}

func newSurvey(sys dyn.System, state []float64, blocks int) *survey {
	s := &survey{sys: sys, blocks: blocks, last: slices.Clone(state), paused: make([]bool, len(state))}
	s.repeats = ruleRepeats(sys)
	return s
}

// ruleRepeats reports whether the same state can mean the same future, which it
// does not under a random drive or a ramp.
func ruleRepeats(sys dyn.System) bool {
	clocked, hasClock := sys.(dyn.Clocked)
	settling, settles := sys.(dyn.Settling)
	return (!hasClock || clocked.ClockPeriod() != 0) && (!settles || settling.ClockTransient() == 0)
}

func (s *survey) watch(state []float64) {
	s.recurs = s.recurs || (s.repeats && slices.Equal(state, s.last))
}

func (s *survey) endBlock(state []float64) {
	for i, v := range state {
		s.paused[i] = s.paused[i] || math.Abs(v) <= math.Abs(s.last[i])
	}
	copy(s.last, state)
	if s.ended++; s.ended == s.blocks/2 {
		s.halfway = slices.Clone(state)
	}
	s.repeats = s.repeats || ruleRepeats(s.sys)
}

func (s *survey) checkTangent(taken int) {
	if s.wrongTangent == nil && (s.ended == s.blocks || taken-s.checked >= stepsPerCheck) {
		s.wrongTangent, s.checked = checkTangent(s.sys, taken-s.checked), taken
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
