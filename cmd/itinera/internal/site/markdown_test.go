package site

import (
	"html"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMarkdown(t *testing.T) {
	for source, want := range map[string]string{
		`$a_1^*$ and $b_2^*$`:                    `<p><span class=math>$a_1^*$</span> and <span class=math>$b_2^*$</span></p>`,
		"$$\na \\\\\n- b < c\n$$":                "<p><span class=math>$$\na \\\\\n- b &lt; c\n$$</span></p>",
		"\\begin{align}a_1 &= b_1\\end{align}":   `<p><span class=math>\begin{align}a_1 &amp;= b_1\end{align}</span></p>`,
		"`$a` and `$b`, \\$1 and \\$2":           `<p><code>$a</code> and <code>$b</code>, $1 and $2</p>`,
		"$1\n\n$2":                               "<p>$1</p>\n<p>$2</p>",
		"| a |\n|-|\n| $|x|$ |":                  "<td><span class=math>$|x|$</span></td>",
		"[a](own-map.ipynb#top)":                 `<a href="own-map.html#top">a</a>`,
		"[a](../b.ipynb) [c](tutorials/d.ipynb)": `<a href="b.html">a</a> <a href="d.html">c</a>`,
		"~~~\n$a$\n~~~\n[l](x$a$y \"$t$\")":      "<code>$a$\n</code></pre>\n<p><a href=\"x$a$y\" title=\"$t$\">",
		"<http://a.org/$b$> http://a.org/$c$d":   `<a href="http://a.org/$b$">http://a.org/$b$</a>`,
		`$$5\$$$`:                                `<p><span class=math>$$5\$$$</span></p>`,
		"x<sub>1</sub> <img src=x>":              `<p>x<sub>1</sub> &lt;img src=x&gt;</p>`,
		"## The $x$ *map*\n## The $x$ map":       `<h2 id="The-x-map-2">`,
	} {
		var m markdown
		if got, err := m.render(source); err != nil || !strings.Contains(string(got), want) {
			t.Errorf("%q gives %q, %v; want %q", source, got, err, want)
		}
	}
}

func TestHighlightKeepsTheSource(t *testing.T) {
	const want = "<span class=\"magic\">%%\n</span><span class=\"keyword\">if</span> a &lt; <span class=\"number\">1</span> { <span class=\"comment\">// b</span>"
	if got := highlight("%%\nif a < 1 { // b"); got != want {
		t.Errorf("got %q", got)
	}
	pieces := rapid.SampledFrom([]string{"\n", "%", "!", "`", `"`, "'", "/*", "*/", "//", "if", "1.5", " ", "<", "&", "ζ", `\`})
	rapid.Check(t, func(t *rapid.T) {
		source := strings.Join(rapid.SliceOf(pieces).Draw(t, "source"), "")
		if got := html.UnescapeString(anyTag.ReplaceAllString(string(highlight(source)), "")); got != source {
			t.Fatalf("%q became %q", source, got)
		}
	})
}

func FuzzMarkdown(f *testing.F) {
	for _, seed := range []string{"# $a$ `$b$`", "$$\na\n$$ <b>", "[$a$]($b$ \"$c$\") ![$d$](e)", "|a|\n|-|\n|$|$|", "<!-- $a$ -->", "www.a.org/$b$"} {
		f.Add(seed)
	}
	ownTag := regexp.MustCompile(`(?s)<!--.*?-->|<span class=math>|</?(?:span|p|h[1-6]|a|img|b|i|em|strong|del|sub|sup|small|kbd|br|hr|` +
		`code|pre|ul|ol|li|blockquote|table|thead|tbody|tr|th|td)(?: (?:id|href|src|alt|title|class|start|style)="[^"<>]*")* ?/?>`)
	f.Fuzz(func(t *testing.T, source string) {
		var m markdown
		page, err := m.render(source)
		if err != nil {
			t.Fatal(err)
		}
		if strings.Contains(ownTag.ReplaceAllString(string(page), ""), "<") {
			t.Errorf("%q gives a tag that is not ours: %q", source, page)
		}
		if !strings.Contains(source, "&#") && !strings.Contains(source, "%") && (placeholder.MatchString(string(page)) || strings.Contains(string(page), "%EE%80%80")) {
			t.Errorf("%q loses a formula: %q", source, page)
		}
	})
}
