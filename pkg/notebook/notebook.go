// Package notebook shows figures, tables, claims and progress in the cells of
// a GoNB notebook.
//
// Each output is sent whole before its call returns, and carries a record of
// its content in its metadata. The itinera command builds its site from those
// records, and compares them to tell whether a saved notebook is stale.
//
// A cell is a short program, so the functions here return no error: on bad
// input they end the program with a message, as [Check] does.
//
// Outside a kernel nothing is drawn and nothing waits. Tables, claims and
// assumptions are then printed as text.
package notebook

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"sync"

	"example.org/itinera/pkg/internal/guard"
)

// Context returns a context that is cancelled when the cell is interrupted.
func Context() context.Context { return interruptContext() }

var interruptContext = sync.OnceValue(func() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	// A second interrupt ends a program that ignores the context.
	context.AfterFunc(ctx, stop)
	return ctx
})

// Check ends the program, and so fails the cell, if err is not nil. It prints
// the error and the line of the call.
//
// Inside a sweep's function it ends only that call: the point fails as if the
// function had returned the error. This does not extend to goroutines that the
// function starts.
func Check(err error) { endOn(err) }

// Must returns v, or fails as [Check] does if err is not nil.
//
//	net := notebook.Must(network.New(config))
func Must[T any](v T, err error) T {
	endOn(err)
	return v
}

// endOn must be called directly by an exported function, whose caller it names.
func endOn(err error) {
	if err == nil {
		return
	}
	_, file, line, _ := runtime.Caller(2)
	located := fmt.Errorf("%w%s", err, guard.Site(file, line))
	guard.Fail(located)
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(os.Stderr, guard.Printable("interrupted: "+err.Error()))
	} else {
		fmt.Fprintln(os.Stderr, guard.Printable("error: "+located.Error()))
	}
	exit(1)
}

// exit is a variable so that tests can observe it.
var exit = os.Exit
