package xlsx

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
)

// The size of a worksheet.
const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// Kind is what a cell holds.
type Kind int

const (
	// Text includes dates, as in "2024-01-02 10:30:00", and errors such as #N/A.
	Text Kind = iota
	// Number includes truth values, as 0 and 1. It has every digit that is
	// stored, however the cell shows it.
	Number
	// Uncalculated is a formula that was saved without its result.
	Uncalculated
)

// A Cell is one that is not empty. Rows and columns count from 1.
type Cell struct {
	Row, Column int
	Kind        Kind
	Value       string
}

// Cells calls visit with each cell of a sheet, row by row.
func (w *Workbook) Cells(sheet Sheet, visit func(Cell) error) error {
	return w.read(sheet.part, func(d *xml.Decoder) error {
		row, column := 0, 0
		for {
			token, err := d.Token()
			if err != nil {
				return err
			}
			if end, ok := token.(xml.EndElement); ok && end.Name.Local == "sheetData" {
				return nil
			}
			start, _ := token.(xml.StartElement)
			switch start.Name.Local {
			case "row":
				if row, err = advance(row, attribute(start, "r"), maxRows); err != nil {
					return err
				}
				column = 0
			case "c":
				if column, err = advance(column, columnNumber(attribute(start, "r")), maxColumns); err != nil {
					return err
				}
				cell, err := w.readCell(d, start)
				if cell.Row, cell.Column = max(row, 1), column; err == nil && (cell.Value != "" || cell.Kind == Uncalculated) {
					err = visit(cell)
				}
				if err != nil {
					return err
				}
			}
		}
	})
}

func attribute(start xml.StartElement, name string) string {
	for _, a := range start.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// advance returns the number of the row or column after last. A writer may
// leave it unsaid if none is skipped.
func advance(last int, number string, limit int) (int, error) {
	next := last + 1
	if number != "" {
		next, _ = strconv.Atoi(number) // a bad one fails below
	}
	if next <= last || next > limit {
		return 0, fmt.Errorf("row or column %.20q is out of order or out of range", number)
	}
	return next, nil
}

// columnNumber returns "28" for the reference "AB7", and "" for "".
func columnNumber(reference string) string {
	if reference == "" {
		return ""
	}
	n := 0
	for _, c := range []byte(reference) {
		if c < 'A' || c > 'Z' || n > maxColumns {
			break
		}
		n = 26*n + int(c-'A') + 1
	}
	return strconv.Itoa(n)
}

// readCell reads to the end of the element that start begins.
func (w *Workbook) readCell(d *xml.Decoder, start xml.StartElement) (Cell, error) {
	var value string
	hasFormula, inValue := false, false
	for depth := 1; depth > 0; {
		token, err := d.Token()
		if err != nil {
			return Cell{}, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if token.Name.Local == "is" {
				var text richText
				if err := d.DecodeElement(&text, &token); err != nil {
					return Cell{}, err
				}
				value = text.String()
				continue
			}
			depth, inValue, hasFormula = depth+1, token.Name.Local == "v", hasFormula || token.Name.Local == "f"
		case xml.EndElement:
			depth, inValue = depth-1, false
		case xml.CharData:
			if inValue && len(value) < 1<<16 { // a cell holds 32,767 characters
				value += string(token)
			}
		}
	}
	kind := attribute(start, "t")
	switch {
	case value == "" && hasFormula && kind != "str":
		return Cell{Kind: Uncalculated}, nil
	case value == "":
		return Cell{}, nil
	case kind == "s":
		k, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || k < 0 || k >= len(w.strings) {
			return Cell{}, fmt.Errorf("there is no shared string %.20q", value)
		}
		return Cell{Value: w.strings[k]}, nil
	case kind != "" && kind != "n" && kind != "b":
		return Cell{Value: value}, nil
	}
	value = strings.TrimSpace(value)
	days, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return Cell{Value: value}, nil //nolint:nilerr // what is no number is text
	}
	style, _ := strconv.Atoi(attribute(start, "s")) // the default is style 0
	if style >= 0 && style < len(w.formats) && w.formats[style] != asNumber && kind != "b" {
		if text, ok := w.dateText(days, w.formats[style]); ok {
			return Cell{Value: text}, nil
		}
	}
	return Cell{Kind: Number, Value: value}, nil
}
