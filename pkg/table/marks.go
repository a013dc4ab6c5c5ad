package table

import (
	"strings"

	"example.org/itinera/pkg/internal/userfile"
)

// marks records how the numbers of a column use the point and the comma.
type marks struct {
	decimal   [2]place // a cell that shows the point, or the comma, to be the decimal mark
	unsure    [2]place // a cell such as 1.234, or 1,234, whose mark may part thousands
	integer   bool     // some cell has no mark
	padded    bool     // some unsure cell ends in 0
	thousands byte     // the mark that parts thousands in the unsure cells, once settled
}

const (
	point = iota
	comma
	bothMarks = ".,"
)

func (m *marks) note(line int, cell string) {
	last := strings.IndexByte(cell, '.')
	if strings.Contains(cell, ",") || strings.Contains(cell[last+1:], ".") {
		last = strings.LastIndexAny(cell, bothMarks)
	}
	if last < 0 {
		m.integer = true
		return
	}
	k := point
	if cell[last] == ',' {
		k = comma
	}
	switch {
	case oneGroup(cell) != 0:
		m.unsure[k].note(line, cell)
		m.padded = m.padded || strings.HasSuffix(cell, "0")
	case strings.IndexByte(cell, cell[last]) < last: // 1,234,567
		m.decimal[1-k].note(line, cell)
	case !strings.Contains(cell, "#"): // 1.#IND has a point in any language
		m.decimal[k].note(line, cell)
	}
}

// oneGroup returns the mark of a number such as 1.234 or -12,345, which could
// be a decimal mark or part thousands. For other numbers it returns 0.
func oneGroup(cell string) byte {
	at := len(cell) - 4
	if at < 1 || cell[at] != '.' && cell[at] != ',' {
		return 0
	}
	whole := strings.TrimLeft(cell[:at], "+-−–")
	if whole == "" || len(whole) > 3 || whole[0] == '0' || !isDigits(whole) || !isDigits(cell[at+1:]) {
		return 0
	}
	return cell[at]
}

// settleMarks finds the file's decimal mark, and so the meaning of 1,234.
func (r *textReader) settleMarks() error {
	var shown [2]place // the first cell that shows each mark to be decimal
	var shownIn [2]int
	for j, c := range r.columns {
		for k, p := range c.marks.decimal {
			if !c.isText && p.line > 0 && (shown[k].line == 0 || p.line < shown[k].line) {
				shown[k], shownIn[k] = p, j
			}
		}
	}
	given := strings.IndexRune(bothMarks, r.settings.Decimal)
	switch {
	case r.top.sheet: // its numbers have points, whatever has been typed as text
	case given >= 0 && shown[1-given].line > 0:
		return cellError(shown[1-given].line, shownIn[1-given], "%s does not have the decimal mark %q of Settings.Decimal",
			userfile.Quote(shown[1-given].cell), r.settings.Decimal)
	case shown[point].line > 0 && shown[comma].line > 0:
		odd := comma
		if shown[comma].line < shown[point].line {
			odd = point
		}
		return cellError(shown[odd].line, shownIn[odd], "%s and %s, in line %d, have different decimal marks; use one",
			userfile.Quote(shown[odd].cell), userfile.Quote(shown[1-odd].cell), shown[1-odd].line)
	}
	warned := false
	for j := range r.columns {
		m := &r.columns[j].marks
		for k, p := range m.unsure {
			if p.line == 0 || r.columns[j].isText || r.top.sheet && k == point {
				continue
			}
			grouped, sure := given == 1-k, true
			switch {
			case given >= 0, shown[k].line > 0:
			case shown[1-k].line > 0:
				grouped, sure = true, m.decimal[1-k].line > 0
			case m.unsure[1-k].line > 0:
				return ambiguousMark(p, j)
			case k == point:
				sure = !r.doubtsPoint(m)
			case r.top.separator == ';': // whose convention is the decimal comma
				sure = !m.integer || !m.padded
			case r.top.separator == ',' || m.integer && m.padded:
				grouped, sure = true, false
			default:
				return ambiguousMark(p, j)
			}
			reading, other := "is read as a decimal mark; if it parts thousands", bothMarks[1-k]
			if grouped {
				m.thousands = bothMarks[k]
				reading, other = "is taken to part thousands; if it is a decimal mark", bothMarks[k]
			}
			if !sure && !warned {
				r.warn("line %d: the %s in %s %s, set Settings.Decimal to %q", p.line, [...]string{"point", "comma"}[k], userfile.Quote(p.cell), reading, other)
				warned = true
			}
		}
	}
	return nil
}

// doubtsPoint reports whether points that could all part thousands are likely
// to: where decimal commas are usual, or beside integers, as in 1.200 and 35.
func (r *textReader) doubtsPoint(m *marks) bool {
	separator := r.top.separator
	return separator == ';' || m.integer && (m.padded || separator != ',')
}

func ambiguousMark(p place, column int) error {
	return cellError(p.line, column, "the %s in %s may be a decimal mark or part thousands; set Settings.Decimal to '.' or ','",
		[...]string{"point", "comma"}[strings.IndexByte(bothMarks, oneGroup(p.cell))], userfile.Quote(p.cell))
}
