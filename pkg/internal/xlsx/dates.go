package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"
)

// A format tells how a cell shows its number. A date or a time is stored as a
// count of days, and only its format tells it from any other number.
type format int

const (
	asNumber format = iota
	asDate
	asClock
)

// literal is a part of a format code that stands for no field of a date: quoted
// or escaped text, a colour, a locale, a word for the default, or an exponent.
var literal = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*[^\]hms][^\]]*\]|general|standard|g/標準|e[-+]`)

func formatOfCode(code string) format {
	switch code = literal.ReplaceAllString(strings.ToLower(code), ""); {
	case strings.ContainsAny(code, "#?") || strings.Contains(code, "0") && !strings.Contains(code, "s"):
		return asNumber
	case strings.ContainsAny(code, "yd"):
		return asDate
	case strings.ContainsAny(code, "hs"):
		return asClock
	case strings.Contains(code, "m"):
		return asDate
	}
	return asNumber
}

// formatOfID knows the built-in formats, with those of East Asian locales.
func formatOfID(id int) format {
	switch {
	case 18 <= id && id <= 21, 45 <= id && id <= 47, id == 32, id == 33:
		return asClock
	case 14 <= id && id <= 22, 27 <= id && id <= 36, 50 <= id && id <= 58:
		return asDate
	}
	return asNumber
}

func (w *Workbook) readFormats(part string) error {
	if part == "" {
		return nil
	}
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []numberFormat `xml:"numFmts>numFmt"`
		Cells  []numberFormat `xml:"cellXfs>xf"`
	}
	err := w.decode(part, &styles)
	custom := map[int]format{}
	for _, f := range styles.Custom {
		custom[f.ID] = formatOfCode(f.Code)
	}
	for _, style := range styles.Cells {
		f, ok := custom[style.ID]
		if !ok {
			f = formatOfID(style.ID)
		}
		w.formats = append(w.formats, f)
	}
	return err
}

// dateText writes a count of days in the manner of ISO 8601, to the millisecond.
// It reports false for a count that is no date.
func (w *Workbook) dateText(days float64, f format) (string, bool) {
	const lastDay, dayMillis = 2958465, 86_400_000 // 31 December 9999
	if !(days >= 0 && days < lastDay+1) {
		return "", false
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 { // Excel takes 1900 for a leap year
		epoch = epoch.AddDate(0, 0, 1)
	}
	millis := int64(math.Round(days * dayMillis))
	moment := time.UnixMilli(epoch.UnixMilli() + millis).UTC()
	switch {
	case f == asClock && millis < dayMillis:
		return moment.Format("15:04:05.999"), true
	case f == asClock && days < 10_000: // a duration, since the date would be before 1928
		return fmt.Sprint(millis/3_600_000) + moment.Format(":04:05.999"), true
	case millis%dayMillis == 0:
		return moment.Format(time.DateOnly), true
	}
	return moment.Format("2006-01-02 15:04:05.999"), true
}
