package scene

import (
	"bytes"
	"errors"
	"flag"
	"image/color"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"example.org/itinera/pkg/internal/typeface"
)

var testPage = &Page{Font: typeface.Default(), tickSize: 8}

// TestMain fixes the seed of the property tests, unless -rapid.seed gives another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

func plotOf(t *testing.T, layers ...Layer) *Panel {
	t.Helper()
	p := &Panel{}
	err := p.SetAxes(Axis{}, Axis{}, "Y2", Axis{})
	for _, s := range layers {
		err = errors.Join(err, p.Add(s))
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func settled(a Axis, values ...float64) *Scale {
	s, err := newScale("X", a)
	if err != nil {
		panic(err)
	}
	s.include(values...)
	s.settle(0)
	return s
}

func tickTexts(ticks []Tick) (texts []string) {
	for _, t := range ticks {
		if t.Label != nil {
			texts = append(texts, t.Label.HTML())
		}
	}
	return texts
}

func TestTicks(t *testing.T) {
	for want, s := range map[string]*Scale{
		"0.87050 0.87055 0.87060 0.87065 0.87070": settled(Axis{}, 0.8705, 0.87072),
		"−3 −2 −1 0 1":                            settled(Axis{}, -3.3, 1.3),
		"1 2 3":                                   settled(Axis{}, 1, 2, 3),
		"−4×10<sup>−5</sup> −2×10<sup>−5</sup> 0":         settled(Axis{}, -5e-5, 1e-5),
		"10<sup>−5</sup> 10<sup>−4</sup> 10<sup>−3</sup>": settled(Axis{Log: true}, 1e-5, 2e-3),
		"0.1 1 10 100": settled(Axis{Log: true}, -1, 0, 0.1, 300),
		"2 5 10 20":    settled(Axis{Log: true}, 1.5, 30),
		"0.5 7":        settled(Axis{Ticks: []float64{0.5, 7, 99}}, 0, 10),
	} {
		if got := strings.Join(tickTexts(s.ticks(ruler{Page: testPage, length: 200, horizontal: true})), " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTicksAreDistinctAndApart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unit := math.Pow(10, rapid.Float64Range(-30, 30).Draw(t, "magnitude"))
		lo := unit * rapid.Float64Range(-1, 1).Draw(t, "start")
		hi := lo + unit*math.Pow(10, rapid.Float64Range(-9, 3).Draw(t, "span"))
		r := ruler{Page: testPage, length: rapid.Float64Range(250, 460).Draw(t, "length"), horizontal: rapid.Bool().Draw(t, "horizontal")}
		ticks := settled(Axis{Log: lo > 0 && rapid.Bool().Draw(t, "log")}, lo, hi).ticks(r)
		ticks = slices.DeleteFunc(ticks, func(t Tick) bool { return t.Label == nil })
		if texts := tickTexts(ticks); len(texts) < 2 || len(slices.Compact(slices.Clone(texts))) != len(texts) || !r.fits(ticks, 0) {
			t.Fatalf("[%v, %v] has the ticks %q", lo, hi, texts)
		}
	})
}

func TestClipCurve(t *testing.T) {
	got := clipCurve([]Vec{{-1, 0.5}, {0.5, 0.5}, {0.5, 1.5}, {2, 2}, {math.NaN()}, {0.25, 0.25}, {math.NaN()}, {-1, -1}, {3, 3}})
	want := [][]Vec{{{0, 0.5}, {0.5, 0.5}, {0.5, 1}}, {{0.25, 0.25}}, {{0, 0}, {1, 1}}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestClipPolygon(t *testing.T) {
	// The half plane x + y ≤ 1.5 leaves all of the square but a corner of area 1/8.
	polygon, area := clipPolygon([]Vec{{-5, -5}, {6.5, -5}, {-5, 6.5}}), 0.0
	for i, a := range polygon {
		b := polygon[(i+1)%len(polygon)]
		area += (a[0]*b[1] - a[1]*b[0]) / 2
	}
	if math.Abs(area-0.875) > 1e-12 {
		t.Errorf("the area is %v, want 0.875", area)
	}
}

func TestSimplifyStaysWithinTolerance(t *testing.T) {
	const tolerance = 1e-3
	circle := make([]Vec, 5000)
	for i := range circle {
		circle[i][0], circle[i][1] = math.Sincos(2 * math.Pi * float64(i) / 4999)
	}
	kept := simplify(circle, tolerance, 5000)
	for i := 1; i < len(kept); i++ {
		middle := kept[i-1].toward(kept[i], 0.5)
		if sag := 1 - math.Hypot(middle[0], middle[1]); sag > tolerance {
			t.Fatalf("a chord is %v from the circle", sag)
		}
	}
	if len(kept) > 150 || kept[len(kept)-1] != circle[4999] {
		t.Errorf("%d points are kept, ending at %v", len(kept), kept[len(kept)-1])
	}
}

func TestReductionKeepsLonePoints(t *testing.T) {
	flat := make([]Vec, 100000)
	for i := range flat {
		flat[i] = Vec{float64(i) / 1e5, 0.505}
	}
	flat[31415][1], flat[31416][1] = 0.905, 0.105
	if kept := envelope(flat); len(kept) > 4*2048 || !slices.Contains(kept, flat[31415]) || !slices.Contains(kept, flat[31416]) {
		t.Errorf("the envelope has %d points, or lost a spike", len(kept))
	}
	if kept := Sample(flat, 100, false); len(kept) > 100 || !slices.Contains(kept, 31415) || !slices.Contains(kept, 31416) {
		t.Errorf("the sample is %v, want at most 100 with both spikes", kept)
	}
	cover := Mark{Shape: Symbols, Pieces: [][]Vec{flat}}.Cover(100, 100)
	if count := bytes.Count(cover.Pix, []byte{0xff}); count != 102 || cover.AlphaAt(31, 9).A == 0 {
		t.Errorf("%d pixels are covered, want a row and two more", count)
	}
}

func TestANameKeepsItsColourAcrossPanels(t *testing.T) {
	sc := New([]*Panel{
		plotOf(t, Layer{Kind: Line, Name: "a"}, Layer{Kind: Line, Name: "b"}, Layer{Kind: Line, Name: "c", Color: blue}),
		plotOf(t, Layer{Kind: Band, Name: "b"}, Layer{Kind: Line, Name: "d"}, Layer{Kind: Line, Name: "a"}),
	}, Format{})
	var got []Color
	for _, s := range slices.Concat(sc.Panels[0].Layers, sc.Panels[1].Layers) {
		got = append(got, s.Color)
	}
	if diff := cmp.Diff([]Color{orange, green, blue, green, red, orange}, got); diff != "" {
		t.Error(diff)
	}
}

func TestOnlyEqualColorBarsAreShared(t *testing.T) {
	upTo := func(most float64) *Panel {
		return plotOf(t, Layer{Kind: Heatmap, X: []float64{0, 1}, Y: []float64{0, 0}, Z: []float64{0, most}})
	}
	sc := New([]*Panel{upTo(1), upTo(1), upTo(1), upTo(1), upTo(2)}, Format{})
	for i, want := range []bool{false, false, true, true, true} {
		if got := !sc.Panels[i].SharesBars; got != want {
			t.Errorf("panel %d has a colour bar: %v", i, got)
		}
	}
}

func TestLinesOfAPlotShareAWidth(t *testing.T) {
	zigzag := slices.Repeat([]float64{0, 1}, 500)
	p := plotOf(t, Layer{Kind: Line, Y: []float64{0, 1}}, Layer{Kind: Line, Y: zigzag}, Layer{Kind: Line, Y: zigzag, Width: 3})
	if New([]*Panel{p}, Format{}); p.Layers[0].Width != p.Layers[1].Width || p.Layers[2].Width != 3 {
		t.Errorf("the widths are %v, %v and %v", p.Layers[0].Width, p.Layers[1].Width, p.Layers[2].Width)
	}
}

func TestCategoriesHaveColoursOfTheirOwn(t *testing.T) {
	seen := map[color.NRGBA]bool{}
	for i := range 64 {
		seen[Category(i)] = true
	}
	if len(seen) != 64 {
		t.Errorf("64 categories have %d colours", len(seen))
	}
}

func TestCoverHasThePolygonsArea(t *testing.T) {
	// The outline adds up to a pixel along the two slanting sides.
	cover := Mark{Shape: Fill, Pieces: [][]Vec{{{0, 0}, {1, 0}, {0.3, 1}}}}.Cover(1000, 1000)
	if count := bytes.Count(cover.Pix, []byte{0xff}); count < 500000 || count > 502000 || cover.AlphaAt(10, 10).A != 0 {
		t.Errorf("a triangle covers %d of a million pixels", count)
	}
}

func TestRegionLabelIsInside(t *testing.T) {
	// The centroid of this U lies outside it, and its right arm is the widest part.
	p := plotOf(t, Layer{Kind: Region, Text: "A", X: []float64{0, 10, 10, 7, 7, 1, 1, 0}, Y: []float64{0, 0, 10, 10, 1, 1, 10, 10}})
	pg, err := New([]*Panel{p}, Format{Font: typeface.Default()}).LayOut()
	if err != nil {
		t.Fatal(err)
	}
	if at := pg.Cells[0].Data[1].Notes[0].At; math.Abs(at[0]-p.X.Fraction(8.5)) > 0.03 {
		t.Errorf("the label stands at %v", at)
	}
}
