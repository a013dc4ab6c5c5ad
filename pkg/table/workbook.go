package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.org/itinera/pkg/internal/userfile"
	"example.org/itinera/pkg/internal/xlsx"
)

// parseWorkbook uses the library's own reader because every sweep imports this
// package. Linking excelize instead takes the build of a cell with a sweep and a
// figure from 0.66 to 0.89 CPU seconds (go build -ldflags=-s, warm cache, medians
// of ten, on a two-core x86-64 machine).
func (s Settings) parseWorkbook(archive *zip.Reader) (Table, error) {
	book, err := xlsx.Open(archive)
	if err != nil {
		return Table{}, err
	}
	var names []string
	for _, sheet := range book.Sheets {
		names = append(names, sheet.Name)
	}
	var failure error
	for _, sheet := range book.Sheets {
		// Excel does not let two sheets' names differ only in case.
		if s.Sheet == "" && sheet.Hidden || s.Sheet != "" && !strings.EqualFold(strings.TrimSpace(s.Sheet), strings.TrimSpace(sheet.Name)) {
			continue
		}
		t, err := s.parseSheet(book, sheet)
		others := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == sheet.Name })
		if s.Sheet == "" && len(others) > 0 {
			note := fmt.Sprintf("the sheet %q is read; Settings.Sheet chooses one of %q", sheet.Name, others)
			if t.Warnings = slices.Insert(t.Warnings, 0, note); err != nil {
				err = fmt.Errorf("%w (%s)", err, note)
			}
		}
		if err == nil {
			return t, nil
		}
		if err = fmt.Errorf("sheet %q: %w", sheet.Name, err); !errors.As(err, new(noRowsError)) {
			return Table{}, err
		}
		failure = cmp.Or(failure, err)
	}
	return Table{}, cmp.Or(failure, fmt.Errorf("there is no sheet %q; set Settings.Sheet to one of %q", s.Sheet, names))
}

func (s Settings) parseSheet(book *xlsx.Workbook, sheet xlsx.Sheet) (Table, error) {
	var text sheetText
	if err := book.Cells(sheet, text.add); err != nil {
		return Table{}, err
	}
	t, err := parseText(text.String(), true, s)
	if text.uncalculated > 0 {
		note := fmt.Sprintf("formulas were saved without their results, the first in line %d; open the file in a spreadsheet, and save it", text.uncalculated)
		if t.Warnings = append(t.Warnings, note); err != nil {
			err = fmt.Errorf("%w (%s)", err, note)
		}
	}
	return t, err
}

// sheetText turns a worksheet into text with tabs, one line a row, so that it is
// read by the same rules as a file that a spreadsheet has exported.
type sheetText struct {
	text         []byte // lines that end at their last cell
	row, column  int    // of the last cell
	width        int
	uncalculated int // the first row with such a formula, or 0
}

var flatten = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ", "\t", " ")

func (s *sheetText) add(cell xlsx.Cell) error {
	if s.row == 0 {
		s.row, s.column = 1, 1
	}
	for ; s.row < cell.Row; s.row++ {
		s.text, s.column = append(s.text, '\n'), 1
	}
	if cell.Column < s.column {
		return errors.New("the cells are out of order")
	}
	for ; s.column < cell.Column; s.column++ {
		s.text = append(s.text, '\t')
	}
	value := cell.Value
	switch cell.Kind {
	case xlsx.Number:
	case xlsx.Uncalculated:
		noteFirst(&s.uncalculated, cell.Row)
		value = "#N/A"
	case xlsx.Text:
		value = userfile.Trim(flatten.Replace(value))
		isComment := cell.Column == 1 && strings.HasPrefix(value, "# ") && !markedName.MatchString(value)
		if !isComment && strings.ContainsAny(value, `"#%!`) || strings.HasPrefix(value, "//") || strings.HasPrefix(value, "sep=") {
			value = `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
		}
	}
	s.text, s.width = append(s.text, value...), max(s.width, cell.Column)
	// Shared strings and far-flung cells make much of a small file.
	if s.row*s.width > maxValues || len(s.text) > userfile.MaxBytes {
		return fmt.Errorf("row %d is past the limit of %d cells, empty ones included, or of 1 GiB of text; split the sheet", s.row, maxValues)
	}
	return nil
}

// String returns the text with every row that is not empty at full width.
func (s *sheetText) String() string {
	var padded strings.Builder
	padded.Grow(len(s.text) + 1)
	for row := range bytes.SplitSeq(s.text, []byte("\n")) {
		if padded.Write(row); len(row) > 0 {
			padded.WriteString(strings.Repeat("\t", s.width-1-bytes.Count(row, []byte("\t"))))
		}
		padded.WriteByte('\n')
	}
	return padded.String()
}
