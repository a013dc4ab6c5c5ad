package endtoend

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

// cellsWith returns the code cells of a notebook that hold any of the marks, in order.
func cellsWith(t *testing.T, key string, marks ...string) (sources []string) {
	t.Helper()
	var notebook struct {
		Cells []struct {
			Type   string `json:"cell_type"`
			Source []string
		}
	}
	must(t, json.Unmarshal([]byte(read(t, workspace(), "notebooks", key+".ipynb")), &notebook))
	for _, cell := range notebook.Cells {
		source := strings.Join(cell.Source, "")
		if cell.Type == "code" && slices.ContainsFunc(marks, func(mark string) bool { return strings.Contains(source, mark) }) {
			sources = append(sources, source)
		}
	}
	if len(sources) != len(marks) {
		t.Fatalf("%d cells of %s hold one of %q", len(sources), key, marks)
	}
	return sources
}

func TestFigureAndCaptionFollowAPapersParameter(t *testing.T) {
	needKernel(t)
	// The parameters, the tool that films a run, and Figures 3 and 4. Then the same with another bound.
	cells := cellsWith(t, "targeting", "func model(", "func film(", "Number: 3 + i")
	changed := slices.Clone(cells)
	if changed[0] = strings.Replace(cells[0], "bound   = 5.0", "bound   = 12.0", 1); changed[0] == cells[0] {
		t.Fatalf("the bound is not set in:\n%s", cells[0])
	}
	writeNotebook(t, "tight", cells...)
	writeNotebook(t, "loose", changed...)
	site := t.TempDir()
	_, err := reproduce(site, "tight", "loose")
	must(t, err)

	contains(t, read(t, site, "tight", "tight.ipynb"), "ζ* = 5 and interval t_c = 5")
	loose := read(t, site, "loose", "loose.ipynb")
	contains(t, loose, "ζ* = 12 and interval t_c = 5", "ζ* = 12 and interval t_c = 6")
	if strings.Contains(loose, "ζ* = 5") {
		t.Error("a caption still gives the old bound")
	}
	if read(t, site, "tight", "fig03.csv") == read(t, site, "loose", "fig03.csv") {
		t.Error("Figure 3 did not change with the bound")
	}
}
