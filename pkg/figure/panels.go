package figure

import "example.org/itinera/pkg/pattern"

// Plot is a panel with two axes. Named layers get a legend above the data.
type Plot struct {
	Title string
	X, Y  Axis
	// Y2 is the right-hand axis of the layers that set Right.
	Y2     Axis
	Layers []Layer
	// Aspect is the height of the data area over its width, from 0.05 to 3:
	// 1 for a phase portrait. The default suits the number of columns.
	Aspect float64
}

// Plot3D is a panel with three axes. On screen it can be turned.
type Plot3D struct {
	Title   string
	X, Y, Z Axis
	Layers  []Layer3D
	// Azimuth turns the viewer about the Z axis, in degrees: at 0 X runs to
	// the right and Y away, and at 90 the viewer stands beyond the largest X.
	// Elevation, from 0 to 90, raises the viewer. If both are 0 they are -35
	// and 28.
	Azimuth, Elevation float64
}

// Patterns is a panel of binary pictures, in which dark is on.
type Patterns struct {
	Title string
	// Frames holds pictures of one shape: at most 400, or 10,000 with Play.
	Frames pattern.Set
	// Labels and Colors are empty, or have an entry for each frame.
	Labels []string
	Colors []Color
	// Columns is the number of frames in a row; by default at most 10.
	Columns int
	// Play shows one frame at a time, with a slider and a play button that
	// need no kernel. The PNG, SVG and PDF then show the first two rows.
	Play bool
}

// Axis describes an axis or a colour scale. The zero value fits the data.
type Axis struct {
	Label string
	// Min and Max fix the range unless both are 0. An infinite end is fitted
	// to the data.
	Min, Max float64
	Log      bool
	// Ticks places the ticks, which are chosen automatically by default.
	Ticks []float64
	// Names labels Ticks, or without them the categories at 0, 1, 2 and so on.
	Names []string
	// Hidden leaves the axis out, as a schematic does. Its range still counts.
	Hidden bool
	// Reversed runs the axis from Max to Min.
	Reversed bool
}

// Color is an entry of the colour-blind-safe palette of Okabe and Ito, with its
// yellow darkened to show on white. Color(i+1) suits series i, and values past
// Gray start again at Blue.
type Color int

// The colours. With AutoColor, a layer takes the colour of an earlier layer of
// the same name, or else the next unused one of 20, which begin with these;
// annotations and contours are black or grey.
const (
	AutoColor Color = iota
	Blue
	Orange
	Green
	Red
	Purple
	Sky
	Yellow
	Black
	Gray
)

// ColorMap is the range of colours of a [Heatmap].
type ColorMap int

// The colour maps.
const (
	// Viridis runs from dark purple to yellow.
	Viridis ColorMap = iota
	// Diverging is pale at the heat map's Center, and deepens to blue at the
	// lowest value and to red at the highest.
	Diverging
	// Grays runs from light to dark, and leaves colour free for other layers.
	Grays
)

// Marker is the shape of a point. All but Dot are open, so that points that
// coincide can be told apart. Marker(i+1) suits series i, and values past Dot
// start again at Circle.
type Marker int

// The markers. With AutoMarker a [Line] has none, and [Points] take the next
// shape, or small dots if there are more than 300 of them.
const (
	AutoMarker Marker = iota
	Circle
	Square
	Triangle
	Diamond
	Plus
	Cross
	Dot
)

// Dash is the pattern of a line.
type Dash int

// The patterns.
const (
	Solid Dash = iota
	Dashed
	Dotted
	DashDot
)
