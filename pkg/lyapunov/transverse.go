package lyapunov

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/internal/probe"
	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
)

// A step may leave an invariant subspace by this fraction of the state's size, and
// a tangent step, which may come from finite differences, by this one.
const stateTolerance, tangentTolerance = 1e-9, 1e-5

// TransverseSettings says which subspace [Transverse] studies, and how.
type TransverseSettings struct {
	// Basis has a row for each coordinate of the state, and its columns span the
	// subspace. They must be independent, but need not be orthonormal.
	Basis mat.Matrix
	// Offset is a point of the subspace. nil means the origin.
	Offset []float64
	// Transient, Steps, Blocks and Progress are as in [Settings].
	Transient, Steps, Blocks int
	Progress                 func(done, total int)
	// Count is the most leading exponents wanted, along and across. 0 means all.
	Count int
	// Window is the number of steps that each finite-time value covers. 0 means
	// 100, or in a run of over 1e7 steps enough to leave 1e5 values.
	Window int
}

// TransverseResult holds the exponents of an orbit within an invariant subspace.
type TransverseResult struct {
	// Along is the spectrum of the motion within the subspace. Across is that of
	// small departures from it: if its first exponent is negative, the subspace
	// attracts most starts near the orbit.
	Along, Across Result
	// FiniteTime holds the largest exponent across, over each Window steps in turn.
	// Positive values about a negative mean show bubbling, and negative ones about
	// a small positive mean show on-off intermittency.
	FiniteTime []float64
	Window     int
}

// NotInvariantError reports a subspace that the system does not keep.
type NotInvariantError struct {
	// Step counts from the start of the call, transient included.
	Step int
	// Coordinate is the one that left the subspace, by Distance. If Tangent is set,
	// the orbit itself stayed, but a unit vector along the subspace did not.
	Coordinate int
	Distance   float64
	Tangent    bool
}

func (e *NotInvariantError) Error() string {
	what := "the orbit"
	if e.Tangent {
		what = "a unit vector along it"
	}
	return fmt.Sprintf("lyapunov: the subspace is not invariant: step %d takes %s off it, by %.3g in coordinate %d; check Basis and Offset",
		e.Step, what, e.Distance, e.Coordinate)
}

// Transverse returns the exponents along and across an invariant subspace, such as
// the one on which coupled units are synchronised (Fujisaka and Yamada, Prog. Theor.
// Phys. 69 (1983) 32; Ashwin, Buescu and Stewart, Nonlinearity 9 (1996) 703).
//
// It moves sys onto the subspace, and puts it back there after every step, since
// rounding would throw it off an unstable one. If a step leaves by more than
// rounding, the error is a [*NotInvariantError]. The system must be a
// [dyn.TangentStepper], and ends Transient+Steps further on.
//
// Some coordinates, the first where there is a choice, fix the others on the
// subspace. A departure is measured by how far those others are from their fixed
// values: by y − x on the line x = y. Only finite-time values depend on that.
func Transverse(ctx context.Context, sys dyn.System, s TransverseSettings) (TransverseResult, error) {
	settings := Settings{Transient: s.Transient, Steps: s.Steps, Blocks: s.Blocks}
	if err := cmp.Or(settings.validate(), check.First("lyapunov", check.NonNegative("Count", s.Count),
		check.NonNegative("Window", s.Window), check.AtMost("Window", s.Window, s.Steps),
		check.AtMost("Steps", s.Steps, math.MaxInt/2-s.Transient))); err != nil {
		return TransverseResult{}, err
	}
	r := TransverseResult{Window: cmp.Or(s.Window, min(max(100, s.Steps/100_000), s.Steps))}
	if err := check.First("lyapunov", check.AtMost("Steps/Window", s.Steps/r.Window, maxValues)); err != nil {
		return TransverseResult{}, err
	}
	if _, err := singleSteps(sys); err != nil {
		return TransverseResult{}, err
	}
	space, err := newSubspace(ctx, s.Basis, s.Offset, sys.Dim())
	if err != nil {
		return TransverseResult{}, err
	}
	start := slices.Clone(sys.State())
	space.project(start)
	// The orbit is run twice, first on a copy if there is one.
	first, total := sys, s.Transient+s.Steps
	if clone := probe.Cloner(sys); clone != nil {
		first = clone(sys)
	}
	passes, results := []*run{{}, {across: true, window: r.Window}}, []*Result{&r.Along, &r.Across}
	for pass, sys := range []dyn.System{first, sys} {
		if s.Progress != nil {
			settings.Progress = func(done, _ int) { s.Progress(pass*total+done, 2*total) }
		}
		passes[pass].Settings = settings
		if *results[pass], err = passes[pass].onSubspace(ctx, sys, space, start, s.Count); err != nil {
			return TransverseResult{}, err
		}
	}
	r.FiniteTime = passes[1].finiteTime
	if len(r.Across.Warnings) == 0 { // the orbit is the same, but shows its faults better along
		for _, doubt := range passes[0].orbitDoubts {
			r.Across.Warnings = append(r.Across.Warnings, "along the subspace, "+doubt)
		}
	}
	return r, nil
}

// onSubspace measures up to count exponents along or across the subspace.
func (r *run) onSubspace(ctx context.Context, sys dyn.System, space *subspace, start []float64, count int) (Result, error) {
	if err := sys.SetState(start); err != nil {
		return Result{}, err
	}
	h := &heldOrbit{run: r, subspace: space, rows: space.free, x: slices.Clone(start), held: slices.Clone(start), gap: slices.Clone(start)}
	h.stepper, _ = stepperOf(sys)
	if toroidal, ok := sys.(dyn.Toroidal); ok {
		h.torus.Moduli = toroidal.Moduli()
	}
	if h.size = max(floats.Norm(start, math.Inf(1)), floats.Norm(space.offset, math.Inf(1))); r.across {
		h.rows = nil
		for _, b := range space.bound {
			h.rows = append(h.rows, b.index)
		}
	}
	r.Count = min(count, len(h.rows))
	var err error
	if r.tracker, err = newTracker(ctx, sys, &stepwise{dim: len(h.rows), step: h.step}, r.Count, 1); err != nil {
		return Result{}, err
	}
	return r.measure(ctx)
}

// heldOrbit is the tangent step along or across a subspace, of an orbit that is
// held on it. Along, a vector is given by its free coordinates. Across, it is given
// by how far its bound coordinates are from what the free ones make them.
type heldOrbit struct {
	*subspace
	run     *run
	stepper dyn.TangentStepper
	torus   dyn.Map // only its Moduli are set
	rows    []int   // the coordinates that give a vector
	size    float64 // the largest coordinate so far
	strayed int     // the steps at which a vector has left the subspace
	whole   *mat.Dense

	x, held, gap []float64
}

func (h *heldOrbit) step(v *mat.Dense) error {
	if _, cols := v.Dims(); h.whole == nil || h.whole.RawMatrix().Cols != cols {
		if err := check.First("lyapunov", check.AtMost("Count times the dimension", len(h.x)*cols, maxValues)); err != nil {
			return err
		}
		h.whole = mat.NewDense(len(h.x), cols, nil)
	}
	clear(h.whole.RawMatrix().Data)
	for k, i := range h.rows {
		copy(h.whole.RawRowView(i), v.RawRowView(k))
	}
	if !h.run.across {
		h.addBound(h.whole, 1)
	}
	if err := h.stepper.StepTangent(h.whole); err != nil {
		return err
	}
	h.addBound(h.whole, -1)
	for k, i := range h.rows {
		copy(v.RawRowView(k), h.whole.RawRowView(i))
	}
	if dyn.StateTo(h.x, h.stepper); check.AllFinite("", h.x) != nil {
		return nil //nolint:nilerr // the tracker reports the escape
	}
	if err := h.hold(); err != nil || h.run.across {
		return err
	}
	return h.checkVectors()
}

// hold puts the orbit back on the subspace, unless it has truly left.
func (h *heldOrbit) hold() error {
	copy(h.held, h.x)
	h.project(h.held)
	h.torus.Displacement(h.gap, h.x, h.held)
	h.size = max(h.size, floats.Norm(h.x, math.Inf(1)))
	moved := false
	for i, gap := range h.gap {
		// A new network's first step comes from its starting outputs, not from its state.
		if math.Abs(gap) > stateTolerance*h.size+1e-15 && (h.run.taken > 0 || h.run.Transient+h.run.Steps == 1) {
			return &NotInvariantError{Step: h.run.taken + 1, Coordinate: i, Distance: math.Abs(gap)}
		}
		moved = moved || gap != 0
	}
	if !moved {
		return nil
	}
	return h.stepper.SetState(h.held)
}

// checkVectors refuses images that have left the subspace. That catches a subspace
// which merely passes through a fixed point or a cycle. A rare failure is put down
// to finite differences that met a singularity.
func (h *heldOrbit) checkVectors() error {
	limit := tangentTolerance * max(1, floats.Norm(h.whole.RawMatrix().Data, math.Inf(1)))
	for _, b := range h.bound {
		if distance := floats.Norm(h.whole.RawRowView(b.index), math.Inf(1)); distance > limit {
			if h.strayed++; h.strayed < 2 || 1000*h.strayed < h.run.taken {
				return nil
			}
			return &NotInvariantError{Step: h.run.taken + 1, Coordinate: b.index, Distance: distance, Tangent: true}
		}
	}
	return nil
}
