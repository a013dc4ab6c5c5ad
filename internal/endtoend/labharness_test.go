package endtoend

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"example.org/itinera/internal/browser"
)

var setUpLab = sync.OnceValues(func() (string, error) { return run(workspace(), nil, binary(), "setup") })

// lab is "itinera lab", running with no network.
type lab struct {
	process
	server, token string
}

func startLab(t *testing.T, env ...string) lab {
	t.Helper()
	needKernel(t)
	_, err := setUpLab()
	must(t, err)
	l := lab{process: start(t, append(env, offline...), "lab", "--no-browser", "--port", "28888")}
	var address []string
	await(t, "JupyterLab's address", func() bool {
		address = regexp.MustCompile(`(http://127\.0\.0\.1:\d+)/\S*\?token=(\w+)\s`).FindStringSubmatch(read(t, l.log))
		return address != nil
	})
	l.server, l.token = address[1], address[2]
	await(t, "JupyterLab's answer", func() bool { return status(l.server+"/api") != 0 }) // it prints its address just before it listens
	return l
}

// status returns the status of the answer to a GET, or 0 if there is none.
func status(address string) int {
	response, err := http.Get(address)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	return response.StatusCode
}

// labPage is JupyterLab in a browser.
type labPage struct{ *browser.Page }

// open shows a notebook or a folder of the workspace, with no other tabs.
func (l lab) open(t *testing.T, path string) labPage {
	p := labPage{needCharts(t)}
	t.Cleanup(func() {
		if remote := p.Remote(); len(remote) > 0 {
			t.Errorf("JupyterLab asked for %q", remote)
		}
	})
	p.Do(chromedp.Func(func(ctx context.Context, target *chromedp.Target) error {
		// On a reload, the page would ask whether to leave its unsaved notebook.
		const leave = `addEventListener("beforeunload", event => event.stopImmediatePropagation(), true)`
		_, err := cdp.Call(ctx, target, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: leave})
		return err
	}))
	p.Open(l.server + "/lab/tree/" + path + "?reset&token=" + l.token)
	p.awaitPage()
	return p
}

func (p labPage) awaitPage() {
	p.Wait(`document.querySelector(".jp-Notebook .jp-Cell, .jp-LauncherCard") && !document.querySelector("#jupyterlab-splash")`)
}

func (p labPage) awaitKernel() {
	p.Do(chromedp.Click(".jp-Notebook .jp-InputPrompt")) // the status bar tells of the notebook that has the focus
	p.Wait(`document.querySelector("#jp-main-statusbar")?.textContent.match(/Go \(gonb\) \| (Idle|Unknown)/)`)
}

// cell selects a cell of the open notebook, counting from 0.
func cell(i int) string {
	return fmt.Sprintf(`.jp-Notebook .jp-Cell[data-windowed-list-index="%d"]`, i)
}

func text(selector string) string {
	return fmt.Sprintf(`(document.querySelector(%q)?.innerText ?? "")`, selector)
}

func (p labPage) output(i int) string {
	return browser.Eval[string](p.Page, text(cell(i)+" .jp-OutputArea"))
}

func (p labPage) awaitText(selector, want string) {
	p.Wait(fmt.Sprintf("%s.includes(%q)", text(selector), want))
}

func (p labPage) awaitOutput(i int, want string) { p.awaitText(cell(i)+" .jp-OutputArea", want) }

// awaitCells waits until no cell runs or waits to.
func (p labPage) awaitCells() {
	p.Wait(`![...document.querySelectorAll(".jp-InputPrompt")].some(prompt => prompt.textContent.includes("*"))`)
}

func (p labPage) run(i int) {
	p.Do(chromedp.Click(cell(i)+" .jp-InputPrompt"), chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(kb.ModifierCtrl)))
}

func (p labPage) runAll() {
	const item = `.lm-Menu-item[data-command="runmenu:run-all"]`
	p.Do(chromedp.Click(".lm-MenuBar-item:nth-child(4)"), chromedp.WaitVisible(item))
	at := browser.Eval[[2]float64](p.Page, fmt.Sprintf(`(box => [box.x + 50, box.y + 5])(document.querySelector(%q).getBoundingClientRect())`, item))
	p.Do(chromedp.MouseEvent("mouseMoved", at[0], at[1]), chromedp.MouseClickXY(at[0], at[1])) // a menu takes only the item that is pointed at
}

// paste puts code into a cell, as the clipboard would.
func (p labPage) paste(i int, code string) {
	p.Do(chromedp.Click(cell(i) + " .cm-content"))
	browser.Eval[bool](p.Page, fmt.Sprintf(`(data => (data.setData("text/plain", %q),
		document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData: data, bubbles: true}))))(new DataTransfer())`, code))
}
