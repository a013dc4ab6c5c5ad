package markup_test

import (
	"html"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"example.org/itinera/pkg/internal/markup"
)

var cases = map[string]string{
	"k_r = 0.9":       "k<sub>r</sub> = 0.9",
	"T_2^4":           "T<sub>2</sub><sup>4</sup>",
	"10^-3, 10^{-3}":  "10<sup>−3</sup>, 10<sup>−3</sup>",
	"W^+(_{2}D^{16})": "W<sup>+</sup>(<sub>2</sub>D<sup>16</sup>)",
	"ξ_12":            "ξ<sub>12</sub>",
	"|x|^2":           "|x|<sup>2</sup>",
	"my_file":         "my_file",
	"set_1":           "set_1",
	"x_max":           "x_max",
	"run2_1":          "run2_1",
	"a_b_c.txt":       "a_b_c.txt",
	`k\_r \n`:         `k_r \n`,
	"x_{open":         "x_{open",
	"_^":              "_^",
	"^2":              "^2",
	"a<b_{<i>&}":      "a&lt;b<sub>&lt;i&gt;&amp;</sub>",
}

func TestHTML(t *testing.T) {
	for text, want := range cases {
		if got := markup.HTML(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range cases {
		f.Add(text)
	}
	lettersAndDigits := func(text string) string {
		return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "")
	}
	tags := strings.NewReplacer("<sub>", "", "</sub>", "", "<sup>", "", "</sup>", "")
	f.Fuzz(func(t *testing.T, text string) {
		label := markup.Parse(text)
		for i, r := range label {
			if r.Text == "" || !utf8.ValidString(r.Text) || i > 0 && label[i-1].Level == r.Level {
				t.Fatalf("run %d of %+v is empty, invalid or not merged", i, label)
			}
		}
		bare := tags.Replace(label.HTML())
		if strings.ContainsAny(bare, `<>"'`) {
			t.Fatalf("%q is not escaped", bare)
		}
		if got, want := lettersAndDigits(html.UnescapeString(bare)), lettersAndDigits(text); got != want {
			t.Fatalf("the label keeps %q of %q", got, want)
		}
		var words []markup.Label
		for _, word := range label.Split(" ") {
			words = append(words, markup.Parse(" "), word)
		}
		if got := markup.Join(words[1:]...).HTML(); got != label.HTML() {
			t.Fatalf("split and joined, %q becomes %q", label.HTML(), got)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	text := strings.Repeat("a_b_", 1e4)
	for b.Loop() {
		markup.Parse(text)
	}
}
