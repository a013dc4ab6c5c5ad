package site

import (
	"cmp"
	"fmt"
	"html/template"
	"strings"
)

// kinds are the kinds of claim, which are counted apart.
var kinds = []kind{
	{"", "claim", "The papers’ results", ""},
	{"conjecture", "conjecture", "The papers’ conjectures", "The paper’s conjecture"},
	{"finding", "finding", "Our own findings", "Our own finding"},
}

type kind struct {
	recorded            string
	Noun, Heading, Mark string
}

// verdict is one of the three verdicts on one kind of claim.
type verdict struct {
	Kind  kind
	Class string // as it is recorded
}

var verdictClasses = []string{"reproduced", "partly", "not-reproduced"}

// Words returns the verdict as a reader sees it.
func (v verdict) Words() string {
	switch {
	case v.Kind.recorded == "":
		return strings.ReplaceAll(v.Class, "-", " ")
	case v.Class == "partly":
		return "partly supported"
	}
	return strings.NewReplacer("-", " ", "reproduced", "supported").Replace(v.Class)
}

// Anchor names the index's list of the claims with this verdict.
func (v verdict) Anchor() string { return "_" + v.Kind.Noun + "s-" + v.Class }

// row is a claim as a page shows it.
type row struct {
	CellClaim
	Paper   *Entry
	Verdict verdict
}

func (e *Entry) row(c CellClaim) row {
	r := row{c, e, verdict{kinds[0], c.Verdict}}
	for _, k := range kinds {
		if k.recorded == c.Kind {
			r.Verdict.Kind = k
		}
	}
	return r
}

// link leads to a figure or table that bears on a claim.
type link struct {
	Address, Picture string // a table has no picture
	Text             template.HTML
}

// Links returns the links to the claim's figures and tables.
func (r row) Links() []link {
	var links []link
	for _, name := range r.Exhibits {
		l, noun := link{Address: r.Paper.Page() + "#" + name}, template.HTML("Table")
		exhibit := exhibitNamed(r.Paper.Tables, name)
		if figure := r.Paper.Figure(name); figure != nil {
			exhibit, noun, l.Picture = figure, "Figure", r.Paper.File(name, ".png")
		}
		if exhibit == nil {
			continue
		}
		if l.Text = r.Paper.HTML(exhibit.Label()); l.Text == "" {
			l.Text = noun + ": " + r.Paper.HTML(cmp.Or(exhibit.Caption, name))
		}
		links = append(links, l)
	}
	return links
}

// group is the claims that got one verdict.
type group struct {
	Verdict verdict
	Rows    []row
}

// Tally is the claims of one kind, from the best verdict to the worst.
type Tally struct {
	Kind   kind
	Total  int
	Groups []group
}

// tally sorts the notebooks' claims by kind and verdict. It leaves out a kind that has none.
func tally(entries ...Entry) []Tally {
	rows := map[verdict][]row{}
	for _, e := range entries {
		for _, c := range e.Claims {
			r := e.row(c)
			rows[r.Verdict] = append(rows[r.Verdict], r)
		}
	}
	var tallies []Tally
	for _, k := range kinds {
		t := Tally{Kind: k}
		for _, class := range verdictClasses {
			v := verdict{k, class}
			t.Groups, t.Total = append(t.Groups, group{v, rows[v]}), t.Total+len(rows[v])
		}
		if t.Total > 0 {
			tallies = append(tallies, t)
		}
	}
	return tallies
}

// Tally sorts the notebook's claims by kind and verdict.
func (e Entry) Tally() []Tally { return tally(e) }

func (t Tally) String() string {
	var verdicts []string
	for _, g := range t.Groups {
		if n := len(g.Rows); n > 0 && t.Kind.recorded == "" {
			verdicts = append(verdicts, fmt.Sprint(n, " ", g.Verdict.Class))
		} else if n > 0 {
			verdicts = append(verdicts, fmt.Sprint(n, " ", g.Verdict.Words()))
		}
	}
	return fmt.Sprintf("%s (%s)", count(t.Total, t.Kind.Noun), strings.Join(verdicts, ", "))
}
