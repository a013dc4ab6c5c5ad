package browser

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPageReportsExceptionsAndDisablesScripts(t *testing.T) {
	p := New(t)
	path := filepath.Join(t.TempDir(), "a page.html")
	page := `<title>still</title><script>document.title = "ran"; throw new Error("on purpose")</script>`
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		t.Fatal(err)
	}
	p.Open(FileURL(path))
	p.Wait(`document.title == "ran"`)
	if got := p.Exceptions(); len(got) != 1 || !strings.Contains(got[0], "on purpose") {
		t.Errorf("exceptions = %q, want the one that was thrown", got)
	}
	p.DisableScripts()
	p.Open(FileURL(path))
	if got := Eval[string](p, "document.title"); got != "still" {
		t.Errorf("with scripts off the title is %q", got)
	}
}

func TestIsRemote(t *testing.T) {
	for address, want := range map[string]bool{
		"https://example.org/a.js": true,
		"http://127.0.0.1:8888/":   false,
		"http://localhost/":        false,
		"file:///a.html":           false,
		"data:image/png;base64,AA": false,
	} {
		if got := isRemote(address); got != want {
			t.Errorf("isRemote(%q) = %v", address, got)
		}
	}
}
