package figure

import "example.org/itinera/pkg/network"

// OfObservations shows a network's energy, synchronisation error and number of
// distinct neurons against time, in a panel each.
func OfObservations(o network.Observations) Figure {
	f := Figure{Name: "observations", Columns: 1}
	add := func(label string, values []float64) {
		f.Panels = append(f.Panels, Plot{X: Axis{Label: "time"}, Y: Axis{Label: label}, Aspect: 0.2, Layers: []Layer{Line{X: o.Times, Y: values}}})
	}
	if len(o.Times) == 0 {
		return refused(f.Name, "there are no samples")
	}
	if o.Energy != nil {
		add("energy", o.Energy)
	}
	add("synchronisation error", o.SyncError)
	add("distinct neurons", o.Distinct)
	return f
}

// OfGraph shows a graph's links as dots in its adjacency matrix, beside the
// number of neurons that have each number of incoming links. For the values of
// any weights, pass their Matrix to [OfMatrix].
func OfGraph(g network.Graph) Figure {
	f := Figure{Name: "graph", Caption: literalLabel(captionWithWarnings("Each dot is a link.", g.Warnings))}
	links := Plot{X: Axis{Label: "from neuron"}, Y: Axis{Label: "to neuron", Reversed: true}, Aspect: 1}
	if err := g.Err(); err != nil {
		return refused(f.Name, err.Error())
	}
	if g.Len() == 0 {
		return refused(f.Name, "the graph has no links")
	}
	dots, degrees := Points{}, make([]int, g.Size())
	for l := range g.Links() {
		dots.X, dots.Y = append(dots.X, float64(l.From)), append(dots.Y, float64(l.To))
		degrees[l.To]++
	}
	var counts []float64
	for _, degree := range degrees {
		counts = append(counts, make([]float64, max(degree+1-len(counts), 0))...)
		counts[degree]++
	}
	links.Layers = []Layer{dots}
	f.Panels = []Panel{links, Plot{X: Axis{Label: "links into a neuron"}, Y: Axis{Label: "neurons"}, Aspect: 1, Layers: []Layer{Bars{Y: counts}}}}
	return f
}
