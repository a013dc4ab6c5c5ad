// Package ipynb reads Jupyter notebooks, and the records that package notebook
// leaves in their outputs.
package ipynb

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// Notebook is the part of a version 4 notebook that the command uses.
type Notebook struct {
	Format   int    `json:"nbformat"`
	Cells    []Cell `json:"cells"`
	Metadata struct {
		Itinera struct {
			// Citation is set in the notebook of a paper, and in no other.
			Citation string `json:"citation"`
			Summary  string `json:"summary"`
		} `json:"itinera"`
	} `json:"metadata"`
}

// Cell is a "code", "markdown" or "raw" cell.
type Cell struct {
	Type    string   `json:"cell_type"`
	Source  Text     `json:"source"`
	Count   int      `json:"execution_count"` // 0 if the cell was not run
	Outputs []Output `json:"outputs"`
}

// Output is a "stream", a display or an "error".
type Output struct {
	Type string `json:"output_type"`

	Stream string `json:"name"`
	Text   Text   `json:"text"`

	Data struct {
		HTML     Text `json:"text/html"`
		Markdown Text `json:"text/markdown"`
		LaTeX    Text `json:"text/latex"`
		Plain    Text `json:"text/plain"`
		PNG      Text `json:"image/png"` // in base64
	} `json:"data"`
	Metadata struct {
		Record Record `json:"itinera"`
	} `json:"metadata"`

	Error     string   `json:"evalue"`
	Traceback []string `json:"traceback"`
}

// The kinds of Record. An output that package notebook did not make has none.
const (
	KindFigure      = "figure"
	KindTable       = "table"
	KindClaims      = "claims"
	KindAssumptions = "assumptions"
)

// Record says what an output holds.
type Record struct {
	Kind        string       `json:"kind"`
	Name        string       `json:"name"`
	Caption     string       `json:"caption"`
	Summary     []Summary    `json:"summary"`
	Claims      []Claim      `json:"claims"`
	Assumptions []Assumption `json:"assumptions"`
	// Typeset gives the HTML of those texts above that are not plain.
	Typeset map[string]string `json:"typeset"`
}

// Summary condenses one column of a figure's data.
type Summary struct {
	Name  string  `json:"name"`
	Count float64 `json:"count"`
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
	Mean  float64 `json:"mean"`
}

// Claim is a statement with its computed verdict.
type Claim struct {
	ID        string `json:"id"`
	Statement string `json:"statement"`
	Criterion string `json:"criterion"`
	Measured  string `json:"measured"`
	Verdict   string `json:"verdict"`

	Kind    string `json:"kind,omitempty"` // "conjecture", "finding", or empty for a paper's result
	Source  string `json:"source,omitempty"`
	See     string `json:"see,omitempty"`
	PostHoc string `json:"post_hoc,omitempty"`
	Control string `json:"control,omitempty"`
}

// Assumption fills a gap in a paper.
type Assumption struct {
	Gap    string `json:"gap"`
	Choice string `json:"choice"`
	Reason string `json:"reason"`
}

// Text is a string that the file may hold as a list of lines.
type Text string

// UnmarshalJSON accepts a string or a list of strings.
func (t *Text) UnmarshalJSON(data []byte) error {
	if !bytes.HasPrefix(data, []byte("[")) {
		return json.Unmarshal(data, (*string)(t))
	}
	var lines []string
	err := json.Unmarshal(data, &lines)
	*t = Text(strings.Join(lines, ""))
	return err
}

// Parse reads a notebook file's content.
func Parse(content []byte) (Notebook, error) {
	var nb Notebook
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	if err := json.Unmarshal(content, &nb); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			err = fmt.Errorf("line %d: %w", 1+bytes.Count(content[:syntax.Offset], []byte("\n")), err)
		}
		return Notebook{}, fmt.Errorf("not a notebook: %w", err)
	}
	if nb.Format != 4 {
		return Notebook{}, fmt.Errorf("nbformat is %d; only version 4 is read", nb.Format)
	}
	if nb.Cells == nil {
		return Notebook{}, errors.New("not a notebook: it has no list of cells")
	}
	for i, cell := range nb.Cells {
		if cell.Type != "code" && cell.Type != "markdown" && cell.Type != "raw" {
			return Notebook{}, fmt.Errorf("cell %d has the cell_type %q; it must be code, markdown or raw", i+1, cell.Type)
		}
	}
	return nb, nil
}

// CellName names the cell with the given index for a person: by its place among
// all cells, and by the count that Jupyter and the compiler's messages give it.
func (nb Notebook) CellName(index int) string {
	if count := nb.Cells[index].Count; count > 0 {
		return fmt.Sprintf("cell %d (In [%d])", index+1, count)
	}
	return fmt.Sprintf("cell %d", index+1)
}

// Printed returns all that the cell wrote to "stdout" or to "stderr".
func (c Cell) Printed(stream string) string {
	var text strings.Builder
	for _, o := range c.Outputs {
		if o.Type == "stream" && o.Stream == stream {
			text.WriteString(string(o.Text))
		}
	}
	return text.String()
}

var colourCode = regexp.MustCompile("\x1b\\[[0-9;]*m")

// WithoutColour removes a terminal's colour codes from text.
func WithoutColour(text string) string { return colourCode.ReplaceAllString(text, "") }
