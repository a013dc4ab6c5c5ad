package scene

import (
	"math"

	"example.org/itinera/pkg/internal/markup"
)

const (
	maxFrameSide = 96
	frameGap     = 0.14 // as a share of the distance between frames
)

// Frames is a sequence of binary pictures, with a label and a colour for each.
type Frames struct {
	Rows, Cols int
	Bits       [][]bool
	Labels     []string
	Colors     []Color
	PerRow     int
	Play       bool
	Printed    int // the number of frames that the page holds
}

// framesView is a grid of pictures, ready to place.
type framesView struct {
	*Page
	*Frames
}

// frameLayout holds the lengths of a grid of pictures.
type frameLayout struct {
	pixel          float64
	pitchX, pitchY float64
	textSize       float64
	texts          [][]markup.Label
}

func (v framesView) layout(width float64) frameLayout {
	rows, cols := float64(v.Rows), float64(v.Cols)
	l := frameLayout{pitchX: min(width/float64(v.PerRow), 1.4*maxFrameSide), textSize: v.labelSize}
	l.pixel = min(l.pitchX*(1-frameGap)/cols, maxFrameSide/rows, maxFrameSide/4)
	if l.pixel*v.Density >= 2 {
		l.pixel = math.Floor(l.pixel*v.Density) / v.Density
	}
	if l.pitchX < 70 {
		l.textSize = min(l.textSize, v.smallSize)
	}
	lines, widest := 0, 0.0
	for _, text := range v.Labels[:v.Printed] {
		wrapped := v.Font.Wrap(markup.Parse(text), l.textSize, l.pitchX-2)
		l.texts, lines, widest = append(l.texts, wrapped), max(lines, len(wrapped)), max(widest, v.Font.Width(l.textSize, wrapped...))
	}
	l.textSize *= min(1, 0.95*l.pitchX/widest)
	l.pitchY = rows*l.pixel + blockHeight(lines, l.textSize) + min(6, frameGap*l.pitchX)
	return l
}

func (framesView) margins() margins { return margins{top: 3} }

func (v framesView) height(width float64) float64 {
	return float64((v.Printed+v.PerRow-1)/v.PerRow) * v.layout(width).pitchY
}

func (v framesView) place(c *Cell) {
	const rim = 0.4
	l := v.layout(c.Area.W)
	start := c.Area.X + (c.Area.W-l.pitchX*float64(v.PerRow))/2
	w, h := float64(v.Cols)*l.pixel, float64(v.Rows)*l.pixel
	for k, bits := range v.Bits[:v.Printed] {
		b := Box{v.snap(start + (float64(k%v.PerRow)+0.5)*l.pitchX - w/2), v.snap(c.Area.Top() - float64(k/v.PerRow)*l.pitchY - h), w, h}
		// One mark for all the runs of pixels leaves no seams between them.
		var runs [][]Vec
		for i := 0; i < len(bits); i++ {
			if !bits[i] {
				continue
			}
			x0, top := float64(i%v.Cols)/float64(v.Cols), 1-float64(i/v.Cols)/float64(v.Rows)
			for (i+1)%v.Cols != 0 && bits[i+1] {
				i++
			}
			x1, foot := float64(i%v.Cols+1)/float64(v.Cols), top-1/float64(v.Rows)
			runs = append(runs, []Vec{{x0, foot}, {x1, foot}, {x1, top}, {x0, top}})
		}
		v.Marks = append(v.Marks, Mark{Shape: Fill, Area: b, Color: v.Colors[k].NRGBA(), Pieces: runs, Exact: true})
		v.stroke(Box{b.X - rim/2, b.Y - rim/2, w + rim, h + rim}, gray.NRGBA(), rim, unitSquare)
		v.write(Note{At: Vec{b.X + w/2, b.Y - 1}, Lines: l.texts[k], Size: l.textSize, AlongX: 0.5, AlongY: 1})
	}
}
