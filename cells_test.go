package itinera_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"example.org/itinera"
)

// shortCelled are the notebooks whose code cells must fit a screen and a page.
// Patterns match only the project's own notebooks, not a user's beside them.
var shortCelled = []string{
	"notebooks/feedback.ipynb",
	"notebooks/targeting.ipynb",
	"notebooks/correlation.ipynb",
	"notebooks/heterogeneity.ipynb",
	"notebooks/itinerancy.ipynb",
	"notebooks/tutorials/*.ipynb",
}

const (
	maxColumns = 100
	tabColumns = 4
	maxLines   = 35 // the aim is 30
)

func TestCodeCellsAreShort(t *testing.T) {
	for _, pattern := range shortCelled {
		names, err := fs.Glob(itinera.Source(), pattern)
		if err != nil || len(names) == 0 {
			t.Errorf("no notebook matches %s: %v", pattern, err)
		}
		for _, name := range names {
			var notebook struct {
				Cells []struct {
					Type   string   `json:"cell_type"`
					Source []string // Jupyter saves a list of lines
				}
			}
			content, err := fs.ReadFile(itinera.Source(), name)
			if err == nil {
				err = json.Unmarshal(content, &notebook)
			}
			if err != nil {
				t.Errorf("%s: %v", name, err)
			}
			for i, cell := range notebook.Cells {
				if faults := excesses(strings.Join(cell.Source, "")); cell.Type == "code" && faults != nil {
					t.Errorf("%s, cell %d: %s", name, i+1, strings.Join(faults, ", "))
				}
			}
		}
	}
}

func excesses(source string) (faults []string) {
	lines := strings.Split(strings.TrimRight(source, "\n"), "\n")
	if len(lines) > maxLines {
		faults = append(faults, fmt.Sprintf("it has %d lines", len(lines)))
	}
	for i, line := range lines {
		if columns := utf8.RuneCountInString(line) + (tabColumns-1)*strings.Count(line, "\t"); columns > maxColumns {
			faults = append(faults, fmt.Sprintf("line %d has %d columns", i+1, columns))
		}
	}
	return faults
}

func TestLimitsOfACell(t *testing.T) {
	widest := "\t" + strings.Repeat("λ", 96)
	if got := excesses(strings.Repeat(widest+"\n", 35)); got != nil {
		t.Errorf("the largest cell gives %q", got)
	}
	want := []string{"it has 36 lines", "line 36 has 101 columns"}
	if got := excesses(strings.Repeat("\n", 35) + widest + "x"); !slices.Equal(got, want) {
		t.Errorf("got %q; want %q", got, want)
	}
}
