package main

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"example.org/itinera/cmd/itinera/internal/filelock"
	"example.org/itinera/cmd/itinera/internal/setup"
	"example.org/itinera/cmd/itinera/internal/workspace"
)

//go:embed lab.py
var labScript []byte

type labOptions struct {
	ip        string
	port      int
	noBrowser bool
}

func labCommand() *cobra.Command {
	var options labOptions
	cmd := &cobra.Command{
		Use:   "lab",
		Short: "Open the notebooks in JupyterLab",
		Long: `Lab serves the workspace in JupyterLab, with the Go kernel and completion. Open
the address that it prints, which holds the access token. Ctrl-C stops it.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return options.run(cmd) },
	}
	cmd.Flags().StringVar(&options.ip, "ip", "127.0.0.1", "the `address` to listen on")
	cmd.Flags().IntVar(&options.port, "port", 8888, "the first `port` to try")
	cmd.Flags().BoolVar(&options.noBrowser, "no-browser", false, "print the address, and open no browser")
	return cmd
}

func (o labOptions) run(cmd *cobra.Command) error {
	if o.port < 1 || o.port > 65535 {
		return fmt.Errorf("--port is %d; it must be from 1 to 65535", o.port)
	}
	if o.ip == "" { // Jupyter would listen on every address
		return fmt.Errorf("--ip is empty; give an address, such as %s", cmd.Flag("ip").DefValue)
	}
	root, tools, err := prepareLab(cmd)
	if err != nil {
		return err
	}
	args, err := o.jupyterArgs(root, tools.Assets)
	if err != nil {
		return err
	}
	temp, remove, err := filelock.TempDir("", "itinera-")
	if err != nil {
		return err
	}
	defer remove()
	script := filepath.Join(temp, "lab.py")
	if err := os.WriteFile(script, labScript, 0o600); err != nil {
		return err
	}

	ctx := cmd.Context()
	lab := exec.CommandContext(ctx, tools.Python, append([]string{script}, args...)...)
	lab.Dir = temp // in the workspace, Python would import a user's signal.py for its own
	lab.Env = labEnv(tools.Env, temp)
	lab.Stdout, lab.Stderr = cmd.OutOrStdout(), cmd.ErrOrStderr()
	// Jupyter answers Ctrl-C with a question, so it is told to stop through its input.
	lab.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	input, err := lab.StdinPipe()
	if err != nil {
		return err
	}
	lab.Cancel, lab.WaitDelay = input.Close, 30*time.Second
	if err := lab.Run(); err != nil && ctx.Err() == nil {
		return fmt.Errorf("running JupyterLab: %w", err)
	}
	return nil
}

// prepareLab finds the workspace and sets up for live notebooks, whose stores last.
func prepareLab(cmd *cobra.Command) (root string, tools setup.Tools, err error) {
	if root, err = workspace.Find(); err != nil {
		return "", tools, err
	}
	stores, err := storeDir(root)
	if err != nil {
		return "", tools, err
	}
	tools, err = setup.Prepare(cmd.Context(), root, setup.Lab, cmd.ErrOrStderr())
	tools.Env = append(tools.Env, "ITINERA_STORES="+stores)
	return root, tools, err
}

// labEnv shuts out every configuration file and variable of Jupyter's, since
// several of them can open the server to all, and keeps temporary files in temp.
func labEnv(env []string, temp string) []string {
	env = slices.DeleteFunc(slices.Clone(env), func(entry string) bool {
		return strings.HasPrefix(entry, "JUPYTER_") && !strings.HasPrefix(entry, "JUPYTER_PATH=") && !strings.HasPrefix(entry, "JUPYTER_DATA_DIR=")
	})
	return append(env, "JUPYTER_NO_CONFIG=1", "JUPYTER_RUNTIME_DIR="+temp, "TMPDIR="+temp, "PWD="+temp)
}

func (o labOptions) jupyterArgs(root, assets string) ([]string, error) {
	args := []string{
		"--ServerApp.ip=" + o.ip,
		"--ServerApp.port=" + strconv.Itoa(o.port),
		"--ServerApp.root_dir=" + root,
		"--ServerApp.allow_root=True",
		`--ServerApp.jpserver_extensions={"jupyterlab": True, "jupyter_lsp": True, "jupyter_server_terminals": True}`,
		"--LanguageServerManager.autodetect=False", // the kernel completes code itself
		"--MappingKernelManager.default_kernel_name=gonb",
		// A cell with several figures passes Jupyter's limit, which drops output.
		"--ZMQChannelsWebsocketConnection.limit_rate=False",
		"--LabApp.default_url=/lab/tree/notebooks",
		// These three would use the network.
		"--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
		"--LabApp.news_url=None",
		"--LabApp.extension_manager=readonly",
	}
	if assets != "" {
		paths, err := json.Marshal([]string{assets})
		if err != nil {
			return nil, err
		}
		args = append(args, "--ServerApp.extra_static_paths="+string(paths))
	}
	if o.noBrowser {
		args = append(args, "--no-browser")
	}
	return args, nil
}

// storeDir returns the folder in which sweep stores last.
func storeDir(root string) (string, error) {
	return filepath.Abs(cmp.Or(os.Getenv("ITINERA_STORES"), filepath.Join(root, "stores")))
}
