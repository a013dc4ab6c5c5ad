package table_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/itinera/pkg/table"
)

func fixture(t testing.TB, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// The files come from testdata/make_tables.py.
func TestFilesOfOtherPrograms(t *testing.T) {
	const (
		matrix  = ": 1.5 -2, 0.25 3000, 0.1 7"
		signals = "t|x: 0 0.5, 1 NaN, 2 -4"
		frame   = "x: 0.5, NaN, -4; day=2024-02-28|2024-02-29|2024-03-01; who=a|b, c|#3"
		lab     = "% on|gain (raw)|ok: 0.125 1234.5678 1, NaN 2.5 0, 1.234 NaN 1; time=10:30:00|2024-01-02 03:04:05|30:00:00"
	)
	for _, c := range []struct {
		name          string
		settings      table.Settings
		want, warning string
	}{
		{name: "matrix4.mat", want: matrix},
		{name: "matrix5.mat", want: matrix},
		{name: "matrix7.mat", want: matrix},
		{name: "matrix.npz", want: matrix},
		{name: "signals4.mat", want: signals, warning: `"rate" (one number), "who" (text)`},
		{name: "signals5.mat", want: signals, warning: `"rate" (one number), "who" (text)`},
		{name: "signals7.mat", want: signals, warning: `"rate" (one number), "who" (text)`},
		{name: "signals.npz", want: signals, warning: `"rate" (one number), "who" (the array has dtype`},
		{"signals.npz", table.Settings{Variable: "rate"}, "rate: 50", ""},
		{"several.npz", table.Settings{Variable: "orbit"}, matrix, ""},
		{"several.mat", table.Settings{Variable: "orbit"}, matrix, ""},
		{"several.mat", table.Settings{Variable: "run"}, "run.t|run.inner.on: 0 1, 1 0, 2 1", ""},
		{"several.mat", table.Settings{Variable: "run.t"}, "run.t: 0, 1, 2", ""},
		{name: "frame.csv.gz", want: frame, warning: "line 3 is empty"},
		{name: "frame.csv.zip", want: frame, warning: "line 3 is empty"},
		{name: "frame.xlsx", want: frame, warning: "line 3 is empty"},
		{name: "lab.xlsx", want: lab, warning: `the sheet "測定" is read; Settings.Sheet chooses one of ["Notes" "Old" "Series"]`},
		{"lab.xlsx", table.Settings{Sheet: "測定"}, lab, "line 9 is skipped as a footer"},
		{"lab.xlsx", table.Settings{Sheet: "old"}, ": 9 9", ""},
		{"lab.xlsx", table.Settings{Sheet: "Series"}, "x: 1, NaN, 3, NaN", "without their results, the first in line 5"},
	} {
		got, err := table.ReadFileWith(filepath.Join("testdata", c.name), c.settings)
		checkTable(t, c.name, got, err, c.want, c.warning)

		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		if _, err := w.Write(fixture(t, c.name)); err != nil || w.Close() != nil {
			t.Fatal(err)
		}
		if !strings.HasSuffix(c.name, ".gz") {
			got, err = table.ReadWith(&packed, c.settings)
			checkTable(t, c.name+".gz", got, err, c.want, c.warning)
		}
	}
}

func TestAChoiceIsAskedForOrRefused(t *testing.T) {
	for _, c := range []struct {
		name     string
		settings table.Settings
		want     string
	}{
		{name: "several.npz", want: `Settings.Variable: "orbit" (3×2), "t" (3 long)`},
		{name: "several.mat", want: "Settings.Variable"},
		{"several.mat", table.Settings{Variable: "Orbit"}, `no variable "Orbit"; the file has "orbit" (3×2)`},
		{"several.mat", table.Settings{Variable: "z"}, "complex"},
		{"several.mat", table.Settings{Variable: "cells"}, "cell2mat"},
		{"several.mat", table.Settings{Variable: "thin"}, "sparse"},
		{"several.mat", table.Settings{Variable: "none"}, "empty"},
		{"several.mat", table.Settings{Variable: "cube"}, "3 dimensions"},
		{"several.mat", table.Settings{Variable: "ticks"}, "more digits"},
		{"several.mat", table.Settings{Sheet: "a"}, "only an .xlsx"},
		{"lab.xlsx", table.Settings{Sheet: "a"}, `no sheet "a"`},
		{"lab.xlsx", table.Settings{Sheet: "Notes"}, `sheet "Notes": no row of numbers`},
		{"lab.xlsx", table.Settings{Variable: "a"}, "only .mat and .npz"},
	} {
		if _, err := table.ReadFileWith(filepath.Join("testdata", c.name), c.settings); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s, %+v: got %v, want %q", c.name, c.settings, err, c.want)
		}
	}
	if _, err := read("MATLAB 7.3 MAT-file, Platform: GLNXA64"); err == nil || !strings.Contains(err.Error(), "'-v7'") {
		t.Errorf("version 7.3: got %v", err)
	}
}

var binaryFixtures = []string{"matrix4.mat", "matrix5.mat", "matrix7.mat", "matrix.npz", "frame.csv.gz", "frame.csv.zip", "frame.xlsx"}

func TestAFileCutShortIsRefused(t *testing.T) {
	for _, name := range binaryFixtures {
		content := fixture(t, name)
		for n := 4; n < len(content); n += 1 + len(content)/200 {
			if got, err := table.Read(bytes.NewReader(content[:n])); err == nil {
				t.Fatalf("%d bytes of %s read as %s", n, name, show(got))
			}
		}
	}
}

func TestAnArchiveIsHeldToTheLimitOnceUnpacked(t *testing.T) {
	var content bytes.Buffer
	w := zip.NewWriter(&content)
	for _, name := range []string{"a.npy", "b.npy"} {
		if _, err := w.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, UncompressedSize64: 600 << 20}); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := table.Read(&content); err == nil || !strings.Contains(err.Error(), "once unpacked, the file is past the limit") {
		t.Errorf("got %v", err)
	}
}
