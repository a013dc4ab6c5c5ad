package dimension

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A scaling range spans two octaves, and starts from four boxes, less rounding.
const minOctaves, minEntropy = 1.99, 1.38

// estimate is a Result in the making: a curve, and what is known of its quality.
type estimate struct {
	Result
	cloud    *cloud
	order    float64 // q, which is 2 for a correlation sum
	rows     int
	distinct int       // the number of different points, or 0 if they are too many to count
	repeats  bool      // many pairs of points coincide
	bias     []float64 // how far each entropy may fall short
	censuses []census  // nil for a correlation sum
	noise    float64   // the error of a correlation slope due to the finite number of points
	resolved int       // the number of scales, from the largest, with enough points
	pairs    *pairs    // nil for box counting
	x        []float64 // ln(1/ε)
	ripple   float64
}

// span is the scales first to last of the curve.
type span struct{ first, last int }

func (s span) of(values []float64) []float64 { return values[s.first : s.last+1] }

func (e *estimate) width(s span) float64 { return e.x[s.last] - e.x[s.first] }

func (e *estimate) octaves(s span) float64 { return e.width(s) / math.Ln2 }

func (e *estimate) line(s span) (intercept, slope float64) {
	return stat.LinearRegression(s.of(e.x), s.of(e.Curve.Entropies), nil, false)
}

func (e *estimate) slope(s span) float64 {
	_, slope := e.line(s)
	return slope
}

// scatter returns the standard error of the slope if the curve wanders about
// its line as a random walk does. The regression's own standard error would be
// far too small: it takes the residuals to be independent.
func (e *estimate) scatter(s span) float64 {
	if s.last-s.first < 2 {
		return 0
	}
	intercept, slope := e.line(s)
	squares := 0.0
	for k := s.first; k <= s.last; k++ {
		residual := e.Curve.Entropies[k] - intercept - slope*e.x[k]
		squares += residual * residual
	}
	// A few points can be in line by chance, so the whole curve sets a floor.
	return max(math.Sqrt(15*squares/float64(s.last-s.first-1)), e.ripple) / e.width(s)
}

// setAbscissae fills in x, and the ripple: the median distance of a resolved
// entropy from the chord of its neighbours, doubled for the two ends of a fit.
func (e *estimate) setAbscissae() {
	for _, scale := range e.Curve.Scales {
		e.x = append(e.x, -logScale(scale))
	}
	var gaps []float64
	for k, h := 1, e.Curve.Entropies; k+1 < e.resolved; k++ {
		if h[k-1] >= minEntropy {
			along := (e.x[k] - e.x[k-1]) / (e.x[k+1] - e.x[k-1])
			gaps = append(gaps, math.Abs(h[k]-h[k-1]-along*(h[k+1]-h[k-1])))
		}
	}
	if slices.Sort(gaps); len(gaps) > 0 {
		e.ripple = 2 * gaps[(len(gaps)-1)/2]
	}
}

// outline returns the order of the error in the slope that the set's edge
// causes. The share of the boxes that are on the edge is about one over the
// number across, which is exp(H/D).
func (e *estimate) outline(s span) float64 {
	slope := e.slope(s)
	if slope <= 0 {
		return 0
	}
	return slope * math.Exp(-e.Curve.Entropies[s.first]/slope) / e.width(s)
}

// drift returns the change of slope from the coarse half of s to the fine one.
func (e *estimate) drift(s span) float64 {
	if s.last-s.first < 2 {
		return 0
	}
	return e.slope(span{(s.first + s.last) / 2, s.last}) - e.slope(span{s.first, (s.first + s.last + 1) / 2})
}

// uncertainty is the part of StdErr that the fitted range itself shows. Its
// weights are empirical.
func (e *estimate) uncertainty(s span) float64 {
	return floats.Norm([]float64{e.scatter(s), e.drift(s) / 2, e.outline(s) / 3, e.bias[s.last] / e.width(s)}, 2)
}

// choose returns the scaling range: the run of resolved scales that is
// straightest for its length, and farthest from the set's outline. Length is
// measured by the growth of the entropy, so that the flat stretch between
// far-apart clusters counts for nothing.
func (e *estimate) choose() (best span, found bool) {
	const tolerance = 0.02 // of the slope; a range gains little by being straighter
	h, bestScore := e.Curve.Entropies, math.Inf(1)
	for first := range e.resolved {
		for last := first + 2; last < e.resolved && h[first] >= minEntropy; last++ {
			s := span{first, last}
			if e.octaves(s) < minOctaves || h[last] <= h[first] {
				continue
			}
			doubt := math.Hypot(e.uncertainty(s), e.outline(s)) / e.slope(s)
			if score := (doubt + tolerance) / math.Sqrt(h[last]-h[first]); score < bestScore {
				best, bestScore, found = s, score, true
			}
		}
	}
	return best, found
}

// finish fits the curve.
func (e *estimate) finish(ctx context.Context, s Settings) (Result, error) {
	e.setAbscissae()
	// A radius without a pair has no entropy.
	usable := len(e.x)
	if i := slices.Index(e.Curve.Counts, 0); i >= 0 {
		usable = i
		e.warn("no pair of points is closer than %.3g, so the fit leaves out that radius and any below it; use larger Scales or more points",
			e.Curve.Scales[i])
	}
	switch {
	case s.Lower > 0 || s.Upper > 0:
		fitted, err := e.between(s.Lower, s.Upper)
		if err != nil {
			return Result{}, err
		}
		e.fitGiven(span{fitted.first, min(fitted.last, usable-1)})
	case len(s.Scales) > 0:
		e.fitGiven(span{0, usable - 1})
	default:
		e.fitChosen(usable)
	}
	if !math.IsNaN(e.Value) {
		e.warnIfCoarse(ctx)
	}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	return e.Result, nil
}

func (e *estimate) between(lower, upper float64) (span, error) {
	const slack = 1 + 1e-9
	scales := e.Curve.Scales
	s := span{0, len(scales) - 1}
	for upper > 0 && s.first < len(scales) && scales[s.first] > upper*slack {
		s.first++
	}
	for s.last >= 0 && scales[s.last]*slack < lower {
		s.last--
	}
	if s.last <= s.first {
		return s, fmt.Errorf("dimension: Lower and Upper enclose fewer than two scales; the curve runs from %.3g to %.3g",
			scales[len(scales)-1], scales[0])
	}
	return s, nil
}

func (e *estimate) fitGiven(s span) {
	if !e.fit(s) {
		return
	}
	if s.last >= e.resolved {
		e.warn("%d points are too few for scales of %.3g and below; use more points or larger scales",
			e.rows, e.Curve.Scales[max(e.resolved, s.first)])
	}
	if s.last == s.first+1 {
		e.warn("two scales cannot show whether the curve is straight, so StdErr is too small; fit at least three")
	}
	e.judge(s)
}

func (e *estimate) fitChosen(usable int) {
	if e.isFiniteSet() {
		// The curve ends flat.
		last := len(e.x) - 1
		e.Lower, e.Upper, e.Intercept = e.Curve.Scales[last], e.Curve.Scales[max(0, last-2)], e.Curve.Entropies[last]
		return
	}
	s, found := e.choose()
	if !found {
		// The best that can be done is the last two octaves that are resolved.
		s.last = min(max(e.resolved-1, 1), usable-1)
		for s.first = max(0, s.last-1); s.first > 0 && e.octaves(s) < minOctaves; {
			s.first--
		}
	}
	if !e.fit(s) {
		return
	}
	if e.repeats || e.distinct > 0 && e.rows >= finiteRepeats*e.distinct {
		e.warn("many points coincide, as in rounded data or a periodic orbit; Value describes the scales above %.3g, and on the smallest the dimension is 0", e.Lower)
	}
	if !found {
		advice := "use more points"
		if e.pairs == nil {
			advice += ", or Correlation, which needs fewer"
		}
		e.warn("no scaling range was found: %d points are too few for this set, or most of them lie in a few spots; %s", e.rows, advice)
		return
	}
	e.judge(s)
	e.warnOfOtherSlopes(s)
}

// fit sets the line and its errors, and reports whether there is one.
func (e *estimate) fit(s span) bool {
	if s.last <= s.first {
		nan := math.NaN()
		e.Value, e.StdErr, e.Intercept, e.Lower, e.Upper = nan, nan, nan, nan, nan
		e.warn("a slope needs two usable scales, so Value is NaN; use more scales or more points")
		return false
	}
	e.Intercept, e.Value = e.line(s)
	e.Value = max(e.Value, 0)
	e.Lower, e.Upper, e.StdErr = e.Curve.Scales[s.last], e.Curve.Scales[s.first], math.Hypot(e.uncertainty(s), e.unconverged(s))
	if e.pairs == nil {
		return true
	}
	h := make([]float64, len(e.x))
	slope := func(g *grouped, omitted int) float64 {
		for k := s.first; k <= s.last; k++ {
			_, sum := g.sum(k, omitted)
			h[k] = -math.Log(sum)
		}
		_, slope := stat.LinearRegression(s.of(e.x), s.of(h), nil, false)
		return slope
	}
	// The jackknife leaves out references, but not their part as neighbours.
	// That doubles the error, except for what is due to the draw.
	e.SamplingErr = e.pairs.drawError(slope)
	e.noise = max(e.pairs.blocks.jackknife(slope)*math.Sqrt(4-3*e.pairs.unseen), e.SamplingErr)
	e.StdErr = math.Hypot(e.StdErr, e.noise)
	return true
}

// judge warns of a fit that should not be trusted.
func (e *estimate) judge(s span) {
	limit := 0.1
	if e.pairs != nil {
		limit = 0.15 // a short series has a large error that is nonetheless well known
	}
	if e.uncertainty(s) > max(0.1*e.Value, 0.02) || e.StdErr > max(limit*e.Value, 0.02) {
		e.warn("the slope from %.3g to %.3g is uncertain by over a tenth: the points are too few, or the set does not scale there; look at the curve",
			e.Lower, e.Upper)
	}
	if e.pairs == nil {
		return
	}
	// In a short series, so many rows are adjacent that they prove nothing.
	share := float64(e.pairs.adjacent[s.last]) / float64(e.Curve.Counts[s.last])
	if share > 0.25+2*nextRows/float64(e.rows) {
		e.warn("%.0f%% of the closest pairs are also close in the order of the rows; if that is time, raise Theiler", 100*share)
	}
}
