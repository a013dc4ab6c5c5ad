package table

import (
	"archive/zip"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/matfile"
	"example.org/itinera/pkg/internal/npy"
	"example.org/itinera/pkg/internal/userfile"
)

// A variable is an array of a .mat or .npz file.
type variable = matfile.Variable

func parseNPY(content []byte) (Table, error) {
	array, err := npy.Parse(content)
	if err != nil {
		return Table{}, err
	}
	return fromArray(array)
}

func (s Settings) parseMAT(content []byte) (Table, error) {
	variables, err := matfile.Parse(content, userfile.MaxBytes)
	if err != nil {
		return Table{}, err
	}
	for k, v := range variables {
		if v.Err == nil && len(v.Array.Shape) == 2 && slices.Contains(v.Array.Shape, 1) {
			variables[k].Array.Shape = []int{v.Array.Len} // MATLAB's vectors are rows as often as columns
		}
	}
	return s.fromVariables(variables)
}

func (s Settings) parseNPZ(files []*zip.File) (Table, error) {
	var variables []variable
	for _, f := range files {
		content, err := userfile.Unzip(f)
		if err != nil {
			return Table{}, err
		}
		v := variable{Name: strings.TrimSuffix(f.Name, ".npy")}
		v.Array, v.Err = npy.Parse(content)
		variables = append(variables, v)
	}
	return s.fromVariables(variables)
}

// fromVariables reads the variable that is asked for, or the only array, or all
// the vectors. Single numbers beside them, such as a rate, are left out.
func (s Settings) fromVariables(all []variable) (Table, error) {
	if len(all) == 0 {
		return Table{}, errors.New("the file has no variables")
	}
	variables := all
	if s.Variable != "" {
		variables = slices.DeleteFunc(slices.Clone(all), func(v variable) bool {
			return v.Name != s.Variable && !strings.HasPrefix(v.Name, s.Variable+".")
		})
		if len(variables) == 0 {
			return Table{}, fmt.Errorf("there is no variable %q; the file has %s", s.Variable, listVariables(all))
		}
	}
	longest := 0
	for _, v := range variables {
		longest = max(longest, v.Array.Len)
	}
	var arrays, skipped []variable
	for _, v := range variables {
		if v.Err != nil || v.Array.Len == 1 && longest > 1 {
			skipped = append(skipped, v)
		} else {
			arrays = append(arrays, v)
		}
	}
	if arrays == nil {
		return Table{}, fmt.Errorf("there is no array of real numbers, only %s", listVariables(skipped))
	}
	t, err := fromArrays(arrays)
	if err == nil && skipped != nil {
		t.Warnings = append(t.Warnings, "some variables are skipped: "+listVariables(skipped))
	}
	return t, err
}

func isVector(a npy.Array) bool { return len(a.Shape) == 0 || a.Shape[0] == a.Len }

// fromArrays makes a table of one matrix, or of vectors of one length.
func fromArrays(arrays []variable) (Table, error) {
	if v := arrays[0]; len(arrays) == 1 && !isVector(v.Array) {
		t, err := fromArray(v.Array)
		if err != nil {
			return Table{}, fmt.Errorf("variable %q: %w", v.Name, err)
		}
		return t, nil
	}
	rows := arrays[0].Array.Len
	if slices.ContainsFunc(arrays, func(v variable) bool { return !isVector(v.Array) || v.Array.Len != rows }) {
		return Table{}, fmt.Errorf("the arrays do not make one table; choose one with ReadFileWith and Settings.Variable: %s", listVariables(arrays))
	}
	if err := check.AtMost("the number of values", rows*len(arrays), maxValues); err != nil {
		return Table{}, err
	}
	t := Table{Values: mat.NewDense(rows, len(arrays), nil)}
	for j, v := range arrays {
		v.Array.Shape = []int{rows}
		column, err := fromArray(v.Array)
		if err != nil {
			return Table{}, fmt.Errorf("variable %q: %w", v.Name, err)
		}
		t.Names = append(t.Names, strings.ToValidUTF8(strings.ReplaceAll(v.Name, "\x00", ""), "?"))
		t.Values.SetCol(j, column.Values.RawMatrix().Data)
	}
	return t, nil
}

func listVariables(variables []variable) string {
	const listed = 20
	var items []string
	for _, v := range variables[:min(len(variables), listed)] {
		about := "one number"
		if v.Err != nil {
			about = v.Err.Error()
		} else if v.Array.Len > 1 {
			about = strings.ReplaceAll(strings.Trim(fmt.Sprint(v.Array.Shape), "[]"), " ", "×")
			if len(v.Array.Shape) == 1 {
				about += " long"
			}
		}
		items = append(items, fmt.Sprintf("%s (%s)", userfile.Quote(v.Name), about))
	}
	if len(variables) > listed {
		items = append(items, fmt.Sprintf("and %d more", len(variables)-listed))
	}
	return strings.Join(items, ", ")
}

// fromArray makes a table of a matrix, or of a vector as one column.
func fromArray(array npy.Array) (Table, error) {
	if n := len(array.Shape); n != 1 && n != 2 {
		return Table{}, fmt.Errorf("the array has %d dimensions; reshape it to 1 or 2", n)
	}
	if err := check.AtMost("the number of values", array.Len, maxValues); err != nil {
		return Table{}, err
	}
	values, cols := make([]float64, array.Len), array.Len/array.Shape[0]
	for i := range values {
		var exact bool
		if values[i], exact = array.At(i); !exact {
			return Table{}, fmt.Errorf("row %d, column %d: the integer has more digits than a float64 holds; subtract an offset, or save a.astype(float)",
				i/cols+1, i%cols+1)
		}
	}
	return Table{Values: mat.NewDense(array.Shape[0], cols, values)}, nil
}
