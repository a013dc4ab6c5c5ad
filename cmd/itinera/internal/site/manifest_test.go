package site

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// wasSetAside checks that a file is under replacedDir, with its content.
func wasSetAside(t *testing.T, dir, name, content string) {
	t.Helper()
	copies, _ := filepath.Glob(filepath.Join(dir, replacedDir, "*", name))
	if len(copies) != 1 || read(t, copies[0], "") != content {
		t.Errorf("the copies of %s are %q", name, copies)
	}
}

func isGone(t *testing.T, dir string, names ...string) {
	t.Helper()
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			t.Errorf("%s is still there", name)
		}
	}
}

func TestAUsersFilesStayWhereTheyAre(t *testing.T) {
	dir := t.TempDir()
	mustPublish(t, dir, "ok", paper("old", "partly"), "fig01.svg", "fig02.svg")
	own := map[string]string{
		"ok/fig01-annotated.svg": "mine", "ok/notes/a.txt": "mine", "ok2/thesis.tex": "mine", ".draft-notes/a": "mine",
		"talk/entry.json": "mine", "copy of ok/entry.json": read(t, dir, "ok/entry.json"),
	}
	for name, content := range own {
		write(t, dir, name, content)
	}
	notices := mustPublish(t, dir, "ok", paper("new", "partly"), "fig01.svg") + mustPublish(t, dir, "ok2", paper("new"))
	for name, content := range own {
		if read(t, dir, name) != content {
			t.Errorf("%s changed", name)
		}
	}
	isGone(t, dir, "ok/fig02.svg", replacedDir)
	if claims := read(t, dir, "claims.json"); notices != "" || read(t, dir, "ok/fig01.svg") != "new" || strings.Count(claims, `"paper"`) != 1 {
		t.Errorf("the notices are %q, and the claims %s", notices, claims)
	}
}

func TestWhatIsInTheWayIsSetAsideWithANotice(t *testing.T) {
	for name, key := range map[string]string{
		"ok/fig01.svg": "ok", "ok/fig02.svg": "ok", "ok/fig03.svg": "ok", "ok/fig03.svg/a": "ok",
		"ok.html": "ok", "index.html": "ok", "claims.json": "ok", "ok2": "ok2", "ok2.html": "ok2", "ok2/entry.json": "ok2",
	} {
		dir := t.TempDir()
		mustPublish(t, dir, "ok", paper("old"), "fig01.svg", "fig02.svg")
		write(t, dir, name, "mine")
		if notices := mustPublish(t, dir, key, paper("new"), "fig01.svg", "fig03.svg"); !strings.Contains(notices, strings.TrimSuffix(name, "/a")) {
			t.Errorf("with a file of the user's at %s, the notices are %q", name, notices)
		}
		wasSetAside(t, dir, name, "mine")
		if read(t, dir, key+"/fig03.svg") != "new" {
			t.Errorf("%s kept the new figure out", name)
		}
	}
}

func TestSiteWithoutAManifestLosesNothing(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		markerFile: "", "index.html": "old", "ok.html": "old", "ok/fig01.svg": "edited", "ok/fig02.csv": "old", "ok/thesis.tex": "mine",
		"ok/entry.json": `{"key": "ok", "figures": [{"name": "fig01"}, {"name": "fig02"}]}`,
		"other/entry.json": `{"key": "other", "title": "Other", "citation": "A. Author", "claims": [
			{"id": "a", "statement": "It is so", "criterion": "c", "measured": "m", "verdict": "partly", "cell": 3}]}`,
		".draft-1/new/fig01.png": "", ".draft-2/old/thesis.tex": "mine",
	} {
		write(t, dir, name, content)
	}
	if notices := mustPublish(t, dir, "ok", paper("new"), "fig01.svg"); !strings.Contains(notices, replacedDir) {
		t.Errorf("the notices are %q", notices)
	}
	wasSetAside(t, dir, "ok/fig01.svg", "edited")
	wasSetAside(t, dir, "ok/fig02.csv", "old")
	isGone(t, dir, "ok/fig02.csv", ".draft-1")
	if read(t, dir, "ok/thesis.tex")+read(t, dir, ".draft-2/old/thesis.tex") != "minemine" {
		t.Error("a file of the user's changed")
	}
	if !strings.Contains(read(t, dir, "index.html"), `href="./other.html#claim-a">It is so`) {
		t.Error("the index lacks the earlier notebook's claim")
	}
}

func TestManifestOfALaterFormatIsRefused(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, markerFile, "")
	write(t, dir, manifestFile, `{"format": 2, "files": []}`)
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), "later version") {
		t.Errorf("the error is %v", err)
	}
}
