// Package setup provides what executing a notebook takes: GoNB, Jupyter and
// the scripts that draw charts. It makes what is missing, once, in a cache
// folder, and leaves the user's own Jupyter configuration alone.
package setup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// Purpose says how much has to be set up.
type Purpose int

const (
	// Headless is for executing notebooks.
	Headless Purpose = iota
	// Lab adds JupyterLab, completion, and the whole library compiled.
	Lab
)

// Tools are the results of set-up.
type Tools struct {
	// Python is an interpreter that has Jupyter.
	Python string
	// Env is the whole environment in which to run Python.
	Env []string
	// Assets is a node_modules folder with ECharts and MathJax. It is empty if
	// they could not be installed.
	Assets string
	// Versions name the software that results depend on.
	Versions []Version
}

// Version is the version of one piece of software.
type Version struct {
	Name    string `json:"name"`
	Version string `json:"version"`
}

// Prepare sets up for the workspace at root, and says in log what it is doing.
// Once it has succeeded, it needs no network.
func Prepare(ctx context.Context, root string, purpose Purpose, log io.Writer) (Tools, error) {
	if _, err := exec.LookPath("go"); err != nil {
		return Tools{}, errors.New("cells are compiled by Go, but there is no go command on the PATH; install Go")
	}
	c, err := openCache(log)
	if err != nil {
		return Tools{}, err
	}
	// Jupyter comes first, since it is what a machine most likely cannot provide.
	jupyter, err := c.jupyter(ctx, purpose)
	if err != nil {
		return Tools{}, err
	}
	tc, err := inspectGo(ctx, root)
	if err != nil {
		return Tools{}, err
	}
	kernel, err := c.kernel(ctx, tc)
	if err != nil {
		return Tools{}, err
	}
	assets, err := c.assets(ctx)
	if err != nil {
		fmt.Fprintf(log, "warning: charts and equations will load from a CDN: %v\n", err)
	}
	packages, gopls := "./pkg/notebook", ""
	if purpose == Lab {
		packages = "./pkg/..."
		if dir, err := c.gopls(ctx, tc); err == nil {
			gopls = filepath.Join(dir, "gopls")
		} else if gopls, _ = lookPath("gopls"); gopls == "" {
			fmt.Fprintf(log, "warning: cells will have no completion: %v\n", err)
		}
	}
	// Compiling here spares notebooks that run side by side from each doing it.
	if err := tc.warm(ctx, packages); err != nil {
		return Tools{}, fmt.Errorf("compiling the library: %w", err)
	}

	env := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		// The kernel writes a go.work of its own.
		return strings.HasPrefix(entry, "GOWORK=") || strings.HasPrefix(entry, "GONB_")
	})
	env = append(env, tc.cellEnv()...)
	env = append(env, jupyter.env()...)
	env = append(env,
		"PATH="+filepath.Join(tc.GOROOT, "bin")+string(filepath.ListSeparator)+os.Getenv("PATH"),
		"ITINERA_WORKSPACE="+root, "ITINERA_GOROOT="+tc.GOROOT, "ITINERA_GOPLS="+gopls, // for the kernel
		"JUPYTER_PATH="+kernel,
		"JUPYTERLAB_WORKSPACES_DIR="+c.part("state/layout", root)) // which tabs are open
	for _, name := range []string{"JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_SETTINGS_DIR", "IPYTHONDIR"} {
		env = append(env, name+"="+filepath.Join(c.dir, "state", strings.ToLower(name)))
	}

	versions := []Version{{"Itinera", sourceVersion(ctx, root)}, {"Go", tc.GOVERSION + " " + runtime.GOOS + "/" + runtime.GOARCH}}
	versions = append(versions, tc.libraries...)
	versions = append(versions, Version{"ECharts", assetVersion("echarts")}, Version{"nbclient", jupyter.NBClient})
	return Tools{Python: jupyter.python, Env: env, Assets: assets, Versions: versions}, nil
}

// sourceVersion names the workspace's commit, if it is the top of a git clone.
func sourceVersion(ctx context.Context, root string) string {
	if _, err := os.Stat(filepath.Join(root, ".git")); err == nil {
		if version, err := run(ctx, root, nil, "git", "describe", "--tags", "--always", "--dirty"); err == nil {
			return version
		}
	}
	return "not under version control"
}
