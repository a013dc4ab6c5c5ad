package scene

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"

	"example.org/itinera/pkg/internal/markup"
)

// Shape says what a painter does with a mark.
type Shape string

// The shapes.
const (
	Stroke  Shape = "stroke"  // a line through each piece, with round joins
	Fill    Shape = "fill"    // a polygon for each piece
	Symbols Shape = "symbols" // Symbol at each point
	Notes   Shape = "notes"
	Cells   Shape = "cells"  // of Grid
	Facets  Shape = "facets" // the marks in Parts, which may be rasterised together
)

// Mark is something to paint. Its places are fractions of Area, and its lengths are in points.
type Mark struct {
	Shape  Shape
	Area   Box
	Layer  int // of a mark in a cell's Data
	Pieces [][]Vec
	Color  color.NRGBA
	Width  float64 // of the pen; 0 if the shapes are filled
	Dashes []vg.Length
	Symbol Symbol
	Notes  []Note
	Grid   *Grid
	Parts  []Mark
	// Exact is set on the pixels of a picture, which must not be simplified.
	Exact bool
}

// Symbol is a small drawing around a point: Lines, or else a circle.
type Symbol struct {
	Lines  [][]Vec
	Radius float64
	// Toward, if set, is the place to which the drawing's x axis is turned.
	Toward *Vec
}

// Reach returns how far the symbol extends along either axis.
func (s Symbol) Reach() float64 {
	reach := s.Radius
	for _, line := range s.Lines {
		for _, v := range line {
			reach = max(reach, math.Abs(v[0]), math.Abs(v[1]))
		}
	}
	return reach
}

// Note is a block of text. At, moved by Offset, lies at the fractions AlongX
// and AlongY of the block, which then turns about it.
type Note struct {
	At, Offset     Vec
	Lines          []markup.Label
	Size           float64
	AlongX, AlongY float64
	Degrees        float64
	Color          color.NRGBA
	Halo           bool // a rim in the paper's colour, for text over data
}

// In units of the text's size.
const lineHeight, capHeight = 1.3, 0.73

func blockHeight(lines int, size float64) float64 { return float64(lines) * lineHeight * size }

// Baseline returns the height of a line's baseline above the note's place.
func (n Note) Baseline(line int) float64 {
	return (1-n.AlongY)*blockHeight(len(n.Lines), n.Size) - blockHeight(line, n.Size) - (lineHeight+capHeight)/2*n.Size
}

// Box is a rectangle on the page.
type Box struct{ X, Y, W, H float64 }

var (
	wholePage  = Box{W: 1, H: 1} // its fractions are places on the page
	unitSquare = []Vec{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}
)

// Top returns the height of the upper edge.
func (b Box) Top() float64 { return b.Y + b.H }

// Right returns the place of the right edge.
func (b Box) Right() float64 { return b.X + b.W }

// At returns the point at the given fractions of the box.
func (b Box) At(v Vec) vg.Point {
	return vg.Point{X: vg.Length(b.X + v[0]*b.W), Y: vg.Length(b.Y + v[1]*b.H)}
}

const frameWidth = 0.8

// snap moves a coordinate to a border between the PNG's pixels, which keeps edges sharp.
func (pg *Page) snap(v float64) float64 { return math.Round(v*pg.Density) / pg.Density }

func (pg *Page) snapped(b Box) Box {
	x, y := pg.snap(b.X), pg.snap(b.Y)
	return Box{x, y, pg.snap(b.Right()) - x, pg.snap(b.Top()) - y}
}

func (pg *Page) fill(area Box, paint color.NRGBA, pieces ...[]Vec) {
	pg.Marks = append(pg.Marks, Mark{Shape: Fill, Area: area, Color: paint, Pieces: pieces})
}

func (pg *Page) stroke(area Box, paint color.NRGBA, width float64, pieces ...[]Vec) {
	pg.Marks = append(pg.Marks, Mark{Shape: Stroke, Area: area, Color: paint, Width: width, Pieces: pieces})
}

// rule adds a line of the frame between two places on the page.
func (pg *Page) rule(from, to Vec) { pg.stroke(wholePage, Ink, frameWidth, []Vec{from, to}) }

// write adds black text at a place on the page.
func (pg *Page) write(n Note) {
	n.Color = Ink
	pg.Marks = append(pg.Marks, Mark{Shape: Notes, Area: wholePage, Notes: []Note{n}})
}
