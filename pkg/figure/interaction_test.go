package figure_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/mat"

	"example.org/itinera/internal/browser"
	"example.org/itinera/pkg/figure"
)

const (
	tooltip       = `document.querySelector("[role=tooltip]")`
	thinnedNotice = `document.querySelector("[role=status]").textContent.includes("Thinned")`
	// shownShare is the share of the first chart's x range that is in view.
	shownShare = `(axis => (axis.scale.getExtent()[1] - axis.scale.getExtent()[0]) / (axis.model.get("max") - axis.model.get("min")))(` +
		firstChart + `.getModel().getComponent("xAxis").axis)`
)

var shownNumber = regexp.MustCompile(`(?:= |from |to )(−?[0-9.]+)(?:×10(−?[0-9]+))?`)

func numbersIn(text string) (values []float64) {
	for _, m := range shownNumber.FindAllStringSubmatch(text, -1) {
		v, _ := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSuffix(m[1]+"e"+m[2], "e"), "−", "-"), 64)
		values = append(values, v)
	}
	return values
}

// tooltipsOver moves the pointer over the first chart, and returns what the tooltip says on the way.
func tooltipsOver(t *testing.T, p *browser.Page) []string {
	t.Helper()
	texts := browser.Eval[[]string](p, `Array.from({length: 150}, (_, k) => {
		const host = document.querySelector("[role=application]"), box = host.getBoundingClientRect();
		host.dispatchEvent(new MouseEvent("mousemove", {clientX: box.x + box.width * k / 150, clientY: box.y + box.height * (k * 0.618 % 1)}));
		return `+tooltip+`.style.display == "block" ? `+tooltip+`.innerText : "";
	}).filter(Boolean)`)
	if len(texts) < 10 {
		t.Fatalf("only %d places have a tooltip", len(texts))
	}
	return texts
}

func show(t *testing.T, p *browser.Page, f figure.Figure) {
	t.Helper()
	openFile(t, p, f)
	p.WaitForFigures(1)
}

func press(p *browser.Page, keys string) {
	browser.Eval[bool](p, `!document.querySelector("[role=application]").focus()`)
	p.Do(chromedp.KeyEvent(keys))
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-5*math.Abs(want) }

func TestTooltipsShowTrueData(t *testing.T) {
	assets(t)
	p, random := browser.New(t), rand.New(rand.NewPCG(1, 2))
	// Dips of one step are where thinning once showed values that are not in the data.
	series := make([]float64, 60000)
	for i := range series {
		if series[i] = 4 + 3*math.Sin(float64(i)/900) + random.Float64(); i%1111 == 0 {
			series[i] = 0
		}
	}
	show(t, p, plotOf(figure.Line{Y: series}))
	for _, zoomed := range []bool{false, true} {
		for _, text := range tooltipsOver(t, p) {
			if v := numbersIn(text); v[0] != math.Trunc(v[0]) || !near(v[1], series[int(v[0])]) {
				t.Errorf("%q: the series has %v there", text, series[int(v[0])])
			}
		}
		if says := browser.Eval[bool](p, thinnedNotice); says != zoomed {
			t.Errorf("zoomed: %v; says that it is thinned: %v", zoomed, says)
		}
		press(p, "+")
		p.Wait(shownShare + " < 0.6")
	}

	x, y := henon(50000)
	show(t, p, plotOf(figure.Points{X: x, Y: y}))
	for _, text := range tooltipsOver(t, p) {
		v, found := numbersIn(text), false
		for i := range x {
			found = found || near(v[0], x[i]) && near(v[1], y[i])
		}
		if !found {
			t.Errorf("%q is not in the cloud", text)
		}
	}

	// Noise does not compress, so this heat map is thinned, and gives ranges in place of values.
	const n = 600
	noise, parity := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	noise.Apply(func(_, _ int, _ float64) float64 { return 1 + random.Float64() }, noise)
	parity.Apply(func(i, j int, _ float64) float64 { return []float64{0, 1, nan}[(i+2*j)%3] }, parity)
	names := []string{"first", "second"}
	show(t, p, panelOf(figure.Plot{Y: figure.Axis{Reversed: true}, Layers: []figure.Layer{
		figure.Heatmap{Matrix: noise}, figure.Heatmap{Matrix: parity, Scale: figure.Axis{Names: names}},
	}}))
	for _, text := range tooltipsOver(t, p) {
		v := numbersIn(text)
		z, category := noise.At(int(v[1]), int(v[0])), parity.At(int(v[1]), int(v[0]))
		named := slices.IndexFunc(names, func(name string) bool { return strings.Contains(text, name) })
		if named < 0 && len(v) != 4 || named >= 0 && float64(named) != category || len(v) == 4 && (z < v[2]-1e-5 || z > v[3]+1e-5 || v[3]-v[2] > 0.01) {
			t.Errorf("%q: the cell has %v and the category %v", text, z, category)
		}
	}
	press(p, "+")
	p.Wait(thinnedNotice)
}

func TestKeyboardAndLegend(t *testing.T) {
	assets(t)
	p := browser.New(t)
	show(t, p, panelOf(figure.Plot{X: figure.Axis{Reversed: true}, Layers: []figure.Layer{
		figure.Region{X: []float64{0, 2, 2}, Y: []float64{1, 3, 0}, Color: figure.Red},
		figure.Line{Name: "a", Y: []float64{1, 2.5, 3}, Color: figure.Red},
		figure.Line{Name: "b", Y: []float64{7, 8, 9}, Right: true},
	}}))
	for _, step := range []struct{ key, want string }{
		{kb.ArrowRight, "a\nx = 2\ny = 3"}, {kb.ArrowRight, "a\nx = 1\ny = 2.5"}, {kb.ArrowUp, "b\nx = 1\ny = 8"},
	} {
		if press(p, step.key); browser.Eval[string](p, tooltip+".innerText") != step.want {
			t.Errorf("the tooltip is %q, want %q", browser.Eval[string](p, tooltip+".innerText"), step.want)
		}
	}
	press(p, "++")
	p.Wait("Math.abs(" + shownShare + " - 0.25) < 0.01")
	if screenshot(p, "keyboard"); browser.Eval[bool](p, thinnedNotice) {
		t.Error("a whole layer is said to be thinned")
	}
	press(p, kb.Escape)
	p.Wait(shownShare + " > 0.999")
	p.Do(chromedp.Click(chromedp.CSS("button")))
	p.Wait(firstChart + `.getOption().series.map(s => s.data.length > 0).join() == "false,false,true"`)

	show(t, p, figure.OfMatrix(mat.NewDense(3, 3, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9})))
	press(p, kb.ArrowUp+kb.ArrowUp+kb.ArrowRight)
	if got, want := browser.Eval[string](p, tooltip+".innerText"), "column = 2\nrow = 0\nvalue = 3"; got != want {
		t.Errorf("the top right cell is %q, want %q", got, want)
	}

	// A plot in space leaves the wheel to the page.
	f := spaceFigure()
	f.Panels = f.Panels[:1]
	show(t, p, f)
	const camera = firstChart + `.getModel().getComponent("grid3D").get("viewControl")`
	browser.Eval[string](p, `document.body.style.height = "3000px"`)
	size := browser.Eval[float64](p, camera+".orthographicSize")
	p.Wheel(300, 250, 100)
	p.Wait("scrollY > 0")
	press(p, kb.ArrowRight)
	if got := browser.Eval[string](p, tooltip+".innerText"); !strings.HasPrefix(got, "α = 1\na = 1\nRA = 0.00262769") {
		t.Errorf("the first node is %q; cos(1.25)/120 is 0.00262769", got)
	}
	press(p, "+")
	p.Wait(fmt.Sprint(camera, ".orthographicSize < ", size))
	p.Do(chromedp.DragAndDropXY(300, 200, 400, 220))
	p.Wait(camera + ".beta != -35")
	p.Do(chromedp.Click(chromedp.CSS("button[title^=Reset]")))
	p.Wait(fmt.Sprint(camera, ".beta == -35 && ", camera, ".orthographicSize == ", size))
}

func tap(p *browser.Page, selector string) {
	at := browser.Eval[[2]float64](p, fmt.Sprintf(`(node => {
		node.scrollIntoView();
		const box = node.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(document.querySelector(%q))`, selector))
	p.Swipe(at[0], at[1], 0, 0)
}

func TestPhoneInTheDark(t *testing.T) {
	assets(t)
	p := browser.New(t)
	p.Phone()
	p.Prefer("dark")
	for _, f := range []figure.Figure{patternsFigure(), curvesFigure(), planeFigure(100), mapsFigure()} {
		show(t, p, f)
		screenshot(p, f.Name+"-phone")
		if width := browser.Eval[int](p, "document.documentElement.scrollWidth"); width > 390 {
			t.Errorf("%s makes the page %d pixels wide", f.Name, width)
		}
	}
	left, _ := pixelAt(p, 0, 0)
	if right, _ := pixelAt(p, 1, 0); right-left < 200 {
		t.Errorf("beside its colour bar, a heat map is %v pixels wide", right-left)
	}
	x, y := pixelAt(p, 0.25, 0.2)
	p.Swipe(x, y, 0, 0)
	p.Wait(tooltip + `.innerText.includes("period = 6")`)
	tap(p, "button[title='Zoom in']")
	p.Wait(shownShare + " < 0.6")
	tap(p, "button[title^=Reset]")
	p.Wait(shownShare + " > 0.999")
	browser.Eval[bool](p, "!scrollTo(0, 0)")
	p.Swipe(x, y, 30, -120)
	if p.Wait("scrollY > 50"); browser.Eval[float64](p, shownShare) < 0.999 {
		t.Error("a swipe zoomed the chart")
	}

	const isDark = `document.querySelector("[data-state=drawn] .itinera-chart")?.style.colorScheme == `
	p.Wait(isDark + `"dark"`)
	p.Prefer("light")
	p.Wait(isDark + `"light"`)
	browser.Eval[string](p, `document.head.append(Object.assign(document.createElement("script"), {id: "jupyter-config-data"})) ?? (document.body.dataset.jpThemeLight = "false")`)
	p.Wait(isDark + `"dark"`)
}

func TestPrintedPage(t *testing.T) {
	assets(t)
	p := browser.New(t)
	p.Prefer("dark")
	player := patternsFigure()
	player.Panels = player.Panels[1:]
	// No two of the first three fit on one page.
	openFile(t, p, mapsFigure(), curvesFigure(), mapsFigure(), player)
	p.WaitForFigures(4)
	pdf := p.Print()
	keep(t, "printed.pdf", pdf)
	pictures := regexp.MustCompile(`(?m)^ +(\d+) +\d+ image +1260 `).FindAllStringSubmatch(poppler(t, pdf, "pdfimages", "-list", "-"), -1)
	if len(pictures) != 4 || pictures[0][1] != "1" || pictures[1][1] != "2" || pictures[2][1] != "3" {
		t.Errorf("want each PNG once, on a page of its own; got %q", pictures)
	}
	if text := poppler(t, pdf, "pdftotext", "-", "-"); !strings.Contains(text, "t = 23") || strings.Contains(text, "Reset") {
		t.Errorf("want the player's last frame, and no buttons, in %q", text)
	}
}
