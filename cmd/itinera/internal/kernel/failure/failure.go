// Package failure words what the kernel says about a cell that has failed:
// what failed, where, and how to recover. Cells are numbered by their execution
// counts, which JupyterLab shows in brackets, and lines from 1.
package failure

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Notebook is what the kernel knows when a cell fails.
type Notebook struct {
	Cell         int              // the one that failed
	Sources      map[int][]string // the lines of every cell so far
	Declarations []Declaration
}

// Declaration is something that a cell declared.
type Declaration struct {
	Name              string // as %rm takes it
	Cell, First, Last int
	Runs              bool // whether it runs before the body of every cell
}

// Problem is a line of the compiler's output. Cell is 0 if it points to none.
type Problem struct {
	Cell, Line int
	Text       string
}

// Exit is how a cell's program ended.
type Exit struct {
	Status      string // such as "exit status 1"
	Stderr      string // which the user has seen, after NamePlaces
	Started     bool   // whether the body began
	Interrupted bool
}

var bodyMark = regexp.MustCompile(`^(//gonb:)?(%%([ \t]|$)|%main|%exec)`)

// CheckOneBody refuses a cell that has more than one %% line.
func CheckOneBody(lines []string) error {
	first := slices.IndexFunc(lines, bodyMark.MatchString)
	if second := slices.IndexFunc(lines[first+1:], bodyMark.MatchString); second >= 0 {
		return fmt.Errorf("line %d: the cell's body has begun already, at line %d; remove this line, or split the cell here", first+second+2, first+1)
	}
	return nil
}

var (
	gonbPlace = regexp.MustCompile(` \x1b\[7m\[\[ Cell \[(\d+)\] Line (\d+) \]\]\x1b\[0m .*?main(?:_test)?\.go:\d+(?: \+0x[0-9a-f]+)?`)
	place     = regexp.MustCompile(`cell \[(\d+)\], line (\d+)`)
)

// NamePlaces replaces GoNB's references to its temporary file by "cell [2], line 5".
func NamePlaces(stderr string) string {
	return gonbPlace.ReplaceAllString(stderr, "cell [$1], line $2")
}

// hints follow the compiler's messages that newcomers meet most.
var hints = []struct{ message, hint string }{
	{"expected declaration", "Statements go below a line that holds only %%.\nAbove it stand declarations: var, const, type and func."},
	{"undefined: ", "A name made below %% ends with its cell.\nTo share it, declare it above %% with var or func, and run that cell first."},
	{"no required module provides", `To use another module, run "go get" on it in the workspace's folder.`},
}

// ExplainBuild words the failure of a cell that did not compile.
func (n Notebook) ExplainBuild(problems []Problem) string {
	var lines, advice []string
	for _, p := range problems {
		if p.Text == "" || strings.HasPrefix(p.Text, "# ") || strings.HasPrefix(p.Text, "exit status ") {
			continue
		}
		if p.Cell == 0 {
			lines = append(lines, p.Text)
		} else {
			lines = append(lines, n.place(p.Cell, p.Line)+": "+p.Text, "    "+n.source(p.Cell, p.Line))
		}
		if d, ok := n.declarationAt(p.Cell, p.Line); ok && d.Cell != n.Cell {
			advice = append(advice, fmt.Sprintf("Cell [%d] declared %s, which is part of every later cell.\n%s", d.Cell, d.Name, removal(d)))
		}
		for _, h := range hints {
			if strings.HasPrefix(p.Text, h.message) && !slices.Contains(advice, h.hint) {
				advice = append(advice, h.hint)
			}
		}
	}
	lines = append(lines, "", "The cell did not compile, and declared nothing. Correct it and run it again.")
	return strings.Join(append(lines, slices.Compact(advice)...), "\n")
}

// ExplainExit words the failure of a cell's program. It does not repeat what
// the program has printed. The kernel drops the declarations of a cell whose
// body did not begin.
func (n Notebook) ExplainExit(e Exit) string {
	var lines []string
	places := places(e.Stderr)
	switch {
	case e.Interrupted:
		lines = append(lines, "The cell was interrupted.")
	case e.Status == "signal: killed":
		lines = append(lines, "The cell was killed, which most often means that memory ran out.")
	case len(places) > 0:
		at := places[0]
		lines = append(lines, "The cell failed at "+n.place(at.Cell, at.Line)+":", "    "+n.source(at.Cell, at.Line))
	default:
		lines = append(lines, "The cell failed with "+e.Status+".")
	}
	switch {
	case !e.Started:
		lines = append(lines, n.beforeBody(places)...)
	case !e.Interrupted:
		lines = append(lines, "Correct it and run it again. Its declarations are kept.")
	}
	return strings.Join(lines, "\n")
}

// beforeBody advises on a failure in setting the variables.
func (n Notebook) beforeBody(places []Problem) []string {
	suspects := slices.DeleteFunc(slices.Clone(n.Declarations), func(d Declaration) bool { return !d.Runs })
	for _, at := range places {
		if d, ok := n.declarationAt(at.Cell, at.Line); ok && d.Runs {
			suspects = []Declaration{d}
			break
		}
	}
	own := func(d Declaration) bool { return d.Cell == n.Cell }
	var lines []string
	if slices.ContainsFunc(suspects, own) {
		lines = append(lines, "A variable could not be set, so none of its declarations are kept.", "Correct it and run it again.")
	} else if slices.ContainsFunc(n.Declarations, own) {
		lines = append(lines, "None of its declarations are kept.")
	}
	for _, d := range slices.DeleteFunc(suspects, own) {
		lines = append(lines, fmt.Sprintf("Cell [%d] declared %s, which is computed again before every later cell.\n%s", d.Cell, d.Name, removal(d)))
	}
	return lines
}

func removal(d Declaration) string {
	return "If that is at fault, correct that cell and run it, or run: %rm " + d.Name
}

func places(stderr string) []Problem {
	var list []Problem
	for _, match := range place.FindAllStringSubmatch(stderr, -1) {
		cell, _ := strconv.Atoi(match[1]) // digits; a number too large matches no cell
		line, _ := strconv.Atoi(match[2])
		list = append(list, Problem{Cell: cell, Line: line})
	}
	return list
}

func (n Notebook) place(cell, line int) string {
	if cell == n.Cell {
		return fmt.Sprintf("line %d", line)
	}
	return fmt.Sprintf("cell [%d], line %d", cell, line)
}

func (n Notebook) source(cell, line int) string {
	if lines := n.Sources[cell]; line >= 1 && line <= len(lines) {
		return strings.TrimSpace(lines[line-1])
	}
	return ""
}

func (n Notebook) declarationAt(cell, line int) (Declaration, bool) {
	for _, d := range n.Declarations {
		if d.Cell == cell && d.First <= line && line <= d.Last {
			return d, true
		}
	}
	return Declaration{}, false
}
