package sweep

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
)

const (
	// shardVariable holds the path of a shard's share.
	shardVariable = "ITINERA_SHARD"
	// shareSaved is the exit status of a shard that has done its work.
	shareSaved = 86
)

// InShard reports whether the program is running as a shard on [Slurm].
// Everything before the sweep runs again in each shard, so use this to skip
// what must happen only once, such as writing a file.
func InShard() bool { return os.Getenv(shardVariable) != "" }

// share is the work of one shard.
type share struct {
	Store  string `json:"store"` // the name of the store's folder
	Author string `json:"author"`
	// Confirm says that the rows must agree with those of other authors.
	Confirm bool  `json:"confirm"`
	CPUs    int   `json:"cpus"`
	Rows    []int `json:"rows"`
}

// replay is fill for a sweep with a store, in a shard. If this is the sweep
// that the shard was sent for, it does not return.
func (r *runner) replay(ctx context.Context) error {
	file := os.Getenv(shardVariable)
	var work share
	encoded, err := os.ReadFile(file)
	if err == nil {
		err = json.Unmarshal(encoded, &work)
	}
	if err != nil {
		return fmt.Errorf("sweep: %s is set, but does not name a shard's share; unset it: %w", shardVariable, err)
	}
	path, _, err := r.settings.Store.locate(r.layout)
	if err != nil {
		return err
	}
	target := filepath.Dir(filepath.Dir(filepath.Dir(file))) // the share is in target/jobs/job
	own, ownErr := os.Stat(path)
	wanted, _ := os.Stat(target)
	// A Dir that main makes afresh in each run does not hold the store here.
	moved := ownErr != nil && r.settings.Slurm != nil
	if filepath.Base(path) == work.Store && (moved || os.SameFile(own, wanted)) {
		if err := r.computeShare(ctx, work, target); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		os.Exit(shareSaved)
	}
	// This sweep came earlier in main. Its store has been checked already, and
	// its failures must stay as the submitting program saw them.
	if ownErr == nil {
		if err := newFolder(path, r.settings.Store.Tolerance).read(ctx, r.sheet); err != nil {
			return err
		}
	}
	return r.computeRows(ctx, r.sheet.missing(), nil)
}

func (r *runner) computeShare(ctx context.Context, work share, path string) error {
	if slices.ContainsFunc(work.Rows, func(row int) bool { return row < 0 || row >= r.rows }) {
		return fmt.Errorf("sweep: the share in %s is damaged", os.Getenv(shardVariable))
	}
	// The caller's deadline and Progress belong to the submitting program.
	// Slurm alone says when a shard stops.
	ctx, stop := signal.NotifyContext(context.WithoutCancel(ctx), os.Interrupt, syscall.SIGTERM)
	defer stop()
	r.settings.Progress = nil
	r.workers = max(1, min(cmp.Or(r.settings.Workers, work.CPUs), work.CPUs))
	f := newFolder(path, r.settings.Store.Tolerance)
	f.author = work.Author
	if work.Confirm {
		if err := r.readEarlier(ctx, f, func(author string) bool { return author != f.author }); err != nil {
			return err
		}
	}
	return r.computeAndSave(ctx, work.Rows, f)
}
