package guard

import (
	"errors"
	"io"
	"regexp"
	"strings"
	"testing"
)

func TestFailLeavesOnlyACall(t *testing.T) {
	Fail(io.EOF) // there is no Call to leave
	var descend func(depth int)
	descend = func(depth int) {
		if depth == 0 {
			Fail(io.EOF)
			t.Fatal("Fail returned")
		}
		descend(depth - 1)
	}
	if err := Call(func() error { descend(1000); return nil }); !errors.Is(err, io.EOF) {
		t.Errorf("got %v", err)
	}
}

func TestAPanicNamesItsLine(t *testing.T) {
	var empty map[int]int
	err := Call(func() error { empty[0] = 1; return nil })
	if !regexp.MustCompile(`^panic: assignment to entry in nil map\n\tguard_test.go:\d+$`).MatchString(err.Error()) {
		t.Errorf("got %q", err)
	}
}

func FuzzPrintable(f *testing.F) {
	f.Add("error: sweep: panic: oh (main.go:28); a main.go:3:4: b\n\t/tmp/a b/main_test.go:7")
	fatal := regexp.MustCompile(`:.*main(_test)?\.go:\d`)
	f.Fuzz(func(t *testing.T, text string) {
		got := Printable(text)
		if fatal.MatchString(got) || strings.ReplaceAll(got, "\n\t", "") != strings.ReplaceAll(text, "\n\t", "") {
			t.Errorf("%q became %q", text, got)
		}
	})
}
