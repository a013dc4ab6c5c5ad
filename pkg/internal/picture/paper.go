package picture

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// grain is how far from its smooth shade a pixel of bare paper may be.
const grain = 0.06

// EvenLight removes the shade of the paper from a photographed drawing, where a
// shadow would otherwise outweigh thin strokes. It fits a quadratic surface to
// the lighter pixels. Unless most of the picture is such paper, and there is ink
// on it, it returns shade as it is.
func (p Picture) EvenLight(shade Shade) Shade {
	const terms, rounds = 6, 8
	if min(p.Rows, p.Cols) < probeSide {
		return shade
	}
	basis := func(row, col int) [terms]float64 {
		x, y := float64(col)/float64(p.Cols)-0.5, float64(row)/float64(p.Rows)-0.5
		return [terms]float64{1, x, y, x * x, x * y, y * y}
	}
	var weights [terms]float64
	paper := func(row, col int) (darkness float64) {
		for k, term := range basis(row, col) {
			darkness += weights[k] * term
		}
		return darkness
	}
	for round := range rounds {
		var design, targets []float64
		p.probe(func(row, col int) {
			if darkness := shade(row, col); round == 0 || darkness < paper(row, col)+grain {
				terms := basis(row, col)
				design, targets = append(design, terms[:]...), append(targets, darkness)
			}
		})
		if len(targets) < terms ||
			mat.NewVecDense(terms, weights[:]).SolveVec(mat.NewDense(len(targets), terms, design), mat.NewVecDense(len(targets), targets)) != nil {
			return shade
		}
	}
	var all, bare, ink int
	darkest := 0.0
	p.probe(func(row, col int) {
		excess := shade(row, col) - paper(row, col)
		if all++; math.Abs(excess) < grain {
			bare++
		} else if excess > 2*grain {
			ink++
		}
		darkest = max(darkest, paper(row, col))
	})
	if 3*bare < 2*all || ink == 0 || darkest < grain/2 || darkest > 0.75 {
		return shade
	}
	return func(row, col int) float64 {
		floor := min(0.9, paper(row, col)+grain)
		return max(0, (shade(row, col)-floor)/(1-floor))
	}
}
