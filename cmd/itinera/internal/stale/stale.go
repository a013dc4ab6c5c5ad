// Package stale tells whether a saved notebook still shows what its cells compute.
package stale

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/itinera/cmd/itinera/internal/ipynb"
)

// Two numbers agree if they differ by no more than Relative times the larger,
// plus Absolute. That allows for libraries that round differently on another
// processor, and for residuals that are only rounding error.
const (
	Relative = 1e-6
	Absolute = 1e-9
)

// Differences describes each way in which the outputs of saved differ from
// those of fresh, which is the same notebook just executed.
func Differences(saved, fresh ipynb.Notebook) []string {
	if len(saved.Cells) != len(fresh.Cells) {
		return []string{fmt.Sprintf("it has %d cells, and the run had %d", len(saved.Cells), len(fresh.Cells))}
	}
	var found []string
	for i := range fresh.Cells {
		for _, difference := range compareCells(saved.Cells[i], fresh.Cells[i]) {
			found = append(found, fresh.CellName(i)+": "+difference)
		}
	}
	return found
}

func compareCells(saved, fresh ipynb.Cell) []string {
	if saved.Count == 0 && fresh.Count != 0 {
		return []string{"it was saved without being run"}
	}
	found := compareTexts("the printed text", saved.Printed("stdout"), fresh.Printed("stdout"))
	was, now := displays(saved), displays(fresh)
	if len(was) != len(now) {
		return append(found, fmt.Sprintf("it had %d outputs, and now has %d", len(was), len(now)))
	}
	for i := range now {
		found = append(found, compareOutputs(was[i], now[i])...)
	}
	return found
}

// displays leaves out printed text, and the blanks that progress bars and
// sliders leave in a notebook saved from JupyterLab.
func displays(cell ipynb.Cell) []ipynb.Output {
	return slices.DeleteFunc(slices.Clone(cell.Outputs), func(o ipynb.Output) bool {
		blank := o.Type != "error" && o.Data == ipynb.Output{}.Data
		return blank || o.Metadata.Record.Kind == "progress"
	})
}

func compareOutputs(saved, fresh ipynb.Output) []string {
	was, now := saved.Metadata.Record, fresh.Metadata.Record
	if was.Kind != now.Kind || was.Name != now.Name || saved.Type != fresh.Type {
		return []string{fmt.Sprintf("an output was %s, and is now %s", describe(saved), describe(fresh))}
	}
	switch now.Kind {
	case ipynb.KindClaims:
		return compareClaims(was.Claims, now.Claims)
	case ipynb.KindFigure:
		return append(compareTexts("the caption of "+describe(fresh), was.Caption, now.Caption),
			compareSummaries(describe(fresh), was.Summary, now.Summary)...)
	}
	return compareTexts(describe(fresh), string(saved.Data.Plain+saved.Data.Markdown), string(fresh.Data.Plain+fresh.Data.Markdown))
}

func describe(o ipynb.Output) string {
	if r := o.Metadata.Record; r.Kind != "" {
		return strings.TrimSpace(r.Kind + " " + r.Name)
	}
	return o.Type
}

func compareClaims(saved, fresh []ipynb.Claim) []string {
	if len(saved) != len(fresh) {
		return []string{fmt.Sprintf("it had %d claims, and now has %d", len(saved), len(fresh))}
	}
	var found []string
	for i, now := range fresh {
		was := saved[i]
		if was.ID != now.ID {
			found = append(found, fmt.Sprintf("claim %s is now claim %s", was.ID, now.ID))
			continue
		}
		if was.Verdict != now.Verdict {
			found = append(found, fmt.Sprintf("the verdict of claim %s was %s, and is now %s", now.ID, was.Verdict, now.Verdict))
		}
		if was.Kind != now.Kind || was.Source != now.Source || was.See != now.See || was.PostHoc != now.PostHoc {
			found = append(found, fmt.Sprintf("the Kind, Source, See or PostHoc of claim %s has changed", now.ID))
		}
		found = slices.Concat(found,
			compareTexts("the control of claim "+now.ID, was.Control, now.Control),
			compareTexts("the statement of claim "+now.ID, was.Statement, now.Statement),
			compareTexts("the criterion of claim "+now.ID, was.Criterion, now.Criterion),
			compareTexts("the measured value of claim "+now.ID, was.Measured, now.Measured))
	}
	return found
}

// compareSummaries reports the first column that differs; the rest usually follow from it.
func compareSummaries(figure string, saved, fresh []ipynb.Summary) []string {
	if len(saved) != len(fresh) {
		return []string{fmt.Sprintf("%s had %d columns of data, and now has %d", figure, len(saved), len(fresh))}
	}
	for i, now := range fresh {
		was := saved[i]
		if was.Name != now.Name || was.Count != now.Count || !agree(was.Min, now.Min) || !agree(was.Max, now.Max) || !agree(was.Mean, now.Mean) {
			return []string{fmt.Sprintf("the data of %s were %+v, and are now %+v", figure, was, now)}
		}
	}
	return nil
}

// compareTexts reports the first line that differs.
func compareTexts(what, saved, fresh string) []string {
	was, now := strings.Split(saved, "\n"), strings.Split(fresh, "\n")
	for i := range min(len(was), len(now)) {
		if !linesAgree(was[i], now[i]) {
			return []string{fmt.Sprintf("%s had %q, and now has %q", what, was[i], now[i])}
		}
	}
	if len(was) != len(now) {
		return []string{fmt.Sprintf("%s had %d lines, and now has %d", what, len(was), len(now))}
	}
	return nil
}

// A token is a number, or any other character but a space: the padding of a
// table's columns follows the width of its numbers.
var token = regexp.MustCompile(`[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|\S`)

func linesAgree(a, b string) bool {
	return slices.EqualFunc(token.FindAllString(a, -1), token.FindAllString(b, -1), func(a, b string) bool {
		x, errX := strconv.ParseFloat(a, 64)
		y, errY := strconv.ParseFloat(b, 64)
		whole := !strings.ContainsAny(a+b, ".eE") // counts are compared exactly
		return a == b || errX == nil && errY == nil && !whole && agree(x, y)
	})
}

func agree(a, b float64) bool {
	return math.Abs(a-b) <= Relative*max(math.Abs(a), math.Abs(b))+Absolute
}
