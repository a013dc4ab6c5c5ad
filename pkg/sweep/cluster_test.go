package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// onCluster reports whether the test is running beside its private cluster. If
// not, it starts one, runs the test again there, and returns false.
func onCluster(t *testing.T) bool {
	t.Helper()
	if os.Getenv("IN_CLUSTER_NAMESPACE") != "" {
		return true
	}
	needCluster(t)
	out, err := withCluster(t, must(os.Executable()), "-test.v", "-test.timeout=8m", "-test.run=^"+t.Name()+"$").CombinedOutput()
	if err != nil || !strings.Contains(string(out), "--- PASS: "+t.Name()) {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Logf("%s", out)
	return false
}

func needCluster(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("starts a Slurm cluster")
	}
	needRootAnd(t, "slurmctld", "slurmd", "sbatch", "munged", "ip")
}

func withCluster(t *testing.T, command ...string) *exec.Cmd {
	t.Helper()
	return exec.CommandContext(t.Context(), "bash", append([]string{"testdata/with-cluster.sh"}, command...)...)
}

func commandOutput(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v: %s", name, err, out)
	}
	return string(out)
}

// oneSweepOnSlurm takes a partition and a time limit as its arguments.
func oneSweepOnSlurm(ctx context.Context) error {
	s := testSettings("stores")
	s.Slurm = &Slurm{Partition: os.Args[1], Time: os.Args[2], Account: "physics", Shards: 2}
	s.Progress = func(done, total int) { fmt.Printf("%d/%d\n", done, total) }
	result, err := Run(ctx, testGrid, held, s)
	fmt.Println(result.Warnings)
	return err
}

const hostile = "a b'\"$(touch pwned)`touch pwned`;\n#SBATCH --hold\n%j,</script>=é"

// chainOfSweeps has two sweeps on Slurm after two local ones. Each needs the one
// before it. Its first argument is the folder of stores.
func chainOfSweeps(ctx context.Context) error {
	if !slices.Equal(os.Args[2:], []string{hostile, "", "--help"}) {
		return fmt.Errorf("the arguments are %q", os.Args)
	}
	if InShard() && os.Getenv("GONB_PIPE") != "" {
		return errors.New("a shard has a variable of GoNB's")
	}
	previous := unbroken()
	for stage, name := range []string{"local", hostile, "last"} {
		earlier, s := must(previous.Column("x", nil)), testSettings(os.Args[1])
		s.Store.Name, s.AllowFailures = name, true
		if stage > 0 && os.Getenv("ALL_LOCAL") == "" {
			s.Slurm = &Slurm{Shards: 50, Options: []string{"--comment=" + hostile}}
		}
		var err error
		previous, err = RunBatch(ctx, testGrid, inBatches(func(ctx context.Context, p Point) ([]float64, error) {
			if InShard() && !strings.Contains(os.Getenv(shardVariable), "/"+slug(name)+"-v1-") {
				os.Exit(3) // an earlier sweep must be read, not computed
			}
			values, err := failing(ctx, p)
			if err == nil {
				values[0] += earlier[p.row]
			}
			return values, err
		}), s)
		if err != nil {
			return err
		}
		fmt.Println(previous.Warnings, previous.Failures, must(previous.Table()).Values.RawMatrix().Data)
	}
	return nil
}

func sweepThatShardsMiss(ctx context.Context) error {
	s := testSettings("stores")
	s.Seed, s.Slurm = uint64(os.Getpid()), &Slurm{Shards: 1, Retries: 1}
	return errorOf(Run(ctx, testGrid, chaotic, s))
}

// sweepEditedAtOnePoint adds its argument to one point, if that is positive.
func sweepEditedAtOnePoint(ctx context.Context) error {
	shift := must(strconv.ParseFloat(os.Args[1], 64))
	s := testSettings("stores")
	s.Slurm = &Slurm{Shards: 2, Throttle: 1}
	notices = os.Stderr
	result, err := Run(ctx, testGrid, func(ctx context.Context, p Point) ([]float64, error) {
		values, err := chaotic(ctx, p)
		if p.row == heldRow && shift > 0 && InShard() { // so that no check here finds it first
			values[1] += shift
		}
		return values, err
	}, s)
	fmt.Println("reused", result.Reused, "confirmed", result.Confirmed)
	return err
}

func TestOnATwoNodeCluster(t *testing.T) {
	if !onCluster(t) {
		return
	}
	queueEmpties := func(t *testing.T) {
		t.Helper()
		await(t, "the queue is empty", func() bool { return commandOutput(t, "squeue", "--noheader") == "" })
	}
	t.Run("two sweeps in one program, with hostile text, equal a local run", func(t *testing.T) {
		t.Setenv("GONB_PIPE", "/nowhere")
		dir := filepath.Join(t.TempDir(), strings.ReplaceAll(hostile, "/", `\`))
		if err := os.Mkdir(dir, 0o700); err != nil {
			t.Fatal(err)
		}
		remote := start(t, dir, "chain", `SQUEUE_PARTITION=none SBATCH_WAIT=1 exec "$0" "$@"`, "stores", hostile, "", "--help")
		local := start(t, dir, "chain", `ALL_LOCAL=1 exec "$0" "$@"`, "local", hostile, "", "--help")
		local.finish(t, true, "it diverged")
		remote.finish(t, true)
		wantEqual(t, remote.output.String(), local.output.String())
		// Each array was cut from 50 tasks to the cluster's limit of 3.
		nodes := strings.Fields(commandOutput(t, "squeue", "--noheader", "--states=COMPLETED", "--array", "--format=%N"))
		if len(nodes) != 6 || !slices.Contains(nodes, "n1") || !slices.Contains(nodes, "n2") {
			t.Errorf("tasks completed on %v, want six on two nodes", nodes)
		}
		if err := filepath.WalkDir(filepath.Dir(dir), func(path string, _ os.DirEntry, err error) error {
			if name := filepath.Base(path); name == "pwned" || name == "program" {
				t.Errorf("%q exists", path)
			}
			return err
		}); err != nil {
			t.Fatal(err)
		}
	})
	t.Run("a task that is killed midway is submitted again", func(t *testing.T) {
		dir := holdingDir(t)
		p := start(t, dir, "slurm", "", "short", "4")
		holder := awaitHolders(t, dir, 1)[0]
		id := holder[strings.LastIndex(holder, "-")+1:]
		task := strings.Fields(commandOutput(t, "squeue", "--noheader", "--states=RUNNING", "--format=%A %i %P %l %a"))
		task = task[slices.Index(task, id):][:5]
		wantEqual(t, task[2:], []string{"short", "4:00", "physics"})
		commandOutput(t, "scancel", "--full", "--signal=KILL", task[1])
		await(t, "the second attempt holds", func() bool { return len(must(filepath.Glob(filepath.Join(dir, "holding-*")))) == 2 })
		release(t, dir)
		// The shard had the 60 even rows, and had saved those before row 70.
		p.finish(t, true, "0/120", "95/120", "120/120", "25 points were submitted again")
		wantResumes(t, dir, testPoints, testPoints)
	})
	t.Run("an interrupt cancels the jobs", func(t *testing.T) {
		dir := holdingDir(t)
		p := start(t, dir, "slurm", "", "", "")
		awaitHolders(t, dir, 1)
		if err := p.Process.Signal(os.Interrupt); err != nil {
			t.Fatal(err)
		}
		p.finish(t, false, "cancelled: true")
		queueEmpties(t)
		wantResumes(t, dir, heldRow/2, testPoints-1)
	})
	t.Run("throttled shards check a store again after an edit", func(t *testing.T) {
		dir := t.TempDir()
		start(t, dir, "edited", "", "0").finish(t, true, "reused 0 ")
		start(t, dir, "edited", "", "5").finish(t, false, "the store has draw = 0.", "again gave 5.")
		start(t, dir, "edited", "", "-1").finish(t, true, "reused 120 confirmed 120")
		start(t, dir, "edited", "", "0").finish(t, true, "reused 120 confirmed 0")
	})
	t.Run("retries are bounded", func(t *testing.T) {
		start(t, t.TempDir(), "astray", "").finish(t, false, "120 of 120 points are missing after 2 attempts", "FAILED", "without reaching the sweep")
	})
	t.Run("a job that cannot run is an error", func(t *testing.T) {
		start(t, t.TempDir(), "slurm", "", hostile, "").finish(t, false, "invalid partition")
		start(t, t.TempDir(), "slurm", "", "short", "6").finish(t, false, "PartitionTimeLimit")
		queueEmpties(t)
	})
}

func TestOnSlurmFromANotebookCell(t *testing.T) {
	needCluster(t)
	dir := t.TempDir()
	itinera := filepath.Join(dir, "itinera")
	commandOutput(t, "go", "build", "-o", itinera, "example.org/itinera/cmd/itinera")
	// Setting up may need the network, which the cluster's namespace lacks.
	if out, err := exec.CommandContext(t.Context(), itinera, "setup").CombinedOutput(); err != nil {
		lack(t, "there is no Jupyter to run the cell: %v\n%s", err, out)
	}
	if out, err := withCluster(t, itinera, "reproduce", "--out", filepath.Join(dir, "site"), "--stores", filepath.Join(dir, "stores"),
		"testdata/slurm-cell.ipynb").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	page := string(must(os.ReadFile(filepath.Join(dir, "site", "slurm-cell.html"))))
	for _, line := range []string{"first [1 2 3 4]", "second [4 8 12 16]"} {
		if n := strings.Count(page, line); n != 1 {
			t.Errorf("the page shows %q %d times", line, n)
		}
	}
}
