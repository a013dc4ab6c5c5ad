// Package browser opens pages in headless Chromium for tests. The browser can
// reach loopback addresses and files, and nothing else.
package browser

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// patience bounds each wait. It is generous because WebGL runs in software.
const patience = 3 * time.Minute

// Page is a browser tab. Its methods fail the test on an error.
type Page struct {
	t   testing.TB
	ctx context.Context

	mu         sync.Mutex
	exceptions []string
	remote     []string
}

// Missing skips the test for want of a tool, or fails it when CI is "true".
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

func findChromium(t testing.TB) string {
	t.Helper()
	for _, name := range []string{os.Getenv("ITINERA_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, "Chromium is not on PATH; install it, or name it in ITINERA_CHROMIUM")
	return ""
}

// New starts a browser that ends with the test. It skips the test under -short.
func New(t testing.TB) *Page {
	t.Helper()
	if testing.Short() {
		t.Skip("browser tests are slow")
	}
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(findChromium(t)),
		chromedp.WindowSize(1200, 900),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"),
		// WebGL is emulated, and the emulator is slow at everything else.
		chromedp.Flag("disable-accelerated-2d-canvas", true),
		chromedp.Flag("disable-gpu-compositing", true),
		chromedp.Flag("disable-gpu-rasterization", true),
		chromedp.Flag("use-angle", "swiftshader"),
		chromedp.Flag("enable-unsafe-swiftshader", true),
	)
	allocator, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
	})
	p := &Page{t: t, ctx: ctx}
	err := chromedp.Listen(ctx, func(event any) {
		p.mu.Lock()
		defer p.mu.Unlock()
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			p.exceptions = append(p.exceptions, (&chromedp.ExceptionError{ExceptionDetails: e.ExceptionDetails}).Error())
		case *network.EventRequestWillBeSent:
			if isRemote(e.Request.URL) {
				p.remote = append(p.remote, e.Request.URL)
			}
		}
	})
	if err == nil {
		err = chromedp.Do(ctx)
	}
	if err != nil {
		t.Fatalf("starting Chromium: %v", err)
	}
	return p
}

func isRemote(address string) bool {
	u, err := url.Parse(address)
	return err == nil && u.Host != "" && u.Hostname() != "localhost" && u.Hostname() != "127.0.0.1"
}

// FileURL returns the file:// address of an absolute path.
func FileURL(path string) string {
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
}

func run[T any](p *Page, action chromedp.Action[T]) T {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		p.t.Fatalf("browser: %v (exceptions on the page: %q)", err, p.Exceptions())
	}
	return result
}

// Do runs chromedp actions, such as clicks.
func (p *Page) Do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	run(p, chromedp.Steps(actions...))
}

// Open loads a page.
func (p *Page) Open(address string) {
	p.t.Helper()
	p.Do(chromedp.Navigate(address))
}

// DisableScripts turns off the scripts of pages opened from now on. Eval and
// Wait still work.
func (p *Page) DisableScripts() {
	p.t.Helper()
	call(p, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
}

// Eval returns the value of a JavaScript expression.
func Eval[T any](p *Page, expression string) T {
	p.t.Helper()
	return run(p, chromedp.Evaluate[T](expression))
}

// Count returns how many elements match a CSS selector.
func (p *Page) Count(selector string) int {
	p.t.Helper()
	return Eval[int](p, fmt.Sprintf("document.querySelectorAll(%q).length", selector))
}

// Wait waits until a JavaScript expression is true.
func (p *Page) Wait(condition string) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); !Eval[bool](p, "Boolean("+condition+")"); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("browser: gave up waiting for %s (exceptions on the page: %q)", condition, p.Exceptions())
		}
	}
}

// WaitForFigures waits until the page has at least n figures and ECharts has
// finished all of them. A figure that falls back on its PNG fails the test.
func (p *Page) WaitForFigures(n int) {
	p.t.Helper()
	p.Wait(fmt.Sprintf(`(all => all.length >= %d && all.every(f => ["drawn", "static"].includes(f.dataset.state)))`+
		`([...document.querySelectorAll(".itinera-figure")])`, n))
	reasons := Eval[[]string](p, `[...document.querySelectorAll(".itinera-figure[data-state=static]")].map(f => f.dataset.reason)`)
	if len(reasons) > 0 {
		p.t.Fatalf("browser: %d figures were not drawn: %q", len(reasons), reasons)
	}
}

// Screenshot writes the page to a PNG file. Chromium gets only its first 8192 rows of pixels right.
func (p *Page) Screenshot(path string) {
	p.t.Helper()
	if err := os.WriteFile(path, run(p, chromedp.FullScreenshot(100)), 0o600); err != nil {
		p.t.Fatal(err)
	}
}

// Exceptions returns the uncaught JavaScript exceptions so far.
func (p *Page) Exceptions() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.exceptions)
}

// Remote returns the addresses off this machine that pages have asked for, in
// vain. It is empty for a page that works offline.
func (p *Page) Remote() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.remote)
}
