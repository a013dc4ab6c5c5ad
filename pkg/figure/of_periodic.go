package figure

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/periodic"
)

// OfCycles shows the points of periodic orbits in their first two coordinates,
// beside their multipliers. In one dimension each point is shown against the
// next. Orbits of one type share a colour and an entry of the legend.
func OfCycles(cycles ...periodic.Cycle) Figure {
	f := OfMultipliers(cycles...)
	f.Name = "cycles"
	portrait := Plot{Title: "Points", Aspect: 1}
	for _, c := range cycles {
		dim := len(c.Point(0))
		if dim == 0 {
			continue
		}
		names := dyn.Map{Dim: dim, Names: c.Names}
		points := Points{Name: c.Type(), X: mat.Col(nil, 0, c.Points)}
		if portrait.X.Label = names.Name(0); dim > 1 {
			portrait.Y.Label, points.Y = names.Name(1), mat.Col(nil, 1, c.Points)
		} else {
			portrait.Y.Label, points.Y = "next "+names.Name(0), slices.Concat(points.X[1:], points.X[:1])
		}
		portrait.Layers = append(portrait.Layers, points)
	}
	if len(portrait.Layers) > 0 {
		f.Panels = append([]Panel{portrait}, f.Panels...)
	}
	return f
}

// OfMultipliers shows the multipliers of periodic orbits in the complex plane,
// with the unit circle. If one is larger than 5, so that the circle would be
// lost, it shows the logarithm of each modulus against the argument instead.
func OfMultipliers(cycles ...periodic.Cycle) Figure {
	var multipliers int
	radius := 1.0
	for _, c := range cycles {
		for _, mu := range c.Multipliers {
			multipliers, radius = multipliers+1, max(radius, cmplx.Abs(mu))
		}
	}
	if multipliers == 0 {
		return Figure{Name: "multipliers"}
	}
	plot := Plot{Title: "Multipliers", Aspect: 1}
	place := func(mu complex128) (x, y float64) { return real(mu), imag(mu) }
	if radius <= 5 {
		plot.X = Axis{Label: "Re μ", Min: -1.1 * radius, Max: 1.1 * radius}
		plot.Y = Axis{Label: "Im μ", Min: -1.1 * radius, Max: 1.1 * radius}
		circle := Line{Color: Gray, Width: 0.8}
		for degree := range 361 {
			sin, cos := math.Sincos(float64(degree) * math.Pi / 180)
			circle.X, circle.Y = append(circle.X, cos), append(circle.Y, sin)
		}
		plot.Layers = []Layer{circle}
	} else {
		plot.X = Axis{Label: "arg μ", Min: -3.5, Max: 3.5, Ticks: []float64{-math.Pi, 0, math.Pi}, Names: []string{"−π", "0", "π"}}
		plot.Y = Axis{Label: "ln |μ|"}
		plot.Layers = []Layer{HLine{Y: 0, Color: Gray}}
		place = func(mu complex128) (x, y float64) { return cmplx.Phase(mu), math.Log(cmplx.Abs(mu)) }
	}
	for _, c := range cycles {
		points := Points{Name: c.Type()}
		for _, mu := range c.Multipliers {
			x, y := place(mu)
			points.X, points.Y = append(points.X, x), append(points.Y, y)
		}
		if points.X != nil {
			plot.Layers = append(plot.Layers, points)
		}
	}
	return Figure{Name: "multipliers", Panels: []Panel{plot}}
}
