// Package slurm runs job arrays through Slurm's commands. Its flags, states and
// reasons are those of Slurm 22.05. Every value reaches a
// command as an argument of its own, and none passes through a shell.
package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// commandTimeout bounds the wait for a controller that does not answer.
const commandTimeout = 2 * time.Minute

// run returns what a command prints.
func run(ctx context.Context, env []string, name string, args ...string) (string, error) {
	limited, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	cmd := exec.CommandContext(limited, name, args...)
	// These would filter a listing, or make a command wait or ask a question.
	cmd.Env = Without(env, "SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SBATCH_ERROR=")
	cmd.WaitDelay = time.Second
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	switch {
	case err == nil:
		return string(out), nil
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("%s is not on the PATH; run on a machine that can submit jobs, or without Slurm", name)
	case limited.Err() != nil:
		return "", fmt.Errorf("%s did not answer within %v", name, commandTimeout)
	}
	return "", fmt.Errorf("%s: %w: %s", name, err, strings.TrimSpace(stderr.String()))
}

// Without returns env without the entries that begin with any of the prefixes.
func Without(env []string, prefixes ...string) []string {
	return slices.DeleteFunc(slices.Clone(env), func(entry string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(entry, prefix) })
	})
}

var arrayLimits = regexp.MustCompile(`(?im)(?:^MaxArraySize\s*= |\bmax_array_tasks=)(\d+)`)

// ArrayLimit returns the most tasks that an array may have, on whichever cluster
// these options of sbatch, or the environment, may send it to.
func ArrayLimit(ctx context.Context, options []string) (int, error) {
	clusters := cmp.Or(os.Getenv("SBATCH_CLUSTERS"), os.Getenv("SLURM_CLUSTERS"))
	for _, option := range options {
		if name, value, _ := strings.Cut(option, "="); name == "--clusters" || name == "--cluster" {
			clusters = value
		}
	}
	// scontrol asks one cluster at a time, and has no word for all of them.
	// Then the local limit serves, and sbatch picks a cluster that takes the array.
	var configs string
	for cluster := range strings.SplitSeq(clusters, ",") {
		args := []string{"show", "config"}
		if cluster != "" && cluster != "all" {
			args = append([]string{"--clusters=" + cluster}, args...)
		}
		config, err := run(ctx, Without(os.Environ(), "SLURM_CLUSTERS="), "scontrol", args...)
		if err != nil {
			return 0, err
		}
		configs += config + "\n"
	}
	return parseArrayLimit(configs)
}

func parseArrayLimit(config string) (int, error) {
	var limits []int
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if limit, err := strconv.Atoi(match[1]); err == nil {
			limits = append(limits, limit)
		}
	}
	if len(limits) == 0 {
		return 0, errors.New("scontrol show config gave no MaxArraySize")
	}
	if slices.Min(limits) == 0 {
		return 0, errors.New("this cluster has job arrays switched off (MaxArraySize is 0)")
	}
	return slices.Min(limits), nil
}

// Array is a job array.
type Array struct {
	// Name must belong to this array alone, and hold no comma. The array is
	// found by its name, which works even if sbatch was cut off before it gave
	// an id, and gives no error once Slurm has forgotten the job.
	Name     string
	Size     int
	Throttle int    // the most tasks that run at once, or 0
	Dir      string // the working directory
	Options  []string
	Command  []string // the script and its arguments
	Env      []string

	cluster []string // the flag for another cluster, if the array went to one
}

// Reserved lists the options of sbatch that Submit sets or cannot work with.
var Reserved = []string{"array", "job-name", "chdir", "output", "export", "requeue", "wait", "wrap", "test-only"}

var submitted = regexp.MustCompile(`(?m)^\d+(?:;(\S+))?$`)

// ErrSubmitLimit means that the array would put too many jobs in the queue.
var ErrSubmitLimit = errors.New("a limit on submitted jobs (MaxSubmitJobs) was reached")

// submitLimit matches the reason that sbatch gives, such as
// QOSMaxSubmitJobPerUserLimit, AssocGrpSubmitJobsLimit or MaxSubmitJobsPerAccount.
var submitLimit = regexp.MustCompile(`(Max|Grp)SubmitJob`)

// Submit queues the array. The script must keep its own log: Slurm reads % and
// \ in an output path as a pattern, even in the working directory's part.
func (a *Array) Submit(ctx context.Context) error {
	indices := fmt.Sprintf("0-%d", a.Size-1)
	if a.Throttle > 0 {
		indices += fmt.Sprintf("%%%d", a.Throttle)
	}
	args := slices.Concat([]string{
		"--parsable", "--no-requeue", "--export=ALL", "--nodes=1", "--ntasks=1", "--job-name=" + a.Name,
		"--array=" + indices, "--chdir=" + a.Dir, "--output=/dev/null",
	}, a.Options, a.Command)
	// Stopping sbatch could let the job arrive after the order to cancel it.
	out, err := run(context.WithoutCancel(ctx), a.Env, "sbatch", args...)
	if err != nil && submitLimit.MatchString(err.Error()) {
		return fmt.Errorf("%w: %w", ErrSubmitLimit, err)
	}
	if err != nil {
		return err
	}
	match := submitted.FindStringSubmatch(out)
	if match == nil {
		return fmt.Errorf("sbatch printed %q, not a job id", out)
	}
	if match[1] != "" {
		a.cluster = []string{"--clusters=" + match[1]}
	}
	return nil
}

// Task is what squeue says of one task of an array.
type Task struct {
	Index         int
	State, Reason string
}

// Completed is the state of a task that ended with status 0.
const Completed = "COMPLETED"

// Ended reports whether the task will never run again. A state that is not
// known here counts as live: Slurm drops the task from its list once it ends.
func (t Task) Ended() bool {
	return slices.Contains([]string{
		Completed, "BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT",
	}, t.State)
}

// Pending reports whether the task is waiting to start.
func (t Task) Pending() bool { return t.State == "PENDING" }

// Stuck reports whether the task asks for what the cluster will never give.
func (t Task) Stuck() bool { return t.Pending() && hopeless.MatchString(t.Reason) }

// hopeless holds the reasons that no wait cures. A limit on one job's size is
// among them, but a limit on all of a user's jobs together is not.
var hopeless = regexp.MustCompile(`^(Partition(TimeLimit|Config)|BadConstraints|DependencyNeverSatisfied|` +
	`(Account|QOS)NotAllowed|MaxMemPerLimit|QOSMin\w+|(QOS|Assoc)Max\w+Per(Job|Node)(Limit)?)$`)

// Suspect reports whether the task's reason is final on some clusters, but
// passes on others: without accounting, Slurm 23.11 shows InvalidAccount for
// jobs that then run.
func (t Task) Suspect() bool {
	return t.Pending() && (t.Reason == "InvalidAccount" || t.Reason == "InvalidQOS")
}

var listed = regexp.MustCompile(`(?m)^(\d+)\|(\w+)\|(.*)$`)

// Tasks lists the array's tasks, but for those that ended some minutes ago.
func (a *Array) Tasks(ctx context.Context) ([]Task, error) {
	out, err := run(ctx, a.Env, "squeue", append([]string{
		"--name=" + a.Name, "--all", "--states=all", "--array", "--noheader", "--format=%K|%T|%r",
	}, a.cluster...)...)
	if err != nil {
		return nil, err
	}
	return parseTasks(out)
}

func parseTasks(out string) ([]Task, error) {
	var tasks []Task
	for _, match := range listed.FindAllStringSubmatch(out, -1) {
		index, err := strconv.Atoi(match[1])
		if err != nil {
			return nil, fmt.Errorf("squeue printed %q: %w", match[0], err)
		}
		tasks = append(tasks, Task{Index: index, State: match[2], Reason: strings.TrimSpace(match[3])})
	}
	return tasks, nil
}

// Cancel stops whatever is left of the array, even if ctx is cancelled.
func (a *Array) Cancel(ctx context.Context) error {
	_, err := run(context.WithoutCancel(ctx), a.Env, "scancel", append([]string{"--quiet", "--name=" + a.Name}, a.cluster...)...)
	if err != nil {
		return fmt.Errorf("jobs may be left; stop them with scancel --name=%s: %w", a.Name, err)
	}
	return nil
}
