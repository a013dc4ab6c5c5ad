package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"example.org/itinera/pkg/internal/fingerprint"
	"example.org/itinera/pkg/internal/slurm"
)

// batchScript is the same for every sweep. Names, paths and arguments reach it
// as parameters, so no text of a user's is ever read as shell or #SBATCH lines.
// Status 86 is shareSaved, since 0 is what a main that missed the sweep returns.
const batchScript = `#!/bin/sh
job=$1 attempt=$2 directory=$3
shift 3
task=$job/$attempt-$SLURM_ARRAY_TASK_ID
exec >"$task.log" 2>&1
echo "Job $SLURM_JOB_ID on $SLURMD_NODENAME."
cd "$directory" || exit
ITINERA_SHARD="$task.json" "$job/program" "$@"
status=$?
case $status in
86) exit 0 ;;
0) echo "The program ended without reaching the sweep. It must run with the same store name, grid, columns and seed each time." ;;
*) echo "The program ended with status $status." ;;
esac
exit 1
`

// job is the folder, inside a store, with all that one call's shards need.
type job struct {
	path     string // absolute
	work     share  // what the shares have in common
	settings *Slurm
}

func newJob(store *folder, confirm bool, settings *Slurm) (*job, error) {
	path, err := filepath.Abs(filepath.Join(store.path, "jobs", uniqueName()))
	j := &job{path: path, settings: settings,
		work: share{Store: filepath.Base(store.path), Author: store.author, Confirm: confirm, CPUs: settings.cpus()}}
	if err == nil {
		err = os.MkdirAll(path, 0o777)
	}
	if err == nil {
		err = errors.Join(os.WriteFile(j.file("job.sh"), []byte(batchScript), 0o666), copyProgram(j.file("program")))
	}
	if err != nil {
		j.removeProgram()
		return nil, fmt.Errorf("sweep: cannot copy the program into the store: %w", err)
	}
	return j, nil
}

func (j *job) file(name string) string { return filepath.Join(j.path, name) }

func (j *job) log(attempt, task int) string { return j.file(fmt.Sprintf("%d-%d.log", attempt, task)) }

// removeProgram frees the copy's space. A copy that stays does no harm.
func (j *job) removeProgram() { _ = os.Remove(j.file("program")) }

func copyProgram(path string) error {
	source, err := fingerprint.OpenProgram()
	if err != nil {
		return err
	}
	defer source.Close()
	copied, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o777)
	if err != nil {
		return err
	}
	_, err = io.Copy(copied, source)
	return errors.Join(err, copied.Close())
}

// prepare writes each shard's share, and returns the array to submit.
func (j *job) prepare(attempt int, shares [][]int) (*slurm.Array, error) {
	if startDirectory == "" {
		return nil, errors.New("sweep: the program's working directory does not exist, so shards cannot start in it")
	}
	for task, rows := range shares {
		j.work.Rows = rows
		encoded, err := json.Marshal(j.work)
		if err == nil {
			err = os.WriteFile(j.file(fmt.Sprintf("%d-%d.json", attempt, task)), encoded, 0o666)
		}
		if err != nil {
			return nil, saveError(err)
		}
	}
	return &slurm.Array{
		Name: fmt.Sprintf("%s-%s-%d", j.work.Store, filepath.Base(j.path), attempt),
		Size: len(shares), Throttle: j.settings.Throttle, Dir: j.path, Options: j.settings.options(),
		Command: append([]string{j.file("job.sh"), j.path, fmt.Sprint(attempt), startDirectory}, os.Args[1:]...),
		// With any of GoNB's variables, a display call would hang the shard or the cell.
		Env: slurm.Without(os.Environ(), "GONB_"),
	}, nil
}

// startDirectory is where main began, and so where a shard's main must begin.
var startDirectory, _ = os.Getwd()

// extract returns the end of a log, or "" if it cannot be read.
func extract(path string) string {
	const length = 1500
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return ""
	}
	text, _ := io.ReadAll(io.NewSectionReader(file, max(size-length, 0), length)) // a part is better than nothing
	return strings.TrimSpace(strings.ToValidUTF8(string(text), ""))
}
