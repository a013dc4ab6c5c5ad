package notebook

import (
	"bytes"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.org/itinera/pkg/table"
)

func TestTablesCSVReadsBack(t *testing.T) {
	nan := math.NaN()
	for name, c := range map[string]struct {
		shown   Table
		numbers map[string][]float64
		labels  map[string][]string
	}{
		"estimates and percentages": {
			Table{Columns: []string{"Start", "λ_1", "Share"}, Rows: [][]string{{"a, b", PlusMinus(-0.5, 0.01), "85%"}, {"=c", PlusMinus(4e-7, 3e-8), ""}}},
			map[string][]float64{"λ_1": {-0.5, 4e-7}, "λ_1 error": {0.01, 3e-8}, "Share (%)": {85, nan}},
			map[string][]string{"Start": {"a, b", "=c"}},
		},
		"numbers as headings": {
			Table{Columns: []string{"-0.5", "1.5"}, Rows: [][]string{{"1.5", "2"}, {"3", "4"}}},
			map[string][]float64{"-0.5": {1.5, 3}, "1.5": {2, 4}}, nil,
		},
		"one row": {
			Table{Columns: []string{"k_r", "Type"}, Rows: [][]string{{"0.877", "₂D⁴"}}},
			map[string][]float64{"k_r": {0.877}}, map[string][]string{"Type": {"₂D⁴"}},
		},
		"one column with spaces": {
			Table{Columns: []string{"Mean length"}, Rows: [][]string{{"1"}, {""}, {"2"}}},
			map[string][]float64{"Mean length": {1, nan, 2}}, nil,
		},
		"words among numbers": {
			Table{Columns: []string{"n", "Period"}, Rows: [][]string{{"1", "none"}, {"2", "20"}, {"3", "> 1000"}, {"4", "1"}, {"5", "2"}}},
			map[string][]float64{"n": {1, 2, 3, 4, 5}}, nil,
		},
		"only text": {
			Table{Columns: []string{"Start", "Recalls"}, Rows: [][]string{{"cross", "cross; wave"}, {"star", "[0.5 0.3]"}}},
			nil, map[string][]string{"Recalls": {"cross; wave", "[0.5 0.3]"}},
		},
		"a comment's sign": {
			Table{Columns: []string{"# of runs", "Name"}, Rows: [][]string{{"1", "#a"}, {"2", "b"}}},
			map[string][]float64{"# of runs": {1, 2}}, map[string][]string{"Name": {"#a", "b"}},
		},
		"a comment's sign in a row": {
			Table{Columns: []string{"Name", "n"}, Rows: [][]string{{"#1", "1"}, {"% on", "2"}, {"Total", "3"}}},
			map[string][]float64{"n": {1, 2, 3}}, nil,
		},
	} {
		content, err := c.shown.csv()
		if err != nil {
			t.Fatal(err)
		}
		read, err := table.Read(bytes.NewReader(content))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		for column, want := range c.numbers {
			if got, err := read.Column(column); !cmp.Equal(got, want, cmpopts.EquateNaNs()) {
				t.Errorf("%s: %s is %v, %v; want %v", name, column, got, err, want)
			}
		}
		for column, want := range c.labels {
			if got, err := read.Labels(column); !cmp.Equal(got, want) {
				t.Errorf("%s: %s is %q, %v; want %q", name, column, got, err, want)
			}
		}
	}
}
