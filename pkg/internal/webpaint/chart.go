// Package webpaint paints a laid-out page as ECharts charts. Each panel is a
// go-echarts option whose series hold the scene's marks in packed form, and the
// scripts in the folder script unpack them.
package webpaint

import (
	"embed"
	"encoding/json"
	"fmt"
	"image/color"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"example.org/itinera/pkg/internal/markup"
	"example.org/itinera/pkg/internal/scene"
)

// Scale is the number of CSS pixels that a point of the page takes.
const Scale = 1.6

//go:embed script/*.js
var scripts embed.FS

// indentation matches what a script can do without: leading space, and whole-line comments.
var indentation = regexp.MustCompile(`(?m)^\s*(//.*\n\s*)*`)

type figure struct {
	Columns []float64 `json:"columns"` // their shares of the width
	Width   float64   `json:"width"`
	Panels  []panel   `json:"panels"`
}

type panel struct {
	Kind   string          `json:"kind"` // the script that draws it
	Title  markup.Label    `json:"title,omitempty"`
	Legend []entry         `json:"legend,omitempty"`
	Aspect float64         `json:"aspect"`
	Width  float64         `json:"width"` // of the data area in print, in pixels
	Left   float64         `json:"left"`  // margins, in pixels
	Right  float64         `json:"right"`
	Axes   map[string]axis `json:"axes,omitempty"`
	View   []float64       `json:"view,omitempty"`
	// Thinned is set if the chart holds less than all of the data.
	Thinned    bool           `json:"thinned,omitempty"`
	SharesBars bool           `json:"sharesBars,omitempty"`
	Probes     []probe        `json:"probes,omitempty"`
	Frames     *frames        `json:"frames,omitempty"`
	Option     map[string]any `json:"option"`
}

// axis has coordinates in the chart that run from From to To. The coordinate c
// stands for Origin + c·Unit, or on a logarithmic axis for ten to that power.
// ECharts chooses the ticks of a zoomed view, and could not for very small or
// narrow ranges of the values themselves.
type axis struct {
	Label  markup.Label `json:"label,omitempty"`
	From   float64      `json:"from"`
	To     float64      `json:"to"`
	Origin float64      `json:"origin"`
	Unit   float64      `json:"unit"`
	Log    bool         `json:"log,omitempty"`
	Hidden bool         `json:"hidden,omitempty"`
	Named  bool         `json:"named,omitempty"`
	Slant  int          `json:"slant,omitempty"`
	Lines  int          `json:"lines,omitempty"` // of the longest tick label
	Ticks  []tick       `json:"ticks"`
}

type tick struct {
	At    float64      `json:"at"`
	Label markup.Label `json:"label"`
}

type entry struct {
	Label  markup.Label `json:"label"`
	Layers []int        `json:"layers,omitempty"`
	Swatch string       `json:"swatch"` // an SVG element
}

type frames struct {
	Rows    int            `json:"rows"`
	Cols    int            `json:"cols"`
	Columns int            `json:"columns"`
	Printed int            `json:"printed"` // the number of frames in the PNG
	Play    bool           `json:"play,omitempty"`
	Labels  []markup.Label `json:"labels"`
	Colors  []string       `json:"colors"`
	Bits    packed         `json:"bits"`
}

// Script returns the code that the page's kinds of panel need, and the call
// that draws them in the script's parent element.
func Script(pg *scene.Page) (string, error) {
	f := figure{Width: math.Round(pg.Width * Scale)}
	for _, c := range pg.Cells[:pg.Columns] {
		f.Columns = append(f.Columns, scene.Rounded((c.Header.W+2*scene.CellPadding)/pg.Width, 4))
	}
	files := []string{"common", "loader", "figure"}
	for _, c := range pg.Cells {
		p := newPanel(c, probeLimit(pg))
		if f.Panels = append(f.Panels, p); !slices.Contains(files, p.Kind) {
			files = append(files, p.Kind)
		}
	}
	// Marshal escapes "<", so no text can end the script.
	description, err := json.Marshal(f)
	if err != nil {
		return "", err
	}
	var b strings.Builder
	b.WriteString("(() => {\n\"use strict\";\n")
	for _, name := range files {
		source, err := scripts.ReadFile("script/" + name + ".js")
		if err != nil {
			return "", err
		}
		b.Write(indentation.ReplaceAll(source, nil))
	}
	fmt.Fprintf(&b, "show(document.currentScript.parentElement, %s);\n})();", description)
	return b.String(), nil
}

func newPanel(c scene.Cell, probeLimit int) panel {
	p := panel{
		Title: markup.Parse(c.Title), Aspect: c.Aspect, Axes: map[string]axis{}, SharesBars: c.SharesBars,
		Width: math.Round(c.Area.W * Scale), Left: math.Round((c.Area.X - c.Header.X) * Scale), Right: math.Round((c.Header.Right() - c.Area.Right()) * Scale),
	}
	p.Probes, p.Thinned = probes(c, probeLimit)
	for _, e := range c.Legend() {
		p.Legend = append(p.Legend, entry{Label: markup.Parse(e.Name), Layers: e.Layers, Swatch: swatch(e)})
	}
	for name, s := range map[string]*scene.Scale{"x": c.X, "y": c.Y, "y2": c.Y2, "z": c.Z} {
		if s != nil {
			p.Axes[name] = newAxis(s, c.Axes[s])
		}
	}
	var chart *charts.BaseConfiguration
	switch {
	case c.Frames != nil:
		p.Kind, p.Frames, chart = "patterns", newFrames(c.Frames), &charts.NewCustom().BaseConfiguration
	case c.Z != nil:
		p.Kind, p.View, chart = "space", []float64{c.Azimuth, c.Elevation}, &charts.NewSurface3D().BaseConfiguration
		chart.Grid3D = opts.Grid3D{BoxWidth: 100, BoxDepth: 100, BoxHeight: 100 * scene.BoxHeight}
	default:
		p.Kind, chart = "plot", plotChart(c)
	}
	for _, m := range c.Data {
		series, thinned := newSeries(c, m)
		chart.MultiSeries, p.Thinned = append(chart.MultiSeries, series), p.Thinned || thinned
	}
	chart.Animation, chart.Legend.Show = opts.Bool(false), opts.Bool(false)
	p.Option = chart.JSON()
	delete(p.Option, "color") // every series has its own
	return p
}

func css(c color.NRGBA) string {
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

func opacity(c color.NRGBA) float64 { return scene.Rounded(float64(c.A)/0xff, 2) }

func plotChart(c scene.Cell) *charts.BaseConfiguration {
	chart := charts.NewLine()
	line := &opts.AxisLine{Show: opts.Bool(true), OnZero: opts.Bool(false)}
	grid := func(shown bool) *opts.SplitLine {
		return &opts.SplitLine{Show: opts.Bool(shown)}
	}
	acrossX, acrossY := c.GridLines()
	upright := func(s *scene.Scale) opts.YAxis {
		return opts.YAxis{Type: "value", Show: opts.Bool(!s.Hidden), AxisLine: line, SplitLine: grid(acrossY && s == c.Y)}
	}
	chart.SetGlobalOptions(
		charts.WithXAxisOpts(opts.XAxis{Type: "value", Show: opts.Bool(!c.X.Hidden), AxisLine: line, SplitLine: grid(acrossX)}),
		charts.WithYAxisOpts(upright(c.Y)),
		charts.WithGridOpts(opts.Grid{Show: opts.Bool(!c.X.Hidden && !c.Y.Hidden)}),
	)
	if c.Y2 != nil {
		chart.ExtendYAxis(upright(c.Y2))
	}
	return &chart.BaseConfiguration
}

func newAxis(s *scene.Scale, ticks scene.Ticks) axis {
	a := axis{Label: markup.Parse(s.Label), Log: s.Log, Hidden: s.Hidden, Named: len(s.Names) > 0, Ticks: []tick{}}
	a.Unit = math.Pow10(int(math.Floor(math.Log10(s.Hi - s.Lo))))
	a.Origin = math.Round(s.Lo/a.Unit/100) * 100 * a.Unit
	a.From, a.To = (s.Lo-a.Origin)/a.Unit, (s.Hi-a.Origin)/a.Unit
	if s.Reversed {
		a.Unit, a.From, a.To = -a.Unit, -a.To, -a.From
	}
	if ticks.Slanted {
		a.Slant = scene.SlantDegrees
	}
	for _, t := range ticks.List {
		if t.Label != nil {
			a.Ticks, a.Lines = append(a.Ticks, tick{t.At, joinLines(t.Lines)}), max(a.Lines, len(t.Lines))
		}
	}
	return a
}

func joinLines(lines []markup.Label) markup.Label {
	label := lines[0]
	for _, line := range lines[1:] {
		label = markup.Join(label, markup.Label{{Text: "\n"}}, line)
	}
	return label
}

// swatch holds numbers and colours only, so the script may take it as markup.
func swatch(e scene.Entry) string {
	svg := fmt.Sprintf("<svg width='%g' height='%g' style='flex:none;overflow:visible'>", e.Box.W*Scale, scene.Rounded(e.Box.H*Scale, 3))
	for _, m := range e.Swatch {
		path, move := pathData(m.Pieces, e.Box.W*Scale, e.Box.H*Scale), scene.Vec{0, e.Box.H * Scale}
		if m.Shape == scene.Symbols {
			path, move = symbolPath(m.Symbol), scene.Vec{e.Box.W * Scale / 2, e.Box.H * Scale / 2}
		}
		paint := fmt.Sprintf("fill='none' stroke-width='%.2g' stroke-dasharray='%s' stroke", m.Width*Scale, strings.Trim(fmt.Sprint(pixels(m.Dashes...)), "[]"))
		if m.Width == 0 {
			paint = fmt.Sprintf("opacity='%g' fill", opacity(m.Color))
		}
		svg += fmt.Sprintf("<path d='%s' transform='translate(%.1f %.1f)' %s='%s'/>", path, move[0], move[1], paint, css(m.Color))
	}
	return svg + "</svg>"
}

func newFrames(f *scene.Frames) *frames {
	web := &frames{Rows: f.Rows, Cols: f.Cols, Columns: f.PerRow, Play: f.Play, Printed: f.Printed}
	var bits []int
	for i, frame := range f.Bits {
		web.Labels, web.Colors = append(web.Labels, markup.Parse(f.Labels[i])), append(web.Colors, css(f.Colors[i].NRGBA()))
		for _, on := range frame {
			if bits = append(bits, 0); on {
				bits[len(bits)-1] = 1
			}
		}
	}
	web.Bits = pack(bits)
	return web
}
