package manifold

import (
	"cmp"
	"math"
)

// addPreimages adds the pieces in the box that the map takes to the links from first
// up to last. Each starts where the image of a line of the grid crosses a link.
func (g *stableGrower) addPreimages(first, last, round int) {
	s := g.settings
	lines := cmp.Or(s.Grid, 64)
	for along := range 2 {
		across, width := 1-along, s.Upper[along]-s.Lower[along]
		samples := math.Ceil(width / g.spacing)
		for line := range lines {
			var a vec
			a[along], a[across] = s.Lower[along], s.Lower[across]+(float64(line)+0.5)/float64(lines)*(s.Upper[across]-s.Lower[across])
			image := g.next(a)
			for i := 1.0; i <= samples && !g.full && g.ctx.Err() == nil; i++ {
				b := a
				b[along] = s.Lower[along] + width*i/samples
				next := g.next(b)
				g.scan([2]vec{a, b}, [2]vec{image, next}, first, last, round)
				a, image = b, next
			}
		}
	}
}

// scan halves a segment until its image is short, and starts a piece at each new
// point that maps to one of the links.
func (g *stableGrower) scan(ends, images [2]vec, first, last, round int) {
	span, edge := g.minus(images[1], images[0]), ends[1].plus(-1, ends[0])
	switch length := span.norm(); {
	case !(g.settings.beyond(images[0]) <= 2*length+g.spacing) || math.IsInf(length, 0):
		return
	case length > g.spacing:
		if edge.norm() > g.spacing/4096 { // or else the map jumps here
			middle := ends[0].plus(0.5, edge)
			image := g.next(middle)
			g.scan([2]vec{ends[0], middle}, [2]vec{images[0], image}, first, last, round)
			g.scan([2]vec{middle, ends[1]}, [2]vec{image, images[1]}, first, last, round)
		}
		return
	}
	for i := range g.near(images[0]) {
		if i < first || i >= last || g.full {
			continue
		}
		image := segment{from: images[0][:], to: images[1][:], span: span[:], offsets: [2]float64{0, 1}}
		if c, ok := g.cross(&image, &g.segments[i], [2]int{0, 1}); ok {
			g.addIfNew(append([]vec{ends[0].plus(c.offsets[0], edge)}, g.orbitAt(c)...), round)
		}
	}
}

// addIfNew grows the piece through a guess at an orbit, unless that is known.
func (g *stableGrower) addIfNew(guess []vec, round int) {
	start, ok := g.correct(guess, 1, g.spacing)
	if ok && !g.settings.outside(g.wrapped(start.orbit[0])) && g.linkAt(start.orbit) < 0 {
		g.addPiece(start, round)
	}
}
