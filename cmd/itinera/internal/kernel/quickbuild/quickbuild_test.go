package quickbuild

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// bench is a cell beside a workspace that has one package, which embeds a file.
type bench struct {
	*testing.T
	Cell
	age time.Duration
}

func newBench(t *testing.T) *bench {
	t.Helper()
	t.Setenv("GOWORK", "")
	t.Setenv("CGO_ENABLED", "0")
	t.Setenv("GOFLAGS", "-ldflags=-s -buildvcs=false")
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		t.Fatal(err)
	}
	b := &bench{t, Cell{
		Go: filepath.Join(strings.TrimSpace(string(root)), "bin", "go"), Dir: filepath.Join(t.TempDir(), "a cell"),
		Workspace: filepath.Join(t.TempDir(), "a work space"), Module: "example.org/w",
	}, time.Hour}
	b.write(b.Workspace, "go.mod", "module example.org/w\n\ngo 1.26\n")
	b.write(b.Workspace, "word/word.go", "package word\n\nimport _ \"embed\"\n\n//go:embed text/word.txt\nvar Word string\n")
	b.write(b.Workspace, "word/text/word.txt", "one")
	b.write(b.Dir, "go.mod", "module cell\n\ngo 1.26\n")
	b.write(b.Dir, "go.work", "go 1.26\n\nuse .\nuse \""+b.Workspace+"\"\n")
	return b
}

// write saves a file as if that had been a while ago.
func (b *bench) write(dir, name, content string) {
	b.Helper()
	path := filepath.Join(dir, name)
	b.age -= time.Minute
	if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte(content), 0o600) != nil ||
		os.Chtimes(path, time.Time{}, time.Now().Add(-b.age)) != nil {
		b.Fatalf("cannot write %s", path)
	}
}

// run builds a program as the kernel does, and says what it prints and whether the quick way built it.
func (b *bench) run(imported, body string, idle bool) (printed string, quick bool) {
	b.Helper()
	b.write(b.Dir, "main.go", "package main\n\nimport \""+imported+"\"\n\nfunc main() { "+body+" } // "+time.Now().String()+"\n")
	program := filepath.Join(b.Dir, "program")
	if quick = b.Build(program, idle) == nil; !quick {
		build := exec.Command(b.Go, "build", "-o", program)
		build.Dir = b.Dir
		if out, err := build.CombinedOutput(); err != nil {
			return string(out), false
		}
	}
	out, err := exec.Command(program).CombinedOutput()
	if err != nil {
		b.Fatal(err)
	}
	return string(out), quick
}

func (b *bench) want(what, imported, body, printed string, quick bool) {
	b.Helper()
	if got, gotQuick := b.run(imported, body, false); !strings.Contains(got, printed) || gotQuick != quick {
		b.Errorf("%s: printed %q, quick %v; want %q, %v", what, got, gotQuick, printed, quick)
	}
}

func TestEveryChangeTakesEffect(t *testing.T) {
	b, word := newBench(t), "example.org/w/word"
	b.want("at first", word, "print(word.Word)", "one", false)
	b.want("with the library compiled", word, "print(word.Word, 2)", "one2", true)
	b.want("with a recipe", word, "print(word.Word, 3)", "one3", true)
	b.write(b.Workspace, "word/text/word.txt", "two")
	b.want("after an embedded file has changed", word, "print(word.Word)", "two", false)
	b.want("again", word, "print(word.Word)", "two", true)
	b.write(b.Workspace, "word/more.go", "package word\n\nfunc init() { Word += `!` }\n")
	b.want("after a file was added", word, "print(word.Word)", "two!", false)
	b.want("again", word, "print(word.Word)", "two!", true)
	t.Setenv("GOFLAGS", "-buildvcs=false -tags=other")
	b.write(b.Workspace, "word/other.go", "//go:build other\n\npackage word\n\nfunc init() { Word += `?` }\n")
	b.want("with a tag", word, "print(word.Word)", "two!?", false)
	b.want("again", word, "print(word.Word)", "two!?", true)
	t.Setenv("GOFLAGS", "-buildvcs=false")
	if printed, _ := b.run(word, "print(word.Word)", false); printed != "two!" {
		t.Errorf("without the tag it printed %q", printed)
	}
}

func TestAnEditThatKeepsSizeAndTimeTakesEffect(t *testing.T) {
	b, word := newBench(t), "example.org/w/word"
	b.run(word, "print(word.Word)", false)
	b.want("a recipe", word, "print(word.Word)", "one", true)
	file := filepath.Join(b.Workspace, "word", "text", "word.txt")
	before, err := os.Stat(file)
	if err != nil || os.WriteFile(file, []byte("six"), 0o600) != nil || os.Chtimes(file, time.Time{}, before.ModTime()) != nil {
		t.Fatalf("cannot edit %s", file)
	}
	b.want("after the edit", word, "print(word.Word)", "six", false)
}

func TestTheGoCommandReportsErrors(t *testing.T) {
	b, word := newBench(t), "example.org/w/word"
	b.run(word, "print(word.Word)", false)
	b.want("a recipe", word, "print(word.Word)", "one", true)
	b.want("a wrong name", word, "print(word.Wrod)", "undefined: word.Wrod", false)
	b.want("a package that is only linked", "internal/cpu", "print(cpu.CacheLineSize)", "not allowed", false)
	if printed, quick := b.run(word, "print(word.Word)", true); printed != "" || !quick {
		t.Errorf("an idle cell printed %q, quick %v", printed, quick)
	}
	if printed, _ := b.run(word, "print(word.Wrod)", true); !strings.Contains(printed, "undefined") {
		t.Errorf("an idle cell with an error printed %q", printed)
	}
}

func TestSourceThatIsNotWatchedIsLeftToTheGoCommand(t *testing.T) {
	for what, change := range map[string]func(b *bench){
		"another module":   func(b *bench) { b.Module = "cell"; b.Workspace = b.Dir },
		"another checkout": func(b *bench) { b.Workspace = t.TempDir() },
		"an overlay": func(b *bench) {
			dir := t.TempDir()
			b.write(dir, "overlay.json", "{}")
			t.Setenv("GOFLAGS", "-overlay="+filepath.Join(dir, "overlay.json"))
		},
	} {
		b := newBench(t)
		change(b)
		for range 2 {
			b.want(what, "example.org/w/word", "print(word.Word)", "one", false)
		}
	}
}
