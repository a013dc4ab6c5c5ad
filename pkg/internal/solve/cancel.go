package solve

import (
	"context"
	"math"

	"example.org/itinera/pkg/internal/equation"
)

// maxInlineOrder is the largest dense matrix that LAPACK factors in a few
// hundredths of a second.
const maxInlineOrder = 100

// Detach returns the result of work on dense matrices of that order. LAPACK cannot
// be interrupted, so large work runs on a goroutine of its own, and is abandoned
// if ctx is cancelled. It must call no code of the user's, and after an error the
// caller must not touch the memory that it uses.
func Detach[T any](ctx context.Context, order int, work func() (T, error)) (result T, err error) {
	if err := ctx.Err(); err != nil {
		return result, err
	}
	if order <= maxInlineOrder {
		return work()
	}
	done := make(chan func() (T, error), 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- func() (T, error) { panic(cause) }
			}
		}()
		result, err := work()
		done <- func() (T, error) { return result, err }
	}()
	select {
	case outcome := <-done:
		return outcome()
	case <-ctx.Done():
		return result, ctx.Err()
	}
}

// Cancellable returns a map's Func that gives NaN at once after ctx is cancelled.
// That cuts short every loop over it, finite differences among them. A typed
// Func is quick, and stays as it is, or the map would lose its exact derivatives.
func Cancellable(ctx context.Context, f func(dst, x, p []float64)) func(dst, x, p []float64) {
	if equation.Of(f) != nil {
		return f
	}
	return func(dst, x, p []float64) {
		if ctx.Err() == nil {
			f(dst, x, p)
			return
		}
		for i := range dst {
			dst[i] = math.NaN()
		}
	}
}

// DiscardIfCancelled is deferred by a call whose work may have been cut short. It
// replaces the outcome by the context's error, if there is one.
func DiscardIfCancelled[T any](ctx context.Context, result *T, err *error) {
	if ctx.Err() != nil {
		*result, *err = *new(T), ctx.Err()
	}
}
