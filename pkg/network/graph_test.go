package network_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/graph/graphs/gen"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/network"
)

func degrees(g network.Graph) []float64 {
	counts := make([]float64, g.Size())
	for l := range g.Links() {
		counts[l.To]++
	}
	return counts
}

func TestUndirectedGraphsAreSimpleAndHaveTheirLinks(t *testing.T) {
	for name, c := range map[string]struct {
		network.Graph
		pairs int
	}{
		"ring": {network.Ring(11, 4), 22}, "lattice": {network.Lattice(3, 5, 1), 3*4 + 2*5}, "eight": {network.Lattice(3, 5, 1.5), 22 + 2*2*4},
		"torus": {network.Torus(4, 5, 1), 40}, "narrow torus": {network.Torus(2, 3, 9), 15}, "complete": {network.RandomGraph(9, 8, 1), 36},
		"small world": {network.SmallWorld(30, 6, 0.5, 1), 90}, "full small world": {network.SmallWorld(7, 6, 1, 1), 21},
		"scale-free": {network.ScaleFree(50, 3, 1), 6 + 46*3}, "tree": {network.ScaleFree(50, 1, 1), 49}, "empty": {network.RandomGraph(1, 0, 1), 0},
		"mirrored": {network.NewGraph(3, []network.Link{{0, 1, 1}, {1, 0, 1}, {1, 2, 1}}).Undirected(), 2},
	} {
		a := adjacency(c.Graph)
		if c.Err() != nil || c.Len() != 2*c.pairs || mat.Sum(a) != float64(c.Len()) || a.Trace() != 0 || !mat.Equal(a, a.T()) {
			t.Errorf("%s: %d links, of weight %v, and %v; want %d", name, c.Len(), mat.Sum(a), c.Err(), 2*c.pairs)
		}
	}
}

func TestRandomGraphsFollowTheirLaws(t *testing.T) {
	const n = 20_000
	for _, g := range []network.Graph{network.RandomGraph(n, 6, 1), network.RandomDigraph(n, 6, 1)} {
		if mean, variance := stat.MeanVariance(degrees(g), nil); math.Abs(mean-6) > 0.1 || math.Abs(variance-6) > 0.3 {
			t.Errorf("the degrees have mean %v and variance %v, where Poisson's law has 6", mean, variance)
		}
	}
	// Under preferential attachment P(k) = 2m(m+1)/(k(k+1)(k+2)).
	scaleFree := degrees(network.ScaleFree(n, 3, 1))
	for _, k := range []float64{3, 4, 10} {
		count, want := floats.Count(func(d float64) bool { return d == k }, scaleFree), n*24/(k*(k+1)*(k+2))
		if math.Abs(float64(count)-want) > 4*math.Sqrt(want) {
			t.Errorf("%d neurons have degree %v, want %.0f", count, k, want)
		}
	}
	far := 0.0
	for l := range network.SmallWorld(n, 4, 0.2, 1).Links() {
		if min((l.From-l.To+n)%n, (l.To-l.From+n)%n) > 2 {
			far++
		}
	}
	if share := far / (4 * n); math.Abs(share-0.2) > 0.008 {
		t.Errorf("a share of %v was rewired", share)
	}
}

func TestFromGonum(t *testing.T) {
	cycle := simple.NewUndirectedGraph()
	gen.Cycle(cycle, gen.IDRange{First: 10, Last: 16})
	if g := network.FromGonum(cycle); !mat.Equal(adjacency(g), adjacency(network.Ring(7, 2))) || g.Names[0] != "10" {
		t.Errorf("got %v", slices.Collect(g.Links()))
	}
	weighted := simple.NewWeightedDirectedGraph(0, 0)
	weighted.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(5), T: simple.Node(2), W: -3})
	if got := slices.Collect(network.FromGonum(weighted).Links()); !slices.Equal(got, []network.Link{{1, 0, -3}}) {
		t.Errorf("got %v", got)
	}
}
