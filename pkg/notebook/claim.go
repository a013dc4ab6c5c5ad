package notebook

import (
	"cmp"
	"errors"
	"fmt"
	"html/template"
	"regexp"
	"slices"
	"strings"
)

// A Claim is one statement, put to a test. The fields up to Verdict are
// required, except that Measured may be empty if the verdict comes from [Cases]
// or there are Draws.
//
// The texts are plain text, not HTML or TeX. They are typeset with the
// subscripts and superscripts of a figure's labels, as in "k_f" or "T^{-1}".
// Numbers get a minus sign and a power of ten, and a slice that was printed as
// "[0.1 0.2]" or "[true false]" becomes a list in words.
type Claim struct {
	// ID names the claim within its notebook: lower-case letters, digits and hyphens.
	ID string
	// Statement is what is claimed.
	Statement string
	// Criterion is what the run must show.
	Criterion string
	// Measured is what the run showed.
	Measured string
	// Verdict is the criterion applied to the run.
	Verdict Verdict

	// Kind is empty for a result that the paper reports.
	Kind Kind
	// Source is where the paper says it, as in "Section 3.2 and Figure 4".
	Source string
	// See lists the notebook's figures and tables that bear on the claim, with
	// commas between them: "Figure 4(a), Table 1", or the Name of a figure. By
	// default the site links those that Source cites, or else those shown just
	// before the claim.
	See string
	// PostHoc says that the criterion was chosen after the result was seen.
	PostHoc bool
	// Control is the same criterion applied to a case that lacks the effect,
	// where it must fail. If it holds there too, the test shows nothing, and the
	// verdict becomes "not-reproduced".
	Control Case
	// Draws says in how many of several random draws the criterion holds. It
	// does not change the verdict.
	Draws Draws
}

// A Kind marks a claim that is not one of the paper's results. Each kind is
// counted apart, and its verdicts are shown as "supported", "partly supported"
// and "not supported".
type Kind string

const (
	// Conjecture is what the paper suggests, but does not claim to show.
	Conjecture Kind = "conjecture"
	// Finding is the notebook's own result.
	Finding Kind = "finding"
)

// A claimRecord holds only strings, as the site's claims.json does.
type claimRecord struct {
	ID        string `json:"id"`
	Statement string `json:"statement"`
	Criterion string `json:"criterion"`
	Measured  string `json:"measured"`
	Verdict   string `json:"verdict"`
	Kind      Kind   `json:"kind,omitempty"`
	Source    string `json:"source,omitempty"`
	See       string `json:"see,omitempty"`
	PostHoc   string `json:"post_hoc,omitempty"`
	Control   string `json:"control,omitempty"`
}

func (c Claim) record() claimRecord {
	r := claimRecord{
		ID: c.ID, Statement: c.Statement, Criterion: c.Criterion, Verdict: c.Verdict.word,
		Kind: c.Kind, Source: c.Source, See: c.See,
	}
	measured := []string{c.Measured, c.Verdict.cases}
	if c.Draws.Total > 0 {
		measured = append(measured, "Holds in "+c.Draws.String()+".")
	}
	r.Measured = strings.Join(slices.DeleteFunc(measured, func(line string) bool { return line == "" }), "\n")
	if c.PostHoc {
		r.PostHoc = "Chosen after the result was seen."
	}
	switch {
	case c.Control.Holds:
		r.Verdict = Grade(false, false).word
		r.Control = "The criterion also holds for " + c.Control.Name + ", so it shows nothing."
	case c.Control.Name != "":
		r.Control = "The criterion fails for " + c.Control.Name + ", as it must."
	}
	return r
}

// Words returns the verdict as a reader sees it.
func (r claimRecord) Words() string {
	if r.Kind == "" {
		return r.Verdict
	}
	return map[string]string{"reproduced": "supported", "partly": "partly supported", "not-reproduced": "not supported"}[r.Verdict]
}

func (r claimRecord) text() string {
	text := fmt.Sprintf("[%s] %s", r.Words(), r.Statement)
	for _, line := range [][2]string{
		{"kind", string(r.Kind)}, {"source", r.Source}, {"see", r.See},
		{"criterion", strings.TrimSpace(r.Criterion + "\n" + r.PostHoc)}, {"measured", r.Measured}, {"control", r.Control},
	} {
		if line[1] != "" {
			text += "\n  " + line[0] + ": " + strings.ReplaceAll(line[1], "\n", "\n    ")
		}
	}
	return text
}

// ShowClaims displays one or more claims with their verdicts.
func ShowClaims(claims ...Claim) { endOn(showClaims(claims)) }

// Each badge sets both of its colours, so it reads in a light or a dark theme.
var claimsHTML = template.Must(template.New("").Funcs(typesetting).Parse(`<table class="itinera-claims tex2jax_ignore mathjax_ignore">
<thead><tr><th style="text-align:left">Verdict</th><th style="text-align:left">Claim</th><th style="text-align:left">Criterion</th><th style="text-align:left">Measured</th></tr></thead>
<tbody>
{{range .}}<tr><td style="text-align:left"><b style="white-space:nowrap;padding:2px 6px;color:#111111;background-color:
{{- if eq .Verdict "reproduced"}}#a8e0cc{{else if eq .Verdict "partly"}}#f7dc9b{{else}}#f5bfa3{{end}}">{{.Words}}</b>
{{- if eq .Kind "conjecture"}}<br><small>The paper’s conjecture</small>{{else if .Kind}}<br><small>Our own finding</small>{{end}}</td>
<td style="text-align:left">{{typeset .Statement}}{{with .Source}}<br><small>In the paper: {{typeset .}}</small>{{end}}{{with .See}}<br><small>See {{.}}</small>{{end}}</td>
<td style="text-align:left">{{typeset .Criterion}}{{with .PostHoc}}<br><i>{{.}}</i>{{end}}</td>
<td style="text-align:left">{{typeset .Measured}}{{with .Control}}<br><i>Control.</i> {{typeset .}}{{end}}</td></tr>
{{end}}</tbody></table>`))

func showClaims(claims []Claim) error {
	if len(claims) == 0 {
		return errors.New("notebook: ShowClaims needs at least one claim")
	}
	all := record{Kind: "claims"}
	var lines []string
	for _, c := range claims {
		if err := c.validate(); err != nil {
			return err
		}
		r := c.record()
		all.Claims, lines = append(all.Claims, r), append(lines, r.text())
		all.typeset(r.Statement, r.Criterion, r.Measured, r.Source, r.Control)
	}
	html, err := render(claimsHTML, all.Claims)
	if err != nil {
		return err
	}
	return output{html: html, text: strings.Join(lines, "\n"), record: all}.displayOrPrint()
}

var claimID = regexp.MustCompile(`^[a-z0-9-]+$`)

func (c Claim) validate() error {
	switch {
	case !claimID.MatchString(c.ID):
		return fmt.Errorf("notebook: Claim.ID is %q; it must be lower-case letters, digits and hyphens", c.ID)
	case c.Statement == "" || c.Criterion == "" || cmp.Or(c.Measured, c.Verdict.cases) == "" && c.Draws == Draws{}:
		return fmt.Errorf("notebook: claim %s needs a Statement, a Criterion and a Measured", c.ID)
	case c.Verdict == Verdict{}:
		return fmt.Errorf("notebook: claim %s has no Verdict; compute one with Grade, or with And or All of at least one case", c.ID)
	case c.Kind != "" && c.Kind != Conjecture && c.Kind != Finding:
		return fmt.Errorf("notebook: claim %s has the Kind %q; it must be empty, Conjecture or Finding", c.ID, c.Kind)
	case c.Control.Holds && c.Control.Name == "":
		return fmt.Errorf("notebook: the Control of claim %s needs a Name", c.ID)
	case c.Draws.Held < 0 || c.Draws.Held > c.Draws.Total:
		return fmt.Errorf("notebook: claim %s holds in %v; Draws.Held must be from 0 to Draws.Total", c.ID, c.Draws)
	}
	return nil
}
