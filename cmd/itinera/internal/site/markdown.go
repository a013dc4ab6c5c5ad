package site

import (
	"bytes"
	"fmt"
	"html"
	"html/template"
	"regexp"
	"strconv"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// markdown renders the prose of one page, and collects its headings.
type markdown struct {
	title    string
	headings []heading
	formulas []string
	anchors  map[string]int // how many headings have each text
}

type heading struct {
	Level int
	ID    string
	HTML  template.HTML
}

var converter = goldmark.New(
	goldmark.WithExtensions(extension.Table, extension.Strikethrough, extension.Linkify),
	goldmark.WithRendererOptions(renderer.WithNodeRenderers(util.Prioritized(tagsAsText{}, 0))),
)

func (m *markdown) render(source string) (template.HTML, error) {
	hidden := []byte(m.hideFormulas(source))
	document := converter.Parser().Parse(text.NewReader(hidden))
	err := ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.Heading:
			return ast.WalkContinue, m.addHeading(node, hidden)
		case *ast.Link:
			node.Destination = notebookLink.ReplaceAll(m.restore(node.Destination), []byte("$1.html$2"))
		case *ast.Image:
			node.Destination = m.restore(node.Destination)
		}
		return ast.WalkContinue, nil
	})
	if err != nil {
		return "", err
	}
	var out bytes.Buffer
	err = converter.Renderer().Render(&out, hidden, document)
	return m.showFormulas(out.String()), err
}

var (
	notebookLink = regexp.MustCompile(`^(?:[^/:]+/)*([^/:]+)\.ipynb(#.*)?$`)
	anyTag       = regexp.MustCompile(`<[^>]*>`)
)

func (m *markdown) addHeading(node *ast.Heading, source []byte) error {
	var out bytes.Buffer
	if err := converter.Renderer().Render(&out, source, node); err != nil {
		return err
	}
	content := anyTag.ReplaceAllString(strings.TrimSpace(out.String()), "")
	plain := placeholder.ReplaceAllStringFunc(html.UnescapeString(content), func(p string) string { return strings.Trim(m.formula(p), "$") })
	// Jupyter makes anchors in the same way, so links between sections work in both.
	id := strings.Join(strings.Fields(plain), "-")
	if m.anchors == nil {
		m.anchors = map[string]int{}
	}
	if m.anchors[id]++; m.anchors[id] > 1 {
		id += "-" + strconv.Itoa(m.anchors[id])
	}
	node.SetAttributeString("id", []byte(id))
	if node.Level == 1 && m.title == "" {
		m.title = plain
	} else if node.Level <= 3 {
		m.headings = append(m.headings, heading{node.Level, id, m.showFormulas(content)})
	}
	return nil
}

const environment = `\{(?:equation|align|alignat|gather|multline|eqnarray)\*?\}`

// Markdown would read a formula's _, * and \ as its own, so formulas are taken
// out first, as Jupyter does. Code, addresses and \$ are matched only to be
// passed over.
var (
	formulaOrCode = regexp.MustCompile("(?s)```.*?```|`[^`\n]*`|" + `https?://[^\s<>()]+|\\\$|\$\$(?:\\.|[^\\])+?\$\$|\\begin` + environment + `.+?\\end` + environment + `|\$(?:\\.|[^$\\\n]|\n[^$\n])+?\$`)
	placeholder   = regexp.MustCompile("\ue000[0-9]+\ue001")
	// A formula in code, or in a tag's attribute, stays as it was typed.
	placeholderOrLiteral = regexp.MustCompile(`(?s)<code[ >].*?</code>|<[^>]*>|` + placeholder.String())
)

func (m *markdown) hideFormulas(source string) string {
	source = strings.ReplaceAll(source, "\ue000", "")
	return formulaOrCode.ReplaceAllStringFunc(source, func(match string) string {
		if match[0] == '`' || match[0] == 'h' || match == `\$` {
			return match
		}
		m.formulas = append(m.formulas, match)
		return fmt.Sprintf("\ue000%d\ue001", len(m.formulas)-1)
	})
}

func (m *markdown) formula(placeholder string) string {
	i, err := strconv.Atoi(strings.Trim(placeholder, "\ue000\ue001"))
	if err != nil || i >= len(m.formulas) {
		return placeholder
	}
	return m.formulas[i]
}

// restore puts back what was taken for a formula in an address.
func (m *markdown) restore(address []byte) []byte {
	return []byte(placeholder.ReplaceAllStringFunc(string(address), m.formula))
}

// showFormulas puts each formula back, in an element that MathJax typesets.
func (m *markdown) showFormulas(rendered string) template.HTML {
	return template.HTML(placeholderOrLiteral.ReplaceAllStringFunc(rendered, func(match string) string {
		if match[0] != '<' {
			return mathElement(m.formula(match))
		}
		return placeholder.ReplaceAllStringFunc(match, func(p string) string { return html.EscapeString(m.formula(p)) })
	}))
}

// tagsAsText renders the HTML in Markdown as text, except for a few harmless
// tags and comments.
type tagsAsText struct{}

var harmless = regexp.MustCompile(`(?s)&lt;(/?(?:b|i|em|strong|sub|sup|small|kbd|br ?/?)|!--[^&]*--)&gt;`)

func (tagsAsText) RegisterFuncs(r renderer.NodeRendererFuncRegisterer) {
	write := func(w util.BufWriter, source []byte, node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		var raw []byte
		switch node := node.(type) {
		case *ast.RawHTML:
			raw = node.Segments.Value(source)
		case *ast.HTMLBlock:
			if raw = node.Lines().Value(source); node.HasClosure() {
				raw = append(raw, node.ClosureLine.Value(source)...)
			}
		}
		_, err := w.WriteString(harmless.ReplaceAllString(html.EscapeString(string(raw)), "<$1>"))
		return ast.WalkSkipChildren, err
	}
	r.Register(ast.KindRawHTML, write)
	r.Register(ast.KindHTMLBlock, write)
}
