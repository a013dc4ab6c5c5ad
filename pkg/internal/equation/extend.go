package equation

import (
	"slices"

	"example.org/itinera/pkg/internal/expr"
)

// Rule gives the next coordinates of a map, not yet reduced by any modulus.
type Rule func(x, p []*expr.Node) []*expr.Node

// Extend returns a system with these coordinates and parameters, whose rule is
// built in a graph of its own from the rule of s. It has no text, and so no TeX.
// It returns nil if the system would pass the limits on a text.
func (s *System) Extend(names, params []string, moduli []float64, build func(g *expr.Graph, inner Rule) Rule) *System {
	if max(len(names), len(params)) > MaxNames {
		return nil
	}
	g := expr.NewGraph()
	e := &System{
		Names: slices.Clone(names), Params: slices.Clone(params), Moduli: slices.Clone(moduli),
		TeX: func([]float64) string { return "" }, graph: g,
	}
	rows := make([]*expr.Node, e.Inputs())
	for i := range rows {
		rows[i] = g.Row(i)
	}
	inner := func(x, p []*expr.Node) []*expr.Node {
		return g.Substitute(s.lifts, slices.Concat(x[:s.Dim()], p[:len(s.Params)]))
	}
	e.lifts = build(g, inner)(rows[:e.Dim()], rows[e.Dim():])
	e.next = slices.Clone(e.lifts)
	for i, modulus := range moduli {
		if modulus != 0 {
			e.next[i] = g.Do(expr.Mod, e.lifts[i], g.Const(modulus))
		}
	}
	if g.Len() > MaxOperations {
		return nil
	}
	return e.publish()
}
