package network

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/pattern"
)

// cachedValues is how many signs fit in the first-level cache beside the state.
const cachedValues = 3072

type weightRule int

const (
	hebbian weightRule = iota + 1
	pseudoInverse
	associative
	dense
	composite
)

var errWeightsNotSet = errors.New("Weights is not set; use Hebbian, PseudoInverse, Dense, Sparse or their like")

// Weights describes a weight matrix. [New] checks it, and copies the patterns or
// the matrix that it refers to.
type Weights struct {
	rule       weightRule
	memories   pattern.Set
	evoked     pattern.Set // by each memory, under the associative rule
	matrix     mat.Matrix
	expand     func() (*terms, error) // of a composite
	scale      float64
	strengths  []float64
	noDiagonal bool
}

// Hebbian returns scale·Σ s·sᵀ, summed over the memories written as vectors s
// of ±1. The matrix is never formed: a step costs N·P for P memories.
// N may be up to 2²⁴, and N·P up to 2²⁸.
func Hebbian(memories pattern.Set, scale float64) Weights {
	return Weights{rule: hebbian, memories: memories, scale: scale}
}

// PseudoInverse returns scale times the projection onto the span of the
// memories, written as vectors of ±1, which must be linearly independent. It
// makes every memory an eigenvector, however they overlap. For orthogonal
// memories it equals Hebbian(memories, scale/N). A step costs N·P.
//
// The rule is from Personnaz, Guyon and Dreyfus, J. Physique Lett. 46 (1985)
// L359.
func PseudoInverse(memories pattern.Set, scale float64) Weights {
	return Weights{rule: pseudoInverse, memories: memories, scale: scale}
}

// Dense returns the weights w, a square matrix of up to 16384 rows, in which
// w.At(i, j) is the weight from neuron j to neuron i.
func Dense(w mat.Matrix) Weights { return Weights{rule: dense, matrix: w, scale: 1} }

// WithStrengths returns w with the term of each memory multiplied by its strength.
func (w Weights) WithStrengths(strengths []float64) Weights {
	w.strengths = append([]float64{}, strengths...)
	return w
}

// WithoutDiagonal returns w with no neuron coupled to itself.
func (w Weights) WithoutDiagonal() Weights {
	w.noDiagonal = true
	return w
}

// wiring is Weights made ready for the kernels, all but the scale. It never
// changes, so clones share it.
type wiring struct {
	kernel.Wiring
	links    *kernel.Sparse // added to the rest, or nil
	size     int
	memories pattern.Set
}

func (w *wiring) lowRank() bool { return w.Read.Rows > 0 }

func (w *wiring) equal(other *wiring) bool {
	return w.size == other.size && w.links == other.links && slices.Equal(w.Read.Data, other.Read.Data) &&
		slices.Equal(w.Write.Data, other.Write.Data) && slices.Equal(w.Self, other.Self)
}

// apply returns the product of the unscaled weights and x.
func (w *wiring) apply(x []float64) []float64 {
	sources := x
	if w.lowRank() {
		sources = make([]float64, w.Read.Rows)
		w.sumSources(sources, x)
	}
	field := make([]float64, w.size)
	for i := range field {
		if field[i] = w.Field(i, x[i], sources); w.links != nil {
			field[i] += w.links.Dot(i, x)
		}
	}
	return field
}

// sumSources sets sources to Read·x, adding the neurons in order.
func (w *wiring) sumSources(sources, x []float64) {
	clear(sources)
	for i, v := range x[:w.size] {
		w.Spread(i, v, sources)
	}
}

func (w Weights) build() (*wiring, error) {
	build := w.buildLowRank
	switch w.rule {
	case hebbian, pseudoInverse:
	case dense:
		build = w.buildDense
	case associative, composite:
		build = w.buildComposite
	default:
		return nil, fmt.Errorf("network: %w", errWeightsNotSet)
	}
	built, err := build()
	if err != nil {
		return nil, fmt.Errorf("network: Weights: %w", err)
	}
	return built, nil
}

func (w Weights) validateDense() error {
	if check.IsNil(w.matrix) {
		return errors.New("the matrix is nil")
	}
	rows, cols := w.matrix.Dims()
	switch {
	case rows == 0 || cols == 0:
		return fmt.Errorf("the matrix is %d×%d; it must not be empty", rows, cols)
	case w.strengths != nil:
		return errors.New("a dense matrix has no memories to give strengths to")
	}
	return cmp.Or(check.AtMost("the number of rows", rows, maxDense), check.AtMost("the number of columns", cols, maxDense),
		check.Finite("the scale", w.scale))
}

func (w Weights) buildDense() (*wiring, error) {
	if err := w.validateDense(); err != nil {
		return nil, err
	}
	n, cols := w.matrix.Dims()
	if n != cols {
		return nil, fmt.Errorf("the matrix is %d×%d; it must be square, except as one of Blocks", n, cols)
	}
	write := kernel.NewPanel(n, n)
	for i := range n {
		for j := range n {
			weight := w.matrix.At(i, j)
			if !check.IsFinite(weight) {
				return nil, check.Finite(fmt.Sprintf("element (%d, %d)", i, j), weight)
			}
			if i != j || !w.noDiagonal {
				write.Set(j, i, weight)
			}
		}
	}
	return &wiring{Wiring: kernel.Wiring{Write: write}, size: n}, nil
}

func (w Weights) validateLowRank() error {
	if err := w.memories.Validate(); err != nil {
		return err
	}
	n, p := w.memories[0].Len(), len(w.memories)
	errs := []error{
		check.Finite("the scale", w.scale), check.AtMost("the number of neurons", n, maxNeurons),
		check.AtMost("neurons times memories", n*p, maxValues),
	}
	if w.strengths != nil {
		errs = append(errs, check.Vector("the list of strengths", w.strengths, p))
	}
	return errors.Join(errs...)
}

func (w Weights) buildLowRank() (*wiring, error) {
	if err := w.validateLowRank(); err != nil {
		return nil, err
	}
	n, p := w.memories[0].Len(), len(w.memories)
	signs := kernel.NewPanel(p, n)
	for q, memory := range w.memories {
		for i, on := range memory.Bits {
			sign := -1.0
			if on {
				sign = 1
			}
			signs.Set(q, i, sign)
		}
	}
	if len(signs.Data) > cachedValues {
		signs.Encode()
	}
	built := &wiring{Wiring: kernel.Wiring{Read: signs, Write: signs}, size: n, memories: cloneSet(w.memories)}
	if w.rule == pseudoInverse || w.strengths != nil {
		write, err := w.writeRows(w.memories)
		if err != nil {
			return nil, err
		}
		built.Write = panelOf(write, n)
	}
	if w.noDiagonal {
		built.Self = kernel.Aligned(kernel.Pad(n))
		for i := range n {
			for q := range p {
				built.Self[i] -= built.Write.At(q, i) * signs.At(q, i) // an exact product
			}
		}
	}
	return built, nil
}

// signRows returns the patterns as rows of ±1.
func signRows(set pattern.Set) kernel.Matrix {
	rows := kernel.NewMatrix(len(set), set[0].Len())
	for q, p := range set {
		copy(rows.Row(q), Signs(p))
	}
	return rows
}

// Signs returns a pattern as ±1. As a Start, it suits every [Activation].
func Signs(p pattern.Pattern) []float64 {
	signs := p.Outputs()
	for i, on := range signs {
		signs[i] = 2*on - 1
	}
	return signs
}

func panelOf(rows kernel.Matrix, n int) kernel.Panel {
	panel := kernel.NewPanel(rows.Rows, n)
	for q := range rows.Rows {
		for i, v := range rows.Row(q)[:n] {
			panel.Set(q, i, v)
		}
	}
	return panel
}

// writeRows returns U such that the unscaled weights are Uᵀ times the memories'
// signs, given the pattern that each memory evokes.
func (w Weights) writeRows(evoked pattern.Set) (kernel.Matrix, error) {
	rows := signRows(evoked)
	switch {
	case w.rule != pseudoInverse:
		for q, strength := range w.strengths {
			kernel.Scale(rows.Row(q), strength)
		}
	case w.strengths != nil:
		return kernel.Matrix{}, errors.New("strengths go with Hebbian weights only")
	case rows.Rows > evoked[0].Len() || !dualize(rows):
		return kernel.Matrix{}, errors.New("the pseudo-inverse rule needs linearly independent memories; drop a repeated or reversed one")
	}
	return rows, nil
}

// dualize replaces S by (S·Sᵀ)⁻¹·S, or reports false if S·Sᵀ is singular. It is
// Gauss-Jordan elimination on the kernels, since LAPACK's last bits differ between
// machines. The matrix is positive definite, and so needs no pivoting.
func dualize(s kernel.Matrix) bool {
	var gram mat.Dense
	gram.Mul(s.Dense(), s.Dense().T()) // whole numbers, and so exact
	smallest := 1e-10 * gram.At(0, 0)
	for k := range s.Rows {
		pivot := gram.At(k, k)
		if pivot < smallest {
			return false
		}
		kernel.Scale(gram.RawRowView(k), 1/pivot)
		kernel.Scale(s.Row(k), 1/pivot)
		for q := range s.Rows {
			if factor := -gram.At(q, k); q != k {
				kernel.Combine(gram.RawRowView(q), factor, gram.RawRowView(k), 1, gram.RawRowView(q))
				kernel.Combine(s.Row(q), factor, s.Row(k), 1, s.Row(q))
			}
		}
	}
	return true
}

func cloneSet(set pattern.Set) pattern.Set {
	set = slices.Clone(set)
	for q := range set {
		set[q].Bits = slices.Clone(set[q].Bits)
	}
	return set
}
