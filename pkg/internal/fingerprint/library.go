package fingerprint

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"
)

// standardRoot is the folder of the standard library's source, as the binary has it.
var standardRoot = sync.OnceValue(func() string {
	return filepath.Dir(filepath.Dir(frameAt(reflect.ValueOf(runtime.GC).Pointer()).File))
})

func isStandard(file string) bool {
	return strings.HasPrefix(file, standardRoot()+string(filepath.Separator))
}

// isStandardPath may take a module without a dot in its name for standard.
func isStandardPath(imported string) bool {
	first, _, _ := strings.Cut(imported, "/")
	return !strings.Contains(first, ".")
}

// mainPath is the import path of package main, which names it in its tests.
func mainPath() string { return strings.TrimSuffix(buildInfo().Path, ".test") }

// listed is what "go list" says of a package.
type listed struct {
	ImportPath, Dir                                       string
	Standard                                              bool
	GoFiles, CgoFiles, CFiles, HFiles, SFiles, EmbedFiles []string
	Imports                                               []string
	Module                                                *struct{ Sum string }

	hash []byte
}

// packages holds each package by its import path, and by its folder.
var packages = map[string]*listed{}

// libraryHash hashes the packages that r counts whole, with all that they
// import. The version of Go stands for the standard library.
func libraryHash(ctx context.Context, r *reach) ([]byte, error) {
	if r.err != nil {
		return nil, r.err
	}
	names := slices.Sorted(maps.Keys(r.packages))
	if unknown := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return packages[name] != nil }); len(unknown) > 0 {
		if r.home == nil {
			return nil, errors.New("its package is not known")
		}
		if err := list(ctx, filepath.Dir(r.home.lines.Name()), unknown); err != nil {
			return nil, err
		}
	}
	hashes := map[string][]byte{}
	for len(names) > 0 {
		p := packages[names[0]]
		if names = names[1:]; p == nil || p.Standard || hashes[p.ImportPath] != nil {
			continue
		}
		if err := p.hashFiles(); err != nil {
			return nil, err
		}
		hashes[p.ImportPath], names = p.hash, append(names, p.Imports...)
	}
	// The paths are left out, since a notebook's own changes with its kernel.
	sum := sha256.Sum256(bytes.Join(slices.SortedFunc(maps.Values(hashes), bytes.Compare), nil))
	return sum[:], nil
}

// list asks the go command where packages are, since only it knows what
// workspaces, replacements and build constraints do. It downloads nothing.
func list(ctx context.Context, dir string, names []string) error {
	tool, err := exec.LookPath(filepath.Join(standardRoot(), "..", "bin", "go"))
	if err != nil {
		tool = "go"
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, tool, append([]string{"list", "-deps", "-buildvcs=false",
		"-json=ImportPath,Dir,Standard,GoFiles,CgoFiles,CFiles,HFiles,SFiles,EmbedFiles,Imports,Module", "--"}, names...)...)
	var complaint strings.Builder
	cmd.Dir, cmd.Stderr = dir, &complaint
	cmd.Env = append(cmd.Environ(), "GOPROXY=off", "GOTOOLCHAIN=local")
	out, err := cmd.Output()
	for decoder := json.NewDecoder(bytes.NewReader(out)); err == nil && decoder.More(); {
		p := new(listed)
		if err = decoder.Decode(p); err == nil {
			packages[p.ImportPath], packages[p.Dir] = p, p
		}
	}
	if err != nil {
		return fmt.Errorf("go list: %w %s", err, strings.TrimSpace(complaint.String()))
	}
	for _, name := range names {
		if packages[name] == nil {
			return fmt.Errorf("go list does not know %s", name)
		}
	}
	return nil
}

func (p *listed) hashFiles() error {
	if p.hash != nil {
		return nil
	}
	sum := sha256.New()
	files := slices.Concat(p.GoFiles, p.CgoFiles, p.CFiles, p.HFiles, p.SFiles, p.EmbedFiles)
	if p.Module != nil && p.Module.Sum != "" && builtWith(p.Module.Sum) {
		fmt.Fprintln(sum, p.ImportPath, p.Module.Sum) // a published version never changes
		files = nil
	}
	for _, name := range files {
		text, err := readSource(filepath.Join(p.Dir, name))
		if err != nil {
			return err
		}
		fmt.Fprintln(sum, name, len(text))
		sum.Write(text)
	}
	p.hash = sum.Sum(nil)
	return nil
}

var buildInfo = sync.OnceValue(func() *debug.BuildInfo {
	if info, ok := debug.ReadBuildInfo(); ok {
		return info
	}
	return &debug.BuildInfo{}
})

func builtWith(sum string) bool {
	return slices.ContainsFunc(buildInfo().Deps, func(m *debug.Module) bool { return m.Sum == sum })
}
