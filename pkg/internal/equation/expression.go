package equation

import "strings"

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
	if p.nesting++; p.nesting > 2*MaxNesting { // a bracket passes here twice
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
		outer := p.endsCase
		p.endsCase = true
		value, p.endsCase = cases(value, p.binary(0)), outer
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
		case level == adding && !p.endsCase && p.continues("\n", "+", "-"):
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
