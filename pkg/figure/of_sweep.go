package figure

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/itinera/pkg/internal/scene"
	"example.org/itinera/pkg/sweep"
)

// OfSweep draws the named columns of a sweep, or all of them if none is named.
// The name given to [sweep.Numbered] stands for all its columns.
//
// If one axis varies, each column is a line through the medians over the
// replicates, in a band from the least value to the greatest. If two vary, each
// column is a heat map of the medians, with the first axis running across. An
// axis that [sweep.Geometric] made is logarithmic. To draw a sweep over more
// axes, fix the others with [sweep.Result.Slice].
func OfSweep(r sweep.Result, columns ...string) Figure {
	panels, caption, err := sweepPanels(r, columns)
	if err != nil {
		return Figure{Panels: []Panel{undrawableSweep{err}}}
	}
	return Figure{Name: "sweep", Caption: caption, Panels: panels}
}

// undrawableSweep is a panel that gives its error when it is drawn.
type undrawableSweep struct{ err error }

func (u undrawableSweep) resolve() (*scene.Panel, error) {
	return nil, fmt.Errorf("OfSweep: %w", u.err)
}

func sweepPanels(r sweep.Result, chosen []string) (panels []Panel, caption string, err error) {
	const most = 64
	if r.Columns() == nil {
		return nil, "", errors.New("the Result is empty; check the error that came with it")
	}
	columns := sweepColumns(r.Columns(), chosen)
	if len(columns) > most {
		return nil, "", fmt.Errorf("there are %d columns; name at most %d to draw", len(columns), most)
	}
	var axes sweep.Grid
	var fixed []string
	for _, axis := range r.Grid() {
		if len(axis.Values) > 1 {
			axes = append(axes, axis)
		} else {
			fixed = append(fixed, fmt.Sprintf(", at %s = %v", axis.Name, axis.Values[0]))
		}
	}
	switch len(axes) {
	case 0:
		var plot Plot
		plot, err = sweepReplicates(r, columns)
		panels, caption = []Panel{plot}, "Each replicate of the sweep"
	case 1:
		var plot Plot
		plot, err = sweepLines(r, axes[0], columns)
		panels, caption = []Panel{plot}, "The sweep along "+axes[0].Name
	case 2:
		panels, err = sweepMaps(r, axes[0], axes[1], columns)
		caption = "The sweep over " + axes[0].Name + " and " + axes[1].Name
	default:
		err = fmt.Errorf("%d axes vary; fix all but two, as in result.Slice(sweep.At{%q: %v})", len(axes), axes[2].Name, axes[2].Values[0])
	}
	return panels, caption + strings.Join(fixed, "") + ".", err
}

// sweepColumns expands the names of vectors.
func sweepColumns(all, chosen []string) (columns []string) {
	if len(chosen) == 0 {
		return all
	}
	for _, name := range chosen {
		vector := slices.DeleteFunc(slices.Clone(all), func(c string) bool { return !strings.HasPrefix(c, name+"[") })
		if len(vector) == 0 || slices.Contains(all, name) {
			vector = []string{name}
		}
		columns = append(columns, vector...)
	}
	return columns
}

func sweepReplicates(r sweep.Result, columns []string) (Plot, error) {
	plot := Plot{X: Axis{Label: "replicate"}, Y: Axis{Label: sweepLabel(columns)}}
	for _, column := range columns {
		x, xErr := r.Column("replicate", nil)
		y, yErr := r.Column(column, nil)
		if err := cmp.Or(xErr, yErr); err != nil {
			return Plot{}, err
		}
		plot.Layers = append(plot.Layers, Points{Name: sweepLegend(column, columns), X: x, Y: y})
	}
	return plot, nil
}

func sweepLines(r sweep.Result, axis sweep.Axis, columns []string) (Plot, error) {
	const mostMarkers = 30
	plot := Plot{X: sweepAxis(axis), Y: Axis{Label: sweepLabel(columns)}}
	// A list may be in any order, but a line must not double back.
	order := make([]int, len(axis.Values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(axis.Values[i], axis.Values[j]) })
	sorted := func(values []float64) []float64 {
		out := make([]float64, len(order))
		for i, from := range order {
			out[i] = values[from]
		}
		return out
	}
	for i, column := range columns {
		curve, err := r.Curve(axis.Name, column, nil)
		if err != nil {
			return Plot{}, err
		}
		line := Line{Name: sweepLegend(column, columns), X: sorted(curve.X), Y: sorted(curve.Y)}
		if len(columns) == 1 {
			line.Color = Blue // there is no name to tie the band's colour to the line's
		}
		if len(order) <= mostMarkers {
			line.Marker = Marker(i + 1)
		}
		if slices.Max(curve.Count) > 1 {
			plot.Layers = append(plot.Layers,
				Band{Name: line.Name, X: line.X, Lower: sorted(curve.Lower), Upper: sorted(curve.Upper), Color: line.Color})
		}
		plot.Layers = append(plot.Layers, line)
	}
	return plot, nil
}

func sweepMaps(r sweep.Result, x, y sweep.Axis, columns []string) (panels []Panel, err error) {
	for _, column := range columns {
		surface, err := r.Surface(x.Name, y.Name, column, nil)
		if err != nil {
			return nil, err
		}
		heat := Heatmap{Scale: Axis{Label: column}}
		heat.X, heat.Y, heat.Z = surface.Cells()
		panels = append(panels, Plot{X: sweepAxis(x), Y: sweepAxis(y), Layers: []Layer{heat}})
	}
	return panels, nil
}

// sweepAxis is logarithmic if the values are in geometric progression.
func sweepAxis(axis sweep.Axis) Axis {
	v := axis.Values
	geometric := len(v) > 2 && slices.Min(v) > 0 && slices.Max(v) > 1.01*slices.Min(v)
	for i := 2; geometric && i < len(v); i++ {
		geometric = math.Abs(v[i]/v[i-1]-v[1]/v[0]) < 1e-12*v[1]/v[0]
	}
	return Axis{Label: axis.Name, Log: geometric}
}

// sweepLabel names the axis that the columns share.
func sweepLabel(columns []string) string {
	var names []string
	for _, column := range columns {
		name, _, _ := strings.Cut(column, "[")
		names = append(names, name)
	}
	switch names = slices.Compact(names); {
	case len(columns) == 1:
		return columns[0]
	case len(names) > 4:
		return "value"
	}
	return strings.Join(names, ", ")
}

// sweepLegend is a column's entry in the legend, which a lone column does not need.
func sweepLegend(column string, columns []string) string {
	if len(columns) == 1 {
		return ""
	}
	return column
}
