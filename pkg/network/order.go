package network

import (
	"errors"
	"fmt"
	"slices"

	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/internal/timing"
)

// Order says in what order the neurons are updated. The zero Order updates all
// of them at once. Under any other, a step is N updates of one neuron each,
// which sees the latest outputs of the rest, while those stay frozen.
type Order struct {
	asynchronous bool
	seed         uint64
	given        []int // nil for a random order
}

// RandomOrder picks each neuron to update at random, with replacement.
func RandomOrder(seed uint64) Order { return Order{asynchronous: true, seed: seed} }

// GivenOrder updates the listed neurons, numbered from 0, one after another,
// and starts the list again when it ends.
func GivenOrder(neurons []int) Order {
	return Order{asynchronous: true, given: append([]int{}, neurons...)}
}

func (o Order) validate(n int) error {
	if o.given != nil && len(o.given) == 0 {
		return errors.New("Order lists no neuron")
	}
	if k := slices.IndexFunc(o.given, func(i int) bool { return i < 0 || i >= n }); k >= 0 {
		return fmt.Errorf("Order lists neuron %d at position %d; the neurons are 0 to %d", o.given[k], k, n-1)
	}
	return nil
}

func (o Order) equal(other Order) bool {
	return o.asynchronous == other.asynchronous && o.seed == other.seed && slices.Equal(o.given, other.given)
}

// period returns the steps after which n picks a step repeat, or 0 for never.
func (o Order) period(n int) int {
	switch {
	case !o.asynchronous:
		return 1
	case o.given == nil:
		return 0
	}
	return timing.CommonPeriod(len(o.given), n) / n
}

// schedule is the progress of an Order, which networks in lanes share.
type schedule struct {
	order  Order
	source rng.Source
	next   int // in order.given
	picks  []int32
	// waiting marks the neurons whose output still stands in for the one that
	// their state would give. It is nil once there are none.
	waiting []bool
}

func newSchedule(order Order, n int) schedule {
	s := schedule{order: order, source: rng.New(order.seed)}
	if order.asynchronous {
		s.picks = make([]int32, n)
	}
	s.waitForAll(n)
	return s
}

func (s *schedule) waitForAll(n int) { s.waiting = slices.Repeat([]bool{true}, n) }

func (s *schedule) isWaiting(i int) bool { return s.waiting != nil && s.waiting[i] }

// draw returns the picks of the next step.
func (s *schedule) draw() []int32 {
	if s.order.given == nil {
		source := s.source
		for k := range s.picks {
			s.picks[k] = int32(source.IntN(len(s.picks)))
		}
		s.source = source
		return s.picks
	}
	for k := range s.picks {
		s.picks[k] = int32(s.order.given[s.next])
		s.next = (s.next + 1) % len(s.order.given)
	}
	return s.picks
}

// skip passes over the picks of that many steps, when no neuron is waiting.
func (s *schedule) skip(steps int) {
	if s.order.given == nil {
		s.source.Skip(steps * len(s.picks))
	} else {
		s.next = (s.next + steps*len(s.picks)) % len(s.order.given)
	}
}

// finishStep notes that the neurons of this step have been updated.
func (s *schedule) finishStep() {
	if s.waiting == nil {
		return
	}
	for _, i := range s.picks {
		s.waiting[i] = false
	}
	if !s.order.asynchronous || !slices.Contains(s.waiting, true) {
		s.waiting = nil
	}
}

// copyFrom moves s to where from is, sharing nothing that changes.
func (s *schedule) copyFrom(from *schedule) {
	picks := s.picks
	if len(picks) != len(from.picks) {
		picks = make([]int32, len(from.picks))
	}
	*s = *from
	s.picks, s.waiting = picks, slices.Clone(from.waiting)
}
