package site

import (
	"os"
	"slices"
	"strings"

	"example.org/itinera/cmd/itinera/internal/ipynb"
	"example.org/itinera/cmd/itinera/internal/setup"
)

// index is the data of the first page.
type index struct {
	Papers, Others []Entry
	Totals         []Tally // of the papers
	Failures, Rest []group // the papers' results that fall short, and all other groups
	Runs           []run
}

// run is one set of versions, and the notebooks that it executed.
type run struct {
	Keys     []string
	Versions []setup.Version
}

// paperClaim is an element of claims.json, whose fields are all strings.
type paperClaim struct {
	Paper string `json:"paper"`
	ipynb.Claim
	Exhibits string `json:"exhibits,omitempty"`
}

// writeIndex writes index.html and claims.json from the entry in each folder.
func writeIndex(u *update) error {
	folders, err := os.ReadDir(u.dir)
	if err != nil {
		return err
	}
	var entries []Entry
	claims := []paperClaim{}
	for _, folder := range folders {
		if e, ok := readEntry(u.dir, folder.Name()); ok {
			entries = append(entries, e)
			for _, c := range e.Claims {
				claims = append(claims, paperClaim{e.Key, c.Claim, strings.Join(c.Exhibits, " ")})
			}
		}
	}
	content, err := indentedJSON(claims)
	if err != nil {
		return err
	}
	if err := u.write("claims.json", content); err != nil {
		return err
	}
	if content, err = renderTemplate("index.html", newIndex(entries)); err != nil {
		return err
	}
	return u.write("index.html", content)
}

func newIndex(entries []Entry) index {
	var page index
	for _, e := range entries {
		if e.Citation == "" {
			page.Others = append(page.Others, e)
		} else {
			page.Papers = append(page.Papers, e)
		}
		i := slices.IndexFunc(page.Runs, func(r run) bool { return slices.Equal(r.Versions, e.Versions) })
		if i < 0 {
			i, page.Runs = len(page.Runs), append(page.Runs, run{Versions: e.Versions})
		}
		page.Runs[i].Keys = append(page.Runs[i].Keys, e.Key)
	}
	page.Totals = tally(page.Papers...)
	for _, t := range page.Totals {
		for _, g := range slices.Backward(t.Groups) {
			switch {
			case len(g.Rows) == 0:
			case t.Kind.recorded == "" && g.Verdict.Class != "reproduced":
				page.Failures = append(page.Failures, g)
			default:
				page.Rest = append(page.Rest, g)
			}
		}
	}
	return page
}
