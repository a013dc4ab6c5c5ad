package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"example.org/itinera/cmd/itinera/internal/setup"
)

func execCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "exec PROGRAM [argument...]",
		Short: "Run a program with Jupyter and the kernel at hand",
		Long: `Exec runs a program with Jupyter on its PATH and the Go kernel registered. It is
for hosts such as Binder, which start Jupyter with arguments of their own. The
access token is then the caller's to set.`,
		Example: "  itinera exec jupyter kernelspec list",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, argv []string) error {
			_, tools, err := prepareLab(cmd)
			if err != nil {
				return err
			}
			return become(tools, argv)
		},
	}
	cmd.Flags().SetInterspersed(false)
	return cmd
}

// become replaces this process by the program, which so gets its signals.
func become(tools setup.Tools, argv []string) error {
	os.Clearenv()
	for _, entry := range tools.Env { // the last value of a name wins
		if name, value, _ := strings.Cut(entry, "="); name != "" {
			if err := os.Setenv(name, value); err != nil {
				return err
			}
		}
	}
	if err := os.Setenv("PATH", filepath.Dir(tools.Python)+string(filepath.ListSeparator)+os.Getenv("PATH")); err != nil {
		return err
	}
	program, err := exec.LookPath(argv[0])
	if err != nil {
		return err
	}
	return syscall.Exec(program, argv, os.Environ())
}
