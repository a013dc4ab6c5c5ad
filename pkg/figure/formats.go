package figure

import (
	"encoding/base64"
	"fmt"
	"html"
	"strings"

	"example.org/itinera/pkg/internal/markup"
	"example.org/itinera/pkg/internal/printpaint"
	"example.org/itinera/pkg/internal/scene"
	"example.org/itinera/pkg/internal/webpaint"
)

// PNG draws the figure without its caption, at most 7 inches wide at 180 dots
// an inch, in at most 256 colours.
func (f Figure) PNG() ([]byte, error) { return f.paint(printpaint.PNG) }

// SVG draws the figure without its caption, at most 7 inches wide. Text is
// drawn as outlines, so that it needs no font.
func (f Figure) SVG() ([]byte, error) { return f.paint(printpaint.SVG) }

// PDF draws the figure without its caption, on one page at most 7 inches wide.
// Text is drawn as outlines, so that it needs no font. The file holds no date.
func (f Figure) PDF() ([]byte, error) { return f.paint(printpaint.PDF) }

func (f Figure) paint(painter func(*scene.Page) ([]byte, error)) ([]byte, error) {
	sc, err := f.resolve()
	if err != nil {
		return nil, err
	}
	return painter(sc.LayOut())
}

// HTML returns a fragment that shows the figure and its caption, and the PNG
// that is inside it. The fragment's script loads ECharts 5.6.0, and for a
// [Plot3D] ECharts GL 2.1.0, and replaces the PNG by the chart. It looks for
// echarts/dist/echarts.min.js and echarts-gl/dist/echarts-gl.min.js under the
// address in window.itineraAssets, then among JupyterLab's static files, and
// then on the jsDelivr network. Where scripts are off or all that fails, the
// PNG stays.
//
// The root is a figure element of class "itinera-figure". The script sets its
// data-state to "loading" and then to "drawn", or to "static" with the cause in
// data-reason.
func (f Figure) HTML() (fragment string, png []byte, err error) {
	sc, err := f.resolve()
	if err != nil {
		return "", nil, err
	}
	pg := sc.LayOut()
	if png, err = printpaint.PNG(pg); err != nil {
		return "", nil, err
	}
	script, err := webpaint.Script(pg)
	if err != nil {
		return "", nil, fmt.Errorf("figure: writing the chart: %w", err)
	}
	var b strings.Builder
	// The other classes keep MathJax away from dollar signs in users' text.
	b.WriteString(`<figure class="itinera-figure tex2jax_ignore mathjax_ignore" style="margin:0.5em 0">`)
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
