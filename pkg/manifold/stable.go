package manifold

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
	"example.org/itinera/pkg/periodic"
)

// StableSettings says where and how finely a stable manifold is grown. Set Length,
// a box or both.
type StableSettings struct {
	// Lower and Upper are the corners of a box that holds the saddle. A piece
	// ends where it leaves the box.
	Lower, Upper []float64
	// Length is the greatest arclength each way from the start of a piece.
	// 0 means five diagonals of the box.
	Length float64
	// Preimages is the number of times, at most 1,000, that the box is searched
	// for further pieces, which the map takes to those already found. They are
	// the parts that come back into the box, and where the map has no inverse,
	// those that are not joined to the saddle at all. It needs a box.
	Preimages int
	// Grid is the number of lines each way, at most 4,096, along which further
	// pieces are sought. A piece that meets none is missed. 0 means 64.
	Grid int
	// Spacing is the greatest distance between neighbouring points. 0 means 0.01.
	Spacing float64
	// Angle is the greatest turn, in radians, between neighbouring points that
	// are farther apart than Spacing/100. 0, or more than 0.3, means 0.3.
	Angle float64
	// MaxPoints ends growth early, with a warning. 0 means 100,000.
	MaxPoints int
}

// StableSet is a part of the set of points whose orbits tend to a saddle.
type StableSet struct {
	// Saddle holds the cycle that was found, and its multipliers.
	Saddle periodic.Cycle
	// Pieces begins with those through the saddle's points, in their order.
	Pieces []Piece
	// Lower and Upper are the box, if there was one, and Moduli is the map's.
	Lower, Upper, Moduli []float64
	// Warnings says why a piece is shorter than was asked.
	Warnings []string
}

// Piece is a connected part of a [StableSet], as a polyline.
type Piece struct {
	// Points has one point a row, in order along the piece.
	Points *mat.Dense
	// Preimage is the round of the search that found it, or 0 if it was grown
	// from the saddle.
	Preimage int
	// Length is the arclength.
	Length float64
	// Closed is true if the piece is a loop. Its last row then repeats its first.
	Closed bool
}

// Stable returns the stable manifold of a saddle of a planar map, on both sides of
// each of its points. The saddle is named as for [Grow], and Direction plays no
// part. The map need have no inverse, and its stable multiplier may be 0.
//
// Each point is solved for together with its whole orbit to the saddle, so it lies
// on the manifold to within rounding, and errors do not build up along the curve.
// If the cycle is not a saddle, the error is a [*SaddleError].
func Stable(ctx context.Context, m dyn.Map, saddle Branch, s StableSettings) (set StableSet, err error) {
	defer solve.DiscardIfCancelled(ctx, &set, &err)
	r, err := newPlanarRule(ctx, m)
	if err != nil {
		return StableSet{}, err
	}
	g, err := r.growStable(ctx, saddle, s)
	if err != nil {
		return StableSet{}, err
	}
	return g.set, nil
}

func (s StableSettings) validate(cycle []vec) error {
	if err := check.First("manifold", check.NonNegative("Length", s.Length), check.NonNegative("Spacing", s.Spacing),
		check.NonNegative("Angle", s.Angle), check.NonNegative("MaxPoints", s.MaxPoints),
		check.NonNegative("Preimages", s.Preimages), check.AtMost("Preimages", s.Preimages, 1000),
		check.NonNegative("Grid", s.Grid), check.AtMost("Grid", s.Grid, 4096)); err != nil {
		return err
	}
	if s.Lower == nil && s.Upper == nil {
		if s.Length == 0 || s.Preimages > 0 {
			return errors.New("manifold: set Lower and Upper, or else Length and no Preimages, to say how far to grow the stable manifold")
		}
		return nil
	}
	if err := check.First("manifold", check.Vector("Lower", s.Lower, 2), check.Vector("Upper", s.Upper, 2)); err != nil {
		return err
	}
	if i := slices.IndexFunc(cycle, s.outside); i >= 0 {
		return fmt.Errorf("manifold: the saddle's point %.6g is not between Lower, %v, and Upper, %v", cycle[i], s.Lower, s.Upper)
	}
	if s.Preimages > 0 && s.diagonal() > maxSteps*cmp.Or(s.Spacing, defaultSpacing) {
		return errors.New("manifold: the box is more than 2²⁰ times Spacing across; raise Spacing")
	}
	return check.First("manifold", check.Positive("Upper[0] − Lower[0]", s.Upper[0]-s.Lower[0]), check.Positive("Upper[1] − Lower[1]", s.Upper[1]-s.Lower[1]))
}

func (s StableSettings) diagonal() float64 { return vec(s.Upper).plus(-1, vec(s.Lower)).norm() }

func (s StableSettings) outside(x vec) bool { return s.beyond(x) > 0 }

// beyond returns how far x is outside the box, in the coordinate where that is most.
func (s StableSettings) beyond(x vec) float64 {
	if s.Lower == nil {
		return 0
	}
	return max(0, s.Lower[0]-x[0], s.Lower[1]-x[1], x[0]-s.Upper[0], x[1]-s.Upper[1])
}

// link is a segment of a piece, with the orbits of its ends.
type link struct {
	from, to []vec
	// squared is the orbits' squared distance, and widest the step that adds most to it.
	squared float64
	widest  int
}

// stableGrower builds a StableSet, one piece at a time.
type stableGrower struct {
	pullback
	settings StableSettings
	set      StableSet
	// The segment of link i has the steps i and the offsets 0 and 1, so a crossing
	// names its link and its place on it.
	links    []link
	segments []segment
	grid     grid
	members  map[cell][]int
	stored   int              // points of all the orbits
	ends     map[string][]vec // where pieces ended early, by reason
	full     bool
}

func (r rule) growStable(ctx context.Context, b Branch, s StableSettings) (*stableGrower, error) {
	b.Direction = nil
	target, err := r.saddle(ctx, b)
	if err != nil {
		return nil, err
	}
	if err := s.validate(target.points); err != nil {
		return nil, err
	}
	spacing := cmp.Or(s.Spacing, defaultSpacing)
	g := &stableGrower{
		pullback: pullback{rule: r, saddle: target, spacing: spacing, angle: cmp.Or(s.Angle, maxTurn)},
		settings: s, grid: r.gridOf([2]int{0, 1}, vec{2 * spacing, 2 * spacing}), members: map[cell][]int{}, ends: map[string][]vec{},
		set: StableSet{Saddle: target.cycle, Lower: slices.Clone(s.Lower), Upper: slices.Clone(s.Upper), Moduli: r.Moduli},
	}
	for k, x := range target.points {
		orbit := target.points[:1]
		if k > 0 {
			orbit = slices.Concat(target.points[k:], orbit)
		}
		if start, ok := g.correct(slices.Clone(orbit), 1, spacing); ok {
			g.addPiece(start, 0)
		} else {
			g.ends[endBroken] = append(g.ends[endBroken], x)
		}
	}
	for round, first := 1, 0; round <= s.Preimages && first < len(g.links); round++ {
		last := len(g.links)
		g.addPreimages(first, last, round)
		first = last
	}
	for _, reason := range slices.Sorted(maps.Keys(g.ends)) {
		at := g.ends[reason]
		g.set.Warnings = append(g.set.Warnings, fmt.Sprintf("the stable manifold stops in %d places, first at %.6g: %s", len(at), at[0], reason))
	}
	return g, ctx.Err()
}

// The reasons for which a piece ends early.
const (
	endBroken  = "it cannot be followed, as where the map is discontinuous"
	endStalled = "it stops growing, as it does when it ends on a repelling point or on a preimage of one"
	endSlow    = "an orbit takes over 8,192 steps to reach the saddle"
	endLong    = "it is five diagonals of the box long; set Length"
	endFull    = "it has MaxPoints points, or its orbits fill 256 MiB; raise MaxPoints or Spacing"
)

// addPiece grows the piece through a point, both ways.
func (g *stableGrower) addPiece(start orbitPoint, round int) {
	ahead, closed := g.run(start)
	var points []vec
	if !closed {
		start.sense = -start.sense
		_, start.tangent, _ = g.linearize(start.orbit, start.sense)
		points, _ = g.run(start)
		slices.Reverse(points)
	}
	points = append(append(points, g.wrapped(start.orbit[0])), ahead...)
	if closed {
		points[len(points)-1] = points[0]
	}
	piece := Piece{Points: asRows(points), Preimage: round, Closed: closed}
	for i, x := range points[1:] {
		piece.Length += g.minus(x, points[i]).norm()
	}
	g.set.Pieces = append(g.set.Pieces, piece)
}

// run follows the curve one way, until it ends or joins a part that is known.
func (g *stableGrower) run(at orbitPoint) (points []vec, closed bool) {
	s, first := g.settings, len(g.links)
	limit := s.Length
	if limit == 0 {
		limit = 5 * s.diagonal()
	}
	stop := func(reason string) { g.ends[reason] = append(g.ends[reason], g.wrapped(at.orbit[0])) }
	mark, marked := at.orbit, 0 // the last point that was a visible way on
	for step, length := g.spacing/8, 0.0; !g.full && g.ctx.Err() == nil; {
		to, next, ok := g.advance(at, step)
		if !ok {
			if len(g.fit(g.moved(at.orbit, g.spacing/100, at.tangent))) > maxOrbit {
				stop(endSlow)
			} else {
				stop(endBroken)
			}
			break
		}
		joined := g.linkAt(to.orbit)
		length += g.addLink(at.orbit, to.orbit)
		at, step, points = to, next, append(points, g.wrapped(to.orbit[0]))
		if g.minus(at.orbit[0], mark[0]).norm() > g.spacing/100 {
			mark, marked = at.orbit, len(points)
		}
		switch g.full = len(g.links) >= cmp.Or(s.MaxPoints, 100_000) || g.stored > maxValues/8; {
		case g.full:
			stop(endFull)
		case joined >= 0 || s.outside(points[len(points)-1]) || (s.Length > 0 && length >= limit):
			return points, joined >= first
		case length >= limit:
			stop(endLong)
			return points, false
		case g.stalled(at, len(points)-marked, len(at.orbit)-len(mark)):
			stop(endStalled)
			return points, false
		}
	}
	return points, false
}

// stalled reports whether a piece has reached its end, given the points and the steps
// of the orbit that were added since it last moved visibly. Towards a repelling cycle
// the orbit grows without end, while its first point comes to rest.
func (g *stableGrower) stalled(at orbitPoint, points, steps int) bool {
	returns := steps / len(g.saddle.points)
	return (points > 200 && returns > 8) || (at.tangent[0].norm() < 1e-8 && returns > 2)
}

// addLink returns the link's length in the plane.
func (g *stableGrower) addLink(from, to []vec) float64 {
	chord := g.chord(to, from)
	a, b, span := g.wrapped(from[0]), g.wrapped(to[0]), chord[0]
	c := g.grid.cellOf(a[:], 0, 0)
	g.members[c] = append(g.members[c], len(g.links))
	g.segments = append(g.segments, segment{from: a[:], to: b[:], span: span[:], offsets: [2]float64{0, 1}, steps: len(g.links)})
	g.links, g.stored = append(g.links, link{from, to, dotOrbits(chord, chord), longest(chord)}), g.stored+len(to)
	return span.norm()
}

// near yields the links that may come within the spacing of x.
func (g *stableGrower) near(x vec) iter.Seq[int] {
	return func(yield func(int) bool) {
		var cells [9]cell
		for _, c := range g.grid.around(cells[:0], x[:]) {
			for _, i := range g.members[c] {
				if !yield(i) {
					return
				}
			}
		}
	}
}

// linkAt returns the link on which an orbit lies, or −1.
func (g *stableGrower) linkAt(orbit []vec) int {
	for i := range g.near(g.wrapped(orbit[0])) {
		l := &g.links[i]
		if gap := g.minus(g.saddle.at(orbit, l.widest), g.saddle.at(l.from, l.widest)); gap.dot(gap) > 1.1*l.squared {
			continue
		}
		span, off := g.chord(l.to, l.from), g.chord(orbit, l.from)
		along := dotOrbits(off, span) / l.squared
		if math.Abs(along-0.5) <= 0.5+1e-6 && dotOrbits(off, off)/l.squared-along*along <= 0.01 && g.slidesTo(g.moved(l.from, along, span), orbit) {
			return i
		}
	}
	return -1
}

// orbitAt returns the orbit of the second segment's point at a crossing.
func (g *stableGrower) orbitAt(c crossing) []vec {
	l := g.links[c.steps[1]]
	return g.moved(l.from, c.offsets[1], g.chord(l.to, l.from))
}
