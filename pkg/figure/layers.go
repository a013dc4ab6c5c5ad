package figure

import (
	"image/color"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/scene"
)

// Layer is a part of a [Plot]: a [Line], [Points], [Bars], a [Band], a [Stack],
// a [Region], a [Heatmap], a [Contour], an [HLine], a [VLine], a [Text] or an
// [Arrow]. Layers with the same Name share one entry of the legend.
type Layer interface {
	addTo(p *scene.Panel) error
}

// Layer3D is a part of a [Plot3D]: a [Surface], a [Line3D] or [Points3D].
type Layer3D interface {
	addToSpace(p *scene.Panel) error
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
	// Width is in points. By default the lines of a plot share one width: 1.2,
	// or less if one of them is long and winding.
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
// share that line's colour and legend entry. Without a Name, it is hidden and
// shown with the nearest named line of its colour, as a [Region] is.
type Band struct {
	Name string
	// X, Lower and Upper have one length. A nil X stands for 0, 1, 2 and so on.
	X, Lower, Upper []float64
	Color           Color
	// Right puts the layer on the plot's Y2 axis.
	Right bool
	// Opacity is at most 1. The default is 0.25.
	Opacity float64
}

// Stack piles bands on each other from zero, as for shares of a whole.
type Stack struct {
	// Names is empty, or has an entry for each band.
	Names []string
	// X has the length of each Y[k]. A nil X stands for 0, 1, 2 and so on.
	X []float64
	// Y[k] holds the thickness of band k, from the bottom. A gap adds nothing.
	Y [][]float64
}

// Region shades a polygon. A gap starts another polygon.
type Region struct {
	Name  string
	X, Y  []float64
	Color Color
	// Label is written in the widest part of the region.
	Label string
	// Opacity is at most 1. The default is 0.25.
	Opacity float64
}

// Heatmap colours the cells of a grid. Later heat maps of a plot lie over
// earlier ones, which show through their blank cells.
type Heatmap struct {
	// The cell at (X[i], Y[i]) has the value Z[i], in any order, as in the
	// columns of a sweep. Cells that are missing or not finite stay blank.
	X, Y, Z []float64
	// Scale is the colour scale. With Names, Z holds categories: each value
	// is an index into Names, or one of Ticks.
	Scale Axis
	// Numbers writes each value in its cell, where it fits.
	Numbers bool
	// Matrix may be given in place of Z. Its rows then follow Y and its columns
	// X, and a nil X or Y stands for 0, 1, 2 and so on.
	Matrix mat.Matrix
	// Colors is the colour map of values that are not categories.
	Colors ColorMap
	// Center is the value at which [Diverging] is pale. On a logarithmic scale, 0 stands for 1.
	Center float64
	// Palette, if set, holds the colour of each of Scale's Names. What is
	// translucent in it is laid over white.
	Palette []color.Color
}

// Contour draws the curves along which the values on a grid cross given levels.
type Contour struct {
	Name string
	// The node at (X[i], Y[i]) has the value Z[i], in any order. A curve stops
	// beside a node that is missing or not finite.
	X, Y, Z []float64
	// Matrix may be given in place of Z. Its rows then follow Y and its columns
	// X, and a nil X or Y stands for 0, 1, 2 and so on.
	Matrix mat.Matrix
	// Levels holds at most 100 values, and by default a few round ones. If
	// there are several, each is written on its longest curve.
	Levels []float64
	Color  Color
	Dash   Dash
	// Width is in points. The default is 0.8.
	Width float64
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
	// Matrix may be given in place of Z. Its rows then follow Y and its columns
	// X, and a nil X or Y stands for 0, 1, 2 and so on.
	Matrix mat.Matrix
}

// Line3D joins points in space, and breaks at each gap.
type Line3D struct {
	Name    string
	X, Y, Z []float64
	Color   Color
	// Width is in points. By default the lines of a plot share one width: 1.2,
	// or less if one of them is long and winding.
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
