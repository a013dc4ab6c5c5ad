package figure_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/pattern"
)

var galleryDir = flag.String("gallery", "", "write the test figures and screenshots to this `folder`, to be looked at")

func keep(t *testing.T, name string, content []byte) {
	t.Helper()
	if *galleryDir != "" {
		if err := os.WriteFile(filepath.Join(*galleryDir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func sample(n int, lo, hi float64, f func(x float64) float64) (xs, ys []float64) {
	for i := range n {
		x := lo + (hi-lo)*float64(i)/float64(n-1)
		xs, ys = append(xs, x), append(ys, f(x))
	}
	return xs, ys
}

func sampleGrid(nx, ny int, f func(x, y float64) float64) (xs, ys, zs []float64) {
	for i := range nx * ny {
		x, y := float64(i%nx+1), float64(i/nx+1)
		xs, ys, zs = append(xs, x), append(ys, y), append(zs, f(x, y))
	}
	return xs, ys, zs
}

func henon(n int) (xs, ys []float64) {
	x, y := 0.63, 0.19
	for range n {
		x, y = 1-1.4*x*x+y, 0.3*x
		xs, ys = append(xs, x), append(ys, y)
	}
	return xs, ys
}

func plotOf(layers ...figure.Layer) figure.Figure {
	return figure.Figure{Panels: []figure.Panel{figure.Plot{Layers: layers}}}
}

func curvesFigure() figure.Figure {
	kr, kf := sample(12, 0.8705, 0.87072, func(x float64) float64 { return 0.2 + 0.15*math.Sin((x-0.8705)*2e4) })
	_, lower := sample(12, 0.8705, 0.87072, func(x float64) float64 { return 0.16 + 0.15*math.Sin((x-0.8705)*2e4) })
	_, upper := sample(12, 0.8705, 0.87072, func(x float64) float64 { return 0.25 + 0.15*math.Sin((x-0.8705)*2e4) })
	f, power := sample(200, 0.001, 0.5, func(x float64) float64 { return 1e-6/x + 1/(1+1e5*(x-0.16)*(x-0.16)) })
	power[120], power[121], power[150] = math.NaN(), math.Inf(1), 0
	var markers []figure.Layer
	for i := range 7 {
		x, y := sample(6, 0, 1, func(x float64) float64 { return 1e-5 * (float64(i) + x) })
		markers = append(markers, figure.Points{Name: fmt.Sprintf("ξ^{(%d)}", i), X: x, Y: y, Marker: figure.Marker(i + 1)})
	}
	return figure.Figure{Number: 1, Name: "curves", Caption: "Lines, markers and bars, with k_r as a parameter.", Panels: []figure.Panel{
		figure.Plot{Title: "(a) A narrow range", X: figure.Axis{Label: "k_r", Min: 0.8705, Max: 0.87072}, Y: figure.Axis{Label: "k_f"},
			Layers: []figure.Layer{
				figure.Band{Name: "I_1^{16}", X: kr, Lower: lower, Upper: upper},
				figure.Line{Name: "I_1^{16}", X: kr, Y: kf, Marker: figure.Circle},
				figure.Line{Name: "stepped", X: kr, Y: lower, Step: true, Dash: figure.Dashed},
				figure.VLine{Name: "H^{16}", X: 0.870599, Dash: figure.Dotted},
			}},
		figure.Plot{Title: "(b) Two axes, with gaps", X: figure.Axis{Label: "frequency f"},
			Y: figure.Axis{Label: "power", Log: true}, Y2: figure.Axis{Label: "λ₁ (nats)"},
			Layers: []figure.Layer{
				figure.Line{Name: "power", X: f, Y: power},
				figure.Points{Name: "λ₁ (right)", X: []float64{0.1, 0.3, 0.4}, Y: []float64{-2, 5, 9}, Err: []float64{1, 2, 1}, Right: true},
			}},
		figure.Plot{Title: "(c) Markers", X: figure.Axis{Label: "α"}, Y: figure.Axis{Label: "ζ*"}, Layers: markers},
		figure.Plot{Title: "(d) Bars", X: figure.Axis{Label: "distance", Names: []string{"0–20", "20–40", "far away", "farther still"}},
			Y: figure.Axis{Label: "share"}, Layers: []figure.Layer{
				figure.Bars{Name: "p_1", Y: []float64{1, 0.9, 0.6, 0.5}, Err: []float64{0, 0.05, 0.1, 0.1}},
				figure.Bars{Name: "p_2", Y: []float64{0, 0.1, math.NaN(), 0.3}},
				figure.HLine{Y: 0.2, Dash: figure.Dashed},
			}},
	}}
}

func denseFigure() figure.Figure {
	x, y := henon(200000)
	random := rand.New(rand.NewPCG(1, 2))
	_, noise := sample(32768, 0, 1, func(x float64) float64 { return math.Sin(20*x) + random.NormFloat64()*x })
	_, u := sample(100000, 0, 600, func(t float64) float64 { return math.Sin(t) * math.Exp(-t/400) })
	_, v := sample(100000, 0, 600, func(t float64) float64 { return math.Sin(1.618*t) * math.Exp(-t/400) })
	return figure.Figure{Name: "dense", Caption: "Dense layers.", Panels: []figure.Panel{
		figure.Plot{Title: "cloud", X: figure.Axis{Label: "x"}, Y: figure.Axis{Label: "y"}, Aspect: 1,
			Layers: []figure.Layer{figure.Points{X: x, Y: y, Color: figure.Black}, figure.Points{X: []float64{0.63}, Y: []float64{0.19}, Size: 8}}},
		figure.Plot{Title: "series", X: figure.Axis{Label: "t"}, Aspect: 1, Layers: []figure.Layer{figure.Line{Y: noise}}},
		figure.Plot{Title: "tangle", X: figure.Axis{Min: -0.8, Max: 1}, Aspect: 1, Layers: []figure.Layer{figure.Line{X: u, Y: v}}},
	}}
}

func mapsFigure() figure.Figure {
	x, y, period := sampleGrid(10, 12, func(x, y float64) float64 {
		if x+y > 16 {
			return math.NaN()
		}
		return x * math.Ceil(y*y/8)
	})
	_, _, class := sampleGrid(10, 12, func(x, y float64) float64 { return math.Mod(math.Floor(x*y/20), 3) })
	fx, fy, fz := sampleGrid(300, 200, func(x, y float64) float64 { return math.Sin(x/30) * y })
	return figure.Figure{Name: "maps", Caption: "Heat maps and a schematic.", Panels: []figure.Panel{
		figure.Plot{X: figure.Axis{Label: "t_c"}, Y: figure.Axis{Label: "ζ*"}, Aspect: 1, Layers: []figure.Layer{
			figure.Heatmap{X: x, Y: y, Z: period, Numbers: true, Scale: figure.Axis{Label: "period", Log: true}}}},
		figure.Plot{Aspect: 1, Layers: []figure.Layer{
			figure.Heatmap{X: x, Y: y, Z: class, Scale: figure.Axis{Names: []string{"fixed", "periodic", "chaotic"}}},
			figure.Line{Name: "boundary", X: []float64{1, 10}, Y: []float64{2, 11}, Color: figure.Black}}},
		figure.Plot{Layers: []figure.Layer{figure.Heatmap{X: fx, Y: fy, Z: fz, Scale: figure.Axis{Label: "R_A"}}}},
		figure.Plot{X: figure.Axis{Hidden: true}, Y: figure.Axis{Hidden: true}, Layers: []figure.Layer{
			figure.Region{Name: "basin", X: []float64{0, 2, 1.5, 0}, Y: []float64{0, 0, 1, 1.4}},
			figure.Points{X: []float64{1}, Y: []float64{0.5}, Marker: figure.Dot},
			figure.Text{X: 1, Y: 0.5, Text: "W^+(_{2}D^4)", Side: figure.Below},
			figure.Arrow{From: [2]float64{2, 1.5}, To: [2]float64{1.05, 0.55}, Text: "Q_0"},
		}},
	}}
}

func spaceFigure() figure.Figure {
	x, y, z := sampleGrid(30, 21, func(x, y float64) float64 {
		if x-math.Abs(y-11)*2 > 20 {
			return 1
		}
		return x / 120 * math.Cos((y-11)/8)
	})
	z[65] = math.NaN()
	_, u := sample(300, 0, 12, func(t float64) float64 { return 0.019 + 0.005*math.Cos(t) })
	_, v := sample(300, 0, 12, func(t float64) float64 { return 0.027 + 0.012*math.Sin(t) })
	_, w := sample(300, 0, 12, func(t float64) float64 { return -1.1e-4 + 7e-6*t })
	u[200] = math.NaN()
	return figure.Figure{Name: "space", Caption: "A surface and a curve.", Panels: []figure.Panel{
		figure.Plot3D{Title: "surface", X: figure.Axis{Label: "α"}, Y: figure.Axis{Label: "a"}, Z: figure.Axis{Label: "R_A"},
			Layers: []figure.Layer3D{figure.Surface{X: x, Y: y, Z: z}}},
		figure.Plot3D{Title: "curve", X: figure.Axis{Label: "x"}, Y: figure.Axis{Label: "y"}, Z: figure.Axis{Label: "z"}, Azimuth: 30, Elevation: 25,
			Layers: []figure.Layer3D{
				figure.Line3D{Name: "W^+", X: u, Y: v, Z: w},
				figure.Points3D{Name: "Q_0", X: u[99:100], Y: v[99:100], Z: w[99:100], Size: 8, Color: figure.Black},
			}},
	}}
}

func patternsFigure() figure.Figure {
	frames := figure.Patterns{Title: "A sequence"}
	for t := range 24 {
		frame := pattern.Pattern{Rows: 10, Cols: 10, Bits: make([]bool, 100)}
		for i := range frame.Bits {
			frame.Bits[i] = i%10 <= i/10 && (i+t)%7 > 0
		}
		frames.Frames, frames.Labels = append(frames.Frames, frame), append(frames.Labels, fmt.Sprint("t = ", t))
		if t%3 == 0 {
			frames.Labels[t] += "\nrecalled"
		}
		frames.Colors = append(frames.Colors, []figure.Color{figure.Blue, figure.AutoColor, figure.AutoColor}[t%3])
	}
	player := frames
	player.Title, player.Play = "A player", true
	return figure.Figure{Name: "patterns", Caption: "Patterns.", Columns: 1, Panels: []figure.Panel{frames, player}}
}

// planeFigure overlays two heat maps of the Hénon map's parameter plane, n cells square.
func planeFigure(n int) figure.Figure {
	const longest = 12
	a, _ := sample(n, 0, 1.5, math.Abs)
	b, _ := sample(n, -0.5, 0.5, math.Abs)
	period, exponent := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for k := range n * n {
		var xs []float64
		x, y, u, v := 0.0, 0.0, 1.0, 0.0
		for t := range 120 {
			u, v = -2*a[k%n]*x*u+v, b[k/n]*u
			x, y = 1-a[k%n]*x*x+y, b[k/n]*x
			if t >= 119-longest {
				xs = append(xs, x)
			}
		}
		growth := math.Log(math.Hypot(u, v)) / 120
		p := slices.IndexFunc(xs[1:], func(x float64) bool { return math.Abs(x-xs[0]) < 1e-3 })
		period.Set(k/n, k%n, nan)
		if exponent.Set(k/n, k%n, growth); p >= 0 {
			period.Set(k/n, k%n, float64(p))
			exponent.Set(k/n, k%n, nan)
		}
	}
	var names []string
	for p := range longest {
		names = append(names, fmt.Sprint(p+1))
	}
	_, flip := sample(n, -0.5, 0.5, func(b float64) float64 { return 0.75 * (1 - b) * (1 - b) })
	return figure.Figure{Name: "plane", Caption: "Two heat maps in one plot.", Panels: []figure.Panel{figure.Plot{
		X: figure.Axis{Label: "a", Min: 0, Max: 1.5}, Y: figure.Axis{Label: "b"}, Aspect: 0.8, Layers: []figure.Layer{
			figure.Heatmap{X: a, Y: b, Matrix: exponent, Colors: figure.Grays, Scale: figure.Axis{Label: "λ_1"}},
			figure.Heatmap{X: a, Y: b, Matrix: period, Scale: figure.Axis{Label: "period", Names: names}},
			figure.Line{Name: "flip", X: flip, Y: b, Color: figure.Black},
		},
	}}}
}

func scalesFigure() figure.Figure {
	x, y, z := sampleGrid(60, 40, func(x, y float64) float64 { return math.Sin(x/9)*math.Cos(y/7) - 0.3 })
	t, a := sample(50, 0, 1, func(t float64) float64 { return 0.5 * t * t })
	_, b := sample(50, 0, 1, func(t float64) float64 { return 0.3 + 0.1*math.Sin(9*t) })
	_, c := sample(50, 0, 1, func(t float64) float64 { return 0.7 - 0.5*t*t - 0.1*math.Sin(9*t) })
	many := mat.NewDense(20, 12, nil)
	many.Apply(func(i, j int, _ float64) float64 { return float64(j) + math.Sin(float64(i+j))/3 }, many)
	return figure.Figure{Name: "scales", Caption: "Scales, contours, stacks and labels.", Columns: 2, Panels: []figure.Panel{
		figure.Plot{Title: "diverging", Layers: []figure.Layer{
			figure.Heatmap{X: x, Y: y, Z: z, Colors: figure.Diverging, Scale: figure.Axis{Label: "λ_1"}},
			figure.Contour{Name: "λ_1 = 0", X: x, Y: y, Z: z, Levels: []float64{0}}}},
		figure.OfMatrix(mat.NewDense(3, 4, []float64{1, 0, 0, -2, 0.5, 1, 0, 0, 0.25, 0.5, 1, nan})).Panels[0],
		figure.Plot{Title: "contours", X: figure.Axis{Reversed: true}, Layers: []figure.Layer{figure.Contour{X: x, Y: y, Z: z}}},
		figure.Plot{Layers: []figure.Layer{figure.Stack{Names: []string{"fixed", "cycle", "chaos"}, X: t, Y: [][]float64{a, b, c}}}},
		figure.Plot{Layers: []figure.Layer{
			figure.Region{X: []float64{0, 3, 3, 2, 2, 0}, Y: []float64{0, 0, 3, 3, 1, 0.5}, Label: "A_{12}", Color: figure.Green},
			figure.Line{Name: "border", X: []float64{0, 2, 2}, Y: []float64{0.5, 1, 3}, Color: figure.Green}}},
		figure.Plot{Title: "twelve lines", Layers: figure.ColumnLines(many)},
	}}
}

// denseSpaceFigure has a surface and a cloud that are rasterised.
func denseSpaceFigure() figure.Figure {
	x, y, z := sampleGrid(70, 70, func(x, y float64) float64 { return math.Sin(x/9) * y })
	u, v := henon(20001)
	return figure.Figure{Name: "dense-space", Panels: []figure.Panel{
		figure.Plot3D{Z: figure.Axis{Reversed: true}, Layers: []figure.Layer3D{figure.Surface{X: x, Y: y, Z: z}}},
		figure.Plot3D{Layers: []figure.Layer3D{figure.Points3D{X: u[1:], Y: v[1:], Z: v[:20000]}}},
	}}
}

func journalFigure() figure.Figure {
	f := curvesFigure()
	f.Name, f.Panels, f.Width, f.FontSize, f.DPI = "journal", f.Panels[:2], figure.SingleColumn, 8, 300
	return f
}

// gallery uses every kind of panel and layer.
func gallery() []figure.Figure {
	return []figure.Figure{curvesFigure(), denseFigure(), mapsFigure(), spaceFigure(), patternsFigure(), planeFigure(200), scalesFigure(), journalFigure(), denseSpaceFigure()}
}
