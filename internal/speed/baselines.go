package main

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

//go:embed *.py
var scripts embed.FS

// scipy gives Numba its BLAS and LAPACK.
var pythonPackages = []string{"numpy", "scipy", "numba"}

// versions describes a Python that has the baselines' packages, and fails for any other.
func versions(ctx context.Context, python string) (string, error) {
	const script = `import numba, numpy, scipy; print(f"NumPy {numpy.__version__}, Numba {numba.__version__}")`
	out, err := exec.CommandContext(ctx, python, "-c", script).Output()
	if err != nil {
		return "", fmt.Errorf("%s cannot import %s: %w", python, strings.Join(pythonPackages, ", "), err)
	}
	return strings.TrimSpace(string(out)), nil
}

// findPython returns a Python with the baselines' packages, making one in the
// user's cache folder if it must.
func findPython(ctx context.Context) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	prefix := filepath.Join(cache, "itinera", "baselines")
	private := filepath.Join(prefix, "bin", "python")
	for _, python := range []string{private, "python3"} {
		if _, err := versions(ctx, python); err == nil {
			return python, nil
		}
	}
	commands := [][]string{{"python3", "-m", "venv", prefix}, append([]string{private, "-m", "pip", "install"}, pythonPackages...)}
	for _, tool := range []string{"conda", "mamba", "micromamba"} {
		if _, err := exec.LookPath(tool); err == nil {
			create := []string{tool, "create", "--yes", "--quiet", "--prefix", prefix, "--override-channels", "-c", "conda-forge"}
			commands = [][]string{append(create, pythonPackages...)}
		}
	}
	fmt.Fprintln(os.Stderr, "Installing the baselines' Python packages, once, in", prefix)
	if err := os.RemoveAll(prefix); err != nil {
		return "", err
	}
	for _, command := range commands {
		if out, err := exec.CommandContext(ctx, command[0], command[1:]...).CombinedOutput(); err != nil {
			return "", errors.Join(fmt.Errorf("%s: %w\n%s", strings.Join(command, " "), err, out),
				errors.New("install micromamba, or name a Python that has Numba and SciPy with -python"))
		}
	}
	return private, nil
}

// heldToAVX2 keeps Numba, NumPy and their BLAS from using AVX-512.
var heldToAVX2 = []string{
	"NUMBA_CPU_NAME=haswell", "NUMBA_CPU_FEATURES=+avx2,+fma,+avx,+sse4.2,+bmi2", "BASELINE_CORETYPE=Haswell",
	"NPY_DISABLE_CPU_FEATURES=X86_V4 AVX512_ICL AVX512_SPR",
}

// runBaselines measures every baseline of one group of workloads, such as W1,
// with the instruction set that Itinera is held to. Pure Go meets the best.
func runBaselines(ctx context.Context, python, script, group, isa string) ([]measurement, error) {
	folder, err := os.MkdirTemp("", "itinera-speed-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // it is temporary
	if err := os.CopyFS(folder, scripts); err != nil {
		return nil, err
	}
	command := exec.CommandContext(ctx, python, filepath.Join(folder, script), group)
	if command.Stderr = os.Stderr; isa == "avx2" {
		command.Env = append(os.Environ(), heldToAVX2...)
	}
	out, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("the baselines of %s: %w", group, err)
	}
	var all []measurement
	for line := range bytes.Lines(out) {
		var m measurement
		if err := json.Unmarshal(line, &m); err != nil {
			return nil, fmt.Errorf("the baselines of %s printed %q: %w", group, line, err)
		}
		all = append(all, m)
	}
	return all, nil
}
