package manifold

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/solve"
)

const defaultSpacing = 0.01

// GrowSettings says how far and how finely a branch is grown. Set Returns,
// Length or both: growth ends at whichever comes first.
type GrowSettings struct {
	// Returns is the number of times that the seeds go round the period.
	Returns int
	// Length is the arclength to reach.
	Length float64
	// Offset places the seeds: they fill the branch from Offset to |μ|
	// times Offset. 0 means 1e-7 from the periodic point, or 1e-7 of the
	// point's size if that is above 1.
	Offset float64
	// Spacing is the greatest distance between neighbouring points. 0 means 0.01.
	Spacing float64
	// Angle is the greatest turn, in radians, between neighbouring segments
	// that are longer than Spacing/100. 0 means 0.3.
	Angle float64
	// MaxPoints ends growth early, with a warning. 0 means 100,000. Points
	// times dimensions may be at most 2²⁷.
	MaxPoints int
}

// Curve is one side of an α-branch, as a polyline.
type Curve struct {
	// Branch holds the periodic point and the eigenvector that were found.
	Branch Branch
	// Multiplier belongs to that eigenvector.
	Multiplier float64
	// Points has one point a row, in order along the branch. The first is the
	// periodic point.
	Points *mat.Dense
	// Row i is the image, after Steps[i] steps of the map, of the [Seed] at
	// Offsets[i], to within rounding at each step.
	Offsets []float64
	Steps   []int
	// Length is the arclength.
	Length float64
	// Warnings says why the curve is shorter or coarser than was asked.
	Warnings []string
	// Names and Moduli are the map's, for pictures.
	Names  []string
	Moduli []float64
}

// Grow returns the side of an α-branch that b.Direction points to. Negate the
// direction for the other side; if the multiplier is negative, the map takes
// each side to the other.
//
// It iterates a fundamental domain of seeds, and wherever the image
// is too coarse it adds a seed, so that errors do not build up from piece to
// piece. The cost is about the number of points times Returns times the period.
func Grow(ctx context.Context, m dyn.Map, b Branch, s GrowSettings) (curve Curve, err error) {
	defer solve.DiscardIfCancelled(ctx, &curve, &err)
	r, err := newRule(ctx, m)
	if err != nil {
		return Curve{}, err
	}
	o, err := r.resolve(ctx, b)
	if err != nil {
		return Curve{}, err
	}
	return r.grow(ctx, o, 1, s)
}

func (s GrowSettings) withDefaults(o localBranch) (GrowSettings, error) {
	if err := check.First("manifold", check.NonNegative("Returns", s.Returns), check.AtMost("Returns", s.Returns, maxSteps/o.period),
		check.NonNegative("Length", s.Length), check.NonNegative("Offset", s.Offset), check.NonNegative("Spacing", s.Spacing),
		check.NonNegative("Angle", s.Angle), check.NonNegative("MaxPoints", s.MaxPoints),
		check.AtMost("MaxPoints", s.MaxPoints, maxValues/len(o.point))); err != nil {
		return s, err
	}
	if s.Returns == 0 && s.Length == 0 {
		return s, errors.New("manifold: set Returns or Length, to say how far to grow the branch")
	}
	s.Offset, s.Spacing = cmp.Or(s.Offset, o.offsetAt(1e-7)), cmp.Or(s.Spacing, defaultSpacing)
	s.Angle, s.MaxPoints = cmp.Or(s.Angle, 0.3), cmp.Or(s.MaxPoints, 100_000)
	return s, nil
}

// node is the image of the seed at an offset.
type node struct {
	offset float64
	x      []float64
}

// grower builds a Curve one piece, or image of the fundamental domain, at a time.
type grower struct {
	rule
	localBranch localBranch
	settings    GrowSettings
	curve       Curve
	points      []float64
	in, out     []float64 // work space for turn
	jumps       int
	done        bool
}

func (r rule) grow(ctx context.Context, o localBranch, side float64, s GrowSettings) (Curve, error) {
	s, err := s.withDefaults(o)
	if err != nil {
		return Curve{}, err
	}
	g := grower{rule: r, localBranch: o, settings: s, in: make([]float64, r.Dim), out: make([]float64, r.Dim),
		curve: Curve{Names: r.Names, Moduli: r.Moduli, Branch: o.branch(), Multiplier: o.multiplier, Warnings: o.warnings()}}
	g.keep(node{0, o.point}, 0)
	var piece []node
	for returns := 0; !g.done; returns++ {
		if err := ctx.Err(); err != nil {
			return Curve{}, err
		}
		before := g.curve.Length
		if piece, err = g.refine(ctx, g.nextPiece(piece, side, returns), returns*o.period); err != nil {
			return Curve{}, err
		}
		switch {
		case g.done:
		case s.Returns > 0:
			g.done = returns == s.Returns
		case g.curve.Length-before <= 1e-9*before || (returns+1)*o.period > maxSteps:
			g.stop("the branch stops growing at length %.4g, as it does when it ends on an attracting point", g.curve.Length)
		}
	}
	if g.jumps > 0 {
		g.warn("%d segments are longer than Spacing: the map is discontinuous there, or stretches the seeds beyond their precision", g.jumps)
	}
	g.curve.Points = mat.NewDense(len(g.curve.Steps), r.Dim, g.points)
	return g.curve, nil
}

// nextPiece returns the coarse piece for that many returns. With a positive
// multiplier it is the image of the last piece. With a negative one that image
// lies on the other side, so the same offsets are taken with the other sign.
func (g *grower) nextPiece(last []node, side float64, returns int) []node {
	const initial = 8
	o := g.localBranch
	if last == nil {
		for i := range initial + 1 {
			last = append(last, g.image(side*g.settings.Offset*math.Pow(math.Abs(o.multiplier), float64(i)/initial), 0))
		}
		return last
	}
	// Where the branch has contracted, most of the points are no longer needed.
	widest := math.Abs(last[len(last)-1].offset-last[0].offset) / (2 * initial)
	var next []node
	previous := last[0]
	for i, n := range last {
		if 0 < i && i < len(last)-1 && math.Abs(last[i+1].offset-previous.offset) < widest && g.redundant(previous, n, last[i+1]) {
			continue
		}
		if previous = n; i > 0 && g.ctx.Err() != nil {
			break
		}
		if o.multiplier < 0 {
			next = append(next, g.image(-n.offset, returns*o.period))
			continue
		}
		x := slices.Clone(n.x)
		g.advance(x, o.period)
		next = append(next, node{n.offset, x})
	}
	return next
}

func (g *grower) redundant(a, b, c node) bool {
	length := g.distance(a.x, b.x) + g.distance(b.x, c.x)
	return length < g.settings.Spacing/100 || (length < g.settings.Spacing/2 && g.turn(a, b, c) < g.settings.Angle/4)
}

func (g *grower) image(offset float64, steps int) node {
	return node{offset, g.trace(g.localBranch, offset, steps, nil)}
}

// refine adds the piece to the curve, halving each coarse segment first. It
// works from the near end, so a curve that is cut short is still fine.
func (g *grower) refine(ctx context.Context, pending []node, steps int) ([]node, error) {
	slices.Reverse(pending)
	kept := []node{pending[len(pending)-1]} // the last piece ended here
	pending = pending[:len(pending)-1]
	for len(pending) > 0 && !g.done {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		a, b := kept[len(kept)-1], pending[len(pending)-1]
		middle := (a.offset + b.offset) / 2
		if g.coarse(kept, pending) && middle != a.offset && middle != b.offset {
			pending = append(pending, g.image(middle, steps))
			continue
		}
		pending, kept = pending[:len(pending)-1], append(kept, b)
		if g.distance(a.x, b.x) > g.settings.Spacing {
			g.jumps++
		}
		g.keep(b, steps)
	}
	return kept, nil
}

// coarse judges the segment between the tops of the two stacks.
func (g *grower) coarse(kept, pending []node) bool {
	a, b := kept[len(kept)-1], pending[len(pending)-1]
	switch length := g.distance(a.x, b.x); {
	case !(length <= g.settings.Spacing):
		return true
	case length < g.settings.Spacing/100:
		return false
	}
	return (len(kept) > 1 && g.turn(kept[len(kept)-2], a, b) > g.settings.Angle) ||
		(len(pending) > 1 && g.turn(a, b, pending[len(pending)-2]) > g.settings.Angle)
}

// turn returns the angle between the segments ab and bc.
func (g *grower) turn(a, b, c node) float64 {
	g.Displacement(g.in, b.x, a.x)
	g.Displacement(g.out, c.x, b.x)
	return math.Acos(max(-1, min(1, floats.Dot(g.in, g.out)/(norm(g.in)*norm(g.out)))))
}

func (g *grower) keep(n node, steps int) {
	c := &g.curve
	if !finite(n.x) {
		g.stop("the branch diverges after %d steps, at length %.4g", steps, c.Length)
		return
	}
	if len(g.points) > 0 {
		c.Length += g.distance(n.x, g.points[len(g.points)-g.Dim:])
	}
	g.points, c.Offsets, c.Steps = append(g.points, n.x...), append(c.Offsets, n.offset), append(c.Steps, steps)
	if g.settings.Length > 0 && c.Length >= g.settings.Length {
		g.done = true
	} else if len(c.Steps) >= g.settings.MaxPoints {
		g.stop("growth stopped at MaxPoints = %d, in return %d; raise MaxPoints or Spacing", len(c.Steps), steps/g.localBranch.period)
	}
}

func (g *grower) warn(format string, args ...any) {
	g.curve.Warnings = append(g.curve.Warnings, fmt.Sprintf(format, args...))
}

func (g *grower) stop(format string, args ...any) {
	g.warn(format, args...)
	g.done = true
}
