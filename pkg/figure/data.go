package figure

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/scene"
	"example.org/itinera/pkg/pattern"
)

var columnNames = [...]string{"x", "y", "z", "lower", "upper"}

// dataset is the numbers of one layer or one pattern.
type dataset struct {
	panel   int // from 1
	name    string
	layer   int // from 0; -1 for a pattern
	columns [len(columnNames)][]float64
}

// datasets yields everything that the figure shows but its annotations.
func datasets(sc *scene.Figure) iter.Seq[dataset] {
	return func(yield func(dataset) bool) {
		for i, p := range sc.Panels {
			for j, s := range p.Layers {
				name := cmp.Or(s.Name, s.Scale.Label, fmt.Sprintf("layer %d", j+1))
				if !s.IsAnnotation() && !yield(dataset{i + 1, name, j, [...][]float64{s.X, s.Y, s.Z, s.Lower, s.Upper}}) {
					return
				}
			}
			if p.Frames == nil {
				continue
			}
			for j, bits := range p.Frames.Bits {
				d := dataset{panel: i + 1, layer: -1, name: cmp.Or(p.Frames.Labels[j], fmt.Sprintf("frame %d", j+1))}
				for pixel := range bits {
					d.columns[0], d.columns[1] = append(d.columns[0], float64(pixel%p.Frames.Cols)), append(d.columns[1], float64(pixel/p.Frames.Cols))
				}
				if d.columns[2] = (pattern.Pattern{Bits: bits}).Outputs(); !yield(d) {
					return
				}
			}
		}
	}
}

// Summary condenses one column of a layer, so that two runs can be compared
// without keeping their data.
type Summary struct {
	// Name gives the panel, the series and the column, as in "2/orbit/y".
	Name string `json:"name"`
	// Count is the number of finite values. The rest describes those values,
	// and is 0 if there are none.
	Count int     `json:"count"`
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
	Mean  float64 `json:"mean"`
}

// Summary condenses each column of each layer. A panel of patterns has one
// entry, for the positions of the pixels that are on, counted through all frames.
func (f Figure) Summary() ([]Summary, error) {
	sc, err := f.resolve()
	if err != nil {
		return nil, err
	}
	var summaries []Summary
	for d := range datasets(sc) {
		for k, values := range d.columns {
			if len(values) > 0 && sc.Panels[d.panel-1].Frames == nil {
				summaries = append(summaries, summarize(fmt.Sprintf("%d/%s/%s", d.panel, d.name, columnNames[k]), values))
			}
		}
	}
	for i, p := range sc.Panels {
		if p.Frames != nil {
			summaries = append(summaries, summarize(fmt.Sprintf("%d/patterns/on", i+1), onPixels(p.Frames)))
		}
	}
	return summaries, nil
}

func onPixels(f *scene.Frames) []float64 {
	var positions []float64
	for i, frame := range f.Bits {
		for pixel, on := range frame {
			if on {
				positions = append(positions, float64(i*len(frame)+pixel))
			}
		}
	}
	return positions
}

func summarize(name string, values []float64) Summary {
	finite := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !check.IsFinite(v) })
	s := Summary{Name: name, Count: len(finite)}
	if s.Count == 0 {
		return s
	}
	s.Min, s.Max = slices.Min(finite), slices.Max(finite)
	for _, v := range finite {
		s.Mean += v / float64(s.Count) // a plain sum could overflow
	}
	s.Mean = max(s.Min, min(s.Mean, s.Max))
	return s
}
