package manifold

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
)

// ConnectSettings says where [Connect] looks.
type ConnectSettings struct {
	// Unstable says how each side of the first saddle's α-branch is grown.
	Unstable GrowSettings
	// Stable says how the second saddle's stable manifold is grown.
	Stable StableSettings
	// Candidates is the most crossings to polish, shortest orbits first, and at
	// most 2²⁰. 0 means 1,000.
	Candidates int
}

// Tangle holds an unstable and a stable manifold, and the orbits that lie on both.
type Tangle struct {
	Map dyn.Map
	// Unstable has both sides of the branch if its multiplier is negative, and
	// otherwise the side that Direction points to.
	Unstable []Curve
	Stable   StableSet
	// Connections lists each orbit once, however many of its points were seen as
	// crossings. Those that pass soonest from saddle to saddle come first.
	Connections []Connection
	// Crossings is the number of crossings of the two polylines.
	Crossings int
	// Warnings holds those of the manifolds, and says why orbits may be missing.
	Warnings []string
	// Settings is what the manifolds were grown with.
	Settings ConnectSettings
}

// Connection is an orbit that comes from one saddle and goes to another. It is
// homoclinic if the two are one cycle, and heteroclinic otherwise.
type Connection struct {
	// Map has the parameters at which the orbit exists.
	Map dyn.Map
	// From and To are the two saddles, with their unstable eigenvectors.
	From, To Branch
	// Orbit has one point a row, each the image of the one before, and each on
	// both manifolds. It begins and ends within 1e-6 of From.Point and To.Point,
	// or within 1e-6 of their sizes if these are above 1.
	Orbit *mat.Dense
	// Point is the one of them that is farthest from both cycles.
	Point []float64
	// Residual is the largest defect of any one step, or of either end.
	Residual float64
	// Uncertainty estimates how far rounding can move any point of the orbit,
	// relative to the larger of 1 and the coordinate.
	Uncertainty float64
}

// Connect finds the homoclinic or heteroclinic points of a planar map, where the
// α-branch of the saddle from crosses the stable manifold of the saddle to. The two
// may be the same. The map need have no inverse.
//
// It grows both manifolds, and polishes each crossing by Newton's method on the
// whole orbit. Finding none is not an error, and shows only that the parts that
// were grown do not cross. If a cycle is not a saddle, the error is a [*SaddleError].
func Connect(ctx context.Context, m dyn.Map, from, to Branch, s ConnectSettings) (tangle Tangle, err error) {
	defer solve.DiscardIfCancelled(ctx, &tangle, &err)
	r, err := newPlanarRule(ctx, m)
	if err != nil {
		return Tangle{}, err
	}
	if err := check.First("manifold", check.NonNegative("Candidates", s.Candidates), check.AtMost("Candidates", s.Candidates, maxCandidates)); err != nil {
		return Tangle{}, err
	}
	source, err := r.saddle(ctx, from)
	if err != nil {
		return Tangle{}, err
	}
	o, unstable, err := r.growUnstable(ctx, source, s.Unstable)
	if err != nil {
		return Tangle{}, err
	}
	stable, err := r.growStable(ctx, to, s.Stable)
	if err != nil {
		return Tangle{}, err
	}
	tangle = Tangle{Map: r.given, Unstable: unstable, Stable: stable.set, Settings: s, Warnings: manifoldWarnings(unstable, stable.set)}
	var segments []segment
	for _, c := range unstable {
		segments = r.appendSegments(segments, c, cmp.Or(s.Unstable.Spacing, defaultSpacing))
	}
	segments = slices.DeleteFunc(segments, func(s segment) bool { return s.offsets[0] == 0 }) // the saddle is no crossing
	candidates, count, err := r.crossings(ctx, [2][]segment{segments, stable.segments}, [2]int{0, 1}, cmp.Or(s.Candidates, 1000),
		func(c crossing) float64 { return float64(c.steps[0] + len(stable.links[c.steps[1]].to)) })
	if err != nil {
		return Tangle{}, err
	}
	tangle.Crossings = count
	sys, failed := orbitSystem{rule: r, width: 2, anchors: [2]saddle{source, stable.saddle}}, 0
	var known [][]vec
	for _, c := range candidates {
		var guess []vec
		r.trace(o, c.offsets[0], c.steps[0], func(x []float64) { guess = append(guess, vec(x)) })
		root, err := sys.connection(ctx, append(guess[:c.steps[0]], stable.orbitAt(c)...))
		if ctx.Err() != nil {
			return Tangle{}, ctx.Err()
		}
		orbit, _ := sys.split(root.X)
		switch orbit = sys.excursion(orbit); {
		case err != nil:
			failed++
		case len(orbit) == 0: // the saddle itself, which the last link of a loop passes
			tangle.Crossings--
		case !slices.ContainsFunc(known, func(other []vec) bool { return sys.sameOrbit(orbit, other) }):
			known, tangle.Connections = append(known, orbit), append(tangle.Connections, sys.describe(root))
		}
	}
	if count > len(candidates) {
		tangle.Warnings = append(tangle.Warnings, fmt.Sprintf("only %d of the %d crossings were tried; raise Candidates", len(candidates), count))
	}
	if failed > 0 {
		tangle.Warnings = append(tangle.Warnings, fmt.Sprintf("%d of the %d crossings that were tried led to no isolated orbit, "+
			"as happens where the manifolds nearly touch or coincide; try a finer Spacing", failed, len(candidates)))
	}
	return tangle, nil
}

// connection polishes a guess. Its tails are so short that only rounding limits the root,
// which would otherwise seem isolated where the manifolds coincide.
func (s *orbitSystem) connection(ctx context.Context, guess []vec) (solve.Root, error) {
	u, _, err := s.lengthen(join(guess, nil, nil), tailNear)
	if err != nil {
		return solve.Root{}, err
	}
	root, _, err := s.solve(ctx, u, 10*tailNear, solve.Settings{})
	if err == nil && root.Uncertainty > distinctOrbits/10 {
		err = errors.New(solve.Singular)
	}
	return root, err
}

// distinctOrbits is the relative distance up to which two orbits are one.
const distinctOrbits = 1e-6

// growUnstable grows the invariant branch of a saddle, on its eigenvector's side.
func (r rule) growUnstable(ctx context.Context, s saddle, settings GrowSettings) (o localBranch, curves []Curve, err error) {
	if o, err = r.resolve(ctx, s.branch()); err != nil {
		return o, nil, err
	}
	for _, side := range o.sides() {
		curve, err := r.grow(ctx, o, side, settings)
		if err != nil {
			return o, nil, err
		}
		curves = append(curves, curve)
	}
	return o, curves, nil
}

func manifoldWarnings(unstable []Curve, stable StableSet) (warnings []string) {
	for _, c := range unstable {
		for _, warning := range c.Warnings {
			warnings = append(warnings, "the unstable manifold: "+warning)
		}
	}
	return append(slices.Compact(warnings), stable.Warnings...)
}

// remoteness returns the distance from x to the nearest point of either saddle.
func (s *orbitSystem) remoteness(x vec) float64 {
	least := math.Inf(1)
	for _, end := range s.anchors {
		for _, p := range end.points {
			least = min(least, s.minus(x, p).norm()/end.size())
		}
	}
	return least
}

// excursion returns an orbit without its tails, so that two copies of it line up.
func (s *orbitSystem) excursion(orbit []vec) []vec {
	away := func(x vec) bool { return s.remoteness(x) > 100*tailFar }
	for len(orbit) > 0 && !away(orbit[len(orbit)-1]) {
		orbit = orbit[:len(orbit)-1]
	}
	return orbit[max(0, slices.IndexFunc(orbit, away)):]
}

func (s *orbitSystem) sameOrbit(a, b []vec) bool {
	return slices.EqualFunc(a, b, func(x, y vec) bool { return s.minus(x, y).norm() <= distinctOrbits*max(1, x.norm()) })
}

// describe returns the connection at a root, where the anchors must be.
func (s *orbitSystem) describe(root solve.Root) Connection {
	orbit, _ := s.split(root.X)
	for k, x := range orbit {
		orbit[k] = s.wrapped(x)
	}
	farthest := slices.MaxFunc(orbit, func(a, b vec) int { return cmp.Compare(s.remoteness(a), s.remoteness(b)) })
	return Connection{
		Map: s.with(s.free, s.params(root.X)).given, From: s.anchors[0].branch(), To: s.anchors[1].branch(),
		Orbit: asRows(orbit), Point: farthest[:], Residual: root.Residual, Uncertainty: root.Uncertainty,
	}
}

// system returns the equations that c solves, with those parameters set free.
func (c Connection) system(ctx context.Context, free ...string) (sys *orbitSystem, orbit []vec, values []float64, err error) {
	if c.Orbit == nil || c.Orbit.RawMatrix().Cols != 2 {
		return nil, nil, nil, errors.New("manifold: Orbit must have two columns; take it from Connect or FindTangency")
	}
	sys = &orbitSystem{width: 2}
	if sys.rule, err = newPlanarRule(ctx, c.Map); err != nil {
		return nil, nil, nil, err
	}
	if sys.free, err = sys.positions(free); err != nil {
		return nil, nil, nil, err
	}
	for i, b := range [2]Branch{c.From, c.To} {
		if sys.anchors[i], err = sys.saddle(ctx, b); err != nil {
			return nil, nil, nil, err
		}
	}
	for _, at := range sys.free {
		values = append(values, sys.values[at])
	}
	return sys, fromRows(c.Orbit), values, nil
}
