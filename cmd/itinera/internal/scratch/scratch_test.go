package scratch

import (
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"
)

func TestOnlyAbandonedFoldersAreRemoved(t *testing.T) {
	parent := t.TempDir()
	live, remove, err := New(parent, "run-")
	if err != nil {
		t.Fatal(err)
	}
	err = os.CopyFS(parent, fstest.MapFS{
		"run-1/" + lockFile: {}, "run-1/deep/file": {}, // as a killed process leaves it
		"run-2/thesis.tex":   {},
		"backup/" + lockFile: {},
	})
	if err != nil {
		t.Fatal(err)
	}
	_, removeNext, err := New(parent, "run-")
	if err != nil {
		t.Fatal(err)
	}
	removeNext()
	for name, want := range map[string]bool{filepath.Base(live): true, "run-1": false, "run-2/thesis.tex": true, "backup": true} {
		if _, err := os.Stat(filepath.Join(parent, name)); (err == nil) != want {
			t.Errorf("%s: %v", name, err)
		}
	}
	remove()
	if left, _ := os.ReadDir(parent); len(left) != 2 {
		t.Errorf("the folder holds %v", left)
	}
}
