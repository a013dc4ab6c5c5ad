package figure_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/pattern"
)

var nan, inf = math.NaN(), math.Inf(1)

func panelOf(p figure.Panel) figure.Figure { return figure.Figure{Panels: []figure.Panel{p}} }

func TestNames(t *testing.T) {
	for _, c := range []struct {
		figure     figure.Figure
		stem, text string
	}{
		{figure.Figure{Number: 3, Caption: "Orbit."}, "fig03", "Figure 3. Orbit."},
		{figure.Figure{Number: 12, Part: "b"}, "fig12b", "Figure 12(b)"},
		{figure.Figure{Name: "map", Caption: "Map."}, "map", "Map."},
		{figure.Figure{}, "figure", ""},
	} {
		if stem, text := c.figure.Stem(), c.figure.String(); stem != c.stem || text != c.text {
			t.Errorf("got %q and %q, want %q and %q", stem, text, c.stem, c.text)
		}
	}
}

func TestBadInputNamesTheField(t *testing.T) {
	one, two := []float64{1}, []float64{1, 2}
	line := []figure.Layer{figure.Line{Y: two}}
	good := []figure.Panel{figure.Plot{Layers: line}}
	withX := func(a figure.Axis) figure.Figure { return panelOf(figure.Plot{X: a, Layers: line}) }
	frames := pattern.Set{{Rows: 1, Cols: 1, Bits: []bool{true}}}
	scattered, _ := sample(3000, 0, 1, math.Sin)
	for want, f := range map[string]figure.Figure{
		"Panels is empty":                 {},
		"Panels[0] is nil":                {Panels: []figure.Panel{(*figure.Plot)(nil)}},
		"number of Panels is 65":          {Panels: make([]figure.Panel, 65)},
		"Number is -1":                    {Number: -1, Panels: good},
		`Part is "A"`:                     {Number: 1, Part: "A", Panels: good},
		"Part is set without":             {Part: "a", Panels: good},
		`Name is "../up"`:                 {Name: "../up", Panels: good},
		"Columns is -2":                   {Columns: -2, Panels: good},
		"Panels[0].Layers is empty":       plotOf(),
		"Layers[1] is nil":                plotOf(line[0], nil),
		"(Line): X has 1 values":          plotOf(figure.Line{X: one, Y: two}),
		"(Points): Err has 1":             plotOf(figure.Points{Y: two, Err: one}),
		"(Bars): Upper has 0":             plotOf(figure.Bars{Y: two, Lower: two}),
		"(Band): Upper has 1":             plotOf(figure.Band{Lower: two, Upper: one}),
		"(Region): X has 0":               plotOf(figure.Region{Y: two}),
		"Err is set together":             plotOf(figure.Line{Y: one, Err: one, Lower: one, Upper: one}),
		"Width is NaN":                    plotOf(figure.Line{Y: one, Width: nan}),
		"Size is -1":                      plotOf(figure.Points{Y: one, Size: -1}),
		"Dash is 9":                       plotOf(figure.HLine{Dash: 9}),
		"Side is 9":                       plotOf(figure.Text{Side: 9}),
		"Color is -1":                     plotOf(figure.Arrow{Color: -1}),
		"(Heatmap): Z has 1":              plotOf(figure.Heatmap{X: two, Y: two, Z: one}),
		"hold (1, 1) twice":               plotOf(figure.Heatmap{X: []float64{1, 1}, Y: []float64{1, 1}, Z: two}),
		"grid of 3000 by 3000":            plotOf(figure.Heatmap{X: scattered, Y: scattered, Z: scattered}),
		"Z holds 2":                       plotOf(figure.Heatmap{X: two, Y: two, Z: two, Scale: figure.Axis{Names: []string{"a", "b"}}}),
		"Width in inches is 240":          {Width: 240, Panels: good},
		"FontSize is NaN":                 {FontSize: nan, Panels: good},
		"DPI is -1":                       {DPI: -1, Panels: good},
		"Font cannot be read":             {Font: "figure.go", Panels: good},
		"Matrix is empty":                 figure.OfMatrix(nil),
		"X has 1 values and Matrix has 2": plotOf(figure.Heatmap{X: one, Matrix: mat.NewDense(1, 2, nil)}),
		"Matrix is set together":          plotOf(figure.Contour{Z: one, Matrix: mat.NewDense(1, 1, nil)}),
		"Levels[0] is NaN":                plotOf(figure.Contour{Levels: []float64{nan}}),
		"Colors is 7":                     plotOf(figure.Heatmap{Colors: 7}),
		"Opacity is 2":                    plotOf(figure.Band{Opacity: 2}),
		"(Stack): Y[1] has 1":             plotOf(figure.Stack{Y: [][]float64{two, one}}),
		"X.Min is 2 and Max is 0":         withX(figure.Axis{Min: 2}),
		"X.Min is NaN":                    withX(figure.Axis{Min: nan, Max: 1}),
		"agree to 13 digits":              withX(figure.Axis{Min: 1, Max: 1 + 1e-15}),
		"logarithmic range":               withX(figure.Axis{Max: 1, Log: true}),
		"X.Names has 1 entries":           withX(figure.Axis{Ticks: two, Names: []string{"a"}}),
		"X.Ticks[0] is +Inf":              withX(figure.Axis{Ticks: []float64{inf}}),
		"Aspect is -1":                    panelOf(figure.Plot{Aspect: -1, Layers: line}),
		"Elevation is 91":                 panelOf(figure.Plot3D{Elevation: 91}),
		"(Line3D): Z has 0":               panelOf(figure.Plot3D{Layers: []figure.Layer3D{figure.Line3D{X: two, Y: two}}}),
		"Panels[0].Frames":                panelOf(figure.Patterns{}),
		"Labels has 2 entries":            panelOf(figure.Patterns{Frames: frames, Labels: []string{"a", "b"}}),
		"Colors holds a negative value":   panelOf(figure.Patterns{Frames: frames, Colors: []figure.Color{-1}}),
	} {
		_, summaryErr := f.Summary()
		errs := []error{f.Validate(), summaryErr}
		for _, write := range formats {
			_, err := write(f)
			errs = append(errs, err)
		}
		for _, err := range errs {
			if err == nil || !strings.HasPrefix(err.Error(), "figure: ") || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error with %q", err, want)
				break
			}
		}
	}
}

func TestImpossiblePagesAreRefused(t *testing.T) {
	cramped, vast := curvesFigure(), curvesFigure()
	cramped.Width, cramped.Columns = 2, 4
	vast.Width, vast.DPI = 50, 1200
	for want, f := range map[string]figure.Figure{"no room beside the labels": cramped, "million pixels": vast} {
		_, pngErr := f.PNG()
		for _, err := range []error{f.Validate(), pngErr} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error with %q", err, want)
			}
		}
	}
}

func TestCSV(t *testing.T) {
	f := figure.Figure{Panels: []figure.Panel{
		figure.Plot{X: figure.Axis{Min: 0, Max: 0.5}, Layers: []figure.Layer{
			figure.Line{Name: `=SUM("a,b")`, Y: []float64{-0.5, nan, inf}},
			figure.HLine{Y: 3},
			figure.Points{X: []float64{2}, Y: []float64{5}, Err: []float64{1}},
		}},
		figure.Patterns{Frames: pattern.Set{{Rows: 2, Cols: 1, Bits: []bool{false, true}}}},
	}}
	want := `panel,series,x,y,lower,upper,column,row,on
1,"'=SUM(""a,b"")",0,-0.5,,,,,
1,"'=SUM(""a,b"")",1,,,,,,
1,"'=SUM(""a,b"")",2,,,,,,
1,points,2,5,4,6,,,
2,frame 1,,,,,0,0,0
2,frame 1,,,,,0,1,1
`
	if diff := cmp.Diff(want, string(render(t, f, "csv"))); diff != "" {
		t.Error(diff)
	}
}

func TestCSVKeepsEveryPointOfACloud(t *testing.T) {
	x, y := henon(20000)
	rows, err := csv.NewReader(bytes.NewReader(render(t, plotOf(figure.Points{X: x, Y: y}), "csv"))).ReadAll()
	if err != nil || len(rows) != 1+len(x) {
		t.Fatalf("%d rows, error %v", len(rows), err)
	}
	for i, row := range rows[1:] {
		if got, err := strconv.ParseFloat(row[3], 64); err != nil || got != y[i] {
			t.Fatalf("row %d holds %s, want %v", i, row[3], y[i])
		}
	}
}

func TestSummary(t *testing.T) {
	got, err := figure.Figure{Panels: []figure.Panel{
		figure.Plot{Layers: []figure.Layer{figure.Line{Name: "a", X: []float64{nan, nan, inf}, Y: []float64{1, nan, 4}}}},
		figure.Patterns{Frames: pattern.Set{{Rows: 1, Cols: 2, Bits: []bool{false, true}}, {Rows: 1, Cols: 2, Bits: []bool{true, false}}}},
	}}.Summary()
	want := []figure.Summary{
		{Name: "1/a/x"},
		{Name: "1/a/y", Count: 2, Min: 1, Max: 4, Mean: 2.5},
		{Name: "2/patterns/on", Count: 2, Min: 1, Max: 2, Mean: 1.5},
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Error(diff, err)
	}
}

func TestTextCannotEndTheScript(t *testing.T) {
	const text = `</script><!--"<b>`
	f := plotOf(figure.Line{Name: text, Y: []float64{1}}, figure.Text{Text: text})
	f.Caption = text
	fragment := string(render(t, f, "html"))
	if strings.Count(fragment, "</script") != 1 || strings.Contains(fragment, "<!--") || strings.Contains(fragment, "<b>") {
		t.Error("the text reached the page as markup")
	}
}

var oddValue = rapid.OneOf(
	rapid.Float64Range(-3, 3),
	rapid.SampledFrom([]float64{0, 1, 1 + 1e-15, -1, nan, inf, -inf, 1e-320, 1e-9, 1e15, math.MaxFloat64, -math.MaxFloat64}),
)

// oddPanel draws panels with empty, flat, huge and gapped data.
func oddPanel(t *rapid.T) figure.Panel {
	n := rapid.IntRange(0, 4).Draw(t, "points")
	values := func() []float64 { return rapid.SliceOfN(oddValue, n, n).Draw(t, "values") }
	axis := func() figure.Axis {
		return rapid.SampledFrom([]figure.Axis{
			{}, {}, {Log: true}, {Hidden: true}, {Reversed: true}, {Reversed: true, Log: true}, {Min: 1, Max: inf}, {Min: -inf, Max: 1}, {Min: 0.5, Max: 2, Log: true},
			{Min: -math.MaxFloat64, Max: math.MaxFloat64}, {Names: []string{"", "a long name"}}, {Label: "_{}^\n"},
		}).Draw(t, "axis")
	}
	x, y, z, v := values(), values(), values(), oddValue.Draw(t, "value")
	square := mat.NewDense(2, 2, rapid.SliceOfN(oddValue, 4, 4).Draw(t, "matrix"))
	if rapid.IntRange(0, 3).Draw(t, "space") == 0 {
		angle := rapid.SampledFrom([]float64{0, 45, 90})
		return figure.Plot3D{X: axis(), Y: axis(), Z: axis(), Azimuth: 3 * angle.Draw(t, "azimuth"), Elevation: angle.Draw(t, "elevation"),
			Layers: []figure.Layer3D{figure.Surface{X: x, Y: y, Z: z}, figure.Line3D{X: x, Y: y, Z: z}, figure.Points3D{X: x, Y: y, Z: z}}}
	}
	return figure.Plot{X: axis(), Y: axis(), Y2: axis(), Layers: rapid.SliceOfN(rapid.SampledFrom([]figure.Layer{
		figure.Line{X: x, Y: y, Err: z, Step: true, Dash: figure.Dotted}, figure.Points{X: x, Y: y, Right: true},
		figure.Bars{X: x, Y: y, Err: z}, figure.Band{X: x, Lower: y, Upper: z}, figure.Region{X: x, Y: y, Label: "a"},
		figure.Stack{X: x, Y: [][]float64{y, z}}, figure.Contour{Matrix: square}, figure.Heatmap{Matrix: square, Colors: figure.Diverging, Scale: axis()},
		figure.Heatmap{X: x, Y: y, Z: z, Numbers: true, Scale: axis()}, figure.HLine{Y: v}, figure.VLine{X: v},
		figure.Text{X: v, Text: "a"}, figure.Arrow{To: [2]float64{v, v}},
	}), 1, 3).Draw(t, "layers")}
}

var pictureData = regexp.MustCompile(`base64,[^"]*`)

func TestOddDataIsDrawn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := panelOf(oddPanel(t))
		if f.Validate() != nil {
			t.Skip("a cell is given twice, or has no category")
		}
		svg, err := f.SVG()
		svg = pictureData.ReplaceAll(svg, nil)
		if err != nil || bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
			t.Fatalf("the SVG has coordinates that are not finite, or: %v", err)
		}
		if _, err := figure.Script(f); err != nil {
			t.Fatal(err)
		}
		summary, err := f.Summary()
		if _, marshalErr := json.Marshal(summary); err != nil || marshalErr != nil {
			t.Fatal(err, marshalErr)
		}
	})
}
