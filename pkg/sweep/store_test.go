package sweep

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"example.org/itinera/pkg/internal/rng"
)

func counting(f pointFunc, calls *atomic.Int64) pointFunc {
	return func(ctx context.Context, p Point) ([]float64, error) {
		calls.Add(1)
		return f(ctx, p)
	}
}

func pointsFiles(folder string) []string {
	return must(filepath.Glob(filepath.Join(folder, "*"+pointsSuffix)))
}

func writeFile(t *testing.T, name string, content []byte) {
	t.Helper()
	if err := os.WriteFile(name, content, 0o700); err != nil {
		t.Fatal(err)
	}
}

func TestReuseRecomputesOnlyTheChecks(t *testing.T) {
	s := testSettings(t.TempDir())
	var calls atomic.Int64
	f := inBatches(counting(chaotic, &calls))
	first := must(RunBatch(t.Context(), testGrid, f, s))
	for checks, want := range map[int]int64{0: 3, -1: 0, 10: 10, math.MaxInt: testPoints} {
		before := calls.Load()
		s.Store.Checks = checks
		again := must(RunBatch(t.Context(), testGrid, f, s))
		if calls.Load()-before != want || again.Warnings != nil || again.Reused != testPoints || first.Reused != 0 {
			t.Errorf("Checks %d: %d calls and %d points reused", checks, calls.Load()-before, again.Reused)
		}
		wantSameBits(t, again, unbroken())
	}
	wantSameBits(t, must(Open(t.Context(), first.Folder)), unbroken())
	wantEqual(t, len(pointsFiles(first.Folder)), 1)
}

func TestEachPartOfTheIdentityGivesAnotherStore(t *testing.T) {
	dir := t.TempDir()
	t.Setenv(storesVariable, dir)
	changes := []func(*Settings, Grid){
		func(*Settings, Grid) {},
		func(s *Settings, _ Grid) { s.Store.Name = "Orbit" },
		func(s *Settings, _ Grid) { s.Store.Name = "../../ζ*/$(x)" },
		func(s *Settings, _ Grid) { s.Store.Name = strings.Repeat("long", 100) },
		func(s *Settings, _ Grid) { s.Store.Version++ },
		func(s *Settings, _ Grid) { s.Seed++ },
		func(s *Settings, _ Grid) { s.Replicates++ },
		func(s *Settings, _ Grid) { s.Columns[0] = "y" },
		func(_ *Settings, g Grid) { g[1] = List("start", 0.2, 0.3, math.Nextafter(0.4, 1)) },
	}
	for _, change := range changes {
		s, grid := testSettings(dir), slices.Clone(testGrid)
		s.Store.Dir = ""
		change(&s, grid)
		if r := must(Run(t.Context(), grid, chaotic, s)); r.Reused != 0 || filepath.Dir(r.Folder) != dir {
			t.Errorf("%+v reused %d points in %s", s, r.Reused, r.Folder)
		}
	}
	wantEqual(t, len(must(os.ReadDir(dir))), len(changes))
}

func TestAChangedFunctionIsRefusedAndNothingIsDeleted(t *testing.T) {
	s := testSettings(t.TempDir())
	folder := must(Run(t.Context(), testGrid, chaotic, s)).Folder
	file := pointsFiles(folder)[0]
	before := must(os.ReadFile(file))
	nudged := func(ctx context.Context, p Point) ([]float64, error) {
		values, err := chaotic(ctx, p)
		values[1] = math.Nextafter(values[1], 2)
		return values, err
	}
	_, err := Run(t.Context(), testGrid, nudged, s)
	wantError(t, err, "draw = ", "Store.Version", folder)
	if m, ok := errors.AsType[*MismatchError](err); !ok || m.Recomputed != math.Nextafter(m.Stored, 2) {
		t.Errorf("got %#v", err)
	}
	_, err = Run(t.Context(), testGrid, func(context.Context, Point) ([]float64, error) { panic("broken") }, s)
	wantError(t, err, "failed (panic: broken")
	s.Store.Tolerance = 1e-12
	wantSameBits(t, must(Run(t.Context(), testGrid, nudged, s)), unbroken())
	wantSameBits(t, must(Open(t.Context(), folder)), unbroken())
	if !bytes.Equal(must(os.ReadFile(file)), before) {
		t.Error("the store has changed")
	}
}

func TestTwoRunsThatDisagreeAreCaught(t *testing.T) {
	s := testSettings(t.TempDir())
	folder := must(Run(t.Context(), testGrid, chaotic, s)).Folder
	writeFile(t, filepath.Join(folder, "other-by-"+authorOf(pointsFiles(folder)[0])+pointsSuffix), appendLine(nil, record{row: 9, values: []float64{1, 2}}))
	wantError(t, errorOf(Run(t.Context(), testGrid, chaotic, s)), "computing it again gave 1.")
	if opened := must(Open(t.Context(), folder)); len(opened.Warnings) != 1 {
		t.Errorf("Open warns %q", opened.Warnings)
	}
}

func TestFailuresAreRecordedAndTriedAgain(t *testing.T) {
	s := testSettings(t.TempDir())
	s.AllowFailures, s.Store.Checks = true, -1
	first := must(Run(t.Context(), testGrid, failing, s))
	opened := must(Open(t.Context(), first.Folder))
	if len(opened.Failures) != 2 || opened.Failures[0].Message != "it diverged\n\t\"badly\"" || opened.Missing != 0 {
		t.Errorf("the store has the failures %v", opened.Failures)
	}
	var calls atomic.Int64
	wantSameBits(t, must(Run(t.Context(), testGrid, counting(chaotic, &calls), s)), unbroken())
	if failures := must(Open(t.Context(), first.Folder)).Failures; calls.Load() != 2 || failures != nil {
		t.Errorf("%d calls left the failures %v", calls.Load(), failures)
	}
}

func TestValuesFromAnInterruptedCallAreNotSaved(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := testSettings(t.TempDir())
	s.Workers = 1
	_, err := Run(ctx, testGrid, func(ctx context.Context, p Point) ([]float64, error) {
		if p.row == 40 {
			cancel()
			return []float64{0, 0}, nil
		}
		return chaotic(ctx, p)
	}, s)
	if !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	resumed := must(Run(t.Context(), testGrid, chaotic, s))
	wantEqual(t, resumed.Reused, 40)
	wantSameBits(t, resumed, unbroken())
	if _, err := Open(ctx, resumed.Folder); !errors.Is(err, context.Canceled) {
		t.Errorf("Open with a cancelled context gave %v", err)
	}
}

func TestAnyDamageToThePointsIsMended(t *testing.T) {
	file := pointsFiles(must(Run(t.Context(), testGrid, chaotic, testSettings(t.TempDir()))).Folder)[0]
	whole := must(os.ReadFile(file))
	want, source := unbroken(), rng.New(2)
	for trial := range 30 {
		s := testSettings(t.TempDir())
		folder := must(s.Store.create(want.sheet.layout))
		at, damaged := source.IntN(len(whole)-100), slices.Clone(whole)
		switch trial % 3 {
		case 0:
			damaged = damaged[:at]
		case 1:
			damaged[at] ^= 1 << source.IntN(8)
		case 2:
			damaged = slices.Insert(damaged, at, make([]byte, 1<<16)...)
		}
		writeFile(t, filepath.Join(folder.path, filepath.Base(file)), damaged)
		got := must(Run(t.Context(), testGrid, chaotic, s))
		wantSameBits(t, got, want)
		if cut := trial%3 == 0; cut && got.Reused != bytes.Count(whole[:at+1], []byte("\n")) ||
			!cut && (got.Reused < testPoints-2 || len(got.Warnings) != 1) {
			t.Errorf("trial %d reused %d points and warns %q", trial, got.Reused, got.Warnings)
		}
	}
}

func TestABadManifestIsRefused(t *testing.T) {
	s := testSettings(t.TempDir())
	folder := must(Run(t.Context(), testGrid, chaotic, s)).Folder
	file := filepath.Join(folder, manifestFile)
	for content, want := range map[string]string{
		`{"format":2,"axes":7}`: "use a newer one",
		`{"format":1,"na`:       "damaged",
		`{}`:                    "no format number",
		`{"format":1,"columns":["v"],"replicates":99999999999}`: "the limit is",
	} {
		writeFile(t, file, []byte(content))
		wantError(t, errorOf(Open(t.Context(), folder)), want, file)
		wantError(t, errorOf(Run(t.Context(), testGrid, chaotic, s)), "remove that file")
	}
	writeFile(t, file, []byte(`{"format":1,"columns":["v"],"replicates":1}`))
	wantError(t, errorOf(Run(t.Context(), testGrid, chaotic, s)), "describes another sweep")
	if err := os.Remove(file); err != nil {
		t.Fatal(err)
	}
	wantEqual(t, must(Run(t.Context(), testGrid, chaotic, s)).Reused, testPoints)
}

func TestAStoreThatAnEditorSavedReadsTheSame(t *testing.T) {
	s := testSettings(t.TempDir())
	folder := must(Run(t.Context(), testGrid, chaotic, s)).Folder
	for _, file := range append(pointsFiles(folder), filepath.Join(folder, manifestFile)) {
		text := strings.TrimSpace(string(must(os.ReadFile(file))))
		writeFile(t, file, []byte("\ufeff"+strings.ReplaceAll(text, "\n", " \r\n\r\n")))
	}
	if again := must(Run(t.Context(), testGrid, chaotic, s)); again.Reused != testPoints || again.Warnings != nil {
		t.Errorf("%d points were reused, with the warnings %q", again.Reused, again.Warnings)
	}
}

// The store in testdata was written in format 1 and must never be rewritten. It
// has special values, a failure, a point saved twice and a torn last line.
func TestFormat1StillOpensAndResumes(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/format1")); err != nil {
		t.Fatal(err)
	}
	opened := must(Open(t.Context(), filepath.Join(dir, must(os.ReadDir(dir))[0].Name())))
	nan := math.NaN()
	wantEqual(t, must(opened.Table()).Names, []string{"ζ<*>", "replicate", "inverse", "seed"})
	wantEqual(t, must(opened.Column("inverse", nil)), []float64{math.Inf(1), math.Inf(1), 1e7, nan, -1.0 / 3, nan})
	if opened.Missing != 1 || len(opened.Failures) != 1 || opened.Failures[0].Message != "two\nlines" {
		t.Errorf("%d points are missing, and the failures are %v", opened.Missing, opened.Failures)
	}
	resumed := must(Run(t.Context(), Grid{List("ζ<*>", 0, 1e-7, -3)}, func(_ context.Context, p Point) ([]float64, error) {
		return []float64{1 / p.Value("ζ<*>"), float64(p.Seed >> 11)}, nil
	}, Settings{Columns: []string{"inverse", "seed"}, Replicates: 2, Seed: math.MaxUint64,
		Store: Store{Name: "Format one", Version: 3, Dir: dir, Checks: 4}}))
	wantEqual(t, resumed.Reused, 4)
}

// FuzzStore opens a store with any description and any points.
func FuzzStore(f *testing.F) {
	const fixture = "testdata/format1/format-one-v3-5d079d386bb49e91/"
	f.Add(must(os.ReadFile(fixture+manifestFile)), must(os.ReadFile(fixture+"first.points")))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, description, points []byte) {
		writeFile(t, filepath.Join(dir, manifestFile), description)
		writeFile(t, filepath.Join(dir, "a.points"), points)
		result, err := Open(t.Context(), dir)
		if err != nil {
			wantError(t, err, manifestFile)
		} else if rows := len(must(result.Rows(nil))); result.Reused+result.Missing+len(result.Failures) != rows {
			t.Errorf("%d reused, %d missing and %d failed do not make %d", result.Reused, result.Missing, len(result.Failures), rows)
		}
	})
}

func FuzzLine(f *testing.F) {
	f.Add([]byte("3\t1\t2\t00000000\n"), 0.1, math.Inf(-1), "")
	f.Add([]byte("\t00000000"), math.Copysign(0, -1), 5e-324, "a\tb\n\xff")
	l := unbroken().sheet.layout
	f.Fuzz(func(t *testing.T, line []byte, a, b float64, message string) {
		if rec, sound := parseLine(line, l); sound {
			newSheet(l).put(rec)
		}
		want := record{row: 3, values: []float64{a, b}}
		if message != "" {
			want = record{row: 3, failure: failureText(errors.New(message))}
		}
		written := appendLine(nil, want)
		got, sound := parseLine(written, l)
		if !sound || got.failure != want.failure || !bytes.Equal(appendLine(nil, got), written) || bytes.Count(written, []byte("\n")) != 1 {
			t.Errorf("%+v came back as %+v", want, got)
		}
	})
}
