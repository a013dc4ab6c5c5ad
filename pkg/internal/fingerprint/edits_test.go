package fingerprint

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

var edit, restyling = regexp.MustCompile(`«([^|]*)\|([^»]*)»`), regexp.MustCompile(`‹([^|]*)\|([^›]*)›`)

const (
	before = "$1"
	after  = "$2"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// build builds a form of testdata/program.txt in a new folder, which it returns.
func build(t *testing.T, edits, style string) string {
	t.Helper()
	program, err := os.ReadFile("testdata/program.txt")
	check(t, err)
	module, err := filepath.Abs("../../..")
	check(t, err)
	dir := t.TempDir()
	for name, text := range map[string]string{
		"main.go": string(program),
		"go.mod":  "module example.org/itinera/pkg/program\n\ngo 1.26\n",
		"library/library.go": `package library
			import "example.org/itinera/pkg/program/deeper"
			func Value() int { return deeper.Constant }
			func Closure(a int) func() int { return func() int { return a * Value() } }`,
		"deeper/deeper.go": "package deeper\nconst Constant = «1|2»",
	} {
		check(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(restyling.ReplaceAllString(edit.ReplaceAllString(text, edits), style)), 0o600))
	}
	output(t, dir, "go", "work", "init", ".", module)
	output(t, dir, "go", "build", "-ldflags=-s", "-o", "program")
	return dir
}

func output(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOWORK="+filepath.Join(dir, "go.work"), "GOFLAGS=")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return strings.TrimSpace(string(out))
}

func TestEditsCountOnlyIfTheyAreReached(t *testing.T) {
	if testing.Short() {
		t.Skip("builds programs")
	}
	dir := build(t, before, before)
	original := output(t, dir, "./program")
	if restyled := output(t, build(t, before, after), "./program"); restyled != original {
		t.Errorf("restyling changed\n%s\nto\n%s", original, restyled)
	}
	edited := strings.Split(output(t, build(t, after, before), "./program"), "\n")
	for i, line := range strings.Split(original, "\n") {
		if (line == edited[i]) != strings.HasPrefix(line, "unedited") || !strings.HasSuffix(line, `""`) {
			t.Errorf("the edit turned %s into %s", line, edited[i])
		}
	}
	later := time.Now().Add(time.Hour)
	check(t, os.Chtimes(filepath.Join(dir, "main.go"), later, later))
	newer := output(t, dir, "./program")
	check(t, os.Remove(filepath.Join(dir, "main.go")))
	for _, got := range []string{newer, output(t, dir, "./program")} {
		if strings.Count(got, "its source cannot be examined") != len(edited) {
			t.Errorf("without its true source, the program says:\n%s", got)
		}
	}
}
