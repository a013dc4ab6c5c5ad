package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/google/renameio/v2"
	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"example.org/itinera/cmd/itinera/internal/execute"
	"example.org/itinera/cmd/itinera/internal/filelock"
	"example.org/itinera/cmd/itinera/internal/ipynb"
	"example.org/itinera/cmd/itinera/internal/setup"
	"example.org/itinera/cmd/itinera/internal/site"
	"example.org/itinera/cmd/itinera/internal/stale"
	"example.org/itinera/cmd/itinera/internal/workspace"
)

// reproduction is one run of the reproduce command.
type reproduction struct {
	out, stores   string
	update, check bool
	fullData      bool
	jobs          int

	root   string
	tools  setup.Tools
	site   site.Site
	status *status
}

// savedNotebook is a notebook as it was when the run began.
type savedNotebook struct {
	workspace.Notebook
	content []byte
	parsed  ipynb.Notebook
}

func reproduceCommand() *cobra.Command {
	var r reproduction
	cmd := &cobra.Command{
		Use:   "reproduce [key...]",
		Short: "Execute notebooks and write the site",
		Long: fmt.Sprintf(`Reproduce executes notebooks on a fresh kernel, and writes a site with their
pages, their figures and data, and the verdicts on their claims.

A key is the name of a file in notebooks/ or notebooks/tutorials/ without
".ipynb", or the path of any .ipynb file in the workspace. With no key, both
folders are executed. The site keeps the pages of earlier runs, and a notebook
that fails changes nothing.

With --check, verdicts must equal those saved in the notebook, and other numbers
must agree to a relative %g or an absolute %g.`, stale.Relative, stale.Absolute),
		Example: "  itinera reproduce\n  itinera reproduce targeting first-steps\n  itinera reproduce --update notebooks/mine.ipynb",
		RunE:    r.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&r.out, "out", "", "write the site in this `folder` (default site/ in the workspace)")
	flags.BoolVar(&r.update, "update", false, "save the new outputs in the notebooks")
	flags.BoolVar(&r.check, "check", false, "fail if the outputs saved in a notebook differ from the new ones")
	flags.StringVar(&r.stores, "stores", "", "use and keep the sweep stores in this `folder` (default empty stores)")
	flags.BoolVar(&r.fullData, "full-data", false, "keep every row of dense figures' data in the site, however large")
	flags.IntVar(&r.jobs, "jobs", 2, "execute this `many` notebooks at a time")
	cmd.MarkFlagsMutuallyExclusive("update", "check")
	return cmd
}

func (r *reproduction) run(cmd *cobra.Command, keys []string) error {
	if r.jobs < 1 {
		return fmt.Errorf("--jobs is %d; it must be at least 1", r.jobs)
	}
	var err error
	if r.root, err = workspace.Find(); err != nil {
		return err
	}
	notebooks, err := r.read(keys)
	if err != nil {
		return err
	}
	if r.out == "" {
		r.out = filepath.Join(r.root, "site")
	}
	if r.site, err = site.Open(r.out); err != nil {
		return err
	}
	r.site.FullData = r.fullData
	ctx := cmd.Context()
	if r.tools, err = setup.Prepare(ctx, r.root, setup.Headless, cmd.ErrOrStderr()); err != nil {
		return err
	}

	start := time.Now()
	r.status = newStatus(cmd.ErrOrStderr())
	entries, failures := r.reproduceAll(ctx, notebooks)
	if err := ctx.Err(); err != nil {
		return err
	}
	if len(failures) > 0 {
		return fmt.Errorf("%d of %d notebooks failed\n\n%s", len(failures), len(notebooks), strings.Join(failures, "\n\n"))
	}
	fmt.Fprintf(cmd.OutOrStdout(), "In all: %s. The site holds %.1f MB. Done in %.0f s. Open %s\n",
		site.Contents(entries...), float64(r.site.Size())/1e6, time.Since(start).Seconds(), r.site.Index())
	return nil
}

// read reads every notebook first, so that a bad one is found before any waiting.
func (r *reproduction) read(keys []string) ([]savedNotebook, error) {
	notebooks, err := workspace.Notebooks(r.root, keys)
	if err != nil {
		return nil, err
	}
	saved := make([]savedNotebook, len(notebooks))
	for i, nb := range notebooks {
		content, err := os.ReadFile(nb.Path)
		if err != nil {
			return nil, err
		}
		parsed, err := ipynb.Parse(content)
		if err == nil {
			err = site.CheckKey(nb.Key)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", r.name(nb), err)
		}
		saved[i] = savedNotebook{nb, content, parsed}
	}
	return saved, nil
}

func (r *reproduction) name(nb workspace.Notebook) string {
	return strings.TrimPrefix(nb.Path, r.root+string(filepath.Separator))
}

// reproduceAll goes on past a notebook that fails, and describes each failure.
func (r *reproduction) reproduceAll(ctx context.Context, notebooks []savedNotebook) (entries []site.Entry, failures []string) {
	entries = make([]site.Entry, len(notebooks))
	errs := make([]error, len(notebooks))
	var group errgroup.Group
	group.SetLimit(r.jobs)
	for i, nb := range notebooks {
		group.Go(func() error {
			start := time.Now()
			var cpu time.Duration
			entries[i], cpu, errs[i] = r.reproduce(ctx, nb)
			r.status.finish(nb.Key)
			if errs[i] == nil {
				r.status.print(fmt.Sprintf("%s: %s, in %.1f s (%.1f s of CPU)", nb.Key, site.Contents(entries[i]), time.Since(start).Seconds(), cpu.Seconds()))
			} else if ctx.Err() == nil {
				r.status.print(nb.Key + ": FAILED")
			}
			return nil
		})
	}
	_ = group.Wait() // the errors are in errs
	for i, err := range errs {
		if err != nil {
			failures = append(failures, fmt.Sprintf("%s: %v", r.name(notebooks[i].Notebook), err))
		}
	}
	return entries, failures
}

// reproduce executes and publishes one notebook.
func (r *reproduction) reproduce(ctx context.Context, nb savedNotebook) (entry site.Entry, cpu time.Duration, err error) {
	if err := ctx.Err(); err != nil {
		return entry, 0, err
	}
	draft, err := r.site.NewDraft(nb.Key)
	if err != nil {
		return entry, 0, err
	}
	defer draft.Discard()
	stores, removeStores, err := r.storesForRun()
	if err != nil {
		return entry, 0, err
	}
	defer removeStores()

	result, err := execute.Run(ctx, r.tools, execute.Job{
		Source: nb.content, Dir: filepath.Dir(nb.Path), Export: draft.Files(), Stores: stores,
		Report: func(p execute.Progress) { r.status.update(nb.Key, len(nb.parsed.Cells), p) },
	})
	if err != nil {
		return entry, 0, err
	}
	entry, notices, err := draft.Publish(ctx, result.Notebook, result.Content, r.tools)
	for _, notice := range notices {
		r.status.print("warning: " + nb.Key + ": " + notice)
	}
	if err != nil {
		return entry, 0, err
	}
	if r.check {
		if differences := stale.Differences(nb.parsed, result.Notebook); len(differences) > 0 {
			return entry, 0, fmt.Errorf("its saved outputs are stale; if the change is meant, save them with --update\n  %s", strings.Join(differences, "\n  "))
		}
	}
	if r.update {
		err = nb.replace(result.Content)
	}
	return entry, result.CPU, err
}

// storesForRun returns the folder for one notebook's stores. Empty ones lie
// beside the lasting ones, so that a cluster's nodes see both or neither.
func (r *reproduction) storesForRun() (dir string, remove func(), err error) {
	if r.stores != "" {
		dir, err = filepath.Abs(r.stores)
		return dir, func() {}, err
	}
	lasting, err := storeDir(r.root)
	if err != nil {
		return "", nil, err
	}
	if err := os.MkdirAll(lasting, 0o777); err != nil {
		return "", nil, fmt.Errorf("%w; set ITINERA_STORES to a folder that you can write", err)
	}
	return filelock.TempDir(lasting, ".fresh-")
}

// replace saves new content, unless that would lose an edit made during the run.
func (nb savedNotebook) replace(content []byte) error {
	path, err := filepath.EvalSymlinks(nb.Path)
	if err != nil {
		return err
	}
	current, err := os.ReadFile(path)
	switch {
	case err != nil:
		return err
	case !bytes.Equal(current, nb.content):
		return fmt.Errorf("it was edited during the run, so it is left as it is; the site has the executed %s", filepath.Base(nb.Path))
	case bytes.Equal(current, content):
		return nil
	}
	return renameio.WriteFile(path, content, 0o666)
}
