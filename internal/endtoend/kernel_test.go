package endtoend

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// blankCell has no first cell before it, no imports, and an undeclared ctx.
const blankCell = `%%
orbit := notebook.Must(models.Logistic(4).Start([]float64{0.3}))
largest := notebook.Must(lyapunov.Largest(ctx, orbit, lyapunov.Settings{Steps: 100_000}))
m := mat.NewDense(1, 2, []float64{1, 2})
fmt.Printf("%.2f %v %v %v\n", largest.Value/math.Ln2, floats.Sum(m.RawRowView(0)), stat.Mean(m.RawRowView(0), nil), rand.IntN(1))`

const blankCellPrints = "1.00 3 1.5 0"

func TestCellsNeedNoFirstCell(t *testing.T) {
	needKernel(t)
	site, temp := t.TempDir(), t.TempDir()
	write(t, filepath.Join(temp, "go.work"), "go 1.21\n") // which the kernel must not take for its own
	writeNotebook(t, "blank", blankCell, "%reset", "%%\nfmt.Println(`after`, `reset`, ctx.Err())")
	writeNotebook(t, "older", firstCell+"var ctx = notebook.Context()\n", blankCell)
	_, err := run(workspace(), append(offline, "TMPDIR="+temp), binary(), "reproduce", "--out", site, "blank", "older")
	must(t, err)
	contains(t, read(t, site, "blank", "blank.ipynb"), blankCellPrints, "after reset <nil>")
	older := read(t, site, "older", "older.ipynb")
	contains(t, older, blankCellPrints)
	if strings.Contains(older, "stderr") {
		t.Errorf("the first cell complains:\n%s", older)
	}
}

func TestVariableThatFailsLaterIsNamed(t *testing.T) {
	needKernel(t)
	writeNotebook(t, "vanishing", "!echo 01 >vanishing.txt",
		`func load() pattern.Set { return notebook.Must(pattern.ReadFile("vanishing.txt")) }`+"\nvar mine = load()",
		"!rm vanishing.txt\n%%\nfmt.Println()")
	out, _ := reproduce(t.TempDir(), "vanishing")
	contains(t, out, "cell 3", "cell [2], line 1", "%rm mine")
}

func TestACellOfNewFunctionsIsCheckedButNotRun(t *testing.T) {
	needKernel(t)
	site, word := t.TempDir(), "func word() string { return `%s` + `!` }"
	writeNotebook(t, "declaring", fmt.Sprintf(word, "first")+"\nvar printed, failure = fmt.Println(word())",
		"func other() {}", "func another() {}",
		"//go:noinline\n"+fmt.Sprintf(word, "second"), "func last() {}", "%goflags -tags=other\n%%\nlast()")
	_, err := reproduce(site, "declaring")
	must(t, err)
	if saved := read(t, site, "declaring", "declaring.ipynb"); strings.Count(saved, "first!") != 1 || !strings.Contains(saved, "second!") {
		t.Errorf("the variable should be set by its own cell, and by the one that changes its function:\n%s", saved)
	}
	writeNotebook(t, "misdeclaring", "func other() {}", "func wrong() int { return `text` }", "%%\nother()")
	out, _ := reproduce(site, "misdeclaring")
	contains(t, out, "cell 2", "cannot use")
}

// released is the commit of the first release.
const released = "16a803e"

func TestReleasedWorkspaceStillRuns(t *testing.T) {
	needKernel(t)
	old, archive := t.TempDir(), filepath.Join(t.TempDir(), "released.tar")
	if _, err := run("../..", nil, "git", "archive", "--output", archive, released); err != nil {
		t.Skipf("this is not a clone with its history: %v", err)
	}
	_, err := run(old, nil, "tar", "-xf", archive)
	must(t, err)
	for key, cells := range map[string][]string{"blank": {blankCell}, "older": {firstCell, blankCell}} {
		must(t, os.Rename(writeNotebook(t, key, cells...), filepath.Join(old, "notebooks", key+".ipynb")))
	}
	_, err = run(old, nil, binary(), "reproduce", "blank", "older")
	must(t, err)
	for _, key := range []string{"blank", "older"} {
		contains(t, read(t, old, "site", key, key+".ipynb"), blankCellPrints)
	}
}
