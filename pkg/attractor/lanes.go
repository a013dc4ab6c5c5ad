// Package attractor finds where the orbits of a map settle: over a plane of
// parameters, and over a plane of starts.
//
// A map from [dyn.Parse], or from package models, runs in vector lanes, and its
// results have the same bits on every machine. Any other [dyn.Map] works too.
package attractor

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/equation"
	"example.org/itinera/pkg/internal/guard"
)

// width is the number of orbits in a block.
const width = equation.Lanes

// block is orbits of one map that are stepped together. Each has its own state,
// parameters and tangent vector. See [equation.Block], which is one.
type block interface {
	X(i int) []float64
	P(j int) []float64
	V(i int) []float64
	Doublings() []float64
	Advance(lanes, steps int)
	Carry(lanes, steps int)
	Rescale(lanes int)
}

// newBlock returns the fastest block for m, with the map's parameters in every lane.
func newBlock(m dyn.Map) (b block) {
	if s := equation.Stepping(m.Func, m.Moduli); s != nil && s.HasJacobian(m.Jacobian) && len(s.Params) == len(m.Params) {
		b = s.NewBlock()
	} else {
		b = &plainBlock{rule: m, rows: mat.NewDense(2*m.Dim+len(m.Params)+1, width, nil), x: make([]float64, m.Dim), v: mat.NewDense(m.Dim, 1, nil)}
	}
	for j, p := range m.Params {
		equation.Fill(b.P(j), p.Value)
	}
	return b
}

// plainBlock is the block of a Go function. Its lanes are orbits that take turns.
type plainBlock struct {
	rule  dyn.Map
	rows  *mat.Dense
	lanes [width]plainLane
	x     []float64
	v     *mat.Dense
}

type plainLane struct {
	params []float64 // with which the orbit was started
	orbit  *dyn.Orbit
	linear dyn.Linearization
}

func (b *plainBlock) X(i int) []float64    { return b.rows.RawRowView(i) }
func (b *plainBlock) V(i int) []float64    { return b.X(b.rule.Dim + i) }
func (b *plainBlock) Doublings() []float64 { return b.X(2 * b.rule.Dim) }
func (b *plainBlock) P(j int) []float64    { return b.X(2*b.rule.Dim + 1 + j) }

// each calls step on the orbit of every lane that has not escaped.
func (b *plainBlock) each(lanes int, step func(lane int, l *plainLane)) {
	for lane := range lanes {
		for i := range b.x {
			b.x[i] = b.X(i)[lane]
		}
		if check.AllFinite("", b.x) != nil {
			continue
		}
		l := &b.lanes[lane]
		if err := b.place(lane, l); err != nil {
			guard.Fail(err)
		}
		step(lane, l)
		l.orbit.StateTo(b.x)
		for i, x := range b.x {
			b.X(i)[lane] = x
		}
	}
}

// place moves a lane's orbit to x, and starts a new one if its parameters have changed.
func (b *plainBlock) place(lane int, l *plainLane) (err error) {
	changed := l.orbit == nil
	for j, p := range l.params {
		changed = changed || p != b.P(j)[lane]
	}
	if !changed {
		return l.orbit.SetState(b.x)
	}
	m := b.rule
	m.Params = slices.Clone(m.Params)
	for j := range m.Params {
		m.Params[j].Value = b.P(j)[lane]
	}
	if l.orbit, err = m.Start(b.x); err == nil {
		l.params = m.ParamValues()
		l.linear, err = l.orbit.Linearize()
	}
	return err
}

func (b *plainBlock) Advance(lanes, steps int) {
	b.each(lanes, func(_ int, l *plainLane) { l.orbit.Advance(steps) })
}

func (b *plainBlock) Carry(lanes, steps int) {
	v := b.v.RawMatrix().Data
	b.each(lanes, func(lane int, l *plainLane) {
		for i := range v {
			v[i] = b.V(i)[lane]
		}
		l.linear.Advance(b.v, steps)
		for i := range v {
			b.V(i)[lane] = v[i]
		}
	})
}

func (b *plainBlock) Rescale(lanes int) {
	for lane := range lanes {
		size := 0.0
		for i := range b.x {
			size += math.Abs(b.V(i)[lane])
		}
		_, exponent := math.Frexp(size)
		gain := float64(exponent)
		if size < equation.Vanished {
			gain = math.Inf(-1)
		}
		b.Doublings()[lane] += gain + (size - size) // NaN unless the size is finite
		for i := range b.x {
			b.V(i)[lane] = math.Ldexp(b.V(i)[lane], -exponent)
		}
	}
}

// inBlocks shares the numbers from 0 to count among workers, a block's width at a
// time. Each worker calls begin once, for the function that does its shares. A
// panic in a user's map becomes an error. Progress is never called twice at once.
func inBlocks(ctx context.Context, count, workers int, progress func(done, total int),
	begin func() func(ctx context.Context, first, lanes int) error,
) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	var mutex sync.Mutex
	done := 0
	for range min(cmp.Or(workers, runtime.GOMAXPROCS(0)), (count+width-1)/width) {
		group.Go(func() error {
			return guard.Call(func() error {
				work := begin()
				for first := int(next.Add(width)) - width; first < count; first = int(next.Add(width)) - width {
					lanes := min(width, count-first)
					if err := cmp.Or(work(ctx, first, lanes), ctx.Err()); err != nil {
						return err
					}
					if progress != nil {
						mutex.Lock()
						done += lanes
						progress(done, count)
						mutex.Unlock()
					}
				}
				return nil
			})
		})
	}
	return group.Wait()
}
