//go:build ignore

// Command kernel is the Jupyter kernel for the workspace that ITINERA_WORKSPACE
// names. Its argument is Jupyter's connection file. GoNB runs go, goimports
// and gopls by name, and the same program answers to those names.
package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/janpfeifer/gonb/internal/goexec"
	"github.com/janpfeifer/gonb/internal/kernel"
	"k8s.io/klog/v2"

	"github.com/janpfeifer/gonb/itinera/imports"
	"github.com/janpfeifer/gonb/itinera/quickbuild"
)

func main() {
	run := runKernel
	switch filepath.Base(os.Args[0]) {
	case "go":
		run = runGo
	case "goimports":
		run = runGoimports
	case "gopls":
		run = runGopls
	}
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func workspace() imports.Workspace {
	return imports.Workspace{Root: os.Getenv("ITINERA_WORKSPACE"), GOROOT: os.Getenv("ITINERA_GOROOT")}
}

func runKernel(args []string) error {
	if len(args) != 1 || workspace().Root == "" {
		return errors.New(`the kernel is started by "itinera lab" and "itinera reproduce"`)
	}
	jupyterEnded := parentEnded()
	// GoNB logs several lines for each cell, which would bury JupyterLab's address.
	klog.SetSlogLogger(slog.New(slog.DiscardHandler))

	self, err := os.Executable()
	if err != nil {
		return err
	}
	if err := os.Setenv("PATH", filepath.Dir(self)+string(filepath.ListSeparator)+os.Getenv("PATH")); err != nil {
		return err
	}
	k, err := kernel.New(args[0])
	if err != nil {
		return err
	}
	k.HandleInterrupt()
	state, err := newState(k)
	if err != nil {
		return err
	}
	newServer(k, state).serve(jupyterEnded)
	err = state.Stop()
	select {
	case <-jupyterEnded: // so it falls to us to end what the cells started
		_ = syscall.Kill(-os.Getpid(), syscall.SIGKILL)
	default:
	}
	return err
}

// newState makes the module in which cells are built, and joins the workspace to it.
func newState(k *kernel.Kernel) (*goexec.State, error) {
	id := strings.ToLower(rand.Text()[:8])
	if belowGoWork(os.TempDir()) {
		if err := os.Setenv("GOWORK", filepath.Join(os.TempDir(), "gonb_"+id, "go.work")); err != nil {
			return nil, err
		}
	}
	const keepFiles, plainErrors = false, true
	state, err := goexec.New(k, id, keepFiles, plainErrors)
	if err != nil {
		return nil, err
	}
	state.AutoGet = false // "go get" would look for the workspace's module on the network
	join := exec.Command("go", "work", "init", ".", workspace().Root)
	join.Dir = state.TempDir
	if out, err := join.CombinedOutput(); err != nil {
		return nil, errors.Join(fmt.Errorf("go work init: %w\n%s", err, out), state.Stop())
	}
	return state, os.WriteFile(filepath.Join(state.TempDir, "started.go"), []byte(startedSource), 0o600)
}

func belowGoWork(dir string) bool {
	if _, err := os.Stat(filepath.Join(dir, "go.work")); err == nil {
		return true
	}
	return dir != filepath.Dir(dir) && belowGoWork(filepath.Dir(dir))
}

// idleVariable is set while a cell that has nothing to run is built.
const idleVariable = "ITINERA_IDLE_CELL"

// runGo answers GoNB's "go build -o PROGRAM" if it can, and leaves the rest to the go command.
func runGo(args []string) error {
	w, dir := workspace(), os.Getenv("GONB_TMP_DIR")
	cell := quickbuild.Cell{Go: filepath.Join(w.GOROOT, "bin", "go"), Dir: dir, Workspace: w.Root, Module: w.Module()}
	if here, _ := os.Getwd(); here == dir && slices.Equal(args, []string{"build", "-o", filepath.Join(dir, filepath.Base(dir))}) &&
		cell.Build(args[2], os.Getenv(idleVariable) != "") == nil {
		return nil
	}
	return syscall.Exec(cell.Go, append([]string{"go"}, args...), os.Environ())
}

// runGoimports answers GoNB's "goimports -w FILE".
func runGoimports(args []string) error {
	if len(args) != 2 || args[0] != "-w" || filepath.Dir(args[1]) != os.Getenv("GONB_TMP_DIR") {
		return errors.New("this goimports serves only the kernel; call your own by its full path")
	}
	debug.SetGCPercent(-1) // it is over in a moment
	source, err := os.ReadFile(args[1])
	if err != nil {
		return err
	}
	source, err = imports.Fix(args[1], source, workspace())
	if err != nil {
		return err
	}
	return os.WriteFile(args[1], source, 0o600)
}

// runGopls runs gopls, if there is one, for as long as the kernel lives. GoNB
// gives it a process group of its own, which nothing else would end.
func runGopls(args []string) error {
	path := os.Getenv("ITINERA_GOPLS")
	if path == "" {
		return nil
	}
	kernelEnded := parentEnded()
	gopls := exec.Command(path, args...)
	// GoNB stops gopls by killing this process. The shell outlives that, and
	// ends the group when its input closes.
	watcher := exec.Command("sh", "-c", `read line; kill -s KILL -- "-$0"`, fmt.Sprint(os.Getpid()))
	input, err := watcher.StdinPipe()
	if err != nil {
		return err
	}
	defer input.Close()
	if err := cmp.Or(watcher.Start(), gopls.Start()); err != nil {
		return err
	}
	ended := make(chan error, 1)
	go func() { ended <- gopls.Wait() }()
	select {
	case <-kernelEnded:
		return nil
	case err := <-ended:
		return err
	}
}

// parentEnded returns a channel that is closed when the parent process has ended.
func parentEnded() <-chan struct{} {
	parent, ended := os.Getppid(), make(chan struct{})
	go func() {
		for os.Getppid() == parent {
			time.Sleep(250 * time.Millisecond)
		}
		close(ended)
	}()
	return ended
}
