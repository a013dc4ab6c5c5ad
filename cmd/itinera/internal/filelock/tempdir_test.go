package filelock

import (
	"os"
	"path/filepath"
	"testing"
)

func TestTempDirRemovesOnlyAbandonedFolders(t *testing.T) {
	parent := t.TempDir()
	inUse, removeInUse, err := TempDir(parent, "run-")
	if err != nil {
		t.Fatal(err)
	}
	// A killed process leaves its owner file, unlocked.
	for _, name := range []string{"run-killed/" + ownerFile, "run-mine/thesis.tex", "other-killed/" + ownerFile} {
		path := filepath.Join(parent, name)
		if err := os.Mkdir(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	second, remove, err := TempDir(parent, "run-")
	if err != nil {
		t.Fatal(err)
	}
	remove()
	for name, stays := range map[string]bool{
		filepath.Base(inUse): true, filepath.Base(second): false, "run-killed": false, "run-mine": true, "other-killed": true,
	} {
		if _, err := os.Stat(filepath.Join(parent, name)); (err == nil) != stays {
			t.Errorf("%s should stay: %v; looking for it gives %v", name, stays, err)
		}
	}
	removeInUse()
}
