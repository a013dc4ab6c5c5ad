// Package guard calls a user's function so that a panic in it, or a failed
// notebook.Must, becomes an error that names the user's line.
package guard

import (
	"fmt"
	"iter"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"strings"
)

// Call returns the error of f, or an error that describes its panic.
func Call(f func() error) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.error
		default:
			err = fmt.Errorf("panic: %v%s", cause, panicSites())
		}
	}()
	return f()
}

// failure is the panic with which Fail leaves a function.
type failure struct{ error }

// Fail makes the innermost [Call] on this goroutine return err. If there is
// none, it does nothing.
func Fail(err error) {
	for frame := range callers() {
		if isCall(frame) {
			panic(failure{err})
		}
	}
}

func isCall(frame runtime.Frame) bool {
	return frame.Function == reflect.TypeFor[failure]().PkgPath()+".Call"
}

// callers yields the goroutine's frames, the innermost first.
func callers() iter.Seq[runtime.Frame] {
	pcs := make([]uintptr, 64)
	for runtime.Callers(0, pcs) == len(pcs) {
		pcs = make([]uintptr, 4*len(pcs))
	}
	frames := runtime.CallersFrames(pcs[:runtime.Callers(0, pcs)])
	return func(yield func(runtime.Frame) bool) {
		for more := true; more; {
			var frame runtime.Frame
			if frame, more = frames.Next(); !yield(frame) {
				return
			}
		}
	}
}

// panicSites names the line that panicked and the lines of package main that
// led to it. A deferred function must call it.
func panicSites() string {
	const most = 4
	var sites []string
	panicking := false
	for frame := range callers() {
		inRuntime := strings.HasPrefix(frame.Function, "runtime.") || strings.HasPrefix(frame.Function, "internal/runtime/")
		switch {
		case isCall(frame) || len(sites) == most:
			return strings.Join(sites, "")
		case !panicking:
			panicking = frame.Function == "runtime.gopanic"
		case strings.HasPrefix(frame.Function, "main."):
			sites = append(sites, Site(frame.File, frame.Line))
		case len(sites) == 0 && !inRuntime:
			sites = append(sites, Site(filepath.Base(frame.File), frame.Line))
		}
	}
	return strings.Join(sites, "")
}

// Site returns a place in the source, to be appended to a message. GoNB adds
// the cell and its line to the full path of a cell's program.
func Site(file string, line int) string { return fmt.Sprintf("\n\t%s:%d", file, line) }

var cellSite = regexp.MustCompile(`[^:\n]*main(_test)?\.go:\d+(:\d+)?`)

// Printable returns text in a form that is safe on a cell's standard error.
// GoNB v0.11.4 crashes on a line that has colons before "main.go:12", so such a
// line is broken after its last colon.
func Printable(text string) string {
	var safe strings.Builder
	end := 0
	for _, match := range cellSite.FindAllStringIndex(text, -1) {
		safe.WriteString(text[end:match[0]])
		if match[0] > 0 && text[match[0]-1] != '\n' {
			safe.WriteString("\n\t")
		}
		safe.WriteString(text[match[0]:match[1]])
		end = match[1]
	}
	return safe.String() + text[end:]
}
