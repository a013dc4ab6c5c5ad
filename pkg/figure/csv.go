package figure

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/csvtext"
	"example.org/itinera/pkg/internal/scene"
)

// csvColumn is a column of a dataset, with its place in the file.
type csvColumn struct {
	index  int
	values []float64
	names  map[float64][]byte // if the column holds the values' names
}

// CSV returns every point of the figure, one a row, with no loss of digits, in
// a form that package table reads back.
//
// The first two columns are panel, which holds a panel's title or else its
// number, and series. The others are named by the labels of the axes and colour
// scales, or else x, y and z. The ends of a band or an error bar add "lower" and
// "upper" to the label, and an axis with Names has a second column that adds
// "name". A gap, or a column that a series does not use, is an empty cell. A
// pattern has the columns column, row and on. Reference lines, notes and arrows
// are left out.
func (f Figure) CSV() ([]byte, error) {
	sc, err := f.resolve()
	if err != nil {
		return nil, err
	}
	header := []string{"panel", "series"}
	var layouts [][]csvColumn
	size := 0
	for d := range datasets(sc) {
		layouts = append(layouts, d.csvColumns(sc.Panels[d.panel-1], &header))
		size += len(d.columns[0]) * (20 + 20*len(layouts[len(layouts)-1]))
	}
	out := append(append(make([]byte, 0, size), csvCells(header...)...), '\n')
	for d := range datasets(sc) {
		start := csvCells(panelName(sc, d.panel), d.seriesName(sc.Panels[d.panel-1]))
		cells := make([]csvColumn, len(header))
		for _, c := range layouts[0] {
			cells[c.index] = c
		}
		layouts = layouts[1:]
		for i := range d.columns[0] {
			out = append(out, start...)
			for _, c := range cells[2:] {
				switch out = append(out, ','); {
				case c.values == nil || !check.IsFinite(c.values[i]):
				case c.names != nil:
					out = append(out, c.names[c.values[i]]...)
				default:
					out = appendNumber(out, c.values[i])
				}
			}
			out = append(out, '\n')
		}
	}
	return out, nil
}

// appendNumber writes counts, such as a step's number, in full.
func appendNumber(out []byte, v float64) []byte {
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return strconv.AppendFloat(out, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(out, v, 'g', -1, 64)
}

// csvCells writes texts as cells on one line.
func csvCells(texts ...string) []byte {
	cells := make([]string, len(texts))
	for i, text := range texts {
		cells[i] = csvtext.Escape(oneLine(text))
	}
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll([][]string{cells}) // a bytes.Buffer takes everything
	return bytes.TrimSuffix(out.Bytes(), []byte("\n"))
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// csvColumns finds the dataset's columns in the header, and adds those that are new.
func (d dataset) csvColumns(p *scene.Panel, header *[]string) []csvColumn {
	axes := [len(columnNames)]scene.Axis{{Label: "column"}, {Label: "row"}, {Label: "on"}}
	if d.layer >= 0 {
		s := &p.Layers[d.layer]
		y := p.YOf(s).Axis
		axes = [...]scene.Axis{p.X.Axis, y, s.Scale, {Label: y.Label + " lower"}, {Label: y.Label + " upper"}}
		switch {
		case p.Z != nil:
			axes[2] = p.Z.Axis
		case s.Kind == scene.Contour:
			axes[2].Label = "level"
		case s.Kind == scene.Heatmap:
			if axes[2] = s.Grid.Scale.Axis; s.Grid.IsCategorical() {
				axes[2].Label = cmp.Or(s.Scale.Label, "category")
			}
		}
	}
	var columns []csvColumn
	add := func(name, role string, c csvColumn) {
		// Two axes may have one label.
		for {
			c.index = slices.Index(*header, name)
			if c.index < 0 {
				c.index, *header = len(*header), append(*header, name)
			}
			if c.index >= 2 && !slices.ContainsFunc(columns, func(taken csvColumn) bool { return taken.index == c.index }) {
				break
			}
			name += " (" + role + ")"
		}
		columns = append(columns, c)
	}
	for k, values := range d.columns {
		if len(values) == 0 && k > 0 {
			continue
		}
		name := cmp.Or(oneLine(axes[k].Label), columnNames[k])
		add(name, columnNames[k], csvColumn{values: values})
		if len(axes[k].Names) > 0 {
			names := map[float64][]byte{}
			for i, text := range axes[k].Names {
				names[axes[k].Ticks[i]] = csvCells(text)
			}
			add(name+" name", columnNames[k], csvColumn{values: values, names: names})
		}
	}
	return columns
}

// panelName adds the panel's number to a title that does not tell it from the others.
func panelName(sc *scene.Figure, number int) string {
	p := sc.Panels[number-1]
	if p.Title == "" || slices.ContainsFunc(sc.Panels, func(q *scene.Panel) bool { return q != p && q.Title == p.Title }) {
		return strconv.Itoa(number) + " " + p.Title
	}
	return p.Title
}

// seriesName calls a layer with no name by its kind, as in "line" or "points 2".
func (d dataset) seriesName(p *scene.Panel) string {
	if d.layer < 0 {
		return d.name
	}
	s := p.Layers[d.layer]
	if s.Name != "" || s.Scale.Label != "" {
		return d.name
	}
	name, before, all := strings.ToLower(string(s.Kind)), 0, 0
	for i, other := range p.Layers {
		if other.Kind == s.Kind && other.Name == "" {
			if all++; i <= d.layer {
				before++
			}
		}
	}
	if all > 1 {
		name += " " + strconv.Itoa(before)
	}
	return name
}
