package pattern

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"example.org/itinera/pkg/internal/userfile"
)

// A frame is the names of columns and rows that pandas and R put around a matrix.
type frame struct {
	header   string // the line of names, or ""
	labelled bool   // each row begins with its name
}

// findFrame looks at the first rows of a text.
func findFrame(text string) frame {
	var header string
	var rows [][]string
	for _, line := range lines(text) {
		if isBreak(line, true) || separatorHint.MatchString(line) {
			continue
		}
		if rows == nil {
			// Most files show at once that they begin with pixels.
			if header = line; !strings.ContainsFunc(line, unicode.IsLetter) && !strings.Contains(line, "0") && !strings.Contains(line, "[") {
				return frame{}
			}
		}
		var row []string
		for cell := range cells(line) {
			if row = append(row, cell); len(row) > maxFrameColumns {
				return frame{}
			}
		}
		if rows = append(rows, row); len(rows) == 4 {
			break
		}
	}
	if len(rows) < 2 || len(rows[0]) < 2 || !strings.ContainsAny(userfile.Trim(header), ",;\t ") {
		return frame{}
	}
	names, first := rows[0], rows[1]
	labelled := len(first) == len(names)+1 && first[len(names)] != ""
	if names[0] == "" && len(first) == len(names) && first[0] != "" {
		names, labelled = names[1:], true
	}
	if len(first) != len(names) && !labelled {
		return frame{}
	}
	// Alone, the names 0 and 1 are pixels, unless the rows are True and False.
	numbered := (counts(names, 0) || counts(names, 1)) &&
		(slices.ContainsFunc(names, isNoPixel) || labelled && rows[0][0] == "" || slices.ContainsFunc(first, isTruthValue))
	worded := !slices.ContainsFunc(names, func(name string) bool { return !isNoPixel(name) || isNumeric(name) }) &&
		len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
	var leads []string
	for _, row := range rows[1:] {
		leads = append(leads, row[0])
	}
	hasLabels := slices.ContainsFunc(leads, isNoPixel)
	if !numbered && !worded || labelled && !hasLabels && !counts(leads, 0) && !counts(leads, 1) {
		return frame{}
	}
	return frame{header, labelled || worded && hasLabels && (counts(leads, 0) || counts(leads, 1))}
}

const maxFrameColumns = 1 << 20

func counts(cells []string, from int) bool {
	for k, cell := range cells {
		if cell != strconv.Itoa(from+k) {
			return false
		}
	}
	return true
}

func isNoPixel(cell string) bool {
	_, _, ok := pixel(cell)
	return !ok
}

func isNumeric(cell string) bool {
	_, err := userfile.Number(cell)
	return err == nil || cell == ""
}

func isTruthValue(cell string) bool {
	return strings.EqualFold(cell, "true") || strings.EqualFold(cell, "false")
}
