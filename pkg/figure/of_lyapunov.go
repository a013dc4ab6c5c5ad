package figure

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/lyapunov"
)

// mostExponentLines is the most exponents, vectors or indices that get a line each.
const mostExponentLines = 6

// OfSpectrum shows Lyapunov exponents against their rank, with their standard
// errors. The caption gives any warnings.
func OfSpectrum(r lyapunov.Result) Figure {
	caption := "The Lyapunov exponents and their standard errors." + infiniteNote(r.Exponents)
	return Figure{Name: "spectrum", Caption: captionWithWarnings(caption, r.Warnings), Panels: []Panel{spectrumPlot([]string{""}, r)}}
}

func spectrumPlot(names []string, spectra ...lyapunov.Result) Plot {
	plot, most := Plot{Y: Axis{Label: "λ_k (nats per step)"}}, 0
	for i, r := range spectra {
		points := Points{Name: names[i], X: ranks(1, len(r.Exponents)), Y: r.Exponents}
		if len(r.StdErr) == len(r.Exponents) && !floats.HasNaN(r.StdErr) {
			points.Err = r.StdErr
		}
		if len(r.Exponents) > 40 {
			points.Size = 2.5
		}
		if most = max(most, len(r.Exponents)); len(r.Exponents) > 0 {
			plot.Layers = append(plot.Layers, points)
		}
	}
	if most > 0 {
		plot.X, plot.Layers = rankAxis(1, most), slices.Insert(plot.Layers, 0, Layer(HLine{Color: Gray}))
	}
	return plot
}

// ranks returns the whole numbers from first to last.
func ranks(first, last int) (k []float64) {
	for i := first; i <= last; i++ {
		k = append(k, float64(i))
	}
	return k
}

func rankAxis(first, last int) Axis {
	if last > 10 {
		return Axis{Label: "k"}
	}
	return Axis{Label: "k", Min: float64(first) - 0.5, Max: float64(last) + 0.5, Ticks: ranks(first, last)}
}

// infiniteNote accounts for the values that no axis can show.
func infiniteNote(values []float64) string {
	if n := floats.Count(func(v float64) bool { return math.IsInf(v, -1) }, values); n > 0 {
		return fmt.Sprintf(" Values of −∞ are left out: %d of %d.", n, len(values))
	}
	return ""
}

// leadingNote says so if only the first of several things are drawn.
func leadingNote(count int) string {
	if count > mostExponentLines {
		return fmt.Sprintf(" The first %d of %d are shown.", mostExponentLines, count)
	}
	return ""
}

// OfConvergence shows how the estimates of the first six exponents moved during
// the run, as their distances from their final values.
func OfConvergence(r lyapunov.Result) Figure {
	plot := Plot{X: Axis{Label: "measured steps"}, Y: Axis{Label: "estimate − final value (nats per step)"}}
	if !check.IsNil(r.History) && !r.History.IsEmpty() {
		plot.Layers = []Layer{HLine{Color: Gray}}
		for j, exponent := range r.Exponents[:min(len(r.Exponents), r.History.RawMatrix().Cols, mostExponentLines)] {
			line := Line{Name: fmt.Sprintf("λ_{%d} = %.4g", j+1, exponent), X: stepValues(r.HistorySteps), Y: mat.Col(nil, j, r.History), Marker: Dot}
			floats.AddConst(-exponent, line.Y)
			plot.Layers = append(plot.Layers, line)
		}
	}
	caption := "The running estimates of the Lyapunov exponents." + leadingNote(len(r.Exponents))
	return Figure{Name: "convergence", Caption: captionWithWarnings(caption, r.Warnings), Panels: []Panel{plot}}
}

func stepValues(steps []int) []float64 {
	values := make([]float64, len(steps))
	for k, step := range steps {
		values[k] = float64(step)
	}
	return values
}

// OfKaplanYorke shows the sums of the leading exponents, which pass zero at the
// Kaplan-Yorke dimension.
func OfKaplanYorke(r lyapunov.Result) Figure {
	plot := Plot{X: rankAxis(0, len(r.Exponents)), Y: Axis{Label: "λ_1 + … + λ_k (nats per step)"}}
	caption, warnings := "The growth rate of volumes of k dimensions.", r.Warnings
	if len(r.Exponents) > 0 {
		sums := append([]float64{0}, r.Exponents...)
		plot.Layers = []Layer{HLine{Color: Gray}, Line{Y: floats.CumSum(sums, sums), Color: Blue, Marker: Dot}}
	}
	if d, err := r.KaplanYorke(); err == nil {
		plot.Layers = append(plot.Layers, VLine{Name: fmt.Sprintf("dimension %.4g ± %.1g", d.Value, d.StdErr), X: d.Value, Color: Red, Dash: Dashed})
		warnings = d.Warnings
	} else {
		caption += " There are too few exponents to give a dimension."
	}
	return Figure{Name: "kaplan-yorke", Caption: captionWithWarnings(caption, warnings), Panels: []Panel{plot}}
}

// OfLocal shows the first six columns of the result of lyapunov.Local, which was
// given that Window, against time.
func OfLocal(local *mat.Dense, window int) Figure {
	plot, count := localPlot(nil, window), 0
	if !check.IsNil(local) && !local.IsEmpty() {
		_, count = local.Dims()
		var columns [][]float64
		for j := range min(count, mostExponentLines) {
			columns = append(columns, mat.Col(nil, j, local))
		}
		plot = localPlot(columns, window)
	}
	return Figure{Name: "local-exponents", Caption: "Local Lyapunov exponents along the orbit." + leadingNote(count), Panels: []Panel{plot}}
}

func localPlot(columns [][]float64, window int) Plot {
	plot := Plot{X: Axis{Label: "measured steps"}, Y: Axis{Label: windowLabel(window)}}
	for j, column := range columns {
		line := Line{X: ranks(1, len(column)), Y: column}
		if floats.Scale(float64(max(window, 1)), line.X); len(columns) > 1 {
			line.Name = fmt.Sprintf("vector %d", j+1)
		}
		plot.Layers = append(plot.Layers, line)
	}
	if len(columns) > 0 {
		plot.Layers = append(plot.Layers, HLine{Color: Gray})
	}
	return plot
}

func windowLabel(window int) string {
	if window <= 1 {
		return "exponent over one step"
	}
	return fmt.Sprintf("exponent over %d steps", window)
}

// OfFiniteTime shows the distribution of finite-time exponents, each over that many
// steps: a column of lyapunov.Local, or the FiniteTime of lyapunov.Transverse.
func OfFiniteTime(values []float64, window int) Figure {
	caption := "The distribution of finite-time exponents." + positiveNote(values) + infiniteNote(values)
	return Figure{Name: "finite-time", Caption: caption, Panels: []Panel{finiteTimePlot(values, window)}}
}

func positiveNote(values []float64) string {
	return fmt.Sprintf(" Of %d windows, %d are positive.", len(values), floats.Count(func(v float64) bool { return v > 0 }, values))
}

func finiteTimePlot(values []float64, window int) Plot {
	plot := Plot{X: Axis{Label: windowLabel(window)}, Y: Axis{Label: "share of windows"}}
	finite := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !check.IsFinite(v) })
	if len(finite) == 0 {
		return plot
	}
	least, most := slices.Min(finite), slices.Max(finite)
	bins := min(int(math.Sqrt(float64(len(finite))))+1, 60)
	width := max((most-least)/float64(bins), 1e-6)
	// Zero is an edge, so that no bin mixes growth with decay.
	first := math.Floor(least / width)
	shares := make([]float64, int(math.Floor(most/width)-first)+1)
	for _, v := range finite {
		shares[int(math.Floor(v/width)-first)] += 1 / float64(len(values))
	}
	mean := floats.Sum(finite) / float64(len(finite))
	plot.Layers = []Layer{outline("", first*width, width, shares), VLine{Color: Gray}, VLine{Name: "mean", X: mean, Color: Red, Dash: Dashed}}
	return plot
}

// outline returns the outline of a histogram whose first bin begins at start.
func outline(name string, start, width float64, heights []float64) Line {
	line := Line{Name: name, X: []float64{start}, Y: slices.Concat([]float64{0}, heights, []float64{0}), Step: true, Width: 1.2}
	for k := range len(heights) + 1 {
		line.X = append(line.X, start+float64(k)*width)
	}
	return line
}

// OfTransverse shows the exponents along and across an invariant subspace, and the
// finite-time values of the largest one across: their distribution, and their course.
func OfTransverse(r lyapunov.TransverseResult) Figure {
	panels := []Panel{spectrumPlot([]string{"along", "across"}, r.Along, r.Across)}
	if slices.ContainsFunc(r.FiniteTime, check.IsFinite) {
		panels = append(panels, finiteTimePlot(r.FiniteTime, r.Window), localPlot([][]float64{r.FiniteTime}, r.Window))
	}
	caption := "The exponents along and across the subspace, and finite-time values of the largest one across."
	if len(r.Along.Exponents) > 0 && len(r.Across.Exponents) > 0 {
		caption += fmt.Sprintf(" The largest is %.3g along, and %.3g across.", r.Along.Exponents[0], r.Across.Exponents[0])
	}
	caption += positiveNote(r.FiniteTime) + infiniteNote(slices.Concat(r.Along.Exponents, r.Across.Exponents))
	warnings := slices.Compact(slices.Concat(r.Along.Warnings, r.Across.Warnings))
	return Figure{Name: "transverse", Caption: captionWithWarnings(caption, warnings), Panels: panels}
}

// OfAngles shows the distribution of the angle between each covariant vector and
// the next, for the first six pairs. Weight at 0° marks tangencies.
func OfAngles(r lyapunov.CovariantResult) Figure {
	plot := Plot{X: Axis{Label: "angle (degrees)", Min: 0, Max: 90, Ticks: []float64{0, 15, 30, 45, 60, 75, 90}}, Y: Axis{Label: "share of steps"}}
	for j, shares := range r.Histogram[:min(len(r.Histogram), mostExponentLines)] {
		plot.Layers = append(plot.Layers, outline(fmt.Sprintf("vectors %d and %d", j+1, j+2), 0, 1, shares[:]))
	}
	caption := "The angles between neighbouring covariant vectors." + leadingNote(len(r.Histogram))
	return Figure{Name: "angles", Caption: captionWithWarnings(caption, r.Spectrum.Warnings), Panels: []Panel{plot}}
}

// OfCovariant shows the orbit in its first two coordinates, and at some of its
// points the directions of the first two covariant vectors.
func OfCovariant(r lyapunov.CovariantResult) Figure {
	const strokes, reach = 150, 0.03 // the reach is a fraction of each axis
	plot := Plot{X: Axis{Label: "coordinate 0"}, Y: Axis{Label: "coordinate 1"}, Aspect: 1}
	if len(r.Names) > 1 {
		plot.X.Label, plot.Y.Label = r.Names[0], r.Names[1]
	}
	if !check.IsNil(r.Points) && r.Points.RawMatrix().Cols > 1 && r.Points.RawMatrix().Rows == len(r.Vectors) {
		x, y := mat.Col(nil, 0, r.Points), mat.Col(nil, 1, r.Points)
		width, height := max(floats.Max(x)-floats.Min(x), 1e-9), max(floats.Max(y)-floats.Min(y), 1e-9)
		plot.Layers = []Layer{Points{X: x, Y: y, Color: Gray}}
		for j := range min(len(r.Spectrum.Exponents), 2) {
			line := Line{Name: fmt.Sprintf("vector %d", j+1), Color: []Color{Red, Blue}[j], Width: 0.9}
			for k := 0; k < len(x); k += (len(x)-1)/strokes + 1 {
				dx, dy := r.Vectors[k].At(0, j), r.Vectors[k].At(1, j)
				scale := reach / math.Hypot(dx/width, dy/height)
				line.X = append(line.X, x[k]-scale*dx, x[k]+scale*dx, math.NaN())
				line.Y = append(line.Y, y[k]-scale*dy, y[k]+scale*dy, math.NaN())
			}
			plot.Layers = append(plot.Layers, line)
		}
	}
	caption := "The directions of the covariant vectors along the orbit."
	return Figure{Name: "covariant", Caption: captionWithWarnings(caption, r.Spectrum.Warnings), Panels: []Panel{plot}}
}

// OfAlignment shows SALI and the first six GALI against time, on a logarithmic
// axis. Time is logarithmic too unless the vectors aligned, so that both an
// exponential fall in chaos and a power law on a torus are straight lines.
func OfAlignment(r lyapunov.AlignmentResult) Figure {
	plot := Plot{X: Axis{Label: "measured steps", Log: !r.Aligned}, Y: Axis{Label: "alignment index", Log: true}}
	steps := stepValues(r.Steps)
	for _, k := range slices.Sorted(maps.Keys(r.GALI))[:min(len(r.GALI), mostExponentLines)] {
		plot.Layers = append(plot.Layers, Line{Name: fmt.Sprintf("GALI_{%d}", k), X: steps, Y: r.GALI[k]})
	}
	if len(steps) > 0 {
		plot.Layers = append(plot.Layers, Line{Name: "SALI", X: steps, Y: r.SALI, Color: Black, Dash: Dashed})
	}
	caption := "Alignment indices of tangent vectors." + leadingNote(len(r.GALI))
	if len(steps) > 0 { // the higher indices fall so fast that they would flatten SALI
		floor, highest := 1e-16*slices.Min(r.SALI), r.GALI[len(r.GALI)+1]
		if slices.ContainsFunc(highest, func(index float64) bool { return index < floor }) {
			plot.Y.Min, plot.Y.Max = floor, 10
			caption += fmt.Sprintf(" Values below %.0e are cut off.", floor)
		}
	}
	return Figure{Name: "alignment", Caption: captionWithWarnings(caption, r.Warnings), Panels: []Panel{plot}}
}
