package bifurcation

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/shooting"
	"example.org/itinera/pkg/internal/solve"
)

const (
	// The amplitude of a subharmonic rises from leastAmplitude by amplitudeRatio.
	leastAmplitude, amplitudeRatio = 1e-6, 1.5
	// phases is the number of orbits that are tried round a resonance.
	phases = 32
)

// subharmonics is the orbits that go several laps round a cycle before they close.
// They branch off where a multiplier is a root of unity. With two parameters free
// they form a surface, on which two linear constraints fix a point: one is the
// amplitude, and the other the phase or, for two laps, the place along the flip curve.
//
// A curve of their bifurcations is singular at the tip, where the amplitude is 0.
// So it is started at the least amplitude at which its test function stands clear
// of rounding. That needs no normal form of codimension 2, and serves every order.
type subharmonics struct {
	*family
	laps     int
	tip      Point
	origin   []float64 // the tip's orbit, repeated, and its parameters
	axes     [2][]float64
	scale    []float64
	settings CurveSettings
}

// newSubharmonics returns those of the tip, which meets the condition c at x.
func newSubharmonics(tip Point, c *condition, x []float64, laps int, s CurveSettings) (*subharmonics, error) {
	if err := shooting.CheckPeriod("the period of the new orbit", laps*c.Period, c.Dim); err != nil {
		return nil, err
	}
	repeated := func(x []float64) []float64 {
		return append(slices.Repeat(x[:c.Size()], laps), x[c.Size():c.Size()+2]...)
	}
	h := &subharmonics{family: c.withPeriod(laps * c.Period), laps: laps, tip: tip, origin: repeated(x), settings: s}
	trace, err := h.curveTrace(h.origin, s)
	if err != nil {
		return nil, err
	}
	h.scale = trace.Scale
	c.solveRight(x, c.multiplier(x))
	turn := complex(h.size/solve.MaxNorm(c.v[:len(c.v)-c.parts]), 0)
	for range laps {
		for k := range c.Period {
			for _, z := range c.vector(c.v, k) {
				h.axes[0], h.axes[1] = append(h.axes[0], real(z*turn)), append(h.axes[1], imag(z*turn))
			}
		}
		turn *= c.multiplier(x)
	}
	h.axes[0], h.axes[1] = append(h.axes[0], 0, 0), append(h.axes[1], 0, 0)
	if laps == 2 {
		tangent := c.newFinder(c.metric(h.scale[h.Size():]...)).tangent(x)
		if tangent == nil {
			return nil, h.failure("the flip curve has no tangent")
		}
		h.axes[1] = repeated(tangent)
	}
	return h, nil
}

func (h *subharmonics) failure(reason string) error {
	return fmt.Errorf("cannot start the curves of period %d at %s = %.8g: %w", h.Period, h.tip.Param, h.tip.Value,
		&dyn.ConvergenceError{Reason: reason, Iterate: h.origin, Residual: h.Residual(h.origin)})
}

// resolved returns the size from which a test function is trusted to start a curve.
func (h *subharmonics) resolved(kind Kind) float64 {
	if h.laps == 4 || kind == NeimarkSacker { // two multipliers may be near 1, which blurs their eigenvectors
		return math.Cbrt(h.rounding())
	}
	return math.Sqrt(h.rounding())
}

// moved returns x plus those multiples of the axes.
func (h *subharmonics) moved(x []float64, first, second float64) []float64 {
	x = floats.AddScaledTo(make([]float64, len(x)), x, first, h.axes[0])
	return floats.AddScaledTo(x, x, second, h.axes[1])
}

// solve returns the orbit that lies as far along each axis as guess does.
func (h *subharmonics) solve(guess []float64) (sample, bool) {
	root, err := solve.Newton(h.Context, func(f []float64, jac *solve.Matrix, x []float64) {
		h.Evaluate(f, jac, x)
		for i, axis := range h.axes {
			row := h.Size() + i
			f[row] = 0
			for j, v := range axis {
				weight := v / (h.scale[j] * h.scale[j])
				if f[row] += weight * (x[j] - guess[j]); jac != nil {
					jac.Add(row, j, weight)
				}
			}
		}
	}, guess, h.newton)
	if err != nil {
		return sample{}, false
	}
	p, err := h.point(root.X)
	return sample{Point: p, x: root.X}, err == nil
}

// test changes sign where s is a fold or, for the other kind, a Neimark-Sacker
// point or a neutral saddle.
func (s sample) test(kind Kind) float64 {
	if kind == Fold {
		return realTest(s.Cycle.Multipliers, 1)
	}
	value, _ := pairTest(s.Cycle.Multipliers)
	return value
}

// alongFlip returns two doubled orbits of one amplitude, the nearest to the tip
// between which the test changes sign.
func (h *subharmonics) alongFlip(kind Kind) ([]sample, error) {
	for amplitude := leastAmplitude; amplitude < 1; amplitude *= amplitudeRatio {
		a, b := h.nearestChange(kind, amplitude)
		if a.x != nil && max(math.Abs(a.test(kind)), math.Abs(b.test(kind))) >= h.resolved(kind) {
			return []sample{a, b}, nil
		}
	}
	return nil, h.failure(fmt.Sprintf("no doubled orbit near it is clearly a %v, so the point may be degenerate", kind))
}

// nearestChange looks both ways from the tip, in steps that double.
func (h *subharmonics) nearestChange(kind Kind, amplitude float64) (a, b sample) {
	step := amplitude * amplitude / 10
	centre, ok := h.solve(h.moved(h.origin, amplitude, step/math.Pi))
	for ends := [2]sample{centre, centre}; ok && step < min(0.05, 1000*amplitude); step *= 2 {
		for side, end := range ends {
			if ends[side], ok = h.solve(h.moved(end.x, 0, float64(2*side-1)*step)); !ok {
				break
			}
			if end.test(kind)*ends[side].test(kind) <= 0 {
				return end, ends[side]
			}
		}
	}
	return sample{}, sample{}
}

// ring returns orbits of one amplitude, over the phases after which they repeat.
func (h *subharmonics) ring() ([]sample, error) {
	ring := make([]sample, phases+1)
	for amplitude := leastAmplitude; amplitude < 2; amplitude *= amplitudeRatio {
		largest, whole := 0.0, true
		for i, last := range ring {
			sin, cos := math.Sincos(2 * math.Pi * (float64(i) + 1/math.Pi) / float64(phases*h.laps))
			guess := h.moved(h.origin, amplitude*cos, amplitude*sin)
			if last.x != nil { // what the last orbit had beyond the linear part is quadratic
				beyond := floats.SubTo(make([]float64, len(guess)), last.x, solve.Between(h.origin, guess, 1/amplitudeRatio))
				floats.AddScaled(guess, amplitudeRatio*amplitudeRatio, beyond)
			}
			var ok bool
			if ring[i], ok = h.solve(guess); !ok {
				ring[i], whole = sample{}, false
				continue
			}
			largest = max(largest, math.Abs(ring[i].test(Fold)))
		}
		if whole && largest >= h.resolved(Fold) {
			return ring, nil
		}
	}
	return nil, h.failure("at no amplitude do the orbits' multipliers stand clear of 1, so the tongue is too narrow to resolve")
}

// curves follows a curve of that kind from each change of sign along the orbits.
func (h *subharmonics) curves(kind Kind, orbits []sample) (curves []Curve, err error) {
	for i, b := range orbits[1:] {
		a := orbits[i]
		if (a.test(kind) < 0) == (b.test(kind) < 0) {
			continue
		}
		for range bisections {
			middle, ok := h.solve(solve.Between(a.x, b.x, 0.5))
			if !ok {
				break
			}
			if (middle.test(kind) < 0) == (a.test(kind) < 0) {
				a = middle
			} else {
				b = middle
			}
		}
		critical := nearestMultiplier(a.Cycle.Multipliers, 1)
		if kind == NeimarkSacker {
			if _, critical = pairTest(a.Cycle.Multipliers); critical < 0 {
				continue
			}
		}
		curve, failure := h.outwards(newCondition(h.family, a.x, kind, kind.nearest(a.Cycle.Multipliers[critical]), eigenvector(a.Cycle, critical)))
		if err = cmp.Or(err, failure); len(curve.Points) > 0 {
			curves = append(curves, curve)
		}
	}
	return curves, err
}

// outwards follows the condition from x, away from the tip.
func (h *subharmonics) outwards(c *condition, x []float64) (Curve, error) {
	for i, value := range x[h.Size():][:2] {
		if value < h.settings.Lower[i] || value > h.settings.Upper[i] {
			return Curve{}, h.failure("they leave the range before they can be resolved; widen Lower and Upper")
		}
	}
	trace, err := c.curveTrace(x, h.settings)
	if err != nil {
		return Curve{}, err
	}
	gap := solve.MaxNorm(h.splitting(x, h.laps))
	trace.Step, trace.Direction = min(gap/h.size, trace.MaxStep)/8, make([]float64, len(x))
	floats.SubTo(trace.Direction[:h.Size()], x[:h.Size()], h.origin[:h.Size()])
	widest := gap
	nextTip := merger{h.laps, func(now float64) bool {
		widest = max(widest, now)
		return now < max(0.9*gap, min(1e-3*h.size, widest/30))
	}}
	l, err := runLegs(trace, 1, h.settings.Progress, func(trace solve.TraceSettings, stepped func()) (path, error) {
		return c.follow(x, trace, nextTip, stepped)
	})
	curve := c.newCurve(l, trace.Scale)
	if len(curve.Points) > 0 {
		curve.Points = slices.Insert(curve.Points, 0, h.tip)
		curve.X, curve.Y = slices.Insert(curve.X, 0, h.origin[h.Size()]), slices.Insert(curve.Y, 0, h.origin[h.Size()+1])
		if math.Hypot((curve.X[1]-curve.X[0])/h.scale[h.Size()], (curve.Y[1]-curve.Y[0])/h.scale[h.Size()+1]) > max(trace.MaxStep, defaultMaxStep) {
			curve.Warnings = append(curve.Warnings, fmt.Sprintf("rounding hides the curve from its tip to %s = %.8g, so its first step is long", curve.XParam, curve.X[1]))
		}
	}
	return curve, err
}
