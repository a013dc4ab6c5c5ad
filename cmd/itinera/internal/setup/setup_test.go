package setup

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestEnsureBuildsOnceAmongRuns(t *testing.T) {
	c := cache{t.TempDir(), io.Discard}
	dir := c.part("thing", "v1")
	broken := errors.New("broken")
	err := c.ensure(t.Context(), dir, "building", func() error { return errors.Join(os.Mkdir(dir, 0o777), broken) })
	if !errors.Is(err, broken) || isReady(dir) {
		t.Fatalf("a failed build gives %v, and is ready: %v", err, isReady(dir))
	}
	var builds atomic.Int32
	var runs sync.WaitGroup
	for range 4 {
		runs.Go(func() {
			err := c.ensure(t.Context(), dir, "building", func() error {
				builds.Add(1)
				time.Sleep(50 * time.Millisecond)
				return os.Mkdir(dir, 0o777) // fails if the failed build's folder is still there
			})
			if err != nil || !isReady(dir) {
				t.Errorf("ensure gives %v, and is ready: %v", err, isReady(dir))
			}
		})
	}
	runs.Wait()
	if builds.Load() != 1 {
		t.Errorf("it was built %d times", builds.Load())
	}
}

func TestEnsureStopsWaitingWhenCancelled(t *testing.T) {
	c := cache{t.TempDir(), io.Discard}
	dir := c.part("thing")
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	err := c.ensure(t.Context(), dir, "holding the lock", func() error {
		return c.ensure(ctx, dir, "waiting", func() error { return nil })
	})
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("the error is %v", err)
	}
}

// These shell scripts stand in for the tools that provide Jupyter.
const (
	fullPython     = `echo '{"Python": "3.12.1", "NBClient": "0.10.2", "JupyterLab": "4.4.0"}'`
	headlessPython = `echo '{"Python": "3.12.1", "NBClient": "0.10.2"}'`
	oldPython      = `echo '{"Python": "3.11.2", "NBClient": "0.7.2", "JupyterLab": "3.6.0"}'`
	failingTool    = `echo "no network" >&2; exit 1`
	conda          = `/bin/mkdir -p "$5/bin" && /bin/cp "$FULL_PYTHON" "$5/bin/python"`
	pythonWithVenv = `[ "$2" = venv ] && [ -z "$PYTHONPATH" ] || exit 1; /bin/mkdir -p "$3/bin" && /bin/cp "$FULL_PYTHON" "$3/bin/python"`
)

func script(t *testing.T, dir, name, body string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o777); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestJupyterIsFoundOrMade(t *testing.T) {
	for _, c := range []struct {
		name     string
		tools    map[string]string
		purpose  Purpose
		madeWith string // the last tool tried
		err      string
	}{
		{"installed", map[string]string{"python3": fullPython, "conda": conda}, Lab, "", ""},
		{"enough for reproduce", map[string]string{"python3": headlessPython, "conda": conda}, Headless, "", ""},
		{"not enough for lab", map[string]string{"python3": headlessPython, "conda": conda}, Lab, "conda", ""},
		{"too old", map[string]string{"python3": oldPython, "mamba": conda, "conda": conda}, Headless, "mamba", ""},
		{"micromamba first", map[string]string{"micromamba": conda, "mamba": conda}, Lab, "micromamba", ""},
		{"venv last", map[string]string{"conda": failingTool, "python3": pythonWithVenv}, Lab, "python3", ""},
		{"all fail", map[string]string{"conda": failingTool}, Lab, "conda", "no network\n" + installAdvice},
		{"nothing", nil, Headless, "", installAdvice},
	} {
		t.Run(c.name, func(t *testing.T) {
			bin := t.TempDir()
			for name, body := range c.tools {
				script(t, bin, name, body)
			}
			t.Setenv("PATH", bin)
			t.Setenv("ITINERA_JUPYTER", "")
			t.Setenv("PYTHONPATH", "/the/user's/own") // pip would count what is there as installed
			t.Setenv("FULL_PYTHON", script(t, t.TempDir(), "python", fullPython))
			var log strings.Builder
			cache := cache{t.TempDir(), &log}
			j, err := cache.jupyter(t.Context(), c.purpose)
			if (log.Len() == 0) != (c.madeWith == "") || c.madeWith != "" && !strings.HasSuffix(log.String(), "with "+c.madeWith+"\n") {
				t.Errorf("the log is %q; want it to end with %q", &log, c.madeWith)
			}
			if c.err != "" {
				if err == nil || !strings.HasSuffix(err.Error(), c.err) {
					t.Errorf("the error is %v; want %q", err, c.err)
				}
				return
			}
			if err != nil || j.private != (c.madeWith != "") {
				t.Fatalf("got %+v, %v", j, err)
			}
			log.Reset()
			if again, err := cache.jupyter(t.Context(), c.purpose); again != j || err != nil || log.Len() > 0 {
				t.Errorf("a second run gives %+v, %v, and logs %q", again, err, &log)
			}
		})
	}
}

func TestNamedJupyterMustBeSuitable(t *testing.T) {
	c := cache{t.TempDir(), io.Discard}
	python := script(t, t.TempDir(), "python", headlessPython)
	t.Setenv("ITINERA_JUPYTER", python)
	if j, err := c.jupyter(t.Context(), Headless); j.python != python || err != nil {
		t.Errorf("got %+v, %v", j, err)
	}
	if _, err := c.jupyter(t.Context(), Lab); err == nil || !strings.Contains(err.Error(), "lacks JupyterLab") {
		t.Errorf("the error is %v", err)
	}
}

func TestAssetsSayThatNpmIsMissing(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if dir, err := (cache{t.TempDir(), io.Discard}).assets(t.Context()); dir != "" || err == nil || !strings.Contains(err.Error(), "no npm") {
		t.Errorf("got %q, %v", dir, err)
	}
}
