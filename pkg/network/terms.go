package network

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/pattern"
)

// terms is the form in which weights compose: a sum of outer products and
// links, without the scale. Its slices are shared, and never written to.
type terms struct {
	rows, cols int
	outer      []outerProduct
	links      Graph // with a row for each row of the weights, or empty
	dense      bool  // some of the links came from a dense matrix
}

// outerProduct is write·readᵀ, where read holds 0 and ±1.
type outerProduct struct {
	write, read []float64
	memory      *pattern.Pattern // that read spells, if it spans the network
}

// terms checks w, and expands it.
func (w Weights) terms() (t *terms, err error) {
	switch w.rule {
	case hebbian, pseudoInverse, associative:
		t, err = w.storedTerms()
	case dense:
		t, err = w.denseTerms()
	case composite:
		if w.strengths != nil {
			return nil, errors.New("strengths go with the weights that store the memories; set them before composing")
		}
		t, err = w.expand()
	default:
		err = errWeightsNotSet
	}
	if err := cmp.Or(err, check.Finite("the scale", w.scale)); err != nil {
		return nil, err
	}
	if w.noDiagonal {
		t = t.withoutDiagonal()
	}
	return t, t.links.err
}

func (w Weights) storedTerms() (*terms, error) {
	evoked := w.memories
	if w.rule == associative {
		evoked = w.evoked
	}
	if len(evoked) != len(w.memories) {
		return nil, fmt.Errorf("there are %d patterns to associate with %d; the numbers must be equal", len(w.memories), len(evoked))
	}
	if err := cmp.Or(w.validateLowRank(), Hebbian(evoked, 1).validateLowRank()); err != nil {
		return nil, err
	}
	t := &terms{rows: evoked[0].Len(), cols: w.memories[0].Len()}
	write, err := w.writeRows(evoked)
	for q := range write.Rows {
		t.outer = append(t.outer, outerProduct{write.Row(q)[:t.rows], Signs(w.memories[q]), &w.memories[q]})
	}
	return t, err
}

func (w Weights) denseTerms() (*terms, error) {
	if err := w.validateDense(); err != nil {
		return nil, err
	}
	rows, cols := w.matrix.Dims()
	links := collect(rows, func(yield func(Link) bool) {
		for at := range rows * cols {
			if weight := w.matrix.At(at/cols, at%cols); weight != 0 && !yield(Link{at % cols, at / cols, weight}) {
				return
			}
		}
	})
	return &terms{rows: rows, cols: cols, links: links, dense: true}, checkFinite(links)
}

func checkFinite(g Graph) error {
	for l := range g.Links() {
		if !check.IsFinite(l.Weight) {
			return check.Finite(fmt.Sprintf("element (%d, %d)", l.To, l.From), l.Weight)
		}
	}
	return nil
}

// outerAt returns an element of the sum of the outer products.
func (t *terms) outerAt(i, j int) (sum float64) {
	for k := range t.outer {
		sum += t.outer[k].write[i] * t.outer[k].read[j] // an exact product
	}
	return sum
}

func (t *terms) at(i, j int) float64 {
	if t.links.Len() == 0 {
		return t.outerAt(i, j)
	}
	weight, _ := t.links.weight(i, j)
	return t.outerAt(i, j) + weight
}

func (t *terms) matrix() *mat.Dense {
	m := mat.NewDense(t.rows, t.cols, nil)
	for i := range t.rows {
		for _, o := range t.outer {
			kernel.Combine(m.RawRowView(i), o.write[i], o.read, 1, m.RawRowView(i))
		}
	}
	for l := range t.links.Links() {
		m.RawRowView(l.To)[l.From] += l.Weight
	}
	return m
}

func diagonal(n int, weight func(i int) float64) iter.Seq[Link] {
	return func(yield func(Link) bool) {
		for i := 0; i < n && yield(Link{i, i, weight(i)}); i++ {
		}
	}
}

// withoutDiagonal drops the links on the diagonal, and cancels the outer products there.
func (t *terms) withoutDiagonal() *terms {
	without := *t
	without.links = collect(t.rows, func(yield func(Link) bool) {
		for l := range t.links.Links() {
			if l.From != l.To && !yield(l) {
				return
			}
		}
		if len(t.outer) > 0 {
			diagonal(min(t.rows, t.cols), func(i int) float64 { return -t.outerAt(i, i) })(yield)
		}
	})
	return &without
}

// placement is a part of a larger matrix.
type placement struct {
	*terms
	scale     float64
	top, left int
}

// assemble adds up the parts. Outer products that read the same pattern become one.
func assemble(rows, cols int, parts []placement) (*terms, error) {
	t, links := &terms{rows: rows, cols: cols}, 0
	for _, p := range parts {
		links, t.dense = links+p.links.Len(), t.dense || p.dense
	}
	if err := checkSize(rows, float64(links)); err != nil {
		return nil, err
	}
	for _, p := range parts {
		earlier := len(t.outer)
		for _, o := range p.outer {
			read := make([]float64, cols)
			copy(read[p.left:], o.read)
			k := slices.IndexFunc(t.outer[:earlier], func(other outerProduct) bool {
				return slices.Equal(other.read[p.left:], read[p.left:]) && slices.Equal(other.read[:p.left], read[:p.left])
			})
			if k < 0 {
				if err := check.AtMost("neurons times memories", max(rows, cols)*(len(t.outer)+1), maxValues); err != nil {
					return nil, err
				}
				if k = len(t.outer); p.cols != cols {
					o.memory = nil
				}
				t.outer = append(t.outer, outerProduct{make([]float64, rows), read, o.memory})
			}
			write := t.outer[k].write[p.top:][:p.rows]
			kernel.Combine(write, p.scale, o.write, 1, write)
		}
	}
	t.links = collect(rows, func(yield func(Link) bool) {
		for _, p := range parts {
			for l := range p.links.Links() {
				if !yield(Link{p.left + l.From, p.top + l.To, float64(p.scale * l.Weight)}) {
					return
				}
			}
		}
	})
	return t, nil
}

// buildComposite makes any weights ready for the kernels, by way of their terms.
func (w Weights) buildComposite() (*wiring, error) {
	t, err := w.terms()
	if err != nil {
		return nil, err
	}
	n := t.rows
	switch {
	case n != t.cols:
		return nil, fmt.Errorf("the matrix is %d×%d; it must be square, except as one of Blocks", n, t.cols)
	case t.dense && 2*t.links.Len() > n*n:
		return Dense(t.matrix()).buildDense()
	}
	// Links alone get an outer product of zeros, so that every step has one shape.
	rank := max(len(t.outer), 1)
	built := &wiring{Wiring: kernel.Wiring{Read: kernel.NewPanel(rank, n), Write: kernel.NewPanel(rank, n)}, size: n}
	for q, o := range t.outer {
		for i := range n {
			built.Read.Set(q, i, o.read[i])
			built.Write.Set(q, i, o.write[i])
		}
		if o.memory != nil {
			built.memories = append(built.memories, *o.memory)
		}
	}
	if built.memories = cloneSet(built.memories); len(built.memories) != rank {
		built.memories = nil
	} else if len(built.Read.Data) > cachedValues {
		built.Read.Encode()
	}
	for l := range t.links.Links() {
		if l.From != l.To {
			built.Self, built.links = nil, kernel.NewSparse(n, t.links.row)
			break
		}
		if built.Self == nil {
			built.Self = kernel.Aligned(kernel.Pad(n))
		}
		built.Self[l.To] = l.Weight
	}
	return built, checkFinite(t.links)
}
