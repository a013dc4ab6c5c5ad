package figure

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/markup"
	"example.org/itinera/pkg/internal/scene"
)

const (
	maxPanels       = 64
	maxFrames       = 400
	maxPlayedFrames = 10000
)

var (
	validPart = regexp.MustCompile(`^[a-z]?$`)
	validName = regexp.MustCompile(`^([\pL\pN][\pL\pN_-]{0,99})?$`)
)

func (f Figure) checkFields() error {
	switch {
	case len(f.Panels) == 0:
		return errors.New("Panels is empty; add a Plot, a Plot3D or Patterns")
	case !validPart.MatchString(f.Part):
		return fmt.Errorf("Part is %q; it must be one lower-case letter", f.Part)
	case f.Part != "" && f.Number == 0:
		return errors.New("Part is set without a Number")
	case !validName.MatchString(f.Name):
		return fmt.Errorf(`Name is %q; use up to 100 letters, digits, "-" and "_", and begin with a letter or digit`, f.Name)
	}
	return errors.Join(
		check.NonNegative("Number", f.Number),
		check.NonNegative("Columns", f.Columns),
		check.AtMost("the number of Panels", len(f.Panels), maxPanels),
	)
}

// resolve checks the description, and hands it to package scene.
func (f Figure) resolve() (*scene.Figure, error) {
	if err := f.checkFields(); err != nil {
		return nil, fmt.Errorf("figure: %w", err)
	}
	panels := make([]*scene.Panel, len(f.Panels))
	for i, described := range f.Panels {
		if check.IsNil(described) {
			return nil, fmt.Errorf("figure: Panels[%d] is nil", i)
		}
		var err error
		if panels[i], err = described.resolve(); err != nil {
			return nil, fmt.Errorf("figure: Panels[%d].%w", i, err)
		}
	}
	return scene.New(panels, f.Columns), nil
}

func (plot Plot) resolve() (*scene.Panel, error) {
	p := &scene.Panel{Title: markup.Parse(plot.Title), Aspect: plot.Aspect}
	if err := p.SetAxes(scene.Axis(plot.X), scene.Axis(plot.Y), "Y2", scene.Axis(plot.Y2)); err != nil {
		return nil, err
	}
	return p, addLayers(p, plot.Layers, Layer.flat)
}

func (plot Plot3D) resolve() (*scene.Panel, error) {
	p := &scene.Panel{Title: markup.Parse(plot.Title), Azimuth: plot.Azimuth, Elevation: plot.Elevation}
	if p.Azimuth == 0 && p.Elevation == 0 {
		p.Azimuth, p.Elevation = -35, 28
	}
	if err := p.SetAxes(scene.Axis(plot.X), scene.Axis(plot.Y), "Z", scene.Axis(plot.Z)); err != nil {
		return nil, err
	}
	return p, addLayers(p, plot.Layers, Layer3D.solid)
}

func (ps Patterns) resolve() (*scene.Panel, error) {
	if err := ps.Frames.Validate(); err != nil {
		return nil, fmt.Errorf("Frames is not valid: %w", err)
	}
	n := len(ps.Frames)
	switch {
	case n > maxFrames && !ps.Play || n > maxPlayedFrames:
		return nil, fmt.Errorf("Frames has %d patterns; the limit is %d, or %d with Play", n, maxFrames, maxPlayedFrames)
	case len(ps.Labels) > 0 && len(ps.Labels) != n:
		return nil, fmt.Errorf("Labels has %d entries and Frames has %d; give one for each frame", len(ps.Labels), n)
	case len(ps.Colors) > 0 && len(ps.Colors) != n:
		return nil, fmt.Errorf("Colors has %d entries and Frames has %d; give one for each frame", len(ps.Colors), n)
	case len(ps.Colors) > 0 && slices.Min(ps.Colors) < 0:
		return nil, errors.New("Colors holds a negative value; use the named colours")
	}
	frames := &scene.Frames{
		Rows: ps.Frames[0].Rows, Cols: ps.Frames[0].Cols, Labels: make([]string, n), Colors: make([]scene.Color, n),
		PerRow: min(cmp.Or(ps.Columns, 10), n), Play: ps.Play, Printed: n,
	}
	if ps.Play {
		frames.Printed = min(n, 2*frames.PerRow, maxFrames)
	}
	copy(frames.Labels, ps.Labels)
	for i, c := range ps.Colors {
		frames.Colors[i] = scene.Color(c)
	}
	for _, frame := range ps.Frames {
		frames.Bits = append(frames.Bits, frame.Bits)
	}
	return &scene.Panel{Title: markup.Parse(ps.Title), Frames: frames}, check.NonNegative("Columns", ps.Columns)
}

func addLayers[L any](p *scene.Panel, layers []L, convert func(L) scene.Layer) error {
	if len(layers) == 0 {
		return errors.New("Layers is empty; add something to draw")
	}
	for i, layer := range layers {
		field := fmt.Sprintf("Layers[%d]", i)
		if check.IsNil(layer) {
			return fmt.Errorf("%s is nil", field)
		}
		if err := p.Add(convert(layer)); err != nil {
			return fmt.Errorf("%s (%s): %w", field, reflect.Indirect(reflect.ValueOf(layer)).Type().Name(), err)
		}
	}
	return nil
}

func (l Line) flat() scene.Layer {
	return scene.Layer{
		Kind: scene.Line, Name: l.Name, X: l.X, Y: l.Y, Err: l.Err, Lower: l.Lower, Upper: l.Upper,
		Color: scene.Color(l.Color), Dash: scene.Dash(l.Dash), Marker: scene.Marker(l.Marker), Width: l.Width, Step: l.Step, Right: l.Right,
	}
}

func (p Points) flat() scene.Layer {
	return scene.Layer{
		Kind: scene.Points, Name: p.Name, X: p.X, Y: p.Y, Err: p.Err, Lower: p.Lower, Upper: p.Upper,
		Color: scene.Color(p.Color), Marker: scene.Marker(p.Marker), Size: p.Size, Right: p.Right,
	}
}

func (b Bars) flat() scene.Layer {
	return scene.Layer{Kind: scene.Bars, Name: b.Name, X: b.X, Y: b.Y, Err: b.Err, Lower: b.Lower, Upper: b.Upper, Color: scene.Color(b.Color)}
}

func (b Band) flat() scene.Layer {
	return scene.Layer{Kind: scene.Band, Name: b.Name, X: b.X, Lower: b.Lower, Upper: b.Upper, Color: scene.Color(b.Color), Right: b.Right}
}

func (r Region) flat() scene.Layer {
	return scene.Layer{Kind: scene.Region, Name: r.Name, X: r.X, Y: r.Y, Color: scene.Color(r.Color)}
}

func (h Heatmap) flat() scene.Layer {
	return scene.Layer{Kind: scene.Heatmap, X: h.X, Y: h.Y, Z: h.Z, Scale: scene.Axis(h.Scale), Numbers: h.Numbers}
}

func (h HLine) flat() scene.Layer {
	return scene.Layer{Kind: scene.HLine, Name: h.Name, Y: []float64{h.Y}, Color: scene.Color(h.Color), Dash: scene.Dash(h.Dash)}
}

func (v VLine) flat() scene.Layer {
	return scene.Layer{Kind: scene.VLine, Name: v.Name, X: []float64{v.X}, Color: scene.Color(v.Color), Dash: scene.Dash(v.Dash)}
}

func (t Text) flat() scene.Layer {
	return scene.Layer{Kind: scene.Text, X: []float64{t.X}, Y: []float64{t.Y}, Text: t.Text, Side: scene.Side(t.Side), Color: scene.Color(t.Color)}
}

func (a Arrow) flat() scene.Layer {
	return scene.Layer{
		Kind: scene.Arrow, X: []float64{a.From[0], a.To[0]}, Y: []float64{a.From[1], a.To[1]},
		Text: a.Text, Color: scene.Color(a.Color),
	}
}

func (s Surface) solid() scene.Layer {
	return scene.Layer{Kind: scene.Surface, X: s.X, Y: s.Y, Z: s.Z}
}

func (l Line3D) solid() scene.Layer {
	return scene.Layer{Kind: scene.Line, Name: l.Name, X: l.X, Y: l.Y, Z: l.Z, Color: scene.Color(l.Color), Width: l.Width}
}

func (p Points3D) solid() scene.Layer {
	return scene.Layer{Kind: scene.Points, Name: p.Name, X: p.X, Y: p.Y, Z: p.Z, Color: scene.Color(p.Color), Marker: scene.Marker(p.Marker), Size: p.Size}
}
