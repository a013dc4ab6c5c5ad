package figure

import "example.org/itinera/pkg/internal/scene"

// Layer is a part of a [Plot]: a [Line], [Points], [Bars], a [Band], a [Region],
// a [Heatmap], an [HLine], a [VLine], a [Text] or an [Arrow]. Layers with the
// same Name share one entry of the legend.
type Layer interface {
	flat() scene.Layer
}

// Layer3D is a part of a [Plot3D]: a [Surface], a [Line3D] or [Points3D].
type Layer3D interface {
	solid() scene.Layer
}

// Line joins points in order, and breaks at each gap.
type Line struct {
	Name string
	// X and Y have one length. A nil X stands for 0, 1, 2 and so on.
	X, Y []float64
	// Err gives error bars of Y ± Err; or Lower and Upper give their ends.
	Err, Lower, Upper []float64
	Color             Color
	Dash              Dash
	Marker            Marker
	// Width is in points. The default is 1.2, or less for a long, winding line.
	Width float64
	// Step holds each Y until the next X.
	Step bool
	// Right puts the layer on the plot's Y2 axis.
	Right bool
}

// Points marks points, from a few to a cloud of millions.
type Points struct {
	Name string
	// X and Y have one length. A nil X stands for 0, 1, 2 and so on.
	X, Y []float64
	// Err gives error bars of Y ± Err; or Lower and Upper give their ends.
	Err, Lower, Upper []float64
	Color             Color
	Marker            Marker
	// Size is a marker's width in points. The default is 5, or less in a cloud.
	Size float64
	// Right puts the layer on the plot's Y2 axis.
	Right bool
}

// Bars draws bars from zero. The Bars of one plot stand side by side.
type Bars struct {
	Name string
	// X and Y have one length. A nil X stands for 0, 1, 2 and so on, which
	// the axis' Names can label.
	X, Y []float64
	// Err gives error bars of Y ± Err; or Lower and Upper give their ends.
	Err, Lower, Upper []float64
	Color             Color
}

// Band shades the range between two curves. Give it the Name of a [Line] to
// share that line's colour and legend entry.
type Band struct {
	Name string
	// X, Lower and Upper have one length. A nil X stands for 0, 1, 2 and so on.
	X, Lower, Upper []float64
	Color           Color
	// Right puts the layer on the plot's Y2 axis.
	Right bool
}

// Region shades a polygon. A gap starts another polygon.
type Region struct {
	Name  string
	X, Y  []float64
	Color Color
}

// Heatmap colours the cells of a grid. A plot has at most one.
type Heatmap struct {
	// The cell at (X[i], Y[i]) has the value Z[i], in any order, as in the
	// columns of a sweep. Cells that are missing or not finite stay blank.
	X, Y, Z []float64
	// Scale is the colour scale. With Names, Z holds categories: each value
	// is an index into Names, or one of Ticks.
	Scale Axis
	// Numbers writes each value in its cell, where it fits.
	Numbers bool
}

// HLine is a horizontal reference line.
type HLine struct {
	Name  string
	Y     float64
	Color Color
	Dash  Dash
}

// VLine is a vertical reference line.
type VLine struct {
	Name  string
	X     float64
	Color Color
	Dash  Dash
}

// Text writes a note at a point.
type Text struct {
	X, Y float64
	Text string
	// Side is where the note stands from the point; by default it is centred.
	Side  Side
	Color Color
}

// Side is a direction on the page.
type Side int

// The sides.
const (
	Center Side = iota
	Above
	Below
	Left
	Right
)

// Arrow points from one place to another, with an optional note at its tail.
type Arrow struct {
	From, To [2]float64
	Text     string
	Color    Color
}

// Surface is a surface over a grid, coloured by its height.
type Surface struct {
	// The node at (X[i], Y[i]) has the height Z[i], in any order, as in the
	// columns of a sweep. Nodes that are missing or not finite leave holes.
	X, Y, Z []float64
}

// Line3D joins points in space, and breaks at each gap.
type Line3D struct {
	Name    string
	X, Y, Z []float64
	Color   Color
	// Width is in points. The default is 1.2, or less for a long, winding line.
	Width float64
}

// Points3D marks points in space.
type Points3D struct {
	Name    string
	X, Y, Z []float64
	Color   Color
	Marker  Marker
	// Size is a marker's width in points. The default is 5, or less in a cloud.
	Size float64
}
