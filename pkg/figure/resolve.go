package figure

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/scene"
	"example.org/itinera/pkg/internal/typeface"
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
		return scene.BadField("Panels", "is empty; add a Plot, a Plot3D or Patterns")
	case !validPart.MatchString(f.Part):
		return scene.BadField("Part", "is %q; it must be one lower-case letter", f.Part)
	case f.Part != "" && f.Number == 0:
		return scene.BadField("Part", "is set without a Number")
	case !validName.MatchString(f.Name):
		return scene.BadField("Name", `is %q; use up to 100 letters, digits, "-" and "_", and begin with a letter or digit`, f.Name)
	}
	return errors.Join(
		check.NonNegative("Number", f.Number),
		check.NonNegative("Columns", f.Columns),
		check.AtMost("the number of Panels", len(f.Panels), maxPanels),
		scene.Within("Width in inches", cmp.Or(f.Width, 7), 1, 50),
		scene.Within("FontSize", cmp.Or(f.FontSize, 8), 4, 40),
		scene.Within("DPI", float64(cmp.Or(f.DPI, 180)), 36, 1200),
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
	font, err := typeface.Load(f.Font)
	if err != nil {
		return nil, fmt.Errorf("figure: Font cannot be read: %w", err)
	}
	return scene.New(panels, scene.Format{Columns: f.Columns, Width: 72 * f.Width, FontSize: f.FontSize, DPI: f.DPI, Font: font}), nil
}

func (f Figure) layOut() (*scene.Page, error) {
	sc, err := f.resolve()
	if err != nil {
		return nil, err
	}
	pg, err := sc.LayOut()
	if err != nil {
		return nil, fmt.Errorf("figure: %w", err)
	}
	return pg, nil
}

func (plot Plot) resolve() (*scene.Panel, error) {
	p := &scene.Panel{Title: plot.Title, Aspect: plot.Aspect}
	if err := p.SetAxes(scene.Axis(plot.X), scene.Axis(plot.Y), "Y2", scene.Axis(plot.Y2)); err != nil {
		return nil, err
	}
	return p, addLayers(p, plot.Layers, Layer.addTo)
}

func (plot Plot3D) resolve() (*scene.Panel, error) {
	p := &scene.Panel{Title: plot.Title, Azimuth: plot.Azimuth, Elevation: plot.Elevation}
	if p.Azimuth == 0 && p.Elevation == 0 {
		p.Azimuth, p.Elevation = -35, 28
	}
	if err := p.SetAxes(scene.Axis(plot.X), scene.Axis(plot.Y), "Z", scene.Axis(plot.Z)); err != nil {
		return nil, err
	}
	return p, addLayers(p, plot.Layers, Layer3D.addToSpace)
}

func (ps Patterns) resolve() (*scene.Panel, error) {
	if err := ps.Frames.Validate(); err != nil {
		return nil, scene.BadField("Frames", "is not valid: %w", err)
	}
	n := len(ps.Frames)
	switch {
	case n > maxFrames && !ps.Play || n > maxPlayedFrames:
		return nil, scene.BadField("Frames", "has %d patterns; the limit is %d, or %d with Play", n, maxFrames, maxPlayedFrames)
	case len(ps.Labels) > 0 && len(ps.Labels) != n:
		return nil, scene.BadField("Labels", "has %d entries and Frames has %d; give one for each frame", len(ps.Labels), n)
	case len(ps.Colors) > 0 && len(ps.Colors) != n:
		return nil, scene.BadField("Colors", "has %d entries and Frames has %d; give one for each frame", len(ps.Colors), n)
	case len(ps.Colors) > 0 && slices.Min(ps.Colors) < 0:
		return nil, scene.BadField("Colors", "holds a negative value; use the named colours")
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
	return &scene.Panel{Title: ps.Title, Frames: frames}, check.NonNegative("Columns", ps.Columns)
}

func addLayers[L any](p *scene.Panel, layers []L, add func(L, *scene.Panel) error) error {
	if len(layers) == 0 {
		return scene.BadField("Layers", "is empty; add something to draw")
	}
	for i, layer := range layers {
		field := fmt.Sprintf("Layers[%d]", i)
		if check.IsNil(layer) {
			return fmt.Errorf("%s is nil", field)
		}
		if err := add(layer, p); err != nil {
			return fmt.Errorf("%s (%s): %w", field, reflect.Indirect(reflect.ValueOf(layer)).Type().Name(), err)
		}
	}
	return nil
}
