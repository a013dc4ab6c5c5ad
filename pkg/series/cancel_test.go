package series_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"example.org/itinera/pkg/dyn"
	"example.org/itinera/pkg/series"
)

// countdown is a context that is cancelled once it has been asked left times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func longCalls(x []float64) map[string]func(context.Context) error {
	with := func(s series.PowerSettings) func(context.Context) error {
		return func(ctx context.Context) error { return errorOf(series.Power(ctx, column(x), s)) }
	}
	return map[string]func(context.Context) error{
		"Whole":           with(series.PowerSettings{}),
		"Halves":          with(series.PowerSettings{Segment: len(x) / 2}),
		"Autocorrelation": func(ctx context.Context) error { return errorOf(series.AutocorrelationContext(ctx, x, 10)) },
	}
}

// A long transform asks its context hundreds of times, and whenever it is
// cancelled the caller gets the error, never a half-made result.
func TestCancellationWithinATransform(t *testing.T) {
	for name, call := range longCalls(dyn.Uniform(270_022, 0, 1, 1)) {
		const plenty = 1 << 30
		whole := &countdown{t.Context(), plenty}
		if err := call(whole); err != nil || plenty-whole.left < 500 {
			t.Fatalf("%s: %v, after asking %d times", name, err, plenty-whole.left)
		}
		for _, left := range []int{0, 7, (plenty - whole.left) / 2, plenty - whole.left - 1} {
			if err := call(&countdown{t.Context(), left}); !errors.Is(err, context.Canceled) {
				t.Errorf("%s, cancelled at question %d: %v", name, left, err)
			}
		}
	}
}

// BenchmarkCancel reports the longest wait for a call to stop, when it is
// cancelled at ten times from start to end.
func BenchmarkCancel(b *testing.B) {
	for name, call := range longCalls(dyn.Uniform(8_000_009, 0, 1, 1)) {
		b.Run(name, func(b *testing.B) {
			var longest time.Duration
			for b.Loop() {
				start := time.Now()
				if err := call(b.Context()); err != nil {
					b.Fatal(err)
				}
				whole := time.Since(start)
				for after := time.Duration(0); after < whole; after += whole / 10 {
					ctx, cancel := context.WithTimeout(b.Context(), after)
					start = time.Now()
					_ = call(ctx) // the last may finish in time
					longest = max(longest, time.Since(start)-after)
					cancel()
				}
			}
			b.ReportMetric(longest.Seconds(), "s-to-stop")
		})
	}
}
