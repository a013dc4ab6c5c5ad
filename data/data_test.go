package data_test

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.org/itinera/data"
	"example.org/itinera/pkg/pattern"
)

func TestPatternsAreBalanced(t *testing.T) {
	for name, size := range map[string][3]int{
		"targeting":  {4, 10, 10},
		"feedback-a": {5, 20, 20}, "feedback-b": {5, 20, 20}, "feedback-c": {5, 20, 20}, "feedback-d": {5, 20, 20},
		"correlation-orthogonal": {4, 1, 32}, "correlation-1": {4, 1, 32}, "correlation-2": {4, 1, 32},
	} {
		set, err := data.Patterns(name)
		if err != nil {
			t.Fatal(err)
		}
		for k, p := range set {
			if got := [3]int{len(set), p.Rows, p.Cols}; got != size || 2*p.On() != p.Len() {
				t.Errorf("%s[%d]: size %v with %d on, want %v with half on", name, k, got, p.On(), size)
			}
		}
	}
}

func TestUnknownNameListsTheChoices(t *testing.T) {
	if _, err := data.Patterns("shapes"); err == nil || !strings.Contains(err.Error(), "feedback-d, ") {
		t.Errorf("got %v", err)
	}
}

func TestFeedbackGroupsHaveThePrintedOverlaps(t *testing.T) {
	for _, group := range []string{"a", "b", "c", "d"} {
		set, err := data.Patterns("feedback-" + group)
		if err != nil {
			t.Fatal(err)
		}
		printed, err := data.Table("feedback-table1-" + group)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := set.Overlaps(); err != nil || !mat.Equal(got, printed.Values) {
			t.Errorf("group %s: got %v, %v; want %v", group, got, err, printed.Values)
		}
	}
}

func TestFeedbackShapesAreTheGroupsWithPixelsReordered(t *testing.T) {
	shapes, err := data.Patterns("feedback-shapes")
	if err != nil || len(shapes) != 8 {
		t.Fatalf("got %d shapes, %v", len(shapes), err)
	}
	// kinds counts the pixels by their values in the five patterns.
	kinds := func(set pattern.Set) map[[5]bool]int {
		counts := map[[5]bool]int{}
		for i := range set[0].Bits {
			var kind [5]bool
			for k, p := range set {
				kind[k] = p.Bits[i]
			}
			counts[kind]++
		}
		return counts
	}
	for g, group := range []string{"a", "b", "c", "d"} {
		random, err := data.Patterns("feedback-" + group)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := kinds(append(pattern.Set{shapes[g]}, shapes[4:]...)), kinds(random); !maps.Equal(got, want) {
			t.Errorf("group %s: got %v; want %v", group, got, want)
		}
	}
}

func TestEveryFileReadsAndGivesItsOrigin(t *testing.T) {
	names, err := filepath.Glob("*.[ct][sx][vt]")
	if err != nil || len(names) == 0 {
		t.Fatalf("found %v, %v", names, err)
	}
	for _, name := range names {
		if content, err := os.ReadFile(name); err != nil || !strings.Contains(string(content), "Origin: ") {
			t.Errorf("%s gives no origin (%v)", name, err)
		}
		if base, isTable := strings.CutSuffix(name, ".csv"); isTable {
			_, err = data.Table(base)
		} else {
			_, err = data.Patterns(strings.TrimSuffix(name, ".txt"))
		}
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
