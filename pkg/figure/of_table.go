package figure

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/table"
)

// OfTable shows each column of a table in a panel of its own, against the first
// column if that rises as time does, and otherwise against the row number. A
// missing value is a gap. Only the first twelve are shown; Select chooses others.
func OfTable(t table.Table) Figure {
	const most, fewRows = 12, 100
	f := Figure{Name: "table"}
	if t.Values == nil || t.Values.IsEmpty() {
		return f
	}
	rows, cols := t.Values.Dims()
	label := func(j int) string {
		if j < len(t.Names) && t.Names[j] != "" {
			return t.Names[j]
		}
		return fmt.Sprintf("column %d", j+1)
	}
	x, across, first := []float64(nil), "row", 0
	if times := mat.Col(nil, 0, t.Values); cols > 1 && strictlyRises(times) {
		x, across, first = times, label(0), 1
	}
	for j := first; j < min(cols, first+most); j++ {
		line := Line{X: x, Y: mat.Col(nil, j, t.Values), Color: Blue}
		if rows <= fewRows {
			line.Marker = Dot
		}
		f.Panels = append(f.Panels, Plot{X: Axis{Label: across}, Y: Axis{Label: label(j)}, Layers: []Layer{line}})
	}
	if cols-first > most {
		f.Caption = fmt.Sprintf("The first %d of %d columns.", first+most, cols)
	}
	return f
}

func strictlyRises(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if !(values[i] > values[i-1]) {
			return false
		}
	}
	return true
}
