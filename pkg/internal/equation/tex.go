package equation

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// typeset returns the definitions as aligned TeX, with the parameters on the last
// lines. It is given their values, since a map's may have changed.
func typeset(definitions, params []*definition, time string, values []float64) string {
	var lines, settings []string
	lowered := usesSubscripts(definitions, time)
	for _, d := range definitions {
		left := texName(d.text)
		switch {
		case slices.Contains(params, d):
			continue
		case d.coordinate && lowered:
			left = texName(d.text + "_" + time + "+1")
		case d.coordinate && time != "":
			left += "(" + texName(time) + "+1)"
		case d.coordinate:
			left += "'"
		case d.arguments != nil:
			var names []string
			for _, name := range d.arguments {
				names = append(names, texName(name))
			}
			left += "(" + strings.Join(names, ", ") + ")"
		}
		lines = append(lines, left+" &= "+tex(d.value, 0))
	}
	for i, d := range params {
		settings = append(settings, texName(d.text)+" = "+texNumber(fmt.Sprint(values[i])))
	}
	for line := range slices.Chunk(settings, 4) {
		lines = append(lines, strings.Replace(strings.Join(line, `, \quad `), " = ", " &= ", 1))
	}
	return "\\begin{aligned}\n" + strings.Join(lines, " \\\\\n") + "\n\\end{aligned}"
}

// usesSubscripts reports whether the text writes the time as in x_n.
func usesSubscripts(definitions []*definition, time string) bool {
	var holds func(t *term) bool
	holds = func(t *term) bool {
		timed := timedName.FindStringSubmatch(t.text)
		return (t.op == isName && timed != nil && timed[2] == time) || slices.ContainsFunc(t.args, holds)
	}
	return slices.ContainsFunc(definitions, func(d *definition) bool { return holds(d.value) })
}

// texName sets a name. A subscript in braces may hold any text, so all that is
// not a letter, a digit or a sign is left out.
func texName(name string) string {
	base, subscript, lowered := strings.Cut(name, "_")
	if digits := strings.TrimRight(base, "0123456789"); !lowered && digits != base && digits != "" && !strings.ContainsAny(base, "+-,") {
		base, subscript, lowered = digits, base[len(digits):], true
	}
	base = strings.Map(func(r rune) rune {
		if inName(r) || strings.ContainsRune("+-,", r) {
			return r
		}
		return -1
	}, base)
	letter, size := utf8.DecodeRuneInString(greekLetter(base))
	switch single := size == len(greekLetter(base)); {
	case single && letter == 'ε':
		base = `\varepsilon `
	case single && 'α' <= letter && letter <= 'ω' && letter != 'ο':
		base = `\` + greek[letter-'α'] + " "
	case single && strings.ContainsRune("ΓΔΘΛΞΠΣΦΨΩ", letter):
		word := greek[letter-'Α']
		base = `\` + strings.ToUpper(word[:1]) + word[1:] + " "
	case !single && !strings.ContainsAny(base, "+-,"):
		base = `\mathit{` + base + "}"
	}
	if lowered {
		return base + "_{" + texName(strings.ReplaceAll(subscript, "_", ",")) + "}"
	}
	return base
}

func texNumber(text string) string {
	mantissa, exponent, ok := strings.Cut(strings.ToLower(text), "e")
	if !ok {
		return text
	}
	sign := strings.Repeat("-", strings.Count(exponent, "-"))
	return fmt.Sprintf(`%s \times 10^{%s%s}`, mantissa, sign, cmp.Or(strings.TrimLeft(exponent, "+-0"), "0"))
}

var texOperators = map[string]string{
	"or": `\text{ or }`, "and": `\text{ and }`, "<=": `\le`, ">=": `\ge`, "==": "=", "!=": `\ne`, "mod": `\bmod`,
}

// texBrackets holds the functions that are written around their argument.
var texBrackets = map[string]string{
	"sqrt": `\sqrt{%s}`, "abs": `\left|%s\right|`, "floor": `\left\lfloor %s\right\rfloor `, "ceil": `\left\lceil %s\right\rceil `,
}

// The levels of binding past those of the binary operators.
const multiplying, signing, raising = 5, 6, 7

// tex sets a term, in brackets if it binds more loosely than its place needs.
func tex(t *term, needed int) string {
	level := slices.IndexFunc(levels, func(ops []string) bool { return slices.Contains(ops, t.op) })
	var text string
	switch args := t.args; t.op {
	case isNumber:
		if text, level = texNumber(t.text), raising; text != t.text || text[0] == '-' {
			level = multiplying
		}
	case isName:
		return texName(t.text)
	case isNext:
		text, level = texName(t.text)+"'", signing
	case isCall:
		return texCall(t)
	case isCases:
		text, level = texCases(args), 0
	case isNeg:
		text, level = "-"+tex(args[0], multiplying), adding
	case "not":
		text, level = `\text{not }`+tex(args[0], reducing), comparing
	case "/":
		text, level = `\frac{`+tex(args[0], 0)+"}{"+tex(args[1], 0)+"}", signing
	case "^":
		text, level = "{"+tex(args[0], raising)+"}^{"+tex(args[1], 0)+"}", signing
	case "*":
		text, level = texProduct(args[0], args[1])
	case "mod": // which reads as tighter than a sum, unless it ends the line
		text, level = tex(args[0], multiplying)+` \bmod `+tex(args[1], multiplying), adding-1
		if needed == 0 {
			text = tex(args[0], adding) + ` \pmod{` + tex(args[1], 0) + "}"
		}
	default:
		text = tex(args[0], level) + " " + cmp.Or(texOperators[t.op], t.op) + " " + tex(args[1], level+1)
	}
	if level < needed {
		return `\left(` + text + `\right)`
	}
	return text
}

func texProduct(left, right *term) (string, int) {
	if left.op == "*" && right.op == isName && left.args[1].op == isName && left.args[1].text == right.text {
		return texProduct(left.args[0], &term{op: "^", args: []*term{right, {op: isNumber, text: "2"}}})
	}
	level, first := multiplying, left
	for first.op == "*" {
		first = first.args[0]
	}
	if first.op == isNeg {
		level = adding
	}
	factor, space := tex(right, multiplying), `\,`
	if strings.ContainsAny(strings.TrimLeft(factor, "{")[:1], "0123456789.") || (right.op == "/" && left.op == isNumber) {
		space = ` \cdot `
	}
	return tex(left, level) + space + factor, level
}

func texCall(t *term) string {
	var args []string
	for _, arg := range t.args {
		args = append(args, tex(arg, 1))
	}
	list := strings.Join(args, ", ")
	if form, ok := texBrackets[t.text]; ok {
		return fmt.Sprintf(form, list)
	}
	if strings.Contains(list, `\frac`) {
		list = `\!\left(` + list + `\right)`
	} else {
		list = "(" + list + ")"
	}
	if _, ok := functions[t.text]; ok {
		return `\operatorname{` + t.text + "}" + list
	}
	return texName(t.text) + list
}

func texCases(args []*term) string {
	var lines []string
	for pair := range slices.Chunk(args, 2) {
		condition := `\text{otherwise}`
		if len(pair) == 2 {
			condition = `\text{if } ` + tex(pair[1], 0)
		}
		lines = append(lines, tex(pair[0], 0)+" & "+condition)
	}
	if len(lines) == 1 {
		return strings.Replace(lines[0], " & "+`\text{if }`, ` \quad \text{if }`, 1)
	}
	return `\begin{cases} ` + strings.Join(lines, ` \\ `) + ` \end{cases}`
}
