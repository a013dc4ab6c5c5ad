package figure_test

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/table"
)

func readBack(t *testing.T, f figure.Figure) table.Table {
	t.Helper()
	read, err := table.Read(bytes.NewReader(render(t, f, "csv")))
	if err != nil {
		t.Fatal(err)
	}
	return read
}

func TestCSVNamesItsColumns(t *testing.T) {
	f := figure.New(
		figure.Plot{Title: "plane", X: figure.Axis{Label: "k_r"}, Y: figure.Axis{Label: "gain, in\ndB"}, Layers: []figure.Layer{
			figure.Heatmap{X: []float64{0.1, 0.2}, Y: []float64{5}, Matrix: mat.NewDense(1, 2, []float64{1, 0}),
				Scale: figure.Axis{Label: "state", Names: []string{"fixed", "chaotic"}}},
		}},
		figure.Plot{X: figure.Axis{Label: "k_r"}, Y: figure.Axis{Label: "k_r"}, Layers: []figure.Layer{
			figure.Stack{Names: []string{"low", "high"}, X: []float64{2e6}, Y: [][]float64{{0.25}, {0.5}}},
		}},
	)
	want := `panel,series,k_r,"gain, in dB",state,state name,k_r (y),k_r lower,k_r upper
plane,state,0.1,5,1,chaotic,,,
plane,state,0.2,5,0,fixed,,,
2,low,2000000,,,,0.25,0,0.25
2,high,2000000,,,,0.5,0.25,0.75
`
	if diff := cmp.Diff(want, string(render(t, f, "csv"))); diff != "" {
		t.Error(diff)
	}
	read := readBack(t, f)
	if got := columnOf(t, read, "k_r"); !slices.Equal(got, []float64{0.1, 0.2, 2e6, 2e6}) {
		t.Errorf("k_r reads back as %v", got)
	}
	if got, _ := read.Labels("state name"); !slices.Equal(got, []string{"chaotic", "fixed", "", ""}) {
		t.Errorf("the categories read back as %q", got)
	}
}

func columnOf(t *testing.T, read table.Table, name string) []float64 {
	t.Helper()
	values, err := read.Column(name)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func TestGalleryReadsBack(t *testing.T) {
	for _, f := range []figure.Figure{curvesFigure(), scalesFigure(), spaceFigure(), patternsFigure()} {
		if rows, _ := readBack(t, f).Values.Dims(); rows != bytes.Count(render(t, f, "csv"), []byte("\n"))-1 {
			t.Errorf("%s reads back with %d rows", f.Name, rows)
		}
	}
}

func TestContourOfACone(t *testing.T) {
	x, y, z := sampleGrid(41, 41, func(x, y float64) float64 { return math.Hypot(x-21, y-21) })
	z[20*41+30] = nan // beside the node (31, 21), which breaks the larger circle
	read := readBack(t, plotOf(figure.Contour{X: x, Y: y, Z: z, Levels: []float64{5.5, 10.2}}))
	x, y, z = columnOf(t, read, "x"), columnOf(t, read, "y"), columnOf(t, read, "level")
	lengths := map[float64]float64{}
	for i := 1; i < len(x); i++ {
		if z[i] == z[i-1] {
			lengths[z[i]] += math.Hypot(x[i]-x[i-1], y[i]-y[i-1])
			if r := math.Hypot(x[i]-21, y[i]-21); math.Abs(r-z[i]) > 0.03 {
				t.Errorf("a point at level %v has the radius %v", z[i], r)
			}
		}
	}
	// The squares around the missing node take two units out of the larger circle.
	for radius, want := range map[float64]float64{5.5: 2 * math.Pi * 5.5, 10.2: 2*math.Pi*10.2 - 2} {
		if math.Abs(lengths[radius]-want) > 0.2 {
			t.Errorf("the circle of radius %v is %v long, want %v", radius, lengths[radius], want)
		}
	}
}

func TestMatrixIsUpright(t *testing.T) {
	f := figure.OfMatrix(mat.NewDense(2, 2, []float64{3, -1, 0, nan}))
	picture := decodePNG(t, render(t, f, "png"))
	// The ends and the middle of Moreland's map, and the paper.
	for at, want := range map[[2]float64][3]float64{
		{0.2, 0.1}: {180, 4, 38}, {0.7, 0.1}: {59, 76, 192}, {0.2, 0.8}: {221, 221, 221}, {0.7, 0.8}: {255, 255, 255},
	} {
		r, g, b, _ := picture.At(int(at[0]*float64(picture.Bounds().Dx())), int(at[1]*float64(picture.Bounds().Dy()))).RGBA()
		if got := [3]float64{float64(r >> 8), float64(g >> 8), float64(b >> 8)}; floats.Distance(got[:], want[:], 2) > 3 {
			t.Errorf("at %v the colour is %v, want %v", at, got, want)
		}
	}
}

func TestColumns(t *testing.T) {
	m := mat.NewDense(2, 2, []float64{1, 2, 3, 4})
	got := append(figure.ColumnLines(m, "u"), figure.ColumnPoints(m, 1, 0), figure.ColumnLine(m, -1, 1))
	want := []figure.Layer{
		figure.Line{Name: "u", Y: []float64{1, 3}}, figure.Line{Y: []float64{2, 4}},
		figure.Points{X: []float64{2, 4}, Y: []float64{1, 3}}, figure.Line{X: []float64{0, 1}, Y: []float64{2, 4}},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestHeatmapTakesAPalette(t *testing.T) {
	cells := figure.Heatmap{
		Matrix: mat.NewDense(1, 2, []float64{0, 1}), Scale: figure.Axis{Names: []string{"a", "b"}},
		Palette: []color.Color{color.NRGBA{R: 200, A: 255}, color.NRGBA{B: 255, A: 51}},
	}
	data, err := figure.New(figure.Plot{Layers: []figure.Layer{cells}}).PNG()
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	size := picture.Bounds().Size()
	for k, want := range []color.NRGBA{{200, 0, 0, 255}, {204, 204, 255, 255}} {
		if got := color.NRGBAModel.Convert(picture.At(size.X*(1+2*k)/4, size.Y/2)); got != want {
			t.Errorf("cell %d is %v, want %v", k, got, want)
		}
	}
	cells.Palette = cells.Palette[:1]
	if err := figure.New(figure.Plot{Layers: []figure.Layer{cells}}).Validate(); err == nil || !strings.Contains(err.Error(), "Palette") {
		t.Errorf("a short palette gave %v", err)
	}
}
