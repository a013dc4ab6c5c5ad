// Package control holds controllers that tame chaos, and the interfaces that a
// controller of your own meets. [Clamp], [DelayFeedback] and [Pinning] act on a
// network, and [Chain] and [During] combine them. [OGY] and [Pyragas] act on any
// map. Package capture compares controllers.
//
// A network's controller is an immutable description. Whatever it must remember,
// it asks the network to keep, through its [Layout]. So one controller may serve
// many networks at once, and a network's Clone, State and tangent vectors cover
// the controller with no work on its part.
package control

import "gonum.org/v1/gonum/mat"

// Controller acts on a network in the middle of each update: after η and ζ have
// advanced, and before the output is computed from them.
type Controller interface {
	// Layout says what a network of that many neurons must keep for the
	// controller, or why the controller's settings are wrong.
	Layout(neurons int) (Layout, error)
	// Act edits u.Eta, u.Zeta, u.Input and u.Memory, for neurons u.First to
	// u.End-1. It must not keep u or change the controller.
	Act(u *Update)
}

// Differentiable is a controller under which Lyapunov exponents can be computed.
type Differentiable interface {
	Controller
	// Tangent applies the derivative of Act to d, for the same neurons. It is
	// called just before Act, and must leave u alone.
	Tangent(u *Update, d *Perturbation)
}

// Feeder is a controller that changes what the neurons feed back through the
// weights. A neuron's refractoriness still follows its true output.
type Feeder interface {
	Controller
	// Feed edits u.Fed, which holds the outputs, for neurons u.First to u.End-1,
	// and nothing else. It is called for all neurons before each step, and in an
	// asynchronous network for each neuron again, once it has its new output.
	Feed(u *Update)
}

// DifferentiableFeeder is a [Feeder] under which Lyapunov exponents can be computed.
type DifferentiableFeeder interface {
	Feeder
	Differentiable
	// FeedTangent applies the derivative of Feed to d.Fed, for the same neurons.
	// It is called just before Feed, and must leave u alone.
	FeedTangent(u *Update, d *Perturbation)
}

// Layout lists a controller's state. In the network's state it follows η and ζ,
// with one value for each neuron in each of: the input, the rows of memory, and
// the outputs of 1 to Delay steps ago.
type Layout struct {
	// Input asks for a signal that is added to η+ζ inside the sigmoid.
	Input bool
	// Memory is the number of further values kept for each neuron.
	Memory int
	// Delay is the age, in steps, of the outputs in Update.Delayed.
	Delay int
	// Period is the number of steps after which Act's use of the clock
	// repeats. It is 0 or 1 if Act ignores the clock.
	Period int
	// Transient is the time from which that period holds.
	Transient int
}

// Update is a network's step from time t to t+1, as a controller sees it.
// Each slice has an element for every neuron.
type Update struct {
	// Time is t+1, so it is 1 in a network's first step.
	Time int
	// Neurons First to End-1 are being updated: all of them in a synchronous
	// network, and one in an asynchronous network.
	First, End int
	// Eta and Zeta hold the new values in Act, and the present ones in Feed.
	Eta, Zeta []float64
	// Output holds the outputs before this update, and Delayed holds
	// x(t-Delay). Both are for reading only.
	Output, Delayed []float64
	// Input, which is nil unless the Layout asks for it, and the rows of Memory
	// hold what Act left there last. They are zero when control begins.
	Input  []float64
	Memory [][]float64
	// Past returns x(t-age), for reading only, for an age from 1 to Delay.
	Past func(age int) []float64
	// Fed, which is nil unless the controller is a [Feeder], holds what the
	// neurons feed back.
	Fed []float64

	// What the ready-made controllers work out once for each network.
	pinned *neuronSet
	chain  *chainPlan
}

// Perturbation holds tangent vectors of the quantities in an [Update]. Each
// matrix has a row for each neuron and a column for each vector.
type Perturbation struct {
	Eta, Zeta       *mat.Dense
	Output, Delayed *mat.Dense
	Input           *mat.Dense
	Memory          []*mat.Dense
	Past            func(age int) *mat.Dense
	Fed             *mat.Dense
}
