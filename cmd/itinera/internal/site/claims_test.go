package site

import (
	"strings"
	"testing"

	"example.org/itinera/cmd/itinera/internal/ipynb"
)

func showing(records ...ipynb.Record) ipynb.Cell {
	cell := ipynb.Cell{Type: "code", Outputs: make([]ipynb.Output, len(records))}
	for i, r := range records {
		cell.Outputs[i].Metadata.Record, cell.Outputs[i].Data.HTML = r, "<p></p>"
	}
	return cell
}

func figure(name, caption string) ipynb.Record {
	return ipynb.Record{Kind: ipynb.KindFigure, Name: name, Caption: caption}
}

func claims(claims ...ipynb.Claim) ipynb.Record {
	return ipynb.Record{Kind: ipynb.KindClaims, Claims: claims}
}

func TestClaimsFindTheirFigures(t *testing.T) {
	nb := ipynb.Notebook{Cells: []ipynb.Cell{
		showing(figure("fig01", "Figure 1. A."), claims(ipynb.Claim{ID: "first"}),
			figure("fig02a", "Figure 2(a)"), figure("fig02b", "Figure 2(b)"), claims(ipynb.Claim{ID: "second"})),
		showing(figure("fig03", "Figure 3"), ipynb.Record{Kind: ipynb.KindTable, Name: "tableI", Caption: "Table I. B."}),
		showing(claims(ipynb.Claim{ID: "next-cell", Source: "Section 1 and Figure 9"})),
		{Type: "markdown", Source: "## Another section"},
		showing(claims(
			ipynb.Claim{ID: "none"},
			ipynb.Claim{ID: "range", Source: "Figs. 1–3"},
			ipynb.Claim{ID: "parts", Source: "Section 3, Figures 1 and 2(b, c), and Table I"},
			ipynb.Claim{ID: "named", Source: "Figure 3", See: "Figure 2a and extra"})),
		showing(claims(ipynb.Claim{ID: "before"}), figure("extra", "More.")),
	}}
	want := map[string]string{
		"first": "fig01", "second": "fig02a fig02b", "next-cell": "fig03 tableI", "none": "", "before": "extra",
		"range": "fig01 fig02a fig02b fig03", "parts": "fig01 fig02b tableI", "named": "fig02a extra",
	}
	p, err := newPage("a", nb)
	if err != nil || len(p.Claims) != len(want) {
		t.Fatal(p, err)
	}
	for _, c := range p.Claims {
		if got := strings.Join(c.Exhibits, " "); got != want[c.ID] {
			t.Errorf("claim %s has %q; want %q", c.ID, got, want[c.ID])
		}
	}
	nb.Cells = append(nb.Cells, showing(claims(ipynb.Claim{ID: "typo", See: "Figure 1, Figure 12"})))
	if _, err := newPage("a", nb); err == nil || !strings.Contains(err.Error(), `cell 7: claim typo says to see "Figure 12"`) {
		t.Errorf("an unknown figure gives %v", err)
	}
}

func TestKindsAreCountedApart(t *testing.T) {
	r := claims(
		ipynb.Claim{ID: "a", Verdict: "partly", Statement: "k_f"},
		ipynb.Claim{ID: "b", Verdict: "not-reproduced", Kind: "conjecture"},
		ipynb.Claim{ID: "c", Verdict: "reproduced", Kind: "finding"})
	r.Typeset = map[string]string{"k_f": "k<sub>f</sub>"}
	nb := ipynb.Notebook{Cells: []ipynb.Cell{showing(r)}}
	nb.Metadata.Itinera.Citation = "A. Author"
	dir := t.TempDir()
	mustPublish(t, dir, "p", nb)
	e, _ := readEntry(dir, "p")
	if got, want := Contents(e, e), "0 figures, 2 claims (2 partly), 2 conjectures (2 not supported), 2 findings (2 supported)"; got != want {
		t.Errorf("got %q; want %q", got, want)
	}
	for name, wanted := range map[string][]string{
		"index.html": {
			`<a><b>0</b> <span class="verdict reproduced">reproduced`, `<a href="#_findings-reproduced"><b>1</b>`, `id="_findings-reproduced"`,
			`href="#p_claims-partly"`, `<tbody id="p_claims-partly">`, ">k<sub>f</sub></a>",
		},
		"claims.json": {`"kind": "conjecture"`, `"statement": "k_f"`},
	} {
		for _, want := range wanted {
			if !strings.Contains(read(t, dir, name), want) {
				t.Errorf("%s lacks %s", name, want)
			}
		}
	}
}

func FuzzCitations(f *testing.F) {
	f.Add("Figures 2 to 4, Fig. 5(a, b) and Table I")
	f.Fuzz(func(t *testing.T, text string) {
		for _, c := range citations(text) {
			if !paperLabel.MatchString(c.name) && !strings.HasPrefix(c.name, "Figure ") {
				t.Errorf("%q cites %+v", text, c)
			}
		}
	})
}
