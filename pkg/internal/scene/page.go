package scene

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"example.org/itinera/pkg/internal/markup"
	"example.org/itinera/pkg/internal/typeface"
)

const (
	pageWidth     = 504 // 7 inches, the width of a journal's two columns
	minCellWidth  = 120 // a figure of more than four columns grows wider
	maxDataHeight = 270 // a tall panel that is alone in its row is narrowed to this
	narrowestData = 15
	maxPixels     = 1e8
	// CellPadding is the room around each panel.
	CellPadding = 5
)

// margins is the room that a panel needs around its data area, below its header.
type margins struct{ left, right, top, bottom float64 }

// view is a panel that has been measured for a cell of a given width.
type view interface {
	margins() margins
	// height returns the height of a data area of the given width.
	height(width float64) float64
	// place puts the panel's marks on the page, and fills in the cell's Axes and Data.
	place(c *Cell)
}

// Cell is a panel with its place on the page.
type Cell struct {
	*Panel
	Area   Box // of the data
	Header Box // the title hangs from its top, and the legend stands on its bottom
	Axes   map[*Scale]Ticks
	// Data holds the layers' marks from the back, in fractions of the axes' ranges.
	Data []Mark

	view   view
	title  []markup.Label
	legend legend
}

// Page is a figure laid out. Lengths are in points, from its bottom left.
type Page struct {
	Width, Height float64
	Density       float64 // the pixels a point to which edges are snapped
	Font          *typeface.Font
	Columns       int
	Cells         []Cell
	// Marks holds everything that is printed, from the back.
	Marks []Mark

	// FontWarning says which characters no font has, if any. It is printed at the foot.
	FontWarning string

	titleSize, labelSize, tickSize, smallSize float64
	legend                                    legend // shared by all panels
}

func (pg *Page) view(p *Panel, width float64) view {
	switch {
	case p.Frames != nil:
		return framesView{pg, p.Frames}
	case p.Z != nil:
		return newSpaceView(pg, p, width)
	}
	return newPlotView(pg, p, width)
}

func (sc *Figure) cellWidth(pg *Page) float64 {
	if sc.Width != 0 {
		return sc.Width / float64(sc.Columns)
	}
	width := max(pageWidth/float64(sc.Columns), minCellWidth)
	if sc.Columns > 1 {
		return width
	}
	needed := 0.0
	for _, p := range sc.Panels {
		switch {
		case p.Frames != nil:
			return width
		case p.Z != nil:
			needed = max(needed, 380)
		default:
			m := newPlotView(pg, p, width).margins()
			needed = max(needed, maxDataHeight/p.Aspect+m.left+m.right+2*CellPadding)
		}
	}
	return min(width, math.Ceil(needed/2)*2)
}

// sharesLegend reports whether there are several panels, all with the same legend.
func (sc *Figure) sharesLegend() bool {
	first := sc.Panels[0].Legend()
	return len(sc.Panels) > 1 && !slices.ContainsFunc(sc.Panels[1:], func(p *Panel) bool {
		return !slices.EqualFunc(p.Legend(), first, func(a, b Entry) bool { return a.Name == b.Name && reflect.DeepEqual(a.Swatch, b.Swatch) })
	})
}

// LayOut returns the figure's page.
func (sc *Figure) LayOut() (*Page, error) {
	pg, err := sc.layOut("")
	if err == nil && pg.fontWarning() != "" {
		return sc.layOut(pg.fontWarning())
	}
	return pg, err
}

func (pg *Page) fontWarning() string {
	var missing []string
	for _, m := range pg.Marks {
		for _, n := range m.Notes {
			for _, r := range pg.Font.Missing(n.Lines) {
				if code := fmt.Sprintf("%U", r); len(missing) < 4 && !slices.Contains(missing, code) {
					missing = append(missing, code)
				}
			}
		}
	}
	if missing == nil {
		return ""
	}
	return "no installed font has characters such as " + strings.Join(missing, ", ") +
		"; install one (for Japanese and Chinese, Noto Sans CJK), or name its file in the figure's Font"
}

// layOut places the panels so that their data areas line up in rows and columns.
func (sc *Figure) layOut(fontWarning string) (*Page, error) {
	pg := &Page{
		Density: float64(cmp.Or(sc.DPI, 180)) / 72, Font: sc.Font, Columns: sc.Columns, FontWarning: fontWarning,
		titleSize: cmp.Or(sc.FontSize, 9.5), labelSize: cmp.Or(sc.FontSize, 9), tickSize: cmp.Or(sc.FontSize, 8), smallSize: cmp.Or(sc.FontSize, 7),
	}
	width := sc.cellWidth(pg)
	shared := sc.sharesLegend()
	if shared {
		pg.legend = newLegend(pg, sc.Panels[0], width*float64(sc.Columns)-2*CellPadding)
	}
	inner := width - 2*CellPadding
	columns := make([]margins, sc.Columns)
	for i, p := range sc.Panels {
		pg.Cells = append(pg.Cells, Cell{Panel: p, view: pg.view(p, inner)})
		m, column := pg.Cells[i].view.margins(), &columns[i%sc.Columns]
		column.left, column.right = max(column.left, m.left), max(column.right, m.right)
	}
	// Equal data areas across a row keep equal aspects equally tall.
	sides := 0.0
	for _, column := range columns {
		sides += column.left + column.right
	}
	dataWidth := inner - sides/float64(sc.Columns)
	if sc.Width == 0 {
		dataWidth = max(dataWidth, inner/4)
	} else if dataWidth < narrowestData {
		return nil, BadField("Width", "is %.3g inches, which leaves no room beside the labels; use a larger Width, or fewer Columns, or a smaller FontSize", sc.Width/72)
	}
	x := 0.0
	for j, column := range columns {
		for i := j; i < len(sc.Panels); i += sc.Columns {
			c, p := &pg.Cells[i], sc.Panels[i]
			c.Header = Box{X: x + CellPadding, W: column.left + dataWidth + column.right}
			c.Area = Box{X: c.Header.X + column.left, W: dataWidth}
			if p.Frames != nil || p.Z != nil {
				c.Area.X, c.Area.W = c.Header.X, c.Header.W
			}
			if v, isPlot := c.view.(*plotView); isPlot && dataWidth < v.dataWidth { // its neighbours took room
				v.bottom = newTicks(p.X, ruler{Page: pg, length: dataWidth, horizontal: true})
			}
			c.Area.H = c.view.height(c.Area.W)
			c.title = pg.Font.Wrap(markup.Parse(p.Title), pg.titleSize, c.Header.W)
			if !shared {
				c.legend = newLegend(pg, p, c.Header.W)
			}
		}
		x += column.left + dataWidth + column.right + 2*CellPadding
	}
	pg.Width = cmp.Or(sc.Width, math.Round(x/2)*2) // an even number of points is a whole number of pixels
	pg.stackRows()
	if pixels := pg.Width * pg.Height * pg.Density * pg.Density; pixels > maxPixels && (sc.DPI != 0 || sc.Width != 0) {
		return nil, BadField("Width and DPI", "make a picture of %.0f million pixels; the limit is %.0f million", pixels/1e6, maxPixels/1e6)
	}
	pg.place()
	return pg, nil
}

// stackRows sets the page's height and each cell's place below its top.
func (pg *Page) stackRows() {
	depth := pg.legend.height
	for row := range slices.Chunk(pg.Cells, pg.Columns) {
		var header, top, body float64
		for _, c := range row {
			m := c.view.margins()
			header = max(header, blockHeight(len(c.title), pg.titleSize)+c.legend.height)
			top, body = max(top, m.top), max(body, c.Area.H+m.bottom)
		}
		depth += CellPadding + header
		for i := range row {
			c := &row[i]
			c.Header.Y, c.Header.H = -depth, header
			c.Area.Y = -depth - top - c.Area.H
		}
		depth += top + body + CellPadding
	}
	depth += blockHeight(len(pg.footer()), pg.smallSize)
	pg.Height = pg.snap(math.Ceil(depth/2) * 2)
}

func (pg *Page) footer() []markup.Label {
	return pg.Font.Wrap(markup.Parse(pg.FontWarning), pg.smallSize, pg.Width-2*CellPadding)
}

func (pg *Page) place() {
	pg.fill(Box{W: pg.Width, H: pg.Height}, Paper, unitSquare)
	pg.write(Note{At: Vec{CellPadding, 2}, Lines: pg.footer(), Size: pg.smallSize})
	pg.legend.place(pg, pg.Width/2, pg.Height-CellPadding/2)
	for i := range pg.Cells {
		c := &pg.Cells[i]
		c.Header.Y += pg.Height
		c.Area.Y += pg.Height
		c.Area = pg.snapped(c.Area)
		// Centred on the data, as far as the cell allows.
		centre := func(width float64) float64 {
			return max(c.Header.X+width/2, min(c.Area.X+c.Area.W/2, c.Header.Right()-width/2))
		}
		at := Vec{centre(pg.Font.Width(pg.titleSize, c.title...)), c.Header.Top()}
		pg.write(Note{At: at, Lines: c.title, Size: pg.titleSize, AlongX: 0.5, AlongY: 1})
		c.legend.place(pg, centre(c.legend.width), c.Header.Y+c.legend.height)
		c.view.place(c)
	}
}
