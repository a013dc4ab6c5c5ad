package bifurcation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"example.org/itinera/pkg/internal/solve"
)

// meetings has the curves of the point's own period that meet at each kind of
// special point, if there is more than one.
var meetings = map[Kind][]Kind{
	Resonance1To1: {Fold, NeimarkSacker}, Resonance1To2: {Flip, NeimarkSacker}, FoldFlip: {Fold, Flip},
	FoldNeimarkSacker: {Fold, NeimarkSacker}, FlipNeimarkSacker: {Flip, NeimarkSacker},
}

// CurvesFrom follows the curves that leave one of a curve's Special points, other
// than the one that it was found on:
//
//	GeneralizedFlip      the fold of twice the period
//	Resonance1To1        the fold or the Neimark-Sacker curve
//	Resonance1To2        the flip or the Neimark-Sacker curve
//	Resonance1To4        the two folds of four times the period, and its Neimark-Sacker curves
//	FoldFlip             the fold or the flip
//	FoldNeimarkSacker    the fold or the Neimark-Sacker curve
//	FlipNeimarkSacker    the flip or the Neimark-Sacker curve
//	DoubleNeimarkSacker  the curve of the other pair
//
// Wherever a multiplier is −1 beside another on the unit circle, the Neimark-Sacker
// curve of twice the period follows too. It and the curves of a 1:4 resonance exist
// in some maps only. No curve of cycles leaves the other kinds of point.
//
// The first of the Points of a curve of a longer period is p itself. The next is
// the nearest that rounding allows. If a curve cannot be followed, CurvesFrom returns
// what it has along with the error.
func CurvesFrom(ctx context.Context, p Point, xParam, yParam string, s CurveSettings) ([]Curve, error) {
	if p.Kind < Cusp || p.Kind > DoubleNeimarkSacker || p.foundOn == Regular {
		return nil, fmt.Errorf("bifurcation: the point is a %v; CurvesFrom needs one of the Special points of a Curve", p.Kind)
	}
	f, x, err := newFamily(ctx, p.Map, p.Cycle, s.Tolerance, xParam, yParam)
	if err == nil {
		_, err = f.curveTrace(x, s)
	}
	if err != nil {
		return nil, prefixed(ctx, err)
	}
	p.Param, p.Value = xParam, x[f.Size()]
	// on returns the condition of one of the multipliers that are on the unit circle.
	on := func(kind Kind) (*condition, []float64, error) {
		return p.as(kind).condition(ctx, s.Tolerance, xParam, yParam)
	}
	others := slices.DeleteFunc(slices.Clone(meetings[p.Kind]), func(kind Kind) bool { return kind == p.foundOn })
	if p.Kind == DoubleNeimarkSacker {
		others = []Kind{NeimarkSacker}
	}
	var curves []Curve
	for _, kind := range others {
		var curve Curve
		if curve, err = p.ownPeriod(kind, on, s); len(curve.Points) > 0 {
			curves = append(curves, curve)
		}
	}
	longer, longerErr := p.longerPeriods(on, s)
	return append(curves, longer...), prefixed(ctx, errors.Join(err, longerErr))
}

// as returns the special point p as a bifurcation of codimension 1. Of two complex
// pairs on the unit circle, it takes the one that p was not found by.
func (p Point) as(kind Kind) Point {
	multipliers := p.Cycle.Multipliers
	p.Critical = argMin(len(multipliers), func(i int) float64 {
		mu := multipliers[i]
		if kind == NeimarkSacker && (imag(mu) <= almostReal || (p.Kind == DoubleNeimarkSacker && i == p.Critical)) {
			return math.Inf(1)
		}
		return cmplx.Abs(mu - kind.nearest(mu))
	})
	p.Kind = kind
	return p
}

// ownPeriod follows the curve of that kind and of p's period.
func (p Point) ownPeriod(kind Kind, on func(Kind) (*condition, []float64, error), s CurveSettings) (Curve, error) {
	resonant := kind == NeimarkSacker && (p.Kind == Resonance1To1 || p.Kind == Resonance1To2)
	if resonant {
		kind = p.foundOn
	}
	c, x, err := on(kind)
	switch {
	case err != nil:
		return Curve{}, err
	case resonant: // the curve is singular at p, so it starts at a small angle
		mu := cmplx.Rect(1, math.Abs(p.Angle-10*minAngle))
		c, x = newCondition(c.family, x, NeimarkSacker, mu, c.row)
		if x, err = c.atAngle(x); err != nil {
			return Curve{}, fmt.Errorf("found no Neimark-Sacker point beside the %v: %w", p.Kind, err)
		}
	case kind == Fold && c.isBranchPoint(x):
		return Curve{}, fmt.Errorf("the multiplier of 1 at this %v is that of a branch point, whose curve cannot be followed", p.Kind)
	}
	return c.curve(x, s)
}

// atAngle returns the Neimark-Sacker point near x that has the angle in x.
func (c *condition) atAngle(x []float64) ([]float64, error) {
	curve := solve.Curve{System: c.evaluate, Newton: c.newton, Scale: c.metric(1, 1, 1)}
	root, err := curve.Cut(c.Context, x, append(make([]float64, len(x)-1), 1))
	return root.X, public(err)
}

// longerPeriods follows the curves of twice or four times p's period.
func (p Point) longerPeriods(on func(Kind) (*condition, []float64, error), s CurveSettings) ([]Curve, error) {
	parent, laps, kind := Flip, 2, NeimarkSacker
	switch p.Kind {
	case GeneralizedFlip:
		kind = Fold
	case Resonance1To4:
		parent, laps = NeimarkSacker, 4
	case Resonance1To2, FoldFlip, FlipNeimarkSacker:
	default:
		return nil, nil
	}
	c, x, err := on(parent)
	if err != nil {
		return nil, err
	}
	h, err := newSubharmonics(p, c, x, laps, s)
	if err != nil {
		return nil, err
	}
	if laps == 4 {
		return h.aroundResonance(Fold, NeimarkSacker)
	}
	orbits, err := h.alongFlip(kind)
	if err != nil {
		return nil, err
	}
	return h.curves(kind, orbits)
}

// aroundResonance follows the curves of those kinds that cross a ring of orbits.
func (h *subharmonics) aroundResonance(kinds ...Kind) (all []Curve, err error) {
	ring, err := h.ring()
	if err != nil {
		return nil, err
	}
	for _, kind := range kinds {
		curves, failure := h.curves(kind, ring)
		all, err = append(all, curves...), errors.Join(err, failure)
	}
	return all, err
}

// Tongue follows the two edges of the Arnold tongue of rotation number p/q, from
// each place where a Neimark-Sacker curve has the angle 2πp/q. They are folds of q
// times the curve's period. The fraction is in lowest terms and below 1/2, and q is
// from 5 to 1000; [CurvesFrom] serves the strong resonances.
//
// The first of each edge's Points is the tip, a Neimark-Sacker point. The next is
// the nearest that rounding allows, which is farther for a greater q. If an edge
// cannot be followed, Tongue returns what it has along with the error.
func Tongue(ctx context.Context, c Curve, p, q int, s CurveSettings) ([]Curve, error) {
	if q < 5 || q > 1000 || p < 1 || p > (q-1)/2 || big.NewRat(int64(p), int64(q)).Num().Int64() != int64(p) {
		return nil, fmt.Errorf("bifurcation: the rotation number is %d/%d; it must be in lowest terms, between 0 and 1/2, with q from 5 to 1000", p, q)
	}
	points := slices.DeleteFunc(slices.Clone(c.Points), func(p Point) bool { return p.Kind != NeimarkSacker })
	if len(points) < 2 {
		return nil, errors.New("bifurcation: Tongue needs a Neimark-Sacker curve, from FollowCurve or CurvesFrom")
	}
	var edges []Curve
	var errs []error
	angle, least, most := 2*math.Pi*float64(p)/float64(q), math.Pi, 0.0
	for i, b := range points {
		if least, most = min(least, b.Angle), max(most, b.Angle); i > 0 && (points[i-1].Angle < angle) != (b.Angle < angle) {
			curves, err := b.tongue(ctx, angle, q, c.XParam, c.YParam, s)
			edges, errs = append(edges, curves...), append(errs, err)
		}
	}
	if errs == nil {
		errs = append(errs, fmt.Errorf("the curve's rotation numbers run from %.4g to %.4g, and do not pass %d/%d", least/(2*math.Pi), most/(2*math.Pi), p, q))
	}
	return edges, prefixed(ctx, errors.Join(errs...))
}

// tongue follows the edges of the tongue whose tip is near p, at that angle.
func (p Point) tongue(ctx context.Context, angle float64, laps int, xParam, yParam string, s CurveSettings) ([]Curve, error) {
	c, x, err := p.condition(ctx, s.Tolerance, xParam, yParam)
	if err != nil {
		return nil, err
	}
	x[len(x)-1] = angle
	if x, err = c.atAngle(x); err != nil {
		return nil, fmt.Errorf("found no tip near %s = %.8g: %w; follow the curve with a lower MaxStep", p.Param, p.Value, err)
	}
	tip, err := c.bifurcation(x)
	if err != nil {
		return nil, err
	}
	h, err := newSubharmonics(tip.Point, c, x, laps, s)
	if err != nil {
		return nil, err
	}
	edges, err := h.aroundResonance(Fold)
	if err == nil && len(edges) == 0 {
		err = h.failure("no orbit round the tip is a fold")
	}
	return edges, err
}
