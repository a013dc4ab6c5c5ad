package endtoend

import (
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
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
	const code = %q;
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

// complete returns the completions at the end of code.
func (p labPage) complete(code string) string {
	browser.Eval[bool](p.Page, "(window.matches = null, "+fmt.Sprintf(askKernel, code)+", true)")
	p.Wait("window.matches")
	return strings.Join(browser.Eval[[]string](p.Page, "window.matches"), " ")
}

func TestLabAlwaysAsksForItsOwnToken(t *testing.T) {
	needWorkspace(t)
	// This stands for the user's own Jupyter folders, to which nothing must be added.
	own := t.TempDir()
	write(t, filepath.Join(own, "jupyter_server_config.json"), `{"ServerApp": {"token": ""}, "IdentityProvider": {"token": ""}}`)
	write(t, filepath.Join(own, "jupyter_lab_config.py"), `c.PasswordIdentityProvider.token = ""`)
	write(t, filepath.Join(own, "token"), "")
	before := snapshot(t, own)
	// Python would take this for a module of its own.
	shadow := filepath.Join(workspace(), "signal.py")
	write(t, shadow, `raise SystemExit("the user's signal.py was imported")`)
	defer func() { must(t, os.Remove(shadow)) }()

	lab := startLab(t, "JUPYTER_CONFIG_PATH="+own, "JUPYTER_CONFIG_DIR="+own, "JUPYTER_DATA_DIR="+own,
		"JUPYTER_TOKEN=mine", "JUPYTER_TOKEN_FILE="+filepath.Join(own, "token"))
	for token, want := range map[string]int{"": http.StatusForbidden, "mine": http.StatusForbidden, lab.token: http.StatusOK} {
		for _, path := range []string{"/api/contents/go.mod", "/api/kernels", "/api/terminals"} {
			if got := status(lab.server + path + "?token=" + token); got != want {
				t.Errorf("with the token %q, %s answers %d; want %d", token, path, got, want)
			}
		}
	}
	must(t, lab.Process.Signal(os.Interrupt))
	must(t, lab.Wait())
	if !maps.Equal(before, snapshot(t, own)) {
		t.Error("the user's Jupyter folders changed")
	}
}

func TestLab(t *testing.T) {
	temp := t.TempDir()
	write(t, filepath.Join(temp, "go.work"), "go 1.21\n") // which the kernel must not take for its own
	lab := startLab(t, "ITINERA_STORES=", "TMPDIR="+temp)

	t.Run("blank", lab.testBlankNotebook)
	t.Run("starter", lab.testStarterNotebook)
	t.Run("failures", lab.testFailedCells)
	t.Run("slider", lab.testSlider)
	t.Run("unsaved", lab.testUnsavedCellSurvivesReload)

	// However the command ends, Jupyter, the kernels and their gopls end too, and leave no files.
	family := descendants(t, lab.Process.Pid)
	must(t, lab.Process.Kill())
	awaitEnd(t, family)
	if left, err := os.ReadDir(temp); err != nil || len(left) != 1 {
		t.Errorf("the temporary folder holds %v, %v", left, err)
	}
}

func (l lab) testBlankNotebook(t *testing.T) {
	p := l.open(t, "notebooks")
	p.Wait(`document.querySelector('.jp-LauncherCard[data-category="Itinera"]')`)
	p.Do(chromedp.Click(`.jp-LauncherCard[data-category="Notebook"][title^="Go"]`))
	p.awaitKernel()
	// The cell is the manual's, so the manual is tested too.
	code := regexp.MustCompile("(?s)```go\n(.*?)\n```").FindStringSubmatch(read(t, workspace(), "docs", "lab.md"))[1]
	if lines := strings.Count(code, "\n") + 1; lines > 10 {
		t.Errorf("the cell has %d lines", lines)
	}
	p.paste(0, code)
	p.run(0)
	p.WaitForFigures(1)
	p.awaitCells()
	checkSingleColumn(t, "orbit-diagram.pdf")
	contains(t, p.complete("%%\nnotebook.ShowCl"), "ShowClaims")
	contains(t, p.complete("%%\nnotebook.Must(recall."), "Measure")

	// A kernel that is killed takes its gopls with it.
	p.Do(chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(kb.ModifierAlt)))
	p.paste(1, "!echo kernel $PPID.")
	p.run(1)
	p.awaitOutput(1, ".")
	var kernel int
	_, err := fmt.Sscanf(p.output(1), "kernel %d.", &kernel)
	must(t, err)
	helpers := descendants(t, kernel)
	if helpers == "" {
		t.Error("the kernel has no gopls")
	}
	must(t, syscall.Kill(kernel, syscall.SIGKILL))
	awaitEnd(t, helpers)
}

func (l lab) testStarterNotebook(t *testing.T) {
	p := l.open(t, "notebooks")
	p.Do(chromedp.Click(`.jp-LauncherCard[data-category="Itinera"]`))
	p.awaitKernel()
	p.runAll()
	await(t, "the starter's PDF", func() bool {
		_, err := os.Stat(filepath.Join(workspace(), "notebooks", "starter-diagram.pdf"))
		return err == nil
	})
	p.awaitCells()
	checkSingleColumn(t, "starter-diagram.pdf")
	contains(t, read(t, workspace(), "notebooks", "starter.ipynb"), "# Starter")
}

// checkSingleColumn has Poppler read a PDF that a cell saved.
func checkSingleColumn(t *testing.T, name string) {
	if _, err := exec.LookPath("pdfinfo"); err != nil {
		browser.Missing(t, "Poppler is not on PATH")
	}
	info, err := run(filepath.Join(workspace(), "notebooks"), nil, "pdfinfo", name)
	must(t, err)
	if !regexp.MustCompile(`(?s)Pages: +1\n.*Page size: +242\.6\d* x`).MatchString(info) { // 3.37 inches, in points
		t.Errorf("%s is not one page of one column:\n%s", name, info)
	}
}

func (l lab) testFailedCells(t *testing.T) {
	writeNotebook(t, "failing",
		`var mine = notebook.Must(pattern.ReadFile("data/targeting.txt"))`,
		`func kept() int { return 6 * 7 }`+"\n%%\n"+`panic("at: k: main.go:1:0: (main.go:28)")`,
		"%%\nfmt.Println(kept())",
		"%%\nx := 1\n%%",
		"fmt.Println(1)")
	p := l.open(t, "notebooks/failing.ipynb")
	p.awaitKernel()
	p.runAll()
	p.awaitOutput(0, "none of its declarations are kept")
	p.awaitCells()
	contains(t, p.output(0), "line 1", "../data/targeting.txt")
	if out := p.output(0); strings.Count(out, "no such file") != 1 || strings.Contains(out, "exit status") || strings.Contains(out, "main.go") {
		t.Errorf("the failed cell says:\n%s", out)
	}
	if out := p.output(1) + p.output(2); out != "" {
		t.Errorf("Run All went on to print %q", out)
	}
	for i, want := range []string{1: "failed at line 3", 2: "42", 3: "begun already", 4: "Statements go below"} {
		if want != "" {
			p.run(i)
			p.awaitOutput(i, want)
			p.awaitCells()
		}
	}
}

func (l lab) testSlider(t *testing.T) {
	writeNotebook(t, "live", firstCell+`%%
notebook.Slider(notebook.SliderSettings{Label: "y", Upper: 10, Step: 0.5, Value: 2}, func(y float64) figure.Figure {
	return line(figure.Figure{Caption: fmt.Sprint("Height ", y, ";")}, y)
})
fmt.Println("stores in", os.Getenv("ITINERA_STORES")[len(os.Getenv("ITINERA_STORES"))-12:])`, "%%\nfmt.Println(6 * 7)")
	_, err := reproduce(t.TempDir(), "--update", "live")
	must(t, err)

	// Nobody has trusted the saved outputs, so their scripts do not run.
	p := l.open(t, "notebooks/live.ipynb")
	p.Wait(shownPictures + " == 1")
	if n := p.Count(".jp-OutputArea canvas"); n > 0 {
		t.Errorf("an untrusted notebook drew %d charts", n)
	}
	p.awaitKernel()
	p.run(0)
	shows := func(y string) {
		p.Wait(`document.querySelector(".itinera-slider output")?.value == "` + y + `"`)
		p.Wait(`document.querySelector(".itinera-figure")?.textContent.includes("Height ` + y + `;")`)
		p.WaitForFigures(1)
	}
	shows("2")
	p.Do(chromedp.Click(".itinera-slider input")) // in the middle
	shows("5")
	p.Do(chromedp.KeyEvent(kb.ArrowRight), chromedp.KeyEvent(kb.ArrowUp))
	shows("6")

	p.Do(chromedp.Reload())
	p.awaitPage()
	shows("6")
	p.Do(chromedp.Focus(".itinera-slider input"), chromedp.KeyEvent(kb.Home))
	shows("0")
	p.Do(chromedp.Click(".itinera-slider button"))
	p.awaitOutput(0, "stores in space/stores")
	p.Wait(`!document.querySelector(".itinera-slider")`)
	p.awaitCells()

	p.run(0)
	shows("2")
	p.run(1) // which ends the slider, and does not wait for ever
	p.awaitOutput(0, "stores in")
	p.awaitCells()
}

func (l lab) testUnsavedCellSurvivesReload(t *testing.T) {
	writeNotebook(t, "unsaved", "// saved")
	p := l.open(t, "notebooks/unsaved.ipynb")
	p.awaitKernel()
	p.Do(chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(kb.ModifierAlt)))
	p.paste(1, "%%\nfmt.Println(6 * 7)\n<-ctx.Done()\nfmt.Println(ctx.Err())")
	p.run(1)
	p.awaitOutput(1, "42")
	p.Do(chromedp.Reload())
	p.awaitPage()
	p.awaitOutput(1, "42")
	p.Do(chromedp.Click(`.jp-NotebookPanel-toolbar [data-jp-item-name="interrupt"]`))
	p.awaitOutput(1, "context canceled")
	p.awaitCells()
}

// descendants returns the ids of the processes below the given one.
func descendants(t *testing.T, pid int) string {
	table, err := run("", nil, "ps", "-A", "-o", "pid=,ppid=")
	must(t, err)
	family := []string{strconv.Itoa(pid)}
	for i := 0; i < len(family); i++ {
		for line := range strings.Lines(table) {
			if ids := strings.Fields(line); ids[1] == family[i] {
				family = append(family, ids[0])
			}
		}
	}
	return strings.Join(family[1:], " ")
}
