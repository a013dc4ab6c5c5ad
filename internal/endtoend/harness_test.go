package endtoend

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"example.org/itinera"
	"example.org/itinera/internal/browser"
)

// patience bounds each wait for something that should soon happen.
const patience = 2 * time.Minute

// base holds the installed command and the workspace, which all tests share.
var base string

func binary() string    { return filepath.Join(base, "bin", "itinera") }
func workspace() string { return filepath.Join(base, "a work space") }

func TestMain(m *testing.M) {
	var err error
	if base, err = os.MkdirTemp("", "itinera-test-"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(base) }()
	m.Run()
}

// run returns all that a program prints, and puts it in the error too.
func run(dir string, env []string, argv ...string) (string, error) {
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	out, err := cmd.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", strings.Join(argv, " "), err, out)
	}
	return string(out), err
}

// install installs the command from a clone of a local git URL, deletes the
// source, and has the command write the workspace.
var install = sync.OnceValue(func() error {
	origin, clone := filepath.Join(base, "origin"), filepath.Join(base, "clone")
	if err := os.CopyFS(origin, itinera.Source()); err != nil {
		return err
	}
	env := []string{"GOBIN=" + filepath.Dir(binary()), "GOWORK=off", "GIT_CONFIG_GLOBAL=" + os.DevNull}
	for _, argv := range [][]string{
		{"git", "-C", origin, "init"},
		{"git", "-C", origin, "add", "."},
		{"git", "-C", origin, "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "-m", "Test"},
		{"git", "clone", "file://" + origin, clone},
		{"go", "-C", clone, "install", "./cmd/itinera"},
		{"rm", "-rf", origin, clone},
		{binary(), "init", workspace()},
	} {
		if _, err := run(base, env, argv...); err != nil {
			return err
		}
	}
	return nil
})

func needWorkspace(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("installing the command is slow")
	}
	if _, err := exec.LookPath("git"); err != nil {
		browser.Missing(t, "git is not on PATH")
	}
	must(t, install())
}

var setUp = sync.OnceValues(func() (string, error) { return run(workspace(), nil, binary(), "setup", "--headless") })

func needKernel(t *testing.T) {
	t.Helper()
	needWorkspace(t)
	out, err := setUp()
	if strings.Contains(out, "Jupyter is needed") {
		browser.Missing(t, out)
	}
	must(t, err)
}

// needCharts also returns a browser.
func needCharts(t *testing.T) *browser.Page {
	t.Helper()
	needKernel(t)
	if out, _ := setUp(); strings.Contains(out, "assets: none") {
		browser.Missing(t, out)
	}
	return browser.New(t)
}

// offline forbids the package managers to download anything.
var offline = []string{"GOPROXY=off", "npm_config_offline=true", "PIP_NO_INDEX=1", "MAMBA_OFFLINE=true", "CONDA_OFFLINE=true"}

// reproduce runs "itinera reproduce" in the workspace, which has been set up.
func reproduce(site string, args ...string) (string, error) {
	return run(workspace(), offline, append([]string{binary(), "reproduce", "--out", site}, args...)...)
}

// process is the command running in the background.
type process struct {
	*exec.Cmd
	log string
}

func start(t *testing.T, env []string, args ...string) process {
	t.Helper()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	defer log.Close()
	cmd := exec.Command(binary(), args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = workspace(), log, log
	cmd.Env = append(cmd.Environ(), env...)
	must(t, cmd.Start())
	t.Cleanup(func() {
		if cmd.Process.Signal(os.Interrupt) == nil {
			_ = cmd.Wait()
		}
		if t.Failed() {
			t.Logf("itinera %s printed:\n%s", args[0], read(t, log.Name()))
		}
	})
	return process{cmd, log.Name()}
}

const firstCell = `!*rm -f go.work && go work init . "$(cd "$GONB_DIR" && GOWORK=off go list -m -f {{.Dir}})"
%noautoget
import (
	"example.org/itinera/pkg/figure"
	"example.org/itinera/pkg/notebook"
	"fmt"
	"os"
	"os/exec"
)

func line(f figure.Figure, y float64) figure.Figure {
	f.Panels = []figure.Panel{figure.Plot{Layers: []figure.Layer{figure.Line{Y: []float64{0, y, 1}}}}}
	return f
}
`

// writeNotebook writes a notebook of a user's own, and returns its path. A cell
// that starts with # is Markdown.
func writeNotebook(t *testing.T, key string, sources ...string) string {
	t.Helper()
	var cells []string
	for _, source := range sources {
		quoted, err := json.Marshal(source)
		must(t, err)
		kind := `"code", "outputs": [], "execution_count": null`
		if strings.HasPrefix(source, "#") {
			kind = `"markdown"`
		}
		cells = append(cells, fmt.Sprintf(`{"cell_type": %s, "metadata": {}, "source": %s}`, kind, quoted))
	}
	path := filepath.Join(workspace(), "notebooks", key+".ipynb")
	write(t, path, `{"nbformat": 4, "nbformat_minor": 4, "metadata": {"itinera": {"citation": "A. Author (2000)"},
		"kernelspec": {"name": "gonb", "display_name": "Go (gonb)"}}, "cells": [`+strings.Join(cells, ",")+"]}")
	return path
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(content)
}

func write(t *testing.T, path, content string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(content), 0o666))
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in:\n%.3000s", want, text)
		}
	}
}

func exitCode(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	return 0
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !happened(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// awaitEnd waits until the processes with the given ids have ended.
func awaitEnd(t *testing.T, pids string) {
	t.Helper()
	if _, err := exec.LookPath("ps"); err != nil {
		browser.Missing(t, "ps is not on PATH")
	}
	for pid := range strings.FieldsSeq(pids) {
		_, err := strconv.Atoi(pid)
		must(t, err)
		await(t, "the end of process "+pid, func() bool {
			state, err := run("", nil, "ps", "-o", "stat=", "-p", pid)
			return err != nil || strings.Contains(state, "Z") // ended, though not yet reaped
		})
	}
}
