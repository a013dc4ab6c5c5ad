package network

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/graph"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/rng"
)

// maxLinks is the most links, 2 GiB of them, in a graph or in sparse weights.
const maxLinks = 1 << 27

// Link carries the output of neuron From to neuron To. Neurons count from 0.
type Link struct {
	From, To int
	Weight   float64
}

// Graph says which neurons are linked, and how strongly. [Sparse] makes weights
// of it, and [Weights.Masked] cuts other weights down to it. An undirected graph
// has each link in both directions.
//
// A Graph never changes, so one may serve a whole sweep. If a constructor was
// given bad arguments the graph is empty, and [Graph.Err] and [New] say why.
type Graph struct {
	// Names has each neuron's name in the file or graph that it came from, or is nil.
	Names []string
	// Warnings says what [ReadGraph] skipped or had to assume.
	Warnings []string

	// The links into neuron i are entries[starts[i]:starts[i+1]], in order of their source.
	starts  []int
	entries []kernel.Entry
	err     error
}

// NewGraph returns the graph of n neurons with those links. The weights of a
// link that is listed more than once are added.
func NewGraph(n int, links []Link) Graph {
	if err := checkSize(n, float64(len(links))); err != nil {
		return Graph{err: fmt.Errorf("NewGraph: %w", err)}
	}
	for k, l := range links {
		if min(l.From, l.To) < 0 || max(l.From, l.To) >= n || !check.IsFinite(l.Weight) {
			return Graph{err: fmt.Errorf("NewGraph: link %d is %+v; the neurons are 0 to %d, and a weight must be finite", k, l, n-1)}
		}
	}
	return collect(n, slices.Values(links))
}

// FromGonum returns a copy of one of gonum's graphs, such as those that its
// package graph/graphs/gen makes. The neurons are its nodes in order of their IDs.
// The weights are 1 unless g is a graph.Weighted.
func FromGonum(g graph.Graph) Graph {
	if check.IsNil(g) {
		return Graph{err: errors.New("FromGonum: the graph is nil")}
	}
	neurons := map[int64]int{}
	for nodes := g.Nodes(); nodes.Next(); {
		neurons[nodes.Node().ID()] = 0
	}
	ids, names := slices.Sorted(maps.Keys(neurons)), make([]string, len(neurons))
	for i, id := range ids {
		neurons[id], names[i] = i, strconv.FormatInt(id, 10)
	}
	var links []Link
	for from, id := range ids {
		for targets := g.From(id); targets.Next(); {
			to, weight := targets.Node().ID(), 1.0
			if weighted, ok := g.(graph.Weighted); ok {
				weight = weighted.WeightedEdge(id, to).Weight()
			}
			links = append(links, Link{from, neurons[to], weight})
		}
	}
	copied := NewGraph(len(ids), links)
	copied.Names = names
	return copied
}

func checkSize(neurons int, links float64) error {
	if links > maxLinks {
		return fmt.Errorf("there would be %.0f links; the limit is %d", links, maxLinks)
	}
	return cmp.Or(check.Positive("the number of neurons", neurons), check.AtMost("the number of neurons", neurons, maxNeurons))
}

// collect sorts links into n rows, and adds up repeated ones. It goes through
// them twice, so that they need not be stored in any other form.
func collect(n int, links iter.Seq[Link]) Graph {
	ends := make([]int, n+1)
	for l := range links {
		ends[l.To+1]++
	}
	for i := range n {
		ends[i+1] += ends[i]
	}
	if err := checkSize(n, float64(ends[n])); err != nil {
		return Graph{err: err}
	}
	all := make([]kernel.Entry, ends[n])
	for l := range links {
		all[ends[l.To]] = kernel.Entry{Col: int32(l.From), Value: l.Weight}
		ends[l.To]++
	}
	g, start := Graph{starts: make([]int, n+1), entries: all[:0]}, 0
	for i, end := range ends[:n] {
		slices.SortStableFunc(all[start:end], func(a, b kernel.Entry) int { return int(a.Col - b.Col) })
		for _, e := range all[start:end] {
			if last := len(g.entries) - 1; last >= g.starts[i] && g.entries[last].Col == e.Col {
				g.entries[last].Value += e.Value
			} else {
				g.entries = append(g.entries, e)
			}
		}
		g.starts[i+1], start = len(g.entries), end
	}
	return g
}

// Err says why the graph is empty, or is nil if it is not.
func (g Graph) Err() error { return check.First("network", g.validate()) }

func (g Graph) validate() error {
	if g.err == nil && g.starts == nil {
		return errors.New("the Graph is not set; make one with Ring, RandomGraph, NewGraph or their like")
	}
	return g.err
}

// Size returns the number of neurons.
func (g Graph) Size() int { return max(len(g.starts)-1, 0) }

// Len returns the number of links. An undirected one counts twice.
func (g Graph) Len() int { return len(g.entries) }

// Links yields the links, in order of To and then of From.
func (g Graph) Links() iter.Seq[Link] {
	return func(yield func(Link) bool) {
		for i := range g.Size() {
			for _, e := range g.row(i) {
				if !yield(Link{int(e.Col), i, e.Value}) {
					return
				}
			}
		}
	}
}

func (g *Graph) row(i int) []kernel.Entry { return g.entries[g.starts[i]:g.starts[i+1]] }

// weight returns that of the link from j to i, and whether there is one.
func (g *Graph) weight(i, j int) (float64, bool) {
	row := g.row(i)
	if k, ok := slices.BinarySearchFunc(row, j, func(e kernel.Entry, j int) int { return int(e.Col) - j }); ok {
		return row[k].Value, true
	}
	return 0, false
}

// derive returns g with other links.
func (g Graph) derive(links iter.Seq[Link]) Graph {
	if g.validate() != nil {
		return g
	}
	derived := collect(g.Size(), links)
	derived.Names, derived.Warnings = g.Names, g.Warnings
	return derived
}

// Undirected returns g with the reverse of each link that lacks one.
func (g Graph) Undirected() Graph {
	return g.derive(func(yield func(Link) bool) {
		for l := range g.Links() {
			if _, ok := g.weight(l.From, l.To); !yield(l) || !ok && !yield(Link{l.To, l.From, l.Weight}) {
				return
			}
		}
	})
}

// WithRandomWeights returns g with each weight drawn uniformly between lower and
// upper. The two directions of a link are drawn apart.
func (g Graph) WithRandomWeights(lower, upper float64, seed uint64) Graph {
	if !(lower <= upper) || !check.IsFinite(upper-lower) {
		return Graph{err: fmt.Errorf("WithRandomWeights: the range is %v to %v; it must be finite and in order", lower, upper)}
	}
	source := rng.New(seed)
	g.entries = slices.Clone(g.entries)
	for k := range g.entries {
		g.entries[k].Value = source.Uniform(lower, upper)
	}
	return g
}
