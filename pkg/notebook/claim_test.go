package notebook

import (
	"fmt"
	"strings"
	"testing"

	"github.com/janpfeifer/gonb/gonbui/protocol"
)

func TestAndNeverGivesPartly(t *testing.T) {
	mixed := Cases{{"a", true}, {"b", false}}
	for want, verdicts := range map[string][]Verdict{
		"reproduced":     {And(true, true), mixed[:1].And(), mixed[:1].All()},
		"partly":         {mixed.All()},
		"not-reproduced": {And(true, false), And(false), mixed.And(), mixed[1:].All()},
		"":               {And(), Cases{}.And(), Cases{}.All()},
	} {
		for i, got := range verdicts {
			if got.String() != want {
				t.Errorf("case %d is %q; want %q", i, got, want)
			}
		}
	}
}

func TestManyCasesAreCountedAndTheFewAreNamed(t *testing.T) {
	var cases Cases
	for i := range 21 {
		cases.Add(fmt.Sprint("α = ", i), i%10 != 3)
	}
	if got, want := cases.String(), "Holds for 19 of 21 cases. Fails for α = 3 and α = 13."; got != want {
		t.Errorf("got %q; want %q", got, want)
	}
}

func TestControlThatHoldsVoidsTheVerdict(t *testing.T) {
	claim := Claim{ID: "a", Statement: "s", Criterion: "c", Measured: "m", Verdict: And(true), Control: Case{Name: "noise"}}
	if r := claim.record(); r.Verdict != "reproduced" || !strings.Contains(r.Control, "fails for noise") {
		t.Errorf("with a control that fails, the record is %+v", r)
	}
	claim.Control.Holds = true
	if r := claim.record(); r.Verdict != "not-reproduced" || !strings.Contains(r.Control, "also holds for noise") {
		t.Errorf("with a control that holds, the record is %+v", r)
	}
}

func TestClaimIsTypesetAndRecordedAsTyped(t *testing.T) {
	shown, _ := fakeKernel(t)
	ShowClaims(Claim{ID: "a", Statement: "k_f < 1", Criterion: "c", Verdict: And(true), Kind: Finding, PostHoc: true, Draws: Draws{3, 4}})
	html, record := fmt.Sprint((*shown)[0].Data[protocol.MIMETextHTML]), fmt.Sprint((*shown)[0].Metadata)
	for _, want := range []string{"k<sub>f</sub> &lt; 1", ">supported<", "Our own finding", "after the result was seen", "Holds in 3 of 4 draws."} {
		if !strings.Contains(html, want) {
			t.Errorf("%q is not in %s", want, html)
		}
	}
	for _, want := range []string{"statement:k_f < 1", "verdict:reproduced", "kind:finding", "typeset:map[k_f < 1:k<sub>f</sub> &lt; 1]"} {
		if !strings.Contains(record, want) {
			t.Errorf("%q is not in %s", want, record)
		}
	}
}

func TestBadClaims(t *testing.T) {
	for want, spoil := range map[string]func(*Claim){
		"the Kind":     func(c *Claim) { c.Kind = "guess" },
		"needs a Name": func(c *Claim) { c.Control.Holds = true },
		"Draws.Held":   func(c *Claim) { c.Draws = Draws{Held: 2, Total: 1} },
		"a Measured":   func(c *Claim) { c.Measured = "" },
	} {
		claim := Claim{ID: "a", Statement: "s", Criterion: "c", Measured: "m", Verdict: And(true)}
		spoil(&claim)
		if err := claim.validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}
