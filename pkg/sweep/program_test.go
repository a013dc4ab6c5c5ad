package sweep

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// The test binary also serves as a user's program, which the tests interrupt,
// kill and send to Slurm. This variable names the one to run.
const programVariable = "SWEEP_TEST_PROGRAM"

var programs = map[string]func(context.Context) error{
	"local": func(ctx context.Context) error {
		return errorOf(Run(ctx, testGrid, held, testSettings("stores")))
	},
	"slurm":  oneSweepOnSlurm,
	"chain":  chainOfSweeps,
	"astray": sweepThatShardsMiss,
	"edited": sweepEditedAtOnePoint,
}

func TestMain(m *testing.M) {
	name := os.Getenv(programVariable)
	notices = io.Discard // tests that want them say so
	if name == "" {
		os.Exit(m.Run())
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := programs[name](ctx)
	stop()
	if err != nil {
		fmt.Println(err, "; cancelled:", errors.Is(err, context.Canceled))
		os.Exit(1)
	}
}

const heldRow = 70

func exists(name string) bool { return errorOf(os.Stat(name)) == nil }

// held is chaotic, but waits at one point while the file "hold" exists. It says
// so with a file that holds the id of its Slurm task, if it has one.
func held(ctx context.Context, p Point) ([]float64, error) {
	if p.row == heldRow && exists("hold") {
		if err := os.WriteFile(fmt.Sprintf("holding-%d-%s", os.Getpid(), os.Getenv("SLURM_JOB_ID")), nil, 0o600); err != nil {
			return nil, err
		}
		for exists("hold") && ctx.Err() == nil {
			time.Sleep(10 * time.Millisecond)
		}
	}
	return chaotic(ctx, p)
}

// program is a run of the test binary as one of the programs.
type program struct {
	*exec.Cmd
	output strings.Builder
}

// start runs the named program in dir, through the shell script if there is one.
func start(t *testing.T, dir, name, script string, args ...string) *program {
	t.Helper()
	command := append([]string{must(os.Executable())}, args...)
	if script != "" {
		command = append([]string{"sh", "-c", script}, command...)
	}
	p := &program{Cmd: exec.CommandContext(t.Context(), command[0], command[1:]...)}
	p.Dir, p.Env, p.Stdout, p.Stderr = dir, append(os.Environ(), programVariable+"="+name), &p.output, &p.output
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

// finish waits for the program, and checks its exit status and its output.
func (p *program) finish(t *testing.T, succeeds bool, parts ...string) {
	t.Helper()
	if err := p.Wait(); (err == nil) != succeeds {
		t.Fatalf("the program ended with %v:\n%s", err, &p.output)
	}
	for _, part := range parts {
		if !strings.Contains(p.output.String(), part) {
			t.Errorf("the output lacks %q:\n%s", part, &p.output)
		}
	}
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// holdingDir returns a folder in which programs will wait at heldRow.
func holdingDir(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "hold"), nil)
	return dir
}

func awaitHolders(t *testing.T, dir string, n int) (files []string) {
	t.Helper()
	await(t, "the held point is reached", func() bool {
		files = must(filepath.Glob(filepath.Join(dir, "holding-*")))
		return len(files) == n
	})
	return files
}

func release(t *testing.T, dir string) {
	t.Helper()
	if err := os.Remove(filepath.Join(dir, "hold")); err != nil {
		t.Fatal(err)
	}
}

// wantResumes finishes the sweep that a program began in dir.
func wantResumes(t *testing.T, dir string, least, most int) {
	t.Helper()
	resumed := must(Run(t.Context(), testGrid, chaotic, testSettings(filepath.Join(dir, "stores"))))
	if resumed.Reused < least || resumed.Reused > most || resumed.Warnings != nil {
		t.Errorf("%d points were saved, want %d to %d; warnings: %q", resumed.Reused, least, most, resumed.Warnings)
	}
	wantSameBits(t, resumed, unbroken())
}

func TestResumingAfterASignal(t *testing.T) {
	t.Setenv("GOMAXPROCS", "1") // one worker, so that the count of saved points is known
	for sig, output := range map[os.Signal]string{os.Interrupt: "cancelled: true", os.Kill: ""} {
		dir := holdingDir(t)
		p := start(t, dir, "local", "")
		awaitHolders(t, dir, 1)
		if err := p.Process.Signal(sig); err != nil {
			t.Fatal(err)
		}
		p.finish(t, false, output)
		wantResumes(t, dir, heldRow, heldRow)
	}
}

func TestTwoRunsAtOnce(t *testing.T) {
	dir := holdingDir(t)
	first, second := start(t, dir, "local", ""), start(t, dir, "local", "")
	awaitHolders(t, dir, 2)
	release(t, dir)
	first.finish(t, true)
	second.finish(t, true)
	wantResumes(t, dir, testPoints, testPoints)
}

func TestResumingAfterAFileSizeLimit(t *testing.T) {
	dir := t.TempDir()
	start(t, dir, "local", `ulimit -f 2 && exec "$0"`).finish(t, false, "cannot save", "run again to resume")
	wantResumes(t, dir, 10, testPoints-10)
}

func TestResumingAfterAFullDisk(t *testing.T) {
	needRootAnd(t, "mount")
	dir := t.TempDir()
	// Two pages of 4 KiB: one for the manifest, and too little for the points.
	const script = `mkdir small && exec unshare --mount sh -c '
		mount -t tmpfs -o size=8k tmpfs small && cd small || exit
		"$0"; status=$?; cp -R stores ..; exit $status' "$0"`
	start(t, dir, "local", script).finish(t, false, "no space left on device", "run again to resume")
	wantResumes(t, dir, 10, testPoints-10)
}
