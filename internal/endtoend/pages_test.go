package endtoend

import (
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"example.org/itinera/internal/browser"
	"example.org/itinera/pkg/table"
)

const reviewedCell = `%%
notebook.ShowMath("x' = 1 - a x^2 + y")
for number := 1; number <= 3; number++ {
	notebook.Show(line(figure.Figure{Number: number}, 2))
}
steps := make([]float64, 100000)
notebook.Show(figure.Figure{Name: "dense", Panels: []figure.Panel{figure.Plot{Layers: []figure.Layer{figure.Line{Y: steps}}}}})
results := notebook.Table{Number: "1", Columns: []string{"Start", "λ_1", "A heading that makes the table wider than a phone"}}
results.Add("cross", notebook.PlusMinus(-0.41922, 0.0031), 1)
notebook.ShowTable(results)
notebook.ShowClaims(notebook.Claim{ID: "fails", Statement: "k_f is small.", Source: "Figure 3", Criterion: "It is under 1e-10 in each of the runs, of which there are many.", Measured: "It is 5.7e-04.", Verdict: notebook.And(true, false)})`

// inView is a JavaScript function that tells whether an element's top and both its sides are on screen.
const inView = `(e => (r => r.width > 0 && r.left >= 0 && r.right <= document.documentElement.clientWidth && r.top >= 0 && r.top < innerHeight)(e.getBoundingClientRect()))`

func emulateMedia(p *browser.Page, media, scheme string) {
	p.Do(chromedp.Func(func(ctx context.Context, target *chromedp.Target) error {
		_, err := cdp.Call(ctx, target, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Media: media, Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
		})
		return err
	}))
}

func TestPagesServeAReviewer(t *testing.T) {
	needKernel(t)
	site := t.TempDir()
	writeNotebook(t, "reviewed", "# Reviewed\n## The map $x_n$", firstCell+reviewedCell)
	writeNotebook(t, "second", "# Second", "// nothing")
	_, err := reproduce(site, "reviewed", "second")
	must(t, err)
	address := func(name string) string { return browser.FileURL(filepath.Join(site, name)) }
	holds := func(t *testing.T, p *browser.Page, condition string) {
		t.Helper()
		if !browser.Eval[bool](p, "Boolean("+condition+")") {
			t.Errorf("it is not so that %s", condition)
		}
	}

	t.Run("charts of one kind share their code", func(t *testing.T) {
		page := read(t, site, "reviewed.html")
		charts := len(regexp.MustCompile(`itineraChart\d+\(\{`).FindAllString(page, -1))
		if copies := strings.Count(page, "function show("); charts != 4 || copies >= charts {
			t.Errorf("%d charts have %d copies of their code", charts, copies)
		}
	})

	t.Run("data", func(t *testing.T) {
		rows := func(name string) int {
			file, err := table.ReadFile(filepath.Join(site, "reviewed", name))
			must(t, err)
			n, _ := file.Values.Dims()
			return n
		}
		if plain, sample, packed := rows("fig01.csv"), rows("dense.sample.csv"), rows("dense.csv.gz"); plain != 3 || sample > 10000 || packed != 100000 {
			t.Errorf("the files have %d, %d and %d rows", plain, sample, packed)
		}
		full := t.TempDir()
		_, err := reproduce(full, "--full-data", "reviewed")
		must(t, err)
		contains(t, read(t, full, "reviewed", "dense.csv"), ",99999,0\n")
	})

	t.Run("one click to a failed claim and to its figure, on a phone", func(t *testing.T) {
		p := needCharts(t)
		p.Phone()
		for link, target := range map[string]string{".statement": "#claim-fails", ".see a": "#fig03"} {
			p.Open(address("index.html"))
			followLinks(t, p)
			holds(t, p, `document.documentElement.scrollWidth == 390 && document.querySelector(".totals a[href]") && document.querySelector(".bar a[href]")`)
			p.Open(browser.Eval[string](p, fmt.Sprintf(`document.querySelector(".by-verdict %s").href`, link)))
			p.WaitForFigures(4)
			holds(t, p, fmt.Sprintf(`%s(document.querySelector(%q)) && document.documentElement.scrollWidth == 390`, inView, target))
		}
		browser.Eval[bool](p, `document.querySelector("#claim-fails").scrollIntoView(), true`)
		holds(t, p, `[...document.querySelectorAll("#claim-fails td")].every(`+inView+`) && document.querySelector("#claim-fails sub")`)
		followLinks(t, p)
		wasQuiet(t, p)
	})

	t.Run("keyboard, themes and no scripts", func(t *testing.T) {
		p := needCharts(t)
		const codeShows = `document.querySelector(".code").offsetHeight > 0`
		p.Open(address("reviewed.html"))
		holds(t, p, codeShows)
		p.Do(chromedp.KeyEvent(kb.Tab + kb.Tab + kb.Tab + " ")) // past the skip link and the way back
		p.Open(address("second.html"))
		holds(t, p, `!(`+codeShows+`)`)
		p.Do(chromedp.Focus(".source summary"), chromedp.KeyEvent(kb.Enter))
		holds(t, p, codeShows)

		p.DisableScripts()
		p.Open(address("reviewed.html"))
		holds(t, p, `document.querySelector(".of-math svg").getBBox().width > 0 && document.querySelector("h2 svg").getBBox().width > 0`)
		const isDark = `parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 50`
		emulateMedia(p, "screen", "dark")
		holds(t, p, isDark)
		emulateMedia(p, "print", "dark")
		holds(t, p, `!(`+isDark+`) && (code => code.scrollWidth <= code.clientWidth)(document.querySelector(".code"))`)
	})
}
