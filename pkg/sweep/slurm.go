package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"example.org/itinera/pkg/internal/check"
	"example.org/itinera/pkg/internal/guard"
	"example.org/itinera/pkg/internal/slurm"
)

// Slurm sends a sweep to a cluster as a job array. The sweep needs a [Store].
// The store and the working directory must be on a file system that the nodes
// share, and the nodes must be able to run the program's binary.
//
// The binary is copied into the store. Each task of the array, a shard, runs it
// from the start of main, with the same arguments, environment and working
// directory, and with notebook display off. It reads earlier sweeps from their
// stores, computes its share of this one, and exits. So main must reach the
// sweep in the same way each time; see also [InShard].
//
// The call waits for the shards, and cancels them if its context is cancelled.
// While they are pending it prints Slurm's reason to standard error, and it
// gives up if that reason cannot clear. At the end it recomputes [Store.Checks]
// of their points itself.
type Slurm struct {
	// Partition, Time and Account go to sbatch as they are. Time is each
	// shard's limit, such as "30" (minutes) or "1-12:00:00". "" leaves the
	// choice to the cluster.
	Partition, Time, Account string
	// Shards is the most tasks in the array. It is lowered to the cluster's
	// limit. 0 means a task for every CPUs batches or points, up to 64.
	Shards int
	// Throttle is the most shards that run at once. 0 means no limit.
	Throttle int
	// CPUs is the number of cores, and of workers, for each shard. 0 means 1.
	CPUs int
	// Retries is how many more arrays are submitted for the points of shards
	// that were killed or ran out of time. 0 means 2, and a negative number
	// means none.
	Retries int
	// Options holds more options for sbatch, in their long form: "--mem=4G".
	Options []string
}

const (
	defaultShards  = 64
	defaultRetries = 2
)

var longOption = regexp.MustCompile(`^--([a-z][a-z-]*)(=|$)`)

func (s *Slurm) check(store Store) error {
	if s == nil {
		return nil
	}
	if store.Name == "" {
		return errors.New("Store.Name is empty; Slurm needs a store, since the shards save their points there")
	}
	for i, option := range s.Options {
		match := longOption.FindStringSubmatch(option)
		if match == nil {
			return fmt.Errorf("Slurm.Options[%d] is %q; write an option as --name=value", i, option)
		}
		if slices.Contains(slurm.Reserved, match[1]) {
			return fmt.Errorf("Slurm.Options[%d] is %q; the sweep must control --%s itself (see Slurm.Shards and Slurm.Throttle for the array)",
				i, option, match[1])
		}
	}
	return firstError(check.NonNegative("Slurm.Shards", s.Shards), check.NonNegative("Slurm.CPUs", s.CPUs),
		check.NonNegative("Slurm.Throttle", s.Throttle), check.AtMost("Slurm.CPUs", s.CPUs, maxWorkers))
}

func (s *Slurm) cpus() int { return max(s.CPUs, 1) }

func (s *Slurm) options() []string {
	options := []string{fmt.Sprintf("--cpus-per-task=%d", s.cpus())}
	for _, option := range [][2]string{{"--partition=", s.Partition}, {"--time=", s.Time}, {"--account=", s.Account}} {
		if option[1] != "" {
			options = append(options, option[0]+option[1])
		}
	}
	return append(options, s.Options...)
}

// ShardError reports that points were still missing after the last retry on
// Slurm. The others are in the store, so another run goes on from there.
type ShardError struct {
	// Missing of the Total points were not computed, in that many Attempts.
	Missing, Total, Attempts int
	// State is Slurm's last word on a shard that was lost, such as "TIMEOUT",
	// or "" if it had forgotten the shard.
	State string
	// Log is the file with that shard's output, and Output is an extract.
	Log, Output string
}

func (e *ShardError) Error() string {
	advice := "remove the cause and run again to resume"
	switch {
	case e.State == "TIMEOUT":
		advice = "raise Slurm.Time or Slurm.Shards, and run again to resume"
	case e.State == "OUT_OF_MEMORY":
		advice = "ask for more with --mem in Slurm.Options, and run again to resume"
	case e.Output == "":
		advice = "check that the nodes can see the store, and run again to resume"
	}
	return guard.Printable(fmt.Sprintf("sweep: %d of %d points are missing after %d attempts on Slurm; %s. A shard ended as %s, and %s says: %s",
		e.Missing, e.Total, e.Attempts, advice, cmp.Or(e.State, "unknown"), e.Log, cmp.Or(e.Output, "nothing")))
}

// computeOnSlurm has the rows computed by job arrays, one after another.
func (r *runner) computeOnSlurm(ctx context.Context, rows []int, f *folder) error {
	r.report()
	if len(rows) == 0 {
		return nil
	}
	limit, err := slurm.ArrayLimit(ctx, r.settings.Slurm.Options)
	if err != nil {
		return fmt.Errorf("sweep: %w", err)
	}
	j, err := newJob(f, r.earlier != nil, r.settings.Slurm)
	if err != nil {
		return err
	}
	defer j.removeProgram()
	for attempt := 1; r.unfinished(rows); {
		shares := r.shares(slices.DeleteFunc(slices.Clone(rows), r.sheet.has), limit)
		array, err := j.prepare(attempt, shares)
		if err != nil {
			return err
		}
		states, err := r.runArray(ctx, array, shares, f)
		if errors.Is(err, slurm.ErrSubmitLimit) && ctx.Err() == nil {
			if limit = len(shares) / 2; limit == 0 {
				return fmt.Errorf("%w; not even one shard was taken, so wait for your other jobs to end, "+
					"or choose another Account or QOS, and run again to resume", err)
			}
			notify("Slurm refused %d shards as more jobs than you may submit, so %d are tried; set Slurm.Shards to skip this", len(shares), limit)
			continue
		}
		if err != nil {
			return err
		}
		lost := slices.IndexFunc(shares, r.unfinished)
		if lost < 0 {
			break
		}
		missing := len(slices.DeleteFunc(slices.Clone(rows), r.sheet.has))
		if attempt > cmp.Or(r.settings.Slurm.Retries, defaultRetries) {
			log := j.log(attempt, lost)
			return &ShardError{Missing: missing, Total: r.rows, Attempts: attempt, State: states[lost], Log: log, Output: extract(log)}
		}
		r.sheet.warnings = append(r.sheet.warnings, fmt.Sprintf("a shard ended as %s, and %d points were submitted again",
			cmp.Or(states[lost], "unknown"), missing))
		attempt++
	}
	return r.spotCheck(ctx, r.sheet, slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return !r.sheet.computed[row] }), f)
}

func (r *runner) unfinished(share []int) bool {
	return slices.ContainsFunc(share, func(row int) bool { return !r.sheet.has(row) })
}

// shares deals the rows out to the shards batch by batch, so that a costly
// corner of the grid is spread over all of them.
func (r *runner) shares(rows []int, limit int) [][]int {
	s := r.settings.Slurm
	count := min(cmp.Or(s.Shards, min(ceilDiv(len(r.batches(rows, 1)), s.cpus()), defaultShards)), limit, len(rows))
	batches := r.batches(rows, count*s.cpus())
	shares := make([][]int, min(count, len(batches)))
	for i, batch := range batches {
		shares[i%len(shares)] = append(shares[i%len(shares)], batch...)
	}
	return shares
}

// runArray submits an array and reads the store until its tasks have ended. It
// returns their last states, and leaves none of them in the queue.
func (r *runner) runArray(ctx context.Context, array *slurm.Array, shares [][]int, f *folder) (map[int]string, error) {
	if err := ctx.Err(); err != nil {
		return nil, fmt.Errorf("sweep: %w", err)
	}
	w := watch{runner: r, array: array, shares: shares, folder: f, states: map[int]string{}, told: map[string]bool{}, live: true}
	err := array.Submit(ctx)
	if err != nil {
		w.live = !errors.Is(err, slurm.ErrSubmitLimit) // after another error, the job may have arrived
		err = errors.Join(fmt.Errorf("sweep: %w", err), ctx.Err())
	} else {
		err = w.wait(ctx)
	}
	if w.live {
		if failed := array.Cancel(ctx); failed != nil {
			r.sheet.warnings = append(r.sheet.warnings, failed.Error())
			if err != nil {
				err = errors.Join(err, failed)
			}
		}
	}
	return w.states, err
}
