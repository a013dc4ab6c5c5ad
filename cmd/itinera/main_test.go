package main

import (
	"io"
	"strings"
	"testing"

	"example.org/itinera/cmd/itinera/internal/execute"
)

// The tests that need a kernel are in internal/endtoend.

func TestBadArgumentsAreRefusedBeforeSetUp(t *testing.T) {
	t.Chdir(t.TempDir())
	for args, want := range map[string]string{
		"reproduse":                  `Did you mean this?`,
		"reproduce --updat":          `see "itinera reproduce --help"`,
		"reproduce --update --check": "none of the others can be",
		"reproduce --jobs 0":         "--jobs is 0",
		"reproduce":                  "not in a workspace",
		"lab --port 70000":           "--port is 70000",
		"lab --ip=":                  "--ip is empty",
		"lab":                        "not in a workspace",
		"setup":                      "not in a workspace",
		"exec":                       "at least 1 arg",
		"exec jupyter --version":     "not in a workspace",
		"init":                       "takes one folder",
		"init my papers":             "quote a name",
	} {
		cmd := rootCommand()
		cmd.SetArgs(strings.Fields(args))
		cmd.SetOut(io.Discard)
		if err := cmd.ExecuteContext(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("itinera %s gives %v; want %q", args, err, want)
		}
	}
}

func TestStatus(t *testing.T) {
	for width, want := range map[int]string{
		0: "b: done\n",
		30: clearLine + "b: cell 1 of 9" + clearLine + "a: cell 3 of 4, a sweep 25% |" + clearLine + "a: cell 3 of 4, a sweep 50% |" +
			clearLine + "a: cell 3 of 4, a sweep 50%" + clearLine + "b: done\n" + clearLine + "a: cell 3 of 4, a sweep 50%",
	} {
		var out strings.Builder
		s := newStatus(&out)
		s.width = width
		s.update("b", 9, execute.Progress{})
		s.update("a", 4, execute.Progress{Cell: 2, Label: "a\nsweep", Done: 1, Total: 4})
		s.update("a", 4, execute.Progress{Cell: 2, Label: "a\nsweep", Done: 2, Total: 4})
		s.finish("b")
		s.print("b: done")
		if out.String() != want {
			t.Errorf("at width %d the output is %q; want %q", width, &out, want)
		}
	}
}
