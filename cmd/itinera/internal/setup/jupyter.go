package setup

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// requirements are written so that both conda and pip read them.
var requirements = []string{"jupyterlab>=4.2,<5", "nbclient>=0.10,<1"}

// jupyter is a Python interpreter, and the versions of what it has installed.
type jupyter struct {
	Python, NBClient, JupyterLab string

	python  string
	private bool
}

const probeScript = `
import importlib.metadata as m, json, platform
def version(name):
    try: return m.version(name)
    except m.PackageNotFoundError: return ""
print(json.dumps({"Python": platform.python_version(), "NBClient": version("nbclient"), "JupyterLab": version("jupyterlab")}))
`

// env keeps the user's own Python packages out of a private Jupyter.
func (j jupyter) env() []string {
	if j.private {
		return []string{"PYTHONNOUSERSITE=1", "PYTHONPATH=", "PYTHONHOME="}
	}
	return nil
}

// probe asks the interpreter what it has, and says why that will not serve.
func (j jupyter) probe(ctx context.Context, purpose Purpose) (jupyter, error) {
	answer, err := run(ctx, "/", j.env(), j.python, "-c", probeScript)
	if err != nil {
		return j, fmt.Errorf("%s does not run as Python 3.9 or later", j.python)
	}
	if err := json.Unmarshal([]byte(answer), &j); err != nil {
		return j, fmt.Errorf("%s does not answer as Python does: %w", j.python, err)
	}
	switch {
	case !atLeast(j.Python, 3, 9):
		return j, fmt.Errorf("%s is older than Python 3.9", j.python)
	case !atLeast(j.NBClient, 0, 10):
		return j, fmt.Errorf("%s lacks nbclient 0.10 or later", j.python)
	case purpose == Lab && !atLeast(j.JupyterLab, 4, 2):
		return j, fmt.Errorf("%s lacks JupyterLab 4.2 or later", j.python)
	}
	return j, nil
}

func atLeast(version string, major, minor int) bool {
	var a, b int
	_, err := fmt.Sscanf(version, "%d.%d", &a, &b)
	return err == nil && (a > major || a == major && b >= minor)
}

// jupyter finds a suitable Jupyter, or makes a private one.
func (c cache) jupyter(ctx context.Context, purpose Purpose) (jupyter, error) {
	if name := os.Getenv("ITINERA_JUPYTER"); name != "" {
		python, err := lookPath(name)
		j := jupyter{python: python}
		if err == nil {
			j, err = j.probe(ctx, purpose)
		}
		if err != nil {
			return j, fmt.Errorf("ITINERA_JUPYTER must name a Python that has Jupyter: %w", err)
		}
		return j, nil
	}

	dir := c.part("jupyter", append([]string{c.dir}, requirements...)...)
	private := jupyter{python: filepath.Join(dir, "bin", "python"), private: true}
	if !isReady(dir) {
		for _, python := range installedPythons() {
			if j, err := (jupyter{python: python}).probe(ctx, purpose); err == nil {
				return j, nil
			}
		}
		if err := c.installJupyter(ctx, dir); err != nil {
			return private, err
		}
	}
	j, err := private.probe(ctx, purpose)
	if err != nil {
		return j, fmt.Errorf("%w; delete %s to have it made again", err, dir)
	}
	return j, nil
}

// installedPythons returns the interpreters that may have the user's Jupyter.
func installedPythons() []string {
	var names []string
	for _, launcher := range []string{"jupyter-lab", "jupyter"} {
		// A launcher lies beside its interpreter, or links to where it does.
		if path, err := lookPath(launcher); err == nil {
			if path, err := filepath.EvalSymlinks(path); err == nil {
				names = append(names, filepath.Join(filepath.Dir(path), "python3"))
			}
		}
	}
	var pythons []string
	for _, name := range append(names, "python3", "python") {
		if path, err := lookPath(name); err == nil {
			pythons = append(pythons, path)
		}
	}
	return pythons
}

const installAdvice = `Jupyter is needed. Install any one of these, and run this command again:
  - micromamba, mamba or conda
  - Python 3.9 or later with its venv module (on Debian and Ubuntu, python3-venv)
  - JupyterLab 4.2 or later with nbclient 0.10 or later (pip install jupyterlab nbclient)`

// installJupyter makes a private Jupyter in dir with the first tool that works.
func (c cache) installJupyter(ctx context.Context, dir string) error {
	var failures []string
	for _, tool := range []string{"micromamba", "mamba", "conda", "python3"} {
		if _, err := lookPath(tool); err != nil {
			continue
		}
		commands := [][]string{append([]string{tool, "create", "--yes", "--quiet", "--prefix", dir, "--override-channels", "--channel", "conda-forge"}, requirements...)}
		if tool == "python3" {
			commands = [][]string{
				{tool, "-m", "venv", dir},
				append([]string{filepath.Join(dir, "bin", "python"), "-m", "pip", "install", "--quiet"}, requirements...),
			}
		}
		err := c.ensure(ctx, dir, "installing a private Jupyter with "+tool, func() error {
			for _, argv := range commands {
				if _, err := run(ctx, c.dir, jupyter{private: true}.env(), argv...); err != nil {
					return err
				}
			}
			return nil
		})
		if err == nil || ctx.Err() != nil {
			return err
		}
		failures = append(failures, err.Error())
	}
	return errors.New(strings.Join(append(failures, installAdvice), "\n"))
}

func lookPath(name string) (string, error) {
	path, err := exec.LookPath(name)
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}
