package figure_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/font/gofont/goregular"

	"example.org/itinera/internal/browser"
	"example.org/itinera/pkg/figure"
)

// poppler gives a PDF file to one of Poppler's programs.
func poppler(t *testing.T, pdf []byte, program string, arguments ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		browser.Missing(t, program+", from Poppler, is not on PATH")
	}
	var complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), program, arguments...)
	command.Stdin, command.Stderr = bytes.NewReader(pdf), &complaints
	out, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatal(err, complaints.String())
	}
	return string(out)
}

func pdfPicture(t *testing.T, f figure.Figure) image.Image {
	t.Helper()
	return decodePNG(t, []byte(poppler(t, render(t, f, "pdf"), "pdftoppm", "-r", "180", "-png", "-")))
}

func TestSaveForAJournal(t *testing.T) {
	dir, f := t.TempDir(), journalFigure()
	saved := func(extension string) []byte {
		name := filepath.Join(dir, "figure"+extension)
		if err := f.Save(name); err != nil {
			t.Fatal(err)
		}
		content, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		return content
	}
	png := saved(".PNG")
	_, density, _ := bytes.Cut(png, []byte("pHYs"))
	// 3.37 inches at 300 dots an inch, which are 11,811 a metre.
	if width := decodePNG(t, png).Bounds().Dx(); width != 1011 || binary.BigEndian.Uint32(density) != 11811 {
		t.Errorf("the PNG has %d pixels, at %d a metre", width, binary.BigEndian.Uint32(density))
	}
	if svg := string(saved(".svg")); !strings.Contains(svg, `width="242.64pt"`) || !strings.Contains(svg, `font-size="8" text-anchor="middle" fill="#000000">frequency f</text>`) {
		t.Error("the SVG has another width, or lacks its label as text of 8 points")
	}
	if !bytes.HasPrefix(saved(".csv"), []byte("panel,")) || !bytes.HasPrefix(saved(".html"), []byte("<!doctype")) {
		t.Error("the CSV file or the page begins wrongly")
	}
	for _, name := range []string{"figure.jpg", "figure", "none/figure.pdf"} {
		if err := f.Save(filepath.Join(dir, name)); err == nil || !strings.Contains(err.Error(), "figure: ") {
			t.Errorf("saving %s gave %v", name, err)
		}
	}
	pdf := saved(".pdf")
	if err := (figure.Figure{}).Save(filepath.Join(dir, "figure.pdf")); err == nil {
		t.Error("an empty figure was saved")
	}
	if kept, _ := os.ReadFile(filepath.Join(dir, "figure.pdf")); !bytes.Equal(kept, pdf) {
		t.Error("a failed save changed the file")
	}
	if info, text := poppler(t, pdf, "pdfinfo", "-"), poppler(t, pdf, "pdftotext", "-", "-"); !strings.Contains(info, " 242.64 x ") || !strings.Contains(text, "λ₁ (nats)") {
		t.Errorf("the PDF has another width, or lacks its label as text:\n%s%s", info, text)
	}
}

func TestFonts(t *testing.T) {
	dir := t.TempDir()
	f := panelOf(figure.Plot{Title: "orbit ⟨x⟩ 𝔸", Layers: []figure.Layer{figure.Line{}}})
	f.Font = filepath.Join(dir, "go.ttf")
	if err := os.WriteFile(f.Font, goregular.TTF, 0o600); err != nil {
		t.Fatal(err)
	}
	// The Go font lacks the brackets and the last letter, which DejaVu Sans has.
	if svg := render(t, f, "svg"); !bytes.Contains(svg, []byte(`font-family="'Go', 'DejaVu Sans', `)) {
		t.Error("the SVG does not name both fonts")
	}
	if text := poppler(t, render(t, f, "pdf"), "pdftotext", "-", "-"); !strings.Contains(text, "orbit ⟨x⟩") {
		t.Errorf("the PDF says %q", text)
	}
	if d := difference(decodePNG(t, render(t, f, "png")), pdfPicture(t, f)); d > 0.06 {
		t.Errorf("the PDF differs from the PNG by %.3f", d)
	}

	// Unicode has not assigned this character, so no font has it.
	f = panelOf(figure.Plot{Title: "\u0378", Layers: []figure.Layer{figure.Line{}}})
	if err := f.Save(filepath.Join(dir, "a.png")); err == nil || !strings.Contains(err.Error(), "U+0378") {
		t.Errorf("got %v, want an error that names the character", err)
	}
	if text := poppler(t, render(t, f, "pdf"), "pdftotext", "-", "-"); !strings.Contains(text, "no installed font has characters such as U+0378") {
		t.Errorf("the PDF says %q", text)
	}
}

// topOfInk returns the first row that has a pixel of the palette's blue.
func topOfInk(picture image.Image) int {
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if r, _, b, _ := picture.At(x, y).RGBA(); b > r+0x4000 {
				return y
			}
		}
	}
	return -1
}

func TestSharpPeakIsNotOvershot(t *testing.T) {
	peak := make([]float64, 9)
	peak[4] = 256
	f := panelOf(figure.Plot{Y: figure.Axis{Max: 400}, Layers: []figure.Layer{figure.Line{Y: peak, Width: 3}}})
	level := panelOf(figure.Plot{Y: figure.Axis{Max: 400}, Layers: []figure.Layer{figure.Line{Y: []float64{256, 256}, Width: 3}}})
	want := topOfInk(decodePNG(t, render(t, level, "png")))
	for form, picture := range map[string]image.Image{"PNG": decodePNG(t, render(t, f, "png")), "PDF": pdfPicture(t, f)} {
		if got := topOfInk(picture); got < want-1 || got > want+1 {
			t.Errorf("in the %s the peak reaches row %d, want %d", form, got, want)
		}
	}
	if !bytes.Contains(render(t, f, "svg"), []byte(`<svg stroke-linejoin="round"`)) {
		t.Error("the SVG has mitred joins")
	}
}

func jaggedBand(n int) figure.Band {
	random, band := rand.New(rand.NewPCG(1, 2)), figure.Band{}
	for range n {
		band.Lower, band.Upper = append(band.Lower, -random.Float64()), append(band.Upper, random.Float64())
	}
	return band
}

// denseLayers holds layers of n points that cross the plot at every step.
func denseLayers(n int) map[string]figure.Layer {
	x, y := henon(n)
	band := jaggedBand(n)
	return map[string]figure.Layer{
		"band": band, "line": figure.Line{X: x, Y: y}, "dotted": figure.Line{X: x, Y: y, Dash: figure.Dotted},
		"region": figure.Region{X: x, Y: y}, "bars": figure.Bars{Y: band.Upper}, "errors": figure.Points{X: x, Y: y, Err: band.Upper},
	}
}

func TestDenseLayersLookAlikeInPNGAndPDF(t *testing.T) {
	if testing.Short() {
		t.Skip("rendering PDF files is slow")
	}
	for _, n := range []int{800, 12000} {
		f := figure.Figure{Columns: 2}
		layers := denseLayers(n)
		for _, name := range slices.Sorted(maps.Keys(layers)) {
			f.Panels = append(f.Panels, figure.Plot{Title: name, Aspect: 0.4, Layers: []figure.Layer{layers[name]}})
		}
		png := render(t, f, "png")
		keep(t, fmt.Sprint("jagged", n, ".png"), png)
		keep(t, fmt.Sprint("jagged", n, ".pdf"), render(t, f, "pdf"))
		if d := difference(decodePNG(t, png), pdfPicture(t, f)); d > 0.25 {
			t.Errorf("with %d points the PDF differs from the PNG by %.3f", n, d)
		}
	}
}

func BenchmarkDense(b *testing.B) {
	for _, n := range []int{1e3, 1e4, 1e5, 1e6} {
		for name, layer := range denseLayers(n) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) { benchmarkFormats(b, plotOf(layer)) })
		}
	}
}
