package network

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/pattern"
)

func composed(expand func() (*terms, error)) Weights {
	return Weights{rule: composite, expand: expand, scale: 1}
}

// Sparse returns scale times the weights of a graph. A step takes time in
// proportion to its links.
func Sparse(g Graph, scale float64) Weights {
	return composed(func() (*terms, error) {
		return &terms{rows: g.Size(), cols: g.Size(), links: g}, g.validate()
	}).Scaled(scale)
}

// Identity returns scale times the n×n identity. On the diagonal of [Blocks] or
// in a [Sum] it couples each neuron to itself, and elsewhere to its counterpart.
func Identity(n int, scale float64) Weights {
	return composed(func() (*terms, error) {
		if err := checkSize(n, 0); err != nil {
			return nil, fmt.Errorf("Identity: %w", err)
		}
		return &terms{rows: n, cols: n, links: collect(n, diagonal(n, func(int) float64 { return 1 }))}, nil
	}).Scaled(scale)
}

// Associate returns scale·Σ t·sᵀ, where s and t are corresponding patterns of from
// and to, written as ±1. So each s evokes its t. In [Blocks], the two sets may
// differ in their number of pixels. A step costs N·P.
func Associate(from, to pattern.Set, scale float64) Weights {
	return Weights{rule: associative, memories: from, evoked: to, scale: scale}
}

// Sequence returns the asymmetric weights by which each memory evokes the next,
// and the last the first; a last strength of 0 in [Weights.WithStrengths] opens
// the cycle. The rule is from Sompolinsky and Kanter, Phys. Rev. Lett. 57 (1986) 2861.
func Sequence(memories pattern.Set, scale float64) Weights {
	first := min(1, len(memories))
	return Associate(memories, slices.Concat(memories[first:], memories[:first]), scale)
}

// Sum returns the sum of weights of one size. Stored patterns stay patterns, and
// links stay links, so a step costs no more than those of the parts together.
func Sum(parts ...Weights) Weights {
	parts = slices.Clone(parts)
	return composed(func() (*terms, error) {
		if len(parts) == 0 {
			return nil, errors.New("a Sum needs at least one part")
		}
		placed := make([]placement, len(parts))
		for k, part := range parts {
			t, err := part.terms()
			if err != nil {
				return nil, fmt.Errorf("part %d of the Sum: %w", k, err)
			}
			if placed[k] = (placement{terms: t, scale: part.scale}); t.rows != placed[0].rows || t.cols != placed[0].cols {
				return nil, fmt.Errorf("part %d of the Sum is %d×%d, but part 0 is %d×%d", k, t.rows, t.cols, placed[0].rows, placed[0].cols)
			}
		}
		return assemble(placed[0].rows, placed[0].cols, placed)
	})
}

// Blocks returns the weights of coupled networks, whose neurons are numbered one
// network after another. blocks[a][b] holds the weights from network b to network
// a, or is the zero Weights if there are none. The networks may differ in size.
func Blocks(blocks [][]Weights) Weights {
	blocks = slices.Clone(blocks)
	for a := range blocks {
		blocks[a] = slices.Clone(blocks[a])
	}
	return composed(func() (*terms, error) {
		var placed []placement
		sizes := make([]int, len(blocks))
		for a, row := range blocks {
			if len(row) != len(blocks) {
				return nil, fmt.Errorf("row %d of the Blocks has %d blocks; it needs one for each of the %d networks", a, len(row), len(blocks))
			}
			for b, block := range row {
				if block.rule == 0 {
					continue
				}
				t, err := block.terms()
				if err != nil {
					return nil, fmt.Errorf("block [%d][%d]: %w", a, b, err)
				}
				sizes[a] = cmp.Or(sizes[a], t.rows)
				if sizes[b] = cmp.Or(sizes[b], t.cols); t.rows != sizes[a] || t.cols != sizes[b] {
					return nil, fmt.Errorf("block [%d][%d] is %d×%d; it must be %d×%d", a, b, t.rows, t.cols, sizes[a], sizes[b])
				}
				placed = append(placed, placement{t, block.scale, a, b})
			}
		}
		offsets := []int{0}
		for a, size := range sizes {
			if size == 0 {
				return nil, fmt.Errorf("network %d of the Blocks has no weights to tell its size; give it Identity(n, 0)", a)
			}
			offsets = append(offsets, offsets[a]+size)
		}
		for k, p := range placed {
			placed[k].top, placed[k].left = offsets[p.top], offsets[p.left]
		}
		return assemble(offsets[len(sizes)], offsets[len(sizes)], placed)
	})
}

// Scaled returns w times a factor.
func (w Weights) Scaled(factor float64) Weights {
	w.scale *= factor
	return w
}

// Masked returns w with only the links of g, each multiplied by its weight in g.
// The result is sparse.
func (w Weights) Masked(g Graph) Weights {
	return w.thinned(func(t *terms) (Graph, error) {
		if err := g.validate(); err != nil || g.Size() != t.rows || g.Size() != t.cols {
			return g, cmp.Or(err, fmt.Errorf("the mask has %d neurons, but the weights are %d×%d", g.Size(), t.rows, t.cols))
		}
		return g, nil
	})
}

// Diluted returns w with each link kept with the given probability, and not
// rescaled. The two directions are drawn apart; for a symmetric dilution, mask
// w with a [RandomGraph]. The result is sparse.
func (w Weights) Diluted(keep float64, seed uint64) Weights {
	return w.thinned(func(t *terms) (Graph, error) {
		if err := checkShare("the share of links to keep", keep); err != nil {
			return Graph{}, err
		}
		if len(t.outer) > 0 {
			if err := checkSize(t.rows, keep*float64(t.rows)*float64(t.cols)); err != nil {
				return Graph{}, err
			}
			return collect(t.rows, randomLinks(t.rows, t.cols, keep, seed)), nil
		}
		return collect(t.rows, func(yield func(Link) bool) {
			source := rng.New(seed)
			t.links.Links()(func(l Link) bool { return source.Float64() >= keep || yield(Link{l.From, l.To, 1}) })
		}), nil
	})
}

// thinned returns w times a mask, element by element.
func (w Weights) thinned(mask func(*terms) (Graph, error)) Weights {
	return composed(func() (*terms, error) {
		t, err := w.terms()
		if err != nil {
			return nil, err
		}
		g, err := mask(t)
		if err := cmp.Or(err, g.err); err != nil {
			return nil, err
		}
		g.entries = slices.Clone(g.entries)
		for i := range t.rows {
			row := g.row(i)
			for k, e := range row {
				row[k].Value *= t.at(i, int(e.Col))
			}
		}
		return &terms{rows: t.rows, cols: t.cols, links: g}, nil
	}).Scaled(w.scale)
}

// Matrix returns the weights written out, with the weight from neuron j to neuron
// i at (i, j). It refuses more than 16384 neurons.
func (w Weights) Matrix() (*mat.Dense, error) {
	t, err := w.terms()
	if err == nil {
		err = check.AtMost("the number of neurons", max(t.rows, t.cols), maxDense)
	}
	if err != nil {
		return nil, fmt.Errorf("network: Weights: %w", err)
	}
	m := t.matrix()
	m.Scale(w.scale, m)
	return m, nil
}
