// Package kernel holds the source of the Jupyter kernel, which set-up builds.
//
// The kernel is GoNB with a main program of our own. It imports packages by
// itself, builds a cell with less ado, explains a failed cell, stops a queue of cells at a failure, and
// lets a reloaded page take up the cell that is running.
//
// GoNB keeps its packages under "internal", so only a module whose path begins
// with GoNB's can import them. The files in the folder "command" are therefore
// left out of this module's build, and [Files] makes a module of them. All that
// does not need GoNB is in ordinary packages beside them.
package kernel

import (
	"bytes"
	"embed"
	"io/fs"
	"regexp"
	"strings"

	"example.org/itinera"
)

// Package is the main package of the module that [Files] returns.
const Package = "./command"

//go:embed command imports failure quickbuild
var source embed.FS

// Files returns the kernel's module, by file name. It requires what Itinera
// does, which fixes the version of GoNB whatever a workspace may have.
func Files() (map[string][]byte, error) {
	files := map[string][]byte{}
	for _, name := range []string{"go.mod", "go.sum"} {
		content, err := fs.ReadFile(itinera.Source(), name)
		if err != nil {
			return nil, err
		}
		files[name] = content
	}
	files["go.mod"] = regexp.MustCompile(`(?m)^module .*`).ReplaceAll(files["go.mod"], []byte("module github.com/janpfeifer/gonb/itinera"))
	err := fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(name, "_test.go") {
			return err
		}
		content, err := source.ReadFile(name)
		files[name] = bytes.TrimPrefix(content, []byte("//go:build ignore"))
		return err
	})
	return files, err
}
