package userfile

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// The errors of [Number] complete a sentence that begins with the text.
var (
	ErrNotNumber = errors.New("is not a number")
	ErrRange     = errors.New("is too large for a float64")
)

var (
	dashes       = strings.NewReplacer("−", "-", "–", "-", "‒", "-", "‐", "-", "‑", "-", "﹣", "-")
	superscripts = strings.NewReplacer("⁻", "-", "⁺", "+", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4",
		"⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")

	powerOfTen = regexp.MustCompile(`^([+-]?[\d.]+) ?(?:\*\^|[×x*·⋅] ?10\^)([+-]?\d+)$`)
	raisedTen  = regexp.MustCompile(`^([+-]?[\d.]+) ?[×x*·⋅] ?10([⁻⁺]?[⁰¹²³⁴-⁹]+)$`)
	// Fortran drops the E to make room for an exponent of three digits.
	bareExponent = regexp.MustCompile(`^([+-]?\d?\.\d+)([+-][1-3]\d\d)$`)
	// Microsoft's C library printed 1.#INF, 1.#IND and 1.#QNAN, padded with
	// zeros or "rounded" to 1.#IO, 1.#QO, 1.#J and 1.#R.
	microsoftSpecial = regexp.MustCompile(`^1\.#(?:(INF)|IND|[QS]NAN|QNB|[QS]O|IO|J|R)0*(?:[Ee]\+0+)?$`)
	// Most errors end in ! or ?, but #N/A does so in few languages.
	spreadsheetError = regexp.MustCompile(`^#(N/[ADB]|NV|I/T|Н/Д|Δ/Υ|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|[¡¿]?[\p{Lu}/_0]{3,20}[!?])($|[\s,;])`)
)

// Number parses a decimal number with a point or a comma as its mark, and no
// thousands separator. It knows the exponents E, D, Q, *^ and ×10^, typographic
// minus signs, full-width digits, NaN and infinity.
func Number(text string) (float64, error) {
	if v, err := plainNumber(text); !errors.Is(err, ErrNotNumber) {
		return v, err
	}
	if !mayBeNumber(text) {
		return 0, ErrNotNumber
	}
	text = dashes.Replace(width.Fold.String(text))
	if i := strings.IndexByte(text, ','); i >= 0 && i+1 < len(text) && isDigit(text[i+1]) {
		text = text[:i] + "." + text[i+1:]
	}
	if v, err := plainNumber(text); !errors.Is(err, ErrNotNumber) {
		return v, err
	}
	for _, form := range []*regexp.Regexp{powerOfTen, raisedTen, bareExponent} {
		if parts := form.FindStringSubmatch(text); parts != nil {
			return plainNumber(parts[1] + "e" + superscripts.Replace(parts[2]))
		}
	}
	sign := 1
	if strings.HasPrefix(text, "-") {
		sign, text = -1, text[1:]
	} else {
		text = strings.TrimPrefix(text, "+")
	}
	if parts := microsoftSpecial.FindStringSubmatch(text); parts != nil {
		if parts[1] != "" {
			return math.Inf(sign), nil
		}
		return math.NaN(), nil
	}
	switch strings.ToLower(text) {
	case "nan", "nan(ind)", "nan(snan)":
		return math.NaN(), nil
	case "inf", "infinity", "∞":
		return math.Inf(sign), nil
	}
	return 0, ErrNotNumber
}

// mayBeNumber spares labels and dates the slow search through rare spellings.
func mayBeNumber(text string) bool {
	if text == "" || strings.ContainsAny(text, ":/") {
		return false
	}
	c := text[0] | 0x20
	return c < 'a' || c > 'z' || c == 'n' || c == 'i'
}

// plainNumber is ParseFloat with Fortran's exponent letters, and without Go's
// hexadecimals and underscores.
func plainNumber(text string) (float64, error) {
	letter := -1
	for i := range len(text) {
		switch c := text[i]; {
		case isDigit(c), c == '.', c == '-', c == '+', c == 'e', c == 'E':
		case c == 'd', c == 'D', c == 'q', c == 'Q':
			letter = i
		default:
			return 0, ErrNotNumber
		}
	}
	if letter >= 0 {
		text = text[:letter] + "e" + text[letter+1:]
	}
	v, err := strconv.ParseFloat(text, 64)
	switch {
	case err == nil:
		return v, nil
	case errors.Is(err, strconv.ErrRange):
		return 0, ErrRange
	}
	return 0, ErrNotNumber
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// IsSpreadsheetError reports whether text begins with a cell such as #N/A or
// #DIV/0!, which must not pass for a comment.
func IsSpreadsheetError(text string) bool {
	return strings.HasPrefix(text, "#") && spreadsheetError.MatchString(text)
}
