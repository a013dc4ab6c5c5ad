package markup

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// PlusMinus writes an estimate with two digits of its error, and the value to the same place.
func PlusMinus(value, stdErr float64) string {
	if !(stdErr > 0) || math.IsInf(stdErr, 0) || math.IsInf(value, 0) || math.IsNaN(value) {
		return fmt.Sprintf("%.6g ± %.6g", value, stdErr)
	}
	place := decade(stdErr, 1) - 1 // the power of ten of the last digit
	lead := decade(max(math.Abs(value), stdErr), 1)
	if place <= 0 && lead >= -4 {
		return fmt.Sprintf("%s ± %s", Fixed(value, -place), Fixed(stdErr, -place))
	}
	unit := math.Pow10(lead)
	return fmt.Sprintf("(%s ± %s)e%+03d", Fixed(value/unit, lead-place), Fixed(stdErr/unit, lead-place), lead)
}

// decade returns the exponent of x in scientific notation with so many decimals.
func decade(x float64, decimals int) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', decimals, 64), "e")
	n, _ := strconv.Atoi(exponent)
	return n
}

// Fixed writes x with so many decimals, and without the sign of a negative zero.
func Fixed(x float64, decimals int) string {
	text := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}
