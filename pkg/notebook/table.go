package notebook

import (
	"errors"
	"fmt"
	"html/template"
	"regexp"
	"strconv"
	"strings"
	"text/tabwriter"
)

// A Table is rows of text under a caption. Its texts are typeset as those of a
// [Claim] are.
type Table struct {
	// Number is the table's number in its paper, such as "1" or "I": letters
	// and digits only. A table that is not a paper's leaves it empty.
	Number string
	// Caption says what the table shows.
	Caption string
	// Columns are the headings; there must be at least one.
	Columns []string
	// Rows hold one cell for each column.
	Rows [][]string
}

// Add appends a row. Floating-point cells get six significant digits, and
// others are formatted as by [fmt.Sprint].
func (t *Table) Add(cells ...any) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		switch cell.(type) {
		case float64, float32, complex128:
			row[i] = fmt.Sprintf("%.6g", cell)
		default:
			row[i] = fmt.Sprint(cell)
		}
	}
	t.Rows = append(t.Rows, row)
}

// ShowTable displays t. Under "itinera reproduce" it also writes t as a CSV
// file, named table1.csv for Table 1, or after the caption.
func ShowTable(t Table) { endOn(t.show()) }

func (t Table) show() error {
	if err := t.validate(); err != nil {
		return err
	}
	name := slug("table", t.Caption)
	if t.Number != "" {
		name = "table" + t.Number
		t.Caption = strings.TrimSpace("Table " + t.Number + ". " + t.Caption)
	}
	if err := export(name, exportFile{".csv", t.csv}); err != nil {
		return err
	}
	r := record{Kind: "table", Name: name, Caption: t.Caption}
	r.typeset(r.Caption)
	return t.showAs(r)
}

var tableNumber = regexp.MustCompile(`^[0-9A-Za-z]{0,10}$`)

func (t Table) validate() error {
	if !tableNumber.MatchString(t.Number) {
		return fmt.Errorf("notebook: Table.Number is %q; it must be at most 10 letters and digits", t.Number)
	}
	if len(t.Columns) == 0 {
		return errors.New("notebook: Table.Columns is empty; name at least one column")
	}
	for i, row := range t.Rows {
		if len(row) != len(t.Columns) {
			return fmt.Errorf("notebook: Table.Rows[%d] has %d cells; it must have %d, one for each column", i, len(row), len(t.Columns))
		}
	}
	return nil
}

// The styles are inline, and of the few kinds that JupyterLab keeps in an
// untrusted notebook. The two classes stop MathJax from reading $ in a cell.
var tableHTML = template.Must(template.New("").Funcs(typesetting).Parse(`<table class="itinera-table tex2jax_ignore mathjax_ignore">
{{- with .Caption}}<caption style="caption-side:top;text-align:left">{{typeset .}}</caption>{{end}}
<thead><tr>{{range $i, $c := .Columns}}<th style="text-align:{{index $.Align $i}}">{{typeset $c}}</th>{{end}}</tr></thead>
<tbody>
{{range .Rows}}<tr>{{range $i, $c := .}}<td style="text-align:{{index $.Align $i}}">{{typeset $c}}</td>{{end}}</tr>
{{end}}</tbody></table>`))

func (t Table) showAs(r record) error {
	align := make([]string, len(t.Columns))
	for i := range align {
		align[i] = "right"
		for _, row := range t.Rows {
			if row[i] != "" && !isNumber(strings.TrimSuffix(row[i], "%")) && !estimate.MatchString(row[i]) {
				align[i] = "left"
			}
		}
	}
	html, err := render(tableHTML, struct {
		Table
		Align []string
	}{t, align})
	if err != nil {
		return err
	}
	return output{html: html, text: t.text(), record: r}.displayOrPrint()
}

func (t Table) text() string {
	var text strings.Builder
	if t.Caption != "" {
		fmt.Fprintln(&text, t.Caption)
	}
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, strings.Join(t.Columns, "\t"))
	for _, row := range t.Rows {
		fmt.Fprintln(columns, strings.Join(row, "\t"))
	}
	_ = columns.Flush() // a strings.Builder does not fail
	return strings.TrimSuffix(text.String(), "\n")
}

func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil
}
