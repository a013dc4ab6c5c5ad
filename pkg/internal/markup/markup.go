// Package markup reads the subscripts and superscripts of labels, captions,
// claims and tables.
//
// "_{...}" is a subscript and "^{...}" a superscript. After a one-letter symbol
// the braces may be left out around one letter or a number, as in "k_r" or
// "T_2^4", while "my_file" stays as it is. A backslash keeps the next "_" or
// "^" literal. Any other text stands for itself, so parsing never fails.
package markup

import (
	"html"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Level is the height at which text is set.
type Level int

// The levels.
const (
	Subscript Level = iota - 1
	Baseline
	Superscript
)

// Run is a stretch of text on one level.
type Run struct {
	Text  string `json:"text"`
	Level Level  `json:"level,omitempty"`
}

// Label is parsed text. No run is empty, and neighbours differ in level.
type Label []Run

var (
	bracedScript = regexp.MustCompile(`^[_^]\{([^{}\n]*)\}`)
	bareScript   = regexp.MustCompile(`^(?:_([-−]?[0-9]+|[\pL*+-])(?:[^\pL0-9_]|$)|\^([-−]?[0-9]+|[\pL*+-])(?:[^\pL0-9]|$))`)
)

// Parse reads the markup. Control characters other than the newline become spaces.
func Parse(text string) Label {
	text = strings.Map(func(r rune) rune {
		if r != '\n' && unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
	var b builder
	for {
		at := strings.IndexAny(text, `_^\`)
		if at < 0 {
			b.add(text, Baseline)
			return b.label()
		}
		b.add(text[:at], Baseline)
		text = text[at:]
		switch script, length := b.scriptAt(text); {
		case strings.HasPrefix(text, `\_`) || strings.HasPrefix(text, `\^`):
			b.add(text[1:2], Baseline)
			text = text[2:]
		case length == 0:
			b.add(text[:1], Baseline)
			text = text[1:]
		case text[0] == '_':
			b.add(script, Subscript)
			text = text[length:]
		default:
			b.add(strings.ReplaceAll(script, "-", "−"), Superscript)
			text = text[length:]
		}
	}
}

// builder collects runs in linear time.
type builder struct {
	done  Label
	last  strings.Builder
	level Level
}

func (b *builder) add(text string, level Level) {
	if text == "" {
		return
	}
	if level != b.level {
		b.done, b.level = b.label(), level
		b.last.Reset()
	}
	b.last.WriteString(text)
}

func (b *builder) label() Label {
	if b.last.Len() == 0 {
		return b.done
	}
	return append(b.done, Run{Text: b.last.String(), Level: b.level})
}

// scriptAt returns the script with which rest begins, if any, and the length of its markup.
func (b *builder) scriptAt(rest string) (string, int) {
	if m := bracedScript.FindStringSubmatch(rest); m != nil {
		return m[1], len(m[0])
	}
	m := bareScript.FindStringSubmatch(rest)
	if m == nil || b.level == Baseline && !takesScript(b.last.String(), rest[0]) {
		return "", 0
	}
	script := m[1] + m[2]
	return script, 1 + len(script)
}

// takesScript reports whether text ends in something that a script without braces may follow.
func takesScript(text string, sign byte) bool {
	last, size := utf8.DecodeLastRuneInString(text)
	before, _ := utf8.DecodeLastRuneInString(text[:len(text)-size])
	if last >= '0' && last <= '9' {
		return sign == '^' // "10^3" is a power, and "run2_1" a name
	}
	return last == ')' || last == '|' || unicode.IsLetter(last) && !unicode.IsLetter(before) && before != '_'
}

// Join puts labels end to end.
func Join(labels ...Label) Label {
	var b builder
	for _, l := range labels {
		for _, r := range l {
			b.add(r.Text, r.Level)
		}
	}
	return b.label()
}

// Split cuts the label at each separator that is not in a script.
func (l Label) Split(separator string) []Label {
	parts := []Label{nil}
	for _, r := range l {
		pieces := []string{r.Text}
		if r.Level == Baseline {
			pieces = strings.Split(r.Text, separator)
		}
		for i, piece := range pieces {
			if i > 0 {
				parts = append(parts, nil)
			}
			if piece != "" {
				parts[len(parts)-1] = append(parts[len(parts)-1], Run{Text: piece, Level: r.Level})
			}
		}
	}
	return parts
}

// HTML returns the label with its text escaped and its scripts in sub and sup
// elements. Newlines stay as they are.
func (l Label) HTML() string {
	var b strings.Builder
	for _, r := range l {
		switch text := html.EscapeString(r.Text); r.Level {
		case Subscript:
			b.WriteString("<sub>" + text + "</sub>")
		case Superscript:
			b.WriteString("<sup>" + text + "</sup>")
		default:
			b.WriteString(text)
		}
	}
	return b.String()
}

// HTML parses text and returns it as escaped HTML.
func HTML(text string) string { return Parse(text).HTML() }
