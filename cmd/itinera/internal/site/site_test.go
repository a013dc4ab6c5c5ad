package site

import (
	"encoding/json"
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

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

func publish(t *testing.T, dir, key string, nb ipynb.Notebook, exported ...string) error {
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
		if err := os.WriteFile(filepath.Join(draft.Files(), name), nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	_, err = draft.Publish(t.Context(), nb, []byte("{}"), setup.Tools{Versions: []setup.Version{{Name: "Go", Version: "go1"}}})
	return err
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
	for _, err := range []error{
		publish(t, dir, "b", paper("old", "partly"), "old.csv"),
		publish(t, dir, "a", paper("other", "reproduced")),
		publish(t, dir, "b", paper("new", "not-reproduced"), "new.csv"),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := publish(t, dir, "b", paper("bad", "partly", "partly")); err == nil || !strings.Contains(err.Error(), "cell 2: two claims") {
		t.Errorf("a repeated ID gives %v", err)
	}
	var claims []map[string]string
	if err := json.Unmarshal([]byte(read(t, dir, "claims.json")), &claims); err != nil {
		t.Fatal(err)
	}
	want := []map[string]string{
		{"paper": "a", "id": "reproduced", "statement": "other", "criterion": "other", "measured": "other", "verdict": "reproduced"},
		{"paper": "b", "id": "not-reproduced", "statement": "new", "criterion": "new", "measured": "new", "verdict": "not-reproduced"},
	}
	if diff := cmp.Diff(want, claims); diff != "" {
		t.Error(diff)
	}
	if files, _ := filepath.Glob(filepath.Join(dir, "*", "*.csv")); !cmp.Equal(files, []string{filepath.Join(dir, "b", "new.csv")}) {
		t.Errorf("the exported files are %q", files)
	}
	if page := read(t, dir, "b.html"); !strings.Contains(page, "<title>new</title>") || !strings.Contains(page, `integrity="sha384-`) || strings.Contains(page, "itineraAssets") {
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
	if err := publish(t, dir, key, paper(text, "partly")); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"index.html", key + ".html"} {
		page := read(t, dir, name)
		if strings.Contains(page, "<u ") || strings.Count(page, "</script>") != strings.Count(page, "<script") {
			t.Errorf("%s holds the text as markup", name)
		}
		if !strings.Contains(html.UnescapeString(page), "<td>"+text+"</td>") || !strings.Contains(page, `"./a%20%22%231%3F%3Cu%20id=injected%3E/fig01.png"`) {
			t.Errorf("%s lacks the text, or a link to the figure:\n%s", name, page)
		}
	}
}

func TestMarkdown(t *testing.T) {
	for source, want := range map[string]string{
		`$a_1^*$ and $b_2^*$`:                    `<p><span class=math>$a_1^*$</span> and <span class=math>$b_2^*$</span></p>`,
		"$$\na \\\\\n- b < c\n$$":                "<p><span class=math>$$\na \\\\\n- b &lt; c\n$$</span></p>",
		"\\begin{align}a_1 &= b_1\\end{align}":   `<p><span class=math>\begin{align}a_1 &amp;= b_1\end{align}</span></p>`,
		"`$a` and `$b`, \\$1 and \\$2":           `<p><code>$a</code> and <code>$b</code>, $1 and $2</p>`,
		"$1\n\n$2":                               "<p>$1</p>\n<p>$2</p>",
		"| a |\n|-|\n| $|x|$ |":                  "<td><span class=math>$|x|$</span></td>",
		"[a](own-map.ipynb#top)":                 `<a href="own-map.html#top">a</a>`,
		"[a](../b.ipynb) [c](tutorials/d.ipynb)": `<a href="b.html">a</a> <a href="d.html">c</a>`,
		"x<sub>1</sub> <img src=x>":              `<p>x<sub>1</sub> &lt;img src=x&gt;</p>`,
		"## The $x$ *map*\n## The $x$ map":       `<h2 id="The-x-map-">`,
	} {
		var m markdown
		if got, err := m.render(source); err != nil || !strings.Contains(string(got), want) {
			t.Errorf("%q gives %q, %v; want %q", source, got, err, want)
		}
	}
}

func TestHighlightKeepsTheSource(t *testing.T) {
	const want = "<span class=\"magic\">%%\n</span><span class=\"keyword\">if</span> a &lt; <span class=\"number\">1</span> { <span class=\"comment\">// b</span>"
	if got := highlight("%%\nif a < 1 { // b"); got != want {
		t.Errorf("got %q", got)
	}
	pieces := rapid.SampledFrom([]string{"\n", "%", "!", "`", `"`, "'", "/*", "*/", "//", "if", "1.5", " ", "<", "&", "ζ", `\`})
	rapid.Check(t, func(t *rapid.T) {
		source := strings.Join(rapid.SliceOf(pieces).Draw(t, "source"), "")
		if got := html.UnescapeString(anyTag.ReplaceAllString(string(highlight(source)), "")); got != source {
			t.Fatalf("%q became %q", source, got)
		}
	})
}
