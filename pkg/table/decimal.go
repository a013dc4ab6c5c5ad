package table

import (
	"fmt"
	"regexp"
	"strings"

	"example.org/itinera/pkg/internal/userfile"
)

var (
	// commaPair is one number with a decimal comma, or two without.
	commaPair = regexp.MustCompile(`^[-+−]?\d+(,\d+)?([Ee][-+]?\d+)?$`)
	// fraction shows a decimal comma, since nobody writes the integers 05 or -0.
	fraction = regexp.MustCompile(`,0\d|^[-−]0,`)
	// splitNumber is one number with its thousands parted, or several without.
	splitNumber = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}((,\d{3})+\.\d+|( \d{3})+,\d+)$`)
)

// settleCommas chooses the separator where the rows look like "1,5" or
// "1,234.5", which is how a spreadsheet may save a single column. s is at the
// first row, and decimal is the decimal mark if that is given.
func (t *top) settleCommas(s scanner, decimal rune) (warning string, err error) {
	if t.hinted || (t.separator != ',' && t.separator != spaces) {
		return "", nil
	}
	above := t.remark
	if n := len(t.titles); n > 0 {
		above = t.titles[n-1]
	}
	names := 0
	if !above.comment || above.number == t.first.number-1 {
		names, _ = tally(split(nil, above.text, t.separator))
		if above.mark == "#" && strings.HasPrefix(above.text, ",") {
			names++
		}
	}
	if t.isGroupedColumn(s, names, decimal) {
		t.useOneColumn()
		return "", nil
	}
	if t.separator == spaces {
		return "", nil
	}
	var pair line
	hasFraction := false
	for l, ok := s.next(); ok; l, ok = s.next() {
		if l.comment || l.blank() {
			continue
		}
		text := userfile.Trim(withoutRemark(l.text))
		if pair.number == 0 && strings.Contains(text, ".") {
			return "", nil
		}
		if !commaPair.MatchString(text) {
			if strings.ContainsAny(text, ",.") {
				return "", nil
			}
			continue // NaN, or something that gets its own error
		}
		if pair.number == 0 && strings.Contains(text, ",") {
			pair = line{number: l.number, text: text}
		}
		hasFraction = hasFraction || fraction.MatchString(text)
	}
	switch {
	case pair.number == 0, names > 1 && !hasFraction, decimal == '.':
		return "", nil
	case decimal == ',':
		t.useOneColumn()
		return "", nil
	case names > 1: // two names, or one such as "Voltage, V"
	case hasFraction:
		t.useOneColumn()
		return "", nil
	case !above.comment && above.number > 0 && above.number == t.first.number-1:
		return "", fmt.Errorf("line %d: %s is one number with a decimal comma, or two numbers; "+
			"set Settings.Decimal, or add the first line sep=; for one, or sep=, for two",
			pair.number, userfile.Quote(pair.text))
	}
	return fmt.Sprintf("line %d: %s is read as two numbers; if its comma is a decimal mark, add the first line sep=;",
		pair.number, userfile.Quote(pair.text)), nil
}

func (t *top) useOneColumn() {
	t.separator, t.row = '\t', []string{"0"} // any separator that leaves the commas alone
}

// isGroupedColumn reports whether each row is one number, some with thousands
// separators, and the rows or the header would not fit if those parted columns.
func (t *top) isGroupedColumn(s scanner, names int, decimal rune) bool {
	grouped, uneven, sure := false, false, decimal != 0
	for l, ok := s.next(); ok && names <= 1; l, ok = s.next() {
		text := userfile.Trim(l.text)
		if l.comment || l.blank() || isMissingValue(text) {
			continue
		}
		if !isNumber(text) || t.separator == ',' && strings.Contains(text, ",") && !groupedNumber.MatchString(text) {
			return false
		}
		parts := strings.Count(text, string(t.separator)) + 1
		uneven = uneven || parts != len(t.row)
		if parts > 1 {
			// Even rows such as "1,234" or "1 234 567" may be columns of integers.
			hasFraction := !isDigits(strings.ReplaceAll(strings.TrimLeft(text, "+-−"), string(t.separator), ""))
			grouped, sure = true, sure || hasFraction
		}
	}
	return grouped && (uneven || sure && names == 1 && len(t.titles) > 0)
}

// groupWarning points out a single column of numbers such as 1,234.5 or
// 1 234,5, whose thousands separator has been taken to part two columns. s is
// at the first row.
func groupWarning(s scanner) string {
	var first line
	for l, ok := s.next(); ok; l, ok = s.next() {
		if l.comment || l.blank() {
			continue
		}
		if l.text = userfile.Trim(l.text); !splitNumber.MatchString(l.text) {
			return ""
		}
		if first.number == 0 {
			first = l
		}
	}
	return fmt.Sprintf("line %d: %s is read as several numbers; if it is one, add the first line sep=;",
		first.number, userfile.Quote(first.text))
}
