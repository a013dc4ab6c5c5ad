package site

import (
	"encoding/json"
	"html/template"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"example.org/itinera/cmd/itinera/internal/ipynb"
	"example.org/itinera/cmd/itinera/internal/setup"
)

// Entry is what the index says of one notebook.
type Entry struct {
	Format      int                `json:"format"`
	Key         string             `json:"key"`
	Title       string             `json:"title"`
	Citation    string             `json:"citation"` // empty unless it is a paper's
	Summary     string             `json:"summary"`
	Figures     []Exhibit          `json:"figures"`
	Tables      []Exhibit          `json:"tables"`
	Claims      []CellClaim        `json:"claims"`
	Assumptions []ipynb.Assumption `json:"assumptions"`
	Versions    []setup.Version    `json:"versions"`
	Typeset     map[string]string  `json:"typeset,omitempty"` // as in an ipynb.Record
}

// Exhibit is a figure or a table. Name is that of its files, and its anchor.
type Exhibit struct {
	Name    string `json:"name"`
	Caption string `json:"caption"`
	Dense   *Dense `json:"dense,omitempty"`
}

// CellClaim is a claim, the number of the cell that tests it, and the names of
// the figures and tables that bear on it.
type CellClaim struct {
	ipynb.Claim
	Cell     int      `json:"cell"`
	Exhibits []string `json:"exhibits,omitempty"`
}

// readEntry reports false for a folder that is not a notebook's, such as a copy of one.
func readEntry(site, key string) (e Entry, ok bool) {
	content, err := os.ReadFile(filepath.Join(site, key, entryFile))
	ok = err == nil && json.Unmarshal(content, &e) == nil && e.Key == key
	return e, ok
}

var paperLabel = regexp.MustCompile(`^(Figure \d+(\([a-z]\))?|Table \w+)(\.|$)`)

// Label returns "Figure 3(a)" or "Table 1", or "" if e is not a paper's.
func (e Exhibit) Label() string {
	return strings.TrimSuffix(paperLabel.FindString(e.Caption), ".")
}

// Page returns the address of the notebook's page.
func (e Entry) Page() string { return "./" + url.PathEscape(e.Key) + ".html" }

// File returns the address of a file in the notebook's folder.
func (e Entry) File(name, extension string) string {
	return "./" + url.PathEscape(e.Key) + "/" + url.PathEscape(name) + extension
}

// HTML returns one of the notebook's texts as package notebook typeset it.
func (e Entry) HTML(text string) template.HTML {
	if html, ok := e.Typeset[text]; ok {
		return template.HTML(html)
	}
	return template.HTML(template.HTMLEscapeString(text))
}

// Figure returns the figure with the given name, or nil.
func (e Entry) Figure(name string) *Exhibit { return exhibitNamed(e.Figures, name) }

func exhibitNamed(exhibits []Exhibit, name string) *Exhibit {
	if i := slices.IndexFunc(exhibits, func(e Exhibit) bool { return e.Name == name }); i >= 0 {
		return &exhibits[i]
	}
	return nil
}

// Thumbnails returns the figures with the paper's own first.
func (e Entry) Thumbnails() []Exhibit {
	var numbered, others []Exhibit
	for _, figure := range e.Figures {
		if figure.Label() != "" {
			numbered = append(numbered, figure)
		} else {
			others = append(others, figure)
		}
	}
	return append(numbered, others...)
}

// Contents says in a few words what the notebooks hold together.
func Contents(entries ...Entry) string {
	figures := 0
	for _, e := range entries {
		figures += len(e.Figures)
	}
	parts := []string{count(figures, "figure")}
	for _, t := range tally(entries...) {
		parts = append(parts, t.String())
	}
	if len(parts) == 1 {
		parts = append(parts, count(0, "claim"))
	}
	return strings.Join(parts, ", ")
}
