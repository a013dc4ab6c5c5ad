package dyn

import (
	"context"
	"errors"
	"fmt"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/stepping"
)

// Ensemble is many systems, called its lanes, that are stepped together. Each
// has the bits that it would have alone. An ensemble may also be an [Advancer].
type Ensemble interface {
	// Len returns the number of lanes.
	Len() int
	// Dim returns the number of state coordinates of the largest.
	Dim() int
	// Step advances every lane by one time step.
	Step()
	// StateTo copies the state of a lane into dst, which has Dim elements.
	StateTo(dst []float64, lane int)
	// System returns a system that goes on exactly as the lane does. Advancing
	// it may advance the lane.
	System(lane int) System
}

// Joiner is a system that is faster in company, as in the lanes of a vector
// register. [Together] uses it.
type Joiner interface {
	// Join returns an ensemble of the systems, which all have one Dim, or nil
	// if they do not suit each other.
	Join(systems []System) Ensemble
}

// Together returns the fastest ensemble that the systems offer. They must have
// the same Dim. It takes them over: from then on, reach them through the ensemble.
func Together[S System](systems []S) (Ensemble, error) {
	if len(systems) == 0 {
		return nil, errors.New("dyn: an ensemble needs at least one system")
	}
	all := make(inTurn, len(systems))
	for lane, sys := range systems {
		if err := checkSystem(sys); err != nil {
			return nil, fmt.Errorf("%w (in lane %d)", err, lane)
		}
		if all[lane] = sys; sys.Dim() != all.Dim() {
			return nil, fmt.Errorf("dyn: lane %d has %d coordinates, but lane 0 has %d", lane, sys.Dim(), all.Dim())
		}
	}
	if joiner, ok := all[0].(Joiner); ok {
		if joined := joiner.Join(all); joined != nil {
			return joined, nil
		}
	}
	return all, nil
}

// inTurn is the ensemble of any systems.
type inTurn []System

func (e inTurn) Len() int                        { return len(e) }
func (e inTurn) Dim() int                        { return e[0].Dim() }
func (e inTurn) StateTo(dst []float64, lane int) { StateTo(dst, e[lane]) }
func (e inTurn) System(lane int) System          { return e[lane] }

func (e inTurn) Step() {
	for _, sys := range e {
		sys.Step()
	}
}

// AdvanceAll takes that many steps in every lane, or stops early with the
// context's error. A lane that diverges does not stop the others: the call then
// returns the lanes whose state is not finite.
func AdvanceAll(ctx context.Context, e Ensemble, steps int) (diverged []int, err error) {
	if check.IsNil(e) || e.Len() < 1 {
		return nil, errors.New("dyn: the ensemble is nil or empty")
	}
	if err := check.First("dyn", check.NonNegative("steps", steps)); err != nil {
		return nil, err
	}
	if err := stepping.New(e, e.Len()*e.Dim()).Skip(ctx, steps); err != nil {
		return nil, err
	}
	state := make([]float64, e.Dim())
	for lane := range e.Len() {
		clear(state)
		if e.StateTo(state, lane); check.FirstNotFinite(state) >= 0 {
			diverged = append(diverged, lane)
		}
	}
	return diverged, nil
}
