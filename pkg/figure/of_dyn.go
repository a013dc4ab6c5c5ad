package figure

import (
	"fmt"

	"example.org/itinera/pkg/dyn"
)

// OfDiagram draws an orbit diagram as a cloud of dots.
func OfDiagram(d dyn.Diagram) Figure {
	return Figure{
		Name:    "orbit-diagram",
		Caption: fmt.Sprintf("Where %s settles as %s varies.", d.XName, d.ParamName),
		Panels: []Panel{Plot{
			X: Axis{Label: d.ParamName}, Y: Axis{Label: d.XName},
			Layers: []Layer{Points{X: d.Param, Y: d.X, Color: Black, Marker: Dot}},
		}},
	}
}
