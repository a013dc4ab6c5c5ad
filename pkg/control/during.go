package control

import (
	"cmp"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/timing"
)

// During switches a controller on and off by the network's clock, which is 0 in
// its first step. While it is off, its input and memory are zero, so that it
// begins afresh each time.
type During struct {
	Control Controller
	// It is on from time At, for that many Steps, or for ever if that is 0. If
	// Every is not 0, it comes on again at that interval.
	At, Steps, Every int
}

func (w During) window() timing.Window {
	return timing.Window{At: w.At, Steps: w.Steps, Every: w.Every}
}

func (w During) on(u *Update) bool { return w.window().Holds(u.Time - 1) }

// Layout implements [Controller].
func (w During) Layout(neurons int) (Layout, error) {
	l, err := layoutOf("During.Control", w.Control, neurons)
	if err := cmp.Or(err, check.First("control", w.window().Validate("During"))); err != nil {
		return Layout{}, err
	}
	period, transient := w.window().Clock()
	if w.Steps > 0 && w.Every == 0 { // it ends, and its clock with it
		l.Period, l.Transient = 0, 0
	}
	l.Transient = max(l.Transient, transient)
	l.Period, err = commonPeriod(l.Period, period)
	return l, err
}

// Act implements [Controller].
func (w During) Act(u *Update) {
	if w.on(u) {
		w.Control.Act(u)
		return
	}
	if u.Input != nil {
		clear(u.Input[u.First:u.End])
	}
	for _, row := range u.Memory {
		clear(row[u.First:u.End])
	}
}

// Tangent implements [Differentiable]. A network refuses to call it unless
// Control has one.
func (w During) Tangent(u *Update, d *Perturbation) {
	if w.on(u) {
		w.Control.(Differentiable).Tangent(u, d) //nolint:forcetypeassert // see above
		return
	}
	clearRows(d.Input, u)
	for _, rows := range d.Memory {
		clearRows(rows, u)
	}
}

// Feed implements [Feeder].
func (w During) Feed(u *Update) {
	if feeder, ok := w.Control.(Feeder); ok && w.on(u) {
		feeder.Feed(u)
	}
}

// FeedTangent implements [DifferentiableFeeder], on the terms of Tangent.
func (w During) FeedTangent(u *Update, d *Perturbation) {
	if feeder, ok := w.Control.(Feeder); ok && w.on(u) {
		feeder.(DifferentiableFeeder).FeedTangent(u, d) //nolint:forcetypeassert // see above
	}
}
