package table

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"example.org/itinera/pkg/internal/csvtext"
	"example.org/itinera/pkg/internal/userfile"
)

var (
	numberStart = regexp.MustCompile(`^[-+−–(<>~≈$€£\[]*[.,]?\d`)
	missingMark = regexp.MustCompile(`^(?i:n/a|null|none|missing|[-–—?.*]+|#{3,})$|^NA$`)
	// rareMissing is a missing value among numbers, but could be a name.
	rareMissing = regexp.MustCompile(`^(?i:na|n\.[ad]\.?|n/d|<na>|nat|nil|\(null\)|\\N|k\.a\.|欠測|欠損|なし|[ー－―…])$`)
	// groupedNumber has its thousands parted, in threes or as in India.
	groupedNumber = regexp.MustCompile(`^[-+−–]?[1-9]\d{0,2}(?:(,)(?:\d\d,)*\d{3}(?:,\d{3})*(?:\.\d+)?|(\.)\d{3}(?:\.\d{3})*(?:,\d+)?|` +
		`(['’ \x{a0}\x{202f}\x{2009}])\d{3}(?:['’ \x{a0}\x{202f}\x{2009}]\d{3})*(?:[.,]\d+)?)$`)
	fusedNumbers = regexp.MustCompile(`\.\d+([EeDd][-+]\d+)?-\d*\.\d`)
)

// parseNumber is [userfile.Number], and also reads numbers whose thousands
// separators cannot be decimal marks.
func parseNumber(cell string) (float64, error) {
	v, err := userfile.Number(cell)
	if err == nil || len(cell) < len("1 000") || !isDigits(cell[len(cell)-1:]) || strings.ContainsAny(cell[1:], "-/:") {
		return v, err
	}
	if parts := groupedNumber.FindStringSubmatch(cell); parts != nil {
		return userfile.Number(strings.ReplaceAll(cell, parts[1]+parts[2]+parts[3], ""))
	}
	return v, err
}

// isNumber counts one that is out of range too, so that it gets its own error.
func isNumber(cell string) bool {
	_, err := parseNumber(userfile.Trim(cell))
	return !errors.Is(err, userfile.ErrNotNumber)
}

func isDigits(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// beginsWithDigit is a quick test for the usual numbers and dates.
func beginsWithDigit(cell string) bool {
	cell = strings.TrimPrefix(cell, "-")
	return cell != "" && '0' <= cell[0] && cell[0] <= '9'
}

// isText reports whether a cell is neither empty, a number nor a missing value.
func isText(cell string) bool {
	return cell != "" && !isNumber(cell) && !isMissingValue(cell)
}

func firstText(cells []string) int { return slices.IndexFunc(cells, isText) }

// lastFilled returns the index of the last cell that is not empty, or -1.
func lastFilled(cells []string) int {
	j := len(cells) - 1
	for j >= 0 && cells[j] == "" {
		j--
	}
	return j
}

// lastNumber returns the index of the last cell that is a number, or -1.
func lastNumber(cells []string) int {
	j := len(cells) - 1
	for j >= 0 && !isNumber(cells[j]) {
		j--
	}
	return j
}

func isMissingValue(cell string) bool {
	return cell != "" && !beginsWithDigit(cell) && (isMissing(cell) || rareMissing.MatchString(cell))
}

// isMissing knows the marks that cannot be names. A name is written with an
// apostrophe if it is one of them, so saved tables rely on this list.
func isMissing(cell string) bool {
	return missingMark.MatchString(cell) || userfile.IsSpreadsheetError(cell)
}

// resemblesNumber reports whether a cell may be a value, sound or damaged.
func resemblesNumber(cell string) bool {
	cell = userfile.Trim(cell)
	return numberStart.MatchString(cell) || isMissing(cell) || isNumber(cell)
}

// tally counts the cells that are not empty, and the numbers among them.
func tally(cells []string) (filled, numbers int) {
	for _, cell := range cells {
		if cell != "" {
			filled++
			if isNumber(cell) {
				numbers++
			}
		}
	}
	return filled, numbers
}

// notNumber words the error for a cell, with the likeliest cure.
func notNumber(lineNumber, column int, cell string) error {
	advice := "correct it, list it in Settings.Missing, or name its column in Settings.Text"
	switch {
	case fusedNumbers.MatchString(cell):
		advice = "two values have run together, so widen the format that wrote them"
	case strings.Count(cell, `"`)%2 == 1:
		advice = "a quote is not closed"
	}
	return cellError(lineNumber, column, "%s is not a number; %s", userfile.Quote(cell), advice)
}

// escapeName marks as text a name that would pass for a formula, a value or
// an empty cell.
func escapeName(name string) string {
	if escaped := csvtext.Escape(name); escaped != name {
		return escaped
	}
	bare := strings.TrimLeft(name, "'")
	if resemblesNumber(bare) || (line{text: bare}).blank() {
		return "'" + name
	}
	return name
}

func unescapeName(cell string) string {
	if name, ok := strings.CutPrefix(cell, "'"); ok && escapeName(name) == cell {
		return name
	}
	return cell
}

// unescapeText removes the apostrophe that keeps a label from being a formula.
func unescapeText(cell string) string {
	if text, ok := strings.CutPrefix(cell, "'"); ok && csvtext.Escape(text) == cell {
		return text
	}
	return cell
}
