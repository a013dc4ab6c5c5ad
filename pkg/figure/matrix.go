package figure

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/scene"
)

// OfMatrix draws a matrix as it is written, with row 0 on top. The colours
// diverge from 0 if it has entries of both signs, and a small matrix has its
// numbers written in the cells.
func OfMatrix(m mat.Matrix) Figure {
	rows, cols := dims(m)
	cells := Heatmap{Matrix: m, Numbers: rows <= 16 && cols <= 16, Scale: Axis{Label: "value"}}
	if m == nil {
		cells.Matrix = &mat.Dense{} // drawing reports that it is empty
	}
	negative, positive := false, false
	for k := range min(rows*cols, scene.MaxCells) {
		v := m.At(k/cols, k%cols)
		negative, positive = negative || v < 0, positive || v > 0
	}
	if negative && positive {
		cells.Colors = Diverging
	}
	return Figure{Name: "matrix", Panels: []Panel{Plot{
		X: Axis{Label: "column"}, Y: Axis{Label: "row", Reversed: true},
		Aspect: max(0.25, min(float64(rows)/float64(max(cols, 1)), 1.5)), Layers: []Layer{cells},
	}}}
}

// ColumnPoints marks column j of a matrix, such as a recorded orbit, against
// column i. The column -1 is the row's number. Like the matrix's own methods, it
// panics if a column is out of range.
func ColumnPoints(m mat.Matrix, i, j int) Points {
	return Points{X: matrixColumn(m, i), Y: matrixColumn(m, j)}
}

// ColumnLine is like [ColumnPoints], but joins the points.
func ColumnLine(m mat.Matrix, i, j int) Line {
	return Line{X: matrixColumn(m, i), Y: matrixColumn(m, j)}
}

// ColumnLines draws each column of a matrix against the row's number. The first
// columns take the given names.
func ColumnLines(m mat.Matrix, names ...string) []Layer {
	_, cols := dims(m)
	layers := make([]Layer, cols)
	for j := range layers {
		line := Line{Y: matrixColumn(m, j)}
		if j < len(names) {
			line.Name = names[j]
		}
		layers[j] = line
	}
	return layers
}

func matrixColumn(m mat.Matrix, j int) []float64 {
	rows, cols := dims(m)
	switch {
	case j == -1 || rows == 0:
		return scene.Counting(rows)
	case j < 0 || j >= cols:
		panic(fmt.Sprintf("figure: there is no column %d; the matrix has the columns 0 to %d", j, cols-1))
	}
	return mat.Col(nil, j, m)
}
