package kernel

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
)

func TestAMissingFMAIsNotedOnce(t *testing.T) {
	if os.Getenv("GODEBUG") == "cpu.fma=off" {
		NoteMissingFMA()
		NoteMissingFMA()
		return
	}
	if runtime.GOARCH != "amd64" {
		t.Skip("only amd64 may lack it")
	}
	command := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name())
	command.Env = append(os.Environ(), "GODEBUG=cpu.fma=off")
	if out, err := command.CombinedOutput(); err != nil || strings.Count(string(out), "no fused multiply-add") != 1 {
		t.Errorf("%v: %s", err, out)
	}
}
