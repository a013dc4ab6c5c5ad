package figure_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/figure"
)

func Example() {
	kr := []float64{0.8705, 0.8706, 0.8707}
	f := figure.Figure{
		Number:  4,
		Caption: "The largest exponent against k_r.",
		Panels: []figure.Panel{figure.Plot{
			X: figure.Axis{Label: "k_r"},
			Y: figure.Axis{Label: "λ_1"},
			Layers: []figure.Layer{
				figure.Line{Name: "measured", X: kr, Y: []float64{-0.02, 0.01, 0.03}, Marker: figure.Circle},
				figure.HLine{Y: 0, Dash: figure.Dashed},
			},
		}},
	}
	// PNG, SVG, PDF and HTML are called in the same way; in a notebook, use notebook.Show(f).
	data, err := f.CSV()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s.csv\n%s", f.Stem(), data)
	// Output:
	// fig04.csv
	// panel,series,k_r,λ_1
	// 1,measured,0.8705,-0.02
	// 1,measured,0.8706,0.01
	// 1,measured,0.8707,0.03
}

func ExampleFigure_Save() {
	dir, err := os.MkdirTemp("", "figure")
	if err != nil {
		log.Fatal(err)
	}
	orbit := mat.NewDense(3, 2, []float64{0, 0, 1, 0, -0.4, 0.3}) // a row for each step
	f := figure.New(figure.Plot{
		X: figure.Axis{Label: "x"}, Y: figure.Axis{Label: "y"},
		Layers: []figure.Layer{figure.ColumnPoints(orbit, 0, 1)},
	})
	f.Width, f.FontSize, f.DPI = figure.SingleColumn, 8, 300
	fmt.Println(f.Save(filepath.Join(dir, "orbit.pdf")), os.RemoveAll(dir))
	// Output: <nil> <nil>
}

func ExampleContour() {
	exponent := mat.NewDense(2, 2, []float64{-1, 3, -1, 1})
	data, err := figure.New(figure.Plot{Layers: []figure.Layer{
		figure.Contour{Name: "λ_1 = 0", Matrix: exponent, Levels: []float64{0}},
	}}).CSV()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", data)
	// Output:
	// panel,series,x,y,level
	// 1,λ_1 = 0,0.25,0,0
	// 1,λ_1 = 0,0.5,1,0
}
