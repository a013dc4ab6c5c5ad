package imports

import (
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func thisWorkspace(t testing.TB) Workspace {
	out, err := exec.Command("go", "env", "GOROOT", "GOMOD").Output()
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(string(out), "\n")
	return Workspace{GOROOT: lines[0], Root: filepath.Dir(lines[1])}
}

// imported returns the sorted paths that code imports once it is fixed.
func imported(t *testing.T, w Workspace, code string) string {
	t.Helper()
	fixed, err := Fix("main.go", []byte("package main\n"+code), w)
	if err != nil {
		t.Fatal(err)
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", fixed, 0)
	if err != nil {
		t.Fatalf("%v in:\n%s", err, fixed)
	}
	var paths []string
	for _, spec := range file.Imports {
		paths = append(paths, strings.TrimPrefix(importPath(spec), "example.org/itinera/"))
	}
	slices.Sort(paths)
	return strings.Join(paths, " ")
}

func TestTheRightPackageIsChosen(t *testing.T) {
	w := thisWorkspace(t)
	for code, want := range map[string]string{
		"var _ = network.New; var _ = table.Read; var _ = data.Patterns": "data pkg/network pkg/table",
		"var _ = network.PageRank":                                       "gonum.org/v1/gonum/graph/network",
		"var _ mat.Dense; var _ = floats.Sum; var _ = stat.Mean":         "gonum.org/v1/gonum/floats gonum.org/v1/gonum/mat gonum.org/v1/gonum/stat",
		"var _ = gonbui.DisplayHTML":                                     "github.com/janpfeifer/gonb/gonbui",
		"var _ = rand.Float64":                                           "math/rand/v2",
		"var _ = rand.New(rand.NewSource(1))":                            "math/rand",
		"var _ = rand.Reader":                                            "crypto/rand",
		"var _ = template.New; var _ = json.Marshal":                     "encoding/json text/template",
		"var _ template.HTML":                                            "html/template",
		"var _ = figure.Misspelt":                                        "pkg/figure", // so that the compiler names the symbol
		"var _ = nonesuch.X; var _ = check.First":                        "",
		"func f(table struct{ X int }) int { return table.X }":           "",
		"func f() { table := table.Table{}; _ = table.Values }":          "pkg/table",
		"var _ = series.X; var series struct{ X int }":                   "",
		`import ("math/rand"; "os"; _ "embed"); var _ = rand.Float64`:    "embed math/rand",
		`import r "math/rand/v2"; var _ = r.Float64`:                     "math/rand/v2",
		"var _ = ctx.Done":                                               "pkg/notebook",
		"var ctx = context.TODO(); var _ = ctx.Done":                     "context",
		"func f(ctx int) int { return ctx }":                             "",
		"var _ = struct{ ctx int }{ctx: 1}.ctx":                          "",
	} {
		if got := imported(t, w, code); got != want {
			t.Errorf("%s\nimports %q; want %q", code, got, want)
		}
	}
}

func TestPackagesComeFromTheWorkspace(t *testing.T) {
	w := thisWorkspace(t)
	w.Root = t.TempDir()
	for name, content := range map[string]string{
		"go.mod":              "module mine\ngo 1.21\n",
		"pkg/new/deep/a.go":   "package deep\nfunc F() {}",
		"helpers/a.go":        "package helpers\nfunc F() { syntax error",
		"pkg/odd/a.go":        "package even\nfunc F() {}",
		"strings/picture.png": "",
	} {
		path := filepath.Join(w.Root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	got := imported(t, w, `import "mine/pkg/odd"; var _, _, _, _ = deep.F, helpers.F, even.F, strings.Cut`)
	if want := "mine/helpers mine/pkg/new/deep mine/pkg/odd strings"; got != want {
		t.Errorf("the imports are %q; want %q", got, want)
	}
	if got := w.Find("deep"); got != "mine/pkg/new/deep" {
		t.Errorf("Find gives %q", got)
	}
}

func BenchmarkFix(b *testing.B) {
	w := thisWorkspace(b)
	source := []byte("package main\nfunc main() { flag.Parse(); fmt.Println(math.Pi, figure.Plot{}, mat.NewDense, ctx) }")
	for b.Loop() {
		if _, err := Fix("main.go", source, w); err != nil {
			b.Fatal(err)
		}
	}
}
