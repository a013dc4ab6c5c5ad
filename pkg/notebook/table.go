package notebook

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"html/template"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"example.org/itinera/pkg/internal/csvtext"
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

// csv writes the table so that its numbers read back as numbers.
func (t Table) csv() ([]byte, error) {
	records := make([][]string, 1+len(t.Rows))
	for i, heading := range t.Columns {
		cells := make([]string, len(t.Rows))
		for j, row := range t.Rows {
			cells[j] = row[i]
		}
		for _, column := range numericColumns(heading, cells) {
			for j, cell := range column {
				if !isNumber(cell) {
					cell = csvtext.Escape(cell)
				}
				records[j] = append(records[j], cell)
			}
		}
	}
	var content bytes.Buffer
	err := csv.NewWriter(&content).WriteAll(records)
	return content.Bytes(), err
}

var (
	estimate   = regexp.MustCompile(`^\(?(-?[0-9.]+) ± ([0-9.]+)(?:\)(e[-+][0-9]+))?$`)
	percentage = regexp.MustCompile(`^(-?[0-9.]+) ?%$`)
)

// numericColumns returns a column with its heading first. A column of estimates
// becomes two, the values and their errors, and a column of percentages has its
// sign moved to the heading.
func numericColumns(heading string, cells []string) [][]string {
	allMatch := func(form *regexp.Regexp) bool {
		return slices.ContainsFunc(cells, form.MatchString) &&
			!slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && !form.MatchString(cell) })
	}
	extract := func(heading string, form *regexp.Regexp, part string) []string {
		column := []string{heading}
		for _, cell := range cells {
			column = append(column, form.ReplaceAllString(cell, part))
		}
		return column
	}
	switch {
	case allMatch(estimate):
		return [][]string{extract(heading, estimate, "$1$3"), extract(heading+" error", estimate, "$2$3")}
	case allMatch(percentage):
		return [][]string{extract(heading+" (%)", percentage, "$1")}
	}
	return [][]string{append([]string{heading}, cells...)}
}

func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil
}
