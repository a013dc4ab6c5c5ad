package control

import (
	"cmp"
	"fmt"
	"math"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/kernel"
)

// Variable is one of a neuron's two internal states.
type Variable int

// The internal states.
const (
	Zeta Variable = iota // the refractoriness
	Eta                  // the feedback input
)

// Clamp limits the phase space: at times Every, 2·Every and so on, on the
// network's clock, it cuts a variable back to ±Limit.
//
// The method is from He, Cao, Chen and Zhu, Int. J. Mod. Phys. B 17 (2003) 4209,
// and its use at intervals from Shrimali, He and Aihara, "Targeting
// spatio-temporal patterns in chaotic neural network".
type Clamp struct {
	// Limit is at least 0.
	Limit float64
	// Every is the interval in steps. 0 means 1.
	Every int
	// Variable is Zeta, the default, or Eta.
	Variable Variable
}

// Layout implements [Controller].
func (c Clamp) Layout(int) (Layout, error) {
	if c.Variable != Zeta && c.Variable != Eta {
		return Layout{}, fmt.Errorf("control: Clamp.Variable is %d; it must be Zeta or Eta", c.Variable)
	}
	return Layout{Period: c.Every},
		check.First("control", check.NonNegative("Clamp.Limit", c.Limit), check.NonNegative("Clamp.Every", c.Every))
}

// due returns the values to clamp in this update, which may be none.
func (c Clamp) due(u *Update) []float64 {
	switch {
	case u.Time%cmp.Or(c.Every, 1) != 0:
		return nil
	case c.Variable == Eta:
		return u.Eta[u.First:u.End]
	}
	return u.Zeta[u.First:u.End]
}

// Act implements [Controller].
func (c Clamp) Act(u *Update) { kernel.Clamp(c.due(u), c.Limit) }

// Tangent implements [Differentiable]. A value that is cut has zero derivative.
func (c Clamp) Tangent(u *Update, d *Perturbation) {
	rows := d.Zeta
	if c.Variable == Eta {
		rows = d.Eta
	}
	for i, v := range c.due(u) {
		if math.Abs(v) > c.Limit {
			clear(rows.RawRowView(u.First + i))
		}
	}
}
