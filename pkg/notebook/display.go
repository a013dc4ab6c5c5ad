package notebook

import (
	"encoding/gob"
	"encoding/json"
	"fmt"
	"html"
	"html/template"
	"os"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"

	"example.org/itinera/pkg/figure"
)

// A record says what an output holds. It is saved in the output's metadata
// under "itinera", in the format that docs/notebooks.md describes.
type record struct {
	Kind        string             `json:"kind"`
	Name        string             `json:"name,omitempty"` // of the exported files, less the extension
	Caption     string             `json:"caption,omitempty"`
	Summary     []figure.Summary   `json:"summary,omitempty"`
	Claims      []claimRecord      `json:"claims,omitempty"`
	Assumptions []assumptionRecord `json:"assumptions,omitempty"`
	Done        int                `json:"done,omitempty"`
	Total       int                `json:"total,omitempty"`
	Typeset     map[string]string  `json:"typeset,omitempty"` // the HTML of those texts above that are not plain
}

// typeset records the HTML of texts that the site shows outside this output too.
func (r *record) typeset(texts ...string) {
	for _, text := range texts {
		if set := string(typeset(text)); set != html.EscapeString(text) {
			if r.Typeset == nil {
				r.Typeset = map[string]string{}
			}
			r.Typeset[text] = set
		}
	}
}

// An output is one display in a cell.
type output struct {
	id     string // if set, a later output with the same id replaces this one
	html   string
	latex  string // if set, it is shown in place of html
	text   string
	png    []byte
	record record
}

func init() {
	// Metadata travels to the kernel by gob, which knows these two there.
	gob.Register(map[string]any{})
	gob.Register([]any{})
}

// These are variables so that tests can stand in for a kernel.
var (
	inKernel = func() bool { return gonbui.IsNotebook }
	transmit = func(data *protocol.DisplayData) error {
		// Printed text reaches the kernel by another pipe. Let it go first,
		// so that a cell's outputs come in the same order on every run.
		awaitPrinted()
		gonbui.Sync()
		gonbui.SendData(data)
		gonbui.Sync() // the kernel drops what it has not read when the cell ends
		return gonbui.Error()
	}
)

// display sends o to the kernel.
func (o output) display() error {
	encoded, err := json.Marshal(o.record)
	if err != nil {
		return fmt.Errorf("notebook: %w", err)
	}
	var fields map[string]any
	if err := json.Unmarshal(encoded, &fields); err != nil {
		return fmt.Errorf("notebook: %w", err)
	}
	data := map[protocol.MIMEType]any{protocol.MIMETextHTML: o.html, protocol.MIMETextPlain: o.text}
	if o.latex != "" {
		delete(data, protocol.MIMETextHTML)
		data["text/latex"] = o.latex
	}
	if o.png != nil {
		data[protocol.MIMEImagePNG] = o.png
	}
	err = transmit(&protocol.DisplayData{Data: data, Metadata: map[string]any{"itinera": fields}, DisplayID: o.id})
	if err != nil {
		return fmt.Errorf("notebook: %w", err)
	}
	return nil
}

// displayOrPrint prints o's text if there is no kernel to display it.
func (o output) displayOrPrint() error {
	if inKernel() {
		return o.display()
	}
	_, err := fmt.Fprintln(os.Stdout, o.text)
	return err
}

func render[T any](t *template.Template, data T) (string, error) {
	var out strings.Builder
	if err := t.Execute(&out, data); err != nil {
		return "", fmt.Errorf("notebook: %w", err)
	}
	return out.String(), nil
}
