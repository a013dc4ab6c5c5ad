// Package execute runs a notebook on a GoNB kernel, through nbclient.
package execute

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"example.org/itinera/cmd/itinera/internal/filelock"
	"example.org/itinera/cmd/itinera/internal/ipynb"
	"example.org/itinera/cmd/itinera/internal/setup"
)

//go:embed execute.py
var script []byte

// Job is a notebook to execute.
type Job struct {
	Source []byte // the notebook file's content
	Dir    string // where the cells run
	Export string // where the cells write the files of figures and tables
	Stores string // where the cells keep sweep stores
	Report func(Progress)
}

// Progress says how far a run has come. Total is zero unless the cell shows a
// progress bar.
type Progress struct {
	Cell  int    `json:"cell"` // an index among all cells
	Label string `json:"caption"`
	Done  int    `json:"done"`
	Total int    `json:"total"`
}

// Result is an executed notebook.
type Result struct {
	Content  []byte
	Notebook ipynb.Notebook
	CPU      time.Duration // of the kernel, the compiler and the cells
}

// Run executes job. If a cell fails, the error names it and holds its message.
// When Run returns, the kernel and the cell have ended.
func Run(ctx context.Context, tools setup.Tools, job Job) (Result, error) {
	// The kernel is killed at the end, so its temporary files go here too.
	temp, remove, err := filelock.TempDir("", "itinera-")
	if err != nil {
		return Result{}, err
	}
	defer remove()
	driver, source, result := filepath.Join(temp, "execute.py"), filepath.Join(temp, "source"), filepath.Join(temp, "result")
	if err := cmp.Or(os.WriteFile(driver, script, 0o600), os.WriteFile(source, job.Source, 0o600)); err != nil {
		return Result{}, err
	}

	cmd := exec.CommandContext(ctx, tools.Python, driver, source, result)
	cmd.Dir = job.Dir
	cmd.Env = slices.Concat(tools.Env, []string{"PWD=" + job.Dir, "TMPDIR=" + temp, "ITINERA_EXPORT=" + job.Export, "ITINERA_STORES=" + job.Stores})
	failed, err := drive(cmd, job.Report)
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	if err != nil {
		return Result{}, err
	}
	content, err := os.ReadFile(result)
	if err != nil {
		return Result{}, err
	}
	nb, err := ipynb.Parse(content)
	if err != nil {
		return Result{}, err
	}
	if failed >= 0 {
		return Result{}, fmt.Errorf("%s failed:\n%s", nb.CellName(failed), failure(nb.Cells[failed]))
	}
	return Result{content, nb, cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()}, nil
}

// drive runs the script, and returns the index of the cell that failed, or -1.
func drive(cmd *exec.Cmd, report func(Progress)) (failed int, err error) {
	var log bytes.Buffer
	cmd.Stderr = &log
	// Ctrl-C must not reach the script, which is told to stop through its input.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	input, err := cmd.StdinPipe()
	if err != nil {
		return 0, err
	}
	cmd.Cancel, cmd.WaitDelay = input.Close, 30*time.Second
	events, err := cmd.StdoutPipe()
	if err != nil {
		return 0, err
	}
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	failed = -1
	for lines := bufio.NewReader(events); ; {
		line, err := lines.ReadBytes('\n')
		if err != nil {
			break
		}
		var event struct {
			Event string `json:"event"`
			Progress
		}
		if json.Unmarshal(line, &event) != nil {
			continue // a Python package may print
		}
		if event.Event == "failed" {
			failed = event.Cell
		} else {
			report(event.Progress)
		}
	}
	if err := cmd.Wait(); err != nil {
		return 0, fmt.Errorf("running Jupyter: %w\n%s", err, lastLines(log.String(), 20))
	}
	return failed, nil
}

// failure returns what a failed cell said: the compiler's message is in its
// error, and a panic's is in its standard error.
func failure(cell ipynb.Cell) string {
	message := cell.Printed("stderr")
	for _, o := range cell.Outputs {
		if o.Type == "error" && !strings.Contains(message, o.Error) {
			message += cmp.Or(strings.Join(o.Traceback, "\n"), o.Error)
		}
	}
	return cmp.Or(strings.TrimSpace(ipynb.WithoutColour(message)), "the kernel died")
}

func lastLines(text string, n int) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return strings.Join(lines[max(0, len(lines)-n):], "\n")
}
