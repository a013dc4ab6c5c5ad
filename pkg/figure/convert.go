package figure

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/scene"
)

func (l Line) addTo(panel *scene.Panel) error {
	return panel.Add(scene.Layer{
		Kind: scene.Line, Name: l.Name, X: l.X, Y: l.Y, Err: l.Err, Lower: l.Lower, Upper: l.Upper,
		Color: scene.Color(l.Color), Dash: scene.Dash(l.Dash), Marker: scene.Marker(l.Marker), Width: l.Width, Step: l.Step, Right: l.Right,
	})
}

func (p Points) addTo(panel *scene.Panel) error {
	return panel.Add(scene.Layer{
		Kind: scene.Points, Name: p.Name, X: p.X, Y: p.Y, Err: p.Err, Lower: p.Lower, Upper: p.Upper,
		Color: scene.Color(p.Color), Marker: scene.Marker(p.Marker), Size: p.Size, Right: p.Right,
	})
}

func (b Bars) addTo(panel *scene.Panel) error {
	return panel.Add(scene.Layer{Kind: scene.Bars, Name: b.Name, X: b.X, Y: b.Y, Err: b.Err, Lower: b.Lower, Upper: b.Upper, Color: scene.Color(b.Color)})
}

func (b Band) addTo(panel *scene.Panel) error {
	return panel.Add(scene.Layer{Kind: scene.Band, Name: b.Name, X: b.X, Lower: b.Lower, Upper: b.Upper, Color: scene.Color(b.Color), Right: b.Right, Opacity: b.Opacity})
}

func (r Region) addTo(panel *scene.Panel) error {
	return panel.Add(scene.Layer{Kind: scene.Region, Name: r.Name, X: r.X, Y: r.Y, Color: scene.Color(r.Color), Text: r.Label, Opacity: r.Opacity})
}

func (s Stack) addTo(panel *scene.Panel) error {
	switch {
	case len(s.Y) == 0:
		return scene.BadField("Y", "is empty; give the thickness of each band")
	case len(s.Names) > 0 && len(s.Names) != len(s.Y):
		return scene.BadField("Names", "has %d entries and Y has %d; give one for each band", len(s.Names), len(s.Y))
	}
	top := make([]float64, len(s.Y[0]))
	for k, thickness := range s.Y {
		if len(thickness) != len(top) || s.X != nil && len(s.X) != len(top) {
			return scene.BadField(fmt.Sprintf("Y[%d]", k), "has %d values, Y[0] has %d and X has %d; give one of each for every point", len(thickness), len(top), len(s.X))
		}
		band := scene.Layer{Kind: scene.Band, X: s.X, Y: thickness, Lower: slices.Clone(top), Opacity: 1}
		if len(s.Names) > 0 {
			band.Name = s.Names[k]
		}
		for i, v := range thickness {
			if band.Upper = append(band.Upper, top[i]+v); check.IsFinite(v) {
				top[i] += v
			}
		}
		if err := panel.Add(band); err != nil {
			return err
		}
	}
	return nil
}

func (h Heatmap) addTo(panel *scene.Panel) error {
	return addGrid(panel, scene.Layer{
		Kind: scene.Heatmap, X: h.X, Y: h.Y, Z: h.Z, Scale: scene.Axis(h.Scale), Numbers: h.Numbers,
		Colors: scene.ColorMap(h.Colors), Center: h.Center, Palette: h.Palette,
	}, h.Matrix)
}

func (c Contour) addTo(panel *scene.Panel) error {
	return addGrid(panel, scene.Layer{
		Kind: scene.Contour, Name: c.Name, X: c.X, Y: c.Y, Z: c.Z, Levels: c.Levels,
		Color: scene.Color(c.Color), Dash: scene.Dash(c.Dash), Width: c.Width,
	}, c.Matrix)
}

// addGrid adds a layer whose values are in its Z, or else in m.
func addGrid(panel *scene.Panel, s scene.Layer, m mat.Matrix) error {
	if m == nil {
		return panel.Add(s)
	}
	rows, cols := dims(m)
	switch {
	case rows == 0 || cols == 0:
		return scene.BadField("Matrix", "is empty")
	case s.Z != nil:
		return scene.BadField("Matrix", "is set together with Z; give one or the other")
	case rows > scene.MaxCells/cols:
		return scene.BadField("Matrix", "is %d by %d; the limit is %d cells", rows, cols, scene.MaxCells)
	case s.X != nil && len(s.X) != cols:
		return scene.BadField("X", "has %d values and Matrix has %d columns; give one for each column", len(s.X), cols)
	case s.Y != nil && len(s.Y) != rows:
		return scene.BadField("Y", "has %d values and Matrix has %d rows; give one for each row", len(s.Y), rows)
	}
	if s.X == nil {
		s.X = scene.Counting(cols)
	}
	if s.Y == nil {
		s.Y = scene.Counting(rows)
	}
	y, z := make([]float64, rows*cols), make([]float64, rows*cols)
	for k := range z {
		y[k], z[k] = s.Y[k/cols], m.At(k/cols, k%cols)
	}
	s.X, s.Y, s.Z = slices.Repeat(s.X, rows), y, z
	return panel.Add(s)
}

// dims is 0 by 0 for a nil matrix.
func dims(m mat.Matrix) (rows, cols int) {
	if check.IsNil(m) {
		return 0, 0
	}
	return m.Dims()
}

func (h HLine) addTo(panel *scene.Panel) error {
	return panel.Add(scene.Layer{Kind: scene.HLine, Name: h.Name, Y: []float64{h.Y}, Color: scene.Color(h.Color), Dash: scene.Dash(h.Dash)})
}

func (v VLine) addTo(panel *scene.Panel) error {
	return panel.Add(scene.Layer{Kind: scene.VLine, Name: v.Name, X: []float64{v.X}, Color: scene.Color(v.Color), Dash: scene.Dash(v.Dash)})
}

func (t Text) addTo(panel *scene.Panel) error {
	return panel.Add(scene.Layer{Kind: scene.Text, X: []float64{t.X}, Y: []float64{t.Y}, Text: t.Text, Side: scene.Side(t.Side), Color: scene.Color(t.Color)})
}

func (a Arrow) addTo(panel *scene.Panel) error {
	return panel.Add(scene.Layer{
		Kind: scene.Arrow, X: []float64{a.From[0], a.To[0]}, Y: []float64{a.From[1], a.To[1]},
		Text: a.Text, Color: scene.Color(a.Color),
	})
}

func (s Surface) addToSpace(panel *scene.Panel) error {
	return addGrid(panel, scene.Layer{Kind: scene.Surface, X: s.X, Y: s.Y, Z: s.Z}, s.Matrix)
}

func (l Line3D) addToSpace(panel *scene.Panel) error {
	return panel.Add(scene.Layer{Kind: scene.Line, Name: l.Name, X: l.X, Y: l.Y, Z: l.Z, Color: scene.Color(l.Color), Width: l.Width})
}

func (p Points3D) addToSpace(panel *scene.Panel) error {
	return panel.Add(scene.Layer{Kind: scene.Points, Name: p.Name, X: p.X, Y: p.Y, Z: p.Z, Color: scene.Color(p.Color), Marker: scene.Marker(p.Marker), Size: p.Size})
}
