package control

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/expr"
)

// Pyragas is delayed feedback of a map. It adds to the next state the signal
//
//	F(t) = Gain·(x(t) − x(t−Delay)) + Memory·F(t−Delay),
//
// which vanishes on any cycle whose period divides Delay. So it needs no knowledge
// of where the cycle is. [Pyragas.Check] says whether it holds a given one.
//
// The method is from Pyragas, Phys. Lett. A 170 (1992) 421, and the extended form,
// with Memory, from Socolar, Sukow and Gauthier, Phys. Rev. E 50 (1994) 3245. This
// is our reading of them; the papers were not at hand.
type Pyragas struct {
	// Gain, and Memory, which lies between −1 and 1, become the parameters "gain"
	// and "memory" of the controlled map.
	Gain, Memory float64
	// Delay is a number of steps, at least 1.
	Delay int
	// Coordinates lists those that are fed back, each on itself. nil means all.
	Coordinates []int
	// Limit, unless it is 0, is the largest push on a coordinate. Where F would
	// pass it there is no push, so that the orbit is not thrown off its attractor.
	Limit float64
}

// pyragasLaw keeps s(t) = (1−Memory)·x(t) + Memory·s(t−Delay) for the last Delay
// steps, latest first. Then F(t) = Gain·(x(t) − s(t−Delay)), with no state of its own.
type pyragasLaw struct {
	free  dyn.Map // with its derivatives
	fed   []int
	limit float64
	// dim is that of the controlled map, and oldest is where s(t−Delay) begins.
	dim, oldest int
}

func (f Pyragas) law(m dyn.Map) (*pyragasLaw, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	var memory error
	if !(math.Abs(f.Memory) < 1) {
		memory = fmt.Errorf("Pyragas.Memory is %v; it must be above −1 and below 1", f.Memory)
	}
	fed := slices.Clone(f.Coordinates)
	for i := 0; f.Coordinates == nil && i < m.Dim; i++ {
		fed = append(fed, i)
	}
	dim := m.Dim + f.Delay*len(fed)
	return &pyragasLaw{m.WithDerivatives(), fed, orInf(f.Limit), dim, dim - len(fed)}, check.First("control",
		check.Finite("Pyragas.Gain", f.Gain), memory, check.NonNegative("Pyragas.Limit", f.Limit),
		checkIndices("Pyragas.Coordinates", f.Coordinates, m.Dim),
		check.Positive("Pyragas.Delay", f.Delay), check.AtMost("Pyragas.Delay", f.Delay, maxDim),
		check.AtMost("Map.Dim, with Pyragas.Delay past values of each of the Coordinates,", dim, maxDim))
}

// Map implements [MapController]. After the coordinates of m come those fed back
// as they were 1 step ago, then 2, and so on to Delay. With Memory, each of these
// is an average over earlier periods too.
func (f Pyragas) Map(m dyn.Map) (dyn.Map, error) {
	law, err := f.law(m)
	if err != nil {
		return dyn.Map{}, err
	}
	c, err := enlarged(m, dyn.Param{Name: "gain", Value: f.Gain}, dyn.Param{Name: "memory", Value: f.Memory})
	if err != nil {
		return dyn.Map{}, err
	}
	for age := 1; age <= f.Delay; age++ {
		for _, i := range law.fed {
			if c.Names = append(c.Names, fmt.Sprintf("%s(t−%d)", m.Name(i), age)); m.Moduli != nil {
				c.Moduli = append(c.Moduli, m.Moduli[i])
			}
		}
	}
	c.Dim, c.Func, c.Jacobian = law.dim, law.step, law.jacobian
	return compiled(c, m, law.equations), nil
}

// Start implements [MapController]. Control begins Delay free steps after x, when
// there is a past to compare with.
func (f Pyragas) Start(m dyn.Map, x []float64) ([]float64, error) {
	law, err := f.law(m)
	if err != nil {
		return nil, err
	}
	orbit, err := m.Start(x)
	if err != nil {
		return nil, err
	}
	past := make([][]float64, f.Delay+1)
	for k := range past {
		past[k] = orbit.State()
		orbit.Step()
	}
	return law.state(past, f.Delay), nil
}

// state returns the controlled map's state at points[now], counting round the list.
func (l *pyragasLaw) state(points [][]float64, now int) []float64 {
	state := slices.Clone(points[now])
	for len(state) < l.dim {
		now = (now + len(points) - 1) % len(points)
		for _, i := range l.fed {
			state = append(state, points[now][i])
		}
	}
	return state
}

// difference returns x(t) − s(t−Delay) in the k-th coordinate that is fed back.
func (l *pyragasLaw) difference(x []float64, k int) float64 {
	i := l.fed[k]
	d := x[i] - x[l.oldest+k]
	if l.free.Moduli != nil && l.free.Moduli[i] != 0 {
		return math.Remainder(d, l.free.Moduli[i])
	}
	return d
}

func (l *pyragasLaw) step(dst, x, p []float64) {
	n, own := l.free.Dim, len(p)-2
	l.free.Func(dst[:n], x[:n], p[:own])
	copy(dst[n+len(l.fed):], x[n:])
	for k, i := range l.fed {
		d := l.difference(x, k)
		if push := float64(p[own] * d); math.Abs(push) <= l.limit {
			dst[i] += push
		}
		dst[n+k] = x[i] - float64(p[own+1]*d)
	}
}

func (l *pyragasLaw) jacobian(dst, x, p []float64) {
	n, own := l.free.Dim, len(p)-2
	free, j := mat.NewDense(n, n, nil), mat.NewDense(l.dim, l.dim, dst[:l.dim*l.dim])
	l.free.Jacobian(free.RawMatrix().Data, x[:n], p[:own])
	j.Zero()
	j.Copy(free)
	for k, i := range l.fed {
		if gain := p[own]; math.Abs(gain*l.difference(x, k)) <= l.limit {
			j.Set(i, i, j.At(i, i)+gain)
			j.Set(i, l.oldest+k, -gain)
		}
		j.Set(n+k, i, 1-p[own+1])
		j.Set(n+k, l.oldest+k, p[own+1])
	}
	for i := n; i < l.oldest; i++ {
		j.Set(i+len(l.fed), i, 1)
	}
}

// equations is step, as a graph.
func (l *pyragasLaw) equations(g *expr.Graph, free equation.Rule) equation.Rule {
	return func(x, p []*expr.Node) []*expr.Node {
		next, gain, memory := free(x, p), p[len(p)-2], p[len(p)-1]
		for k, i := range l.fed {
			d := displacement(g, x[i], x[l.oldest+k], l.free.Moduli, i)
			push := g.Do(expr.Mul, gain, d)
			if !math.IsInf(l.limit, 1) {
				push = g.Do(expr.IfAtMost, g.Do(expr.Abs, push), g.Const(l.limit), push, g.Const(0))
			}
			next[i] = g.Do(expr.Add, next[i], push)
			next = append(next, g.Do(expr.Sub, x[i], g.Do(expr.Mul, memory, d)))
		}
		return append(next, x[l.free.Dim:l.oldest]...)
	}
}

// Check returns nil if the feedback makes that cycle of m stable. The cycle has a
// row for each point, as the Points of a periodic.Cycle have. Otherwise it returns
// an [*UnheldError], which says whether any gain can, and which.
func (f Pyragas) Check(m dyn.Map, cycle *mat.Dense) error {
	law, err := f.law(m)
	if err != nil {
		return err
	}
	points, err := cyclePoints(m, "the cycle", cycle)
	if err := check.First("control", err); err != nil {
		return err
	}
	free, err := multipliers(jacobians(m, points))
	if err != nil {
		return err
	}
	if f.Delay%len(points) != 0 {
		return &UnheldError{free[0], fmt.Sprintf("the signal does not vanish on it, since Delay is %d; make that the period, %d", f.Delay, len(points))}
	}
	if err := obstacle(free, f.Delay/len(points)); err != nil {
		return err
	}
	leading, err := law.leading(points, f.Gain, f.Memory)
	if err != nil || decays(leading) {
		return err
	}
	return &UnheldError{leading, fmt.Sprintf("with Gain %v it has the multiplier %s%s", f.Gain, formatMultiplier(leading), law.advice(points, f))}
}

// obstacle returns the reason, if there is one, why no gain can hold a cycle with
// these multipliers, of which the delay spans that many turns.
//
// The signal vanishes on any perturbation that repeats after the delay. So no
// multiplier over the delay can cross 1, and the parity of those above it is fixed
// (Ushio, IEEE Trans. Circuits Syst. I 43 (1996) 815).
func obstacle(free []complex128, turns int) error {
	var above []complex128
	for _, mu := range free {
		switch {
		case cmplx.Abs(cmplx.Pow(mu, complex(float64(turns), 0))-1) <= neutral:
			return &UnheldError{mu, fmt.Sprintf("its multiplier %s is 1 over the delay, and the feedback cannot see such a direction; use OGY", formatMultiplier(mu))}
		case imag(mu) == 0 && (real(mu) > 1 || real(mu) < -1 && turns%2 == 0):
			above = append(above, mu)
		}
	}
	if len(above)%2 == 0 {
		return nil
	}
	cure := "use OGY"
	if turns > 1 && obstacle(free, 1) == nil {
		cure = "make Delay the period itself"
	}
	return &UnheldError{above[0], fmt.Sprintf("this is the odd-number limitation. Over the delay, an odd number of its multipliers "+
		"are real and above 1 (the largest is %.4g), and no Gain or Memory changes that; %s", math.Pow(real(above[0]), float64(turns)), cure)}
}

// leading returns the largest multiplier of the cycle under control.
func (l *pyragasLaw) leading(points [][]float64, gain, memory float64) (complex128, error) {
	if err := check.First("control", check.AtMost("the period times the square of the controlled map's Dim", len(points)*l.dim*l.dim, maxElements)); err != nil {
		return 0, err
	}
	steps := make([]*mat.Dense, len(points))
	for k := range steps {
		steps[k] = mat.NewDense(l.dim, l.dim, nil)
		l.jacobian(steps[k].RawMatrix().Data, l.state(points, k), append(l.free.ParamValues(), gain, memory))
	}
	values, err := multipliers(steps)
	if err != nil {
		return 0, err
	}
	return values[0], nil
}

// advice scans the gains, with the given Memory and then with more, for the best.
func (l *pyragasLaw) advice(points [][]float64, f Pyragas) string {
	const (
		largestScanned = 32 // coordinates, beyond which a scan would take seconds
		widest, steps  = 4, 400
	)
	if l.dim > largestScanned {
		return "; look for a better one in a plane of \"gain\" and \"memory\""
	}
	for _, memory := range []float64{f.Memory, 0.3, 0.6, 0.9} {
		var holding []float64
		least, best := 1.0, 0.0
		for k := -steps; k <= steps; k++ {
			gain := float64(k) * widest / steps
			if leading, err := l.leading(points, gain, memory); err == nil && decays(leading) {
				if holding = append(holding, gain); cmplx.Abs(leading) < least {
					least, best = cmplx.Abs(leading), gain
				}
			}
		}
		if holding != nil {
			return fmt.Sprintf("; with Memory %v, the gains that hold it lie from %v to %v, and %v is best", memory, holding[0], holding[len(holding)-1], best)
		}
	}
	return fmt.Sprintf(", and no Gain from −%d to %[1]d, in steps of %v, holds it with this Memory or with 0.3, 0.6 or 0.9; "+
		"feed back other Coordinates, or use OGY", widest, float64(widest)/steps)
}
