package kernel

import "math"

// Panel is a matrix with a column for each neuron, laid out for the kernels:
// blocks of eight columns follow each other, each with all of its rows.
type Panel struct {
	Rows int
	Data []float64
	// codes, if set, repeats Data in a 32nd of the space: for each block of
	// each row, its offset in bytes into table.
	codes []uint16
	table []float64
}

// NewPanel returns a panel of zeros.
func NewPanel(rows, cols int) Panel { return Panel{Rows: rows, Data: Aligned(rows * Pad(cols))} }

func (p *Panel) index(row, col int) int { return (col&^(Block-1))*p.Rows + row*Block + col&(Block-1) }

// At returns one element.
func (p *Panel) At(row, col int) float64 { return p.Data[p.index(row, col)] }

// Set changes one element.
func (p *Panel) Set(row, col int, v float64) { p.Data[p.index(row, col)] = v }

// Column returns the data from the top of a column on; its rows are Block apart.
func (p *Panel) Column(col int) []float64 { return p.Data[p.index(0, col):] }

// Encode gives a finished panel of ±1 a second form, which the assembly reads
// through a table of the 256 possible blocks. A large panel then stays in the cache.
func (p *Panel) Encode() {
	const kinds = 1 << Block
	p.codes, p.table = make([]uint16, len(p.Data)/Block), Aligned(2*kinds*Block)
	for entry := range p.codes {
		block, kind := (*[Block]float64)(p.Data[entry*Block:]), 0
		for lane, sign := range block {
			kind |= int(math.Float64bits(sign)>>63) << lane
		}
		if block[Block-1] == 0 { // the last columns are padded with zeros
			kind += kinds
		}
		*(*[Block]float64)(p.table[kind*Block:]) = *block
		p.codes[entry] = uint16(kind * Block * 8)
	}
}

// Project multiplies x by the columns of p from lo on, and adds that to the eight
// partial sums that each row has in partial. If sums is not nil, it then totals
// them into sums and clears them. So a long product may be taken in pieces, with
// the same result. The elements of p must be 0 or ±1, and x must be whole blocks.
func Project(sums, partial []float64, p *Panel, lo int, x []float64) {
	if active == Go {
		projectGo(sums, partial, p, lo, x)
		return
	}
	out, acc, data := first(sums, p.Rows), first(partial, p.Rows*Block), first(p.Data[lo*p.Rows:], p.Rows*len(x))
	if p.codes != nil {
		projectCoded(out, acc, &p.codes[lo/Block*p.Rows], &p.table[0], first(x, Block), p.Rows, len(x))
		return
	}
	project(out, acc, data, first(x, Block), p.Rows, len(x))
}

func projectGo(sums, partial []float64, p *Panel, lo int, x []float64) {
	for row := range p.Rows {
		a := (*[Block]float64)(partial[row*Block:])
		a0, a1, a2, a3, a4, a5, a6, a7 := a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7]
		for i := 0; i < len(x); i += Block {
			// The products are exact, so fusing them or not changes nothing.
			s, v := (*[Block]float64)(p.Data[(lo+i)*p.Rows+row*Block:]), (*[Block]float64)(x[i:])
			a0, a1, a2, a3 = a0+s[0]*v[0], a1+s[1]*v[1], a2+s[2]*v[2], a3+s[3]*v[3]
			a4, a5, a6, a7 = a4+s[4]*v[4], a5+s[5]*v[5], a6+s[6]*v[6], a7+s[7]*v[7]
		}
		if sums == nil {
			*a = [Block]float64{a0, a1, a2, a3, a4, a5, a6, a7}
			continue
		}
		sums[row] = ((a0 + a4) + (a2 + a6)) + ((a1 + a5) + (a3 + a7))
		*a = [Block]float64{}
	}
}

// Rule holds the parameters of a neuron. The assembly reads it, in this order.
type Rule struct{ Kf, Scale, Kr, MinusAlpha, Gain float64 }

// Neurons holds the vectors of a synchronous network, all of one length in
// whole blocks.
type Neurons struct {
	Eta, Zeta, Bias []float64
	// Self, which may be nil, is added to the diagonal of the weights.
	Self []float64
}

// Integrate advances η and ζ of neurons lo to hi, in whole blocks, from their
// outputs x and from the sources that the rows of weights multiply:
//
//	η = Kf·η + Scale·(Self·x + weightsᵀ·sources)
//	ζ = Kr·ζ + MinusAlpha·x + Bias
func Integrate(r *Rule, n *Neurons, x []float64, weights *Panel, sources []float64, lo, hi int) {
	if active == Go {
		integrateGo(r, n, x, weights, sources, lo, hi)
		return
	}
	rows := weights.Rows
	eta, zeta, bias, self := first(n.Eta, hi), first(n.Zeta, hi), first(n.Bias, hi), first(n.Self, hi)
	data := first(weights.Data, hi*rows)
	if weights.codes != nil {
		integrateCoded(&r.Kf, eta, zeta, bias, self, first(x, hi), &weights.codes[0], &weights.table[0], first(sources, rows), rows, lo, hi)
		return
	}
	integrate(&r.Kf, eta, zeta, bias, self, first(x, hi), data, first(sources, rows), rows, lo, hi)
}

func integrateGo(r *Rule, n *Neurons, x []float64, weights *Panel, sources []float64, lo, hi int) {
	sources = sources[:weights.Rows]
	for i := lo; i < hi; i += Block {
		out := (*[Block]float64)(x[i:])
		var h [Block]float64
		if n.Self != nil {
			for l, self := range (*[Block]float64)(n.Self[i:]) {
				h[l] = self * out[l]
			}
		}
		h0, h1, h2, h3, h4, h5, h6, h7 := h[0], h[1], h[2], h[3], h[4], h[5], h[6], h[7]
		rows := weights.Data[i*weights.Rows:]
		for k, m := range sources {
			w := (*[Block]float64)(rows[k*Block:])
			h0, h1, h2, h3 = math.FMA(w[0], m, h0), math.FMA(w[1], m, h1), math.FMA(w[2], m, h2), math.FMA(w[3], m, h3)
			h4, h5, h6, h7 = math.FMA(w[4], m, h4), math.FMA(w[5], m, h5), math.FMA(w[6], m, h6), math.FMA(w[7], m, h7)
		}
		h = [Block]float64{h0, h1, h2, h3, h4, h5, h6, h7}
		eta, zeta, bias := (*[Block]float64)(n.Eta[i:]), (*[Block]float64)(n.Zeta[i:]), (*[Block]float64)(n.Bias[i:])
		for l := range Block {
			eta[l], zeta[l] = r.Integrate(eta[l], zeta[l], h[l], out[l], bias[l])
		}
	}
}

// Integrate returns the next η and ζ of one neuron, given its field and output.
func (r *Rule) Integrate(eta, zeta, field, x, bias float64) (nextEta, nextZeta float64) {
	return math.FMA(r.Scale, field, r.Kf*eta), math.FMA(r.Kr, zeta, math.FMA(r.MinusAlpha, x, bias))
}

// Activate sets x to Output(a+b, gain). The slices are whole blocks.
func Activate(x, a, b []float64, gain float64) {
	if active == Go {
		a, b = a[:len(x)], b[:len(x)]
		for i := range x {
			// Most neurons are saturated, and so are spared the call.
			if t := (a[i] + b[i]) * gain; math.Abs(t) >= Saturation {
				x[i] = saturated(t)
			} else {
				x[i] = Output(a[i]+b[i], gain)
			}
		}
		return
	}
	activate(first(x, Block), first(a, len(x)), first(b, len(x)), gain, len(x))
}

// Slopes sets dst to the x(1-x) of OutputSlope(a+b, gain), over epsilon. The slices are whole blocks.
func Slopes(dst, a, b []float64, gain, epsilon float64) {
	if active != Go {
		slopes(first(dst, Block), first(a, len(dst)), first(b, len(dst)), gain, len(dst), epsilon)
		return
	}
	for i := range dst {
		_, slope := OutputSlope(a[i]+b[i], gain)
		dst[i] = slope / epsilon
	}
}

// Flush sets negligible values to zero. A decaying value would otherwise stick
// among the denormals, which are slow on many processors. Called every 256
// steps it is in time for any decay factor that can stick, which is ½ or more.
func Flush(values []float64) {
	for i, v := range values {
		if math.Abs(v) < 0x1p-500 {
			values[i] = 0
		}
	}
}
