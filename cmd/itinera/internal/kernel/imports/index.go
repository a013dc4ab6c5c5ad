package imports

import (
	"bytes"
	"cmp"
	"encoding/json"
	"go/build"
	"go/parser"
	"go/token"
	"iter"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Workspace says where packages are found.
type Workspace struct {
	Root   string // the folder of the library's module
	GOROOT string
}

// candidate is a folder that may hold a package.
type candidate struct{ path, dir string }

// group lists some folders, and reads the disk only when it is first called.
type group func() []candidate

// index yields groups in order of precedence.
type index iter.Seq[group]

func newIndex(w Workspace) index {
	library, standard, required := sync.OnceValue(w.library), sync.OnceValue(w.standard), sync.OnceValue(w.required)
	return func(yield func(group) bool) {
		if yield(library) && yield(standard) {
			slices.Values(required())(yield)
		}
	}
}

// Find returns the path of the first package of the given name, or "".
func (w Workspace) Find(name string) string { return newIndex(w).find(name, nil) }

// find returns the path of the first package of the given name that declares
// all of symbols. Failing that it returns the first that declares the most, so
// that the compiler reports the symbol that is wrong, or "" if none has the name.
func (x index) find(name string, symbols []string) string {
	best, most := "", -1
	for group := range x {
		for _, c := range group() {
			if !strings.Contains(c.path, name) || assumedName(c.path) != name {
				continue
			}
			if n := c.declares(name, symbols); n == len(symbols) {
				return c.path
			} else if n > most {
				best, most = c.path, n
			}
		}
	}
	return best
}

// declares returns how many of symbols the folder declares, or -1 if it holds
// no package of the given name.
func (c candidate) declares(name string, symbols []string) int {
	entries, _ := os.ReadDir(c.dir) // an unreadable folder holds no package
	missing, isPackage := slices.Clone(symbols), false
	for _, entry := range entries {
		if isPackage && len(missing) == 0 {
			break
		}
		if !strings.HasSuffix(entry.Name(), ".go") || strings.HasSuffix(entry.Name(), "_test.go") {
			continue
		}
		source, err := os.ReadFile(filepath.Join(c.dir, entry.Name()))
		mentions := func(symbol string) bool { return bytes.Contains(source, []byte(symbol)) }
		if err != nil || isPackage && !slices.ContainsFunc(missing, mentions) {
			continue
		}
		if built, err := build.Default.MatchFile(c.dir, entry.Name()); err != nil || !built {
			continue
		}
		// A file with a syntax error still counts, so that the compiler gets to report it.
		file, _ := parser.ParseFile(token.NewFileSet(), "", source, 0)
		if file.Name.Name != name {
			continue
		}
		isPackage = true
		missing = slices.DeleteFunc(missing, func(symbol string) bool {
			return file.Scope.Lookup(symbol) != nil
		})
	}
	if !isPackage {
		return -1
	}
	return len(symbols) - len(missing)
}

// folders returns root and the folders below it from which others may import,
// down to the given depth, the shallowest first.
func folders(root candidate, depth int) []candidate {
	all, level := []candidate{root}, []candidate{root}
	for ; depth > 0 && len(level) > 0; depth-- {
		var next []candidate
		for _, parent := range level {
			entries, _ := os.ReadDir(parent.dir) // an unreadable folder holds no package
			for _, entry := range entries {
				name := entry.Name()
				if entry.IsDir() && name[0] != '.' && name[0] != '_' && !slices.Contains([]string{"cmd", "internal", "testdata", "vendor"}, name) {
					next = append(next, candidate{path.Join(parent.path, name), filepath.Join(parent.dir, name)})
				}
			}
		}
		all, level = append(all, next...), next
	}
	return all
}

const maxDepth = 8

// library lists pkg, and then the workspace's top folders. It goes no deeper
// there, where a user's data can be any size.
func (w Workspace) library() []candidate {
	module := w.Module()
	return append(folders(candidate{module + "/pkg", filepath.Join(w.Root, "pkg")}, maxDepth), folders(candidate{module, w.Root}, 1)...)
}

// preferred settles the names that the standard library uses more than once.
var preferred = []string{"math/rand/v2", "math/rand", "text/template", "text/scanner"}

func (w Workspace) standard() []candidate {
	src := filepath.Join(w.GOROOT, "src")
	var first []candidate
	for _, path := range preferred {
		first = append(first, candidate{path, filepath.Join(src, path)})
	}
	return append(first, folders(candidate{"", src}, maxDepth)...)
}

// required lists the modules that the workspace requires, with gonum's first.
// The indirect ones come last: "go get" marks a module so until a file imports it.
func (w Workspace) required() []group {
	type requirement struct {
		Path     string
		Indirect bool
	}
	var goMod struct{ Require []requirement }
	if json.Unmarshal(w.goCommand("mod", "edit", "-json"), &goMod) != nil || len(goMod.Require) == 0 {
		return nil
	}
	rank := func(r requirement) int {
		switch {
		case strings.HasPrefix(r.Path, "gonum.org/"):
			return 0
		case !r.Indirect:
			return 1
		}
		return 2
	}
	slices.SortStableFunc(goMod.Require, func(a, b requirement) int { return cmp.Compare(rank(a), rank(b)) })
	args := []string{"list", "-m", "-e", "-f", "{{.Path}} {{.Dir}}"}
	for _, r := range goMod.Require {
		args = append(args, r.Path)
	}
	var all []group
	for line := range strings.SplitSeq(string(w.goCommand(args...)), "\n") {
		if path, dir, _ := strings.Cut(line, " "); dir != "" {
			all = append(all, sync.OnceValue(func() []candidate { return folders(candidate{path, dir}, maxDepth) }))
		}
	}
	return all
}

var moduleLine = regexp.MustCompile(`(?m)^module\s+"?([^\s"]+)`)

// Module returns the path of the workspace's module.
func (w Workspace) Module() string {
	goMod, _ := os.ReadFile(filepath.Join(w.Root, "go.mod")) // the compiler will report its absence
	if match := moduleLine.FindSubmatch(goMod); match != nil {
		return string(match[1])
	}
	return ""
}

func (w Workspace) packageName(importPath string) string {
	return string(bytes.TrimSpace(w.goCommand("list", "-e", "-find", "-f", "{{.Name}}", "--", importPath)))
}

// goCommand returns what the go command prints in the workspace, with no
// network. If it fails, a package is not found, and the compiler says so.
func (w Workspace) goCommand(args ...string) []byte {
	cmd := exec.Command(filepath.Join(w.GOROOT, "bin", "go"), args...)
	cmd.Dir = w.Root
	cmd.Env = append(cmd.Environ(), "GOWORK=off", "GOPROXY=off")
	out, _ := cmd.Output()
	return out
}
