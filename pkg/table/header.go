package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/itinera/pkg/internal/userfile"
)

var (
	unitCell = regexp.MustCompile(`^[(\[].*[^\d.,].*[)\]]$`)
	bareUnit = regexp.MustCompile(`^(([pnµμumckMG]?([smgVAKNJWΩLl]|Hz|Pa|mol|sec|bar)|min|h|rad|deg[CF]?|dBm?|°[CF]?|℃|%|a\.u\.|rpm|ppm|秒|` +
		`(?i:seconds?|se[ck]\.?|volts?|newtons?|kelvin|celsius|met(er|re)s?|amps?|ohms?|[ymd]{2,4}[-/.][ymd]{2}[-/.][ymd]{2,4}|hh:mm(:ss)?))(\^?[23²³])?(/\w+(\^?[23²³])?)?|1/s)$`)
	decimalWord = regexp.MustCompile(`\s[-−]?\d*[.,]\d+$`)
	// optionalName heads a column that loggers leave empty, or leave off.
	optionalName = regexp.MustCompile(`^(?i:comments?|notes?|remarks?|X_Value|備考)$`)
	clockTime    = regexp.MustCompile(`^\d\d?:\d\d`)
	// A comment's mark is part of a name such as "# of steps" or "% on", but
	// not where a symbol follows it, as in MATLAB's "% t,x".
	markedName  = regexp.MustCompile(`^(#|# ?(?i:of) .*|%( ?\pL\pL.*)?)$`)
	leadingName = regexp.MustCompile(`^% ?(?i:time|step|iter|index|date|freq|sample|\pL[\d_])`)
)

// isPandasHeader recognises ",0,1" above a row that begins with a label, which
// is how pandas saves an array by default. s is at the line after l.
func isPandasHeader(l line, s scanner) bool {
	separator := l.text[0]
	if !slices.Contains(separators, separator) || separator == spaces {
		return false
	}
	next, _ := s.next()
	return countsFromZero(split(nil, l.text, separator)[1:]) && next.text != "" && next.text[0] != separator
}

func countsFromZero(cells []string) bool {
	for j, cell := range cells {
		if cell != strconv.Itoa(j) {
			return false
		}
	}
	return true
}

// header returns the line that names the columns, or one numbered 0, and its
// cells. given is the number of that line, or 0 to look for it. It refuses to
// pass over a line that may be a damaged row.
func (t *top) header(given int) (line, []string, error) {
	if given > 0 {
		return t.givenHeader(given)
	}
	t.addOptionalColumns()
	row := t.row
	width, _ := tally(row)
	if err := t.checkTitles(width); err != nil {
		return line{}, nil, err
	}
	if n := len(t.titles); n > 0 && !t.endsInSettings() {
		last := t.titles[n-1]
		cells := t.names(last, row)
		if cells != nil && n > 1 && t.areUnits(cells) {
			if above := t.names(t.titles[n-2], row); above != nil {
				return t.titles[n-2], above, nil
			}
		}
		if cells != nil {
			return last, cells, nil
		}
		if cells = t.namesButOne(last); cells != nil {
			return last, cells, nil
		}
		isProse := (t.separator == spaces && !strings.HasPrefix(last.text, `"`)) || (t.gapAbove && strings.Contains(last.text, " "))
		if filled, _ := tally(split(nil, last.text, t.separator)); filled > 1 && !isProse {
			return line{}, nil, fmt.Errorf("line %d has %d names, but line %d has %d values; correct the header, or begin it with # if it is a title",
				last.number, filled, t.first.number, width)
		}
	}
	if t.remark.number > 0 && t.remark.number == t.first.number-1 && !strings.ContainsAny(t.remark.text, ":=") {
		cells := t.names(t.remark, row)
		isProse := width == 1 && strings.Contains(userfile.Trim(t.remark.text), " ")
		if cells != nil && !isProse && !slices.ContainsFunc(cells, resemblesNumber) {
			if whole := split(nil, t.remark.mark+t.remark.text, t.separator); len(whole) == len(cells) && len(cells) > 1 &&
				t.separator != spaces && t.hasMarkedName(whole[0]) {
				cells = whole
			}
			return t.remark, cells, nil
		}
		// "#,x,y" heads a column of row numbers.
		if whole := split(nil, t.remark.mark+t.remark.text, t.separator); len(whole) == len(row) && whole[0] == "#" &&
			t.separator != spaces && width == 2 && isText(whole[1]) {
			return t.remark, whole, nil
		}
	}
	return line{}, nil, nil
}

// hasMarkedName reports whether the header's first cell, with its comment mark,
// is a name. In a file whose lines above are all comments, % is only a mark.
func (t *top) hasMarkedName(cell string) bool {
	if cell[0] == '%' && (leadingName.MatchString(cell) || t.remark.number > 1 && t.titles == nil && !t.sheet) {
		return false
	}
	return markedName.MatchString(cell)
}

func (t *top) givenHeader(number int) (line, []string, error) {
	for _, l := range append(slices.Clone(t.titles), t.remark) {
		if l.number != number {
			continue
		}
		if cells := t.names(l, t.row); cells != nil {
			return l, cells, nil
		}
	}
	return line{}, nil, fmt.Errorf("Settings.Header is %d, but that line does not have a name for each column of line %d", number, t.first.number)
}

// addOptionalColumns makes room for a last column such as "Comment", which the
// rows may leave off.
func (t *top) addOptionalColumns() {
	if n := len(t.titles); n > 0 && t.separator != spaces {
		if cells := split(nil, t.titles[n-1].text, t.separator); len(cells) == len(t.row)+1 && optionalName.MatchString(cells[len(t.row)]) {
			t.row = append(t.row, "")
		}
	}
}

// namesButOne returns the names of a header that is one short because of the
// rows' labels, or nil.
func (t *top) namesButOne(l line) []string {
	cells := split(nil, l.text, t.separator)
	if width, _ := tally(t.row); len(cells) != len(t.row)-1 || width != len(t.row) {
		return nil
	}
	// Spaces part a date from its time.
	if j := slices.IndexFunc(t.row, clockTime.MatchString); j > 0 && t.separator == spaces && isText(t.row[j-1]) {
		return slices.Insert(cells, j, "")
	}
	// R's write.table leaves its row labels unnamed, and quotes them even if they are numbers.
	quoted := strings.HasPrefix(l.text, `"`) && strings.HasPrefix(t.first.text, `"`) && !strings.HasSuffix(t.first.text, `"`)
	if quoted || isText(t.row[0]) && (len(cells) > 1 || !strings.Contains(cells[0], " ")) && !t.gapAbove {
		return append([]string{""}, cells...)
	}
	return nil
}

// areUnits recognises a row such as "(s), [mV], -". Units with no brackets may
// be names too, so they count only where the line above cannot be prose.
func (t *top) areUnits(cells []string) bool {
	if isRule(cells) {
		return true
	}
	units, others := 0, 0
	sure := false // a unit of one letter could be a name
	for _, cell := range cells {
		switch {
		case unitCell.MatchString(cell) || t.separator != spaces && len(cells) > 1 && bareUnit.MatchString(cell):
			units, sure = units+1, sure || len(cell) > 1
		case cell != "" && cell != "-" && cell != "1":
			others++
		}
	}
	// No list has every unit.
	return units > 0 && others == 0 || sure && units > others && t.separator != spaces && !slices.ContainsFunc(cells, isMeasurement)
}

func isMeasurement(cell string) bool { return cell != "1" && isNumber(cell) }

// isRule recognises a row of dashes: a line under a header, or the units of
// quantities that have none. One dash alone is likelier to be a missing value.
func isRule(cells []string) bool {
	dashes := strings.Join(cells, "")
	return len(dashes) > 1 && strings.Trim(dashes, "-=") == ""
}

// names returns the cells of l, lined up with those of row, or nil if they do
// not fit.
func (t *top) names(l line, row []string) []string {
	if strings.HasSuffix(l.text, " =") {
		return nil // MATLAB displays "x =" above a matrix
	}
	width, _ := tally(row)
	cells := split(nil, l.text, t.separator)
	filled, _ := tally(cells)
	if len(cells) == len(row) && len(row) > 1 && (filled > 1 || width == 1 || cells[0] == "" && row[0] != "") {
		return cells // a spreadsheet's row, in which a name or a value may be missing
	}
	isPadded := len(cells) > 1 && filled == 1
	standsApart := t.gapAbove && filled == 1 && strings.Contains(userfile.Trim(l.text), " ")
	if width > 1 && isPadded || standsApart {
		return nil // a title
	}
	// A typed header is not always split as the numbers are.
	for _, separator := range append([]byte{t.separator}, separators...) {
		if separator == spaces && t.separator != spaces && t.separator != '\t' && !l.comment {
			continue
		}
		cells = slices.DeleteFunc(split(nil, l.text, separator), func(cell string) bool { return cell == "" })
		if len(cells) != width {
			continue
		}
		names := make([]string, len(row))
		for j, value := range row {
			if value != "" {
				names[j], cells = cells[0], cells[1:]
			}
		}
		return names
	}
	return nil
}

// checkTitles refuses lines just above the numbers that look like rows.
func (t *top) checkTitles(width int) error {
	var err error
	for i, l := range slices.Backward(t.titles) {
		cells := split(nil, withoutRemark(l.text), t.separator)
		j := firstText(cells)
		for j >= 0 && j < min(len(cells)-1, len(t.row)) && isText(t.row[j]) && firstText(cells[j+1:]) >= 0 {
			j += 1 + firstText(cells[j+1:]) // past the labels
		}
		if j < 0 || !t.resemblesRow(i, cells, width) {
			break
		}
		err = fmt.Errorf("%w (if the line is a title, begin it with #)", notNumber(l.number, j, cells[j]))
	}
	return err
}

// endsInSettings reports whether the titles end in a line such as "Rate,0.5",
// and then an empty one. Above two columns, it takes two such lines or a colon
// to tell them from a damaged row.
func (t *top) endsInSettings() bool {
	isSetting := func(l line) bool {
		cells := split(nil, l.text, t.separator)
		return lastFilled(cells) == 1 && !resemblesNumber(cells[0]) && isNumber(cells[1])
	}
	n := len(t.titles)
	if n == 0 || !t.gapAbove || !isSetting(t.titles[n-1]) {
		return false
	}
	width, _ := tally(t.row)
	return width != 2 || n > 1 && isSetting(t.titles[n-2]) || strings.ContainsAny(t.titles[n-1].text, ":=")
}

func (t *top) resemblesRow(i int, cells []string, width int) bool {
	cells = slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	filled, numbers := tally(cells)
	l := t.titles[i]
	if i > 0 && t.areUnits(cells) || t.endsInSettings() {
		return false
	}
	followsHeader := false
	if i > 0 && t.titles[i-1].number == l.number-1 {
		above, _ := tally(split(nil, t.titles[i-1].text, t.separator))
		followsHeader = above == width
	}
	switch {
	case !slices.ContainsFunc(cells, func(c string) bool { return !resemblesNumber(c) }):
		// "2024 survey" over an empty line is a title.
		return filled > 1 || width == 1 || l.number == t.first.number-1
	case numbers > 0:
		return filled == width || followsHeader || 2*numbers > filled || isNumber(cells[0]) && filled <= width+1
	}
	_, values := tally(t.row)
	// Below a full line of names, this may be a row whose only number is spoilt.
	return followsHeader && filled == width && (slices.ContainsFunc(cells, decimalWord.MatchString) && values == 1 ||
		isText(t.row[0]) && resemblesNumber(t.row[0]) && resemblesNumber(cells[0]))
}
