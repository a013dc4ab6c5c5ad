package endtoend

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"example.org/itinera/internal/browser"
)

// askKernel asks the only kernel to complete some code, and leaves the answer in window.matches.
// GoNB answers with nothing while gopls is still loading, so it asks again, as a user would.
const askKernel = `void fetch("/api/kernels").then(r => r.json()).then(([kernel]) => {
	const socket = new WebSocket("ws://" + location.host + "/api/kernels/" + kernel.id + "/channels");
	let tries = 0;
	const code = "%%\nnotebook.ShowCl";
	const ask = socket.onopen = () => socket.send(JSON.stringify({
		channel: "shell", parent_header: {}, metadata: {}, content: {code, cursor_pos: code.length},
		header: {msg_id: "ask" + tries, msg_type: "complete_request", session: "test", username: "", version: "5.3"},
	}));
	socket.onmessage = event => {
		const message = JSON.parse(event.data);
		if (message.msg_type != "complete_reply") return;
		if (message.content.matches?.length || ++tries == 8) window.matches = message.content.matches ?? [];
		else setTimeout(ask, 1000);
	};
})`

func TestLab(t *testing.T) {
	p := needCharts(t)
	marks := t.TempDir()
	writeNotebook(t, "live", firstCell+"%%\n"+fmt.Sprintf(`
notebook.Check(os.WriteFile(%q, fmt.Append(nil, os.Getppid()), 0o666))
notebook.Slider(notebook.SliderSettings{Label: "y", Upper: 10, Step: 0.5, Value: 2}, func(y float64) figure.Figure {
	return line(figure.Figure{Caption: fmt.Sprint("Height ", y)}, y)
})
fmt.Println("stores in", os.Getenv("ITINERA_STORES")[len(os.Getenv("ITINERA_STORES"))-12:])`, filepath.Join(marks, "kernel")))
	_, err := reproduce(t.TempDir(), "--update", "live")
	must(t, err)
	_, err = run(workspace(), nil, binary(), "setup")
	must(t, err)

	// These stand for the user's own Jupyter folders, which must stay empty.
	own := t.TempDir()
	env := append([]string{"JUPYTER_CONFIG_DIR=" + own, "JUPYTER_DATA_DIR=" + own, "JUPYTER_TOKEN=", "ITINERA_STORES="}, offline...)
	lab := start(t, env, "lab", "--no-browser", "--port", "28888")
	var address []string
	await(t, "JupyterLab's address", func() bool {
		address = regexp.MustCompile(`(http://127\.0\.0\.1:\d+)/\S*\?token=(\w+)\s`).FindStringSubmatch(read(t, lab.log))
		return address != nil
	})
	server, token := address[1], address[2]
	await(t, "JupyterLab's answer", func() bool { // it prints its address just before it listens
		response, err := http.Get(server + "/api/contents")
		if err != nil {
			return false
		}
		defer response.Body.Close()
		if response.StatusCode != http.StatusForbidden {
			t.Errorf("without the token, the server answers %s", response.Status)
		}
		return true
	})

	// Nobody has trusted the saved outputs, so their scripts do not run.
	p.Open(server + "/lab/tree/notebooks/live.ipynb?token=" + token)
	p.Wait(shownPictures + " == 1")
	if n := p.Count(".jp-OutputArea canvas"); n > 0 {
		t.Errorf("an untrusted notebook drew %d charts", n)
	}

	p.Wait(`!document.querySelector("#jupyterlab-splash")`)
	p.Do(chromedp.Click(".jp-CodeCell .jp-InputPrompt"))
	p.Wait(`document.querySelector("#jp-main-statusbar").textContent.match(/Go \(gonb\) \| (Idle|Unknown)/)`) // connected
	p.Do(chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(kb.ModifierCtrl)))
	p.Wait(`document.querySelector(".itinera-slider button")`)
	p.WaitForFigures(1)
	browser.Eval[bool](p, `(s => { s.value = 15; return s.dispatchEvent(new Event("input")) })(document.querySelector(".itinera-slider input"))`)
	p.Wait(`document.querySelector(".itinera-figure")?.textContent.includes("Height 7.5") && document.querySelector(".itinera-slider").textContent.includes("y = 7.5")`)
	p.WaitForFigures(1)
	p.Do(chromedp.Click(".itinera-slider button"))
	p.Wait(`document.querySelector(".jp-OutputArea").textContent.includes("stores in space/stores") && !document.querySelector(".itinera-slider")`)

	browser.Eval[bool](p, "("+askKernel+", true)")
	p.Wait("window.matches")
	contains(t, strings.Join(browser.Eval[[]string](p, "window.matches"), " "), "ShowClaims")
	if remote := p.Remote(); len(remote) > 0 {
		t.Errorf("JupyterLab asked for %q", remote)
	}

	must(t, lab.Process.Signal(os.Interrupt))
	must(t, lab.Wait())
	awaitEnd(t, read(t, marks, "kernel"))
	if written, err := os.ReadDir(own); err != nil || len(written) > 0 {
		t.Errorf("the user's Jupyter folders hold %v, %v", written, err)
	}
}
