// Package models holds ready-made maps. Each function takes the map's parameters
// and returns a [dyn.Map] that was typed with [dyn.Parse]. So it has exact
// derivatives, runs as vector code, and has the same bits on every machine. The
// coordinates and parameters keep the names that the doc comment's formula uses.
//
// A parameter that the map cannot take, such as NaN, makes a map that
// [dyn.Map.Validate], and so every use, refuses.
package models

import (
	"slices"
	"sync"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/internal/check"
)

// family returns the function that gives the map of the equations for some values
// of its parameters, which are listed in order. A parameter named epsilon is the
// width of a sigmoid. The text is parsed once, when it is first needed.
func family(equations string, params ...string) func(values ...float64) dyn.Map {
	parsed := sync.OnceValue(func() dyn.Map {
		for _, name := range params {
			equations += "\n" + name + " = 0"
		}
		m, err := dyn.Parse(equations)
		if err != nil {
			panic(err) // every family is tested
		}
		if i := slices.Index(params, "epsilon"); i >= 0 {
			m.CheckParams = func(p []float64) error {
				if i >= len(p) {
					return nil
				}
				return check.Positive("epsilon", p[i])
			}
		}
		return m
	})
	return func(values ...float64) dyn.Map {
		m := parsed()
		m.Names, m.Params, m.Moduli = slices.Clone(m.Names), slices.Clone(m.Params), slices.Clone(m.Moduli)
		for i, value := range values {
			m.Params[i].Value = value
		}
		return m
	}
}
