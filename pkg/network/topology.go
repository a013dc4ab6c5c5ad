package network

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
	"example.org/itinera/pkg/internal/rng"
)

// These graphs have weights of 1, and no neuron linked to itself. They are drawn
// here, and not by gonum, so that a seed gives the same graph on every machine,
// in time linear in the links.

// Ring returns n neurons on a circle, each linked to that many neighbours, half
// of them on either side.
func Ring(n, neighbours int) Graph {
	if err := checkRing(n, neighbours); err != nil {
		return Graph{err: fmt.Errorf("Ring: %w", err)}
	}
	return collect(n, func(yield func(Link) bool) {
		for i := range n {
			for d := -neighbours / 2; d <= neighbours/2; d++ {
				if d != 0 && !yield(Link{(i + d + n) % n, i, 1}) {
					return
				}
			}
		}
	})
}

func checkRing(n, neighbours int) error {
	if n > 0 && (neighbours < 0 || neighbours%2 == 1 || neighbours >= n) {
		return fmt.Errorf("the number of neighbours is %d; it counts both sides, and must be even and from 0 to %d", neighbours, n-1)
	}
	return checkSize(n, float64(n)*float64(neighbours))
}

// Lattice returns a grid of neurons, numbered row by row as a pattern's pixels
// are. Each is linked to those within the radius: 1 gives four neighbours, and
// 1.5 gives eight.
func Lattice(rows, cols int, radius float64) Graph {
	return grid("Lattice", rows, cols, radius, false)
}

// Torus is [Lattice] with opposite edges joined.
func Torus(rows, cols int, radius float64) Graph { return grid("Torus", rows, cols, radius, true) }

func grid(name string, rows, cols int, radius float64, wrap bool) Graph {
	if err := cmp.Or(check.Positive("rows", rows), check.Positive("cols", cols), check.NonNegative("the radius", radius),
		check.AtMost("rows", rows, maxNeurons), check.AtMost("cols", cols, maxNeurons), checkSize(rows*cols, 0)); err != nil {
		return Graph{err: fmt.Errorf("%s: %w", name, err)}
	}
	// span returns the offsets along a side. Around a torus, each neuron is reached once.
	span := func(side int) (lowest, highest int) {
		reach := int(min(radius, float64(side-1)))
		if wrap {
			return -min(reach, (side-1)/2), min(reach, side/2)
		}
		return -reach, reach
	}
	top, bottom := span(rows)
	left, right := span(cols)
	var offsets [][2]int
	for down := top; down <= bottom; down++ {
		for across := left; across <= right && len(offsets)*rows*cols <= maxLinks; across++ {
			if square := down*down + across*across; square > 0 && math.Sqrt(float64(square)) <= radius {
				offsets = append(offsets, [2]int{down, across})
			}
		}
	}
	if len(offsets)*rows*cols > maxLinks {
		return Graph{err: fmt.Errorf("%s: a radius of %v gives more than the limit of %d links", name, radius, maxLinks)}
	}
	return collect(rows*cols, func(yield func(Link) bool) {
		for i := range rows * cols {
			for _, offset := range offsets {
				r, c := i/cols+offset[0], i%cols+offset[1]
				if wrap {
					r, c = (r+rows)%rows, (c+cols)%cols
				}
				if r >= 0 && r < rows && c >= 0 && c < cols && !yield(Link{r*cols + c, i, 1}) {
					return
				}
			}
		}
	})
}

// RandomGraph returns Erdős and Rényi's undirected graph: each pair of the n
// neurons is linked with the probability that gives the mean degree.
func RandomGraph(n int, degree float64, seed uint64) Graph {
	return randomGraph("RandomGraph", n, degree, func(p float64) iter.Seq[Link] {
		return bothWays(randomLinks(n, n, p, seed), func(l Link) bool { return l.From < l.To })
	})
}

// RandomDigraph is [RandomGraph] with each direction drawn apart, as in a
// reservoir. The degree is the mean number of links into a neuron.
func RandomDigraph(n int, degree float64, seed uint64) Graph {
	return randomGraph("RandomDigraph", n, degree, func(p float64) iter.Seq[Link] {
		return filter(randomLinks(n, n, p, seed), func(l Link) bool { return l.From != l.To })
	})
}

func randomGraph(name string, n int, degree float64, links func(p float64) iter.Seq[Link]) Graph {
	if n > 0 && !(degree >= 0 && degree <= float64(n-1)) {
		return Graph{err: fmt.Errorf("%s: the degree is %v; it must be from 0 to %d", name, degree, n-1)}
	}
	if err := checkSize(n, float64(n)*degree); err != nil {
		return Graph{err: fmt.Errorf("%s: %w", name, err)}
	}
	return collect(n, links(degree/float64(max(n-1, 1))))
}

// randomLinks yields each element of a matrix with probability p. It draws the
// gaps between them, after Batagelj and Brandes, Phys. Rev. E 71 (2005) 036113.
func randomLinks(rows, cols int, p float64, seed uint64) iter.Seq[Link] {
	return func(yield func(Link) bool) {
		source, logMiss := rng.New(seed), min(kernel.Log(1-p), -p) // the second, where 1-p rounds to 1
		for at := -1; p > 0; {
			gap := kernel.Log(1-source.Float64()) / logMiss
			if gap >= float64(rows*cols-1-at) {
				return
			}
			if at += 1 + int(gap); !yield(Link{at % cols, at / cols, 1}) {
				return
			}
		}
	}
}

func filter(links iter.Seq[Link], keep func(Link) bool) iter.Seq[Link] {
	return func(yield func(Link) bool) {
		links(func(l Link) bool { return !keep(l) || yield(l) })
	}
}

// bothWays yields the links that are kept, each with its reverse.
func bothWays(links iter.Seq[Link], keep func(Link) bool) iter.Seq[Link] {
	return func(yield func(Link) bool) {
		filter(links, keep)(func(l Link) bool { return yield(l) && yield(Link{l.To, l.From, l.Weight}) })
	}
}

// fan returns the undirected graph in which neuron i has made links to
// targets[i·each:(i+1)·each], but for any to itself.
func fan(targets []int32, n, each int) Graph {
	return collect(n, bothWays(func(yield func(Link) bool) {
		for k, j := range targets {
			if !yield(Link{k / each, int(j), 1}) {
				return
			}
		}
	}, func(l Link) bool { return l.From != l.To }))
}

// SmallWorld returns a [Ring] in which each link has, with probability rewire,
// had its far end moved to a random neuron: the model of Watts and Strogatz,
// Nature 393 (1998) 440.
func SmallWorld(n, neighbours int, rewire float64, seed uint64) Graph {
	if err := cmp.Or(checkRing(n, neighbours), checkShare("the probability of rewiring", rewire)); err != nil {
		return Graph{err: fmt.Errorf("SmallWorld: %w", err)}
	}
	half := neighbours / 2
	targets, degrees := make([]int32, n*half), slices.Repeat([]int{neighbours}, n)
	for k := range targets {
		targets[k] = int32((k/half + k%half + 1) % n)
	}
	reaches := func(i, j int) bool { return slices.Contains(targets[i*half:][:half], int32(j)) }
	source := rng.New(seed)
	for k, old := range targets {
		i := k / half
		if source.Float64() >= rewire || degrees[i] == n-1 {
			continue
		}
		j := i
		for j == i || reaches(i, j) || reaches(j, i) {
			j = source.IntN(n)
		}
		targets[k] = int32(j)
		degrees[old]--
		degrees[j]++
	}
	return fan(targets, n, half)
}

// ScaleFree returns the graph of Barabási and Albert, Science 286 (1999) 509. It
// grows from links+1 neurons that are all linked. Each new neuron makes that many
// links, to neurons chosen in proportion to their degrees.
func ScaleFree(n, links int, seed uint64) Graph {
	if n > 0 && (links < 1 || links >= n) {
		return Graph{err: fmt.Errorf("ScaleFree: the number of links of a new neuron is %d; it must be from 1 to %d", links, n-1)}
	}
	if err := checkSize(n, 2*float64(n)*float64(links)); err != nil {
		return Graph{err: fmt.Errorf("ScaleFree: %w", err)}
	}
	targets, chosenBy, source := make([]int32, n*links), make([]int, n), rng.New(seed)
	for k := range targets {
		i, j := k/links, k%links
		if i <= links {
			targets[k] = int32(min(i, j))
			continue
		}
		// Either end of a random link is a neuron in proportion to its degree.
		for {
			pick := source.IntN(2 * i * links)
			ends := [2]int{pick / 2 / links, int(targets[pick/2])}
			if j = ends[pick%2]; ends[0] != ends[1] && chosenBy[j] != i {
				break
			}
		}
		targets[k], chosenBy[j] = int32(j), i
	}
	return fan(targets, n, links)
}

func checkShare(field string, v float64) error {
	if !(v >= 0 && v <= 1) {
		return fmt.Errorf("%s is %v; it must be from 0 to 1", field, v)
	}
	return nil
}
