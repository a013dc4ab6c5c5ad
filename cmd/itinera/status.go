package main

import (
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"

	"golang.org/x/term"

	"example.org/itinera/cmd/itinera/internal/execute"
)

// status shows how far the running notebooks are, on one line of a terminal that
// it rewrites. A log gets only the messages.
type status struct {
	out   io.Writer
	width int // of the terminal; 0 for a log

	mu      sync.Mutex
	running map[string]string
}

func newStatus(out io.Writer) *status {
	s := &status{out: out, running: map[string]string{}}
	if file, ok := out.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		s.width, _, _ = term.GetSize(int(file.Fd())) // 0 if it is no terminal
	}
	return s
}

// update records how far the notebook with the given key and number of cells is.
func (s *status) update(key string, cells int, p execute.Progress) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running[key] = fmt.Sprintf("%s: cell %d of %d", key, p.Cell+1, cells)
	if p.Total > 0 {
		s.running[key] += fmt.Sprintf(", %s %.0f%%", strings.Join(strings.Fields(p.Label), " "), 100*float64(p.Done)/float64(p.Total))
	}
	s.redraw()
}

// finish removes a notebook's progress.
func (s *status) finish(key string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.running, key)
	s.redraw()
}

// print writes a line that stays.
func (s *status) print(message string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.width > 0 {
		fmt.Fprint(s.out, clearLine)
	}
	fmt.Fprintln(s.out, message)
	s.redraw()
}

const clearLine = "\r\x1b[K"

func (s *status) redraw() {
	if s.width == 0 {
		return
	}
	var parts []string
	for _, key := range slices.Sorted(maps.Keys(s.running)) {
		parts = append(parts, s.running[key])
	}
	// A line that wrapped could not be rewritten.
	fmt.Fprintf(s.out, "%s%.*s", clearLine, s.width-1, strings.Join(parts, " | "))
}
