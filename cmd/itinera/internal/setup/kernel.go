package setup

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"example.org/itinera/cmd/itinera/internal/filelock"
	"example.org/itinera/cmd/itinera/internal/kernel"
)

const goplsPackage = "golang.org/x/tools/gopls@v0.23.0"

// toolchain is the Go that the workspace's go.mod selects.
type toolchain struct {
	GOROOT, GOVERSION, GOFLAGS string

	root      string
	libraries []Version // those that the site lists
}

func inspectGo(ctx context.Context, root string) (toolchain, error) {
	tc := toolchain{root: root}
	settings, err := run(ctx, root, []string{"GOWORK=off"}, "go", "env", "-json", "GOROOT", "GOVERSION", "GOFLAGS")
	if err != nil {
		return tc, err
	}
	if err := json.Unmarshal([]byte(settings), &tc); err != nil {
		return tc, fmt.Errorf("reading go env: %w", err)
	}
	goMod, err := tc.run(ctx, nil, "mod", "edit", "-json")
	if err != nil {
		return tc, err
	}
	var module struct {
		Require []struct{ Path, Version string }
	}
	if err := json.Unmarshal([]byte(goMod), &module); err != nil {
		return tc, fmt.Errorf("reading go.mod: %w", err)
	}
	listed := map[string]string{
		"github.com/janpfeifer/gonb": "GoNB", "gonum.org/v1/gonum": "gonum", "gonum.org/v1/plot": "gonum/plot",
		"github.com/go-echarts/go-echarts/v2": "go-echarts",
	}
	for _, m := range module.Require {
		if name, ok := listed[m.Path]; ok {
			tc.libraries = append(tc.libraries, Version{name, m.Version})
		}
	}
	return tc, nil
}

// cellEnv is how cells are compiled. Linking is most of a cell's overhead, and
// is quicker without debugging tables or a C linker. A panic still names its
// line, and a static binary can be copied to a cluster's nodes.
func (tc toolchain) cellEnv() []string {
	// The user's flags come last, so that they win.
	return []string{"CGO_ENABLED=0", "GOFLAGS=" + strings.TrimSpace("-ldflags=-s -buildvcs=false "+tc.GOFLAGS)}
}

func (tc toolchain) run(ctx context.Context, env []string, args ...string) (string, error) {
	env = append(append(tc.cellEnv(), "GOWORK=off"), env...)
	return run(ctx, tc.root, env, append([]string{filepath.Join(tc.GOROOT, "bin", "go")}, args...)...)
}

// warm fetches all that any cell may need, and compiles the given packages. It
// goes through a go.work file, as cells do, because Go then reads more of the
// module graph, and would have to download the rest in the first cell.
func (tc toolchain) warm(ctx context.Context, packages string) error {
	dir, remove, err := filelock.TempDir("", "itinera-")
	if err != nil {
		return err
	}
	defer remove()
	env := []string{"GOWORK=" + filepath.Join(dir, "go.work")}
	for _, args := range [][]string{{"work", "init", tc.root}, {"list", "-e", "-deps", "./pkg/..."}, {"build", packages}} {
		if _, err := tc.run(ctx, env, args...); err != nil {
			return err
		}
	}
	return nil
}

//go:embed extension.js
var extension []byte

// The manifest also turns off the question about news, which Lab never fetches.
const extensionManifest = `{"name": "itinera", "version": "1.0.0", "jupyterlab": {
	"_build": {"load": %q, "extension": "./extension"},
	"disabledExtensions": ["@jupyterlab/apputils-extension:announcements"]}}`

// kernel builds the kernel. It returns a folder for JUPYTER_PATH, which also
// holds the extension of JupyterLab that goes with it.
func (c cache) kernel(ctx context.Context, tc toolchain) (string, error) {
	files, err := kernel.Files()
	if err != nil {
		return "", err
	}
	dir := c.part("kernel", append(recipeOf(files), string(extension), c.dir, tc.GOVERSION)...)
	return dir, c.ensure(ctx, dir, "building the GoNB kernel", func() error {
		source, program := filepath.Join(dir, "source"), filepath.Join(dir, "bin", "gonb")
		if err := writeFiles(source, files); err != nil {
			return err
		}
		if _, err := tc.run(ctx, nil, "-C", source, "build", "-mod=readonly", "-o", program, kernel.Package); err != nil {
			return err
		}
		for _, tool := range []string{"go", "goimports", "gopls"} {
			if err := os.Symlink("gonb", filepath.Join(dir, "bin", tool)); err != nil {
				return err
			}
		}
		spec, err := json.Marshal(struct {
			Argv      []string `json:"argv"`
			Name      string   `json:"display_name"`
			Language  string   `json:"language"`
			Interrupt string   `json:"interrupt_mode"`
		}{[]string{program, "{connection_file}"}, "Go (gonb)", "go", "message"})
		if err != nil {
			return err
		}
		script := "static/" + filepath.Base(dir) + ".js" // a browser keeps a script of one name for ever
		return writeFiles(dir, map[string][]byte{
			"kernels/gonb/kernel.json":           spec,
			"labextensions/itinera/" + script:    extension,
			"labextensions/itinera/package.json": fmt.Appendf(nil, extensionManifest, script),
		})
	})
}

// gopls builds the language server that completes code, and returns its folder.
func (c cache) gopls(ctx context.Context, tc toolchain) (string, error) {
	dir := c.part("gopls", goplsPackage, tc.GOVERSION)
	return dir, c.ensure(ctx, dir, "building gopls for completion, which can take a few minutes", func() error {
		if _, err := tc.run(ctx, []string{"GOBIN=" + dir}, "install", goplsPackage); err != nil {
			return err
		}
		// GoNB waits only seconds for gopls, which is slow until it has seen the
		// library once. If this fails, the first completion is merely late.
		env := append(tc.cellEnv(), "GOWORK=off")
		_, _ = run(ctx, tc.root, env, filepath.Join(dir, "gopls"), "check", filepath.Join("pkg", "notebook", "notebook.go"))
		return ctx.Err()
	})
}
