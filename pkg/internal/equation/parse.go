package equation

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// term is an expression as it was typed.
type term struct {
	Position
	// op is an operator, or one of the forms below.
	op   string
	text string // of a number or a name
	args []*term
}

const (
	isNumber = "number"
	isName   = "name"
	isNext   = "next"  // a primed name
	isCall   = "call"  // a name with arguments, or with the time
	isCases  = "cases" // values and their conditions in turn; the last value may have none
	isNeg    = "negative"
)

// definition is one statement.
type definition struct {
	token           // the name
	coordinate bool // it gives the next value
	arguments  []string
	value      *term
}

type parser struct {
	tokens  []token
	nesting int
	// brackets counts those that are open, inside which a line's end is a space.
	brackets int
	// endsCase is set in a case's condition, after which a sign begins the next case.
	endsCase bool
	// time is the index that the text counts steps by, as n in x(n+1), if it has one.
	time string
}

func (p *parser) peek() token {
	for p.brackets > 0 && p.tokens[0].text == "\n" && !beginsDefinition.MatchString(spell(p.tokens[1:], 40)) {
		p.tokens = p.tokens[1:]
	}
	return p.tokens[0]
}

func (p *parser) take() token {
	t := p.peek()
	if t.kind != end {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) at(symbols ...string) bool {
	t := p.peek()
	return t.kind == symbol && slices.Contains(symbols, t.text)
}

func (p *parser) accept(symbols ...string) bool {
	found := p.at(symbols...)
	if found {
		p.take()
	}
	return found
}

// ahead returns the next n tokens as one string, with a name as "a".
func (p *parser) ahead(n int) string { return spell(p.tokens, n) }

func spell(tokens []token, n int) string {
	var s strings.Builder
	for _, t := range tokens[:min(n, len(tokens))] {
		if t.kind == name {
			t.text = "a"
		}
		s.WriteString(t.text + " ")
	}
	return s.String()
}

// continues reports whether one of the symbols comes next, here or after some
// separators, and if so moves up to it.
func (p *parser) continues(separators string, symbols ...string) bool {
	i := slices.IndexFunc(p.tokens, func(t token) bool { return t.kind != symbol || !strings.Contains(separators, t.text) })
	found := p.tokens[i].kind == symbol && slices.Contains(symbols, p.tokens[i].text)
	if found {
		p.tokens = p.tokens[i:]
	}
	return found
}

func describe(t token) string {
	if t.kind == end || t.text == "\n" {
		return "the end of the line"
	}
	return strconv.Quote(t.text)
}

func (p *parser) definitions() (all []*definition) {
	for {
		for p.accept("\n", ";", ",", ".") {
		}
		if p.peek().kind == end {
			return all
		}
		d := p.leftSide()
		d.value = p.rightSide()
		if last := len(all) - 1; last >= 0 && all[last].text == d.text && all[last].coordinate == d.coordinate &&
			slices.Equal(all[last].arguments, d.arguments) && isOpen(all[last].value) {
			all[last].value = withCase(all[last].value, d.value)
		} else {
			all = append(all, d)
		}
		if t := p.peek(); strings.HasPrefix(p.ahead(2), ", ") && p.tokens[1].kind == number {
			t.fail("a comma separates definitions; write a decimal number with a point, as in 1.4")
		} else if !p.at("\n", ";", ",", ".") && t.kind != end {
			p.unexpected(t)
		}
	}
}

func (p *parser) unexpected(t token) {
	switch t.text {
	case "=":
		t.fail(`a second "="; put each definition on a line of its own, and compare with "=="`)
	case ")", "]", "}":
		t.fail("this %s closes no bracket", describe(t))
	}
	t.fail("%s cannot stand here", describe(t))
}

var (
	// timedName splits x_n+1 or x_1,n into the name, the index and its shift.
	timedName = regexp.MustCompile(`^(.+)[_,]([a-z])([-+]\d+)?$`)
	// beginsDefinition matches the tokens of a left side.
	beginsDefinition = regexp.MustCompile(`^a (' |\+ 1 )?([(\[] [^()\[\]\n]*[)\]] )?= `)
)

const howToDefine = `a line defines a coordinate, as in "x' = …", a parameter, as in "a = 1.4", or a helper, as in "f(u) = …"`

func (p *parser) leftSide() *definition {
	d := &definition{token: p.take(), coordinate: true}
	if d.kind != name {
		d.fail("%s is not a name; %s", describe(d.token), howToDefine)
	}
	skip := func(n int) { p.tokens = p.tokens[n:] }
	switch timed, next := timedName.FindStringSubmatch(d.text), p.ahead(5); {
	case p.accept("'"):
	case next == "( a + 1 ) " || next == "[ a + 1 ] ":
		p.countBy(p.tokens[1].text, d.Position)
		skip(5)
	case timed != nil && timed[3] == "" && strings.HasPrefix(next, "+ 1 = "): // x_{n+1}, pasted without its braces
		skip(2)
		fallthrough
	case timed != nil && timed[3] == "+1":
		p.countBy(timed[2], d.Position)
		d.text = timed[1]
	case strings.HasPrefix(next, "( 0 ) ") || strings.HasPrefix(next, "[ 0 ] "):
		d.fail("a start is no part of a map; give it to Start, or in the settings")
	default:
		d.coordinate = false
		for more := p.accept("("); more; more = !p.accept(")") {
			if len(d.arguments) > 0 && !p.accept(",") || p.peek().kind != name || slices.Contains(d.arguments, p.peek().text) {
				p.peek().fail("a helper's arguments are distinct names, as in f(u, v), and the next value of %[1]s is %[1]s' or %[1]s(t+1)", d.text)
			}
			d.arguments = append(d.arguments, p.take().text)
		}
	}
	if t := p.peek(); !p.accept("=") {
		t.fail(`"=" is missing after %s; %s`, d.text, howToDefine)
	}
	if !p.valueFollows("\n") {
		d.fail("%s has no value; write one after the \"=\"", d.text)
	}
	return d
}

func (p *parser) countBy(index string, at Position) {
	if p.time != "" && p.time != index {
		at.fail("time is counted by %s here, but by %s above; use one index", index, p.time)
	}
	p.time = index
}

// valueFollows reports whether what comes after some separators is a value, and
// not a new definition. If so, it moves up to it.
func (p *parser) valueFollows(separators string) bool {
	saved := p.tokens
	for p.tokens[0].kind == symbol && strings.Contains(separators, p.tokens[0].text) {
		p.tokens = p.tokens[1:]
	}
	t := p.tokens[0]
	if t.kind == end || (t.kind == symbol && strings.ContainsAny(t.text, ")]};,.")) || beginsDefinition.MatchString(p.ahead(40)) {
		p.tokens = saved
		return false
	}
	return true
}

// rightSide reads a value, which may be a list of cases on lines of their own.
func (p *parser) rightSide() *term {
	value := p.expression()
	for isOpen(value) && p.at("\n", ";", ",") && p.valueFollows("\n;,") {
		value = withCase(value, p.expression())
	}
	return value
}
