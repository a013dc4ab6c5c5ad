package sweep

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// fakeSlurm leaves nothing on the PATH but scripts that stand in for Slurm's
// commands, for the faults that a healthy cluster does not show. It returns a
// function that gives the calls so far.
func fakeSlurm(t *testing.T, scripts map[string]string) (calls func() string) {
	t.Helper()
	dir := t.TempDir()
	for name, script := range map[string]string{"scontrol": "echo 'MaxArraySize    = 1001'", "sbatch": "echo 7", "squeue": "", "scancel": ""} {
		if own, ok := scripts[name]; ok {
			script = own
		}
		writeFile(t, filepath.Join(dir, name), []byte("#!/bin/sh\necho "+name+` "$@" >>"$PATH/calls"`+"\n"+script+"\n"))
	}
	t.Setenv("PATH", dir)
	shortest, longest := shortestPoll, longestPoll
	shortestPoll, longestPoll = time.Millisecond, time.Millisecond
	t.Cleanup(func() { shortestPoll, longestPoll = shortest, longest })
	return func() string { return string(must(os.ReadFile(filepath.Join(dir, "calls")))) }
}

func runOnSlurm(t *testing.T, dir string, cluster Slurm) (Result, error) {
	t.Helper()
	s := testSettings(dir)
	s.Slurm = &cluster
	return Run(t.Context(), testGrid, chaotic, s)
}

func TestLostShardsAreRetriedABoundedNumberOfTimes(t *testing.T) {
	for retries, attempts := range map[int]int{0: 3, -1: 1, 1: 2} {
		calls := fakeSlurm(t, map[string]string{
			"scontrol": "echo 'MaxArraySize = 1001'; echo 'SchedulerParameters = bf_continue,max_array_tasks=5'",
			"squeue":   "echo '0|TIMEOUT|TimeLimit'",
		})
		_, err := runOnSlurm(t, t.TempDir(), Slurm{Retries: retries, CPUs: 4})
		wantError(t, err, "raise Slurm.Time")
		if lost, ok := errors.AsType[*ShardError](err); !ok || lost.Attempts != attempts || lost.Missing != testPoints {
			t.Errorf("Retries %d: %#v", retries, err)
		}
		wantEqual(t, []int{strings.Count(calls(), "--array=0-4 "), strings.Count(calls(), "--cpus-per-task=4 ")}, []int{attempts, attempts})
	}
}

func TestASilentControllerIsWaitedForAndThenGivenUp(t *testing.T) {
	calls := fakeSlurm(t, map[string]string{
		"sbatch": "echo '7;other'", "squeue": "echo 'Unable to contact slurm controller' >&2; exit 1", "scancel": "exit 1",
	})
	_, err := runOnSlurm(t, t.TempDir(), Slurm{})
	wantError(t, err, "Unable to contact", "stop them with scancel --name=orbit-v1-")
	wantEqual(t, []int{strings.Count(calls(), "squeue "), strings.Count(calls(), "--clusters=other")}, []int{patience, patience + 1})
}

// shardsSave is a script that saves every point, as the last array's shards would.
func shardsSave(t *testing.T, dir string, offset float64) string {
	t.Helper()
	want := unbroken().sheet
	var lines []byte
	for row := range want.rows {
		lines = appendLine(lines, record{row: row, values: []float64{want.row(row)[0] + offset, want.row(row)[1]}})
	}
	t.Setenv("POINTS", string(lines))
	t.Setenv("FOLDER", must(testSettings(dir).Store.create(want.layout)).path)
	return `read -r share <"$FOLDER"/jobs/"$(cd "$FOLDER/jobs" && echo *)"/1-0.json; author=${share#*'"author":"'}
		printf %s "$POINTS" >"$FOLDER/late-by-${author%%'"'*}.points"`
}

// latePoints is an squeue whose task has completed, and whose points show in
// the store only at its third call.
func latePoints(t *testing.T, dir string, offset float64) string {
	t.Helper()
	return `echo '0|COMPLETED|None'
		if [ -e "$PATH/2" ]; then ` + shardsSave(t, dir, offset) + `; elif [ -e "$PATH/1" ]; then : >"$PATH/2"; fi
		: >"$PATH/1"`
}

// pendingFor is an squeue whose task waits for three polls, and then completes.
func pendingFor(t *testing.T, dir, reason string) string {
	t.Helper()
	return `for n in 1 2 3; do [ -e "$PATH/$n" ] || { : >"$PATH/$n"; echo '0|PENDING|` + reason + `'; exit; }; done
		echo '0|COMPLETED|None'; ` + shardsSave(t, dir, 0)
}

func TestAWaitThatMayEndIsShownOnceAndSatOut(t *testing.T) {
	for reason, partition := range map[string]string{
		"InvalidAccount": "", "ReqNodeNotAvail, Reserved for maintenance": "", "PartitionConfig": "small,large",
	} {
		dir, printed := t.TempDir(), captureNotices(t)
		fakeSlurm(t, map[string]string{"squeue": pendingFor(t, dir, reason)})
		wantSameBits(t, must(runOnSlurm(t, dir, Slurm{Shards: 1, Partition: partition})), unbroken())
		wantEqual(t, strings.Count(printed.String(), "pending in Slurm, for the reason "+reason), 1)
	}
}

func TestAWaitThatCannotEndIsCancelled(t *testing.T) {
	captureNotices(t)
	usual := grace
	grace = time.Millisecond
	t.Cleanup(func() { grace = usual })
	for _, reason := range []string{"QOSMinGRES", "InvalidAccount"} {
		calls := fakeSlurm(t, map[string]string{"squeue": "echo '0|PENDING|" + reason + "'"})
		wantError(t, errorOf(runOnSlurm(t, t.TempDir(), Slurm{})), "never start", reason)
		wantEqual(t, strings.Count(calls(), "scancel "), 1)
	}
}

func TestAnArrayShrinksToTheSubmitLimit(t *testing.T) {
	const refusal = `echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1`
	dir, printed := t.TempDir(), captureNotices(t)
	calls := fakeSlurm(t, map[string]string{
		"sbatch": `case "$*" in *--array=0-7%2\ *) echo 7;; *) ` + refusal + `;; esac`,
		"squeue": "echo '0|COMPLETED|None'; " + shardsSave(t, dir, 0),
	})
	wantSameBits(t, must(runOnSlurm(t, dir, Slurm{Throttle: 2, Retries: -1})), unbroken())
	wantEqual(t, []int{strings.Count(calls(), "sbatch "), strings.Count(printed.String(), "Slurm.Shards")}, []int{4, 3})
	fakeSlurm(t, map[string]string{"sbatch": refusal})
	wantError(t, errorOf(runOnSlurm(t, t.TempDir(), Slurm{})), "MaxSubmitJobs", "wait for your other jobs")
}

func TestTheArrayLimitIsThatOfTheChosenClusters(t *testing.T) {
	calls := fakeSlurm(t, map[string]string{
		"scontrol": `case $1 in --clusters=a) n=9;; --clusters=b) n=4;; *) n=2;; esac; echo "MaxArraySize = $n"`,
		"sbatch":   "exit 1",
	})
	wantError(t, errorOf(runOnSlurm(t, t.TempDir(), Slurm{Options: []string{"--clusters=a,b"}})), "sbatch")
	t.Setenv("SBATCH_CLUSTERS", "a")
	wantError(t, errorOf(runOnSlurm(t, t.TempDir(), Slurm{})), "sbatch")
	wantEqual(t, []int{strings.Count(calls(), "--array=0-3 "), strings.Count(calls(), "--array=0-8 ")}, []int{1, 1})
}

func TestPointsThatShowLateAreWaitedFor(t *testing.T) {
	dir := t.TempDir()
	calls := fakeSlurm(t, map[string]string{"squeue": latePoints(t, dir, 0)})
	wantSameBits(t, must(runOnSlurm(t, dir, Slurm{Shards: 1})), unbroken())
	wantEqual(t, strings.Count(calls(), "sbatch "), 1)
	t.Setenv("PATH", "")
	wantEqual(t, must(runOnSlurm(t, dir, Slurm{})).Reused, testPoints) // a full store needs no cluster
}

func TestShardsThatComputeSomethingElseAreCaught(t *testing.T) {
	dir := t.TempDir()
	fakeSlurm(t, map[string]string{"squeue": latePoints(t, dir, 1e-9)})
	_, err := runOnSlurm(t, dir, Slurm{Shards: 1})
	if _, ok := errors.AsType[*MismatchError](err); !ok {
		t.Errorf("got %v, want a mismatch", err)
	}
}

func TestBadSlurmSettings(t *testing.T) {
	fakeSlurm(t, map[string]string{"scontrol": "echo 'MaxArraySize = 0'"})
	for want, cluster := range map[string]Slurm{
		"arrays switched off":    {},
		"Slurm.Shards is -1":     {Shards: -1},
		"Slurm.Throttle is -1":   {Throttle: -1},
		"Slurm.CPUs is -1":       {CPUs: -1},
		"as --name=value":        {Options: []string{"--mem", "4G"}},
		"control --array itself": {Options: []string{"--array=1-9"}},
	} {
		wantError(t, errorOf(runOnSlurm(t, t.TempDir(), cluster)), want)
	}
	wantError(t, errorOf(runOnSlurm(t, "", Slurm{})), "Slurm needs a store")
	t.Setenv("PATH", "")
	wantError(t, errorOf(runOnSlurm(t, t.TempDir(), Slurm{})), "not on the PATH")
}
