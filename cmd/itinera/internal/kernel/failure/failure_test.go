package failure

import (
	"strings"
	"testing"
)

// notebook has a variable that reads a file in cell 1, and fails in cell 2.
func notebook(own ...Declaration) Notebook {
	return Notebook{
		Cell:         2,
		Sources:      map[int][]string{1: {"var mine = load()", "func load() int { … }"}, 2: {"var other = f()", "%%", "\tg()"}},
		Declarations: append(own, Declaration{"mine", 1, 1, 1, true}, Declaration{"load", 1, 2, 2, false}),
	}
}

func TestExplanations(t *testing.T) {
	other := Declaration{"other", 2, 1, 1, true}
	const failed = "exit status 1"
	for _, c := range []struct{ name, text, has, lacks string }{
		{"body", notebook().ExplainExit(Exit{Status: failed, Stderr: "error: no\n\tcell [2], line 3\n", Started: true}), "at line 3:\n    g()", "%rm"},
		{"silent exit", notebook().ExplainExit(Exit{Status: failed, Started: true}), failed, "%rm"},
		{"own variable", notebook(other).ExplainExit(Exit{Status: failed, Stderr: "cell [2], line 1"}), "none of its declarations are kept", "%rm"},
		{"earlier variable", notebook(other).ExplainExit(Exit{Status: failed, Stderr: "cell [1], line 1"}), "%rm mine", "%rm other"},
		{"function of an earlier variable", notebook().ExplainExit(Exit{Status: failed, Stderr: "cell [1], line 2"}), "%rm mine", "%rm load"},
		{"interrupt", notebook().ExplainExit(Exit{Status: "signal: killed", Started: true, Interrupted: true}), "interrupted", "memory"},
		{"kill", notebook().ExplainExit(Exit{Status: "signal: killed", Started: true}), "memory", "interrupted"},
		{"own typo", notebook().ExplainBuild([]Problem{{Text: "# gonb_1"}, {2, 3, "undefined: g"}}), "line 3: undefined: g\n    g()", "gonb_1"},
		{"earlier declaration", notebook().ExplainBuild([]Problem{{1, 2, "too many arguments"}}), "%rm load", "%rm mine"},
		{"library", notebook().ExplainBuild([]Problem{{Text: "pkg/dyn/map.go:3:1: syntax error"}}), "pkg/dyn/map.go:3:1", "line 0"},
	} {
		if !strings.Contains(c.text, c.has) || strings.Contains(c.text, c.lacks) {
			t.Errorf("%s: want %q and not %q in:\n%s", c.name, c.has, c.lacks, c.text)
		}
	}
}

func TestNamePlaces(t *testing.T) {
	const trace = "main.main()\n\t \x1b[7m[[ Cell [12] Line 3 ]]\x1b[0m /a b/gonb_x/main.go:28 +0x2f\n\t/lib/domain.go:5\n"
	if got, want := NamePlaces(trace), "main.main()\n\tcell [12], line 3\n\t/lib/domain.go:5\n"; got != want {
		t.Errorf("got %q; want %q", got, want)
	}
}

func TestCheckOneBody(t *testing.T) {
	for code, refused := range map[string]bool{"": false, "%%": false, "%%\nf(`\n%%d`)": false, "%%\nf()\n%% -x": true, "%main\n%%": true} {
		if err := CheckOneBody(strings.Split(code, "\n")); (err != nil) != refused {
			t.Errorf("%q gives %v", code, err)
		}
	}
}
