package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"example.org/itinera/pkg/internal/userfile"
)

const (
	// maxTitles is the most lines, comments apart, above the first row of numbers.
	maxTitles = 1000
	// sampleRows is how many rows of numbers are studied to find the layout.
	sampleRows = 50
)

// separators is in order of precedence: a comma may be a decimal mark, and a
// space may be padding.
var separators = []byte{';', '\t', ',', spaces}

var (
	separatorHint = regexp.MustCompile(`^(?i:sep)=([,;\t| ])[,;\t]*$`)
	figureHeader  = regexp.MustCompile(`^(panel,series|table row),[^\r\n]*\r?\n`)
	commonFactor  = regexp.MustCompile(`^\s*1\.0e[-+]\d+ \*\s*$`)
)

// top is the part of a file down to its first row of numbers, and the layout
// that the rows have.
type top struct {
	titles    []line // what is neither blank nor a comment; the last may be the header
	remark    line   // the last comment, which may be the header instead
	first     line
	row       []string // for each column, a typical cell; "" if the sample has none
	separator byte
	hinted    bool // the separator is given, as by Excel's "sep=" line
	gapAbove  bool // an empty line comes just before first
	sheet     bool // the text stands for a worksheet, and has tabs
	isFigure  bool // the text is the CSV of a figure or a notebook's table, whose labels may be anything
}

// A sampled line is one of the first that are neither blank nor comments.
type sampled struct {
	line
	after     scanner
	remark    line // the last comment above it
	gapAbove  bool
	separator byte // the one that suits this line best; 0 if it is one number
	cells     []string
	filled    int
	numbers   int
}

func (l *sampled) allNumbers() bool { return l.numbers > 0 && l.numbers == l.filled }

func (l *sampled) splitBy(separator byte, width int) {
	l.separator = separator
	l.cells, _ = splitRow(nil, l.line, separator, width)
	l.filled, l.numbers = tally(l.cells)
}

// readTop finds the layout, and leaves s below the titles. It looks for a row
// that is surely data, and then goes up for as long as the lines look like it.
func readTop(s *scanner, sheet bool, settings Settings) (top, error) {
	t := top{sheet: sheet, isFigure: figureHeader.MatchString(s.rest)}
	switch {
	case sheet:
		t.separator, t.hinted = '\t', true
	case t.isFigure:
		t.separator, t.hinted, s.plain, settings.Header = ',', true, true, 1
	}
	lines, err := t.sample(s, settings.Header)
	if err != nil {
		return t, err
	}
	given := 0 // lines down to Settings.Header
	for given < len(lines) && lines[given].number <= settings.Header {
		given++
	}
	if given == len(lines) && settings.Header > 0 && !t.isFigure {
		return t, fmt.Errorf("Settings.Header is %d, but no row follows that line", settings.Header)
	}
	anchor := findAnchor(lines, given)
	if anchor < 0 {
		return t, noNumbers(lines)
	}
	if !t.hinted {
		t.separator = lines[anchor].separator
	}
	first := given
	if settings.Header == 0 {
		first = t.firstRow(lines, anchor)
	}
	for _, l := range lines[:first] {
		t.titles, *s = append(t.titles, l.line), l.after
	}
	t.first, t.remark, t.gapAbove = lines[first].line, lines[first].remark, lines[first].gapAbove
	if t.separator == 0 {
		t.separator = ','
	}
	t.row = t.typicalRow(lines[first:], anchor-first)
	if len(t.row) > maxColumns {
		return t, fmt.Errorf("line %d is past the limit of %d columns; transpose the table, or save it as .npy", t.first.number, maxColumns)
	}
	return t, nil
}

// sample reads the first lines of a copy of s. It moves s only past "sep=".
func (t *top) sample(s *scanner, header int) ([]sampled, error) {
	const enoughCells = 1 << 18
	var lines []sampled
	var next sampled
	rows, cells := 0, 0
	for ahead := *s; len(lines) <= maxTitles+sampleRows && rows < sampleRows && (cells < enoughCells || len(lines) < 4); {
		l, ok := ahead.next()
		if !ok {
			break
		}
		hint := separatorHint.FindStringSubmatch(l.text)
		switch {
		case l.blank():
		case l.comment:
			next.remark = l
		case hint != nil && lines == nil:
			t.separator, t.hinted, *s = hint[1][0], true, ahead
		case commonFactor.MatchString(l.text):
			return nil, fmt.Errorf("line %d is the common factor of MATLAB's display; save the numbers with writematrix", l.number)
		default:
			next.line, next.after = l, ahead
			above := &sampled{}
			if lines != nil {
				above = &lines[len(lines)-1]
			}
			t.chooseSeparator(&next, above)
			if lines == nil && isPandasHeader(l, ahead) {
				next.numbers = 0
			}
			if next.allNumbers() && l.number > header {
				rows++
			}
			lines, cells = append(lines, next), cells+len(next.cells)
		}
		next.gapAbove = l.blank() && !l.comment
	}
	return lines, nil
}

// chooseSeparator splits l into numbers alone if it can, and otherwise by the
// first separator that yields some.
func (t *top) chooseSeparator(l, above *sampled) {
	if t.hinted {
		l.splitBy(t.separator, len(above.cells))
		return
	}
	var best, words sampled
	words.line = l.line
	words.splitBy(spaces, 0)
	for _, separator := range separators {
		width := 0
		if above.separator == separator {
			width = len(above.cells)
		}
		if l.splitBy(separator, width); len(l.cells) < 2 {
			continue
		}
		// "1 200\t3" is three numbers, unless the line above shows two columns.
		loose := separator != ';' && words.allNumbers() && len(l.cells) != width &&
			slices.ContainsFunc(l.cells, func(cell string) bool { return strings.Contains(cell, " ") })
		if l.allNumbers() && !loose {
			return
		}
		// In "a 1,5 2,5" the commas are decimal marks.
		marks := best.separator == ',' && separator == spaces && l.numbers > best.numbers &&
			!slices.ContainsFunc(l.cells, func(cell string) bool { return strings.Contains(cell, ",") && !isNumber(cell) })
		if best.cells == nil || best.numbers == 0 && l.numbers > 0 && separator != spaces || marks {
			best = *l
		}
	}
	if l.allNumbers() {
		l.separator = 0
	} else if best.cells != nil {
		*l = best
	}
}

// findAnchor returns the first line from start on that holds only numbers. If
// every row has a label, it returns the first row of the likeliest block of
// lines of one shape: one with a header, then a wide one, then a long one.
func findAnchor(lines []sampled, start int) int {
	labelled, best := -1, []int{}
	for i := start; i < min(len(lines), maxTitles+1); i++ {
		l := lines[i]
		if l.numbers == 0 {
			continue
		}
		end := i + 1
		for end < len(lines) && lines[end].numbers > 0 && lines[end].separator == l.separator && len(lines[end].cells) == len(l.cells) {
			end++
		}
		if k := slices.IndexFunc(lines[i:end], func(l sampled) bool { return l.allNumbers() }); k >= 0 {
			// A lone number, such as a year or a count, may stand by a labelled table.
			if l.filled > 1 || end-i > 1 || labelled < 0 && !hasLabelledRows(lines[end:]) {
				return i + k
			}
			continue
		}
		score := []int{0, (end - i) * l.filled, 0}
		if i > 0 {
			if names, _ := tally(split(nil, lines[i-1].text, l.separator)); names >= max(1, l.filled-1) && names <= len(l.cells)+1 && lines[i-1].numbers == 0 &&
				(l.separator != spaces || end-i > 1 || names == l.filled) && (names > 1 || lines[i-1].separator == l.separator) {
				score = []int{1, names, end - i}
			}
		}
		isTable := score[0] == 1 || end-i > 1 || l.number == lines[start].number && len(lines) == start+1 && l.separator != spaces
		if isTable && slices.Compare(score, best) > 0 {
			labelled, best = i, score
		}
		i = end - 1
	}
	return labelled
}

func hasLabelledRows(lines []sampled) bool {
	return len(lines) > 2 && lines[1].numbers > 0 && lines[2].numbers > 0 &&
		!slices.ContainsFunc(lines, func(l sampled) bool { return l.allNumbers() })
}

// firstRow goes up from the anchor, over rows with labels, gaps or mistakes.
func (t *top) firstRow(lines []sampled, anchor int) int {
	model, separator := lines[anchor], t.separator
	if separator == 0 {
		separator = '\t' // any that leaves a lone number whole
	}
	first := anchor
	for ; first > 0; first-- {
		l := lines[first-1]
		if first == 1 && isPandasHeader(l.line, l.after) {
			return first
		}
		if l.splitBy(separator, len(model.cells)); first > 1 && lines[first-2].numbers == 0 && isRule(l.cells) {
			break
		}
		fits := len(l.cells) == len(model.cells) || separator != spaces && l.numbers > 0 && lastNumber(l.cells) == lastNumber(model.cells)
		numbers, texts := 0, 0 // in the model's columns of numbers
		for j, cell := range l.cells[:min(len(l.cells), len(model.cells))] {
			switch {
			case cell == "", !isNumber(model.cells[j]):
			case isMissing(cell), isMissingValue(cell) && (l.numbers > 0 || !unicode.IsLetter(rune(cell[0]))): // "Na" may be a name
			case isNumber(cell):
				numbers++
			default:
				texts++
			}
		}
		// A row with other text in those columns has a mixed label, or a mistake.
		mixed := numbers > 0 && l.filled >= model.filled && !lines[first].gapAbove && (first == 1 || !t.areUnits(l.cells))
		if !fits || texts > 0 && !mixed {
			break
		}
	}
	// With nothing above it, a line of text is a title or a header.
	isName := func(cell string) bool { return cell != "" && !isMissing(cell) }
	if first == 0 && anchor > 0 && lines[0].numbers == 0 && slices.ContainsFunc(split(nil, lines[0].text, separator), isName) {
		first++
	}
	return first
}

// typicalRow merges the sampled rows, so that one with gaps hides no column. A
// column's cell is text if most of them are.
func (t *top) typicalRow(rows []sampled, anchor int) []string {
	rows[anchor].splitBy(t.separator, len(rows[anchor].cells))
	row := slices.Clone(rows[anchor].cells)
	names := 0
	if n := len(t.titles); n > 0 && t.separator != spaces {
		names = len(split(nil, t.titles[n-1].text, t.separator))
	}
	aligned := len(row)
	lead := make([]int, max(aligned, names)) // of text over numbers
	texts := make([]string, len(lead))
	for _, l := range rows {
		if l.separator != t.separator {
			l.splitBy(t.separator, len(row))
		}
		if len(l.cells) != aligned && (len(l.cells) != names || names < aligned) || l.numbers == 0 {
			continue
		}
		for j, cell := range l.cells {
			if j == len(row) {
				row = append(row, "")
			}
			if row[j] == "" || isMissing(row[j]) && cell != "" {
				row[j] = cell
			}
			if isText(cell) {
				lead[j], texts[j] = lead[j]+1, cell
			} else if cell != "" && !isMissingValue(cell) {
				lead[j]--
			}
		}
	}
	for j := range row {
		if lead[j] > 0 && !isText(row[j]) {
			row[j] = texts[j]
		}
	}
	return row
}

// noNumbers explains why no line is a row of numbers.
func noNumbers(lines []sampled) error {
	if len(lines) == 0 {
		return errNoNumbers
	}
	last := lines[len(lines)-1]
	for _, l := range lines {
		if l.separator == last.separator && len(l.cells) == len(last.cells) {
			if j := slices.IndexFunc(l.cells, func(cell string) bool { return resemblesNumber(cell) && isText(cell) }); j >= 0 {
				return noRowsError{cellError(l.number, j, "%s is not a number, and no column holds numbers", userfile.Quote(l.cells[j]))}
			}
		}
	}
	return noRowsError{fmt.Errorf("no row of numbers is found down to line %d, which is %s", last.number, userfile.Quote(last.text))}
}

// A noRowsError says that a text is no table, rather than a damaged one.
type noRowsError struct{ error }

var errNoNumbers = noRowsError{errors.New("the file has no numbers: it is empty, or holds only comments")}
