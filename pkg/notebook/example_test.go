package notebook_test

import (
	"fmt"
	"math"
	"strconv"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/notebook"
)

func Example() {
	// The tent map stretches every interval by its slope.
	slope := notebook.Must(strconv.ParseFloat("1.5", 64))
	exponent := math.Log(slope)

	notebook.ShowClaims(notebook.Claim{
		ID:        "chaos",
		Statement: "The tent map is chaotic.",
		Criterion: "λ > 0",
		Measured:  fmt.Sprintf("λ = %.3f", exponent),
		Verdict:   notebook.All(exponent > 0),
	})
	// Output:
	// [reproduced] The tent map is chaotic.
	//   criterion: λ > 0
	//   measured: λ = 0.405
}

func ExampleShowTable() {
	table := notebook.Table{Number: "1", Caption: "Exponents of the tent map.", Columns: []string{"slope", "λ"}}
	for _, slope := range []float64{1.5, 2} {
		table.Add(slope, math.Log(slope))
	}
	notebook.ShowTable(table)
	// Output:
	// Table 1. Exponents of the tent map.
	// slope  λ
	// 1.5    0.405465
	// 2      0.693147
}

func ExampleCases() {
	// The tent map's exponent is the logarithm of its slope.
	chaotic := func(slope float64) bool { return math.Log(slope) > 0 }
	var slopes notebook.Cases
	for _, slope := range []float64{1, 1.5, 2} {
		slopes.Add(fmt.Sprint("slope ", slope), chaotic(slope))
	}
	notebook.ShowClaims(notebook.Claim{
		ID:        "chaos",
		Statement: "The tent map is chaotic at slopes from 1 to 2.",
		Source:    "Section 2",
		Criterion: "λ > 0",
		Verdict:   slopes.All(),
		Control:   notebook.Case{Name: "a contraction", Holds: chaotic(0.5)},
	})
	// Output:
	// [partly] The tent map is chaotic at slopes from 1 to 2.
	//   source: Section 2
	//   criterion: λ > 0
	//   measured: Holds for slope 1.5 and slope 2. Fails for slope 1.
	//   control: The criterion fails for a contraction, as it must.
}

func ExampleDraws() {
	var starts notebook.Draws
	for _, x := range []float64{0.11, 0.38, 0.52, 0.93} {
		starts.Add(4*x*(1-x) > 0.3)
	}
	notebook.ShowClaims(notebook.Claim{
		ID:        "rise",
		Kind:      notebook.Finding,
		Statement: "One step of the logistic map leads away from 0.",
		Criterion: "x_1 > 0.3 from every start; partly, if from most.",
		PostHoc:   true,
		Draws:     starts,
		Verdict:   notebook.Grade(starts.Share() == 1, starts.Share() > 0.5),
	})
	// Output:
	// [partly supported] One step of the logistic map leads away from 0.
	//   kind: finding
	//   criterion: x_1 > 0.3 from every start; partly, if from most.
	//     Chosen after the result was seen.
	//   measured: Holds in 3 of 4 draws.
}

func ExampleList() {
	fmt.Println(notebook.List("%.2f", []float64{0.1, 0.25, 0.4}))
	// Output: 0.10, 0.25 and 0.40
}

func ExamplePlusMinus() {
	fmt.Println(notebook.PlusMinus(0.419217, 0.003108))
	// Output: 0.4192 ± 0.0031
}

func ExampleShowMath() {
	notebook.ShowMath(`x_{n+1} = r x_n (1 - x_n)`)
	// Output: x_{n+1} = r x_n (1 - x_n)
}

func ExampleShowMap() {
	notebook.ShowMap(notebook.Must(dyn.Parse("x' = r*x*(1 - x)\nr = 3.9")))
	// Output:
	// \begin{aligned}
	// x' &= r\,x\,\left(1 - x\right) \\
	// r &= 3.9
	// \end{aligned}
}
