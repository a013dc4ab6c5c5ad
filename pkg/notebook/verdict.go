package notebook

import (
	"fmt"
	"slices"
	"strings"
)

// A Verdict says how far a run bears out a claim: "reproduced", "partly" or
// "not-reproduced". There are no constants for these, since a verdict is to be
// computed from the run's numbers, by [And], [All] or [Grade], or from [Cases].
type Verdict struct {
	word  string
	cases string // which named cases hold, if it was computed from any
}

// String returns the verdict's word, which is empty for the zero Verdict.
func (v Verdict) String() string { return v.word }

// Grade returns "reproduced" if fully holds, "partly" if only partly holds, and
// "not-reproduced" otherwise. It suits an effect that is there, but is smaller
// than the paper says.
func Grade(fully, partly bool) Verdict {
	switch {
	case fully:
		return Verdict{word: "reproduced"}
	case partly:
		return Verdict{word: "partly"}
	}
	return Verdict{word: "not-reproduced"}
}

// And returns "reproduced" if every condition holds, and "not-reproduced"
// otherwise. With no conditions it returns the zero Verdict, which [ShowClaims]
// refuses.
func And(conditions ...bool) Verdict {
	if len(conditions) == 0 {
		return Verdict{}
	}
	return Grade(!slices.Contains(conditions, false), false)
}

// All returns "reproduced" if every case holds, "not-reproduced" if none does,
// and "partly" otherwise. Each case must be an instance of the whole claim; for
// the conditions of one criterion, use [And]. With no cases it returns the zero
// Verdict, which [ShowClaims] refuses.
func All(cases ...bool) Verdict {
	if len(cases) == 0 {
		return Verdict{}
	}
	return Grade(!slices.Contains(cases, false), slices.Contains(cases, true))
}

// A Case is one setting in which a criterion was tested.
type Case struct {
	// Name reads after "holds for", as "set II" or "α = 0.5" does.
	Name string
	// Holds is whether the criterion is met.
	Holds bool
}

// Cases are the settings in which a claim is tested. A claim whose verdict comes
// from them says for which it holds and for which it fails.
type Cases []Case

// Add appends a case.
func (c *Cases) Add(name string, holds bool) { *c = append(*c, Case{name, holds}) }

// And is [And] of the cases: one that fails refutes the claim.
func (c Cases) And() Verdict { return c.judge(And) }

// All is [All] of the cases: the claim is "partly" reproduced if only some hold.
func (c Cases) All() Verdict { return c.judge(All) }

func (c Cases) judge(rule func(...bool) Verdict) Verdict {
	outcomes := make([]bool, len(c))
	for i, one := range c {
		outcomes[i] = one.Holds
	}
	return Verdict{rule(outcomes...).word, c.String()}
}

// String gives the outcome in words, as in "Holds for set I and set II. Fails
// for set III." Of more than eight cases with one outcome it gives the number.
func (c Cases) String() string {
	const maxNamed = 8
	var holding, failing []string
	for _, one := range c {
		if one.Holds {
			holding = append(holding, one.Name)
		} else {
			failing = append(failing, one.Name)
		}
	}
	describe := func(verb string, names []string) string {
		switch {
		case len(names) == 0:
			return ""
		case len(names) > maxNamed:
			return fmt.Sprintf("%s for %d of %d cases. ", verb, len(names), len(c))
		}
		return verb + " for " + List("%s", names) + ". "
	}
	return strings.TrimSpace(describe("Holds", holding) + describe("Fails", failing))
}

// Draws counts in how many of several random draws, such as seeds, starts or
// sets of patterns, a criterion holds.
type Draws struct {
	// Held of the Total draws met the criterion.
	Held, Total int
}

// Add counts one more draw.
func (d *Draws) Add(holds bool) {
	d.Total++
	if holds {
		d.Held++
	}
}

// Share returns the fraction of the draws that held. It is NaN if there are none.
func (d Draws) Share() float64 { return float64(d.Held) / float64(d.Total) }

// String returns the count in words, as in "17 of 20 draws".
func (d Draws) String() string {
	if d.Total == 1 {
		return fmt.Sprintf("%d of 1 draw", d.Held)
	}
	return fmt.Sprintf("%d of %d draws", d.Held, d.Total)
}
