package scene

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.org/itinera/pkg/internal/markup"
)

// Tick is a mark on an axis. A minor one has no label.
type Tick struct {
	At            float64 // a fraction of the range
	Label         markup.Label
	Lines         []markup.Label // the label, broken to fit
	value, length float64
}

// ruler says how much room an axis has for its ticks, in points.
type ruler struct {
	*Page
	length     float64
	horizontal bool
	rise, run  float64 // the sine and cosine of an axis that slants
}

// fits reports whether the labels stay apart, and the ticks at least spacing apart.
func (r ruler) fits(ticks []Tick, spacing float64) bool {
	for i := 1; i < len(ticks); i++ {
		need := lineHeight * r.tickSize
		width := (r.Font.Width(r.tickSize, ticks[i-1].Label)+r.Font.Width(r.tickSize, ticks[i].Label))/2 + r.tickSize
		if r.horizontal {
			need = width
		} else if r.rise+r.run > 0 {
			need = min(need/r.rise, width/r.run)
		}
		if math.Abs(ticks[i].At-ticks[i-1].At)*r.length < max(need, spacing) {
			return false
		}
	}
	return true
}

// spacing is the least distance between automatic ticks that looks calm.
func (r ruler) spacing() float64 {
	if r.horizontal {
		return max(24, r.length/11)
	}
	return max(16, r.length/9)
}

// ticks chooses the ticks of the axis.
func (s *Scale) ticks(r ruler) []Tick {
	const maxStops = 16
	switch {
	case s.Hidden:
		return nil
	case len(s.Names) > 0:
		return s.ticksAt(s.Ticks, func(i int) string { return s.Names[i] })
	case len(s.Ticks) > 0:
		return s.numberedTicks(s.Ticks)
	}
	if n := len(s.stops); n > 0 && n <= maxStops {
		ticks := s.numberedTicks(s.stops)
		short := !slices.ContainsFunc(ticks, func(t Tick) bool { return r.Font.Width(1, t.Label) > 4 })
		if short && len(ticks) > 0 && r.fits(ticks, 0) {
			return ticks
		}
	}
	if s.Log {
		if ticks := s.logTicks(r); ticks != nil {
			return ticks
		}
	}
	return s.linearTicks(r)
}

func (s *Scale) ticksAt(values []float64, name func(i int) string) []Tick {
	var ticks []Tick
	for i, v := range values {
		if at := s.Fraction(v); inRange(at) {
			t := Tick{At: clamp(at), Label: markup.Parse(name(i)), value: v, length: tickLength}
			if t.Label == nil {
				t.length /= 2
			}
			ticks = append(ticks, t)
		}
	}
	return ticks
}

func (s *Scale) numberedTicks(values []float64) []Tick {
	return s.ticksAt(values, func(i int) string { return formatNumber(values[i], 12) })
}

// decimal returns the float64 nearest to digits·10^exponent.
func decimal(digits float64, exponent int) float64 {
	v, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", digits, exponent), 64) // too large a value is infinite, a gap
	return v
}

// linearTicks returns the finest multiples of 1, 2 or 5 times a power of ten
// that fit, but at least two.
func (s *Scale) linearTicks(r ruler) []Tick {
	lo, hi := max(s.Value(s.Lo), -largest), min(s.Value(s.Hi), largest)
	if tooNarrow(lo, hi) {
		return s.numberedTicks([]float64{lo})
	}
	exponent := int(math.Floor(math.Log10(hi-lo))) - 1
	if !s.fractional && hi-lo >= 2 {
		exponent = max(exponent, 0)
	}
	var finer []Tick
	for ; ; exponent++ {
		for _, multiple := range []float64{1, 2, 5} {
			step := decimal(multiple, exponent)
			var values []float64
			for k := math.Floor(lo / step); k <= math.Ceil(hi/step); k++ {
				values = append(values, decimal(k*multiple, exponent))
			}
			ticks := s.ticksAt(values, func(i int) string { return formatTick(values[i], exponent, max(-lo, hi)) })
			switch {
			case len(ticks) < 2 && len(finer) > 2:
				return []Tick{finer[0], finer[len(finer)-1]}
			case len(ticks) < 2:
				return finer
			case r.fits(ticks, r.spacing()), len(ticks) <= 4 && r.fits(ticks, 0):
				return ticks
			}
			finer = ticks
		}
	}
}

// logTicks labels powers of ten, or their multiples by 1, 2 and 5 on a short
// range. It returns nil if the range is too short even for those.
func (s *Scale) logTicks(r ruler) []Tick {
	first, last := int(math.Floor(s.Lo)), int(math.Ceil(s.Hi))
	multiples := func(stride int, digits ...float64) []float64 {
		var values []float64
		for exponent := first; exponent <= last; exponent++ {
			if exponent%stride == 0 {
				for _, d := range digits {
					values = append(values, decimal(d, exponent))
				}
			}
		}
		return values
	}
	powers := func(stride int) []Tick {
		values := multiples(stride, 1)
		if s.Lo > -3 && s.Hi < 4 {
			return s.numberedTicks(values)
		}
		return s.ticksAt(values, func(i int) string { return fmt.Sprintf("10^{%d}", int(math.Round(math.Log10(values[i])))) })
	}
	ticks, stride := powers(1), 1
	if len(ticks) < 3 {
		fine := s.numberedTicks(multiples(1, 1, 2, 5))
		if len(fine) >= 3 && r.fits(fine, 0) {
			ticks = fine
		} else if len(ticks) < 2 {
			return nil
		}
	}
	for len(ticks) > 3 && s.Hi-s.Lo > 3 && !r.fits(ticks, 0.8*r.spacing()) {
		stride++
		ticks = powers(stride)
	}
	if stride == 1 && r.length/(s.Hi-s.Lo) > 20 {
		ticks = append(ticks, s.ticksAt(multiples(1, 2, 3, 4, 5, 6, 7, 8, 9), func(int) string { return "" })...)
	}
	return ticks
}

// isPlain reports whether numbers of this magnitude read well without a power of ten.
func isPlain(magnitude float64) bool { return magnitude == 0 || magnitude >= 1e-3 && magnitude < 1e6 }

// formatTick writes a multiple of 10^exponent on an axis that reaches the given magnitude.
func formatTick(v float64, exponent int, magnitude float64) string {
	switch {
	case isPlain(magnitude):
		return withMinus(strconv.FormatFloat(v, 'f', max(0, -exponent), 64))
	case v == 0:
		return "0"
	}
	return scientific(v)
}

// formatNumber writes a number with at most the given significant digits.
func formatNumber(v float64, digits int) string {
	if v = Rounded(v, digits); isPlain(math.Abs(v)) {
		return withMinus(strconv.FormatFloat(v, 'f', -1, 64))
	}
	return scientific(v)
}

// Rounded keeps the given significant digits.
func Rounded(v float64, digits int) float64 {
	if r, err := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64); err == nil {
		return r
	}
	return v
}

func scientific(v float64) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	return fmt.Sprintf("%s×10^{%d}", withMinus(mantissa), power)
}

// withMinus sets a true minus sign, and drops the sign of a negative zero.
func withMinus(number string) string {
	digits, negative := strings.CutPrefix(number, "-")
	if negative && strings.Trim(digits, "0.") != "" {
		return "−" + digits
	}
	return digits
}
