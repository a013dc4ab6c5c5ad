package workspace

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
)

var source = fstest.MapFS{
	"go.mod":                      {Data: []byte("module m")},
	"pkg/notebook/notebook.go":    {Data: []byte("package notebook")},
	"notebooks/a.ipynb":           {Data: []byte("{}")},
	"notebooks/my idea.ipynb":     {Data: []byte("{}")},
	"notebooks/.hidden.ipynb":     {Data: []byte("{}")},
	"notebooks/tutorials/t.ipynb": {Data: []byte("{}")},
	"mine/a.ipynb":                {Data: []byte("{}")},
	"mine/b.ipynb":                {Data: []byte("{}")},
}

func newWorkspace(t *testing.T) string {
	t.Helper()
	dir, err := resolve(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	root := filepath.Join(dir, "a workspace")
	if err := Write(root, source); err != nil {
		t.Fatal(err)
	}
	return root
}

func TestFind(t *testing.T) {
	root := newWorkspace(t)
	t.Chdir(filepath.Join(root, "notebooks"))
	if got, err := Find(); got != root || err != nil {
		t.Errorf("Find() = %q, %v; want %q", got, err, root)
	}
	t.Chdir(filepath.Dir(root))
	if _, err := Find(); err == nil || !strings.Contains(err.Error(), "itinera init") {
		t.Errorf("outside a workspace, the error is %v", err)
	}
}

func TestNotebooks(t *testing.T) {
	root := newWorkspace(t)
	t.Chdir(root)
	if err := os.WriteFile("../outside.ipynb", nil, 0o666); err != nil {
		t.Fatal(err)
	}
	a := Notebook{"a", filepath.Join(root, "notebooks/a.ipynb")}
	idea := Notebook{"my idea", filepath.Join(root, "notebooks/my idea.ipynb")}
	tutorial := Notebook{"t", filepath.Join(root, "notebooks/tutorials/t.ipynb")}
	for _, c := range []struct {
		names []string
		want  []Notebook
		err   string
	}{
		{nil, []Notebook{a, idea, tutorial}, ""},
		{[]string{"t", "notebooks/t.ipynb", "notebooks/tutorials/t.ipynb"}, []Notebook{tutorial}, ""},
		{[]string{"my idea", "a"}, []Notebook{idea, a}, ""},
		{[]string{"a", "a.ipynb", "notebooks/a.ipynb"}, []Notebook{a}, ""},
		{[]string{"mine/b.ipynb"}, []Notebook{{"b", filepath.Join(root, "mine/b.ipynb")}}, ""},
		{[]string{"b"}, nil, "one of: a, my idea"},
		{[]string{""}, nil, "one of: a, my idea"},
		{[]string{"mine/c.ipynb"}, nil, "no such file"},
		{[]string{"a", "mine/a.ipynb"}, nil, "share a page"},
		{[]string{"../outside.ipynb"}, nil, "outside the workspace"},
	} {
		got, err := Notebooks(root, c.names)
		if !cmp.Equal(got, c.want) || (err == nil) != (c.err == "") || err != nil && !strings.Contains(err.Error(), c.err) {
			t.Errorf("Notebooks(%q) = %v, %v; want %v, %q", c.names, got, err, c.want, c.err)
		}
	}
}

func TestWriteCompletesAWorkspace(t *testing.T) {
	root := newWorkspace(t)
	if err := os.Remove(filepath.Join(root, "go.mod")); err != nil {
		t.Fatal(err)
	}
	if err := Write(root, source); err != nil {
		t.Fatal(err)
	}
	for name, file := range source {
		if got, err := fs.ReadFile(os.DirFS(root), name); err != nil || !cmp.Equal(got, file.Data) {
			t.Errorf("%s holds %q, %v", name, got, err)
		}
	}
}

func TestWriteOverwritesNothing(t *testing.T) {
	own := func(path string) error { return os.WriteFile(path, []byte("mine"), 0o666) }
	dangling := func(path string) error { return os.Symlink("nowhere", path) }
	folder := func(path string) error { return os.Mkdir(path, 0o777) }
	for _, c := range []struct {
		name  string
		place func(string) error
	}{{"go.mod", own}, {"pkg", own}, {"go.mod", dangling}, {"pkg", dangling}, {"go.mod", folder}} {
		dir := t.TempDir()
		path := filepath.Join(dir, c.name)
		if err := c.place(path); err != nil {
			t.Fatal(err)
		}
		before, _ := os.ReadFile(path)
		if err := Write(dir, source); err == nil || !strings.Contains(err.Error(), "its own "+c.name) {
			t.Errorf("with %s in the way, the error is %v", c.name, err)
		}
		after, _ := os.ReadFile(path)
		if entries, _ := os.ReadDir(dir); len(entries) != 1 || !cmp.Equal(before, after) {
			t.Errorf("with %s in the way, the folder has %v, and it holds %q", c.name, entries, after)
		}
	}
}
