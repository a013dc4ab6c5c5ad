package endtoend

import (
	"encoding/json"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The test runs a paper's notebook up to its first figure, on a small network.
func TestACaptionAndAClaimFollowAChangedParameter(t *testing.T) {
	needKernel(t)
	var paper struct {
		Cells []struct {
			Type   string `json:"cell_type"`
			Source []string
		}
	}
	path := filepath.Join(workspace(), "notebooks", "heterogeneity.ipynb")
	must(t, json.Unmarshal([]byte(read(t, path)), &paper))
	var program string
	for _, cell := range paper.Cells {
		if cell.Type != "code" {
			continue
		}
		declarations, body, _ := strings.Cut(strings.Join(cell.Source, ""), "%%\n")
		program += declarations + "\n"
		if strings.Contains(body, "notebook.Show(") {
			program += "%%\n" + body
			break
		}
	}
	for name, value := range map[string]string{
		"exampleDa": "0.33", "weight": "0.012", "neurons": "20", "transient": "100", "steps": "256",
	} {
		definition := regexp.MustCompile(`(?m)^\t` + name + ` += .*$`)
		if n := len(definition.FindAllString(program, -1)); n != 1 {
			t.Fatalf("%s is defined %d times", name, n)
		}
		program = definition.ReplaceAllString(program, name+" = "+value)
	}

	changed := writeNotebook(t, "changed-parameters", program)
	_, err := reproduce(t.TempDir(), "--update", "changed-parameters")
	must(t, err)
	contains(t, read(t, changed),
		"with the disorder D_a = 0.33, and without disorder (mean weight w = 0.012,",
		"The spectral peak grows under input disorder of 0.33.")
}
