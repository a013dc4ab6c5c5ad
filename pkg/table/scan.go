package table

import (
	"fmt"
	"regexp"
	"strings"

	"example.org/itinera/pkg/internal/userfile"
)

// spaces, as a separator, stands for any run of spaces and tabs.
const spaces = ' '

// overflowRow begins with the hashes that a spreadsheet shows in a narrow
// column, and goes on with a number. It must not pass for a comment.
var overflowRow = regexp.MustCompile(`^ *#{3,}([,;\t]+[-+]?\d|[,;]+[#*]{3})`)

// A line is a line of the file, or several that a quoted cell joins.
type line struct {
	number  int
	text    string // of a comment, what follows its mark
	mark    string // of a comment
	plain   bool   // it cannot end in a comment
	comment bool
	hashes  bool // the comment's mark is three # or more
}

// blank reports whether the line has nothing but separators and empty quotes.
func (l line) blank() bool {
	for _, r := range l.text {
		if r >= '0' && r <= '9' {
			return false
		}
		if !strings.ContainsRune(`,;"`, r) && userfile.Trim(string(r)) != "" {
			return false
		}
	}
	return true
}

// A scanner yields the lines of a text. A copy keeps its place.
type scanner struct {
	rest  string
	taken int  // lines before rest
	plain bool // the text has no comments
}

func (s *scanner) next() (l line, ok bool) {
	if s.rest == "" {
		return line{}, false
	}
	s.taken++
	text, rest := userfile.CutLine(s.rest)
	l = line{number: s.taken, text: text, plain: s.plain}
	if comment, found := userfile.CutComment(text); found && !s.plain && !overflowRow.MatchString(text) {
		l.text, l.comment, l.hashes = comment, true, strings.HasPrefix(userfile.Trim(text), "###")
		l.mark = strings.TrimSuffix(userfile.Trim(text), comment)
	} else if strings.Contains(text, `"`) {
		if end := quotedLineEnd(s.rest); end > len(text) {
			l.text = s.rest[:end]
			s.taken += userfile.CountLineEnds(l.text)
			_, rest = userfile.CutLine(s.rest[end:])
		}
	}
	s.rest = rest
	return l, true
}

// quotedLineEnd returns the index of the first line end outside a quoted cell.
// A quote that never closes joins no lines.
func quotedLineEnd(text string) int {
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\n' || c == '\r':
			return i
		case c == '"' && (i == 0 || strings.IndexByte(",;\t ", text[i-1]) >= 0):
			length := quotedLength(text[i:])
			if length < 0 {
				return 0
			}
			i += length - 1
		}
	}
	return len(text)
}

// quotedLength measures the quoted cell that begins text, or returns -1.
func quotedLength(text string) int {
	for i := 1; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if i++; i == len(text) || text[i] != '"' {
			return i
		}
	}
	return -1
}

// split appends the cells of text to cells[:0]. A cell with stray quotes keeps
// them, and so is no number. It stops one cell past maxColumns.
func split(cells []string, text string, separator byte) []string {
	cells = cells[:0]
	ends, padding := string(separator), " "
	if separator == spaces {
		ends, text = " \t", userfile.Trim(text)
	}
	if separator != '\t' {
		padding = " \t"
	}
	for more := true; more && len(cells) <= maxColumns; {
		text = strings.TrimLeft(text, padding)
		quoted := 0
		if strings.HasPrefix(text, `"`) {
			quoted = max(0, quotedLength(text))
		}
		cell := text
		end := strings.IndexAny(text[quoted:], ends)
		if more = end >= 0; more {
			cell, text = text[:quoted+end], text[quoted+end+1:]
		}
		if cell = userfile.Trim(cell); quoted > 0 && quoted == len(cell) {
			cell = strings.ReplaceAll(cell[1:quoted-1], `""`, `"`)
		}
		cells = append(cells, cell)
	}
	return cells
}

// splitRow is [split] for a line that may end in a comment, which it returns
// too. A # or % belongs to a label if the line then has width cells.
func splitRow(cells []string, l line, separator byte, width int) (_ []string, remark string) {
	text, bare := l.text, l.text
	if !l.plain {
		bare = withoutRemark(text)
	}
	cells = split(cells, bare, separator)
	if len(bare) == len(text) {
		return cells, ""
	}
	if separator != spaces && (len(cells) != width || isText(cells[len(cells)-1])) {
		if whole := split(nil, text, separator); len(whole) == width || width == 0 && isText(cells[len(cells)-1]) {
			return whole, ""
		}
	}
	return cells, text[len(bare):]
}

// withoutRemark cuts a comment from the end of a row of numbers.
func withoutRemark(text string) string {
	if !strings.Contains(text, "#") && !strings.Contains(text, "%") && !strings.Contains(text, "!") {
		return text // far quicker than the loop
	}
	for i := 1; i < len(text); i++ {
		if c := text[i]; c != '#' && c != '%' && c != '!' {
			continue
		}
		// "5 %" is a percentage, and "#N/A" a cell: neither may vanish.
		isRemark := text[i] == '#' && !userfile.IsSpreadsheetError(text[i:]) ||
			len(text) > i+2 && text[i+1] == ' ' && !resemblesNumber(text[i+1:])
		if isRemark && (text[i-1] == ' ' || text[i-1] == '\t') && strings.Count(text[:i], `"`)%2 == 0 {
			return text[:i]
		}
		break
	}
	return text
}

func cellError(lineNumber, column int, format string, args ...any) error {
	return fmt.Errorf("line %d, column %d: %s", lineNumber, column+1, fmt.Sprintf(format, args...))
}
