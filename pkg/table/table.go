// Package table reads and writes tables of numbers.
//
// It reads CSV and other delimited text, Excel's .xlsx, MATLAB's .mat, and
// NumPy's .npy and .npz, gzipped or not. Columns of text are set aside, and a
// missing value becomes NaN. A broken or ambiguous file gets an error that gives
// the line and the cause, and whatever a reader leaves out or assumes, apart
// from comments, is listed in the table's Warnings.
//
// # Numbers in text
//
// Thousands may be parted as in 1,234.5, 1.234,5, 1 234,5, 1'234.5 or 1,23,456.
// An exponent may be written 1.5D-3, 1.5Q-3, 0.15-100, 1.5*^-3, 1.5×10^-3 or
// 1.5×10⁻³. The typographic minus, full-width digits, ∞, and Microsoft's 1.#INF
// and -1.#IND are read too. A number becomes the nearest float64.
//
// # Ambiguous text
//
// These get their usual reading, and a warning that gives the other:
//
//   - Rows such as 1,5 or 1,234.5 with no header are two columns. So are rows
//     such as 1,05 under a header with a comma. With no header, a row such as
//     1,05 or -0,5 shows a decimal comma, and there is no warning.
//   - Where every such mark could part thousands, 1.200 has a decimal point. 1,200
//     is 1200 if it is quoted between commas, or is in a column with integers.
//   - A first column with no name, as pandas and R write row numbers, is data. So
//     is a first row 0,1,2, or one with a label and numbers.
//   - A header that comes again among the rows marks files that were joined.
//   - Text after a spaced %, and a row that begins with ### or an unquoted label
//     such as #1, may be taken for a comment.
//   - An empty line in a single column is an empty row. In a worksheet it is a
//     missing value.
package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/mat"
)

const (
	maxValues  = 1 << 27 // 1 GiB
	maxColumns = 1 << 20
)

// Table is a matrix of numbers whose columns may have names.
type Table struct {
	// Names has one name for each column, or is nil if there is no header.
	Names []string
	// Values holds one point a row.
	Values *mat.Dense
	// Warnings says what a reader skipped or had to assume. It is not written.
	Warnings []string
	// Text holds the columns that a reader set aside because they are not
	// numbers, such as dates and labels. It is not written.
	Text []TextColumn
}

// TextColumn is a column of dates, labels or other text.
type TextColumn struct {
	// Name is empty if the column has none.
	Name string
	// Cells has one entry for each row of the table's Values.
	Cells []string
}

// Column returns a copy of the column of that name. If no name is exactly the
// same, one serves that differs only in case, in how accents are encoded, or by
// a # or % at its start.
func (t Table) Column(name string) ([]float64, error) {
	j, err := t.index(name)
	if err != nil {
		return nil, err
	}
	return mat.Col(nil, j, t.Values), nil
}

// Labels returns a copy of the column of text of that name. Names are matched
// as in [Table.Column].
func (t Table) Labels(name string) ([]string, error) {
	k, err := find(t.textNames(), name, "column of text")
	if err != nil {
		return nil, err
	}
	return slices.Clone(t.Text[k].Cells), nil
}

// Select returns a table with copies of the named columns, in the order given.
// It shares Text and Warnings with t.
func (t Table) Select(names ...string) (Table, error) {
	if len(names) == 0 {
		return Table{}, errors.New("table: Select needs the name of at least one column")
	}
	if err := t.validate(); err != nil {
		return Table{}, err
	}
	rows, _ := t.Values.Dims()
	selected := Table{Values: mat.NewDense(rows, len(names), nil), Warnings: slices.Clip(t.Warnings), Text: t.Text}
	for k, name := range names {
		j, err := t.index(name)
		if err != nil {
			return Table{}, err
		}
		selected.Names = append(selected.Names, t.Names[j])
		selected.Values.SetCol(k, mat.Col(nil, j, t.Values))
	}
	return selected, nil
}

// DropMissing returns a copy without the rows that hold a NaN, and adds a
// warning that counts them. To let only some columns decide, call
// [Table.Select] first. In a time series, the rows on either side of a gap
// become neighbours.
func (t Table) DropMissing() (Table, error) {
	if err := t.validate(); err != nil {
		return Table{}, err
	}
	rows, cols := t.Values.Dims()
	whole := Table{Names: slices.Clone(t.Names), Warnings: slices.Clone(t.Warnings)}
	for _, text := range t.Text {
		if len(text.Cells) != rows {
			return Table{}, fmt.Errorf("table: the text %q has %d Cells for %d rows", text.Name, len(text.Cells), rows)
		}
		whole.Text = append(whole.Text, TextColumn{Name: text.Name})
	}
	var values []float64
	for i := range rows {
		if row := t.Values.RawRowView(i); !slices.ContainsFunc(row, math.IsNaN) {
			values = append(values, row...)
			for k, text := range t.Text {
				whole.Text[k].Cells = append(whole.Text[k].Cells, text.Cells[i])
			}
		}
	}
	if values == nil {
		return Table{}, errors.New("table: every row has a missing value; first Select the columns that you need")
	}
	kept := len(values) / cols
	if whole.Values = mat.NewDense(kept, cols, values); kept < rows {
		whole.Warnings = append(whole.Warnings, fmt.Sprintf("rows with missing values are dropped: %d of %d", rows-kept, rows))
	}
	return whole, nil
}

func (t Table) index(name string) (int, error) {
	if err := t.validate(); err != nil {
		return 0, err
	}
	if len(t.Names) == 0 {
		return 0, fmt.Errorf("table: there is no column %q, since the table has no Names; use mat.Col on Values", name)
	}
	j, err := find(t.Names, name, "column")
	if err != nil {
		if _, textErr := find(t.textNames(), name, ""); textErr == nil {
			return 0, fmt.Errorf("table: the column %q holds text, not numbers; Labels returns it", name)
		}
	}
	return j, err
}

func (t Table) textNames() []string {
	var names []string
	for _, text := range t.Text {
		names = append(names, text.Name)
	}
	return names
}

// find returns the index of name, or failing that of the one name like it. kind
// says, for an error, what the names stand for.
func find(names []string, name, kind string) (int, error) {
	plain := func(name string) string { return norm.NFC.String(strings.TrimLeft(name, "#% ")) }
	var same, alike []int
	for j, other := range names {
		if other == name {
			same = append(same, j)
		} else if strings.EqualFold(plain(other), plain(name)) {
			alike = append(alike, j)
		}
	}
	if same == nil {
		same = alike
	}
	switch len(same) {
	case 0:
		return 0, fmt.Errorf("table: there is no %s %q; the names are %q", kind, name, names)
	case 1:
		return same[0], nil
	}
	return 0, fmt.Errorf("table: columns %d and %d are both named %q; rename one", same[0]+1, same[1]+1, name)
}

func (t Table) validate() error {
	if t.Values == nil || t.Values.IsEmpty() {
		return errors.New("table: Values is nil or empty")
	}
	if _, cols := t.Values.Dims(); len(t.Names) != 0 && len(t.Names) != cols {
		return fmt.Errorf("table: there are %d Names for %d columns; give one for each, or none", len(t.Names), cols)
	}
	return nil
}
