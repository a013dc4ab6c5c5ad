// Package quickbuild builds a cell's program by repeating the two commands with which
// "go build" would compile and link it. That spares the go command's look at some
// hundreds of packages, which is a third of a cell's cost.
//
// It gives up at anything unusual, a compiler's error too, and the go command then
// builds the cell.
package quickbuild

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// Cell is a main package to build.
type Cell struct {
	// Go is the go command, and Dir the package's folder, which is its module's too.
	Go, Dir string
	// Workspace is the folder of the one other module whose source may change, and Module its path.
	Workspace, Module string
}

var errUnusual = errors.New("quickbuild: the build is not a plain one")

// Build compiles the cell and links it as the named program. If the program is known to do
// nothing, it is only compiled, and a script that does nothing stands in for it. The caller
// removes that after use, because the go command refuses to overwrite a script.
func (c Cell) Build(program string, idle bool) error {
	files, imports, err := c.sources()
	if err != nil {
		return err
	}
	work := filepath.Join(c.Dir, ".build")
	r, err := c.recipe(work, files, imports)
	if err != nil {
		return err
	}
	if idle { // its code need not be good
		r.Compile = slices.Insert(r.Compile, 1, "-N", "-l")
	}
	if err := c.run(r.Compile, work); err != nil {
		return err
	}
	linked := filepath.Join(work, "b001", "exe", "a.out")
	if idle {
		err = os.WriteFile(linked, []byte("#!/bin/sh\n"), 0o700)
	} else {
		err = c.run(r.Link, work)
	}
	if err != nil {
		return err
	}
	return os.Rename(linked, program)
}

// sources returns the names of the files in the cell's package, and what they import.
func (c Cell) sources() (files, imports []string, err error) {
	entries, err := os.ReadDir(c.Dir)
	for _, entry := range entries {
		switch name := entry.Name(); filepath.Ext(name) {
		case ".go":
			file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(c.Dir, name), nil, parser.ParseComments|parser.SkipObjectResolution)
			if err != nil {
				return nil, nil, err
			}
			for _, group := range file.Comments {
				for _, comment := range group.List {
					if strings.HasPrefix(comment.Text, "//go:") { // a directive may change the commands
						return nil, nil, errUnusual
					}
				}
			}
			for _, spec := range file.Imports {
				path, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
				imports = append(imports, path)
			}
			files = append(files, name)
		case ".s", ".syso", ".pgo":
			return nil, nil, errUnusual
		default:
			if entry.IsDir() && name[0] != '.' { // it may be a package
				return nil, nil, errUnusual
			}
		}
	}
	return files, imports, err
}

// recipe returns the last one if it still holds, and otherwise asks the go command.
func (c Cell) recipe(work string, files, imports []string) (recipe, error) {
	var r recipe
	file := filepath.Join(work, "recipe.json")
	saved, _ := os.ReadFile(file) // there is none at first
	lacks := func(path string) bool { return !r.offers(path) }
	if json.Unmarshal(saved, &r) == nil && !slices.ContainsFunc(imports, lacks) {
		if stamp, _ := c.stamp(r, files); stamp == r.Stamp {
			return r, nil
		}
	}
	if err := cmp.Or(os.RemoveAll(work), os.MkdirAll(filepath.Join(work, "b001", "exe"), 0o700)); err != nil {
		return r, err
	}
	asked := time.Now()
	if !c.readsWorkspace() {
		return r, errUnusual
	}
	script, err := c.ask("build", "-n", "-o", filepath.Join(work, "program"))
	if err != nil {
		return r, err
	}
	if r, err = parseRecipe(script, c.Module); err != nil {
		return r, err
	}
	var edited time.Time
	if r.Stamp, edited = c.stamp(r, files); edited.After(asked.Add(-clockGrain)) {
		return r, errUnusual // the go command may have seen an earlier version
	}
	saved, err = json.Marshal(r)
	return r, cmp.Or(err,
		os.WriteFile(filepath.Join(work, "b001", "importcfg"), []byte(r.Packages), 0o600),
		os.WriteFile(filepath.Join(work, "b001", "importcfg.link"), []byte(r.Packages+r.Modules), 0o600),
		os.WriteFile(file, saved, 0o600))
}

func (c Cell) ask(args ...string) (string, error) {
	cmd := exec.Command(c.Go, args...)
	cmd.Dir = c.Dir
	out, err := cmd.CombinedOutput()
	return string(out), err
}

// readsWorkspace reports whether the go command takes the module from the files that stamp watches.
func (c Cell) readsWorkspace() bool {
	if flags := os.Getenv("GOFLAGS"); strings.Contains(flags, "-overlay") || strings.Contains(flags, "-modfile") {
		return false
	}
	dir, err := c.ask("list", "-m", "-f", "{{.Dir}}", c.Module)
	used, errUsed := os.Stat(strings.TrimSuffix(dir, "\n"))
	watched, errWatched := os.Stat(c.Workspace)
	return cmp.Or(err, errUsed, errWatched) == nil && os.SameFile(used, watched)
}

// clockGrain is the coarsest step in which a file system records times.
const clockGrain = 2 * time.Second

// stamp describes all that a recipe rests on, and returns when the workspace's part was last edited.
func (c Cell) stamp(r recipe, files []string) (stamp string, edited time.Time) {
	sum := sha256.New()
	fmt.Fprintln(sum, files)
	for _, entry := range os.Environ() {
		if strings.HasPrefix(entry, "GO") && !strings.HasPrefix(entry, "GONB_") || strings.HasPrefix(entry, "CGO_") {
			fmt.Fprintln(sum, entry)
		}
	}
	config, _ := os.UserConfigDir() // without one, "go env -w" has no place either
	for _, name := range []string{
		filepath.Join(c.Dir, "go.mod"), filepath.Join(c.Dir, "go.work"), filepath.Join(c.Workspace, "go.mod"),
		cmp.Or(os.Getenv("GOENV"), filepath.Join(config, "go", "env")),
	} {
		content, err := os.ReadFile(name)
		fmt.Fprintln(sum, string(content), err)
	}
	for _, folder := range r.Folders {
		// The folders below a package may hold files that it embeds. A link counts as its target.
		_ = fs.WalkDir(os.DirFS(c.Workspace), folder, func(name string, _ fs.DirEntry, _ error) error {
			var info unix.Stat_t
			if unix.Stat(filepath.Join(c.Workspace, name), &info) == nil && info.Mode&unix.S_IFMT != unix.S_IFDIR {
				fmt.Fprintln(sum, name, info.Size, info.Ino, info.Ctim) // which, unlike Mtim, no tool can set back
				if modified := time.Unix(info.Mtim.Unix()); modified.After(edited) {
					edited = modified
				}
			}
			return nil
		})
	}
	return fmt.Sprintf("%x", sum.Sum(nil)), edited
}

func (c Cell) run(command []string, work string) error {
	args := make([]string, len(command))
	for i, arg := range command {
		args[i] = strings.ReplaceAll(arg, "$WORK", work)
	}
	cmd := exec.Command(args[0], args[1:]...)
	// Both tools are too brief to gain from a second thread or from freeing memory.
	cmd.Dir, cmd.Env = c.Dir, append(os.Environ(), "GOMAXPROCS=1", "GOGC=off", "GOROOT="+filepath.Dir(filepath.Dir(c.Go)))
	if out, err := cmd.CombinedOutput(); err != nil || len(out) > 0 {
		return cmp.Or(err, errUnusual)
	}
	return nil
}
