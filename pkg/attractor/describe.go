package attractor

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/lyapunov"
	"example.org/itinera/pkg/pattern"
	"example.org/itinera/pkg/recall"
)

const aperiodic = "aperiodic"

// describe measures the attractor that the orbit is on, which has that period or
// none. It fails if the orbit escapes meanwhile.
func (f *finder) describe(ctx context.Context, period int) (a Attractor, ok bool) {
	rows := cmp.Or(period, max(64, min(4096, 1<<18/f.dim)))
	a = Attractor{Period: period, Resolution: f.tolerance, Points: mat.NewDense(rows, f.dim, nil)}
	network, hasOutputs := f.sys.(interface{ Output() []float64 })
	if hasOutputs = hasOutputs && len(network.Output()) > 0; hasOutputs {
		a.Outputs = mat.NewDense(rows, len(network.Output()), nil)
	}
	for t := range rows {
		f.advance(ctx, 1)
		if a.Points.SetRow(t, f.x); hasOutputs {
			a.Outputs.SetRow(t, network.Output())
		}
	}
	steps := f.lifetime / 10
	if period > 0 { // a slow approach is the sign of a small exponent, which needs a long run
		steps = period * (1 + min(f.age, steps)/period)
	}
	resolution := 0.0 // a smaller exponent cannot be told from zero by a run this long
	measure := func(steps int) {
		e, err := lyapunov.Largest(ctx, f.sys, lyapunov.Settings{Transient: min(steps, 1000), Steps: steps})
		if a.Exponent, a.ExponentStdErr, resolution = e.Value, e.StdErr, 10/float64(steps); err != nil {
			a.Exponent, a.ExponentStdErr = math.NaN(), math.NaN()
		}
	}
	if a.Exponent, ok = cycleExponent(f.sys, period); !ok {
		if measure(steps); period == 0 && math.Abs(a.Exponent) < 3*a.ExponentStdErr {
			measure(10 * steps) // weak or intermittent chaos needs longer
		}
	}
	switch {
	case period == 1:
		a.Name = "fixed point"
	case period > 1:
		a.Name = fmt.Sprintf("period %d", period)
	case a.Exponent > max(resolution, 3*a.ExponentStdErr):
		a.Name, a.Chaotic = "chaos", true
	case math.Abs(a.Exponent) <= resolution:
		a.Name = "quasiperiodic"
	default:
		a.Name = aperiodic
	}
	if store, ok := f.sys.(interface{ Memories() pattern.Set }); ok && hasOutputs {
		off, on := 0.0, 1.0
		if levels, ok := f.sys.(interface{ OutputLevels() (off, on float64) }); ok {
			off, on = levels.OutputLevels()
		}
		var outputs mat.Dense
		outputs.Apply(func(_, _ int, x float64) float64 { return (x - off) / (on - off) }, a.Outputs)
		a.nameAfter(store.Memories(), &outputs)
	}
	dyn.StateTo(f.x, f.sys)
	return a, check.AllFinite("", f.x) == nil
}

// cycleExponent returns the exponent of a small map's cycle from its multipliers,
// which unlike a run is exact.
func cycleExponent(sys dyn.System, period int) (exponent float64, ok bool) {
	orbit, ok := sys.(*dyn.Orbit)
	if !ok || period == 0 || orbit.Dim() > 32 || orbit.ClockPeriod() != 1 {
		return 0, false
	}
	orbit = orbit.Clone()
	product := mat.DenseCopyOf(mat.NewDiagDense(orbit.Dim(), slices.Repeat([]float64{1}, orbit.Dim())))
	for range period {
		err := orbit.StepTangent(product)
		norm := mat.Norm(product, 1)
		if err != nil || !check.IsFinite(1/norm+norm) {
			return math.Inf(-1), err == nil && norm < 1
		}
		product.Scale(1/norm, product)
		exponent += math.Log(norm)
	}
	var eigen mat.Eigen
	if !eigen.Factorize(product, mat.EigenNone) {
		return 0, false
	}
	largest := 0.0
	for _, multiplier := range eigen.Values(nil) {
		largest = max(largest, cmplx.Abs(multiplier))
	}
	return (exponent + math.Log(largest)) / float64(period), true
}

// nameAfter sets Memory, and renames the attractor if its outputs, from 0 to 1,
// always show one memory, its reverse, or the majority of an odd number of those.
func (a *Attractor) nameAfter(memories pattern.Set, outputs *mat.Dense) {
	rows, size := outputs.Dims()
	mean, first, steady := make([]float64, size), outputs.RawRowView(0), true
	for t := range rows {
		floats.AddScaled(mean, 1/float64(rows), outputs.RawRowView(t))
		steady = steady && slices.EqualFunc(outputs.RawRowView(t), first, func(x, y float64) bool { return (x >= 0.5) == (y >= 0.5) })
	}
	var matches []recall.Match // the nearest first
	for q, memory := range memories {
		d, err := memory.Distance(mean)
		if err != nil {
			return
		}
		matches = append(matches, recall.Match{Memory: q, Reversed: size-d < d, Distance: min(d, size-d)})
	}
	if len(matches) == 0 {
		return
	}
	slices.SortStableFunc(matches, func(m, n recall.Match) int { return cmp.Compare(m.Distance, n.Distance) })
	if a.Memory = &matches[0]; !steady {
		return
	}
	name := patternName(memories, matches, first)
	if a.Period != 1 {
		name += " (" + a.Name + ")"
	}
	a.Name = name
}

func patternName(memories pattern.Set, matches []recall.Match, outputs []float64) string {
	nearest := fmt.Sprintf("memory %d", matches[0].Memory)
	if matches[0].Reversed {
		nearest = "reversed " + nearest
	}
	if matches[0].Distance == 0 {
		return nearest
	}
	for count := 3; count <= min(len(matches), 7); count += 2 {
		parts := slices.SortedFunc(slices.Values(matches[:count]), func(m, n recall.Match) int { return cmp.Compare(m.Memory, n.Memory) })
		name, votes := "mixture", make([]int, len(outputs))
		for _, m := range parts {
			sign := "+"
			if m.Reversed {
				sign = "−"
			}
			name += fmt.Sprintf(" %s%d", sign, m.Memory)
			for i, on := range memories[m.Memory].Bits {
				if on != m.Reversed {
					votes[i]++
				}
			}
		}
		if slices.EqualFunc(votes, outputs, func(v int, x float64) bool { return (2*v > count) == (x >= 0.5) }) {
			return name
		}
	}
	return fmt.Sprintf("spurious, %d from %s", matches[0].Distance, nearest)
}
