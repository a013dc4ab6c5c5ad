package site

import (
	"fmt"
	"html/template"
	"regexp"
	"slices"
	"strings"
)

var (
	inlinePicture = regexp.MustCompile(`<img [^>]*?src="(data:image/png;base64,[^"]*)"`)
	// chartScript matches a figure's script: its code, and the description that the code draws.
	chartScript = regexp.MustCompile(`(?s)<script>\(\(\) => \{\n(.*?)show\(document\.currentScript\.parentElement, (\{.*?\})\);\n\}\)\(\);</script>`)
)

// lighten removes from a figure, which can stand alone, what the page has
// already: the picture, which lies beside it, and the code of an earlier chart.
func (p *page) lighten(html, name string) string {
	if at := inlinePicture.FindStringSubmatchIndex(html); at != nil {
		html = html[:at[2]] + template.HTMLEscapeString(p.File(name, ".png")) + html[at[3]:]
	}
	match := chartScript.FindStringSubmatch(html)
	if match == nil {
		return html
	}
	code, description, definition := match[1], match[2], ""
	i := slices.Index(p.chartCode, code)
	if i < 0 {
		i, p.chartCode = len(p.chartCode), append(p.chartCode, code)
		definition = fmt.Sprintf("function itineraChart%d(description) {\n%sshow(document.currentScript.parentElement, description);\n}\n", i, code)
	}
	return strings.Replace(html, match[0], fmt.Sprintf("<script>%sitineraChart%d(%s);</script>", definition, i, description), 1)
}
