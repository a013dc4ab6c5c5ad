package figure

import "example.org/itinera/pkg/capture"

// OfCapture compares controllers: the share of the starts that each captured, with
// its 95% interval and against time, and the mean effort and upkeep of a capture,
// with their standard errors.
func OfCapture(results []capture.Result) Figure {
	if len(results) == 0 {
		return refused("capture", "there are no results")
	}
	f := Figure{Name: "capture", Columns: 2, Caption: "Effort is the sum of the pushes until capture, and upkeep is the mean push at the end."}
	who := Axis{Label: "controller"}
	curves := Plot{X: Axis{Label: "time under control"}, Y: Axis{Label: "share captured by then", Max: 1.05}}
	shares, effort, upkeep := Bars{Color: Gray}, Bars{Color: Gray}, Bars{Color: Gray}
	for _, r := range results {
		name := literalLabel(r.Name)
		who.Names = append(who.Names, name)
		times, sofar := r.Curve()
		curves.Layers = append(curves.Layers, Line{Name: name, X: times, Y: sofar, Step: true})
		shares.Y, shares.Lower, shares.Upper = append(shares.Y, r.Captured.Value), append(shares.Lower, r.Captured.Lower), append(shares.Upper, r.Captured.Upper)
		effort.Y, effort.Err = append(effort.Y, r.Effort.Value), append(effort.Err, r.Effort.StdErr)
		upkeep.Y, upkeep.Err = append(upkeep.Y, r.Upkeep.Value), append(upkeep.Err, r.Upkeep.StdErr)
		for _, warning := range r.Warnings {
			f.Caption = captionWithWarnings(f.Caption, []string{"for " + name + ", " + warning})
		}
	}
	f.Panels = []Panel{
		Plot{X: who, Y: Axis{Label: "share captured", Max: 1.05}, Layers: []Layer{shares}}, curves,
		Plot{X: who, Y: Axis{Label: "effort"}, Layers: []Layer{effort}}, Plot{X: who, Y: Axis{Label: "upkeep"}, Layers: []Layer{upkeep}},
	}
	return f
}
