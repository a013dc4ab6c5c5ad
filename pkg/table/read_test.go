package table_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/table"
)

func read(text string) (table.Table, error) { return table.Read(strings.NewReader(text)) }

// sameBits counts every NaN as the same, and tells 0 from -0.
func sameBits(a, b *mat.Dense) bool {
	return a.RawMatrix().Cols == b.RawMatrix().Cols && slices.EqualFunc(mat.DenseCopyOf(a).RawMatrix().Data, mat.DenseCopyOf(b).RawMatrix().Data,
		func(x, y float64) bool {
			return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
		})
}

func wide(text string, big bool) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if big {
			unit = unit<<8 | unit>>8
		}
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

// savedForms all hold the same numbers. names are joined by "|", and warning is
// part of the one that is expected.
var savedForms = map[string]struct{ text, names, warning string }{
	"clean":               {"x,y\n1.5,-2\n0.25,3000\n", "x|y", ""},
	"no header or end":    {"1.5,-2\n0.25,3000", "", ""},
	"Excel UTF-8":         {"\ufeffx,y\r\n1.5,-2\r\n0.25,3000\r\n,\r\n,\r\n", "x|y", ""},
	"mark on a number":    {"\ufeff1.5,-2\n\ufeff0.25,3000\n", "", ""},
	"Excel Unicode text":  {wide("\ufeffζ\tη\r\n1,5\t-2\r\n0,25\t3000\r\n", false), "ζ|η", ""},
	"UTF-16 big-endian":   {wide("\ufeffx y\n1.5 -2\n.25 3e3\n", true), "x|y", ""},
	"UTF-16 with no mark": {wide("x,y\n1.5,-2\n0.25,3000\n", false), "x|y", ""},
	"Windows-1252":        {"\xb5m,y\n1.5,-2\n0.25,3000\n", "µm|y", "Windows-1252"},
	"old Mac":             {"x,y\r1.5,-2\r0.25,3000\r", "x|y", ""},
	"Python on Windows":   {"x,y\r\r\n1.5,-2\r\r\n0.25,3000\r\r\n\x1a", "x|y", ""},
	"decimal commas":      {"x, in m;y\n1,5;-2\n0,25;3,00E+03\n", "x, in m|y", ""},
	"commas and spaces":   {"1,5 -2\n0,25 3000\n", "", ""},
	"quoted commas":       {"\"1,5\",-2\n\"0,25\",3000\n", "", ""},
	"all quoted":          {`"x ""a""", "y"` + "\n" + `"1.5", "-2"` + "\n" + `"0.25"," 3000 "`, `x "a"|y`, ""},
	"wrapped name":        {"\"x\n(m)\",y\n1.5,-2\n0.25,3000\n", "x\n(m)|y", ""},
	"separator line":      {"sep=|\nx|y\n1,5|-2\n0,25|3000\n", "x|y", ""},
	"starts at B2":        {",,,\n,x,y,\n,1.5,-2,\n,0.25,3000,\n", "x|y", ""},
	"trailing separator":  {"x,y\n1.5,-2,\n0.25,3000\n", "x|y", ""},
	"padded title":        {"Run 5,\n,\nx,y\n1.5,-2\n0.25,3000\n", "x|y", "line 1 is skipped"},
	"title, no header":    {"Orbit,\n1.5,-2\n0.25,3000\n", "", "line 1 is skipped"},
	"title with numbers":  {"Map with a = 1.4 and b = 0.3\n1.5 -2\n0.25 3000\n", "", "line 1 is skipped"},
	"title with a quote":  {"The \"big run\nx,y\n1.5,-2\n0.25,3000\n", "x|y", "line 1 is skipped"},
	"instrument details":  {"Samples,2\nRate,0.5\n\nx,y\n1.5,-2\n0.25,3000\n", "x|y", "line 2 is skipped"},
	"units":               {"x,y\n(m),-\n1.5,-2\n0.25,3000\n", "x|y", "line 2 is skipped"},
	"bare units":          {"x,y\nmV,-\n1.5,-2\n0.25,3000\n", "x|y", "line 2 is skipped"},
	"two-word title":      {"My report\t\n\t\n1.5\t-2\n0.25\t3000\n", "", "line 1 is skipped"},
	"header or title":     {"x y\n\n1.5 -2\n0.25 3000\n", "x|y", "read as the header"},
	"spacer column":       {"x,,y\n1.5,,-2\n0.25,,3000\n", "x|y", "no name and no values"},
	"empty rows":          {"x,y\n\n1.5,-2\n  \n0.25,3000\n\n", "x|y", "first at line 4"},
	"comments":            {"% made \"today\nx,y\n1.5,-2 # first\n! 9,9\n// 8,8\n0.25,3000 % last\n# end", "x|y", ""},
	"savetxt":             {"# x y\n1.500000000000000000e+00 -2.000000000000000000e+00\n2.500000000000000000e-01 3.000000000000000000e+03\n", "x|y", ""},
	"savetxt with commas": {"# x y\n1.5,-2\n0.25,3000\n", "x|y", ""},
	"comment, no names":   {"# Source: here\n1.5 -2\n0.25 3000\n", "", ""},
	"commented-out row":   {"#7 8\n1.5 -2\n0.25 3000\n", "", ""},
	"MATLAB":              {"   1.5000000e+00\t  -2.0000000e+00\t\n   2.5000000e-01\t   3.0000000e+03\t\n", "", ""},
	"Fortran":             {"  0.15D+01 -.2d1\n  2.5Q-1  3000.\n", "", ""},
	"lined up by eye":     {"x\t\ty\n1.5\t\t-2\n0.250000000\t3000\n", "x|y", ""},
	"tabs, then spaces":   {"x  y\n1.5\t-2\n0.25   3000\n", "x|y", ""},
	"typeset":             {"１．５,−2\n2.5×10⁻¹,3 x 10^3\n", "", ""},
	"Mathematica":         {"+1.5\t–2\n2.5*^-1\t3*^3\n", "", ""},
	"names with digits":   {"2θ,I\n1.5,-2\n0.25,3000\n", "2θ|I", ""},
	"escaped names":       {"'=A1,'x'\n1.5,-2\n0.25,3000\n", "=A1|'x'", ""},
	"MATLAB's display":    {"x =\n\n  1.5  -2\n  0.25  3000\n", "", "line 1 is skipped"},
	"write.table":         {"\"y\"\n\"1.5\" -2\n\"0.25\" 3000\n", "|y", "column 1 has no name"},
	"pandas index":        {",y\n1.5,-2\n0.25,3000\n", "|y", "column 1 has no name"},
}

func TestSavedFormsReadAlike(t *testing.T) {
	want := mat.NewDense(2, 2, []float64{1.5, -2, 0.25, 3000})
	for name, form := range savedForms {
		got, err := read(form.text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		warnings := strings.Join(got.Warnings, "\n")
		if !sameBits(got.Values, want) || strings.Join(got.Names, "|") != form.names ||
			!strings.Contains(warnings, form.warning) || (form.warning == "") != (warnings == "") {
			t.Errorf("%s: got %q, %v, warnings %q", name, got.Names, got.Values.RawMatrix().Data, warnings)
		}
	}
}

func TestEdgeCases(t *testing.T) {
	for text, want := range map[string]struct {
		cols    int
		values  []float64
		warning string
	}{
		"x\n0,5\n1\n0,05\n":               {1, []float64{0.5, 1, 0.05}, ""},
		"2\n-0,5\n":                       {1, []float64{2, -0.5}, ""},
		"sep=;\nx\n1,5\n2,25\n":           {1, []float64{1.5, 2.25}, ""},
		"x,y\n1,05\n2,25\n":               {2, []float64{1, 5, 2, 25}, "read as two numbers"},
		"x,y\n1,5\n2,25\n":                {2, []float64{1, 5, 2, 25}, ""},
		"1,234.5\n2,345.5\n":              {2, []float64{1, 234.5, 2, 345.5}, "if it is one"},
		"1 234,5\n2 345,5\n":              {2, []float64{1, 234.5, 2, 345.5}, "if it is one"},
		"n,x\n1,234.5\n":                  {2, []float64{1, 234.5}, ""},
		"1,234.5\n2,34.5\n":               {2, []float64{1, 234.5, 2, 34.5}, ""},
		"1,5\n2,25\n":                     {2, []float64{1, 5, 2, 25}, "read as two numbers"},
		"1.5\n###\n2.5\n":                 {1, []float64{1.5, 2.5}, "line 2 is skipped as a comment"},
		" 1.5 2\n#### 3\n":                {2, []float64{1.5, 2}, "line 2 is skipped as a comment"},
		"####\n1 2\n####\n### 5 6\n3 4\n": {2, []float64{1, 2, 3, 4}, ""},
		",0,1\n0,0.5,1.0\n1,1.5,2.0\n":    {3, []float64{0, 0.5, 1, 1, 1.5, 2}, "column 1 has no name"},
		"\t0\n0\t0.5\n":                   {2, []float64{0, 0.5}, "column 1 has no name"},
		",0,1\n,0,2\n":                    {2, []float64{0, 1, 0, 2}, ""},
		"0,1\n0.0,0.0\n1.0,0.3\n":         {2, []float64{0, 1, 0, 0, 1, 0.3}, "as pandas does"},
		"0 1\n1 0.5\n":                    {2, []float64{0, 1, 1, 0.5}, ""},
		"1,234;5\n":                       {2, []float64{1.234, 5}, ""},
		"1.234;5\n":                       {2, []float64{1.234, 5}, "parts thousands"},
		"1,234\t0,5\n":                    {2, []float64{1.234, 0.5}, ""},
		"0,1,2\n.5,.25,1.5\n":             {3, []float64{0, 1, 2, 0.5, 0.25, 1.5}, "as pandas does"},
		"0.1234-100 -0.5+300 5e-324\n":    {3, []float64{0.1234e-100, -0.5e300, 5e-324}, ""},
		"nan,-Infinity,-nan(ind),+inf":    {4, []float64{math.NaN(), math.Inf(-1), math.NaN(), math.Inf(1)}, ""},
	} {
		got, err := read(text)
		warnings := strings.Join(got.Warnings, "\n")
		if err != nil || !sameBits(got.Values, mat.NewDense(len(want.values)/want.cols, want.cols, want.values)) ||
			!strings.Contains(warnings, want.warning) || (want.warning == "") != (warnings == "") {
			t.Errorf("%q: got %v, %q, %v", text, got.Values, warnings, err)
		}
	}
}

var brokenFiles = map[string]string{
	"":                                       "no numbers",
	"# only this\n":                          "no numbers",
	"x,y\n":                                  "down to line 1",
	"x,y\n1,2\n3\n":                          "1 in line 3, but 2 in line 2",
	"1,2\n3\n4,5\n":                          "1 in line 2, but 2 in line 1",
	"3\n1,2\n3,4\n5,6\n":                     "2 in line 2, but 1 in line 1",
	"x\nabout 1.5\n3\n":                      "line 2, column 1",
	"day,x\nMon,about 1.5\nTue,2\nWed,3\n":   "line 2, column 2",
	"day,x\n2024-01-02,high\n2024-01-03,2\n": "line 2, column 2",
	"day,who\n2024-01-02,us\n":               "no column holds numbers",
	"1.2.3\n4\n":                             "line 1, column 1",
	"1.5,abc\n3,4\n":                         "line 1, column 2",
	"x,y\n1O,2O\n3,4\n":                      "line 2, column 1",
	"t,0.1,0.2\n1,2,3\n":                     "begin it with #",
	"\"x\" \"y\"\n1 0.5 2\n":                 "line 1 has 2 names, but line 2 has 3 values",
	"x,y\n1,5,2,5\n":                         "line 1 has 2 names, but line 2 has 4 values",
	"x,y\n\n1,5,2,5\n":                       "line 1 has 2 names, but line 3 has 4 values",
	"x\n1,5\n2,25\n":                         "line 2: \"1,5\" is one number with a decimal comma, or two",
	"x\ty\n1,234\t5\n":                       "line 2, column 1: the comma",
	"1,5;2\n3;4.5\n":                         "line 2, column 2",
	"1 2\n1.0E+00-2.0E+00\n":                 "run together",
	" 1.0e+03 *\n\n 1.5 2.5 3.5\n":           "line 1",
	"1.0e+03 *\n\n1 2 3 4 5 6\n":             "writematrix",
	"1,2\n3,1e999\n":                         "line 2, column 2: \"1e999\" is too large",
	"1,2\n0x10,1_0\n":                        "line 2, column 1",
	"1,2\n3,5 %\n":                           "line 2, column 2",
	"1,2\n3,\"4\n5,6\n":                      "line 2, column 2: \"\\\"4\" is not a number; a quote is not closed",
	"\"a\nb\",y\n1,2\n3,x\n":                 "line 4, column 2",
	"1,2\n3,4\n\x00\x00\x00":                 "line 3 has a NUL byte",
	"\xff\xfe1\x002":                         "cut short",
	"PK\x03\x04":                             ".xlsx",
	"\x93NUMPY\x01\x00":                      "cut short",
}

func TestBrokenFilesGetTheLineAndTheCause(t *testing.T) {
	for text, want := range brokenFiles {
		if got, err := read(text); err == nil || !strings.HasPrefix(err.Error(), "table: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, %v; want an error with %q", text, got, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	name := filepath.Join(t.TempDir(), "huge.csv")
	if err := os.WriteFile(name, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(name, 1<<30+1); err != nil { // sparse
		t.Fatal(err)
	}
	if _, err := table.ReadFile(name); err == nil || !strings.Contains(err.Error(), "huge.csv: the file is past the limit") {
		t.Errorf("a large file: got %v", err)
	}
	if _, err := read(strings.Repeat("1;", 1<<20+5)); err == nil || !strings.Contains(err.Error(), "columns") {
		t.Errorf("a long row: got %v", err)
	}
}

func TestColumn(t *testing.T) {
	tab := table.Table{Names: []string{"t", "T", "e\u0301", "x", "x"}, Values: mat.NewDense(1, 5, []float64{1, 2, 3, 4, 5})}
	for name, want := range map[string]float64{"t": 1, "T": 2, "É": 3} {
		if got, err := tab.Column(name); err != nil || !slices.Equal(got, []float64{want}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
	for _, name := range []string{"x", "y"} {
		if _, err := tab.Column(name); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	text := "x,y\n" + strings.Repeat("0.6313544770895047,-0.18940634312685142\n", 100_000)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, err := read(text); err != nil {
			b.Fatal(err)
		}
	}
}
