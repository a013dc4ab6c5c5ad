package matfile_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/itinera/pkg/internal/matfile"
	"example.org/itinera/pkg/internal/userfile"
)

// SciPy writes neither byte order but the machine's, nor doubles as bytes. Both
// files hold a = [1 2].
var bigEndian = []string{
	"\x00\x00\x04\x06\x00\x00\x00\x01\x00\x00\x00\x02\x00\x00\x00\x00\x00\x00\x00\x02a\x00\x00\x01\x00\x02",
	strings.Repeat(" ", 124) + "\x01\x00MI" + "\x00\x00\x00\x0e\x00\x00\x00\x30" +
		"\x00\x00\x00\x06\x00\x00\x00\x08\x00\x00\x00\x06\x00\x00\x00\x00" + // a double
		"\x00\x00\x00\x05\x00\x00\x00\x08\x00\x00\x00\x01\x00\x00\x00\x02" + // 1×2
		"\x00\x01\x00\x01a\x00\x00\x00" + "\x00\x02\x00\x02\x01\x02\x00\x00",
}

func TestBigEndian(t *testing.T) {
	for _, content := range bigEndian {
		got, err := matfile.Parse([]byte(content), 0)
		if err != nil || !matfile.Is([]byte(content)) || len(got) != 1 || got[0].Name != "a" || got[0].Array.Len != 2 {
			t.Fatalf("got %+v, %v", got, err)
		}
		if v, _ := got[0].Array.At(1); v != 2 {
			t.Errorf("a(2) is %v", v)
		}
	}
}

const fixtures = "../../table/testdata"

func TestTheLimitHoldsOnceUnpacked(t *testing.T) {
	content, err := os.ReadFile(filepath.Join(fixtures, "signals7.mat"))
	if err != nil {
		t.Fatal(err)
	}
	// Each variable fits, but not all four.
	if _, err := matfile.Parse(content, 150); !errors.Is(err, userfile.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func FuzzParse(f *testing.F) {
	names, _ := filepath.Glob(filepath.Join(fixtures, "*.mat")) // the pattern is well formed
	for _, name := range names {
		content, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(content)
	}
	for _, content := range bigEndian {
		f.Add([]byte(content))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		variables, _ := matfile.Parse(content, 1<<20)
		for _, v := range variables {
			if (v.Err == nil) != (v.Array.Len > 0) {
				t.Fatalf("got %+v", v)
			}
			for i := range v.Array.Len {
				v.Array.At(i)
			}
		}
	})
}
