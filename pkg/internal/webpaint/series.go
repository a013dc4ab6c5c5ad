package webpaint

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"example.org/itinera/pkg/internal/markup"
	"example.org/itinera/pkg/internal/scene"
)

// What a chart holds of a large layer. The layers of a panel share the budgets.
const (
	maxExactPoints = 3000  // up to here no point is dropped
	vertexBudget   = 24000 // of simplified lines
	cloudBudget    = 64000 // bytes
	spaceBudget    = 15000 // points
	maxSpacePieces = 300   // each is a series of its own
	exactMesh      = 1 << 20
	simplifiedMesh = 1 << 13
	finestCloud    = 1000
)

// mark stands in a series' data until the script has unpacked it. Its lengths are in pixels.
type mark struct {
	Shape scene.Shape `json:"shape"`
	Layer int         `json:"layer"`
	// Points holds whole multiples of 1/Mesh of the ranges: see packPieces and packCloud.
	Points packed     `json:"points,omitempty"`
	Mesh   int        `json:"mesh,omitempty"`
	Dashes []float64  `json:"dashes,omitempty"`
	Toward *scene.Vec `json:"toward,omitempty"`
	Notes  []note     `json:"notes,omitempty"`
	Grid   *grid      `json:"grid,omitempty"`
}

// cloud is the shape of a mark that is too dense to send: the cells of a mesh that it covers.
const cloud scene.Shape = "cloud"

type note struct {
	At     []number     `json:"at"`
	Offset []float64    `json:"offset"`
	Label  markup.Label `json:"label"`
	Size   float64      `json:"size"`
	Color  string       `json:"color"`
	Halo   bool         `json:"halo,omitempty"`
}

func pixels[L ~float64](lengths ...L) []float64 {
	var converted []float64
	for _, length := range lengths {
		converted = append(converted, scene.Rounded(float64(length)*Scale, 3))
	}
	return converted
}

// pathData writes pieces as an SVG path, whose y runs down.
func pathData(pieces [][]scene.Vec, width, height float64) string {
	var b strings.Builder
	for _, piece := range pieces {
		for i, v := range piece {
			fmt.Fprintf(&b, "%c%.3g %.3g", "ML"[min(i, 1)], v[0]*width, 0-v[1]*height)
		}
		if piece[0] == piece[len(piece)-1] {
			b.WriteString("Z")
		}
	}
	return b.String()
}

// symbolPath begins with the corners of a square, by which ECharts centres and scales it.
func symbolPath(s scene.Symbol) string {
	corners := strings.ReplaceAll("M-r -rMr r", "r", fmt.Sprint(pixels(s.Reach())[0]))
	if s.Lines != nil {
		return corners + pathData(s.Lines, Scale, Scale)
	}
	return corners + strings.ReplaceAll("M-r 0Ar r 0 1 0 r 0Ar r 0 1 0 -r 0Z", "r", fmt.Sprint(pixels(s.Radius)[0]))
}

// largeLayers counts the layers that share a panel's budgets, and is at least 1.
func largeLayers(c scene.Cell) int {
	count := 0
	for _, s := range c.Layers {
		if len(s.X) > maxExactPoints && s.Grid == nil {
			count++
		}
	}
	return max(count, 1)
}

// newSeries gives lines and symbols to ECharts' own series, and the rest to a custom one.
// It reports whether it left anything out.
func newSeries(c scene.Cell, m scene.Mark) (s charts.SingleSeries, thinned bool) {
	data, width := &mark{Shape: m.Shape, Layer: m.Layer, Dashes: pixels(m.Dashes...), Toward: m.Symbol.Toward}, float32(pixels(m.Width)[0])
	s = charts.SingleSeries{Type: "custom", Data: data, ItemStyle: &opts.ItemStyle{Color: css(m.Color), Opacity: opts.Float(float32(opacity(m.Color)))}}
	if c.Layers[m.Layer].Right {
		s.YAxisIndex = 1
	}
	switch m.Shape {
	case scene.Cells:
		data.Grid, thinned = newGrid(c, m.Grid)
	case scene.Notes:
		for _, n := range m.Notes {
			data.Notes = append(data.Notes, note{numbers(6, n.At[:2]...), pixels(n.Offset[:2]...), joinLines(n.Lines), pixels(n.Size)[0], css(n.Color), n.Halo})
		}
	default:
		data.setPoints(c, m)
		thinned = data.Mesh != exactMesh
	}
	switch data.Shape {
	case scene.Stroke:
		s.Type, s.ShowSymbol, s.LineStyle = "line", opts.Bool(false), &opts.LineStyle{Color: css(m.Color), Width: width}
	case scene.Symbols:
		if m.Shape == scene.Stroke { // a tangle in space
			m.Symbol, m.Width = scene.Symbol{Radius: m.Width / 2}, 0
		}
		s.Type, s.Symbol, s.SymbolSize = "scatter", "path://"+symbolPath(m.Symbol), pixels(2 * m.Symbol.Reach())[0]
		if m.Width > 0 {
			s.ItemStyle.Color, s.ItemStyle.BorderColor, s.ItemStyle.BorderWidth = "transparent", css(m.Color), width
		}
	default:
		s.SymbolSize = pixels(max(m.Width, 2*m.Symbol.Reach()))[0]
	}
	return s, thinned
}

// setPoints packs a small mark whole, and otherwise as finely as its budget allows.
func (data *mark) setPoints(c scene.Cell, m scene.Mark) {
	dims, shares := 2, largeLayers(c)
	if c.Z != nil {
		dims = 3
	}
	fits := func(pieces [][]scene.Vec, mesh int) bool {
		data.Mesh, data.Points = mesh, packPieces(pieces, mesh, dims)
		return dims == 2 || len(pieces) <= maxSpacePieces
	}
	if len(c.Layers[m.Layer].X) <= maxExactPoints && fits(m.Pieces, exactMesh) {
		return
	}
	limit := max(vertexBudget/shares, 9000) // a series of one value a column must always fit
	if m.Shape == scene.Symbols {
		limit = maxExactPoints
	}
	for _, tolerance := range []float64{scene.FineTolerance, 8 * scene.FineTolerance} {
		if pieces, ok := m.Simplified(tolerance, limit); ok && fits(pieces, simplifiedMesh) {
			return
		}
	}
	if dims == 3 {
		all := slices.Concat(m.Pieces...)
		var kept []scene.Vec
		for _, i := range scene.Sample(all, max(spaceBudget/shares, 1000), true) {
			kept = append(kept, all[i])
		}
		data.Shape = scene.Symbols
		fits([][]scene.Vec{kept}, 1<<9)
		return
	}
	cover := m.Cover(finestCloud, finestCloud)
	for data.Shape, data.Mesh = cloud, finestCloud; ; data.Mesh = data.Mesh * 3 / 4 {
		if data.Points = packCloud(cover, data.Mesh); len(data.Points) <= max(cloudBudget/shares, 8000) {
			return
		}
	}
}
