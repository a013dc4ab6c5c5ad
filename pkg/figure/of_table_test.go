package figure_test

import (
	"slices"
	"strings"
	"testing"

	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/table"
)

func TestOfTable(t *testing.T) {
	for text, want := range map[string][]string{
		"t,day,x,y\n0,Mon,5,\n1,Tue,6,7\n": {"t", "x", "t", "y"},
		"2.5,3\n1,4\n":                     {"row", "column 1", "row", "column 2"},
	} {
		read, err := table.Read(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		f := figure.OfTable(read)
		var labels []string
		for _, panel := range f.Panels {
			labels = append(labels, panel.(figure.Plot).X.Label, panel.(figure.Plot).Y.Label)
		}
		if _, err := f.SVG(); err != nil || !slices.Equal(labels, want) {
			t.Errorf("%q: got %q, %v", text, labels, err)
		}
	}
	if figure.OfTable(table.Table{}).Validate() == nil {
		t.Error("an empty table gave no error")
	}
}
