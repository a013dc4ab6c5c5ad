package lyapunov

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/rng"
)

const (
	// Unasked, Covariant holds at most this many values for its backward passes, and
	// as many again for its samples.
	defaultValues = 1 << 25
	// A vector has converged if it is known to this angle.
	convergedAngle = 1e-4
)

// CovariantSettings says how covariant vectors are measured.
type CovariantSettings struct {
	// Transient, Steps, Count, Blocks and Progress are as in [Settings].
	Transient, Steps, Count, Blocks int
	Progress                        func(done, total int)
	// Backward is the number of steps in which the vectors converge on their way back
	// from the future. Like Transient, it should be ten or more times the reciprocal
	// of the smallest gap between the exponents. 0 means 1000, or fewer where that
	// would take over 256 MB. Memory is 2·Backward·Count·(Dim + Count) values.
	Backward int
	// Samples is the most points at which the vectors are kept, evenly spaced. 0 means
	// 10,000, or fewer where that would take over 256 MB.
	Samples int
	// Visit, if set, is called at every measured step in turn, from 1, with the state
	// after it and the vectors there. It must not keep or change them.
	Visit func(step int, state []float64, vectors *mat.Dense)
}

// CovariantResult holds covariant Lyapunov vectors along an orbit.
type CovariantResult struct {
	// Spectrum has the exponents at which the vectors grow, and the warnings.
	Spectrum Result
	// Row k of Points is the state after Steps[k] measured steps, and the columns of
	// Vectors[k] are the unit vectors there, in the order of the exponents. A
	// vector's sign has no meaning.
	Steps   []int
	Points  *mat.Dense
	Vectors []*mat.Dense
	// Names names the coordinates, if the system does.
	Names []string
	// Histogram[j][d] is the share of all measured steps at which the angle between
	// vectors j and j+1 is from d to d+1 degrees, and Smallest[j] is its least, in radians.
	Histogram [][90]float64
	Smallest  []float64
}

// Covariant returns the covariant Lyapunov vectors: the directions that the
// Jacobian maps onto each other from step to step, each growing at its own exponent.
// Where two of them become tangent, the system is not hyperbolic.
//
// The method is that of Ginelli, Poggi, Turchi, Chaté, Livi and Politi, Phys. Rev.
// Lett. 99 (2007) 130601, on one stretch of the orbit after another, so that memory
// does not depend on Steps. The system must be a [dyn.TangentStepper] whose Jacobian
// destroys none of the Count directions. It ends Transient+Steps+Backward further on.
func Covariant(ctx context.Context, sys dyn.System, s CovariantSettings) (CovariantResult, error) {
	settings := Settings{Transient: s.Transient, Steps: s.Steps, Count: s.Count, Blocks: s.Blocks}
	if err := cmp.Or(settings.validate(), check.First("lyapunov", check.NonNegative("Backward", s.Backward),
		check.NonNegative("Samples", s.Samples))); err != nil {
		return CovariantResult{}, err
	}
	t, err := trackWithR(ctx, sys, s.Count)
	if err != nil {
		return CovariantResult{}, err
	}
	g, err := newGinelli(t, s)
	if err != nil {
		return CovariantResult{}, err
	}
	if s.Progress != nil {
		settings.Progress = func(done, total int) { s.Progress(done, total+g.Backward) }
	}
	t.afterStep = g.record
	spectrum, err := (&run{tracker: t, Settings: settings}).measure(ctx)
	if err != nil {
		return CovariantResult{}, err
	}
	t.progress = nil
	if err := t.advance(ctx, g.Backward); err != nil {
		return CovariantResult{}, err
	}
	if total := t.taken; s.Progress != nil {
		s.Progress(total, total)
	}
	return g.finish(spectrum), nil
}

// ginelli keeps the last steps of a run, and goes back through them whenever it has
// a stretch of measured steps and Backward more.
type ginelli struct {
	CovariantSettings
	*tracker
	result CovariantResult
	// Measured step k is kept in past[k % len(past)].
	past []pastStep
	// done is the number of steps whose vectors are known, stretch the most that one
	// backward pass adds, and every the spacing of the samples.
	done, stretch, every int
	// c and other are coefficients on their way back, from two different starts, and
	// disagreement is the largest angle by which each vector has differed between them.
	c, other     triangle
	disagreement []float64
	source       rng.Source
	vectors      *mat.Dense
}

// pastStep holds the state and the frame after a step, and the step's R. Once the
// backward pass has used R, it leaves there the vectors' coefficients in the frame.
type pastStep struct {
	state, q []float64
	r        triangle
}

func newGinelli(t *tracker, s CovariantSettings) (*ginelli, error) {
	dim, count := t.dim, t.frame.Count
	perSample := dim * (count + 1)
	perStep := perSample + count*count
	s.Backward = cmp.Or(s.Backward, min(1000, max(defaultValues/perStep/2, 1)))
	s.Samples = min(cmp.Or(s.Samples, min(10_000, max(defaultValues/perSample, 1))), s.Steps)
	if err := check.First("lyapunov", check.AtMost("Backward", s.Backward, min(maxValues/perStep/2, 1<<22)),
		check.AtMost("Samples", s.Samples, min(maxValues/perSample, 1<<22))); err != nil {
		return nil, fmt.Errorf("%w, with %d vectors of %d coordinates", err, count, dim)
	}
	g := &ginelli{
		CovariantSettings: s, tracker: t, stretch: min(s.Backward, s.Steps), every: (s.Steps-1)/s.Samples + 1,
		c: newTriangle(count), other: newTriangle(count), disagreement: make([]float64, count), vectors: mat.NewDense(dim, count, nil),
	}
	g.past = make([]pastStep, g.stretch+s.Backward)
	if named, ok := t.sys.(interface{ Name(i int) string }); ok {
		for i := range dim {
			g.result.Names = append(g.result.Names, named.Name(i))
		}
	}
	g.result.Points = mat.NewDense(s.Steps/g.every, dim, nil)
	g.result.Histogram, g.result.Smallest = make([][90]float64, count-1), slices.Repeat([]float64{math.Pi / 2}, count-1)
	return g, nil
}

func (g *ginelli) at(step int) *pastStep { return &g.past[step%len(g.past)] }

// record keeps the step just taken.
func (g *ginelli) record(ctx context.Context) error {
	step, count := g.taken-g.Transient, g.frame.Count
	if step < 1 {
		return nil
	}
	if intact := g.frame.Intact(); intact < count {
		return fmt.Errorf("lyapunov: a singular Jacobian destroyed direction %d of %d at step %d, so it has no covariant vector; "+
			"lower Count, or raise Transient", intact+1, count, g.taken)
	}
	p := g.at(step)
	if p.q == nil {
		p.state, p.q, p.r = make([]float64, g.dim), make([]float64, g.dim*count), newTriangle(count)
	}
	copy(p.state, g.state)
	kernel.Matrix{Rows: g.dim, Cols: count, Stride: count, Data: p.q}.Copy(kernel.View(g.frame.Vectors))
	if err := p.r.setR(ctx, g.frame); err != nil {
		return err
	}
	if last := min(g.done+g.stretch, g.Steps); step == last+g.Backward {
		return g.goBack(ctx, last)
	}
	return nil
}

// goBack finds the vectors of the steps after done, up to last.
func (g *ginelli) goBack(ctx context.Context, last int) error {
	for _, c := range []triangle{g.c, g.other} {
		for i := range c.n {
			for j := i; j < c.n; j++ {
				c.row(i)[j] = g.source.Uniform(0.1, 1)
			}
		}
		for step := last + g.Backward; step > last; step-- {
			if err := cmp.Or(ctx.Err(), c.divideBy(ctx, g.at(step).r)); err != nil {
				return err
			}
		}
	}
	for j := range g.disagreement {
		g.disagreement[j] = max(g.disagreement[j], columnAngle(g.c, j, g.other, j))
	}
	for step := last; step > g.done; step-- {
		p := g.at(step)
		copy(g.other.data, g.c.data)
		if err := cmp.Or(ctx.Err(), g.c.divideBy(ctx, p.r)); err != nil {
			return err
		}
		p.r, g.other = g.other, p.r
	}
	for g.done < last {
		if err := ctx.Err(); err != nil {
			return err
		}
		g.done++
		g.deliver(g.done, g.at(g.done))
	}
	return nil
}

// deliver adds a step, whose coefficients are known, to the result.
func (g *ginelli) deliver(step int, p *pastStep) {
	r, count := &g.result, g.frame.Count
	for j := range r.Smallest {
		angle := columnAngle(p.r, j, p.r, j+1)
		r.Smallest[j] = min(r.Smallest[j], angle)
		r.Histogram[j][min(int(angle*180/math.Pi), 89)]++
	}
	sampled := step%g.every == 0
	if !sampled && g.Visit == nil {
		return
	}
	for i := range g.dim {
		row := g.vectors.RawRowView(i)
		clear(row)
		for k, q := range p.q[i*count:][:count] {
			addScaled(row[k:], q, p.r.row(k)[k:])
		}
	}
	if sampled {
		r.Points.SetRow(len(r.Steps), p.state)
		r.Steps, r.Vectors = append(r.Steps, step), append(r.Vectors, mat.DenseCopyOf(g.vectors))
	}
	if g.Visit != nil {
		g.Visit(step, p.state, g.vectors)
	}
}

func (g *ginelli) finish(spectrum Result) CovariantResult {
	r := g.result
	for j := range r.Histogram {
		for d := range r.Histogram[j] {
			r.Histogram[j][d] /= float64(g.Steps)
		}
	}
	const equal = "; if exponents are equal, only the space that their vectors span has a meaning"
	if j := slices.IndexFunc(g.disagreement, func(angle float64) bool { return angle > convergedAngle }); j >= 0 {
		spectrum.Warnings = append(spectrum.Warnings, fmt.Sprintf("vector %d has not converged: from two starts in the future it differs by "+
			"%.2g radians; raise Backward from %d"+equal, j+1, g.disagreement[j], g.Backward))
	}
	for j := 1; j < len(spectrum.Exponents); j++ {
		if gap := spectrum.Exponents[j-1] - spectrum.Exponents[j]; math.Exp(-gap*float64(g.Transient)) > convergedAngle {
			spectrum.Warnings = append(spectrum.Warnings, fmt.Sprintf("exponents %d and %d differ by %.2g, too little for their vectors to "+
				"part in %d steps; raise Transient"+equal, j, j+1, gap, g.Transient))
			break
		}
	}
	r.Spectrum = spectrum
	return r
}

// columnAngle returns the angle, up to π/2, between the lines of two unit columns.
func columnAngle(a triangle, j int, b triangle, k int) float64 {
	var difference, sum float64
	for i := range max(j, k) + 1 {
		x, y := a.data[i*a.n+j], b.data[i*b.n+k]
		difference += float64((x - y) * (x - y))
		sum += float64((x + y) * (x + y))
	}
	return 2 * math.Asin(math.Sqrt(min(difference, sum))/2)
}

// Angles returns, for each sample, the smallest angle in radians between the space
// that the first k vectors span and the space of the others. With k the number of
// positive exponents, and all of the vectors, those are the unstable and the stable
// space. In a plane it is the angle between the two vectors.
func (r CovariantResult) Angles(ctx context.Context, k int) ([]float64, error) {
	angles := make([]float64, len(r.Vectors))
	count := len(r.Spectrum.Exponents)
	if k < 1 || k >= count {
		return nil, fmt.Errorf("lyapunov: the %d vectors cannot be split after the first %d", count, k)
	}
	for sample, v := range r.Vectors {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		dim, _ := v.Dims()
		// The sines of the principal angles are the singular values of what is left of
		// one orthonormal basis when the other is projected out.
		first, rest := orthonormal(v.Slice(0, dim, 0, k)), orthonormal(v.Slice(0, dim, k, count))
		var along, projection mat.Dense
		along.Mul(first.T(), rest)
		projection.Mul(first, &along)
		rest.Sub(rest, &projection)
		var svd mat.SVD
		if !svd.Factorize(rest, mat.SVDNone) {
			return nil, fmt.Errorf("lyapunov: the vectors of sample %d are not finite", sample)
		}
		angles[sample] = math.Asin(min(slices.Min(svd.Values(nil)), 1))
	}
	return angles, nil
}

// orthonormal returns an orthonormal basis of the columns of m.
func orthonormal(m mat.Matrix) *mat.Dense {
	q := mat.DenseCopyOf(m)
	raw := q.RawMatrix()
	tau, work := make([]float64, raw.Cols), make([]float64, raw.Cols)
	lapack64.Geqrf(raw, tau, work, len(work))
	lapack64.Orgqr(raw, tau, work, len(work))
	return q
}
