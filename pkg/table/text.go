package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/userfile"
)

// A place is a cell, and the line that it is in. Line 0 means none.
type place struct {
	line int
	cell string
}

func (p *place) note(line int, cell string) {
	if p.line == 0 {
		*p = place{line, cell}
	}
}

// A column is what the rows have shown of one column.
type column struct {
	name                    string
	numbers, texts, missing int
	firstText, firstMissing place
	outOfRange              place
	marks                   marks
	hasMarker               bool // some missing value is spelt out
	isText                  bool
}

// textReader reads the rows once for their numbers, and again if some columns
// prove to be text, or to have thousands separators.
type textReader struct {
	settings      Settings
	top           top
	header        line
	columns       []column
	values        []float64 // a row has one for every column, of any kind
	first, second []string
	lastLine      int
	lastHasGap    bool // the last row has an empty cell where the first has none
	warnings      []string
}

// parseText reads delimited text. If it stands for a worksheet, it has tabs.
func parseText(text string, sheet bool, settings Settings) (Table, error) {
	r := textReader{settings: settings}
	if !sheet {
		text, r.warnings = withoutInstrumentSettings(text)
	}
	s := scanner{rest: text}
	var err error
	if r.top, err = readTop(&s, sheet, settings); err != nil {
		return Table{}, err
	}
	commaWarning, err := r.top.settleCommas(s, settings.Decimal)
	if err != nil {
		return Table{}, err
	}
	if err := r.readHeader(); err != nil {
		return Table{}, err
	}
	// Each cell takes a byte or more, which bounds a file of empty lines.
	r.values = make([]float64, 0, min((strings.Count(s.rest, "\n")+1)*len(r.columns), len(s.rest)+1, maxValues))
	skipped, err := readRows(s, &r.top, r.header, r.addRow)
	if err != nil {
		return Table{}, err
	}
	r.warnings = append(r.warnings, skipped...)
	if err := r.sortColumns(); err != nil {
		return Table{}, err
	}
	if err := r.settleMarks(); err != nil {
		return Table{}, err
	}
	if r.header.number == 0 && commaWarning == "" && len(r.columns) > 1 && !r.top.hinted {
		commaWarning = groupWarning(s)
	}
	r.warn("%s", commaWarning)
	r.warn("%s", r.labelWarning())
	return r.table(s)
}

func (r *textReader) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); warning != "" {
		r.warnings = append(r.warnings, warning)
	}
}

func (r *textReader) readHeader() error {
	t := &r.top
	header, names, err := t.header(r.settings.Header)
	if err != nil {
		return err
	}
	const listed = 3
	titles := slices.DeleteFunc(slices.Clone(t.titles), func(l line) bool { return l.number == header.number })
	for i, l := range titles {
		if i == listed && len(titles) > listed+1 {
			r.warn("%d more lines are skipped as titles or units, down to line %d", len(titles)-i, titles[len(titles)-1].number)
			break
		}
		r.warn("line %d is skipped as a title or units: %s", l.number, userfile.Quote(l.text))
	}
	if width, _ := tally(t.row); header.number > 0 && (width == 1 || t.separator == spaces) && t.gapAbove {
		r.warn("line %d is read as the header, although empty lines follow it", header.number)
	}
	r.header, r.columns = header, make([]column, len(t.row))
	for j, name := range names {
		r.columns[j].name = strings.Clone(unescapeName(name)) // so as not to keep the file in memory
	}
	for _, name := range r.settings.Text {
		found := false
		for j := range r.columns {
			if c := &r.columns[j]; c.name == name || c.name == "" && name == strconv.Itoa(j+1) {
				c.isText, t.row[j], found = true, "text", true
			}
		}
		if !found {
			return fmt.Errorf("Settings.Text names the column %q, but there is none", name)
		}
	}
	return nil
}

func (r *textReader) addRow(number int, cells []string) error {
	if r.first == nil {
		r.first = slices.Clone(cells)
	} else if r.second == nil {
		r.second = slices.Clone(cells)
	}
	r.lastLine, r.lastHasGap = number, false
	for j, cell := range cells {
		c := &r.columns[j]
		cell = userfile.Trim(cell)
		v, err := parseNumber(cell)
		switch {
		case r.settings.isMissing(cell, v, err) || err != nil && (cell == "" || isMissingValue(cell)):
			v = math.NaN()
			c.missing++
			c.firstMissing.note(number, cell)
			c.hasMarker = c.hasMarker || cell != ""
			r.lastHasGap = r.lastHasGap || cell == "" && r.first[j] != ""
		case err == nil:
			c.numbers++
			c.marks.note(number, cell)
		case errors.Is(err, userfile.ErrRange):
			c.numbers++
			c.outOfRange.note(number, cell)
		default:
			c.texts++
			c.firstText.note(number, cell)
		}
		r.values = append(r.values, v)
	}
	return nil
}

// sortColumns decides which columns are text. A little text among numbers is a
// mistake, which must not pass for a missing value.
func (r *textReader) sortColumns() error {
	for j := range r.columns {
		c := &r.columns[j]
		c.isText = c.isText || c.texts > c.numbers || c.texts > 0 && r.top.isFigure
		switch {
		case c.isText:
		case c.texts > 0:
			err := notNumber(c.firstText.line, j, c.firstText.cell)
			if r.header.number == 0 && c.firstText.line == r.top.first.number {
				err = fmt.Errorf("%w (if the line is a title, begin it with #; if a header, set Settings.Header to %d)", err, c.firstText.line)
			}
			return err
		case c.outOfRange.line > 0:
			return cellError(c.outOfRange.line, j, "%s %v", userfile.Quote(c.outOfRange.cell), userfile.ErrRange)
		}
	}
	return nil
}

// isUnused reports whether a column is only a margin, or room for remarks.
func (c *column) isUnused() bool {
	return !c.isText && c.numbers == 0 && !c.hasMarker && (c.name == "" || optionalName.MatchString(c.name))
}

func (r *textReader) describe(j int) string {
	if name := r.columns[j].name; name != "" {
		return userfile.Quote(name)
	}
	return strconv.Itoa(j + 1)
}

// table gathers the result. s is at the first row.
func (r *textReader) table(s scanner) (Table, error) {
	var t Table
	var kept, texts, regrouped []int
	for j := range r.columns {
		switch c := &r.columns[j]; {
		case c.isText:
			texts = append(texts, j)
			t.Text = append(t.Text, TextColumn{Name: c.name})
		case !c.isUnused():
			kept = append(kept, j)
			if r.header.number > 0 {
				t.Names = append(t.Names, c.name)
			}
			if c.marks.thousands != 0 {
				regrouped = append(regrouped, j)
			}
		}
	}
	if kept == nil {
		return Table{}, errors.New("every column holds text; a table needs a column of numbers")
	}
	width := len(r.columns)
	if texts != nil || regrouped != nil {
		row := r.values
		_, err := readRows(s, &r.top, r.header, func(_ int, cells []string) error {
			for k, j := range texts {
				t.Text[k].Cells = append(t.Text[k].Cells, strings.Clone(unescapeText(cells[j])))
			}
			for _, j := range regrouped {
				if cell := userfile.Trim(cells[j]); !math.IsNaN(row[j]) && oneGroup(cell) == r.columns[j].marks.thousands {
					row[j] = math.Round(1000 * row[j])
				}
			}
			row = row[width:]
			return nil
		})
		if err != nil {
			return Table{}, err
		}
	}
	rows := len(r.values) / width
	if len(kept) < width {
		for i := range rows {
			for k, j := range kept {
				r.values[i*len(kept)+k] = r.values[i*width+j]
			}
		}
	}
	t.Values = mat.NewDense(rows, len(kept), r.values[:rows*len(kept)])
	if r.lastHasGap && !r.top.isFigure && endsInSums(t.Values) {
		r.warn("line %d is skipped as a footer, since it holds the sums of the columns", r.lastLine)
		t.Values = mat.NewDense(rows-1, len(kept), r.values[:(rows-1)*len(kept)])
		for k := range t.Text {
			t.Text[k].Cells = t.Text[k].Cells[:rows-1]
		}
		kept = slices.DeleteFunc(kept, func(j int) bool { return r.columns[j].firstMissing.line == r.lastLine })
	}
	r.reportColumns(kept, texts)
	t.Warnings = r.warnings
	return t, nil
}

// endsInSums reports whether the last row holds only sums of the rows above. In
// a short table that could be chance.
func endsInSums(values *mat.Dense) bool {
	rows, cols := values.Dims()
	sums := 0
	for j := range cols {
		sum, last := 0.0, values.At(rows-1, j)
		for i := range rows - 1 {
			sum += values.At(i, j)
		}
		if math.Abs(sum-last) < 1e-9*math.Abs(last) {
			sums++
		} else if !math.IsNaN(last) {
			return false
		}
	}
	return rows > 2 && sums > 0 && rows+sums > 4
}

func (r *textReader) reportColumns(kept, texts []int) {
	const listed = 10
	for _, j := range texts[:min(len(texts), listed)] {
		if c := r.columns[j]; c.texts > 0 {
			r.warn("column %s holds text, such as %s, and is set aside in Text", r.describe(j), userfile.Quote(c.firstText.cell))
		}
	}
	if len(texts) > listed {
		r.warn("%d more columns hold text, and are set aside in Text", len(texts)-listed)
	}
	if len(kept) > 0 && r.top.separator != '\t' && slices.ContainsFunc(r.columns[kept[0]:kept[len(kept)-1]], func(c column) bool { return c.isUnused() }) {
		r.warn("a column with no name and no values is skipped")
	}
	gaps := slices.DeleteFunc(slices.Clone(kept), func(j int) bool { return r.columns[j].missing == 0 })
	for _, j := range gaps[:min(len(gaps), listed)] {
		c := r.columns[j]
		what, count := "is empty", "1 missing value"
		if c.firstMissing.cell != "" {
			what = "has " + userfile.Quote(c.firstMissing.cell)
		}
		if c.missing > 1 {
			count = fmt.Sprintf("%d missing values", c.missing)
		}
		r.warn("column %s has %s, read as NaN: line %d %s; DropMissing leaves such rows out", r.describe(j), count, c.firstMissing.line, what)
	}
	if len(gaps) > listed {
		r.warn("%d more columns have missing values, read as NaN", len(gaps)-listed)
	}
}

// labelWarning points out numbers that may label rows or columns, as pandas and
// R write them, since nothing but their look tells them from data.
func (r *textReader) labelWarning() string {
	const cure = "; if it only numbers the columns, as pandas does, set Settings.Header to %[1]d"
	if r.header.number > 0 {
		if c := r.columns[0]; c.name == "" && !c.isText && !c.isUnused() && len(r.columns) > 1 {
			return "column 1 has no name; if it only numbers the rows, leave it out of Values"
		}
		return ""
	}
	if r.second == nil {
		return ""
	}
	if countsFromZero(r.first) {
		// pandas writes no spaces, and a lone column 0, 1, 2 is a counter.
		likelyData := r.top.separator == spaces || len(r.first) == 1 && r.second[0] == "1"
		if !likelyData || !slices.ContainsFunc(r.second, func(cell string) bool { return !strings.ContainsAny(cell, ".,e") }) {
			return fmt.Sprintf("line %d is read as data"+cure, r.top.first.number)
		}
	}
	if slices.ContainsFunc(r.columns, func(c column) bool { return c.isText }) {
		return fmt.Sprintf("line %d is read as data, since it has numbers; if they name the columns, set Settings.Header to %[1]d", r.top.first.number)
	}
	return ""
}
