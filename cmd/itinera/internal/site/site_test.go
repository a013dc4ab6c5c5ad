package site

import (
	"encoding/json"
	"errors"
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.org/itinera/cmd/itinera/internal/ipynb"
	"example.org/itinera/cmd/itinera/internal/setup"
)

// paper returns a notebook with one claim for each verdict, and text in every field.
func paper(text string, verdicts ...string) ipynb.Notebook {
	var claims, assumptions, picture ipynb.Output
	claims.Metadata.Record.Kind = ipynb.KindClaims
	for _, v := range verdicts {
		claims.Metadata.Record.Claims = append(claims.Metadata.Record.Claims, ipynb.Claim{ID: v, Statement: text, Criterion: text, Measured: text, Verdict: v})
	}
	assumptions.Metadata.Record.Assumptions = []ipynb.Assumption{{Gap: text, Choice: text, Reason: text}}
	picture.Metadata.Record = ipynb.Record{Kind: ipynb.KindFigure, Name: "fig01", Caption: "Figure 1. " + text}
	picture.Data.HTML = "<figure></figure>"
	nb := ipynb.Notebook{Cells: []ipynb.Cell{
		{Type: "markdown", Source: ipynb.Text("# " + text + "\n## " + text + "\n" + text)},
		{Type: "code", Source: ipynb.Text(text), Outputs: []ipynb.Output{claims, assumptions, picture, {Type: "stream", Text: ipynb.Text(text)}}},
	}}
	nb.Metadata.Itinera.Citation, nb.Metadata.Itinera.Summary = text, text
	return nb
}

// publish returns the notices too. Each exported file holds the notebook's summary.
func publish(t *testing.T, dir, key string, nb ipynb.Notebook, exported ...string) (string, error) {
	t.Helper()
	s, err := Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	draft, err := s.NewDraft(key)
	if err != nil {
		t.Fatal(err)
	}
	defer draft.Discard()
	for _, name := range exported {
		write(t, draft.Files(), name, nb.Metadata.Itinera.Summary)
	}
	_, notices, err := draft.Publish(t.Context(), nb, []byte("{}"), setup.Tools{Versions: []setup.Version{{Name: "Go", Version: "go1"}}})
	return strings.Join(notices, "\n"), err
}

func mustPublish(t *testing.T, dir, key string, nb ipynb.Notebook, exported ...string) string {
	t.Helper()
	notices, err := publish(t, dir, key, nb, exported...)
	if err != nil {
		t.Fatal(err)
	}
	return notices
}

func write(t *testing.T, dir, name, content string) {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, dir, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestRunsAddToASiteAndReplaceTheirOwnPart(t *testing.T) {
	dir := t.TempDir()
	notices := mustPublish(t, dir, "b", paper("old", "partly"), "old.csv") +
		mustPublish(t, dir, "a", paper("other", "reproduced")) +
		mustPublish(t, dir, "b", paper("new $x$", "not-reproduced"), "new.csv")
	if notices != "" {
		t.Errorf("replacing its own files gives %q", notices)
	}
	if _, err := publish(t, dir, "b", paper("bad", "partly", "partly")); err == nil || !strings.Contains(err.Error(), "cell 2: two claims") {
		t.Errorf("a repeated ID gives %v", err)
	}
	var claims []map[string]string
	if err := json.Unmarshal([]byte(read(t, dir, "claims.json")), &claims); err != nil {
		t.Fatal(err)
	}
	want := []map[string]string{
		{"paper": "a", "id": "reproduced", "statement": "other", "criterion": "other", "measured": "other", "verdict": "reproduced", "exhibits": "fig01"},
		{"paper": "b", "id": "not-reproduced", "statement": "new $x$", "criterion": "new $x$", "measured": "new $x$", "verdict": "not-reproduced", "exhibits": "fig01"},
	}
	if diff := cmp.Diff(want, claims); diff != "" {
		t.Error(diff)
	}
	if files, _ := filepath.Glob(filepath.Join(dir, "*", "*.csv")); !cmp.Equal(files, []string{filepath.Join(dir, "b", "new.csv")}) {
		t.Errorf("the exported files are %q", files)
	}
	if page := read(t, dir, "b.html"); !strings.Contains(page, "<title>new x</title>") || !strings.Contains(page, `integrity="sha384-`) || strings.Contains(page, "itineraAssets") {
		t.Errorf("the page is not the new one, loading its scripts from a CDN:\n%s", page)
	}
}

func TestOpenRefusesAnotherFolder(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "index.html"), []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), "new or empty folder") {
		t.Errorf("the error is %v", err)
	}
}

func TestCheckKey(t *testing.T) {
	for key, ok := range map[string]bool{"own-map": true, "Zoë's idea #2": true, "Index": false, "assets": false, "a.html": false, "..": false, "": false} {
		if err := CheckKey(key); (err == nil) != ok {
			t.Errorf("CheckKey(%q) = %v", key, err)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const text, key = `=</script><u id="injected">'`, `a "#1?<u id=injected>`
	dir := t.TempDir()
	if _, err := publish(t, dir, key, paper(text, "partly")); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"index.html", key + ".html"} {
		page := read(t, dir, name)
		if strings.Contains(page, "<u ") || strings.Count(page, "</script>") != strings.Count(page, "<script") {
			t.Errorf("%s holds the text as markup", name)
		}
		if !strings.Contains(html.UnescapeString(page), ">"+text+"</td>") || !strings.Contains(page, `"./a%20%22%231%3F%3Cu%20id=injected%3E/fig01.png"`) {
			t.Errorf("%s lacks the text, or a link to the figure:\n%s", name, page)
		}
	}
}
