package sweep

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func captureNotices(t *testing.T) *strings.Builder {
	t.Helper()
	usual, printed := notices, new(strings.Builder)
	notices = printed
	t.Cleanup(func() { notices = usual })
	return printed
}

// shifted is chaotic, but for one row.
func shifted(row int, by float64) pointFunc {
	return func(ctx context.Context, p Point) ([]float64, error) {
		values, err := chaotic(ctx, p)
		if p.row == row {
			values[0] += by
		}
		return values, err
	}
}

func wantMismatch(t *testing.T, err error, row int) {
	t.Helper()
	if m, ok := errors.AsType[*MismatchError](err); !ok || m.Point.row != row {
		t.Errorf("got %v, want a mismatch in row %d", err, row)
	}
}

func TestAnEditOfAnyOnePointIsRefused(t *testing.T) {
	s := testSettings(t.TempDir())
	folder := must(Run(t.Context(), testGrid, shifted(0, 0), s)).Folder
	for row := 0; row < testPoints; row += 17 {
		wantMismatch(t, errorOf(Run(t.Context(), testGrid, shifted(row, 1e-9), s)), row)
	}
	again := must(Run(t.Context(), testGrid, shifted(0, 0), s))
	wantEqual(t, []int{again.Reused, again.Confirmed}, []int{testPoints, 0})
	opened := must(Open(t.Context(), folder))
	wantSameBits(t, opened, unbroken())
	wantEqual(t, len(opened.Warnings), 0)
}

func TestAHarmlessEditIsConfirmedOnce(t *testing.T) {
	s := testSettings(t.TempDir())
	must(Run(t.Context(), testGrid, chaotic, s))
	for _, want := range []int{testPoints, 0} {
		got := must(Run(t.Context(), testGrid, shifted(3, 0), s))
		wantEqual(t, []int{got.Reused, got.Confirmed, len(got.Warnings)}, []int{testPoints, want, 0})
	}
}

// The second function agrees with the first on all that the first has saved.
func TestUndoingAnEditDoesNotBringItsPoints(t *testing.T) {
	s := testSettings(t.TempDir())
	s.Workers = 1
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	interrupted := s
	interrupted.Progress = func(done, _ int) {
		if done == 40 {
			cancel()
		}
	}
	wantError(t, errorOf(Run(ctx, testGrid, chaotic, interrupted)), "canceled")
	wantEqual(t, must(Run(t.Context(), testGrid, shifted(100, 1), s)).Confirmed, 40)
	wantMismatch(t, errorOf(Run(t.Context(), testGrid, chaotic, s)), 100)
}

func TestACapturedResultCountsByItsValues(t *testing.T) {
	dir := t.TempDir()
	for _, reused := range []int{0, testPoints} {
		s := testSettings(dir)
		first := must(Run(t.Context(), testGrid, chaotic, s))
		s.Store.Name = "second"
		second := must(Run(t.Context(), testGrid, func(_ context.Context, p Point) ([]float64, error) {
			return first.sheet.row(p.row), nil
		}, s))
		wantEqual(t, []int{second.Reused, second.Confirmed, len(second.Warnings)}, []int{reused, 0, 0})
	}
}

var packageShift float64

func TestAPackageVariableThatChangesIsCaughtOrWarnedOf(t *testing.T) {
	s, printed := testSettings(t.TempDir()), captureNotices(t)
	f := func(ctx context.Context, p Point) ([]float64, error) { return shifted(7, packageShift)(ctx, p) }
	packageShift = 0
	must(Run(t.Context(), testGrid, f, s))
	packageShift = 1
	wantMismatch(t, errorOf(Run(t.Context(), testGrid, f, s)), 7)
	packageShift = 0
	clear(doubtfulRuns.count) // as in a new program
	if got := must(Run(t.Context(), testGrid, f, s)); len(got.Warnings) != 1 || !strings.Contains(printed.String(), "variable packageShift") {
		t.Errorf("it warns %q, and prints %q", got.Warnings, printed)
	}
}

func TestPointsOfAnUnknownFunctionAreUsedOnlyWithAWarning(t *testing.T) {
	s := testSettings(t.TempDir())
	folder := must(Run(t.Context(), testGrid, chaotic, s)).Folder
	run := func(f pointFunc, checks, wantConfirmed, wantWarnings int) {
		t.Helper()
		printed := captureNotices(t)
		s.Store.Checks = checks
		got := must(Run(t.Context(), testGrid, f, s))
		wantEqual(t, []int{got.Reused, got.Confirmed, len(got.Warnings), strings.Count(printed.String(), "may be stale")},
			[]int{testPoints, wantConfirmed, wantWarnings, wantWarnings})
	}
	run(shifted(1, 1), -1, 0, 1)
	if err := os.Rename(pointsFiles(folder)[0], filepath.Join(folder, "early.points")); err != nil {
		t.Fatal(err)
	}
	run(chaotic, 0, 0, 1)
	run(chaotic, testPoints, testPoints, 0)
	run(chaotic, 0, 0, 0)
}
