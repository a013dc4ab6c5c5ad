// Package data holds the stored patterns and printed tables that the notebooks
// use. Each file begins with a comment that gives its origin.
package data

import (
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"strings"

	"example.org/itinera/pkg/pattern"
	"example.org/itinera/pkg/table"
)

//go:embed *.txt *.csv
var files embed.FS

// Patterns returns the set in the file of that name, without its ".txt":
//
//	targeting                  cross, triangle, wave and star, 10×10
//	feedback-a to feedback-d   p1 to p5 of each group, 20×20
//	feedback-shapes            p1 of groups a to d, then p2 to p5, as shapes
//	correlation-orthogonal     A, B, C and ξ⁰, 1×32
//	correlation-1              A, B, C and ξ¹
//	correlation-2              A, B, C and ξ²
func Patterns(name string) (pattern.Set, error) {
	content, err := read(name, ".txt")
	if err != nil {
		return nil, err
	}
	return pattern.Read(bytes.NewReader(content))
}

// Table returns the numbers in the file of that name, without its ".csv". The
// overlaps printed in the feedback paper are feedback-table1-a to -d, and the
// intersection printed in the itinerancy paper is itinerancy-table1.
// noisy-henon and noisy-lorenz are computed stand-ins for measured signals, and
// hopfield-tank holds ten cities for a travelling salesman.
func Table(name string) (table.Table, error) {
	content, err := read(name, ".csv")
	if err != nil {
		return table.Table{}, err
	}
	return table.Read(bytes.NewReader(content))
}

func read(name, extension string) ([]byte, error) {
	content, err := files.ReadFile(name + extension)
	if err != nil {
		known, _ := fs.Glob(files, "*"+extension) // the pattern is well formed
		return nil, fmt.Errorf("data: there is no %q; choose from %s",
			name, strings.ReplaceAll(strings.Join(known, ", "), extension, ""))
	}
	return content, nil
}
