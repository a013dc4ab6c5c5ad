package sweep

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.org/itinera/pkg/internal/slurm"
)

// patience is how many polls in a row may fail, or may wait for the points of a
// finished shard to show on a network file system.
const patience = 30

// These are variables so that tests can shorten them.
var (
	// The queue is polled at a tenth of the time waited so far, within these
	// bounds, so that a short sweep returns soon and a long one spares the controller.
	shortestPoll, longestPoll = time.Second, 30 * time.Second
	// grace is how long a reason that may be a false alarm must last. It spans
	// several passes of Slurm's scheduler, which makes one a minute by default.
	grace = 5 * time.Minute
)

// watch follows one array.
type watch struct {
	*runner
	array  *slurm.Array
	shares [][]int
	folder *folder
	states map[int]string
	live   bool // whether a task may be in the queue

	told      map[string]bool // the reasons for waiting that the user has seen
	suspected time.Time       // since when the array has seemed unable to start

	failedPolls, latePolls int
}

func (w *watch) wait(ctx context.Context) error {
	start := time.Now()
	for {
		select {
		case <-ctx.Done():
			return fmt.Errorf("sweep: %w", ctx.Err())
		case <-time.After(min(max(time.Since(start)/10, shortestPoll), longestPoll)):
		}
		// Shards get one more poll to exit by themselves once every point is in.
		wasComplete := !slices.ContainsFunc(w.shares, w.unfinished)
		if err := w.poll(ctx); err != nil {
			return err
		}
		// The store is read after the queue, or a shard that ended between the
		// two would seem lost.
		if err := w.folder.readOwn(ctx, w.sheet); err != nil {
			return err
		}
		w.report()
		if wasComplete || (!w.live && !w.pointsAreLate()) {
			return nil
		}
	}
}

func (w *watch) poll(ctx context.Context) error {
	tasks, err := w.array.Tasks(ctx)
	if err != nil {
		if w.failedPolls++; w.failedPolls < patience && ctx.Err() == nil {
			return nil
		}
		return fmt.Errorf("sweep: %w", err)
	}
	w.failedPolls, w.live = 0, slices.ContainsFunc(tasks, func(t slurm.Task) bool { return !t.Ended() })
	for _, task := range tasks {
		if task.Ended() {
			w.states[task.Index] = task.State
		}
	}
	return w.judgeWait(tasks)
}

// judgeWait shows why tasks are pending, and returns an error if they always will be.
func (w *watch) judgeWait(tasks []slurm.Task) error {
	for _, task := range tasks {
		if task.Pending() && task.Reason != "None" && !w.told[task.Reason] {
			w.told[task.Reason] = true
			notify("a shard of %q is pending in Slurm, for the reason %s", w.settings.Store.Name, task.Reason)
		}
	}
	stuck := slices.IndexFunc(tasks, slurm.Task.Stuck)
	suspect := slices.IndexFunc(tasks, slurm.Task.Suspect)
	if strings.Contains(w.settings.Slurm.Partition, ",") { // the reason may be that of one partition alone
		stuck, suspect = -1, max(stuck, suspect)
	}
	// A task that has started shows that the others can.
	if suspect < 0 || len(w.states) > 0 || slices.ContainsFunc(tasks, func(t slurm.Task) bool { return !t.Pending() }) {
		w.suspected = time.Time{}
	} else if w.suspected.IsZero() {
		w.suspected = time.Now()
	} else if stuck < 0 && time.Since(w.suspected) > grace {
		stuck = suspect
	}
	if stuck >= 0 {
		return fmt.Errorf("sweep: Slurm would never start the job, for the reason %s; change the Time, CPUs, Partition, Account or Options",
			tasks[stuck].Reason)
	}
	return nil
}

// pointsAreLate reports whether to go on waiting for points that a shard has
// saved, but that a network file system does not show here yet.
func (w *watch) pointsAreLate() bool {
	w.latePolls++
	for i, share := range w.shares {
		if w.states[i] == slurm.Completed && w.unfinished(share) {
			return w.latePolls < 2*patience
		}
	}
	return false
}
