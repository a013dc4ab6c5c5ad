package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"example.org/itinera/pkg/internal/userfile"
)

// summaryLabel begins a row of totals or statistics.
var summaryLabel = regexp.MustCompile(`^(?i:(grand |sub-?)?totals?|sum(me|a)?|gesamt|somme|mean|average|avg|mittelwert|moyenne|median|` +
	`std\.? ?(dev\.?)?|stdev|sd|standard deviation|min(imum)?|max(imum)?|count|合計|総計|小計|計|平均値?|標準偏差|最[大小]値?):?$`)

// A rowReader tells the rows of a table from its comments, gaps and footer, and
// lines their cells up with the columns.
type rowReader struct {
	top      *top
	header   line
	filled   []int // the columns that top.row fills
	labelled int   // the first of those, if it holds text, or -1
	visit    func(number int, cells []string) error

	rows     int
	held     []line // lines that are a footer, unless a row follows
	heldGap  bool   // an empty line comes before them
	scratch  []string
	warnings []string

	// The first line of each kind, or 0.
	gap, overflow, remark, repeat, subtotal int
}

// readRows calls visit with each row, as len(t.row) cells that it may not keep.
// It returns warnings about what it left out.
func readRows(s scanner, t *top, header line, visit func(number int, cells []string) error) ([]string, error) {
	r := rowReader{top: t, header: header, visit: visit, labelled: -1}
	for j, cell := range t.row {
		if cell != "" {
			r.filled = append(r.filled, j)
		}
	}
	if r.filled == nil {
		return nil, errNoNumbers
	}
	if isText(t.row[r.filled[0]]) && !summaryLabel.MatchString(t.row[r.filled[0]]) {
		r.labelled = r.filled[0]
	}
	gap := 0 // the first empty line since the last row
	for l, ok := s.next(); ok; l, ok = s.next() {
		switch {
		case l.comment:
			if r.overflow == 0 && r.mayBeRow(l) {
				r.overflow = l.number
			}
			continue
		case l.blank() && (len(t.row) > 1 || l.text != `""`): // "" is how pandas writes a missing value
			if gap == 0 && r.rows > 0 {
				gap = l.number
			}
			continue
		case l.text == header.text && r.rows > 0:
			noteFirst(&r.repeat, l.number)
			continue
		}
		cells := r.split(l)
		if r.rows > 0 && !t.isFigure && len(r.held) < maxTitles && r.mayBeFooter(cells, gap > 0) {
			r.heldGap = r.heldGap || r.held == nil && gap > 0
			r.held = append(r.held, l)
			continue
		}
		if r.held != nil {
			if err := r.release(len(r.held)); err != nil {
				return nil, err
			}
			cells = r.split(l)
		}
		if err := r.fillGap(gap, l.number); err != nil {
			return nil, err
		}
		gap = 0
		if err := r.add(l, cells); err != nil {
			return nil, err
		}
	}
	if err := r.release(r.heldRows()); err != nil {
		return nil, err
	}
	return r.report(), nil
}

func noteFirst(first *int, number int) {
	if *first == 0 {
		*first = number
	}
}

// fillGap deals with the empty lines from gap to just before end. In a sheet of
// one column they are empty cells.
func (r *rowReader) fillGap(gap, end int) error {
	if !r.top.sheet || len(r.filled) > 1 {
		noteFirst(&r.gap, gap)
		return nil
	}
	empty := make([]string, len(r.top.row))
	for ; gap > 0 && gap < end; gap++ {
		if err := r.visit(gap, empty); err != nil {
			return err
		}
	}
	return nil
}

// mayBeRow reports whether a comment is a row that begins with hashes: a value
// too wide for its column, or a label such as #1.
func (r *rowReader) mayBeRow(l line) bool {
	if r.labelled == 0 && l.text != "" && l.text[0] != ' ' && l.number != r.header.number {
		cells := split(nil, l.text, r.top.separator)
		return len(cells) == len(r.top.row) && slices.ContainsFunc(cells[1:], isNumber)
	}
	if !l.hashes || r.rows == 0 {
		return false
	}
	filled, numbers := tally(split(nil, l.text, spaces))
	return filled == len(r.filled)-1 && numbers == filled
}

func (r *rowReader) split(l line) []string {
	width := len(r.top.row)
	cells, remark := splitRow(r.scratch, l, r.top.separator, width)
	r.scratch = cells
	if remark != "" && remark[0] != '#' && strings.ContainsAny(remark, "0123456789") {
		noteFirst(&r.remark, l.number)
	}
	if r.top.separator == '\t' && len(cells) != width {
		// Columns lined up by eye have any mix of tabs and spaces.
		if loose := split(nil, strings.TrimSuffix(l.text, remark), spaces); len(loose) == len(r.filled) {
			cells = make([]string, width)
			for k, j := range r.filled {
				cells[j] = loose[k]
			}
		}
	}
	return cells
}

// mayBeFooter reports whether a line is a note or a row of totals, as far as its
// own look tells. A line that begins with a number is a row, sound or damaged.
func (r *rowReader) mayBeFooter(cells []string, gapAbove bool) bool {
	j := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	if j < 0 {
		return false
	}
	lead, inColumn := cells[j], j < len(r.top.row)
	if r.top.separator == spaces && len(cells) > len(r.top.row) && !slices.ContainsFunc(cells[1:], resemblesNumber) && len(r.top.row) > 1 {
		return true // prose, such as "2 rows were written"
	}
	if beginsWithDigit(lead) && !strings.Contains(lead, " ") || !isText(lead) {
		return false
	}
	alone := lastFilled(cells) == j
	if resemblesNumber(lead) {
		return alone && countWords.MatchString(lead)
	}
	if !inColumn || !isText(r.top.row[j]) || lastFilled(cells) >= len(r.top.row) || len(cells) <= r.filled[len(r.filled)-1] && !r.lacksOnlyText(cells) {
		return true
	}
	if j == r.labelled && len(lead) < 20 && summaryLabel.MatchString(lead) {
		return true
	}
	if alone {
		return gapAbove || strings.ContainsAny(lead, " :")
	}
	return !slices.ContainsFunc(cells[j+1:], func(cell string) bool { return cell != "" && !isText(cell) })
}

// countWords is a note such as "(3 rows)" or "100 samples read".
var countWords = regexp.MustCompile(`^\S+ +\pL{3}`)

// lacksOnlyText reports whether a short row has all its columns of numbers.
func (r *rowReader) lacksOnlyText(cells []string) bool {
	if r.top.separator == spaces {
		return false // the text may be missing anywhere
	}
	for _, j := range r.filled {
		if j >= len(cells) && !isText(r.top.row[j]) {
			return false
		}
	}
	return true
}

// heldRows returns how many of the lines held at the end are rows after all.
// A footer is short, and gives each of its labels once.
func (r *rowReader) heldRows() int {
	full, summaries, repeats := 0, 0, false
	seen := map[string]bool{}
	for _, l := range r.held {
		cells := r.split(l)
		if len(cells) != len(r.top.row) || !slices.ContainsFunc(cells, isNumber) {
			break
		}
		label := cells[r.filled[0]]
		if summaryLabel.MatchString(label) {
			summaries++
		}
		full, repeats, seen[label] = full+1, repeats || seen[label], true
	}
	if !r.heldGap && (repeats || full-summaries >= max(2, r.rows)) {
		return full
	}
	return 0
}

// release takes the first n held lines as rows.
func (r *rowReader) release(n int) error {
	for _, l := range r.held[:n] {
		cells := r.split(l)
		if r.labelled >= 0 && r.labelled < len(cells) && strings.Contains(strings.ToLower(cells[r.labelled]), "total") {
			noteFirst(&r.subtotal, l.number)
		}
		if err := r.add(l, cells); err != nil {
			return err
		}
	}
	if r.held = r.held[n:]; len(r.held) == 0 {
		r.held, r.heldGap = nil, false
	}
	return nil
}

func (r *rowReader) add(l line, cells []string) error {
	width := len(r.top.row)
	if len(cells) != width {
		if lastFilled(cells) >= width || len(cells) < width && !r.lacksOnlyText(cells) {
			return r.ragged(l, cells)
		}
		cells = append(cells, make([]string, max(0, width-len(cells)))...)[:width]
	}
	if r.rows++; r.rows*width > maxValues {
		return fmt.Errorf("line %d is past the limit of %d values; split the file", l.number, maxValues)
	}
	return r.visit(l.number, cells)
}

func (r *rowReader) ragged(l line, cells []string) error {
	for j, cell := range cells {
		if isText(cell) && j < len(r.top.row) && !isText(r.top.row[j]) {
			return notNumber(l.number, j, cell)
		}
	}
	filled, _ := tally(cells)
	advice := "every row needs the same number"
	if slices.ContainsFunc(cells, isText) && filled > len(r.filled) {
		advice += ", so put quotes around text that holds the separator"
	}
	return fmt.Errorf("the number of values is %d in line %d, but %d in line %d; %s", filled, l.number, len(r.filled), r.top.first.number, advice)
}

func (r *rowReader) report() []string {
	for _, note := range []struct {
		line   int
		format string
	}{
		{r.overflow, "line %d is skipped as a comment; if it is a row, quote its label, or widen the column that shows hashes"},
		{r.gap, "empty rows among the numbers are skipped, the first at line %d"},
		{r.remark, "line %d ends in what is skipped as a comment, although it holds a number; if that is data, remove the %% or ! before it"},
		{r.repeat, "the header comes again at line %d, and is skipped; the rows above and below it are joined"},
		{r.subtotal, "line %d is read as data, although it looks like a total"},
	} {
		if note.line > 0 {
			r.warnings = append(r.warnings, fmt.Sprintf(note.format, note.line))
		}
	}
	if n := len(r.held); n == 1 {
		r.warnings = append(r.warnings, fmt.Sprintf("line %d is skipped as a footer: %s", r.held[0].number, userfile.Quote(r.held[0].text)))
	} else if n > 1 {
		r.warnings = append(r.warnings, fmt.Sprintf("lines %d to %d are skipped as a footer, which begins %s",
			r.held[0].number, r.held[n-1].number, userfile.Quote(r.held[0].text)))
	}
	return r.warnings
}
