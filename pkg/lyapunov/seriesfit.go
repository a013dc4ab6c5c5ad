package lyapunov

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Heights on the divergence curve are in nats.
const (
	fewestFitted = 4
	// The fit stays this far below saturation, where the curve flattens.
	saturationMargin = 1
	// A chosen range has the least (residual + lengthReward) / rise.
	lengthReward = 0.1
	// A range shows chaos if it rises this far, and bends and ripples no more than
	// these shares of its slope and its rise.
	leastRise, mostBend, mostResidual = 1.2, 0.3, 0.03
	// A range that rises less gets a warning.
	ampleRise = 1.5
	// Noise at the foot of a range and saturation at its top tilt it without
	// bending it. The error allows for this much of the rise.
	hiddenTilt = 0.2
)

// segment is a line that is fitted to the points first to last of a curve.
type segment struct {
	first, last      int
	slope, intercept float64
	rise, residual   float64
}

// line returns the least-squares line through a range of a curve.
func (d *divergence) line(curve []float64, first, last int) segment {
	s := segment{first: first, last: last}
	steps, heights := d.steps[first:last+1], curve[first:last+1]
	s.intercept, s.slope = stat.LinearRegression(steps, heights, nil, false)
	for i, step := range steps {
		s.residual = math.Hypot(s.residual, heights[i]-s.intercept-s.slope*step)
	}
	s.residual /= math.Sqrt(float64(max(1, len(steps)-2)))
	s.rise = s.slope * (steps[len(steps)-1] - steps[0])
	return s
}

// straightest returns the rising range below saturation, from step start on, that
// best combines length and straightness.
func (d *divergence) straightest(start float64) (best segment, found bool) {
	least := math.Inf(1)
	for first := d.index(start); first < len(d.curve); first++ {
		// Running sums, since there may be half a million ranges.
		var n, x, y, xx, xy, yy float64
		for last := first; last < len(d.curve) && d.curve[last] < d.saturation-saturationMargin; last++ {
			run, height := d.steps[last]-d.steps[first], d.curve[last]-d.curve[first]
			n, x, y, xx, xy, yy = n+1, x+run, y+height, xx+run*run, xy+run*height, yy+height*height
			slope := (xy - x*y/n) / (xx - x*x/n)
			if n < fewestFitted || slope <= 0 {
				continue
			}
			residual := math.Sqrt(max(0, yy-y*y/n-slope*(xy-x*y/n)) / (n - 2))
			if score := (residual + lengthReward) / (slope * run); score < least {
				least, best.first, best.last, found = score, first, last, true
			}
		}
	}
	if !found {
		return segment{}, false
	}
	return d.line(d.curve, best.first, best.last), true
}

// index returns the first point of the curve that is not before step.
func (d *divergence) index(step float64) int {
	i, _ := slices.BinarySearch(d.steps, step-1e-6)
	return i
}

// settled returns the step from which the curve shows the dynamics. Until then a
// vector still holds coordinates that were chosen for being close. In a flow, the
// separation also takes about one turn, or four delays, to reach its direction.
func (d *divergence) settled() float64 {
	delays := d.space.Dim - 1
	if d.space.Delay > 1 {
		delays = max(delays, 4)
	}
	return float64(delays * d.space.Delay)
}

// bend returns how much steeper the first half of a range is than its second.
func (d *divergence) bend(s segment) float64 {
	half := (s.last - s.first + 1) / 2
	return d.line(d.curve, s.first, s.first+half).slope - d.line(d.curve, s.last-half, s.last).slope
}

// stdErr returns the error of a range's slope.
func (d *divergence) stdErr(s segment) float64 {
	var slopes [stretches]float64
	for k, part := range d.parts {
		slopes[k] = d.line(part, s.first, s.last).slope
	}
	// Each pair joins two stretches, which doubles the variance of their mean.
	scatter := stat.StdDev(slopes[:], nil) * math.Sqrt(2.0/stretches)
	return floats.Norm([]float64{scatter, d.bend(s) / 2, hiddenTilt / (d.steps[s.last] - d.steps[s.first])}, 2)
}

// objection says why a range is no sign of chaos, or is empty if it is one.
func (d *divergence) objection(s segment) string {
	switch {
	case s.rise < leastRise:
		return fmt.Sprintf("neighbours part only by a factor of %.2g, where chaos needs %.2g", math.Exp(s.rise), math.Exp(leastRise))
	case math.Abs(d.bend(s)) > mostBend*s.slope || s.residual > mostResidual*s.rise:
		return "the curve is not straight"
	case d.unrelated(int(d.steps[s.last]))-d.unrelated(int(d.steps[s.first])) > s.rise/2:
		return "unrelated points part too, because the whole series grows"
	case s.slope <= 3*d.stdErr(s):
		return "the slope is within three errors of zero"
	case slices.Max(d.curve[:s.first+1]) > d.curve[s.first]+s.rise/3:
		return "neighbours part only after they have come together again"
	case s.last-s.first+1 < fewestFitted:
		return "there are too few points to show that the curve is straight"
	}
	lag, logDistance := d.closestReturn(max(d.space.MeanPeriod(), int(d.steps[s.last])))
	if logDistance < d.curve[s.last] {
		return fmt.Sprintf("neighbours part, but the whole series nearly repeats after %d samples", lag)
	}
	return ""
}

// fit sets the estimate and the verdict.
func (r *SeriesResult) fit(d *divergence) error {
	const advice = "x is noise or regular motion, or else too short or noisy to show its chaos"
	settings := &r.Settings
	if d.copied > 0.5 {
		r.warn("%.0f%% of the delay vectors have exact copies, which were passed over; "+
			"x is periodic, rounded, or holds the same stretch twice", 100*d.copied)
	}
	from, chosen := settings.FitFrom/settings.Interval, settings.FitTo == 0
	var s segment
	if chosen {
		var found bool
		if s, found = d.straightest(cmp.Or(from, d.settled())); !found {
			r.warn("no chaos is claimed: the curve has no straight, rising range below saturation; %s", advice)
			return nil
		}
	} else {
		first, end := d.index(from), d.index(settings.FitTo/settings.Interval+1e-3)
		if end-first < 2 {
			return fmt.Errorf("FitFrom and FitTo enclose %d of the curve's points; they are in the units of Interval, and need at least 2", end-first)
		}
		s = d.line(d.curve, first, end-1)
	}
	objection := d.objection(s)
	if r.Chaotic = objection == ""; !r.Chaotic {
		if chosen {
			r.warn("no chaos is claimed: in the straightest rising range, from %.4g to %.4g, %s; %s", r.Times[s.first], r.Times[s.last], objection, advice)
			return nil
		}
		r.warn("no chaos is claimed: from FitFrom to FitTo, %s", objection)
	}
	if r.Chaotic && s.rise < ampleRise {
		r.warn("the straight range is short, since neighbours part only by a factor of %.2g along it; "+
			"record for longer, and test against surrogates", math.Exp(s.rise))
	}
	if r.Chaotic && s.first < d.index(d.settled()) {
		r.warn("the range begins before time %.4g, and until then filtered noise can give a straight curve too; "+
			"raise FitFrom, or test against surrogates", d.settled()*settings.Interval)
	}
	r.Value, r.StdErr = s.slope/settings.Interval, d.stdErr(s)/settings.Interval
	r.Intercept = s.intercept + math.Log(d.space.Unit)
	settings.FitFrom, settings.FitTo = r.Times[s.first], r.Times[s.last]
	return nil
}

func (r *SeriesResult) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}
