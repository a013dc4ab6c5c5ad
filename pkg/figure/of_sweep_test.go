package figure_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/sweep"
)

// sumSweep holds the sum s of a point's coordinates and replicate, and v = (-s, 2s).
func sumSweep(replicates int, grid ...sweep.Axis) sweep.Result {
	result, err := sweep.Run(context.Background(), grid, func(_ context.Context, p sweep.Point) ([]float64, error) {
		s := float64(p.Replicate)
		for _, axis := range grid {
			s += p.Value(axis.Name)
		}
		return []float64{s, -s, 2 * s}, nil
	}, sweep.Settings{Columns: append([]string{"s"}, sweep.Numbered("v", 2)...), Replicates: replicates})
	if err != nil {
		log.Fatal(err)
	}
	return result
}

func ExampleOfSweep() {
	result := sumSweep(1, sweep.Linear("a", 0, 1, 11), sweep.Geometric("b", 0.01, 1, 9))
	f := figure.OfSweep(result, "s")
	fmt.Println(f, f.Validate())
	// Output: The sweep over a and b. <nil>
}

func TestOfSweep(t *testing.T) {
	x := []float64{1, 2, 5}
	for name, c := range map[string]struct {
		got  figure.Figure
		want figure.Plot
	}{
		"a line in a band": {figure.OfSweep(sumSweep(3, sweep.List("a", 5, 1, 2), sweep.List("b", 10)), "s"), figure.Plot{
			X: figure.Axis{Label: "a"}, Y: figure.Axis{Label: "s"}, Layers: []figure.Layer{
				figure.Band{X: x, Lower: []float64{11, 12, 15}, Upper: []float64{13, 14, 17}, Color: figure.Blue},
				figure.Line{X: x, Y: []float64{12, 13, 16}, Color: figure.Blue, Marker: figure.Circle},
			}}},
		"a vector": {figure.OfSweep(sumSweep(1, sweep.Geometric("a", 1, 100, 3)), "v"), figure.Plot{
			X: figure.Axis{Label: "a", Log: true}, Y: figure.Axis{Label: "v"}, Layers: []figure.Layer{
				figure.Line{Name: "v[0]", X: []float64{1, 10, 100}, Y: []float64{-1, -10, -100}, Marker: 1},
				figure.Line{Name: "v[1]", X: []float64{1, 10, 100}, Y: []float64{2, 20, 200}, Marker: 2},
			}}},
		"replicates alone": {figure.OfSweep(sumSweep(2), "s"), figure.Plot{
			X: figure.Axis{Label: "replicate"}, Y: figure.Axis{Label: "s"}, Layers: []figure.Layer{
				figure.Points{X: []float64{0, 1}, Y: []float64{0, 1}},
			}}},
		"a heat map": {figure.OfSweep(sumSweep(1, sweep.List("a", 1, 2), sweep.List("b", 10, 20)), "s"), figure.Plot{
			X: figure.Axis{Label: "a"}, Y: figure.Axis{Label: "b"}, Layers: []figure.Layer{figure.Heatmap{
				X: []float64{1, 2, 1, 2}, Y: []float64{10, 10, 20, 20}, Z: []float64{11, 12, 21, 22}, Scale: figure.Axis{Label: "s"},
			}}}},
	} {
		if diff := cmp.Diff([]figure.Panel{c.want}, c.got.Panels); diff != "" || c.got.Validate() != nil {
			t.Errorf("%s: %v\n%s", name, c.got.Validate(), diff)
		}
	}
}

func TestOfSweepSaysWhatItCannotDraw(t *testing.T) {
	a, b, c := sweep.List("a", 1, 2), sweep.List("b", 1, 2), sweep.List("c", 1, 2)
	for want, f := range map[string]figure.Figure{
		"Result is empty":         figure.OfSweep(sweep.Result{}),
		`no column "t"`:           figure.OfSweep(sumSweep(1, a), "t"),
		`Slice(sweep.At{"c": 1})`: figure.OfSweep(sumSweep(1, a, b, c)),
	} {
		if err := f.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
