//go:build ignore

package main

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/janpfeifer/gonb/internal/goexec"
	"github.com/janpfeifer/gonb/internal/kernel"

	"github.com/janpfeifer/gonb/itinera/failure"
)

const (
	maxReplayedTexts = 1000     // pieces of printed text that a reloaded page gets
	maxKeptStderr    = 64 << 10 // bytes that a failure is explained from
)

// cell is one execution of a cell. It keeps the outputs, and sends them to
// every page that has asked for them.
type cell struct {
	kernel.Message // the request that started it
	ended          chan struct{}

	mu        sync.Mutex
	listeners []kernel.Message
	outputs   []output
	texts     int // how many of outputs are printed text
	slider    string
	reply     object
}

type output struct {
	kind, displayID string
	content         json.RawMessage
}

func newCell(msg kernel.Message) *cell {
	return &cell{Message: msg, ended: make(chan struct{}), listeners: []kernel.Message{msg}}
}

// Publish sends an output of the cell.
func (c *cell) Publish(kind string, content any) error {
	if strings.HasPrefix(kind, "comm_") {
		return c.Message.Publish(kind, content)
	}
	encoded, err := json.Marshal(content)
	if err != nil {
		return err
	}
	var display struct {
		Transient struct {
			ID string `json:"display_id"`
		}
		Metadata struct {
			Slider *string `json:"itinera_slider"`
		}
	}
	if err := json.Unmarshal(encoded, &display); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if display.Metadata.Slider != nil {
		c.slider = *display.Metadata.Slider
	}
	c.keep(output{kind, display.Transient.ID, encoded})
	for _, listener := range c.listeners {
		err = listener.Publish(kind, json.RawMessage(encoded))
	}
	return err
}

func (c *cell) keep(o output) {
	switch o.kind {
	case "update_display_data":
		if i := slices.IndexFunc(c.outputs, func(old output) bool { return old.displayID == o.displayID }); i >= 0 {
			c.outputs[i].content = o.content
		}
		return
	case "stream":
		if c.texts++; c.texts > maxReplayedTexts {
			i := slices.IndexFunc(c.outputs, func(old output) bool { return old.kind == "stream" })
			c.outputs, c.texts = slices.Delete(c.outputs, i, i+1), maxReplayedTexts
		}
	}
	c.outputs = append(c.outputs, o)
}

// addListener answers msg as if it had started the cell.
func (c *cell) addListener(msg kernel.Message) {
	c.mu.Lock()
	defer c.mu.Unlock()
	_ = kernel.PublishKernelStatus(msg, kernel.StatusBusy)
	for _, o := range c.outputs {
		_ = msg.Publish(o.kind, o.content)
	}
	if c.hasEnded() {
		c.sendReply(msg)
		return
	}
	c.listeners = append(c.listeners, msg)
}

func (c *cell) end(reply object) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reply = reply
	close(c.ended)
	for _, listener := range c.listeners {
		c.sendReply(listener)
	}
}

func (c *cell) sendReply(listener kernel.Message) {
	_ = listener.Reply("execute_reply", c.reply)
	_ = kernel.PublishKernelStatus(listener, kernel.StatusIdle)
}

func (c *cell) hasEnded() bool {
	select {
	case <-c.ended:
		return true
	default:
		return false
	}
}

// sayBusy corrects the idle status that ends the answer to another request.
func (c *cell) sayBusy() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.hasEnded() {
		_ = kernel.PublishKernelStatus(c.Message, kernel.StatusBusy)
	}
}

// sliderAddress returns where the cell's live slider listens, or "".
func (c *cell) sliderAddress() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.slider
}

// programOutput stands between a cell and its program, whose standard error it
// tidies and keeps.
type programOutput struct {
	*cell
	state  *goexec.State
	isTest bool

	stderrMu sync.Mutex
	stderr   string
	status   string // held back, since the explanation of a failure replaces it
	closed   bool
}

func newProgramOutput(c *cell, state *goexec.State) *programOutput {
	return &programOutput{cell: c, state: state, isTest: state.CellIsTest}
}

var exitStatus = regexp.MustCompile(`^(\^C\n)?(exit status \d+|signal: .*)\n$`)

func (p *programOutput) Publish(kind string, content any) error {
	var stream struct{ Name, Text string }
	if kind == "stream" {
		if encoded, err := json.Marshal(content); err == nil {
			_ = json.Unmarshal(encoded, &stream)
		}
	}
	p.stderrMu.Lock()
	defer p.stderrMu.Unlock()
	if stream.Name != kernel.StreamStderr || p.closed {
		return p.cell.Publish(kind, content)
	}
	// GoNB is about to match this text against the program's source, for a
	// display that we do not use, and panics on a line such as "a: b: main.go:9".
	// It skips that if it finds no source, so have it look under the other name.
	// It resets the field when the cell ends.
	p.state.CellIsTest = !p.isTest

	p.print(p.status)
	if p.status = ""; exitStatus.MatchString(stream.Text) {
		p.status = stream.Text
		return nil
	}
	p.print(failure.NamePlaces(stream.Text))
	if !strings.HasSuffix(stream.Text, "\n") {
		// A panic is written word by word, and GoNB finds a line's cell only if
		// it reads the file's name and the number together. Let them gather.
		time.Sleep(20 * time.Millisecond)
	}
	return nil
}

func (p *programOutput) print(text string) {
	if text == "" {
		return
	}
	p.stderr += text
	p.stderr = p.stderr[max(0, len(p.stderr)-maxKeptStderr):]
	_ = kernel.PublishWriteStream(p.cell, kernel.StreamStderr, text)
}

// close returns the end of what the program wrote to its standard error.
func (p *programOutput) close(failed bool) string {
	p.stderrMu.Lock()
	defer p.stderrMu.Unlock()
	if p.closed = true; !failed {
		p.print(p.status)
	}
	return p.stderr
}
