package pattern

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.org/itinera/pkg/internal/userfile"
)

// symbols tells whether each way of writing a pixel is on.
var symbols = map[string]bool{
	"1": true, "+": true, "#": true, "■": true, "█": true, "●": true, "＃": true,
	"0": false, "-1": false, "-": false, ".": false, "□": false, "·": false, "○": false, "・": false, "．": false,
}

var (
	separatorHint = regexp.MustCompile(`^(?i:sep)=.$`)
	// oneNumber is a row such as "1.0" or "0e0", which is not packed pixels.
	oneNumber = regexp.MustCompile(`^[-+−]?\d(\.\d*|(\.\d+)?[EeDd][-+]?\d+)$`)
)

// gridReader gathers the patterns of a text.
type gridReader struct {
	bits       []bool
	rows, cols int  // of the first pattern, once they are known
	count      int  // finished patterns
	start      int  // the line where the open pattern begins, or 0
	height     int  // of the open pattern
	labelled   bool // each row begins with its name
	indent     int  // empty cells before each row
	firstLine  int
	used       [2]struct { // how off and on are written
		symbol string
		line   int
	}
	gapLine int // a row whose spaces may stand for pixels
}

func parseGrid(text string) (Set, error) {
	names := findFrame(text)
	g := gridReader{labelled: names.labelled}
	hasDigits := drawsWithDigits(text)
	for number, line := range lines(text) {
		var err error
		if isBreak(line, hasDigits) || line == names.header || (number == 1 && separatorHint.MatchString(line)) {
			err = g.endPattern()
		} else {
			err = g.addRow(number, line)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := g.endPattern(); err != nil {
		return nil, err
	}
	if g.count == 0 {
		return nil, errors.New("the file has no pattern: it is empty, or holds only comments")
	}
	if g.used[0].line == 0 && g.gapLine > 0 && !hasDigits {
		return nil, fmt.Errorf("line %d: a space is not a pixel; write . where a pixel is off", g.gapLine)
	}
	return cut(g.bits, g.rows, g.cols), nil
}

func lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for number := 1; text != ""; number++ {
			var line string
			if line, text = userfile.CutLine(text); !yield(number, line) {
				return
			}
		}
	}
}

func drawsWithDigits(text string) bool {
	for _, line := range lines(text) {
		if _, isComment := userfile.CutComment(strings.TrimLeft(line, `"`)); !isComment && (strings.ContainsAny(line, "01") ||
			strings.Contains(strings.ToLower(line), "true") || strings.Contains(strings.ToLower(line), "false")) {
			return true
		}
	}
	return false
}

// isBreak reports whether a line is blank or a comment. Where # may be a pixel,
// a comment must be mostly words, so that a mistyped row is not dropped.
func isBreak(line string, hasDigits bool) bool {
	line = userfile.Trim(strings.Trim(line, `",; `+"\t"))
	if _, isComment := userfile.CutComment(line); !isComment {
		return line == ""
	}
	if line[0] != '#' {
		return true
	}
	letters, pixels := 0, strings.Count(line, "#")+strings.Count(line, ".")
	for _, r := range line {
		if unicode.IsLetter(r) || unicode.IsNumber(r) {
			letters++
		}
	}
	if hasDigits {
		return letters > 0 || !strings.Contains(line, ".")
	}
	return letters > pixels || (letters == 1 && pixels == 1 && strings.HasPrefix(line, "# "))
}

func (g *gridReader) endPattern() error {
	if g.start == 0 {
		return nil
	}
	if g.count == 0 {
		g.rows = g.height
	}
	if g.height != g.rows {
		return fmt.Errorf("the pattern at line %d is %d×%d, but the one at line %d is %d×%d; all must have one size, and a blank line or a comment ends a pattern",
			g.start, g.height, g.cols, g.firstLine, g.rows, g.cols)
	}
	g.count, g.start, g.height = g.count+1, 0, 0
	return checkSize(g.count, g.rows, g.cols)
}

func (g *gridReader) addRow(number int, line string) error {
	if g.gapLine == 0 && (strings.HasPrefix(line, " ") || strings.Contains(userfile.Trim(line), "  ")) {
		g.gapLine = number
	}
	indent, width, column, gap := 0, 0, 0, 0
	for cell := range cells(line) {
		column++
		switch {
		case g.labelled && column == 1:
		case cell == "" && width == 0:
			indent++
		case cell == "":
			gap = column
		case gap > 0:
			return fmt.Errorf("line %d, column %d: the cell is empty; write 0 where a pixel is off", number, gap)
		default:
			if err := g.addPixel(number, cell); err != nil {
				return fmt.Errorf("line %d, column %d: %w", number, column, err)
			}
			width++
		}
	}
	if g.firstLine == 0 {
		g.firstLine, g.cols, g.indent = number, width, indent
	}
	if indent != g.indent {
		return fmt.Errorf("lines %d and %d begin with different numbers of empty cells; write 0 where a pixel is off", g.firstLine, number)
	}
	if width != g.cols || width == 0 {
		return fmt.Errorf("the number of pixels is %d in line %d, but %d in line %d; every row needs the same number", width, number, g.cols, g.firstLine)
	}
	if g.start == 0 {
		g.start = number
	}
	g.height++
	return nil
}

// pixel returns the plainest way to write a cell, and whether it is on.
func pixel(cell string) (symbol string, on, ok bool) {
	if on, known := symbols[cell]; known {
		return cell, on, true
	}
	if isTruthValue(cell) {
		on = strings.EqualFold(cell, "true")
		return [...]string{"0", "1"}[bit(on)], on, true
	}
	v, err := userfile.Number(cell)
	if err != nil || (v != 0 && v != 1 && v != -1) {
		return "", false, false
	}
	return [...]string{"-1", "0", "1"}[int(v)+1], v == 1, true
}

func (g *gridReader) addPixel(number int, cell string) error {
	symbol, on, ok := pixel(cell)
	if !ok {
		return fmt.Errorf("%s is not a pixel; use 0 and 1, -1 and 1, or . and #, and begin a title with \"# \" and a word", userfile.Quote(cell))
	}
	used, opposite := &g.used[bit(on)], g.used[bit(!on)]
	if used.line == 0 {
		used.symbol, used.line = symbol, number
	}
	clash := *used
	if opposite.line > 0 && strings.ContainsAny(symbol, "01") != strings.ContainsAny(opposite.symbol, "01") {
		clash = opposite
	}
	if clash.symbol != symbol {
		return fmt.Errorf("%q does not go with the %q in line %d; use one pair throughout, such as 0 and 1", symbol, clash.symbol, clash.line)
	}
	if len(g.bits) == maxPixels {
		return fmt.Errorf("the file is past the limit of %d pixels", maxPixels)
	}
	g.bits = append(g.bits, on)
	return nil
}

// cells yields the pixels of a row as they are written, and its empty cells.
func cells(line string) iter.Seq[string] {
	trimmed := userfile.Trim(line)
	// A packed row that has been through a spreadsheet may be quoted and padded.
	alone := strings.Trim(strings.TrimRight(trimmed, ",;"), `"`)
	if !strings.ContainsAny(alone, ",;") && !strings.ContainsFunc(alone, unicode.IsSpace) && !strings.HasPrefix(line, "\t") {
		return packedCells(alone)
	}
	fields := strings.FieldsSeq(trimmed)
	switch {
	case strings.Contains(line, ";"):
		fields = strings.SplitSeq(line, ";")
	case strings.Contains(line, "\t") && !strings.Contains(trimmed, " ") && !strings.Contains(line, ",\t"):
		if !strings.ContainsFunc(trimmed, unicode.IsSpace) && len(trimmed) > 2 {
			return packedCells(trimmed) // indented
		}
		fields = strings.SplitSeq(line, "\t")
	case strings.Contains(line, ",") && !strings.HasPrefix(trimmed, "["): // R prints [,1] and [1,]
		fields = strings.SplitSeq(line, ",")
	}
	return func(yield func(string) bool) {
		for field := range fields {
			if !yield(strings.Trim(userfile.Trim(field), `"`)) {
				return
			}
		}
	}
}

func packedCells(row string) iter.Seq[string] {
	return func(yield func(string) bool) {
		if oneNumber.MatchString(row) || isTruthValue(row) {
			yield(row)
			return
		}
		for row != "" {
			r, size := utf8.DecodeRuneInString(row)
			if strings.ContainsRune("+-−", r) && strings.HasPrefix(row[size:], "1") {
				size++
			}
			if !yield(row[:size]) {
				return
			}
			row = row[size:]
		}
	}
}

func encodeGrid(set Set, separator string) []byte {
	var content []byte
	for k, p := range set {
		if k > 0 {
			content = append(content, '\n')
		}
		for i, on := range p.Bits {
			content = append(content, '0'+bit(on))
			if (i+1)%p.Cols == 0 {
				content = append(content, '\n')
			} else {
				content = append(content, separator...)
			}
		}
	}
	return content
}
