// Package figure turns one plain description of a figure into an interactive
// ECharts chart, a PNG, an SVG, a PDF and a CSV file of its data. [Figure.Save]
// writes any of them.
//
// A [Figure] is a grid of panels: a [Plot], a [Plot3D] or [Patterns]. A plot
// holds layers, which are drawn in order, with heat maps and shades at the
// back. NaN and infinite values, and values that a logarithmic axis cannot
// show, become gaps. Dense layers are reduced to what a screen can show and are
// rasterised in SVG and PDF; the CSV file keeps every point. The same
// description always gives the same bytes.
//
// # Text
//
// Titles, labels and names are plain Unicode text with two additions: "_{...}"
// is a subscript and "^{...}" a superscript. After a one-letter symbol the
// braces may be left out around one letter or a number, as in "k_r" or "T_2^4";
// "my_file" stays as it is. A backslash keeps the next "_" or "^" literal.
package figure

import (
	"fmt"
	"strconv"

	"example.org/itinera/pkg/internal/scene"
)

// Figure describes a figure.
type Figure struct {
	// Number is the figure's number in a paper, or 0 if it has none.
	Number int
	// Part is the lower-case letter of a numbered figure that is shown in
	// parts: "a" for Figure 3(a). It is usually empty.
	Part string
	// Name names the files of a figure that has no number. It is made of
	// letters, digits, "-" and "_", and defaults to "figure".
	Name string
	// Caption says what the figure shows, without the "Figure 3." before it.
	Caption string

	// Panels holds 1 to 64 panels, row by row.
	Panels []Panel
	// Columns is the number of panels in a row. By default two or three
	// panels share a row, four make a square, and more come in threes.
	Columns int

	// Width is the printed width in inches, from 1 to 50, such as [SingleColumn].
	// By default it is 7, or less for a lone tall panel, or more for more than
	// four columns. The height follows from the panels' Aspect.
	Width float64
	// FontSize is the size of the text in points, from 4 to 40. By default
	// titles have 9.5, axis labels 9, and ticks and legends 8.
	FontSize float64
	// DPI is the PNG's dots an inch, from 36 to 1200. The default is 180.
	DPI int
	// Font names a TrueType or OpenType file for the text of the PNG, SVG and
	// PDF. The default is DejaVu Sans. A character that the font lacks is taken
	// from an installed font.
	Font string
}

// The widths in inches that many physics journals ask for.
const (
	SingleColumn = 3.37
	DoubleColumn = 6.69
)

// New returns a figure of the given panels.
func New(panels ...Panel) Figure { return Figure{Panels: panels} }

// Panel is a [Plot], a [Plot3D] or [Patterns].
type Panel interface {
	resolve() (*scene.Panel, error)
}

// Stem returns the name of the figure's files without an extension: "fig03",
// "fig03a", or Name.
func (f Figure) Stem() string {
	switch {
	case f.Number > 0:
		return fmt.Sprintf("fig%02d%s", f.Number, f.Part)
	case f.Name != "":
		return f.Name
	}
	return "figure"
}

// Label returns "Figure 3" or "Figure 3(a)", or "" if the figure has no number.
func (f Figure) Label() string {
	switch {
	case f.Number <= 0:
		return ""
	case f.Part != "":
		return fmt.Sprintf("Figure %d(%s)", f.Number, f.Part)
	}
	return "Figure " + strconv.Itoa(f.Number)
}

// String returns the label and the caption, as in "Figure 3(a). The orbit."
func (f Figure) String() string {
	switch {
	case f.Number <= 0:
		return f.Caption
	case f.Caption == "":
		return f.Label()
	}
	return f.Label() + ". " + f.Caption
}

// Validate returns the error that drawing the figure would, and names the
// field at fault.
func (f Figure) Validate() error {
	if f.Width != 0 || f.DPI != 0 { // only these can make the layout fail
		_, err := f.layOut()
		return err
	}
	_, err := f.resolve()
	return err
}
