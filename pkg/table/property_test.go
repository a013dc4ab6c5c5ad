package table_test

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/npy"
	"example.org/itinera/pkg/internal/rng"
	"example.org/itinera/pkg/table"
)

func pick[T any](source *rng.Source, choices ...T) T { return choices[source.IntN(len(choices))] }

func anyFloat(source *rng.Source) float64 {
	return pick(source, math.Float64frombits(source.Uint64()), source.Uniform(-2, 2), float64(source.IntN(2000)-20),
		pick(source, 0, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1), 5e-324, math.MaxFloat64, 1e22))
}

func checkRoundTrip(t *testing.T, want table.Table) {
	t.Helper()
	var text strings.Builder
	if err := want.WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	got, err := read(text.String())
	if err != nil || !slices.Equal(got.Names, want.Names) || !sameBits(got.Values, want.Values) {
		t.Fatalf("%q, written as %q, came back as %q, %v, %v", want.Names, text.String(), got.Names, got.Values, err)
	}
}

func TestAnyTableSurvivesARoundTrip(t *testing.T) {
	source := rng.New(2)
	for range 3000 {
		want := table.Table{Values: mat.NewDense(1+source.IntN(3), 1+source.IntN(3), nil)}
		want.Values.Apply(func(int, int, float64) float64 { return anyFloat(&source) }, want.Values)
		for range pick(&source, 0, want.Values.RawMatrix().Cols, want.Values.RawMatrix().Cols) {
			name := ""
			for range pick(&source, 1, 1, 2, 4) {
				name += pick(&source, "", "x", "ζ", "=", "-", "'", `"`, ",", ";", " ", "\t", "\n", "\r", "#", "%", "1", "0.5", "NaN", "NA", "(m)", "sep=", "</script>", "\ufeff")
			}
			want.Names = append(want.Names, name)
		}
		checkRoundTrip(t, want)
	}
}

// Any mix of habits must give the clean result, one missing cell a NaN, and one
// spoilt cell an error.
func TestHabitsCombine(t *testing.T) {
	source := rng.New(3)
	for range 2000 {
		rows, cols := 2+source.IntN(3), 2+source.IntN(3)
		want := mat.NewDense(rows, cols, nil)
		want.Apply(func(int, int, float64) float64 { return source.Uniform(-50, 50) }, want)
		separator, quote := pick(&source, ",", ", ", ";", "; ", "\t", " ", "   "), pick(&source, "", "", `"`)
		mark := pick(&source, ".", ",")
		if separator[0] == ',' && quote == "" {
			mark = "."
		}
		spell := strings.NewReplacer(".", mark, "e", pick(&source, "e", "E", "D"), "-", pick(&source, "-", "−"))
		format, end, tail := pick[byte](&source, 'e', 'f'), pick(&source, "\n", "\r\n", "\r"), pick(&source, "", "", separator)
		top := pick(&source, "", "\ufeff") + pick(&source, "", "# run: 1"+end, "An orbit of the second map"+end+end)
		var names []string
		if source.IntN(2) == 0 {
			names = []string{"t", "x1", "ζ", "y_2"}[:cols]
			top += quote + strings.Join(names, quote+separator+quote) + quote + tail + end
		}
		cells := make([]string, rows*cols)
		for k, v := range want.RawMatrix().Data {
			cells[k] = spell.Replace(strconv.FormatFloat(v, format, -1, 64))
		}
		gap, encode := pick(&source, "", "", end, "% note: none"+end), source.IntN(4)
		save := func() string {
			text := top
			for row := range slices.Chunk(cells, cols) {
				text += quote + strings.Join(row, quote+separator+quote) + quote + tail + end + gap
			}
			if encode < 2 {
				return wide(text, encode == 0)
			}
			return text
		}
		if got, err := read(save()); err != nil || !slices.Equal(got.Names, names) || !sameBits(got.Values, want) {
			t.Fatalf("%q: got %v, %v", save(), got, err)
		}
		k := source.IntN(len(cells))
		cells[k] = pick(&source, "n/a", "#N/A", "****", "NA")
		if separator[0] != ' ' && source.IntN(2) == 0 {
			cells[k] = ""
		}
		want.RawMatrix().Data[k] = math.NaN()
		if got, err := read(save()); err != nil || !slices.Equal(got.Names, names) || !sameBits(got.Values, want) ||
			!strings.Contains(strings.Join(got.Warnings, ""), "1 missing value") {
			t.Fatalf("%q: got %v, %v", save(), got, err)
		}
		cells[k] = pick(&source, "1.2.3", "7x", "oops")
		isFooter := cells[k] == "oops" && k == len(cells)-cols
		if got, err := read(save()); (err == nil) != isFooter || isFooter && !strings.Contains(strings.Join(got.Warnings, ""), "footer") {
			t.Fatalf("%q: got %v, %v", save(), got, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, form := range savedForms {
		f.Add(form.text)
	}
	for _, file := range labFiles {
		f.Add(file.text)
	}
	for _, name := range binaryFixtures {
		f.Add(string(fixture(f, name)))
	}
	for text := range brokenFiles {
		f.Add(text)
	}
	f.Add(string(npy.Header("<f2", 2, 1)) + "\x00\x3c\x00\xc0")
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := read(text); err == nil {
			checkRoundTrip(t, got)
		}
	})
}
