package manifold

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
)

const maxCandidates = 1 << 20

// SearchSettings says where [Search] looks.
type SearchSettings struct {
	// Grow says how each side of each branch is grown.
	Grow GrowSettings
	// Coordinates are the two in which crossings are sought. nil means 0 and 1.
	// Choose two in which both branches are spread out.
	Coordinates []int
	// Candidates is the most crossings to polish, at most 2²⁰. 0 means 50, or
	// no limit if Within is set.
	Candidates int
	// Tolerance and MaxIterations are as in [Settings].
	Tolerance     float64
	MaxIterations int
	// Progress, if set, is called after each candidate.
	Progress func(done, total int)
	// Within, if set, asks for the roots within this distance of the map's
	// parameter values. A prediction is rough, so every crossing whose root is
	// predicted within twice the distance is polished.
	Within float64
}

// SearchResult holds the intersections that [Search] found.
type SearchResult struct {
	// Intersections lists each once: first those whose parameters are nearest
	// to the map's, and with no free parameter those with the fewest steps.
	Intersections []Intersection
	// Crossings is the number seen in the projection, and Tried the number
	// that were polished.
	Crossings, Tried int
	// Warnings says why the search may have missed intersections.
	Warnings []string
	// Reach is the largest Within that would have tried no more crossings. It is
	// +Inf if every crossing was tried.
	Reach float64
}

// Search finds intersections of two α-branches near the parameter values of m,
// with no guess. free names Dim−2 parameters. The two branches may be the same.
//
// It grows both branches, on both sides where the multiplier is negative, and
// finds where they cross in two coordinates. For each crossing, one Newton step
// predicts how far the parameters must move to close the gap in the other
// coordinates, and the nearest are polished by multiple shooting. The images of an
// intersection are intersections too, so each is traced back to the step at which
// the legs first meet. Roots whose seeds are not on the true branches are dropped.
//
// Finding none is not an error, and does not prove that there is none.
func Search(ctx context.Context, m dyn.Map, first, second Branch, free []string, s SearchSettings) (result SearchResult, err error) {
	defer solve.DiscardIfCancelled(ctx, &result, &err)
	r, positions, branches, err := resolvePair(ctx, m, [2]Branch{first, second}, free, 2)
	if err != nil {
		return SearchResult{}, err
	}
	if s, err = s.withDefaults(m.Dim); err != nil {
		return SearchResult{}, err
	}
	newton, err := Settings{s.Tolerance, s.MaxIterations}.newton()
	if err != nil {
		return SearchResult{}, err
	}
	var segments [2][]segment
	for i, o := range branches {
		for _, side := range o.sides() {
			curve, err := r.grow(ctx, o, side, s.Grow)
			if err != nil {
				return SearchResult{}, err
			}
			for _, warning := range curve.Warnings {
				if warning = fmt.Sprintf("branch %d: %s", i+1, warning); !slices.Contains(result.Warnings, warning) {
					result.Warnings = append(result.Warnings, warning)
				}
			}
			segments[i] = r.appendSegments(segments[i], curve, cmp.Or(s.Grow.Spacing, defaultSpacing))
		}
	}
	shift, err := r.shiftPredictor(ctx, positions, branches)
	if err != nil {
		return SearchResult{}, fmt.Errorf("manifold: %w", err)
	}
	candidates, count, err := r.crossings(ctx, segments, [2]int(s.Coordinates), s.Candidates+1, shift)
	if err != nil {
		return SearchResult{}, err
	}
	candidates = result.choose(candidates, count, s)
	failed := 0
	for i, c := range candidates {
		sys, err := newSystem(r, positions, c.steps, branches)
		if err != nil {
			return SearchResult{}, err
		}
		if x, ok := sys.firstMeeting(ctx, c.offsets, newton); !ok {
			failed++
		} else if !slices.ContainsFunc(result.Intersections, x.same) {
			x.Legs[0].Seed.rescale(first.Direction)
			x.Legs[1].Seed.rescale(second.Direction)
			result.Intersections = append(result.Intersections, x)
		}
		if err := ctx.Err(); err != nil {
			return SearchResult{}, err
		}
		if s.Progress != nil {
			s.Progress(i+1, len(candidates))
		}
	}
	slices.SortStableFunc(result.Intersections, func(a, b Intersection) int {
		return cmp.Or(cmp.Compare(floats.Distance(a.Map.ParamValues(), r.values, 2), floats.Distance(b.Map.ParamValues(), r.values, 2)),
			cmp.Compare(a.Legs[0].Seed.Steps+a.Legs[1].Seed.Steps, b.Legs[0].Seed.Steps+b.Legs[1].Seed.Steps))
	})
	if len(result.Intersections) == 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf("no intersection came of %d crossings, of which %d were tried; "+
			"grow the branches farther, or change Coordinates or Candidates", count, len(candidates)))
	} else if failed > 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf("%d of the %d crossings that were tried led to no root on the true branches; "+
			"they may from a finer Spacing, or from nearer parameter values", failed, len(candidates)))
	}
	return result, nil
}

// choose returns the crossings to polish, and records what that leaves out.
func (result *SearchResult) choose(best []crossing, count int, s SearchSettings) []crossing {
	const margin = 2
	wanted := func(i int) bool { return i < len(best) && (s.Within == 0 || best[i].rank <= margin*s.Within) }
	for result.Tried < s.Candidates && wanted(result.Tried) {
		result.Tried++
	}
	result.Crossings, result.Reach = count, math.Inf(1)
	if result.Tried < len(best) {
		result.Reach = best[result.Tried].rank / margin
	}
	if wanted(result.Tried) {
		advice := "; raise Candidates"
		if result.Reach > 0 {
			advice = fmt.Sprintf(", so roots more than %.2g from the parameter values may be left out; set Within, or raise Candidates", result.Reach)
		}
		result.Warnings = append(result.Warnings, fmt.Sprintf("only %d of the %d crossings were tried%s", result.Tried, count, advice))
	}
	return best[:result.Tried]
}

// shiftPredictor returns a function that gives, to first order, how far the free
// parameters must move to make a crossing an intersection. The gap between the
// branches is no guide to that, as the rates at which gaps close differ by many
// orders of magnitude.
func (r rule) shiftPredictor(ctx context.Context, free []int, branches [2]localBranch) (func(crossing) float64, error) {
	if len(free) == 0 {
		return func(crossing) float64 { return 0 }, nil
	}
	var atPoint [2]*mat.Dense // the seeds are so near their periodic points that one value serves all
	for leg, o := range branches {
		var err error
		if atPoint[leg], err = r.seedDerivatives(ctx, o, 0, free); err != nil {
			return nil, err
		}
	}
	return func(c crossing) float64 {
		s := system{r, free, c.steps, branches}
		u := s.interpolatedLegs(c.offsets)
		jacobian := s.carryToMeeting(instance{r, branches}, u, [2]*mat.Dense{mat.DenseCopyOf(atPoint[0]), mat.DenseCopyOf(atPoint[1])})
		lengths := unitColumns(jacobian)
		step := mat.NewVecDense(r.Dim, r.gap(s.point(u, 0, c.steps[0]), s.point(u, 1, c.steps[1])))
		if err := step.SolveVec(jacobian, step); err != nil || !finite(step.RawVector().Data) {
			return math.MaxFloat64
		}
		return norm(floats.DivTo(lengths, step.RawVector().Data, lengths)[2:])
	}, nil
}

func (s SearchSettings) withDefaults(dim int) (SearchSettings, error) {
	if s.Coordinates == nil {
		s.Coordinates = []int{0, 1}
	}
	if c := s.Coordinates; len(c) != 2 || c[0] == c[1] || slices.Min(c) < 0 || slices.Max(c) >= dim {
		return s, fmt.Errorf("manifold: Coordinates is %v; it must be two different numbers from 0 to %d", c, dim-1)
	}
	if err := check.First("manifold", check.NonNegative("Candidates", s.Candidates), check.AtMost("Candidates", s.Candidates, maxCandidates),
		check.NonNegative("Within", s.Within)); err != nil {
		return s, err
	}
	if s.Within > 0 {
		s.Candidates = cmp.Or(s.Candidates, maxCandidates)
	}
	s.Candidates = cmp.Or(s.Candidates, 50)
	return s, nil
}

// firstMeeting polishes a guess, and cuts off the steps that the legs share.
func (s *system) firstMeeting(ctx context.Context, offsets [2]float64, newton solve.Settings) (Intersection, bool) {
	root, err := converge(ctx, s.multipleShooting(ctx), s.interpolatedLegs(offsets), newton)
	if err != nil {
		return Intersection{}, false
	}
	// Rounding grows as a contracting orbit is traced back, so the test is loose,
	// the shorter legs are polished again, and then they may be cut again.
	for shared := s.sharedSteps(root.X); shared > 0; shared = s.sharedSteps(root.X) {
		short, cut := &system{s.rule, s.free, [2]int{s.steps[0] - shared, s.steps[1] - shared}, s.anchors}, shared*s.Dim
		u := slices.Concat(root.X[:s.offsetIndex(1)-cut], root.X[s.offsetIndex(1):s.offsetIndex(2)-cut], s.params(root.X))
		earlier, err := converge(ctx, short.multipleShooting(ctx), u, newton)
		if err != nil {
			break
		}
		earlier.Iterations += root.Iterations
		s, root = short, earlier
	}
	x, err := s.describe(ctx, root)
	return x, err == nil && max(x.Legs[0].Drift, x.Legs[1].Drift) <= driftLimit*s.size(root.X)
}

func (s *system) sharedSteps(u []float64) (shared int) {
	near := 1e-6 * s.size(u)
	for shared < min(s.steps[0], s.steps[1]) &&
		s.distance(s.point(u, 0, s.steps[0]-shared-1), s.point(u, 1, s.steps[1]-shared-1)) <= near {
		shared++
	}
	return shared
}

// same reports whether two intersections are one. Their seeds may differ by a
// return, which moves the root by about the drift.
func (x Intersection) same(y Intersection) bool {
	near := 1e-7*solve.MaxNorm(x.Legs[0].Points.RawMatrix().Data) + 10*(x.Legs[0].Drift+x.Legs[1].Drift+y.Legs[0].Drift+y.Legs[1].Drift)
	gap := make([]float64, len(x.Point))
	x.Map.Displacement(gap, x.Point, y.Point)
	return norm(gap) <= near && floats.EqualFunc(x.Values, y.Values, func(a, b float64) bool { return math.Abs(a-b) <= near })
}
