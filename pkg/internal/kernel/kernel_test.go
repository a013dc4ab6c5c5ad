package kernel

import (
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/rng"
)

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool {
		return math.Float64bits(x) == math.Float64bits(y) || (math.IsNaN(x) && math.IsNaN(y))
	})
}

type draws struct{ rng.Source }

func (d *draws) size(most int) int { return 1 + d.IntN(most) }

func (d *draws) values(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = d.Uniform(-1, 1)
	}
	return v
}

func (d *draws) signs(n int) []float64 {
	v := d.values(n)
	for i := range v {
		v[i] = math.Copysign(1, v[i])
	}
	return v
}

func (d *draws) sometimes(n int) []float64 {
	if d.IntN(2) == 0 {
		return nil
	}
	return d.values(n)
}

// panel leaves up to seven of its last columns zero. One of signs may be encoded.
func (d *draws) panel(rows, cols int, signs bool) *Panel {
	p, draw := NewPanel(rows, cols), d.values
	if signs {
		draw = d.signs
	}
	for i := range cols - d.IntN(Block) {
		for row, v := range draw(rows) {
			p.Set(row, i, v)
		}
	}
	if signs && d.IntN(2) == 0 {
		p.Encode()
	}
	return &p
}

// wiring returns dense or low-rank weights for n neurons with outputs x, and some picks.
func (d *draws) wiring(n int, x []float64) (w *Wiring, sources []float64, picks []int32) {
	for range d.size(40) {
		picks = append(picks, int32(d.IntN(n)))
	}
	if d.IntN(3) == 0 {
		return &Wiring{Write: *d.panel(n, Pad(n), false)}, x, picks
	}
	p := d.size(9)
	return &Wiring{*d.panel(p, Pad(n), true), *d.panel(p, Pad(n), false), d.sometimes(n)}, d.values(p * len(x) / n), picks
}

func (d *draws) steering() Steering {
	return Steering{1 / float64(d.IntN(3)), 1 / float64(d.IntN(3)), d.Uniform(-1, 1), d.Uniform(-1, 1)}
}

func (d *draws) matrix(rows, cols int) Matrix {
	stride := cols + Block*d.IntN(2)
	return Matrix{rows, cols, stride, d.values(rows * stride)}
}

// Each case draws operands of random sizes, runs a kernel, and returns all that it may have changed.
var kernelCases = map[string]func(d *draws) []float64{
	"Project": func(d *draws) []float64 {
		rows, n := d.size(25), Block*d.size(9)
		sums, partial := d.sometimes(rows), d.values(rows*Block)
		Project(sums, partial, d.panel(rows, n+Block, true), Block*d.IntN(2), d.values(n))
		return slices.Concat(sums, partial)
	},
	"Integrate": func(d *draws) []float64 {
		rows, lo := d.size(9), Block*d.IntN(3)
		hi := lo + Block*d.size(20)
		n, p := hi+Block*d.IntN(2), d.values(5)
		v := Neurons{d.values(n), d.values(n), d.values(n), d.sometimes(n)}
		Integrate(&Rule{p[0], p[1], p[2], p[3], p[4]}, &v, d.values(n), d.panel(rows, n, d.IntN(2) == 0), d.values(rows), lo, hi)
		return slices.Concat(v.Eta, v.Zeta)
	},
	"Activate": func(d *draws) []float64 {
		n := Block * d.size(16)
		x, a := d.values(n+Block), d.values(n)
		a[0], a[1], a[2], a[3] = math.NaN(), math.Inf(1), math.Inf(-1), -1e300
		Activate(x[:n], a, d.values(n), -60)
		return x
	},
	"ActivateTanh": func(d *draws) []float64 {
		n := Block * d.size(16)
		x, a, b := d.values(n+Block), d.values(n), d.values(n)
		a[0], a[1], b[1], a[2], a[3], b[3], a[4], b[4] = -b[0], math.Copysign(0, -1), math.Copysign(0, -1), math.NaN(), 1e-30, 0, math.Inf(-1), 0
		ActivateTanh(x[:n], a, b, -30*d.Float64())
		return x
	},
	"MultiplyAdd": func(d *draws) []float64 {
		n := Block * d.size(9)
		dst := d.values(n + 1)
		MultiplyAdd(dst[:n], d.values(n), dst, d.values(n))
		return dst
	},
	"Sparse": func(d *draws) []float64 {
		n, band := d.size(60), d.IntN(2) == 0
		rows := make([][]Entry, n)
		for i := range rows {
			for k := range 4 {
				if band {
					rows[i] = append(rows[i], Entry{int32((i + 3*k) % n), d.Float64()})
				} else if d.IntN(n) < i {
					rows[i] = append(rows[i], Entry{int32(d.IntN(n)), d.Float64()})
				}
			}
		}
		s, x := NewSparse(n, func(i int) []Entry { return rows[i] }), d.matrix(n, Block*d.size(6))
		dst, row := d.values(Pad(n)+1), d.values(x.Cols+1)
		s.AddProduct(dst, 0.7, d.values(Pad(n)))
		s.AddRowProduct(row, 0.7, d.IntN(n), &x)
		return slices.Concat(dst, row)
	},
	"UpdateLanes": func(d *draws) []float64 {
		n, rule := d.size(20), NewLaneRule()
		for lane := range Lanes {
			p := d.values(5)
			rule.Set(lane, Rule{p[0], p[1], p[2], p[3], 50 * p[4]})
		}
		v := LaneNeurons{Eta: d.values(n * Lanes), Zeta: d.values(n * Lanes), Bias: d.values(n * Lanes), X: d.values(n * Lanes)}
		w, sources, picks := d.wiring(n, v.X)
		v.Sources, v.Half = sources, d.IntN(2) == 0
		UpdateLanes(rule, &v, w, picks)
		return slices.Concat(v.Eta, v.Zeta, v.X, v.Sources)
	},
	"SteerLanes": func(d *draws) []float64 {
		n, rule := d.size(20), NewLaneRule()
		for lane := range Lanes {
			p := d.values(5)
			rule.Set(lane, Rule{p[0], p[1], p[2], p[3], 50 * p[4]})
			rule.Steer(lane, d.steering())
		}
		rows := func() []float64 { return d.values(n * Lanes) }
		v := LaneNeurons{Eta: rows(), Zeta: rows(), Bias: rows(), X: rows(), Input: d.sometimes(n * Lanes), Delayed: rows(), Half: d.IntN(2) == 0}
		w, sources, picks := d.wiring(n, v.X)
		v.Sources, v.Zeta[int(picks[0])*Lanes] = sources, math.NaN()
		SteerLanes(rule, &v, w, picks)
		return slices.Concat(v.Eta, v.Zeta, v.X, v.Sources, v.Input)
	},
	"Clamp": func(d *draws) []float64 {
		n := 3 + d.size(40)
		values := d.values(n + 1)
		values[0], values[1], values[2] = math.NaN(), math.Copysign(0, -1), math.Inf(-1)
		Clamp(values[:n], 0.4*float64(d.IntN(3)))
		return values
	},
	"UpdateAlone": func(d *draws) []float64 {
		n, p := Block*d.size(3), d.values(5)
		v, x := Neurons{Eta: d.values(n), Zeta: d.values(n), Bias: d.values(n)}, d.values(n)
		w, sources, picks := d.wiring(n, x)
		UpdateAlone(&Rule{p[0], p[1], p[2], p[3], 99 * p[4]}, &v, x, sources, w, picks)
		return slices.Concat(v.Eta, v.Zeta, x, sources)
	},
	"Push.Picks": func(d *draws) []float64 {
		n, cols, p := Block*d.size(3), Block*d.size(9), d.values(5)
		v, x := Neurons{Eta: d.values(n), Zeta: d.values(n), Bias: d.values(n)}, d.values(n)
		w, sources, picks := d.wiring(n, x)
		rows, vectors := w.Write.Rows, d.matrix(2*n, cols)
		dense := func(rows, cols int) Matrix { return Matrix{rows, cols, cols, d.values(rows * cols)} }
		push := Push{
			Rule: &Rule{p[0], p[1], p[2], p[3], 99 * p[4]}, Self: w.Self, FanIn: dense(n, rows),
			Eta: vectors.Slice(0, n), Zeta: vectors.Slice(n, n), Outputs: dense(n, cols),
		}
		if push.Sources = push.Outputs; w.Read.Rows > 0 {
			push.Sources, push.Signs = dense(rows, cols), Matrix{n, rows, rows, d.signs(n * rows)}
		}
		slopes := make([]float64, n)
		Slopes(slopes, v.Eta, v.Zeta, -99, 0.3)
		push.Begin(slopes)
		push.Picks(&v, x, sources, w, picks, 0.3)
		return slices.Concat(v.Eta, v.Zeta, x, sources, vectors.Data, push.Outputs.Data, push.Sources.Data)
	},
	"Slopes": func(d *draws) []float64 {
		n := Block * d.size(16)
		slopes, a, b := d.values(n+Block), d.values(n), d.values(n)
		a[0], a[1], a[2], a[3], b[3], a[4], b[4] = math.NaN(), math.Inf(1), math.Inf(-1), Saturation/64, 0, -Saturation/64, 0
		Slopes(slopes[:n], a, b, -64, 0.3)
		return slopes
	},
	"Stepper": func(d *draws) []float64 {
		n, p := Block*d.size(20)+tile*d.IntN(2), d.values(4)
		v, x, delayed, input := Neurons{d.values(n), d.values(n), d.values(n), d.sometimes(n)}, d.values(n), d.values(n), d.sometimes(n)
		w, overlaps, _ := d.wiring(n, x)
		next := [][]float64{d.values(n), delayed, x}[d.IntN(2+min(w.Read.Rows, 1))]
		if w.Read.Rows == 0 {
			overlaps = nil
		} else if d.IntN(2) == 0 {
			w.Write = w.Read
		}
		v.Eta[d.IntN(n)] = math.Inf(1)
		stretch := Stretch{d.size(3), new(d.steering()), d.Uint64()}
		if input == nil && d.IntN(2) == 0 {
			stretch.Steering, stretch.Clamped = nil, 0
		}
		var s Stepper
		s.Init(&Rule{p[0], p[1], p[2], p[3], -math.Exp(d.Uniform(2, 9))}, &v, w, overlaps, make([]float64, Block*w.Read.Rows), input)
		s.Advance(x, next, delayed, stretch)
		return slices.Concat(v.Eta, v.Zeta, x, next, input, overlaps)
	},
	"Combine": func(d *draws) []float64 {
		n := d.size(90)
		dst := d.values(n + 1)
		Combine(dst[:n], d.Float64(), d.values(n), d.Float64(), dst)
		return dst
	},
	"Gather": func(d *draws) []float64 {
		rows, cols := d.size(9), Block*d.size(9)
		var listed []int
		for a, skip := 0, d.size(2); a < rows; a++ {
			listed = append(listed, skip*a+1)
		}
		m := d.matrix(rows, cols)
		m.Gather(d.matrix(2*rows+1, cols), listed, d.sometimes(rows))
		return m.Data
	},
	"Multiply": func(d *draws) []float64 {
		rows, cols, depth := d.size(20), Block*d.size(8), d.size(12)
		c := d.matrix(rows, cols)
		Multiply(c, []float64{0, 1, 0.7}[d.IntN(3)], d.matrix(rows, depth).Factor(), d.matrix(depth, cols))
		return c.Data
	},
	"Strip": func(d *draws) []float64 {
		m := d.matrix(4*d.size(9), 2*Block)
		var dots, squares [Block]float64
		strip := m.Strip(Block)
		strip.Dots(&dots, d.IntN(Block))
		strip.AddMultiples(&dots, d.IntN(Block))
		strip.Squares(&squares)
		strip.Data[1] = 1e-200
		strip.Scale(&squares)
		return slices.Concat(dots[:], squares[:], m.Data)
	},
	"Outside": func(d *draws) []float64 {
		n := d.size(64)
		values, lower, upper := d.values(n), d.values(n), d.values(n)
		values[d.IntN(n)] = math.NaN()
		lower[0], upper[0] = values[0], values[0]
		mask := Outside(values, lower, upper)
		return []float64{float64(mask >> 32), float64(uint32(mask))}
	},
	"Push": func(d *draws) []float64 {
		cols, rows, p := Block*d.size(9), d.size(7), d.values(7)
		sources := Matrix{rows, cols, cols, d.values(rows * cols)}
		push := Push{
			Rule: &Rule{p[0], p[1], p[2], p[3], p[4]}, Self: d.sometimes(3), FanIn: d.matrix(3, rows), Sources: sources,
			Eta: d.matrix(3, cols), Zeta: d.matrix(3, cols), Outputs: d.matrix(3, cols),
		}
		if d.IntN(2) == 0 {
			push.Input, push.Signs = d.matrix(3, cols), Matrix{3, rows, rows, d.signs(3 * rows)}
		}
		i := d.IntN(3)
		push.Neuron(i)
		push.Output(i, p[6])
		return slices.Concat(push.Eta.Data, push.Zeta.Data, push.Outputs.Data, sources.Data)
	},
}

func TestEveryInstructionSetGivesTheSameBits(t *testing.T) {
	if len(available()) == 1 {
		t.Skip("this machine runs only the pure Go kernels")
	}
	for name, run := range kernelCases {
		for seed := range uint64(200) {
			var want []float64
			ForEachISA(func(isa ISA) {
				if got := run(&draws{rng.New(seed)}); isa == Go {
					want = got
				} else if !sameBits(got, want) {
					t.Fatalf("%s on %v differs from pure Go, with seed %d", name, isa, seed)
				}
			})
		}
	}
}

func TestMultiplyAgainstGonum(t *testing.T) {
	d := &draws{rng.New(3)}
	for range 50 {
		rows, cols, depth := d.size(30), Block*d.size(5), d.size(20)
		transposed, b, c := d.matrix(depth, rows), d.matrix(depth, cols), d.matrix(rows, cols)
		panel, a := NewPanel(depth, rows), d.matrix(rows, depth)
		a.Dense().Copy(transposed.Dense().T())
		for k := range depth {
			for i, v := range transposed.Row(k) {
				panel.Set(k, i, v)
			}
		}
		for _, factor := range []Factor{a.Factor(), transposed.Transposed(), panel.Transposed()} {
			var want, scaled mat.Dense
			want.Mul(a.Dense(), b.Dense())
			scaled.Scale(0.5, c.Dense())
			want.Add(&want, &scaled)
			if Multiply(c, 0.5, factor, b); !mat.EqualApprox(c.Dense(), &want, 1e-13) {
				t.Fatalf("the product of %d×%d and %d×%d is wrong", rows, depth, depth, cols)
			}
		}
	}
}

// Rows of very different lengths are reordered, in more than one window. Some keep a band.
func TestSparseAgainstAPlainLoop(t *testing.T) {
	const n = 2*sortWindow + 45
	d, rows := &draws{rng.New(4)}, make([][]Entry, n)
	for i := range rows {
		for k := range 3 {
			if i%100 != 99 {
				rows[i] = append(rows[i], Entry{int32((i + 5*k) % n), d.Float64()})
			}
		}
		for i > sortWindow && d.IntN(4) > 0 {
			rows[i] = append(rows[i], Entry{int32(d.IntN(n)), d.Float64()})
		}
	}
	s, x, start := NewSparse(n, func(i int) []Entry { return rows[i] }), d.values(Pad(n)), d.values(Pad(n))
	want := slices.Clone(start)
	for i, row := range rows {
		sum := 0.0
		for _, e := range row {
			sum = math.FMA(e.Value, x[e.Col], sum)
		}
		if want[i] = math.FMA(0.7, sum, want[i]); s.Dot(i, x) != sum {
			t.Fatalf("row %d gives %v, want %v", i, s.Dot(i, x), sum)
		}
	}
	ForEachISA(func(isa ISA) {
		got := slices.Clone(start)
		if s.AddProduct(got, 0.7, x); !slices.Equal(got, want) {
			t.Errorf("the product on %v is wrong", isa)
		}
	})
}

func TestProjectInPiecesIsTheSame(t *testing.T) {
	d := &draws{rng.New(4)}
	const rows, n = 7, 96
	panel, x := d.panel(rows, n, true), d.values(n)
	whole, pieces, partial := make([]float64, rows), make([]float64, rows), make([]float64, rows*Block)
	Project(whole, partial, panel, 0, x)
	Project(nil, partial, panel, 0, x[:40])
	Project(pieces, partial, panel, 40, x[40:])
	want := make([]float64, rows)
	for q := range rows {
		for i := range n {
			want[q] += panel.At(q, i) * x[i]
		}
	}
	if !sameBits(whole, pieces) || !floats.EqualApprox(whole, want, 1e-13) {
		t.Errorf("whole %v, in pieces %v, want %v", whole, pieces, want)
	}
}

// Registers 16 to 31 would run here, but not on a machine that has only AVX2.
func TestAVX2UsesOnlyAVX2Registers(t *testing.T) {
	source, err := os.ReadFile("kernel_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	wide, checked := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|[ZK]\d+)\b`), 0
	for function := range strings.SplitSeq(string(source), "\nTEXT ") {
		if name, _, _ := strings.Cut(function, "("); strings.HasSuffix(name, "AVX2") {
			checked++
			if register := wide.FindString(function); register != "" {
				t.Errorf("%s uses %s", name, register)
			}
		}
	}
	if checked == 0 {
		t.Error("found no AVX2 function")
	}
}

func TestTheVariableCapsTheInstructionSet(t *testing.T) {
	sets := available()
	if choose("go") != Go || choose("avx2") != sets[min(1, len(sets)-1)] || choose("") != slices.Max(sets) {
		t.Errorf("chose %v, %v and %v", choose("go"), choose("avx2"), choose(""))
	}
}
