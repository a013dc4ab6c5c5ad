package notebook

import (
	"fmt"
	"html/template"
	"math"
	"regexp"
	"strconv"
	"strings"

	"example.org/itinera/pkg/internal/markup"
)

// List formats each value as [fmt.Sprintf] would, and joins them as a sentence
// does: "0.10, 0.25 and 0.40". With no values it returns "none".
func List[T any](format string, values []T) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = fmt.Sprintf(format, v)
	}
	switch last := len(words) - 1; last {
	case -1:
		return "none"
	case 0:
		return words[0]
	default:
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
}

// PlusMinus writes an estimate with two digits of its error, and the value to
// the same place: "0.4192 ± 0.0031", or "(4.19 ± 0.31)e-07". If the error is
// not positive and finite, both get six digits.
func PlusMinus(value, stdErr float64) string {
	if !(stdErr > 0) || math.IsInf(stdErr, 0) || math.IsInf(value, 0) || math.IsNaN(value) {
		return fmt.Sprintf("%.6g ± %.6g", value, stdErr)
	}
	place := decade(stdErr, 1) - 1 // the power of ten of the last digit
	lead := decade(max(math.Abs(value), stdErr), 1)
	if place <= 0 && lead >= -4 {
		return fmt.Sprintf("%s ± %s", fixed(value, -place), fixed(stdErr, -place))
	}
	unit := math.Pow10(lead)
	return fmt.Sprintf("(%s ± %s)e%+03d", fixed(value/unit, lead-place), fixed(stdErr/unit, lead-place), lead)
}

// decade returns the exponent of x in scientific notation with so many decimals.
func decade(x float64, decimals int) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', decimals, 64), "e")
	n, _ := strconv.Atoi(exponent)
	return n
}

// fixed writes x with so many decimals, and without the sign of a negative zero.
func fixed(x float64, decimals int) string {
	text := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

var typesetting = template.FuncMap{"typeset": typeset}

const numberForm = `([-+]?)(Inf|[0-9]+(?:\.[0-9]+)?)(?:e([-+]?[0-9]{1,3}))?`

var (
	sliceElement = `(?:` + numberForm + `|NaN|true|false)`
	printedSlice = regexp.MustCompile(`\[` + sliceElement + `(?: ` + sliceElement + `)+\]`)
	// A number is typeset only as a word of its own, and so not in "run-1e5.csv".
	wordOfText  = regexp.MustCompile(`[^\s()\[\]{}=<>≈≤≥±–,;:%]+`)
	number      = regexp.MustCompile(`^` + numberForm + `([.!?]?)$`)
	sharedPower = regexp.MustCompile(`( ± [0-9.]+\))e([-+][0-9]{1,3})\b`)
	truthWords  = strings.NewReplacer("true", "yes", "false", "no")
)

// typeset returns text as escaped HTML, with its symbols and numbers as a
// journal would print them.
func typeset(text string) template.HTML {
	if text == "true" || text == "false" {
		text = truthWords.Replace(text)
	}
	text = printedSlice.ReplaceAllStringFunc(text, func(slice string) string {
		return List("%s", strings.Fields(truthWords.Replace(strings.Trim(slice, "[]"))))
	})
	text = sharedPower.ReplaceAllStringFunc(text, func(match string) string {
		parts := sharedPower.FindStringSubmatch(match)
		return parts[1] + times + powerOfTen(parts[2])
	})
	text = wordOfText.ReplaceAllStringFunc(text, typesetNumber)
	return template.HTML(strings.ReplaceAll(markup.HTML(text), "\n", "<br>"))
}

// times has spaces that do not break.
const times = "\u00a0×\u00a0"

func powerOfTen(exponent string) string {
	n, _ := strconv.Atoi(exponent)
	return fmt.Sprintf("10^{%d}", n)
}

// typesetNumber returns any word that is not a number as it is.
func typesetNumber(word string) string {
	parts := number.FindStringSubmatch(word)
	if parts == nil {
		return word
	}
	sign, digits, exponent, stop := strings.Replace(parts[1], "-", "−", 1), parts[2], parts[3], parts[4]
	n, _ := strconv.Atoi(exponent)
	switch {
	case digits == "Inf" && (sign == "" || exponent != ""):
		return word // Go prints an infinity with its sign
	case digits == "Inf":
		return strings.TrimPrefix(sign, "+") + "∞" + stop
	case exponent == "":
	case -2 <= n && n <= 2 && len(digits) <= 15:
		_, decimals, _ := strings.Cut(digits, ".")
		x, _ := strconv.ParseFloat(digits+"e"+exponent, 64)
		digits = fixed(x, max(0, len(decimals)-n))
	case digits == "1":
		digits = powerOfTen(exponent)
	default:
		digits += times + powerOfTen(exponent)
	}
	return sign + digits + stop
}
