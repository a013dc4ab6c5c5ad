package recall

import (
	"errors"
	"fmt"

	"example.org/itinera/pkg/internal/check"
)

// maxLabels bounds the table of transitions, at 128 MiB.
const maxLabels = 4096

// Itinerary says how long an orbit stays at each label, and where it goes next.
type Itinerary struct {
	// Steps is the number of steps followed, with or without a label.
	Steps int
	// Residences holds the stays at each label.
	Residences []Residence
	// Transitions[i][j] counts the stays at j whose previous stay was at i.
	// Steps without a label may lie between the two, so Transitions[i][i]
	// counts the returns to i.
	Transitions [][]int
	// Stays lists the stays in order, if [StayRule.Keep] is set.
	Stays []Stay
}

// Residence sums up the stays at one label. One that may reach beyond the first
// or the last step has an unknown length, and so counts in Steps and Longest alone.
type Residence struct {
	// Steps is the total time at the label, without any gaps that stays bridge.
	Steps int
	// Longest is the length of the longest stay.
	Longest int
	// Stays is the number of complete stays.
	Stays int
	// Mean is their mean length, or NaN if there is none.
	Mean float64
	// StdErr is the standard error of Mean if the stays are independent, or
	// NaN if there are fewer than two.
	StdErr float64
	// Histogram[k] counts the complete stays of 2ᵏ to 2ᵏ⁺¹−1 steps.
	Histogram []int
}

// Stay is one stay at a label.
type Stay struct {
	// Start is its first step, counted from 0.
	Label, Start, Length int
	// Complete is false if it may reach beyond the first or the last step.
	// Length is then a lower bound.
	Complete bool
}

// StayRule says where a stay ends. By default it is an unbroken run of steps.
//
// A synchronous network swings between a memory and its reverse, and is at
// neither on the way, so by default each swing ends a stay. Gap or UntilNext
// joins those pieces.
type StayRule struct {
	// Gap lets a stay bridge up to that many steps at no label, if it then goes
	// on at the same one. It ends with its last step at the label.
	Gap int
	// UntilNext, instead, lets a stay last until another label appears.
	UntilNext bool
	// Keep lists every stay in [Itinerary.Stays], at 32 bytes each.
	Keep bool
}

func (r StayRule) validate() error {
	if r.UntilNext && r.Gap != 0 {
		return errors.New("set Gap or UntilNext, not both")
	}
	return check.NonNegative("Gap", r.Gap)
}

// Tracker finds the stays and transitions in a stream of labels, such as the
// regions of phase space that an orbit passes through. [NewTracker] makes one.
type Tracker struct {
	// OnStay, if set, is called at the end of each complete stay, with its
	// first step, counted from 0, and its length.
	OnStay func(label, start, length int)
	// Stays says where a stay ends. Set it before the first Add.
	Stays StayRule

	journal journal
	label   int
	now     int
}

// NewTracker returns a tracker for the labels 0 to labels−1. There may be up to
// 4096.
func NewTracker(labels int) (*Tracker, error) {
	if labels < 1 || labels > maxLabels {
		return nil, fmt.Errorf("recall: the number of labels is %d; it must be from 1 to %d", labels, maxLabels)
	}
	return &Tracker{journal: newJournal(labels, StayRule{}), label: -1}, nil
}

// Add takes the labels of the next steps. A negative label means none. If one
// is too large, Add returns an error and takes none of them.
func (t *Tracker) Add(labels ...int) error {
	if t == nil || t.journal.stays == nil {
		return errors.New("recall: the Tracker is empty; make it with NewTracker")
	}
	if t.now > 0 && t.Stays != t.journal.StayRule {
		return errors.New("recall: the Tracker's Stays changed after its first step")
	}
	if err := check.First("recall", t.Stays.validate()); err != nil {
		return err
	}
	t.journal.StayRule, t.journal.onStay = t.Stays, t.OnStay
	for i, label := range labels {
		if label >= len(t.journal.stays) {
			return fmt.Errorf("recall: the label of step %d is %d; the tracker has labels 0 to %d",
				t.now+i, label, len(t.journal.stays)-1)
		}
	}
	for _, label := range labels {
		if label != t.label {
			t.move(label)
		}
		t.now++
	}
	t.journal.expire(t.now)
	return nil
}

func (t *Tracker) move(label int) {
	if t.label >= 0 {
		t.journal.leave(t.label, t.now)
	}
	if label >= 0 {
		t.journal.arrive(label, t.now)
	}
	t.label = label
}

// Itinerary returns the summary of the steps so far. More may be added later.
func (t *Tracker) Itinerary() Itinerary {
	if t == nil {
		return Itinerary{}
	}
	return t.journal.itinerary(t.now)
}

// Warnings says which of the mean stays so far have a StdErr that cannot be trusted.
func (t *Tracker) Warnings() []string {
	if t == nil || t.journal.stays == nil {
		return nil
	}
	return t.journal.warnings("label", t.now)
}
