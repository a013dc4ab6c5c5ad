// Itinera executes the notebooks and publishes them as a site, opens them in
// JupyterLab, and writes workspaces that hold them.
//
// Usage:
//
//	itinera reproduce [key...]
//	itinera lab
//	itinera setup
//	itinera init DIR
//	itinera exec PROGRAM [argument...]
//
// Run "itinera help COMMAND" for the flags of each.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// exitInterrupted is the status that a shell gives a program ended by Ctrl-C.
const exitInterrupted = 130

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	err := rootCommand().ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "itinera: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(os.Stderr, "itinera:", err)
	return 1
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:               "itinera",
		Short:             "Reproduce and explore papers on chaotic neural networks",
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %q", err, cmd.CommandPath()+" --help")
	})
	root.AddCommand(reproduceCommand(), labCommand(), setupCommand(), initCommand(), execCommand())
	return root
}
