package equation

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// cure guesses what was meant by a name that is not defined.
func (b *builder) cure(name string, in scope) string {
	if b.isTime(name) {
		return fmt.Sprintf(`if it is the time, use a drive, or count it as a coordinate with "%[1]s' = %[1]s + 1"`, name)
	}
	return cmp.Or(b.nearMiss(name, in), fmt.Sprintf(`give it a value, as in "%s = 1"`, name))
}

// nearMiss returns "" unless the name is known ones run together, or nearly a known one.
func (b *builder) nearMiss(name string, in scope) string {
	known := slices.Concat(slices.Sorted(maps.Keys(in)), slices.Sorted(maps.Keys(b.byName)),
		slices.Sorted(maps.Keys(constants)), slices.Sorted(maps.Keys(functions)))
	fold := func(s string) string { return strings.ToLower(strings.ReplaceAll(greekLetter(s), "_", "")) }
	for _, other := range known {
		if fold(other) == fold(name) {
			return "did you mean " + other + "?"
		}
	}
	for _, first := range known {
		rest, ok := strings.CutPrefix(name, first)
		timed := timedName.FindStringSubmatch(rest)
		if !ok || (!slices.Contains(known, rest) && (timed == nil || b.byName[timed[1]] == nil)) {
			continue
		}
		if _, ok := functions[first]; ok {
			return fmt.Sprintf("write %s(%s)", first, rest)
		}
		return fmt.Sprintf(`a product needs a "*", as in %s*%s`, first, rest)
	}
	for _, other := range known {
		if oneSlipApart([]rune(name), []rune(other)) {
			return "did you mean " + other + "?"
		}
	}
	return ""
}

// oneSlipApart reports whether two words differ by a letter, or by a swap of two.
// Words of one or two letters are all that close, and do not count.
func oneSlipApart(a, b []rune) bool {
	if min(len(a), len(b)) < 3 {
		return false
	}
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return max(len(a), len(b)) == 1 || (len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0])
}
