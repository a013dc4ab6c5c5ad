//go:build ignore

package main

import (
	"encoding/json"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/janpfeifer/gonb/common"
	"github.com/janpfeifer/gonb/internal/dispatcher"
	"github.com/janpfeifer/gonb/internal/goexec"
	"github.com/janpfeifer/gonb/internal/jpyexec"
	"github.com/janpfeifer/gonb/internal/kernel"
	"github.com/janpfeifer/gonb/internal/specialcmd"
)

// object is a JSON object of Jupyter's protocol.
type object = map[string]any

// server answers Jupyter's messages. An error in sending means that Jupyter has
// gone, which serve notices by itself, so such errors are ignored.
type server struct {
	kernel *kernel.Kernel
	state  *goexec.State

	queue   chan kernel.Message // the requests that use state, which take turns
	latest  atomic.Pointer[cell]
	sources map[int][]string // the lines of each cell, by execution count
}

func newServer(k *kernel.Kernel, state *goexec.State) *server {
	return &server{kernel: k, state: state, queue: make(chan kernel.Message, 10_000), sources: map[int][]string{}}
}

// request has the fields of the requests that the server reads itself.
type request struct {
	Code         string `json:"code"`
	Cursor       int    `json:"cursor_pos"`
	Silent       bool   `json:"silent"`
	StoreHistory bool   `json:"store_history"`
	StopOnError  bool   `json:"stop_on_error"`
	Restart      bool   `json:"restart"`
}

func decode(msg kernel.Message) request {
	r := request{StoreHistory: true, StopOnError: true}
	if content, err := json.Marshal(msg.ComposedMsg().Content); err == nil {
		_ = json.Unmarshal(content, &r) // a field of the wrong type keeps its default
	}
	return r
}

func kind(msg kernel.Message) string { return msg.ComposedMsg().Header.MsgType }

// serve returns when the kernel is told to end, or jupyterEnded is closed.
func (s *server) serve(jupyterEnded <-chan struct{}) {
	go func() {
		for msg := range s.queue {
			s.answerInTurn(msg)
		}
	}()
	defer func() { // a cell gets its usual time to cancel cluster jobs
		if c := s.running(); c != nil {
			s.interrupt()
			select {
			case <-c.ended:
			case <-time.After(jpyexec.WaitToKill + time.Second):
			}
		}
	}()
	for {
		var msg kernel.Message
		select {
		case <-jupyterEnded:
		case <-s.kernel.StoppedChan():
		case msg = <-s.kernel.Shell():
		case msg = <-s.kernel.Control():
		case msg = <-s.kernel.Stdin():
		}
		if msg == nil || !msg.Ok() {
			return
		}
		if kind(msg) == "shutdown_request" {
			_ = msg.Reply("shutdown_reply", object{"status": "ok", "restart": decode(msg).Restart})
			return
		}
		s.answer(msg)
	}
}

// answer handles a message at once, even while a cell runs, or queues it.
func (s *server) answer(msg kernel.Message) {
	switch kind(msg) {
	case "execute_request":
		if request, ok := msg.ComposedMsg().Metadata["itinera_resume"]; ok {
			if c := s.latest.Load(); c != nil && request == c.ComposedMsg().Header.MsgID {
				c.addListener(msg)
			} else {
				abort(msg)
			}
			return
		}
		s.endSlider(msg)
		s.queue <- msg
	case "complete_request", "inspect_request":
		s.queue <- msg
	case "kernel_info_request":
		s.describe(msg)
	case "interrupt_request":
		s.interrupt()
		_ = msg.Reply("interrupt_reply", object{"status": "ok"})
	case "input_reply":
		go msg.DeliverInput()
	case "comm_open":
		_ = s.state.Comms.HandleOpen(msg)
	case "comm_msg":
		_ = s.state.Comms.HandleMsg(msg)
	}
}

func (s *server) answerInTurn(msg kernel.Message) {
	_ = kernel.PublishKernelStatus(msg, kernel.StatusBusy)
	if kind(msg) == "execute_request" {
		s.execute(msg)
		return
	}
	defer kernel.PublishKernelStatus(msg, kernel.StatusIdle)
	err := recovering(func() error {
		if kind(msg) == "complete_request" {
			return s.complete(msg)
		}
		return dispatcher.HandleInspectRequest(msg, s.state)
	})
	if err != nil {
		_ = msg.Reply(strings.Replace(kind(msg), "request", "reply", 1), errorContent(err.Error()))
	}
}

// running returns the cell that is running, or nil.
func (s *server) running() *cell {
	if c := s.latest.Load(); c != nil && !c.hasEnded() {
		return c
	}
	return nil
}

// describe answers the request with which every page begins. It names the
// running cell, so that a reloaded page can ask for that cell's outputs.
func (s *server) describe(msg kernel.Message) {
	info := object{
		"status": "ok", "protocol_version": kernel.ProtocolVersion,
		"implementation": "gonb", "implementation_version": dispatcher.Version,
		"banner":        "Go kernel: GoNB, for Itinera",
		"language_info": kernel.KernelLanguageInfo{Name: "go", Version: runtime.Version(), FileExtension: ".go", MIMEType: "text/x-go"},
		"help_links":    []kernel.HelpLink{{Text: "Go", URL: "https://go.dev/"}, {Text: "GoNB", URL: "https://github.com/janpfeifer/gonb"}},
	}
	c := s.running()
	if c != nil {
		info["itinera_running"] = object{"request": c.ComposedMsg().Header.MsgID, "id": c.ComposedMsg().Metadata["cellId"], "code": decode(c).Code}
		defer c.sayBusy()
	}
	_ = kernel.PublishKernelStatus(msg, kernel.StatusBusy)
	_ = msg.Reply("kernel_info_reply", info)
	_ = kernel.PublishKernelStatus(msg, kernel.StatusIdle)
}

// interrupt interrupts the running cell. One that is still being compiled is
// interrupted as soon as it starts.
func (s *server) interrupt() {
	c := s.running()
	if c == nil || s.kernel.Interrupted.Swap(true) {
		return
	}
	go func() {
		for !c.hasEnded() {
			s.kernel.CallInterruptSubscribers() // each program hears only the first call
			time.Sleep(100 * time.Millisecond)
		}
	}()
}

// endSlider presses the Done button of a live slider, which would otherwise
// keep the cell that msg asks for waiting.
func (s *server) endSlider(msg kernel.Message) {
	if c := s.running(); c != nil && c.sliderAddress() != "" {
		content := object{"comm_id": s.state.Comms.CommId, "data": object{"address": c.sliderAddress(), "value": -1}}
		_ = s.state.Comms.HandleMsg(&kernel.MessageImpl{Composed: kernel.ComposedMsg{Header: msg.ComposedMsg().Header, Content: content}})
	}
}

// selection matches text that ends in "name." and perhaps the start of a word.
var selection = regexp.MustCompile(`(?:^|[^\w.])(\w+)\.\w*$`)

func (s *server) packagePath(name string) string {
	if declared, ok := s.state.Definitions.Imports[name]; ok {
		return declared.Path
	}
	return workspace().Find(name)
}

func (s *server) complete(msg kernel.Message) error {
	r := decode(msg)
	reply := &kernel.CompleteReply{Status: "ok", Matches: []string{}, CursorStart: r.Cursor, CursorEnd: r.Cursor, Metadata: object{}}
	lines, line, column := kernel.JupyterToLinesAndCursor(r.Code, r.Cursor)
	if len(lines) > 0 && specialcmd.IsGoCell(lines[0]) {
		// A half-typed cell does not parse, and GoNB then gives gopls no imports.
		if match := selection.FindStringSubmatch(lines[line][:column]); match != nil {
			if path := s.packagePath(match[1]); path != "" {
				lines, line = slices.Insert(lines, 0, fmt.Sprintf("import %s %q", match[1], path)), line+1
			}
		}
		magic := common.MakeSet[int]()
		if err := specialcmd.Parse(msg, s.state, false, lines, magic); err != nil {
			return err
		}
		if !magic.Has(line) {
			if err := s.state.AutoCompleteOptionsInCell(lines, magic, line, column, reply); err != nil {
				return err
			}
		}
	}
	return msg.Reply("complete_reply", reply)
}
