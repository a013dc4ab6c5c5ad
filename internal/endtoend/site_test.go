package endtoend

import (
	"fmt"
	"html"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/itinera/internal/browser"
)

// shownPictures counts the figures' PNGs that are decoded and take up room.
const shownPictures = `[...document.querySelectorAll(".itinera-figure img, .thumbnails img, .jp-OutputArea-output img")].filter(i => i.naturalWidth > 0 && i.offsetHeight > 0).length`

func TestFirstPaperReproducesAndItsSiteWorksOffline(t *testing.T) {
	needKernel(t)
	site := t.TempDir()
	// --check is left to CI, since a user may be changing the notebook.
	_, err := reproduce(site, "targeting")
	must(t, err)
	contains(t, read(t, site, "claims.json"), `"paper": "targeting"`, `"verdict": "reproduced"`)
	for number := 1; number <= 5; number++ {
		for _, extension := range []string{"png", "svg", "pdf", "csv"} {
			if files, _ := filepath.Glob(filepath.Join(site, "targeting", fmt.Sprintf("fig%02d*.%s", number, extension))); len(files) == 0 {
				t.Errorf("Figure %d has no %s file", number, extension)
			}
		}
	}

	t.Run("browser", func(t *testing.T) {
		p := needCharts(t)
		page := browser.FileURL(filepath.Join(site, "targeting.html"))
		p.Open(browser.FileURL(filepath.Join(site, "index.html")))
		figures := p.Count(".thumbnails li")
		if shown := browser.Eval[int](p, shownPictures); figures < 5 || shown != figures {
			t.Errorf("the index shows %d of %d thumbnails", shown, figures)
		}
		if p.Count(".claims tbody tr") == 0 || p.Count(".assumptions tbody tr") == 0 || p.Count(".versions dd") == 0 {
			t.Error("the index lacks its claims, assumptions or versions")
		}
		followLinks(t, p)

		p.Open(page)
		followLinks(t, p)
		p.WaitForFigures(figures)
		p.Wait(`document.querySelector(".math") && [...document.querySelectorAll(".math")].every(m => m.querySelector("svg"))`)
		if n := p.Count("[data-mjx-error]"); n > 0 {
			t.Errorf("%d formulas have errors", n)
		}
		wasQuiet(t, p)

		p.DisableScripts()
		p.Open(page)
		if shown := browser.Eval[int](p, shownPictures); shown != figures {
			t.Errorf("with scripts off, %d of %d pictures show", shown, figures)
		}
	})
}

func TestTextStaysTextInABrowser(t *testing.T) {
	p := needCharts(t)
	const text, key = `="'</script><u id=injected>$x$`, `Zoë's #1`
	site := t.TempDir()
	writeNotebook(t, key, "# "+text, firstCell+"%%\n"+fmt.Sprintf(`const text = %q
notebook.Show(line(figure.Figure{Caption: text}, 2))
notebook.ShowTable(notebook.Table{Caption: text, Columns: []string{text}, Rows: [][]string{{text}}})
notebook.ShowClaims(notebook.Claim{ID: "a", Statement: text, Criterion: text, Measured: text, Verdict: notebook.All(true)})
notebook.ShowAssumptions(notebook.Assumption{Gap: text, Choice: text, Reason: text})
fmt.Println(text)`, text))
	_, err := reproduce(site, key)
	must(t, err)
	for _, name := range []string{"index.html", key + ".html"} {
		p.Open(browser.FileURL(filepath.Join(site, name)))
		if name != "index.html" {
			p.WaitForFigures(1)
			p.Wait(`document.querySelector("h1 svg")`) // a formula in Markdown is drawn
		}
		if cells := browser.Eval[int](p, fmt.Sprintf(`[...document.querySelectorAll("td")].filter(c => c.firstChild.textContent == %q).length`, text)); cells < 6 || p.Count("#injected") > 0 {
			t.Errorf("%s has the text in %d cells, and as markup %d times", name, cells, p.Count("#injected"))
		}
		followLinks(t, p)
	}
	wasQuiet(t, p)
}

// followLinks checks that each link to a file of the site, and its anchor, exists.
func followLinks(t *testing.T, p *browser.Page) {
	t.Helper()
	for _, link := range browser.Eval[[]string](p, `[...document.querySelectorAll("a[href]:not(.prose a)")].map(a => a.href)`) {
		target, err := url.Parse(link)
		must(t, err)
		content, err := os.ReadFile(target.Path)
		anchored := target.Fragment == "" || strings.Contains(html.UnescapeString(string(content)), `id="`+target.Fragment+`"`)
		if err != nil || !anchored {
			t.Errorf("the link to %s is broken", link)
		}
	}
}

func wasQuiet(t *testing.T, p *browser.Page) {
	t.Helper()
	if len(p.Exceptions()) > 0 || len(p.Remote()) > 0 {
		t.Errorf("the pages threw %q, and asked for %q", p.Exceptions(), p.Remote())
	}
}
