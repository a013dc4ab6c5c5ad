package figure_test

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"example.org/itinera/internal/browser"
	"example.org/itinera/pkg/figure"
)

// assets returns the node_modules folder that holds ECharts.
func assets(t *testing.T) string {
	t.Helper()
	if testing.Short() {
		t.Skip("browser tests are slow")
	}
	userCache, _ := os.UserCacheDir() // without one, nothing is found
	cache := cmp.Or(os.Getenv("ITINERA_CACHE"), filepath.Join(userCache, "itinera"))
	cached, _ := filepath.Glob(filepath.Join(cache, "assets-*", "node_modules"))
	for _, dir := range append([]string{os.Getenv("ITINERA_ASSETS")}, cached...) {
		if _, err := os.Stat(filepath.Join(dir, "echarts-gl", "dist", "echarts-gl.min.js")); err == nil {
			return dir
		}
	}
	browser.Missing(t, `ECharts is not installed; run "itinera setup", or name a node_modules folder in ITINERA_ASSETS`)
	return ""
}

func pageOf(t *testing.T, head string, figures ...figure.Figure) []byte {
	t.Helper()
	page := []byte(`<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">` + head)
	for _, f := range figures {
		page = append(page, render(t, f, "html")...)
	}
	return page
}

// openFile shows the figures from a file:// address, as the site does, beside a stand-in for require.js.
func openFile(t *testing.T, p *browser.Page, figures ...figure.Figure) {
	t.Helper()
	head := fmt.Sprintf(`<script>window.itineraAssets = %q; window.define = () => {}; define.amd = {}</script>`, browser.FileURL(assets(t)))
	path := filepath.Join(t.TempDir(), "page.html")
	if err := os.WriteFile(path, pageOf(t, head+`<style>:root{color-scheme:light dark}</style><body>`, figures...), 0o600); err != nil {
		t.Fatal(err)
	}
	p.Open(browser.FileURL(path))
}

func screenshot(p *browser.Page, name string) {
	if *galleryDir != "" {
		p.Screenshot(filepath.Join(*galleryDir, name+"-screen.png"))
	}
}

func shownPictures(p *browser.Page) int {
	return browser.Eval[int](p, `[...document.images].filter(image => image.offsetHeight > 0).length`)
}

// firstChart is a JavaScript expression for the page's first chart.
const firstChart = `echarts.getInstanceByDom(document.querySelector("[_echarts_instance_]"))`

// pixelAt returns where the given fractions of the first chart's ranges are in the window.
func pixelAt(p *browser.Page, u, v float64) (x, y float64) {
	at := browser.Eval[[2]float64](p, fmt.Sprintf(`(chart => {
		const area = chart.getModel().getComponent("grid").coordinateSystem.getRect(), box = chart.getDom().getBoundingClientRect();
		return [box.x + area.x + %v * area.width, box.y + area.y + (1 - %v) * area.height];
	})(%s)`, u, v, firstChart))
	return at[0], at[1]
}

func tooltipAt(p *browser.Page, u, v float64) string {
	x, y := pixelAt(p, u, v)
	p.Do(chromedp.MouseEvent("mouseMoved", x, y))
	p.Wait(`document.querySelector("[role=tooltip]").style.display == "block"`)
	return browser.Eval[string](p, `document.querySelector("[role=tooltip]").innerText`)
}

// chartTexts is a JavaScript expression for the texts that the first chart has drawn.
const chartTexts = firstChart + `.getZr().storage.getDisplayList(true).flatMap(e => e.style?.text ?? [])`

func TestInBrowser(t *testing.T) {
	assets(t)
	p := browser.New(t)
	for _, step := range []func(*testing.T, *browser.Page){
		checkGallery, checkTooltipZoomAndLegend, checkPlayer, checkTextStaysText, checkJupyterAssets, checkScriptsOff,
	} {
		step(t, p)
	}
	if exceptions, remote := p.Exceptions(), p.Remote(); len(exceptions)+len(remote) > 0 {
		t.Errorf("exceptions: %q; requests to other machines: %q", exceptions, remote)
	}
}

func checkGallery(t *testing.T, p *browser.Page) {
	for _, f := range gallery() {
		openFile(t, p, f)
		p.WaitForFigures(1)
		screenshot(p, f.Name)
		if charts, pictures := p.Count("[_echarts_instance_]"), shownPictures(p); charts != len(f.Panels) || pictures != 0 {
			t.Errorf("%s: %d charts and %d pictures, want %d and 0", f.Name, charts, pictures, len(f.Panels))
		}
		if !browser.Eval[bool](p, "Boolean(define.amd)") {
			t.Error("require.js was left disabled")
		}
	}
}

func checkTooltipZoomAndLegend(t *testing.T, p *browser.Page) {
	openFile(t, p, figure.Figure{Panels: []figure.Panel{figure.Plot{
		X: figure.Axis{Label: "k_r", Min: 0.8705, Max: 0.8707}, Y: figure.Axis{Label: "S", Min: 1, Max: 100, Log: true},
		Layers: []figure.Layer{figure.Line{Name: "orbit", X: []float64{0.8705, 0.870600123, 0.8707}, Y: []float64{2, 10, 50}}},
	}}})
	p.WaitForFigures(1)
	if got, want := tooltipAt(p, 0.5, 0.5), "orbit\nkr = 0.870600123\nS = 10"; got != want {
		t.Errorf("the tooltip is %q, want %q", got, want)
	}
	x0, y0 := pixelAt(p, 0.44, 0.7)
	x1, y1 := pixelAt(p, 0.56, 0.3)
	p.Do(chromedp.DragAndDropXY(x0, y0, x1, y1))
	p.Wait(chartTexts + `.some(text => /^0\.87060[1-9]$/.test(text)) && !` + chartTexts + `.includes("0.87050")`)
	screenshot(p, "zoomed")
	p.Do(chromedp.MouseClickXY(x0, y0), chromedp.MouseClickXY(x0, y0, chromedp.ClickCount(2)))
	p.Wait(chartTexts + `.includes("0.87050")`)
	p.Do(chromedp.Click(chromedp.CSS("button")))
	p.Wait(firstChart + ".getOption().series[0].data.length == 0")

	// Of a cloud, a lone point is kept.
	cloudX, cloudY := henon(50000)
	cloudX[777], cloudY[777] = -1, 0
	openFile(t, p, panelOf(figure.Plot{X: figure.Axis{Min: -2, Max: 2}, Y: figure.Axis{Min: -1, Max: 1},
		Layers: []figure.Layer{figure.Points{X: cloudX, Y: cloudY}}}))
	p.WaitForFigures(1)
	if got, want := tooltipAt(p, 0.25, 0.5), "x = −1\ny = 0"; got != want {
		t.Errorf("the lone point's tooltip is %q, want %q", got, want)
	}

	x, y, z := sampleGrid(4, 2, func(x, y float64) float64 { return 10*x + y })
	openFile(t, p, plotOf(figure.Heatmap{X: x, Y: y, Z: z}))
	p.WaitForFigures(1)
	if got, want := tooltipAt(p, 0.6, 0.8), "x = 3\ny = 2\nvalue = 32"; got != want {
		t.Errorf("the cell's tooltip is %q, want %q", got, want)
	}
}

func checkPlayer(t *testing.T, p *browser.Page) {
	f := patternsFigure()
	f.Panels = f.Panels[1:]
	openFile(t, p, f)
	p.WaitForFigures(1)
	p.Wait(chartTexts + `.includes("t = 0")`)
	p.Do(chromedp.Click(chromedp.CSS("button")))
	p.Wait(`document.querySelector("input").value > 1 && !` + chartTexts + `.includes("t = 0")`)
}

func checkTextStaysText(t *testing.T, p *browser.Page) {
	const text = `=</script><img src=x onerror="throw 1"><!-- {sub|'b'} $a$ __f__ &amp;`
	axis := figure.Axis{Label: text, Names: []string{text}}
	openFile(t, p, figure.Figure{Caption: text, Panels: []figure.Panel{figure.Plot{
		Title: text, X: figure.Axis{Label: text}, Y: axis,
		Layers: []figure.Layer{figure.Points{Name: text, Y: []float64{0}}, figure.Text{Text: text}},
	}}})
	p.WaitForFigures(1)
	// The caption, the title, the legend and two axis titles.
	if shown := browser.Eval[string](p, "document.body.innerText"); strings.Count(shown, text) != 5 || p.Count("img") != 1 {
		t.Errorf("the page shows %q", shown)
	}
	if drawn := browser.Eval[string](p, chartTexts+`.join("").replace(/[\u200b ]/g, "")`); strings.Count(drawn, strings.ReplaceAll(text, " ", "")) != 2 {
		t.Errorf("the chart shows %q", drawn)
	}
	if tooltip := tooltipAt(p, 0.5, 0.5); strings.Count(tooltip, text) != 4 {
		t.Errorf("the tooltip is %q", tooltip)
	}
}

func checkJupyterAssets(t *testing.T, p *browser.Page) {
	page := pageOf(t, `<script id="jupyter-config-data" type="application/json">{"baseUrl": "/user/me/"}</script>`+
		`<script>window.itineraAssets = "nowhere"</script>`, curvesFigure())
	mux := http.NewServeMux()
	mux.Handle("/user/me/static/", http.StripPrefix("/user/me/static/", http.FileServer(http.Dir(assets(t)))))
	mux.HandleFunc("/lab", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(page) })
	server := httptest.NewServer(mux)
	defer server.Close()
	p.Open(server.URL + "/lab")
	p.WaitForFigures(1)
}

func checkScriptsOff(t *testing.T, p *browser.Page) {
	p.DisableScripts()
	openFile(t, p, curvesFigure())
	p.Wait(`document.querySelector("img").naturalWidth == 1260`)
}

func TestPictureStaysWithoutECharts(t *testing.T) {
	p := browser.New(t)
	// The page's fetch refuses everything, and records what was asked for.
	head := `<script>asked = []; fetch = async (url, {integrity}) => { asked.push(url + " " + integrity); throw 1 }</script>`
	path := filepath.Join(t.TempDir(), "page.html")
	if err := os.WriteFile(path, pageOf(t, head, plotOf(figure.Line{Y: []float64{1, 2}})), 0o600); err != nil {
		t.Fatal(err)
	}
	p.Open(browser.FileURL(path))
	p.Wait(`document.querySelector("figure").dataset.state == "static" && document.querySelector("img").naturalWidth > 0`)
	if asked := browser.Eval[[]string](p, "asked"); len(asked) != 1 || !strings.Contains(asked[0], "/echarts@5.6.0/dist/echarts.min.js sha384-") {
		t.Errorf("the page asked for %q, want the pinned ECharts with its hash", asked)
	}
}
