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
	// time is the index that the text counts steps by, as n in x(n+1), if it has one.
	time string
}

func (p *parser) peek() token {
	for p.brackets > 0 && p.tokens[0].text == "\n" {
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
func (p *parser) ahead(n int) string {
	var s strings.Builder
	for _, t := range p.tokens[:min(n, len(p.tokens))] {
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
	if t.kind == end || (t.kind == symbol && strings.Contains(")]};,.", t.text)) || beginsDefinition.MatchString(p.ahead(40)) {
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

// isOpen reports whether t is cases whose last one has a condition.
func isOpen(t *term) bool { return t.op == isCases && len(t.args)%2 == 0 }

func withCase(cases, next *term) *term {
	if next.op == isCases {
		cases.args = append(cases.args, next.args...)
	} else {
		cases.args = append(cases.args, next)
	}
	return cases
}

func (p *parser) deeper() func() {
	if p.nesting++; p.nesting > MaxNesting {
		p.peek().fail("this is nested more than %d deep; give a part of it a name", MaxNesting)
	}
	return func() { p.nesting-- }
}

func (p *parser) expect(symbol, cure string) {
	if t := p.peek(); !p.continues("\n,", symbol) {
		t.fail("%q is missing before %s; %s", symbol, describe(t), cure)
	}
	p.take()
}

// expression reads a value with its conditions.
func (p *parser) expression() *term {
	defer p.deeper()()
	at := p.peek().Position
	cases := func(value, condition *term) *term {
		return &term{Position: at, op: isCases, args: []*term{value, condition}}
	}
	if p.accept("if") {
		const cure = `write "if condition then a else b"`
		if p.at("(") && p.listFollows() {
			if args := p.arguments(); len(args) == 3 {
				return withCase(cases(args[1], args[0]), args[2])
			}
			at.fail("%s", cure)
		}
		condition := p.binary(0)
		p.expect("then", cure)
		value := p.binary(0)
		p.expect("else", cure)
		return withCase(cases(value, condition), p.expression())
	}
	value := p.binary(0)
	switch {
	case p.accept("?"):
		yes := p.expression()
		p.expect(":", `write "condition ? a : b"`)
		return withCase(cases(yes, value), p.expression())
	case p.continues(",", "if"):
		p.take()
		value = cases(value, p.binary(0))
		if p.continues("\n,;", "else", "otherwise") {
			p.take()
			value = withCase(value, p.expression())
		}
	case p.continues(",", "otherwise", "else"):
		p.take()
	}
	return value
}

// listFollows reports whether the bracket that comes next holds a comma of its own.
func (p *parser) listFollows() bool {
	depth := 0
	for _, t := range p.tokens {
		switch t.text {
		case "(":
			depth++
		case ")":
			depth--
		}
		if depth == 0 || (depth == 1 && t.text == ",") {
			break
		}
	}
	return depth > 0
}

// levels lists the binary operators, the loosest first. As in print, "mod" takes
// a whole sum, and as in programs, "%" binds like a product.
var levels = [][]string{{"or"}, {"and"}, comparisons, {"mod"}, {"+", "-"}, {"*", "/", "%"}}

var comparisons = []string{"<", "<=", ">", ">=", "==", "!="}

const comparing, reducing, adding = 2, 3, 4

func (p *parser) binary(level int) *term {
	if level == len(levels) {
		return p.unary()
	}
	if t := p.peek(); level == comparing && p.accept("not") {
		defer p.deeper()()
		return &term{Position: t.Position, op: "not", args: []*term{p.binary(level)}}
	}
	left := p.binary(level + 1)
	for last := left; ; {
		t := p.peek()
		switch {
		case level == reducing && p.ahead(2) == "( mod ":
			p.tokens = p.tokens[2:]
			left = &term{Position: t.Position, op: "mod", args: []*term{left, p.binary(adding)}}
			p.expect(")", `write "(mod 1)"`)
			continue
		case p.at(levels[level]...):
		case level == adding && p.continues("\n", "+", "-"):
		case level == reducing && p.continues("\n,", "mod") && !strings.HasPrefix(p.ahead(2), "mod ("):
		default:
			return left
		}
		t = p.take()
		p.valueFollows("\n")
		right := p.binary(level + 1)
		if t.text == "%" {
			t.text = "mod"
		}
		next := &term{Position: t.Position, op: t.text, args: []*term{left, right}}
		if level == comparing && last != left { // 0 < x < 1
			next.args[0] = last
			next = &term{Position: t.Position, op: "and", args: []*term{left, next}}
		}
		left, last = next, right
	}
}

func (p *parser) unary() *term {
	defer p.deeper()()
	t := p.peek()
	switch {
	case p.accept("+"):
		return p.unary()
	case p.accept("-"):
		return &term{Position: t.Position, op: isNeg, args: []*term{p.unary()}}
	case p.accept("√"):
		return &term{Position: t.Position, op: isCall, text: "sqrt", args: []*term{p.unary()}}
	}
	base := p.primary()
	if t := p.peek(); p.accept("^") {
		return &term{Position: t.Position, op: "^", args: []*term{base, p.unary()}}
	}
	if t := p.peek(); t.kind == name || t.kind == number || (p.at("(", "[", "{", "√", "frac") && p.ahead(2) != "( mod ") {
		if _, ok := functions[base.text]; ok && base.op == isName {
			t.fail("%[1]s needs brackets; write %[1]s(%[2]s)", base.text, t.text)
		}
		if base.op == isNumber || base.op == isName {
			t.fail(`a "*" is missing; write %s*%s`, base.text, t.text)
		}
		t.fail(`a "*" is missing before %s; every product needs one`, describe(t))
	}
	return base
}

var closers = map[string]string{"(": ")", "[": "]", "{": "}", "|": "|"}

func (p *parser) primary() *term {
	t := p.take()
	value := &term{Position: t.Position, text: t.text}
	switch {
	case t.kind == number:
		value.op = isNumber
	case t.kind == name && p.accept("'"):
		value.op = isNext
	case (t.kind == name || t.text == "mod") && p.at("(", "[", "{") && p.ahead(2) != "( mod ":
		value.op, value.args = isCall, p.arguments()
	case t.kind == name:
		value.op = isName
	case t.text == "frac" && p.at("{"):
		value.op, value.args = "/", []*term{p.bracketed(p.take()), nil}
		if !p.at("{") {
			t.fail(`write a fraction as \frac{a}{b}`)
		}
		value.args[1] = p.bracketed(p.take())
	case t.text == "|":
		value.op, value.text, value.args = isCall, "abs", []*term{p.bracketed(t)}
	case closers[t.text] != "":
		return p.bracketed(t)
	default:
		t.fail("a value is missing before %s", describe(t))
	}
	return value
}

// bracketed reads what an open bracket holds. Braces may hold cases, one a line.
func (p *parser) bracketed(open token) (value *term) {
	outside := p.brackets
	if open.text == "{" {
		p.brackets = 0
		p.valueFollows("\n")
		value = p.rightSide()
	} else {
		p.brackets++
		value = p.expression()
	}
	p.close(open, outside)
	return value
}

func (p *parser) arguments() (args []*term) {
	open, outside := p.take(), p.brackets
	p.brackets++
	for more := true; more; more = p.accept(",") {
		args = append(args, p.expression())
	}
	p.close(open, outside)
	return args
}

func (p *parser) close(open token, outside int) {
	if !p.continues("\n;", closers[open.text]) {
		open.fail("this %q is not closed; add a %q", open.text, closers[open.text])
	}
	p.take()
	p.brackets = outside
}
