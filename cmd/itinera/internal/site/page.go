package site

import (
	"cmp"
	"fmt"
	"html/template"
	"maps"
	"strings"

	"example.org/itinera/cmd/itinera/internal/ipynb"
)

// page is the data of a notebook's page.
type page struct {
	Entry
	Cells       []cell
	LocalAssets bool
	Glyphs      template.HTML // what the drawn formulas share; empty if they are not drawn

	prose     markdown
	drawn     map[string]string // the drawing of each mathElement
	at        placement         // of the next output
	exhibits  []placedExhibit
	claims    map[string]placement // by ID
	chartCode []string             // the code of the charts so far, each once
}

type cell struct {
	Number  int
	Prose   template.HTML
	Code    template.HTML
	Outputs []output
}

// output is one of a cell's outputs. It has Claims, HTML, PNG or Text.
type output struct {
	Kind, Name string
	Claims     [2]int // a range of the entry's claims
	HTML       template.HTML
	PNG        string
	Text       string
}

func newPage(key string, nb ipynb.Notebook) (*page, error) {
	about := nb.Metadata.Itinera
	p := &page{
		Entry:  Entry{Format: format, Key: key, Citation: about.Citation, Summary: about.Summary, Typeset: map[string]string{}},
		claims: map[string]placement{},
	}
	for i, source := range nb.Cells {
		c := cell{Number: i + 1}
		p.at.section, p.at.cell = len(p.prose.headings), c.Number
		var err error
		switch source.Type {
		case "markdown":
			c.Prose, err = p.prose.render(string(source.Source))
		case "code":
			c.Code = highlight(strings.TrimSpace(string(source.Source)))
			c.Outputs, err = p.addOutputs(source.Outputs)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", nb.CellName(i), err)
		}
		p.Cells = append(p.Cells, c)
	}
	for i, c := range p.Claims {
		var err error
		if p.Claims[i].Exhibits, err = evidence(c.Claim, p.claims[c.ID], p.exhibits); err != nil {
			return nil, fmt.Errorf("%s: %w", nb.CellName(c.Cell-1), err)
		}
	}
	p.Title = cmp.Or(p.prose.title, key)
	return p, nil
}

// addOutputs enters a cell's outputs in the index, and returns them as the page shows them.
func (p *page) addOutputs(outputs []ipynb.Output) ([]output, error) {
	var shown []output
	for _, o := range outputs {
		r := o.Metadata.Record
		out := output{Kind: r.Kind, Name: r.Name, Claims: [2]int{len(p.Claims), len(p.Claims) + len(r.Claims)}}
		if err := p.enter(r); err != nil {
			return nil, err
		}
		switch html := string(o.Data.HTML); {
		case r.Kind == ipynb.KindClaims:
		case html != "":
			if r.Kind == ipynb.KindFigure {
				html = p.lighten(html, r.Name)
			}
			// The notebook's own code wrote this, just now, and package notebook escapes its text.
			out.HTML = template.HTML(html)
		case o.Data.Markdown != "" || o.Data.LaTeX != "":
			var err error
			if out.HTML, err = p.prose.render(string(cmp.Or(o.Data.Markdown, o.Data.LaTeX))); err != nil {
				return nil, err
			}
		case o.Data.PNG != "":
			out.PNG = string(o.Data.PNG)
		default:
			out.Text = ipynb.WithoutColour(cmp.Or(string(o.Text), string(o.Data.Plain), o.Error))
			if out.Text == "" {
				continue
			}
		}
		shown = append(shown, out)
	}
	return shown, nil
}

func (p *page) enter(r ipynb.Record) error {
	exhibit := Exhibit{Name: r.Name, Caption: r.Caption}
	switch r.Kind {
	case ipynb.KindFigure:
		p.Figures, p.exhibits = append(p.Figures, exhibit), append(p.exhibits, placedExhibit{exhibit, p.at})
	case ipynb.KindTable:
		p.Tables, p.exhibits = append(p.Tables, exhibit), append(p.exhibits, placedExhibit{exhibit, p.at})
	}
	maps.Copy(p.Typeset, r.Typeset)
	p.Assumptions = append(p.Assumptions, r.Assumptions...)
	for _, claim := range r.Claims {
		if _, repeated := p.claims[claim.ID]; repeated {
			return fmt.Errorf("two claims have the ID %q; give each its own", claim.ID)
		}
		p.Claims, p.claims[claim.ID] = append(p.Claims, CellClaim{Claim: claim, Cell: p.at.cell}), p.at
	}
	if len(r.Claims) > 0 {
		p.at.batch++
	}
	return nil
}

// Headings returns the table of contents.
func (p *page) Headings() []heading { return p.prose.headings }

// Rows returns the claims that an output shows.
func (p *page) Rows(o output) []row {
	var rows []row
	for _, c := range p.Claims[o.Claims[0]:o.Claims[1]] {
		rows = append(rows, p.row(c))
	}
	return rows
}

func (p *page) render() ([]byte, error) {
	html, err := renderTemplate("page.html", p)
	return anyMathElement.ReplaceAllFunc(html, func(element []byte) []byte {
		return []byte(cmp.Or(p.drawn[string(element)], string(element)))
	}), err
}
