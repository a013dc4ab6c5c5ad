package attractor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/guard"
	"example.org/itinera/pkg/sweep"
)

// BasinSettings says which starts [Basins] takes, and how it follows them.
type BasinSettings struct {
	// X and Y give the values of two coordinates, at up to 2²⁷ starts in all. Their
	// names are only labels. Without Y the starts lie on a line.
	X, Y sweep.Axis
	// Coordinates lists the coordinates that X and Y set. nil means 0 and 1.
	Coordinates []int
	// Start gives the other coordinates, and has one value for each of the map's.
	// nil means zeros.
	Start []float64
	// Transient is the number of steps before an orbit is first compared with the
	// attractors. There is seldom need for any.
	Transient int
	// MaxSteps is the number of steps after those in which a start must reach an
	// attractor, or stay undecided. 0 means 100,000.
	MaxSteps int
	// Lifetime is the number of steps for which an orbit must stay on a set that is
	// not a cycle, for that to count as an attractor and not as a transient. It is at
	// least 20,000, and 0 means a million.
	Lifetime int
	// MaxPeriod is the longest period looked for. 0 means 1024. Times the number of
	// coordinates it may be at most 2²⁴.
	MaxPeriod int
	// MaxAttractors ends the search for more. 0 means 1000.
	MaxAttractors int
	// Tolerance bounds the difference in any coordinate between two states that count
	// as the same. It is absolute, so set it for a map in small units. 0 means 1e-6.
	Tolerance float64
	// Escape is the size of a coordinate past which an orbit has escaped. 0 means 1e50.
	Escape float64
	// Workers is the number of goroutines. 0 means one for each core. No result
	// depends on it.
	Workers int
	// Progress, if set, is called now and then with a count of starts.
	Progress func(done, total int)
}

// BasinResult says where each start of a plane leads.
type BasinResult struct {
	Census
	// X and Y are the axes, and Coordinates the coordinates that they set. On a line
	// of starts, Y is empty and there is one coordinate.
	X, Y        sweep.Axis
	Coordinates []int
	// Labels holds the index of each start's attractor, or [Escapes] or [Unknown].
	// Its rows follow Y, and its columns X.
	Labels *mat.Dense

	plane mapStarts
}

// Basins finds the attractors of m that a plane of starts leads to, and labels each
// start with its own.
//
// Attractors are found by following single orbits, which are nudged now and then so
// that none stays on an unstable set. An orbit that comes to rest on a stable cycle
// gives that cycle. One that lasts a Lifetime without doing so gives a chaotic or
// quasiperiodic attractor, which is outlined by the cells that the orbit visits.
// Every start is then followed, undisturbed, until it stays on one of those cycles or
// outlines. Starts that do not are searched from in their turn.
func Basins(ctx context.Context, m dyn.Map, s BasinSettings) (BasinResult, error) {
	plane, err := s.starts(m)
	if err != nil {
		return BasinResult{}, err
	}
	l := limits{
		transient: s.Transient, maxSteps: s.MaxSteps, lifetime: s.Lifetime, maxPeriod: s.MaxPeriod, maxAttractors: s.MaxAttractors,
		workers: s.Workers, tolerance: s.Tolerance, escape: s.Escape, progress: s.Progress,
	}
	if err := l.complete(m.Dim, 1_000_000); err != nil {
		return BasinResult{}, err
	}
	r := BasinResult{X: sweep.List(s.X.Name, s.X.Values...), Coordinates: slices.Clone(plane.coordinates), plane: plane}
	xs, ys := s.X.Values, []float64{0}
	if len(plane.coordinates) == 2 {
		r.Y, ys = sweep.List(s.Y.Name, s.Y.Values...), s.Y.Values
	}
	cols := uint32(len(xs))
	plane.at = func(i int) [2]float64 { return [2]float64{xs[uint32(i)%cols], ys[uint32(i)/cols]} }
	c := newCatalog(space{m.Dim, slices.Clone(m.Moduli)}, l)
	c.autonomous = true
	if err := guard.Call(func() error { c.conservative = plane.preservesVolume(len(xs) * len(ys)); return nil }); err != nil {
		return BasinResult{}, err
	}
	labels, err := c.survey(ctx, plane, len(xs)*len(ys))
	if err != nil {
		return BasinResult{}, err
	}
	r.Census, r.Labels = c.census(labels), mat.NewDense(len(ys), len(xs), nil)
	r.spread = max(slices.Max(xs)-slices.Min(xs), slices.Max(ys)-slices.Min(ys))
	if size := max(slices.Max(xs), -slices.Min(xs), slices.Max(ys), -slices.Min(ys)); 0 < size && size < 1000*c.tolerance {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the starts are hardly larger than Tolerance, %v; if the map is in small units, lower it", c.tolerance))
	}
	data := r.Labels.RawMatrix().Data
	for i, label := range labels {
		data[i] = float64(label)
	}
	return r, nil
}

// starts checks the map and the plane.
func (s BasinSettings) starts(m dyn.Map) (p mapStarts, err error) {
	if err := m.Validate(); err != nil {
		return p, err
	}
	m.Params = slices.Clone(m.Params)
	p = mapStarts{rule: m, base: slices.Clone(s.Start), coordinates: slices.Clone(s.Coordinates)}
	axes, errY := 1, error(nil)
	if s.Y.Name != "" || s.Y.Values != nil {
		axes, errY = 2, s.Y.Validate()
	}
	if p.base == nil {
		p.base = make([]float64, m.Dim)
	}
	if p.coordinates == nil {
		p.coordinates = []int{0, 1}[:axes]
	}
	if err := check.First("attractor", s.X.Validate(), errY, check.Vector("Start", p.base, m.Dim),
		check.AtMost("the number of starts", len(s.X.Values)*len(s.Y.Values), maxPoints)); err != nil {
		return p, err
	}
	switch {
	case axes > m.Dim:
		return p, errors.New("attractor: the map has one coordinate, so leave Y out")
	case len(p.coordinates) != axes || slices.Min(p.coordinates) < 0 || slices.Max(p.coordinates) >= m.Dim ||
		axes == 2 && p.coordinates[0] == p.coordinates[1]:
		return p, fmt.Errorf("attractor: Coordinates is %v; it needs a different number from 0 to %d for each axis", p.coordinates, m.Dim-1)
	}
	return p, nil
}

// mapStarts is starts of a map that differ in one or two coordinates.
type mapStarts struct {
	rule        dyn.Map
	base        []float64
	coordinates []int
	at          func(i int) [2]float64 // those coordinates of start i
}

// place sets x, which is a copy of base, to start i.
func (p *mapStarts) place(x []float64, i int) {
	values := p.at(i)
	for k, coordinate := range p.coordinates {
		x[coordinate] = values[k]
	}
	if p.rule.Moduli != nil {
		p.rule.Wrap(x)
	}
}

func (p mapStarts) orbit(i int) (dyn.System, error) {
	x := slices.Clone(p.base)
	p.place(x, i)
	return p.rule.Start(x)
}

// preservesVolume reports whether the Jacobian's determinant is ±1 along the orbits
// of some of the starts. Each torus of such a map would pass for an attractor.
func (p mapStarts) preservesVolume(count int) bool {
	m, n := p.rule.WithDerivatives(), p.rule.Dim
	if n < 2 || n > 32 {
		return false
	}
	jacobian, params, tried := mat.NewDense(n, n, nil), m.ParamValues(), 0
	for _, share := range dyn.Uniform(64, 0, 1, 1) {
		orbit, err := p.orbit(int(share * float64(count)))
		for t := 0; err == nil && t < 64 && mat.Norm(mat.NewVecDense(n, orbit.State()), 1) < 1e3; t++ {
			m.Jacobian(jacobian.RawMatrix().Data, orbit.State(), params)
			if tried++; !(math.Abs(math.Abs(mat.Det(jacobian))-1) < 1e-7) {
				return false
			}
			orbit.Step()
		}
	}
	return tried > 0
}

func (p mapStarts) follow(ctx context.Context, c *catalog, which []int32, steps int, labels []int32, decided func(int)) error {
	// A share is many starts for each lane, so that the lanes seldom wait for its last.
	depth := max(1, min(64, len(which)/(16*width)))
	count := counter(labels, decided)
	return inBlocks(ctx, (len(which)+depth-1)/depth, c.workers, nil, func() func(context.Context, int, int) error {
		f := &follower{mapStarts: p, catalog: c, block: newBlock(p.rule), steps: steps}
		return func(ctx context.Context, first, n int) error {
			mine := which[first*depth : min((first+n)*depth, len(which))]
			f.run(ctx, mine, labels)
			count(mine)
			return nil
		}
	})
}

// follower labels starts in the lanes of a block. A lane takes the next start as
// soon as its own is decided.
type follower struct {
	mapStarts
	catalog *catalog
	block   block
	steps   int
	lanes   [width]struct {
		watch
		start int32
		age   int
	}
}

func (f *follower) run(ctx context.Context, queue, labels []int32) {
	x, start, rows := make([]float64, f.rule.Dim), slices.Clone(f.base), make([][]float64, f.rule.Dim)
	load := func(k int) {
		l := &f.lanes[k]
		l.reset()
		l.start, l.age, queue = queue[0], -f.catalog.transient, queue[1:]
		f.place(start, int(l.start))
		for i, row := range rows {
			row[k] = start[i]
		}
	}
	findRows := func() {
		for i := range rows {
			rows[i] = f.block.X(i)
		}
	}
	findRows()
	busy := min(width, len(queue))
	for k := range busy {
		load(k)
	}
	for busy > 0 && ctx.Err() == nil {
		f.block.Advance(busy, stride)
		findRows()
		for k := busy - 1; k >= 0; k-- {
			l := &f.lanes[k]
			if l.age += stride; l.age <= 0 {
				continue
			}
			for i, row := range rows {
				x[i] = row[k]
			}
			label := f.catalog.look(&l.watch, x)
			if label == Unknown && l.age < f.steps {
				continue
			}
			if labels[l.start] = label; len(queue) > 0 {
				load(k)
				continue
			}
			busy--
			f.lanes[k], f.lanes[busy] = f.lanes[busy], f.lanes[k]
			for _, row := range rows {
				row[k] = row[busy]
			}
		}
	}
}
