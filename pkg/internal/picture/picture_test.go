package picture

import (
	"bytes"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"example.org/itinera/pkg/internal/rng"
)

// Cut into rows×cols pieces, each pixel falls into cells with nothing over.
func TestAverageIsTheMeanOverEachCell(t *testing.T) {
	source := rng.New(1)
	for range 50 {
		height, width, rows, cols := 1+source.IntN(9), 1+source.IntN(9), 1+source.IntN(9), 1+source.IntN(9)
		shade := func(row, col int) float64 { return math.Abs(math.Sin(float64(7*row + col*col))) }
		want := make([]float64, rows*cols)
		for y := range height * rows {
			for x := range width * cols {
				want[y/height*cols+x/width] += shade(2+y/rows, 1+x/cols) / float64(height*width)
			}
		}
		got, err := Average(t.Context(), shade, image.Rect(1, 2, 1+width, 2+height), rows, cols)
		if err != nil || !slices.EqualFunc(got.Cells, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Fatalf("got %v, %v; want %v", got, err, want)
		}
	}
}

// The most variance between the classes leaves the least within them.
func TestOtsuLeavesTheLeastVarianceWithinClasses(t *testing.T) {
	source := rng.New(2)
	for range 50 {
		values := make([]float64, 20)
		for i := range values {
			values[i] = math.Pow(source.Uniform(0, 1), 3)
		}
		threshold := Otsu(values)
		slices.Sort(values)
		within := func(k int) float64 {
			return float64(k)*stat.Moment(2, values[:k], nil) + float64(len(values)-k)*stat.Moment(2, values[k:], nil)
		}
		got, _ := slices.BinarySearch(values, threshold)
		for k := 1; k < len(values); k++ {
			if within(k) < within(got)-1e-12 {
				t.Fatalf("%v is cut after %d, but %d is better", values, got, k)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	names, _ := filepath.Glob("../../pattern/testdata/letters/*") // the pattern is well formed
	for _, name := range append(names, "../../pattern/testdata/animated.gif") {
		content, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		format := formatOf(content)
		if format == nil {
			return
		}
		exif, _ := format.inspect(content)
		if tags, _ := readIFD(exif); tags.orientation < 0 || tags.orientation > 8 {
			t.Fatalf("got %+v", tags)
		}
		if config, err := format.config(bytes.NewReader(content)); err != nil || config.Width*config.Height > 1<<16 {
			return // a large picture would only slow the search
		}
		p, err := Decode(t.Context(), content)
		if err != nil {
			return
		}
		levels, err := Average(t.Context(), p.EvenLight(p.Shade()), image.Rect(0, 0, p.Cols, p.Rows), 3, 2)
		if err != nil || !(slices.Min(levels.Cells) > -1e-9 && slices.Max(levels.Cells) < 1+1e-9) {
			t.Fatalf("got %v, %v", levels, err)
		}
	})
}
