package figure

import (
	"encoding/base64"
	"errors"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"example.org/itinera/pkg/internal/markup"
	"example.org/itinera/pkg/internal/printpaint"
	"example.org/itinera/pkg/internal/scene"
	"example.org/itinera/pkg/internal/userfile"
	"example.org/itinera/pkg/internal/webpaint"
)

// Save writes the figure in the form that the file's extension names: ".png",
// ".svg", ".pdf", ".csv" or ".html". An existing file is replaced only by a
// complete one. It refuses a PNG or PDF with a character that no font has.
func (f Figure) Save(name string) error {
	forms := map[string]func() ([]byte, error){
		".png": func() ([]byte, error) { return f.paint(printpaint.PNG, true) },
		".pdf": func() ([]byte, error) { return f.paint(printpaint.PDF, true) },
		".svg": f.SVG, ".csv": f.CSV, ".html": f.document,
	}
	form, known := forms[strings.ToLower(filepath.Ext(name))]
	if !known {
		return fmt.Errorf("figure: cannot save %q; end the name in .png, .svg, .pdf, .csv or .html", name)
	}
	content, err := form()
	if err != nil {
		return err
	}
	return userfile.Write("figure", name, content)
}

// PNG draws the figure without its caption, in at most 256 colours, and records
// its dots an inch in the file. If no font has some character, a line at the
// foot of the picture and on standard error says so.
func (f Figure) PNG() ([]byte, error) { return f.paint(printpaint.PNG, false) }

// SVG draws the figure without its caption. Its text is text, which a viewer
// sets in the figure's font if it has it, and otherwise in a like one.
func (f Figure) SVG() ([]byte, error) { return f.paint(printpaint.SVG, false) }

// PDF draws the figure without its caption, on one page of its own size. Its
// text is text, with the font embedded. The file holds no date.
func (f Figure) PDF() ([]byte, error) { return f.paint(printpaint.PDF, false) }

func (f Figure) paint(painter func(*scene.Page) ([]byte, error), needsEveryGlyph bool) ([]byte, error) {
	pg, err := f.layOut()
	if err != nil {
		return nil, err
	}
	if needsEveryGlyph && pg.FontWarning != "" {
		return nil, errors.New("figure: " + pg.FontWarning)
	}
	warn(pg)
	return painter(pg)
}

// warned holds the warnings so far, since one figure is often drawn in several forms.
var warned sync.Map

func warn(pg *scene.Page) {
	if _, again := warned.LoadOrStore(pg.FontWarning, true); !again && pg.FontWarning != "" {
		fmt.Fprintln(os.Stderr, "figure:", pg.FontWarning)
	}
}

// document is the figure as a web page of its own.
func (f Figure) document() ([]byte, error) {
	fragment, _, err := f.HTML()
	const page = `<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">` +
		`<meta name="color-scheme" content="light dark"><title>%s</title><body style="font-family:sans-serif">%s`
	return fmt.Appendf(nil, page, html.EscapeString(f.Stem()), fragment), err
}

// HTML returns a fragment that shows the figure and its caption, and the PNG
// that is inside it. The fragment's script loads ECharts 5.6.0, and for a
// [Plot3D] ECharts GL 2.1.0, and shows the chart in place of the PNG, except in
// print. It looks for
// echarts/dist/echarts.min.js and echarts-gl/dist/echarts-gl.min.js under the
// address in window.itineraAssets, then among JupyterLab's static files, and
// then on the jsDelivr network. Where scripts are off or all that fails, the
// PNG stays.
//
// The root is a figure element of class "itinera-figure". The script sets its
// data-state to "loading" and then to "drawn", or to "static" with the cause in
// data-reason.
func (f Figure) HTML() (fragment string, png []byte, err error) {
	pg, err := f.layOut()
	if err != nil {
		return "", nil, err
	}
	warn(pg)
	if png, err = printpaint.PNG(pg); err != nil {
		return "", nil, err
	}
	script, err := webpaint.Script(pg)
	if err != nil {
		return "", nil, fmt.Errorf("figure: writing the chart: %w", err)
	}
	var b strings.Builder
	// The other classes keep MathJax away from dollar signs in users' text.
	b.WriteString(`<figure class="itinera-figure tex2jax_ignore mathjax_ignore" style="margin:0.5em 0;break-inside:avoid">`)
	fmt.Fprintf(&b, `<img src="data:image/png;base64,%s" alt="%s" width="%.0f" style="max-width:100%%;height:auto">`,
		base64.StdEncoding.EncodeToString(png), html.EscapeString(f.String()), pg.Width*webpaint.Scale)
	caption := markup.HTML(f.Caption)
	if f.Number > 0 {
		caption = "<strong>" + f.Label() + ".</strong> " + caption
	}
	if caption != "" {
		fmt.Fprintf(&b, `<figcaption style="max-width:806px;margin-top:0.4em">%s</figcaption>`, caption)
	}
	fmt.Fprintf(&b, "<script>%s</script></figure>", script)
	return b.String(), png, nil
}
