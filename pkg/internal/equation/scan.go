package equation

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Position is a place in the text. Both numbers count from 1, and in characters.
type Position struct{ Line, Column int }

// Error is a fault in the text.
type Error struct {
	Position
	Message string
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

// fail ends the reading of a text. Parse recovers it.
func (at Position) fail(format string, args ...any) {
	panic(&Error{at, fmt.Sprintf(format, args...)})
}

type tokenKind int

const (
	end tokenKind = iota
	number
	name
	symbol // an operator, a bracket, a keyword, or the end of a line
)

type token struct {
	Position
	kind tokenKind
	text string
}

// spellings gives the plain form of what people type and paste. The empty ones
// are TeX's spacing and alignment.
var spellings = map[string]string{
	"**": "^", ".^": "^", ".*": "*", "./": "/", "·": "*", "⋅": "*", "×": "*", "∗": "*", "∙": "*", "÷": "/", "∕": "/",
	"−": "-", "–": "-", "‐": "-", "‑": "-", "′": "'", "’": "'", "ʹ": "'", "´": "'", ":=": "=", "≔": "=",
	"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "~=": "!=", "<=": "<=", ">=": ">=", "==": "==", "!=": "!=",
	"&&": "and", "||": "or", "∧": "and", "∨": "or", "!": "not", "¬": "not", "when": "if", "for": "if",
	`\\`: "\n", `\cdot`: "*", `\times`: "*", `\le`: "<=", `\leq`: "<=", `\ge`: ">=", `\geq`: ">=", `\ne`: "!=", `\neq`: "!=",
	`\bmod`: "mod", `\mod`: "mod", `\pmod`: "mod", `\{`: "{", `\}`: "}", `\lvert`: "|", `\rvert`: "|",
	`\left`: "", `\right`: "", `\,`: "", `\;`: "", `\!`: "", `\quad`: "", `\qquad`: "", "$": "", "&": "",
}

var keywords = []string{"if", "then", "else", "otherwise", "and", "or", "not", "mod"}

// greek names the letters from α on, as TeX does.
var greek = strings.Fields("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho " +
	"varsigma sigma tau upsilon phi chi psi omega")

// greekLetter returns the letter of that name, or else the name.
func greekLetter(word string) string {
	if i := slices.Index(greek, strings.TrimPrefix(word, "var")); i >= 0 {
		return string('α' + rune(i))
	}
	if i := slices.Index(greek, strings.ToLower(word[:min(1, len(word))])+word[min(1, len(word)):]); i >= 0 {
		return string('Α' + rune(i))
	}
	return word
}

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
	subscripts   = "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣ"
	longestToken = 200
)

var (
	numberForm    = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+−]?\d+)?`)
	bracedForm    = regexp.MustCompile(`^_(\{[^{}\n]*\}|\([^()\n]*\))`)
	libraryPrefix = regexp.MustCompile(`^(np|numpy|math|Math)\.\pL`)
	commandForm   = regexp.MustCompile(`^\\[a-zA-Z]+`)
	floorDivision = regexp.MustCompile(`^//\s*[\d.]+\s*([-+*/)]|$)`)
)

// plain folds the variants of letters, such as 𝑥, ϵ and ₙ, and drops spaces.
func plain(s string) string {
	return strings.NewReplacer("−", "-", " ", "").Replace(norm.NFKC.String(s))
}

// scanner splits one line at a time.
type scanner struct {
	Position
	rest   []rune
	tokens []token
}

func scan(text string) []token {
	var s scanner
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(text, "\uFEFF"))
	for line := range strings.SplitSeq(text, "\n") {
		s.Line, s.Column, s.rest = s.Line+1, 1, []rune(line)
		for first := len(s.tokens); len(s.rest) > 0; {
			s.next(len(s.tokens) == first)
		}
		s.emit(symbol, "\n", 0)
	}
	s.emit(end, "", 0)
	return s.tokens
}

// emit adds a token, unless it is an empty symbol, and passes that many characters.
func (s *scanner) emit(kind tokenKind, text string, length int) {
	if text != "" || kind == end {
		s.tokens = append(s.tokens, token{s.Position, kind, text})
	}
	s.rest, s.Column = s.rest[length:], s.Column+length
}

func (s *scanner) ahead(from int) string {
	return string(s.rest[from:min(len(s.rest), from+longestToken)])
}

// span returns the end of the run, from that character on, of those that are accepted.
func (s *scanner) span(from int, accept func(rune) bool) int {
	for from < len(s.rest) && accept(s.rest[from]) {
		from++
	}
	return from
}

func among(set string) func(rune) bool {
	return func(r rune) bool { return strings.ContainsRune(set, r) }
}

func isLetter(r rune) bool { return unicode.IsLetter(r) && !unicode.Is(unicode.Lm, r) }
func inName(r rune) bool   { return isLetter(r) || ('0' <= r && r <= '9') || unicode.Is(unicode.Mn, r) }

func (s *scanner) next(startsLine bool) {
	r, ahead, two := s.rest[0], s.ahead(0), string(s.rest[:min(2, len(s.rest))])
	spelling, isPair := spellings[two]
	switch {
	case unicode.IsSpace(r) || unicode.Is(unicode.Cf, r):
		s.emit(symbol, "", 1)
	case two == `\ `:
		s.emit(symbol, "", 2)
	case !startsLine && floorDivision.MatchString(ahead):
		s.fail(`"//" begins a comment; for a whole quotient write floor(a/b), and for a remark use "#"`)
	case r == '#' || two == "//" || (r == '%' && startsLine):
		s.emit(symbol, "", len(s.rest))
	case numberForm.MatchString(ahead):
		digits := numberForm.FindString(ahead)
		s.emit(number, plain(digits), len([]rune(digits)))
	case among(superscripts)(r):
		length := s.span(0, among(superscripts))
		s.emit(symbol, "^", 0)
		s.emit(number, plain(string(s.rest[:length])), length)
	case libraryPrefix.MatchString(ahead):
		s.emit(symbol, "", strings.Index(ahead, ".")+1)
	case commandForm.MatchString(ahead):
		command := commandForm.FindString(ahead)
		if spelling, ok := spellings[command]; ok {
			s.emit(symbol, spelling, len(command))
		} else if command == `\frac` || command == `\dfrac` || command == `\tfrac` {
			s.emit(symbol, "frac", len(command))
		} else {
			s.name(greekLetter(command[1:]), len(command))
		}
	case isLetter(r):
		length := s.span(0, inName)
		s.name(plain(string(s.rest[:length])), length)
	case isPair && len(s.rest) > 1:
		s.emit(symbol, spelling, 2)
	case among("+-*/^%()[]{}|,;.'=<>?:√")(r):
		s.emit(symbol, string(r), 1)
	default:
		spelling, ok := spellings[string(r)]
		if !ok {
			s.fail("%q is not part of an equation; begin a comment with \"#\"", r)
		}
		s.emit(symbol, spelling, 1)
	}
}

// name adds a word with its subscripts, so that k_r, k_{r} and kᵣ are one name.
func (s *scanner) name(word string, length int) {
	for length < len(s.rest) {
		if braced := bracedForm.FindString(s.ahead(length)); braced != "" {
			word, length = word+"_"+plain(braced[2:len(braced)-1]), length+len([]rune(braced))
		} else if stop := s.span(length, among(subscripts)); stop > length {
			word, length = word+"_"+plain(string(s.rest[length:stop])), stop
		} else if stop := s.span(length+1, inName); s.rest[length] == '_' && stop > length+1 {
			word, length = word+plain(string(s.rest[length:stop])), stop
		} else {
			break
		}
	}
	if spelling, ok := spellings[word]; ok {
		word = spelling
	}
	if slices.Contains(keywords, word) {
		s.emit(symbol, word, length)
	} else {
		s.emit(name, word, length)
	}
}
