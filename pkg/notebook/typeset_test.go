package notebook

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestTypeset(t *testing.T) {
	for text, want := range map[string]string{
		"k_f and Q_M's":             "k<sub>f</sub> and Q<sub>M</sub>&#39;s",
		"to 4e+01.":                 "to 40.",
		"1.50e-02, 5.7e-04 (1e-10)": "0.0150, 5.7 × 10<sup>−4</sup> (10<sup>−10</sup>)",
		"x=-3.7e+05 or -Inf":        "x=−3.7 × 10<sup>5</sup> or −∞",
		"(-4.19 ± 0.31)e-07":        "(−4.19 ± 0.31) × 10<sup>−7</sup>",
		"Lags: [true false true].":  "Lags: yes, no and yes.",
		"[0.098 -0.075]":            "0.098 and −0.075",
		"false":                     "no",
		"a\n<b>":                    "a<br>&lt;b&gt;",
	} {
		if got := strings.ReplaceAll(string(typeset(text)), "\u00a0", " "); got != want {
			t.Errorf("%q gives %q; want %q", text, got, want)
		}
	}
	for _, text := range []string{"run-1e5.csv", "my_file", "2024-01-05", "[3]", "[0, 1]", "1e5f00d", "a - b", "it is true", "Inf", "period-2"} {
		if got := string(typeset(text)); got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
}

func FuzzTypesetWritesOnlyItsOwnTags(f *testing.F) {
	f.Add("k_{<f>} [1e5 true] (1 ± 2)e+03\n&")
	own := regexp.MustCompile(`</?su[bp]>|<br>`)
	f.Fuzz(func(t *testing.T, text string) {
		if html := string(typeset(text)); strings.ContainsAny(own.ReplaceAllString(html, ""), `<>"`) {
			t.Errorf("%q gives %q", text, html)
		}
	})
}

func TestPlusMinus(t *testing.T) {
	for want, pair := range map[string][2]float64{
		"0.4192 ± 0.0031":     {0.41922, 0.003149},
		"1.00 ± 0.10":         {1, 0.0996},
		"0.00 ± 0.25":         {-0.001, 0.25},
		"1541 ± 78":           {1541.2, 78},
		"(1.167 ± 0.051)e+04": {11672, 510},
		"(4.19 ± 0.31)e-07":   {4.192e-7, 3.1e-8},
		"2 ± 0":               {2, 0},
		"0.5 ± NaN":           {0.5, math.NaN()},
	} {
		if got := PlusMinus(pair[0], pair[1]); got != want {
			t.Errorf("PlusMinus(%v, %v) = %q; want %q", pair[0], pair[1], got, want)
		}
	}
}

// Two digits of an error are within a twentieth of it.
func TestEstimateSurvivesATablesCSV(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		stdErr := math.Pow(10, rapid.Float64Range(-30, 30).Draw(t, "decade"))
		value := stdErr * rapid.Float64Range(-1e6, 1e6).Draw(t, "ratio")
		columns := numericColumns("x", []string{PlusMinus(value, stdErr)})
		for i, want := range []float64{value, stdErr} {
			if got, err := strconv.ParseFloat(columns[i][1], 64); err != nil || math.Abs(got-want) > 0.051*stdErr {
				t.Fatalf("%v ± %v became %q", value, stdErr, columns)
			}
		}
	})
}
