package site

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"html/template"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

//go:embed formulas.js
var formulasScript string

// mathElement holds a formula's source, with its dollar signs, for MathJax.
func mathElement(source string) string {
	return "<span class=math>" + html.EscapeString(source) + "</span>"
}

var anyMathElement = regexp.MustCompile(`<span class=math>[^<]*</span>`)

// NeedsMathJax reports whether the page has formulas that the browser must typeset.
func (p *page) NeedsMathJax() bool { return len(p.prose.formulas) > 0 && p.Glyphs == "" }

// typesetFormulas draws the page's formulas ahead of time, so that they can be
// read with scripts off. If it fails, the browser is left to do it.
func (p *page) typesetFormulas(ctx context.Context, nodeModules string) error {
	sources := p.prose.formulas
	if nodeModules == "" || len(sources) == 0 {
		return nil
	}
	type formula struct {
		TeX     string `json:"tex"`
		Display bool   `json:"display"`
	}
	formulas := make([]formula, len(sources))
	for i, source := range sources {
		switch {
		case len(source) > 4 && strings.HasPrefix(source, "$$"):
			formulas[i] = formula{source[2 : len(source)-2], true}
		case len(source) > 2 && strings.HasPrefix(source, "$"):
			formulas[i] = formula{source[1 : len(source)-1], false}
		default:
			formulas[i] = formula{source, true}
		}
	}
	input, err := json.Marshal(formulas)
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, "node", "-e", formulasScript, filepath.Join(nodeModules, "mathjax"))
	cmd.Stdin = bytes.NewReader(input)
	output, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return fmt.Errorf("MathJax failed: %.200s", bytes.TrimSpace(exit.Stderr))
	} else if err != nil {
		return err
	}
	var typeset struct {
		Formulas []string
		Glyphs   template.HTML
	}
	if err := json.Unmarshal(output, &typeset); err != nil || len(typeset.Formulas) != len(sources) {
		return fmt.Errorf("MathJax wrote %.200q", output)
	}
	p.Glyphs, p.drawn = typeset.Glyphs, map[string]string{}
	for i, source := range sources {
		p.drawn[mathElement(source)] = fmt.Sprintf(`<span class=math role=img aria-label="%s">%s</span>`,
			html.EscapeString(formulas[i].TeX), typeset.Formulas[i])
	}
	return nil
}
