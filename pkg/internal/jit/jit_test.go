package jit

import (
	"io"
	"math"
	"runtime"
	"runtime/pprof"
	"slices"
	"testing"

	"example.org/itinera/pkg/internal/expr"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/rng"
)

var awkward = []float64{0, math.Copysign(0, -1), 1, -1, 0.5, 5e-324, 1e308, math.Inf(1), math.Inf(-1), math.NaN()}

func draw(source *rng.Source) float64 {
	if source.IntN(12) == 0 {
		return awkward[source.IntN(len(awkward))]
	}
	return source.Uniform(-2, 2)
}

// randomStores draws a graph of every operation on some rows, and stores to the first half.
func randomStores(g *expr.Graph, source *rng.Source, rows, size int) (stores []Store) {
	var nodes []*expr.Node
	for i := range rows {
		nodes = append(nodes, g.Row(i), g.Const(draw(source)))
	}
	pick := func() *expr.Node { return nodes[source.IntN(len(nodes))] }
	// The operations on bits would show those of a NaN, and come in through the functions.
	arity := map[expr.Op]int{expr.MulAdd: 3, expr.MulSub: 3, expr.IfLess: 4, expr.IfAtMost: 4}
	for _, op := range []expr.Op{expr.Add, expr.Sub, expr.Mul, expr.Div, expr.Min, expr.Max, expr.Mod, expr.Pow, expr.Atan2} {
		arity[op] = 2
	}
	for len(nodes) < 2*rows+size {
		op := expr.Add + expr.Op(source.IntN(int(expr.SigmoidSlope-expr.Add+1)))
		if op < expr.And || op > expr.ShiftRight {
			nodes = append(nodes, g.Do(op, []*expr.Node{pick(), pick(), pick(), pick()}[:max(arity[op], 1)]...))
		}
	}
	for row := range (rows + 1) / 2 {
		stores = append(stores, Store{row, pick()})
	}
	return stores
}

// evaluate walks the graph itself, with no plan and no registers.
func evaluate(n *expr.Node, rows []float64, known map[*expr.Node]float64) float64 {
	switch v, ok := known[n]; {
	case ok:
		return v
	case n.Op == expr.Const:
		return n.Value()
	case n.Op == expr.Row:
		return rows[n.Index]
	}
	var v [4]float64
	for i, arg := range n.Operands() {
		v[i] = evaluate(arg, rows, known)
	}
	known[n] = expr.Apply(n.Op, n.Index, v[0], v[1], v[2], v[3])
	return known[n]
}

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || (math.IsNaN(a) && math.IsNaN(b))
}

func TestRandomGraphsHaveTheSameBitsEverywhere(t *testing.T) {
	source, finite, all := rng.New(1), 0, 0
	for trial := range 150 {
		rows, size, lanes, repeats := 1+source.IntN(12), 1+source.IntN(60), 1+source.IntN(Lanes), 1+source.IntN(2)
		if trial%50 == 0 { // far more values than registers, and offsets past NEON's reach
			rows, size, lanes = 1200, 1500, 3
		}
		g := expr.NewGraph()
		stores := randomStores(g, &source, rows, size)
		start, want := make([][]float64, lanes), make([][]float64, lanes)
		for lane := range start {
			for range rows {
				start[lane] = append(start[lane], draw(&source))
			}
			want[lane] = start[lane]
			for range repeats {
				next, known := slices.Clone(want[lane]), map[*expr.Node]float64{}
				for _, s := range stores {
					next[s.Row] = evaluate(g.Lower(s.Value), want[lane], known)
					if all++; !math.IsNaN(next[s.Row]) {
						finite++
					}
				}
				want[lane] = next
			}
		}
		check := func(name string, k *Kernel) {
			lanes := min(lanes, k.stride)
			const guard = 12345
			block := slices.Repeat([]float64{guard}, (k.Rows+1)*k.stride)
			for lane := range lanes {
				for row, v := range start[lane] {
					block[row*k.stride+lane] = v
				}
			}
			k.Run(block[:k.Rows*k.stride], lanes, repeats)
			for lane := range lanes {
				for row, v := range want[lane] {
					if got := block[row*k.stride+lane]; !same(got, v) {
						t.Fatalf("trial %d, %s: lane %d of row %d is %v, want %v", trial, name, lane, row, got, v)
					}
				}
			}
			if slices.ContainsFunc(block[k.Rows*k.stride:], func(v float64) bool { return v != guard }) {
				t.Fatalf("trial %d, %s: it wrote past its rows", trial, name)
			}
		}
		for _, shape := range []Shape{Single, Few, Many} {
			check("interpreted", compile(g, stores, rows, shape, nil))
			kernel.ForEachISA(func(isa kernel.ISA) {
				if m := newMachine(shape); m != nil {
					k := compile(g, stores, rows, shape, m)
					if !k.Compiled() {
						t.Skip("this system allows no executable memory")
					}
					check(runtime.GOARCH+"/"+isa.String(), k)
				}
			})
		}
	}
	if finite < all/2 {
		t.Errorf("only %d of %d values were numbers", finite, all)
	}
}

// A profiler's signal, or the collector's, may arrive inside generated code.
func TestSignalsAndTheCollectorDoNoHarm(t *testing.T) {
	if err := pprof.StartCPUProfile(io.Discard); err == nil {
		defer pprof.StopCPUProfile()
	}
	const repeats = 20_000
	for range 20 {
		g := expr.NewGraph()
		k := Compile(g, []Store{{0, g.Do(expr.Add, g.Row(0), g.Const(1))}}, 1, Many)
		rows := make([]float64, k.Rows*Stride)
		go runtime.GC()
		if k.Run(rows, Lanes, repeats); rows[0] != repeats || rows[Lanes-1] != repeats {
			t.Fatalf("counted to %v and %v", rows[0], rows[Lanes-1])
		}
	}
}
