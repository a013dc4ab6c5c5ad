// Package csvtext keeps text in a CSV cell from being run as a formula by a
// spreadsheet, in a way that a reader can undo.
package csvtext

import (
	"strings"
	"unicode"
)

// Escape puts an apostrophe before text that a spreadsheet would take for a
// formula. Use it on names and labels, not on numbers, and before CSV quoting.
func Escape(text string) string {
	if isFormula(text) {
		return "'" + text
	}
	return text
}

// isFormula looks past spaces, which some spreadsheets trim, and past
// apostrophes, so that text that looks escaped is escaped again and comes back.
func isFormula(text string) bool {
	text = strings.TrimLeftFunc(text, func(r rune) bool { return r == '\'' || unicode.IsSpace(r) })
	return strings.IndexAny(text, "=+-@＝＋－＠") == 0
}
