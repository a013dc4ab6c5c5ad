package kdtree

import "slices"

// Neighbor is a point that [Tree.Nearest] found.
type Neighbor struct {
	Label   int
	Squared float64 // its squared distance
}

// Query asks for the Count points nearest to Centre.
type Query struct {
	Centre []float64
	Count  int
	// A neighbour's squared distance is above Above and below Below.
	Above, Below float64
	// Points with labels from SkipFrom to SkipTo are no neighbours.
	SkipFrom, SkipTo int
}

// Nearest returns the neighbours that q asks for, nearest first, in the storage
// of dst. There may be fewer than q.Count.
func (t *Tree) Nearest(dst []Neighbor, q Query) []Neighbor {
	s := nearestSearch{Tree: t, Query: q, found: dst[:0]}
	s.visit(0)
	return s.found
}

// nearestSearch lowers Below as it finds neighbours.
type nearestSearch struct {
	*Tree
	Query
	found []Neighbor
}

func (s *nearestSearch) visit(id int) {
	n := s.nodes[id]
	if n.right == 0 {
		s.visitLeaf(int(n.start), int(n.end))
		return
	}
	first, second := id+1, int(n.right)
	toFirst, _ := s.reach(first, s.Centre)
	toSecond, _ := s.reach(second, s.Centre)
	if toSecond < toFirst {
		first, second, toFirst, toSecond = second, first, toSecond, toFirst
	}
	if toFirst < s.Below {
		s.visit(first)
	}
	if toSecond < s.Below {
		s.visit(second)
	}
}

func (s *nearestSearch) visitLeaf(start, end int) {
	// A large leaf is one point repeated. Each query enters it at a place of its
	// own, so that they do not all choose the same copy.
	size, row := end-start, start
	repeated := size > leafSize
	if repeated {
		row += max(s.SkipTo, 0) % size
	}
	for range size {
		d := SquaredDistance(s.Centre, s.points[row*s.dim:][:s.dim])
		if d > s.Above && d < s.Below {
			s.add(Neighbor{int(s.labels[row]), d})
		} else if repeated {
			return
		}
		if row++; row == end {
			row = start
		}
	}
}

func (s *nearestSearch) add(n Neighbor) {
	if n.Label >= s.SkipFrom && n.Label <= s.SkipTo {
		return
	}
	kept := s.found[:min(len(s.found), s.Count-1)]
	place := len(kept)
	for place > 0 && kept[place-1].Squared > n.Squared {
		place--
	}
	if s.found = slices.Insert(kept, place, n); len(s.found) == s.Count {
		s.Below = s.found[s.Count-1].Squared
	}
}
