package setup

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"example.org/itinera/cmd/itinera/internal/filelock"
)

// cache is the folder that holds all that set-up makes, one part to a subfolder.
type cache struct {
	dir string
	log io.Writer
}

func openCache(log io.Writer) (cache, error) {
	dir := os.Getenv("ITINERA_CACHE")
	if dir == "" {
		base, err := os.UserCacheDir()
		if err != nil {
			return cache{}, fmt.Errorf("%w; set ITINERA_CACHE to a folder for the set-up", err)
		}
		dir = filepath.Join(base, "itinera")
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return cache{}, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return cache{}, fmt.Errorf("%w; set ITINERA_CACHE to a folder that you can write", err)
	}
	return cache{dir, log}, nil
}

// part returns the folder for a thing made from the given recipe. A new recipe
// gets a new folder, so workspaces of different versions can share the cache.
func (c cache) part(name string, recipe ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(recipe, "\x00")))
	return filepath.Join(c.dir, fmt.Sprintf("%s-%x", name, sum[:4]))
}

// recipeOf returns the names and contents of files, in a fixed order.
func recipeOf(files map[string][]byte) []string {
	var recipe []string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		recipe = append(recipe, name, string(files[name]))
	}
	return recipe
}

func writeFiles(dir string, files map[string][]byte) error {
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(path, content, 0o666); err != nil {
			return err
		}
	}
	return nil
}

// readyFile marks a part as complete. Parts are made in place, not renamed into
// it, because a Python environment cannot be moved.
const readyFile = ".ready"

func isReady(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, readyFile))
	return err == nil
}

// ensure calls build, which must create dir, unless some run has completed it.
func (c cache) ensure(ctx context.Context, dir, doing string, build func() error) error {
	if isReady(dir) {
		return nil
	}
	release, err := filelock.Acquire(ctx, dir+".lock", func() { fmt.Fprintf(c.log, "set-up: waiting for another run, which is %s\n", doing) })
	if err != nil {
		return err
	}
	defer release()
	if isReady(dir) {
		return nil
	}
	fmt.Fprintf(c.log, "set-up: %s\n", doing)
	if err := os.RemoveAll(dir); err != nil { // what an interrupted run left
		return err
	}
	if err := build(); err != nil {
		return fmt.Errorf("%s: %w", doing, err)
	}
	return os.WriteFile(filepath.Join(dir, readyFile), nil, 0o666)
}

// run runs a program in dir, with env added to the environment, and returns
// what it prints. Cancelling ctx also ends the program's children.
func run(ctx context.Context, dir string, env []string, argv ...string) (string, error) {
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.WaitDelay = 5 * time.Second
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil {
		if ctx.Err() != nil {
			return "", ctx.Err()
		}
		return "", fmt.Errorf("%s: %w\n%s", strings.Join(argv, " "), err, strings.TrimSpace(cmp.Or(stderr.String(), stdout.String())))
	}
	return strings.TrimSpace(stdout.String()), nil
}
