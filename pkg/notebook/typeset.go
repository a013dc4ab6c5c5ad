package notebook

import (
	"fmt"
	"html/template"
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
func PlusMinus(value, stdErr float64) string { return markup.PlusMinus(value, stdErr) }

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
		digits = markup.Fixed(x, max(0, len(decimals)-n))
	case digits == "1":
		digits = powerOfTen(exponent)
	default:
		digits += times + powerOfTen(exponent)
	}
	return sign + digits + stop
}
