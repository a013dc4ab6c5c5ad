package notebook

import (
	"errors"
	"fmt"
)

// An Assumption fills a gap that a paper leaves. Every field is required, and
// is typeset as the texts of a [Claim] are.
type Assumption struct {
	// Gap is what the paper does not say.
	Gap string
	// Choice is what the notebook takes instead.
	Choice string
	// Reason says why, or how much the choice matters.
	Reason string
}

type assumptionRecord struct {
	Gap    string `json:"gap"`
	Choice string `json:"choice"`
	Reason string `json:"reason"`
}

// ShowAssumptions displays a table of one or more assumptions.
func ShowAssumptions(assumptions ...Assumption) { endOn(showAssumptions(assumptions)) }

func showAssumptions(assumptions []Assumption) error {
	if len(assumptions) == 0 {
		return errors.New("notebook: ShowAssumptions needs at least one assumption")
	}
	shown := Table{Columns: []string{"Gap", "Assumed", "Why"}}
	r := record{Kind: "assumptions"}
	for i, a := range assumptions {
		if a.Gap == "" || a.Choice == "" || a.Reason == "" {
			return fmt.Errorf("notebook: assumption %d of %d needs a Gap, a Choice and a Reason", i+1, len(assumptions))
		}
		shown.Add(a.Gap, a.Choice, a.Reason)
		r.typeset(a.Gap, a.Choice, a.Reason)
		r.Assumptions = append(r.Assumptions, assumptionRecord(a))
	}
	return shown.showAs(r)
}
