package bifurcation

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/cmplx"
	"strings"

	"gonum.org/v1/gonum/cmplxs"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
	"example.org/itinera/pkg/periodic"
)

// Settings controls [Locate]. The zero value suits most maps.
type Settings struct {
	// Multiplier picks the multiplier that is to cross the unit circle: the
	// cycle's nearest to this value, such as cycle.Multipliers[1]. 0 means any.
	Multiplier complex128
	// Direction picks it instead by its eigenvector at the cycle's first point,
	// which is the surer way where two multipliers are close. It has Dim
	// elements, and need only be rough. nil means any.
	Direction []float64
	// MaxPoints limits the steps each way, to a million at most. 0 means 2000.
	MaxPoints int
	// Tolerance is the Newton step that ends an iteration, relative to the
	// larger of 1 and each unknown. It is at most 1e-3. 0 means 1e-10, or 1e-8
	// for a map without a Jacobian.
	Tolerance float64
}

func (s Settings) check(kind Kind, dim int) error {
	switch {
	case kind <= Regular || kind > BranchPoint:
		return fmt.Errorf("cannot locate a %v; ask for Fold, Flip, NeimarkSacker or BranchPoint", kind)
	case kind == NeimarkSacker && dim < 2:
		return errors.New("a map of one dimension has no Neimark-Sacker point")
	case cmplx.IsNaN(s.Multiplier) || cmplx.IsInf(s.Multiplier):
		return fmt.Errorf("the Multiplier is %v; it must be finite", s.Multiplier)
	case s.Direction == nil:
		return checkSteps(0, s.MaxPoints)
	case s.Multiplier != 0:
		return errors.New("set Multiplier or Direction, not both")
	case solve.MaxNorm(s.Direction) == 0:
		return errors.New("the Direction is zero; leave it nil to take any multiplier")
	}
	return errors.Join(check.Vector("Direction", s.Direction, dim), checkSteps(0, s.MaxPoints))
}

// Locate returns the bifurcation of that kind which a cycle of m meets first as
// the named parameter moves either way. The cycle need not be near it.
//
// It follows the orbit as [Follow] does, until a multiplier crosses the unit
// circle, and only then solves for the orbit and the parameter together by
// Newton's method. So the result always belongs to the orbit that was given.
func Locate(ctx context.Context, m dyn.Map, cycle periodic.Cycle, kind Kind, param string, s Settings) (Point, error) {
	f, x, err := newFamily(ctx, m, cycle, s.Tolerance, param)
	if err == nil {
		err = s.check(kind, m.Dim)
	}
	if err != nil {
		return Point{}, prefixed(ctx, err)
	}
	f.correct(ctx, x)
	trace := f.trace(0.05, s.MaxPoints, max(1, math.Abs(x[f.Size()])))

	forward := newSearch(ctx, f, x, trace, kind, s)
	defer forward.stop()
	if forward.advance(); forward.done {
		return Point{}, prefixed(ctx, cannotStart(forward.err))
	}
	trace.Direction = solve.Opposite(forward.firstTangent)
	backward := newSearch(ctx, f, x, trace, kind, s)
	defer backward.stop()
	// The search that has gone less far moves, so the nearest find comes first.
	for !forward.done || !backward.done {
		behind := forward
		if forward.done || (!backward.done && backward.at.length < forward.at.length) {
			behind = backward
		}
		if behind.found {
			return behind.at.Point, nil
		}
		behind.advance()
	}
	return Point{}, prefixed(ctx, fmt.Errorf("found no %v of this orbit%s: %w; start nearer to one, or see the branch with Follow",
		kind, strings.Join(append(append([]string{""}, backward.warnings...), forward.warnings...), "; "),
		&dyn.ConvergenceError{
			Reason:  fmt.Sprintf("one way %s, and the other %s", backward.endReason(), forward.endReason()),
			Iterate: forward.last.x, Residual: forward.multiplierGap(),
		}))
}

// search looks one way along a branch, a point at a time, for a bifurcation.
type search struct {
	continuation
	kind      Kind
	choice    Settings
	reference []complex128 // the chosen eigenvector, or nil for any

	pull        func() (sample, bool)
	stop        func()
	at          sample
	found, done bool
	end         solve.End
	err         error
}

func newSearch(ctx context.Context, f *family, x []float64, trace solve.TraceSettings, kind Kind, choice Settings) *search {
	s := &search{continuation: continuation{family: f}, kind: kind, choice: choice}
	if choice.Direction != nil {
		s.reference = cmplxs.Complex(make([]complex128, f.Dim), choice.Direction, make([]float64, f.Dim))
	}
	s.pull, s.stop = iter.Pull(func(yield func(sample) bool) { s.end, s.err = s.run(ctx, x, trace, yield) })
	return s
}

func (s *search) advance() {
	at, ok := s.pull()
	if s.done = !ok; s.done {
		return
	}
	s.at = at
	c := at.Cycle
	s.found = at.Kind == s.kind && c.Period == s.Period
	switch {
	case s.reference != nil:
		// The chosen multiplier may be the lower of a pair, or equal to another.
		chosen, critical := c.Multipliers[s.chosen(c)], c.Multipliers[at.Critical]
		s.found = s.found && min(cmplx.Abs(chosen-critical), cmplx.Abs(cmplx.Conj(chosen)-critical)) < 1e-10
		if s.choice.Direction == nil {
			s.reference = eigenvector(c, s.chosen(c))
		}
	case s.choice.Multiplier != 0:
		s.reference = eigenvector(c, nearestMultiplier(c.Multipliers, s.choice.Multiplier))
	}
}

// chosen returns the multiplier whose eigenvector is along the reference. Where
// two nearly are, as when a complex pair turns real, it favours the one that is
// nearer to the unit circle.
func (s *search) chosen(c periodic.Cycle) int {
	return argMin(len(c.Multipliers), func(i int) float64 {
		cos := alignment(eigenvector(c, i), s.reference)
		return (1.001 - cos*cos) * (1 + min(math.Abs(math.Log(cmplx.Abs(c.Multipliers[i]))), 10))
	})
}

// endReason words why the search stopped.
func (s *search) endReason() string {
	how := "ends"
	switch {
	case s.err != nil:
		how = "cannot be followed"
	case s.end == solve.Closed:
		how = "closes"
	case s.end == solve.Exhausted:
		how = "reaches MaxPoints"
	}
	return fmt.Sprintf("the branch %s at %s = %.8g", how, s.at.Param, s.at.Value)
}

// multiplierGap returns how far the last orbit's multipliers are from the bifurcation.
func (s *search) multiplierGap() float64 {
	least := math.Inf(1)
	for _, mu := range s.last.Cycle.Multipliers {
		least = min(least, cmplx.Abs(mu-s.kind.nearest(mu)))
	}
	return least
}
