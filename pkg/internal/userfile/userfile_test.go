package userfile_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"example.org/itinera/pkg/internal/userfile"
)

func asText(content []byte) (string, error) { return string(content), nil }

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestAnEndlessStreamIsRefusedInBoundedMemory(t *testing.T) {
	const limit = 32 << 20
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := userfile.ReadAll(endless{}, 0, limit)
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, userfile.ErrTooLarge) || taken > limit+1<<20 {
		t.Errorf("got %v after taking %d bytes", err, taken)
	}
}

func TestReadAllKeepsEveryByte(t *testing.T) {
	want := strings.Repeat("0123456", 3000)
	for _, size := range []int{0, 5000, len(want)} {
		got, err := userfile.ReadAll(iotest.DataErrReader(iotest.HalfReader(strings.NewReader(want))), int64(size), int64(len(want)))
		if err != nil || string(got) != want {
			t.Errorf("expecting %d bytes: got %d, %v", size, len(got), err)
		}
	}
}

func TestGzipThatDeclaresTooMuch(t *testing.T) {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.NoCompression) // the level is valid
	if _, err := io.CopyN(w, endless{}, 2<<20); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	copy(packed.Bytes()[packed.Len()-4:], "\x01\x00\x00\x40")
	if _, err := userfile.Parse("table", &packed, asText); !errors.Is(err, userfile.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestAMissingFileGetsTheFolderAndACure(t *testing.T) {
	root := t.TempDir()
	for _, name := range []string{"data/targeting.txt", "notebooks/tutorials/orbit.csv.gz"} {
		name = filepath.Join(root, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, nil, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	here := filepath.Join(root, "notebooks", "tutorials")
	t.Chdir(here)
	for name, want := range map[string]string{
		"data/targeting.txt":    `"../../data/targeting.txt"`,
		"../data/targeting.txt": `"../../data/targeting.txt"`,
		"targeting.txt":         `"../../data/targeting.txt"`,
		`data\targeting.txt`:    `"../../data/targeting.txt"`,
		"Data/targetting.txt":   `"../../data/targeting.txt"`,
		"orbit.csv":             `"orbit.csv.gz"`,
		"Orbit.CSV.gz":          `"orbit.csv.gz"`,
		"other.csv":             "which for a notebook is its own",
	} {
		_, err := userfile.ParseFile("table", name, asText)
		if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "in "+here) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, text := range []string{"1.5", "-1,5D-3", "2.5×10⁻¹", "0.1-100", "-1.#IND", "１", "1e999", "+inf"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := userfile.Number(text)
		want, goErr := strconv.ParseFloat(text, 64)
		if goErr == nil && !strings.ContainsAny(text, "xX_") && (err != nil || got != want && !math.IsNaN(want)) {
			t.Fatalf("%q: got %v, %v; strconv gives %v", text, got, err, want)
		}
	})
}

func FuzzText(f *testing.F) {
	for _, text := range []string{"a\r\r\nb", "\xff\xfea\x00", "\x8e\x9e\x8a\xd4", "\xbb\xfe\xb4\xd6", "\xb5m"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if text, _, err := userfile.Text(content, "text"); err == nil && (!utf8.ValidString(text) || strings.Contains(text, "\x00")) {
			t.Fatalf("got %q", text)
		}
	})
}
