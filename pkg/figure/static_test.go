package figure_test

import (
	"bytes"
	"encoding/xml"
	"image"
	"image/png"
	"math"
	"testing"

	"example.org/itinera/pkg/figure"
)

var formats = map[string]func(figure.Figure) ([]byte, error){
	"png": figure.Figure.PNG,
	"svg": figure.Figure.SVG,
	"pdf": figure.Figure.PDF,
	"csv": figure.Figure.CSV,
	"html": func(f figure.Figure) ([]byte, error) {
		fragment, _, err := f.HTML()
		return []byte(fragment), err
	},
}

func render(t testing.TB, f figure.Figure, format string) []byte {
	t.Helper()
	content, err := formats[format](f)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestOutputIsRepeatableAndLight(t *testing.T) {
	limits := map[string]int{"png": 120 << 10, "html": 400 << 10, "svg": 1 << 20, "pdf": 500 << 10}
	figures := gallery()
	if testing.Short() {
		figures = figures[:1]
	}
	for _, f := range figures {
		for format := range formats {
			t.Run(f.Name+"."+format, func(t *testing.T) {
				content := render(t, f, format)
				keep(t, f.Name+"."+format, content)
				if !bytes.Equal(content, render(t, f, format)) {
					t.Error("a second drawing differs from the first")
				}
				if limit, limited := limits[format]; limited && len(content) > limit {
					t.Errorf("it takes %d bytes, more than %d", len(content), limit)
				}
			})
		}
	}
}

func decodePNG(t *testing.T, content []byte) image.Image {
	t.Helper()
	picture, err := png.Decode(bytes.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

// difference returns the largest difference between two pictures' mean colours
// over blocks of 40 pixels, from 0 to 1.
func difference(a, b image.Image) float64 {
	const side = 40
	worst := 0.0
	for top := 0; top+side <= a.Bounds().Dy(); top += side {
		for left := 0; left+side <= a.Bounds().Dx(); left += side {
			var red, blue float64
			for i := range side * side {
				r0, _, b0, _ := a.At(left+i%side, top+i/side).RGBA()
				r1, _, b1, _ := b.At(left+i%side, top+i/side).RGBA()
				red, blue = red+float64(r0)-float64(r1), blue+float64(b0)-float64(b1)
			}
			worst = max(worst, max(math.Abs(red), math.Abs(blue))/(side*side*0xffff))
		}
	}
	return worst
}

func TestPDFLooksLikeThePNG(t *testing.T) {
	if testing.Short() {
		t.Skip("rendering PDF files is slow")
	}
	// These have Greek text, translucent shades, and a rasterised layer.
	for _, f := range []figure.Figure{curvesFigure(), mapsFigure(), scalesFigure(), denseSpaceFigure()} {
		pdf := render(t, f, "pdf")
		if bytes.Contains(pdf, []byte("Date")) {
			t.Errorf("%s: the PDF holds a date", f.Name)
		}
		if d := difference(decodePNG(t, render(t, f, "png")), pdfPicture(t, f)); d > 0.06 {
			t.Errorf("%s: the PDF differs from the PNG by %.3f", f.Name, d)
		}
	}
}

func TestPDFWithEqualImagesIsRepeatable(t *testing.T) {
	var f figure.Figure
	for i := range 4 {
		x, y := henon(3100 + 500*i)
		f.Panels = append(f.Panels, figure.Plot{Aspect: 0.1, Layers: []figure.Layer{figure.Points{X: x, Y: y}}})
	}
	first := render(t, f, "pdf")
	for range 3 {
		if !bytes.Equal(first, render(t, f, "pdf")) {
			t.Fatal("two drawings differ")
		}
	}
}

func TestDataIsDrawnWhereItBelongs(t *testing.T) {
	bare := figure.Axis{Min: 0, Max: 10, Hidden: true}
	cloudX, cloudY := sample(4000, 7, 9, func(float64) float64 { return 1 })
	picture := decodePNG(t, render(t, panelOf(figure.Plot{X: bare, Y: bare, Layers: []figure.Layer{
		figure.Line{X: []float64{0, 4, 5, 6, 10}, Y: []float64{5, 5, nan, 5, 5}, Width: 20, Color: figure.Blue},
		figure.Region{X: []float64{7, 9, 8}, Y: []float64{4, 4, 7}}, // it goes under the line
		figure.Points{X: cloudX, Y: cloudY, Size: 20, Color: figure.Red},
		figure.Heatmap{X: []float64{1, 2, 3}, Y: []float64{9, 9, 9}, Z: []float64{0, inf, 1}, Scale: figure.Axis{Hidden: true}},
	}}), "png"))
	for at, want := range map[[2]float64]uint32{
		{2, 5}: 0x0072b2, {5, 5}: 0xffffff, {8, 5}: 0x0072b2, // the line and its gap
		{8, 1}: 0xd55e00, {8, 9}: 0xffffff, // the cloud, the right way up
		{1, 9}: 0x440154, {2, 9}: 0xffffff, {3, 9}: 0xfde725, // the ends of the colour map, and a gap
	} {
		// The data area fills the picture but for a thin border.
		w, h := float64(picture.Bounds().Dx()), float64(picture.Bounds().Dy())
		r, g, b, _ := picture.At(int(12+at[0]/10*(w-24)), int(h-12-at[1]/10*(h-34))).RGBA()
		if got := r>>8<<16 | g>>8<<8 | b>>8; got != want {
			t.Errorf("at %v the colour is %06x, want %06x", at, got, want)
		}
	}
}

func TestSVGIsWellFormed(t *testing.T) {
	f := mapsFigure()
	f.Panels = append(f.Panels, figure.Plot{Title: `</svg> & "`, Layers: []figure.Layer{figure.Line{}}})
	var document struct{ XMLName xml.Name }
	svg := render(t, f, "svg")
	if err := xml.Unmarshal(svg, &document); err != nil || bytes.Count(svg, []byte("data:image/png;")) != 3 {
		t.Errorf("want XML with three heat maps; error %v", err)
	}
}

func benchmarkFormats(b *testing.B, f figure.Figure) {
	for format := range formats {
		b.Run(format, func(b *testing.B) {
			var content []byte
			for b.Loop() {
				content = render(b, f, format)
			}
			b.ReportMetric(float64(len(content))/1000, "kB")
		})
	}
}

func BenchmarkFormats(b *testing.B) {
	x, y := henon(1e6)
	b.Run("curves", func(b *testing.B) { benchmarkFormats(b, curvesFigure()) })
	b.Run("million", func(b *testing.B) { benchmarkFormats(b, plotOf(figure.Points{X: x, Y: y})) })
	b.Run("plane", func(b *testing.B) { benchmarkFormats(b, planeFigure(1000)) })
}
