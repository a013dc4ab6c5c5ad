package pattern_test

import (
	"context"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/itinera/pkg/pattern"
)

var (
	letter     = picture("####.", "#....", "###..", "#....", "#....", ".....")
	letterGrid = pattern.PictureSettings{Rows: 6, Cols: 5}
)

// The files come from testdata/make_fixtures.py.
func TestEveryKindOfPictureGivesTheLetter(t *testing.T) {
	got := must(pattern.ReadPictures(t.Context(), "testdata/letters", letterGrid))
	if len(got.Set) != 21 {
		t.Fatalf("got %q", got.Names)
	}
	for k, p := range got.Set {
		if p.String() != letter.String() {
			t.Errorf("%s, cut at %v:\n%s", got.Names[k], got.Thresholds[k], p)
		}
	}
}

func TestReadFileKeepsColoursAndTurnsUpright(t *testing.T) {
	want := must(pattern.ReadFile("testdata/letters/plain.pbm"))[0]
	for _, name := range must(filepath.Glob("testdata/letters/*")) {
		got, err := pattern.ReadFile(name)
		if isFaint := strings.Contains(name, "pencil") || strings.Contains(name, "12-bit"); isFaint {
			if err == nil || !strings.Contains(err.Error(), "ReadPictures") {
				t.Errorf("%s: got %v", name, err)
			}
		} else if err != nil || got[0].String() != want.String() {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestFurtherFramesAreNotLostInSilence(t *testing.T) {
	for _, name := range []string{"testdata/animated.gif", "testdata/animated.png", "testdata/pages.tif"} {
		got, err := pattern.ReadPictures(t.Context(), name, letterGrid)
		if err != nil || got.Set[0].String() != letter.String() || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "first frame") {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
		if _, err := pattern.ReadFile(name); err == nil {
			t.Errorf("%s: ReadFile gave no error", name)
		}
	}
}

// saveGrey writes a PNG whose darkness, from 0 to 1, is a function of x and y.
func saveGrey(t *testing.T, name string, width, height int, darkness func(x, y int) float64) string {
	t.Helper()
	drawn := image.NewGray(image.Rect(0, 0, width, height))
	for i := range drawn.Pix {
		drawn.SetGray(i%width, i/width, color.Gray{uint8(math.Round(255 * (1 - darkness(i%width, i/width))))})
	}
	f := must(os.Create(name))
	if err := errors.Join(png.Encode(f, drawn), f.Close()); err != nil {
		t.Fatal(err)
	}
	return name
}

func TestPictureSettings(t *testing.T) {
	ramp := saveGrey(t, filepath.Join(t.TempDir(), "ramp.png"), 200, 100, func(x, _ int) float64 { return float64(x) / 199 })
	for want, settings := range map[string]pattern.PictureSettings{
		".....#####":   {Rows: 1, Cols: 10},
		"#####.....":   {Rows: 1, Cols: 10, Invert: true},
		"........##":   {Rows: 1, Cols: 10, Threshold: 0.8},
		".......###":   {Rows: 1, Cols: 10, On: 3},
		".#\n.#":       {Rows: 2, Cols: 2, Threshold: 0.3},
		"##\n##":       {Rows: 2, Cols: 2, Threshold: 0.3, Crop: true},
		"#\n#\n.\n.":   {Rows: 4, Cols: 1, On: 2},
		"....\n....\n": {Rows: 2, Cols: 4, Threshold: 0.9},
	} {
		got, err := pattern.ReadPictures(t.Context(), ramp, settings)
		doubtful := !strings.Contains(want, ".") || !strings.Contains(want, "#") || settings.On == 2
		if err != nil || got.Set[0].String() != strings.TrimSpace(want) || (got.Warnings != nil) != doubtful {
			t.Errorf("%+v: got %v, %v", settings, got, err)
		}
	}
	for want, settings := range map[string]pattern.PictureSettings{
		"Rows": {}, "limit": {Rows: 4096, Cols: 4096}, "Threshold is 128": {Rows: 1, Cols: 1, Threshold: 128},
		"Threshold is NaN": {Rows: 1, Cols: 1, Threshold: math.NaN()}, "On is 2": {Rows: 1, Cols: 1, On: 2}, "choose one": {Rows: 1, Cols: 1, On: 1, Threshold: 0.5},
	} {
		if _, err := pattern.ReadPictures(t.Context(), ramp, settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v", settings, err)
		}
	}
}

// The shadow is far darker than the mean of a cell that the pen crosses.
func TestThinStrokesSurviveAShadow(t *testing.T) {
	name := saveGrey(t, filepath.Join(t.TempDir(), "cross.png"), 300, 300, func(x, y int) float64 {
		if x/3 == 49 || y/3 == 49 {
			return 0.9
		}
		return 0.1 + 0.4*float64(x*x+y*y)/180_000
	})
	got := must(pattern.ReadPictures(t.Context(), name, pattern.PictureSettings{Rows: 5, Cols: 5}))
	if want := picture("..#..", "..#..", "#####", "..#..", "..#.."); got.Set[0].String() != want.String() {
		t.Errorf("got\n%s", got.Set[0])
	}
}

func TestFoldersAndGlobs(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run [1]")
	must(0, os.MkdirAll(filepath.Join(dir, "old.png"), 0o700))
	for k, name := range []string{"a10.png", "A2.png", "b.png", ".b.png", "notes.md"} {
		saveGrey(t, filepath.Join(dir, name), 2, 1, func(x, _ int) float64 { return float64((x + k) % 2) })
	}
	grid := pattern.PictureSettings{Rows: 2, Cols: 4}
	got := must(pattern.ReadPictures(t.Context(), dir, grid))
	if !slices.Equal(got.Names, []string{"A2", "a10", "b"}) || got.Set[0].String() != "##..\n##.." ||
		!slices.Equal(got.Warnings, []string{"what is not named as a picture is skipped: notes.md, old.png", "b.png: it gives the same pattern as a10.png"}) {
		t.Errorf("got %v", got)
	}
	t.Chdir(dir)
	if got := must(pattern.ReadPictures(t.Context(), "[aA]*.png", grid)); len(got.Set) != 2 {
		t.Errorf("got %v", got)
	}
	if _, err := pattern.ReadPictures(t.Context(), "*.jpg", grid); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), dir) {
		t.Errorf("a glob with no match: got %v", err)
	}
	if _, err := pattern.ReadPictures(t.Context(), "old.png", grid); err == nil || !strings.Contains(err.Error(), "it has nothing") {
		t.Errorf("an empty folder: got %v", err)
	}
	if _, err := pattern.ReadFile(dir); err == nil || !strings.Contains(err.Error(), "ReadPictures") {
		t.Errorf("ReadFile of a folder: got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := pattern.ReadPictures(ctx, dir, grid); !errors.Is(err, context.Canceled) {
		t.Errorf("once cancelled: got %v", err)
	}
}
